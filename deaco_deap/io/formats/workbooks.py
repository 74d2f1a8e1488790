"""Workbooks: .xlsx, .xls and .ods are read through python-calamine."""

import contextlib
import io
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...core.errors import InputError, MissingExtra
from ..files.text import MOST_BYTES, Text
from ..tables.cells import Row, count_values
from ..tables.sheets import Sheet, cell_name, of_values
from .spreadsheets import HANDOUT
from .workbook_cells import Oddities, oddities

_MOST_CELLS = 50_000_000  # from A1 to the last value, as the reader allocates them all
_REFERENCE = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]+)([0-9]+)[\"'][^>]*(?<!/)>", re.I)
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[\s/>])([^>]*)>")
_REPEATED = re.compile(rb"number-(?:rows|columns)-repeated=[\"']([0-9]+)")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheet(
    path: Path, data: bytes, name: str | None, decimal: str | None, hidden: str | None
) -> Sheet:
    """The sheet of that name, or else the one visible sheet that holds a table.

    :param hidden: Whether to "read" or "skip" hidden rows. With ``None``, they are refused.
    """
    with _refusing_damage(path):
        values, invisible = _values(path, data, name)
    sheets = {
        title: of_values(Text(path, "", unit=f"sheet {title!r}, row"), rows, decimal)
        for title, rows in values.items()
    }
    title = _choose(path, sheets, invisible)
    with _refusing_damage(path):
        found = oddities(data, title)
    if found is None:
        sheets[title].warn(
            "error cells, merged cells and hidden rows cannot be seen; save as .xlsx"
        )
        return sheets[title]
    whole = _with_faults(sheets[title], found)
    return _merged(_without_hidden(whole, found, hidden), found, whole)


def _choose(path: Path, sheets: dict[str, Sheet], invisible: set[str]) -> str:
    filled = [title for title, sheet in sheets.items() if sheet.rows]
    filled = [t for t in filled if sheets[t].rows[-1].cells[0] != HANDOUT] or filled
    tables = [title for title in filled if _holds_a_table(sheets[title])]
    visible = [title for title in filled if title not in invisible]
    likely = [title for title in tables if title in visible] or [*visible, *tables] or filled
    if not likely:
        raise InputError(f"{path}: the {'sheet' if len(sheets) == 1 else 'workbook'} is empty")
    if len(likely) > 1:
        listed = ", ".join(repr(title) + " (hidden)" * (title in invisible) for title in likely)
        raise InputError(
            f"{path}: the sheets {listed} could each hold the table: name one with sheet= (--sheet)"
        )
    for title in tables:
        if title != likely[0]:
            sheets[title].warn(f"the hidden sheet {title!r} is not read; sheet= (--sheet) reads it")
    return likely[0]


def _holds_a_table(sheet: Sheet) -> bool:
    """Notes may have a number here and there, but not in several wide rows."""
    sizes = ((count_values(row.cells), sum(map(bool, row.cells))) for row in sheet.rows[:200])
    return sum(values > 1 or (values and cells > 2) for values, cells in sizes) > 1


def _with_faults(sheet: Sheet, found: Oddities) -> Sheet:
    """Put each unit, error and unsaved formula in its cell, which is then as the user sees it."""
    causes = {place: f"a formula gave the error {text}" for place, text in found.errors.items()}
    for place, formula in found.unsaved.items():
        causes[place] = (
            f"the formula {formula[:40]} has no saved value: open the workbook in a spreadsheet "
            "program and save it"
        )
    rows = {row.line: row for row in sheet.rows}
    for (row, column), unit in found.units.items():
        rows[row + 1].cells[column] += f" {unit}"
    faults: dict[int, dict[int, str]] = {}
    for (row, column), text in sorted((found.errors | found.unsaved).items()):
        _put(rows.setdefault(row + 1, Row(row + 1, [])), column, text)
        faults.setdefault(column, {})[row + 1] = causes[row, column]
    return sheet._replace(rows=sorted(rows.values()), faults=faults)


def _without_hidden(sheet: Sheet, found: Oddities, hidden: str | None) -> Sheet:
    lines = [row.line for row in sheet.rows if row.line - 1 in found.hidden_rows]
    if lines and hidden is None:
        more = f", and so are {len(lines) - 1:,} more" * (len(lines) > 1)
        raise sheet.error(
            lines[0],
            0,
            f"this row is hidden or filtered out{more}. Say which is meant: all rows, with "
            "hidden='read' (--hidden read); or those shown, with hidden='skip' (--hidden skip)",
        )
    if hidden != "skip":
        return sheet
    return sheet._replace(rows=[r for r in sheet.rows if r.line - 1 not in found.hidden_rows])


def _merged(sheet: Sheet, found: Oddities, whole: Sheet) -> Sheet:
    """A cell that spans rows holds for each. One that spans columns is in none but the first.

    :param whole: The sheet with its hidden rows, in one of which a merged cell may start.
    """
    rows = {row.line: row for row in whole.rows}
    lines = [row.line for row in sheet.rows]
    faults = {column: dict(causes) for column, causes in sheet.faults.items()}
    merged: dict[int, list[int]] = {}
    width = max((len(row.cells) for row in sheet.rows), default=0)
    for merge in found.merges:
        top, left = merge.rows.start + 1, merge.columns.start
        value = "".join(rows[top].cells[left : left + 1]) if top in rows else ""
        spanned = lines[bisect_left(lines, top) : bisect_right(lines, merge.rows.stop)]
        for line in spanned if value else ():
            for column in range(left + 1, min(merge.columns.stop, width)):
                cause = (
                    f"this cell is merged with {cell_name(top, left)}, and has no value of its own"
                )
                faults.setdefault(column, {})[line] = cause
            if line > top:
                _put(rows[line], left, value)
                merged.setdefault(left, []).append(line)
            if top in faults.get(left, ()):
                faults[left][line] = faults[left][top]
    return sheet._replace(faults=faults, merged=merged)


def _put(row: Row, column: int, cell: str) -> None:
    row.cells.extend([""] * (column + 1 - len(row.cells)))
    row.cells[column] = cell


def _values(path: Path, data: bytes, name: str | None) -> tuple[dict[str, list[Any]], set[str]]:
    """The rows of each sheet, or of the one that is named, and which sheets are hidden."""
    try:
        from python_calamine import CalamineWorkbook
    except ImportError:
        raise MissingExtra("reading a workbook needs python-calamine", "excel") from None
    if data.startswith(b"PK"):
        check_size(path, data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if "WorkSheet" in str(sheet.typ)]
    titles = [sheet.name for sheet in sheets]
    chosen = [t for t in titles if name is None or t.strip().lower() == name.strip().lower()]
    if not chosen:
        listed = ", ".join(map(repr, titles))
        raise InputError(f"{path}: there is no sheet {name!r}, but there are {listed}")
    found = {title: book.get_sheet_by_name(title, load_merged_cells=False) for title in chosen}
    values = {title: sheet.to_python(skip_empty_area=False) for title, sheet in found.items()}
    return values, {sheet.name for sheet in sheets if str(sheet.visible).endswith("Hidden")}


@contextlib.contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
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
