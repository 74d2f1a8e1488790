"""The default preset on bare cost functions, beside DEAP's and pymoo's genetic algorithms."""

import functools
import itertools
import random
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from common import main, paired, show, verdict
from deap import algorithms, base, creator, tools
from functions import case

import deaco_deap as deaco

SEEDS = range(1, 4)
GROUPS = {  # none of these was tuned on
    "orders": ["bur26a", "tai50a", "sko64", "ta011", "ta071"],
    "tours": ["st70", "rd100"],
    "knapsacks": ["knapsack7", "knapsack8"],
    "p-medians": ["median7", "median8"],
}
TARGETS = {"orders": 2.0, "tours": 5.0, "knapsacks": 1.0, "p-medians": 1.0}
# The presets and both GAs were tuned on these.
TUNED_ON = {
    "orders": ["nug30", "ta041"],
    "tours": ["berlin52"],
    "knapsacks": ["knapsack1"],
    "p-medians": ["median1"],
}
# What `tune_pymoo` prints: the population, and the chances of crossover and of mutation.
PYMOO = {
    "orders": (100, 0.9, 0.4),
    "tours": (20, 0.9, 0.4),
    "knapsacks": (20, 0.9, 1),
    "p-medians": (20, 0.3, 1),
}


@functools.cache
def instance(name: str) -> tuple[Any, Any]:
    known = case(name)
    return known, getattr(deaco, known.kind)(*known.sizes, known.cost)


def default(name: str, calls: int, seed: int) -> float:
    return deaco.solve(instance(name)[1], evaluations=calls, seed=seed, workers=1).cost


def deap_ga(name: str, calls: int, seed: int) -> float:
    budget = deaco.Budget(evaluations=calls)
    return deaco.compare(instance(name)[1], "ga", [seed], budget).runs[0].cost


def pymoo_ga(name: str, calls: int, seed: int, settings: Any = None) -> float:
    """With the operators that pymoo's manual gives for each kind of problem."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
    from pymoo.optimize import minimize

    known, problem = instance(name)
    size, crossed, mutated = settings or next(PYMOO[g] for g in GROUPS if name in GROUPS[g])
    decode = np.flatnonzero if known.kind == "Subset" else lambda row: row.astype(np.int64)

    class Function(Problem):
        def _evaluate(self, rows: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = np.array([known.cost(decode(row)) for row in rows], float)

    if known.kind == "Permutation":
        parts = PermutationRandomSampling(), OrderCrossover(), InversionMutation()
    elif known.kind == "Assignment":
        parts = BinaryRandomSampling(), TwoPointCrossover(), BitflipMutation()
    else:
        parts = subset_operators(*known.sizes, size, np.random.default_rng(seed))
    parts[1].prob = crossed
    parts[2].prob = mutated
    ga = GA(size, **dict(zip(("sampling", "crossover", "mutation"), parts, strict=True)))
    return minimize(Function(problem.size, xl=0, xu=1), ga, ("n_eval", calls), seed=seed).F[0]


def subset_operators(
    size: int, chosen: int, population: int, rng: np.random.Generator
) -> tuple[Any, ...]:
    """A child keeps what its parents share and draws the rest from either; a mutant swaps one."""
    from pymoo.core.crossover import Crossover
    from pymoo.core.mutation import Mutation

    def largest(keys: Any) -> Any:
        return keys >= np.sort(keys)[..., [-chosen]]

    class Blend(Crossover):
        def _do(self, problem: Any, parents: Any, **_: Any) -> Any:
            return largest(parents.sum(axis=0) + rng.random(parents[0].shape))[None]

    class Swap(Mutation):
        def _do(self, problem: Any, rows: Any, **_: Any) -> Any:
            for row in rows:
                row[[rng.choice(np.flatnonzero(row)), rng.choice(np.flatnonzero(~row))]] ^= True
            return rows

    return largest(rng.random((population, size))), Blend(2, 1), Swap()


def _gaps(solver: Callable[..., float], calls: int, name: str) -> list[float]:
    return [gap_of(name, solver(name, calls, seed)) for seed in SEEDS]


def gap_of(name: str, cost: float) -> float:
    best = instance(name)[0].best
    return 100 * (cost - best) / abs(best)


def table(calls: int, *solvers: Callable[..., float]) -> dict[Any, dict[str, Any]]:
    """Each solver's gaps by group. Calls are the budget, so runs may share the cores."""
    found: dict[Any, dict[str, Any]] = {}
    names = [name for group in GROUPS.values() for name in group]
    with ProcessPoolExecutor() as pool:
        for solver in solvers:
            runs = dict(
                zip(names, pool.map(functools.partial(_gaps, solver, calls), names), strict=True)
            )
            found[solver] = {group: np.array([runs[n] for n in GROUPS[group]]) for group in GROUPS}
            for group, members in GROUPS.items():
                show(f"{solver.__name__}, {group}", {n: np.mean(runs[n]) for n in members})
    return found


def ahead(found: dict[Any, dict[str, Any]], calls: int) -> None:
    for group in GROUPS:
        ours, *theirs = (found[solver][group].mean() for solver in (default, deap_ga, pymoo_ga))
        verdict(f"{group}, {calls:,} calls: ahead of both GAs", ours < min(theirs))
    means = {s: np.vstack(list(runs.values())).mean(axis=1) for s, runs in found.items()}
    for peer in (deap_ga, pymoo_ga):
        p = paired(means[default], means[peer])
        print(f"  two-sided Wilcoxon test against {peer.__name__}, over the instances: p = {p:.2g}")


def tune_pymoo() -> None:
    """for each group, the setting with the least mean gap at 10,000 evaluations, with 2 seeds"""
    grid = [(size, *odds) for size in (20, 50, 100) for odds in ((0.9, 1), (0.9, 0.4), (0.3, 1))]
    for group, names in TUNED_ON.items():
        found = {}
        for settings in grid:
            runs = itertools.product(names, (11, 12))
            gaps = [gap_of(name, pymoo_ga(name, 10_000, seed, settings)) for name, seed in runs]
            found[settings] = round(float(np.mean(gaps)), 2)
        print(group, min(found, key=found.__getitem__), found, flush=True)


def peers() -> None:
    """100,000 evaluations, 3 seeds, gaps in percent"""
    found = table(100_000, default, deap_ga, pymoo_ga)
    for group, most in TARGETS.items():
        verdict(f"{group}: at most {most}%", found[default][group].mean() <= most)
    ahead(found, 100_000)


def small_budgets() -> None:
    """2,000 and 10,000 evaluations, 3 seeds, gaps in percent"""
    for calls in (2000, 10_000):
        ahead(table(calls, default, deap_ga, pymoo_ga), calls)


class Timed:
    """A plain Python function that keeps its own time."""

    def __init__(self) -> None:
        self.seconds, self.calls = 0.0, 0

    def __call__(self, values: Any) -> tuple[float]:
        started = time.perf_counter()
        cost = float(np.abs(np.diff(values)).sum())
        self.seconds, self.calls = self.seconds + time.perf_counter() - started, self.calls + 1
        return (cost,)


def microseconds(run: Callable[[Timed], Any]) -> float:
    """The solver's own time for each call, in the best of three runs."""
    times = []
    for _ in range(3):
        function, started = Timed(), time.perf_counter()
        run(function)
        times.append((time.perf_counter() - started - function.seconds) / function.calls)
    return 1e6 * min(times)


def ours(size: int, function: Timed, calls: int = 20_000) -> None:
    deaco.solve(deaco.Permutation(size, function), evaluations=calls, seed=1)


def ea_simple(size: int, function: Timed) -> None:
    toolbox = base.Toolbox()
    toolbox.register("evaluate", function)
    toolbox.register("mate", tools.cxPartialyMatched)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=2 / size)
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [creator.Order(random.sample(range(size), size)) for _ in range(100)]
    algorithms.eaSimple(population, toolbox, 0.7, 0.2, 30, verbose=False)


def overhead() -> None:
    """own time for each call of a Python function, and growth from 100 to 1,000 items"""
    creator.create("Length", base.Fitness, weights=(-1.0,))
    creator.create("Order", list, fitness=creator.Length)
    times, peaks = {}, {}
    for size in (10, 30, 100, 1000):
        times[size], peer = (
            microseconds(functools.partial(run, size)) for run in (ours, ea_simple)
        )
        verdict(f"{size} items: {times[size]:.0f} us, eaSimple {peer:.0f}", times[size] < peer)
        tracemalloc.start()
        ours(size, Timed(), 5000)
        peaks[size] = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    slower, larger = times[1000] / times[100], peaks[1000] / peaks[100]
    verdict(f"time a call grows {slower:.1f}-fold, at most 10", slower <= 10)
    verdict(f"memory grows {larger:.0f}-fold to {peaks[1000]:.0f} MB, at most 100", larger <= 100)


if __name__ == "__main__":
    main(__doc__, peers, small_budgets, overhead, tune_pymoo)
