"""The one time zone of a plan."""

import datetime

from ...core.errors import InputError
from .clocks import DAY, Clock
from .dates import Zone


class PlanZone:
    """That of the first time which names a zone. Other times are converted to it."""

    def __init__(self) -> None:
        self.zone: Zone | None = None
        self._several = False
        self._has_unzoned = False

    @property
    def name(self) -> str:
        return self.zone.name if self.zone else ""

    @property
    def tzinfo(self) -> datetime.timezone | None:
        if self.zone is None or self.zone.minutes is None:
            return None
        return datetime.timezone(datetime.timedelta(minutes=self.zone.minutes))

    def local(self, clock: Clock) -> Clock:
        own = clock.zone
        if own is None:
            self._has_unzoned = True
            return clock
        self.zone = self.zone or own
        if own == self.zone:
            return clock
        if own.minutes is None or self.zone.minutes is None:
            raise InputError(
                f"times are given in {self.zone.name} and in {own.name}, and a name alone may "
                "stand for several zones: write their offsets, such as +02:00"
            )
        self._several = True
        minutes = clock.minutes + self.zone.minutes - own.minutes
        if clock.day is None or not clock.timed:
            return clock._replace(minutes=minutes, zone=self.zone)
        days, minutes = divmod(minutes, DAY)
        return clock._replace(day=clock.day + int(days), minutes=minutes, zone=self.zone)

    def doubt(self) -> str:
        """A warning, if the times without a zone may well be in another: programs export UTC."""
        if not (self._has_unzoned and (self._several or self.name == "UTC")):
            return ""
        return (
            f"times without a zone are read as {self.name}. If they are local, write their offset, "
            "as in 08:00+02:00, or add it to their heading, as in (UTC+2)"
        )
