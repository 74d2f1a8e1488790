"""Rows that only add up the others."""

import math
import re
import warnings
from collections.abc import Callable

from ..files.text import Text
from ..values.blanks import NO_VALUE
from ..values.numbers import figure_of, is_number, number
from .cells import Row

_WORD = r"(?:grand |sub[- ]?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt|mean|average"
_TOTAL = re.compile(rf"(?i)(?:{_WORD}):?")
_NAMED_TOTAL = re.compile(rf"(?i)(?:{_WORD}):?(?: .{{1,60}})?|.{{1,60}} (?:{_WORD}):?")  # Lid total
_SIGN = re.compile("total|sum|gesamt|mean|average")  # which is quick to look for
_MOST_ROWS = 200_000  # among which subtotals are looked for


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(cell) is not None


def may_be_total(cells: list[str]) -> bool:
    return any(map(_NAMED_TOTAL.fullmatch, cells[:5] + cells[-1:]))


def without_totals(text: Text, rows: list[Row], entry: str | None = "city") -> list[Row]:
    """:param entry: What a row is, or ``None`` if no such thing could be called Total."""
    cells = [row.cells for row in rows]
    dropped = total_rows(cells, lambda at: f"{text.path}, {text.unit} {rows[at].line}", entry)
    return [row for at, row in enumerate(rows) if at not in dropped] if dropped else rows


def total_rows(rows: list[list[str]], place: Callable[[int], str], entry: str | None) -> set[int]:
    """The positions of the totals, with a warning. A stop or a job may be called Total, too."""
    found: dict[int, str] = {}
    start = 0  # of the rows since the last subtotal
    for at in range(1 if len(rows) <= _MOST_ROWS else len(rows) - 1, len(rows)):
        cells = rows[at]
        is_last = at == len(rows) - 1
        if not is_last and not _SIGN.search("".join(cells[:5] + cells[-1:]).lower()):
            continue
        name = next(filter(_NAMED_TOTAL.fullmatch, cells[:5] + cells[-1:]), "")
        if not name and not is_last:
            continue
        above = [rows[i] for i in range(0 if is_last else start, at) if i not in found]
        if (not entry and is_total(name)) or _is_summary(
            cells, name, above, rows[start:at], is_last
        ):
            found[at] = name
            start = at + 1
        elif is_last and is_total(name):
            cause = f"the row {name!r} is read as a {entry}; remove it if it is none"
            warnings.warn(f"{place(at)}: {cause}", stacklevel=2)
    for at, name in list(found.items())[:1]:
        more = f", and so are {len(found) - 1:,} more" * (len(found) > 1)
        called = f"the row {name!r}" if name else "this row"
        warnings.warn(f"{place(at)}: {called} is left out, as a summary{more}", stacklevel=2)
    return set(found)


def _is_summary(
    cells: list[str], name: str, above: list[list[str]], block: list[list[str]], is_last: bool
) -> bool:
    """It lacks what the rows above all have, or its figures are their sums, or both."""
    filled = [c for c, cell in enumerate(cells) if cell not in NO_VALUE]
    figures = [c for c in filled if is_number(figure_of(cells[c]))]
    gaps = set(range(len(above[-1]) if above else 0)) - set(filled)
    has_gap = any(all(row[c] for row in above[-50:] if c < len(row)) for c in gaps)
    if not name and (not has_gap or figures != filled or len(above) < 3):
        return False
    mean = name.lower().startswith(("mean", "average"))
    sums = sum(any(_sums(rows, c, cells[c], mean) for rows in (block, above)) for c in figures)
    if sums == len(figures) > 0:
        return has_gap or (is_total(name) and len(above) > 1)
    return is_last and is_total(name) and (sums > 1 or (has_gap and (sums > 0 or len(figures) < 2)))


def _sums(rows: list[list[str]], column: int, total: str, mean: bool) -> bool:
    """Under either decimal mark, as the table's is not known yet."""
    cells = [figure_of(row[column]) for row in rows if column < len(row)]
    for mark in ".,":
        values = [number(cell, mark) for cell in cells if is_number(cell)] or [0.0]
        wanted = sum(values) / (len(values) if mean else 1)
        if math.isclose(wanted, number(figure_of(total), mark), rel_tol=1e-3, abs_tol=1e-9):
            return True
    return False
