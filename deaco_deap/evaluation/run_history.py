"""The record of a run's calls."""

import math
import threading
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

from ..core.checks import Array
from ..core.errors import InputError
from .call_log import CallLog, CallTable
from .failures import Failures
from .objective import Objective
from .record import CallState, Record, Reply


class Costed(NamedTuple):
    solution: Any
    value: float  # in the function's own sign


class Writer(Protocol):
    """The journal."""

    def write(self, records: list[Record]) -> None: ...


class RunHistory:
    """Enters each outcome in the log and the journal as it arrives.

    An outcome is *unclaimed* while no walk has been told it: it is from the journal of a run that
    broke off, or it came late. A walk that proposes its solution then gets it without a call.
    """

    journal: Writer | None = None
    lacks_violations = False  # whether the earlier calls do not say if they were feasible
    is_literal = True  # whether each walk got the costs of its very solutions

    def __init__(self, objective: Objective, log: CallLog) -> None:
        self.objective = objective
        self.log = log
        self.generation = 0
        self.calls = 0  # that have ended
        self.best: Costed | None = None
        self.failures = Failures()
        self.unclaimed: dict[Any, deque[Record]] = {}
        self.replaying = False  # whether the run is retracing its journal, and has yet to catch up
        self._least = math.inf
        self._table: tuple[Any, CallTable] | None = None  # the last one, by its key
        self._lock = threading.Lock()

    def enter(
        self,
        solutions: Array,
        walks: list[int],
        replies: list[Reply],
        costs: list[float],
        unclaimed: Sequence[int] = (),
    ) -> None:
        """All these calls or, if the journal cannot take them, none."""
        log = self.log
        with self._lock:
            first = self.calls + 1
            if self.journal is not None or unclaimed:
                calls = enumerate(zip(walks, solutions, replies, strict=True), first)
                records = [
                    Record(number, self.generation, walk, log.packed(one), log.measurement(reply))
                    for number, (walk, one, reply) in calls
                ]
                if self.journal is not None:
                    self.journal.write(records)
                for i in unclaimed:
                    self.hold(records[i])
            log.extend(first, self.generation, walks, log.packed(solutions), replies)
            self.calls += len(replies)
            for reply in replies if math.inf in costs else replies[:1]:
                self.failures.note(reply)
            if (least := min(costs)) < self._least:
                self._rank(solutions[costs.index(least)].copy(), least)

    def enter_told(self, records: list[Record]) -> list[Record]:
        """The same for the user's own calls. Returns them with their numbers."""
        numbered = enumerate(records, self.calls + 1)
        records = [one._replace(number=n, generation=self.generation) for n, one in numbered]
        if self.journal is not None:
            self.journal.write(records)
        for record in records:
            self._add(record)
        return records

    def take_in(self, earlier: list[Record]) -> None:
        """Calls from before this run, which neither count nor go into its journal."""
        for number, record in enumerate(earlier, -len(earlier)):
            self._add(record._replace(number=number))

    def check(self) -> None:
        """Refuse to go on with a run that can have no true result."""
        self.failures.check()
        if self.lacks_violations and self.log.constraints:
            raise InputError(
                "the function has constraints, but history= has no column 'violation': add one, "
                "with the sum of each row's constraints that are above 0"
            )

    def restore(self, records: Iterable[Record], spent: int) -> None:
        """Take in a journal, of which the checkpoint has seen the first ``spent`` calls."""
        self.calls = spent
        for record in records:
            self._add(record)
            if record.number > spent:
                self.hold(record)
        self.replaying = bool(self.unclaimed)

    def table(self, most: int, until: int) -> CallTable:
        """See :meth:`CallLog.latest`. A round's walks share it, and must not change it."""
        with self._lock:
            key = most, until, len(self.log.constraints), min(until, self.calls)
            if self._table is None or key != self._table[0]:
                self._table = key, self.log.table(self.log.latest(most, until))
            return self._table[1]

    def recorded(self, solution: Array) -> Record | None:
        """The last call of this solution that has not failed, if the log has one."""
        with self._lock:
            rows = self.log.rows_of(self.log.packed(self.objective.canonical(solution)))
            calls = map(self.log.record, rows)
            return next((call for call in calls if call.state is CallState.DONE), None)

    def broken(self, genotype: bytes) -> dict[Any, float]:
        with self._lock:
            return self.log.broken(genotype)

    def key(self, packed: bytes, walk: int) -> Any:
        """What tells calls apart. Two walks each get their own outcome of a noisy function."""
        return (packed, walk) if self.objective.noisy else packed

    def claim(self, key: Any) -> Record | None:
        """An unclaimed call of this key, if there is one."""
        with self._lock:
            records = self.unclaimed.get(key)
            if not records:
                self.replaying = False
                return None
            if len(records) == 1:
                del self.unclaimed[key]
                self.replaying &= bool(self.unclaimed)
            return records.popleft()

    def leftovers(self) -> list[Record]:
        """Give up all that is unclaimed, unless the run is still retracing its journal."""
        if self.replaying:
            return []
        records = [record for own in self.unclaimed.values() for record in own]
        self.unclaimed = {}
        return records

    def hold(self, record: Record) -> None:
        """Keep an outcome for the walk that proposes its solution."""
        packed = record.asked or (record.genotype if record.outside is None else b"")
        self.unclaimed.setdefault(self.key(packed, record.walk), deque()).append(record)

    def _add(self, record: Record) -> None:
        self.log.add(record)
        self.calls = max(self.calls, record.number)
        self.is_literal &= not record.asked
        self.failures.note(record.measured, is_own=record.number > 0)
        (cost,) = self.objective.costs([record.measured])
        if cost < self._least and record.outside is None:
            self._rank(self.log.unpacked(record.genotype), cost)

    def _rank(self, solution: Array, cost: float) -> None:
        self._least = cost
        self.best = Costed(solution, cost if self.objective.sign > 0 else -cost)
