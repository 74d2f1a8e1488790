"""Letting many walks go on at once, so that their calls are made side by side."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from ..core.deadline import Deadline
from ..core.walk import Walk
from .bulk import Bulk
from .executors.base import Call, Executor
from .run_history import RunHistory
from .steps import Steps, Wanted


class Walking(Protocol):
    """A budget whose walk has begun."""

    number: int
    made: int

    def resume(self, solutions: list[Any], costs: list[float]) -> Iterable[Any] | Walk: ...

    def known_cost(self, solution: Any) -> float | None: ...

    def may_call(self, others: int) -> bool: ...

    def learnt(self, solution: Any, value: float) -> float: ...

    def count(self, calls: int) -> None: ...


@dataclass(eq=False, slots=True)
class _Walker:
    budget: Walking
    solutions: Any = field(default_factory=list)  # that it proposed last
    costs: list[Any] = field(default_factory=list)
    missing: int = 0  # of those costs
    walk: Walk | None = None


class Dispatcher:
    """Each walk goes on as soon as it has its costs, which alone decide what it does next.

    A walk that cannot have a cost, for want of time, budget or patience, is told infinity.
    """

    def __init__(
        self, executor: Executor, history: RunHistory | None, bulk: Bulk | None = None
    ) -> None:
        self.executor = executor
        self._bulk = bulk
        self._in_bulk: list[_Walker] = []  # those that wait for it
        self.history = history
        self.open = 0  # calls that are wanted or under way
        self.wanted = 0  # new calls in all, made or not
        self._calls: dict[Any, list[Call]] = {}  # the open ones, by their keys
        self._queue: deque[Call] = deque()
        self._ready: deque[_Walker] = deque()
        self._answered = False

    def finish(self, budgets: Sequence[Walking], deadline: Deadline) -> Steps[list[Walk]]:
        """The walks of budgets that have begun."""
        walkers = [_Walker(budget) for budget in budgets]
        self._ready.extend(walkers)
        self._answered = False
        try:
            yield from self._walk(len(walkers), deadline)
        except BaseException:
            self._break_off()
            raise
        return [walker.walk for walker in walkers if walker.walk is not None]

    def call(self, solution: Any, walk: int) -> Call:
        """Open a call that no walk waits for yet."""
        return self._open(solution, walk, self._key(solution, walk))

    def give_up(self, call: Call) -> None:
        """Go on without this call's outcome, which may still come."""
        self._tell(call, math.inf)

    def _walk(self, walking: int, deadline: Deadline) -> Steps[None]:
        while walking:
            if self._ready:
                walking -= self._advance(self._ready.popleft())
            elif self._in_bulk and not self._queue:
                self._cost_in_bulk()
            elif self._queue and self._answered and deadline.expired():
                self._close(self._queue[-1])
                self.give_up(self._queue.pop())
            else:
                yield Wanted(self._queue, deadline, self.executor)

    def _break_off(self) -> None:
        self.executor.stop()
        self._calls.clear()
        self._queue.clear()
        self._ready.clear()
        self._in_bulk.clear()
        self.open = 0

    def _advance(self, walker: _Walker) -> bool:
        """Take a walk as far as it can go. Returns whether that is its end."""
        budget = walker.budget
        while not walker.missing:
            proposals = budget.resume(walker.solutions, walker.costs)
            if isinstance(proposals, Walk):
                walker.walk = proposals
                return True
            if type(proposals) is np.ndarray and self._takes_bulk():
                walker.solutions = proposals
                self._in_bulk.append(walker)
                break
            walker.solutions = []
            walker.costs = []
            for solution in proposals:
                walker.solutions.append(solution)
                walker.costs.append(budget.known_cost(solution))
                if walker.costs[-1] is None:
                    self._want(solution, walker)
        return False

    def _takes_bulk(self) -> bool:
        """A journal needs a line for each call, and may hold its outcome."""
        return self._bulk is not None and self.history is not None and self.history.journal is None

    def _cost_in_bulk(self) -> None:
        assert self._bulk is not None
        walkers, self._in_bulk = self._in_bulk, []
        sizes = [len(walker.solutions) for walker in walkers]
        solutions = np.concatenate([walker.solutions for walker in walkers])
        walks = np.array([walker.budget.number for walker in walkers]).repeat(sizes)
        costs, fresh, called = self._bulk.costs(solutions, walks)
        start = 0
        for walker, size in zip(walkers, sizes, strict=True):
            own = slice(start, start + size)
            walker.costs = costs[own]
            walker.budget.made += sum(fresh[own])
            walker.budget.count(sum(called[own]))
            start = own.stop
        self._ready.extend(walkers)

    def _want(self, solution: Any, walker: _Walker) -> None:
        budget = walker.budget
        key = self._key(solution, budget.number)
        others = self._calls.get(key, ())
        noisy = self.executor.objective.noisy
        call = next((call for call in others if not (noisy and call.waiting)), None)
        self.wanted += call is None
        if call is None and not budget.may_call(self.open):
            walker.costs[-1] = math.inf
            return
        if call is None:
            call = self._open(self.executor.objective.kept(solution), budget.number, key)
            self._queue.append(call)
        call.waiting.append((walker, len(walker.costs) - 1))
        walker.missing += 1

    def _record(self, calls: list[Call], values: list[float]) -> None:
        """All of them or, if the disk is full, none."""
        if self.history is not None:
            pairs = zip(calls, values, strict=True)
            entries = self.history.enter_all([(c.solution, value, c.walk) for c, value in pairs])
            for call, entry in zip(calls, entries, strict=True):
                if not call.waiting:
                    self.history.hold(entry)
        for call, value in zip(calls, values, strict=True):
            self._close(call)
            self._answered = True
            if call.waiting:
                budget = call.waiting[0][0].budget
                budget.count(1)
                self._tell(call, budget.learnt(call.solution, value))

    def _tell(self, call: Call, cost: float) -> None:
        for walker, at in call.waiting:
            walker.costs[at] = cost
            walker.missing -= 1
            if not walker.missing:
                self._ready.append(walker)
        call.waiting = []

    def _open(self, solution: Any, walk: int, key: Any) -> Call:
        call = Call(solution, walk, key, self._record)
        self._calls.setdefault(key, []).append(call)
        self.open += 1
        return call

    def _close(self, call: Call) -> None:
        self.open -= 1
        self._calls[call.key].remove(call)
        if not self._calls[call.key]:
            del self._calls[call.key]

    def _key(self, solution: Any, walk: int) -> Any:
        if self.history is None:
            return object()  # a class's solutions cannot be compared
        return self.history.key(self.history.log.packed(solution), walk)
