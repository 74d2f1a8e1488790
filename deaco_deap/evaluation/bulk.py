"""The dispatcher's short way for arrays of solutions and a vectorised function in this process.

It has the outcome of the long way, but makes no object for each call.
"""

import numpy as np

from ..core.checks import Array
from .cache import Cache
from .known_costs import NO_SLOT
from .run_history import RunHistory
from .violation import Violation


class Bulk:
    def __init__(self, history: RunHistory, cache: Cache) -> None:
        self._history = history
        self._cache = cache

    def costs(self, solutions: Array, walks: Array) -> tuple[list[float], list[bool], list[bool]]:
        """Each row's cost, whether it is new in this round, and whether it took a call."""
        cache = self._cache
        slots = cache.claim_rows(solutions)
        called = slots >= NO_SLOT
        fresh = called.copy()
        costs = self._called(solutions[called], walks[called], slots[called])
        for at in np.flatnonzero(~called).tolist():
            slot = -2 - int(slots[at])
            costs.insert(at, cache.cost(slot))
            fresh[at] = not cache.is_old(slot)
        return costs, fresh.tolist(), called.tolist()

    def _called(self, solutions: Array, walks: Array, slots: Array) -> list[float]:
        objective = self._history.objective
        values: list[float] = []
        try:
            if len(solutions):
                values.extend(objective.values_of_rows(solutions))
        finally:  # the values before a faulty one are kept
            for slot in slots[len(values) :].tolist():
                self._cache.release(slot)
            costs = self._entered(solutions, walks, slots, values)
        return costs

    def _entered(
        self, solutions: Array, walks: Array, slots: Array, values: list[float]
    ) -> list[float]:
        history = self._history
        if len(values) == len(slots) and Violation not in map(type, values):
            array = np.array(values)
            history.enter_many(solutions, array, walks)
            array *= history.objective.sign
            self._cache.table.costs[slots[slots != NO_SLOT]] = array[slots != NO_SLOT]
            return list(array.tolist())
        costs = list(map(history.objective.cost_of, values))
        for at, value in enumerate(values):
            history.enter(solutions[at], value, int(walks[at]))
            self._cache.note(int(slots[at]), costs[at])
        return costs
