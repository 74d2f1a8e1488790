"""A file that is being loaded, with what the user has said about it."""

import io
import zlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from ..core.errors import InputError
from . import workbooks
from .cells import split
from .keywords import KeywordFile, has_keywords
from .matrices import read_sparse
from .services import is_json, read_json
from .sheets import Reading, Sheet
from .tables import header_test, read_table
from .text import Text, decode


@dataclass(frozen=True)
class Source:
    path: Path
    data: bytes
    kind: str | None
    columns: Sequence[str] | None
    decimal: str | None
    encoding: str | None
    options: dict[str, Any]  # those that were given, of the keywords for one kind of problem
    sheet_name: str | None = None

    @property
    def is_array(self) -> bool:
        """Whether it is NumPy's or scipy's format."""
        return self.data.startswith(b"\x93NUMPY") or (
            self.data.startswith(b"PK") and b".npy" in self.data[:100]
        )

    @property
    def is_plain(self) -> bool:
        """Whether it is lines of text: no array, workbook or JSON."""
        return not (self.is_array or workbooks.is_workbook(self.data) or is_json(self.text))

    @property
    def wanted(self) -> list[str]:
        return [name.strip().lower() for name in self.columns or ()]

    @cached_property
    def text(self) -> Text:
        return decode(self.path, self.data, self.encoding)

    @cached_property
    def keywords(self) -> KeywordFile | None:
        """The file's keywords and sections, if it is in TSPLIB's layout."""
        return KeywordFile(self.text) if self.is_plain and has_keywords(self.text) else None

    @cached_property
    def _typed(self) -> Sheet | Reading:
        if workbooks.is_workbook(self.data):
            return workbooks.read_sheet(self.path, self.data, self.sheet_name, self.decimal)
        return read_json(self.text, self.wanted)

    def sheet(self, is_header: Callable[[list[str]], bool]) -> Sheet | None:
        """The file's rows of cells, if it has any. ``is_header`` helps to find the delimiter."""
        if self.is_plain:
            return Sheet(self.text, *split(self.text, is_header), self.decimal)
        return None if self.is_array or isinstance(self._typed, Reading) else self._typed

    def head(self, is_header: Callable[[list[str]], bool]) -> list[list[str]]:
        """The filled cells of the first rows, to tell what a table holds without reading it all."""
        if self.is_plain and self.keywords is None:
            start = replace(self.text, content=self.text.content[:20_000])
            try:
                rows = split(start, is_header)[0]
            except InputError:
                rows = []
        else:
            rows = sheet.rows if not self.is_plain and (sheet := self.sheet(is_header)) else []
        return [list(filter(None, row.cells)) for row in rows[:50]]

    def table(self, modelled: Collection[str] = ()) -> Reading:
        """The file as coordinates or a matrix."""
        kind = self.kind if self.kind in ("coordinates", "matrix", "pairs") else None
        if self.is_array and self.data.startswith(b"PK"):
            try:
                workbooks.check_size(self.path, self.data)
            except (BadZipFile, zlib.error, EOFError) as error:
                raise InputError(f"a damaged archive ({error})") from None
            return Reading(read_sparse(self.data), True)
        if self.is_array:
            return _read_array(self.data, kind)
        if (sheet := self.sheet(header_test(self.wanted))) is not None:
            return read_table(sheet, kind, self.wanted, modelled)
        assert isinstance(self._typed, Reading)
        return self._typed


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
