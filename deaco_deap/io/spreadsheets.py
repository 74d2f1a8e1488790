"""CSV that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from .cells import is_number


def as_text(value: Any) -> str:
    """A cell that will not be run as a formula. Numbers, negative ones too, are left alone."""
    cell = "" if value is None else str(value)
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return "'" + cell if risky and not is_number(cell) else cell


def to_csv(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(
        map(as_text, row) for row in rows
    )
    return out.getvalue()
