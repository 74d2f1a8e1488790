"""The quadratic programme that gives a step of the descent under constraints."""

import numpy as np

from ..core.checks import Array

_MARGIN = 1e-11  # by which a step keeps within each constraint, against rounding
_STIFF, _ELASTIC = 1e-11, 1e-3  # how far a constraint gives, for each unit of its multiplier
_MOST_MULTIPLIER = 1e5  # beyond which the constraints are taken to contradict each other
_MOST_ROWS = 300  # the nearest constraints, which a step heeds


class Subproblem:
    """A quadratic cost and linear constraints. Each constraint becomes a distance in the cube."""

    def __init__(self, place: Array, outcome: Array, slopes: Array, curvature: Array) -> None:
        self.place = place
        self.outcome = outcome
        self.slopes = slopes
        lengths = np.linalg.norm(slopes[1:], axis=1)
        self._lengths = np.where(lengths > 0, lengths, np.inf)
        self._normals = slopes[1:] / self._lengths[:, None]
        self._unit = np.linalg.norm(slopes[0]) + 1e-3 * curvature.trace() / len(place)
        self._whitening = np.linalg.inv(np.linalg.cholesky(curvature / self._unit))

    def distance(self, outcome: Array) -> float:
        """From keeping the constraints, as far as the slopes tell."""
        return float((np.maximum(outcome[1:], 0) / self._lengths).sum())

    def restoring(self, place: Array, outcome: Array) -> "Subproblem":
        """That of the shortest step from another place back to the constraints, by these slopes."""
        slopes = np.vstack((0 * place, self.slopes[1:]))
        return Subproblem(place, outcome, slopes, np.eye(len(place)))

    def solved(self, radius: float, margins: Array | float = 0.0) -> tuple[Array, Array]:
        """The best step within the bounds and the radius, and the constraints' multipliers.

        :param margins: By which to keep the constraints, if there is room.
        """
        levels = self.outcome[1:] / self._lengths
        near = np.flatnonzero(levels + radius * abs(self._normals).sum(axis=1) > 0)
        near = near[np.argsort(-levels[near], kind="stable")[:_MOST_ROWS]]
        normals, levels = self._normals[near], levels[near]
        margins = (_MARGIN + margins / self._lengths)[near]
        levels = levels + np.minimum(margins, _widths(normals, levels) / 2)
        low, high = np.maximum(-self.place, -radius), np.minimum(1 - self.place, radius)
        axes = np.eye(len(self.place))
        columns = self._whitening @ np.vstack((normals, axes, -axes)).T
        pull = self._whitening @ self.slopes[0] / self._unit
        duals = _duals(columns, pull, np.concatenate((levels, -high, low)), len(near))
        multipliers = np.zeros(len(self._lengths))
        multipliers[near] = duals[: len(near)] * self._unit / self._lengths[near]
        return np.clip(-self._whitening.T @ (pull + columns @ duals), low, high), multipliers


def _widths(normals: Array, levels: Array) -> Array:
    """Of the slab between each constraint and one opposite, such as an equality's other side."""
    gaps = np.where(normals @ normals.T < 1e-9 - 1, -(levels + levels[:, None]), np.inf)
    widths: Array = np.maximum(gaps.min(axis=1, initial=np.inf), 0)
    return widths


def _duals(columns: Array, pull: Array, levels: Array, constraints: int) -> Array:
    """The dual problem is one of non-negative least squares, if each row may give a little.

    :param constraints: How many of the rows are those. The others are bounds.
    """
    from scipy.optimize import nnls

    def solve(levels: Array, give: Array) -> Array:
        matrix = np.vstack((columns, np.diag(np.sqrt(give))))
        wanted = np.append(-pull, levels / np.sqrt(give))
        try:
            duals: Array = nnls(matrix, wanted, maxiter=30 * len(levels))[0]
        except (RuntimeError, ValueError) as error:  # it cycles, or a number has overflowed
            raise np.linalg.LinAlgError from error
        return duals

    give = np.full(len(levels), _STIFF)
    duals = solve(levels, give)
    if duals.max() < _MOST_MULTIPLIER:
        return solve(levels + give * duals, give)  # which takes back what they gave
    give[:constraints] = _ELASTIC
    return solve(levels, give)
