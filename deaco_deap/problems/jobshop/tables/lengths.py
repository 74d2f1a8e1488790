"""Further lengths of time, such as set-ups, in the unit of a shop's durations."""

from typing import NamedTuple

import numpy as np

from ....core.checks import Array
from ....io.tables.amounts import unit_doubt
from ....io.tables.durations import Durations, read_durations
from ....io.tables.roles import Roles
from ..timeline import Timeline

_LEAST_MINUTES = 10  # of the longest operation, below which the numbers may well be hours


class Basis(NamedTuple):
    """How a shop's own times were written."""

    timeline: Timeline
    durations: Durations = Durations(np.empty(0), "")  # those of its table, if it has one


def may_be_hours(durations: Durations) -> bool:
    small = durations.fractional or durations.longest < _LEAST_MINUTES
    return not durations.unit and bool(durations.longest) and small


def read_lengths(
    roles: Roles, role: str, column: int, what: str, basis: Basis, unit: str = ""
) -> Array:
    """NaN for an empty cell. Numbers without a unit have that of the durations.

    :param unit: That of plain numbers, in place of the heading's.
    """
    found = read_durations(roles, column, what, unit=unit)
    durations = basis.durations
    beside = not roles.taken("job")  # then no flag can name the columns
    if found.unit and not basis.timeline.unit and (found.unit != "min" or may_be_hours(durations)):
        if not beside:
            raise unit_doubt(roles, roles.taken("duration")[0])
        raise roles.error(
            f"{roles.quoted(column)} has a unit, but the operations' durations have none: "
            "give a unit to both or to neither"
        )
    # Set-ups in minutes are common beside durations in hours.
    in_minutes = role == "setup" and durations.unit in ("h", "days")
    too_long = in_minutes and found.longest > max(durations.longest, _LEAST_MINUTES - 1)
    if not found.unit and found.longest and (durations.written or too_long):
        if not beside:
            raise unit_doubt(roles, column)
        headed = column if roles.taken(role) else roles.taken("from")[0]  # a matrix's corner
        raise roles.error(
            f"add a unit such as (min) or (h) to the heading of {roles.quoted(headed)}"
        )
    found = found._replace(unit=found.unit or durations.unit)
    roles.note(role, found.unit)
    return found.converted(basis.timeline.unit)
