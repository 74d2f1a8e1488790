"""How ants work on a problem of which they know only the variables and the costs."""

import itertools
from collections.abc import Iterator

import numpy as np

from ...core.checks import Array, fits_in_memory
from ...core.errors import InputError
from ...core.state import ArchiveState
from ...core.walk import Walk
from ...evaluation import known_costs
from ...evaluation.budget import Proposals, Several
from ...search import (
    LEAST_TEAMS,
    Archives,
    Defaults,
    Search,
    Shortcuts,
    Task,
    TrailLayout,
    WarmUp,
    new_search,
)
from ...space import Real
from ...space.number import NumberVariable
from ...space.variable import Discrete
from .function import Function
from .neighbourhood import Neighbourhood
from .number_ants import NumberAnts
from .numbers import NumberTurn
from .objective import FunctionObjective
from .parts.cube import Cube
from .turn import FunctionState, Turn

_GENERATIONS = 100  # that a budget is cut into, so that the teams exchange often
_ROWS_AN_ANT = 4  # fewer ants would spend more time on the matrix than on solutions
_LEAST_ANTS, _USUAL_ANTS, _MOST_ANTS_A_ROW = 10, 100, 10
_MORE_TEAMS, _AMPLE = 6, 30  # with 30 calls for each neighbour, more teams avoid more traps
_CALLS_A_ROW, _MOST_CALLS = 1000, 1_000_000  # the budget, if the user sets no limit

# With numbers, DE needs many teams. They dwindle as the budget is spent.
_LEAST_NUMBER_TEAMS, _MOST_TEAMS, _TEAMS_A_NUMBER, _CALLS_A_TEAM = 10, 200, 4, 100
_MOST_DISCRETE_ANTS, _MOST_SCOUTS = 20, 50
_PATIENCE = 40
_NOISY_CALLS = 3  # times as many for a team, as it is measured again, and no team is dropped

# With several objectives, each team has a direction.
_LEAST_FRONT_CALLS = 10_000  # in a budget that the user leaves open
_MOST_DIRECTIONS, _CALLS_A_DIRECTION = 100, 500  # with numbers
_DIRECTIONS_AN_OBJECTIVE, _LEAST_FRONT_ANTS, _FRONT_GENERATIONS = 3, 5, 200  # without

# With many calls or a time limit, the solver's own time matters: few teams then have many ants.
_ARCHIVE_CALLS, _QUICK_CALLS = 25_000, 100_000  # the least; those of a vectorised function in time
_MOST_ANTS, _ANTS_A_NUMBER, _CALLS_AN_ANT = 400, 35, 280  # in all teams
_FIRST_ANTS, _GROWTH = 88, 0.8  # up to 1,000 calls a number; the power by which they grow beyond
_LEAST_WIDTH, _DWINDLING = 6, 4


@new_search.register(Function)
class FunctionSearch(Search[Function]):
    def __init__(self, problem: Function) -> None:
        objective = FunctionObjective(problem)
        super().__init__(problem, objective)
        self.threaded = objective.is_compiled
        self.space = problem._space
        parts = [(part, part.variable) for part in self.space.parts]
        self.neighbourhoods = [
            Neighbourhood(part, one) for part, one in parts if isinstance(one, Discrete)
        ]
        numbers = [(part, one) for part, one in parts if isinstance(one, NumberVariable)]
        self.numbers = [(part, one) for part, one in numbers if one.count > 1]
        self.ants = NumberAnts(self.numbers) if self.numbers else None
        self.state = ArchiveState if self.numbers else FunctionState
        self.cube = None if self.ants is None else Cube(self.space, self.ants)
        is_plain = not problem.noisy and not objective.weights and problem._improve is None
        self.widens = bool(self.numbers) and not self.neighbourhoods and is_plain

    def construct(self, task: Task) -> Proposals[Walk]:
        budget = task.budget
        rng = np.random.default_rng(task.seed)
        given = [] if task.solution is None else [self.problem._codes(task.solution)]
        given += [budget.arrival.solution] if budget.arrival else []
        proposed, solutions = itertools.tee(itertools.chain(given, self._plain_ants(task, rng)))
        costs = yield Several(proposed)
        marks = [self.space.marks(one) for one in itertools.islice(solutions, len(costs))]
        if not budget.made and budget.left():  # or a budget might never end
            scout = self.space.unknown(budget.knows, rng, task.deadline)
            yield scout
            marks.append(self.space.marks(scout))
        return budget.walk(marks)

    def _plain_ants(self, task: Task, rng: np.random.Generator) -> Iterator[Array]:
        weights = None
        for _ in range(task.ants):
            if weights is None or task.local_update:
                weights = self.space.weights(task)
            solution = self.space.build(weights, rng, task.q0)
            if task.local_update:
                task.local_update.apply(task.matrix, self.space.marks(solution))
            yield self.problem._improved(solution, rng) if task.local_search else solution

    def explore(self, task: Task) -> Proposals[Walk]:
        turn = Turn(self.problem, self.neighbourhoods, task, self.objective.address() is not None)
        if self.ants is None or self.cube is None:
            return turn.take()
        return NumberTurn(turn, self.ants, self.cube, self.widens).take()

    def defaults(self, seconds: float | None, evaluations: int | None) -> Defaults:
        rows = self.space.shape[0]
        usual_calls = min(_MOST_CALLS, _CALLS_A_ROW * rows)
        if self.objective.weights:
            return self._for_front(evaluations, max(usual_calls, _LEAST_FRONT_CALLS))
        if self.numbers:
            usual = self._for_numbers(evaluations, usual_calls)
            return usual._replace(archives=self._archives(usual.teams, seconds, evaluations))
        ample = (evaluations or usual_calls) >= _AMPLE * self.space.neighbours
        teams = _MORE_TEAMS if ample else LEAST_TEAMS
        wanted = evaluations // (teams * _GENERATIONS) if evaluations else max(_USUAL_ANTS, rows)
        ants = max(_LEAST_ANTS, rows // _ROWS_AN_ANT, min(wanted, _MOST_ANTS_A_ROW * rows))
        return Defaults(teams, ants, patience=None, beta=2.0, cr=1.0, evaluations=usual_calls)

    def _for_numbers(self, evaluations: int | None, usual_calls: int) -> Defaults:
        numbers = sum(variable.length for _, variable in self.numbers)
        others = sum(neighbourhood.variable.shape[0] for neighbourhood in self.neighbourhoods)
        ants = 1 + min(_MOST_DISCRETE_ANTS, others // numbers + (others > 0))
        affordable = (evaluations or usual_calls) // (ants * _CALLS_A_TEAM)
        affordable //= _NOISY_CALLS if self.problem.noisy else 1
        most = min(_MOST_TEAMS, _TEAMS_A_NUMBER * numbers)
        teams = max(_LEAST_NUMBER_TEAMS, min(affordable, most) // 2 * 2)
        patience = None if self.problem.noisy else _PATIENCE
        scouts = min(numbers, _MOST_SCOUTS)
        return Defaults(teams, ants, scouts, patience, f=0.7, cr=0.5, evaluations=usual_calls)

    def _for_front(self, evaluations: int | None, usual_calls: int) -> Defaults:
        """No team restarts or is dropped, as each has its part of the front."""
        calls = evaluations or usual_calls
        objectives = len(self.objective.weights)
        if self.numbers:
            usual = self._for_numbers(evaluations, usual_calls)
            teams = min(_MOST_DIRECTIONS, calls // (usual.ants * _CALLS_A_DIRECTION))
            return usual._replace(teams=max(_LEAST_NUMBER_TEAMS, teams), patience=None)
        teams = _DIRECTIONS_AN_OBJECTIVE * objectives
        ants = max(_LEAST_FRONT_ANTS, min(calls // (teams * _FRONT_GENERATIONS), _USUAL_ANTS))
        return Defaults(teams, ants, patience=None, beta=2.0, cr=1.0, evaluations=usual_calls)

    def _archives(self, teams: int, seconds: float | None, calls: int | None) -> Archives | None:
        """More ants take less time for a call, but need more calls for each number."""
        numbers = self.space.length
        least = min(max(_ARCHIVE_CALLS, _CALLS_A_ROW * numbers), _QUICK_CALLS)
        if calls is None and seconds is not None and not self.problem.vectorized:
            ants: float = min(teams, _USUAL_ANTS)  # as the function may be slow
        elif (calls := calls or _QUICK_CALLS * (seconds is not None)) >= least:
            most = min(calls / _CALLS_AN_ANT, _ANTS_A_NUMBER * numbers, _MOST_ANTS)
            ants = min(most, _FIRST_ANTS * max(1, calls / numbers / 1000) ** _GROWTH)
        else:
            return None
        width = int(ants / LEAST_TEAMS)
        if not self.widens or self.ants is None or self.ants.whole or width < _LEAST_WIDTH:
            return None  # whole numbers repeat, so that many ants would learn little
        return Archives(LEAST_TEAMS, width, max(2, width // _DWINDLING))

    def trail(self) -> TrailLayout:
        return self.memo.once("trail", self._affordable_trail)

    def _affordable_trail(self) -> TrailLayout:
        cells = sum(neighbourhood.cells for neighbourhood in self.neighbourhoods)
        fits_in_memory("the pheromone and the estimates", 4.0 * 30 * cells)
        layout = TrailLayout(self.space.trail_shape)
        if self.cube is None:
            return layout
        layout = layout._replace(makeup=None if self.problem._improve else self.cube.makeup())
        return layout._replace(centred=True, standing_for=self._trails_of, widens=self.widens)

    def _trails_of(self, solutions: Array) -> Array:
        assert self.ants is not None
        trails = self.ants.trails_of(solutions, self.space.trail_shape)
        for trail, codes in zip(trails, solutions, strict=True) if self.neighbourhoods else ():
            trail.flat[self.space.marks(codes, trail=True)] = 1
        return trails

    def check_local_search(self) -> None:
        if self.problem._improve is None:
            kind = type(self.problem).__name__
            raise InputError(f"local_search=True needs your local search: {kind}(..., improve=...)")

    def warm_up(self) -> WarmUp:
        miniature = Function(Real(0, 1, size=2), sum) if self.numbers else None
        return WarmUp(miniature, own=self._compile)

    def _compile(self) -> None:
        known_costs.compile_kernels()
        for neighbourhood in self.neighbourhoods:
            neighbourhood.kernels(self.objective.address() is not None)

    def shortcuts(self) -> Shortcuts:
        return Shortcuts(solutions=self.space.count, numbered=self.space.at)
