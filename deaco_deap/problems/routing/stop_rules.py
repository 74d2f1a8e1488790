"""What a VRP's stops may ask for besides a demand and a window."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...core.checks import LARGEST, Array, floats
from ...core.errors import InputError
from .vehicles import Vehicle, names_in

_MOST_WINDOWS = 100  # of a stop


class Underway(NamedTuple):
    """Vehicles that are on the road, by their places in the fleet. See ``ahead.py``."""

    anchors: dict[int, int]
    aboard: dict[int, Array]  # the deliveries, of each kind of load
    fresh: Array  # whether a node's goods are still at the depot, and so need a later trip


@dataclass(frozen=True)
class StopRules:
    """Each array has a row for each node. ``None`` is a rule that no stop has."""

    pickups: Array | None = None  # a column for each kind of load
    backhauls: bool = False  # whether a trip's deliveries come before its pickups
    led: bool = False  # whether a trip must also start with a delivery, as in VRPLIB's VRPB
    release: Array | None = None  # minus infinity for none
    spans: Array | None = None  # all windows, in order, and padded with the last
    skills: list[frozenset[Any]] | None = field(default=None, repr=False)
    listed: Array | None = None  # whether a node's list has each entry of the fleet
    loads: tuple[str, ...] = ()  # the names of the kinds of load, if they have any
    underway: Underway | None = None

    def described(self) -> list[Any]:
        """For a fingerprint. It is empty without any rule."""
        skills = [sorted(map(str, needed)) for needed in self.skills] if self.skills else None
        parts: list[Any] = [self.pickups, self.release, self.spans, skills, self.listed]
        parts += [self.backhauls or None, self.led or None]
        return parts if any(part is not None for part in parts) else []

    def may_serve(self, entry: int, vehicle: Vehicle, node: int) -> bool:
        is_listed = self.listed is None or self.listed[node, entry]
        return bool(is_listed and (self.skills is None or self.skills[node] <= vehicle.skills))

    def served_by(self, entry: int, vehicle: Vehicle, size: int) -> Array:
        """Whether this entry of the fleet may serve each node."""
        served = np.ones(size, bool) if self.listed is None else self.listed[:, entry].copy()
        if self.skills is not None:
            served &= [needed <= vehicle.skills for needed in self.skills]
        return served


def each_node(what: str, given: Any, size: int) -> list[frozenset[Any]] | None:
    """The names that each node has, unless none has any."""
    if given is None:
        return None
    rows = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if len(rows) != size:
        raise InputError(f"{what} needs an entry for each of the {size} nodes, or a dict by label")
    names = [names_in(what, row) for row in rows]
    return names if any(names) else None


def listed_vehicles(given: Any, fleet: Sequence[Vehicle], labels: Sequence[Any]) -> Array | None:
    """From each node's names of vehicles, or places in the fleet."""
    names = each_node("allowed", given, len(labels))
    if names is None:
        return None
    known = {*range(len(fleet)), *(vehicle.name for vehicle in fleet if vehicle.name)}
    for label, own in zip(labels, names, strict=True):
        for name in own - known:
            named = ", ".join(repr(vehicle.name) for vehicle in fleet[:10] if vehicle.name)
            raise InputError(
                f"{label!r} allows the vehicle {name!r}, but the fleet has "
                f"{named or f'no names, and the places 0 to {len(fleet) - 1}'}"
            )
    rows = ([not own or at in own or v.name in own for at, v in enumerate(fleet)] for own in names)
    return np.array(list(rows), bool)


def release_times(given: Any, is_stop: Array) -> Array | None:
    if given is None:
        return None
    times = floats("the release times", given)
    times = times if times.ndim else np.full(len(is_stop), times)
    if times.shape != is_stop.shape or (times > LARGEST).any():
        raise InputError(f"release needs a time or None for each of the {len(is_stop)} nodes")
    times = np.where(is_stop & (times >= -LARGEST), times, -np.inf)
    return times if np.isfinite(times).any() else None


def windows_of(given: Any, labels: Sequence[Any], is_stop: Array) -> tuple[Array, Array | None]:
    """Each node's first opening and last closing and, if any has several, all its windows."""
    size = len(labels)
    spans = np.full((size, 1, 2), np.nan) if given is None else _padded(given, size)
    opens, closes = spans[..., 0], spans[..., 1]
    closes[np.isnan(closes) | (closes > LARGEST)] = np.inf
    known = np.abs(opens) <= LARGEST
    opens[np.isnan(opens) | (opens == -np.inf)] = opens[known].min(initial=0)
    for node in np.flatnonzero(((opens > closes) | (np.abs(opens) > LARGEST)).any(axis=1)).tolist():
        raise InputError(f"the window of {labels[node]!r} closes before it opens")
    hull = np.column_stack((opens.min(axis=1), closes.max(axis=1)))
    merged = [_merged(own) for own in spans.tolist()] if spans.shape[1] > 1 else []
    most = max(map(len, merged), default=1)
    if most == 1:
        return hull, None
    for node in np.flatnonzero(~is_stop).tolist():
        if len(merged[node]) > 1:
            raise InputError(f"the depot {labels[node]!r} takes one window: use vehicles' shifts")
    return hull, np.array([own + own[-1:] * (most - len(own)) for own in merged])


def _padded(given: Any, size: int) -> Array:
    """As many pairs for each node, from a pair or a list of them."""
    if isinstance(given, list | tuple) or (
        isinstance(given, np.ndarray) and given.dtype.kind == "O"
    ):
        rows = list(map(_pairs, given))
        most = max(map(len, rows), default=1)
        if most > _MOST_WINDOWS:
            raise InputError(f"a stop takes at most {_MOST_WINDOWS} windows, not {most}")
        given = [row + row[-1:] * (most - len(row)) for row in rows]
    spans = floats("windows", given)
    spans = spans[:, None] if spans.ndim == 2 else spans
    if spans.ndim != 3 or spans.shape[::2] != (size, 2) or not spans.size:
        shape = spans.shape[::2] if spans.ndim == 3 and spans.shape[1] == 1 else spans.shape
        raise InputError(f"windows must be {size} pairs of times, not {shape}")
    return spans


def _pairs(window: Any) -> list[Any]:
    if window is None or (isinstance(window, float) and np.isnan(window)):
        return [(None, None)]
    parts = list(window) if isinstance(window, list | tuple | np.ndarray) else [None]
    is_several = all(isinstance(part, list | tuple | np.ndarray) for part in parts)
    return (parts or [(None, None)]) if is_several else [window]


def _merged(spans: list[list[float]]) -> list[list[float]]:
    merged: list[list[float]] = []
    for opens, closes in sorted(spans):
        if merged and opens <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], closes)
        else:
            merged.append([opens, closes])
    return merged
