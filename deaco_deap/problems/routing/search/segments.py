"""Stretches of a route under the further rules: their loads, their legs and their times.

A route is one or more *trips* from the depot. A stop's ``via`` says that a new one starts with it.
A problem with any of these rules has a :class:`RuledInstance`, for which kernels are compiled with
the replacements in ``trips.py`` and ``trip_insertion.py``. Other problems pay nothing for them.
"""

import functools
from typing import NamedTuple

import numpy as np

from ....compiler.kernels import i64, inline, inner
from ....core.checks import Array
from .plan import (
    NODE,
    NONE,
    Instance,
    Stretch,
    alone,
    ending,
    joined,
    length,
    overtime,
    record,
    travel,
)

Cargo = tuple[
    float, float, float
]  # delivered, picked up, and the most on board (Vidal et al., 2014)

EMPTY = (0.0, 0.0, 0.0)
ANY_TIME = (0.0, 0.0, -np.inf, np.inf)
USUAL_LOADS = 3  # kinds, up to which all problems share one set of kernels

AT_A_DEPOT, SERVING, COLLECTING = range(3)  # stages of a trip. The last is only for backhauls
FIRST_TRIP, LATER_TRIPS = 1, 2

# A place has a stage, and may come after one whose stage is from its `least` to its `most`.
RULE = record("stage least most windows", "release")


class RuledInstance(Instance):
    """Its ``rules`` are :class:`RuleTables`, and its demands and capacities only rough sums."""


class RuleTables(NamedTuple):
    places: Array  # a RULE for each
    amounts: Array  # for each place and kind of load: its delivery and its pickup
    rooms: Array  # for each kind of vehicle and of load
    weights: Array  # of an excess in each kind of load
    serves: Array  # for each kind of vehicle and each place, the trips on which it may
    aboard: Array  # for each kind of vehicle and of load, the deliveries that it has from the start
    spans: Array  # each place's windows, if any has several
    summed: bool  # whether a route's totals give its peak, as no trip mixes deliveries and pickups
    nudge: float  # a time by which a start is just too late for a window


@functools.cache
def ruled_node(loads: int) -> np.dtype[np.void]:
    """Its head and tail end with its trip. ``before`` and ``after`` sum up the other trips.

    A stop's ``trips`` is whether it is on the first or a later one.
    """
    cargo = 3 * max(USUAL_LOADS, loads)
    more = [("via", "i8"), ("head_release", "f8"), ("tail_release", "f8")]
    more += [("trips", "i4"), ("windows", "i4")]  # a depot's are those of its route
    arrays = [("before", "f8", 4), ("after", "f8", 4)]
    arrays += [("head_cargo", "f8", cargo), ("tail_cargo", "f8", cargo)]
    usual = [(name, NODE[name]) for name in NODE.names or ()]
    return np.dtype([*usual, *more, *arrays], align=True)


@inline
def stacked(a: Cargo, b: Cargo) -> Cargo:
    return a[0] + b[0], a[1] + b[1], max(a[2] + b[0], b[2] + a[1])


@inline
def cargo_of(instance: RuledInstance, stop: int, load: int) -> Cargo:
    delivered = instance.rules.amounts[stop, load, 0]
    collected = instance.rules.amounts[stop, load, 1]
    return delivered, collected, max(delivered, collected)


@inline
def cargo_in(cargoes: Array, load: int) -> Cargo:
    return cargoes[3 * load], cargoes[3 * load + 1], cargoes[3 * load + 2]


@inline
def stretch_in(numbers: Array) -> Stretch:
    return numbers[0], numbers[1], numbers[2], numbers[3]


@inline
def leg(instance: RuledInstance, a: int, b: int) -> float:
    """The length of a direct way, which the order of deliveries and pickups may forbid."""
    if b != NONE:
        rule = instance.rules.places[b]
        if not rule.least <= instance.rules.places[a].stage <= rule.most:
            return instance.forbidden
    return length(instance, a, b)


@inner
def time_to(instance: RuledInstance, a: int, b: int) -> float:
    return travel(instance, a, b, length(instance, a, b))


@inner
def with_trip(so_far: Stretch, release: float, trip: Stretch) -> Stretch:
    return joined(joined(so_far, (0.0, 0.0, release, np.inf), 0.0), trip, 0.0)


@inner
def time_excess(instance: RuledInstance, nodes: Array, kind: np.record, first: int) -> float:
    """Of the stops from ``first`` on, in a walk that takes the first window that each has left."""
    least = np.inf
    start = kind.opens
    while True:
        whole = _driven(instance, nodes, kind, first, start)
        least = min(least, overtime(whole, kind))
        if not least or whole[1] or whole[3] == np.inf or not len(instance.rules.spans):
            return least
        # A start that misses one of those windows may wait less for another.
        start = max(start, whole[3]) + instance.rules.nudge


@inline
def _driven(
    instance: RuledInstance, nodes: Array, kind: np.record, first: int, start: float
) -> Stretch:
    size = len(instance.places)
    depot = at = i64(kind.depot)
    whole = (0.0, 0.0, start, np.inf)
    stop = first
    while stop < size:
        if stop == first or nodes[stop].via:
            whole = joined(whole, ANY_TIME, kind.pace * time_to(instance, at, depot))
            whole = with_trip(whole, _release(instance, nodes, stop), alone(instance, depot))
            at = depot
        time = kind.pace * time_to(instance, at, stop)
        arrival = whole[2] + whole[0] - whole[1] + time
        whole = joined(whole, _window(instance, stop, arrival), time)
        at = stop
        stop = i64(nodes[stop].next)
    return joined(whole, ending(kind), kind.pace * time_to(instance, at, i64(kind.end)))


@inline
def _release(instance: RuledInstance, nodes: Array, stop: int) -> float:
    """Of the trip that starts with this stop."""
    release = -np.inf
    while True:
        release = max(release, instance.rules.places[stop].release)
        stop = i64(nodes[stop].next)
        if stop >= len(instance.places) or nodes[stop].via:
            return release


@inline
def _window(instance: RuledInstance, stop: int, arrival: float) -> Stretch:
    last = instance.rules.places[stop].windows - 1
    if not last:
        return alone(instance, stop)
    at = 0
    while at < last and instance.rules.spans[stop, at, 1] < arrival:
        at += 1
    opens, closes = instance.rules.spans[stop, at, 0], instance.rules.spans[stop, at, 1]
    return instance.places[stop].service, 0.0, opens, closes
