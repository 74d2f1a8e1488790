"""A table of downtime or of working hours."""

import math
from typing import Any

from ....core.errors import InputError
from ....io.clocks import split_span
from ....io.dates import iso_dates
from ....io.roles import Roles
from ....io.source import Source
from ..flexible import FlexibleShop
from ..rules.calendars import Periods
from ..rules.periods import add_period
from ..timeline import as_dates_if_midnights, clock_of
from .further import close, column_for, has_heading, machines_by_row, needs, roles_of
from .lengths import Basis, read_lengths

_UNIT = r"(?:date|time|datetime)?(?:s|mins?|minutes|h|hrs?|hours|days)?"
_BEGINS = rf"(?:down)?(?:from|starts?|begins?|opens?|von){_UNIT}"
_ENDS = rf"(?:down)?(?:to|until|till|ends?|finish|stop|closes?|bis){_UNIT}"
_SPAN = r"(?:working)?hours|period|shift|downtime"
_DAYS = r"(?:week|working)?days?|date|dayofweek|(?:wochen)?tage?|datum"


def read_periods(
    table: Source, shop: FlexibleShop, keyword: str, basis: Basis
) -> dict[Any, Periods]:
    roles = roles_of(table, keyword, lambda cells: has_heading(cells, f"{_BEGINS}|{_SPAN}|{_DAYS}"))
    grid = roles.grid
    machines = machines_by_row(roles, shop)
    day = column_for(roles, "days", _DAYS)
    (days,) = [[""] * len(grid)] if day is None else iso_dates(roles, None, day)
    what = "the downtime" if keyword == "downtime" else "the working period"
    periods: dict[Any, Periods] = {}
    for row, (begin, end) in enumerate(_ends(roles, keyword, basis, day is not None)):
        weekdays = days[row]
        date = clock_of(weekdays)
        if begin is None and (end is not None or not weekdays):
            raise grid.error(row, None, f"{what} has no start")
        if begin is None and keyword == "hours":  # a day off
            begin = end = 0
            weekdays = ""
        elif begin is None:
            begin, end = (weekdays[:10],) * 2 if date else ("00:00", "24:00")
        elif date:
            begin = f"{weekdays[:10]} {begin}"
        own = Periods([], [])
        try:
            add_period(own, what, begin, end, "" if date else weekdays, basis.timeline)
        except InputError as error:
            raise grid.error(row, None, error) from None
        for machine in machines[row]:
            periods.setdefault(machine, Periods([], [])).once.extend(own.once)
            periods[machine].weekly.extend(own.weekly)
    close(roles)
    return periods


def _ends(roles: Roles, keyword: str, basis: Basis, has_days: bool) -> list[tuple[Any, Any]]:
    """Each row's start and end, as text or numbers. ``None`` for an empty cell."""
    grid = roles.grid
    columns = [column_for(roles, "from", _BEGINS), column_for(roles, "to", _ENDS)]
    if columns[0] is None or columns[1] is None:
        span = column_for(roles, "period", _SPAN)
        if columns != [None, None] or (span is None and not has_days):
            raise roles.error(needs(keyword))
        cells = [""] * len(grid) if span is None else grid.cells(span)
        spans = [split_span(cell) if cell else ("", "") for cell in cells]
        if None in spans:
            raise grid.error(spans.index(None), span, "this is no period such as 08:00-16:00")
        return [(pair[0] or None, pair[1] or None) for pair in spans if pair]
    both = iso_dates(roles, None, columns[0], columns[1])
    filled = list(filter(None, both[0] + both[1]))
    if not any(map(clock_of, filled)):
        if basis.timeline.clock and filled:
            raise roles.error("the shop has clock times, so these must be dates or times too")
        numbers = [read_lengths(roles, "period", c or 0, "time", basis).tolist() for c in columns]
        return [(None if math.isnan(a) else a, b) for a, b in zip(*numbers, strict=True)]
    cells = as_dates_if_midnights(both[0] + both[1], grid.typed)
    return [
        (a or None, b or None) for a, b in zip(cells[: len(grid)], cells[len(grid) :], strict=True)
    ]
