"""The dispatcher's short way for arrays of solutions and a vectorised function in this process.

It has the outcome of the long way, but makes no object for each call.
"""

import numpy as np

from ..checks import Array
from ..violation import Violation
from .known_costs import NO_SLOT
from .ledger import Ledger
from .memory import Memory


class Bulk:
    def __init__(self, ledger: Ledger, memory: Memory) -> None:
        self._ledger = ledger
        self._memory = memory

    def costs(self, solutions: Array, walks: Array) -> tuple[list[float], list[bool], list[bool]]:
        """Each row's cost, whether it is new in this round, and whether it took a call."""
        memory = self._memory
        slots = memory.claim_rows(solutions)
        called = slots >= NO_SLOT
        fresh = called.copy()
        costs = self._called(solutions[called], walks[called], slots[called])
        for at in np.flatnonzero(~called).tolist():
            slot = -2 - int(slots[at])
            costs.insert(at, memory.cost(slot))
            fresh[at] = not memory.is_old(slot)
        return costs, fresh.tolist(), called.tolist()

    def _called(self, solutions: Array, walks: Array, slots: Array) -> list[float]:
        objective = self._ledger.objective
        values: list[float] = []
        try:
            if len(solutions):
                values.extend(objective.values_of_rows(solutions))
        finally:  # the values before a faulty one are kept
            for slot in slots[len(values) :].tolist():
                self._memory.release(slot)
            costs = self._entered(solutions, walks, slots, values)
        return costs

    def _entered(
        self, solutions: Array, walks: Array, slots: Array, values: list[float]
    ) -> list[float]:
        ledger = self._ledger
        if len(values) == len(slots) and Violation not in map(type, values):
            array = np.array(values)
            ledger.enter_many(solutions, array, walks)
            array *= ledger.objective.sign
            self._memory.table.costs[slots[slots != NO_SLOT]] = array[slots != NO_SLOT]
            return list(array.tolist())
        costs = list(map(ledger.objective.cost_of, values))
        for at, value in enumerate(values):
            ledger.enter(solutions[at], value, int(walks[at]))
            self._memory.note(int(slots[at]), costs[at])
        return costs
