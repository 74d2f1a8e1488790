"""Takes a schedule back towards an old plan, as far as that costs nothing.

Operations return to their old machines and their old order, one at a time. Those that would then
start early wait for their old times.
"""

import itertools
import math
from typing import Any

import numpy as np

from ....compiler.kernels import i64, inline, inner, kernel
from ....core.checks import Array
from ..flexible import FlexibleShop
from ..shop import AFTER, BEFORE, Shop
from .annealing import Annealing, copy_times, measure, prepare, scores, take_step, workspace
from .moves import closes_cycle
from .schedule import Schedule, schedule_of
from .timing import Timing

_WORK = 100_000_000  # operations times tries
_NEW = -1  # in place of an old option or start


def old_order(problem: FlexibleShop) -> tuple[Shop, Array]:
    """The old plan's machines and order. What is new goes first, on its quickest machine."""
    past = problem._past
    assert past is not None
    jobs = []
    for j, steps in enumerate(problem._times):
        pairs: list[Any] = []
        time = past.ready[j]
        for k, times in enumerate(steps):
            machine, time = past.planned.get((j, k), (None, time))
            machine = min(times, key=times.__getitem__) if machine is None else machine
            pairs.append((machine, time))
            time += times[machine] * (k >= len(past.begun[j]))
        jobs.append(pairs)
    shop, starts = problem._inward(jobs)
    return shop, shop.rising(starts)


def settled(problem: FlexibleShop, timing: Timing, shop: Shop, order: Array) -> Any:
    """A solution that costs no more than this one, but for rounding."""
    ticks, past = problem._ticks, problem._past
    assert past is not None
    planned = [past.planned.get(step) for step in zip(ticks.jobs, ticks.steps, strict=True)]
    homes = np.full(len(planned), _NEW)
    for o, (first, stop) in enumerate(itertools.pairwise(shop.offers.tolist())):
        if (old := planned[o]) is not None and old[0] in ticks.machines[first:stop]:
            homes[o] = ticks.machines.index(old[0], first, stop)
    times = [old[1] if old else 0 for old in planned]
    starts = np.where([old is None for old in planned], _NEW, ticks.of(times))
    shop = shop.choosing(shop.chosen)._replace(floor=shop.floor.copy())
    schedule = schedule_of(shop, order)
    _settle(shop, timing, schedule, workspace(shop, timing), homes, starts, _WORK // len(order))
    waits = (shop.floor[BEFORE, :-1] > ticks.shop.floor[BEFORE, :-1]).tolist()
    floors = [
        time if is_raised else floor
        for time, is_raised, floor in zip(times, waits, ticks.floors, strict=True)
    ]
    return ticks.outward(shop, (schedule.reach[BEFORE] - shop.time)[:-1], floors)


@kernel
def _settle(
    shop: Shop, timing: Timing, s: Schedule, work: Annealing, homes: Array, old: Array, tries: int
) -> None:
    null = len(s.order)
    prepare(shop, timing, s, work)
    copy_times(s.reach[BEFORE], s.reach[AFTER])
    most = _cost(timing, s)
    keys = s.best  # by which operations go in order
    for o in range(null):
        keys[o] = s.reach[BEFORE, o] - shop.time[o] if old[o] == _NEW else old[o]
    has_changed = True
    while has_changed and tries > null:
        has_changed = False
        for u in range(null):
            while shop.time[u] and tries > null and _write_return(shop, s, work, homes, keys, u):
                tries -= 1
                if not _try_step(shop, timing, s, work, most):
                    break
                has_changed = True
    _hold_back(shop, timing, s, work, old, most, tries)


@inline
def _write_return(
    shop: Shop, s: Schedule, work: Annealing, homes: Array, keys: Array, u: int
) -> bool:
    """A step to the old machine, or else past an operation that used to be later."""
    null = len(s.order)
    option = i64(shop.chosen[u])
    b = i64(s.machine[BEFORE, u])
    if homes[u] != _NEW and homes[u] != option and shop.options[homes[u]].time:
        option = homes[u]
        b = i64(s.some[shop.options[option].machine])
        while b != null and s.machine[BEFORE, b] != null:
            b = i64(s.machine[BEFORE, b])
        a = null
        while b != null and keys[b] < keys[u]:
            a = b
            b = i64(s.machine[AFTER, b])
    elif b != null and keys[b] > keys[u]:
        a = i64(s.machine[BEFORE, b])
    else:
        return False
    work.steps[0, 0], work.steps[0, 1], work.steps[0, 2] = option, a, b
    return not closes_cycle(shop, s, u, a, b)


@inline
def _try_step(shop: Shop, timing: Timing, s: Schedule, work: Annealing, most: float) -> bool:
    measure(shop, timing, s, work, take_step(shop, timing, s, work, 0))
    if _cost(timing, s) <= most:
        copy_times(s.reach[BEFORE], s.reach[AFTER])
        return True
    take_step(shop, timing, s, work, 0)
    copy_times(s.reach[AFTER], s.reach[BEFORE])
    return False


@inline
def _hold_back(
    shop: Shop, timing: Timing, s: Schedule, work: Annealing, old: Array, most: float, tries: int
) -> None:
    """An operation waits for its old start, unless that takes another off its own."""
    ends = s.reach[BEFORE]
    for u in s.order[: max(0, tries)]:
        if old[u] <= ends[u] - shop.time[u]:
            continue
        floor = shop.floor[BEFORE, u]
        shop.floor[BEFORE, u] = old[u]
        measure(shop, timing, s, work, i64(s.place[u]))
        is_free = _cost(timing, s) <= most
        for o in range(len(s.order)):
            is_free &= not s.reach[AFTER, o] <= old[o] + shop.time[o] < ends[o] or old[o] == _NEW
        if is_free:
            copy_times(ends, s.reach[AFTER])
        else:
            shop.floor[BEFORE, u] = floor
            copy_times(s.reach[AFTER], ends)


@inner
def _cost(timing: Timing, s: Schedule) -> float:
    _, cost, makespan = scores(timing, s)
    for j in range(len(timing.jobs)):
        if timing.jobs[j].weight and timing.jobs[j].due < math.inf:
            return cost
    return cost + makespan
