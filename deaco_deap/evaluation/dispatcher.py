"""The one way to get costs: proposals go in, and their costs come back as the calls end."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from ..core.deadline import NEVER, Deadline
from ..core.walk import Walk
from .cache import Cache
from .executors.base import Batch, Executor, joined
from .known_costs import NO_SLOT
from .record import Record, Reply
from .run_history import RunHistory
from .steps import Steps, Wanted
from .violation import Violation


class Walker(ABC):
    """A walk, as the dispatcher knows it."""

    # What the evaluator may add, in its own process:
    number = 0  # of the walk in its round
    history: RunHistory | None = None
    cache: Cache | None = None
    limit: float = math.inf  # of the calls in the history
    notify: Callable[[int], None] | None = None

    calls: int  # its part of the budget
    made = 0  # proposals that took from that part
    called = 0
    deadline = NEVER

    answers: list[float]  # the costs of its last proposals; infinite until they come, or if none do
    missing = 0  # those of them that its own calls will bring
    awaited: list[tuple[int, int, bytes]]  # of each of the others: its place, slot and genotype

    @abstractmethod
    def advance(self) -> Walk | None:
        """Go on for as long as the costs are there. Returns the walk, once that has ended."""

    def count(self, calls: int) -> None:
        self.called += calls
        if self.notify is not None:
            self.notify(calls)

    def take_awaited(self) -> None:
        assert self.cache is not None and self.history is not None
        waiting = []
        for place, slot, genotype in self.awaited:
            cost = self.cache.settled(slot)
            if type(cost) is Violation:
                cost = Violation(math.inf, cost.cost, self.history.broken(genotype) or cost.broken)
            if cost is not None:
                self.answers[place] = cost
            elif not self.deadline.expired():
                waiting.append((place, slot, genotype))
        self.awaited = waiting


class Dispatcher:
    """Looks for each cost in the cache, and has the executor make the calls that are left.

    Walks in several threads share one, as long as each makes its own calls.
    """

    def __init__(self, executor: Executor, history: RunHistory | None = None) -> None:
        self.executor = executor
        self.history = history
        self.open = 0  # calls that are in the executor's hands
        self.wanted = 0  # new calls in all, made or not
        self._batches: set[Batch] = set()  # those of the open calls
        self._unattended: dict[Any, list[Batch]] = {}  # those for which no walk waits, by key
        self._answered = False

    def finish(self, walkers: Sequence[Walker], deadline: Deadline) -> Steps[None]:
        """Let walks go on side by side. Only their costs decide what they do, and not when."""
        queue = self.executor.queue
        self._answered = False
        try:
            while walkers := [walker for walker in walkers if walker.advance() is None]:
                if queue and self._answered and deadline.expired():
                    self._close(queue.pop(), [])
                else:
                    yield Wanted(self.executor, deadline)
        except BaseException:
            self.executor.stop()
            queue.clear()
            for batch in list(self._batches):
                self._close(batch, [])
            raise

    def want(self, walker: Walker, solutions: Any) -> None:
        """Add an answer for each of the solutions."""
        if self.history is not None and not self.executor.is_outside:
            self.history.check()
        solutions = self.executor.objective.canonical(solutions)
        count = len(solutions)
        places = range(len(walker.answers), len(walker.answers) + count)
        walker.answers += [math.inf] * count
        walker.made += count
        slots = [NO_SLOT] * count if walker.cache is None else walker.cache.claim(solutions)
        batch = Batch(solutions, walker.number, self.record, walker, places, slots)
        history = walker.history
        if history is not None and (min(slots) < NO_SLOT or history.unclaimed or self._unattended):
            batch = batch.part([i for i in range(count) if not self._is_met(batch, i, history)])
        count = len(batch.slots)
        self.wanted += count
        if history is not None and history.calls + self.open + count > walker.limit:
            batch = self._affordable(batch, int(walker.limit) - history.calls - self.open)
        if not batch.slots:
            return
        walker.missing += len(batch.slots)
        if not self.executor.is_serial:
            self._open(batch)
        self.executor.take(batch)

    def record(self, batches: list[Batch], replies: list[Reply]) -> None:
        """Take the replies to the first calls of these batches or, if the disk is full, none."""
        costs = self.executor.objective.costs(replies)
        if self.history is not None and replies:
            self._enter(self.history, batches, replies, costs)
        self._answered = True
        for batch in batches:
            self._close(batch, costs)
            del costs[: len(batch.slots)]

    def told(self, batches: list[Batch | None], records: list[Record]) -> None:
        """The same for the user's own calls, each with its batch if it was asked for."""
        assert self.history is not None
        for batch, record in zip(batches, self.history.enter_told(records), strict=True):
            if batch is None or batch.walker is None:
                self.history.hold(record)
            if batch is not None:
                self._close(batch, self._answer(record, self.history) if batch.walker else [])
        self._answered = True

    def _answer(self, record: Record, history: RunHistory) -> list[float]:
        """For the walk that asked. If the user measured something else, that arrives later."""
        objective = history.objective
        pair = map(history.log.unpacked, (record.asked, record.genotype))
        if record.asked and (record.outside is not None or not objective.are_near(*pair)):
            history.hold(record._replace(asked=b""))
            return []
        return objective.costs([record.measured])

    def withdrawn(self, batch: Batch, is_affordable: bool) -> bool:
        """Close a queued call if the user has made it unasked, or has used the budget up."""
        history = self.history
        assert history is not None
        key = self._key(batch, 0)
        record = history.claim(key) if key in history.unclaimed else None
        if record is None and is_affordable:
            return False
        self._close(batch, [] if record is None else self._answer(record, history))
        return True

    def reopen(self, solution: Any, walk: int) -> Batch:
        """A call that was given out before a restart."""
        batch = Batch(solution[None], walk, self.record, None, [0], [NO_SLOT])
        self._open(batch)
        self.give_up(batch)
        return batch

    def give_up(self, batch: Batch) -> None:
        """Go on without the reply to this one call, which may still come."""
        _tell(batch, [])
        batch.walker = None
        self._unattended.setdefault(self._key(batch, 0), []).append(batch)

    def _is_met(self, batch: Batch, i: int, history: RunHistory) -> bool:
        """Whether a solution needs no new call, as one has been made or is under way."""
        walker, place, slot = batch.walker, batch.places[i], batch.slots[i]
        if slot < NO_SLOT:
            walker.made -= walker.cache.is_old(-2 - slot)
            walker.awaited.append((place, -2 - slot, history.log.packed(batch.solutions[i])))
            return True
        key = self._key(batch, i)
        if history.unclaimed and (record := history.claim(key)) is not None:
            walker.missing += 1
            _tell(batch.part([i]), self._answer(record, history))
            return True
        if key not in self._unattended:
            return False
        late = self._unattended[key][0]
        self._attend(late)
        late.walker, late.places, late.slots = walker, [place], [slot]
        walker.missing += 1
        return True

    def _affordable(self, batch: Batch, calls: int) -> Batch:
        """Unclaimed replies and other open calls have taken the budget. That ends the walk."""
        walker = batch.walker
        walker.calls = walker.made
        refused = batch.part(range(max(0, calls), len(batch.slots)))
        walker.missing += len(refused.slots)
        _tell(refused, [])
        return batch.part(range(calls))

    def _enter(
        self, history: RunHistory, batches: list[Batch], replies: list[Reply], costs: list[float]
    ) -> None:
        walks: list[int] = []
        late = []
        for batch in batches:
            if batch.walker is None:
                late.append(len(walks))
            walks += [batch.walk] * len(batch.slots)
        solutions = joined(batches)
        if len(replies) < len(walks):
            solutions, walks = solutions[: len(replies)], walks[: len(replies)]
        try:
            history.enter(solutions, walks, replies, costs, late)
        except BaseException:
            if self.executor.is_serial:  # or another thread would wait for it
                _tell(batches[0], [])
            raise

    def _open(self, batch: Batch) -> None:
        self._batches.add(batch)
        self.open += len(batch.slots)

    def _close(self, batch: Batch, costs: list[float]) -> None:
        if batch in self._batches:
            self._batches.remove(batch)
            self.open -= len(batch.slots)
        if batch.walker is None:
            self._attend(batch)
        _tell(batch, costs)

    def _attend(self, batch: Batch) -> None:
        key = self._key(batch, 0)
        self._unattended[key].remove(batch)
        if not self._unattended[key]:
            del self._unattended[key]

    def _key(self, batch: Batch, i: int) -> Any:
        assert self.history is not None
        return self.history.key(self.history.log.packed(batch.solutions[i]), batch.walk)


def _tell(batch: Batch, costs: list[float]) -> None:
    """Give a batch's walk and the cache the costs of its first solutions. The others get none."""
    walker = batch.walker
    if walker is None:
        return
    told = min(len(costs), len(batch.slots))
    for i in range(told):
        walker.answers[batch.places[i]] = costs[i]
    walker.missing -= len(batch.slots)
    if walker.cache is not None:
        walker.cache.note(batch.slots, costs)
    walker.count(told)
