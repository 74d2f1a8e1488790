"""Schedules as files, written and read back."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from ...core.errors import InputError
from ...io.files.text import Text
from ...io.formats.spreadsheets import key_of
from ...io.tables.cells import Row, cells_of
from ...io.tables.sheets import Table
from ...io.values.clocks import DAY, as_clock, read_clock
from ...io.values.numbers import number
from .base import Operation, ShopModel
from .flexible import FlexibleShop
from .timeline import NEEDS_START

_COLUMNS = ("job", "operation", "machine", "start", "end")


def write_starts(problem: ShopModel, solution: Any) -> str:
    """A line for each job. With a choice of machines, each start follows its machine's position."""
    if isinstance(problem, FlexibleShop):
        solution = [[value for pair in job for value in pair] for job in solution]
    return "".join(" ".join(map(str, row)) + "\n" for row in solution)


def tabulate(problem: ShopModel, solution: Any) -> Table:
    shop = problem._flexible()
    solution = problem._paired(solution)
    operations = shop._operations(solution)
    written = _writer(shop, operations)
    header = list(_COLUMNS)
    rows: Any = [[*o[:3], written(o.start), written(o.end)] for o in operations]
    added = _added_columns(shop, solution, operations, written)
    if shop._notes.header:
        machines = [machine for job in solution for machine, _ in job]
        for row, machine, notes in zip(rows, machines, shop._notes.cells, strict=True):
            row += notes.get(machine) or next(iter(notes.values()))
        own = [*header, *added]
        header += [f"{h} (input)" if h.lower() in own else h for h in shop._notes.header]
    for row, *cells in zip(rows, *added.values(), strict=True):
        row += cells
    return Table([*header, *added], rows, ",")


def sheets(problem: ShopModel, solution: Any) -> dict[str, list[int]]:
    """The table's rows for each machine, in the order of their starts."""
    operations = problem._flexible()._operations(problem._paired(solution))
    found: dict[Any, list[int]] = {o.machine: [] for o in operations}
    for row in sorted(range(len(operations)), key=lambda row: operations[row].start):
        found[operations[row].machine].append(row)
    is_numbered = all(isinstance(machine, int) for machine in found)
    return {
        f"machine {m}" if is_numbered else str(m): found[m]
        for m in (sorted(found) if is_numbered else found)
    }


def _added_columns(
    shop: FlexibleShop, solution: Any, operations: list[Operation], written: Callable[[float], str]
) -> dict[str, list[str]]:
    """Those for set-ups, due dates and zones. Only a job's last row says how late it is."""
    columns = {}
    if shop._rules.setups:
        columns["setup start"] = [written(o.setup[0]) if o.setup else "" for o in operations]
        columns["setup end"] = [written(o.setup[1]) if o.setup else "" for o in operations]
    due = shop._due_dates()
    if due and "due" not in shop.columns:
        columns["due"] = [written(due[o.job]) if o.job in due else "" for o in operations]
    if due:
        late = shop.lateness(solution)
        lasts = {o.job: o for o in operations}
        unit = f" ({shop._timeline.unit})" * bool(shop._timeline.unit)
        columns[f"late by{unit}"] = [
            _number(late.get(o.job, 0)) if o is lasts[o.job] else "" for o in operations
        ]
    if shop._timeline.zone_name:
        columns["time zone"] = [shop._timeline.zone_name] * len(operations)
    return columns


def summarise(problem: ShopModel, solution: Any) -> list[str]:
    """A line for each job, if it has the user's names."""
    if not isinstance(problem, FlexibleShop) or not problem.reading:
        return []
    operations = problem._operations(solution)
    written = _writer(problem, operations)
    between = " to " if problem._timeline.day else "-"
    jobs = defaultdict(list)
    for o in operations:
        name = f"{o.operation} on " if isinstance(o.operation, str) else ""
        jobs[o.job].append(f"{name}{o.machine} {written(o.start)}{between}{written(o.end)}")
    return [f"{job}: {', '.join(steps)}" for job, steps in jobs.items()]


def _writer(shop: FlexibleShop, operations: list[Operation]) -> Callable[[float], str]:
    """Times are written as clock times if the table's were, and if thousandths of seconds do."""
    timeline = shop._timeline
    thousandths = [60_000 * time for o in operations for time in (o.start, o.end)]
    if timeline.clock and all(abs(count - round(count)) < 1e-4 for count in thousandths):
        return lambda time: as_clock(time, timeline.day, exact=True)
    return _number


def _number(time: float) -> str:
    return f"{time:.16g}" if time % 1 == 0 else f"{time:.14g}"


def read_schedule(problem: ShopModel, text: Text) -> Any:
    flexible = isinstance(problem, FlexibleShop)
    lines = Text(text.path, text.content.replace(",", " ").replace(";", " ")).lines()
    if lines and lines[0][1][:5] == list(_COLUMNS):
        return _read_table(problem, text)
    if not flexible:
        return [text.integers(line, words) for line, words in lines]
    return [
        list(
            zip(
                text.integers(line, words[::2]),
                [number(word, ".") for word in words[1::2]],
                strict=False,
            )
        )
        for line, words in lines
    ]


def _read_table(problem: ShopModel, text: Text) -> Any:
    delimiter = next((mark for mark in ";,\t" if mark in text.content.lstrip()[:5]), " ")
    rows = cells_of(text, delimiter)[1:]
    incomplete = text.error(None, "there must be one row for each operation of each job")
    if not rows or min(len(row.cells) for row in rows) < 5:
        raise incomplete
    if not isinstance(problem, FlexibleShop):
        found = {tuple(map(key_of, row.cells[:2])): row for row in rows}
        keys = [
            [(str(j), str(k)) for k in range(len(job))] for j, job in enumerate(problem.machines)
        ]
        if len(rows) != problem.size or found.keys() != {key for job in keys for key in job}:
            raise incomplete
        return [
            [text.integers(found[key].line, found[key].cells[3:4])[0] for key in job]
            for job in keys
        ]
    jobs = defaultdict(list)
    for row in rows:
        jobs[key_of(row.cells[0])].append(row)
    for row in rows:
        if math.isnan(_time(problem, row.cells[3])):
            advice = f": {NEEDS_START}" if read_clock(row.cells[3]) else ""
            raise text.error(
                row.line, f"the start {row.cells[3]!r} is no time of this shop{advice}"
            )
    schedule = []
    ordered: list[Row] = []
    for j, job in enumerate(problem.jobs):
        own = _in_order(problem, j, jobs[key_of(job)])
        if own is None:
            raise text.error(None, f"there must be one row for each operation of job {job!r}")
        pairs = zip(own, problem._times[j], strict=True)
        schedule.append(
            [(_machine(problem, text, *pair), _time(problem, pair[0].cells[3])) for pair in pairs]
        )
        ordered += own
    if len(rows) != problem.size:
        raise incomplete
    _warn_of_other_ends(problem, text, schedule, ordered)
    return schedule


def _warn_of_other_ends(problem: FlexibleShop, text: Text, schedule: Any, rows: list[Row]) -> None:
    """A plan is checked by its starts, but people will also read its ends."""
    try:
        placed = problem._checked(schedule)
    except InputError:
        return  # the caller names the fault
    for row, operation in zip(rows, placed, strict=True):
        if abs(_time(problem, row.cells[4]) - operation.end) > 1e-4 * (1 + operation.end / 1e4):
            end = problem._timeline.shown(operation.end)
            cause = f"this operation ends at {end}, not {row.cells[4]}; only the starts are used"
            warnings.warn(str(text.error(row.line, cause)), stacklevel=2)
            return


def _in_order(problem: FlexibleShop, j: int, rows: list[Row]) -> list[Row] | None:
    """A job's rows by its steps. Those of one name go by their start times."""
    for names in _namings(problem, j):
        left = defaultdict(list)
        for row in sorted(rows, key=lambda row: _time(problem, row.cells[3])):
            left[key_of(row.cells[1])].append(row)
        keys = list(map(key_of, names))
        if sorted(keys) == sorted(key for key, own in left.items() for _ in own):
            return [left[key].pop(0) for key in keys]
    return None


def _namings(problem: FlexibleShop, j: int) -> list[list[Any]]:
    """The names of a job's operations, and their numbers, which a schedule may have instead."""
    namings = [problem._steps[j]]
    heading = re.sub(r" \((?:decimal|outline)\)$", "", str(problem.columns.get("step")))
    if heading in problem._notes.header:
        at = problem._notes.header.index(heading)
        first = sum(map(len, problem._steps[:j]))
        own = problem._notes.cells[first : first + len(problem._steps[j])]
        namings.append([next(iter(notes.values()))[at] for notes in own])
    return namings


def _machine(problem: FlexibleShop, text: Text, row: Row, times: dict[int, float]) -> int:
    for machine in times:
        if key_of(problem.machines[machine]) == key_of(row.cells[2]):
            return machine
    raise text.error(row.line, f"this operation cannot run on the machine {row.cells[2]!r}")


def _time(problem: FlexibleShop, cell: str) -> float:
    timeline = problem._timeline
    clock = read_clock(cell) if timeline.clock else None
    if clock is None:
        return number(cell.replace(",", "."), ".")
    clock = timeline.local(clock)
    days = clock.day - timeline.day if clock.day and timeline.day else 0
    return DAY * days + clock.minutes
