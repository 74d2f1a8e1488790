"""Costs as a list of pairs: from, to and cost."""

import numpy as np

from ..values.units import COST_UNITS
from . import contents
from .amounts import read_amounts
from .cost_tables import COST
from .grid import Grid
from .headers import is_cost, names_coordinates, names_pairs, role
from .matrices import forbidding
from .names import filled_names, warn_of_lookalikes
from .reading import Reading
from .roles import Roles
from .sheets import as_labels


def holds_pairs(roles: Roles) -> bool:
    """Whether a table is a list of pairs, by the user's columns, its headings or its cells."""
    grid = roles.grid
    if any(map(roles.chosen, ("from", "to", "cost"))):
        return True
    if any(map(roles.chosen, ("x", "y", "lat", "lon"))) or len(roles.listed) == 2:
        return False
    if names_pairs(grid.headings) and not names_coordinates(grid.headings):
        return True
    columns = roles.listed_columns() or _own_columns(roles)
    if len(columns) != 3 or not len(grid):
        return False
    *ends, cost = columns
    if roles.listed and all(map(grid.is_text, ends)):
        return not any("°" in cell for cell in grid.sample(ends[0]))
    if any(role(grid.headings[end]) in ("x", "y", "lat", "lon") for end in ends):
        return False
    if all(map(grid.is_text, ends)):
        places = {name for end in ends for name in grid.cells(end)}
        return not grid.is_text(cost) and len(places) <= len(grid) + 1  # few enough for a route
    if not _are_numbered_pairs(grid, ends):
        return False
    if roles.listed and not is_cost(grid.headings[cost]):
        raise roles.error(
            f"{roles.quoted(*columns)} could be pairs of numbered places with a cost, or points in "
            "space: say kind='pairs' or kind='coordinates' (--kind)"
        )
    return is_cost(grid.headings[cost])


def read_pairs(roles: Roles) -> Reading:
    if not len(roles.grid):
        raise roles.error("a header, but no pairs below it")
    *ends, cost = _columns(roles)
    roles.drop_units([cost])
    grid = roles.grid
    values, unit, _ = read_amounts(roles, [cost], COST_UNITS)
    roles.note("cost", unit)
    costs = grid.checked(values, [cost], COST, infinite=True)[:, 0]
    sides = [filled_names(grid, end, "id", blanks=False) for end in ends]
    names = list(dict.fromkeys(name for pair in zip(*sides, strict=True) for name in pair))
    matrix = forbidding(len(names))
    labels = as_labels(grid.text, names)
    warn_of_lookalikes(grid, names, "places")
    position = {name: i for i, name in enumerate(names)}
    a, b = (np.array([position[name] for name in side]) for side in sides)
    once = np.unique(a * len(names) + b, return_index=True)[1]
    matrix[a[once], b[once]] = costs[once]
    for row in np.flatnonzero((matrix[a, b] != costs) & (a != b)).tolist():
        pair = f"the pair from {labels[a[row]]!r} to {labels[b[row]]!r}"
        figures = f"{matrix[a[row], b[row]]:.12g} and {costs[row]:.12g}"
        raise grid.error(row, cost, f"{pair} is repeated with another cost: {figures}")
    given = np.zeros(matrix.shape, bool)
    given[a, b] = a != b
    both = np.flatnonzero(given[b, a])
    if both.size:
        pair = f"{labels[a[both[0]]]!r} and {labels[b[both[0]]]!r}"
        grid.warn(f"{pair} are given both ways, so each cost holds only in its own direction")
    else:
        grid.warn("no pair is given both ways, so each cost holds in both directions")
        matrix[b, a] = costs
    return Reading(matrix, True, labels=labels, unit=unit, roles=roles)


def _own_columns(roles: Roles) -> list[int]:
    return [c for c in roles.free() if c != roles.grid.index and not roles.is_row_number(c)]


def _are_numbered_pairs(grid: Grid, ends: list[int]) -> bool:
    """Whether two columns number the same few places, as coordinates seldom would."""
    if not all(cell.isdecimal() for end in ends for cell in grid.sample(end)):
        return False
    first, second = map(grid.cells, ends)
    places = {*first, *second}
    pairs = set(zip(first, second, strict=True))
    loops = sum(a == b for a, b in pairs)
    shared = not set(first).isdisjoint(second)
    return shared and len(places) <= len(grid) + 1 and loops in (0, len(places))


def _columns(roles: Roles) -> list[int]:
    """Those of the two ends and of the cost."""
    grid = roles.grid
    listed = roles.listed_columns()
    if len(listed) == 3:
        for name, column in zip(("from", "to", "cost"), listed, strict=True):
            roles.take(name, column)
        return listed
    for name in ("from", "to"):
        found = roles.candidates(name)
        roles.one(name, found if roles.chosen(name) else found[:1])
    for name in ("from", "to"):
        if not roles.taken(name):
            roles.take(name, *_own_columns(roles)[:1])
    unnamed = [c for c in _own_columns(roles) if role(grid.headings[c]) not in ("id", "from", "to")]
    numeric = [c for c in unnamed if not grid.is_text(c)]
    numeric = numeric or [c for c in unnamed if contents.holds(grid.sample(c)) == contents.TIMES]
    numeric = [c for c in numeric if grid.headings[c]] or numeric
    costs = roles.chosen("cost") or listed or numeric
    if len(costs) != 1 or not roles.taken("to"):
        found_names = ", ".join(map(roles.heading, numeric)) or "none"
        raise roles.error(
            f"a list of pairs needs one column of costs, and those with numbers are {found_names}: "
            "name it with columns= (--column cost=...)"
        )
    roles.take("cost", *costs)
    return [*roles.taken("from"), *roles.taken("to"), *costs]
