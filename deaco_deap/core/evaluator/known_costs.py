"""The costs of recent solutions, in a hash table that kernels can read."""

import math
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..kernels import i64, inline, kernel_with_gil
from ..violation import Violation

SLOTS = 8192  # a power of two


class KnownCosts(NamedTuple):
    """A solution takes the slot that its key's last bits name, and evicts what was there.

    One that breaks constraints is there with the cost NaN, as one number cannot stand for it.
    """

    keys: Array
    costs: Array

    @classmethod
    def empty(cls) -> "KnownCosts":
        return cls(np.zeros(SLOTS, np.int64), np.zeros(SLOTS))

    def copy(self) -> "KnownCosts":
        return KnownCosts(self.keys.copy(), self.costs.copy())

    def with_news(self, copies: list["KnownCosts"]) -> "KnownCosts":
        """A new table, with all that was added to these copies of it."""
        merged = self.copy()
        for copy in copies:
            _take_news(self.keys, *copy, *merged)
        return merged

    def add(self, solution: Array, cost: float) -> None:
        note(self.keys, self.costs, solution, math.nan if type(cost) is Violation else cost)


@kernel_with_gil
def has(keys: Array, solution: Array) -> bool:
    key = _key(solution)
    return bool(keys[key & (len(keys) - 1)] == key)


@inline
def look_up(known: KnownCosts, solution: Array) -> float:
    """The cost of a solution, or NaN."""
    key = _key(solution)
    slot = key & (len(known.keys) - 1)
    return float(known.costs[slot]) if known.keys[slot] == key else np.nan


@kernel_with_gil
def note(keys: Array, costs: Array, solution: Array, cost: float) -> None:
    key = _key(solution)
    slot = key & (len(keys) - 1)
    keys[slot] = key
    costs[slot] = cost


@inline
def _key(solution: Array) -> int:
    key = np.uint64(1)
    for value in solution:
        key = (key + np.uint64(value)) * np.uint64(0xBF58476D1CE4E5B9)
        key ^= key >> np.uint64(31)
    return i64(key)


@kernel_with_gil
def _take_news(before: Array, keys: Array, costs: Array, all_keys: Array, all_costs: Array) -> None:
    for slot in range(min(len(before), len(keys))):
        if keys[slot] != before[slot]:
            all_keys[slot] = keys[slot]
            all_costs[slot] = costs[slot]


def compile_kernels() -> None:
    known = KnownCosts.empty()
    note(*known, np.zeros(1, np.int64), 0.0)
    has(known.keys, np.zeros(1, np.int64))
    known.with_news([known])
