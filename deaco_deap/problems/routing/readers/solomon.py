"""Solomon's layout for routing with time windows."""

import math
import re
import warnings

import numpy as np

from ....io.files.text import Text
from ...geometry import metrics
from ..vehicles import Vehicle
from ..vrp import VRP
from .vrplib import DEPOT_SERVICE

_SOLOMON = re.compile(r"(?im)^\s*NUMBER\s+CAPACITY\s*$")


def is_solomon(text: Text) -> bool:
    return bool(_SOLOMON.search(text.content, 0, 2000))


def read_solomon(text: Text, rounding: str | None, closed: bool | None) -> VRP:
    lines = text.lines()
    at = next((i + 1 for i, (_, words) in enumerate(lines) if _SOLOMON.match(" ".join(words))), 0)
    rows: list[list[float]] = []
    for line, words in lines[at:]:
        if len(rows) == 1 and words[0].upper().startswith("CUST"):
            continue
        width = 7 if rows else 2
        try:
            rows.append(row := list(map(float, words)))
        except ValueError:
            row = []
        if len(row) != width or not all(map(math.isfinite, row)) or row[0] % 1:
            what = (
                "id, x, y, demand, ready time, due date and service"
                if width == 7
                else "number and capacity"
            )
            raise text.error(line, f"expected the {width} numbers {what}")
    if len(rows) < 3:
        raise text.error(None, "it lists no customer: is the file truncated?")
    (count, capacity), table = rows[0], np.array(rows[1:])
    if table[0, 6]:
        warnings.warn(f"{text.path}: {DEPOT_SERVICE}", stacklevel=2)
        table[0, 6] = 0
    costs, points = metrics.from_points(table[:, 1:3], "euclidean")
    return VRP(
        metrics.rounded(costs, rounding or "dimacs"),
        points,
        table[:, 3],
        Vehicle(int(count), capacity, closed=closed is not False),
        windows=table[:, 4:6],
        service=table[:, 6],
        labels=[int(row[0]) for row in rows[1:]],
    )
