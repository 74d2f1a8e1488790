"""The layouts of a table of places or costs: named columns, bare columns and matrices."""

import itertools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from .angles import HEMISPHERES, halves, hemisphere, is_angle
from .cells import Row, is_number
from .headers import (
    Columns,
    are_units,
    choose_columns,
    constraint,
    label_columns,
    names_coordinates,
    role,
    unconstrained,
    unit_of,
    warn_of_constraints,
)
from .margins import matrix_columns
from .matrices import completed
from .sheets import Reading, Sheet, Table
from .text import Text

TOP = 50  # rows in which a header is looked for
_ROUTING = ". To plan vehicles' routes, give --capacity, --vehicles, --depot or --speed"
_AMBIGUOUS = (
    "an ambiguous table: {}. Add a header such as x,y or lat,lon, "
    "or say kind='coordinates', 'matrix' or 'pairs' (--kind)"
)


JOINED = {"lat, lon": ["lat", "lon"], "lon, lat": ["lon", "lat"], "x, y": ["x", "y"]}


class Reader(NamedTuple):
    sheet: Sheet
    modelled: Collection[str]

    @property
    def text(self) -> Text:
        return self.sheet.text

    def named_columns(self, header: Row, rows: list[Row], wanted: list[str]) -> Reading:
        rows = [row for row in rows if row.cells != header.cells]  # repeated on each printed page
        if not rows:
            raise self.text.error(header.line, "a header, but no cities below it")
        self.sheet.even(rows, len(header.cells))
        unnamed = len(wanted) < 2 and not names_coordinates(header.cells)
        if unnamed and (reading := self.evident_columns(header, rows, wanted)):
            return reading
        try:
            chosen = choose_columns(
                header.cells,
                lambda c: not any(is_number(row.cells[c]) for row in rows),
                "name them with columns= (--columns)",
                wanted,
            )
        except InputError as error:
            raise self.text.error(header.line, error) from None
        if len(chosen.axes) == 2 and not chosen.geographic:  # the cells may show it
            chosen = _with_hemispheres(chosen, rows[-1])
        self._warn_of_unused(header.cells, chosen.axes)
        return self._cities(header, rows, chosen)

    def evident_columns(
        self, above: Row | None, rows: list[Row], wanted: Collection[str] = ()
    ) -> Reading | None:
        """Places whose cells show where they are: by N, S, E and W, or as "lat, lon" in one."""
        cells = rows[-1].cells
        header = above if above and len(above.cells) >= len(cells) else None
        names = header.cells if header else [""] * max(len(row.cells) for row in rows[:TOP])
        joined = [c for c, cell in enumerate(cells) if halves(cell)]
        joined = [c for c in joined if not wanted or names[c].lower() in wanted]
        joined = [c for c in joined if role(names[c]) in JOINED] or joined
        lettered = [c for c, cell in enumerate(cells) if is_angle(cell) and hemisphere(cell)]
        if len(joined) != 1 and len(lettered) != 2:
            return None
        self.sheet.even(rows, len(names))
        if len(joined) != 1:
            chosen = _with_hemispheres(Columns(lettered, [], False, False), rows[-1])
            used, full = lettered, rows
        else:
            used, full = joined, [Row(r.line, r.cells + self._halves(r, joined[0])) for r in rows]
            axes = JOINED.get(str(role(names[joined[0]])))
            chosen = choose_columns(
                [""] * len(names) + (axes or ["lat", "lon"]), lambda c: False, ""
            )
            chosen = _with_hemispheres(chosen, full[-1])
            if axes is None and not hemisphere(full[-1].cells[-1]):
                self.sheet.warn(
                    f"{cells[joined[0]]!r} is read as latitude and longitude; if it is not, call "
                    "its column 'lon, lat' or 'x, y'"
                )
        titles = ["" if c in used else name for c, name in enumerate(names)]
        named = label_columns(titles, used, lambda c: not is_number(cells[c]))
        self._warn_of_unused(titles, used)
        is_id = bool(named) and role(titles[named[0]]) == "id"
        reading = self._cities(header, full, chosen._replace(named=named, is_id=is_id))
        own = [row.cells for row in rows[len(rows) - len(reading.values) :]]
        return reading._replace(table=Table(header and header.cells, own, self.sheet.delimiter))

    def _halves(self, row: Row, column: int) -> list[str]:
        cell = row.cells[column]
        if both := halves(cell) or (are_units(row.cells, [column]) and [cell, cell]):
            return both
        both = [half.strip() for half in cell.split(",")]  # other rows show what the comma is
        if list(map(is_number, both)) == [True, True]:
            return both
        raise self.text.error(row.line, f"{cell[:40]!r} is not two coordinates")

    def _warn_of_unused(self, names: list[str], used: Collection[int]) -> None:
        unused = (name for c, name in enumerate(names) if c not in used)
        ignored = (name for name in unused if constraint(name) not in self.modelled)
        warn_of_constraints(self.text.path, ignored, "" if self.modelled else _ROUTING)

    def unnamed_columns(self, above: Row | None, rows: list[Row], kind: str | None) -> Reading:
        width = max(len(row.cells) for row in rows[:TOP])
        if len(rows[0].cells) == width - 1 == len(rows) - 1 > 3:  # an empty diagonal
            width = len(rows)
        self.sheet.even(rows, width)
        words = sum(bool(row.cells[0]) and not is_number(row.cells[0]) for row in rows)
        named = 2 * words > len(rows)
        count = width - named
        header = above if above and len(above.cells) in (width, count) else None
        numbered = [row.cells[0] for row in rows] in _countings(len(rows)) and width > 2
        if kind != "coordinates" and count > 3 and rows[0].cells in _countings(len(rows) - 1):
            header, rows = rows[0], rows[1:]
        if kind == "matrix" or (count == len(rows) > 3 and kind is None):
            if kind is None and numbered and count == 4:
                raise self.text.error(rows[0].line, _AMBIGUOUS.format("it is a matrix or id,x,y,z"))
            labelled = header is not None and len(set(header.cells[-count:]) - {""}) == count
            names = header.cells[-count:] if header and labelled else None
            return self._matrix(rows, int(named), [r.cells[0] for r in rows] if named else names)
        first = int(named or numbered)
        axes = list(range(first, width))
        if header:
            titles = [""] * (width - len(header.cells)) + header.cells
            axes = unconstrained(titles, axes)
        if len(axes) not in (2, 3):
            shape = f"{len(rows)} rows of {count} values"
            raise self.text.error(
                rows[-1].line, f"{shape} are neither coordinates nor a square matrix"
            )
        if kind is None:
            doubt = None
            if count == len(rows):
                doubt = f"{count} x {count} numbers could be coordinates or a matrix"
            elif header is not None:
                doubt = f"the columns {', '.join(header.cells)} are not known as coordinates"
            elif count == 3 and not numbered and _could_be_ids(rows, int(named)):
                doubt = "three columns of numbers could be id,x,y or x,y,z or from,to,cost"
            if doubt:
                raise self.text.error((header or rows[0]).line, _AMBIGUOUS.format(doubt))
        if header:
            self._warn_of_unused(titles, axes)
        return self._cities(header, rows, Columns(axes, [0] * first, first > named, False))

    def labelled_matrix(self, rows: list[Row], first: int) -> Reading | None:
        """A matrix whose header repeats the names that start its rows, in any order."""
        start = 0 if first == 2 and not rows[0].cells[0] else max(0, first - 1)  # a triangle's tip
        for top in range(start, min(first + 1, len(rows) - 1)):
            header, *body = matrix_columns(rows[top], rows[top + 1 :])
            width = max(len(row.cells) for row in body[:2]) - 1
            width = width if header.cells[0] else max(width, len(header.cells) - 1)
            across, corner = header.cells[-width:], header.cells[:-width]
            if width < 2 or len(corner) > 1 or any(map(is_number, corner)):
                continue
            if not corner and all(map(is_number, across)) and len(body) != width:
                continue
            down, known = [row.cells[0] for row in body], set(across)
            if len(across) != width or 2 * sum(name in known for name in down) <= len(down):
                continue
            self.sheet.even(body, width + 1)
            for row in body:
                if row.cells[0] not in known:
                    raise self.text.error(row.line, f"the row {row.cells[0]!r} has no column")
            if len(known) < width:
                raise self.text.error(header.line, "a column's label is repeated")
            if len(body) == width == len(set(down)):
                column = {name: c for c, name in enumerate(across, 1)}
                body = [
                    Row(r.line, [r.cells[0], *(r.cells[column[name]] for name in down)])
                    for r in body
                ]
            dropped = set(rows[top].cells) - set(header.cells)
            warn_of_constraints(self.text.path, sorted(dropped))
            return self._matrix(body, 1, down)
        return None

    def _matrix(self, rows: list[Row], first: int, names: list[str] | None) -> Reading:
        size = len(rows[0].cells) - first
        if size != len(rows):
            shape = f"{len(rows)} rows of {size} costs"
            raise self.text.error(rows[-1].line, f"the matrix is not square: it has {shape}")
        for i, row in enumerate(rows):
            row.cells[first + i] = "0"
        _mirror([row.cells for row in rows], first)
        values = self.sheet.values(
            rows, range(first, first + size), "cost (inf forbids an edge)", True
        )
        return Reading(completed(values), True, False, names and self.sheet.labels(rows, names))

    def _cities(self, header: Row | None, rows: list[Row], chosen: Columns) -> Reading:
        axes, named, is_id, geographic = chosen
        titles = header.cells if header and len(header.cells) == len(rows[0].cells) else None
        units = {unit_of(titles[c]) if titles else "" for c in axes}
        unit_row = None
        if header and len(rows) > 1 and are_units(rows[0].cells, axes):
            unit_row = rows[0].cells
            units, rows = {unit_of(rows[0].cells[c]) for c in axes}, rows[1:]
            if len({unit.lower() for unit in units} - {""}) > 1:
                listed = " and ".join(sorted(units - {""}))
                raise self.text.error(header.line, f"the coordinates mix the units {listed}")
        points = self.sheet.values(rows, axes, "degrees" if geographic else "coordinate")
        for axis, (name, limit) in enumerate((("latitude", 90), ("longitude", 360)) * geographic):
            if (beyond := np.flatnonzero(np.abs(points[:, axis]) > limit)).size:
                row = rows[beyond[0]]
                cause = f"the {name} {row.cells[axes[axis]]} is out of range (-{limit} to {limit})"
                raise self.text.error(row.line, cause)
        columns = [[row.cells[c] for row in rows] for c in named]
        labels = aliases = None
        if is_id or (columns and len(set(columns[0]) - {""}) == len(rows)):
            labels = self.sheet.labels(rows, columns[0])
        elif columns:
            self.sheet.warn("names repeat or are missing, so the labels are row numbers from 0")
        if labels and len(columns) == 2 and len(set(columns[1])) == len(rows):
            aliases = dict(zip(columns[1], labels, strict=True))
        unit = units.pop() if len(units) == 1 and not geographic else ""
        table = Table(header and header.cells, [row.cells for row in rows], self.sheet.delimiter)
        names = header.cells if header else []
        shift = int(len(rows[0].cells) == len(names) + 1)  # the labels may have no heading
        spare = {c: name for c, name in enumerate(names, shift) if c not in axes}
        more = self.sheet._replace(rows=rows), spare, unit_row
        return Reading(points, False, geographic, labels, table, aliases, unit, None, *more)


def _with_hemispheres(chosen: Columns, row: Row) -> Columns:
    """The columns as latitude and longitude, if their cells have the letters for that."""
    letters = {c: hemisphere(row.cells[c]) for c in chosen.axes}
    axes = [c for side in HEMISPHERES for c, letter in letters.items() if letter and letter in side]
    return chosen._replace(axes=axes, geographic=True) if len(axes) == 2 else chosen


def _mirror(cells: list[list[str]], first: int) -> None:
    """If one side of the diagonal is empty, fill it from the other."""
    for side in (1, -1):
        if not any(any(row[first:][i::side][1:]) for i, row in enumerate(cells)):
            for i, j in itertools.permutations(range(len(cells)), 2):
                cells[i][first + j] = cells[i][first + j] or cells[j][first + i]
            return


def _countings(size: int) -> list[list[str]]:
    return [list(map(str, range(start, start + size))) for start in (0, 1)]


def _could_be_ids(rows: list[Row], column: int) -> bool:
    return all(row.cells[column].isdigit() for row in rows)
