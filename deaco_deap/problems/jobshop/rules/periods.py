"""Working hours and downtime as users give them: pairs of times, or text."""

import datetime
import math
import re
from collections.abc import Iterable
from typing import Any

from ....core.errors import InputError
from ....io.clocks import DAY, Clock, split_span
from ..timeline import NEEDS_START, Timeline, clock_of, is_missing, whole_if_it_is
from .calendars import Period, Periods

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun", "weekend": "sat-sun"}
_DAYS_FIRST = re.compile(r"([^0-9]*)(.*)")


def periods_of(what: str, given: Any, timeline: Timeline) -> Periods:
    """From a list of periods, or one text. Each is a pair, or like "Mon-Fri 08:00-16:00"."""
    periods = Periods([], [])
    is_pair = isinstance(given, tuple) and len(given) == 2 and all(map(clock_of, given))
    if isinstance(given, str) or is_pair:
        given = [given]
    if not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list of periods such as (8, 12), not {given!r}")
    for period in given:
        if isinstance(period, str) or type(period) is datetime.date:
            _add_text(periods, what, str(period), timeline)
            continue
        pair = list(period) if isinstance(period, Iterable) else []
        if len(pair) != 2:
            raise InputError(f"{what} must be a list of periods such as (8, 12), not of {period!r}")
        add_period(periods, what, pair[0], pair[1], "", timeline)
    return periods


def add_period(
    periods: Periods, what: str, begin: Any, end: Any, days: str, timeline: Timeline
) -> None:
    """Times of day without a date hold on each of the ``days``, or else on every day."""
    first, last = clock_of(begin), clock_of(end)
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
        closes = opens + _length(first, last)
    else:
        closes = timeline.moment(f"the end of {what}", end, closing=True)
    if closes < opens or (closes == opens and last and not last.timed):
        raise InputError(f"{what} from {begin} to {end} ends before it starts")
    periods.once.append((opens, closes))


def _add_text(periods: Periods, what: str, text: str, timeline: Timeline) -> None:
    days = ""
    for part in filter(None, map(str.strip, re.split(r";|(?<=[0-9]) ?,", text))):
        match = _DAYS_FIRST.fullmatch(" ".join(part.split()))
        assert match is not None
        days = match[1].strip(" :") or days
        clock = clock_of(match[2])
        if not match[2]:
            span: tuple[str, str] | None = ("00:00", "24:00")
        elif clock and not clock.timed:
            span = (match[2], match[2])
        else:
            span = split_span(match[2])
        if span is None or not all(map(clock_of, span)):
            examples = "'Mon-Fri 08:00-16:00' or '2026-05-04 08:00 to 2026-05-05 12:00'"
            raise InputError(f"{what} has {part!r}, which is not a period such as {examples}")
        add_period(periods, what, *span, days, timeline)


def _weekly(what: str, first: Clock, last: Clock, days: str, timeline: Timeline) -> list[Period]:
    weekdays = _weekdays(what, days or "daily")
    if not timeline.clock or (len(weekdays) < len(_DAYS) and timeline.day is None):
        needed = "dates" if timeline.clock else "clock times"
        raise InputError(
            f"{what} repeats by the calendar, but the shop has no {needed}: {NEEDS_START}"
        )
    today = datetime.date.fromordinal(timeline.day or 1).weekday()
    minutes = whole_if_it_is(first.minutes)
    starts = [DAY * ((weekday - today) % 7) + minutes for weekday in sorted(weekdays)]
    return [(start, start + _length(first, last)) for start in starts]


def _length(first: Clock, last: Clock) -> float:
    """A period that seems to end before it starts runs through midnight."""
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
