"""Problems with several objectives, all minimised. A solver is told only the function."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import deaco_deap as deaco

ORDERS = ["tours50", "tours100", "assignment25", "assignment40"]
OTHERS = ["machine40", "knapsack2", "knapsack3"]
REALS = ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "kursawe", "dtlz2", "osy", "welded_beam"]


class Case(NamedTuple):
    variable: Any
    size: int
    objectives: int
    constraints: int
    function: Callable[[Any], tuple[Any, Any]]  # gives the costs and the constraints


def case(name: str, instance: int) -> Case:
    """The ``instance`` seeds the generated ones."""
    if name in REALS:
        return _of_pymoo(name)
    kind = name.rstrip("0123456789")
    make = {"tours": _tours, "assignment": _assignment, "machine": _machine, "knapsack": _knapsack}
    return make[kind](int(name[len(kind) :]), np.random.default_rng(instance))


def _tours(size: int, rng: np.random.Generator) -> Case:
    """Each city has a place on two maps."""
    places = rng.random((2, size, 2))
    lengths = np.linalg.norm(places[:, :, None] - places[:, None], axis=3)
    before = np.arange(size) - 1
    return Case(deaco.Order(size), size, 2, 0, lambda x: (lengths[:, x, x[before]].sum(axis=1), ()))


def _assignment(size: int, rng: np.random.Generator) -> Case:
    """Two uniform flows over one table of distances."""
    places = rng.random((size, 2))
    lengths = np.linalg.norm(places[:, None] - places, axis=2)
    flows = rng.integers(100, size=(2, size * size)).astype(float)
    return Case(deaco.Order(size), size, 2, 0, lambda x: (flows @ lengths[x][:, x].ravel(), ()))


def _machine(size: int, rng: np.random.Generator) -> Case:
    """Total tardiness against weighted completion time."""
    times = rng.integers(1, 101, size)
    weights = rng.integers(1, 11, size)
    due = rng.uniform(0.2, 0.8, size) * times.sum()

    def function(order: Any) -> tuple[Any, Any]:
        ends = times[order].cumsum()
        return np.array([np.maximum(0, ends - due[order]).sum(), weights[order] @ ends]), ()

    return Case(deaco.Order(size), size, 2, 0, function)


def _knapsack(objectives: int, rng: np.random.Generator) -> Case:
    """100 items with a profit in each objective, and room for half of their weight."""
    profits = rng.integers(10, 101, (objectives, 100)).astype(float)
    weights = rng.integers(10, 101, 100)
    room = weights.sum() // 2
    bits = deaco.Choice([0, 1], size=100)
    return Case(bits, 100, objectives, 1, lambda x: (-(profits @ x), [weights @ x - room]))


def _of_pymoo(name: str) -> Case:
    from pymoo.problems import get_problem

    problem = get_problem(name, **({"n_var": 12} if name == "dtlz2" else {}))

    def function(x: Any) -> tuple[Any, Any]:
        out: dict[str, Any] = {}
        problem._evaluate(np.asarray(x)[None], out)
        return np.ravel(out["F"]), np.ravel(out.get("G", ()))

    variable = deaco.Real(problem.xl, problem.xu)
    return Case(variable, problem.n_var, problem.n_obj, problem.n_ieq_constr, function)
