"""What python-calamine leaves out of a workbook: errors, formulas, merges, hiding and units.

It gives an empty cell for the first three, which would read as "no limit". Rows and columns are
counted from 0 here.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..values.units import LENGTH, LOAD_UNITS, TIME, unit_named

_XLSX_SIGNS = re.compile(rb"""t=["']e["']|[<:]f[ >/]|mergeCell|hidden=["'][1t]""")
_ODS_SIGNS = re.compile(rb"formula=|-spanned=|visibility=|[\"']error[\"']")
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_MOST_REPEATS = 1_048_576  # a sheet's rows


class Merge(NamedTuple):
    rows: range
    columns: range


@dataclass
class Oddities:
    """Those of one sheet."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)  # such as #N/A
    unsaved: dict[tuple[int, int], str] = field(default_factory=dict)  # the formulas
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    units: dict[tuple[int, int], str] = field(default_factory=dict)  # that a number's format shows


def oddities(data: bytes, title: str) -> Oddities | None:
    """``None`` for a format that we cannot look into."""
    if not data.startswith(b"PK"):
        return _of_xls(data, title)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        if "content.xml" in members:
            return _of_ods(archive.read(members["content.xml"]), title)
        if "xl/workbook.xml" not in members:
            return None
        book = ElementTree.fromstring(archive.read(members["xl/workbook.xml"]))
        links = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
        sheet = next(s for s in book.iterfind(".//{*}sheet") if s.get("name") == title)
        link = next(link for link in links if link.get("Id") == _attribute(sheet, "id"))
        member = posixpath.normpath(posixpath.join("xl", link.get("Target", ""))).lstrip("/")
        stale = any(_is_true(c.get("fullCalcOnLoad")) for c in book.iterfind("{*}calcPr"))
        styles = members.get("xl/styles.xml")
        units = _units_by_style(archive.read(styles)) if styles else {}
        return _of_xlsx(archive.read(members.get(member.lower(), member)), stale, units)


def _units_by_style(content: bytes) -> dict[str | None, str]:
    """Of the formats that show a number with its unit, as 0.0 "t" does."""
    styles = ElementTree.fromstring(content)
    units = {}
    for form in styles.iterfind("{*}numFmts/{*}numFmt"):
        code = re.sub(r'["\\]', "", form.get("formatCode", "").partition(";")[0])
        match = re.fullmatch(r"[#0,.]*[#0] ?(.+)", code)
        if match and unit_named(match[1], (LENGTH, TIME, *LOAD_UNITS)):
            units[form.get("numFmtId")] = match[1].strip()
    forms = enumerate(style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(at): units[form] for at, form in forms if form in units}


def _of_xlsx(content: bytes, stale: bool, units: dict[str | None, str]) -> Oddities:
    """:param stale: Whether the workbook asks for its formulas to be calculated when it opens."""
    found = Oddities()
    if not units and not _XLSX_SIGNS.search(content):
        return found
    zeros: dict[tuple[int, int], str] = {}
    calculated = False
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if _tag(element) == "mergeCell":
            corners = [_position(corner) for corner in element.get("ref", "").split(":")]
            (top, left), (bottom, right) = corners[0], corners[-1]
            found.merges.append(Merge(range(top, bottom + 1), range(left, right + 1)))
        if _tag(element) != "row":
            continue
        row = int(element.get("r", row + 2)) - 1
        if _is_true(element.get("hidden")):
            found.hidden_rows.add(row)
        column = -1
        for cell in element.iterfind("{*}c"):
            column = _position(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            value = cell.findtext("{*}v")
            formula = cell.findtext("{*}f")
            if value and cell.get("s") in units and cell.get("t", "n") == "n":
                found.units[row, column] = units[cell.get("s")]
            if cell.get("t") == "e":
                found.errors[row, column] = value or "#N/A"
            elif formula is None:
                continue
            elif not value and cell.get("t") not in ("str", "inlineStr"):
                found.unsaved[row, column] = f"={formula}"
            elif value == "0":
                zeros[row, column] = f"={formula}"
            else:
                calculated = True
        element.clear()
    if stale and not calculated:  # XlsxWriter saves 0 for every formula
        found.unsaved |= zeros
    return found


def _of_ods(content: bytes, title: str) -> Oddities:
    found = Oddities()
    if not _ODS_SIGNS.search(content):
        return found
    tables = ElementTree.fromstring(content).iterfind(".//{*}table")
    table = next(table for table in tables if _attribute(table, "name") == title)
    for rows, line in _repeated(table.iterfind(".//{*}table-row"), "rows"):
        if _attribute(line, "visibility") in ("collapse", "filter"):
            found.hidden_rows.update(rows)
        for columns, cell in _repeated(iter(line), "columns"):
            _note_ods_cell(found, cell, rows, columns)
    return found


def _note_ods_cell(found: Oddities, cell: Element, rows: range, columns: range) -> None:
    high = int(_attribute(cell, "number-rows-spanned") or 1)
    wide = int(_attribute(cell, "number-columns-spanned") or 1)
    if high > 1 or wide > 1:
        top, left = rows.start, columns.start
        found.merges.append(Merge(range(top, top + high), range(left, left + wide)))
    formula = _attribute(cell, "formula")
    if not formula:
        return
    text = "".join(cell.itertext()).strip()
    kinds = [value for name, value in cell.attrib.items() if name.endswith("}value-type")]
    places = [(row, column) for row in rows for column in columns]
    if "error" in kinds or re.fullmatch(r"#[A-Z/0]+[!?]?|Err:[0-9]+", text):
        found.errors |= dict.fromkeys(places, text or "#N/A")
    elif not kinds and not len(cell):
        found.unsaved |= dict.fromkeys(places, formula.removeprefix("of:"))


def _repeated(elements: Iterator[Element], what: str) -> Iterator[tuple[range, Element]]:
    """Each element with the rows or columns that it stands for."""
    start = 0
    for element in elements:
        stop = start + int(_attribute(element, f"number-{what}-repeated") or 1)
        yield range(start, min(stop, _MOST_REPEATS)), element
        start = stop


def _of_xls(data: bytes, title: str) -> Oddities | None:
    try:
        import xlrd
    except ImportError:
        return None
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        sheet = book.sheet_by_name(title)
    except Exception:  # xlrd refuses some files that python-calamine reads, in many ways
        return None
    found = Oddities()
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                found.errors[row, column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
    for top, bottom, left, right in sheet.merged_cells:
        found.merges.append(Merge(range(top, bottom), range(left, right)))
    found.hidden_rows = {row for row, details in sheet.rowinfo_map.items() if details.hidden}
    return found


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attribute(element: Element, name: str) -> str:
    """In whichever namespace."""
    return next((v for key, v in element.attrib.items() if key.endswith(f"}}{name}")), "")


def _is_true(value: str | None) -> bool:
    return value in ("1", "true")


def _position(reference: str) -> tuple[int, int]:
    match = _REFERENCE.fullmatch(reference)
    if match is None:
        raise ValueError(f"{reference[:20]!r} is no cell")
    column = 0
    for letter in match[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1
