"""Working hours and downtime as users give them: pairs of times, or text."""

import datetime
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ....core.errors import InputError
from ....io.values.clocks import DAY, Clock, split_span
from ..timeline import NEEDS_START, Timeline, clock_of, is_missing, whole_if_it_is
from .calendars import Period, Periods

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun", "weekend": "sat-sun"}
_BETWEEN = re.compile(r";|(?<=[0-9]) ?,(?! ?[0-9]{4}\b(?!-))")  # but not that of May 8, 2026
_DAYS_FIRST = re.compile(r"([^0-9]*)(.*)")


class Written(NamedTuple):
    """A period as the user gave it."""

    begin: Any
    end: Any
    days: str


def periods_of(what: str, given: Any, timeline: Timeline, working: bool) -> Periods:
    """From a list of periods, or one text. Each is a pair, or like "Mon-Fri 08:00-16:00".

    :param working: Whether they are working hours, and not downtime.
    """
    listed: list[Written] = []
    is_pair = isinstance(given, tuple) and len(given) == 2 and all(map(clock_of, given))
    if isinstance(given, str) or is_pair:
        given = [given]
    if not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list of periods such as (8, 12), not {given!r}")
    for period in given:
        if isinstance(period, str) or type(period) is datetime.date:
            listed += _in_text(what, str(period))
            continue
        pair = list(period) if isinstance(period, Iterable) else []
        if len(pair) != 2:
            raise InputError(f"{what} must be a list of periods such as (8, 12), not of {period!r}")
        listed.append(Written(pair[0], pair[1], ""))
    periods = Periods([], [])
    for one in listed:
        if working:
            refuse_if_closed(what, one, listed)
        add_period(periods, what, *one, timeline)
    return periods


def refuse_if_closed(what: str, period: Written, all_periods: list[Written]) -> None:
    """Beside other hours, many systems write a day off as 00:00 to 00:00."""
    if _is_all_zeros(period) and not all(map(_is_all_zeros, all_periods)):
        raise InputError(
            f"00:00 to 00:00 in {what} could be all day, or closed: write 24:00 as its end, or "
            "leave it out"
        )


def _is_all_zeros(period: Written) -> bool:
    first, last = clock_of(period.begin), clock_of(period.end)
    return bool(first and last and not (first.minutes or last.minutes or last.day))


def add_period(
    periods: Periods, what: str, begin: Any, end: Any, days: str, timeline: Timeline
) -> None:
    """Times of day without a date hold on each of the ``days``, or else on every day."""
    first, last = clock_of(begin, what), clock_of(end, what)
    if first and last and not (first.day or last.day) and first.minutes < DAY:
        if last.minutes < first.minutes < DAY / 2 and re.fullmatch(r"[1-9]:[0-9]{2}", str(end)):
            raise InputError(f"{what} ends at {end}: write {end} pm, or 0{end} for the night")
        periods.weekly.extend(_weekly(what, first, last, days, timeline))
        return
    if days:
        raise InputError(f"{what} on {days} must be between two times of day, such as 08:00")
    opens = timeline.moment(f"the start of {what}", begin)
    if is_missing(end) or (isinstance(end, float) and end == math.inf):
        closes = math.inf
    elif first and first.day and last and not last.day:  # the date is not repeated
        closes = opens + _length(first, last, timeline)
    else:
        closes = timeline.moment(f"the end of {what}", end, closing=True)
    if closes < opens or (closes == opens and last and not last.timed):
        raise InputError(f"{what} from {begin} to {end} ends before it starts")
    periods.once.append((opens, closes))


def _in_text(what: str, text: str) -> Iterator[Written]:
    days = ""
    for part in filter(None, map(str.strip, _BETWEEN.split(text))):
        match = _DAYS_FIRST.fullmatch(" ".join(part.split()))
        assert match is not None
        ends = split_span(part) or (part,)
        is_dated = (clock := clock_of(ends[0])) is not None and clock.day is not None
        times = part if is_dated else match[2]
        days = "" if is_dated else match[1].strip(" :") or days
        clock = clock_of(times)
        if not times:
            span: tuple[str, str] | None = ("00:00", "24:00")
        elif clock and not clock.timed:
            span = (times, times)
        else:
            span = split_span(times)
        if span is None or not all(map(clock_of, span)):
            examples = "'Mon-Fri 08:00-16:00' or '2026-05-04 08:00 to 2026-05-05 12:00'"
            raise InputError(f"{what} has {part!r}, which is not a period such as {examples}")
        yield Written(*span, days)


def _weekly(what: str, first: Clock, last: Clock, days: str, timeline: Timeline) -> list[Period]:
    weekdays = _weekdays(what, days or "daily")
    if not timeline.clock or (len(weekdays) < len(_DAYS) and timeline.day is None):
        needed = "dates" if timeline.clock else "clock times"
        raise InputError(
            f"{what} repeats by the calendar, but the shop has no {needed}: {NEEDS_START}"
        )
    today = datetime.date.fromordinal(timeline.day or 1).weekday()
    minutes = whole_if_it_is(timeline.local(first._replace(zone=first.zone or last.zone)).minutes)
    starts = [DAY * ((weekday - today) % 7) + minutes for weekday in sorted(weekdays)]
    return [(start, start + _length(first, last, timeline)) for start in starts]


def _length(first: Clock, last: Clock, timeline: Timeline) -> float:
    """A period that seems to end before it starts runs through midnight."""
    if first.zone and last.zone:
        first, last = timeline.local(first), timeline.local(last)
    return whole_if_it_is((last.minutes - first.minutes) % DAY or DAY)


def _weekdays(what: str, text: str) -> set[int]:
    """From 0 for Monday."""
    words = re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", text.lower().replace("every day", "daily"))
    found = set()
    for word in filter(None, re.split(r"[\s,;/&+.]+|\band\b", words)):
        ends = [_weekday(what, name) for name in _GROUPS.get(word, word).split("-", 1)]
        found |= {(ends[0] + days) % 7 for days in range((ends[-1] - ends[0]) % 7 + 1)}
    if not found:
        raise InputError(f"{what} has {text!r}, which is no day of the week, such as Mon")
    return found


def _weekday(what: str, name: str) -> int:
    for weekday, day in enumerate(_DAYS):
        if len(name) > 1 and day.startswith(name):
            return weekday
    raise InputError(f"{what} has {name!r}, which is no day of the week, such as Mon")
