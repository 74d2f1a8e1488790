"""A graph as a table of marks: of each vertex against each, or of who takes what."""

import numpy as np

from ...core.checks import Array
from ...io.tables.contents import NO, YES
from ...io.tables.names import warn_of_lookalikes
from ...io.tables.roles import Roles
from ...io.tables.totals import is_total
from ...io.values.blanks import NO_NAME
from ...io.values.numbers import is_number, number
from . import headings
from .clashes import Clashes, shared_groups

_UNMARKED = {*NO_NAME, *NO}


def read_marks(roles: Roles) -> Clashes | None:
    """``None`` for any other table."""
    grid = roles.grid
    if roles.listed or len(grid.headings) < 3 or len(roles.free()) < len(grid.headings) - 1:
        return None
    if not any(grid.headings):
        return _bare_matrix(roles)
    if any(map(roles.chosen, ("from", "to", "count"))) or headings.names_ends(grid.headings):
        return None
    totals = [column for column in roles.free() if column and is_total(grid.headings[column])]
    first, *columns = sorted({0, *roles.free()} - set(totals))
    across = [grid.headings[column] for column in columns]
    down = grid.names(first)
    if len(down) == len(across) and set(down) == set(across):
        marks = _marks(roles, [columns[across.index(name)] for name in down], diagonal=False)
        roles.take("vertex", first)
        return _clashes(roles, columns, down, np.argwhere(marks), "a matrix of clashes")
    by_group = roles.chosen("group") == [first] or headings.is_group(grid.headings[first])
    by_vertex = roles.chosen("vertex") == [first] or headings.is_vertex(grid.headings[first])
    if not all(_holds_marks(grid.sample(column)) for column in columns) or not all(across):
        return None
    if not by_group and not by_vertex:
        readings = {
            "the columns clash if one row marks both": roles.flag("group", first),
            "the rows clash if one column marks both": roles.flag("vertex", first),
        }
        raise roles.doubt("this is a table of marks", readings)
    by_group = by_group and roles.chosen("vertex") != [first]
    roles.take("group" if by_group else "vertex", first)
    marks = _marks(roles, columns)
    names = across if by_group else down
    groups: dict[str, list[str]] = {}
    for group, row in zip(
        down if by_group else across, marks if by_group else marks.T, strict=True
    ):
        groups.setdefault(group, []).extend(names[at] for at in np.flatnonzero(row))
    names = list(dict.fromkeys(names))
    edges = shared_groups(groups.values(), {name: i for i, name in enumerate(names)})
    return _clashes(roles, columns, names, edges, "marks for who takes what")


def is_mark(cell: str) -> bool:
    return cell.lower() in YES or cell.lower() in _UNMARKED or is_number(cell)


def _holds_marks(cells: list[str]) -> bool:
    return {cell.lower() for cell in cells} <= {"0", "1", *YES, *_UNMARKED}


def _bare_matrix(roles: Roles) -> Clashes | None:
    grid = roles.grid
    columns = roles.free()
    if len(grid) != len(columns) or not all(_holds_marks(grid.sample(c)) for c in columns):
        return None
    edges = np.argwhere(_marks(roles, columns, diagonal=False))
    return _clashes(roles, columns, list(map(str, range(len(grid)))), edges, "a matrix of clashes")


def _marks(roles: Roles, columns: list[int], diagonal: bool = True) -> Array:
    grid = roles.grid
    marks = np.zeros((len(grid), len(columns)), bool)
    for at, column in enumerate(columns):
        grid.check_cells(column)
        for row, cell in enumerate(grid.cells(column)):
            if cell.lower() in _UNMARKED or (row == at and not diagonal):
                continue
            if not is_mark(cell):
                raise grid.error(row, column, f"{cell[:40]!r} is no mark such as 1, 0 or x")
            marks[row, at] = cell.lower() in YES or number(cell.replace(",", "."), ".") != 0
    return marks


def _clashes(
    roles: Roles, columns: list[int], names: list[str], edges: Array, what: str
) -> Clashes:
    roles.pass_over(columns + [c for c in roles.free() if is_total(roles.grid.headings[c])])
    roles.remarks.append(f"{len(columns):,} columns as {what}")
    warn_of_lookalikes(roles.grid, names, "vertices")
    return Clashes(roles.grid.labels(0, names), edges)
