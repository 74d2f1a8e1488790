"""The costs in a TSPLIB or VRPLIB file (Reinelt, 1991)."""

import re
from collections.abc import Sequence

import numpy as np

from ..core.checks import Array, fits_in_memory
from ..io.keywords import KeywordFile
from ..problems import metrics

# A triangle read by columns is its mirror image read by rows. Values: (upper, with the diagonal).
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
COST_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
# An unknown keyword is passed over, unless its name speaks of a constraint.
CONSTRAINT = re.compile(
    r"^DISTANCE$|VEHICLE|SERVICE|TIME_?W|DURATION|MAX_|_MAX|LIMIT|LENGTH|HORIZON|FLEET|RELOAD|BATTERY|ENERGY"
)


def read_costs(file: KeywordFile) -> tuple[metrics.Costs, Array | None, Sequence[int]]:
    """The costs, the coordinates if there are any, and the nodes' ids."""
    metric = file.word("EDGE_WEIGHT_TYPE")
    if metric == "EXPLICIT":
        size = file.dimension(metrics.MOST_IN_MATRIX)
        costs = metrics.from_matrix(_matrix(file, size))
        for key in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
            if key in file.sections:
                width = 3 if key[0] == "N" and file.word("NODE_COORD_TYPE")[:3] == "THR" else 2
                ids, points = file.rows(key, size, width)
                return costs, points, _labels(ids)
        return costs, None, range(1, size + 1)
    size = file.dimension(metrics.MOST_POINTS)
    if metric not in metrics.METRICS:
        known = ", ".join(name for name in metrics.METRICS if name.isupper())
        fault = f"{metric} is not supported" if metric else "is missing"
        line = file.line("EDGE_WEIGHT_TYPE")
        raise file.error(line, f"EDGE_WEIGHT_TYPE {fault}: use EXPLICIT, {known}")
    if "EDGE_WEIGHT_SECTION" in file.sections:
        line = file.line("EDGE_WEIGHT_SECTION")
        raise file.error(line, f"a matrix needs EDGE_WEIGHT_TYPE EXPLICIT, not {metric}")
    ids, points = file.rows("NODE_COORD_SECTION", size, (metrics.METRICS[metric][1] or (2,))[0])
    return *metrics.from_points(points, metric), _labels(ids)


def _labels(ids: Array) -> Sequence[int]:
    first, last = int(ids[0]), int(ids[-1])
    return range(first, last + 1) if last - first + 1 == len(ids) else ids.tolist()


def _matrix(file: KeywordFile, size: int) -> Array:
    key, layout = "EDGE_WEIGHT_SECTION", file.word("EDGE_WEIGHT_FORMAT")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        fault = f"{layout} is not a matrix layout" if layout else "is missing"
        raise file.error(file.line("EDGE_WEIGHT_FORMAT"), f"EDGE_WEIGHT_FORMAT {fault}")
    values = file.numbers(key, infinite=True)
    upper, diagonal = _TRIANGLES.get(layout, (False, False))
    expected = size * size if layout == "FULL_MATRIX" else size * (size - 1) // 2 + diagonal * size
    if len(values) != expected:
        raise file.error(
            file.line_of_number(key, expected),
            f"{layout} with DIMENSION {size} needs {expected} numbers, but {key} has {len(values)}"
            + ": is the file truncated?" * (len(values) < expected),
        )
    fits_in_memory(f"a {size:,} x {size:,} matrix", 24.0 * size * size)
    if layout == "FULL_MATRIX":
        return values.reshape(size, size)
    triangle = np.tri(size, k=diagonal - 1, dtype=bool)
    triangle = triangle.T if upper else triangle
    matrix = np.zeros((size, size))
    matrix[triangle] = matrix.T[triangle] = values
    return matrix
