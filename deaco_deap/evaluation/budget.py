"""One walk's part of the run's budget, through which it gets its costs."""

import math
import time
from collections.abc import Callable, Generator, Iterable
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..core.checks import Array
from ..core.deadline import Deadline
from ..core.walk import Walk
from .archive import Find
from .call_log import CallTable
from .costs import ObjectiveValues
from .dispatcher import Dispatcher, Walker
from .executors.base import Serial
from .known_costs import AWAITED, CALLED, FAILED, NOTHING, OLD, KernelBatch, KnownCosts
from .objective import Objective
from .run_history import Costed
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

    They are drawn only for as long as the budget has calls and time. An array may be costed in one
    piece, so there must be calls left for all its rows.
    """

    solutions: Iterable[Any]


class Receipt(NamedTuple):
    """What a walk brings back to the evaluator, besides its ants' work."""

    best: Any  # as the search proposed it
    value: float
    finds: list[Find]  # with several objectives, all its feasible solutions


class WalkBudget(Walker):
    """Gets a walk's costs, within its part of the budget. In here, costs are minimised.

    A solution from an earlier round takes nothing of that part. One from this round does, whichever
    walk had it costed, so that no walk depends on the others.
    """

    # What the evaluator may add, besides what a `Walker` has:
    dispatcher: Dispatcher | None = None
    defers = False  # whether the dispatcher is to finish this walk together with the others
    spent = 0  # by the run, before this round
    arrival: Costed | None = None  # the best of what came too late for an earlier walk

    weight_vector: WeightVector | None = None  # the team's, which makes one cost of several

    # What the walk has seen:
    begun = False
    ended: Walk | None = None
    best: Any = None
    least = math.inf

    _proposed: Any  # the solutions whose costs it waits for
    _several = False  # whether they were proposed as `Several`

    def __init__(
        self, calls: int = UNLIMITED, progress: float | None = None, total: float = math.inf
    ) -> None:
        self.calls = calls
        self.progress = progress  # the part of the run's budget that is used, if it has one
        self.total = total  # the calls that the whole run can expect

    def run(self, objective: Objective, proposals: Proposals[Walk], deadline: Deadline) -> Walk:
        """Tell a search the cost of each solution that it proposes, until it returns its walk."""
        self._begin(objective, proposals, deadline)
        if not self.defers and self.advance() is None:
            drive(self._dispatcher.finish([self], deadline))
        return self.ended or BEGUN

    def advance(self) -> Walk | None:
        while True:
            if self.awaited:
                self.take_awaited()
            if self.missing or self.awaited:
                return None
            costs = self._answered()
            try:
                proposal = self._proposals.send(costs if self._several else costs and costs[0])
            except StopIteration as end:
                walk: Walk = end.value
                self.ended = walk
                return walk
            self._several = type(proposal) is Several
            if self._several:
                self._propose(proposal.solutions)
            else:
                self._proposed = [proposal]
                self._dispatcher.want(self, proposal[None] if self.history else self._proposed)

    # For the search:

    def left(self) -> int:
        """The solutions that may still be proposed. The first does not wait for the clock."""
        late = (self.costs or self.answers) and self.deadline.expired()
        return 0 if late else self.calls - self.made

    def known_costs(self) -> KnownCosts:
        """For kernels, which cannot judge several objectives."""
        return NOTHING if self.cache is None or self._objective.weights else self.cache.table

    def knows(self, solution: Array) -> bool:
        """Whether an earlier round has costed this solution."""
        return self.cache is not None and self.cache.knows(self._objective.canonical(solution))

    def earlier_calls(self, most: int) -> CallTable | None:
        """The run's last calls before this round, if it keeps a history."""
        return None if self.history is None else self.history.table(most, self.spent)

    def recall(self, solution: Any, cost: float) -> None:
        """Count a solution whose cost is known towards the best. It wins a tie."""
        if cost <= self.least:
            self.best = self._objective.kept(solution)
            self.least = cost

    def drive(
        self, steps: Callable[[int, KernelBatch], int], most: int, proposal: Array
    ) -> tuple[int, bool]:
        """Let a kernel cost one batch of proposals. The search must :meth:`recall` the best.

        ``steps(address, batch)`` returns how many it has costed, and so does this. If it has left
        the next one in ``proposal`` for the search to yield, this also returns true.
        """
        objective = self._objective
        address = objective.address()
        assert address is not None
        size = min(most, objective.batch, 1 + _BATCH_CODES // len(proposal))
        batch = KernelBatch.empty(size, len(proposal))
        started = time.perf_counter()
        done = steps(address, batch)
        seconds = time.perf_counter() - started + 1e-9
        objective.batch = 1 + int(max(1, done) * min(8, _BATCH_SECONDS / seconds))
        costs, sources, solutions = (column[:done] for column in batch)
        called = sources == CALLED
        new = costs[called].tolist()
        if self.history is not None and new:
            values = new if objective.sign > 0 else (-costs[called]).tolist()
            self.history.enter(solutions[called], [self.number] * len(new), values, new)
        self.count(len(new))
        self.made += int(np.count_nonzero(sources != OLD))
        self.costs += costs.tolist()
        if done < size and batch.sources[done] == FAILED:
            if not math.isnan(batch.costs[done]):
                # Compiled code loses the exception, which Python's call then raises.
                objective.confirm(math.nan, objective.value(proposal))
            if self.history is not None:  # from which the search's own proposal will get it
                replies = list(objective.replies(proposal[None], math.nan))
                self.history.enter(proposal[None], [self.number], replies, [math.inf], [0])
        return done, done < size and batch.sources[done] in (AWAITED, FAILED)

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

    @property
    def has_seen_failures(self) -> bool:
        return self.history is not None and self.history.failures.has_seen_any

    @property
    def is_serial(self) -> bool:
        """Whether the walk makes its own calls, as :meth:`drive` needs."""
        return self._dispatcher.executor.is_serial

    @property
    def width(self) -> int:
        """The calls that can be made at once."""
        return self._dispatcher.executor.width

    def _begin(self, objective: Objective, proposals: Proposals[Walk], deadline: Deadline) -> None:
        dispatcher = self.dispatcher
        if dispatcher is None or dispatcher.executor.objective.problem is not objective.problem:
            dispatcher = Dispatcher(Serial(objective))  # outside a run, or in another problem's
            self.history = self.cache = self.arrival = None
            self.defers = False
        self._dispatcher = dispatcher
        self._objective = objective
        self._proposals = proposals
        self._several = False
        self._proposed = []
        self._finds: list[Find] = []
        self.deadline = deadline
        self.begun = True
        self.ended = self.best = None
        self.least = math.inf
        self.made = self.missing = 0
        self.costs: list[float] = []
        self.answers, self.awaited = [], []
        if self.weight_vector is not None and self.arrival is not None:
            judged = self.weight_vector.judged(self.arrival.value)
            self.arrival = Costed(self.arrival.solution, judged)

    def _propose(self, solutions: Iterable[Any]) -> None:
        dispatcher = self._dispatcher
        has_journal = self.history is not None and self.history.journal is not None
        if type(solutions) is np.ndarray and dispatcher.executor.takes_rows(has_journal):
            self._proposed = solutions
            return dispatcher.want(self, solutions) if len(solutions) else None
        for solution in solutions:
            self._proposed.append(solution)
            dispatcher.want(self, solution[None] if self.history else [solution])
            if self.left() <= 0:
                return

    def _answered(self) -> Any:
        """Take in the costs of the last proposals, and return them. At first there are none."""
        solutions, costs = self._proposed, self.answers
        if not costs:
            return costs if self._several else None
        self._proposed, self.answers = [], []
        if self._objective.weights:
            costs = list(map(self._judged, solutions, costs))
        self.costs += costs
        least = min(costs)
        if least < self.least or self.best is None:
            self.best = self._objective.kept(solutions[costs.index(least)])
            self.least = least
        return costs

    def _judged(self, solution: Any, cost: float) -> float:
        if type(cost) is ObjectiveValues:
            self._finds.append(Find(self._objective.kept(solution), cost.values, self.number))
        return cost if self.weight_vector is None else self.weight_vector.judged(cost)

    def __getstate__(self) -> dict[str, Any]:
        """For a worker process: its part of the budget alone."""
        return {name: getattr(self, name) for name in ("calls", "progress", "total", "number")}
