"""What a place or a vehicle costs under the further rules, for ``insertion.py``."""

import numpy as np

from ....compiler.kernels import i64, inline, inner, instead_of
from ....core.checks import Array
from . import insertion
from .plan import (
    DISTANCE,
    LOAD,
    NONE,
    TIME,
    Plan,
    Stretch,
    alone,
    exit_of,
    head,
    joined,
    overtime,
    tail,
    travel,
)
from .segments import (
    ANY_TIME,
    EMPTY,
    FIRST_TRIP,
    LATER_TRIPS,
    RuledInstance,
    cargo_in,
    cargo_of,
    leg,
    stacked,
    stretch_in,
    time_excess,
    time_to,
    with_trip,
)
from .trips import AFTER, BEFORE


@instead_of(insertion.beside, RuledInstance)
def _beside(
    instance: RuledInstance, plan: Plan, stop: int, node: int, least: float
) -> tuple[float, int]:
    nodes = plan.nodes
    size = len(instance.places)
    best = NONE
    at = i64(nodes[np.uintp(node)].route)
    if at == NONE:
        return least, best
    route = plan.routes[np.uintp(at)]
    kind = instance.kinds[np.uintp(route.kind)]
    prices = plan.state[0].prices
    misfit = prices[DISTANCE] * instance.forbidden
    trips = instance.rules.serves[route.kind, stop]
    fine = 0.0 if trips and route.stops < kind.stops else misfit
    if instance.rules.summed:
        fine += prices[LOAD] * (
            _overload_with(instance, nodes[size + at], stop, i64(route.kind)) - route.overload
        )
    if fine >= least:
        return least, best
    place = instance.places[np.uintp(stop)]
    for before in (i64(nodes[node].previous), node):
        left = nodes[np.uintp(before)]
        right = nodes[np.uintp(left.next)]
        if instance.timed:  # most places are too late or too early even without any travel
            done = left.head_first + left.head_time - left.head_late
            late = max(done - place.closes, place.opens + place.service - right.tail_last)
            if late > 0 and prices[TIME] * late >= least:
                continue
        spare = kind.reloads + right.via + 1 - nodes[size + at].trips  # reloads for this gap
        barred = BEFORE * (before >= size) + AFTER * (left.next >= size)
        for reloads in range(BEFORE + AFTER + 1 if spare > 0 else 1):
            if reloads & barred or (reloads == BEFORE + AFTER and spare < 2):
                continue
            trip = LATER_TRIPS if reloads & BEFORE else FIRST_TRIP if before >= size else left.trips
            own = fine + misfit * (trips + trip == FIRST_TRIP + LATER_TRIPS)  # it needs the other
            cost = own + _cost(instance, plan, stop, before, reloads, least - own)
            if cost < least:
                least = cost
                best = before
                left.reloads = reloads
    return least, best


@inline
def _cost(
    instance: RuledInstance, plan: Plan, stop: int, before: int, reloads: int, least: float
) -> float:
    """Of the stop right after the node ``before``. It stops adding at ``least``."""
    left = plan.nodes[np.uintp(before)]
    right = plan.nodes[np.uintp(left.next)]
    route = plan.routes[np.uintp(left.route)]
    kind = instance.kinds[np.uintp(route.kind)]
    prices = plan.state[0].prices
    depot = i64(kind.depot)
    origin = exit_of(instance, plan, before)
    end = i64(right.entry)
    going = leg(instance, depot if reloads & BEFORE else origin, stop)
    leaving = leg(instance, stop, depot if reloads & AFTER else end)
    extra = going + leaving - left.onward
    if reloads & BEFORE:
        extra += leg(instance, origin, depot)
    if reloads & AFTER:
        extra += leg(instance, depot, end)
    cost: float = kind.rate * extra
    if cost >= least:
        return cost
    overrun = max(0.0, route.length + extra - kind.distance) - max(
        0.0, route.length - kind.distance
    )
    cost += prices[DISTANCE] * overrun
    if not instance.rules.summed:
        cost += prices[LOAD] * _more_overload(instance, left, right, stop, i64(route.kind), reloads)
    if cost >= least or not instance.timed:
        return float(cost)
    so_far = stretch_in(left.before)
    trip = head(left)
    release = left.head_release
    if reloads & BEFORE:
        so_far = with_trip(
            so_far, release, joined(trip, ANY_TIME, kind.pace * time_to(instance, origin, depot))
        )
        trip = alone(instance, depot)
        release = -np.inf
    trip = joined(
        trip,
        alone(instance, stop),
        kind.pace * travel(instance, depot if reloads & BEFORE else origin, stop, going),
    )
    release = max(release, instance.rules.places[stop].release)
    time = kind.pace * travel(instance, stop, depot if reloads & AFTER else end, leaving)
    if reloads & AFTER:
        so_far = with_trip(so_far, release, joined(trip, ANY_TIME, time))
        trip = alone(instance, depot)
        release = -np.inf
        time = kind.pace * time_to(instance, depot, end)
    so_far = with_trip(so_far, max(release, right.tail_release), joined(trip, tail(right), time))
    excess = overtime(joined(so_far, stretch_in(right.after), 0.0), kind)
    windows = (
        plan.nodes[len(instance.places) + left.route].windows + instance.rules.places[stop].windows
    )
    if windows > 1 and cost + prices[TIME] * (excess - route.overtime) < least:
        excess = _excess_with(instance, plan, stop, before, reloads)  # the other was a bound
    return float(cost + prices[TIME] * (excess - route.overtime))


@inline
def _overload_with(instance: RuledInstance, depot: np.record, stop: int, kind: int) -> float:
    """From a route's totals."""
    rules = instance.rules
    excess = 0.0
    for load in range(len(rules.weights)):
        totals = stacked(cargo_in(depot.head_cargo, load), cargo_of(instance, stop, load))
        excess += rules.weights[load] * max(
            0.0, max(totals[0], totals[1]) - rules.rooms[kind, load]
        )
    return excess


@inline
def _more_overload(
    instance: RuledInstance, left: np.record, right: np.record, stop: int, kind: int, reloads: int
) -> float:
    total = 0.0
    for load in range(len(instance.rules.weights)):
        room = instance.rules.rooms[kind, load]
        first = cargo_in(left.head_cargo, load)
        last = cargo_in(right.tail_cargo, load)
        cargo = cargo_of(instance, stop, load)
        apart = max(0.0, first[2] - room), max(0.0, last[2] - room)
        excess = -apart[0] - apart[1] if right.via else -max(0.0, stacked(first, last)[2] - room)
        if reloads & BEFORE:
            excess += apart[0]
        else:
            cargo = stacked(first, cargo)
        if reloads & AFTER:
            excess += apart[1]
        else:
            cargo = stacked(cargo, last)
        total += instance.rules.weights[load] * (excess + max(0.0, cargo[2] - room))
    return total


@inner
def _excess_with(
    instance: RuledInstance, plan: Plan, stop: int, before: int, reloads: int
) -> float:
    """A route's exact excess in time, for which the stop is linked in for a moment."""
    nodes = plan.nodes
    left = nodes[before]
    following = left.next
    via = nodes[following].via
    nodes[stop].next = following
    nodes[stop].via = reloads & BEFORE
    nodes[following].via = reloads & AFTER
    left.next = stop
    kind = instance.kinds[plan.routes[left.route].kind]
    excess = time_excess(instance, nodes, kind, i64(nodes[len(instance.places) + left.route].next))
    left.next = following
    nodes[following].via = via
    return excess


@instead_of(insertion.as_route, RuledInstance)
def _as_route(
    instance: RuledInstance,
    plan: Plan,
    k: int,
    first: int,
    last: int,
    inside: float,
    load: float,
    stretch: Stretch,
) -> float:
    """For one loose stop."""
    plan.nodes[first].next = len(instance.places)
    return _priced(instance, plan, k, first)


@instead_of(insertion.with_kind, RuledInstance)
def _with_kind(instance: RuledInstance, plan: Plan, route: int, k: int) -> float:
    return _priced(instance, plan, k, i64(plan.nodes[len(instance.places) + route].next))


@inner
def _priced(instance: RuledInstance, plan: Plan, k: int, first: int) -> float:
    """The cost and fines of the stops from ``first`` on, for a vehicle of kind ``k``."""
    nodes = plan.nodes
    kind = instance.kinds[k]
    prices = plan.state[0].prices
    at = depot = i64(kind.depot)
    total = 0.0
    misfits = reloads = stops = 0
    stop = first
    while stop < len(instance.places):
        if stop != first and nodes[stop].via:
            total += leg(instance, at, depot)
            at = depot
            reloads += 1
        total += leg(instance, at, stop)
        misfits += not instance.rules.serves[k, stop] & (FIRST_TRIP + (reloads > 0))
        stops += 1
        at = stop
        stop = i64(nodes[stop].next)
    total += leg(instance, at, i64(kind.end))
    misfits += max(0, reloads - kind.reloads) + max(0, stops - kind.stops)
    cost = kind.fixed + kind.rate * total + prices[LOAD] * _overload(instance, nodes, k, first)
    cost += prices[DISTANCE] * (max(0.0, total - kind.distance) + misfits * instance.forbidden)
    if instance.timed and not misfits:
        cost += prices[TIME] * time_excess(instance, nodes, kind, first)
    return float(cost)


@inline
def _overload(instance: RuledInstance, nodes: Array, k: int, first: int) -> float:
    size = len(instance.places)
    excess = 0.0
    for load in range(len(instance.rules.weights)):
        cargo = EMPTY
        stop = first
        while stop < size:
            cargo = stacked(cargo, cargo_of(instance, stop, load))
            stop = i64(nodes[stop].next)
            if stop >= size or nodes[stop].via:
                excess += instance.rules.weights[load] * max(
                    0.0, cargo[2] - instance.rules.rooms[k, load]
                )
                cargo = EMPTY
    return excess
