"""Threads, growth with size, time limits, stopping by itself, and checkpoints."""

import multiprocessing
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from common import main, peak_megabytes, shuffled, verdict

import deaco_deap as deaco
from deaco_deap.running.checkpoint import Checkpoint


def scattered(cities: int) -> deaco.TSP:
    return deaco.TSP.from_coordinates(np.random.default_rng(1).random((cities, 2)) * 1e6)


def timed(problem: Any, **settings: Any) -> tuple[float, deaco.Result]:
    deaco.solve(scattered(20), generations=2)
    started = time.perf_counter()
    result = deaco.solve(problem, seed=1, progress=False, **settings)
    return time.perf_counter() - started, result


def _alone(_: int) -> float:
    return timed(shuffled("pcb3038", 1)[0], generations=40, workers=1)[0]


def threads() -> None:
    """pcb3038, 40 generations, median of five alternating rounds"""
    ratios, same = [], True
    for _ in range(5):
        one, two = (timed(shuffled("pcb3038", 1)[0], generations=40, workers=n) for n in (1, 2))
        ratios.append(one[0] / two[0])
        same &= one[1].solution == two[1].solution
    ratio = statistics.median(ratios)
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        pool.map(_alone, range(2), chunksize=1)
        apart, together = pool.map(_alone, [0]), pool.map(_alone, range(2), chunksize=1)
    print(f"two separate processes do {2 * apart[0] / max(together):.2f} times the work of one")
    verdict(
        f"two workers at least 1.8 times as fast ({ratio:.2f}), same tour", ratio >= 1.8 and same
    )


def _measure(cities: int) -> tuple[float, float]:
    log = timed(scattered(cities), generations=11, teams=8, workers=1)[1].logbook
    return (log[-1]["time"] - log[0]["time"]) / 10, peak_megabytes()


def growth() -> None:
    """10,000 against 100,000 random cities, 8 teams, generations 2 to 11, a process each"""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        small, large = pool.map(_measure, (10_000, 100_000), chunksize=1)
    print(
        "{:.3f} s a generation and {:.0f} MB, against {:.3f} s and {:.0f} MB".format(*small, *large)
    )
    slower, larger = large[0] / small[0], large[1] / small[1]
    verdict(f"at most 15-fold (time {slower:.1f}, memory {larger:.1f})", max(slower, larger) <= 15)


def limits() -> None:
    """seconds taken under a time limit, and without any, on random cities"""
    within = True
    for cities in (100, 5000, 100_000, 1_000_000):
        taken = {limit: timed(scattered(cities), time_limit=limit)[0] for limit in (0.01, 0.5, 3)}
        print(
            f"{cities:>9,}: "
            + ", ".join(f"{spent:.2f} for {limit}" for limit, spent in taken.items())
        )
        within &= all(spent <= 1.05 * limit + 0.3 for limit, spent in taken.items())
    verdict("within 5% and 0.3 s", within)
    few, many = (timed(scattered(cities), workers=1)[0] for cities in (100, 5000))
    verdict(
        f"stops by itself in 1 s at 100 ({few:.2f}), 60 s at 5,000 ({many:.1f})",
        few < 1 and many < 60,
    )


def checkpoints() -> None:
    """the share of a 10 s run on pcb3038 that is spent saving"""
    save, spent = Checkpoint.save, []

    def timed_save(*arguments: Any) -> None:
        started = time.perf_counter()
        save(*arguments)
        spent.append(time.perf_counter() - started)

    Checkpoint.save = timed_save
    with tempfile.TemporaryDirectory() as folder:
        total = timed(
            shuffled("pcb3038", 1)[0], time_limit=10, workers=1, checkpoint=Path(folder, "run")
        )[0]
    Checkpoint.save = save
    verdict(f"under 3% ({100 * sum(spent) / total:.1f}%)", sum(spent) < 0.03 * total)


if __name__ == "__main__":
    main(__doc__, threads, growth, limits, checkpoints)
