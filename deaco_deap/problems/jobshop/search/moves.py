"""The random moves of annealing. None closes a cycle.

A move is a few steps, which are taken from the last to the first. Each is a row with an option, and
the two operations to put it between.
"""

from ....compiler.kernels import below, i64, inline, uniform
from ....core.checks import Array
from ..shop import AFTER, BEFORE, Shop
from .schedule import Schedule, job_reach

_TO_ANOTHER_MACHINE = 0.4  # the chance, for an operation that has a choice
_RIPPLING = 0.9  # the chance that a move on one machine takes the rest of the job with it


@inline
def draw_move(shop: Shop, s: Schedule, steps: Array, u: int, rng: Array) -> int:
    """Write a move of ``u``, or of the operation before it. Returns its steps, which may be 0."""
    null = len(s.order)
    distance = int(1 / (1 - uniform(rng)))  # mostly 1, and now and then far
    choices = shop.offers[u + 1] - shop.offers[u]
    if choices > 1 and uniform(rng) < _TO_ANOTHER_MACHINE:
        option = shop.offers[u] + below(rng, choices - 1)
        option += option >= shop.chosen[u]
        _write_change(shop, s, steps, option, distance - 1)
    else:
        v = i64(s.machine[BEFORE, u])
        if v == null:
            return 0
        way = below(rng, 2)
        if way == AFTER:
            u, v = v, u
        while distance > 1 and s.machine[way, v] != null:
            v = i64(s.machine[way, v])
            distance -= 1
        _write_pass(shop, s, steps[0], u, v, way)
        count = _ripple(shop, s, steps, u, v, way) if uniform(rng) < _RIPPLING else 0
        if count:
            return count
    return 0 if closes_cycle(shop, s, u, steps[0, 1], steps[0, 2]) else 1


@inline
def closes_cycle(shop: Shop, s: Schedule, u: int, a: int, b: int) -> bool:
    """Whether putting u between a and b would."""
    cyclic = _leads_to(shop, s, i64(shop.job[AFTER, u]), a)
    return cyclic or _leads_to(shop, s, b, i64(shop.job[BEFORE, u]))


@inline
def _write_pass(shop: Shop, s: Schedule, step: Array, u: int, v: int, way: int) -> None:
    step[0] = shop.chosen[u]
    step[2 - way] = v
    step[1 + way] = s.machine[way, v]


@inline
def _write_change(shop: Shop, s: Schedule, steps: Array, option: int, later: int) -> None:
    """To where the operation is ready on another machine, or so many places ``later``."""
    null = len(s.order)
    ready = job_reach(shop, s, BEFORE, shop.options[option].operation)
    b = i64(s.some[shop.options[option].machine])
    while b != null and s.machine[BEFORE, b] != null:
        b = i64(s.machine[BEFORE, b])
    a = null
    while b != null and (s.reach[BEFORE, b] <= ready or later > 0):
        later -= s.reach[BEFORE, b] > ready
        a = b
        b = i64(s.machine[AFTER, b])
    steps[0, 0] = option
    steps[0, 1] = a
    steps[0, 2] = b


@inline
def _ripple(shop: Shop, s: Schedule, steps: Array, u: int, v: int, way: int) -> int:
    """As u passes v, let the rest of its job in that direction pass all that it would hold up.

    Every arc then still leads to a later middle, so there is no cycle. That fails, and this returns
    0, if the job comes back to a machine.
    """
    null = len(s.order)
    middle = _middle(shop, s, v, way)
    first = u
    count = 1
    while shop.job[way, u] != null:
        middle += shop.time[u] + shop.time[shop.job[way, u]]
        u = i64(shop.job[way, u])
        if middle < _middle(shop, s, u, way):
            break
        for other in range(first, u, 2 * way - 1):
            if shop.machine[other] == shop.machine[u]:
                return 0
        v = u
        while s.machine[way, v] != null and _middle(shop, s, i64(s.machine[way, v]), way) <= middle:
            v = i64(s.machine[way, v])
        if v != u:
            _write_pass(shop, s, steps[count], u, v, way)
            count += 1
    return count


@inline
def _middle(shop: Shop, s: Schedule, o: int, way: int) -> int:
    """Twice the time at which an operation is half done, counted in this direction."""
    return int((2 * way - 1) * (2 * s.reach[BEFORE, o] - shop.time[o]))


@inline
def _leads_to(shop: Shop, s: Schedule, a: int, b: int) -> bool:
    """Whether there is a path from ``a`` to ``b``."""
    if a == len(s.order) or b == len(s.order) or a == b:
        return a != len(s.order) and a == b
    if s.place[a] > s.place[b] or s.reach[BEFORE, a] > s.reach[BEFORE, b] - shop.time[b]:
        return False
    s.marks[a] = 1
    between = s.order[s.place[a] : s.place[b] + 1]
    for o in between:
        s.marks[o] |= s.marks[shop.job[BEFORE, o]] | s.marks[s.machine[BEFORE, o]]
    found = s.marks[b]
    for o in between:
        s.marks[o] = 0
    return bool(found)
