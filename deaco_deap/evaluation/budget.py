"""One walk's part of the run's budget, through which it gets its costs."""

import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..core.checks import Array
from ..core.deadline import NEVER, Deadline
from ..core.walk import Walk
from .archive import Find
from .cache import Cache
from .costs import ObjectiveValues
from .dispatcher import Dispatcher
from .known_costs import AWAITED, CALLED, FAILED, NO_SLOT, NOTHING, OLD, Batch, KnownCosts
from .objective import Objective
from .run_history import Costed, RunHistory
from .steps import drive
from .weight_vector import WeightVector

T = TypeVar("T")

# A search yields each solution that it proposes, is sent the cost to minimise, and returns a T.
Proposals: TypeAlias = Generator[Any, Any, T]

UNLIMITED = 2**62
BEGUN = Walk(math.inf, None, ())  # stands for a walk that the dispatcher will finish

_BATCH_SECONDS = 0.01  # of compiled calls, between looks at the deadline
_BATCH_CODES = 2**17


class Several(NamedTuple):
    """Proposals that do not depend on each other's costs. The search is sent a list of those.

    They are drawn only for as long as the budget has calls and time. An array's rows are all
    costed, so there must be calls left for them.
    """

    solutions: Iterable[Any]


class Receipt(NamedTuple):
    """What a walk brings back to the evaluator, besides its ants' work."""

    best: Any  # as the search proposed it
    value: float
    finds: list[Find]  # with several objectives, all its feasible solutions


class WalkBudget:
    """Gets a walk's costs, within its part of the budget. In here, costs are minimised.

    A solution from an earlier round takes nothing of that part. One from this round does, whichever
    walk had it costed, so that no walk depends on the others.
    """

    # What the evaluator may add, in its own process:
    number = 0  # of the walk in its round
    history: RunHistory | None = None
    cache: Cache | None = None
    dispatcher: Dispatcher | None = None
    defers = False  # whether the dispatcher is to finish this walk together with the others
    limit = UNLIMITED  # of the calls in the history
    notify: Callable[[int], None] | None = None
    arrival: Costed | None = None  # the best of what came too late for an earlier walk

    weight_vector: WeightVector | None = (
        None  # the team's, by which several objectives become one cost
    )

    # What the walk has seen:
    begun = False
    best: Any = None
    least = math.inf
    made = 0  # proposals that took from its part of the budget
    called = 0

    _deadline = NEVER
    _several = False  # whether the last proposal was of several solutions

    def __init__(
        self, calls: int = UNLIMITED, progress: float | None = None, total: float = math.inf
    ) -> None:
        self.calls = calls
        self.progress = progress  # the part of the run's budget that is used, if it has one
        self.total = total  # the calls that the whole run can expect

    def run(self, objective: Objective, proposals: Proposals[Walk], deadline: Deadline) -> Walk:
        """Tell a search the cost of each solution that it proposes, until it returns its walk."""
        self._begin(objective, proposals, deadline)
        if self.dispatcher is not None:
            return BEGUN if self.defers else drive(self.dispatcher.finish([self], deadline))[0]
        reply: Any = None
        while True:
            try:
                proposal = proposals.send(reply)
            except StopIteration as end:
                walk: Walk = end.value
                return walk
            if type(proposal) is Several:
                reply = [self._cost(solution) for solution in self._drawn(proposal)]
            else:
                reply = self._cost(proposal)

    # For the search:

    def left(self) -> int:
        """The solutions that may still be proposed. The first does not wait for the clock."""
        late = self.costs and self._deadline.expired()
        return 0 if late else self.calls - self.made

    def known_costs(self) -> KnownCosts:
        """For kernels, which cannot judge several objectives."""
        return NOTHING if self.cache is None or self._objective.weights else self.cache.table

    def knows(self, solution: Array) -> bool:
        """Whether an earlier round has costed this solution."""
        return self.cache is not None and self.cache.knows(solution)

    def recall(self, solution: Any, cost: float) -> None:
        """Count a solution whose cost is known towards the best. It wins a tie."""
        if cost <= self.least:
            self.best = self._objective.kept(solution)
            self.least = cost

    def drive(
        self, steps: Callable[[int, Batch], int], most: int, proposal: Array
    ) -> tuple[int, bool]:
        """Let a kernel cost one batch of proposals. The search must :meth:`recall` the best.

        ``steps(address, batch)`` returns how many it has costed, and so does this. If it has left
        the next one in ``proposal`` for the search to yield, this also returns true.
        """
        objective = self._objective
        address = objective.address()
        assert address is not None
        size = min(most, objective.batch, 1 + _BATCH_CODES // len(proposal))
        batch = Batch.empty(size, len(proposal))
        started = time.perf_counter()
        done = steps(address, batch)
        seconds = time.perf_counter() - started + 1e-9
        objective.batch = 1 + int(max(1, done) * min(8, _BATCH_SECONDS / seconds))
        costs, sources, solutions = (column[:done] for column in batch)
        called = sources == CALLED
        if self.history is not None:
            self.history.enter_many(solutions[called], objective.sign * costs[called], self.number)
        self.count(int(np.count_nonzero(called)))
        self.made += int(np.count_nonzero(sources != OLD))
        self.costs += costs.tolist()
        if done < size and batch.sources[done] == FAILED:
            # Compiled code loses the exception, which Python's call then raises.
            objective.confirm(math.nan, objective.value(proposal))
        return done, done < size and batch.sources[done] == AWAITED

    def walk(self, marks: Any = (), kept: bool = False, state: Any = None) -> Walk:
        """The walk so far, in the function's own sign."""
        maximize = self._objective.sign < 0
        costs = [-cost for cost in self.costs] if maximize else self.costs
        value = -self.least if maximize else self.least
        fitness = self._objective.fitness(value)
        solution = self._objective.decoded(self.best)
        walk = Walk(fitness, solution, costs, marks, kept, state, maximize, self.called)
        walk._receipt = Receipt(self.best, value, self._finds)
        return walk

    # For the dispatcher:

    def resume(self, solutions: list[Any], costs: list[float]) -> Iterable[Any] | Walk:
        """Tell the search the costs of its last proposals. Returns its next, or its walk."""
        if self._objective.weights:
            costs = list(map(self._judged, solutions, costs))
        if costs:
            self.costs += costs
            least = min(costs)
            self._see(solutions[costs.index(least)], least)
        try:
            proposal = self._proposals.send(costs if self._several else next(iter(costs), None))
        except StopIteration as end:
            walk: Walk = end.value
            return walk
        self._several = type(proposal) is Several
        return self._drawn(proposal) if self._several else (proposal,)

    def known_cost(self, solution: Any) -> float | None:
        """Charge for a proposal, and return its cost if that takes no call."""
        cache = self.cache
        slot = NO_SLOT if cache is None else cache.find(solution)
        if cache is not None and slot != NO_SLOT:
            self.made += not cache.is_old(slot)
            return cache.cost(slot)
        self.made += 1
        value = self._unclaimed(solution)
        return None if value is None else self.learnt(solution, value)

    def may_call(self, others: int = 0) -> bool:
        """Unclaimed outcomes and other open calls may have taken the budget. That ends the walk."""
        if self.history is None or self.history.calls + others < self.limit:
            return True
        self.calls = self.made
        return False

    def learnt(self, solution: Any, value: float) -> float:
        """Remember a call's value, and return it as a cost."""
        cost = self._objective.cost_of(value)
        if self.cache is not None:
            self.cache.add(solution, cost)
        return cost

    def count(self, calls: int) -> None:
        self.called += calls
        if self.notify is not None:
            self.notify(calls)

    def _begin(self, objective: Objective, proposals: Proposals[Walk], deadline: Deadline) -> None:
        if self.history is not None and self.history.objective is not objective:
            self.history = self.cache = self.dispatcher = self.arrival = None  # another problem's
        self._objective = objective
        self._proposals = proposals
        self._several = False
        self._deadline = deadline
        self.begun = True
        self.costs: list[float] = []
        self.best = None
        self.least = math.inf
        self.made = 0
        self._finds: list[Find] = []
        if self.weight_vector is not None and self.arrival is not None:
            self.arrival = Costed(
                self.arrival.solution, self.weight_vector.judged(self.arrival.value)
            )

    def _drawn(self, several: Several) -> Iterable[Any]:
        if type(several.solutions) is np.ndarray and self.dispatcher is not None:
            return several.solutions
        return self._while_left(several.solutions)

    def _while_left(self, solutions: Iterable[Any]) -> Iterator[Any]:
        for solution in solutions:
            yield solution
            if self.left() <= 0:
                return

    def _cost(self, solution: Any) -> float:
        """From the cache, or by a call in this thread."""
        cache = self.cache
        cost = None
        while cost is None:
            slot = NO_SLOT if cache is None else cache.claim(solution)
            if cache is not None and slot < NO_SLOT:
                cost = cache.awaited(-2 - slot, self._deadline)
                self.made += cost is not None and not cache.is_old(-2 - slot)
                continue
            self.made += 1
            try:
                cost = self._call(solution, slot)
            except BaseException:
                if cache is not None:
                    cache.release(slot)
                raise
        if self._objective.weights:
            cost = self._judged(solution, cost)
        self.costs.append(cost)
        self._see(solution, cost)
        return cost

    def _call(self, solution: Any, slot: int) -> float:
        objective = self._objective
        history = self.history
        value = None
        if history is not None and history.unclaimed:
            value = self._unclaimed(solution)
            if value is None and not self.may_call():
                if self.cache is not None:
                    self.cache.release(slot)
                return math.inf
        if value is None:
            self.count(1)
            value = objective.value(solution)
            if history is not None:
                history.enter(solution, value, self.number)
        cost = objective.cost_of(value)
        if self.cache is not None:
            self.cache.note(slot, cost)
        return cost

    def _unclaimed(self, solution: Any) -> float | None:
        if self.history is None or not self.history.unclaimed:
            return None
        value = self.history.claim(solution, self.number)
        if value is not None:
            self.count(1)
        return value

    def _judged(self, solution: Any, cost: float) -> float:
        if type(cost) is ObjectiveValues:
            self._finds.append(Find(self._objective.kept(solution), cost.values, self.number))
        return cost if self.weight_vector is None else self.weight_vector.judged(cost)

    def _see(self, solution: Any, cost: float) -> None:
        if cost < self.least or self.best is None:
            self.best = self._objective.kept(solution)
            self.least = cost

    def __getstate__(self) -> dict[str, Any]:
        """For a worker process: its part of the budget alone."""
        return {name: getattr(self, name) for name in ("calls", "progress", "total", "number")}
