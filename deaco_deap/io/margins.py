"""What surrounds a table's data: comments, empty margins, totals and columns of notes."""

import re
import unicodedata
import warnings
from collections.abc import Callable

from .cells import Row, count_values, is_number, number
from .headers import constraint

_TOTAL = re.compile(r"(?i)(grand |sub)?totals?:?|sum(me)?:?|gesamt:?|mean:?|average:?")


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(cell) is not None


def is_data(row: Row) -> bool:
    return count_values(row.cells[:8]) >= min(2, len(row.cells))


def trimmed(rows: list[Row], is_header: Callable[[list[str]], bool]) -> list[Row]:
    """Drop comment lines, empty cells that end a row, and empty columns on the left."""
    for row in rows:
        while not row.cells[-1]:
            row.cells.pop()
    rows = [
        Row(row.line, row.cells[1:])
        if row.cells[0] == "#" and len(row.cells) > len(rows[-1].cells)
        else row
        for row in rows
        if not row.cells[0].startswith(("#", "```"))
        or is_header(row.cells)
        or (row.cells[0][1:2].strip() and is_data(row))
    ]
    while (
        rows
        and not any(row.cells[0] for row in rows if len(row.cells) > 1)
        and len(rows[-1].cells) > 1
    ):
        rows = [Row(row.line, row.cells[1:] or row.cells) for row in rows]
    return rows


def without_total(place: str, rows: list[Row]) -> list[Row]:
    """Drop a last row that is called a total and is one. A stop may have that name, too."""
    name = next(filter(is_total, rows[-1].cells), None) if len(rows) > 2 else None
    if name is None:
        return rows
    figures = [c for c, cell in enumerate(rows[-1].cells) if is_number(cell)]
    above = [row for row in rows[:-1] if is_data(row)]

    def summarises(column: int) -> bool:
        """Under either decimal mark, as the table's is not known yet."""
        cells = [row.cells[column] for row in above if column < len(row.cells)]
        for mark in ".,":
            values = [number(cell, mark) for cell in cells if is_number(cell)] or [0.0]
            total = sum(values) / (len(values) if name.lower().startswith(("mean", "av")) else 1)
            if abs(total - number(rows[-1].cells[column], mark)) <= 1e-3 * abs(total) + 1e-9:
                return True
        return False

    dropped = len(figures) < 2 or sum(map(summarises, figures)) >= 2
    verdict = "left out, as a summary" if dropped else "read as a city; remove it if it is none"
    warnings.warn(f"{place} {rows[-1].line}: the row {name!r} is {verdict}", stacklevel=2)
    return rows[:-1] if dropped else rows


def matrix_columns(header: Row, body: list[Row]) -> list[Row]:
    """A labelled matrix with its labels on the left, and without notes, totals or constraints.

    Any other surplus column stays, as it may be all that shows a truncated file.
    """
    if len(body) <= len(header.cells):  # an accent may be part of its letter, or follow it
        spelling = {unicodedata.normalize("NFC", row.cells[0]): row.cells[0] for row in body}
        names = [spelling.get(unicodedata.normalize("NFC", name), name) for name in header.cells]
        header = Row(header.line, names)
    last = body[0].cells[-1]
    if len(body[0].cells) > len(header.cells) and last in header.cells and not is_number(last):
        header = Row(header.line, [*header.cells, ""])  # the labels are on the right
    rows, width = [header, *body], len(header.cells)
    if any(len(row.cells) > width for row in body) or not width - 5 < len(body) < width:
        return rows
    rows = [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows]
    across = set(header.cells) - {""}
    for left in range(width):
        down = {row.cells[left] for row in rows[1:]}
        if len(down) == len(body) and down <= across:
            break
    else:
        return [header, *body]
    kept = [left] + [
        c
        for c, name in enumerate(header.cells)
        if c != left
        and (
            name in down
            or (
                not is_total(name)
                and not constraint(name)
                and all(is_number(row.cells[c]) for row in rows[1:])
            )
        )
    ]
    return [Row(row.line, [row.cells[c] for c in kept]) for row in rows]
