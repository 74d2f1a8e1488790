"""Tells which layout a table of places or costs has, and hands it to that reader."""

from collections.abc import Callable

from ..values.numbers import is_number
from . import layouts
from .cells import Row
from .choices import Choices
from .cost_tables import label_column, labelled_matrix
from .grid import SheetGrid
from .headers import names_coordinates, names_pairs, role
from .margins import TOP, header_at, is_data, trimmed
from .pairs import holds_pairs, read_pairs
from .places import JOINED, read_places
from .reading import Reading
from .roles import Account, Roles, Unused
from .sheets import Sheet
from .sheets import Table as Table  # pickles know it here
from .totals import without_totals
from .triangles import read_triangle


def is_header(cells: list[str]) -> bool:
    return (
        names_coordinates(cells) or names_pairs(cells) or any(role(c) in JOINED for c in cells[:50])
    )


def read_sheet(sheet: Sheet, kind: str | None, choices: Choices) -> Reading:
    """:param kind: "coordinates", "matrix" or "pairs", if the user has said."""
    text = sheet.text
    header_test = choices.header_test(is_header)
    sheet = trimmed(sheet, header_test)
    sheet = sheet._replace(rows=without_totals(text, sheet.rows))
    rows = sheet.rows
    top = header_at(rows, header_test)
    if top is None and choices.listed:
        raise text.error(None, f"no header row has the columns {', '.join(choices.listed)}")
    if top is None:
        return _read_without_header(sheet, kind, choices)
    if kind in (None, "matrix") and not choices.listed:
        matrix = layouts.find_labelled_matrix(sheet, top + 1, choices)
        if matrix is not None:
            return matrix
    roles = Roles(SheetGrid(sheet, rows[top], rows[top + 1 :]), choices)
    if kind == "matrix" and not holds_pairs(roles):
        return layouts.read_bare(sheet, rows[top], rows[top + 1 :] or rows, kind, choices)
    return read_columns(roles, kind)


def read_columns(roles: Roles, kind: str | None) -> Reading:
    """A table whose header is known."""
    if kind in (None, "matrix") and not roles.listed:
        labels = label_column(roles)
        if labels is not None:
            return labelled_matrix(roles, labels)
    if kind == "pairs" or (kind != "coordinates" and holds_pairs(roles)):
        return read_pairs(roles)
    return read_places(roles, guess=kind == "coordinates")


def account_of(reading: Reading, advice: Callable[[Unused], str]) -> Account:
    """How the places were read, once the problem has taken the columns that it wants."""
    if reading.roles is not None:
        return reading.roles.close(advice)
    what = "a matrix of costs, from row to column" if reading.is_matrix else "coordinates"
    return Account({}, what + f" ({reading.unit})" * bool(reading.unit))


def _read_without_header(sheet: Sheet, kind: str | None, choices: Choices) -> Reading:
    rows = sheet.rows
    if kind != "coordinates" and rows:
        reading = layouts.find_pairs(sheet, kind, choices) or read_triangle(sheet)
        if reading is not None:
            return reading
    counted = len(rows) > 1 and len(rows[0].cells) == 1 < len(rows[1].cells)
    count = rows[0] if counted else None
    if count and count.cells[0].isdecimal():
        rows = rows[1:]
    first = next((i for i, row in enumerate(rows[:TOP]) if is_data(row)), len(rows))
    if kind != "coordinates":
        matrix = layouts.find_labelled_matrix(sheet._replace(rows=rows), first, choices)
        if matrix is not None:
            return matrix
    if first == len(rows):
        keywords = "neither TSPLIB keywords nor a" if sheet.text.unit == "line" else "no"
        raise sheet.text.error(
            None,
            f"found {keywords} table of numbers. If its headings are not known, give their roles "
            "with columns= (--column), or say kind= (--kind)",
        )
    # Only a row without any number can be a title, so that no faulty first city is passed over.
    while first and any(map(is_number, rows[first - 1].cells)) and not _is_title(rows, first - 1):
        first -= 1
    above = rows[first - 1] if first else None
    reading = layouts.read_bare(sheet, above, rows[first:], kind, choices)
    if count and not (above and len(above.cells) > 1):  # above a header, it may be a title
        sheet.check_count(count, len(reading.values))
    return reading


def _is_title(rows: list[Row], i: int) -> bool:
    words = sum(bool(cell) and not is_number(cell) for cell in rows[i].cells)
    return (
        words > 0 and len(rows[i].cells) != len(rows[-1].cells) and words >= len(rows[i].cells) / 2
    )
