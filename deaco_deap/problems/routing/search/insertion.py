"""Putting loose stops back, and giving routes to the vehicles that suit them."""

import numpy as np

from ....compiler.kernels import below, i64, inline, inner, shuffle, uniform
from ....core.checks import Array
from .plan import (
    DISTANCE,
    LOAD,
    NONE,
    TIME,
    Instance,
    Plan,
    Stretch,
    alone,
    assign,
    attach,
    detach,
    ending,
    exit_of,
    head,
    is_free,
    joined,
    length,
    open_route,
    overtime,
    refresh,
    starting,
    tail,
    touch,
    travel,
    update,
)

_BLINK = 0.01  # the chance of passing a good place over, so that ants differ
_CARELESS = 0.03  # the share of ants that place at random, as greed cannot reach every plan
_ALL_ENDS, _SOME_ENDS = 24, 6  # routes whose first and last leg are tried for any stop
_FAR = 0.4  # of the distance to a neighbour; with a place cheaper than that, the rest are skipped
_MOST_SORTED = 100


@inner
def reinsert(instance: Instance, plan: Plan, loose: Array, count: int, rng: Array) -> None:
    """Put each loose stop where it costs least, unless that is more than its prize.

    Some ants overrate prizes, as a new route pays only once it has several stops.
    """
    _order(instance, loose, count, rng)
    greed = 1 / (1 - uniform(rng) ** 3)
    state = plan.state[0]
    careless = count <= _MOST_SORTED and uniform(rng) < _CARELESS
    for stop in loose[:count]:
        place = instance.places[stop]
        least = greed * place.prize if place.optional else np.inf
        anchor = NONE
        kind = NONE
        for k in range(len(instance.kinds) if state.used < len(plan.routes) else 0):
            if is_free(instance, plan, k):
                cost = as_route(
                    instance, plan, k, stop, stop, 0.0, place.demand, alone(instance, stop)
                )
                if cost < least:
                    least = cost
                    kind = k
        ends = state.used if state.used <= _ALL_ENDS else _SOME_ENDS
        for k in range(-ends, instance.near.shape[1]):
            if k >= 0:
                node = i64(instance.near[stop, k])
                if k and k % 8 == 0 and least < _FAR * state.rate * length(instance, stop, node):
                    break
            else:
                at = k + ends if state.used <= _ALL_ENDS else below(rng, state.used)
                node = len(instance.places) + plan.pool[at]
            cost, after = beside(instance, plan, stop, node, least)
            if after != NONE and (least == np.inf or uniform(rng) > _BLINK):
                least = cost
                anchor = after
        if careless and uniform(rng) < 0.6:
            anchor, kind = _at_random(instance, plan, stop, anchor, kind, rng)
        if anchor == NONE and kind != NONE:
            anchor = open_route(instance, plan, kind)
        if anchor != NONE:
            route = i64(plan.nodes[anchor].route)
            touch(instance, plan, route)
            attach(instance, plan, stop, anchor)
            update(instance, plan, route)


@inline
def _at_random(
    instance: Instance, plan: Plan, stop: int, anchor: int, kind: int, rng: Array
) -> tuple[int, int]:
    """A place beside some neighbour, or a free kind of vehicle. Failing that, the given ones."""
    near = instance.near.shape[1]
    other = below(rng, len(instance.kinds))
    node = (
        i64(instance.near[stop, below(rng, min(near, len(instance.stops) - 1))]) if near else stop
    )
    if plan.nodes[node].route != NONE and uniform(rng) < 0.7:
        return (node if below(rng, 2) else i64(plan.nodes[node].previous)), kind
    free = is_free(instance, plan, other) and plan.state[0].used < len(plan.routes)
    return (NONE, other) if free else (anchor, kind)


@inline
def _order(instance: Instance, loose: Array, count: int, rng: Array) -> None:
    shuffle(rng, loose, count)
    rule = below(rng, 14 if instance.timed else 11) if count <= _MOST_SORTED else 0
    for i in range(1, count if rule >= 4 else 0):
        stop = loose[i]
        key = _urgency(instance, loose[i], rule)
        while i and key > _urgency(instance, loose[i - 1], rule):
            loose[i] = loose[i - 1]
            i -= 1
        loose[i] = stop


@inner
def _urgency(instance: Instance, stop: int, rule: int) -> float:
    place = instance.places[stop]
    if rule < 8:
        return float(place.demand)
    if rule < 11:
        return length(instance, i64(instance.kinds[0].depot), stop) * (1 if rule < 10 else -1)
    return float(
        place.opens - place.closes if rule == 11 else (place.opens if rule == 12 else -place.closes)
    )


@inline
def beside(instance: Instance, plan: Plan, stop: int, node: int, least: float) -> tuple[float, int]:
    """The cost of the better side of a node and the node before that gap, if it beats ``least``."""
    nodes = plan.nodes
    best = NONE
    if nodes[np.uintp(node)].route == NONE:
        return least, best
    route = plan.routes[np.uintp(nodes[node].route)]
    prices = plan.state[0].prices
    kind = instance.kinds[np.uintp(route.kind)]
    load = route.load + instance.places[np.uintp(stop)].demand
    fine = prices[LOAD] * (max(0.0, load - kind.capacity) - route.overload)
    for before in (i64(nodes[node].previous), node):
        if fine >= least:
            break
        left = nodes[np.uintp(before)]
        right = nodes[np.uintp(left.next)]
        if instance.timed:  # most places are too late or too early even without any travel
            place = instance.places[np.uintp(stop)]
            done = left.head_first + left.head_time
            late = max(
                done - left.head_late - place.closes, place.opens + place.service - right.tail_last
            )
            if fine + prices[TIME] * late >= least and late > 0:
                continue
        origin = exit_of(instance, plan, before)
        end = i64(right.entry)
        going = (
            length(instance, stop, origin) if instance.symmetric else length(instance, origin, stop)
        )
        leaving = length(instance, stop, end)
        extra = going + leaving - left.onward
        cost = fine + kind.rate * extra
        if cost >= least:
            continue
        cost += prices[DISTANCE] * (max(0.0, route.length + extra - kind.distance) - route.overrun)
        if instance.timed:
            sum_ = joined(head(left), alone(instance, stop), travel(instance, origin, stop, going))
            sum_ = joined(sum_, tail(right), travel(instance, stop, end, leaving))
            cost += prices[TIME] * (overtime(sum_, kind) - route.overtime)
        if cost < least:
            least = cost
            best = before
    return least, best


@inner
def as_route(
    instance: Instance,
    plan: Plan,
    k: int,
    first: int,
    last: int,
    inside: float,
    load: float,
    stretch: Stretch,
) -> float:
    """The cost and fines of a chain of stops, as the route of a vehicle of kind ``k``."""
    kind = instance.kinds[k]
    prices = plan.state[0].prices
    depot = i64(kind.depot)
    end = i64(kind.end)
    out = length(instance, depot, first)
    back = length(instance, last, end)
    total = out + inside + back
    cost = kind.fixed + kind.rate * total + prices[LOAD] * max(0.0, load - kind.capacity)
    cost += prices[DISTANCE] * max(0.0, total - kind.distance)
    if instance.timed:
        whole = joined(starting(instance, kind), stretch, travel(instance, depot, first, out))
        whole = joined(whole, ending(kind), travel(instance, last, end, back))
        cost += prices[TIME] * overtime(whole, kind)
    return float(cost)


@inner
def with_kind(instance: Instance, plan: Plan, route: int, k: int) -> float:
    depot = plan.nodes[len(instance.places) + route]
    first = i64(depot.next)
    last = i64(depot.previous)
    stop = first
    stretch = alone(instance, first)
    while instance.timed and stop != last:
        node = plan.nodes[stop]
        stop = i64(node.next)
        stretch = joined(stretch, alone(instance, stop), node.travel)
    inside = plan.routes[route].length - depot.onward - plan.nodes[last].onward
    return as_route(instance, plan, k, first, last, inside, plan.routes[route].load, stretch)


@inner
def exchange(instance: Instance, plan: Plan, route: int, kind: int, other: int) -> None:
    """Give a route another kind of vehicle: a free one, or else that of the route ``other``."""
    old = i64(plan.routes[route].kind)
    for at, new in ((route, kind), (other, old)):
        if at != NONE:
            touch(instance, plan, at)
            assign(instance, plan, at, new)
            refresh(instance, plan, at)


@inner
def suit_vehicles(instance: Instance, plan: Plan) -> None:
    """Give each touched route a better vehicle: a free one, or that of another touched route."""
    kinds = len(instance.kinds)
    touches = min(plan.state[0].touches, _ALL_ENDS)
    for at in range(touches if kinds > 1 else 0):
        route = plan.touched[at]
        if not plan.routes[route].stops:
            continue
        own = i64(plan.routes[route].kind)
        best = NONE
        partner = NONE
        least = with_kind(instance, plan, route, own)
        for k in range(kinds + at):
            other = plan.touched[k - kinds] if k >= kinds else NONE
            kind = i64(plan.routes[other].kind) if k >= kinds else k
            if kind != own and (
                plan.routes[other].stops > 0 if k >= kinds else is_free(instance, plan, k)
            ):
                cost = with_kind(instance, plan, route, kind)
                if other != NONE:
                    cost += with_kind(instance, plan, other, own) - with_kind(
                        instance, plan, other, kind
                    )
                if cost < least:
                    least = cost
                    best = kind
                    partner = other
        if best != NONE:
            exchange(instance, plan, route, best, partner)


@inner
def prune(instance: Instance, plan: Plan) -> None:
    """Leave out the touched routes' optional stops whose detour costs more than their prize."""
    nodes = plan.nodes
    size = len(instance.places)
    for route in plan.touched[: plan.state[0].touches]:
        stop = i64(nodes[size + route].next)
        kind = instance.kinds[plan.routes[route].kind]
        dropped = False
        while stop < size:
            before = i64(nodes[stop].previous)
            after = i64(nodes[stop].next)
            if instance.places[stop].optional:
                direct = length(instance, exit_of(instance, plan, before), i64(nodes[after].entry))
                saving = kind.rate * (nodes[before].onward + nodes[stop].onward - direct)
                if saving + kind.fixed * (before == after) > instance.places[stop].prize:
                    detach(instance, plan, stop)
                    dropped = True
            stop = after
        if dropped:
            refresh(instance, plan, route)
