"""A graph from a file's table: tells it from a table of places, and finds its header."""

import re

from ...core.errors import InputError
from ...io.source import Source
from ...io.tables.cells import Row, cells_of
from ...io.tables.choices import CLASH_ROLES, HeaderTest
from ...io.tables.frames import FrameGrid
from ...io.tables.grid import Grid, SheetGrid
from ...io.tables.headers import is_cost, is_count, is_place, names_coordinates, numbered_ends, role
from ...io.tables.limits import check_text
from ...io.tables.margins import trimmed
from ...io.tables.roles import Roles
from ...io.tables.sheets import Sheet
from ...io.tables.totals import without_totals
from ...io.values.numbers import is_number
from . import headings
from .clash_columns import take_columns
from .clash_matrices import is_mark, read_marks
from .clashes import advice, read_clashes
from .model import GraphColoring

SUFFIXES = (".edges", ".edgelist")
_TITLES = 5  # rows in which the header may be


def claims(source: Source) -> bool:
    """Whether a table's headings speak of clashes. If they may be of costs, it is refused."""
    choices = source.choices
    if source.kind is not None or choices.listed or source.is_array or source.options:
        return False
    if choices.gives(*CLASH_ROLES) or choices.gives("cost"):
        return not choices.gives("cost")
    rows = _head(source)
    top = next((at for at, cells in enumerate(rows[:_TITLES]) if len(cells) > 1), None)
    if top is None:
        return False
    header, *body = rows[top:]
    if names_coordinates(header) or (
        not headings.is_header(header) and any(map(names_coordinates, body))
    ):
        return False
    if max(map(len, rows)) == 2 and choices.gives("from", "to"):
        return True
    if headings.names_enrolment(header) and not headings.names_ends(header):
        return all(sum(map(is_number, cells)) < 2 for cells in body) or len(header) == 2
    worded = not any(is_number(cell) for cells in [header, *body] for cell in cells[:2])
    if max(map(len, rows)) == 2:
        return headings.is_header(header) and (worded or set(map(role, header)) == {"from", "to"})
    return _are_clashing_pairs(header, body, worded)


def _are_clashing_pairs(header: list[str], body: list[list[str]], worded: bool) -> bool:
    """Of a table with more than two columns."""
    if any(map(is_number, header)) or len(header) < 3:
        return False
    stem, ends = numbered_ends(header)
    clashing = headings.is_vertex(stem) or headings.is_clash(header[1])
    further = [cell for at, cell in enumerate(header) if at not in (ends or (0, 1))]
    counted = any(map(is_count, further))
    if clashing and (counted or not any(map(is_cost, further))):
        return True
    paired = headings.names_ends(header) or (worded and len(header) == 3)
    unknown = len(stem) > 2 and not is_place(stem) and not any(map(is_cost, further))
    figures = any(is_number(cell) for cells in body for cell in cells)
    if figures and (clashing or unknown or (paired and counted)):
        raise InputError(
            f"{', '.join(map(repr, header[:4]))} could be pairs that clash, or places with a cost "
            "between them: say kind='coloring' or kind='pairs' (--kind)"
        )
    return False


def read_edge_list(source: Source) -> GraphColoring:
    roles = Roles(_grid(source), source.choices)
    if not len(roles.grid):
        raise InputError("found no edges")
    clashes = read_marks(roles)
    if clashes is None:
        take_columns(roles, sure=source.path.name.lower().removesuffix(".gz").endswith(SUFFIXES))
        clashes = read_clashes(roles)
    if not clashes.labels:
        raise InputError("found no edges")
    graph = GraphColoring(len(clashes.labels), clashes.edges, labels=clashes.labels)
    if not len(graph.edges):
        roles.grid.warn("no two vertices clash")
    graph._record(roles.close(advice))
    return graph


def _grid(source: Source) -> Grid:
    if source.frame is not None:
        return FrameGrid(source.frame, decimal=source.decimal)
    is_header = source.choices.header_test(headings.is_header)
    sheet = _sheet(source, is_header)
    sheet = sheet._replace(rows=[row for row in sheet.rows if not row.cells[0].startswith("%")])
    sheet = trimmed(sheet, is_header)
    rows = sheet.rows
    if rows and sum(not is_number(cell) for cell in rows[-1].cells if cell) == 1 < len(
        rows[-1].cells
    ):
        rows = without_totals(sheet.text, rows, "vertex")
    width = max((len(row.cells) for row in rows), default=0)
    top = _header_at(rows, is_header, bool(source.choices.listed or source.choices.headings))
    if top is None and source.choices.listed:
        raise InputError("columns= must name the two columns with the ends of the edges")
    if top is not None:
        return SheetGrid(sheet, rows[top], rows[top + 1 :], width)
    grid = SheetGrid(sheet, None, rows, width)
    later = {cell for row in rows[1:] for cell in row.cells}
    if len(rows) > 3 and width > 1 and later.isdisjoint(rows[0].cells) and grid.is_text(0):
        grid.warn(
            f"{', '.join(map(repr, rows[0].cells[:3]))} is read as data; if it is the header, "
            "give its roles with columns= (--column from=heading --column to=heading)"
        )
    return grid


def _header_at(rows: list[Row], is_header: HeaderTest, named: bool) -> int | None:
    """:param named: Whether the user has named headings. Else only titles may be above them."""
    for at, row in enumerate(rows[:_TITLES]):
        if is_header(row.cells) and (named or all(len(title.cells) < 2 for title in rows[:at])):
            return at
    return 0 if len(rows) > 1 and _is_unknown_header(rows[0].cells, rows[1:]) else None


def _is_unknown_header(cells: list[str], body: list[Row]) -> bool:
    last = body[-1].cells
    if not any(map(is_number, cells)) and any(map(is_number, last[: len(cells)])):
        numeric = [
            all(map(is_number, column))
            for column in zip(*(r.cells for r in body[:50]), strict=False)
        ]
        if all(map(is_number, last[:2])) or any(numeric[2 : len(cells)]):
            return True
    if headings.is_group(cells[0]) or any(headings.is_vertex(c) and c.isalpha() for c in cells[:2]):
        return True
    marked = len(cells) > 2 and all(is_mark(cell) for cell in last[1:])
    matrix = len(body) == len(cells) - 1 and set(cells[1:]) == {row.cells[0] for row in body}
    return marked and (matrix or not any(map(is_mark, cells[1:])))


def _head(source: Source) -> list[list[str]]:
    if not source.is_plain:
        return source.head(headings.is_header)
    try:
        rows = cells_of(source.start(), _delimiter(source))
    except InputError:
        return []
    return [
        list(filter(None, row.cells)) for row in rows[:50] if row.cells[0][:1] not in ("#", "%")
    ]


def _delimiter(source: Source) -> str:
    """Names give no hint of it. Take the header's, or else the one that most lines have."""
    lines = [line.strip() for line in source.text.content[:20_000].split("\n")]
    lines = [re.sub('"[^"]*"', "a", line) for line in lines if line[:1] not in "#%"]
    declared = re.match(r"sep=(.)", lines[0]) if lines else None
    if declared:
        return declared[1]
    for line in lines[:_TITLES]:
        for mark in "\t;|,":
            if mark in line and headings.is_header([cell.strip() for cell in line.split(mark)]):
                return mark
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    mark = max(counts, key=counts.__getitem__)
    return mark if 2 * counts[mark] > len(lines) else " "


def _sheet(source: Source, is_header: HeaderTest) -> Sheet:
    if source.is_plain:
        delimiter = _delimiter(source)
        check_text(source.text, [Row(1, ["", ""])], False)
        rows = cells_of(source.text, delimiter)
        rows = rows[1:] if rows and rows[0].cells[0].startswith("sep=") else rows
        return Sheet(source.text, rows, delimiter.strip() or ",", source.decimal)
    sheet = source.sheet(is_header)
    if sheet is None:
        raise InputError("a graph to colour is read from a DIMACS file or a table of edges")
    return sheet
