"""Rows of cells, from text, a workbook, JSON or a data frame. This knows no problem."""

import datetime
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import LARGEST, Array
from . import angles
from .cells import Row, numbers
from .text import Text

_WHOLE = re.compile(r"(?:0|-?[1-9][0-9]{0,17})(?:\.0)?")  # pandas may save ids as 1.0, 2.0


class Table(NamedTuple):
    """The user's own rows, one for each city, to be written back in visiting order."""

    header: list[str] | None
    rows: list[list[str]]
    delimiter: str


class Reading(NamedTuple):
    """What a table holds. The problem that takes it checks the shape."""

    values: Array  # a matrix of costs, or a row of coordinates for each city
    is_matrix: bool
    geographic: bool = False
    labels: list[Any] | None = None
    table: Table | None = None
    aliases: dict[str, Any] | None = None  # labels by name, where ids are the labels
    unit: str = ""  # of the costs
    places: Array | None = None  # latitudes and longitudes that come with a matrix
    # For a table of places: their rows, the names of the columns that are no axes, and any units.
    sheet: "Sheet | None" = None
    spare: dict[int, str] | None = None
    units: list[str] | None = None


class Sheet(NamedTuple):
    """A table's rows, and how to read their cells. Errors name the row as the user counts it."""

    text: Text
    rows: list[Row]
    delimiter: str = ","
    decimal: str | None = None
    margin: int = 0  # empty columns on the left, which the rows no longer have

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.text.path}: {message}", stacklevel=2)

    def check_count(self, row: Row, count: int) -> None:
        """Refuse a line that counts the places, and counts others than there are."""
        if row.cells[0].isdecimal() and row.cells[0].lstrip("0") != str(count):
            cause = f"this counts {row.cells[0]} places, but {count} follow: is the file truncated?"
            raise self.text.error(row.line, cause)

    def even(self, rows: list[Row], width: int) -> None:
        """Fill rows up to ``width``. A longer one means that a delimiter is inside some value."""
        for row in rows:
            if len(row.cells) > width or (self.delimiter == " " and len(row.cells) < width):
                raise self.text.error(
                    row.line,
                    f"{len(row.cells)} values, where the table has {width} columns: "
                    "one is missing, or holds the delimiter",
                )
            if len(row.cells) < width:
                row.cells.extend([""] * (width - len(row.cells)))

    def values(
        self, rows: list[Row], columns: Sequence[int], what: str, infinite: bool = False
    ) -> Array:
        """The numbers in some columns. For "degrees", a latitude and a longitude, also as typed."""
        values = numbers(self.text, rows, columns, self.delimiter, self.decimal)
        for i, j in np.argwhere(np.isnan(values)) if what == "degrees" else ():
            values[i, j] = angles.degrees(rows[i].cells[columns[j]], j)
        fine = (np.abs(values) <= LARGEST) | (infinite & (values == np.inf))
        if not fine.all():
            i, j = np.argwhere(~fine)[0]
            cell = rows[i].cells[columns[j]]
            what = ("latitude", "longitude")[j] if what == "degrees" else what
            fault = f"{cell[:40]!r} is not a number that can be a" if cell else "an empty"
            raise self.text.error(
                rows[i].line, f"column {columns[j] + 1 + self.margin}: {fault} {what}"
            )
        return values

    def labels(self, rows: list[Row], names: list[str]) -> list[Any]:
        seen: set[str] = set()
        for row, name in zip(rows, names, strict=True):
            if not name or name in seen:
                raise self.text.error(
                    row.line, f"the id {name!r} is repeated" if name else "an empty id"
                )
            seen.add(name)
        if self.text.guessed and (sample := next((n for n in names if not n.isascii()), None)):
            warnings.warn(
                f"{self.text.path}: read as {self.text.guessed}; if {sample!r} looks wrong, "
                "name the encoding (--encoding)",
                stacklevel=2,
            )
        if all(_WHOLE.fullmatch(name) for name in names):
            numbers = [int(name.partition(".")[0]) for name in names]
            if len(set(numbers)) == len(names):
                return numbers
        return names


def as_cell(value: Any, decimal: str | None = None) -> str:
    """A typed value as the text that a CSV file would have."""
    if value is None or (isinstance(value, float) and value != value):
        return ""
    if isinstance(value, float):
        return str(float(value)).removesuffix(".0").replace(".", decimal or ".")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip().replace("\u2212", "-")


def of_values(text: Text, values: Iterable[Sequence[Any]], decimal: str | None = None) -> Sheet:
    """A sheet of typed values. Fractions among them settle the decimal mark."""
    rows, fractions = [], False
    for line, row in enumerate(values, 1):
        fractions = fractions or any(isinstance(v, float) and v % 1 > 0 for v in row)
        if any(cells := [as_cell(value, decimal) for value in row]):
            rows.append(Row(line, cells))
    return Sheet(text, rows, ",", decimal or ("." if fractions else None))
