"""The default preset's pheromone, and path relinking along it (Peng, Lü and Cheng, 2015).

A schedule's length is cut into equal periods. The pheromone has a row for each option and a column
for each period, and a schedule marks the period in which each operation is half done.

An ant takes each operation part of the way from its time in the team's schedule to its time in the
trial. Two operations that go in one order in both stay in that order, so the ant's schedule lies on
a shortest path of swaps between the two.
"""

import numpy as np

from ....core.checks import Array
from ....search import Task
from ..shop import Shop
from .ants import drawn_options

PERIODS = 64

_SHARE = 0.5  # of the way
_NEAR = 1.5  # periods between the two schedules, on average, below which jobs are also shaken


def trail_marks(shop: Shop, starts: Array) -> Array:
    marks: Array = shop.chosen.astype(np.int64) * PERIODS + _middles(shop, starts).astype(np.int64)
    return marks


def relinked(shop: Shop, starts: Array, task: Task, boldness: float) -> tuple[Shop, Array]:
    """Machines and an order between those of a schedule and of the task's pheromone.

    :param boldness: Less than 1 if local search will have too few moves to mend a whole step.
    """
    rng = np.random.default_rng(task.seed)
    size = len(starts)
    trail = np.add.reduceat(task.matrix, shop.offers[:-1], dtype=float) + 1e-300
    weights = (trail / trail.max(axis=1, keepdims=True)) ** task.alpha
    own = _middles(shop, starts)
    steps = weights @ np.arange(PERIODS) / weights.sum(axis=1) - np.floor(own)
    share = _SHARE * boldness
    if len(shop.options) > size:
        drawn = drawn_options(shop, task.matrix.sum(axis=1, dtype=float), task, task.beta)
        shop = shop.choosing(np.where(rng.random(size) < share, drawn, shop.chosen))
    spread = 2 * boldness * max(0.0, _NEAR - np.abs(steps).mean())
    shaken = np.repeat(rng.normal(0, spread, len(shop.firsts) - 1), np.diff(shop.firsts))
    return shop, shop.rising(own + share * steps + shaken)


def _middles(shop: Shop, starts: Array) -> Array:
    """In periods from the first start, which releases may put far from 0."""
    middles = starts + shop.time[:-1] / 2
    first = middles[shop.works].min()
    periods: Array = np.maximum(0, middles - first) / (middles.max() - first + 1) * PERIODS
    return np.minimum(periods, PERIODS - 1e-6)
