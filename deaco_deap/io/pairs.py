"""Costs as a list of pairs: from, to and cost."""

import unicodedata

import numpy as np

from .cells import Row, is_number
from .headers import are_units, role, unit_of, warn_of_constraints
from .matrices import forbidding
from .sheets import Reading, Sheet


def read_pairs(sheet: Sheet, header: Row | None, rows: list[Row], wanted: list[str]) -> Reading:
    """:param wanted: The name of the cost's column, or of all three, in lower case."""
    names = header.cells if header else ["from", "to", "cost"]
    rows = [row for row in rows if row.cells != names]  # repeated on each printed page
    if not rows:
        raise sheet.text.error(header and header.line, "a header, but no pairs below it")
    sheet.even(rows, len(names))
    *ends, cost = _columns(sheet, header, names, rows, wanted)
    unit = unit_of(names[cost])
    if header and len(rows) > 1 and are_units(rows[0].cells, [cost]):
        unit, rows = unit_of(rows[0].cells[cost]), rows[1:]
    costs = sheet.values(rows, [cost], "cost (inf forbids an edge)", True)[:, 0]
    first: dict[str, Row] = {}
    for row in rows:
        for end in ends:  # an accent may be part of its letter, or follow it
            row.cells[end] = unicodedata.normalize("NFC", row.cells[end])
            first.setdefault(row.cells[end], row)
    labels = sheet.labels(list(first.values()), list(first))
    _warn_of_lookalikes(sheet, first)
    position = {name: i for i, name in enumerate(first)}
    a, b = (np.array([position[row.cells[end]] for row in rows]) for end in ends)
    matrix, given = forbidding(len(labels)), np.zeros((len(labels), len(labels)), bool)
    once = np.unique(a * len(labels) + b, return_index=True)[1]
    matrix[a[once], b[once]], given[a, b] = costs[once], a != b
    if (clashes := np.flatnonzero((matrix[a, b] != costs) & (a != b))).size:
        i = clashes[0]
        raise sheet.text.error(
            rows[i].line,
            f"the pair from {labels[a[i]]!r} to {labels[b[i]]!r} is repeated with another cost: "
            f"{matrix[a[i], b[i]]:.12g} and {costs[i]:.12g}",
        )
    if (both := np.flatnonzero(given[b, a])).size:
        pair = f"{labels[a[both[0]]]!r} and {labels[b[both[0]]]!r}"
        sheet.warn(f"{pair} are given both ways, so each cost holds only in its own direction")
    else:
        sheet.warn("no pair is given both ways, so each cost holds in both directions")
        matrix[b, a] = costs
    return Reading(matrix, True, labels=labels, unit=unit)


def _warn_of_lookalikes(sheet: Sheet, first: dict[str, Row]) -> None:
    seen: dict[str, str] = {}
    for name in first:
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,;")
        if seen.setdefault(plain, name) != name:
            return sheet.warn(f"{seen[plain]!r} and {name!r} are read as two different places")


def _columns(
    sheet: Sheet, header: Row | None, names: list[str], rows: list[Row], wanted: list[str]
) -> list[int]:
    lowered, roles, line = (
        [name.lower() for name in names],
        list(map(role, names)),
        header and header.line,
    )
    if missing := [name for name in wanted if name not in lowered]:
        raise sheet.text.error(line, f"there is no column {missing[0]!r}")
    chosen = [lowered.index(name) for name in wanted]
    if len(chosen) == 3:
        return chosen
    ends = [0, 1]
    if {"from", "to"} <= set(roles):
        ends = [roles.index("from"), roles.index("to")]
    free = [c for c, name in enumerate(names) if name and roles[c] not in ("id", "from", "to")]
    numeric = [c for c in free if c not in ends and any(is_number(r.cells[c]) for r in rows[:50])]
    if len(chosen or numeric) != 1:
        listed = ", ".join(names[c] for c in numeric) or "none"
        raise sheet.text.error(
            line,
            f"a list of pairs needs one column of costs, and those with numbers are {listed}: "
            "name it with columns= (--columns)",
        )
    cost = (chosen or numeric)[0]
    spare = [names[c] for c in free if c not in (*ends, cost, *(numeric if chosen else ()))]
    warn_of_constraints(sheet.text.path, spare)
    return [*ends, cost]


def is_bare_list(rows: list[Row]) -> bool:
    """Whether every row is two names and a number, with few enough names for a route."""
    if not all(list(map(is_number, row.cells)) == [False, False, True] for row in rows):
        return False
    return len({cell for row in rows for cell in row.cells[:2]}) <= len(rows) + 1
