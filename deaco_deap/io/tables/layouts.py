"""Where the table is in a sheet whose header is missing, or names no role that we know."""

from ..values.numbers import is_number
from .alignment import key_of
from .cells import Row
from .choices import Choices
from .cost_tables import label_column, labelled_matrix, ordered_matrix
from .grid import SheetGrid
from .margins import TOP
from .pairs import holds_pairs, read_pairs
from .places import evident_places, in_space, places_at, read_places, without_constraints
from .reading import Reading
from .roles import Roles
from .sheets import Sheet

_AMBIGUOUS = (
    "an ambiguous table: {}. Add a header such as x,y or lat,lon, "
    "or say kind='coordinates', 'matrix' or 'pairs' (--kind)"
)


def find_labelled_matrix(sheet: Sheet, first: int, choices: Choices) -> Reading | None:
    """A matrix whose header repeats the names of its rows.

    :param first: The position of the first row with numbers.
    """
    rows = sheet.rows
    start = 0 if first == 2 and not rows[0].cells[0] else max(0, first - 1)  # a triangle's tip
    for top in range(start, min(first + 1, len(rows) - 1)):
        header = _matrix_header(rows[top], rows[top + 1 :])
        if header is None or not choices.fits(header.cells):
            continue
        body = [Row(row.line, row.cells.copy()) for row in rows[top + 1 :]]
        roles = Roles(SheetGrid(sheet, header, body), choices)
        labels = label_column(roles)
        if labels is not None and not is_number(header.cells[labels]):
            return labelled_matrix(roles, labels)
    return None


def find_pairs(sheet: Sheet, kind: str | None, choices: Choices) -> Reading | None:
    rows = sheet.rows
    header = None if any(map(is_number, rows[0].cells)) else rows[0]
    body = rows[1:] if header else rows
    if kind != "pairs" and (len(rows) < 3 or any(len(row.cells) != 3 for row in rows)):
        return None
    roles = Roles(SheetGrid(sheet, header, body, 0 if header else 3), choices)
    return read_pairs(roles) if kind == "pairs" or holds_pairs(roles) else None


def read_bare(
    sheet: Sheet, above: Row | None, rows: list[Row], kind: str | None, choices: Choices
) -> Reading:
    """Coordinates or a matrix, told apart by their shape.

    :param above: The row above the first with numbers, which may be a header.
    """
    width = max(len(row.cells) for row in rows[:TOP])
    if len(rows[0].cells) == width - 1 == len(rows) - 1 > 3:  # an empty diagonal
        width = len(rows)
    words = sum(bool(row.cells[0]) and not is_number(row.cells[0]) for row in rows)
    named = 2 * words > len(rows)
    count = width - named
    header = None
    if above and len(above.cells) >= count and not (len(above.cells) == 1 < width):
        header = Row(above.line, [""] * (width - len(above.cells)) + above.cells)
    roles = Roles(SheetGrid(sheet, header, rows, width), choices)
    if choices.gives("x", "y", "lat", "lon"):
        return read_places(roles, guess=False)
    evident = None if kind == "matrix" else evident_places(roles)
    if evident is not None:
        return evident
    numbered = [row.cells[0] for row in rows] in _countings(len(rows)) and width > 2
    if kind != "coordinates" and count > 3 and rows[0].cells in _countings(len(rows) - 1):
        roles = Roles(SheetGrid(sheet, rows[0], rows[1:], width), choices)
    if kind == "matrix" or (count == len(roles.grid) > 3 and kind is None):
        if kind is None and numbered and count == 4:
            raise sheet.text.error(rows[0].line, _AMBIGUOUS.format("it is a matrix or id,x,y,z"))
        return _matrix(roles, named)
    if named or numbered:
        roles.take("name" if named else "id", 0)
    axes = [column for column in roles.free() if column < width]
    axes = without_constraints(roles.grid.headings, axes)
    if len(axes) not in (2, 3):
        shape = f"{len(rows)} rows of {count} values"
        raise sheet.text.error(
            rows[-1].line, f"{shape} are neither coordinates nor a square matrix"
        )
    doubt = None
    if count == len(rows):
        doubt = f"{count} x {count} numbers could be coordinates or a matrix"
    elif header is not None:
        doubt = f"the columns {', '.join(filter(None, header.cells))} are not known as coordinates"
    elif count == 3 and not numbered and all(row.cells[named].isdigit() for row in rows):
        doubt = "three columns of numbers could be id,x,y or x,y,z or from,to,cost"
    if doubt and kind is None:
        raise sheet.text.error((header or rows[0]).line, _AMBIGUOUS.format(doubt))
    return places_at(roles, in_space(axes))


def _matrix_header(header: Row, body: list[Row]) -> Row | None:
    """The row with a heading for the column of labels, if it may be a labelled matrix's header."""
    if len(body) > 2 * len(header.cells) or len(header.cells) < 2:
        return None
    across = set(map(key_of, header.cells)) - {""}
    named = [row for row in body if not across.isdisjoint(map(key_of, _outer_cells(row)))]
    if 2 * len(named) <= len(body):
        return None
    cells = header.cells
    if max(len(row.cells) for row in body[:2]) == len(cells) + 1:
        last = body[0].cells[-1]
        if key_of(last) in across and not is_number(last):  # the labels are on the right
            cells = [*cells, ""]
        elif all(map(is_number, cells)) and len(body) != len(cells):
            return None
        elif cells[0]:
            cells = ["", *cells]
    if all(map(is_number, cells)):
        return None
    return Row(header.line, cells + [""] * (max(len(row.cells) for row in body) - len(cells)))


def _outer_cells(row: Row) -> list[str]:
    return row.cells[:5] + row.cells[-5:]


def _matrix(roles: Roles, named: bool) -> Reading:
    grid = roles.grid
    if named:
        roles.take("name", 0)
        return ordered_matrix(roles, grid.ids(0))
    labelled = len(set(grid.headings) - {""}) == len(grid.headings) == len(grid)
    return ordered_matrix(roles, grid.labels(0, grid.headings) if labelled else None)


def _countings(size: int) -> list[list[str]]:
    return [list(map(str, range(start, start + size))) for start in (0, 1)]
