"""Several objectives: hypervolume after 20,000 calls, beside NSGA-II and MOEA/D.

Each peer's front is made of all that it has costed, and is thinned to 200 points as ours is.
"""

import random
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import trade_offs
import variants
from common import main, verdict
from deap import base, creator, tools
from scipy.stats import mannwhitneyu
from trade_offs import Case

import deaco_deap as deaco
from deaco_deap.core import pareto

CALLS, SEEDS, INSTANCE, POPULATION = 20_000, range(11, 16), 11, 100

Solver = Callable[[Case, int], Any]


def default(case: Case, seed: int, change: variants.Change = variants.unchanged) -> Any:
    problem = deaco.Function(
        case.variable, lambda x: deaco.Outcome(*case.function(x)), weights=[-1] * case.objectives
    )
    result = variants.solve(problem, change, seed, evaluations=CALLS)
    return np.array([costs for _, costs in result.front])


def _pymoo(case: Case, seed: int, make: Callable[..., Any], penalised: bool) -> None:
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling import rnd
    from pymoo.optimize import minimize

    operators: dict[str, Any] = {}
    bounds = 0, 1
    if isinstance(case.variable, deaco.Real):
        bounds = case.variable.low, case.variable.high
    elif isinstance(case.variable, deaco.Order):
        operators = {"sampling": rnd.PermutationRandomSampling(), "crossover": OrderCrossover()}
        operators["mutation"] = InversionMutation()
    else:
        operators = {"sampling": rnd.BinaryRandomSampling(), "crossover": UniformCrossover()}
        operators["mutation"] = BitflipMutation()

    class Batched(Problem):  # type: ignore[misc]
        scale = None

        def _evaluate(self, rows: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            replies = [case.function(x.astype(int) if operators else x) for x in rows]
            costs, constraints = (np.array(column, float) for column in zip(*replies, strict=True))
            out["F"] = costs
            if penalised:  # MOEA/D takes no constraints, and does not scale the objectives
                self.scale = costs.std(axis=0) if self.scale is None else self.scale
                broken = np.maximum(constraints, 0).sum(axis=1, keepdims=True)
                out["F"] = costs / self.scale + 1000 * broken + 1000 * (broken > 0)
            elif case.constraints:
                out["G"] = constraints

    constraints = 0 if penalised else case.constraints
    problem = Batched(case.size, case.objectives, constraints, xl=bounds[0], xu=bounds[1])
    minimize(problem, make(**operators), ("n_eval", CALLS), seed=seed)


def pymoo_nsga2(case: Case, seed: int) -> None:
    from pymoo.algorithms.moo.nsga2 import NSGA2

    _pymoo(case, seed, lambda **operators: NSGA2(POPULATION, **operators), penalised=False)


def pymoo_moead(case: Case, seed: int) -> None:
    from pymoo.algorithms.moo.moead import MOEAD
    from pymoo.util.ref_dirs import get_reference_directions

    parts = POPULATION - 1 if case.objectives == 2 else 12
    directions = get_reference_directions("uniform", case.objectives, n_partitions=parts)
    settings = {"n_neighbors": 15, "prob_neighbor_mating": 0.7}
    _pymoo(case, seed, lambda **operators: MOEAD(directions, **settings, **operators), True)


def deap_nsga2(case: Case, seed: int) -> None:
    """The loop of DEAP's own example. A broken constraint is a penalty in every objective."""
    random.seed(seed)
    name = f"Objectives{case.objectives}"
    if not hasattr(creator, name):
        creator.create(f"Fitness{name}", base.Fitness, weights=(-1.0,) * case.objectives)
        creator.create(name, list, fitness=getattr(creator, f"Fitness{name}"))
    toolbox = _operators(case)

    def costed(individuals: list[Any]) -> list[Any]:
        for one in individuals:
            costs, constraints = case.function(np.array(one))
            broken = sum(max(0.0, excess) for excess in constraints)
            one.fitness.values = [1e9 + broken] * len(costs) if broken else costs.tolist()
        return individuals

    first = [getattr(creator, name)(toolbox.genes()) for _ in range(POPULATION)]
    population = tools.selNSGA2(costed(first), POPULATION)
    for _ in range(CALLS // POPULATION - 1):
        children = list(map(toolbox.clone, tools.selTournamentDCD(population, POPULATION)))
        for pair in zip(children[::2], children[1::2], strict=True):
            if random.random() < 0.9:
                toolbox.mate(*pair)
            for child in pair:
                toolbox.mutate(child)
        population = tools.selNSGA2(population + costed(children), POPULATION)


def _operators(case: Case) -> base.Toolbox:
    toolbox = base.Toolbox()
    size = case.size
    if isinstance(case.variable, deaco.Real):
        low, high = case.variable.low.tolist(), case.variable.high.tolist()
        bounded = {"eta": 20, "low": low, "up": high}
        toolbox.register("genes", map, random.uniform, low, high)
        toolbox.register("mate", tools.cxSimulatedBinaryBounded, **bounded)
        toolbox.register("mutate", tools.mutPolynomialBounded, **bounded, indpb=1 / size)
    elif isinstance(case.variable, deaco.Order):
        toolbox.register("genes", random.sample, range(size), size)
        toolbox.register("mate", tools.cxPartialyMatched)
        toolbox.register("mutate", tools.mutInversion)
    else:
        toolbox.register("genes", random.choices, (0, 1), k=size)
        toolbox.register("mate", tools.cxUniform, indpb=0.5)
        toolbox.register("mutate", tools.mutFlipBit, indpb=1 / size)
    return toolbox


PEERS: list[Solver] = [pymoo_nsga2, pymoo_moead, deap_nsga2]


def front(solver: Solver, name: str, instance: int, seed: int) -> Any:
    case = trade_offs.case(name, instance)
    allowed = []

    def recorded(x: Any) -> tuple[Any, Any]:
        costs, constraints = case.function(x)
        if all(excess <= 0 for excess in constraints):
            allowed.append(costs)
        return costs, constraints

    own = solver(case._replace(function=recorded), seed)
    if own is not None:
        return own
    points = np.array(allowed, float)
    return points[pareto.front(points)]


def volumes(name: str, fronts: list[list[Any]]) -> Any:
    """For each solver and seed. The box is the one that makes the target harder.

    For reals it holds the best front that all runs make together, and otherwise every front.
    """
    bounds = np.concatenate([one for runs in fronts for one in runs])
    if name in trade_offs.REALS:
        bounds = bounds[pareto.undominated(bounds)]
    return np.array([[pareto.hypervolume(one, bounds) for one in runs] for runs in fronts])


def _table(names: list[str], least: float) -> None:
    solvers = [default, *PEERS]
    for name in names:
        with ProcessPoolExecutor(2) as pool:
            runs = [[pool.submit(front, one, name, INSTANCE, s) for s in SEEDS] for one in solvers]
            found = volumes(name, [[run.result() for run in row] for row in runs])
        for solver, row in zip(solvers, found, strict=True):
            print(f"  {name:<12} {solver.__name__:<12} {row.mean():.4f} ({np.median(row):.4f})")
        rival = max(found[1:], key=np.mean)
        ratio = found[0].mean() / rival.mean()
        test = f"p = {mannwhitneyu(found[0], rival).pvalue:.2g}"
        verdict(f"{name}: {ratio:.3f} of the best peer ({test}), above {least}", ratio > least)


def orders() -> None:
    """tours and quadratic assignment: the mean and the median of 5 seeds"""
    _table(trade_offs.ORDERS, 1.3)


def others() -> None:
    """one machine, and knapsacks"""
    _table(trade_offs.OTHERS, 1)


def reals() -> None:
    """the usual problems of reals"""
    _table(trade_offs.REALS, 0.99)


def overhead() -> None:
    """the solver's own time for each call, the median of 3 pairs of runs"""
    for name in ("zdt1", "dtlz2", "tours50", "knapsack3"):
        default(trade_offs.case(name, INSTANCE), 0)  # compiles
        pairs = [[_own_time(solver, name) for solver in (default, deap_nsga2)] for _ in range(3)]
        ours, theirs = np.median(pairs, axis=0)
        verdict(f"{name}: {ours:.0f} µs against {theirs:.0f} of DEAP's NSGA-II", ours < theirs)


def _own_time(solver: Solver, name: str) -> float:
    case = trade_offs.case(name, INSTANCE)
    inside = []

    def timed(x: Any) -> tuple[Any, Any]:
        started = time.perf_counter()
        reply = case.function(x)
        inside.append(time.perf_counter() - started)
        return reply

    started = time.perf_counter()
    solver(case._replace(function=timed), SEEDS[0])
    return 1e6 * (time.perf_counter() - started - sum(inside)) / len(inside)


if __name__ == "__main__":
    main(__doc__, orders, others, reals, overhead)
