"""CSV that a spreadsheet opens safely, and workbooks."""

import csv
import datetime
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from ...core.errors import InputError, MissingExtra
from ..values.clocks import DAY, Clock, as_clock, read_clock

Rows = Sequence[Sequence[Any]]

HANDOUT = "This sheet is a copy. Type real times into the sheet 'plan'."

_MOST_HANDOUTS = 250
_MOST_ROWS = 1_048_576
_PLAIN = re.compile(r"-?(?:0|[1-9][0-9]{0,13})(?:\.[0-9]+)?(?:e[+-][0-9]{2})?")  # 007 is text
_TIME = re.compile(
    r"(?:(?:19[1-9]|2[0-9]{2})[0-9]-[0-9]{2}-[0-9]{2}(?:$| ))?(?:[0-9]{1,4}(?::[0-5][0-9]){1,2})?"
)
_NEGATIVE = re.compile(r"(?i)-(?:[.,]?[0-9][0-9.,]*(?:e[+-]?[0-9]+)?|inf)")
_NAMING = re.compile(r"(?i)id|name|job|op|operation|step|seq|sequence|machine|vertex")
_DAY_ZERO = datetime.date(1899, 12, 30).toordinal()  # of a spreadsheet's dates


def as_text(value: Any) -> str:
    """A cell that will not be run as a formula. A negative number is left alone."""
    cell = "" if value is None else str(value)
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return "'" + cell if risky and not _NEGATIVE.fullmatch(cell) else cell


def to_csv(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> str:
    lines: list[str] = []
    # The writer quotes a cell with a carriage return only while its own lines end in one.
    writer = csv.writer(SimpleNamespace(write=lines.append), delimiter=delimiter)
    writer.writerows(map(as_text, row) for row in rows)
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines)


def for_excel(content: str) -> bytes:
    """A CSV file's bytes. Excel takes accents for UTF-8 only after a byte-order mark."""
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def figure(value: float, comma: bool) -> str:
    return f"{value:.12g}".replace(".", "," if comma else ".")


def key_of(cell: Any) -> str:
    """What stays the same of a cell in a CSV file and in a workbook."""
    text = re.sub(r"\r+\n?", "\n", as_text(cell).strip())
    clock = _time(text)
    if clock is not None:
        return as_clock(clock.minutes, clock.day, exact=True)
    plain = text.replace(",", ".")
    return f"{float(plain):.12g}" if _PLAIN.fullmatch(plain) and not plain.isdigit() else text


def check_xlsx(rows: int) -> None:
    try:
        import xlsxwriter  # noqa: F401
    except ImportError:
        raise MissingExtra("writing a workbook needs XlsxWriter", "excel") from None
    if rows >= _MOST_ROWS:
        raise InputError(f"a workbook holds at most {_MOST_ROWS:,} rows: write .csv")


def to_xlsx(rows: Rows, delimiter: str, handouts: Mapping[str, Rows] | None = None) -> bytes:
    """A column of plain numbers or of times is written as such, and any other as text.

    :param handouts: Further sheets by title, each with a part of the rows.
    """
    check_xlsx(len(rows) - 1)
    import xlsxwriter

    handouts = handouts if handouts and len(handouts) <= _MOST_HANDOUTS else {}
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        _fill(book, book.add_worksheet("plan"), rows, delimiter)
        for title, own in zip(_titles(handouts), handouts.values(), strict=True):
            _fill(book, sheet := book.add_worksheet(title), own, delimiter)
            sheet.write_string(len(own) + 1, 0, HANDOUT)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
    return out.getvalue()


def _fill(book: Any, sheet: Any, rows: Rows, delimiter: str) -> None:
    for c, column in enumerate(itertools.zip_longest(*rows, fillvalue="")):
        cells = list(map(str, column))
        values, form = _typed(cells, delimiter == ";")
        style = book.add_format({"num_format": form}) if form else None
        for r, (cell, value) in enumerate(zip(cells, values, strict=True)):
            if value is not None:
                sheet.write_number(r, c, value, style)
            elif cell.startswith("<r>"):  # XlsxWriter before 3.3.7 takes that for markup
                sheet.write_rich_string(r, c, cell[0], cell[1], cell[2:])
            elif cell:
                sheet.write_string(r, c, cell)
        sheet.set_column(c, c, min(60, 2 + max(map(len, cells[:1000]))))


def _titles(names: Iterable[str]) -> Iterator[str]:
    """As Excel allows them: short, distinct in any case, and without some characters."""
    taken = {"plan", "history"}
    for name in names:
        plain = re.sub(r"[][:*?/\\'\x00-\x1f]", " ", name)[:25].strip() or "sheet"
        numbered = (f"{plain} ({number})" for number in itertools.count(2))
        title = next(t for t in itertools.chain([plain], numbered) if t.lower() not in taken)
        taken.add(title.lower())
        yield title


def _time(cell: str) -> Clock | None:
    return read_clock(cell) if cell and _TIME.fullmatch(cell) else None


def _typed(cells: list[str], commas: bool) -> tuple[list[float | None], str]:
    """A column's cells as numbers, with ``None`` for text, and the format that shows them."""
    marked = [cell.replace(",", ".") for cell in cells] if commas else cells
    filled = [cell for cell in marked[1:] if cell]
    # Step 1.10 is not step 1.1.
    outline = _NAMING.fullmatch(cells[0]) and any(re.search(r"\..*0$", cell) for cell in filled)
    if all(map(_PLAIN.fullmatch, filled)) and not outline:
        return [float(cell) if _PLAIN.fullmatch(cell) else None for cell in marked], ""
    if not all(map(_time, filled)):
        return [None] * len(cells), ""
    clocks = list(map(_time, cells))
    known = [clock for clock in clocks if clock]
    if len({clock.day is None for clock in known}) > 1:
        return [None] * len(cells), ""
    form = "hh:mm" if max(clock.minutes for clock in known) < DAY else "[hh]:mm"
    form += ":ss" * any(clock.minutes % 1 for clock in known)
    if known[0].day is not None:
        form = f"yyyy-mm-dd {form}" if any(clock.timed for clock in known) else "yyyy-mm-dd"
    return [_serial(clock) if clock else None for clock in clocks], form


def _serial(clock: Clock) -> float:
    return clock.minutes / DAY + (0 if clock.day is None else clock.day - _DAY_ZERO)
