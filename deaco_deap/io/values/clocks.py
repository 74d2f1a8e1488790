"""Times and lengths of time as people write them, in minutes.

A time of day is read here, as dateutil knows no 25:00 and does not tell whether am or pm was said.
"""

import datetime
import re
from typing import NamedTuple

from .dates import DATE, ZONE, Date, Zone, days_of_a_length, read_date, read_zone
from .units import MINUTES, unit_of_time

DAY = 1440

_DATED = re.compile(rf"(?P<date>{DATE})(?:(?P<between>T|,? (?:at |um )?)(?P<time>.+))?")
_ZONED = re.compile(rf"(.*?[^ -])( ?)({ZONE})(?: ?[(\[].*[)\]])?")
_CLOCK = re.compile(
    r"(?i)([0-9]{1,5})"
    r"(?:(?:[:h]|\.(?=[0-9]{2} ?[apuh]))([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?)?"
    r" ?([ap]\.?m\.?|h|hrs|uhr)?"
)
_NAMED = {"midnight": 0.0, "noon": 720.0, "midday": 720.0}
_AMOUNT = re.compile(r"(?i)([0-9]+(?:[.,][0-9]+)?) ?([a-z]+)\.?,? ?")
_COLONS = re.compile(r"([0-9]{1,5}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?(?: ?h)?")
_ISO_LENGTH = re.compile(r"P(?:[0-9]+[WD])?(?:T(?:[0-9]+(?:\.[0-9]+)?[HMS])+)?")
_BETWEEN = re.compile(r"(?i)[-–—~]|\.\.|/(?=[0-9]{4}-)|(?<![a-z])(?:to|until|till|bis)(?![a-z])")
_BARE = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_OPEN_ENDED = re.compile(r"(?i)(?:(before|by|until|till|bis|<=?)|after|from|ab|>=?)(?![a-z]) ?(.+)")


class Clock(NamedTuple):
    day: int | None  # the date's ordinal, if there is one
    minutes: float
    half: str = ""  # "a" or "p", if written with am or pm
    timed: bool = True  # and not a date alone
    zone: Zone | None = None
    date: Date | None = None  # as it was written, which may fit two days

    def __str__(self) -> str:
        shown = as_clock(self.minutes, self.day, exact=True)
        return shown if self.timed else shown[:10]


def read_clock(cell: str) -> Clock | None:
    """A time of day, a date or both. A bare number is none."""
    cell = " ".join(cell[:100].split())
    dated = _DATED.fullmatch(cell)
    if dated is None:
        return _zoned_time(cell, None, False)
    date = read_date(dated["date"])
    if date is None:
        return None
    clock: Clock | None = Clock(None, 0.0, timed=False)
    if dated["time"]:
        clock = _zoned_time(dated["time"], date.day, dated["between"] == "T")
    days = days_of_a_length(datetime.date.fromordinal(date.day))
    if clock is None or days is None:
        return clock and clock._replace(day=date.day, date=date)
    return Clock(None, days * DAY + clock.minutes)


def _zoned_time(text: str, day: int | None, is_iso: bool) -> Clock | None:
    zoned = _ZONED.fullmatch(text)
    if zoned is None:
        return _time_of_day(text)
    time, space, name = zoned.groups()
    is_offset = is_iso or time.count(":") == 2 or (space and day and name[1:].isdecimal())
    clock = _time_of_day(time)
    if clock is None or (name.startswith("-") and not is_offset):  # 08:00-12:00 is a span
        return None
    zone = read_zone(name, day, clock.minutes)
    return zone and clock._replace(zone=zone)


def _time_of_day(cell: str) -> Clock | None:
    if cell.lower().removeprefix("12 ") in _NAMED:
        return Clock(None, _NAMED[cell.lower().removeprefix("12 ")])
    match = _CLOCK.fullmatch(cell)
    if match is None or not (match[2] or match[4]):
        return None
    hours = int(match[1])
    minutes = int(match[2] or 0) + float(match[3] or 0) / 60
    if len(match[1]) > 2 and not match[2]:  # 0900 hrs, or 930am
        hours, minutes = divmod(hours, 100)
    half = (match[4] or "h")[0].lower()
    if minutes >= 60 or (half in "ap" and not 1 <= hours <= 12):
        return None
    if half not in "ap":
        return Clock(None, 60 * hours + minutes)
    return Clock(None, 60 * (hours % 12 + 12 * (half == "p")) + minutes, half)


def read_duration(cell: str) -> float | None:
    """A length of time that shows its unit: 45 min, 1.5 h, 1 h 30, 1:30 or PT1H30M."""
    rest = " ".join(cell.split())
    if _ISO_LENGTH.fullmatch(rest):
        rest = rest[1:].replace("T", "")
    if _DATED.fullmatch(rest):
        clock = read_clock(rest)
        return clock.minutes if clock and not clock.day else None
    minutes = 0.0
    unit = ""
    while amount := _AMOUNT.match(rest):
        unit = unit_of_time(amount[2])
        if not unit or re.fullmatch(r"[1-9][0-9]*,[0-9]{3}", amount[1]):  # decimals or thousands
            return None
        minutes += float(amount[1].replace(",", ".")) * MINUTES[unit]
        rest = rest[amount.end() :]
    if colons := _COLONS.fullmatch(rest):
        return minutes + 60 * int(colons[1]) + int(colons[2]) + float(colons[3] or 0) / 60
    if unit == "h" and re.fullmatch("[0-5][0-9]", rest):
        return minutes + int(rest)
    return minutes if unit and not rest else None


def split_span(cell: str) -> tuple[str, str] | None:
    """The two ends of a span such as 8:00-12:00, 9-12 or "before 10:00". An open end is empty."""
    cell = " ".join(cell[:100].split()).strip("[]()")
    if read_clock(cell):  # a date has dashes too
        return None
    for between in _BETWEEN.finditer(cell):
        start = re.sub("(?i)^(?:from|von) ", "", cell[: between.start()].strip())
        end = cell[between.end() :].strip()
        if _is_time(start) and (_is_time(end) or not end):
            return start, end
        if not start and read_clock(end):  # -5 is a number
            return start, end
    limit = _OPEN_ENDED.fullmatch(cell)
    if limit is None or not _is_time(limit[2]):
        return None
    return ("", limit[2]) if limit[1] else (limit[2], "")


def _is_time(cell: str) -> bool:
    return _BARE.fullmatch(cell) is not None or read_clock(cell) is not None


def as_clock(minutes: float, day: int | None = None, exact: bool = False) -> str:
    """To the nearest minute, unless ``exact``. Without a first ``day``, hours go on past 24."""
    thousandths = round(minutes * 60_000) if exact else round(minutes) * 60_000
    whole, thousandths = divmod(thousandths, 60_000)
    seconds = f":{thousandths / 1000:06.3f}".removesuffix(".000") if thousandths else ""
    date = ""
    if day is not None and day + whole // DAY <= datetime.date.max.toordinal():
        days, whole = divmod(whole, DAY)
        date = f"{datetime.date.fromordinal(day + days)} "
    return f"{date}{whole // 60:02}:{whole % 60:02}{seconds}"
