"""A table that holds half of a symmetric matrix."""

import itertools

import numpy as np

from ...core.checks import LARGEST, Array
from ..values.numbers import Style, is_number
from . import matrices
from .cells import Row, numbers_of
from .cost_tables import COST
from .margins import is_data
from .reading import Reading
from .sheets import Sheet

_BLANKS = ("-", "–", "—", "x", "X", "*")  # that people put on the diagonal


def read_triangle(sheet: Sheet) -> Reading | None:
    """``None`` unless the last rows grow or shrink by one cell each."""
    rows = [Row(row.line, [cell for cell in row.cells if cell]) for row in sheet.rows]
    step = len(rows[-1].cells) - len(rows[-2].cells) if len(rows) > 2 else 0
    if abs(step) != 1:
        return None
    top = len(rows) - 1
    while top and len(rows[top].cells) - len(rows[top - 1].cells) == step:
        top -= 1
    top += _is_header(rows[top], rows[top + 1 :])
    above, body = rows[:top], rows[top:]
    header = above[-1].cells if above and len(above[-1].cells) > 1 else []
    if any(is_data(row) and len(row.cells) > 1 for row in above[:-1]):
        return None
    down = [row.cells[0] for row in body]
    spelling = {name.casefold(): name for name in down}
    header = [name if name in down else spelling.get(name.casefold(), name) for name in header]
    labelled = _mostly_words(down) or (
        len(set(down) - set(header)) < 2 < len(set(down)) == len(down)
    )
    filled = [Row(row.line, row.cells[labelled:]) for row in body if row.cells[labelled:]]
    if len(filled) < 3 - bool(header) or not matrices.slope([len(row.cells) for row in filled]):
        return None
    if _mostly_words([cell for row in filled for cell in row.cells[:20]]):
        return None
    if header and any(not cell for row in sheet.rows[top:] for cell in row.cells[1:]) and step > 0:
        return None  # its columns are in another order, which the reader of matrices takes
    values = _values(sheet, filled)
    diagonal = matrices.has_diagonal(values)
    names = _names(header, down if labelled else [], len(filled) + (not diagonal), step > 0)
    if names is None and not diagonal:  # the labels may show that the slanted edge is a diagonal
        diagonal, names = True, _names(header, down if labelled else [], len(filled), step > 0)
    if names is None:
        odd = sorted(set(down).symmetric_difference(header) - set(header[:1]))[:3] if header else []
        listed = f", or is one of {', '.join(map(repr, odd))} misspelt" * bool(odd and labelled)
        cause = f"the triangle's rows do not match its labels: is it truncated{listed}?"
        raise sheet.text.error(body[-1].line, cause)
    matrix = matrices.from_triangle(values, diagonal)
    if above and len(above[-1].cells) == 1:
        sheet.check_count(above[-1], len(matrix))
    labels = sheet.labels([body[0]] * len(names), names) if names else None
    return Reading(matrix, True, labels=labels)


def _mostly_words(cells: list[str]) -> bool:
    return 2 * sum(not is_number(cell) and cell not in _BLANKS for cell in cells) > len(cells)


def _is_header(row: Row, below: list[Row]) -> bool:
    """Whether a row is a header or a title that happens to fit the triangle's shape."""
    if len(row.cells) == 1:
        labelled = _mostly_words([one.cells[0] for one in below])
        return _mostly_words(row.cells) and (below[0].cells[-1] in ("0", *_BLANKS) or not labelled)
    counts = ([str(n + i) for i in range(len(row.cells) - 1)] for n in (0, 1, 2))
    return _mostly_words(row.cells[1:]) or (
        len(row.cells) > 3 and row.cells[1:] in counts and row.cells[0] != "0"
    )


def _values(sheet: Sheet, rows: list[Row]) -> list[Array]:
    edge = -1 if len(rows[0].cells) == 1 else 0
    if all(row.cells[edge] in _BLANKS for row in rows):
        for row in rows:
            row.cells[edge] = "0"
    width = len(rows)
    padded = [Row(row.line, row.cells + ["0"] * (width - len(row.cells))) for row in rows]
    values = numbers_of(sheet.text, padded, range(width), Style(sheet.delimiter, sheet.decimal))
    for i, j in np.argwhere(~(np.abs(values) <= LARGEST) & (values != np.inf)):
        line, cells = padded[i]
        written = next(row.cells for row in sheet.rows if row.line == line)  # with its gaps
        raise sheet.not_a_number(line, written.index(cells[j]), cells[j], COST)
    return [np.array(line[: len(row.cells)]) for line, row in zip(values, rows, strict=True)]


def _names(header: list[str], down: list[str], size: int, lower: bool) -> list[str] | None:
    """The places' names, or ``None`` if the labels do not fit a triangle of this size.

    Without a diagonal, the header may lack the place at one end and the rows that at the other.
    """
    if not header:
        return down if len(down) in (0, size) else None
    if not down:
        return header if len(header) == size else None
    for across in (header, header[1:]):  # the corner may have a title
        names = list(dict.fromkeys(itertools.chain(*((across, down) if lower else (down, across)))))
        ends = names[-len(down) :] if lower else names[: len(down)]
        starts = names[: len(across)] if lower else names[-len(across) :]
        if len(names) == size and (ends, starts) == (down, across):
            return names
    return None
