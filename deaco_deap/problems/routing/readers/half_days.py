"""Windows that leave am or pm unsaid, as 9-5 and 1:00-3:00 PM do."""

import math
from typing import NamedTuple

from ....io.values.clocks import DAY, Clock

NOON = DAY // 2
DAWN = 6 * 60  # few deliver before it, so 1:00-3:00 may well be the afternoon


class End(NamedTuple):
    """One end of a window."""

    clock: Clock
    cell: str

    @property
    def is_unsaid(self) -> bool:
        """Whether it could be on the twelve-hour clock. 01:00 and 13:00 are not."""
        return not self.clock.half and self.cell[0] in "123456789" and not self.is_on_24_hours

    @property
    def is_on_24_hours(self) -> bool:
        return not self.clock.half and self.clock.minutes >= NOON + 60


def settled(opens: End, closes: End, in_span: bool) -> tuple[float, float]:
    """The two times, where one end shows in which half of the day the other is."""
    start = opens.clock.minutes
    end = closes.clock.minutes or DAY
    afternoon = start % NOON + NOON
    shares_pm = closes.clock.half == "p" and (in_span or start < DAWN)
    if opens.is_unsaid and shares_pm and afternoon < end:
        return afternoon, end
    twelve_hours = opens.is_unsaid or opens.clock.half
    if closes.is_unsaid and twelve_hours and end < start < end + NOON:
        return start, end + NOON
    return start, end


def may_be_afternoon(ends: list[End], start: float, end: float, on_24_hours: bool) -> bool:
    """Whether a window is in the small hours, or before a working day whose afternoon it fits.

    :param on_24_hours: Whether the table has times such as 14:00.
    """
    first, last = ends[0].clock.minutes, ends[-1].clock.minutes
    if not all(one.is_unsaid for one in ends) or not 60 <= first <= last < NOON:
        return False
    if on_24_hours and len(ends) == 1 and ":" in ends[0].cell and last > DAWN - 60:
        return False  # an early opening
    is_early = last < start + (len(ends) > 1) and first + NOON < end < math.inf
    return is_early or (last <= DAWN and not on_24_hours and not 0 <= start < last)


def may_mean_noon(opens: End, closes: End) -> bool:
    """As 9-12am does to many."""
    return opens.is_unsaid and closes.clock.half == "a" and not closes.clock.minutes
