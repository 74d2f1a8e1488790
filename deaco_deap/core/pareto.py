"""Sets of points in the space of several objectives. Each row is a point, and less is better."""

import numpy as np

from .checks import Array

MOST_POINTS = 200  # on a result's front

_AT_ONCE = 800  # points that are thinned together, which takes their number squared
_MARGIN = 0.1  # of the reference point beyond the worst, as a share of the range


def undominated(points: Array, keep_equal: bool = False) -> Array:
    """The rows that no other dominates. Of equal ones, all or any one."""
    import moocore  # it takes a while to import

    if len(points) < 2:
        return np.arange(len(points))
    return np.flatnonzero(moocore.is_nondominated(points, keep_weakly=keep_equal))


def scaled(points: Array, bounds: Array | None = None) -> Array:
    """From 0 for the best of the ``bounds`` to 1 for their worst, in each objective."""
    halves = (points if bounds is None else bounds) / 2  # whose differences cannot overflow
    best = halves.min(axis=0)
    width = halves.max(axis=0) - best
    shares: Array = (points / 2 - best) / np.where(width > 0, width, 1)
    return shares


def thinned(points: Array, most: int = MOST_POINTS) -> Array:
    """At most so many rows of a front, well spread, with the best in each objective."""
    kept = np.arange(len(points))
    shares = scaled(points) if len(points) > most else points
    while len(kept) > most:
        parts = np.array_split(kept[np.lexsort(shares[kept].T)], -(-len(kept) // _AT_ONCE))
        each = most if len(parts) == 1 else len(parts[-1]) // 2
        kept = np.concatenate([part[_most_needed(shares[part], each)] for part in parts])
    return np.sort(kept)


def front(points: Array) -> Array:
    """The rows that no other dominates, thinned to a result's bound."""
    rows = undominated(points)
    kept: Array = rows[thinned(points[rows])]
    return kept


def _most_needed(points: Array, count: int) -> Array:
    """Drop, one by one, the point that another comes nearest to dominating (additive epsilon)."""
    gaps = np.full((len(points), len(points)), -np.inf)
    for objective in points.T:
        np.maximum(gaps, objective - objective[:, None], out=gaps)
    np.fill_diagonal(gaps, np.inf)
    gaps[points.argmin(axis=0)] = np.inf
    rivals = gaps.argmin(axis=1)
    needs = gaps.min(axis=1)
    kept = np.ones(len(points), bool)
    left = len(points)
    while left > count:
        point = needs.argmin()
        if kept[rivals[point]]:
            kept[point] = False
            needs[point] = np.inf
            left -= 1
        else:
            others = np.where(kept, gaps[point], np.inf)
            rivals[point] = others.argmin()
            needs[point] = others[rivals[point]]
    return np.flatnonzero(kept)


def balanced(points: Array) -> int:
    """The row whose worst objective is best, once each is scaled to its range."""
    shares = scaled(points)
    return int(np.lexsort((shares.sum(axis=1), shares.max(axis=1)))[0])


def hypervolume(points: Array, bounds: Array) -> float:
    """The share that the points dominate of a box a little larger than the ``bounds``."""
    import moocore

    side = 1 + _MARGIN
    volume = moocore.hypervolume(scaled(points, bounds), ref=[side] * points.shape[1])
    return float(volume / side ** points.shape[1])
