"""Studies that last for days: conditional variables, earlier calls, and calls that fail."""

import functools
import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any

os.environ.setdefault("OMP_NUM_THREADS", "1")  # as the runs share the cores

import coco
import models
import numpy as np
from common import main, paired, verdict

import deaco_deap as deaco

CALLS, SEEDS = 80, range(11, 21)
Error = Callable[[tuple[str, dict[str, Any]]], float]


def default(error: Error, seed: int) -> float:
    problem = deaco.Function(models.VARIABLES, error)
    return float(deaco.solve(problem, evaluations=CALLS, seed=seed).cost)


def _in_optuna(error: Error, sampler: str, **settings: Any) -> float:
    import optuna

    def suggested(trial: Any, name: str, variable: Any) -> Any:
        if isinstance(variable, deaco.Choice):
            return trial.suggest_categorical(name, variable.options)
        suggest = trial.suggest_float if isinstance(variable, deaco.Real) else trial.suggest_int
        return suggest(name, variable.low, variable.high, log=variable.log)

    def objective(trial: Any) -> float:
        kind = trial.suggest_categorical("kind", list(models.SETTINGS))
        own = models.SETTINGS[kind].items()
        return error((kind, {name: suggested(trial, name, one) for name, one in own}))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=getattr(optuna.samplers, sampler)(**settings))
    study.optimize(objective, CALLS)
    return study.best_value


def optuna_tpe(error: Error, seed: int) -> float:
    """As its manual advises for conditional variables."""
    return _in_optuna(error, "TPESampler", seed=seed, multivariate=True, group=True)


def optuna_plain_tpe(error: Error, seed: int) -> float:
    return _in_optuna(error, "TPESampler", seed=seed, multivariate=False)


def at_random(error: Error, seed: int) -> float:
    return _in_optuna(error, "RandomSampler", seed=seed)


def _tuned(solver: Callable[[Error, int], float], key: tuple[str, int]) -> float:
    with warnings.catch_warnings(action="ignore"):
        return solver(functools.partial(models.error, models.folds(*key)), key[1])


def _table(names: Sequence[str], runs: Sequence[Any]) -> list[float]:
    """Print and return the means. Each row is tested against the first."""
    for name, own in zip(names, runs, strict=True):
        figures = f"mean {np.mean(own):.3f}  median {np.median(own):.3f}"
        print(f"  {name:<18} {figures}  p = {paired(runs[0], own):.2g}", flush=True)
    return [float(np.mean(own)) for own in runs]


def conditional() -> None:
    """three models on five data sets, 80 calls: the error over the least found, in points"""
    keys = [(name, seed) for name in models.DATA for seed in SEEDS]
    solvers = default, optuna_tpe, optuna_plain_tpe, at_random
    with ProcessPoolExecutor() as pool:
        errors = np.array([list(pool.map(functools.partial(_tuned, one), keys)) for one in solvers])
    excess = 100 * (errors - errors.min(axis=0))
    ours, *peers = _table([one.__name__ for one in solvers], excess)
    for name, own in zip(models.DATA, np.split(excess, len(models.DATA), axis=1), strict=True):
        print(f"    {name:<14}", own.mean(axis=1).round(3))
    verdict("ahead", ours < min(peers))


def in_stages(suite: str, budgets: Sequence[int], key: tuple[int, int]) -> float:
    """The share of COCO's targets, with each stage given the history of those before."""
    case, history = coco.Case(suite, 5, sum(budgets), *key), None
    problem = coco.problem_of(case)
    for stage, calls in enumerate(budgets):
        result = deaco.solve(problem, history=history, evaluations=calls, seed=case.seed + stage)
        history = result.history
    return float(np.mean(result.cost - case.optimum <= coco.TARGETS))


def continued(instances: Sequence[int] = coco.INSTANCES) -> None:
    """200 calls in one run, and in several: the share of COCO's targets, with 5 variables"""
    keys = [(function, one) for function in range(1, 25) for one in instances]
    plans = {"200": [200], "100 and 100": [100, 100], "10 times 20": [20] * 10, "100": [100]}
    for suite in ("bbob", "bbob-mixint"):
        print(suite)
        with ProcessPoolExecutor() as pool:
            work = (functools.partial(in_stages, suite, plan) for plan in plans.values())
            whole, halves, *_ = _table(list(plans), [list(pool.map(one, keys)) for one in work])
        verdict("two halves are as good as the whole", halves >= whole)


def _failing_third(shape: str, size: int, rng: np.random.Generator) -> Callable[[Any], bool]:
    """Of the unit cube. It may well hold the optimum, and the best call is then at its edge."""
    axis, centre = rng.standard_normal(size), rng.random(size)
    depths = {
        "one variable": lambda x: x[..., abs(axis).argmax()] * np.sign(axis[0]),
        "a slope": lambda x: x @ axis,
        "a ball": lambda x: ((x - centre) ** 2).sum(axis=-1),
    }
    edge = np.quantile(depths[shape](rng.random((10_000, size))), 1 / 3)
    return lambda x: bool(depths[shape](x) < edge)


def with_failures(suite: str, shape: str, calls: int, key: tuple[int, int]) -> tuple[float, float]:
    """The share of the second half of the calls that fail, and the least cost."""
    case = coco.Case(suite, 5, calls, *key)
    fails = _failing_third(shape, case.size, np.random.default_rng(case.seed))
    variables = {"real": deaco.Real(case.low[case.whole :], case.high[case.whole :])}
    if case.whole:
        variables = {
            "whole": deaco.Integer(case.low[: case.whole], case.high[: case.whole])
        } | variables

    def cost(values: Any) -> float | None:
        x = np.concatenate(list(values.values()))
        return None if fails((x - case.low) / (case.high - case.low)) else case(x)

    with warnings.catch_warnings(action="ignore"):
        result = deaco.solve(deaco.Function(variables, cost), evaluations=calls, seed=case.seed)
    later = np.isnan([row["cost"] for row in result.history[calls // 2 :]])
    return float(later.mean()), result.cost - case.optimum


def failing() -> None:
    """with a third of the box failing, in three shapes: the share of the later calls that fail"""
    keys = [(function, one) for function in range(1, 25) for one in coco.INSTANCES[:2]]
    shapes = "one variable", "a slope", "a ball"
    for suite, calls in (("bbob", 100), ("bbob", 500), ("bbob-mixint", 100), ("bbob", 5000)):
        with ProcessPoolExecutor() as pool:
            work = (functools.partial(with_failures, suite, shape, calls) for shape in shapes)
            shares = np.array([share for one in work for share, _ in pool.map(one, keys)])
        figures = f"mean {shares.mean():.3f}  median {np.median(shares):.3f}"
        print(f"{suite}, {calls:,} calls: {figures}  runs over a fifth {np.mean(shares > 0.2):.0%}")
        verdict("at most a fifth", shares.mean() <= 0.2)


if __name__ == "__main__":
    main(__doc__, conditional, continued, failing)
