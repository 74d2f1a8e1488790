"""Constraints in their own units: how many runs end within 1% of the best known cost."""

import contextlib
import functools
import math
import os
import warnings
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

os.environ.setdefault("OMP_NUM_THREADS", "1")  # as the runs share the cores

import numpy as np
import variants
from common import main, paired, verdict
from designs import DESIGNS, G_PROBLEMS, design

import deaco_deap as deaco

EQUAL = 1e-4  # how nearly an equality must hold, as the suite and pymoo define it
USUAL = [name for name in G_PROBLEMS if name not in ("g2", "g20", "g21", "g22", "g23")] + [*DESIGNS]
UNSEEN = ["g2", "g8", "g12", "g14", "g16", "g18", "g20", "g22", "spring", "beam"]  # in tuning


class Over(Exception):
    pass


class Case:
    """A problem that ends any solver's run at the budget or, if it is as given, once it is solved.

    A rough one adds a fixed error of up to 0.1% of its usual size to each constraint.
    """

    def __init__(self, kind: str, calls: int, name: str, seed: int) -> None:
        self.design = design(name)
        self.kind, self.calls, self.left, self.seed = kind, calls, calls, seed
        self.low, self.high = np.array([self.design.low, self.design.high], float)
        self.least = math.inf
        random = np.random.default_rng(0).uniform(self.low, self.high, (100, len(self.low)))
        costs, constraints, equalities = zip(*map(self.design.values, random), strict=True)
        self.usual_excess = np.median(abs(np.subtract(costs, self.design.best)))
        self.sizes = np.median(np.abs(constraints), axis=0)
        self.counts = len(constraints[0]), len(equalities[0])

    def __call__(self, x: Any) -> tuple[float, Any, Any]:
        if not self.left or (self.kind == "as given" and self.is_solved()):
            raise Over
        self.left -= 1
        x = np.clip(x, self.low, self.high)
        cost, *others = self.design.values(x)
        g, h = (np.array(one, float) for one in others)
        if self.kind == "rough":
            g += 1e-3 * self.sizes * np.random.default_rng(zlib.crc32(x.tobytes())).random(len(g))
        elif self.kind == "yes or no":
            g = np.where(g > 0, 1.0, -1.0)
        if (g <= 0).all() and (abs(h) <= EQUAL).all() and cost < self.least:
            self.least = cost
        return cost, g, h

    def is_solved(self) -> bool:
        return bool(self.least <= self.design.best + 0.01 * abs(self.design.best))

    def score(self) -> float:
        """Whether it is solved or, if awkward, the digits gained on a random cost, up to 4."""
        if self.kind == "as given":
            return float(self.is_solved())
        return -np.log10(np.clip((self.least - self.design.best) / self.usual_excess, 1e-4, 1))


def _outcome(cost: float, g: Any, h: Any) -> Any:
    is_defined = np.isfinite([cost, *g, *h]).all()
    return deaco.Outcome(cost, g, equalities=h, tolerance=EQUAL) if is_defined else math.inf


def default(case: Case, change: variants.Change = variants.unchanged) -> None:
    problem = deaco.Function(deaco.Real(case.low, case.high), lambda x: _outcome(*case(x)))
    with contextlib.suppress(deaco.InfeasibleError):
        variants.solve(problem, change, case.seed, evaluations=case.calls)


def de_alone(case: Case) -> None:
    default(case, lambda toolbox: (variants.no_descent(toolbox), variants.no_visibility(toolbox)))


def _restarted(case: Case, method: str, options: dict[str, Any]) -> None:
    """In the unit cube, with the cost and each constraint divided by its size at the start."""
    from scipy.optimize import minimize

    rng = np.random.default_rng(case.seed)

    @functools.lru_cache(100)  # the cost and the constraints come from one call
    def values(key: bytes) -> Any:
        cost, g, h = case(case.low + (case.high - case.low) * np.frombuffer(key))
        # A little inside, as these methods end on either side of a constraint.
        return np.nan_to_num([cost, *(g + 1e-8 * case.sizes), *h], nan=1e9, posinf=1e9)

    def part(rows: slice, sizes: Any, sign: int = 1) -> Any:
        return lambda x: sign * (values(np.asarray(x, float).tobytes()) / sizes)[rows]

    split = 1 + case.counts[0]
    while True:
        start = rng.random(len(case.low))
        sizes = np.maximum(abs(values(start.tobytes())), 1e-6)
        kinds = {"ineq": part(slice(1, split), sizes, -1), "eq": part(slice(split, None), sizes)}
        rules = [{"type": kind, "fun": fun} for kind, fun in kinds.items() if len(fun(start))]
        settings = {"bounds": [(0, 1)] * len(start), "constraints": rules, "options": options}
        minimize(part(slice(1), sizes), start, method=method, **settings)


def slsqp(case: Case) -> None:
    _restarted(case, "SLSQP", {"ftol": 1e-10, "maxiter": 300})


def cobyqa(case: Case) -> None:
    _restarted(case, "COBYQA", {"initial_tr_radius": 0.2, "maxfev": 10**6})


def _in_pymoo(case: Case, algorithm: Any) -> None:
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize

    class Problem(ElementwiseProblem):  # type: ignore[misc]
        def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"], out["G"], out["H"] = case(x)

    counts = dict(zip(("n_ieq_constr", "n_eq_constr"), case.counts, strict=True))
    problem = Problem(n_var=len(case.low), xl=case.low, xu=case.high, **counts)
    minimize(problem, algorithm, ("n_eval", case.calls), seed=case.seed)


def pymoo_de(case: Case) -> None:
    from pymoo.algorithms.soo.nonconvex.de import DE

    _in_pymoo(case, DE())


def pymoo_isres(case: Case) -> None:
    """With the settings of its manual."""
    from pymoo.algorithms.soo.nonconvex.isres import ISRES

    _in_pymoo(case, ISRES(n_offsprings=200, rule=1 / 7, gamma=0.85, alpha=0.2))


def _in_optuna(case: Case, sampler: str, **settings: Any) -> None:
    import optuna

    def objective(trial: Any) -> float:
        bounds = enumerate(zip(case.low, case.high, strict=True))
        cost, g, h = case([trial.suggest_float(str(i), *pair) for i, pair in bounds])
        cost, *others = np.nan_to_num([cost, *g, *(abs(h) - EQUAL)], nan=1e9, posinf=1e9).tolist()
        trial.set_user_attr("g", others)
        return float(cost)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    settings |= {"seed": case.seed, "constraints_func": lambda trial: trial.user_attrs["g"]}
    study = optuna.create_study(sampler=getattr(optuna.samplers, sampler)(**settings))
    while case.left and not case.is_solved():  # its samplers fail on a trial that raises
        study.optimize(objective, 1)


def optuna_gp(case: Case) -> None:
    _in_optuna(case, "GPSampler", deterministic_objective=True)


def optuna_tpe(case: Case) -> None:
    _in_optuna(case, "TPESampler", multivariate=True)


def score(solver: Callable[[Case], None], work: tuple[str, int], key: tuple[str, int]) -> float:
    with warnings.catch_warnings(action="ignore"):
        case = Case(*work, *key)
        with contextlib.suppress(Over):
            solver(case)
    return case.score()


def table(work: tuple[str, int], names: list[str], seeds: int, *peers: Any) -> list[float]:
    """Print and return each solver's mean total. The test is over the problems."""
    print("{}, {:,} calls".format(*work))
    keys = [(name, seed) for name in names for seed in range(11, 11 + seeds)]
    unseen = np.isin(names, UNSEEN)
    found = []
    with ProcessPoolExecutor() as pool:
        for solver in (default, *peers):
            runs = np.reshape(
                list(pool.map(functools.partial(score, solver, work), keys)), (-1, seeds)
            )
            found.append(means := runs.mean(axis=1))
            totals = f"mean {means.sum():.1f}  median {np.median(runs.sum(axis=0)):.1f}"
            totals += f"  untuned {means[unseen].sum():.1f} of {unseen.sum()} problems"
            missed = " ".join(np.compress(means < 0.5, names))
            test = f"p = {paired(found[0], means):.2g}"
            print(f"  {solver.__name__:<12} {totals}  {test}  mostly missed: {missed}", flush=True)
    return [means.sum() for means in found]


def hundred() -> None:
    """the seven of the 22 problems that were not tuned on, 100 calls, 3 seeds"""
    names = [name for name in USUAL if name in UNSEEN]
    ours, *peers = table(("as given", 100), names, 3, slsqp, cobyqa, optuna_tpe, optuna_gp)
    verdict("ahead", ours >= max(peers))


def hundreds() -> None:
    """19 G problems and three designs, 5 seeds, with two-sided tests against the default"""
    ours, *peers = table(("as given", 500), USUAL, 5, de_alone, slsqp, cobyqa, pymoo_de, optuna_tpe)
    verdict("at least 19, and ahead", ours >= max(19, *peers))
    ours, *peers = table(("as given", 3000), USUAL, 5, de_alone, slsqp, pymoo_de)
    verdict("at least 21.5, and ahead", ours >= max(21.5, *peers))


def g_problems() -> None:
    """all 24, 3 seeds"""
    ours, *peers = table(("as given", 20_000), G_PROBLEMS, 3, slsqp, pymoo_de, pymoo_isres)
    verdict("at least 21, and ahead", ours >= max(21, *peers))


def awkward() -> None:
    """the digits gained on six problems together, up to 24, with 3 seeds"""
    names = ["g8", "g12", "g16", "g18", "spring", "beam"]
    for kind, *more in (("rough", cobyqa), ("yes or no",)):  # there COBYQA takes many minutes
        ours, *peers = table((kind, 500), names, 3, de_alone, slsqp, *more)
        verdict("ahead", ours >= max(peers))


def _vessel(seed: int) -> float:
    variables = {"plates": deaco.Integer(1, 99, size=2), "sizes": deaco.Real(10, 200, size=2)}

    def cost(x: Any) -> Any:
        return _outcome(*DESIGNS["vessel"].values([*x["plates"] / 16, *x["sizes"]]))

    return deaco.solve(deaco.Function(variables, cost), evaluations=1000, seed=seed).cost


def vessel() -> None:
    """the pressure vessel with plates in whole sixteenths of an inch, 1,000 calls, 20 seeds"""
    with ProcessPoolExecutor() as pool:
        costs = np.array(list(pool.map(_vessel, range(11, 31))))
    near = np.sum(costs <= 1.01 * 6059.714)
    print(f"  mean {costs.mean():.1f}  median {np.median(costs):.1f}")
    verdict(f"{near} within 1% of 6,059.7, at least 18", near >= 18)


if __name__ == "__main__":
    main(__doc__, hundred, hundreds, g_problems, awkward, vessel)
