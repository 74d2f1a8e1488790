"""A table with a row for each place: which columns say where it is, and what it is called."""

from typing import Any

import numpy as np

from ...core.checks import Array
from ...core.errors import InputError
from ..values import angles
from ..values.numbers import is_number
from ..values.units import LENGTH, unit_in
from .amounts import read_amounts
from .choices import folded
from .grid import Grid
from .headers import constraint, role
from .limits import check_places
from .reading import Reading
from .roles import Roles

PLANE = ("x", "y", "z")
EARTH = ("lat", "lon")
JOINED = {"lat, lon": EARTH, "lon, lat": EARTH[::-1], "x, y": PLANE[:2]}
_ADVICE = "name them with columns= (--column x=... --column y=..., or lat and lon)"


def read_places(roles: Roles, guess: bool, metric: str | None = None) -> Reading:
    """:param guess: Whether columns of numbers under unknown headings are coordinates.
    :param metric: The user's, which may take other columns than the headings suggest.
    """
    if not len(roles.grid):
        raise roles.error("a header, but no cities below it")
    axes = _named_axes(roles)
    if axes is None:
        evident = evident_places(roles)
        if evident is not None:
            return evident
        axes = _numeric_axes(roles, guess)
    if metric is not None:
        axes = _for_metric(roles, axes, metric)
    elif len(axes) == 2:
        axes = _by_hemispheres(roles.grid, list(axes.values())) or axes
        words = " ".join(roles.grid.headings[column].lower() for column in axes.values())
        if "x" in axes and "lat" in words and ("lon" in words or "lng" in words):
            roles.grid.warn(
                "the coordinates are read as a plane; call them lat and lon if they are"
            )
    return places_at(roles, axes)


def in_space(columns: list[int]) -> dict[str, int]:
    """Columns as the axes of a plane, or of a space of any dimension."""
    names = PLANE if len(columns) <= 3 else [f"x{axis + 1}" for axis in range(len(columns))]
    return dict(zip(names, columns, strict=False))


def places_at(roles: Roles, axes: dict[str, int]) -> Reading:
    """The places, given the column of each axis."""
    columns = list(axes.values())
    roles.drop_units(columns)
    grid = roles.grid
    check_places(len(grid))
    for axis, column in axes.items():
        roles.take(axis, column)
    if tuple(axes) == EARTH:
        values = grid.floats(columns, thousands=False)
        return _reading(roles, _degrees(grid, values, columns), True, "")
    stated = [_length_unit(roles, column) for column in columns]
    if all(stated[:2]) and stated[0] != stated[1]:
        raise roles.error(f"the coordinates mix the units {' and '.join(sorted(stated[:2]))}")
    points = read_amounts(roles, columns, (LENGTH,), stated)
    for axis in axes:
        roles.note(axis, points.unit)
    return _reading(roles, grid.checked(points.values, columns, "coordinate"), False, points.unit)


def _length_unit(roles: Roles, column: int) -> str:
    return unit_in(f"{roles.grid.headings[column]} ({roles.hint(column)})", (LENGTH,))


def evident_places(roles: Roles) -> Reading | None:
    """Places whose cells show where they are: by N, S, E and W, or as "lat, lon" in one."""
    grid = roles.grid
    last = grid.row(len(grid) - 1)
    joined = _joined_choice(roles) or [c for c in roles.free() if angles.halves(last[c])]
    if roles.listed:
        joined = [c for c in joined if grid.headings[c].lower() in roles.listed]
    joined = [c for c in joined if role(grid.headings[c]) in JOINED] or joined
    if len(joined) == 1:
        return _joined_places(roles, joined[0])
    lettered = [c for c in roles.free() if angles.is_angle(last[c]) and angles.hemisphere(last[c])]
    if len(lettered) != 2:
        return None
    return places_at(roles, _by_hemispheres(grid, lettered) or in_space(lettered))


def without_constraints(headings: list[str], columns: list[int]) -> list[int]:
    """``columns`` without the constraints, unless they are needed as axes: height and weight."""
    free = [c for c in columns if not constraint(headings[c])]
    return columns if len(free) < 2 and not any(role(headings[c]) for c in free) else free


def label_of(reading: Reading, name: Any, what: str) -> Any:
    """The label of the place that a user calls ``name``, which may stand in a column of names."""
    labels = reading.labels or range(len(reading.values))
    roles = reading.roles
    if roles is None or not reading.has_rows or not isinstance(name, str):
        return name
    if any(str(label) == name for label in labels):
        return name
    others = [c for c in roles.free() if role(roles.grid.headings[c]) == "name"]
    for column in [*roles.taken("name"), *others]:
        cells = roles.grid.written(column)
        rows = [row for row, cell in enumerate(cells) if cell == name]
        rows = rows or [row for row, cell in enumerate(cells) if folded(cell) == folded(name)]
        if len(rows) > 1:
            listed = " or ".join(f"{labels[row]} for {roles.grid.place(row)}" for row in rows[:5])
            raise InputError(f"{len(rows)} places are called {name!r}: give the {what} as {listed}")
        if rows:
            return labels[rows[0]]
    return name


def _named_axes(roles: Roles) -> dict[str, int] | None:
    """By the user's word, or by the headings."""
    headings = roles.grid.headings
    if len(roles.listed) > 1:
        columns = roles.listed_columns()
        axes = {str(role(headings[column])): column for column in columns}
        on_earth = len(columns) == 2 and axes.keys() == set(EARTH)
        return {axis: axes[axis] for axis in EARTH} if on_earth else in_space(columns)
    if roles.listed or _joined_choice(roles):
        return None
    found = {axis: roles.candidates(axis) for axis in (*PLANE, *EARTH)}
    systems = [axes for axes in (PLANE, EARTH) if found[axes[0]] and found[axes[1]]]
    systems = [axes for axes in systems if any(map(roles.chosen, axes))] or systems
    if not systems:
        return None
    if len(systems) > 1 or any(len(found[axis]) > 1 for axis in systems[0]):
        rivals = roles.quoted(*(column for axes in systems for a in axes for column in found[a]))
        raise roles.error(f"an ambiguous table: {rivals} could all be the coordinates; {_ADVICE}")
    return {axis: found[axis][0] for axis in systems[0] if found[axis]}


def _joined_choice(roles: Roles) -> list[int]:
    """The column that the user has named for two axes at once."""
    for first, second in (EARTH, PLANE[:2]):
        if roles.chosen(first) and roles.chosen(first) == roles.chosen(second):
            return roles.chosen(first) or []
    return []


def _numeric_axes(roles: Roles, guess: bool) -> dict[str, int]:
    grid = roles.grid
    columns = [c for c in roles.free() if role(grid.headings[c]) not in ("id", "name")]
    columns = [c for c in columns if not grid.is_text(c) and not roles.is_row_number(c)]
    columns = without_constraints(grid.headings, columns)
    listed = roles.quoted(*range(len(grid.headings)))
    if roles.listed or len(columns) not in (2, 3):
        raise roles.error(f"the columns {listed} are not two or three coordinates; {_ADVICE}")
    if not guess:
        raise roles.error(
            f"an ambiguous table: the columns {listed} are not known as coordinates; "
            f"{_ADVICE}, or say kind='coordinates', 'matrix' or 'pairs' (--kind)"
        )
    return in_space(columns)


def _for_metric(roles: Roles, axes: dict[str, int], metric: str) -> dict[str, int]:
    if tuple(axes) == EARTH and metric in ("great-circle", "GEO"):
        return axes
    columns = list(axes.values())
    if metric == "great-circle" and len(columns) == 2:
        return _by_hemispheres(roles.grid, columns) or in_space(sorted(columns))
    spare = [c for c in roles.free() if c not in columns and not roles.grid.is_text(c)]
    spare = [c for c in spare if role(roles.grid.headings[c]) not in ("id", "name")]
    if len(columns) == 2 and len(spare) == 1 and metric.endswith(("3D", "XRAY1", "XRAY2")):
        columns += spare
    if roles.listed or any(map(roles.chosen, axes)):
        return in_space(columns)
    return in_space(sorted(columns))  # a metric may tell its axes apart, so the user's order stands


def _by_hemispheres(grid: Grid, columns: list[int]) -> dict[str, int] | None:
    """The columns as latitude and longitude, if their cells have the letters for that."""
    last = grid.row(len(grid) - 1)
    order = _hemisphere_order([last[column] for column in columns])
    return None if order is None else dict(zip(EARTH, (columns[i] for i in order), strict=True))


def _hemisphere_order(cells: list[str]) -> list[int] | None:
    letters = list(map(angles.hemisphere, cells))
    order = [
        i for side in angles.HEMISPHERES for i, one in enumerate(letters) if one and one in side
    ]
    return order if len(order) == 2 else None


def _joined_places(roles: Roles, column: int) -> Reading:
    roles.drop_units([column])
    grid = roles.grid
    check_places(len(grid))
    grid.check_cells(column)
    pairs = [_halves(grid, row, column, cell) for row, cell in enumerate(grid.written(column))]
    axes = PLANE[:2] if roles.chosen("x") else JOINED.get(str(role(grid.headings[column])))
    order = _hemisphere_order(pairs[-1])
    if order is not None:
        axes = (EARTH[order.index(0)], EARTH[order.index(1)])
    if axes is None and not roles.chosen("lat"):
        grid.warn(
            f"{grid.row(len(grid) - 1)[column]!r} is read as latitude and longitude; if it is not, "
            "call its column 'lon, lat' or 'x, y'"
        )
    axes = axes or EARTH
    for axis in axes:
        roles.take(axis, column)
    if "x" in axes:
        points = grid.checked(grid.parse(pairs), [column] * 2, "coordinate")
        return _reading(roles, points, False, _length_unit(roles, column))
    pairs = pairs if axes == EARTH else [pair[::-1] for pair in pairs]
    cells = [list(side) for side in zip(*pairs, strict=True)]
    values = grid.parse(pairs, thousands=False)
    return _reading(roles, _degrees(grid, values, [column] * 2, cells), True, "")


def _halves(grid: Grid, row: int, column: int, cell: str) -> list[str]:
    both = angles.halves(cell)
    if both:
        return both
    both = [half.strip() for half in cell.split(",")]  # other rows show what the comma is
    if list(map(is_number, both)) != [True, True]:
        raise grid.error(row, column, f"{cell[:40]!r} is not two coordinates")
    return both


def _degrees(grid: Grid, values: Array, columns: list[int], cells: Any = None) -> Array:
    """Latitudes and longitudes, of which those that are NaN may be typed as angles.

    :param cells: Those of each axis, if they are not the columns' own.
    """
    for axis, (name, limit) in enumerate((("latitude", 90), ("longitude", 360))):
        column = columns[axis]
        typed = np.flatnonzero(np.isnan(values[:, axis])).tolist()
        if typed:
            written = cells[axis] if cells else grid.cells(column)
            values[typed, axis] = [angles.degrees(written[row], axis) for row in typed]
        grid.checked(values[:, [axis]], [column], name)
        beyond = np.flatnonzero(np.abs(values[:, axis]) > limit).tolist()
        if beyond:
            cause = (
                f"the {name} {values[beyond[0], axis]:.12g} is out of range (-{limit} to {limit})"
            )
            raise grid.error(beyond[0], column, cause)
    return values


def _reading(roles: Roles, points: Array, geographic: bool, unit: str) -> Reading:
    return Reading(points, False, geographic, row_labels(roles), unit, roles=roles, has_rows=True)


def row_labels(roles: Roles) -> list[Any] | None:
    """Ids must be complete and distinct. Names need not be, but are then no labels."""
    grid = roles.grid
    for kind in ("id", "name"):
        found = roles.candidates(kind)
        if not roles.taken(kind):
            roles.one(kind, found if roles.chosen(kind) else found[:1])
    unnamed = not roles.taken("id") and not roles.taken("name") and roles.chosen("name") is None
    if unnamed and 0 in roles.free() and grid.is_text(0):
        roles.take("name", 0)
    if roles.relabelled:
        return None
    for column in roles.taken("id"):
        return grid.ids(column)
    for column in roles.taken("name"):
        names = grid.names(column)
        if len(set(names) - {""}) == len(names):
            return grid.labels(column, names)
        grid.warn("names repeat or are missing, so the labels are row numbers from 0")
    return None
