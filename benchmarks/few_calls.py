"""Slow functions of numbers: what 100 to 10,000 calls reach, beside the peers for such budgets."""

import contextlib
import functools
import os
import time
import warnings
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

os.environ.setdefault("OMP_NUM_THREADS", "1")  # as the runs share the cores

import coco
import numpy as np
import tasks
import variants
from common import main, paired, verdict

import deaco_deap as deaco

TASK_INSTANCES = (11, 12, 13, 14)
DIGITS = 6


class TaskCase:
    """A task in the unit cube, with the members of a ``coco.Case``."""

    whole = 0

    def __init__(self, kind: str, calls: int, number: int, instance: int) -> None:
        self.task = tasks.REPORTED[number](np.random.default_rng(instance))
        self.size, self.calls, self.seed = len(self.task.low), calls, 100 * number + instance
        self.low, self.high = np.zeros(self.size), np.ones(self.size)
        self.error = 1e-3 * (kind == "rough")
        self.costs: list[float] = []
        self.least = self.true = np.inf

    def __call__(self, x: Any) -> float:
        if len(self.costs) >= self.calls:
            raise coco.Spent
        x = np.clip(x, 0.0, 1.0)
        true = self.task.cost(self.task.numbers(x))
        self.costs.append(true * (1 + self.error * (zlib.crc32(x.tobytes()) / 2**31 - 1)))
        if self.costs[-1] < self.least:
            self.least, self.true = self.costs[-1], true
        return self.costs[-1]


def _restarted(case: Any, method: str, options: dict[str, Any]) -> None:
    from scipy.optimize import minimize

    rng = np.random.default_rng(case.seed)
    bounds = np.column_stack((case.low, case.high))
    while True:
        minimize(case, rng.uniform(*bounds.T), method=method, bounds=bounds, options=options)


def slsqp(case: Any) -> None:
    _restarted(case, "SLSQP", {"ftol": 1e-13, "maxiter": 1000})


def cobyqa(case: Any) -> None:
    _restarted(case, "COBYQA", {"scale": True, "final_tr_radius": 1e-9, "maxfev": 10**6})


def lq_cma_es(case: Any) -> None:
    import cma

    rng = np.random.default_rng(case.seed)
    options = {"bounds": [case.low, case.high], "CMA_stds": case.high - case.low, "verbose": -9}
    options |= {"integer_variables": list(range(case.whole)), "seed": case.seed}
    cma.fmin_lq_surr2(case, lambda: rng.uniform(case.low, case.high), 0.2, options, restarts=9)


def bads(case: Any) -> None:
    from pybads import BADS

    rng = np.random.default_rng(case.seed)
    inner = np.linspace(case.low, case.high, 11)[[1, 9]]
    while True:
        options = {"display": "off", "random_seed": int(rng.integers(2**31))}
        options |= {"uncertainty_handling": False}
        BADS(case, rng.uniform(*inner), case.low, case.high, *inner, options=options).optimize()


def optuna_gp(case: Any) -> None:
    import optuna

    coco.in_optuna(case, optuna.samplers.GPSampler(seed=case.seed, deterministic_objective=True))


def without(part: str) -> Callable[[Any], None]:
    solver = functools.partial(coco.changed, change=getattr(variants, f"no_{part}"))
    solver.__name__ = f"no {part}"  # type: ignore[attr-defined]
    return solver


def eight_workers(case: Any) -> None:
    deaco.solve(coco.problem_of(case), evaluations=case.calls, seed=case.seed, map=map, jobs=8)


def _run(solver: Callable[[Any], None], work: tuple[Any, ...], key: Any) -> tuple[Any, float]:
    """After each call the share of COCO's targets, or a task's last true cost; seconds a call."""
    is_coco = work[0].startswith("bbob")
    case = (coco.Case if is_coco else TaskCase)(*work, *key)
    started = time.process_time()
    with contextlib.suppress(coco.Spent), warnings.catch_warnings(action="ignore"):
        solver(case)
    seconds = (time.process_time() - started) / case.calls
    if not is_coco:
        return case.true, seconds
    least = np.minimum.accumulate(np.pad(case.costs, (0, case.calls - len(case.costs)), "edge"))
    return (least[:, None] - case.optimum <= coco.TARGETS).mean(axis=1), seconds


@functools.cache
def _ends(key: tuple[int, int]) -> tuple[float, float]:
    """A task's median cost at random, and the least that long runs of two peers find."""
    case = TaskCase("smooth", 200, *key)
    usual = np.median([case(x) for x in np.random.default_rng(0).random((200, case.size))])
    return usual, min(_run(peer, ("smooth", 6000), key)[0] for peer in (slsqp, coco.cma_es))


def table(work: tuple[Any, ...], *solvers: Any) -> dict[str, Any]:
    """Print each solver's mean, median and own time, and return its runs. The first is tested."""
    is_coco = work[0].startswith("bbob")
    keys = [(f, i) for f in range(1, 25) for i in coco.INSTANCES] if is_coco else _TASK_KEYS
    print(", ".join(map(str, work)))
    found: dict[str, Any] = {}
    with ProcessPoolExecutor() as pool:
        for solver in solvers:
            runs, seconds = zip(*pool.map(functools.partial(_run, solver, work), keys), strict=True)
            found[solver.__name__] = np.array(runs) if is_coco else _digits(runs, keys)[:, None]
            first, last = next(iter(found.values()))[:, -1], found[solver.__name__][:, -1]
            figures = f"mean {last.mean():.3f}  median {np.median(last):.3f}"
            figures += f"  p = {paired(first, last):.2g}  {1000 * np.mean(seconds):.2f} ms a call"
            print(f"  {solver.__name__:<16} {figures}", flush=True)
    return found


_TASK_KEYS = [(number, one) for number in range(len(tasks.REPORTED)) for one in TASK_INSTANCES]


def _digits(costs: Any, keys: list[Any]) -> Any:
    usual, least = np.transpose([_ends(key) for key in keys])
    return -np.log10(np.maximum((np.array(costs) - least) / (usual - least), 10.0**-DIGITS))


def _contest(work: tuple[Any, ...], target: float | None, *peers: Any) -> dict[str, Any]:
    found = table(work, coco.default, *peers)
    ours, *theirs = (runs[:, -1].mean() for runs in found.values())
    if target is not None:
        verdict(f"at least {target}", ours >= target)
    verdict("ahead of these peers", ours > max(theirs))
    return found


QUICK = slsqp, lq_cma_es, coco.cma_es


def hundred() -> None:
    """bbob with 100 calls, and its plot: the share of the targets, with two-sided tests"""
    found = _contest(("bbob", 5, 100), 0.26, *QUICK, cobyqa, coco.optuna_tpe, bads, optuna_gp)
    _plot({name: runs.mean(axis=0) for name, runs in found.items()})


def thousands() -> None:
    """bbob with 1,000 to 10,000 calls, likewise"""
    _contest(("bbob", 10, 1000), 0.42, *QUICK)
    _contest(("bbob", 10, 10_000), 0.68, slsqp, coco.cma_es)
    _contest(("bbob", 40, 4000), 0.32, slsqp, coco.cma_es)


def mixed() -> None:
    """bbob-mixint, likewise"""
    _contest(("bbob-mixint", 5, 100), 0.41, lq_cma_es, coco.optuna_tpe, optuna_gp)
    _contest(("bbob-mixint", 10, 200), 0.32, lq_cma_es, coco.optuna_tpe)


def realistic() -> None:
    """five tasks that were not tuned on: the digits gained on a random point, up to 6"""
    _contest(("smooth", 100), None, slsqp, cobyqa, lq_cma_es, bads)
    _contest(("smooth", 500), None, slsqp, cobyqa, lq_cma_es)
    _contest(("rough", 200), None, slsqp, cobyqa, lq_cma_es, bads)


def parts() -> None:
    """the default without each of its parts; without exchange, DE's calls are random"""
    solvers = [
        without(part) for part in ("descent", "visibility", "covariance", "scouts", "exchange")
    ]
    for work in (("smooth", 100), ("rough", 200), ("bbob-mixint", 5, 100), ("bbob", 10, 10_000)):
        table(work, coco.default, *solvers)


def _under_noise(change: variants.Change, calls: int, key: tuple[int, int]) -> float:
    case, rng = TaskCase("smooth", calls + 1, *key), np.random.default_rng(key)
    variable = deaco.Real(case.low, case.high)
    problem = deaco.Function(variable, lambda x: case(x) * rng.lognormal(0, 0.1), noisy=True)
    return case(variants.solve(problem, change, case.seed, evaluations=calls).solution)


def noisy() -> None:
    """the tasks with a random error of 10%: the result's true digits, with the model and without"""
    changes = variants.unchanged, variants.no_visibility
    with ProcessPoolExecutor() as pool:
        for calls in (100, 500):
            runs = (functools.partial(_under_noise, change, calls) for change in changes)
            ours, plain = (_digits(list(pool.map(run, _TASK_KEYS)), _TASK_KEYS) for run in runs)
            figures = (
                f"mean {one.mean():.2f}  median {np.median(one):.2f}" for one in (ours, plain)
            )
            print(f"{calls} calls:", "  against  ".join(figures), f" p = {paired(ours, plain):.2g}")
            verdict("no worse than DE alone", ours.mean() >= plain.mean())


def workers() -> None:
    """8 workers with 400 calls against one with 200"""
    for kind in (("bbob", 5), ("bbob-mixint", 5), ("smooth",)):
        (one,) = table((*kind, 200), coco.default).values()
        (eight,) = table((*kind, 400), eight_workers).values()
        test = f"p = {paired(one[:, -1], eight[:, -1]):.2g}"
        verdict(f"as good ({test})", eight[:, -1].mean() >= one[:, -1].mean())


def _plot(curves: dict[str, Any]) -> None:
    from matplotlib import pyplot

    figure, ax = pyplot.subplots(figsize=(7.5, 4), layout="constrained")
    for name in sorted(curves, key=lambda name: -curves[name][-1]):
        style = {"color": "black", "linewidth": 2.5} if name == "default" else {"linewidth": 1.2}
        ax.plot(1 + np.arange(len(curves[name])), curves[name], label=_LABELS[name], **style)
    ax.set(xlabel="calls", ylabel="share of the targets reached", xlim=(0, 100), ylim=0)
    ax.set_title("COCO's 24 functions of 5 reals")
    figure.legend(frameon=False, loc="outside right center")
    figure.savefig(Path(__file__).parents[1] / "docs" / "benchmarks" / "few_calls.png", dpi=110)


_LABELS = {
    "default": "deaco-deap",
    "slsqp": "SLSQP",
    "cobyqa": "COBYQA",
    "lq_cma_es": "lq-CMA-ES",
    "cma_es": "CMA-ES",
    "bads": "PyBADS",
    "optuna_tpe": "Optuna's TPE",
    "optuna_gp": "Optuna's GP",
}

if __name__ == "__main__":
    main(__doc__, hundred, thousands, mixed, realistic, parts, noisy, workers)
