"""A run's cache of costs, by which no solution is costed twice."""

import math
import time

import numpy as np

from ..core.checks import Array
from ..core.deadline import Deadline
from .costs import ObjectiveValues, values_of
from .known_costs import NO_SLOT, RELEASED, KnownCosts, claim, claim_rows, find, place
from .violation import Violation

MOST = 1_000_000  # solutions; beyond that, the older half is forgotten

_LEAST_ROOM, _MOST_ROOM = 8192, 350_000  # for the calls of one round
_SLOTS_AN_ENTRY = 1.5  # at least
_PAUSE = 1e-4  # seconds between looks at a call that another thread is making


class Cache:
    """Its costs are to be minimised. The table changes its size only between rounds."""

    def __init__(self, objectives: int = 0) -> None:
        """:param objectives: Their number, if there are several."""
        self.table = KnownCosts.empty(2)
        self._values = np.empty((2, objectives))  # those of each slot's `ObjectiveValues`
        self.now = 1
        self._count = 0  # of its entries, at most
        self._violations: dict[int, Violation] = {}  # this round's, which name their constraints

    def make_room(self, calls: int) -> None:
        """For a round of about so many calls."""
        wanted = self._count + min(max(calls, _LEAST_ROOM), _MOST_ROOM)
        if _SLOTS_AN_ENTRY * wanted > len(self.table.keys):
            self._fill(self.entries(), wanted)

    def end_round(self, calls: int) -> None:
        self.now = self.table.now[0] = self.now + 1
        self._count += calls
        self._violations = {}
        if self._count > MOST:
            entries = self.entries()
            newer = entries[1] >= np.median(entries[1])
            self._fill([column[newer] for column in entries], self._count)

    def holds(self, solutions: float) -> bool:
        """Whether it has the costs of so many solutions."""
        return self._count >= solutions and len(self.entries()[0]) >= solutions

    def claim(self, solution: Array) -> int:
        """See :func:`claim`. A new slot must be given to :meth:`note` or :meth:`release`."""
        return claim(self.table.keys, self.table.rounds, self.now, solution)

    def claim_rows(self, solutions: Array) -> Array:
        slots = np.empty(len(solutions), np.int64)
        claim_rows(self.table.keys, self.table.rounds, self.now, solutions, slots)
        return slots

    def note(self, slot: int, cost: float) -> None:
        if slot == NO_SLOT:
            return
        if self._values.size:
            self._values[slot] = values_of(cost) or math.nan
        if type(cost) is Violation:
            self._violations[slot] = cost
            self.table.amounts[slot] = cost.amount
            cost = math.inf if math.isnan(cost.cost) else cost.cost
        self.table.costs[slot] = cost  # last, as it tells other threads that the call has ended

    def release(self, slot: int) -> None:
        if slot != NO_SLOT:
            self.table.rounds[slot] = RELEASED

    def add(self, solution: Array, cost: float) -> None:
        self.note(max(NO_SLOT, self.claim(solution)), cost)

    def find(self, solution: Array) -> int:
        """The slot with a solution's cost, or NO_SLOT."""
        slot = find(self.table.keys, solution)
        return NO_SLOT if slot == NO_SLOT or math.isnan(self.table.costs[slot]) else slot

    def is_old(self, slot: int) -> bool:
        """Whether it is from an earlier round."""
        return slot != NO_SLOT and bool(0 < self.table.rounds[slot] < self.now)

    def knows(self, solution: Array) -> bool:
        """Whether an earlier round has costed this solution."""
        return self.is_old(self.find(solution))

    def cost(self, slot: int) -> float:
        cost = float(self.table.costs[slot])
        amount = float(self.table.amounts[slot])
        if self._values.size and cost < math.inf:
            cost = ObjectiveValues(self._values[slot].tolist())
        if not amount:
            return cost
        return self._violations.get(slot) or Violation(math.inf, cost, {"sum": amount})

    def awaited(self, slot: int, deadline: Deadline) -> float | None:
        """The cost in another's slot, once it is there. ``None`` if that call has failed."""
        while math.isnan(self.table.costs[slot]):
            if self.table.rounds[slot] == RELEASED:
                return None
            if deadline.expired():
                return math.inf
            time.sleep(_PAUSE)
        return self.cost(slot)

    def entries(self) -> list[Array]:
        """The keys, rounds, costs, violations and objectives' values of all earlier rounds."""
        table = self.table
        old = (table.rounds > 0) & (table.rounds < self.now) & ~np.isnan(table.costs)
        return [column[old] for column in (*table[:4], self._values)]

    def restore(self, entries: list[Array]) -> None:
        self.now = int(entries[1].max(initial=0)) + 1
        self._fill(entries, len(entries[0]) + _LEAST_ROOM)

    def _fill(self, entries: list[Array], room: int) -> None:
        table = KnownCosts.empty(2 ** math.ceil(math.log2(_SLOTS_AN_ENTRY * room)), self.now)
        keys = np.array(entries[0], np.int64)
        slots = np.empty(len(keys), np.int64)
        place(table.keys, table.rounds, keys, slots)
        self._values = np.empty((len(table.keys), self._values.shape[1]))
        for column, values in zip((*table[1:4], self._values), entries[1:], strict=True):
            column[slots[slots >= 0]] = values[slots >= 0]
        self.table = table
        self._count = len(keys)
