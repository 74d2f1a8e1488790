"""Durations that are a quantity times a cycle time."""

import math
import re

import numpy as np

from ....core.checks import Array
from ....io.tables.headers import plain
from ....io.tables.roles import Roles
from . import headings


def quantities(roles: Roles, column: int, jobs: list[list[int]]) -> Array | None:
    """For each row, if this column of durations is for one piece. A job may give it only once.

    :param jobs: The rows of each job.
    """
    grid = roles.grid
    is_cycle = re.fullmatch(headings.CYCLE, plain(grid.headings[column])) is not None
    is_said = bool(roles.chosen("cycle time") or roles.chosen("quantity"))
    if not is_said and (not is_cycle or roles.chosen("duration")):
        return None
    found = roles.candidates("quantity", headings.QUANTITY)
    found = [c for c in found if roles.chosen("quantity") or not grid.is_text(c)]
    if (counted := roles.one("quantity", found)) is None:
        if roles.chosen("cycle time"):
            raise roles.error("a cycle time needs a quantity: say --column quantity=heading")
        return None
    cells, counts = grid.cells(counted), grid.floats([counted])[:, 0]
    for rows in jobs:
        given = {counts[row] for row in rows if cells[row]}
        for row in rows:
            if not cells[row] and len(given) == 1:
                (counts[row],) = given
            if not 0 <= counts[row] < math.inf:
                raise grid.not_a_number(row, counted, "quantity")
    roles.give_back("duration")
    roles.take("cycle time", column)
    return np.asarray(counts)
