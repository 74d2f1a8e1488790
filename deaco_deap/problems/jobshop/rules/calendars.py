"""When a machine works."""

import bisect
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from ....core.errors import InputError
from ....io.values.clocks import DAY
from ..timeline import overruns

WEEK = 7 * DAY
MOST_WEEKS = 520  # for which an operation may go on, if it pauses
_FARTHEST_WEEK = 5200  # of a dated period, up to which weekly ones are written out

Period = tuple[float, float]


class Periods(NamedTuple):
    once: list[Period]
    weekly: list[Period]  # in the week from time 0. One may end in the next week


class Calendar(NamedTuple):
    """Working periods, in order and apart. Those from ``again`` on come back each week."""

    opens: list[float]
    closes: list[float]  # the last may be infinite
    again: int
    pauses: bool  # whether work may stop at the end of a period, and go on in the next

    @property
    def repeats(self) -> bool:
        return self.again < len(self.opens)

    def periods(self, time: float) -> Iterator[Period]:
        """Those that end after ``time``."""
        repeats = self.repeats
        weeks = max(0, int((time - self.opens[self.again]) // WEEK)) if repeats else 0
        first = bisect.bisect_right(self.closes, time - weeks * WEEK)
        while True:
            for at in range(first, len(self.opens)):
                yield self.opens[at] + weeks * WEEK, self.closes[at] + weeks * WEEK
            if not repeats:
                return
            first = self.again
            weeks += 1

    def span(self, ready: float, length: float) -> Period | None:
        """The earliest start and end of some work. ``None`` if it fits nowhere from then on."""
        if not length:
            return ready, ready
        weeks = MOST_WEEKS if self.pauses else 2
        latest = max([ready, *self.opens[-1:]]) + weeks * WEEK
        first = None
        for opens, closes in self.periods(ready):
            start = max(ready, opens)
            if not overruns(start + length, closes):
                return start if first is None else first, start + length
            if start > latest:
                break
            if self.pauses and overruns(closes, start):
                first = start if first is None else first
                length -= closes - start
        return None

    def since(self, time: float) -> "Calendar":
        """Without the working time before that."""
        if not self.repeats:
            left = [(max(time, opens), closes) for opens, closes in self.periods(time)]
            return _calendar(left, None, self.pauses)
        shift = WEEK * max(0, 1 + int((time - self.opens[self.again]) // WEEK))
        once = itertools.takewhile(
            lambda at: at[0] < self.opens[self.again] + shift, self.periods(time)
        )
        left = [(max(time, opens), closes) for opens, closes in once]
        weekly = zip(self.opens[self.again :], self.closes[self.again :], strict=True)
        return _calendar(left + [(a + shift, b + shift) for a, b in weekly], len(left), self.pauses)

    def gaps(self, begin: float, end: float) -> list[Period]:
        """When it does not work, between two times."""
        found = []
        for opens, closes in self.periods(begin):
            if opens >= end:
                break
            found.append((begin, opens))
            begin = closes
        return [(a, b) for a, b in [*found, (begin, end)] if a < b]


ALWAYS = Calendar([0], [math.inf], 1, False)


def calendar_of(hours: Periods | None, downtime: Periods, pauses: bool) -> Calendar:
    """:param hours: ``None`` for a machine that works at any time."""
    if hours is None:
        hours = Periods([(0, math.inf)], [])
    if not hours.weekly and not downtime.weekly:
        return _calendar(_without(hours.once, downtime.once), None, pauses)
    ends = [time for period in hours.once + downtime.once for time in period if time < math.inf]
    weeks = int(max([0, *ends]) // WEEK) + 1  # from which on each is like the next
    if weeks > _FARTHEST_WEEK:
        raise InputError("a period is more than 100 years away: to say for good, leave its end out")
    working = _without(_written_out(hours, weeks + 4), _written_out(downtime, weeks + 4))
    working = [period for period in working if period[0] < (weeks + 2) * WEEK]
    if working and working[-1][1] >= (weeks + 3) * WEEK:  # it never stops again
        return _calendar([*working[:-1], (working[-1][0], math.inf)], None, pauses)
    again = sum(opens < (weeks + 1) * WEEK for opens, _ in working)
    return _calendar(working, again, pauses)


def _calendar(working: list[Period], again: int | None, pauses: bool) -> Calendar:
    opens = [period[0] for period in working]
    closes = [period[1] for period in working]
    return Calendar(opens, closes, len(working) if again is None else again, pauses)


def _written_out(periods: Periods, weeks: int) -> list[Period]:
    shifts = range(-WEEK, weeks * WEEK, WEEK)
    return periods.once + [(a + shift, b + shift) for shift in shifts for a, b in periods.weekly]


def _merged(periods: list[Period]) -> list[Period]:
    merged: list[Period] = []
    for opens, closes in sorted(periods):
        if merged and not overruns(opens, merged[-1][1]):
            merged[-1] = merged[-1][0], max(merged[-1][1], closes)
        elif opens < closes:
            merged.append((opens, closes))
    return merged


def _without(working: list[Period], down: list[Period]) -> list[Period]:
    """The working time from 0 on that is not down."""
    stops = _merged([(-math.inf, 0), *down])
    ends = [end for _, end in stops]
    left = []
    for opens, closes in _merged(working):
        at = bisect.bisect_right(ends, opens)
        while at < len(stops) and stops[at][0] < closes:
            left.append((opens, stops[at][0]))
            opens = stops[at][1]
            at += 1
        left.append((opens, closes))
    return [(opens, closes) for opens, closes in left if opens < closes]
