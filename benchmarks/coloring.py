"""Graphs beside gcol: 10 s, one core, 3 seeds."""

import os
import random
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from common import load, main, paired, peak_megabytes, verdict
from scipy.spatial.distance import cdist

import deaco_deap as deaco

SECONDS, SEEDS = 10, (1, 2, 3)
GRAPHS = ["queen8_8", "queen9_9", "le450_5a", "le450_15a", "le450_15c"]
GRAPHS += ["DSJC125.5", "DSJC250.5", "DSJC500.1", "flat300_28_0", "school1"]
UNSEEN = ["DSJC500.5", "random-200-0.5", "random-400-0.2", "random-250-0.8", "hidden-400-0.25"]
UNSEEN += ["distant-300-0.2"]

Solver = Callable[[Any, int], float]


def instance(name: str) -> Any:
    """A public graph, or one generated from a name such as ``random-300-0.5``."""
    if "-" not in name:
        return load(name)
    kind, size, density = name.split("-")
    rng = np.random.default_rng(count := int(size))
    joined = rng.random((count, count)) < float(density)
    if kind == "hidden":  # some colouring has 20 colours
        classes = rng.integers(20, size=count)
        joined &= classes[:, None] != classes
    elif kind == "distant":  # points of a square that are far apart
        points = rng.random((count, 2))
        joined = cdist(points, points) > float(density)
    return deaco.GraphColoring(count, np.argwhere(np.triu(joined, 1)))


def ours(problem: Any, seed: int) -> float:
    return deaco.solve(problem, time_limit=SECONDS, seed=seed, workers=1, progress=False).cost


def costs(names: list[str], solver: Solver, seeds: tuple[int, ...] = SEEDS) -> dict[str, float]:
    return {
        name: float(np.mean([solver(instance(name), seed) for seed in seeds])) for name in names
    }


def gcol(problem: Any, seed: int, method: int) -> float:
    """It has no time limit, so a short run finds the iterations that take about as long."""
    import gcol
    import networkx

    graph = networkx.empty_graph(problem.labels)
    graph.add_edges_from(np.array(problem.labels)[problem.edges].tolist())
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


def _beside_gcol(names: list[str]) -> float:
    we = colours("deaco", costs(names, ours))
    methods = [costs(names, partial(gcol, method=method), SEEDS[:1]) for method in (2, 3, 4, 5)]
    they = colours("gcol", {name: min(found[name] for found in methods) for name in names})
    print(f"  two-sided Wilcoxon test: p = {paired([*we.values()], [*they.values()]):.2g}")
    verdict("no more than gcol on any", all(we[name] <= they[name] for name in names))
    return sum(we.values())


def tuned_on() -> None:
    """mean colours; for gcol, the best of its four searches on each graph, with one seed each"""
    verdict("at most 156 in all", _beside_gcol(GRAPHS) <= 156)


def unseen() -> None:
    """the same on graphs that were not tuned on"""
    _beside_gcol(UNSEEN)


def _sparse(size: int) -> deaco.GraphColoring:
    edges = np.random.default_rng(1).integers(size, size=(5 * size, 2))
    return deaco.GraphColoring(size, edges[edges[:, 0] != edges[:, 1]])


def first_colouring() -> None:
    """limits that end while a million vertices get their first colouring"""
    deaco.solve(load("myciel5"), generations=2)
    for limit in (0.01, 0.5, 1, 1.5, 2, 3):
        problem, started = _sparse(1_000_000), time.perf_counter()
        result = deaco.solve(problem, time_limit=limit, seed=1, workers=1, progress=False)
        print(f"{limit} s: {result.cost} colours after {time.perf_counter() - started:.2f} s")


def large_graphs() -> None:
    """random graphs with five edges a vertex, 20 s, 1 seed; run it alone for its memory"""
    deaco.solve(load("myciel5"), generations=2)
    for size in (200_000, 1_000_000):
        result = deaco.solve(_sparse(size), time_limit=20, seed=1, workers=1, progress=False)
        gigabytes = peak_megabytes() / 1024
        print(f"{size:,}: {result.cost} colours in {result.runtime:.1f} s, {gigabytes:.2f} GB")
        if size == 200_000:
            verdict("5 colours, within 1 GB", result.cost <= 5 and gigabytes <= 1)


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    main(__doc__, large_graphs, first_colouring, tuned_on, unseen)
