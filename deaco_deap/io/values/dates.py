"""Dates and time zones, by python-dateutil."""

import contextlib
import datetime
import functools
import re
from typing import NamedTuple

from dateutil import parser, tz

_WORD = r"[^\W\d_]{2,9}\.?"
_YEAR = "(?:[0-9]{4}|[0-9]{2})"
_DAY = r"[0-9]{1,2}(?:st|nd|rd|th|\.)?"
# dateutil finds a date in almost anything, such as 3-5, so it gets only what has all three parts.
DATE = (
    rf"(?:{_WORD},? )?(?:[0-9]{{4}}(?P<a>[-/.])(?:[0-9]{{1,2}}|{_WORD})(?P=a)[0-9]{{1,2}}"
    rf"|[0-9]{{1,2}}(?P<b>[-/]|\. ?)[0-9]{{1,2}}(?P=b){_YEAR}"
    rf"|(?:{_DAY}[-/ ]?{_WORD}|{_WORD}[-/ ]{_DAY}(?![0-9])),?[-/ ]?{_YEAR})"
)
ZONE = (
    r"(?:(?:UTC|GMT) ?[+-][0-9]?|[+-][0-9])[0-9](?::?[0-9]{2})?|Z|UTC|MES?Z|[A-Z]{2}[SD]?T|"
    r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_-]+)+"
)
_GERMAN = {"Januar": 1, "Februar": 2, "März": 3, "Mär": 3, "Mrz": 3, "Mai": 5, "Juni": 6, "Juli": 7}
_GERMAN |= {"Oktober": 10, "Okt": 10, "Dezember": 12, "Dez": 12}
# A spreadsheet keeps 25:00 as 01:00 on the day after its first, which is one of these.
_EPOCHS = {1899: datetime.date(1899, 12, 31), 1904: datetime.date(1904, 1, 1)}
_EPOCHS[1900] = _EPOCHS[1899]


class _Names(parser.parserinfo):
    def month(self, name: str) -> int | None:
        return _GERMAN.get(name.capitalize()) or super().month(name)


_PARSER = parser.parser(_Names())


class Date(NamedTuple):
    day: int  # its ordinal, with the day first if both orders are possible
    order: str = ""  # "dmy" or "mdy", if it shows which comes first
    by_month: int | None = None  # the ordinal with the month first, if that is another


class Zone(NamedTuple):
    name: str
    minutes: float | None = None  # east of UTC. An abbreviation such as CST does not tell

    @classmethod
    def at(cls, minutes: float) -> "Zone":
        return cls(str(datetime.timezone(datetime.timedelta(minutes=minutes))), minutes)


@functools.lru_cache(10_000)
def read_date(text: str) -> Date | None:
    """:param text: What fits ``DATE``."""
    year_last = re.search(r"(?<![0-9./-])([0-9]{1,2})([-/.]) ?[0-9]{1,2}\2 ?[0-9]+$", text)
    text = re.sub(r"(?<=[0-9])\. ", "." if year_last else " ", text)
    try:
        date = _PARSER.parse(text, dayfirst=bool(year_last), yearfirst=False)
        by_month = _PARSER.parse(text) if year_last else date
    except (ValueError, OverflowError):
        return None
    if year_last is None or date.day == date.month:
        return Date(date.toordinal())
    if date == by_month:  # only one order gives a date
        return Date(date.toordinal(), "dmy" if date.day == int(year_last[1]) else "mdy")
    return Date(date.toordinal(), "dmy" * (year_last[2] == "."), by_month.toordinal())


def days_of_a_length(date: datetime.date) -> int | None:
    """The whole days of a time past 24:00, if that is what a spreadsheet's date stands for."""
    return (
        max(0, date.toordinal() - _EPOCHS[date.year].toordinal()) if date.year in _EPOCHS else None
    )


def read_zone(text: str, day: int | None, minutes: float) -> Zone | None:
    """:param text: What fits ``ZONE``. A place's offset is that of this day and time."""
    if "/" in text:
        place = tz.gettz(text)
        if place is None or day is None:
            return None if place is None else Zone(text)
        moment = datetime.datetime.fromordinal(day) + datetime.timedelta(minutes=minutes % 1440)
        return _zone_of(place.utcoffset(moment))
    offset = re.sub("^(?:UTC|GMT)? ?", "", text) or "Z"
    if offset != "Z" and offset.isalpha():
        return Zone(text)
    padded = re.sub(r"(?<=[+-])(?=[0-9](?::|$))", "0", offset)
    with contextlib.suppress(ValueError):
        return _zone_of(parser.isoparser().parse_tzstr(padded).utcoffset(None))
    return None


def _zone_of(offset: datetime.timedelta | None) -> Zone | None:
    return None if offset is None else Zone.at(offset.total_seconds() / 60)
