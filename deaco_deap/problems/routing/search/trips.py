"""How routes change under the further rules. Each function replaces one in ``plan.py``.

A node's ``reloads`` says where the vehicle is to reload if a stop is put right after that node:
BEFORE the stop, AFTER it, both or neither. A vehicle that may not serve a stop, or reloads too
often, has a forbidden edge's worth of excess distance.
"""

import numpy as np

from ....compiler.kernels import i64, inline, instead_of
from ....core.checks import Array
from . import chains
from . import plan as usual
from .plan import NONE, Plan, alone, book, ending, exit_of, joined, link, overtime
from .segments import (
    ANY_TIME,
    EMPTY,
    FIRST_TRIP,
    RuledInstance,
    cargo_of,
    leg,
    stacked,
    time_excess,
    time_to,
    with_trip,
)

BEFORE, AFTER = 1, 2


@instead_of(usual.link, RuledInstance)
def _link(instance: RuledInstance, plan: Plan, a: int, b: int) -> None:
    node = plan.nodes[a]
    following = plan.nodes[b]
    origin = exit_of(instance, plan, a)
    end = i64(following.entry)
    node.next = b
    following.previous = a
    if max(a, b) >= len(instance.places):
        following.via = 0
    node.onward = leg(instance, origin, end)
    node.travel = usual.travel(instance, origin, end, node.onward)
    if following.via:
        depot = i64(instance.kinds[plan.routes[node.route].kind].depot)
        node.onward = leg(instance, origin, depot) + leg(instance, depot, end)
        node.travel = time_to(instance, origin, depot)  # within its trip


@instead_of(usual.detach, RuledInstance)
def _detach(instance: RuledInstance, plan: Plan, stop: int) -> None:
    node = plan.nodes[stop]
    plan.nodes[node.next].via |= node.via
    link(instance, plan, i64(node.previous), i64(node.next))
    plan.routes[node.route].stops -= 1
    node.route = NONE


@instead_of(usual.attach, RuledInstance)
def _attach(instance: RuledInstance, plan: Plan, stop: int, anchor: int) -> None:
    node = plan.nodes[stop]
    before = plan.nodes[anchor]
    route = plan.routes[before.route]
    reloads = before.reloads if instance.kinds[route.kind].reloads else 0
    node.route = before.route
    node.via = (reloads & BEFORE) > 0
    plan.nodes[before.next].via = (reloads & AFTER) > 0
    link(instance, plan, stop, i64(before.next))
    link(instance, plan, anchor, stop)
    route.stops += 1


@instead_of(usual.update, RuledInstance)
def _update(instance: RuledInstance, plan: Plan, route: int) -> None:
    usual.refresh(instance, plan, route)


@instead_of(usual.refresh, RuledInstance)
def _refresh(instance: RuledInstance, plan: Plan, at: int) -> None:
    nodes = plan.nodes
    route = plan.routes[at]
    kind = instance.kinds[route.kind]
    depot = len(instance.places) + at
    driven = prizes = 0.0
    reloads = misfits = windows = position = 0
    stop = depot
    while True:
        node = nodes[np.uintp(stop)]
        following = i64(node.next)
        node.reloads = AFTER * nodes[np.uintp(following)].via
        if node.reloads:  # the vehicle, and so the depot, may have changed
            link(instance, plan, stop, following)
            reloads += 1
        driven += node.onward
        stop = following
        if stop == depot:
            break
        position += 1
        nodes[np.uintp(stop)].position = position
        prizes += instance.places[stop].prize
        nodes[np.uintp(stop)].trips = trip = FIRST_TRIP + (reloads > 0)
        misfits += not instance.rules.serves[route.kind, stop] & trip
        windows += instance.rules.places[stop].windows > 1
    misfits += max(0, reloads - kind.reloads) + max(0, position - kind.stops)
    nodes[depot].trips = 1 + reloads
    nodes[depot].windows = windows
    route.length = driven
    route.cost = kind.fixed + kind.rate * driven - prizes if route.stops else 0.0
    route.overrun = max(0.0, driven - kind.distance) + misfits * instance.forbidden
    if instance.rules.summed:
        route.overload = _sum_totals(instance, nodes, depot, i64(route.kind))
    else:
        route.overload = _sum_cargoes(instance, nodes, depot, i64(route.kind))
    if instance.timed:
        route.overtime = _sum_heads(instance, nodes, depot, kind) * (route.stops > 0)
        _sum_tails(instance, nodes, depot, kind)
        if windows:
            route.overtime = time_excess(instance, nodes, kind, i64(nodes[depot].next))
    if plan.slots[at].booked != (route.kind if route.stops else NONE):
        book(plan, at)


@inline
def _sum_totals(instance: RuledInstance, nodes: Array, depot: int, kind: int) -> float:
    """Each stop's head gets those so far, and the depot's the route's. Returns the excess."""
    rules = instance.rules
    excess = 0.0
    for load in range(len(rules.weights)):
        delivered = collected = 0.0
        stop = i64(nodes[depot].next)
        while stop != depot:
            delivered += rules.amounts[np.uintp(stop), load, 0]
            collected += rules.amounts[np.uintp(stop), load, 1]
            node = nodes[np.uintp(stop)]
            node.head_cargo[3 * load] = delivered
            node.head_cargo[3 * load + 1] = collected
            stop = i64(node.next)
        nodes[depot].head_cargo[3 * load] = delivered
        nodes[depot].head_cargo[3 * load + 1] = collected
        excess += rules.weights[load] * max(
            0.0, max(delivered, collected) - rules.rooms[kind, load]
        )
    return excess


@inline
def _sum_cargoes(instance: RuledInstance, nodes: Array, depot: int, kind: int) -> float:
    """Returns the weighted excess of all trips. A depot's cargoes are empty."""
    excess = 0.0
    for load in range(len(instance.rules.weights)):
        at = 3 * load
        cargo = EMPTY
        stop = i64(nodes[depot].next)
        while stop != depot:
            node = nodes[np.uintp(stop)]
            cargo = stacked(EMPTY if node.via else cargo, cargo_of(instance, stop, load))
            node.head_cargo[at], node.head_cargo[at + 1], node.head_cargo[at + 2] = cargo
            stop = i64(node.next)
        cargo = EMPTY
        stop = i64(nodes[depot].previous)
        while stop != depot:
            node = nodes[np.uintp(stop)]
            cargo = stacked(cargo_of(instance, stop, load), cargo)
            node.tail_cargo[at], node.tail_cargo[at + 1], node.tail_cargo[at + 2] = cargo
            stop = i64(node.previous)
            if node.via or stop == depot:
                unlisted = max(0.0, instance.rules.aboard[kind, load] - cargo[0]) * (stop == depot)
                excess += instance.rules.weights[load] * max(
                    0.0, cargo[2] + unlisted - instance.rules.rooms[kind, load]
                )
                cargo = EMPTY
    return excess


@inline
def _sum_heads(instance: RuledInstance, nodes: Array, depot: int, kind: np.record) -> float:
    """Returns the route's excess in time, as if each stop had one long window."""
    home = i64(kind.depot)
    before = (0.0, 0.0, kind.opens, np.inf)
    trip = alone(instance, home)
    release = -np.inf
    node = nodes[depot]
    while True:
        node.head_time, node.head_late, node.head_first, node.head_last = trip
        node.before[0], node.before[1], node.before[2], node.before[3] = before
        node.head_release = release
        stop = i64(node.next)
        time = kind.pace * node.travel
        if stop == depot:
            return overtime(joined(with_trip(before, release, trip), ending(kind), time), kind)
        node = nodes[np.uintp(stop)]
        if node.via:
            before = with_trip(before, release, joined(trip, ANY_TIME, time))
            trip = alone(instance, home)
            release = -np.inf
            time = kind.pace * time_to(instance, home, stop)
        trip = joined(trip, alone(instance, stop), time)
        release = max(release, instance.rules.places[stop].release)


@inline
def _sum_tails(instance: RuledInstance, nodes: Array, depot: int, kind: np.record) -> None:
    home = i64(kind.depot)
    after = ending(kind)
    trip = ANY_TIME
    release = -np.inf
    stop = depot
    while True:
        node = nodes[np.uintp(stop)]
        node.tail_time, node.tail_late, node.tail_first, node.tail_last = trip
        node.after[0], node.after[1], node.after[2], node.after[3] = after
        node.tail_release = release
        if node.via:
            trip = joined(alone(instance, home), trip, kind.pace * time_to(instance, home, stop))
            after = joined(with_trip(ANY_TIME, release, trip), after, 0.0)
            trip = ANY_TIME
            release = -np.inf
        stop = i64(node.previous)
        if stop == depot:
            return
        trip = joined(alone(instance, stop), trip, kind.pace * nodes[np.uintp(stop)].travel)
        release = max(release, instance.rules.places[stop].release)


@instead_of(chains.successor, RuledInstance)
def _successor(instance: RuledInstance, plan: Plan, stop: int) -> int:
    node = plan.nodes[stop]
    size = len(instance.places)
    if node.route == NONE:
        return stop
    if node.next >= size:
        return size + i64(plan.routes[node.route].kind)
    return i64(node.next) + (size + len(instance.kinds)) * i64(plan.nodes[node.next].via)
