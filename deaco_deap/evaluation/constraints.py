"""The constraints of a run's calls: their usual sizes, and their names as a user knows them.

A call has them by name or position. An entry of an array is `(name, position)`. An equality is the
two constraints `(name, ABOVE)` and `(name, BELOW)`.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.checks import Array

ABOVE, BELOW = "above", "below"
SIZED = 200  # the last calls, whose constraints give the units for new teams

_ACTIVE = 1e-4  # of its usual size, within which a constraint is at its limit


def is_side(name: Any) -> bool:
    return type(name) is tuple and name[1] in (ABOVE, BELOW)


def has_name(name: Any) -> bool:
    """Whether it is known by more than its position."""
    return has_name(name[0]) if type(name) is tuple else isinstance(name, str)


def title(name: Any, kind: str = "constraint") -> str:
    if is_side(name):
        return title(name[0], "equality")
    if type(name) is tuple:
        return f"{title(name[0], kind)}[{name[1]}]"
    return name if isinstance(name, str) else f"{kind} {name}"


def as_given(constraints: Mapping[Any, float]) -> dict[str, float]:
    """By their titles, with each equality's own value."""
    given = {}
    for name, value in constraints.items():
        if not is_side(name):
            given[title(name)] = value
        elif name[1] == ABOVE:
            given[title(name)] = (value - constraints.get((name[0], BELOW), -value)) / 2
    return given


def from_titles(like: Mapping[Any, float], cells: Mapping[str, Any]) -> dict[Any, float]:
    """The reverse of :func:`as_given`, as far as a table's cells have one call's constraints."""
    found = {}
    for name in like:
        value = cells.get(title(name))
        if not isinstance(value, float | int):
            continue
        if is_side(name):
            tolerance = -(like[name[0], ABOVE] + like[name[0], BELOW]) / 2
            value = (value if name[1] == ABOVE else -value) - tolerance
        found[name] = float(value)
    return found


def usual_sizes(columns: Mapping[Any, Array]) -> dict[Any, float]:
    """For each constraint, the median size of its values in some calls, if any is not 0."""
    sizes = {name: abs(one[np.isfinite(one) & (one != 0)]) for name, one in columns.items()}
    return {name: float(np.median(one)) for name, one in sizes.items() if len(one)}


def active_and_broken(
    constraints: Mapping[Any, float], sizes: Mapping[Any, float]
) -> tuple[dict[str, float], dict[str, float]]:
    """Those that are active, as is every equality that is kept, and those that are broken."""
    broken = {title(name) for name, value in constraints.items() if value > 0}
    tight = {
        title(name)
        for name, value in constraints.items()
        if is_side(name) or value >= -_ACTIVE * sizes.get(name, 0)
    }
    given = as_given(constraints)
    active = {name: value for name, value in given.items() if name in tight - broken}
    return active, {name: value for name, value in given.items() if name in broken}
