"""Slow and batched functions: calls a second with workers, with batches and with a journal."""

import functools
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import coco
import numpy as np
from common import main, paired, verdict

import deaco_deap as deaco

SEEDS = range(11, 31)
FLOW, DISTANCE = np.random.default_rng(0).integers(10, size=(2, 20, 20))


def rastrigin(x: Any) -> Any:
    """Of one solution, or of each row."""
    return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=-1)


def layout(order: Any) -> float:
    return float((FLOW * DISTANCE[np.ix_(order, order)]).sum())


PROBLEMS = {
    "10 reals": (deaco.Real(-5, 4, size=10), rastrigin),
    "an order of 20": (deaco.Order(20), layout),
}


def _waiting(function: Callable[[Any], float], x: Any) -> float:
    time.sleep(0.1)
    return function(x)


def _computing(seconds: float, function: Callable[[Any], float], x: Any) -> float:
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass
    return function(x)


def _rate(problem: deaco.Function, calls: int, **keywords: Any) -> float:
    """Calls a second, the start of any workers included."""
    started = time.perf_counter()
    result = deaco.solve(problem, evaluations=calls, seed=1, **keywords)
    return result.tours / (time.perf_counter() - started)


def _warmed(variable: Any, function: Any) -> None:
    deaco.solve(deaco.Function(variable, function), evaluations=100)


def waiting() -> None:
    """a function that waits 0.1 s, 8 workers, 1,000 calls"""
    for name, (variable, function) in PROBLEMS.items():
        _warmed(variable, function)
        problem = deaco.Function(variable, functools.partial(_waiting, function))
        alone = _rate(problem, 30)
        with ThreadPoolExecutor(8) as pool:
            rates = {
                "jobs=8": _rate(problem, 1000, jobs=8),
                "map=": _rate(problem, 1000, map=pool.map),
            }
        for way, rate in rates.items():
            verdict(
                f"{name}, {way}: {rate / alone:.2f} times one worker, at least 6", rate >= 6 * alone
            )


def quality() -> None:
    """the result of 1,000 calls with one worker and with 8, with two-sided tests"""
    found = {}
    for name, (variable, function) in PROBLEMS.items():
        solve = functools.partial(deaco.solve, deaco.Function(variable, function), evaluations=1000)
        costs = [[solve(seed=seed, map=map, jobs=jobs).cost for seed in SEEDS] for jobs in (1, 8)]
        found[f"{name}, cost"] = costs
    keys = [(function, instance) for function in range(1, 25) for instance in coco.INSTANCES]
    solvers = [functools.partial(_on_coco, jobs) for jobs in (1, 8)]
    for suite in ("bbob", "bbob-mixint"):
        shares = [[coco.reached(one, (suite, 10, 1000), key) for key in keys] for one in solvers]
        found[f"{suite}, share of the targets"] = shares
    for name, pair in found.items():
        _print_pair(name, pair)


def _print_pair(name: str, pair: list[list[float]]) -> None:
    figures = [f"mean {np.mean(one):.4g}, median {np.median(one):.4g}" for one in pair]
    print(f"  {name}: {'  against  '.join(figures)}  p = {paired(*pair):.2g}")


def _on_coco(jobs: int, case: Any) -> None:
    problem = coco.problem_of(case)
    deaco.solve(problem, evaluations=case.calls, seed=case.seed, map=map, jobs=jobs)


def _calls_alone(count: int) -> None:
    for _ in range(count):
        _computing(0.05, rastrigin, np.zeros(10))


def computing() -> None:
    """a function that computes for 50 ms, 2 cores, 1,000 calls"""
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(_calls_alone, [1, 1]))
        started = time.perf_counter()
        list(pool.map(_calls_alone, [100, 100]))
        separate = 200 / (time.perf_counter() - started)
    for name, (variable, function) in PROBLEMS.items():
        _warmed(variable, function)
        problem = deaco.Function(variable, functools.partial(_computing, 0.05, function))
        share = _rate(problem, 1000, jobs=2) / separate
        verdict(f"{name}: {share:.2f} of two separate processes, at least 0.9", share >= 0.9)


def _ours(function: Any, calls: int, seed: int) -> float:
    problem = deaco.Function(deaco.Real(-5, 4, size=30), function, vectorized=True)
    return deaco.solve(problem, evaluations=calls, seed=seed).cost


def _one_ant(function: Any, calls: int, seed: int) -> float:
    problem = deaco.Function(deaco.Real(-5, 4, size=30), function, vectorized=True)
    return deaco.solve(problem, evaluations=calls, seed=seed, teams=120).cost


def _scipy_de(function: Any, calls: int, seed: int) -> float:
    from scipy.optimize import differential_evolution

    settings = {"maxiter": calls // 450 - 1, "tol": 0, "polish": False, "seed": seed}
    batched = {"vectorized": True, "updating": "deferred"}
    found = differential_evolution(lambda x: function(x.T), [(-5, 4)] * 30, **settings, **batched)
    return float(found.fun)


def _pymoo_de(function: Any, calls: int, seed: int) -> float:
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Batched(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = function(x)

    return float(minimize(Batched(30, xl=-5.0, xu=4.0), DE(), ("n_eval", calls), seed=seed).F[0])


def batches() -> None:
    """Rastrigin's function of 30 reals, vectorised: 90,000 calls, the median of 5 seeds"""
    rates = {}
    for solver in (_ours, _one_ant, _scipy_de, _pymoo_de):
        solver(rastrigin, 900, 0)
        costs, seconds = [], []
        for seed in SEEDS[:5]:
            started = time.perf_counter()
            costs.append(solver(rastrigin, 90_000, seed))
            seconds.append(time.perf_counter() - started)
        rates[solver] = 90_000 / np.median(seconds)
        reached = f"cost {np.median(costs):.3g} (mean {np.mean(costs):.3g})"
        print(f"  {solver.__name__[1:]:<9} {rates[solver]:,.0f} calls a second, {reached}")
    problem = deaco.Function(deaco.Real(-5, 4, size=30), rastrigin, vectorized=True)
    for peer in (_scipy_de, _pymoo_de):
        limit = 90_000 / rates[peer]
        costs = [deaco.solve(problem, time_limit=limit, seed=seed).cost for seed in SEEDS[:5]]
        print(f"  ours in {limit:.1f} s: cost {np.median(costs):.3g} (mean {np.mean(costs):.3g})")
        ratio = rates[_ours] / rates[peer]
        verdict(f"{ratio:.2f} times {peer.__name__[1:]}, above 1", ratio > 1)


def journal() -> None:
    """what checkpoint= adds to 3,000 calls of 1 ms, the median of 9 pairs of runs"""
    for name, (variable, function) in PROBLEMS.items():
        _warmed(variable, function)
        problem = deaco.Function(variable, functools.partial(_computing, 0.001, function))
        added = []
        for _ in range(9):
            with tempfile.TemporaryDirectory() as folder:
                kept = _rate(problem, 3000, checkpoint=Path(folder, "run"))
            added.append((1 / kept - 1 / _rate(problem, 3000)) / 0.001)
        share = float(np.median(added))
        verdict(f"{name}: {share:.1%} of the function's time, under 5%", share < 0.05)


if __name__ == "__main__":
    main(__doc__, waiting, quality, computing, batches, journal)
