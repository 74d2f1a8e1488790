"""The durations and release times of a shop's table, in one unit."""

import re
from typing import Any, NamedTuple

import numpy as np

from ....core.checks import Array
from ....io.tables.amounts import unit_doubt
from ....io.tables.durations import Durations, read_durations
from ....io.tables.moments import read_moments, refuse_day_numbers
from ....io.tables.roles import Roles
from ....io.values.clocks import DAY, read_clock
from ....io.values.zones import PlanZone
from ..timeline import Timeline
from . import headings
from .lengths import Basis, may_be_hours

_BETWEEN = re.compile(r"\s*(?:[;|/]|, )\s*")


class OperationTimes(NamedTuple):
    durations: list[list[float]]  # for each row, one for each of its machines
    releases: Array | None  # NaN for an empty cell
    basis: Basis


def read_times(
    roles: Roles, machines: list[list[str]], with_releases: bool, timeline: Timeline
) -> OperationTimes:
    """:param timeline: As far as the plan's start tells it."""
    column = roles.one("duration", _duration_columns(roles))
    assert column is not None
    durations = _durations(roles, column, machines)
    if timeline.clock and may_be_hours(durations[0]):
        raise unit_doubt(roles, column)
    timeline = timeline._replace(unit=timeline.unit or durations[0].unit)
    releases = None
    release = _release_column(roles) if with_releases else None
    if release is not None:
        releases, timeline = _releases(roles, release, column, durations[0], timeline)
    if timeline.clock:
        roles.remarks.append("times are minutes from 00:00")
    roles.note("duration", "min" if durations[0].written else durations[0].unit or timeline.unit)
    by_machine = np.column_stack([one.converted(timeline.unit) for one in durations]).tolist()
    rows = zip(by_machine, machines, strict=True)
    lists = [_padded(own, len(names)) for own, names in rows]
    return OperationTimes(lists, releases, Basis(timeline, durations[0]))


def _release_column(roles: Roles) -> int | None:
    found = roles.candidates("release", headings.RELEASE)
    for column in found:
        roles.grid.check_cells(column)
    return roles.one(
        "release", [c for c in found if roles.chosen("release") or roles.grid.sample(c)]
    )


def _padded(times: list[Any], count: int) -> list[Any]:
    return times[:count] + times[-1:] * (count - len(times))


def _duration_columns(roles: Roles) -> list[int]:
    """Two columns of durations are a doubt, even if one has the role's own name."""
    if chosen := roles.chosen("cycle time"):
        return chosen
    found = roles.candidates("duration", headings.DURATION)
    cells = roles.grid.cells
    if not roles.chosen("duration") and any(cells(c) != cells(found[0]) for c in found[1:]):
        readings = {roles.quoted(column): roles.flag("duration", column) for column in found}
        raise roles.doubt("several columns could be the duration", readings)
    return found


def _durations(roles: Roles, column: int, machines: list[list[str]]) -> list[Durations]:
    """Those on each row's first machine, on its second, and so on, as far as any row tells."""
    grid = roles.grid
    grid.check_unmerged(column, "duration")
    cells = grid.cells(column)
    if "" in cells:
        raise grid.not_a_number(cells.index(""), column, "duration")
    lists = [_parts(roles, column, row, cells[row], names) for row, names in enumerate(machines)]
    most = max(map(len, lists))
    if most == 1:
        return [read_durations(roles, column, "duration")]
    columns = zip(*(_padded(parts, most) for parts in lists), strict=True)
    found = [read_durations(roles, column, "duration", list(c)) for c in columns]
    if len({one.unit for one in found}) > 1:
        raise unit_doubt(roles, column)
    return found


def _parts(roles: Roles, column: int, row: int, cell: str, machines: list[str]) -> list[str]:
    grid = roles.grid
    if len(machines) == 1:
        return [cell]
    comma_may_part = grid.decimal != "," and grid.delimiter != ";"
    if comma_may_part and re.fullmatch(r"[0-9]+(?:,[0-9]+)+", cell):
        cause = (
            f"{cell!r} could be one duration, or one for each machine: write "
            f"{cell.replace(',', '; ')!r}, or name the decimal mark with decimal= (--decimal)"
        )
        if cell.count(",") + 1 == len(machines) and grid.decimal is None:
            raise grid.error(row, column, cause)
        if cell.count(",") + 1 == len(machines):
            return cell.split(",")
    parts = _BETWEEN.split(cell.strip("[]()") if _BETWEEN.search(cell) else cell)
    if len(parts) not in (1, len(machines)) or "" in parts:
        raise grid.error(row, column, f"{len(parts)} durations for {len(machines)} machines")
    return parts


def _releases(
    roles: Roles, column: int, duration_column: int, durations: Durations, timeline: Timeline
) -> tuple[Array, Timeline]:
    refuse_day_numbers(roles, [column])
    cells = roles.grid.cells(column)
    if roles.hint(column) == "hhmm" or any(re.fullmatch("0[0-9][0-5][0-9]", c) for c in cells):
        cells = [re.sub("^([0-9]{1,2})([0-5][0-9])$", r"\1:\2", cell) for cell in cells]
    # "2 h" is a clock time in French, but here more likely a length.
    if any(read_clock(cell) and not re.fullmatch(r"(?i)[0-9]+ ?h(?:rs)?", cell) for cell in cells):
        found = _on_the_clock(roles, column, cells, timeline)
    else:
        releases = read_durations(roles, column, "release")
        if durations.written and not releases.unit and 0 < releases.longest <= 24:
            raise unit_doubt(roles, column)
        releases = releases._replace(unit=releases.unit or durations.unit)
        timeline = timeline._replace(unit=timeline.unit or releases.unit)
        found = timeline.start + releases.converted(timeline.unit), timeline
        roles.note("release", releases.unit or timeline.unit)
        if not releases.written:
            return found
    if may_be_hours(durations):
        raise unit_doubt(roles, duration_column)
    return found


def _on_the_clock(
    roles: Roles, column: int, cells: list[str], timeline: Timeline
) -> tuple[Array, Timeline]:
    zone = timeline.zone or PlanZone()
    clocks = [c and zone.local(c) for c in read_moments(roles, [(column, cell) for cell in cells])]
    first = min((clock.day for clock in clocks if clock and clock.day), default=None)
    if first and timeline.clock and not timeline.day:
        raise roles.error(f"{roles.quoted(column)} has dates, so start (--start) needs one too")
    day = timeline.day or first
    releases = np.full(len(cells), np.nan)
    for row, (cell, clock) in enumerate(zip(cells, clocks, strict=True)):
        if not cell.strip("0.,"):
            continue
        if clock is None or (clock.day is None) != (first is None):
            example = "08:30" if first is None else "2026-05-04 08:30"
            cause = f"{cell[:40]!r} is not a time like the others, such as {example}"
            raise roles.grid.error(row, column, cause)
        releases[row] = DAY * (clock.day - day if clock.day and day else 0) + clock.minutes
    roles.note("release", "clock times")
    return releases, Timeline("min", True, day, timeline.start, zone)
