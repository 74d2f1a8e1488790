"""Routes as each stop's successor, which is what the pheromone marks, and ants that inherit them.

A route's last stop has ``n + kind`` as its successor, so the marks also say which vehicle drives.
A stop that is left out is its own successor. Where the vehicle reloads on its way to the stop s,
the successor is ``n + kinds + s``.
"""

from typing import NamedTuple

import numpy as np

from ....compiler.kernels import below, i64, inline, inner, power, roulette
from ....core.checks import Array
from ....search.candidates import STRONG
from ....search.rows import WIDTH
from .plan import NONE, Instance, Plan, attach, detach, is_free, open_route, refresh, touch


class Chains(NamedTuple):
    after: Array
    before: Array  # or NONE
    reloads: Array  # whether the way to the successor is by the depot, once they are untangled
    taken: Array  # whether the present ant has dealt with a stop
    queue: Array  # the stops that it has dealt with, or still has to

    @classmethod
    def of(cls, size: int) -> "Chains":
        return cls(*np.zeros((5, size), np.int64))


@inner
def follow(
    instance: Instance,
    chains: Chains,
    trial: Array,
    edges: Array,
    alpha: float,
    running: Array,
    rng: Array,
) -> None:
    """Draw each stop's successor by the pheromone, among the edges on which that is strong."""
    for stop in instance.stops:
        total = 0.0
        for k in range(WIDTH):
            total += power(float(trial[stop, k]), alpha) * (trial[stop, k] > STRONG)
            running[k] = total
        chains.after[stop] = (
            edges[stop, roulette(rng, running, WIDTH)] if 0 < total < np.inf else stop
        )
    untangle(instance, chains)


@inner
def untangle(instance: Instance, chains: Chains) -> None:
    """Find the predecessors. A chain ends at NONE where it would run into another, or a depot."""
    size = len(instance.places)
    ends = size + len(instance.kinds)
    after = chains.after
    before = chains.before
    for stop in range(size):
        before[stop] = NONE
        chains.taken[stop] = 0
    for stop in instance.stops:
        chains.reloads[stop] = ends <= after[stop] < ends + size
        after[stop] -= ends * chains.reloads[stop]
        other = after[stop]
        if other < 0 or other >= ends:
            after[stop] = NONE
        elif other < size and other != stop:
            if before[other] == NONE and instance.places[other].stop and after[other] != other:
                before[other] = stop
            else:
                after[stop] = NONE


@inner
def successor(instance: Instance, plan: Plan, stop: int) -> int:
    node = plan.nodes[stop]
    size = len(instance.places)
    if node.route == NONE:
        return stop
    return i64(node.next) if node.next < size else size + i64(plan.routes[node.route].kind)


@inner
def gather(instance: Instance, plan: Plan, chains: Chains, start: int, most: int) -> int:
    """Queue the chain through ``start``, and then those through the other stops of their routes.

    If fewer than ``most`` chains get that far, they cover the same stops as some of the plan's
    routes, and replace them without a loose end. Each chain is queued in order.
    """
    nodes = plan.nodes
    size = len(instance.places)
    queue = chains.queue
    count = _queue_chain(instance, chains, start, 0)
    seen = 0
    at = size
    while most > 1 and (seen < count or at < size):
        if at >= size:  # on to the next queued stop's route
            route = i64(nodes[queue[seen]].route)
            seen += 1
            if route != NONE and not plan.slots[route].touched:
                touch(instance, plan, route)
                at = i64(nodes[size + route].next)
        else:
            if not chains.taken[at]:
                count = _queue_chain(instance, chains, at, count)
                most -= 1
            at = i64(nodes[at].next)
    return count


@inner
def _queue_chain(instance: Instance, chains: Chains, stop: int, count: int) -> int:
    first = stop
    while chains.before[first] != NONE and chains.before[first] != stop:
        first = chains.before[first]
    while 0 <= first < len(instance.places) and not chains.taken[first]:
        chains.queue[count] = first
        chains.taken[first] = 1
        count += 1
        first = chains.after[first]
    return count


@inner
def lay(
    instance: Instance, plan: Plan, chains: Chains, queued: int, loose: Array, partial: bool
) -> int:
    """Make routes of the queued chains. Returns how many stops that leaves loose.

    After a ``partial`` exchange, old routes that have lost most of their stops are dissolved.
    """
    nodes = plan.nodes
    size = len(instance.places)
    state = plan.state[0]
    count = 0
    for stop in chains.queue[:queued]:
        chains.taken[stop] = 0
        if nodes[stop].route != NONE:
            touch(instance, plan, i64(nodes[stop].route))
            detach(instance, plan, stop)
    for at in range(state.touches):
        route = plan.touched[at]
        refresh(instance, plan, route)
        if partial and 2 * plan.routes[route].stops <= plan.old_routes[at].stops:
            while nodes[size + route].next < size:
                loose[count] = nodes[size + route].next
                count += 1
                detach(instance, plan, loose[count - 1])
            refresh(instance, plan, route)
    first = 0
    for last in range(queued):
        end = chains.after[chains.queue[last]]
        if last + 1 < queued and end == chains.queue[last + 1]:
            continue
        if end >= size and is_free(instance, plan, end - size) and state.used < len(plan.routes):
            depot = open_route(instance, plan, end - size)
            for stop in chains.queue[first : last + 1]:
                attach(instance, plan, stop, i64(nodes[depot].previous))
                nodes[stop].reloads = chains.reloads[stop]
            refresh(instance, plan, depot - size)
        elif end != chains.queue[last] or not instance.places[end].optional:
            for stop in chains.queue[first : last + 1]:
                loose[count] = stop
                count += 1
        first = last + 1
    return count


@inner
def queue_all(instance: Instance, chains: Chains) -> int:
    count = 0
    for stop in instance.stops:
        if not chains.taken[stop]:
            count = _queue_chain(instance, chains, stop, count)
    return count


@inline
def difference(instance: Instance, plan: Plan, chains: Chains, rng: Array) -> int:
    """A random stop whose successor in the chains is not that in the plan, or NONE."""
    stops = instance.stops
    ends = len(instance.places) + len(instance.kinds)
    first = below(rng, len(stops))
    for at in range(first - len(stops), first):
        stop = stops[at + len(stops) * (at < 0)]
        if chains.after[stop] + ends * chains.reloads[stop] != successor(instance, plan, stop):
            return i64(stop)
    return NONE
