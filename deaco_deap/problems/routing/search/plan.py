"""Routes as the kernels change them.

Invariant: node i < n is place i, and node n + r is the depot as the start and end of route r, which
is a ring through ``next`` and ``previous``. A node's head sums up its route as far as that node,
and its tail from there on, so that an insertion is judged in constant time (Vidal et al., 2013).
:func:`update` restores all this after :func:`attach` and :func:`detach`. A route may break its
limits, at a price. Call :func:`touch` before changing a route, so that the change can be undone.
"""

from typing import Any, NamedTuple

import numpy as np

from ....compiler.kernels import i64, inline, inner
from ....core.checks import Array
from ...geometry.metrics import Costs, between

NONE = -1
LOAD, TIME, DISTANCE = range(3)  # the kinds of excess

Stretch = tuple[float, float, float, float]  # duration, lateness, earliest and latest start


def record(integers: str, reals: str, *more: tuple[str, str, int]) -> np.dtype[np.void]:
    fields = [(name, "i4") for name in integers.split()] + [(name, "f8") for name in reals.split()]
    return np.dtype([*fields, *more], align=True)


PLACE = record("stop optional", "demand service opens closes prize")
# A kind's `end` is NONE for open routes. It `opens` and `closes` with its depot and its shift.
# Only the further rules have its most `stops`, and its `pace`, by which it takes longer than usual.
KIND = record(
    "count depot end reloads stops", "capacity fixed rate distance duration opens closes pace"
)
NODE = record(
    # entry: the place at which a vehicle arrives, or NONE; reloads: see trips.py
    "next previous route entry position reloads",
    "onward carried travel head_time head_late head_first head_last "
    "tail_time tail_late tail_first tail_last",
)
ROUTE = record("kind stops", "load length prizes cost overload overtime overrun")
_SLOT = record("booked rank touched changed", "")
STATE = record(
    "used touches saved changes broken improved required",
    "cost best shortfall unit rate",
    *((name, "f8", 3) for name in ("prices", "scales", "breaches")),
)


class Instance(NamedTuple):
    costs: Costs
    durations: Array  # or empty, if times are distances by the pace
    pace: float
    forbidden: float  # the length of a forbidden edge, which is above every kind's distance
    symmetric: bool
    timed: bool  # whether any time has a limit
    plain: bool  # whether there is one kind of vehicle, which returns, and no limit but its load
    places: Array
    kinds: Array  # of vehicle
    stops: Array
    near: Array  # for each stop, those that could well be next to it; padded with itself
    rules: Any = None  # see segments.py


class Plan(NamedTuple):
    nodes: Array
    routes: Array
    state: Array
    slots: Array  # for each route: the kind that it is booked as, its rank in the pool, two flags
    pool: Array  # the routes, those in use first
    booked: Array  # vehicles in use, of each kind
    touched: Array  # the routes that this ant has changed,
    old_routes: Array  # and their records before,
    saved: Array  # and their nodes,
    old_nodes: Array  # and those nodes' records

    @classmethod
    def of(cls, instance: Instance, node: np.dtype[np.void]) -> "Plan":
        routes = min(len(instance.stops), int(instance.kinds["count"].sum()))
        nodes = len(instance.places) + routes
        return cls(
            np.zeros(nodes, node),
            np.zeros(routes, ROUTE),
            np.zeros(1, STATE),
            np.zeros(routes, _SLOT),
            np.zeros(routes, np.int64),
            np.zeros(len(instance.kinds), np.int64),
            np.zeros(routes, np.int64),
            np.zeros(routes, ROUTE),
            np.zeros(nodes, np.int64),
            np.zeros(nodes, node),
        )


@inline
def length(instance: Instance, a: int, b: int) -> float:
    return 0.0 if b == NONE or a == b else min(between(instance.costs, a, b), instance.forbidden)


@inline
def travel(instance: Instance, a: int, b: int, distance: float) -> float:
    if distance >= instance.forbidden or b == NONE:
        return 0.0
    return float(instance.durations[a, b]) if len(instance.durations) else distance * instance.pace


@inline
def exit_of(instance: Instance, plan: Plan, node: int) -> int:
    """The place from which a vehicle leaves a node."""
    size = len(instance.places)
    return node if node < size else i64(instance.kinds[plan.routes[node - size].kind].depot)


@inline
def joined(a: Stretch, b: Stretch, time: float) -> Stretch:
    reached = a[0] - a[1] + time
    late = max(a[2] + reached - b[3], 0.0)
    wait = max(b[2] - reached - a[3], 0.0)
    first = max(b[2] - reached, a[2]) - wait
    last = min(b[3] - reached, a[3]) + late
    return a[0] + b[0] + time + wait, a[1] + b[1] + late, first, last


@inline
def alone(instance: Instance, place: int) -> Stretch:
    at = instance.places[np.uintp(place)]
    return at.service, 0.0, at.opens, at.closes


@inline
def starting(instance: Instance, kind: np.record) -> Stretch:
    depot = instance.places[kind.depot]
    return depot.service, 0.0, kind.opens, depot.closes


@inline
def ending(kind: np.record) -> Stretch:
    return 0.0, 0.0, -np.inf, kind.closes


@inline
def head(node: np.record) -> Stretch:
    return node.head_time, node.head_late, node.head_first, node.head_last


@inline
def tail(node: np.record) -> Stretch:
    return node.tail_time, node.tail_late, node.tail_first, node.tail_last


@inline
def overtime(whole: Stretch, kind: np.record) -> float:
    return float(whole[1] + max(0.0, whole[0] - whole[1] - kind.duration))


@inline
def priced(state: np.record, route: np.record) -> float:
    prices = state.prices
    fines = prices[LOAD] * route.overload + prices[TIME] * route.overtime
    return float(route.cost + fines + prices[DISTANCE] * route.overrun)


@inline
def is_broken(route: np.record) -> bool:
    return bool(route.overload + route.overtime + route.overrun > 0)


@inner
def link(instance: Instance, plan: Plan, a: int, b: int) -> None:
    node = plan.nodes[a]
    origin = exit_of(instance, plan, a)
    end = i64(plan.nodes[b].entry)
    node.next = b
    plan.nodes[b].previous = a
    node.onward = length(instance, origin, end)
    node.travel = travel(instance, origin, end, node.onward)


@inline
def detach(instance: Instance, plan: Plan, stop: int) -> None:
    node = plan.nodes[stop]
    before = plan.nodes[node.previous]
    driven = before.onward + node.onward
    link(instance, plan, i64(node.previous), i64(node.next))
    _add(plan.routes[node.route], instance.places[stop], -1, before.onward - driven)
    node.route = NONE


@inline
def attach(instance: Instance, plan: Plan, stop: int, anchor: int) -> None:
    """Put a loose stop right after the node ``anchor``."""
    node = plan.nodes[stop]
    before = plan.nodes[anchor]
    driven = before.onward
    node.route = before.route
    link(instance, plan, stop, i64(before.next))
    link(instance, plan, anchor, stop)
    _add(plan.routes[node.route], instance.places[stop], 1, before.onward + node.onward - driven)


@inline
def _add(route: np.record, place: np.record, times: int, detour: float) -> None:
    route.stops += times
    route.load += times * place.demand
    route.prizes += times * place.prize
    route.length += detour


@inner
def assign(instance: Instance, plan: Plan, route: int, kind: int) -> None:
    """Give a route to a kind of vehicle."""
    depot = len(instance.places) + route
    plan.routes[route].kind = kind
    plan.nodes[depot].entry = instance.kinds[kind].end
    link(instance, plan, depot, i64(plan.nodes[depot].next))
    link(instance, plan, i64(plan.nodes[depot].previous), depot)


@inline
def update(instance: Instance, plan: Plan, route: int) -> None:
    """Bring a route's cost and excess up to date. Without time limits, its running totals do."""
    if instance.timed:
        refresh(instance, plan, route)
    else:
        _judge(instance, plan, route)


@inner
def refresh(instance: Instance, plan: Plan, at: int) -> None:
    """Sum up a route anew, which also clears the rounding errors of its running totals."""
    nodes = plan.nodes
    route = plan.routes[at]
    depot = len(instance.places) + at
    kind = instance.kinds[route.kind]
    node = nodes[depot]
    position = 0
    load = prizes = 0.0
    driven = node.onward
    so_far = starting(instance, kind)
    node.head_time, node.head_late, node.head_first, node.head_last = so_far
    while node.next != depot:
        stop = i64(node.next)
        time = node.travel
        node = nodes[np.uintp(stop)]
        place = instance.places[np.uintp(stop)]
        load += place.demand
        prizes += place.prize
        driven += node.onward
        position += 1
        node.position = position
        node.carried = load
        if instance.timed:
            so_far = joined(so_far, alone(instance, stop), time)
            node.head_time, node.head_late, node.head_first, node.head_last = so_far
    route.load = load
    route.prizes = prizes
    route.length = driven
    if instance.timed:
        end = ending(kind)
        route.overtime = overtime(joined(so_far, end, node.travel), kind) if route.stops else 0.0
        _sum_tails(instance, nodes, depot, end)
    _judge(instance, plan, at)


@inline
def _sum_tails(instance: Instance, nodes: Array, depot: int, rest: Stretch) -> None:
    node = nodes[depot]
    node.tail_time, node.tail_late, node.tail_first, node.tail_last = rest
    while node.previous != depot:
        stop = i64(node.previous)
        node = nodes[np.uintp(stop)]
        rest = joined(alone(instance, stop), rest, node.travel)
        node.tail_time, node.tail_late, node.tail_first, node.tail_last = rest


@inline
def _judge(instance: Instance, plan: Plan, at: int) -> None:
    route = plan.routes[at]
    kind = instance.kinds[route.kind]
    route.cost = kind.fixed + kind.rate * route.length - route.prizes if route.stops else 0.0
    route.overload = max(0.0, route.load - kind.capacity)
    route.overrun = max(0.0, route.length - kind.distance)
    if plan.slots[at].booked != (route.kind if route.stops else NONE):
        book(plan, at)


@inner
def book(plan: Plan, route: int) -> None:
    """Count the route's vehicle as used or free."""
    slot = plan.slots[route]
    state = plan.state[0]
    old = slot.booked
    new = plan.routes[route].kind if plan.routes[route].stops else NONE
    if old != NONE:
        plan.booked[old] -= 1
    if new != NONE:
        plan.booked[new] += 1
    slot.booked = new
    if (old == NONE) != (new == NONE):
        rank = state.used - (new == NONE)
        other = plan.pool[rank]
        plan.pool[rank] = route
        plan.pool[slot.rank] = other
        plan.slots[other].rank = slot.rank
        slot.rank = rank
        state.used += 1 if old == NONE else -1


@inline
def is_free(instance: Instance, plan: Plan, kind: int) -> bool:
    return bool(plan.booked[kind] < instance.kinds[kind].count)


@inner
def open_route(instance: Instance, plan: Plan, kind: int) -> int:
    """The depot node of an unused route, which there must be."""
    route = plan.pool[plan.state[0].used]
    touch(instance, plan, route)
    assign(instance, plan, route, kind)
    record = plan.routes[route]
    record.load = record.length = record.prizes = 0.0
    return i64(len(instance.places) + route)


@inner
def touch(instance: Instance, plan: Plan, route: int) -> None:
    state = plan.state[0]
    slot = plan.slots[route]
    if slot.touched:
        return
    slot.touched = 1
    plan.touched[state.touches] = route
    plan.old_routes[state.touches] = plan.routes[route]
    state.touches += 1
    node = depot = len(instance.places) + route
    while True:
        plan.saved[state.saved] = node
        plan.old_nodes[state.saved] = plan.nodes[node]
        state.saved += 1
        node = i64(plan.nodes[node].next)
        if node == depot:
            return


@inner
def change(plan: Plan) -> float:
    """How much dearer the touched routes have become, with the price of their excess."""
    state = plan.state[0]
    total = 0.0
    for at in range(state.touches):
        total += priced(state, plan.routes[plan.touched[at]]) - priced(state, plan.old_routes[at])
    return total


@inner
def keep(instance: Instance, plan: Plan, changed: Array) -> None:
    """Accept the changes, and add their routes to the list of those ``changed``."""
    state = plan.state[0]
    for at in range(state.touches):
        route = plan.touched[at]
        if not instance.timed:
            refresh(instance, plan, route)
        new = plan.routes[route]
        old = plan.old_routes[at]
        slot = plan.slots[route]
        state.cost += new.cost - old.cost
        state.broken += i64(is_broken(new)) - is_broken(old)
        state.breaches[LOAD] += i64(new.overload > 0) - (old.overload > 0)
        state.breaches[TIME] += i64(new.overtime > 0) - (old.overtime > 0)
        state.breaches[DISTANCE] += i64(new.overrun > 0) - (old.overrun > 0)
        if not slot.changed:
            changed[state.changes] = route
            state.changes += 1
        slot.touched = 0
        slot.changed = 1
    state.touches = state.saved = 0


@inner
def undo(instance: Instance, plan: Plan) -> None:
    state = plan.state[0]
    nodes = plan.nodes
    size = len(instance.places)
    for route in plan.touched[: state.touches]:
        node = nodes[size + route]
        while node.next < size:
            node = nodes[node.next]
            node.route = NONE
    for at in range(state.saved):
        nodes[plan.saved[at]] = plan.old_nodes[at]
    for at in range(state.touches):
        plan.routes[plan.touched[at]] = plan.old_routes[at]
        plan.slots[plan.touched[at]].touched = 0
        book(plan, plan.touched[at])
    state.touches = state.saved = 0


@inner
def clear(instance: Instance, plan: Plan) -> None:
    state = plan.state[0]
    size = len(instance.places)
    for at in range(len(plan.nodes)):
        node = plan.nodes[at]
        node.next = at
        node.previous = at
        node.entry = at if at < size else NONE
        node.route = NONE if at < size else at - size
    for at in range(len(plan.routes)):
        route = plan.routes[at]
        slot = plan.slots[at]
        route.kind = route.stops = slot.touched = slot.changed = 0
        route.cost = route.overload = route.overtime = route.overrun = 0.0
        slot.booked = NONE
        slot.rank = at
        plan.pool[at] = at
    for kind in range(len(plan.booked)):
        plan.booked[kind] = 0
    state.used = state.touches = state.saved = state.changes = state.broken = 0
    state.cost = state.breaches[LOAD] = state.breaches[TIME] = state.breaches[DISTANCE] = 0.0
