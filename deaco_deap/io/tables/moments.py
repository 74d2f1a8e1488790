"""Columns of dates and times, each read by what all its cells show."""

import re
from collections.abc import Sequence

from ..values.clocks import Clock, read_clock
from ..values.dates import ZONE, read_zone
from .durations import unit_of_times
from .roles import Roles

_DAY_NUMBER = re.compile(r"(?:4[3-9]|5[0-4])[0-9]{3}(?:[.,][0-9]+)?")  # from 2017 to 2050
_MOST_DAYS = 1000  # between those of one plan

Cell = tuple[int, str]  # its column, and its text or a part of that


def read_moments(roles: Roles, cells: Sequence[Cell]) -> list[Clock | None]:
    """Of columns that share a way to write dates. ``None`` for a cell that is no date or time."""
    known = {text: read_clock(text) for text in dict.fromkeys(text for _, text in cells)}
    columns = list(dict.fromkeys(column for column, _ in cells))
    if _order(roles, columns, known) == "mdy":
        known = {text: clock and _month_first(clock) for text, clock in known.items()}
    zones = {column: _stated_zone(roles, column) for column in columns}
    return [_in_zone(known[text], zones[column]) for column, text in cells]


def refuse_day_numbers(roles: Roles, columns: Sequence[int]) -> None:
    """A spreadsheet saves a date that has lost its format as the days since 1900."""
    if any(unit_of_times(roles, column) or roles.hint(column) == "plain" for column in columns):
        return
    cells = [cell for column in columns for cell in roles.grid.sample(column)]
    days = [int(cell[:5]) for cell in cells if _DAY_NUMBER.fullmatch(cell)]
    if days and len(days) == len(cells) and max(days) - min(days) < _MOST_DAYS:
        raise roles.error(
            f"write the date {cells[0]} as year-month-day; if it is a plain number and no "
            f"spreadsheet's date, say so with {roles.hinting('plain', *columns)}"
        )


def closings(
    roles: Roles,
    columns: Sequence[int],
    opens: Sequence[Clock | None],
    closes: Sequence[Clock | None],
) -> list[Clock | None]:
    """The closing times, of which a midnight may stand for its whole day.

    Workbooks and pandas keep a date alone as its midnight, and may write it so in a CSV file.
    """
    pairs = [(start, end) for start, end in zip(opens, closes, strict=True) if end and end.day]
    if "midnight" in map(roles.hint, columns):
        return [end and end._replace(timed=True) for end in closes]
    if _are_dates(roles, columns, pairs):
        return [end._replace(timed=False) if end and not end.minutes else end for end in closes]
    if not roles.grid.typed:
        return list(closes)
    # A workbook gives a midnight as a date. After an evening, it is more likely that midnight.
    return [
        end._replace(timed=True)
        if start and end and start.minutes and start.day != end.day
        else end
        for start, end in zip(opens, closes, strict=True)
    ]


def _are_dates(
    roles: Roles, columns: Sequence[int], pairs: list[tuple[Clock | None, Clock]]
) -> bool:
    if "dates" in map(roles.hint, columns):
        return True
    clocks = [clock for pair in pairs for clock in pair if clock]
    if any(clock.minutes for clock in clocks) or not all(clock.timed for clock in clocks):
        return False
    texts = [text for column in columns for text in roles.grid.sample(column)]
    if roles.grid.typed or all("00:00:00" in text for text in texts):
        return True
    # One midnight was typed, and so is meant. So are several, if each ends a span of days.
    as_dates = len(clocks) > 1 and any(not start or start == end for start, end in pairs)
    if len(clocks) > 1:
        taken, other = ("dates", "midnight") if as_dates else ("midnight", "dates")
        meanings = {"dates": "the end of that day", "midnight": "the start of that day"}
        roles.grid.warn(
            f"all times are midnights, and {texts[-1]!r} is read as {meanings[taken]}. "
            f"Say that with {roles.hinting(taken, *columns)}; or {meanings[other]}, with "
            f"{roles.hinting(other, *columns)}"
        )
    return as_dates


def _order(roles: Roles, columns: list[int], clocks: dict[str, Clock | None]) -> str:
    """Whether the day or the month comes first: by the user, these cells, or else the others."""
    grid = roles.grid
    dates = {text: clock.date for text, clock in clocks.items() if clock and clock.date}
    unclear = next((text for text, date in dates.items() if date.by_month), None)
    if unclear is None:
        return ""
    said = " ".join(f"{roles.hint(column)} {grid.headings[column]}" for column in columns)
    if order := re.search(r"(dmy|dd\W?mm)|mdy|mm\W?dd", said.lower()):
        return "dmy" if order[1] else "mdy"
    others = (
        cell for c in range(len(grid.headings)) if c not in columns for cell in grid.sample(c)
    )
    for found in (clocks.values(), map(read_clock, others)):
        written = [clock.date for clock in found if clock and clock.date]
        orders = {date.order for date in written if not date.by_month} - {""}
        orders = orders or {date.order for date in written} - {""}
        if len(orders) == 1:
            return orders.pop()
        if orders:
            break
    readings = {
        "the day": roles.hinting("dmy", *columns),
        "the month": roles.hinting("mdy", *columns),
    }
    raise roles.doubt(f"{unclear!r} could have the day first, or the month", readings)


def _month_first(clock: Clock) -> Clock:
    return clock._replace(day=clock.date.by_month) if clock.date and clock.date.by_month else clock


def _stated_zone(roles: Roles, column: int) -> str:
    """That in a heading, as in "opens (UTC)", or in a flag."""
    said = f"{roles.grid.headings[column]} ({roles.hint(column).upper()})"
    zones = re.findall(rf"[(\[]({ZONE})[)\]]|[ _](UTC|utc)\b", said)
    return zones[-1][0] or "UTC" if zones else ""


def _in_zone(clock: Clock | None, zone: str) -> Clock | None:
    if clock is None or clock.zone or not zone:
        return clock
    return clock._replace(zone=read_zone(zone, clock.day, clock.minutes))
