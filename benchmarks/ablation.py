"""What DE's exchange and its difference vector are each worth, on instances not tuned on.

A variant changes the mutation and nothing else. In each figure, less is better.
"""

import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import coco
import coloring
import constrained
import fleet_instances
import fronts
import hybrid
import matrices
import numpy as np
import own_problem
import routing
import shop_instances
import shops
import tsp
import variants
from common import gap, load, main, paired, shuffled
from variants import Change, no_difference, no_exchange, unchanged, with_difference

import deaco_deap as deaco

SEEDS, SECONDS = (1, 2, 3), 2
WITH_F, WITHOUT_F = (no_exchange, no_difference), (no_exchange, with_difference)


def compare(
    names: Sequence[Any],
    score: Callable[[Any, Change, int], Any],
    changes: Sequence[Change],
    figures: Callable[[Any, list[list[Any]]], Any] = lambda name, scores: scores,
    seeds: Sequence[int] = SEEDS,
) -> None:
    """:param figures: Turns an instance's scores, by variant and seed, into what is reported."""
    changes, found = (unchanged, *changes), []
    for name in names:  # the variants take turns, as the machine's speed drifts
        by_seed = [[score(name, change, seed) for change in changes] for seed in seeds]
        found.append(figures(name, list(map(list, zip(*by_seed, strict=True)))))
    runs = np.hstack(found)
    for change, own in zip(changes, runs, strict=True):
        test = "" if change is unchanged else f"p = {paired(own, runs[0]):.2g}"
        print(f"{change.__name__:<16} mean {own.mean():.3f}  median {np.median(own):.3f}  {test}")


def _timed(problem: Any, change: Change, seed: int) -> float:
    return variants.solve(problem, change, seed, time_limit=SECONDS).cost


def _over_the_best_run(name: Any, costs: list[list[float]]) -> Any:
    return gap(np.array(costs), np.min(costs))


def tours() -> None:
    """2 s; gap in percent"""

    def score(name: str, change: Change, seed: int) -> float:
        problem, best = shuffled(name, seed)
        return gap(_timed(problem, change, seed), best)

    compare(tsp.UNSEEN, score, (*WITHOUT_F, variants.no_scouts, variants.no_entropy))


def directed() -> None:
    """generated matrices of 500 nodes, 2 s; excess over the best run in percent"""

    def score(kind: str, change: Change, seed: int) -> float:
        matrix = matrices.reordered(matrices.generate(kind, 500, seed=2), seed)
        return _timed(deaco.TSP.from_matrix(matrix), change, seed)

    changes = (*WITHOUT_F, variants.no_scouts, variants.no_entropy)
    compare(["directed", *matrices.NEARLY_SYMMETRIC], score, changes, _over_the_best_run)


def capacitated() -> None:
    """2 s; gap in percent"""

    def score(name: str, change: Change, seed: int) -> float:
        return gap(_timed(problem := load(name), change, seed), problem.best_known)

    compare(routing.CAPACITATED, score, WITHOUT_F)


def fleets() -> None:
    """generated, with windows, depots or a mixed fleet, 2 s; excess over the best run in percent"""
    with tempfile.TemporaryDirectory() as folder:
        problems = [
            deaco.load(fleet_instances.write(n, Path(folder))) for n in fleet_instances.NAMES
        ]
    compare(problems, _timed, WITHOUT_F, _over_the_best_run)


def job_shops() -> None:
    """2 s; gap in percent"""

    def score(name: str, change: Change, seed: int) -> float:
        problem = shop_instances.problem_of(shop_instances.plain(name))
        return gap(_timed(problem, change, seed), shop_instances.best_known(name))

    compare(shops.LARGER, score, WITH_F)


def graphs() -> None:
    """2 s; colours more than the best run has"""
    problems = list(map(coloring.instance, coloring.UNSEEN))
    compare(problems, _timed, WITHOUT_F, lambda _, costs: np.subtract(costs, np.min(costs)))


def _of_function(name: str, change: Change, seed: int) -> float:
    problem = own_problem.instance(name)[1]
    return own_problem.gap_of(name, variants.solve(problem, change, seed, evaluations=100_000).cost)


def orders() -> None:
    """assignment, flow shops and tours as cost functions, 100,000 calls; gap in percent"""
    compare([*own_problem.GROUPS["orders"], *own_problem.GROUPS["tours"]], _of_function, WITH_F)


def choices() -> None:
    """knapsacks and p-medians, 100,000 calls; gap in percent"""
    names = [*own_problem.GROUPS["knapsacks"], *own_problem.GROUPS["p-medians"]]
    compare(names, _of_function, WITH_F, seeds=range(1, 6))


def _of_coco(task: tuple[str, int, int], function: int, change: Change, instance: int) -> float:
    return 100 * (
        1 - coco.reached(partial(coco.changed, change=change), task, (function, instance))
    )


def reals() -> None:
    """bbob, 10 variables, 5,000 calls; targets missed in percent"""
    compare(range(1, 25), partial(_of_coco, ("bbob", 10, 5000)), WITH_F, seeds=[11])


def mixed() -> None:
    """bbob-mixint, 10 variables, 2,000 calls; targets missed in percent"""
    compare(range(1, 25), partial(_of_coco, ("bbob-mixint", 10, 2000)), WITH_F, seeds=[11])


def constraints() -> None:
    """G problems, 20,000 calls; runs that do not come within 1%, in percent"""

    def score(name: str, change: Change, seed: int) -> float:
        solver = partial(constrained.default, change=change)
        return 100 * (1 - constrained.score(solver, ("as given", 20_000), (name, seed)))

    compare(constrained.UNSEEN, score, WITH_F)


def discrete_fronts() -> None:
    """two objectives, 20,000 calls; hypervolume below the best run's, in percent"""

    def score(name: str, change: Change, seed: int) -> Any:
        return fronts.front(partial(fronts.default, change=change), name, fronts.INSTANCE, seed)

    def shortfall(name: str, found: list[list[Any]]) -> Any:
        volumes = fronts.volumes(name, found)
        return -gap(volumes, volumes.max())

    compare(["tours50", "assignment25", "machine40", "knapsack2"], score, WITH_F, shortfall)


def hybrid_tours() -> None:
    """the hybrid preset, 20,000 tours; gap in percent"""

    def score(name: str, change: Change, seed: int) -> float:
        problem, best = shuffled(name, seed)
        return gap(variants.solve(problem, change, seed, "hybrid").cost, best)

    compare(hybrid.SYMMETRIC, score, WITH_F, seeds=range(11, 31))  # hybrid.py has 1 to 10


if __name__ == "__main__":
    built_in = (tours, directed, capacitated, fleets, job_shops, graphs)
    functions = (orders, choices, reals, mixed, constraints, discrete_fronts)
    main(__doc__, *built_in, *functions, hybrid_tours)
