"""Shops and graphs beside CP-SAT and gcol: 10 s, one core, 3 seeds."""

import os
import random
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import ablation
import numpy as np
from common import gap, load, main, peak_megabytes, show, verdict

import deaco_deap as deaco

SECONDS, SEEDS = 10, (1, 2, 3)
FLEXIBLE = ["mk01", "mk02", "mk04", "mk06", "mk07", "mk10"]
SHOPS = ["ft10", "la21", "la29", "la40", "abz7", "ta01", "ta11"]
GRAPHS = ["queen8_8", "queen9_9", "le450_5a", "le450_15a", "le450_15c"]
GRAPHS += ["DSJC125.5", "DSJC250.5", "DSJC500.1", "flat300_28_0", "school1"]

Solver = Callable[[Any, int], float]
without_de = partial(ablation.run, variant="no DE", seconds=SECONDS)


def ours(problem: Any, seed: int) -> float:
    return deaco.solve(problem, time_limit=SECONDS, seed=seed, workers=1, progress=False).cost


def costs(names: list[str], solver: Solver, seeds: tuple[int, ...] = SEEDS) -> dict[str, float]:
    return {name: float(np.mean([solver(load(name), seed) for seed in seeds])) for name in names}


def gaps(title: str, found: dict[str, float]) -> float:
    return show(title, {name: gap(cost, load(name).best_known) for name, cost in found.items()})


def cp_sat(problem: Any, seed: int, workers: int) -> float:
    import pyjobshop

    shop, model = problem._shop, pyjobshop.Model()
    machines, tasks = [model.add_machine() for _ in shop.members], []
    for first, last in zip(shop.firsts[:-1], shop.firsts[1:], strict=True):
        job = model.add_job()
        tasks += [model.add_task(job) for _ in range(first, last)]
        for o in range(first + 1, last):
            model.add_end_before_start(tasks[o - 1], tasks[o])
    for operation, machine, _, duration in shop.options.tolist():
        model.add_mode(tasks[operation], machines[machine], duration)
    return model.solve(
        time_limit=SECONDS, display=False, num_workers=workers, random_seed=seed
    ).objective


def shops(names: list[str], most: float) -> None:
    mean = gaps("deaco", costs(names, ours))
    trials = {n: costs(names, partial(cp_sat, workers=n), SEEDS[:1]) for n in (1, 4, 8)}
    workers = min(trials, key=lambda n: gaps(f"CP-SAT, {n} workers, 1 seed", trials[n]))
    rest = costs(names, partial(cp_sat, workers=workers), SEEDS[1:])
    means = {n: (trials[workers][n] + (len(SEEDS) - 1) * rest[n]) / len(SEEDS) for n in names}
    peer = gaps(f"CP-SAT, {workers} workers", means)
    verdict(
        f"at most {most}%, and ahead of CP-SAT (ratio {mean / peer:.2f})", mean <= min(most, peer)
    )
    gaps("no DE", costs(names, without_de))


def flexible() -> None:
    """gaps in percent; CP-SAT's workers share the one core, and the best number of them counts"""
    shops(FLEXIBLE, 0.7)


def jobshop() -> None:
    """gaps in percent; CP-SAT's workers share the one core, and the best number of them counts"""
    shops(SHOPS, 0.15)


def gcol(problem: Any, seed: int, method: int) -> float:
    """It has no time limit, so a short run finds the iterations that take about as long."""
    import gcol
    import networkx

    graph = networkx.empty_graph(problem.labels)
    graph.add_edges_from((problem.edges + 1).tolist())
    random.seed(seed)
    seconds = []
    for iterations in (0, 2000):
        started = time.perf_counter()
        gcol.node_coloring(graph, opt_alg=method, it_limit=iterations)
        seconds.append(time.perf_counter() - started)
    iterations = int(2000 * SECONDS / max(seconds[1] - seconds[0], 0.02))
    return problem.cost(gcol.node_coloring(graph, opt_alg=method, it_limit=iterations))


def colours(title: str, counts: dict[str, float]) -> dict[str, float]:
    details = "  ".join(f"{name} {count:.1f}" for name, count in counts.items())
    print(f"{title:<24} in all {sum(counts.values()):.1f}   {details}", flush=True)
    return counts


def coloring() -> None:
    """mean colours; for gcol, the best of its four searches on each graph, with one seed each"""
    we = colours("deaco", costs(GRAPHS, ours))
    methods = [costs(GRAPHS, partial(gcol, method=method), SEEDS[:1]) for method in (2, 3, 4, 5)]
    they = colours("gcol", {name: min(found[name] for found in methods) for name in GRAPHS})
    verdict("at most 156 in all", sum(we.values()) <= 156)
    verdict("no more than gcol on any", all(we[name] <= they[name] for name in GRAPHS))
    colours("no DE", costs(GRAPHS, without_de))


def large_graphs() -> None:
    """random graphs with five edges a vertex, 20 s, 1 seed; run it alone for its memory"""
    deaco.solve(load("myciel5"), generations=2)
    for size in (200_000, 1_000_000):
        edges = np.random.default_rng(1).integers(size, size=(5 * size, 2))
        problem = deaco.GraphColoring(size, edges[edges[:, 0] != edges[:, 1]])
        result = deaco.solve(problem, time_limit=20, seed=1, workers=1, progress=False)
        gigabytes = peak_megabytes() / 1024
        print(f"{size:,}: {result.cost} colours in {result.runtime:.1f} s, {gigabytes:.2f} GB")
        if size == 200_000:
            verdict("5 colours, within 1 GB", result.cost <= 5 and gigabytes <= 1)


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    main(__doc__, large_graphs, flexible, jobshop, coloring)
