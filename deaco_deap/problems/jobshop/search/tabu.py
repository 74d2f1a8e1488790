"""Tabu search on the blocks of a critical path, for the makespan of a shop without further rules.

A move takes an operation past others of its block, to or from the block's end (the neighbourhood N7
of Zhang, Li, Guan and Rao, 2007). Moves are ranked as by Balas and Vazacopoulos (1998). Where there
is a choice of machines, a move may also take an operation to another.

``tabu[option, slot % SLOTS]`` is the move until which the option may not go before that slot's.
"""

import numpy as np

from ....compiler.kernels import below, i64, inline, kernel, stream
from ....core.checks import Array
from ....core.deadline import Deadline
from ..shop import AFTER, BEFORE, INDEX, Shop
from .machines import SLOTS, TABU, choose_machine
from .schedule import Schedule, best_of, insert, job_reach, keep_as_best, schedule_of

_FLEXIBLE_TENURES = (4, 8)  # as changes of machine do part of the escaping
_MACHINE_TENURE = 10  # moves, at most, for which an operation may not return to a machine
_FARTHEST = 100  # operations that one move passes, or a long queue would take quadratic time
_WORK_A_CALL = 3_000_000  # operations times moves, between looks at the deadline
_STRIDE = 500  # moves, at most, between looks at the gain
_TENURE = 2  # moves, at least, besides the ratio of jobs to their operations. Chance may triple it

# u goes just past v in a direction; the estimate; and how many moves have had that estimate.
Choice = tuple[int, int, int, int, int]


def tabu_search(
    shop: Shop, order: Array, moves: int, patience: int, seed: int, deadline: Deadline
) -> tuple[Shop, Array]:
    """The best machines and start times within ``moves`` moves from this order.

    :param patience: So many moves without a gain end it sooner.
    """
    rng = stream(seed)
    shop = shop.choosing(shop.chosen)
    schedule = schedule_of(shop, order)
    tabu = np.zeros((len(shop.options), SLOTS), np.int32)
    tenure = _TENURE + min(len(order) // shop.steps**2, _FARTHEST)
    tenures = tenure, 3 * tenure
    if len(shop.options) > len(order):
        tenures = _FLEXIBLE_TENURES
    work = len(order) + min(_FARTHEST, shop.longest_queue) ** 2
    batch = 1 + min(_STRIDE, patience, _WORK_A_CALL // work)
    gained = 0
    for done in deadline.during(range(0, moves + 1, batch)):
        least = schedule.best[-1]
        if not _search(shop, schedule, tabu, *tenures, done, min(moves + 1, done + batch), rng):
            break
        if schedule.best[-1] < least:
            gained = done
        if done - gained >= patience:
            break
    return best_of(shop, schedule)


@kernel
def _search(
    shop: Shop,
    s: Schedule,
    tabu: Array,
    shortest: int,
    longest: int,
    first: int,
    stop: int,
    rng: Array,
) -> bool:
    """Make moves ``first`` to ``stop``. False if there is none to make."""
    null = len(s.order)
    low = 0
    high = null - 1
    for move in range(first, stop):
        _measure(shop, s, BEFORE, low)
        _measure(shop, s, AFTER, high)
        length = _critical_path(shop, s, rng)
        if s.reach[BEFORE, s.path[0]] < s.best[null]:
            keep_as_best(shop, s, s.reach[BEFORE, s.path[0]])
        u, v, way, estimate, _ = _choose(shop, s, tabu, length, move, rng)
        option = -1
        a = b = null
        if len(shop.options) > null:
            option, a, b = choose_machine(shop, s, tabu, length, move, estimate, rng)
        if option >= 0:
            u = shop.options[option].operation
            until = move + 2 + below(rng, _MACHINE_TENURE)
            tabu[shop.chosen[u], shop.slot[u] & (SLOTS - 1)] = until
        elif u == null:
            return False
        else:
            until = move + shortest + below(rng, longest - shortest)
            _forbid_return(shop, s, tabu, u, v, way, until)
            option = i64(shop.chosen[u])
            beyond = i64(s.machine[way, v])
            a, b = (v, beyond) if way == AFTER else (beyond, v)
        low, high = insert(shop, s, option, a, b)
    return True


@inline
def _measure(shop: Shop, s: Schedule, way: int, start: int) -> None:
    reach = s.reach[way]
    job = shop.job[way]
    machine = s.machine[way]
    floor = shop.floor[way]
    for i in range(start, -1 if way else len(s.order), 1 - 2 * way):
        o = s.order[INDEX(i)]
        ready = max(reach[job[o]], reach[machine[o]])
        reach[o] = (ready if way else max(ready, floor[o])) + shop.time[o]


@inline
def _critical_path(shop: Shop, s: Schedule, rng: Array) -> int:
    """Write a random critical path, from its last operation back. Returns its length."""
    reach = s.reach[BEFORE]
    jobs = len(shop.firsts) - 1
    makespan = 0
    for job in range(jobs):
        makespan = max(makespan, reach[INDEX(shop.firsts[job + 1] - 1)])
    ties = 0
    for job in range(jobs):
        s.held[INDEX(ties)] = shop.firsts[job + 1] - 1
        ties += reach[INDEX(shop.firsts[job + 1] - 1)] == makespan
    o = s.held[below(rng, ties)]
    coins = below(rng, 2**52)
    length = 0
    while o != len(s.order):
        s.path[INDEX(length)] = o
        length += 1
        a = shop.job[BEFORE, o]
        b = s.machine[BEFORE, o]
        if shop.floor[BEFORE, o] > max(reach[a], reach[b]):
            break  # it waits for its release
        by_job = reach[a] + (coins >> (length & 31) & 1) > reach[b]
        o = INDEX(b ^ (a ^ b) * by_job)
    return length


@inline
def _choose(shop: Shop, s: Schedule, tabu: Array, length: int, move: int, rng: Array) -> Choice:
    """The best move that is not tabu or would beat the best schedule; failing that, any."""
    null = len(s.order)
    path = s.path
    choice = (null, null, 0, 2**62, 0)
    released = shop.floor[BEFORE, path[length - 1]] > 0  # so another may start sooner
    late = 0
    while late < length:
        early = late  # the block is path[late..early]
        while (
            early + 1 < length and s.machine[BEFORE, path[INDEX(early)]] == path[INDEX(early + 1)]
        ):
            early += 1
        # A new first operation of the path cannot gain, nor can a new last one.
        inside = min(early - late - 1, _FARTHEST)
        at_end = inside if late else 0
        at_start = inside if early < length - 1 or released else 0
        across = 0 < early - late <= _FARTHEST and (late > 0 or early < length - 1 or released)
        for k in range(at_end + at_start + across):
            i = early - 1 - (k - at_end) if at_end <= k < at_end + at_start else late
            j = late + 1 + k if k < at_end else early
            later = i64(path[INDEX(i)])
            earlier = i64(path[INDEX(j)])
            choice = _better(shop, s, tabu, earlier, later, AFTER, move, choice, rng)
            if j > i + 1:
                choice = _better(shop, s, tabu, later, earlier, BEFORE, move, choice, rng)
        late = early + 1
    return choice


@inline
def _better(
    shop: Shop,
    s: Schedule,
    tabu: Array,
    u: int,
    v: int,
    way: int,
    move: int,
    rival: Choice,
    rng: Array,
) -> Choice:
    """Taking u past v, or the ``rival``, by the longest path through the moved operations."""
    back = 1 - way
    least = rival[3]
    ready = job_reach(shop, s, back, u)
    rest = max(s.reach[way, s.machine[way, v]], job_reach(shop, s, way, u)) + shop.time[u]
    at = s.reach[back, s.machine[back, u]]
    passed = s.reach[back, v] - s.reach[back, u]
    soonest = max(at, job_reach(shop, s, back, s.machine[way, u])) + passed
    if (max(soonest, ready) + rest > least) | _may_close_cycle(shop, s, u, v, way):
        return rival
    o = INDEX(u)
    until = 0
    estimate = 0
    while o != v:
        o = s.machine[way, o]
        at = max(at, job_reach(shop, s, back, o)) + shop.time[o]
        estimate = max(estimate, at + job_reach(shop, s, way, o))
        first, second = (o, INDEX(u)) if way == AFTER else (INDEX(u), o)
        until = max(until, tabu[shop.chosen[first], shop.slot[second] & (SLOTS - 1)])
    estimate = max(estimate, max(at, ready) + rest)
    if (until > move) & (estimate >= s.best[len(s.order)]):
        estimate = TABU
    if estimate > least:
        return rival
    ties = 1 if estimate < least else rival[4] + 1
    if ties > 1 and below(rng, ties):
        return rival[0], rival[1], rival[2], least, ties
    return u, v, way, estimate, ties


@inline
def _may_close_cycle(shop: Shop, s: Schedule, u: int, v: int, way: int) -> bool:
    """Whether there may be a path from u's job on to v."""
    onward = shop.job[way, u]
    reaches = (onward == v) | (s.reach[way, v] + shop.time[onward] <= s.reach[way, onward])
    return bool((onward != len(s.order)) & reaches)


@inline
def _forbid_return(
    shop: Shop, s: Schedule, tabu: Array, u: int, v: int, way: int, until: int
) -> None:
    o = u
    while o != v:
        o = s.machine[way, o]
        first, second = (u, o) if way == AFTER else (o, u)
        tabu[shop.chosen[first], shop.slot[second] & (SLOTS - 1)] = until
