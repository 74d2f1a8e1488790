"""Splits a table's text into cells."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.checks import Array
from ..files.text import Text
from ..values.angles import halves, is_angle
from ..values.numbers import Style, UnclearMark, has_known_unit, is_number, numbers

ERROR_VALUE = re.compile(
    r"#(?:N/A|DIV/0!|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|ERROR!|NV|WERT!|BEZUG!|#+)"
)
_SAMPLE = 60  # rows that decide the delimiter


class Row(NamedTuple):
    line: int
    cells: list[str]


def count_values(cells: Iterable[str]) -> int:
    """The numbers, amounts and typed angles in some cells."""
    return sum(2 if halves(c) else is_number(c) or is_angle(c) or has_known_unit(c) for c in cells)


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


def numbers_of(text: Text, rows: list[Row], columns: Sequence[int], style: Style) -> Array:
    """The cells in ``columns`` as floats, with NaN for each that is not a number."""
    if not columns:
        return np.empty((len(rows), 0))
    try:
        return numbers([row.cells[c] for row in rows for c in columns], len(columns), style)
    except UnclearMark as doubt:
        raise text.error(rows[doubt.position // len(columns)].line, doubt) from None
