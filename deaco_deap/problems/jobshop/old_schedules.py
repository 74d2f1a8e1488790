"""The rows of an old schedule, matched to today's operations."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from ...core.errors import InputError
from ...io.formats.spreadsheets import key_of
from ...io.named import NamedTable
from ..output.old_plans import OTHER_TABLE, PlanTimes, table_of
from .data import ShopData
from .past import Step
from .rules.calendars import Period

_ROUNDING = 1e-4  # of a duration, as a plan has it


class Booking(NamedTuple):
    """A row. Its times are NaN where they are blank."""

    job: str
    name: str
    machine: str
    start: float
    end: float
    setup: Period | None
    is_actual: bool  # whether its start is known to be the real one
    has_actual_end: bool
    step: Step | None = None  # unless today's table lacks it


def times_of(shop: ShopData) -> PlanTimes:
    return PlanTimes(shop._timeline.clock, shop._timeline.day, shop._timeline.local)


def read_entries(shop: ShopData, plan: Any, problem: Any) -> list[Booking]:
    """:param problem: The shop as the user has it."""
    table = table_of(plan, problem, ["job", "machine"], _rows_of_labels)
    by_job = defaultdict(list)
    for entry in _entries(table, times_of(shop)):
        by_job[entry.job].append(entry)
    for j, job in enumerate(shop.jobs):
        if key_of(job) in by_job:
            by_job[key_of(job)] = _matched(shop, j, by_job[key_of(job)])
    entries = [entry for own in by_job.values() for entry in own]
    known = [entry for entry in entries if entry.step is not None]
    if not known:
        raise table.error(None, None, f"{OTHER_TABLE}: it has none of this one's operations")
    if 2 * sum(_differs(shop, entry) for entry in known) > len(known) + 1:
        cause = "most of its operations have other machines or durations"
        raise table.error(None, None, f"{OTHER_TABLE}: {cause}")
    return entries


def machine_of(shop: ShopData, entry: Booking) -> int | None:
    """Among those that can do it today."""
    j, k = entry.step or (0, 0)
    options = shop._times[j][k] if entry.step else ()
    return next((at for at in options if key_of(shop.machines[at]) == entry.machine), None)


def _rows_of_labels(labels: Any) -> Any:
    if not isinstance(labels, dict):
        return None
    return [
        {"job": job, "operation": None, "machine": machine, "start": start, "end": end}
        for job, steps in labels.items()
        for machine, start, end in steps
    ]


def _entries(table: NamedTable, times: PlanTimes) -> list[Booking]:
    columns = [table.needed(name) for name in ("job", "operation", "machine", "start", "end")]
    actual = [table.find(f"actual {name}", f"real {name}") for name in ("start", "end")]
    setups = [table.find(f"setup {name}") for name in ("start", "end")]
    entries = []
    near = 0.0
    for row in range(len(table)):
        start = times.cell(table, row, columns[3], near)
        near = near if math.isnan(start) else start
        end, began, ended, *setup = (
            times.cell(table, row, column, near) for column in (columns[4], *actual, *setups)
        )
        if began == began:  # the plan's end no longer holds
            start, end, setup = began, math.nan, [time + began - start for time in setup]
        job, name, machine = (key_of(table.text(row, column)) for column in columns[:3])
        period = (setup[0], setup[1]) if setup[0] < setup[1] else None
        known = began == began or ended == ended, ended == ended
        entries.append(
            Booking(job, name, machine, start, ended if known[1] else end, period, *known)
        )
    return entries


def _matched(shop: ShopData, j: int, rows: list[Booking]) -> list[Booking]:
    """By their names. Plain numbers may have shifted, as the first operations were removed."""
    steps = shop._steps[j]
    if steps != list(range(len(steps))) and all(row.name for row in rows):
        left = defaultdict(list)
        for k, name in enumerate(steps):
            left[key_of(name)].append(k)
        own = [left[row.name].pop(0) if left[row.name] else None for row in rows]
        return [
            row._replace(step=None if k is None else (j, k))
            for row, k in zip(rows, own, strict=True)
        ]
    if all(row.name.isdecimal() for row in rows):
        rows = sorted(rows, key=lambda row: int(row.name))

    def shifted(by: int) -> list[Booking]:
        places = enumerate(rows, -by)
        return [row._replace(step=(j, k) if 0 <= k < len(steps) else None) for k, row in places]

    ways = map(shifted, range(1 + max(0, len(rows) - len(steps))))
    return min(ways, key=lambda way: sum(_differs(shop, row) for row in way if row.step))


def _differs(shop: ShopData, entry: Booking) -> bool:
    machine = machine_of(shop, entry)
    if machine is None or entry.step is None:
        return True
    duration = shop._times[entry.step[0]][entry.step[1]][machine]
    excess = (entry.end - entry.start - duration) / (duration or 1)
    may_pause = machine in shop._rules.calendars and shop._rules.calendars[machine].pauses
    return not entry.is_actual and (excess < -_ROUNDING or (excess > _ROUNDING and not may_pause))


def check_day(shop: ShopData, entries: list[Booking]) -> tuple[float, float]:
    """The plan's first and last moment, if it is for the shop's own day."""
    timeline = shop._timeline
    starts = [(one.setup or [one.start])[0] for one in entries if one.start == one.start]
    if not starts:
        raise InputError("the plan has no start times")
    first, last = min(starts), max(starts + [one.end for one in entries if one.end == one.end])
    known = (one for one in entries if one.step is not None)
    released = min(shop._release[one.step[0]] for one in known if one.step)
    if first < 0 or last < released:
        raise InputError(
            f"the plan is from another day: it runs from {timeline.shown(first)} to "
            f"{timeline.shown(last)}, and this shop starts at {timeline.shown(released)}. If it is "
            "the right plan, give the start (--start) that it had"
        )
    return first, last
