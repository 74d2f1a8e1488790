"""How ants work on a job shop."""

import math
from typing import Any

import numpy as np

from ....core.checks import Array
from ....core.deadline import NEVER
from ....core.errors import InfeasibleError
from ....core.seeds import derive
from ....core.state import State
from ....core.walk import Walk
from ....search import LEAST_TEAMS, Defaults, Shortcuts, Task, TrailLayout, WarmUp, new_search
from ...search import CompiledSearch
from ..base import ShopModel
from ..model import JobShop
from ..rules.goal import FLOW_TIME, LATE_JOBS, MAKESPAN, TARDINESS
from ..shop import Shop, marked
from .annealing import anneal
from .ants import LEAST_BETA, build_schedule, drawn_options
from .dispatch import dispatched, priorities
from .relinking import PERIODS, relinked, trail_marks
from .settling import old_order, settled
from .tabu import tabu_search
from .timing import Timing, timing_of

# One ant's turn. Work is moves times operations, and its limit keeps a turn on a huge shop short.
_TABU_PATIENCE = 30  # moves without a gain, for each operation
_TABU_WORK = 100_000_000
_ANNEALING_MOVES = 3  # for each pair of operations
_ANNEALING_WORK = 100_000_000
_ENOUGH_TABU, _ENOUGH_ANNEALING = 60, 100  # moves an operation. With fewer, a turn changes less
_PLAIN = 0.1  # of a turn, as a plain ant's local search, of which a generation has many
# The first temperature, in mean durations. A move can delay many jobs, and each adds to a sum.
_HEAT = {MAKESPAN: 0.4, TARDINESS: 2.0, FLOW_TIME: 2.0, LATE_JOBS: 0.5}
_COOLEST = 0.4  # the least share of that, which is drawn, as few late jobs want less heat

# The operations that all teams together can converge on in ten seconds.
_TABU_OPERATIONS = 1600
_ANNEALING_OPERATIONS = 1000
_USUAL_SECONDS = 10
_CROWDING = 0.6  # relinking draws the teams together, and then they would all search one valley
_MOST_TEAMS = 30  # beyond this, longer searches gain more than further teams
_USUAL_ANNEALINGS = 100  # end a run without limits, as a large shop would gain for hours
_TO_END = 2.5e-5  # seconds for each operation, as schedules are checked in plain Python


class ShopState(State):
    """Says only that local search has had the team's schedule."""


@new_search.register(ShopModel)
class ShopSearch(CompiledSearch[ShopModel]):
    state = ShopState

    def __init__(self, problem: ShopModel) -> None:
        super().__init__(problem)
        self._past = getattr(problem, "_past", None)
        self._size = max(1, problem.size - sum(map(len, self._past.begun if self._past else ())))
        self._anneals = not (self._past.rules if self._past else problem._rules).are_plain

    def ant(self, task: Task) -> Any:
        return self.problem._outward(*build_schedule(self.problem._shop, task))

    def explore(self, task: Task) -> Walk:
        """Each ant goes from the team's schedule towards the trial, and improves that."""
        problem = self.problem
        own = task.solution
        least = math.inf if own is None else self.cost(own)  # which also checks it
        home = best = None if own is None else problem._inward(own)
        costs = []
        if own is not None and not problem._shop.works.any():
            return Walk(least, own, [least], [np.empty(0, np.int64)], True, ShopState())
        for ant in task.deadline.during(range(max(1, task.ants))):
            turn = task._replace(seed=derive(task.seed, ant))
            if home is None:
                shop, order = self._dispatched(turn)
            elif task.state is None or not task.ants:
                shop, order = home[0], home[0].rising(home[1])
            else:
                shop, order = relinked(*home, turn, self._boldness())
            found = self._searched(shop, order, turn, 1.0)
            solution = problem._outward(*found)
            costs.append(self.cost(solution))
            if costs[-1] <= least:  # a tie moves the team on
                own = solution
                least = costs[-1]
                best = found
        assert best is not None
        return Walk(least, own, costs, [trail_marks(*best)], True, ShopState())

    def improved(self, solution: Any, task: Task) -> Any:
        shop, starts = self.problem._inward(solution)
        return self.problem._outward(*self._searched(shop, shop.rising(starts), task, _PLAIN))

    def cost(self, solution: Any) -> float:
        try:
            return super().cost(solution)
        except InfeasibleError:
            return math.inf

    def marks(self, solution: Any) -> Array:
        return marked(*self.problem._inward(solution))

    def trail(self) -> TrailLayout:
        return TrailLayout((len(self.problem._shop.options), PERIODS))

    def warm_up(self) -> WarmUp:
        objective = FLOW_TIME if self._anneals else MAKESPAN
        durations = [[2, 1], [2, 2], [1, 3]]
        miniature = JobShop([[0, 1], [1, 0], [0, 1]], durations, objective=objective)
        return WarmUp(miniature, own=self._old if self._past else lambda: None)

    def settled(self, solution: Any) -> Any:
        if self._past is None or not self.problem._shop.works.any():
            return solution
        shop, starts = self.problem._inward(solution)
        nearer = settled(self.problem._flexible(), self._timing(), shop, shop.rising(starts))
        return min(self._old(), nearer, solution, key=self.cost)

    def _old(self) -> Any:
        """The old plan, changed only as far as it must be."""
        shop = self.problem._flexible()
        return self.memo.once("old", lambda: settled(shop, self._timing(), *old_order(shop)))

    def shortcuts(self) -> Shortcuts:
        on_time = self.problem._rules.goal.objective in (TARDINESS, LATE_JOBS)
        bound = 0 if on_time else -math.inf
        ending = _TO_END * self._size * (1 + self._anneals)
        if not self.problem._shop.works.any():  # all has begun
            return Shortcuts(
                exact=lambda: self.problem._outward(*old_order(self.problem._flexible()))
            )
        return Shortcuts(bound=lambda _: bound, hurried=self._hurried, ending=ending)

    def defaults(self, seconds: float | None, evaluations: int | None) -> Defaults:
        # More teams need more generations, hence the root.
        growth = ((seconds or _USUAL_SECONDS) / _USUAL_SECONDS) ** 0.5
        operations = _ANNEALING_OPERATIONS if self._anneals else _TABU_OPERATIONS
        teams = int(min(_MOST_TEAMS, max(LEAST_TEAMS, operations * growth / self._size)))
        ending = _USUAL_ANNEALINGS if self._anneals else None
        return Defaults(
            teams,
            ants=1,
            patience=15,
            alpha=1.0,
            cr=0.7,
            strategy="best/1",
            crowding=_CROWDING,
            evaluations=ending,
        )

    def _timing(self) -> Timing:
        shop = self.problem._flexible()
        return self.memo.once("timing", timing_of, shop._ticks, shop._release)

    def _boldness(self) -> float:
        """1, unless the shop is so large that a turn has fewer moves than it should."""
        size = self._size
        if self._anneals:
            return min(1.0, _ANNEALING_WORK / size**2 / _ENOUGH_ANNEALING)
        return min(1.0, _TABU_WORK / size**2 / _ENOUGH_TABU)

    def _searched(self, shop: Shop, order: Array, task: Task, share: float) -> tuple[Shop, Array]:
        """The machines and start times after local search for a ``share`` of a turn."""
        size = self._size
        seed = task.seed + 1
        if task.deadline.expired():
            share = 0.0
        if not self._anneals:
            patience = int(share * _TABU_PATIENCE * size)
            moves = int(share * _TABU_WORK / size)
            return tabu_search(shop, order, moves, patience, seed, task.deadline)
        moves = int(share * min(_ANNEALING_MOVES * max(10, size) ** 2, _ANNEALING_WORK / size))
        heat = _HEAT[self.problem._rules.goal.objective] * self._boldness() * share**0.5
        heat *= _COOLEST ** np.random.default_rng(seed).random()
        return anneal(shop, self._timing(), order, moves, heat, seed, task.deadline)

    def _dispatched(self, task: Task) -> tuple[Shop, Array]:
        if self._past is not None and not task.position:
            return old_order(self.problem._flexible())
        shop = self.problem._shop
        blank = np.ones(len(shop.options))
        shop = shop.choosing(drawn_options(shop, blank, task, max(task.beta, LEAST_BETA)))
        timing = self._timing() if self._anneals else None
        return shop, dispatched(shop, priorities(shop, timing, task.position, task.seed))

    def _hurried(self) -> Walk:
        task = Task(np.empty((0, 0)), 0, NEVER, 1, 1.0, 0.0)
        solution = self.problem._outward(*self._searched(*self._dispatched(task), task, 0.0))
        cost = self.cost(solution)
        return Walk(cost, solution, [cost])
