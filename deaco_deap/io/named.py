"""A table whose columns are known by their exact names, from a file, a data frame or dicts."""

import functools
import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..core.checks import Array
from ..core.errors import InputError
from .files.text import Text, read_bytes
from .source import Source
from .tables.cells import Row
from .tables.frames import is_frame
from .tables.grid import SheetGrid
from .tables.margins import header_at, trimmed
from .tables.sheets import Sheet, as_cell
from .tables.totals import is_total, without_totals
from .values.blanks import NO_VALUE
from .values.numbers import is_number


class NamedTable:
    """A cell has its text and, unless it is from a file, a value that may be any object."""

    def __init__(self, given: Any, keyword: str, expected: Collection[str]) -> None:
        """:param expected: Names by which to find the header."""
        self._values: list[list[Any]] | None = None
        if isinstance(given, str | os.PathLike):
            self._grid = _from_file(Path(given), {name.casefold() for name in expected})
        else:
            names, self._values = _from_rows(given, keyword)
            rows = [Row(at, list(map(as_cell, row))) for at, row in enumerate(self._values, 1)]
            sheet = Sheet(Text(Path(keyword), "", unit="row"), rows, typed=True)
            self._grid = SheetGrid(sheet, None, rows, len(names))
            self._grid.headings = list(map(as_cell, names))
        self.names = [name * (not name.startswith("Unnamed: ")) for name in self._grid.headings]
        self.numbers = functools.cache(self._numbers)

    def __len__(self) -> int:
        return len(self._grid)

    def find(self, *names: str) -> int | None:
        """The column that has the first of these names, in that case if there is a choice."""
        for form in (str.strip, lambda name: name.strip().casefold()):
            for name in names:
                found = [at for at, own in enumerate(self.names) if form(own) == form(name)]
                if len(found) > 1:
                    raise self.error(None, None, f"{len(found)} columns are called {name!r}")
                if found:
                    return found[0]
        return None

    def needed(self, name: str) -> int:
        if (column := self.find(name)) is None:
            raise self.lacking(name)
        return column

    def lacking(self, name: str) -> InputError:
        has = ", ".join(map(repr, filter(None, self.names[:20]))) or "none"
        return self.error(None, None, f"it has no column {name!r}; its columns are {has}")

    def error(self, row: int | None, column: int | None, cause: object) -> InputError:
        return self._grid.error(row, column, cause)

    def text(self, row: int, column: int) -> str:
        return self._grid.rows[row].cells[column]

    def value(self, row: int, column: int) -> Any:
        return str(self.text(row, column)) if self._values is None else self._values[row][column]

    def is_blank(self, row: int, column: int | None) -> bool:
        return column is None or self.text(row, column) in NO_VALUE

    def number(self, row: int, column: int, is_small: bool = False) -> float:
        """NaN if the cell is blank.

        :param is_small: Whether the column has no thousands.
        """
        number = float(self.numbers(column, is_small)[row])
        if np.isnan(number) and not self.is_blank(row, column):
            cause = f"{self.text(row, column)[:40]!r} in {self.names[column]!r} is not a number"
            raise self.error(row, column, cause)
        return number

    def _numbers(self, column: int, is_small: bool) -> Array:
        """A column, with NaN for each cell that is no number."""
        try:
            return self._grid.floats([column], thousands=not is_small)[:, 0]
        except InputError as error:  # its advice is for `load`
            advice = "read the table with pandas, which takes decimal=, and give the data frame"
            raise InputError(f"{str(error).rpartition(':')[0]}: {advice}") from None


def _from_file(path: Path, expected: set[str]) -> SheetGrid:
    def is_header(cells: list[str]) -> bool:
        return any(cell.casefold() in expected for cell in cells)

    sheet = Source(path=path, data=read_bytes(path)).sheet(is_header)
    sheet = sheet and trimmed(sheet, is_header)
    if sheet is None or not sheet.rows:
        raise InputError(f"{path}: it has no table")
    top = header_at(sheet.rows, is_header) or 0
    rows = sheet.rows[top + 1 :]
    words = [row for row in rows if row.cells[0] and not is_number(row.cells[0])]
    if words == rows[-1:] != rows and is_total(words[0].cells[0]):  # elsewhere it may be an option
        rows = without_totals(sheet.text, rows, "call")
    return SheetGrid(sheet, sheet.rows[top], rows)


def _from_rows(given: Any, keyword: str) -> tuple[list[Any], list[list[Any]]]:
    if is_frame(given):
        is_indexed = any(given.index.names) and not set(given.index.names) & set(given.columns)
        frame = given.reset_index() if is_indexed else given
        return list(frame.columns), frame.astype(object).to_numpy().tolist()
    rows = list(given) if isinstance(given, Iterable) else [given]
    if isinstance(given, Mapping) or not all(isinstance(row, Mapping) for row in rows):
        kinds = "a data frame, a list of dicts, or the path of a CSV file or a workbook"
        raise InputError(f"{keyword} must be {kinds}, not {repr(given)[:200]}")
    names = list(dict.fromkeys(name for row in rows for name in row))
    return names, [[row.get(name) for name in names] for row in rows]
