"""The evaluator's deputy in one walk."""

import math
import time
from collections.abc import Callable, Generator, Iterable
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..checks import Array
from ..deadline import NEVER, Deadline
from ..walk import Walk
from .known_costs import KnownCosts, has
from .objective import Objective

T = TypeVar("T")

# A search yields each solution that it proposes, is sent the cost to minimise, and returns a T.
Proposals: TypeAlias = Generator[Any, float, T]

UNLIMITED = 2**62
_BATCH_SECONDS = 0.01  # of compiled calls, between looks at the deadline


def in_turn(solutions: Iterable[Any]) -> Proposals[None]:
    """Proposals that do not depend on each other's costs."""
    for solution in solutions:  # noqa: UP028  # a list cannot be sent costs
        yield solution


class Costed(NamedTuple):
    solution: Any
    value: float  # in the function's own sign


class Receipt(NamedTuple):
    """What a walk brings back to the evaluator, besides its ants' work."""

    checks: int  # calls that only repeated an earlier one
    known: KnownCosts | None
    news: list[tuple[Array, float]] | None  # solutions and costs that are not in that table
    best: Any  # as the search proposed it


class Share:
    """Makes a walk's calls, within its part of the budget. In here, costs are minimised."""

    # What the evaluator may add:
    known: KnownCosts | None = None  # the run's table, which only the evaluator changes
    checks_first_call = False
    to_check: Costed | None = None
    notify: Callable[[int], None] | None = None

    # What the walk has seen:
    best: Any = None
    least = math.inf
    made = 0  # calls, counted as they start

    _deadline = NEVER

    def __init__(
        self, calls: int = UNLIMITED, progress: float | None = None, total: float = math.inf
    ) -> None:
        self.calls = calls
        self.progress = progress  # the part of the run's budget that is used, if it has one
        self.total = total  # the calls that the whole run can expect

    def run(self, objective: Objective, proposals: Proposals[Walk], deadline: Deadline) -> Walk:
        """Tell a search the cost of each solution that it proposes, until it returns its walk."""
        self._objective = objective
        self._deadline = deadline
        self._checks = 0
        self._own_known: KnownCosts | None = None
        self._news: list[tuple[Array, float]] | None = None
        self.costs: list[float] = []
        self.best = None
        self.least = math.inf
        self.made = 0
        if self.to_check is not None and self.calls > 1:
            self._check(self.to_check)
        cost: Any = None
        while True:
            try:
                solution = proposals.send(cost)
            except StopIteration as end:
                walk: Walk = end.value
                return walk
            cost = self._call(solution)

    def left(self) -> int:
        """The solutions that may still be proposed. The first does not wait for the clock."""
        late = self.costs and self._deadline.expired()
        return 0 if late else self.calls - self.made

    def known_costs(self) -> KnownCosts:
        """A table that has this walk's calls too, from now on. Solutions must be integer arrays."""
        if self._own_known is None:
            self._own_known = KnownCosts.empty() if self.known is None else self.known.copy()
        return self._own_known

    def keep_costs(self) -> None:
        """Report this walk's calls to the run's table. For a few, that is quicker than a copy."""
        self._news = []

    def knows(self, solution: Array) -> bool:
        """Whether an earlier generation has lately costed this solution."""
        return self.known is not None and has(self.known.keys, solution)

    def recall(self, solution: Any, cost: float) -> None:
        """Count a solution whose cost is known towards the best. It wins a tie."""
        if cost <= self.least:
            self.best = self._objective.kept(solution)
            self.least = cost

    def drive(self, steps: Callable[[int, Array], int], most: int, proposal: Array) -> int:
        """Let a kernel make one batch of compiled calls. Returns how many that was.

        ``steps(address, costs)`` fills ``costs``, and returns the number of calls that succeeded.
        If one failed, its solution is in ``proposal``. The search must :meth:`recall` the best.
        """
        address = self._objective.address()
        assert address is not None
        costs = np.empty(min(most, self._objective.batch))
        started = time.perf_counter()
        if steps(address, costs) < len(costs):
            # Compiled code loses the exception, which Python's call then raises.
            self._objective.confirm(math.nan, self._objective.value(proposal))
        seconds = time.perf_counter() - started + 1e-9
        self._objective.batch = 1 + int(len(costs) * min(8, _BATCH_SECONDS / seconds))
        self._count(len(costs))
        self.costs += costs.tolist()
        return len(costs)

    def walk(self, marks: Any = (), kept: bool = False, state: Any = None) -> Walk:
        """The walk so far, in the function's own sign."""
        maximize = self._objective.sign < 0
        costs = [-cost for cost in self.costs] if maximize else self.costs
        value = self._objective.sign * self.least
        solution = self._objective.decoded(self.best)
        walk = Walk(value, solution, costs, marks, kept, state, maximize, self.made)
        walk._receipt = Receipt(self._checks, self._own_known, self._news, self.best)
        return walk

    def _call(self, solution: Any) -> float:
        objective = self._objective
        self.made += 1
        if self.notify is not None:  # as `_count` does, on the path of every call
            self.notify(1)
        value = objective.value(solution)
        cost = objective.sign * value
        self.costs.append(cost)
        if cost < self.least or self.best is None:
            self.best = objective.kept(solution)
            self.least = cost
        if self._own_known is not None:
            self._own_known.add(solution, cost)
        elif self._news is not None:
            self._news.append((objective.kept(solution), cost))
        if self.checks_first_call and self.made == 1 and self.left():
            self._check(Costed(solution, value))
        return cost

    def _check(self, earlier: Costed) -> None:
        if self._objective.repeatable:
            self._count(1)
            self._checks += 1
            self._objective.confirm(earlier.value, self._objective.value(earlier.solution))

    def _count(self, calls: int) -> None:
        self.made += calls
        if self.notify is not None:
            self.notify(calls)

    def __getstate__(self) -> dict[str, Any]:
        """For a worker process: the orders alone."""
        names = ("calls", "progress", "total", "known", "checks_first_call", "to_check")
        return {name: getattr(self, name) for name in names}
