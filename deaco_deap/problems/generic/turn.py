"""One team's turn on a cost function, in the default preset."""

import copy
import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.checks import Array
from ...core.walk import Walk
from ...evaluation.budget import Proposals, Several
from ...evaluation.constraints import SIZED, usual_sizes
from ...evaluation.violation import Violation, mean_of
from ...search import Task, annealing
from ...search.annealing import AnnealingState
from ...space.ants import ANNEALING, Ants, Kernels
from . import noise
from .function import Function
from .neighbourhood import Neighbourhood
from .penalty import Penalty


@dataclass(eq=False, kw_only=True)
class FunctionState(AnnealingState):
    records: list[Array]  # for each variable and rule, how often it was tried and how often it won
    estimates: list[Array]  # for each variable, what each of its marks is worth
    weight: float = 0.0  # the price of violation
    sizes: dict[Any, float] | None = None  # of the constraints, once the history has told them


class Turn:
    state: FunctionState
    ants: Ants | None = None  # those under way

    def __init__(
        self, problem: Function, neighbourhoods: list[Neighbourhood], task: Task, compiled: bool
    ) -> None:
        self.problem = problem
        self.space = problem._space
        self.neighbourhoods = neighbourhoods
        self.task = task
        self.budget = task.budget
        self.compiled = compiled  # whether kernels can call the function

    @functools.cached_property
    def rng(self) -> np.random.Generator:
        """Made when it is needed, as that takes as long as a tenth of a short turn."""
        return np.random.default_rng(self.task.seed)

    def take(self) -> Proposals[Walk]:
        yield from self._resume()
        if self.problem._objectives is not None and self.budget.weight_vector is None:
            if not self.budget.made and self.budget.left():
                yield self.scouted()  # the first generation only finds the objectives' scales
            return self._ended()
        yield from self._cost_again()
        yield from self.comparing(self._search())
        return self._ended()

    def judged(self, cost: float) -> float:
        """An earlier turn's cost, in the team's direction of today if it has one."""
        direction = self.budget.weight_vector
        return cost if direction is None else direction.judged(cost)

    def comparing(self, search: Proposals[None]) -> Proposals[None]:
        """A search that changes the state. Under noise it is told means."""
        return self._racing(search) if self.problem.noisy else search

    def settle(self, solution: Array, cost: float) -> None:
        """Make this the walk's solution, whatever luckier draw it has had."""
        self.budget.least = math.inf
        self.budget.recall(solution, cost)

    def _racing(self, search: Proposals[None]) -> Proposals[None]:
        def standard() -> float:
            return self.state.cost if self.ants is None else float(self.ants.state[0]["cost"])

        yield from noise.raced(search, self.budget, standard)
        self.settle(self.state.current, self.state.cost)

    def _cost_again(self) -> Proposals[None]:
        """No lucky draw may keep its place, and a team's direction changes between turns."""
        budget, state, direction = self.budget, self.state, self.budget.weight_vector
        if self.problem.noisy and budget.left() > 0:
            state.cost = mean_of((yield Several([state.current] * noise.repeats(budget))))
        if direction is not None and self.task.state is not None and budget.left():
            state.cost = yield state.current
        if direction is not None and direction.leader is not None and budget.left():
            yield from self._try(self.space.checked(direction.leader))

    def _search(self) -> Proposals[None]:
        budget = self.budget
        state = self.state
        if budget.arrival is not None:
            yield from self._try(budget.arrival.solution)
        yield from self._leave_forbidden()
        state.acceptance, following = annealing.schedule(
            self.task, state.turns, self.space.neighbours
        )
        if following and state.turns:
            yield from self._follow_trial()
        yield from self.send_ants(self.task.ants)
        if self.problem._improve is not None and budget.left():
            yield from self._try(self.problem._improved(state.current, self.rng))
        if not budget.made:
            yield from self._try(self.scouted())

    def _ended(self) -> Walk:
        state = self.state
        state.best = self.budget.best
        state.least = self.budget.least
        state.turns += 1
        return self.budget.walk([self.space.marks(state.current, trail=True)], True, state)

    def scouted(self) -> Array:
        """A random new solution. A walk that has met none tries one, or a budget might not end."""
        return self.space.unknown(self.budget.knows, self.rng, self.task.deadline)

    def _resume(self) -> Proposals[None]:
        """Copy the team's state, or make one if it has none that belongs to its solution."""
        given = self.task.solution
        if self.task.state is not None and self._is_own(self.task.state):
            self.state = state = copy.copy(self.task.state)
            state.current = self.space.checked(state.current)  # kernels check nothing
            self.budget.recall(state.best, self.judged(state.least))
            return
        start = self.scouted() if given is None else self.problem._codes(given)
        cost = yield start
        self.state = self.blank_state(start, cost)

    def fits(self, state: FunctionState) -> bool:
        if [neighbourhood.cells for neighbourhood in self.neighbourhoods] != list(
            map(len, state.estimates)
        ):
            return False
        pairs = zip(state.records, self.neighbourhoods, strict=True)
        return all(len(records) <= len(neighbourhood.rules) for records, neighbourhood in pairs)

    def _is_own(self, state: FunctionState) -> bool:
        if not self.fits(state):
            return False
        if self.problem._encodes:
            return self.space.holds(self.task.solution, state.best)
        return np.array_equal(state.best, self.task.solution)

    def _try(self, solution: Array) -> Proposals[None]:
        """Go on from this solution, unless it is worse."""
        cost = yield solution
        if cost <= self.state.cost:
            self.state.current = solution
            self.state.cost = cost

    def _leave_forbidden(self) -> Proposals[None]:
        for _ in range(self.task.ants // 2):
            if self.state.cost < math.inf or not self.budget.left():
                return
            other = self.space.joined(lambda part: part.variable.extreme(self.rng))
            cost = yield other
            if cost < math.inf:
                self.state.current = other
                self.state.cost = cost

    def _follow_trial(self) -> Proposals[None]:
        """Take the trial's whole solution if it is better, and then suggest the old one's marks."""
        state = self.state
        trial = self.task.matrix
        other = self.with_strongest(state.current)
        if self.budget.left() < 2 or np.array_equal(other, state.current):
            return
        cost = yield other
        if cost < state.cost:
            trial = trial.copy()
            trial.flat[self.space.marks(state.current, trail=True)] = 1
            self.task = self.task._replace(matrix=trial)
            state.current = other
            state.cost = cost

    def with_strongest(self, solution: Array) -> Array:
        """A copy in which each discrete variable has the value that the trial speaks for most."""
        solution = solution.copy()
        for neighbourhood in self.neighbourhoods:
            solution[neighbourhood.part.span] = neighbourhood.variable.strongest(
                self.task.matrix[neighbourhood.part.trail]
            )
        return solution

    def blank_state(self, start: Array, cost: float) -> FunctionState:
        records = [np.zeros((0, 2)) for _ in self.neighbourhoods]
        estimates = [
            np.zeros(neighbourhood.cells, np.float32) for neighbourhood in self.neighbourhoods
        ]
        return FunctionState(start, cost, start, cost, records=records, estimates=estimates)

    def send_ants(self, ants: int) -> Proposals[None]:
        """Let them change the state's current solution."""
        self.state.records = list(self.state.records)
        self.state.estimates = list(self.state.estimates)
        for variable, count in enumerate(self._ants_by_variable(ants)):
            yield from self._anneal(variable, count)

    def _ants_by_variable(self, ants: int) -> list[int]:
        """Each variable that can change gets ants in proportion to its rows of pheromone."""
        ants = min(ants, self.budget.left() - (self.problem._improve is not None))
        rows = [
            neighbourhood.variable.shape[0] * (neighbourhood.variable.count > 1)
            for neighbourhood in self.neighbourhoods
        ]
        if ants <= 0 or not any(rows):
            return []
        if len(rows) == 1:
            return [ants]
        return list(self.rng.multinomial(ants, np.divide(rows, sum(rows))).tolist())

    def _anneal(self, variable: int, count: int) -> Proposals[None]:
        if not count or not self.budget.left():
            return
        state = self.state
        neighbourhood = self.neighbourhoods[variable]
        learnt = state.records[variable], state.estimates[variable]
        self.ants = ants = neighbourhood.equip(self.task, state.current, *learnt, self.rng)
        state.least = self.budget.least
        penalty = self._penalty()
        state.cost = penalty.priced(state.cost)
        ants.state[0] = (*(getattr(state, name) for name in ANNEALING), 0.0, 0, 0)
        state.current = state.current.copy()
        form = neighbourhood.variable.form(state.current[neighbourhood.part.span])
        kernels = neighbourhood.kernels(self.compiled)
        if self.compiled and self.budget.is_serial:
            count = yield from self._drive(kernels, form, ants, count)
        cost = math.nan
        count = min(count, self.budget.left())
        expired = self.task.deadline.expired
        for done in range(count + 1):
            more = done < count and not (done and expired())
            kernels.step(form, ants, cost, done > 0, more)
            if not more:
                break
            cost = yield ants.proposal
            if type(cost) is Violation:
                cost = penalty.priced(cost)
        self.ants = None
        self._recall_best(ants, penalty.least)
        vars(state).update(zip(ANNEALING, ants.state[0].item(), strict=False))
        state.weight = penalty.next_weight(state.cost)
        state.cost = penalty.unpriced(state.cost)
        state.sizes = None if state.sizes is None else penalty.sizes
        state.records[variable] = np.array((ants.rules["tried"], ants.rules["won"])).T
        state.estimates[variable] = ants.estimates

    def _penalty(self) -> Penalty:
        state = self.state
        if state.sizes is None and state.weight and (calls := self.budget.earlier_calls(SIZED)):
            state.sizes, state.weight = usual_sizes(calls.constraints), 0.0
        return Penalty(state.weight, state.least, state.sizes or {})

    def _drive(self, kernels: Kernels, form: Any, ants: Ants, count: int) -> Proposals[int]:
        """Let a kernel make the calls. Returns how many are left for Python.

        To get the exception of a compiled call takes another call, so Python makes a walk's last.
        """
        steps = functools.partial(kernels.drive, form, ants)
        count = min(count, self.budget.left())
        for_python = int(count == self.budget.left())
        while count > for_python and self.budget.left():
            done, awaited = self.budget.drive(steps, count - for_python, ants.proposal)
            if awaited:  # another thread is costing it
                kernels.step(form, ants, (yield ants.proposal), True, False)
            count -= done + awaited
            self._recall_best(ants)
        return for_python

    def _recall_best(self, ants: Ants, penalised: float = math.inf) -> None:
        """The ants' best may be a solution whose cost was known without a call."""
        least = ants.state[0]["least"].item()
        if self.problem._objectives is None and least < min(self.state.least, penalised):
            self.budget.recall(ants.best, least)
