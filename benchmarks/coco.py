"""Numbers and mixed variables on COCO's suites: the share of 51 targets that a run reaches."""

import contextlib
import functools
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import cocoex
import numpy as np
import variants
from common import main, paired, verdict
from own_problem import Timed, microseconds

import deaco_deap as deaco

TARGETS = 10 ** np.linspace(2, -8, 51)
INSTANCES = (11, 12)  # the defaults were tuned on 1 to 6
# bbob-mixint multiplies each function of bbob by a power of ten.
POWERS = [0, -3, -1, -1, 0, -2, 0, -2, -2, -3, -2, -4, -1, 0, -1, 0, 1, 0, 1, -1, 0, 0, 1, -1]


class Spent(Exception):
    pass


class Case:
    """A function that ends any solver's run at the budget. Its first variables are whole."""

    def __init__(self, suite: str, size: int, calls: int, function: int, instance: int) -> None:
        options = f"dimensions:{size} function_indices:{function}"
        self.problem = cocoex.Suite(suite, f"instances:{instance}", options)[0]
        self.whole = self.problem.number_of_integer_variables
        self.low, self.high = self.problem.lower_bounds, self.problem.upper_bounds
        self.size, self.calls, self.seed = size, calls, 100 * function + instance
        scale = 10.0 ** POWERS[function - 1] if self.whole else 1
        self.optimum = scale * cocoex.BareProblem("bbob", function, size, instance).best_value()
        self.costs: list[float] = []

    def __call__(self, x: Any) -> float:
        if self.problem.evaluations >= self.calls:
            raise Spent
        x = np.clip(x, self.low, self.high)
        x[: self.whole] = np.round(x[: self.whole])
        self.costs.append(float(self.problem(x)))
        return self.costs[-1]


def problem_of(case: Case) -> deaco.Function:
    whole, low, high = case.whole, case.low, case.high
    variables: dict[str, Any] = {"real": deaco.Real(low[whole:], high[whole:])}
    if whole:
        variables = {"whole": deaco.Integer(low[:whole], high[:whole]), **variables}
    return deaco.Function(variables, lambda x: case(np.concatenate(list(x.values()))))


def default(case: Case) -> None:
    deaco.solve(problem_of(case), evaluations=case.calls, seed=case.seed)


def changed(case: Case, change: variants.Change) -> None:
    variants.solve(problem_of(case), change, case.seed, evaluations=case.calls)


def no_survey(case: Case) -> None:
    changed(case, variants.no_survey)


def deap_ga(case: Case) -> None:
    deaco.compare(problem_of(case), "ga", [case.seed], {"evaluations": case.calls}, progress=False)


def _in_pymoo(case: Case, algorithm: Any) -> None:
    from pymoo.optimize import minimize
    from pymoo.problems.functional import FunctionalProblem

    problem = FunctionalProblem(case.size, case, xl=case.low, xu=case.high)
    minimize(problem, algorithm, ("n_eval", case.calls), seed=case.seed)


def pymoo_de(case: Case) -> None:
    from pymoo.algorithms.soo.nonconvex.de import DE

    _in_pymoo(case, DE())


def pymoo_ga(case: Case) -> None:
    """With the operators that its manual gives for whole numbers, and rounding for those alone."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM

    class Rounding(Repair):
        def _do(self, problem: Any, rows: Any, **_: Any) -> Any:
            return np.where(np.arange(case.size) < case.whole, np.round(rows), rows)

    operators = {"crossover": SBX(prob=1.0, eta=3.0), "mutation": PM(prob=1.0, eta=3.0)}
    _in_pymoo(case, GA(pop_size=20, repair=Rounding(), **operators))


def ngopt(case: Case) -> None:
    import nevergrad as ng

    whole, low, high = case.whole, case.low, case.high
    middle = (low + high) / 2
    parts = [ng.p.Array(init=middle[whole:], lower=low[whole:], upper=high[whole:])]
    if whole:
        numbers = ng.p.Array(init=middle[:whole], lower=low[:whole], upper=high[:whole])
        parts.insert(0, numbers.set_integer_casting())
    variables = ng.p.Tuple(*parts)
    variables.random_state.seed(case.seed)
    ng.optimizers.NGOpt(variables, budget=case.calls).minimize(lambda x: case(np.concatenate(x)))


def scipy_de(case: Case) -> None:
    from scipy.optimize import differential_evolution

    bounds = np.column_stack((case.low, case.high))
    whole = np.arange(case.size) < case.whole
    differential_evolution(case, bounds, tol=0, seed=case.seed, integrality=whole, polish=False)


def cma_es(case: Case) -> None:
    """With its integer handling, and restarts that double the population."""
    import cma

    rng, width = np.random.default_rng(case.seed), case.high - case.low
    options = {"bounds": [case.low, case.high], "CMA_stds": width, "verbose": -9}
    options |= {"integer_variables": list(range(case.whole)), "seed": case.seed}
    cma.fmin2(case, lambda: rng.uniform(case.low, case.high), 0.2, options, restarts=9)


def cma_with_margin(case: Case) -> None:
    """With the same restarts."""
    from cmaes import CMAwM

    rng, width = np.random.default_rng(case.seed), case.high - case.low
    bounds = np.column_stack((case.low, case.high))
    steps = (np.arange(case.size) < case.whole).astype(float)
    size = None
    while True:
        start, seed = rng.uniform(case.low, case.high), int(rng.integers(2**31))
        shape = {"cov": np.diag(width**2), "population_size": size}
        solver = CMAwM(start, 0.2, bounds, steps, seed=seed, **shape)
        while not solver.should_stop():
            asked = [solver.ask() for _ in range(solver.population_size)]
            solver.tell([(inner, case(x)) for x, inner in asked])
        size = 2 * solver.population_size


def optuna_tpe(case: Case) -> None:
    import optuna

    in_optuna(case, optuna.samplers.TPESampler(seed=case.seed, multivariate=True))


def in_optuna(case: Case, sampler: Any) -> None:
    import optuna

    def objective(trial: Any) -> float:
        x = []
        for i, (low, high) in enumerate(zip(case.low, case.high, strict=True)):
            suggest = trial.suggest_int if i < case.whole else trial.suggest_float
            x.append(suggest(str(i), int(low), int(high)))
        return case(np.array(x, float))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    optuna.create_study(sampler=sampler).optimize(objective, case.calls)


def reached(solver: Callable[[Case], None], task: tuple[str, int, int], key: Any) -> float:
    case = Case(*task, *key)
    with contextlib.suppress(Spent), warnings.catch_warnings(action="ignore"):
        solver(case)
    assert min(case.costs) >= case.optimum - 1e-7
    return float(np.mean(min(case.costs) - case.optimum <= TARGETS))


def table(task: tuple[str, int, int], least: float | None, *peers: Callable[[Case], None]) -> Any:
    """Calls are the budget, so runs may share the cores."""
    print("{}: {} variables, {:,} calls".format(*task))
    keys = [(function, instance) for function in range(1, 25) for instance in INSTANCES]
    found = {}
    with ProcessPoolExecutor() as pool:
        for solver in (default, no_survey, *peers):
            shares = np.array(list(pool.map(functools.partial(reached, solver, task), keys)))
            found[solver] = shares
            test = "" if solver is default else f"p = {paired(found[default], shares):.2g}"
            figures = f"mean {shares.mean():.3f}  median {np.median(shares):.3f}"
            print(f"  {solver.__name__:<16} {figures}  {test}", flush=True)
    if least is not None:
        ours = found[default].mean()
        verdict(f"at least {least}", ours >= least)
        verdict("ahead of these peers", all(ours > found[peer].mean() for peer in peers))
    return found


def mixed() -> None:
    """bbob-mixint, 24 functions and 2 instances, with two-sided tests against the default"""
    peers = scipy_de, cma_es, cma_with_margin, pymoo_ga, ngopt
    table(("bbob-mixint", 10, 2000), 0.50, *peers)
    table(("bbob-mixint", 20, 10_000), 0.55, *peers)


def reals() -> None:
    """bbob, likewise"""
    found = table(("bbob", 10, 10_000), None, scipy_de, pymoo_de, deap_ga, cma_es)
    ahead = all(found[default].mean() > found[p].mean() for p in (scipy_de, pymoo_de, deap_ga))
    verdict("ahead of both kinds of DE and the GA", ahead)


def overhead() -> None:
    """own time for each of 100,000 calls of a Python function of reals, the best of 3 runs"""
    from scipy.optimize import differential_evolution

    def ours(size: int, function: Timed) -> None:
        deaco.solve(deaco.Function(deaco.Real(-5, 5, size=size), function), evaluations=100_000)

    def theirs(size: int, function: Timed) -> None:
        settings = {"maxiter": 100_000 // (15 * size) - 1, "tol": 0, "polish": False}
        differential_evolution(lambda x: function(x)[0], [(-5, 5)] * size, **settings)

    for size in (10, 100, 1000):
        own, peer = (microseconds(functools.partial(run, size)) for run in (ours, theirs))
        verdict(f"{size} reals: {own:.0f} us, scipy's DE {peer:.0f}", own <= peer)


if __name__ == "__main__":
    main(__doc__, mixed, reals, overhead)
