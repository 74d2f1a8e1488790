"""The tables that come beside a shop: set-ups, downtime and working hours."""

import math
import os
import re
from collections.abc import Iterable
from typing import Any

from ....core.errors import InputError
from ....io.choices import Choices
from ....io.clocks import split_span
from ....io.dates import iso_dates
from ....io.frames import is_frame
from ....io.headers import plain
from ....io.names import normal_names
from ....io.roles import Roles
from ....io.source import Source
from ....io.spreadsheets import key_of
from ..flexible import FlexibleShop
from ..rules import Given
from ..rules.calendars import Periods
from ..rules.names import by_job
from ..rules.periods import add_period
from ..timeline import as_dates_if_midnights, clock_of, is_missing
from . import headings
from .lengths import Basis, read_lengths

_NAMED = r"(?:job|order|family|product|part)?"
_FROM = rf"{_NAMED}(?:from|before|prev(?:ious)?|von){_NAMED}"
_TO = rf"{_NAMED}(?:to|after|next|nach){_NAMED}|job|order|family"
_TIME = rf"{headings.SETUP}|{headings.DURATION}"
_UNIT = r"(?:date|time|datetime)?(?:s|mins?|minutes|h|hrs?|hours|days)?"
_BEGINS = rf"(?:down)?(?:from|starts?|begins?|opens?|von){_UNIT}"
_ENDS = rf"(?:down)?(?:to|until|till|ends?|finish|stop|closes?|bis){_UNIT}"
_SPAN = r"(?:working)?hours|period|shift|downtime"
_DAYS = r"(?:week|working)?days?|date|dayofweek"
_ALL = ("", "*", "all", "any")
_FIRST = ("start", "initial", "idle", "none", "-")  # in place of the job before a machine's first


def with_tables(
    given: Given, shop: FlexibleShop, source: Source, basis: Basis | None = None
) -> Given:
    """The keywords, with each file or frame among them read.

    :param source: That of the operations, whose decimal mark the others share.
    """
    basis = basis or Basis(shop._timeline)
    if _is_table(given.setups):
        roles = _roles(source, given.setups, "setups", f"{_FROM}|{_TO}|{headings.MACHINE}")
        given = given._replace(setups=_setups(roles, shop, given.families, basis))
    for keyword in ("downtime", "hours"):
        if _is_table(getattr(given, keyword)):
            roles = _roles(source, getattr(given, keyword), keyword, f"{_BEGINS}|{_SPAN}|{_DAYS}")
            given = given._replace(**{keyword: _periods(roles, shop, keyword, basis)})
    return given


def _is_table(given: Any) -> bool:
    if isinstance(given, str):
        return os.path.isfile(given) or re.search(r"(?i)\.[a-z]{2,4}$", given) is not None
    return is_frame(given) or isinstance(given, os.PathLike)


def _roles(source: Source, given: Any, keyword: str, pattern: str) -> Roles:
    table = source.beside(given, keyword)
    grid = table.grid(lambda cells: any(re.fullmatch(pattern, plain(cell)) for cell in cells[:100]))
    if grid is None:
        raise InputError(f"{table.path}: {_needs(keyword)}")
    return Roles(grid, Choices())


def _needs(keyword: str) -> str:
    columns = "machine, from, to and time" if keyword == "setups" else "machine, from and to"
    return f"a table for {keyword}= (--{keyword}) needs the columns {columns}"


def _column(roles: Roles, role: str, pattern: str) -> int | None:
    found = roles.candidates(role, pattern)
    if len(found) > 1:
        raise roles.error(
            f"only one of {roles.quoted(*found)} can be the {role}: rename the others"
        )
    return roles.one(role, found)


def _close(roles: Roles) -> None:
    for column in roles.free():
        if not roles.grid.is_text(column) and not roles.is_row_number(column):
            roles.grid.warn(f"the column {roles.quoted(column)} is not used")


def _by_key(names: Iterable[Any]) -> dict[str, Any]:
    return {key_of(name): name for name in names}


def _machines(roles: Roles, shop: FlexibleShop) -> list[list[Any]]:
    """Those that each row is about. A row without one is about all."""
    column = _column(roles, "machine", headings.MACHINE)
    cells = [""] * len(roles.grid) if column is None else normal_names(roles.grid, column)
    known = _by_key(shop.machines)
    found = []
    for row, cell in enumerate(cells):
        names = [cell] if key_of(cell) in known else re.split(r"\s*[,;|]\s*", cell)
        unknown = [name for name in names if key_of(name) not in known]
        if unknown and cell.lower() not in _ALL:
            raise roles.grid.error(row, column, f"{unknown[0]!r} is not one of the machines")
        found.append(shop.machines if unknown else [known[key_of(name)] for name in names])
    return found


def _setups(roles: Roles, shop: FlexibleShop, families: Any, basis: Basis) -> dict[Any, Any]:
    """From a row for each changeover, or a matrix with a column for each job that comes next."""
    grid = roles.grid
    pairs = zip(shop.jobs, by_job("families", families, shop.jobs), strict=True)
    everyone = [job if is_missing(family) else family for job, family in pairs]
    known = _by_key(shop.jobs) | _by_key(everyone)
    machines = _machines(roles, shop)
    before = _column(roles, "from", _FROM)
    after = _column(roles, "to", _TO)
    time = _column(roles, "setup", _TIME)

    def name_of(cell: str, row: int | None, column: int | None) -> Any:
        if key_of(cell) not in known:
            raise grid.error(row, column, f"{cell!r} is not one of the jobs or families")
        return known[key_of(cell)]

    if time is not None:
        nexts = {time: [""] * len(grid) if after is None else normal_names(grid, after)}
    else:
        before = after if before is None else before
        free = roles.free()
        if before is None and free and not grid.headings[free[0]]:
            before = free.pop(0)
        if before is None or not free:
            raise roles.error(_needs("setups"))
        nexts = {c: [key_of(name_of(grid.headings[c], None, c))] * len(grid) for c in free}
        roles.pass_over([before, *free])
    befores = [""] * len(grid) if before is None else normal_names(grid, before)
    setups: dict[Any, dict[Any, tuple[bool, float]]] = {}
    for column, afters in nexts.items():
        cells = ["" if cell in ("-", "–") else cell for cell in grid.cells(column)]
        lengths = read_lengths(roles, "setup", column, "set-up", basis, cells).tolist()
        for row, (a, b, length) in enumerate(zip(befores, afters, lengths, strict=True)):
            if math.isnan(length) and time is not None:
                raise grid.empty(row, column, "set-up")
            any_after = key_of(b) not in known and b.lower() in _ALL
            jobs = dict.fromkeys(everyone) if any_after else [name_of(b, row, after)]
            keys: list[Any] = list(jobs)
            if key_of(a) in known or a.lower() not in _ALL:
                first = key_of(a) not in known and a.lower() in _FIRST
                keys = [(None if first else name_of(a, row, before), job) for job in jobs]
            own = machines[row] is not shop.machines, not any_after
            for machine in () if math.isnan(length) else machines[row]:
                _enter(roles, row, setups.setdefault(machine, {}), keys, own, length)
    _close(roles)
    return {m: {key: time for key, (_, time) in own.items()} for m, own in setups.items()}


def _enter(
    roles: Roles, row: int, listed: dict[Any, Any], keys: list[Any], rank: Any, length: float
) -> None:
    """A row that names its machine or its job goes ahead of one that is about all."""
    for key in keys:
        earlier, time = listed.setdefault(key, (rank, length))
        if earlier < rank:
            listed[key] = rank, length
        elif earlier == rank and time != length:
            raise roles.grid.error(row, None, "this set-up is repeated with another time")


def _periods(roles: Roles, shop: FlexibleShop, keyword: str, basis: Basis) -> dict[Any, Periods]:
    grid = roles.grid
    machines = _machines(roles, shop)
    day = _column(roles, "days", _DAYS)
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
    _close(roles)
    return periods


def _ends(roles: Roles, keyword: str, basis: Basis, has_days: bool) -> list[tuple[Any, Any]]:
    """Each row's start and end, as text or numbers. ``None`` for an empty cell."""
    grid = roles.grid
    columns = [_column(roles, "from", _BEGINS), _column(roles, "to", _ENDS)]
    if columns[0] is None or columns[1] is None:
        span = _column(roles, "period", _SPAN)
        if columns != [None, None] or (span is None and not has_days):
            raise roles.error(_needs(keyword))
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
