"""Times of day, as minutes from midnight."""

import datetime
import re

_CLOCK = re.compile(
    r"(?i)(?:([0-9]{4}-[0-9]{2}-[0-9]{2})[ T])?([0-9]{1,3})"
    r"(?:(?:[:h]|\.(?=[0-9]{2} ?[apu]))([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?)?"
    r" ?([ap]\.?m\.?|h|uhr)?"
)


def read_clock(cell: str) -> tuple[int | None, float] | None:
    """The number of the day, if the cell has a date, and the minutes; ``None`` for no time."""
    if (match := _CLOCK.fullmatch(" ".join(cell.split()))) is None or not (match[3] or match[5]):
        return None
    hours, half = int(match[2]), (match[5] or "h")[0].lower()
    if half in "ap":
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (half == "p")
    try:
        day = datetime.date.fromisoformat(match[1]).toordinal() if match[1] else None
    except ValueError:
        return None
    return day, 60 * hours + int(match[3] or 0) + float(match[4] or 0) / 60


def as_clock(minutes: float) -> str:
    """To the nearest minute. Hours go on past 24 on later days."""
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))
