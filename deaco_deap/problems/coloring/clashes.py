"""The graph in a table: of edges, or of who takes what."""

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...core.checks import Array, fits_in_memory
from ...io.tables import contents
from ...io.tables.choices import flag
from ...io.tables.grid import Grid
from ...io.tables.headers import constraint, numbered_ends
from ...io.tables.names import carried_down, name_lists, normal_names, warn_of_lookalikes
from ...io.tables.roles import Roles, Unused
from . import headings


class Clashes(NamedTuple):
    labels: list[Any]
    edges: Array  # of positions


def read_clashes(roles: Roles) -> Clashes:
    """By the columns that have their roles."""
    grid = roles.grid
    if roles.taken("vertex"):
        columns = roles.taken("vertex")
        listing = len(columns) == 1 and _once_each(grid, roles.taken("group"))
        lists = _joined(
            name_lists(roles, "vertex", column, likely=listing or None) for column in columns
        )
        names = _in_order(lists)
        edges = shared_groups(_groups(roles, lists), {name: i for i, name in enumerate(names)})
    else:
        columns = roles.taken("from") + roles.taken("to")
        names, edges = _edges(roles)
    warn_of_lookalikes(grid, names, "vertices")
    _judge(roles, set(names))
    return Clashes(grid.labels(columns[0], names), edges)


def shared_groups(groups: Iterable[Iterable[str]], position: dict[str, int]) -> Array:
    """An edge between any two vertices of a group."""
    distinct = {tuple(sorted({position[name] for name in group})) for group in groups}
    count = sum(len(group) * (len(group) - 1) // 2 for group in distinct)
    fits_in_memory(f"{count:,} clashes", 80.0 * count)
    pairs = (pair for group in distinct for pair in itertools.combinations(group, 2))
    return np.fromiter(itertools.chain.from_iterable(pairs), np.int64).reshape(-1, 2)


def clashing_rows(roles: Roles) -> Array:
    """A pair whose count is 0 has nothing in common."""
    for column in roles.taken("count"):
        roles.note("count", "0 is no clash")
        counts = roles.grid.numbers([column], "count")[:, 0]
        for row in np.flatnonzero(counts < 0).tolist():
            raise roles.grid.error(row, column, f"the count {counts[row]:g} is negative")
        return counts > 0
    return np.ones(len(roles.grid), bool)


def advice(unused: Unused) -> str:
    if unused.holds == contents.NUMBERS:
        count = flag("count", unused.heading)
        return f"clashes have no weights and colours no sizes; if 0 means no clash, say {count}"
    heading = unused.heading
    return f"to use it, say {flag('to', heading)} for clashes, or the role group or vertex"


def _alone(grid: Grid, column: int) -> list[list[str]]:
    return [[name] * bool(name) for name in normal_names(grid, column)]


def _once_each(grid: Grid, columns: list[int]) -> bool:
    """Whether no name repeats, so that what goes with each name must all be in its row."""
    return all(len(set(grid.cells(column))) == len(grid) for column in columns)


def _joined(columns: Iterable[list[list[str]]]) -> list[list[str]]:
    return [[name for cell in row for name in cell] for row in zip(*columns, strict=True)]


def _in_order(lists: Iterable[list[str]]) -> list[str]:
    """Numbered vertices by their numbers, and others as they first appear."""
    names = list(dict.fromkeys(name for row in lists for name in row))
    numbered = all(name.isdecimal() and len(name) < 19 for name in names)
    return sorted(names, key=int) if numbered else names


def _groups(roles: Roles, lists: list[list[str]]) -> list[list[str]]:
    """The vertices of each group. Without a column of groups, each row is one."""
    grid = roles.grid
    columns = roles.taken("group")
    groups: dict[tuple[int, str], list[str]] = {}
    for column in columns:
        # A list of people goes with a row for each vertex. Otherwise "Smith, Jo" is one person.
        once = len(set(map(tuple, lists))) == len(lists) and all(len(row) < 2 for row in lists)
        members = (
            name_lists(roles, "group", column, likely=once) if once or roles.hint(column) else None
        )
        is_grouped = len(columns) == 1 and grid.cells(column).count("") > 1  # one may be a gap
        people = carried_down(grid, column) if is_grouped else normal_names(grid, column)
        members = members or [[name] * bool(name) for name in people]
        for row, (names, vertices) in enumerate(zip(members, lists, strict=True)):
            if not names and vertices and len(columns) == 1 and not once:
                raise grid.empty(row, column, "group")
            for name in names:
                groups.setdefault((column, name), []).extend(vertices)
        warn_of_lookalikes(grid, (name for own, name in groups if own == column), "groups")
    roles.remarks.append(f"vertices clash if they share a {'group' if columns else 'row'}")
    return list(groups.values()) if columns else lists


def _edges(roles: Roles) -> tuple[list[str], Array]:
    """A row with one name is a vertex without clashes."""
    grid = roles.grid
    (first,) = roles.taken("from")
    firsts = _alone(grid, first)
    known = {name for row in firsts for name in row}
    paired = bool(numbered_ends(grid.headings)[0]) or not _once_each(grid, [first])
    listing = any(headings.is_clash(grid.headings[c]) for c in roles.taken("to"))
    likely = True if listing and not paired else None if paired else False
    seconds = _joined(
        name_lists(roles, "to", column, known, likely) for column in roles.taken("to")
    )
    firsts = name_lists(roles, "from", first, {name for row in seconds for name in row}, None)
    names = _in_order(_joined([firsts, seconds]))
    position = {name: i for i, name in enumerate(names)}
    ends = []
    for row in np.flatnonzero(clashing_rows(roles)).tolist():
        for a, b in itertools.product(firsts[row], seconds[row]):
            if a == b and not roles.taken("count"):  # with counts, that is a matrix's diagonal
                cause = f"the vertex {a!r} has a self-loop, so no colouring exists"
                raise grid.error(row, first, cause)
            ends += [position[a], position[b]] * (a != b)
    return names, np.array(ends, np.int64).reshape(-1, 2)


def _judge(roles: Roles, names: set[str]) -> None:
    grid = roles.grid
    for column in roles.free():
        cells = grid.sample(column)
        if set(cells) == {"{}"}:  # networkx writes that after an edge without data
            roles.judge(column, None)
        elif grid.is_text(column) and column != grid.index:
            items = {item for cell in cells for item in contents.items_of(cell)}
            if not grid.headings[column] or not items.isdisjoint(names):
                roles.judge(column, "further names")
        elif constraint(grid.headings[column]):  # a weight is no demand here
            roles.judge(column, contents.holds(cells))
