"""The one unit of time of a table of orders, its fleet and its travel."""

from typing import Any, NamedTuple

import numpy as np

from ....core.checks import Array, floats
from ....core.errors import InputError
from ....io.tables.amounts import unit_doubt
from ....io.tables.durations import Durations, read_durations
from ....io.tables.roles import Roles
from ....io.travel import Travel
from ....io.values.zones import PlanZone
from .fleets import FleetTable
from .loads import of_constraint
from .window_columns import take_windows
from .windows import Pace, Windows, WindowSource, read_windows
from .working_day import WorkingDay

_LEAST_HOURLY = 5  # kilometres: no vehicle drives so many in a minute
_LEAST_MINUTES = 5  # of the longest service: no stop takes so many hours


class Times(NamedTuple):
    windows: Windows | None  # which may be without any limit, and only say the unit
    shifts: Windows | None
    service: Array | None
    speed: Any  # in a unit of these times
    zone: str

    @property
    def clock(self) -> bool:
        return self.windows is not None and self.windows.clock


def read_times(
    roles: Roles | None,
    size: int,
    depots: list[int],
    fleet: FleetTable | None,
    speed: Any,
    travel: Travel,
    on_earth: bool,
) -> Times:
    given = speed is not None or travel.durations is not None
    speed = floats("speed", 1 if speed is None else speed)
    hourly = bool(travel.time_unit) or (given and on_earth and bool((speed >= _LEAST_HOURLY).all()))
    column = service = windows = None
    if roles is not None:
        column = roles.one("service", _service_columns(roles))
        service = None if column is None else read_durations(roles, column, "service time")
    pace = Pace(given, hourly, on_earth, service.unit if service else "")
    zone = PlanZone()
    shifts = None if fleet is None else fleet.shifts(pace, zone)
    if roles is not None:
        take_windows(roles)
        spans = shifts.times[:, 0].tolist() if shifts and shifts.clock else []
        windows = read_windows(roles, pace, WindowSource(zone, depots, spans))
        if doubt := zone.doubt():
            roles.grid.warn(doubt)
    if fleet and shifts and windows and shifts.clock != windows.clock:
        raise fleet.roles.error("write the shifts and the orders' times alike, such as 08:00-16:00")
    if shifts and windows and shifts.clock and not shifts.day:
        day = WorkingDay.of(windows.times[depots, 0].tolist())
        shifts.times[:, 0] = [day.placed(shift)[-1] for shift in shifts.times[:, 0].tolist()]
    blank = np.full((size, 1, 2), np.nan)
    if windows is None and shifts is not None:
        windows = shifts._replace(times=blank)
    has_durations = service or travel.time_unit or (fleet and fleet.roles.taken("max_duration"))
    if windows is None and hourly and has_durations:  # the plan's times then count from 00:00
        windows = Windows(blank, True)
        if service is not None:
            service = service._replace(unit=service.unit or ("h" if service.fractional else "min"))
    _check_pace(windows, pace, travel)
    speed = speed / (60 if windows and windows.clock else 1)
    times = Times(windows, shifts, None, speed.tolist(), zone.name)
    if roles is None or column is None or service is None:
        return times
    roles.grid.check_unmerged(column, "service time")
    if windows is not None and not service.unit and service.longest:
        service = service._replace(unit=_service_unit(roles, column, service, windows, pace))
    roles.note("service", service.unit)
    return times._replace(service=service.converted(windows.unit if windows else ""))


def _check_pace(windows: Windows | None, pace: Pace, travel: Travel) -> None:
    if windows is None:
        return
    if not pace.given and (windows.clock or pace.on_earth):
        unit = "kilometres" if pace.on_earth else "distance"
        unit += " an hour" if windows.clock else " a unit of time"
        raise InputError(f"opening hours need a speed: give speed= (--speed), in {unit}")
    if windows.clock and travel.durations is not None and not travel.time_unit:
        raise InputError(
            "the unit of the travel times is not given: put it in their heading, such as "
            "'time (min)', or in the first cell of their matrix"
        )


def _service_columns(roles: Roles) -> list[int]:
    """A column "service" may also hold words, such as "express"."""
    found = of_constraint(roles, "service", "service time")
    if roles.chosen("service"):
        return found
    for column in found:
        roles.grid.check_cells(column)
    return [c for c in found if any(map(str.isdigit, "".join(roles.grid.sample(c))))]


def _service_unit(
    roles: Roles, column: int, service: Durations, windows: Windows, pace: Pace
) -> str:
    """That of plain numbers under a heading that has none."""
    if not windows.clock and not (windows.unit == "h" and pace.hourly):
        return windows.unit
    short = service.longest < _LEAST_MINUTES
    if windows.clock and not windows.bare_hours:
        if short and service.fractional:
            raise unit_doubt(roles, column)
        return "min"
    if service.longest <= 1 or (short and service.fractional):
        return "h"
    if short or not pace.on_earth:
        raise unit_doubt(roles, column)
    return "min"
