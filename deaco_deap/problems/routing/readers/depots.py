"""Which row of a table of orders is the depot."""

import re
from typing import Any

from ....core.checks import Array
from ....core.errors import InputError
from ....io.tables.choices import folded, in_shell
from ....io.tables.contents import YES
from ....io.tables.headers import plain
from ....io.tables.places import label_of
from ....io.tables.reading import Reading
from ....io.tables.roles import Roles

_LIKE_A_DEPOT = re.compile(r"\b(?:d[eé]p[oô]t|warehouse|hub|lager)\b")


def find_depot(reading: Reading, name: Any, demands: Array | None) -> int:
    """The row with this label or name. By default the one called Depot, or else the first."""
    labels = list(map(str, reading.labels or range(len(reading.values))))
    roles = reading.roles if reading.has_rows else None
    if name is not None:
        label = str(label_of(reading, name, "depot"))
        row = labels.index(label) if label in labels else _marked(roles, {folded(label)})
        if row is None:
            examples = ", ".join(map(repr, labels[:3]))
            raise InputError(f"the depot {name!r} is not one of the places ({examples}, ...)")
        return row
    columns = [labels, *(map(roles.grid.cells, roles.taken("name")) if roles else ())]
    for names in columns:
        rows = [row for row, cell in enumerate(names) if folded(cell) == "depot"]
        if len(rows) > 1:
            raise _doubt("several places are called Depot", rows, names, labels)
        if rows:
            return rows[0]
    row = _marked(roles, {"depot"})
    if row is not None:
        return row
    for names in columns:
        rows = [row for row, cell in enumerate(names) if _LIKE_A_DEPOT.search(cell.lower())]
        rows = [row for row in rows if demands is None or not demands[row] > 0]
        if rows and rows[0]:
            question = f"the depot could be the first row, or {names[rows[0]]!r}"
            raise _doubt(question, [0, *rows], names, labels)
    return 0


def _marked(roles: Roles | None, words: set[str]) -> int | None:
    """The only row that has one of the words in some column, or a mark under "depot"."""
    if roles is None:
        return None
    for column in roles.free():
        headed = plain(roles.grid.headings[column]).removeprefix("is") in words
        if not headed and not roles.grid.is_text(column):
            continue
        marks = YES | {"1"} if headed else words
        rows = [row for row, cell in enumerate(roles.grid.cells(column)) if folded(cell) in marks]
        if len(rows) == 1:
            roles.pass_over([column])
            return rows[0]
    return None


def _doubt(question: str, rows: list[int], names: list[str], labels: list[str]) -> InputError:
    listed = "; or ".join(
        f"{names[row]!r}, with --depot {in_shell(labels[row])}" for row in rows[:5]
    )
    return InputError(f"{question}. Say which is meant: {listed} (in Python, depot=)")
