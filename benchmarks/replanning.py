"""Planning again at midday, after a tenth of the work has changed: 2 s against 60 s.

Half of the changes are cancellations, and half are new. The instances are generated, and no
setting was tuned on them. To compare runs and compile times with another checkout, name it in
DEACO_BASELINE.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from common import gap, main, show, verdict

import deaco_deap as deaco

INSTANCES, SEEDS = range(1, 4), range(1, 4)
Day = tuple[Any, Any]  # the morning's result, and the problem at midday


def day_of_orders(seed: int) -> Day:
    """Windows of three hours, a fifth pickups, and vans that may load again."""
    rng = np.random.default_rng(seed)
    places = np.vstack(([0, 0], rng.uniform(-30, 30, (210, 2))))
    amounts = np.append(0, rng.integers(1, 10, 210))
    is_pickup = rng.random(211) < 0.2
    opens = np.concatenate(([0], rng.uniform(30, 330, 200), rng.uniform(270, 330, 10)))
    windows = np.column_stack((opens, opens + 180))
    windows[0] = 0, 600

    def problem(rows: list[int]) -> deaco.VRP:
        return deaco.VRP.from_coordinates(
            places[rows],
            (amounts * ~is_pickup)[rows],
            deaco.Vehicle(16, 80, reloads=True, fixed_cost=30),
            pickups=(amounts * is_pickup)[rows],
            windows=windows[rows],
            service=[0] + [8] * (len(rows) - 1),
            labels=[f"stop {row}" for row in rows],
        )

    morning = deaco.solve(first := problem(list(range(201))), time_limit=3, seed=seed)
    ahead = [v.position for v in first.timetable(morning.solution, early=True) if v.arrival > 330]
    gone = set(rng.choice(ahead, 10, replace=False).tolist())
    return morning, problem([row for row in range(211) if row not in gone]).after(morning, now=270)


def day_of_jobs(seed: int) -> Day:
    """60 jobs of 5 operations on 10 machines. Half of the operations have a choice of two."""
    rng = np.random.default_rng(seed)

    def operation() -> dict[int, int]:
        machines = rng.choice(10, rng.integers(1, 3), replace=False)
        return {int(machine): int(rng.integers(5, 40)) for machine in machines}

    jobs = {f"job {j}": [operation() for _ in range(5)] for j in range(60)}
    morning = deaco.solve(deaco.JobShop.from_operations(jobs), time_limit=3, seed=seed)
    for job in sorted(jobs, key=lambda job: morning.labels[job][0][1])[-3:]:
        del jobs[job]
    jobs |= {f"new {j}": [operation() for _ in range(5)] for j in range(3)}
    return morning, deaco.JobShop.from_operations(jobs).after(morning, now=morning.cost // 2)


def _measure(make: Callable[[int], Day]) -> None:
    def solved(problem: Any, seconds: float, seed: int) -> tuple[int, float]:
        result = deaco.solve(problem, time_limit=seconds, seed=seed)
        faults = problem.changes(result.solution).get("late", [])
        faults += problem.left_out(result.solution) if isinstance(problem, deaco.VRP) else []
        return len(faults), result.cost

    gaps, as_many = {}, True
    for instance in INSTANCES:
        _, later = make(instance)
        deaco.solve(later, generations=1)  # compiles
        faults, best = solved(later, 60, 0)
        quick = [solved(later, 2, seed) for seed in SEEDS]
        print(f"instance {instance}: (late or left out, cost) {faults, best} in 60 s; {quick}")
        gaps |= {f"{instance}/{k}": gap(cost, best) for k, (_, cost) in enumerate(quick, 1)}
        as_many &= all(own <= faults for own, _ in quick)
    show("gap of 2 s, %", gaps)
    verdict("each within 1%, with as many served on time", as_many and max(gaps.values()) <= 1)


def routes() -> None:
    """200 orders"""
    _measure(day_of_orders)


def shops() -> None:
    """300 operations"""
    _measure(day_of_jobs)


_PLAIN = """
import json, time, numpy as np, deaco_deap as d
rng = np.random.default_rng(0)
places, demands = rng.random((40, 2)) * 99, [0, *rng.integers(1, 9, 39)]
windows = [(0, 400)] * 40
jobs = [[{int(m): int(rng.integers(1, 30))} for m in rng.permutation(5)] for _ in range(8)]
problems = {
    "windows": d.VRP.from_coordinates(places, demands, d.Vehicle(None, 30), windows=windows),
    "reloads": d.VRP.from_coordinates(places, demands, d.Vehicle(3, 30, reloads=True)),
    "shop": d.JobShop.from_operations(jobs),
    "tardiness": d.JobShop.from_operations(jobs, due=[90] * 8, objective="tardiness"),
}
found = {}
for name, problem in problems.items():
    started = time.process_time()
    result = d.solve(problem, seed=1, generations=5, workers=1)
    run = repr((result.solution, result.logbook.select("avg")))
    found[name] = time.process_time() - started, run
print(json.dumps(found))
"""


def unchanged() -> None:
    """Problems without the new rules, with an empty cache"""
    if "DEACO_BASELINE" not in os.environ:
        print("skipped: set DEACO_BASELINE")
        return
    runs = []
    for checkout in (Path(__file__).parent.parent, os.environ["DEACO_BASELINE"]):
        with tempfile.TemporaryDirectory() as cache:
            settings = os.environ | {"NUMBA_CACHE_DIR": cache}
            out = subprocess.check_output(
                [sys.executable, "-c", _PLAIN], cwd=checkout, env=settings
            )
        runs.append(json.loads(out))
    ours, theirs = runs
    for name in ours:
        print(f"{name:<10} first run {ours[name][0]:.1f} s, baseline {theirs[name][0]:.1f} s")
    verdict("the same runs", all(ours[name][1] == theirs[name][1] for name in ours))
    ratio = np.divide(*(sum(seconds for seconds, _ in run.values()) for run in runs))
    verdict(f"compiles no longer (ratio {ratio:.2f})", ratio <= 1)


if __name__ == "__main__":
    main(__doc__, routes, shops, unchanged)
