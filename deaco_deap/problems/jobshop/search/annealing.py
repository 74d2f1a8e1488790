"""Simulated annealing, for a shop with set-ups, calendars or another objective than the makespan.

Tabu search ranks its moves by estimates, which do not hold under these rules. Here a move is made,
timed exactly from the first operation that it changes, and taken back if it is not accepted. Most
moves are on the critical path of a late job or of the last one.

Between moves, ``reach[AFTER]`` is a copy of the end times in ``reach[BEFORE]``.
"""

import math
from typing import NamedTuple

import numpy as np

from ....compiler.kernels import below, i64, inline, inner, kernel, stream, uniform
from ....core.checks import Array
from ....core.deadline import Deadline
from ..shop import AFTER, BEFORE, INDEX, Shop
from .moves import draw_move
from .schedule import Schedule, best_of, insert, keep_as_best, schedule_of
from .timing import BEYOND, Timing, finish, setup_time

_WORK_A_CALL = 2_000_000  # operations times moves, between looks at the deadline
_COOLING = 0.2  # the last temperature's share of the first
_STEPS = 20  # in which it falls, at least
_ANYWHERE = 0.1  # the share of the moves that need not be on a critical path
_TIE_BREAK = 0.02  # the weight of the makespan beside another objective
_UNFIT = 1e18  # the cost of a job that does not fit the working periods


class Annealing(NamedTuple):
    setup: Array  # of each operation, after the one that is now before it
    near: Array  # see `finish`
    least: Array  # the best schedule's cost
    steps: Array  # of a move: in each row an option, and the operations to put it between


def anneal(
    shop: Shop, timing: Timing, order: Array, moves: int, heat: float, seed: int, deadline: Deadline
) -> tuple[Shop, Array]:
    """The best machines and start times within ``moves`` moves from this order.

    :param heat: The first temperature, in mean durations.
    """
    rng = stream(seed)
    shop = shop.choosing(shop.chosen)
    schedule = schedule_of(shop, order)
    work = workspace(shop, timing)
    batch = 1 + min(moves // _STEPS, _WORK_A_CALL // len(order))
    for done in deadline.during(range(0, max(1, moves), batch)):
        temperature = timing.unit * heat * _COOLING ** (done / max(1, moves))
        _search(shop, timing, schedule, work, temperature, min(batch, moves - done), rng)
    return best_of(shop, schedule)


def workspace(shop: Shop, timing: Timing) -> Annealing:
    near = timing.hours["first"].astype(INDEX)
    steps = np.zeros((np.diff(shop.firsts).max(), 3), np.int64)
    return Annealing(np.zeros(len(shop.time), np.int64), near, np.full(1, math.inf), steps)


@inline
def prepare(shop: Shop, timing: Timing, s: Schedule, work: Annealing) -> None:
    for o in range(len(s.order)):
        _renew_setup(shop, timing, s, work, o)
    measure(shop, timing, s, work, 0)


@kernel
def _search(
    shop: Shop,
    timing: Timing,
    s: Schedule,
    work: Annealing,
    temperature: float,
    moves: int,
    rng: Array,
) -> None:
    null = len(s.order)
    prepare(shop, timing, s, work)
    current = _accept(shop, timing, s, work)
    critical = _critical_paths(shop, timing, s, work)
    for _ in range(moves):
        u = i64(s.path[below(rng, critical)]) if uniform(rng) > _ANYWHERE else below(rng, null)
        count = draw_move(shop, s, work.steps, u, rng)
        if not count:
            continue
        low = null
        for k in range(count - 1, -1, -1):
            low = min(low, take_step(shop, timing, s, work, k))
        measure(shop, timing, s, work, low)
        if scores(timing, s)[0] - current <= -temperature * math.log(1 - uniform(rng)):
            current = _accept(shop, timing, s, work)
            critical = _critical_paths(shop, timing, s, work)
        else:
            for k in range(count):
                take_step(shop, timing, s, work, k)
            copy_times(s.reach[AFTER], s.reach[BEFORE])


@inner
def take_step(shop: Shop, timing: Timing, s: Schedule, work: Annealing, k: int) -> int:
    """Take a step, and leave the way back in its row. Returns where times may start to change."""
    at = work.steps[k, 0]
    a = work.steps[k, 1]
    b = work.steps[k, 2]
    u = shop.options[at].operation
    ahead = i64(s.machine[AFTER, u])
    work.steps[k, 0] = shop.chosen[u]
    work.steps[k, 1] = s.machine[BEFORE, u]
    work.steps[k, 2] = ahead
    low, _ = insert(shop, s, at, a, b)
    for o in (u, ahead, b):
        _renew_setup(shop, timing, s, work, o)
    return low


@inline
def _renew_setup(shop: Shop, timing: Timing, s: Schedule, work: Annealing, o: int) -> None:
    work.setup[o] = setup_time(shop, timing, s.machine[BEFORE, o], o) if shop.time[o] else 0


@inner
def measure(shop: Shop, timing: Timing, s: Schedule, work: Annealing, start: int) -> None:
    ends = s.reach[BEFORE]
    job = shop.job[BEFORE]
    machine = s.machine[BEFORE]
    floor = shop.floor[BEFORE]
    if not len(timing.hours):
        for o in s.order[start:]:
            ends[o] = max(floor[o], ends[job[o]], ends[machine[o]] + work.setup[o]) + shop.time[o]
        return
    for o in s.order[start:]:
        free = ends[machine[o]]
        if work.setup[o]:
            free = finish(timing, work.near, shop.chosen[o], free, work.setup[o])
        ready = max(floor[o], ends[job[o]], free)
        ends[o] = finish(timing, work.near, shop.chosen[o], ready, shop.time[o])


@inline
def scores(timing: Timing, s: Schedule) -> tuple[float, float, int]:
    """What the search goes by, the cost and the makespan.

    A count of late jobs has wide plateaus, so the search also sees how nearly each is on time.
    Once nothing is left to gain, it goes by the makespan.
    """
    score = 0.0
    cost = 0.0
    makespan = 0
    for j in range(len(timing.jobs)):
        job = timing.jobs[j]
        end = s.reach[BEFORE, job.last]
        makespan = max(makespan, end)
        late = max(0.0, end - job.due)
        if end >= BEYOND:
            unfit = _UNFIT * (1 + (end - BEYOND) / timing.unit)
            cost += unfit
            score += unfit
        elif timing.counts:
            cost += job.weight * (late > 0)
            score += job.weight * timing.unit * ((late > 0) + 4 * late / (late + 4 * timing.unit))
        else:
            cost += job.weight * late
    if not cost:
        return float(makespan - BEYOND), cost, makespan
    return (score if timing.counts else cost) + _TIE_BREAK * makespan, cost, makespan


@inner
def _accept(shop: Shop, timing: Timing, s: Schedule, work: Annealing) -> float:
    score, cost, makespan = scores(timing, s)
    if cost < work.least[0] or (cost == work.least[0] and makespan < s.best[len(s.order)]):
        work.least[0] = cost
        keep_as_best(shop, s, makespan)
    copy_times(s.reach[BEFORE], s.reach[AFTER])
    return score


@inline
def copy_times(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inner
def _critical_paths(shop: Shop, timing: Timing, s: Schedule, work: Annealing) -> int:
    """List the critical operations that wait for their machine or could take another."""
    null = len(s.order)
    ends = s.reach[BEFORE]
    makespan = 0
    for j in range(len(timing.jobs)):
        makespan = max(makespan, ends[timing.jobs[j].last])
    flexible = len(shop.options) > null
    count = 0
    s.path[0] = 0  # to be drawn from, if there is none
    s.marks[null] = 1
    for j in range(len(timing.jobs)):
        job = timing.jobs[j]
        o = job.last
        if ends[o] < min(makespan, BEYOND) and (ends[o] <= job.due or not job.weight):
            continue
        while not s.marks[o]:
            s.marks[o] = 1
            a = shop.job[BEFORE, o]
            b = s.machine[BEFORE, o]
            waits = ends[b] + work.setup[o] >= max(ends[a], shop.floor[BEFORE, o])
            s.path[INDEX(count)] = o
            count += flexible | (waits & (b != null))
            o = INDEX(a ^ (a ^ b) * waits)
    for o in range(null + 1):
        s.marks[o] = 0
    return max(1, count)
