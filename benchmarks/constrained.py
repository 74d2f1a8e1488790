"""Constraints on pymoo's 24 G problems: how many runs end within 1% of the best known cost."""

import functools
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import variants
from common import main, paired, verdict
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.isres import ISRES
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import deaco_deap as deaco

CALLS = 20_000
SEEDS = (11, 12, 13)
TUNED_ON = (6, *range(1, 25, 2))  # with other seeds
EQUAL = 1e-4  # how nearly an equality must hold, as the suite and pymoo define it


def outcome(problem: Any, x: np.ndarray) -> deaco.Outcome:
    """Of each row. One at which the problem is not defined is forbidden."""
    f, g, h = problem.evaluate(x, return_values_of=["F", "G", "H"])
    defined = np.isfinite(np.hstack((f, g, h))).all(axis=1, keepdims=True)
    constraints = np.hstack((g, np.abs(h) - EQUAL))
    return deaco.Outcome(np.where(defined, f, np.inf), np.where(defined, constraints, 0.0))


def default(problem: Any, seed: int, change: variants.Change = variants.unchanged) -> Any:
    cost = functools.partial(outcome, problem)
    ours = deaco.Function(deaco.Real(problem.xl, problem.xu), cost, vectorized=True)
    try:
        return variants.solve(ours, change, seed, evaluations=CALLS).solution
    except deaco.InfeasibleError:
        return None


def pymoo_de(problem: Any, seed: int) -> Any:
    return minimize(problem, DE(), ("n_eval", CALLS), seed=seed).X


def pymoo_isres(problem: Any, seed: int) -> Any:
    algorithm = ISRES(n_offsprings=200, rule=1 / 7, gamma=0.85, alpha=0.2)  # as its manual has it
    return minimize(problem, algorithm, ("n_eval", CALLS), seed=seed).X


def is_near(solver: Callable[[Any, int], Any], key: tuple[int, int]) -> bool:
    number, seed = key
    problem = get_problem(f"g{number}")
    with warnings.catch_warnings(action="ignore"):
        x = solver(problem, seed)
    if x is None:
        return False
    found = outcome(problem, np.atleast_2d(x)[:1])
    best = problem.pareto_front().item()
    return bool((found.constraints <= 0).all() and found.cost.item() <= best + 0.01 * abs(best))


def g_problems() -> None:
    """20,000 calls and 3 seeds, with two-sided tests against the default over the problems"""
    keys = [(number, seed) for number in range(1, 25) for seed in SEEDS]
    unseen = [number not in TUNED_ON for number in range(1, 25)]
    found = {}
    with ProcessPoolExecutor() as pool:
        for solver in (default, pymoo_de, pymoo_isres):
            near = np.reshape(list(pool.map(functools.partial(is_near, solver), keys)), (24, -1))
            found[solver] = shares = near.mean(axis=1)
            test = "" if solver is default else f"p = {paired(found[default], shares):.2g}"
            counts = f"mean {shares.sum():.1f}  median {np.median(near.sum(axis=0)):.0f}"
            missed = " ".join(map(str, 1 + np.flatnonzero(shares < 0.5)))
            print(f"  {solver.__name__:<14} {counts}  untuned {shares[unseen].sum():.1f}  {test}")
            print(f"    mostly missed: {missed}", flush=True)
    ahead = all(found[default].sum() > found[peer].sum() for peer in (pymoo_de, pymoo_isres))
    verdict("more than pymoo's DE and ISRES", ahead)


if __name__ == "__main__":
    main(__doc__, g_problems)
