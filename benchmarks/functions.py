"""Cost functions with known optima. A solver is told nothing but the function and its size."""

import csv
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from common import load
from scipy import optimize, sparse

from deaco_deap.problems.geometry import metrics


class Case(NamedTuple):
    kind: str  # Permutation, Assignment or Subset
    sizes: tuple[Any, ...]
    cost: Callable[[Any], float]  # compiled, and minimised
    best: float


def case(name: str) -> Case:
    """A public instance by name, or a generated ``knapsack1``, ``median1`` and so on."""
    if name.startswith(("knapsack", "median")):
        make = _knapsack if name.startswith("k") else _median
        return make(np.random.default_rng(int(name[-1])))
    load("berlin52")  # skips without the data
    data = Path(os.environ["DEACO_DATA"])
    with (data / "best_known.csv").open() as file:
        kind, best = next((row[0], float(row[2])) for row in csv.reader(file) if row[1] == name)
    if kind == "tsp":
        size, cost = _tour(metrics.dense(load(name)._costs))
    else:
        text = next((data / kind).glob(f"{name}.*")).read_text()
        size, cost = (_assignment if kind == "qap" else _flow_shop)(np.array(text.split(), int))
    labels = np.random.default_rng(0).permutation(size)  # so that the file's order cannot help
    return Case("Permutation", (size,), numba.njit(lambda order: cost(labels[order])), best)


def _tour(lengths: Any) -> tuple[int, Any]:
    @numba.njit
    def cost(order: Any) -> float:
        total = 0.0
        for i in range(len(order)):
            total += lengths[order[i - 1], order[i]]
        return total

    return len(lengths), cost


def _assignment(numbers: Any) -> tuple[int, Any]:
    size = int(numbers[0])
    a, b = numbers[-2 * size * size :].reshape(2, size, size)

    @numba.njit
    def cost(p: Any) -> float:
        total = 0
        for i in range(size):
            for j in range(size):
                total += a[i, j] * b[p[i], p[j]]
        return total

    return size, cost


def _flow_shop(numbers: Any) -> tuple[int, Any]:
    jobs, machines = map(int, numbers[:2])
    times = numbers[2:].reshape(jobs, machines, 2)[:, :, 1].copy()

    @numba.njit
    def cost(order: Any) -> float:
        ends = np.zeros(machines, np.int64)
        for job in order:
            end = 0
            for machine in range(machines):
                end = ends[machine] = max(end, ends[machine]) + times[job, machine]
        return ends[-1]

    return jobs, cost


def _knapsack(rng: np.random.Generator) -> Case:
    """100 items whose values follow their weights loosely. Overweight costs ten a unit."""
    weights = rng.integers(10, 100, 100)
    values, room = np.maximum(1, weights + rng.integers(-20, 21, 100)), weights.sum() // 3

    @numba.njit
    def cost(taken: Any) -> float:
        return 10 * max(0, (weights * taken).sum() - room) - (values * taken).sum()

    fits = optimize.LinearConstraint(weights, ub=room)
    best = optimize.milp(-values, integrality=1, bounds=(0, 1), constraints=fits).fun
    return Case("Assignment", ([2] * 100,), cost, round(best))


def _median(rng: np.random.Generator, size: int = 100, chosen: int = 10) -> Case:
    """Open ten of 100 places, so that the distances to the nearest open one are least."""
    places = rng.random((size, 2))
    lengths = np.linalg.norm(places[:, None] - places, axis=2)

    @numba.njit
    def cost(sites: Any) -> float:
        total = 0.0
        for place in range(size):
            nearest = np.inf
            for site in sites:
                nearest = min(nearest, lengths[place, site])
            total += nearest
        return total

    one, row = sparse.eye(size), np.ones((1, size))  # variables: who serves whom, and who is open
    blocks = [[sparse.kron(one, row), None], [sparse.eye(size**2), -sparse.kron(row.T, one)]]
    high = np.concatenate((np.ones(size), np.zeros(size**2), [chosen]))
    low = np.where(high, high, -np.inf)
    rules = optimize.LinearConstraint(sparse.bmat([*blocks, [None, row]]), low, high)
    prices, whole = np.append(lengths, np.zeros(size)), np.arange(size**2 + size) >= size**2
    best = optimize.milp(prices, integrality=whole, bounds=(0, 1), constraints=rules).fun
    return Case("Subset", (size, chosen), cost, best)
