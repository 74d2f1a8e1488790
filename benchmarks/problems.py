"""Job shop and colouring: 10 s, one core, 3 seeds, a peer and two controls."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

import ablation
import numpy as np
from common import gap, load, main, show, verdict

import deaco_deap as deaco

SECONDS, SEEDS = 10, (1, 2, 3)
SHOPS = ["ft10", "la21", "la29", "la40", "abz7", "ta01", "ta11"]
GRAPHS = ["queen8_8", "queen9_9", "le450_5a", "le450_15a", "le450_15c"]
GRAPHS += ["DSJC125.5", "DSJC250.5", "DSJC500.1", "flat300_28_0", "school1"]

Solver = Callable[[Any, int], float]


def ours(problem: Any, seed: int) -> float:
    return deaco.solve(problem, time_limit=SECONDS, seed=seed, workers=1, progress=False).cost


def with_controls(peer: str, solver: Solver) -> dict[str, Solver]:
    controls = ("no DE", "local search, restarts")
    ablated = {name: partial(ablation.run, variant=name, seconds=SECONDS) for name in controls}
    return {"deaco": ours, peer: solver, **ablated}


def mean_cost(name: str, solver: Solver) -> float:
    return float(np.mean([solver(load(name), seed) for seed in SEEDS]))


def compare_gaps(names: list[str], peer: str, solver: Solver) -> None:
    means = {
        title: show(title, {n: gap(mean_cost(n, method), load(n).best_known) for n in names})
        for title, method in with_controls(peer, solver).items()
    }
    ratio = means["deaco"] / means[peer]
    verdict(f"mean gap at most 1.5% ({ratio:.2f} of {peer}'s)", means["deaco"] <= 1.5)


def cp_sat(problem: Any, seed: int) -> float:
    from ortools.sat.python import cp_model

    model, horizon = cp_model.CpModel(), int(problem.durations.sum())
    makespan, starts, intervals = model.new_int_var(0, horizon, ""), [], {}
    for machines, durations in zip(problem.machines, problem.durations.tolist(), strict=True):
        ready = 0
        for machine, duration in zip(machines, durations, strict=True):
            starts.append(start := model.new_int_var(0, horizon, ""))
            interval = model.new_fixed_size_interval_var(start, duration, "")
            intervals.setdefault(machine, []).append(interval)
            model.add(start >= ready)
            ready = start + duration
        model.add(makespan >= ready)
    for queue in intervals.values():
        model.add_no_overlap(queue)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    options = solver.parameters
    options.max_time_in_seconds, options.num_workers, options.random_seed = SECONDS, 8, seed
    solver.solve(model)
    return problem.cost(np.reshape(list(map(solver.value, starts)), problem.machines.shape))


def dsatur(problem: Any, seed: int) -> float:
    import networkx

    graph = networkx.empty_graph(problem.labels)
    graph.add_edges_from((problem.edges + 1).tolist())
    return problem.cost(networkx.greedy_color(graph, "DSATUR"))


def jobshop() -> None:
    """mean gap in percent; CP-SAT's 8 workers share the one core"""
    compare_gaps(SHOPS, "CP-SAT", cp_sat)


def coloring() -> None:
    """mean colours"""
    totals = {}
    for title, method in with_controls("DSATUR", dsatur).items():
        counts = {name: mean_cost(name, method) for name in GRAPHS}
        totals[title] = sum(counts.values())
        details = "  ".join(f"{name} {count:.1f}" for name, count in counts.items())
        print(f"{title:<24} in all {totals[title]:.1f}   {details}", flush=True)
    ratio = totals["deaco"] / totals["DSATUR"]
    verdict(f"at most 162 in all ({ratio:.2f} of DSATUR's)", totals["deaco"] <= 162)


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    main(__doc__, jobshop, coloring)
