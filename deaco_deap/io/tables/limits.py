"""Quick refusals of tables that are too large, before they fill the memory."""

import re

from ...core.checks import fits_in_memory
from ...core.errors import InputError
from ..files.text import Text
from ..values.numbers import is_number
from .cells import Row
from .matrices import MOST_IN_MATRIX, check_matrix

MOST_PLACES = 10_000_000
SIZES = f"at most {MOST_PLACES:,} places with coordinates, or {MOST_IN_MATRIX:,} with a matrix"

_ROW_BYTES = 200  # of memory for a row that is split into cells
_CELL_BYTES = 90
_SPARE_COLUMNS = 50  # of labels and notes beside a matrix


def check_places(count: int) -> None:
    if count > MOST_PLACES:
        raise InputError(f"a table takes at most {MOST_PLACES:,} places, not {count:,}")


def check_text(text: Text, head: list[Row], lists_places: bool) -> None:
    """:param head: The first rows.
    :param lists_places: Whether each row below the header is a place.
    """
    lines = text.content.count("\n") + 1
    if lists_places and lines > MOST_PLACES:
        titles = [row for row in head if sum(map(is_number, row.cells)) < 2]
        with_digits = sum(1 for _ in re.finditer(r"(?m)^[^#\n0-9]*[0-9]", text.content))
        check_places(with_digits - sum(bool(re.search("[0-9]", str(t.cells))) for t in titles))
    widths = [len(row.cells) for row in head] or [1]
    if max(widths) > MOST_IN_MATRIX + _SPARE_COLUMNS:
        check_matrix(max(widths))
    if len(text.content) > 10**7:
        cells = min(lines * max(widths), len(text.content) / 2)
        rows = min(lines, len(text.content) - lines)
        needed = rows * _ROW_BYTES + cells * _CELL_BYTES
        fits_in_memory(f"reading {lines:,} lines", needed, f"a table takes {SIZES}")
