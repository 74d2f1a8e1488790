"""Tells which layout a table of places or costs has, and hands it to that reader."""

import itertools
import operator
from collections.abc import Callable, Collection

from .cells import Row, count_values, is_number
from .headers import (
    names_coordinates,
    names_pairs,
    role,
)
from .layouts import JOINED, TOP, Reader
from .margins import is_data, trimmed, without_total
from .pairs import is_bare_list, read_pairs
from .sheets import Reading, Sheet
from .sheets import Table as Table  # pickles know it here
from .triangles import read_triangle


def header_test(wanted: list[str]) -> Callable[[list[str]], bool]:
    """Whether some cells are the header of a table with the ``wanted`` columns, or else of any."""
    if wanted:
        return lambda cells: set(wanted) <= {cell.lower() for cell in cells}
    return lambda cells: (
        names_coordinates(cells) or names_pairs(cells) or any(role(c) in JOINED for c in cells[:50])
    )


def read_table(
    sheet: Sheet, kind: str | None, wanted: list[str], modelled: Collection[str] = ()
) -> Reading:
    """Places or costs.

    :param wanted: The names of the columns to read, in lower case, if the user has said.
    :param modelled: The kinds of constraint that the caller reads from the table's other columns.
    """
    text, is_header = sheet.text, header_test(wanted)
    last = list(sheet.rows[-1].cells) if sheet.rows else []
    rows = trimmed(sheet.rows, is_header)
    margin = len(list(itertools.takewhile(operator.not_, last)))
    margin = margin if rows and rows[-1].cells[0] else 0
    rows = without_total(f"{text.path}, {text.unit}", rows)
    reader = Reader(sheet := sheet._replace(rows=rows, margin=margin), modelled)
    titled = next((i for i, row in enumerate(rows[:TOP]) if is_header(row.cells)), None)
    if pairs := _as_pairs(sheet, titled, kind, wanted):
        return pairs
    if kind != "coordinates" and titled is None and (triangle := read_triangle(sheet)):
        return triangle
    count = rows[0] if len(rows) > 1 and len(rows[0].cells) == 1 < len(rows[1].cells) else None
    if count and titled is None and count.cells[0].isdecimal():
        rows = rows[1:]
    first = next((i for i, row in enumerate(rows[:TOP]) if is_data(row)), len(rows))
    if kind != "coordinates" and not wanted and (matrix := reader.labelled_matrix(rows, first)):
        return matrix
    if titled is not None and kind != "matrix":
        return reader.named_columns(rows[titled], rows[titled + 1 :], wanted)
    if wanted:
        raise text.error(None, f"no header row has the columns {', '.join(wanted)}")
    if first == len(rows):
        keywords = "neither TSPLIB keywords nor a" if text.unit == "line" else "no"
        raise text.error(None, f"found {keywords} table of numbers")
    # Only a row without any number can be a title, so that no faulty first city is passed over.
    while first and any(map(is_number, rows[first - 1].cells)) and not _is_title(rows, first - 1):
        first -= 1
    above = rows[first - 1] if first else None
    reading = reader.evident_columns(above, rows[first:]) if kind != "matrix" else None
    reading = reading or reader.unnamed_columns(above, rows[first:], kind)
    if count and not (above and len(above.cells) > 1):  # above a header, it may be a title
        sheet.check_count(count, len(reading.values))
    return reading


def _as_pairs(
    sheet: Sheet, titled: int | None, kind: str | None, wanted: list[str]
) -> Reading | None:
    rows = sheet.rows
    if kind == "coordinates" or not rows:
        return None
    if titled is not None:
        names, below = rows[titled].cells, rows[-1].cells
        by_name = names_pairs(names) and not names_coordinates(names) and len(wanted) != 2
        cells = dict(zip(map(str.lower, names), below, strict=False))
        words = len(wanted) == 3 and not any(count_values([cells.get(w, "0")]) for w in wanted[:2])
        if kind == "pairs" or by_name or words:
            return read_pairs(sheet, rows[titled], rows[titled + 1 :], wanted)
        return None
    headed = not any(map(is_number, rows[0].cells))
    if kind == "pairs" or (len(rows) > 2 and is_bare_list(rows[headed:])):
        return read_pairs(sheet, rows[0] if headed else None, rows[headed:], wanted)
    return None


def _is_title(rows: list[Row], i: int) -> bool:
    words = sum(bool(cell) and not is_number(cell) for cell in rows[i].cells)
    return (
        words > 0 and len(rows[i].cells) != len(rows[-1].cells) and words >= len(rows[i].cells) / 2
    )
