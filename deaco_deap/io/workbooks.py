"""Workbooks: .xlsx, .xls and .ods are read through python-calamine."""

import io
import re
import zipfile
from pathlib import Path
from typing import Any

from ..core.errors import InputError, MissingExtra
from .cells import count_values
from .sheets import Sheet, of_values
from .text import MOST_BYTES, Text

_MOST_CELLS = 50_000_000  # from A1 to the last value, as the reader allocates them all
_REFERENCE = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]+)([0-9]+)[\"'][^>]*(?<!/)>", re.I)
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[\s/>])([^>]*)>")
_REPEATED = re.compile(rb"number-(?:rows|columns)-repeated=[\"']([0-9]+)")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheet(path: Path, data: bytes, name: str | None, decimal: str | None) -> Sheet:
    """The sheet of that name, or else the one sheet that holds a table."""
    grids = _grids(path, data, name)
    sheets = {
        title: of_values(Text(path, "", unit=f"sheet {title!r}, row"), grid, decimal)
        for title, grid in grids.items()
    }
    filled = [title for title, sheet in sheets.items() if sheet.rows]
    tables = [title for title in filled if _holds_a_table(sheets[title])] or filled
    if not tables:
        raise InputError(f"{path}: the {'workbook' if name is None else 'sheet'} is empty")
    if len(tables) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(map(repr, tables))} could each hold the table: "
            "name one with sheet= (--sheet)"
        )
    return sheets[tables[0]]


def _holds_a_table(sheet: Sheet) -> bool:
    """Notes may have a number here and there, but not in several wide rows."""
    sizes = ((count_values(row.cells), sum(map(bool, row.cells))) for row in sheet.rows[:200])
    return sum(values > 1 or (values and cells > 2) for values, cells in sizes) > 1


def _grids(path: Path, data: bytes, name: str | None) -> dict[str, list[Any]]:
    try:
        from python_calamine import CalamineWorkbook
    except ImportError:
        raise MissingExtra("reading a workbook needs python-calamine", "excel") from None
    try:
        if data.startswith(b"PK"):
            check_size(path, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [sheet.name for sheet in book.sheets_metadata if "WorkSheet" in str(sheet.typ)]
        chosen = [t for t in titles if name is None or t.strip().lower() == name.strip().lower()]
        if not chosen:
            listed = ", ".join(map(repr, titles))
            raise InputError(f"{path}: there is no sheet {name!r}, but there are {listed}")
        return {t: book.get_sheet_by_name(t).to_python(skip_empty_area=False) for t in chosen}
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the reader is no Exception
        raise InputError(
            f"{path}: not a readable workbook; it may be damaged, have a password, or be another "
            f"kind of archive ({error})"
        ) from None


def check_size(path: Path, data: bytes) -> None:
    """Refuse a zip archive that would unpack to too many bytes or cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise InputError(f"{path}: unpacked, larger than the limit of {MOST_BYTES >> 30} GiB")
        cells = 0
        for member in archive.infolist():
            content = archive.read(member)  # fails if the stated size is false
            cells += _ods_cells(content) if member.filename == "content.xml" else _cells(content)
    if cells > _MOST_CELLS:
        raise InputError(
            f"{path}: its values span {cells:,} cells, above the limit of {_MOST_CELLS:,}: "
            "is there a stray value far from the table?"
        )


def _cells(sheet: bytes) -> int:
    columns, rows = set(), 0
    for match in _REFERENCE.finditer(sheet):
        columns.add(match[1].upper())
        rows = max(rows, int(match[2][:20]))
    letters = max(columns, key=lambda column: (len(column), column), default=b"")[:10]
    return rows * sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))


def _ods_cells(content: bytes) -> int:
    total = row = column = rows = columns = 0
    for tag in _ODS_TAG.finditer(content):
        count = int(repeated[1][:20]) if (repeated := _REPEATED.search(tag[2])) else 1
        if not tag[1]:
            total, row, rows, columns = total + rows * columns, 0, 0, 0
        elif tag[1] == b"-row":
            row, column = row + count, 0
        else:
            column += count
            if b"office:" in tag[2] or b"formula" in tag[2]:
                rows, columns = row, max(columns, column)
    return total + rows * columns
