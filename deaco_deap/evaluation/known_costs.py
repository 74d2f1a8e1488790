"""The costs of solutions, in a hash table that kernels and threads share.

A solution is known by a 64-bit hash. Whoever is about to cost one first *claims* its slot, so that
no other thread does. A *round* is one generation's walks. A search sees only the costs of earlier
rounds, so the order in which walks take place cannot change a run.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler.intrinsics import call_address, compare_and_swap
from ..compiler.kernels import i64, inline, inner, kernel_with_gil
from ..core.checks import Array

NO_SLOT = -1
RELEASED = -1  # the round of a slot whose call has failed
# How a kernel came by a cost, or why it has none:
OLD, FRESH, CALLED, AWAITED, FAILED = range(5)

_PROBES = 1024
_SLOT = np.dtype([("key", "i8"), ("round", "i8"), ("cost", "f8"), ("amount", "f8")])


class KnownCosts(NamedTuple):
    keys: Array  # 0 in a free slot
    rounds: Array  # in which each was claimed
    costs: Array  # to minimise; NaN until the call has ended
    amounts: Array  # of violation
    now: Array  # its one entry is the round under way, from 1

    @classmethod
    def empty(cls, slots: int, now: int = 1) -> "KnownCosts":
        """``slots`` is a power of two. A table of two takes no entry."""
        table = np.zeros(slots, _SLOT)  # so that a slot's fields share a line of the cache
        table["cost"] = np.nan
        return cls(table["key"], table["round"], table["cost"], table["amount"], np.array([now]))


class KernelBatch(NamedTuple):
    """The proposals that a kernel costs between two returns to Python."""

    costs: Array
    sources: Array  # OLD, FRESH and so on
    solutions: Array  # a row for each, which is filled if the function was called

    @classmethod
    def empty(cls, size: int, length: int) -> "KernelBatch":
        return cls(np.empty(size), np.empty(size, np.int64), np.empty((size, length), np.int64))


@kernel_with_gil
def find(keys: Array, solution: Array) -> int:
    """A solution's slot, if it has one."""
    return _slot(keys, _key(solution))


@kernel_with_gil
def claim(keys: Array, rounds: Array, now: int, solutions: Array, slots: Array) -> int:
    """A new slot for each row, or NO_SLOT if none is free. If it has one: ``-2 - slot``.

    Also returns the last of them.
    """
    slot = NO_SLOT
    for i in range(len(solutions)):
        slot = slots[i] = _claim(keys, rounds, now, _key(solutions[i]))
    return slot


@kernel_with_gil
def place(keys: Array, rounds: Array, given: Array, slots: Array) -> None:
    """Find a slot for each of the given keys."""
    for i in range(len(given)):
        slots[i] = _claim(keys, rounds, 1, given[i])


@inline
def look_up(known: KnownCosts, solution: Array) -> float:
    """The cost of a solution from an earlier round. NaN if there is none, or it is a violation."""
    slot = _slot(known.keys, _key(solution))
    if slot == NO_SLOT or not 0 < known.rounds[slot] < known.now[0] or known.amounts[slot] > 0:
        return np.nan
    return float(known.costs[slot])


@inline
def cost_into(
    batch: KernelBatch, at: int, known: KnownCosts, address: int, solution: Array
) -> bool:
    """Get a cost from the table or from a compiled function. Returns whether there is one.

    That function gives NaN for a call that has failed, and minus infinity for an error.
    """
    slot = _claim(known.keys, known.rounds, known.now[0], _key(solution))
    if slot < NO_SLOT:
        slot = -2 - slot
        cost = known.costs[slot]
        source = OLD if 0 < known.rounds[slot] < known.now[0] else FRESH
        batch.sources[at] = AWAITED if math.isnan(cost) else source
    else:
        cost = call_address(address, solution)
        batch.sources[at] = CALLED if cost > -np.inf else FAILED
        for i in range(len(solution)):
            batch.solutions[at, i] = solution[i]
        if slot != NO_SLOT:
            if cost > -np.inf:
                known.costs[slot] = cost
            else:
                known.rounds[slot] = RELEASED
    batch.costs[at] = cost
    return bool(cost > -np.inf)


@inner
def _claim(keys: Array, rounds: Array, now: int, key: int) -> int:
    first = _first_slot(key)
    for step in range(min(_PROBES, len(keys) - 2)):
        slot = (first + step) & (len(keys) - 1)
        found = keys[slot] or compare_and_swap(keys, slot, 0, key)
        if found == 0:
            rounds[slot] = now
            return slot
        if found == key:
            released = rounds[slot] == RELEASED
            mine = released and compare_and_swap(rounds, slot, RELEASED, now) == RELEASED
            return slot if mine else -2 - slot
    return NO_SLOT


@inline
def _slot(keys: Array, key: int) -> int:
    first = _first_slot(key)
    for step in range(min(_PROBES, len(keys) - 2)):
        slot = (first + step) & (len(keys) - 1)
        if keys[slot] == key:
            return slot
        if keys[slot] == 0:
            break
    return NO_SLOT


@inline
def _key(solution: Array) -> int:
    key = np.uint64(1)
    for value in solution:
        key = (key + np.uint64(value)) * np.uint64(0xBF58476D1CE4E5B9)
        key ^= key >> np.uint64(31)
        key *= np.uint64(0x94D049BB133111EB)  # or the signs of two floats could cancel
        key ^= key >> np.uint64(29)
    return i64(key) or 1


@inline
def _first_slot(key: int) -> int:
    return i64(np.uint64(key) >> np.uint64(32))


NOTHING = KnownCosts.empty(2)


def compile_kernels() -> None:
    codes = np.zeros(1, np.int64)
    find(NOTHING.keys, codes)
    claim(NOTHING.keys, NOTHING.rounds, 1, codes[None], codes.copy())
    place(NOTHING.keys, NOTHING.rounds, codes, codes.copy())
