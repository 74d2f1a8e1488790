"""Noisy functions: the true cost of the solution that each solver ends with."""

import functools
import random
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from common import main, verdict
from deap import algorithms, base, tools
from scipy.stats import mannwhitneyu

import deaco_deap as deaco
from deaco_deap.experiments.genetic import Genome
from deaco_deap.pheromone import Cost

CALLS = 10_000
SEEDS = range(11, 21)  # the defaults were tuned on 0 to 5
POPULATION = 100


class Case(NamedTuple):
    """The distance from a hidden optimum, whose cost is 0, plus normal noise."""

    bits: bool
    size: int
    deviation: float


Function = Callable[[Any], float]


def default(case: Case, function: Function, seed: int) -> Any:
    variable = (
        deaco.Choice([0, 1], size=case.size) if case.bits else deaco.Real(-5, 5, size=case.size)
    )
    problem = deaco.Function(variable, function, noisy=True)
    return deaco.solve(problem, evaluations=CALLS, seed=seed).solution


def deap_ga(case: Case, function: Function, seed: int) -> Any:
    """All are measured anew in each generation. The result is the last one's best."""
    random.seed(seed)
    toolbox = base.Toolbox()
    toolbox.register("select", tools.selTournament, tournsize=3)
    if case.bits:
        draw: Any = functools.partial(random.randint, 0, 1)
        toolbox.register("mate", tools.cxUniform, indpb=0.5)
        toolbox.register("mutate", tools.mutFlipBit, indpb=1 / case.size)
    else:
        draw = functools.partial(random.uniform, -5, 5)
        bounded = {"eta": 20.0, "low": -5.0, "up": 5.0}
        toolbox.register("mate", tools.cxSimulatedBinaryBounded, **bounded)
        toolbox.register("mutate", tools.mutPolynomialBounded, indpb=1 / case.size, **bounded)
    population = [Genome([draw() for _ in range(case.size)], Cost) for _ in range(POPULATION)]
    for generation in range(CALLS // POPULATION):
        if generation:
            population = algorithms.varAnd(
                toolbox.select(population, POPULATION), toolbox, 0.9, 0.2
            )
        for one in population:
            one.fitness.values = (function(one),)
    return tools.selBest(population, 1)[0]


def _in_nevergrad(name: str, case: Case, function: Function, seed: int) -> Any:
    import nevergrad as ng

    if case.bits:
        variables = ng.p.TransitionChoice([0, 1], repetitions=case.size)
    else:
        variables = ng.p.Array(shape=(case.size,), lower=-5, upper=5)
    variables.function.deterministic = False  # which makes NGOpt choose a method for noise
    variables.random_state.seed(seed)
    return ng.optimizers.registry[name](variables, budget=CALLS).minimize(function).value


def ngopt(case: Case, function: Function, seed: int) -> Any:
    return _in_nevergrad("NGOpt", case, function, seed)


def tbpsa(case: Case, function: Function, seed: int) -> Any:
    """What nevergrad's manual advises for noise."""
    return _in_nevergrad("TBPSA", case, function, seed)


def _true_cost(solver: Callable[..., Any], case: Case, seed: int) -> float:
    rng = np.random.default_rng(seed)
    optimum = rng.integers(2, size=case.size) if case.bits else rng.uniform(-3, 3, case.size)

    def cost(x: Any) -> float:
        return float(((np.asarray(x) - optimum) ** 2).sum())

    with warnings.catch_warnings(action="ignore"):
        return cost(solver(case, lambda x: cost(x) + case.deviation * rng.normal(), seed))


def table(cases: list[Case], *peers: Callable[..., Any]) -> None:
    with ProcessPoolExecutor() as pool:
        for case in cases:
            print(f"{case.size} variables, noise of deviation {case.deviation}")
            found = {}
            for solver in (default, *peers):
                costs = list(pool.map(functools.partial(_true_cost, solver, case), SEEDS))
                found[solver] = costs
                p = mannwhitneyu(found[default], costs).pvalue
                figures = f"mean {np.mean(costs):.3g}  median {np.median(costs):.3g}"
                print(
                    f"  {solver.__name__:<8} {figures}",
                    "" if solver is default else f" p = {p:.2g}",
                    flush=True,
                )
            ours = np.mean(found[default])
            verdict("better than these peers", all(ours < np.mean(found[peer]) for peer in peers))


def bits() -> None:
    """100 bits, 10,000 calls, 10 seeds, with two-sided tests against the default"""
    table([Case(True, 100, 2), Case(True, 100, 5)], deap_ga, ngopt)


def sphere() -> None:
    """a sphere, likewise"""
    table([Case(False, 10, 1), Case(False, 20, 0.1)], deap_ga, ngopt, tbpsa)


if __name__ == "__main__":
    main(__doc__, bits, sphere)
