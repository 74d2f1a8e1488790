"""The evaluator's deputy in one walk."""

import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..aim import Aim
from ..checks import Array
from ..costs import Costs
from ..deadline import NEVER, Deadline
from ..walk import Walk
from .archive import Find
from .dispatcher import Dispatcher
from .known_costs import AWAITED, CALLED, FAILED, NO_SLOT, NOTHING, OLD, Batch, KnownCosts
from .ledger import Costed, Ledger
from .memory import Memory
from .objective import Objective
from .steps import drive

T = TypeVar("T")

# A search yields each solution that it proposes, is sent the cost to minimise, and returns a T.
Proposals: TypeAlias = Generator[Any, Any, T]

UNLIMITED = 2**62
BEGUN = Walk(math.inf, None, ())  # stands for a walk that the dispatcher will finish

_BATCH_SECONDS = 0.01  # of compiled calls, between looks at the deadline
_BATCH_CODES = 2**17


class Several(NamedTuple):
    """Proposals that do not depend on each other's costs. The search is sent a list of those.

    They are drawn only for as long as the share has calls and time. An array's rows are all
    costed, so there must be calls left for them.
    """

    solutions: Iterable[Any]


class Receipt(NamedTuple):
    """What a walk brings back to the evaluator, besides its ants' work."""

    best: Any  # as the search proposed it
    value: float
    finds: list[Find]  # with several objectives, all its allowed solutions


class Share:
    """Gets a walk's costs, within its part of the budget. In here, costs are minimised.

    A solution from an earlier round takes nothing of that part. One from this round does, whichever
    walk had it costed, so that no walk depends on the others.
    """

    # What the evaluator may add, in its own process:
    number = 0  # of the walk in its round
    ledger: Ledger | None = None
    memory: Memory | None = None
    dispatcher: Dispatcher | None = None
    defers = False  # whether the dispatcher is to finish this walk together with the others
    limit = UNLIMITED  # of the calls in the ledger
    notify: Callable[[int], None] | None = None
    arrival: Costed | None = None  # the best of what came too late for an earlier walk

    aim: Aim | None = None  # the team's, by which several objectives become one cost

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
        return NOTHING if self.memory is None or self._objective.weights else self.memory.table

    def knows(self, solution: Array) -> bool:
        """Whether an earlier round has costed this solution."""
        return self.memory is not None and self.memory.knows(solution)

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
        if self.ledger is not None:
            self.ledger.enter_many(solutions[called], objective.sign * costs[called], self.number)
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
        memory = self.memory
        slot = NO_SLOT if memory is None else memory.find(solution)
        if memory is not None and slot != NO_SLOT:
            self.made += not memory.is_old(slot)
            return memory.cost(slot)
        self.made += 1
        value = self._unclaimed(solution)
        return None if value is None else self.learnt(solution, value)

    def may_call(self, others: int = 0) -> bool:
        """Unclaimed outcomes and other open calls may have taken the budget. That ends the walk."""
        if self.ledger is None or self.ledger.calls + others < self.limit:
            return True
        self.calls = self.made
        return False

    def learnt(self, solution: Any, value: float) -> float:
        """Remember a call's value, and return it as a cost."""
        cost = self._objective.cost_of(value)
        if self.memory is not None:
            self.memory.add(solution, cost)
        return cost

    def count(self, calls: int) -> None:
        self.called += calls
        if self.notify is not None:
            self.notify(calls)

    def _begin(self, objective: Objective, proposals: Proposals[Walk], deadline: Deadline) -> None:
        if self.ledger is not None and self.ledger.objective is not objective:
            self.ledger = self.memory = self.dispatcher = self.arrival = None  # another problem's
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
        if self.aim is not None and self.arrival is not None:
            self.arrival = Costed(self.arrival.solution, self.aim.judged(self.arrival.value))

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
        """From memory, or by a call in this thread."""
        memory = self.memory
        cost = None
        while cost is None:
            slot = NO_SLOT if memory is None else memory.claim(solution)
            if memory is not None and slot < NO_SLOT:
                cost = memory.awaited(-2 - slot, self._deadline)
                self.made += cost is not None and not memory.is_old(-2 - slot)
                continue
            self.made += 1
            try:
                cost = self._call(solution, slot)
            except BaseException:
                if memory is not None:
                    memory.release(slot)
                raise
        if self._objective.weights:
            cost = self._judged(solution, cost)
        self.costs.append(cost)
        self._see(solution, cost)
        return cost

    def _call(self, solution: Any, slot: int) -> float:
        objective = self._objective
        ledger = self.ledger
        value = None
        if ledger is not None and ledger.unclaimed:
            value = self._unclaimed(solution)
            if value is None and not self.may_call():
                if self.memory is not None:
                    self.memory.release(slot)
                return math.inf
        if value is None:
            self.count(1)
            value = objective.value(solution)
            if ledger is not None:
                ledger.enter(solution, value, self.number)
        cost = objective.cost_of(value)
        if self.memory is not None:
            self.memory.note(slot, cost)
        return cost

    def _unclaimed(self, solution: Any) -> float | None:
        if self.ledger is None or not self.ledger.unclaimed:
            return None
        value = self.ledger.claim(solution, self.number)
        if value is not None:
            self.count(1)
        return value

    def _judged(self, solution: Any, cost: float) -> float:
        if type(cost) is Costs:
            self._finds.append(Find(self._objective.kept(solution), cost.values, self.number))
        return cost if self.aim is None else self.aim.judged(cost)

    def _see(self, solution: Any, cost: float) -> None:
        if cost < self.least or self.best is None:
            self.best = self._objective.kept(solution)
            self.least = cost

    def __getstate__(self) -> dict[str, Any]:
        """For a worker process: its part of the budget alone."""
        return {name: getattr(self, name) for name in ("calls", "progress", "total", "number")}
