"""A file or data frame that is being loaded, with what the user has said about it."""

import io
import os
import zlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from ..core.errors import InputError
from .arguments import frame_costs
from .files.text import Text, decode, read_bytes
from .formats import workbooks
from .formats.keywords import KeywordFile, has_keywords
from .formats.services import is_json, read_json
from .tables import limits, places_or_costs
from .tables.cells import Row, split
from .tables.choices import Choices, HeaderTest
from .tables.frames import FrameGrid, is_frame, without_total_rows
from .tables.grid import Grid, SheetGrid
from .tables.headers import names_coordinates, names_pairs
from .tables.margins import TOP, header_at, trimmed
from .tables.matrices import read_sparse
from .tables.reading import Reading
from .tables.roles import Roles
from .tables.sheets import Sheet
from .tables.totals import without_totals
from .values.numbers import is_number

_HEAD = 20_000  # characters that tell what a table holds


@dataclass(frozen=True, kw_only=True)
class Source:
    path: Path
    data: bytes = b""
    frame: Any = None  # in place of the data
    kind: str | None = None
    choices: Choices = field(default_factory=Choices)
    decimal: str | None = None
    encoding: str | None = None
    sheet_name: str | None = None
    hidden: str | None = None  # what becomes of a workbook's hidden rows
    # Those that were given, of the keywords for one kind of problem.
    options: dict[str, Any] = field(default_factory=dict)

    def beside(self, given: Any, keyword: str) -> "Source":
        """A further file or frame that the user has given with this one."""
        if is_frame(given):
            return Source(path=Path(f"the {keyword} frame"), frame=given, decimal=self.decimal)
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"{keyword}= takes a path or a data frame, not {given!r}")
        path = Path(given)
        return Source(path=path, data=read_bytes(path), decimal=self.decimal, hidden=self.hidden)

    @property
    def is_array(self) -> bool:
        """Whether it is NumPy's or scipy's format."""
        return self.data.startswith(b"\x93NUMPY") or (
            self.data.startswith(b"PK") and b".npy" in self.data[:100]
        )

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is lines of text: no frame, array, workbook or JSON."""
        if self.frame is not None or self.is_array or workbooks.is_workbook(self.data):
            return False
        return not is_json(self.text)

    @cached_property
    def text(self) -> Text:
        return decode(self.path, self.data, self.encoding)

    @cached_property
    def keywords(self) -> KeywordFile | None:
        """The file's keywords and sections, if it is in TSPLIB's layout."""
        return KeywordFile(self.text) if self.is_plain and has_keywords(self.text) else None

    def start(self) -> Text:
        """The first lines of the text."""
        content = self.text.content
        end = content.find("\n", _HEAD, 50 * _HEAD)  # of a whole line, even a matrix's
        return replace(self.text, content=content[: max(end, _HEAD)])

    def head(self, is_header: HeaderTest) -> list[list[str]]:
        """The filled cells of the first rows, to tell what a table holds without reading it all."""
        if self.frame is not None:
            grid = FrameGrid(self.frame)
            rows = [grid.headings, *map(grid.row, range(min(len(grid), TOP)))]
        elif self.is_plain:
            rows = [] if self.keywords else [row.cells for row in self._first_rows(is_header)]
        else:
            sheet = self.sheet(is_header)
            rows = [row.cells for row in sheet.rows[:TOP]] if sheet else []
        return [list(filter(None, cells)) for cells in rows]

    def sheet(self, is_header: HeaderTest) -> Sheet | None:
        """The file's rows of cells, if it has any. ``is_header`` helps to find the delimiter."""
        if self.is_plain:
            limits.check_text(self.text, self._first_rows(is_header), False)
            return Sheet(self.text, *split(self.text, is_header), self.decimal)
        if self.frame is not None or self.is_array or isinstance(self._typed, Reading):
            return None
        return self._typed

    def grid(self, is_header: HeaderTest, entry: str | None = None) -> Grid | None:
        """The table below the first row that is a header, if any is, without its totals.

        :param entry: What a row is, if such a thing could be called Total.
        """
        if self.frame is not None:
            return FrameGrid(without_total_rows(self.frame, entry), decimal=self.decimal)
        sheet = self.sheet(is_header)
        if sheet is None:
            return None
        sheet = trimmed(sheet, is_header)
        top = header_at(sheet.rows, is_header)
        if top is None:
            return None
        rows = without_totals(sheet.text, sheet.rows[top + 1 :], entry)
        return SheetGrid(sheet, sheet.rows[top], rows)

    def places(self) -> Reading:
        """The table as coordinates or a matrix."""
        kind = self.kind if self.kind in ("coordinates", "matrix", "pairs") else None
        if self.frame is not None and kind == "matrix":
            return frame_costs(self.frame, self.choices, self.decimal)
        if self.frame is not None:
            grid = FrameGrid(without_total_rows(self.frame), decimal=self.decimal)
            return places_or_costs.read_columns(Roles(grid, self.choices), kind)
        if self.is_array and self.data.startswith(b"PK"):
            try:
                workbooks.check_size(self.path, self.data)
            except (BadZipFile, zlib.error, EOFError) as error:
                raise InputError(f"a damaged archive ({error})") from None
            return Reading(read_sparse(self.data), True)
        if self.is_array:
            return _read_array(self.data, kind)
        is_header = self.choices.header_test(places_or_costs.is_header)
        if self.is_plain and kind != "pairs":
            first = self._first_rows(is_header)
            limits.check_text(self.text, first, _lists_places(first))
        sheet = self.sheet(is_header)
        if sheet is not None:
            return places_or_costs.read_sheet(sheet, kind, self.choices)
        assert isinstance(self._typed, Reading)
        return self._typed

    @cached_property
    def _typed(self) -> Sheet | Reading:
        if workbooks.is_workbook(self.data):
            return workbooks.read_sheet(
                self.path, self.data, self.sheet_name, self.decimal, self.hidden
            )
        costs = [heading.lower() for heading in self.choices.headings.get("cost", ())]
        return read_json(self.text, self.choices.listed or costs)

    def _first_rows(self, is_header: HeaderTest) -> list[Row]:
        try:
            return split(self.start(), is_header)[0][:TOP]
        except InputError:
            return []


def _lists_places(first: list[Row]) -> bool:
    """Whether the first rows are those of places, and not of pairs, which may be many more."""
    if any(names_coordinates(row.cells) for row in first):
        return True
    if not first or any(names_pairs(row.cells) for row in first):
        return False
    cells = first[-1].cells
    return len(cells) != 3 or (is_number(cells[1]) and not cells[1].isdecimal())


def _read_array(data: bytes, kind: str | None) -> Reading:
    try:
        file = io.BytesIO(data)
        formats = np.lib.format
        read = (
            formats.read_array_header_1_0
            if formats.read_magic(file) == (1, 0)
            else formats.read_array_header_2_0
        )
        shape, by_columns, dtype = read(file)
        if dtype.kind not in "iuf" or len(shape) != 2:
            raise ValueError(f"it holds {dtype} values in the shape {shape}")
        # A view of the bytes, so that a false header allocates nothing.
        array = np.frombuffer(data, dtype, offset=file.tell()).reshape(
            shape, order="F" if by_columns else "C"
        )
    except Exception as error:  # NumPy's header parser raises many kinds
        raise InputError(f"not a whole .npy table of numbers: {error}") from None
    if kind is None:
        if shape in ((2, 2), (3, 3)):
            raise InputError("an ambiguous array: say kind='coordinates' or kind='matrix' (--kind)")
        kind = "coordinates" if shape[1] in (2, 3) else "matrix"
    return Reading(array, kind == "matrix")
