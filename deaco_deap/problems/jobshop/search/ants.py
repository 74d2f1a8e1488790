"""Ants that build active schedules by the rule of Giffler and Thompson (1960)."""

import numpy as np

from ....compiler.kernels import inline, kernel, power, pseudo_random, stream
from ....core.checks import Array
from ....search import Task
from ..shop import BEFORE, Shop

LEAST_BETA = 3.0  # so that a new team starts on quick machines


def build_schedule(shop: Shop, task: Task) -> tuple[Shop, Array]:
    """One ant's machines and start times. Past the deadline it no longer reads pheromone."""
    size = len(shop.machine)
    jobs = len(shop.firsts) - 1
    pheromone = task.matrix
    if len(shop.options) > size:
        trail = pheromone[np.arange(len(shop.options)), shop.options["slot"]]
        shop = shop.choosing(drawn_options(shop, trail, task, max(task.beta, LEAST_BETA)))
    rng = stream(task.seed)
    starts = np.full(size + 1, -1)
    starts[size] = 0  # the null operation counts as placed
    scratch = (np.zeros((3, jobs), np.int64), np.zeros(shop.machines, np.int64), np.zeros(jobs))
    batch = 1 + 10**7 // pheromone.shape[1] ** 2
    for done in range(0, size, batch):
        rule = 0.0 if task.deadline.expired() else task.alpha, task.beta, task.q0
        _place(shop, pheromone, *rule, min(batch, size - done), starts, *scratch, rng)
    return shop, starts[:size]


def drawn_options(shop: Shop, trail: Array, task: Task, beta: float) -> Array:
    """Draw each operation's machine by equation 1. Its visibility is its speed.

    :param trail: The pheromone of each option.
    """
    options = shop.options
    rng = np.random.default_rng(task.seed)
    keys = task.alpha * np.log(trail.astype(float) + 1e-300) - beta * np.log(options["time"] + 1e-9)
    noise = rng.gumbel(size=len(keys))
    noise[(rng.random(len(shop.machine)) < task.q0)[options["operation"]]] *= 1e-9  # for ties only
    drawn: Array = np.lexsort((-keys - noise, options["operation"]))[shop.offers[:-1]]
    return drawn


@kernel
def _place(
    shop: Shop,
    pheromone: Array,
    alpha: float,
    beta: float,
    q0: float,
    count: int,
    starts: Array,
    jobs: Array,
    machine_free: Array,
    running: Array,
    rng: Array,
) -> None:
    """Place ``count`` more operations, each drawn from those that compete with the next to end."""
    step, job_free, rivals = jobs[0], jobs[1], jobs[2]
    for _ in range(count):
        first, soonest, owner = -1, 0, 0
        for job in range(len(step)):
            o = shop.firsts[job] + step[job]
            if o < shop.firsts[job + 1]:
                end = max(job_free[job], machine_free[shop.machine[o]]) + shop.time[o]
                end = end if shop.time[o] else 0
                if first < 0 or end < soonest:
                    first, soonest, owner = o, end, job
        if not soonest:  # an operation of no length needs no machine, so it has no rivals
            starts[first] = job_free[owner]
            job_free[owner] = max(job_free[owner], shop.floor[BEFORE, first + 1])
            step[owner] += 1
            continue
        machine, found, most = shop.machine[first], 0, 1
        for job in range(len(step)):
            o = shop.firsts[job] + step[job]
            ready = o < shop.firsts[job + 1] and shop.machine[o] == machine
            if ready and job_free[job] < soonest:
                rivals[found], found, most = job, found + 1, max(most, shop.remaining[o])
        total = 0.0
        for i in range(found):
            o = shop.firsts[rivals[i]] + step[rivals[i]]
            claim = _claim(shop, pheromone, starts, o) if alpha and found > 1 else 1.0
            total += power(claim, alpha) * power(shop.remaining[o] / most, beta) + 1e-300
            running[i] = total
        job = rivals[pseudo_random(rng, running, found, q0)]
        o = shop.firsts[job] + step[job]
        starts[o] = max(job_free[job], machine_free[machine])
        machine_free[machine] = starts[o] + shop.time[o]
        job_free[job] = max(machine_free[machine], shop.floor[BEFORE, o + 1])
        step[job] += 1


@inline
def _claim(shop: Shop, pheromone: Array, starts: Array, o: int) -> float:
    """How surely ``o`` goes next: its least share of the pheromone against any unplaced rival."""
    least = 1.0
    for option in shop.members[shop.queues[shop.machine[o]] : shop.queues[shop.machine[o] + 1]]:
        other = shop.options[option].operation
        if starts[other] < 0 and other != o and shop.time[other] and shop.chosen[other] == option:
            ahead = pheromone[shop.chosen[o], shop.slot[other]]
            behind = pheromone[option, shop.slot[o]]
            least = min(least, ahead / (ahead + behind + 1e-300))
    return least
