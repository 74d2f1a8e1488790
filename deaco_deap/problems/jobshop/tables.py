"""A shop from a table with a row for each operation on each of its machines."""

import re
from typing import Any

from ...io.cells import Row, is_number, number
from ...io.clocks import read_clock
from ...io.headers import constraint, names_coordinates, plain, warn_of_constraints
from ...io.margins import trimmed
from ...io.sheets import Sheet
from .flexible import FlexibleShop

_NAMES = {
    "job": r"(?:job|order|workorder|part|product|auftrag)(?:id|no|nr|number|name)?",
    "step": r"(?:step|op|operation|task|seq|sequence|stage|schritt)(?:id|no|nr|number|name)?",
    "machine": r"(?:machine|resource|workcent(?:er|re)|(?:work)?station|maschine)"
    r"(?:id|no|nr|number|name)?",
    "duration": r"(?:duration|(?:process(?:ing)?|run)?time|minutes|hours|dauer)"
    r"(?:s|mins?|minutes|h|hours)?",
    "release": r"(?:release|ready)(?:time|date)?",
}
_NEEDED = {"job", "machine", "duration"}
_UNMODELLED = re.compile(r"setup|changeover|priority|predecessor|lag|transport")


def _columns(cells: list[str]) -> dict[str, list[int]]:
    names = list(map(plain, cells[:100]))
    found = {
        key: [c for c, name in enumerate(names) if re.fullmatch(words, name)]
        for key, words in _NAMES.items()
    }
    return {key: columns for key, columns in found.items() if columns}


def is_header(cells: list[str]) -> bool:
    return _columns(cells).keys() >= _NEEDED and not names_coordinates(cells)


def read_operations(sheet: Sheet, release: Any = None, name: str = "") -> FlexibleShop:
    rows = trimmed(sheet.rows, is_header)
    top = next((i for i, row in enumerate(rows[:50]) if is_header(row.cells)), None)
    if top is None:
        raise sheet.text.error(
            None, "a shop's table needs the columns job, step, machine and duration"
        )
    header, rows = rows[top], [row for row in rows[top + 1 :] if row.cells != rows[top].cells]
    found = _columns(header.cells)
    for key in ("machine", "duration"):
        if len(found[key]) > 1 and (
            key == "duration"
            or plain(header.cells[found[key][0]]) == plain(header.cells[found[key][1]])
        ):
            raise sheet.text.error(
                header.line, f"several columns could be the {key}: rename all but one"
            )
    column = {
        key: min(columns, key=lambda c: plain(header.cells[c]) != key)
        for key, columns in found.items()
    }
    if not rows:
        raise sheet.text.error(header.line, "a header, but no operations below it")
    sheet.even(rows, len(header.cells))
    spare = [title for c, title in enumerate(header.cells) if c not in column.values()]
    warn_of_constraints(sheet.text.path, spare)
    if ignored := [t for t in spare if _UNMODELLED.search(plain(t)) and not constraint(t)]:
        sheet.warn(f"the schedule ignores the columns {', '.join(map(repr, ignored))}")
    names = {
        key: _names(sheet, rows, column[key], key)
        for key in ("job", "step", "machine")
        if key in column
    }
    jobs: dict[Any, dict[Any, dict[Any, float]]] = {}
    for i, duration in enumerate(_times(sheet, rows, column["duration"], "duration")):
        steps = jobs.setdefault(names["job"][i], {})
        times = steps.setdefault(names["step"][i] if "step" in names else len(steps), {})
        if times.setdefault(names["machine"][i], duration) != duration:
            raise sheet.text.error(
                rows[i].line, "this job, step and machine are repeated with another duration"
            )
    if release is None and "release" in column:
        release, given = {}, [i for i, row in enumerate(rows) if row.cells[column["release"]]]
        for i, time in zip(
            given,
            _times(sheet, [rows[i] for i in given], column["release"], "release"),
            strict=True,
        ):
            if release.setdefault(names["job"][i], time) != time:
                raise sheet.text.error(
                    rows[i].line, "a job has one release time, but this is another"
                )
    orders = [_in_order(list(steps)) for steps in jobs.values()]
    listed = {
        job: [jobs[job][step] for step in order] for job, order in zip(jobs, orders, strict=True)
    }
    return FlexibleShop(listed, release, name, orders)


def _in_order(steps: list[Any]) -> list[Any]:
    """By their numbers if they have any, and else as they come."""
    if all(is_number(str(step)) for step in steps):
        return sorted(steps, key=lambda step: number(str(step).replace(",", "."), "."))
    return steps


def _names(sheet: Sheet, rows: list[Row], column: int, what: str) -> list[Any]:
    first: dict[str, Row] = {}
    for row in rows:
        if not row.cells[column]:
            raise sheet.text.error(row.line, f"an empty {what}")
        first.setdefault(row.cells[column], row)
    labels = dict(zip(first, sheet.labels(list(first.values()), list(first)), strict=True))
    return [labels[row.cells[column]] for row in rows]


def _times(sheet: Sheet, rows: list[Row], column: int, what: str) -> list[float]:
    """Numbers, or minutes if all are written as 1:30."""
    clocks = [read_clock(row.cells[column]) for row in rows]
    if all(clock and clock[0] is None for clock in clocks):
        return [clock[1] for clock in clocks if clock]
    times: list[float] = sheet.values(rows, [column], what)[:, 0].tolist()
    for row, time in zip(rows, times, strict=True):
        if time < 0:
            raise sheet.text.error(row.line, f"the {what} {time:g} is negative")
    return times
