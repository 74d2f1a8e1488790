"""A run's cache of costs, by which no solution is costed twice."""

import math

import numpy as np

from ..core.checks import Array
from .costs import ObjectiveValues, values_of
from .known_costs import NO_SLOT, RELEASED, KnownCosts, claim, find, place
from .violation import SUM, Violation

MOST = 1_000_000  # solutions; beyond that, the older half is forgotten

_LEAST_ROOM, _MOST_ROOM = 8192, 350_000  # for the calls of one round
_SLOTS_AN_ENTRY = 1.5  # at least
_UNREAD = np.empty(1, np.int64)


class Cache:
    """Its costs are to be minimised. The table changes its size only between rounds."""

    def __init__(self, objectives: int = 0) -> None:
        """:param objectives: Their number, if there are several."""
        self.table = KnownCosts.empty(2)
        self._values = np.empty((2, objectives))  # those of each slot's `ObjectiveValues`
        self.now = 1
        self._count = 0  # of its entries, at most

    def make_room(self, calls: int) -> None:
        """For a round of about so many calls."""
        wanted = self._count + min(max(calls, _LEAST_ROOM), _MOST_ROOM)
        if _SLOTS_AN_ENTRY * wanted > len(self.table.keys):
            self._fill(self.entries(), wanted)

    def end_round(self, calls: int) -> None:
        self.now = self.table.now[0] = self.now + 1
        self._count += calls
        if self._count > MOST:
            entries = self.entries()
            newer = entries[1] >= np.median(entries[1])
            self._fill([column[newer] for column in entries], self._count)

    def holds(self, solutions: float) -> bool:
        """Whether it has the costs of so many solutions."""
        return self._count >= solutions and len(self.entries()[0]) >= solutions

    def claim(self, solutions: Array) -> list[int]:
        """See :func:`claim`. Each new slot must be given to :meth:`note`."""
        keys, rounds = self.table.keys, self.table.rounds
        if len(solutions) == 1:
            return [claim(keys, rounds, self.now, solutions, _UNREAD)]
        slots = np.empty(len(solutions), np.int64)
        claim(keys, rounds, self.now, solutions, slots)
        return list(slots.tolist())

    def note(self, slots: list[int], costs: list[float]) -> None:
        """Slots that are left without a cost are released."""
        table = self.table
        for i, slot in enumerate(slots):
            if slot <= NO_SLOT:
                continue
            if i >= len(costs):
                table.rounds[slot] = RELEASED
                continue
            cost = costs[i]
            if self._values.size:
                self._values[slot] = values_of(cost) or math.nan
            if type(cost) is Violation:
                table.amounts[slot] = cost.amount
                cost = math.inf if math.isnan(cost.cost) else cost.cost
            table.costs[slot] = cost  # last, as it tells other threads that the call has ended

    def is_old(self, slot: int) -> bool:
        """Whether it is from an earlier round."""
        return slot != NO_SLOT and bool(0 < self.table.rounds[slot] < self.now)

    def knows(self, solution: Array) -> bool:
        """Whether an earlier round has costed this solution."""
        slot = find(self.table.keys, solution)
        return self.is_old(slot) and not math.isnan(self.table.costs[slot])

    def settled(self, slot: int) -> float | None:
        """A slot's cost, or infinity if its call was given up. ``None`` while that is under way."""
        if math.isnan(self.table.costs[slot]):
            return None if self.table.rounds[slot] in (0, self.now) else math.inf
        cost = float(self.table.costs[slot])
        amount = float(self.table.amounts[slot])
        if self._values.size and cost < math.inf:
            cost = ObjectiveValues(self._values[slot].tolist())
        return Violation(math.inf, cost, {SUM: amount}) if amount else cost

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
