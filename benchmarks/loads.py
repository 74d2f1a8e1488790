"""Routing with skills, second trips and backhauls, beside PyVRP: 10 s, one core, 3 seeds."""

import os
import re
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from common import gap, load, main, peak_megabytes, show, verdict
from routing import ROUNDINGS, SECONDS, SEEDS, peer_data

import deaco_deap as deaco
from deaco_deap.problems.routing.plans import write_sol
from deaco_deap.warmup import compile_kernels

SETS = {"SD": "site-dependent", "MT": "multi-trip with release times", "B": "backhauls"}
FORBIDDEN = 10**8  # with its own, larger value, PyVRP 0.14 stalls on SD


def _best(path: Path, problem: Any) -> float:
    published = re.search(r"Cost:? (\d+)", path.with_suffix(".sol").read_text())
    assert published is not None
    return int(published[1]) / ROUNDINGS[problem._costs.kind][1]


def ours(path: Path, seed: int) -> float:
    """PyVRP reads the solution's file, and must agree with it."""
    import pyvrp

    problem = deaco.load(path)
    result = deaco.solve(problem, time_limit=SECONDS, seed=seed, workers=1, progress=False)
    with tempfile.TemporaryDirectory() as folder:
        (plan := Path(folder, "plan.sol")).write_text(write_sol(problem, result.solution))
        theirs = pyvrp.read_solution(plan, peer_data(path, problem))
    cost = theirs.distance() / ROUNDINGS[problem._costs.kind][1]
    assert theirs.is_feasible() and theirs.is_complete() and abs(gap(cost, result.cost)) < 1e-3
    return gap(cost, _best(path, problem))


def py_vrp(path: Path, seed: int) -> float:
    import pyvrp

    problem = deaco.load(path)
    data = peer_data(path, problem)
    if path.name.startswith("SD"):
        data = data.replace(
            distance_matrices=[np.minimum(one, FORBIDDEN) for one in data.distance_matrices()],
            duration_matrices=[np.minimum(one, FORBIDDEN) for one in data.duration_matrices()],
        )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(SECONDS), seed=seed, display=False).best
    cost = best.distance() / ROUNDINGS[problem._costs.kind][1] if best.is_feasible() else np.inf
    return gap(cost, _best(path, problem))


def sets() -> None:
    """the gap in percent on each instance"""
    load("berlin52")  # skips without the data
    for prefix, title in SETS.items():
        paths = sorted(Path(os.environ["DEACO_DATA"], "loads").glob(f"{prefix}-*.vrp"))
        means = []
        for solver in (ours, py_vrp):
            gaps = {one.stem: float(np.mean([solver(one, s) for s in SEEDS])) for one in paths}
            means.append(show(solver.__name__, gaps))
        ratio = means[0] / means[1]
        verdict(f"{title}: at most 0.75 of PyVRP's gap ({ratio:.2f})", ratio <= 0.75)


def day(size: int, seed: int = 1) -> deaco.VRP:
    """Orders with every rule, in minutes and kilometres, for a fleet with little to spare."""
    rng = np.random.default_rng(seed)
    amounts = np.stack((rng.integers(10, 120, (2, size)), rng.integers(1, 4, (2, size))), axis=2)
    amounts *= rng.random((2, size, 1)) < [[[0.85]], [[0.2]]]
    amounts[:, 0] = 0
    opens = rng.integers(7, 12, size) * 60
    shared = {"reloads": True, "fixed_cost": 50}
    fleet = [
        deaco.Vehicle(size // 45, (900, 18), skills="cold", shift=(360, 900), name="A", **shared),
        deaco.Vehicle(size // 45, (1200, 24), skills="lift", shift=(480, 1020), name="B", **shared),
        deaco.Vehicle(size // 60, (600, 12), shift=(600, 1140), max_duration=480, name="C"),
    ]
    return deaco.VRP.from_coordinates(
        np.vstack(([30, 30], rng.random((size - 1, 2)) * 60)),
        amounts[0],
        fleet,
        pickups=amounts[1],
        backhauls=True,
        windows=[(360, 1140), *([(t, t + 120), (t + 300, t + 420)] for t in opens[1:])],
        service=np.append(15, np.full(size - 1, 5)),
        release=np.where(rng.random(size) < 0.2, opens - 60, 0),
        skills=[None, *rng.choice(["cold", "lift", ""], size - 1, p=[0.15, 0.1, 0.75])],
        allowed=dict.fromkeys(range(7, size, 25), ["A", "B"]),
        speed=0.7,
    )


def large() -> None:
    """5,000 orders with every rule, 30 s; run it alone for its memory"""
    problem = day(5001)
    compile_kernels(problem, "default")
    started = time.perf_counter()
    result = deaco.solve(problem, time_limit=30, seed=1, workers=1, progress=False)
    seconds, gigabytes = time.perf_counter() - started, peak_megabytes() / 1024
    routes = sum(map(bool, result.solution))
    print(f"{routes} vehicles, cost {problem.cost(result.solution):.0f}")
    verdict(f"allowed after {seconds:.1f} s, within 1 GB ({gigabytes:.2f})", gigabytes < 1)


if __name__ == "__main__":
    main(__doc__, large, sets)
