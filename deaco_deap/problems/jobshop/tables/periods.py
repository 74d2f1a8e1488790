"""A table of downtime or of working hours."""

import math
from typing import Any

from ....core.errors import InputError
from ....io.source import Source
from ....io.tables.grid import Grid
from ....io.tables.moments import closings, read_moments, refuse_day_numbers
from ....io.tables.roles import Roles
from ....io.values.clocks import split_span
from ..flexible import FlexibleShop
from ..rules.calendars import Periods
from ..rules.periods import Written, add_period, refuse_if_closed
from ..timeline import clock_of
from .further import Names, close, column_for, machines_by_row, needs, roles_of
from .headings import has_heading
from .lengths import Basis, read_lengths

_UNIT = r"(?:date|time|datetime)?(?:s|mins?|minutes|h|hrs?|hours|days)?"
_BEGINS = rf"(?:down)?(?:from|starts?|begins?|opens?|von){_UNIT}"
_ENDS = rf"(?:down)?(?:to|until|till|ends?|finish|stop|closes?|bis){_UNIT}"
_SPAN = r"(?:working)?hours|period|shift|downtime"
_DAYS = r"(?:week|working)?days?|date|dayofweek|(?:wochen)?tage?|datum"
_CLOSED = ("closed", "off", "geschlossen")


def read_periods(
    table: Source, shop: FlexibleShop, keyword: str, basis: Basis
) -> dict[Any, Periods]:
    roles = roles_of(table, keyword, lambda cells: has_heading(cells, f"{_BEGINS}|{_SPAN}|{_DAYS}"))
    grid = roles.grid
    known = Names(shop.machines)
    machines = machines_by_row(roles, shop, known)
    what = "the downtime" if keyword == "downtime" else "the working period"
    rows = _written(roles, keyword, basis, what)
    by_machine: dict[Any, list[Written]] = {}
    for own, period in zip(machines, rows, strict=True):
        for machine in own:
            by_machine.setdefault(machine, []).append(period)
    periods = {machine: Periods([], []) for machine in by_machine}
    for row, period in enumerate(rows):
        try:
            for machine in machines[row]:
                if keyword == "hours":
                    refuse_if_closed("the working hours", period, by_machine[machine])
                add_period(periods[machine], what, *period, basis.timeline)
        except InputError as error:
            raise grid.error(row, None, error) from None
    close(roles, known)
    return periods


def _written(roles: Roles, keyword: str, basis: Basis, what: str) -> list[Written]:
    grid = roles.grid
    day = column_for(roles, "days", _DAYS)
    days = [""] * len(grid) if day is None else grid.cells(day)
    dates = read_moments(roles, [(day or 0, cell) for cell in days])
    rows = []
    for row, (begin, end) in enumerate(_ends(roles, keyword, basis, day is not None)):
        date = dates[row]
        if begin is None and (end is not None or not days[row]):
            raise grid.error(row, None, f"{what} has no start")
        if begin is None and keyword == "hours":  # a day off
            rows.append(Written(0, 0, ""))
        elif begin is None and date:
            rows.append(Written(date._replace(timed=False), date._replace(timed=False), ""))
        elif begin is None:
            rows.append(Written("00:00", "24:00", days[row]))
        elif date and (time := clock_of(begin)):
            rows.append(Written(time._replace(day=time.day or date.day), end, ""))
        else:
            rows.append(Written(begin, end, days[row]))
    return rows


def _ends(roles: Roles, keyword: str, basis: Basis, has_days: bool) -> list[tuple[Any, Any]]:
    """Each row's start and end. ``None`` for an empty cell."""
    grid = roles.grid
    first, last = column_for(roles, "from", _BEGINS), column_for(roles, "to", _ENDS)
    if first is not None and last is not None:
        pairs = list(zip(_cells(grid, first), _cells(grid, last), strict=True))
    else:
        span = column_for(roles, "period", _SPAN)
        if (first, last) != (None, None) or (span is None and not has_days):
            raise roles.error(needs(keyword))
        if span is None:
            return [(None, None)] * len(grid)
        first = last = span
        spans = [split_span(cell) if cell else ("", "") for cell in _cells(grid, span)]
        if None in spans:
            raise grid.error(spans.index(None), span, "this is no period such as 08:00-16:00")
        pairs = list(filter(None, spans))
    cells = [cell for pair in pairs for cell in zip((first, last), pair, strict=True)]
    clocks = read_moments(roles, cells)
    if first != last and not any(clocks) and any(map(any, pairs)):
        if basis.timeline.clock:
            raise roles.error("the shop has clock times, so these must be dates or times too")
        refuse_day_numbers(roles, [first, last])
        numbers = [read_lengths(roles, "period", c, "time", basis).tolist() for c in (first, last)]
        return [(None if math.isnan(a) else a, b) for a, b in zip(*numbers, strict=True)]
    clocks[1::2] = closings(roles, sorted({first, last}), clocks[::2], clocks[1::2])
    # Text keeps how a time of day was written: 8:00-4:00 is no night.
    ends = [
        clock if clock and (clock.day or clock.zone) else text or None
        for clock, (_, text) in zip(clocks, cells, strict=True)
    ]
    return list(zip(ends[::2], ends[1::2], strict=True))


def _cells(grid: Grid, column: int) -> list[str]:
    return ["" if cell.lower() in _CLOSED else cell for cell in grid.cells(column)]
