"""Finds the columns of a frame that a constructor also got as arguments, such as its demands."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .arguments import Places
from .tables.frames import is_frame, is_pandas
from .tables.headers import constraint
from .tables.places_or_costs import account_of
from .tables.roles import Account, Roles, Unused

_CONSTRAINTS = {
    "demand": "demand",
    "window": "time window",
    "service": "service time",
    "prize": "prize",
    "pickup": "pickup",
    "skills": "skill",
    "allowed": "choice of vehicle",
    "release": "time window",
}


def account_with(places: Places, advice: Callable[[Unused], str], **given: Any) -> Account:
    """How a frame was read.

    :param given: The arguments by role. The columns that they came from are not unused.
    """
    if places.reading is None or places.reading.roles is None:
        return Account({}, "")
    roles = places.reading.roles
    for role, values in given.items():
        if values is None or not places.reading.has_rows:
            continue
        columns = _by_name(roles, values) or _by_values(roles, values) or _by_heading(roles, role)
        if role == "window" and len(columns) == 2:
            roles.take("opens", columns[0])
            roles.take("closes", columns[1])
        else:
            roles.take(role, *columns)
    return account_of(places.reading, advice)


def _by_name(roles: Roles, values: Any) -> list[int]:
    names = []
    if is_frame(values):
        names = list(values.columns)
    elif is_pandas(values, "Series") and values.name is not None:
        names = [values.name]
    free = {roles.grid.headings[column]: column for column in roles.free()}
    return [free[str(name).strip()] for name in names if str(name).strip() in free]


def _by_values(roles: Roles, values: Any) -> list[int]:
    try:
        table = np.array(values, float).reshape(len(roles.grid), -1)
    except (TypeError, ValueError, OverflowError):
        return []
    numeric = [column for column in roles.free() if not roles.grid.is_text(column)]
    found: list[int] = []
    for wanted in table.T:
        for column in numeric:
            if column not in found and _holds(roles, column, wanted):
                found.append(column)
                break
    return found


def _holds(roles: Roles, column: int, wanted: Any) -> bool:
    try:
        values = roles.grid.floats([column])[:, 0]
    except ValueError:  # an unclear decimal mark
        return False
    return np.array_equal(values, wanted, equal_nan=True)


def _by_heading(roles: Roles, role: str) -> list[int]:
    """The argument was worked out from some column. With rivals, it is unknown from which."""
    headings = roles.grid.headings
    found = [c for c in roles.free() if constraint(headings[c]) == _CONSTRAINTS[role]]
    return found if len(found) <= (2 if role == "window" else 1) else []
