"""Local search under the further rules, for ``descent.py``: 2-opt and 2-opt*.

Scouts move a few stops at a time. They cannot turn a long stretch round, or give a route another's
backhauls. These moves are judged by distances and totals, so they need no times and no reloads.
"""

import numpy as np

from ....compiler.kernels import i64, inline, inner, instead_of
from ....core.checks import Array
from . import descent
from .plan import LOAD, NONE, Plan, attach, detach, exit_of, refresh, touch
from .segments import RuledInstance, leg

_NEIGHBOURS = 10  # that a stop tries moves with


@instead_of(descent.descend, RuledInstance)
def _descend(instance: RuledInstance, plan: Plan, pending: descent.Pending, moved: Array) -> None:
    """One pass over the ``moved`` stops."""
    nodes = plan.nodes
    if instance.timed or not instance.rules.summed:
        return
    least = -1e-9 * plan.state[0].unit
    for stop in moved:
        for k in range(min(_NEIGHBOURS, instance.near.shape[1]) * (nodes[stop].route != NONE)):
            other = i64(instance.near[stop, k])
            if other == stop or nodes[other].route == NONE:
                continue
            if nodes[other].route == nodes[stop].route:
                is_first = nodes[stop].position < nodes[other].position
                u, v = (stop, other) if is_first else (other, stop)
                _try_reversal(instance, plan, i64(nodes[u].next), v, least)
                _try_reversal(instance, plan, u, i64(nodes[v].previous), least)
            else:
                _try_tails(instance, plan, stop, other, least)
                _try_tails(instance, plan, other, stop, least)


@inline
def _try_reversal(instance: RuledInstance, plan: Plan, first: int, last: int, least: float) -> None:
    nodes = plan.nodes
    if max(first, last) >= len(instance.places) or nodes[first].position >= nodes[last].position:
        return
    rules = instance.rules.places
    if not instance.symmetric or rules[first].stage != rules[last].stage:
        return
    before = i64(nodes[first].previous)
    origin = exit_of(instance, plan, before)
    change = leg(instance, origin, last) + leg(instance, first, i64(nodes[nodes[last].next].entry))
    route = i64(nodes[first].route)
    rate = instance.kinds[plan.routes[route].kind].rate
    if rate * (change - nodes[before].onward - nodes[last].onward) >= least:
        return
    touch(instance, plan, route)
    while nodes[before].next != last:
        _move(instance, plan, i64(nodes[before].next), last)
    refresh(instance, plan, route)


@inline
def _try_tails(instance: RuledInstance, plan: Plan, u: int, v: int, least: float) -> None:
    """Let u go on to v, and v's predecessor to u's successor."""
    nodes = plan.nodes
    a = i64(nodes[u].route)
    b = i64(nodes[v].route)
    k = i64(plan.routes[a].kind)
    if a == b or k != plan.routes[b].kind:
        return
    after = i64(nodes[u].next)
    before = i64(nodes[v].previous)
    change = leg(instance, u, v) - nodes[u].onward - nodes[before].onward
    change += leg(instance, exit_of(instance, plan, before), i64(nodes[after].entry))
    change *= instance.kinds[k].rate
    price = plan.state[0].prices[LOAD]
    change -= price * (plan.routes[a].overload + plan.routes[b].overload)
    if change >= least or change + price * _overloads(instance, plan, u, v, k) >= least:
        return
    touch(instance, plan, a)
    touch(instance, plan, b)
    _move_tail(instance, plan, v, u)
    _move_tail(instance, plan, after, before)
    refresh(instance, plan, a)
    refresh(instance, plan, b)


@inline
def _overloads(instance: RuledInstance, plan: Plan, u: int, v: int, kind: int) -> float:
    """Of both routes, once their tails are exchanged."""
    nodes = plan.nodes
    rules = instance.rules
    ours = nodes[len(instance.places) + nodes[u].route].head_cargo
    theirs = nodes[len(instance.places) + nodes[v].route].head_cargo
    excess = 0.0
    for load in range(len(rules.weights)):
        first = second = rules.rooms[kind, load]
        for side in range(2):
            at = 3 * load + side
            shifted = (
                nodes[u].head_cargo[at] - nodes[v].head_cargo[at] + rules.amounts[v, load, side]
            )
            first = max(first, theirs[at] + shifted)
            second = max(second, ours[at] - shifted)
        if rules.rooms[kind, load] < np.inf:
            excess += rules.weights[load] * (first + second - 2 * rules.rooms[kind, load])
    return excess


@inner
def _move_tail(instance: RuledInstance, plan: Plan, stop: int, anchor: int) -> None:
    while stop < len(instance.places):
        following = i64(plan.nodes[stop].next)
        _move(instance, plan, stop, anchor)
        anchor = stop
        stop = following


@inner
def _move(instance: RuledInstance, plan: Plan, stop: int, anchor: int) -> None:
    detach(instance, plan, stop)
    attach(instance, plan, stop, anchor)
