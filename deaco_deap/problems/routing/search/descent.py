"""Local search for the plain case: relocate, swap, 2-opt and 2-opt* between neighbouring stops.

With one kind of vehicle and no limit but the load, a few legs and loads price each move.
"""

from typing import NamedTuple

import numpy as np

from ....compiler.kernels import i64, inline, inner
from ....core.checks import Array
from .plan import LOAD, NONE, Instance, Plan, attach, detach, length, refresh, touch

_NEIGHBOURS = 10  # that a stop tries moves with
_MOST_MOVES = 50  # for each moved stop, as rounding of huge costs could make moves go in a circle
_AFTER, _BEFORE, _SWAP, _TWO_OPT, _TAILS, _HEADS = range(6)


class Pending(NamedTuple):
    """The stops that may have a move."""

    stack: Array  # with its height first
    flags: Array

    @classmethod
    def of(cls, size: int) -> "Pending":
        return cls(np.zeros(size + 1, np.int64), np.zeros(size, np.uint8))


@inner
def descend(instance: Instance, plan: Plan, pending: Pending, moved: Array) -> None:
    """Make moves that gain, from the ``moved`` stops on, until there is none."""
    if not instance.plain:
        return
    state = plan.state[0]
    price = state.prices[LOAD] / state.rate  # in distance
    rounding = 1e-9 * (state.unit / state.rate + price / state.scales[LOAD])
    moves = _MOST_MOVES * len(moved)
    for route in plan.touched[: state.touches]:
        refresh(instance, plan, route)
    for stop in moved:
        _push(pending, stop)
    while pending.stack[0]:
        u = pending.stack[pending.stack[0]]
        pending.stack[0] -= 1
        pending.flags[u] = 0
        if plan.nodes[u].route == NONE or not moves:
            continue
        for k in range(min(_NEIGHBOURS, instance.near.shape[1])):
            v = i64(instance.near[u, k])
            if v == u or plan.nodes[v].route == NONE:
                continue
            move = _best_move(instance, plan, u, v, price, rounding)
            if move != NONE:
                for stop in (u, v):
                    _push(pending, i64(plan.nodes[stop].previous))
                    _push(pending, i64(plan.nodes[stop].next))
                    _push(pending, stop)
                _make(instance, plan, move, u, v)
                moves -= 1
                break


@inline
def _push(pending: Pending, node: int) -> None:
    if node < len(pending.flags) and not pending.flags[node]:
        pending.flags[node] = 1
        pending.stack[0] += 1
        pending.stack[pending.stack[0]] = node


@inline
def _leg(instance: Instance, a: np.record, b: np.record) -> float:
    return length(instance, i64(a.entry), i64(b.entry))


@inline
def _excess(capacity: float, first: float, second: float) -> float:
    return max(0.0, first - capacity) + max(0.0, second - capacity)


@inline
def _best_move(instance: Instance, plan: Plan, u: int, v: int, price: float, least: float) -> int:
    """Of the moves that bring u next to v, or put it in v's place, the one that gains most."""
    a = plan.nodes[np.uintp(u)]
    b = plan.nodes[np.uintp(v)]
    before_a = plan.nodes[np.uintp(a.previous)]
    before_b = plan.nodes[np.uintp(b.previous)]
    after_a = plan.nodes[np.uintp(a.next)]
    after_b = plan.nodes[np.uintp(b.next)]
    demand_a = instance.places[np.uintp(u)].demand
    demand_b = instance.places[np.uintp(v)].demand
    load_a = plan.routes[np.uintp(a.route)].load
    load_b = plan.routes[np.uintp(b.route)].load
    capacity = instance.kinds[0].capacity
    price = price if a.route != b.route else 0.0
    fines = price * _excess(capacity, load_a, load_b)
    a_to_b = _leg(instance, a, b)
    a_out = _leg(instance, a, after_b)
    a_in = _leg(instance, before_b, a)
    move = NONE

    saved = before_a.onward + a.onward + fines - _leg(instance, before_a, after_a)
    saved -= price * _excess(capacity, load_a - demand_a, load_b + demand_a)
    gain = saved + b.onward - (a_to_b if instance.symmetric else _leg(instance, b, a)) - a_out
    if gain > least and a.previous != v:
        least = gain
        move = _AFTER
    gain = saved + before_b.onward - a_in - a_to_b
    if gain > least and a.next != v:
        least = gain
        move = _BEFORE

    gain = before_a.onward + a.onward + before_b.onward + b.onward + fines - a_in - a_out
    gain -= price * _excess(capacity, load_a - demand_a + demand_b, load_b + demand_a - demand_b)
    if gain > least and a.previous != v and a.next != v:
        gain -= _leg(instance, before_a, b) + _leg(instance, b, after_a)
        if gain > least:
            least = gain
            move = _SWAP

    if a.route != b.route:  # u goes on to v, and what was before v to what was after u
        joined = a.carried + load_b - b.carried + demand_b
        gain = a.onward + before_b.onward + fines - a_to_b
        gain -= price * _excess(capacity, joined, load_a + load_b - joined)
        if gain > least:
            gain -= _leg(instance, before_b, after_a)
            if gain > least:
                least = gain
                move = _TAILS

    if instance.symmetric:  # u joins v, and so do their successors, which reverses paths
        joined = a.carried + b.carried
        gain = a.onward + b.onward + fines - a_to_b
        gain -= price * _excess(capacity, joined, load_a + load_b - joined)
        if gain > least and gain - _leg(instance, after_a, after_b) > least:
            move = _TWO_OPT if a.route == b.route else _HEADS
    return move


@inner
def _make(instance: Instance, plan: Plan, move: int, u: int, v: int) -> None:
    nodes = plan.nodes
    if move == _TWO_OPT and nodes[v].position < nodes[u].position:
        u, v = v, u
    route_u = i64(nodes[u].route)
    route_v = i64(nodes[v].route)
    depot_u = len(instance.places) + route_u
    depot_v = len(instance.places) + route_v
    before_u = i64(nodes[u].previous)
    after_u = i64(nodes[u].next)
    before_v = i64(nodes[v].previous)
    after_v = i64(nodes[v].next)
    touch(instance, plan, route_u)
    touch(instance, plan, route_v)
    if move == _TWO_OPT:
        _carry(instance, plan, after_u, after_v, u, True)
    elif move == _TAILS:
        _carry(instance, plan, v, depot_v, u, False)
        _carry(instance, plan, after_u, depot_u, before_v, False)
    elif move == _HEADS:
        _carry(instance, plan, i64(nodes[depot_v].next), after_v, u, True)
        _carry(instance, plan, after_u, depot_u, depot_v, True)
    else:
        _carry(instance, plan, u, after_u, v if move == _AFTER else before_v, False)
        if move == _SWAP:
            _carry(instance, plan, v, after_v, before_u, False)
    refresh(instance, plan, route_u)
    if route_v != route_u:
        refresh(instance, plan, route_v)


@inner
def _carry(instance: Instance, plan: Plan, first: int, end: int, anchor: int, turn: bool) -> None:
    """Move the path from ``first`` up to ``end`` to after ``anchor``, reversed if ``turn``."""
    while first != end:
        following = i64(plan.nodes[first].next)
        detach(instance, plan, first)
        attach(instance, plan, first, anchor)
        if not turn:
            anchor = first
        first = following
