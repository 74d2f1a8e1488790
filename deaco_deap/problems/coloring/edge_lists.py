"""A graph from a list of edges, or from a table of pairs that conflict."""

import re

import numpy as np

from ...core.errors import InputError
from ...io.cells import Row, cells_of, is_number
from ...io.headers import role
from ...io.margins import trimmed
from ...io.sheets import Sheet
from ...io.source import Source
from .model import GraphColoring

_ENDS = re.compile(r"(?i)(.*?)[ _]?[1a]\n\1[ _]?[2b]|.*\n(?:conflict|clash).*")  # as exam 1, exam 2


def is_header(cells: list[str]) -> bool:
    if {"from", "to"} <= set(map(role, cells[:20])):
        return True
    match = _ENDS.fullmatch("\n".join(cells[:2])) if sum(map(len, cells[:2])) < 200 else None
    return match is not None and (match[1] is None or len(match[1]) > 2)


def claims(source: Source) -> bool:
    """Whether it is a table of just two columns, whose headings say that they are an edge."""
    if source.kind is not None or source.columns or source.is_array:
        return False
    if source.is_plain:
        lines = _first_lines(source)
        rows = [[cell.strip('" ') for cell in line.split(_delimiter(lines))] for line in lines[:50]]
    else:
        rows = source.head(is_header)
    if not rows or max(map(len, rows)) != 2:
        return False
    roles = set(map(role, rows[0]))
    worded = not any(is_number(cell) for row in rows for cell in row)
    return is_header(rows[0]) and (worded or roles == {"from", "to"})


def read_edge_list(source: Source) -> GraphColoring:
    wanted = source.wanted
    headed = (lambda cells: set(wanted) <= {c.lower() for c in cells}) if wanted else is_header
    sheet = _sheet(source)
    rows = trimmed([row for row in sheet.rows if not row.cells[0].startswith("%")], headed)
    top = next(
        (
            i
            for i, row in enumerate(rows[:5])
            if headed(row.cells) and (wanted or i == 0 or len(rows[0].cells) < 2)
        ),
        None,
    )
    if wanted and (top is None or len(wanted) != 2):
        raise InputError("columns= must name the two columns with the ends of the edges")
    ends = [0, 1]
    if top is not None:
        names, rows = [name.lower() for name in rows[top].cells], rows[top + 1 :]
        roles = list(map(role, names))
        if wanted or {"from", "to"} <= set(roles):
            ends = [names.index(w) for w in wanted] or [roles.index("from"), roles.index("to")]
    elif rows and not any(map(is_number, rows[0].cells)) and all(map(is_number, rows[-1].cells)):
        rows = rows[1:]
    if not rows:
        raise InputError("found no edges")
    if (width := max(len(row.cells) - (row.cells[-1] == "{}") for row in rows)) > 2 and not wanted:
        sheet.warn(f"only two of the {width} columns are read, as the ends of the edges")
    first: dict[str, Row] = {}
    pairs = []
    for row in rows:  # a row with one name is a vertex without conflicts
        pair = [row.cells[c] for c in ends if c < len(row.cells) and row.cells[c]]
        for name in pair:
            first.setdefault(name, row)
        if len(pair) == 2 and pair[0] == pair[1]:
            cause = f"the vertex {pair[0]!r} has a self-loop, so no colouring exists"
            raise sheet.text.error(row.line, cause)
        pairs += pair * (len(pair) == 2)
    order = (
        sorted(first, key=int) if all(n.isdecimal() and len(n) < 19 for n in first) else list(first)
    )
    position = {name: i for i, name in enumerate(order)}
    edges = np.fromiter(map(position.__getitem__, pairs), np.int64).reshape(-1, 2)
    return GraphColoring(len(order), edges, labels=sheet.labels([first[n] for n in order], order))


def _first_lines(source: Source) -> list[str]:
    lines = map(str.strip, source.text.content[:20_000].split("\n"))
    return [line for line in lines if line[:1] not in "#%"]


def _delimiter(lines: list[str]) -> str:
    """Names give no hint of it, so take the first that most lines have."""
    return next((d for d in "\t;|," if 2 * sum(d in line for line in lines) > len(lines)), " ")


def _sheet(source: Source) -> Sheet:
    if source.is_plain:
        return Sheet(source.text, cells_of(source.text, _delimiter(_first_lines(source))))
    if (sheet := source.sheet(is_header)) is None:
        raise InputError("a graph to colour is read from a DIMACS file or a table of edges")
    return sheet
