"""Scouts cut strings of stops out of neighbouring routes (Christiaens and Vanden Berghe, 2020)."""

import numpy as np

from ....compiler.kernels import below, i64, inline, inner, uniform
from ....core.checks import Array
from .insertion import exchange
from .plan import NONE, Instance, Plan, detach, is_broken, is_free, touch, update

_REMOVED, _LONGEST = 10, 10  # stops in all, on average, and in one string at most
_SPLIT = 0.5  # the share of strings that keep a stretch in their middle
_MENDING = 0.2  # the share of scouts that start on a route that breaks a limit, if one does
_REASSIGNING = 0.15  # and that give their first route another vehicle
_EMPTYING = 0.02  # and that take all of it apart
_OUTSIDERS = 12  # stops that were left out, and get another try


@inner
def cut_strings(instance: Instance, plan: Plan, loose: Array, rng: Array) -> int:
    """Returns how many stops are loose."""
    centre = _centre(instance, plan, rng)
    count = 0
    state = plan.state[0]
    for k in range(-1, instance.near.shape[1]):
        stop = i64(instance.near[centre, k]) if k >= 0 else centre
        outside = plan.nodes[stop].route == NONE and (k < 0 or stop != centre)
        if outside and count < _OUTSIDERS and (k < 0 or uniform(rng) < 0.6):
            loose[count] = stop
            count += 1
    longest = min(_LONGEST, len(instance.stops) / max(1, state.used))
    strings = 1 + int(uniform(rng) * (4 * _REMOVED / (1 + longest) - 1))
    for k in range(-1, instance.near.shape[1]):
        stop = i64(instance.near[centre, k]) if k >= 0 else centre
        route = i64(plan.nodes[stop].route)
        if route != NONE and not plan.slots[route].touched and state.touches < strings:
            whole = k < 0 and plan.routes[route].stops <= 3 * _LONGEST and uniform(rng) < _EMPTYING
            count = _cut(instance, plan, stop, np.inf if whole else longest, loose, count, rng)
    if len(instance.kinds) > 1 and state.touches and uniform(rng) < _REASSIGNING:
        route = plan.touched[0]
        kind = below(rng, len(instance.kinds))
        other = NONE
        if plan.routes[route].stops:
            if not is_free(instance, plan, kind):
                other = plan.pool[below(rng, state.used)]
                kind = i64(plan.routes[other].kind)
            exchange(instance, plan, route, kind, other)
    return count


@inline
def _centre(instance: Instance, plan: Plan, rng: Array) -> int:
    state = plan.state[0]
    stop = instance.stops[below(rng, len(instance.stops))]
    mending = state.broken > 0 and uniform(rng) < _MENDING
    if mending or (plan.nodes[stop].route == NONE and state.used and uniform(rng) < 0.7):
        rank = below(rng, state.used)
        while mending and not is_broken(plan.routes[plan.pool[rank]]):
            rank = (rank + 1) % state.used
        stop = len(instance.places) + plan.pool[rank]
        for _ in range(1 + below(rng, plan.routes[plan.pool[rank]].stops)):
            stop = i64(plan.nodes[stop].next)
    return i64(stop)


@inline
def _cut(
    instance: Instance, plan: Plan, stop: int, longest: float, loose: Array, count: int, rng: Array
) -> int:
    nodes = plan.nodes
    size = len(instance.places)
    route = i64(plan.nodes[stop].route)
    stops = i64(plan.routes[route].stops)
    kept = 0
    taken = stops if longest == np.inf else 1 + int(uniform(rng) * min(stops, longest))
    if 1 < taken < stops and uniform(rng) < _SPLIT:
        kept = 1 + int(uniform(rng) ** 2 * (stops - taken))
    touch(instance, plan, route)
    first = stop
    last = stop
    gap = 1 + below(rng, taken - 1)
    ahead = below(rng, taken + kept)
    for step in range(taken + kept - 1):
        if nodes[last].next < size and (step < ahead or nodes[first].previous >= size):
            last = i64(nodes[last].next)
        else:
            first = i64(nodes[first].previous)
    for step in range(taken + kept):
        stop = first
        first = i64(nodes[first].next)
        if not gap <= step < gap + kept:
            detach(instance, plan, stop)
            loose[count] = stop
            count += 1
    update(instance, plan, route)
    return count
