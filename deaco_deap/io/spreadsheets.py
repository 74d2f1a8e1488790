"""CSV that a spreadsheet opens safely, and workbooks."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..core.errors import InputError, MissingExtra
from .cells import is_number

_MOST_ROWS = 1_048_576
_PLAIN = re.compile(r"-?(?:0|[1-9][0-9]{0,13})(?:\.[0-9]+)?(?:e[+-][0-9]{2})?")  # 007 is text


def as_text(value: Any) -> str:
    """A cell that will not be run as a formula. Numbers, negative ones too, are left alone."""
    cell = "" if value is None else str(value)
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return "'" + cell if risky and not is_number(cell) else cell


def to_csv(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(
        map(as_text, row) for row in rows
    )
    return out.getvalue()


def figure(value: float, comma: bool) -> str:
    return f"{value:.12g}".replace(".", "," if comma else ".")


def key_of(cell: Any) -> str:
    """What stays the same of a cell in a CSV file and in a workbook."""
    plain = (text := as_text(cell).strip()).replace(",", ".")
    return f"{float(plain):.12g}" if _PLAIN.fullmatch(plain) and not plain.isdigit() else text


def check_xlsx(rows: int) -> None:
    try:
        import xlsxwriter  # noqa: F401
    except ImportError:
        raise MissingExtra("writing a workbook needs XlsxWriter", "excel") from None
    if rows >= _MOST_ROWS:
        raise InputError(f"a workbook holds at most {_MOST_ROWS:,} rows: write .csv")


def to_xlsx(rows: Sequence[Sequence[Any]], delimiter: str) -> bytes:
    """A column of plain numbers is written as numbers, and any other as text."""
    check_xlsx(len(rows) - 1)
    import xlsxwriter

    with xlsxwriter.Workbook(out := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet("plan")
        for c, column in enumerate(itertools.zip_longest(*rows, fillvalue="")):
            cells = list(map(str, column))
            marked = [cell.replace(",", ".") for cell in cells] if delimiter == ";" else cells
            numeric = all(_PLAIN.fullmatch(cell) for cell in marked[1:] if cell)
            for r, cell in enumerate(cells):
                if numeric and _PLAIN.fullmatch(marked[r]):
                    sheet.write_number(r, c, float(marked[r]))
                elif cell:
                    sheet.write_string(r, c, cell)
        sheet.autofit()
    return out.getvalue()
