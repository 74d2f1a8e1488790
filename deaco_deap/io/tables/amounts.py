"""Columns of amounts, whose unit may be in the heading, in the cells or in a column of its own."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.checks import Array
from ...core.errors import InputError
from ..values.blanks import NO_VALUE
from ..values.clocks import read_duration
from ..values.numbers import is_number, quantity
from ..values.units import (
    LOAD_UNITS,
    MONEY,
    TIME,
    Kinds,
    any_unit,
    factor,
    kind_of_unit,
    smallest,
    unit_in,
    unit_named,
    unknown_unit_in,
)
from .choices import HINTS, UNUSED
from .grid import Grid
from .headers import constraint, plain
from .roles import Roles

_OF_UNITS = re.compile(r"(?:units?of)?(.*?)(?:units?|uom|unitofmeasure(?:ment)?|einheit|currency)?")
_ANY_AMOUNT = ("", "time", "zeit", "load", "cost")  # before "unit"
_BARE_AMOUNT = re.compile(r".*(?:quantity|qty|amount|menge|demand|capacity|cost|prize)")
_TWO_PARTS = re.compile(r"[0-9]+:[0-9]{2}")

Place = tuple[int, int]  # a row, and the position of a column among those that are read


class Amounts(NamedTuple):
    values: Array  # a column for each that was read, with NaN for a cell that has no amount
    unit: str  # or nothing, if the table does not say
    written: frozenset[str] = frozenset()  # the units that cells have of their own


def stated_unit(roles: Roles, column: int, kinds: Kinds) -> str:
    """By the user's word, the row of units or the heading. A time's is one that we know."""
    hint = roles.hint(column)
    heading = roles.grid.headings[column]
    known = unit_named(hint, kinds) or unit_in(heading, kinds)
    if known or TIME in kinds:
        return known
    unknown = unknown_unit_in(f"({hint})" if hint not in HINTS and hint else heading)
    return unknown and any_unit(unknown, kinds)


def has_dotted_minutes(roles: Roles, column: int) -> bool:
    """Whether its heading, or the user, says that 1.30 is an hour and a half."""
    return bool(re.search(r"(?i)h[.,]mm", f"{roles.hint(column)} {roles.grid.headings[column]}"))


def read_amounts(
    roles: Roles,
    columns: Sequence[int],
    kinds: Kinds,
    stated: Sequence[str] | None = None,
    cells: list[str] | None = None,
    shared: bool = False,
) -> Amounts:
    """In one unit: minutes for times with their own, the stated one, or else the smallest.

    :param stated: The unit of each column's plain numbers, if not by its heading.
    :param cells: A text for each row, in place of the one column's own.
    :param shared: Whether a column of units that another column has is this one's too.
    """
    grid = roles.grid
    stated = [stated_unit(roles, column, kinds) for column in columns] if stated is None else stated
    values, own = _figures(roles, columns, kinds, cells)
    if TIME in kinds and any(has_dotted_minutes(roles, column) for column in columns):
        values = values.copy()
        own |= _undot(roles, columns, values, own)
    if len(columns) == 1:
        own = _from_unit_column(roles, columns[0], kinds, shared) | own
    own = {place: unit for place, unit in own.items() if not np.isnan(values[place])}
    units = list(dict.fromkeys(own.values()))
    wanted = next(filter(None, stated), "") or (smallest(units) if units else "")
    wanted = "min" if units and kinds == (TIME,) else wanted
    factors = np.ones(values.shape if own else (1, len(columns)))
    for at, unit in enumerate(stated):
        factors[:, at] = _factor(grid, None, columns[at], unit, wanted)
    for (row, at), unit in own.items():
        factors[row, at] = _factor(grid, row, columns[at], unit, wanted)
    for row, at in np.argwhere((np.abs(values) > 0) & np.isfinite(values)).tolist() if own else ():
        if (row, at) not in own and not stated[at]:
            raise _without_unit(roles, row, columns[at], units)
    if (factors != 1).any():
        values = tidy(values * factors)
    return Amounts(values, wanted, frozenset(units))


def read_sizes(
    roles: Roles,
    column: int,
    what: str,
    kinds: Kinds,
    cells: list[str] | None = None,
    unit: str = "",
    shared: bool = False,
) -> Amounts:
    """One column, of which each cell is empty or an amount from 0 up."""
    grid = roles.grid
    found = read_amounts(roles, [column], kinds, [unit] if unit else None, cells, shared)
    blanks = np.array([[not cell] for cell in cells or grid.cells(column)])
    values = grid.checked(np.where(blanks, 0.0, found.values), [column], what)
    for row in np.flatnonzero(values < 0).tolist():
        raise grid.error(row, column, f"the {what} {grid.row(row)[column]} is negative")
    return found


def tidy(values: Array) -> Array:
    """Converted amounts without their rounding errors, by which a load could just not fit."""
    rounded = np.round(values, 10)
    return np.where(np.isclose(rounded, values, rtol=1e-13, atol=0), rounded, values)


def unit_doubt(roles: Roles, column: int, units: Sequence[str] = ("min", "h")) -> InputError:
    names = {"min": "minutes", "h": "hours"}
    readings = {names.get(unit, unit): roles.hinting(unit, column) for unit in units}
    return roles.doubt(f"the unit of {roles.quoted(column)} is not given", readings)


def _without_unit(roles: Roles, row: int, column: int, units: list[str]) -> InputError:
    if roles.hinting("unit", column) and kind_of_unit(units[0]) == TIME:
        return unit_doubt(roles, column)
    cause = f"{roles.grid.row(row)[column]!r} has no unit, but other cells are in {units[0]}"
    flag = roles.hinting(units[0], column)
    return roles.grid.error(row, column, cause + f": if it is too, say so with {flag}" * bool(flag))


def _factor(grid: Grid, row: int | None, column: int, unit: str, wanted: str) -> float:
    found = factor(unit, wanted)
    if found is None:
        cause = f"{grid.headings[column]!r} has the units {wanted} and {unit}"
        raise grid.error(row, column, f"{cause}, which cannot be converted: give all in one")
    return found


def _figures(
    roles: Roles, columns: Sequence[int], kinds: Kinds, cells: list[str] | None
) -> tuple[Array, dict[Place, str]]:
    """Each cell's number, and the units of those that have one."""
    grid = roles.grid
    values = grid.floats(columns) if cells is None else grid.parse([[cell] for cell in cells])
    odd = np.isnan(values)
    if cells is None and odd.any():
        odd &= ~grid.blanks(columns)
    if not odd.any():
        return values, {}
    table = [cells] if cells is not None else list(map(grid.cells, columns))
    written = {(row, at): table[at][row] for row, at in np.argwhere(odd).tolist()}
    parts = {place: own for place, cell in written.items() if (own := _parts(cell, kinds))}
    if parts:
        rows = [list(row) for row in zip(*table, strict=True)]
        for (row, at), (figure, _) in parts.items():
            rows[row][at] = figure
        values = grid.parse(rows)
    units = {place: unit for place, (_, unit) in parts.items()}
    for (row, at), cell in written.items() if TIME in kinds else ():
        if np.isnan(values[row, at]) and cell not in NO_VALUE:
            values[row, at] = _minutes(roles, row, columns[at], cell)
            units[row, at] = "min"
    return values, units


def _undot(
    roles: Roles, columns: Sequence[int], values: Array, own: dict[Place, str]
) -> dict[Place, str]:
    """Turn the plain numbers of an h.mm column into minutes, in place. Returns their units."""
    dotted = [has_dotted_minutes(roles, column) for column in columns]
    units = {}
    for row, at in np.argwhere(np.isfinite(values) & dotted).tolist():
        if (row, at) in own:
            continue
        hours, minutes = divmod(round(100 * values[row, at], 6), 100)
        if minutes >= 60:
            cause = f"{values[row, at]:g} is not hours and minutes, as h.mm says"
            raise roles.grid.error(row, columns[at], cause)
        values[row, at] = 60 * hours + minutes
        units[row, at] = "min"
    return units


def _parts(cell: str, kinds: Kinds) -> tuple[str, str] | None:
    """The figure and the unit. A load may be in crates, and money in any currency."""
    figure, word = quantity(cell) or ("", "")
    unit = any_unit(word, kinds)
    is_unknown = not kind_of_unit(unit)
    is_load = set(kinds) <= set(LOAD_UNITS) and cell[0].isdigit()
    is_money = MONEY in kinds and is_unknown and len(word) <= 3 and not word.islower()
    fits = kind_of_unit(unit) in kinds or is_load or is_money or (kinds == (MONEY,) and is_unknown)
    return (figure, unit) if word and fits else None


def _minutes(roles: Roles, row: int, column: int, cell: str) -> float:
    """Of a length such as 1 h 30 or 1:30, or NaN."""
    minutes = read_duration(cell)
    if minutes is None or not _TWO_PARTS.fullmatch(cell):
        return np.nan if minutes is None else minutes
    form = re.search(r"h:mm|m:ss", f"{roles.hint(column)} {roles.grid.headings[column]}".lower())
    if form:
        return minutes / 60 if form[0] == "m:ss" else minutes
    is_short = stated_unit(roles, column, (TIME,)) in ("s", "min") and roles.hinting("s", column)
    if minutes and is_short and not roles.grid.typed:
        readings = {
            "hours and minutes": roles.hinting("h:mm", column),
            "minutes and seconds": roles.hinting("mm:ss", column),
        }
        raise roles.doubt(f"{cell!r} under {roles.quoted(column)} has two meanings", readings, row)
    return minutes


def _from_unit_column(roles: Roles, column: int, kinds: Kinds, shared: bool) -> dict[Place, str]:
    grid = roles.grid
    nearest = sorted(range(len(grid.headings)), key=lambda c: (c < column, abs(c - column)))
    other = next((c for c in nearest if _has_units_of(roles, c, column, kinds, shared)), None)
    if other is None:
        return {}
    roles.pass_over([other])
    roles.remarks.append(f"the units of {roles.quoted(column)} from {roles.quoted(other)}")
    units = {(row, 0): any_unit(word, kinds) for row, word in enumerate(grid.cells(other)) if word}
    stated = unit_in(grid.headings[column], kinds)
    if stated and plain(grid.headings[other]) == "unit" and set(units.values()) != {stated}:
        grid.warn(
            f"{roles.quoted(other)} overrides the unit of {roles.quoted(column)}; if it means "
            f"something else, say so with {roles.flag(UNUSED, other)}"
        )
    return units


def _has_units_of(roles: Roles, other: int, column: int, kinds: Kinds, shared: bool) -> bool:
    """Whether a column of units names this one, stands beside it, or has no other to serve."""
    grid = roles.grid
    name, heading = plain(grid.headings[other]), plain(grid.headings[column])
    match = _OF_UNITS.fullmatch(name)
    if not match or match[1] == name:
        return False
    free = roles.free()
    words = set(grid.sample(other))
    if not (other in free or roles.is_passed_over(other)) or any(map(is_number, words)):
        return False
    is_own = other == column + 1 or (bool(match[1]) and match[1] in heading)
    if not any(unit_named(word, kinds) for word in words):  # such as boxes and crates
        is_counted = is_own and not match[1] and _BARE_AMOUNT.fullmatch(heading)
        return bool(words and is_counted) and all(w.replace(" ", "").isalpha() for w in words)
    left = other - 1
    is_theirs = left in free and not grid.is_text(left)
    is_theirs = is_theirs and constraint(grid.headings[left]) not in ("pickup", "set-up")
    is_spare = (other in free or shared) and not is_theirs and match[1] in _ANY_AMOUNT
    return is_own or (is_spare and not unit_in(grid.headings[column], kinds))
