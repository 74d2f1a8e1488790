"""Shops for the benchmarks, as the arguments of ``JobShop.from_operations``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from common import load

import deaco_deap as deaco

Jobs = list[list[dict[int, int]]]

# Jobs, machines and the two seeds (Taillard, 1993), and the best known makespan
# (github.com/ScheduleOpt/benchmarks).
TAILLARD = {
    "ta12": (20, 15, 1894307698, 1474268163, 1367),
    "ta13": (20, 15, 874340513, 509669280, 1342),
    "ta17": (20, 15, 195672285, 1717580117, 1462),
    "ta18": (20, 15, 961965583, 1353003786, 1396),
    "ta22": (20, 20, 5997802, 1872541150, 1600),
    "ta23": (20, 20, 1357503601, 722225039, 1557),
    "ta27": (20, 20, 1032645967, 99711329, 1680),
    "ta28": (20, 20, 229894219, 1158117804, 1603),
    "ta32": (30, 15, 1839268120, 248890888, 1784),
    "ta33": (30, 15, 573875290, 2081512253, 1791),
    "ta37": (30, 15, 1549372605, 596993084, 1771),
    "ta38": (30, 15, 798174738, 151685779, 1673),
    "ta42": (30, 20, 2116959593, 1546338557, 1937),
    "ta43": (30, 20, 796392706, 1230864158, 1846),
    "ta47": (30, 20, 1569394691, 487269855, 1889),
    "ta48": (30, 20, 1460267840, 1631446539, 1937),
}


def _lehmer(seed: int) -> Iterator[float]:
    while True:
        seed = seed * 16807 % (2**31 - 1)
        yield seed / (2**31 - 1)


def taillard(count: int, machines: int, time_seed: int, machine_seed: int) -> Jobs:
    times = _lehmer(time_seed)
    draws = _lehmer(machine_seed)
    jobs = []
    for _ in range(count):
        route = list(range(machines))
        for step in range(machines):
            other = step + int(next(draws) * (machines - step))
            route[step], route[other] = route[other], route[step]
        jobs.append([{machine: 1 + int(next(times) * 99)} for machine in route])
    return jobs


def jobs_of(name: str) -> Jobs:
    """A public instance, or for a name such as 20x10-3 a random one by Taillard's generator."""
    if name in TAILLARD:
        return taillard(*TAILLARD[name][:4])
    if name[0].isdigit():
        count, machines, seed = map(int, name.replace("-", "x").split("x"))
        seeds = np.random.default_rng([count, machines, seed]).integers(1, 2**31 - 1, 2)
        return taillard(count, machines, *seeds.tolist())
    shop = load(name)
    if hasattr(shop, "jobs"):
        return shop._times
    rows = zip(shop.machines.tolist(), shop.durations.tolist(), strict=True)
    return [[{machine: time} for machine, time in zip(*row, strict=True)] for row in rows]


def problem_of(shop: dict[str, Any]) -> deaco.JobShop:
    """In the plain form if it has that, as a file would give it."""
    rules = dict(shop)
    jobs = rules.pop("jobs")
    if any(len(times) > 1 for job in jobs for times in job):
        return deaco.JobShop.from_operations(jobs, **rules)
    pairs = np.array([[next(iter(times.items())) for times in job] for job in jobs])
    return deaco.JobShop(pairs[..., 0], pairs[..., 1], **rules)


def best_known(name: str) -> float:
    return TAILLARD[name][4] if name in TAILLARD else load(name).best_known


def machines_of(jobs: Jobs) -> list[int]:
    return sorted({machine for job in jobs for times in job for machine in times})


def _mean_time(jobs: Jobs) -> int:
    return round(np.mean([time for job in jobs for times in job for time in times.values()]))


def plain(name: str) -> dict[str, Any]:
    return {"jobs": jobs_of(name)}


def with_due_dates(name: str) -> dict[str, Any]:
    """By the rule of Singer and Pinedo (1998)."""
    jobs = jobs_of(name)
    fifth = len(jobs) // 5
    return {
        "jobs": jobs,
        "due": [13 * sum(min(times.values()) for times in job) // 10 for job in jobs],
        "weights": [4] * fifth + [2] * (len(jobs) - 2 * fifth) + [1] * fifth,
        "objective": "tardiness",
    }


def with_setups(name: str) -> dict[str, Any]:
    """Between any two jobs, up to the mean duration of an operation."""
    jobs = jobs_of(name)
    rng = np.random.default_rng(1)
    pairs = [(a, b) for a in range(len(jobs)) for b in range(len(jobs)) if a != b]
    setups = {}
    for machine in machines_of(jobs):
        times = rng.integers(0, _mean_time(jobs) + 1, len(pairs)).tolist()
        setups[machine] = dict(zip(pairs, times, strict=True))
    return {"jobs": jobs, "setups": setups}


def with_downtime(name: str, pause: bool) -> dict[str, Any]:
    """Each machine runs for 4 to 8 mean durations, is down for a half to 2, and so on."""
    jobs = jobs_of(name)
    rng = np.random.default_rng(1)
    mean = _mean_time(jobs)
    downtime = {}
    for machine in machines_of(jobs):
        lengths = rng.integers([4 * mean, mean // 2], [8 * mean, 2 * mean], (len(jobs) // 2, 2))
        downtime[machine] = list(map(tuple, lengths.cumsum().reshape(-1, 2).tolist()))
    return {"jobs": jobs, "downtime": downtime, "pause": pause}
