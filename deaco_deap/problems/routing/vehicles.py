"""The fleet."""

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from ...core.checks import LARGEST, bit, floats, whole
from ...core.errors import InputError


@dataclass(frozen=True)
class Vehicle:
    """Some equal vehicles of a :class:`VRP`. A limit of ``None`` is no limit."""

    count: int | None = None
    """How many there are."""
    capacity: Any = None
    """What one can carry at a time: a number, or a tuple with one for each kind of load."""
    depot: Hashable = 0
    """Where they start: a position, or a label if that is not a number."""
    fixed_cost: float = 0
    """The cost of using one at all."""
    unit_cost: float = 1
    """The cost of a unit of distance."""
    max_distance: float | None = None
    """The longest distance of a route."""
    max_duration: float | None = None
    """The longest time from leaving the depot to the route's end, with waiting and service."""
    closed: bool = True
    """Whether a route returns to its depot. Otherwise it ends at its last stop."""
    skills: Any = frozenset()
    """A set of what they can do. A stop may need some skills."""
    shift: Any = None
    """The earliest start of a route and its latest end. The depot's window holds too."""
    reloads: bool | int = False
    """Whether one may come back to its depot for a further trip, or how often."""
    name: str = ""
    """For plans and pictures, and for a stop's ``allowed`` vehicles."""
    end: Hashable = None
    """Where a route ends, if not at its depot: a position or a label. It is no stop."""
    speed: float | None = None
    """The distance that one covers in a unit of time, if not the problem's ``speed``."""
    max_stops: int | None = None
    """The most stops of a route, on all its trips together."""

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {"capacity": _capacity(self.capacity), "name": str(self.name)}
        checked |= {"skills": names_in("a vehicle's skills", self.skills)}
        checked |= {"shift": _shift(self.shift), "closed": bit("a vehicle's closed", self.closed)}
        if self.count is not None:
            checked["count"] = whole("a vehicle's count", self.count, 0, 10**6)
        if isinstance(self.reloads, bool | np.bool_):
            checked["reloads"] = bool(self.reloads)
        else:
            checked["reloads"] = whole("a vehicle's reloads", self.reloads, 0, 10**9)
        for name in ("fixed_cost", "unit_cost", "max_distance", "max_duration"):
            checked[name] = _amount(name, getattr(self, name))
        if self.max_stops is not None:
            checked["max_stops"] = whole("a vehicle's max_stops", self.max_stops, 0, 10**9)
        if self.speed is not None:
            speed = floats("a vehicle's speed", self.speed)
            if speed.ndim or not 1 / LARGEST < speed <= LARGEST:
                raise InputError(
                    f"a vehicle's speed must be one number above 0, not {self.speed!r}"
                )
            checked["speed"] = float(speed)
        if self.end is not None and not checked["closed"]:
            raise InputError(
                "a vehicle with an end does not stay at its last stop: leave it closed"
            )
        vars(self).update(checked)


def described(vehicle: Vehicle) -> tuple[Any, ...]:
    """For a fingerprint, which the later fields change only if they are set."""
    *first, skills, shift, reloads, _, end, speed, max_stops = astuple(vehicle)
    later = sorted(map(str, skills)), shift, most_reloads(vehicle)
    if (end, speed, max_stops) != (None, None, None):
        return (*first, *later, end, speed, max_stops)
    return (*first, *later) if any(later) else tuple(first)


def capacities(vehicle: Vehicle, kinds: int) -> list[float]:
    """For each kind of load, with infinity for no limit."""
    given = vehicle.capacity if isinstance(vehicle.capacity, tuple) else [vehicle.capacity] * kinds
    return [math.inf if one is None else one for one in given]


def shift_of(vehicle: Vehicle) -> tuple[float, float]:
    start, end = vehicle.shift or (None, None)
    return -math.inf if start is None else start, math.inf if end is None else end


def end_of(vehicle: Vehicle) -> Any:
    """The node at which its route ends. ``None`` if that is its last stop."""
    return None if not vehicle.closed else vehicle.depot if vehicle.end is None else vehicle.end


def pace_of(vehicle: Vehicle, speed: float) -> float:
    """By how much it takes longer than one of that speed."""
    return 1.0 if vehicle.speed is None else speed / vehicle.speed


def most_reloads(vehicle: Vehicle) -> int:
    return 10**9 if vehicle.reloads is True else int(vehicle.reloads)


def names_in(what: str, given: Any) -> frozenset[Any]:
    """One name, or several."""
    if given is None or (isinstance(given, str) and not given) or _is_nan(given):
        return frozenset()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    try:
        return frozenset(given if several else [given])
    except TypeError:
        raise InputError(f"{what} must be names, not {given!r}") from None


def _is_nan(given: Any) -> bool:
    return isinstance(given, float) and math.isnan(given)


def _amount(name: str, given: Any) -> float | None:
    is_cost = name.endswith("cost")
    if given is None and not is_cost:
        return None
    value = floats(name, given)
    if value.ndim or not (0 <= value <= LARGEST or (value > 0 and not is_cost)):
        raise InputError(f"a vehicle's {name} must be one number from 0 up, not {given!r}")
    return float(value) if value <= LARGEST else None


def _capacity(given: Any) -> Any:
    if not isinstance(given, list | tuple) and np.ndim(given) != 1:
        return _amount("capacity", given)
    each = tuple(_amount("capacity", one) for one in given)
    if not each:
        raise InputError("a vehicle's capacity is empty: give a number for each kind of load")
    return each if len(each) > 1 else each[0]


def _shift(given: Any) -> tuple[float | None, float | None] | None:
    if given is None:
        return None
    times = floats("a vehicle's shift", given)
    if times.shape != (2,) or times[0] > times[1] or times[0] > LARGEST or times[1] < -LARGEST:
        raise InputError(f"a vehicle's shift must be a start and a later end, not {given!r}")
    start, end = (time if abs(time) <= LARGEST else None for time in times.tolist())
    return None if start is None and end is None else (start, end)


def numbered(fleet: Sequence[Vehicle]) -> Iterator[int]:
    """The place in ``fleet`` of each vehicle: those with a count, and then the others in turn."""
    for at, vehicle in enumerate(fleet):
        yield from itertools.repeat(at, vehicle.count or 0)
    yield from itertools.cycle([at for at, vehicle in enumerate(fleet) if vehicle.count is None])
