"""Job shops beside CP-SAT: 10 s, one core, 3 seeds. The manual says which were tuned on."""

import os
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import shop_instances as instances
from common import gap, main, paired, peak_megabytes, verdict
from shop_peer import cp_sat

import deaco_deap as deaco

SECONDS, SEEDS = 10, (1, 2, 3)
SEVEN = ["ft10", "la21", "la29", "la40", "abz7", "ta01", "ta11"]
LARGER = ["ta12", "ta17", "ta22", "ta27", "ta32", "ta37", "ta42", "ta47"]
FLEXIBLE = ["mk01", "mk02", "mk04", "mk06", "mk07", "mk10"]
DATED = ["ft10", "la16", "abz5", "la21", "15x10-1", "15x10-2", "la29", "20x10-1", "20x10-2"]
RULED = ["ft10", "la21", "la29", "ta01", "mk04", "mk07"]
WORKERS = (4, 8)  # of CP-SAT, which share the core. Its authors advise 8

Maker = Callable[[str], dict[str, Any]]


def ours(shop: dict[str, Any], seed: int) -> float:
    problem = instances.problem_of(shop)
    return deaco.solve(problem, time_limit=SECONDS, seed=seed, workers=1, progress=False).cost


def means(names: list[str], make: Maker) -> Any:
    return np.array([np.mean([ours(make(name), seed) for seed in SEEDS]) for name in names])


def peer(names: list[str], make: Maker, seconds: float = SECONDS, workers: Any = WORKERS) -> Any:
    """On each shop, the best of one run with each number of workers."""
    return np.array([min(cp_sat(make(name), 1, n, seconds) for n in workers) for name in names])


def show(title: str, names: list[str], values: Any) -> float:
    details = "  ".join(f"{name} {value:.2f}" for name, value in zip(names, values, strict=True))
    print(f"{title:<8} mean {np.mean(values):.3f}, median {np.median(values):.3f}   {details}")
    return float(np.mean(values))


def makespans(names: list[str], most: float) -> None:
    best = np.array(list(map(instances.best_known, names)))
    we = gap(means(names, instances.plain), best)
    verdict(f"at most {most}%", show("deaco", names, we) <= most)
    show("CP-SAT", names, gap(peer(names, instances.plain), best))


def seven() -> None:
    """gaps in percent"""
    makespans(SEVEN, 0.15)


def larger() -> None:
    """20 x 15 to 30 x 20; gaps in percent"""
    makespans(LARGER, 1.4)


def flexible() -> None:
    """gaps in percent"""
    makespans(FLEXIBLE, 0.7)


def ratio(names: list[str], make: Maker, **limits: Any) -> float:
    """Of our cost to CP-SAT's, on the shops where that finds a schedule."""
    we = means(names, make)
    show("deaco", names, we)
    they = peer(names, make, **limits)
    show("CP-SAT", names, they)
    solved = np.isfinite(they)
    ratios = we[solved] / they[solved]
    print(f"  two-sided Wilcoxon test: p = {paired(np.log(ratios), 0):.3f}")
    return show("ratio", np.array(names)[solved].tolist(), ratios)


def tardiness() -> None:
    """weighted; CP-SAT has 60 s"""
    found = ratio(DATED, instances.with_due_dates, seconds=60, workers=[8])
    verdict("at least 3% below CP-SAT", found <= 0.97)


def setups() -> None:
    """makespans"""
    verdict("ahead of PyJobShop", ratio(RULED, instances.with_setups) < 1)


def downtime() -> None:
    """makespans, if operations may not pause and if they may"""
    for pause in (False, True):
        found = ratio(RULED, partial(instances.with_downtime, pause=pause))
        verdict(f"ahead of PyJobShop with pause={pause}", found < 1)


def queue() -> None:
    """two machines, a limit of 1 s; run it alone for its memory"""
    durations = np.random.default_rng(1).integers(1, 100, (5000, 2)).tolist()
    jobs = [[{"a": a}, {"b": b}] for a, b in durations]
    rules = {"objective": "tardiness", "due": range(0, 200_000, 40), "setups": 5}
    for keywords in ({}, rules):
        problem = deaco.JobShop.from_operations(jobs, **keywords)
        deaco.solve(problem, time_limit=0.01, workers=1, progress=False)
        started = time.perf_counter()
        deaco.solve(problem, time_limit=1, seed=1, workers=1, progress=False)
        seconds = time.perf_counter() - started
        print(f"10,000 operations, {', '.join(keywords) or 'plain'}: ", end="")
        print(f"{seconds:.2f} s, {peak_megabytes():.0f} MB")
        verdict("within a quarter of the limit", seconds <= 1.25)


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    main(__doc__, queue, seven, larger, flexible, tardiness, setups, downtime)
