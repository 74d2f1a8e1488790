"""The schedule that local search changes, and its one kind of move.

Invariant: ``order`` is a topological order of the operations. ``reach[BEFORE, o]`` is the longest
path from the start through ``o``, and ``reach[AFTER, o]`` that from ``o`` to the end. Code with a
``way`` works in either direction of time.
"""

from typing import NamedTuple

import numpy as np

from ....compiler.kernels import i64, inline
from ....core.checks import Array
from ..shop import AFTER, BEFORE, INDEX, Shop


class Schedule(NamedTuple):
    machine: Array  # 2 rows: the operation before and after on the machine
    reach: Array
    order: Array
    place: Array  # in `order`
    path: Array  # critical operations
    held: Array  # scratch for operations,
    marks: Array  # and for flags, which are all 0 between uses
    best: Array  # the best schedule's end times, and last its makespan
    best_chosen: Array
    some: Array  # an operation on each machine, or the null one


def schedule_of(shop: Shop, order: Array) -> Schedule:
    """With each machine's operations in this order, which must keep that of each job."""
    null = len(order)
    busy = order[shop.time[order] > 0]  # an operation of no length is in no machine's line
    line = busy[np.argsort(shop.machine[busy], kind="stable")]
    same = shop.machine[line[:-1]] == shop.machine[line[1:]]
    earlier = line[:-1][same]
    later = line[1:][same]
    machine = np.full((2, null + 1), null, INDEX)
    machine[AFTER, earlier] = later
    machine[BEFORE, later] = earlier
    some = np.full(shop.machines, null, INDEX)
    some[shop.machine[busy]] = busy
    return Schedule(
        machine=machine,
        reach=np.zeros((2, null + 1), np.int64),
        order=order.astype(INDEX),
        place=np.argsort(order).astype(INDEX),
        path=np.zeros(null + 1, INDEX),
        held=np.zeros(null + 1, INDEX),
        marks=np.zeros(null + 1, np.uint8),
        best=np.full(null + 1, 2**62),
        best_chosen=shop.chosen.copy(),
        some=some,
    )


def best_of(shop: Shop, s: Schedule) -> tuple[Shop, Array]:
    """The best schedule's machines, and its end times less the durations."""
    shop = shop.choosing(s.best_chosen)
    return shop, (s.best - shop.time)[:-1]


@inline
def keep_as_best(shop: Shop, s: Schedule, makespan: int) -> None:
    for o in range(len(s.order)):
        s.best[o] = s.reach[BEFORE, o]
        s.best_chosen[o] = shop.chosen[o]
    s.best[len(s.order)] = makespan


@inline
def job_reach(shop: Shop, s: Schedule, way: int, o: int) -> int:
    """The longest path up to ``o`` that does not come by its machine."""
    return int(max(shop.floor[way, o], s.reach[way, shop.job[way, o]]))


@inline
def insert(shop: Shop, s: Schedule, at: int, a: int, b: int) -> tuple[int, int]:
    """Put an operation between ``a`` and ``b`` by the option ``at``, which must close no cycle.

    Returns the first place in the order from which paths change, and the last.
    """
    null = len(s.order)
    option = shop.options[at]
    u = INDEX(option.operation)
    behind = s.machine[BEFORE, u]
    ahead = s.machine[AFTER, u]
    s.machine[AFTER, behind] = ahead
    s.machine[BEFORE, ahead] = behind
    s.machine[AFTER, a] = u
    s.machine[BEFORE, u] = a
    s.machine[AFTER, u] = b
    s.machine[BEFORE, b] = u
    s.some[shop.machine[u]] = behind if behind != null else ahead
    s.some[option.machine] = u
    shop.chosen[u] = at
    shop.machine[u] = option.machine
    shop.slot[u] = option.slot
    shop.time[u] = option.time
    old = new = i64(s.place[u])
    if a != null:
        new = max(new, i64(s.place[a]))
    if b != null:
        new = min(new, i64(s.place[b]))
    _reorder(shop, s, old, new)
    return min(old, new), max(old, new)


@inline
def _reorder(shop: Shop, s: Schedule, old: int, new: int) -> None:
    """Take an operation to a new place in the order, with all on the way that depends on it."""
    back = BEFORE if new > old else AFTER
    step = 1 if new > old else -1
    job = shop.job[back]
    machine = s.machine[back]
    s.held[0] = s.order[old]
    s.marks[s.held[0]] = 1
    count = 1
    write = old
    for i in range(old + step, new + step, step):
        o = s.order[INDEX(i)]
        depends = s.marks[job[o]] | s.marks[machine[o]]
        # It is written to both lists and counted in one, as a branch would be mispredicted.
        s.marks[o] = depends
        s.held[INDEX(count)] = o
        s.order[INDEX(write)] = o
        s.place[o] = write
        count += i64(depends)
        write += step * (1 - i64(depends))
    for o in s.held[:count]:
        s.order[INDEX(write)] = o
        s.place[o] = write
        s.marks[o] = 0
        write += step
