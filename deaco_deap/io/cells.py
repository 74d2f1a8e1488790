"""Splits a table's text into cells, and reads numbers however the file's locale writes them."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.checks import Array
from .angles import halves, is_angle
from .text import Text

_NUMBER = re.compile(
    r"[+-]?(?:[.,]?[0-9][0-9.,' \u00a0\u202f’]*(?:e[+-]?[0-9]+)?|inf(?:inity)?|∞)", re.I
)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+") for mark in (".", ",")
}
_SPACED = re.compile(r"[+-]?[0-9]{1,3}(?:[' \u00a0\u202f’][0-9]{3})+(?:[.,][0-9]*)?")
_ACCOUNTING = re.compile(r"\(([0-9][0-9.,' \u00a0\u202f’]*)\)|([0-9][0-9.,]*)-")  # negatives
ERROR_VALUE = re.compile(
    r"#(?:N/A|DIV/0!|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|ERROR!|NV|WERT!|BEZUG!|#+)"
)
_SAMPLE = 60  # rows that decide the delimiter


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None or _ACCOUNTING.fullmatch(cell) is not None


def count_values(cells: Iterable[str]) -> int:
    """The numbers and typed angles in some cells."""
    return sum(2 if halves(cell) else is_number(cell) or is_angle(cell) for cell in cells)


def split(text: Text, is_header: Callable[[list[str]], bool]) -> tuple[list[Row], str]:
    """The rows that are not empty, with their cells trimmed, and the delimiter."""
    declared = re.match(r'"?sep=(.)"?.*', text.content)
    content = text.content[declared.end() :] if declared else text.content
    delimiter = declared[1] if declared else _delimiter(content[: 2**21], is_header)
    return cells_of(replace(text, content=content), delimiter), delimiter


def cells_of(text: Text, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    try:
        rows.extend(_rows(text.content, delimiter))
    except csv.Error as error:
        line = rows[-1].line + 1 if rows else 1
        raise text.error(line, f"not a readable table; is a quote left open? ({error})") from None
    return rows


def _rows(content: str, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        content = re.sub(r"(?m)^ +| +$", "", content.replace("\t", " "))
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for raw in reader:
        cells = list(map(str.strip, raw))
        if (
            reader.line_num > line
            and sum(cell.count("\n") for cell in raw if delimiter in cell) > 1
        ):
            raise csv.Error("a quoted cell spans several rows")
        if any(cells):
            yield Row(line, cells)
        line = reader.line_num + 1


def _delimiter(sample: str, is_header: Callable[[list[str]], bool]) -> str:
    """The delimiter that reveals a header or else, the clearest table of numbers."""
    scores = {}
    for delimiter in "\t;|, ":
        rows: list[Row] = []
        with contextlib.suppress(csv.Error):
            rows.extend(itertools.islice(_rows(sample, delimiter), _SAMPLE))
        # A whole line such as 1.5,2.5 is two columns, and not "lat, lon" in one.
        starts = [row.cells[:200] for row in rows]
        counts = [(count_values(c) if len(c) > 1 else 0, sum(map(bool, c))) for c in starts]
        data = [min(1, numbers / cells) for numbers, cells in counts if numbers >= 2]
        # A list of pairs has one number a row.
        listed = sum(numbers > 0 and cells > 2 for numbers, cells in counts)
        # "lat,lon" is a header as one cell too, but rather as two.
        widths = [len(row.cells) for row in rows if is_header(row.cells)]
        widest = max(widths, default=0)
        headed = min(2, widest) if data or listed or (widest > 2 and delimiter != " ") else 0
        is_split = widest > 1 and delimiter != " "  # which settles a table of two columns
        scores[delimiter] = (headed, round(sum(data) / (len(rows) or 1), 6), listed, is_split)
    return max(scores, key=scores.__getitem__)


def numbers(
    text: Text,
    rows: list[Row],
    columns: Iterable[int],
    delimiter: str,
    decimal: str | None,
    elsewhere: Callable[[], str | None] = lambda: None,
) -> Array:
    """The cells in ``columns`` as floats, with NaN for each that is not a number.

    :param elsewhere: Gives the decimal mark that the table's other cells show.
    """
    columns = list(columns)
    cells = [row.cells[c] for row in rows for c in columns]
    joined = "\n".join(cells)
    if decimal is None:
        decimal = _decimal_mark(text, rows, cells, joined, delimiter, elsewhere)
    if joined.isascii() and "_" not in joined and (decimal == "." or "." not in joined):
        plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
        try:
            values = np.array(plain, np.float64)
        except ValueError:  # a few odd cells, such as an empty diagonal
            values = np.array(list(map(_quick_number, plain, cells, itertools.repeat(decimal))))
    else:
        values = np.array([number(cell, decimal) for cell in cells])
    return values.reshape(len(rows), len(columns))


def _quick_number(plain: str, cell: str, decimal: str) -> float:
    try:
        return float(plain or "nan")
    except ValueError:
        return number(cell, decimal)


def number(cell: str, decimal: str) -> float:
    cell = cell.removesuffix("°")
    if not is_number(cell):
        return np.nan
    if negative := _ACCOUNTING.fullmatch(cell):
        return -number((negative[1] or negative[2]).strip(), decimal)
    if _SPACED.fullmatch(cell):
        cell = re.sub(r"[^0-9.,+-]", "", cell)
    group = "," if decimal == "." else "."
    whole, mark, fraction = cell.replace("∞", "inf").partition(decimal)
    if _GROUPED[group].fullmatch(whole):
        whole = whole.replace(group, "")
    try:
        return np.nan if group in whole else float(whole + "." * bool(mark) + fraction)
    except ValueError:
        return np.nan


def shown_decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the numbers show. ``1,234`` alone shows none."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if ("," not in cell and "." not in cell) or not is_number(cell):
            continue
        cell = cell.strip("()-")
        mark = cell[max(cell.rfind("."), cell.rfind(","))]
        if not _GROUPED[mark].fullmatch(cell):
            votes[mark] += 1
        elif cell.count(mark) > 1:
            votes["," if mark == "." else "."] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _decimal_mark(
    text: Text,
    rows: list[Row],
    cells: list[str],
    joined: str,
    delimiter: str,
    elsewhere: Callable[[], str | None],
) -> str:
    """One mark for the whole table."""
    if "," not in joined and (delimiter != ";" or "." not in joined):
        return "."
    marked = [i for i, cell in enumerate(cells) if ("," in cell or "." in cell) and is_number(cell)]
    if not marked:
        return "."
    shown = shown_decimal_mark(cells) or elsewhere()
    if shown:
        return shown
    mark = "," if "," in cells[marked[0]] else "."
    ungrouped = any(re.fullmatch(r"[+-]?[0-9]{4,}", cell) for cell in cells)
    if ungrouped or (delimiter == ";" and (mark == "," or len(marked) == len(cells))):
        return mark
    raise text.error(
        rows[marked[0] // (len(cells) // len(rows))].line,
        f"{cells[marked[0]]!r} is ambiguous, as its {mark!r} may mark decimals or thousands: "
        "name the decimal mark with decimal= (--decimal)",
    )
