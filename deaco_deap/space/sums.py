"""Counting and numbering the ways in which whole numbers can have a given sum."""

from dataclasses import dataclass

import numpy as np

from ..core.checks import Array

_MOST_CELLS = 4_000_000
_MOST_WAYS = 2**40  # beyond what any run tries in turn, and exact in sums of floats


@dataclass(frozen=True)
class Sums:
    """Number i is from 0 to ``options[i] - 1``."""

    options: Array
    total: int
    ways: Array  # entry (i, s): for the numbers from i on to sum to s
    count: int
    mirrored: bool  # whether it counts down from the highest numbers, whose sum is nearer

    def at(self, number: int) -> Array:
        found = np.zeros(len(self.options), np.int64)
        left = self.total
        for i, options in enumerate(self.options.tolist()):
            running = np.cumsum(self.ways[i + 1, left::-1][:options])
            found[i] = np.searchsorted(running, number, "right")
            number -= int(running[found[i] - 1]) if found[i] else 0
            left -= found[i]
        return self.options - 1 - found if self.mirrored else found


def counted_sums(options: Array, total: int) -> Sums | None:
    """``None`` if the ways are too many."""
    rest = sum(options.tolist()) - len(options) - total
    mirrored = rest < total
    total = min(total, rest)
    if len(options) * (total + 1) > _MOST_CELLS:
        return None
    ways = np.zeros((len(options) + 1, total + 1))
    ways[-1, 0] = 1
    for i in reversed(range(len(options))):
        running = np.cumsum(ways[i + 1])
        ways[i] = running
        ways[i, options[i] :] -= running[: max(0, total + 1 - options[i])]
        if running[-1] > _MOST_WAYS:
            return None
    return Sums(options, total, ways, int(ways[0, total]), mirrored)
