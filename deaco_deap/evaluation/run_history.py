"""The record of a run's calls."""

import math
import threading
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

from ..core.checks import Array
from .call_log import CallLog, CallTable
from .objective import Objective
from .record import Measurement, Record, Reply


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

    def __init__(self, objective: Objective, log: CallLog) -> None:
        self.objective = objective
        self.log = log
        self.generation = 0
        self.calls = 0  # that have ended
        self.best: Costed | None = None
        self.unclaimed: dict[Any, deque[Record]] = {}
        self.replaying = False  # whether the run is retracing its journal, and has yet to catch up
        self._least = math.inf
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
                    self._hold(records[i])
            log.extend(first, self.generation, walks, log.packed(solutions), replies)
            self.calls += len(replies)
            if (least := min(costs)) < self._least:
                self._rank(solutions[costs.index(least)].copy(), least)

    def restore(self, records: Iterable[Record], spent: int) -> None:
        """Take in a journal, of which the checkpoint has seen the first ``spent`` calls."""
        self.calls = spent
        for record in records:
            number, generation, walk, genotype, measured = record
            self.log.extend(number, generation, [walk], genotype, [measured])
            if (cost := self.objective.costs([measured])[0]) < self._least:
                self._rank(self.log.unpacked(genotype), cost)
            self.calls = max(self.calls, number)
            if number > spent:
                self._hold(record)
        self.replaying = bool(self.unclaimed)

    def table(self, most: int, until: int) -> CallTable:
        """See :meth:`CallLog.latest`."""
        with self._lock:
            return self.log.table(self.log.latest(most, until))

    def measured(self, solution: Array) -> Measurement | None:
        """What the last call of this solution gave, if the log has it."""
        with self._lock:
            row = self.log.row_of(self.log.packed(solution))
            return None if row is None else self.log.record(row).measured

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

    def _hold(self, record: Record) -> None:
        self.unclaimed.setdefault(self.key(record.genotype, record.walk), deque()).append(record)

    def _rank(self, solution: Array, cost: float) -> None:
        self._least = cost
        self.best = Costed(solution, cost if self.objective.sign > 0 else -cost)
