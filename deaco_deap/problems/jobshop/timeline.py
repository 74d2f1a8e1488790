"""What a shop's times mean: plain numbers, or minutes from the first midnight."""

import datetime
import math
import numbers
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.wording import rounded
from ...io.values.clocks import DAY, Clock, as_clock, read_clock, read_duration
from ...io.values.units import MINUTES
from ...io.values.zones import PlanZone

NEEDS_START = "say when the plan starts, as in start='2026-05-04 08:00' (--start)"

_ROUNDING = 1e-9  # of a time, by which sums of fractions may pass a due date or a period's end


class Timeline(NamedTuple):
    unit: str = ""  # a key of MINUTES, if the input says
    clock: bool = False  # whether times are minutes from midnight
    day: int | None = None  # the ordinal of that day, if there are dates
    start: float = 0  # of the plan. The plain numbers that the user gives count from it
    zone: PlanZone | None = None  # of clock times; a shop from 0.3.0 or before has none

    @classmethod
    def starting(cls, start: Any) -> "Timeline":
        if start is None:
            return cls()
        clock = clock_of(start, "start")
        if clock is None:
            example = "2026-05-04 08:00 or 08:00"
            raise InputError(f"start must be a date or a time such as {example}, not {start!r}")
        zone = PlanZone()
        return cls("min", True, clock.day, plain_time("start", zone.local(clock).minutes), zone)

    @property
    def zone_name(self) -> str:
        return self.zone.name if self.zone else ""

    def local(self, clock: Clock) -> Clock:
        return self.zone.local(clock) if self.zone else clock

    def moment(self, what: str, value: Any, closing: bool = False) -> float:
        """A number, a date or a time of day. It is negative before the first day.

        :param closing: Whether a date alone means the end of that day.
        """
        clock = clock_of(value, what)
        if clock is None:
            if not is_number(value) or not abs(value) < 2**53:
                kinds = "a number, or a date such as 2026-05-04 16:00"
                raise InputError(f"{what} must be {kinds}, not {value!r}")
            return whole_if_it_is(self.start + float(value))
        if not self.clock or (clock.day and not self.day):
            raise InputError(f"{what} is {value}, but the shop has no such times: {NEEDS_START}")
        if self.day and not clock.day:
            raise InputError(f"{what} is {value}, and needs a date, as the shop has dates")
        clock = self.local(clock)
        days = (clock.day or 0) - (self.day or 0) + (closing and not clock.timed)
        return whole_if_it_is(DAY * days + clock.minutes)

    def length(self, what: str, value: Any) -> float:
        """A number, or a length of time that shows its unit."""
        minutes = read_duration(value) if isinstance(value, str) else None
        if isinstance(value, datetime.timedelta):
            minutes = value.total_seconds() / 60
        if minutes is None:
            return plain_time(what, value)
        if not self.unit:
            raise InputError(f"{what} is {value}, but the durations have no unit: give a number")
        return plain_time(what, round(minutes / MINUTES[self.unit], 10))

    def shown(self, time: float) -> str:
        return as_clock(time, self.day) if self.clock else rounded(time)

    def shown_length(self, length: float) -> str:
        if not self.clock or length < 60:
            return rounded(length, self.unit)
        days, minutes = divmod(round(length), DAY)
        parts = ((days, "d"), (minutes // 60, "h"), (minutes % 60, "min"))
        return " ".join(f"{count} {unit}" for count, unit in parts if count)

    def dated(self, time: float) -> Any:
        """A ``datetime``, if there are dates."""
        if self.day is None or not 1 <= self.day + time / DAY < datetime.date.max.toordinal():
            return time
        since = datetime.timedelta(milliseconds=round(60_000 * time))
        tzinfo = self.zone.tzinfo if self.zone else None
        return datetime.datetime.fromordinal(self.day).replace(tzinfo=tzinfo) + since


def clock_of(value: Any, what: str = "") -> Clock | None:
    """Of text, or of a date or a time from Python, NumPy or pandas.

    :param what: With this, a date such as 5/8/2026 is refused, as no column shows its order.
    """
    if not isinstance(value, str | datetime.date | datetime.time | np.datetime64):
        return value if isinstance(value, Clock) else None
    clock = read_clock(str(value))
    if what and clock and clock.date and clock.date.by_month and not clock.date.order:
        cause = "which could have the day first, or the month: write it as 2026-05-04"
        raise InputError(f"{what} is {value}, {cause}")
    return clock


def as_dates_if_midnights(values: list[Any]) -> list[Any]:
    """pandas keeps a date alone as its midnight."""
    clocks = [None if isinstance(value, str) else clock_of(value) for value in values]
    filled = [clock for clock, value in zip(clocks, values, strict=True) if not is_missing(value)]
    if not all(clock and clock.day and not clock.minutes for clock in filled):
        return values
    return [clock and clock._replace(timed=False) for clock in clocks]


def is_number(value: Any) -> bool:
    unlike = isinstance(value, bool | np.timedelta64)
    return type(value) in (int, float) or (isinstance(value, numbers.Real) and not unlike)


def is_missing(value: Any) -> bool:
    """Whether it is ``None``, or what pandas has for an empty cell."""
    return value is None or (not isinstance(value, str) and str(value) in ("nan", "NaT", "<NA>"))


def plain_time(what: str, value: Any) -> float:
    if not is_number(value) or not 0 <= value < 2**53:
        raise InputError(f"{what} must be a number from 0 up to 2**53, not {value!r}")
    return whole_if_it_is(float(value))


def overruns(end: float, limit: float) -> bool:
    """Whether by more than rounding could explain."""
    if end <= limit:
        return False
    return isinstance(end + limit, int) or not math.isclose(end, limit, rel_tol=_ROUNDING)


def tidied(time: float) -> float:
    """Without the last digits, which only show rounding."""
    return time if isinstance(time, int) else float(f"{time:.14g}")


def whole_if_it_is(time: float) -> float:
    return int(time) if float(time).is_integer() else time
