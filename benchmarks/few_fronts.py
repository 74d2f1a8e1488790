"""Two objectives in 100 calls: the share of the hypervolume of NSGA-II's front after 20,000."""

import functools
import os
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

os.environ.setdefault("OMP_NUM_THREADS", "1")  # as the runs share the cores

import numpy as np
import variants
from common import main, paired, verdict
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import deaco_deap as deaco
from deaco_deap.core import pareto

CALLS, SEEDS = 100, range(11, 14)
# The defaults were tuned on ZDT1, ZDT3, Kursawe, BNH, TNK, DTLZ2 and the welded beam.
PROBLEMS: dict[str, dict[str, int]] = {
    "zdt2": {"n_var": 5},
    "zdt6": {"n_var": 3},
    "dtlz7": {"n_var": 6, "n_obj": 2},
    "osy": {},
    "truss2d": {},
    "srn": {},
}


def default(problem: Any, seed: int, change: variants.Change = variants.unchanged) -> None:
    def costs(x: Any) -> Any:
        f, g = problem.evaluate(np.array(x), return_values_of=["F", "G"])
        return deaco.Outcome(f, g) if np.isfinite([*f, *g]).all() else np.inf

    ours = deaco.Function(deaco.Real(problem.xl, problem.xu), costs, weights=(-1, -1))
    try:
        variants.solve(ours, change, seed, evaluations=CALLS)
    except deaco.InfeasibleError:
        return


def de_alone(problem: Any, seed: int) -> None:
    default(problem, seed, variants.no_visibility)


def nsga2(problem: Any, seed: int) -> None:
    minimize(problem, NSGA2(20), ("n_eval", CALLS), seed=seed)


def _in_optuna(problem: Any, sampler: str, **settings: Any) -> None:
    import optuna

    def objective(trial: Any) -> Any:
        bounds = zip(problem.xl, problem.xu, strict=True)
        x = [trial.suggest_float(str(i), *pair) for i, pair in enumerate(bounds)]
        f, g = problem.evaluate(np.array(x), return_values_of=["F", "G"])
        trial.set_user_attr("g", np.minimum(g, 1e12).tolist())
        return np.minimum(f, 1e12).tolist()

    if problem.n_ieq_constr:
        settings["constraints_func"] = lambda trial: trial.user_attrs["g"]
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    chosen = getattr(optuna.samplers, sampler)(**settings)
    optuna.create_study(directions=["minimize"] * 2, sampler=chosen).optimize(objective, CALLS)


def optuna_gp(problem: Any, seed: int) -> None:
    _in_optuna(problem, "GPSampler", seed=seed, deterministic_objective=True)


def optuna_tpe(problem: Any, seed: int) -> None:
    _in_optuna(problem, "TPESampler", seed=seed, multivariate=True)


@functools.cache
def _full_front(name: str) -> Any:
    return minimize(get_problem(name, **PROBLEMS[name]), NSGA2(), ("n_eval", 20_000), seed=1).F


def _front(solver: Callable[[Any, int], None], key: tuple[str, int]) -> Any:
    """The costs of all its feasible calls."""
    name, seed = key
    problem, found = get_problem(name, **PROBLEMS[name]), []

    def record(rows: Any, out: dict[str, Any]) -> None:
        f, g = np.atleast_2d(out["F"]), np.reshape(out.get("G", []), (len(np.atleast_2d(rows)), -1))
        found.extend(f[(g <= 0).all(axis=1) & np.isfinite(f).all(axis=1)])

    problem.callback = record
    with warnings.catch_warnings(action="ignore"):
        solver(problem, seed)
    return np.reshape(found, (-1, 2))


def _share(points: Any, name: str) -> float:
    full = _full_front(name)
    return pareto.hypervolume(points, full) / pareto.hypervolume(full, full) if len(points) else 0


def hundred() -> None:
    """six problems of 2 to 6 reals, three of them with constraints, with two-sided tests"""
    keys = [(name, seed) for name in PROBLEMS for seed in SEEDS]
    found = []
    with ProcessPoolExecutor() as pool:
        for solver in (default, de_alone, nsga2, optuna_tpe, optuna_gp):
            fronts = pool.map(functools.partial(_front, solver), keys)
            shares = np.array([_share(one, key[0]) for one, key in zip(fronts, keys, strict=True)])
            found.append(shares)
            figures = f"mean {shares.mean():.3f}  median {np.median(shares):.3f}"
            each = shares.reshape(len(PROBLEMS), -1).mean(axis=1).round(2)
            test = f"p = {paired(found[0], shares):.2g}"
            print(f"  {solver.__name__:<12} {figures}  {test}  {each}", flush=True)
    ours, *peers = np.mean(found, axis=1)
    verdict("at least 0.93, and ahead", ours >= max(0.93, *peers))


if __name__ == "__main__":
    main(__doc__, hundred)
