"""Where times without a date lie, if a window or the working day runs through midnight."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ....io.values.clocks import DAY
from .half_days import DAWN, NOON

Span = Sequence[float]  # minutes from the first midnight, with NaN for no limit

_LONGEST_NIGHT = 16 * 60  # a longer one is more likely two ends in the wrong order
_EVENING = 18 * 60


class WorkingDay(NamedTuple):
    """When any vehicle can be out. An end that the tables do not give is infinite."""

    start: float = -math.inf
    end: float = math.inf

    @classmethod
    def of(cls, spans: Sequence[Span]) -> "WorkingDay":
        """From the first start of some depots or shifts to the last end."""
        starts = [-math.inf if math.isnan(start) else start for start, _ in spans]
        ends = [math.inf if math.isnan(end) else end for _, end in spans]
        return cls(min(starts, default=-math.inf), max(ends, default=math.inf))

    def with_shifts(self, shifts: Sequence[Span]) -> "WorkingDay":
        own = self.of([self.placed(shift)[-1] for shift in shifts])
        return WorkingDay(max(self.start, own.start), min(self.end, own.end))

    @property
    def is_overnight(self) -> bool:
        return self.start < DAY < self._last <= self.start + DAY

    @property
    def _last(self) -> float:
        return self.start + NOON if self.end == math.inf and self.start >= _EVENING else self.end

    def placed(self, span: Span) -> list[Span]:
        """Where a window that comes back each day meets this one, or else as it is written."""
        opens, closes = span
        if math.isnan(closes):
            is_next = self.is_overnight and opens + DAY < self._last
            return [(opens + DAY if is_next else opens, closes)]
        if math.isnan(opens):
            is_next = self.is_overnight and self.start - closes > closes + DAY - self._last
            return [(opens, closes + DAY if is_next else closes)]
        days = [-1] if opens < DAY < closes and self.start > -math.inf else []
        days += [0, 1] if self.is_overnight else [0]
        each = [(max(0, opens + DAY * day), closes + DAY * day) for day in days]
        return [own for own in each if own[0] < self._last and own[1] > self.start] or [span]


def runs_through_midnight(opens: float, closes: float, on_24_hours: bool = False) -> bool:
    """Whether a window that seems to close before it opens is one such as 22:00-06:00.

    :param on_24_hours: Whether 09:00-05:00 is sure not to end in the afternoon.
    """
    if opens < NOON and not on_24_hours:
        return False
    closes += DAY
    is_night = closes - opens <= _LONGEST_NIGHT or closes % DAY <= DAWN
    return opens < closes < opens + DAY and opens // DAY < closes // DAY and is_night
