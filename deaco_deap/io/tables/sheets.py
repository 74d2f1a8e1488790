"""Rows of cells, from text, a workbook or JSON, before it is known which of them are the table."""

import datetime
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from ...core.errors import InputError
from ..files.text import Text
from ..values.clocks import DAY, as_clock
from ..values.dates import days_of_a_length
from ..values.numbers import StoredNumber
from .cells import Row

_WHOLE = re.compile(r"(?:0|-?[1-9][0-9]{0,17})(?:\.0)?")  # pandas may save ids as 1.0, 2.0


class Table(NamedTuple):
    """The user's own rows, to be written back in a plan."""

    header: list[str] | None
    rows: list[list[str]]
    delimiter: str


class Sheet(NamedTuple):
    """A table's rows, and how to read their cells. Errors name the row as the user counts it."""

    text: Text
    rows: list[Row]
    delimiter: str = ","
    decimal: str | None = None
    margin: int = 0  # empty columns on the left, which the rows no longer have
    typed: bool = False  # whether its numbers were stored as such
    # In a workbook, by column and line: why a cell has no usable value, and which cells have
    # their value only from being merged with the one above.
    faults: Mapping[int, Mapping[int, str]] = {}
    merged: Mapping[int, Sequence[int]] = {}

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.text.path}: {message}", stacklevel=2)

    def error(self, line: int, column: int | None, cause: object) -> InputError:
        if column is not None and self.text.unit.startswith("sheet"):
            cause = f"{cause} (cell {cell_name(line, column + self.margin)})"
        return self.text.error(line, cause)

    def not_a_number(self, line: int, column: int, cell: str, what: str) -> InputError:
        known = self.faults.get(column + self.margin, {}).get(line)
        if known:
            return self.error(line, column, known)
        fault = f"{cell[:40]!r} is not a number that can be a" if cell else "an empty"
        return self.error(line, column, f"column {column + 1 + self.margin}: {fault} {what}")

    def check_count(self, row: Row, count: int) -> None:
        """Refuse a line that counts the places, and counts others than there are."""
        if row.cells[0].isdecimal() and row.cells[0].lstrip("0") != str(count):
            cause = f"this counts {row.cells[0]} places, but {count} follow: is the file truncated?"
            raise self.text.error(row.line, cause)

    def even(self, rows: list[Row], width: int) -> None:
        """Fill rows up to ``width``. A longer one means that a delimiter is inside some value."""
        for row in rows:
            if len(row.cells) > width or (self.delimiter == " " and len(row.cells) < width):
                raise self.error(
                    row.line,
                    len(row.cells) - 1,
                    f"{len(row.cells)} values, where the table has {width} columns: "
                    "one is missing, or holds the delimiter",
                )
            if len(row.cells) < width:
                row.cells.extend([""] * (width - len(row.cells)))

    def labels(self, rows: list[Row], names: list[str]) -> list[Any]:
        seen: set[str] = set()
        for row, name in zip(rows, names, strict=True):
            if not name or name in seen:
                raise self.text.error(
                    row.line, f"the id {name!r} is repeated" if name else "an empty id"
                )
            seen.add(name)
        return as_labels(self.text, names)


def as_labels(text: Text, names: list[str]) -> list[Any]:
    """Distinct names from a file, as whole numbers if they all are."""
    sample = next((name for name in names if not name.isascii()), None) if text.guessed else None
    if sample:
        warnings.warn(
            f"{text.path}: read as {text.guessed}; if {sample!r} looks wrong, "
            "name the encoding (--encoding)",
            stacklevel=2,
        )
    if all(_WHOLE.fullmatch(name) for name in names):
        numbers = [int(name.partition(".")[0]) for name in names]
        if len(set(numbers)) == len(names):
            return numbers
    return list(map(str, names))


def cell_name(line: int, column: int) -> str:
    """As a spreadsheet has it: column 27 of line 3 is AB3."""
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return f"{letters}{line}"


def as_cell(value: Any) -> str:
    """A typed value as the text that a CSV file would have."""
    if isinstance(value, float | Decimal):
        text = str(float(value)).removesuffix(".0")
        return "" if text == "nan" else StoredNumber(text) if "." in text else text
    if value is None:
        return ""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return _as_time(value)
    return str(value).strip().replace("\u2212", "-")


def _as_time(value: datetime.date | datetime.time | datetime.timedelta) -> str:
    """To the second, as a spreadsheet's fractions of a day are seldom exact."""
    if isinstance(value, datetime.timedelta):
        seconds = round(value.total_seconds())
        return "-" * (seconds < 0) + as_clock(abs(seconds) / 60, exact=True)
    day = None
    days = 0
    if isinstance(value, datetime.date):
        length = days_of_a_length(value)
        day, days = (value.toordinal(), 0) if length is None else (None, length)
    if not isinstance(value, datetime.datetime | datetime.time):
        return str(value) if day else as_clock(DAY * days)
    if value.utcoffset() is not None:
        return str(value.replace(microsecond=0))
    seconds = round(value.second + value.microsecond / 1e6)
    return as_clock(DAY * days + 60 * value.hour + value.minute + seconds / 60, day, exact=True)


def of_values(text: Text, values: Iterable[Sequence[Any]], decimal: str | None = None) -> Sheet:
    """A sheet of typed values."""
    rows = (Row(line, list(map(as_cell, row))) for line, row in enumerate(values, 1))
    return Sheet(text, [row for row in rows if any(row.cells)], ",", decimal, typed=True)
