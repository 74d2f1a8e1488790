"""Graphs beside gcol: 10 s, one core, 3 seeds."""

import os
import random
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import ablation
import numpy as np
from common import load, main, peak_megabytes, verdict

import deaco_deap as deaco

SECONDS, SEEDS = 10, (1, 2, 3)
GRAPHS = ["queen8_8", "queen9_9", "le450_5a", "le450_15a", "le450_15c"]
GRAPHS += ["DSJC125.5", "DSJC250.5", "DSJC500.1", "flat300_28_0", "school1"]

Solver = Callable[[Any, int], float]
without_de = partial(ablation.run, variant="no DE", seconds=SECONDS)


def ours(problem: Any, seed: int) -> float:
    return deaco.solve(problem, time_limit=SECONDS, seed=seed, workers=1, progress=False).cost


def costs(names: list[str], solver: Solver, seeds: tuple[int, ...] = SEEDS) -> dict[str, float]:
    return {name: float(np.mean([solver(load(name), seed) for seed in seeds])) for name in names}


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
    main(__doc__, large_graphs, coloring)
