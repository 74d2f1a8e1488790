"""What the readers of TSPLIB and VRPLIB files share (Reinelt, 1991)."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from ..core.checks import Array, fits_in_memory
from ..io.formats.keywords import CONSTRAINT, KeywordFile
from .geometry import metrics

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
# Header values that are read with the costs, or only describe the file.
_DESCRIPTIVE = re.compile(r"^NAME$|COMMENT|DIMENSION|BEST|OPTIM|BKS|BOUND|SEED|VERSION|YEAR")


def refuse_unmodelled(
    file: KeywordFile, header: Collection[str], sections: Collection[str]
) -> None:
    """Refuse any section, and any constraint in the header, besides the costs and these."""
    unknown = sorted(file.sections.keys() - {*sections, *COST_SECTIONS})
    for key in file.header:
        if key not in header and CONSTRAINT.search(key) and file.is_set(key):
            unknown.append(key)
    if unknown:
        raise file.error(
            file.line(unknown[0]), f"{unknown[0]} is a constraint that is not supported"
        )


def read_depots(file: KeywordFile, nodes: list[int], only_one: bool = False) -> list[int]:
    """The depots' ids. If the file names none, it is the first node."""
    named = file.number("DEPOT")
    if "DEPOT_SECTION" in file.sections:
        key = "DEPOT_SECTION"
        depots = [node for node in file.numbers(key).tolist() if node != -1]
        if named and named not in depots:
            raise file.error(file.line("DEPOT"), "DEPOT is not one of those in DEPOT_SECTION")
    else:
        key = "DEPOT"
        depots = [named] if named else nodes[:1]
    depots = list(dict.fromkeys(depots))
    if not depots or not set(depots) <= set(nodes) or (only_one and len(depots) > 1):
        one = "exactly one depot is supported, given as a node's id"
        raise file.error(
            file.line(key), one if only_one else "the depots must be given as nodes' ids"
        )
    return [int(node) for node in depots]


def read_costs(
    file: KeywordFile, modelled: Collection[str] = ()
) -> tuple[metrics.Costs, Array | None, Sequence[int]]:
    """The costs, the coordinates if there are any, and the nodes' ids.

    :param modelled: The header values that the caller reads. Other numbers get a warning.
    """
    for key in file.header:
        unread = key not in modelled and not _DESCRIPTIVE.search(key)
        if unread and file.is_number(key) and file.is_set(key):
            file.warn(key, f"{key} is ignored: the problem is read as if it were not there")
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
