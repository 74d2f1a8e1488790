"""A new team's first schedule, by a priority rule. It takes little time on any shop."""

import heapq

import numpy as np

from ....core.checks import Array
from ..shop import AFTER, BEFORE, Shop
from .timing import Timing

_SPREAD = 1.5  # the factor by which chance may raise a priority
_ARRIVAL, _FREE = 0, 1  # at one moment, a machine chooses among all that have arrived


def priorities(shop: Shop, timing: Timing | None, team: int, seed: int) -> Array:
    """By one of the rules that suit the shop. The teams take them in turn."""
    rng = np.random.default_rng(seed)
    lengths = np.diff(shop.firsts)
    most_work_left = -shop.remaining * rng.uniform(1, _SPREAD, len(shop.remaining))
    rules: list[Array] = [most_work_left]
    if timing is not None and timing.jobs["weight"].any():
        due = np.repeat(timing.jobs["due"], lengths)
        weights = np.repeat(timing.jobs["weight"], lengths) * np.isfinite(due)
        work = np.add.reduceat(shop.time[:-1] * shop.works, shop.firsts[:-1])
        rules = [due - shop.remaining, -weights / np.repeat(work + 1, lengths)]  # least slack; WSPT
    if timing is not None and timing.setups["family"].max() > 0:
        families = timing.setups["family"][shop.chosen]
        rules.append(np.argsort(np.lexsort((rules[0], np.maximum(0, families)))))  # in batches
    return rules[team % len(rules)]


def dispatched(shop: Shop, priority: Array) -> Array:
    """The operations by their starts, if a free machine takes the least ``priority`` that waits."""
    null = len(shop.machine)
    machine = shop.machine.tolist()
    time = shop.time.tolist()
    following = shop.job[AFTER].tolist()
    floor = shop.floor[BEFORE].tolist()
    keys = priority.tolist()
    events = sorted((floor[o], _ARRIVAL, o) for o in shop.firsts[:-1].tolist())
    waiting: list[list[tuple[float, int]]] = [[] for _ in range(shop.machines)]
    idle = [True] * shop.machines
    order = []

    def start(o: int, now: int) -> int:
        order.append(o)
        end: int = now + time[o]
        if following[o] != null:
            heapq.heappush(events, (max(end, floor[following[o]]), _ARRIVAL, following[o]))
        return end

    while events:
        now, event, which = heapq.heappop(events)
        if event == _FREE and waiting[which]:
            end = start(heapq.heappop(waiting[which])[1], now)
            heapq.heappush(events, (end, _FREE, which))
        elif event == _FREE:
            idle[which] = True
        elif not time[which]:
            start(which, now)
        else:
            heapq.heappush(waiting[machine[which]], (keys[which], which))
            if idle[machine[which]]:
                idle[machine[which]] = False
                heapq.heappush(events, (now, _FREE, machine[which]))
    return np.array(order)
