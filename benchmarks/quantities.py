"""Whole numbers whose order matters, as Integer and as Assignment, against exact answers."""

import functools
import itertools
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from common import gap, main, verdict

import deaco_deap as deaco

CALLS = 20_000
INSTANCES = range(11, 23)  # the defaults were tuned on 1 to 10


class Case(NamedTuple):
    cost: Callable[[Any], float]
    size: int
    most: int
    optimum: float


def lot_sizing(instance: int) -> Case:
    """What to make in each of 24 periods. A shortage costs 20 times what stock does."""
    rng = np.random.default_rng(instance)
    demand = rng.integers(10, 61, 24)
    set_up = int(rng.integers(80, 301))

    def cost(made: Any) -> float:
        stock = np.cumsum(made - demand)
        return float(set_up * np.count_nonzero(made) + np.maximum(stock, -20 * stock).sum())

    stock = np.arange(-demand.sum(), demand.sum() + 1)
    least = np.where(stock == 0, 0, np.inf)  # by dynamic programming over the stock
    for wanted in demand:
        padded = np.pad(least, 200, constant_values=np.inf)
        before = [padded[200 + wanted - made :][: len(stock)] for made in range(201)]
        least = np.minimum(before[0], set_up + np.min(before[1:], axis=0))
        least += np.maximum(stock, -20 * stock)
    return Case(cost, 24, 200, least.min())


def shares(instance: int) -> Case:
    """Twelve shares with falling returns, and a penalty unless they sum to 100."""
    worth = np.random.default_rng(instance).uniform(1, 10, 12)

    def cost(x: Any) -> float:
        return float(1000 - worth @ np.sqrt(x) + 50 * abs(x.sum() - 100))

    gains = np.outer(worth, np.diff(np.sqrt(np.arange(101))))  # concave, so greed is exact
    return Case(cost, 12, 100, 1000 - np.sort(gains, axis=None)[-100:].sum())


def integer(case: Case, total: int | None = None) -> Any:
    return deaco.Function(deaco.Integer(0, case.most, size=case.size, total=total), case.cost)


def with_total(case: Case) -> Any:
    return integer(case, total=100)


def assignment(case: Case) -> Any:
    return deaco.Assignment([case.most + 1] * case.size, case.cost)


def _gap(make: Any, form: Any, parameters: dict[str, float], instance: int) -> float:
    case = make(instance)
    found = deaco.solve(form(case), evaluations=CALLS, seed=instance, **parameters)
    assert found.cost >= case.optimum - 1e-9
    return gap(found.cost, case.optimum)


def table(make: Any, wanted: str, met: Callable[[Any], bool], *forms: Any) -> None:
    with ProcessPoolExecutor() as pool:
        for form, parameters in itertools.product(forms, ({}, {"f": 0.0})):
            run = functools.partial(_gap, make, form, parameters)
            gaps = np.array(list(pool.map(run, INSTANCES)))
            name = form.__name__ + ", F = 0" * bool(parameters)
            figures = f"mean {gaps.mean():.3f}%  median {np.median(gaps):.3f}%"
            print(f"  {name:<18} {figures}  optimal {np.sum(gaps < 1e-9)} of {len(gaps)}")
            if not parameters:
                verdict(wanted, met(gaps))


def lots() -> None:
    """24 quantities from 0 to 200, 20,000 calls: the gap to the optimum"""
    table(lot_sizing, "within 6%", lambda gaps: gaps.mean() <= 6, integer, assignment)


def sums() -> None:
    """12 shares from 0 to 100, likewise"""
    table(shares, "the optimum", lambda gaps: gaps.max() < 1e-9, with_total, integer, assignment)


if __name__ == "__main__":
    main(__doc__, lots, sums)
