"""Distances between points: TSPLIB's metrics, and unrounded ones for users' own data."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...compiler.kernels import inline, inner, kernel
from ...core.checks import LARGEST, Array, choice, fits_in_memory, floats
from ...core.errors import InputError
from ...io.tables.matrices import MOST_IN_MATRIX as MOST_IN_MATRIX

# Fingerprints hold these numbers, so new kinds go at the end.
EUC, CEIL, EXACT, ATT, MAN, MAX, GEO, SPHERE, XRAY1, XRAY2, MATRIX, TENTHS = range(12)

# name: (kind, the number of coordinates that it takes, if that is fixed)
METRICS: dict[str, tuple[int, tuple[int, ...]]] = {
    "euclidean": (EXACT, ()),
    "great-circle": (SPHERE, (2,)),
    "dimacs": (TENTHS, (2,)),  # cut off after one decimal
    "EXACT_2D": (EXACT, (2,)),
    "EUC_2D": (EUC, (2,)),
    "EUC_3D": (EUC, (3,)),
    "CEIL_2D": (CEIL, (2,)),
    "MAN_2D": (MAN, (2,)),
    "MAN_3D": (MAN, (3,)),
    "MAX_2D": (MAX, (2,)),
    "MAX_3D": (MAX, (3,)),
    "ATT": (ATT, (2,)),
    "GEO": (GEO, (2,)),
    "XRAY1": (XRAY1, (3,)),
    "XRAY2": (XRAY2, (3,)),
}
ROUNDINGS = {"nearest": EUC, "dimacs": TENTHS, "none": EXACT}
EARTH_KM = 6371.0088  # the mean radius
MOST_POINTS = 10_000_000


class Costs(NamedTuple):
    """The cost between any two places: ``points`` under a metric, or a ``matrix``."""

    kind: int
    points: Array  # n x 3; for GEO, radians; for SPHERE, unit vectors
    matrix: Array

    @property
    def size(self) -> int:
        return len(self.matrix if self.kind == MATRIX else self.points)

    def is_whole(self) -> bool:
        """Whether every cost is a whole number."""
        if self.kind == MATRIX:
            return all(np.array_equal(row, np.floor(row)) for row in self.matrix)
        return self.kind not in (EXACT, SPHERE, TENTHS)


def from_points(coordinates: Any, metric: str) -> tuple[Costs, Array]:
    """Check coordinates. Returns their costs, and a copy of them with angles in decimal degrees."""
    kind, widths = METRICS[choice("metric", metric, METRICS)]
    given = floats("coordinates", coordinates)
    fits = given.ndim == 2 and (given.shape[1] in widths or (kind == EXACT and given.size))
    if not fits or not 0 < len(given) <= MOST_POINTS:
        width = "".join(f"{width} " for width in widths)
        raise InputError(
            f"the {metric} metric needs 1 to {MOST_POINTS:,} rows of "
            f"{width}coordinates, not an array of shape {given.shape}"
        )
    if not (fine := np.abs(given) <= LARGEST).all():
        row = int(np.argmin(fine.all(axis=1)))
        raise InputError(f"row {row} has a NaN, infinite or huge coordinate: {given[row].tolist()}")
    if given.shape[1] > 3:
        return _in_many_dimensions(given), given
    points = np.zeros((len(given), 3))
    if kind == SPHERE:
        for column, (name, limit) in enumerate((("latitude", 90), ("longitude", 360))):
            if abs(value := given[row := int(np.abs(given[:, column]).argmax()), column]) > limit:
                raise InputError(f"the {name} {value:g} in row {row} is beyond {limit} degrees")
        points = on_sphere(np.radians(given))
    elif kind == GEO:  # written as degrees.minutes, and TSPLIB defines pi to six places
        given = np.trunc(given) + 5.0 * (given - np.trunc(given)) / 3.0
        points[:, :2] = 3.141592 * given / 180.0
    else:
        points[:, : given.shape[1]] = given
    return Costs(kind, points, np.empty((0, 0))), given


def _in_many_dimensions(points: Array) -> Costs:
    from scipy.spatial.distance import cdist

    size, dimensions = points.shape
    if size > MOST_IN_MATRIX:
        raise InputError(
            f"points in {dimensions} dimensions need a matrix, which takes at most "
            f"{MOST_IN_MATRIX:,} of them, not {size:,}"
        )
    fits_in_memory(f"the distances between {size:,} points", 9.0 * size**2)
    return Costs(MATRIX, np.empty((0, 3)), cdist(points, points))


def from_matrix(values: Any) -> Costs:
    """Check a matrix. Its diagonal is ignored, and ``inf`` is allowed."""
    matrix = floats("the matrix", values)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(f"the matrix must be square and not empty, but has shape {matrix.shape}")
    np.fill_diagonal(matrix, 0.0)
    for i, row in enumerate(matrix):
        if not (fine := (np.abs(row) <= LARGEST) | (row == np.inf)).all():
            j = int(np.argmin(fine))
            value = "NaN" if np.isnan(row[j]) else f"{row[j]:g}"
            raise InputError(
                f"the matrix has {value} in row {i}, column {j}: costs must be numbers within "
                f"{LARGEST:g} of zero, or inf for a forbidden edge"
            )
    return Costs(MATRIX, np.empty((0, 3)), matrix)


def rounded(costs: Costs, rule: str | None) -> Costs:
    """Straight distances, or a matrix, under one of the ``ROUNDINGS``."""
    if rule is None:
        return costs
    kind = ROUNDINGS[choice("rounding", rule, ROUNDINGS)]
    if costs.kind == MATRIX:
        matrix = np.floor(costs.matrix + 0.5) if kind == EUC else costs.matrix
        return costs._replace(
            matrix=np.floor(10 * matrix + 1e-9) / 10 if kind == TENTHS else matrix
        )
    if costs.kind not in (EUC, CEIL, EXACT) or costs.points[:, 2].any():
        raise InputError("rounding= is for a matrix, or for straight distances in the plane")
    return costs._replace(kind=kind)


def on_sphere(radians: Array) -> Array:
    """Unit vectors for rows of latitude and longitude."""
    lat, lon = radians[:, 0], radians[:, 1]
    return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))


@inline
def between(costs: Costs, a: int, b: int) -> float:
    """The cost from place ``a`` to place ``b``."""
    i, j, kind, points = np.uintp(a), np.uintp(b), costs.kind, costs.points
    if kind == MATRIX:
        return costs.matrix[i, j]
    dx, dy = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]
    dz = points[i, 2] - points[j, 2]
    if kind > EXACT:
        return _unusual(kind, abs(dx), abs(dy), abs(dz), points[i, 0] + points[j, 0])
    straight = math.sqrt(dx * dx + dy * dy + dz * dz)
    if kind == EUC:
        return np.floor(straight + 0.5)
    return np.ceil(straight) if kind == CEIL else straight


@inner
def _unusual(kind: int, dx: float, dy: float, dz: float, x_sum: float) -> float:
    if kind == TENTHS:
        return np.floor(10 * math.sqrt(dx * dx + dy * dy)) / 10
    if kind == ATT:
        return np.ceil(math.sqrt((dx * dx + dy * dy) / 10.0))
    if kind == MAN:
        return np.floor(dx + dy + dz + 0.5)
    if kind == MAX:
        return np.floor(max(dx, dy, dz) + 0.5)
    if kind == SPHERE:
        return 2 * EARTH_KM * math.asin(min(1.0, math.sqrt(dx * dx + dy * dy + dz * dz) / 2))
    if kind == GEO:
        q1, q2, q3 = math.cos(dy), math.cos(dx), math.cos(x_sum)
        cosine = min(1.0, max(-1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)))
        return np.floor(6378.388 * math.acos(cosine) + 1.0)
    turn = min(dx, abs(dx - 360.0))  # XRAY: the slowest of a diffractometer's three motors
    slowest = max(turn, dy, dz) if kind == XRAY1 else max(turn / 1.25, dy / 1.5, dz / 1.15)
    return np.floor(100.0 * slowest + 0.5)


@kernel
def pairwise(costs: Costs, origins: Array, ends: Array, out: Array) -> None:
    """Fill ``out[i]`` with the cost from ``origins[i]`` to ``ends[i]``."""
    for i in range(len(out)):
        out[i] = 0.0 if origins[i] == ends[i] else between(costs, origins[i], ends[i])


def dense(costs: Costs) -> Array:
    """All costs, as a matrix that the caller must not change."""
    if costs.kind == MATRIX:
        return costs.matrix
    matrix, everyone = np.empty((costs.size, costs.size)), np.arange(costs.size)
    for i, row in enumerate(matrix):
        pairwise(costs, np.full(costs.size, i), everyone, row)
    return matrix


def visibility(lengths: Array, beta: float) -> Array:
    """``(1 / length) ** beta`` off the diagonal, scaled to at most 1 in each row.

    Scaling a row changes no choice. Negative lengths are shifted up to zero, and zero counts as a
    tenth of the row's least positive length.
    """
    result = np.zeros_like(lengths)
    shift = min(0.0, lengths.min())
    for i, row in enumerate(lengths):
        row = row - shift
        row[i] = np.inf
        usable = row < np.inf
        if usable.any():
            positive = row[usable & (row > 0)]
            row = np.maximum(row[usable], 0.1 * positive.min() if positive.size else 1.0)
            result[i, usable] = np.maximum((row.min() / row) ** beta, 1e-150)
    return result
