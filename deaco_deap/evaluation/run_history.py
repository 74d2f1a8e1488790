"""The record of a run's calls."""

import math
import threading
from collections import deque
from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..core.checks import Array
from .history import CallLog, Record
from .objective import Objective


class Costed(NamedTuple):
    solution: Any
    value: float  # in the function's own sign


class Writer(Protocol):
    """The journal."""

    def told(self, entries: list[Record]) -> None: ...

    def asked(self, calls: list[tuple[int, bytes]]) -> None: ...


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

    def enter(self, solution: Array, value: float, walk: int) -> None:
        self.enter_all([(solution, value, walk)])

    def enter_all(self, outcomes: list[tuple[Array, float, int]]) -> list[Record]:
        """Each solution, value and walk or, if the journal cannot take them, none."""
        log = self.log
        with self._lock:
            entries = [
                tuple.__new__(Record, (number, self.generation, walk, log.packed(solution), value))
                for number, (solution, value, walk) in enumerate(outcomes, self.calls + 1)
            ]
            if self.journal is not None:
                self.journal.told(entries)
            self.calls += len(entries)
            for entry in entries:
                log.add(*entry)
                self._rank(entry.packed, entry.value)
        return entries

    def enter_many(self, solutions: Array, values: Array, walk: int | Array) -> None:
        """Calls that were made in bulk, which are too many for a journal."""
        if not len(values):
            return
        best = int(np.argmin(self.objective.sign * values))
        with self._lock:
            self.log.add_many(self.calls + 1, self.generation, walk, solutions, values)
            self.calls += len(values)
            self._rank(self.log.packed(solutions[best]), float(values[best]))

    def restore(self, entries: Iterable[Record], spent: int) -> None:
        """Take in a journal, of which the checkpoint has seen the first ``spent`` calls."""
        self.calls = spent
        for entry in entries:
            self.log.add(*entry)
            self._rank(entry.packed, entry.value)
            self.calls = max(self.calls, entry.number)
            if entry.number > spent:
                self.hold(entry)
        self.replaying = bool(self.unclaimed)

    def key(self, packed: bytes, walk: int) -> Any:
        """What tells calls apart. Two walks each get their own outcome of a noisy function."""
        return (packed, walk) if self.objective.noisy else packed

    def hold(self, entry: Record) -> None:
        self.unclaimed.setdefault(self.key(entry.packed, entry.walk), deque()).append(entry)

    def claim(self, solution: Array, walk: int) -> float | None:
        """An unclaimed value of this solution, if there is one."""
        key = self.key(self.log.packed(solution), walk)
        with self._lock:
            entries = self.unclaimed.get(key)
            if not entries:
                self.replaying = False
                return None
            if len(entries) == 1:
                del self.unclaimed[key]
                self.replaying &= bool(self.unclaimed)
            return entries.popleft().value

    def leftovers(self) -> list[Record]:
        """Give up all that is unclaimed, unless the run is still retracing its journal."""
        if self.replaying:
            return []
        entries = [entry for entries in self.unclaimed.values() for entry in entries]
        self.unclaimed = {}
        return entries

    def _rank(self, packed: bytes, value: float) -> None:
        cost = self.objective.sign * value
        if cost < self._least:
            self._least = cost
            self.best = Costed(self.log.unpacked(packed), value)
