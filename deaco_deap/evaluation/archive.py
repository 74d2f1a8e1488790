"""A run's archive of the feasible solutions that nothing dominates."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core import pareto
from ..core.checks import Array

_MOST, _AFTER_THINNING = 800, 500


class Find(NamedTuple):
    codes: Array
    values: tuple[float, ...]  # in the function's own signs
    walk: int  # of its round


class ParetoArchive:
    """It changes only between rounds, so no walk depends on another."""

    def __init__(self, weights: Sequence[float]) -> None:
        self.signs = -np.sign(weights)  # values times these are to be minimised
        self.codes: list[Array] = []
        self.points = np.empty((0, len(weights)))  # a row for each, to minimise
        self.newcomers: list[Find] = []  # of the last round

    def update(self, finds: Sequence[Find]) -> None:
        self.newcomers = []
        if not finds:
            return
        points = np.array([find.values for find in finds]) * self.signs
        rows = pareto.undominated(points)
        matched = np.ones((len(rows), len(self.points)), bool)
        for new, old in zip(points[rows].T, self.points.T, strict=True):
            matched &= old <= new[:, None]
        rows = rows[~matched.any(axis=1)]
        if not len(rows):
            return
        self.newcomers = [finds[row] for row in rows.tolist()]
        self.codes += [find.codes for find in self.newcomers]
        self.points = np.concatenate((self.points, points[rows]))
        self._keep(pareto.undominated(self.points))
        if len(self.codes) > _MOST:
            self._keep(pareto.thinned(self.points, _AFTER_THINNING))

    def summary(self) -> dict[str, Any]:
        """A logbook's fields."""
        best = self.points.min(axis=0, initial=np.inf) * self.signs
        return {
            "front": min(pareto.MOST_POINTS, len(self.codes)),
            "added": len(self.newcomers),
            "best_so_far": tuple(best.tolist()),
        }

    def _keep(self, rows: Array) -> None:
        self.codes = [self.codes[row] for row in rows.tolist()]
        self.points = self.points[rows]
