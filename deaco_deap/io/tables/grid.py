"""A table's body under its headings. All readers of columns work on this, whatever its source."""

import functools
import itertools
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...core.checks import LARGEST, Array
from ...core.errors import InputError
from ..files.text import Text
from ..values.blanks import NO_NAME, NO_VALUE
from ..values.numbers import Style, has_known_unit, is_number
from .cells import ERROR_VALUE, Row, numbers_of
from .sheets import Sheet, Table, as_labels

SAMPLE = 500  # filled cells, by which a column's content is judged


class Grid(ABC):
    """Rows and columns are counted from 0. A column without a heading has an empty one."""

    text: Text
    headings: list[str]
    delimiter = ","
    decimal: str | None = None
    typed = False  # whether its numbers were stored as such, and so lost any zeros at their ends
    index: int | None = None  # the column that is a data frame's index

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def written(self, column: int) -> list[str]:
        """A column's cells, as they stand."""

    @abstractmethod
    def row(self, row: int) -> list[str]: ...

    @abstractmethod
    def without_first_row(self) -> "Grid": ...

    @abstractmethod
    def place(self, row: int) -> str:
        """Where the user finds a row, such as "line 7"."""

    @abstractmethod
    def error(self, row: int | None, column: int | None, cause: object) -> InputError:
        """A fault in a cell, in a row, or without a row in the header."""

    @abstractmethod
    def not_a_number(self, row: int, column: int, what: str) -> InputError: ...

    @abstractmethod
    def floats(self, columns: Sequence[int], thousands: bool = True) -> Array:
        """A new array of columns of one kind, with NaN for each cell that is no number.

        :param thousands: Whether 1.250 could be that large.
        """

    def cells(self, column: int) -> list[str]:
        """A column's cells, in which a blank such as - or n/a is empty."""
        return ["" if cell in NO_VALUE else cell for cell in self.written(column)]

    def blanks(self, columns: Sequence[int]) -> Array:
        """Which cells of these columns are empty."""
        return np.array([[not cell for cell in self.cells(column)] for column in columns]).T

    def parse(
        self, rows: list[list[str]], places: Sequence[int] | None = None, thousands: bool = True
    ) -> Array:
        """The same for parts of cells, given for each row or for the rows at these ``places``."""
        places = range(len(rows)) if places is None else places
        numbered = [Row(self._line(i), cells) for i, cells in zip(places, rows, strict=True)]
        return self._parse(numbered, range(len(rows[0])), thousands)

    def numbers(self, columns: Sequence[int], what: str, infinite: bool = False) -> Array:
        return self.checked(self.floats(columns), columns, what, infinite)

    def checked(
        self, values: Array, columns: Sequence[int], what: str, infinite: bool = False
    ) -> Array:
        """The values that were read from these columns, if all are numbers of a usable size."""
        fine = np.abs(values) <= LARGEST
        if infinite:
            fine |= values == np.inf
        if not fine.all():
            row, at = divmod(int(fine.argmin()), len(columns))
            raise self.not_a_number(row, columns[at], what)
        return values

    def sample(self, column: int) -> list[str]:
        """The first cells that are not blank."""
        filled = (cell for cell in self._leading(column) if cell not in NO_VALUE)
        return list(itertools.islice(filled, SAMPLE))

    def is_text(self, column: int) -> bool:
        """Whether a column has no number, and is not one of amounts such as 5 kg."""
        cells = self.sample(column)
        return not any(map(is_number, cells)) and not (cells and all(map(has_known_unit, cells)))

    def names(self, column: int, blanks: bool = False) -> list[str]:
        """A column of names, of which none may be a formula's error.

        :param blanks: Whether a name may be left out, and so - and n/a are none.
        """
        cells = self.written(column)
        for row, cell in enumerate(cells):
            if cell.startswith("#") and ERROR_VALUE.fullmatch(cell):
                raise self.error(row, column, f"{cell} is a formula's error, and not a name")
        return ["" if cell in NO_NAME else cell for cell in cells] if blanks else cells

    def labels(self, column: int, names: list[str]) -> list[Any]:
        """What the problem calls some distinct ``names`` from a column."""
        return as_labels(self.text, names)

    def ids(self, column: int) -> list[Any]:
        """A label for each row. They must be complete and distinct."""
        names = self.names(column)
        seen: set[str] = set()
        for row, name in enumerate(names):
            if not name:
                raise self.empty(row, column, "id")
            if name in seen:
                label = self.labels(column, [name])[0] if self.typed else name
                raise self.error(row, column, f"the id {label!r} is repeated")
            seen.add(name)
        return self.labels(column, names)

    def empty(self, row: int, column: int, what: str) -> InputError:
        return self.error(row, column, f"an empty {what}")

    def check_cells(self, column: int) -> None:  # noqa: B027
        """Refuse a cell whose value is unknown, in a column that is to be used."""

    def check_unmerged(self, column: int, what: str) -> None:  # noqa: B027
        """Refuse an amount that several rows share, as it may be that of each or their sum."""

    def table(self) -> Table | None:
        """The rows as the user wrote them, for a plan."""
        return None

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.text.path}: {message}", stacklevel=2)

    def _line(self, row: int) -> int:
        return row + 1

    @abstractmethod
    def _leading(self, column: int) -> Iterable[str]:
        """A column's cells, at least as far as a sample needs."""

    def _parse(self, rows: list[Row], columns: Sequence[int], thousands: bool) -> Array:
        style = Style(self.delimiter, self.decimal, self._first_cells, thousands)
        return numbers_of(self.text, rows, columns, style)

    def _first_cells(self) -> list[str]:
        return [cell for row in range(min(len(self), 100)) for cell in self.row(row)[:100]]


class SheetGrid(Grid):
    """Rows of text, from a file or a workbook."""

    def __init__(self, sheet: Sheet, header: Row | None, rows: list[Row], width: int = 0) -> None:
        """:param width: The number of columns, if the header is missing or lacks some."""
        self.sheet = sheet
        self.header = header
        self.text = sheet.text
        self.delimiter = sheet.delimiter
        self.decimal = sheet.decimal
        self.typed = sheet.typed
        given = header.cells if header else []
        self.headings = given + [""] * (width - len(given))
        self.rows = [row for row in rows if row.cells != given]  # repeated on each printed page
        sheet.even(self.rows, len(self.headings))

    def __len__(self) -> int:
        return len(self.rows)

    def written(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def row(self, row: int) -> list[str]:
        return self.rows[row].cells

    def _leading(self, column: int) -> Iterable[str]:
        return (row.cells[column] for row in self.rows)

    def without_first_row(self) -> "SheetGrid":
        return SheetGrid(self.sheet, self.header, self.rows[1:], len(self.headings))

    def place(self, row: int) -> str:
        return f"{self.text.unit.rpartition(' ')[2]} {self._line(row)}"

    def error(self, row: int | None, column: int | None, cause: object) -> InputError:
        if row is None:
            return self.text.error(self.header.line if self.header else None, cause)
        return self.sheet.error(self._line(row), column, cause)

    def not_a_number(self, row: int, column: int, what: str) -> InputError:
        return self.sheet.not_a_number(self._line(row), column, self.rows[row].cells[column], what)

    def floats(self, columns: Sequence[int], thousands: bool = True) -> Array:
        return self._parse(self.rows, columns, thousands)

    def check_cells(self, column: int) -> None:
        for line, fault in self.sheet.faults.get(column + self.sheet.margin, {}).items():
            if line in self._lines:
                raise self.sheet.error(line, column, fault)

    def check_unmerged(self, column: int, what: str) -> None:
        for line in self.sheet.merged.get(column + self.sheet.margin, ()):
            if line in self._lines and line - 1 in self._lines:
                cause = (
                    f"a merged cell could be the {what} of each row, or of all together: "
                    "unmerge it, and give each row its own"
                )
                raise self.sheet.error(line, column, cause)

    def table(self) -> Table:
        header = self.headings if self.header else None
        return Table(header, [row.cells for row in self.rows], self.delimiter)

    def _line(self, row: int) -> int:
        return self.rows[row].line

    @functools.cached_property
    def _lines(self) -> set[int]:
        return {row.line for row in self.rows}
