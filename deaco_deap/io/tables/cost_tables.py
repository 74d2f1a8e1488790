"""A table that is a square matrix of costs, perhaps with labels and further columns."""

from typing import Any

import numpy as np

from ...core.checks import Array
from ..values.units import COST_UNITS, unit_in
from .alignment import key_of, mismatch
from .amounts import read_amounts
from .grid import Grid
from .headers import constraint
from .matrices import check_matrix, completed
from .reading import Reading
from .roles import Roles
from .totals import is_total

COST = "cost (inf forbids an edge)"


def label_column(roles: Roles) -> int | None:
    """The column whose cells are the headings of the others."""
    grid = roles.grid
    if not len(grid) < 2 * len(grid.headings) or len(grid) < 2 - (grid.index is not None):
        return None
    across = set(map(_key, grid.headings)) - {""}
    first = grid.row(0)
    chosen = roles.chosen("name") or roles.chosen("id")
    suspects = [c for c in roles.free() if c != grid.index and _key(first[c]) in across]
    for column in chosen or suspects[:3] + suspects[-3:]:
        down = set(map(_key, grid.written(column)))
        if len(down) == len(grid) and down <= across - {_key(grid.headings[column])}:
            return column
    # A misspelt label still leaves a labelled matrix, which is then refused.
    down = set(map(_key, grid.written(0)))
    return 0 if 2 * len(down & (across - {_key(grid.headings[0])})) > len(grid) else None


def labelled_matrix(roles: Roles, labels: int) -> Reading:
    """The columns are matched to the rows by the names in the column ``labels``."""
    grid = roles.grid
    roles.take("name", labels)
    down = list(map(_key, grid.names(labels)))
    free = roles.free()
    across = {_key(grid.headings[column]): column for column in free}
    wanted = set(down)
    matching = [grid.headings[c] for c in free if _key(grid.headings[c]) in wanted]
    if not len(matching) == len(wanted) == len(down) or not across.keys() >= wanted:
        fault = mismatch(grid.written(labels), matching, "the matrix's rows and columns")
        row = next((row for row, name in enumerate(down) if name not in across), None)
        raise grid.error(row, labels, fault)
    columns = [across[name] for name in down]
    surplus = _without_spare(grid, sorted(set(free) - set(columns)))
    return _matrix(roles, columns + surplus, grid.ids(labels))


def ordered_matrix(roles: Roles, labels: list[Any] | None) -> Reading:
    """The free columns are in the order of the rows."""
    columns = cost_columns(roles)
    return _matrix(roles, columns, labels)


def cost_columns(roles: Roles) -> list[int]:
    columns = [column for column in roles.free() if column != roles.grid.index]
    return _without_spare(roles.grid, columns) if len(columns) > len(roles.grid) else columns


def _key(cell: str) -> str:
    return key_of(cell.removesuffix(".0"))


def _without_spare(grid: Grid, columns: list[int]) -> list[int]:
    """Leave out notes, totals and constraints. Other numbers may show a missing row."""
    named = [c for c in columns if is_total(grid.headings[c]) or constraint(grid.headings[c])]
    return [column for column in columns if column not in named and not grid.is_text(column)]


def _matrix(roles: Roles, columns: list[int], labels: list[Any] | None) -> Reading:
    grid = roles.grid
    if len(columns) != len(grid) or not columns:
        shape = f"{len(grid)} rows of {len(columns)} costs"
        last = len(grid) - 1 if len(grid) else None
        raise grid.error(last, None, f"the matrix is not square: it has {shape}")
    check_matrix(len(grid))
    totals = [column for column in roles.free() if is_total(grid.headings[column])]
    roles.pass_over(columns + totals)
    roles.remarks.append(f"{len(columns):,} columns of costs, from row to column")
    corner = "".join(grid.headings[column] for column in roles.taken("name"))
    stated = [unit_in(corner, COST_UNITS)] * len(columns)
    values, unit, written = read_amounts(roles, columns, COST_UNITS, stated)
    np.fill_diagonal(values, 0.0)
    values = grid.checked(_mirrored(grid, columns, values), columns, COST, infinite=True)
    unit = unit if written else ""
    return Reading(completed(values), True, labels=labels, unit=unit, roles=roles, has_rows=True)


def _mirrored(grid: Grid, columns: list[int], values: Array) -> Array:
    """If one side of the diagonal is empty, fill it from the other."""
    if not np.isnan(values).any():
        return values
    blanks = grid.blanks(columns)
    lower = np.tri(len(values), k=-1, dtype=bool)
    for side in (lower.T, lower):
        if blanks[side].all():
            grid.checked(np.where(side, 0.0, values), columns, COST, infinite=True)
            return np.where(side, values.T, values)
    return values
