"""Where calls are expected to fail, by the nearest of the recent ones."""

import numpy as np

from ....core.checks import Array
from ....evaluation.budget import WalkBudget
from .cube import Cube

_RECALLED = 500  # calls
_NEIGHBOURS = 2  # that must all have failed, as a single one may have done so by chance


def are_doomed(places: Array, cube: Cube, budget: WalkBudget) -> Array:
    """For each row of places. An order may be the cause, so beside one nothing is expected."""
    from scipy.spatial.distance import cdist

    calls = budget.earlier_calls(_RECALLED) if budget.has_seen_failures else None
    if calls is None or len(cube.others):
        return np.zeros(len(places), bool)
    has_failed = np.isnan(calls.objectives).any(axis=1) & (calls.violations == 0)
    if not _NEIGHBOURS <= has_failed.sum() < len(has_failed):
        return np.zeros(len(places), bool)
    called = cube.places(calls.genotypes, calls.outside)
    distances = cdist(cube.features(places), cube.features(called))
    failures = np.sort(distances[:, has_failed], axis=1)[:, _NEIGHBOURS - 1]
    return np.asarray(failures < distances[:, ~has_failed].min(axis=1))
