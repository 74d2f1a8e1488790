"""When threads, processes and Dask pay."""

import multiprocessing
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from common import load, main, verdict
from distributed import Client, LocalCluster

import deaco_deap as deaco


def cluster(workers: int) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


def study() -> None:
    """40 runs of the paper preset on kroA100, warm workers, median of five alternating rounds"""
    problem, budget = load("kroA100"), deaco.Budget(generations=200)

    def timed(client: Client, seeds: int = 40) -> tuple[float, Any]:
        started = time.perf_counter()
        results = deaco.compare(problem, ["paper"], seeds, budget, client=client)
        return time.perf_counter() - started, results.costs("kroA100")

    with cluster(1) as small, cluster(2) as large, Client(small) as one, Client(large) as two:
        timed(one, 4), timed(two, 4)
        rounds = [(timed(one), timed(two)) for _ in range(5)]
    print(", ".join(f"{a[0]:.1f} s against {b[0]:.1f}" for a, b in rounds))
    ratio, same = np.median([a[0] / b[0] for a, b in rounds]), all(a[1] == b[1] for a, b in rounds)
    verdict(f"at least 1.7 times as fast ({ratio:.2f}), same costs", ratio >= 1.7 and same)


class Busy(deaco.Problem):
    """A problem in plain Python whose ants take a chosen number of steps."""

    shape = (10, 10)

    def __init__(self, steps: int) -> None:
        self.steps = steps

    def build(self, pheromone: Any, rng: Any, alpha: float, beta: float) -> int:
        return (sum(i * i for i in range(self.steps)) + int(rng.integers(10))) % 10

    def cost(self, solution: int) -> float:
        return 1.0 + solution

    def marks(self, solution: int) -> tuple[Any, Any]:
        return [0], [solution]


def maps() -> None:
    """speed-up over plain map with two workers, paper preset, best of three rounds"""
    points = np.random.default_rng(0).random((400, 2))
    cases = {f"TSP, {n} cities": deaco.TSP.from_coordinates(points[:n]) for n in (50, 400)}
    cases |= {f"plain Python, {steps:,} steps": Busy(steps) for steps in (5_000, 150_000)}
    with (
        multiprocessing.Pool(2) as pool,
        ThreadPoolExecutor(2) as threads,
        cluster(2) as running,
        Client(running) as client,
    ):
        kinds = {
            "map": map,
            "threads": threads.map,
            "processes": pool.map,
            "Dask": deaco.dask_map(client),
        }
        for name, problem in cases.items():
            seconds, toolbox = {}, deaco.make_toolbox(problem, "paper")
            for kind, function in [*kinds.items()] * 3:
                toolbox.register("map", function)
                population, _ = deaco.eaDEACO(toolbox.population(), toolbox, 2, seed=1)
                started = time.perf_counter()
                deaco.eaDEACO(population, toolbox, 4, seed=1)
                seconds[kind] = min(seconds.get(kind, np.inf), time.perf_counter() - started)
            ratios = ", ".join(
                f"{kind} {seconds['map'] / seconds[kind]:.2f}" for kind in list(kinds)[1:]
            )
            print(f"{name}: {1000 * seconds['map'] / 40:.2f} ms a team; {ratios}", flush=True)


if __name__ == "__main__":
    main(__doc__, study, maps)
