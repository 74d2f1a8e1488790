"""Constraints and equalities in the user's own units and in few calls."""

import json
import math
import pickle
import zlib

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog, milp

import deaco_deap as deaco
from deaco_deap import Choice, Function, InputError, Integer, Outcome, Real, solve

SIZES = Real(0.01, 2, size=2)  # a can's radius and height in metres
RADIUS = (0.002 / (2 * math.pi)) ** (1 / 3)  # of the best that holds two litres
LEAST = 6 * math.pi * RADIUS**2


def area(x):
    return 2 * math.pi * x[0] * (x[0] + x[1])


def volume(x):
    return math.pi * x[0] ** 2 * x[1]


def can(x, cost=1, first=1, second=1):
    limits = {"volume": first * (0.002 - volume(x)), "height": second * (x[1] - 1.5)}
    return Outcome(cost * area(x), limits)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("units", [(1, 1, 1), (1e6, 1, 1), (1, 1e6, 1e-6), (-1e-6, 1e-6, 1e200)])
def test_the_units_do_not_matter(units):
    problem = Function(SIZES, lambda x: can(x, *units), maximize=units[0] < 0)
    result = solve(problem, evaluations=150, seed=1)
    assert result.cost / units[0] == pytest.approx(LEAST, rel=1e-6)
    assert list(result.active) == ["volume"] and result.broken == {}
    (row,) = {(r["volume"], r["cost"]) for r in result.history if r["solution"] == result.solution}
    assert row == (result.active["volume"], result.cost) and row[0] <= 0


@pytest.mark.parametrize("units", [(1, 1, 1), (1e6, 1, 1e-6)])
@pytest.mark.slow
def test_the_units_do_not_matter_to_choices(units):
    rng = np.random.default_rng(1)
    weights, prices = rng.integers(5, 26, (3, 24)), rng.integers(10, 51, (3, 24))
    room, jobs = 0.8 * weights.sum(axis=1) / 3, np.arange(24)
    loads = LinearConstraint(np.kron(np.eye(3), np.ones(24)) * weights.ravel(), ub=room)
    once = LinearConstraint(np.tile(np.eye(24), 3), 1, 1)
    least = milp(prices.ravel(), constraints=[loads, once], integrality=1, bounds=(0, 1)).fun

    def cost(x):
        return Outcome(prices[x, jobs].sum(), (np.bincount(x, weights[x, jobs], 3) - room) * units)

    runs = [solve(deaco.Assignment([3] * 24, cost), evaluations=3000, seed=s) for s in range(5)]
    assert np.mean([run.cost for run in runs]) < 1.015 * least


def test_de_alone_makes_the_same_calls_in_any_unit():
    def calls(unit):
        def cost(x):
            return Outcome(x.sum(), [unit * (0.5 - x[0] * x[1]), ((x - 0.8) ** 2).sum() - 0.3])

        problem = Function(Real(0, 1, size=5), cost)
        toolbox = deaco.make_toolbox(problem)
        toolbox.unregister("descend")
        toolbox.unregister("visibility")
        history = solve(problem, toolbox=toolbox, evaluations=300, seed=1).history
        return [row["solution"] for row in history[:200]]

    assert calls(1) == calls(2.0**20)


@pytest.mark.parametrize("seed", range(5))
def test_a_linear_programme(seed):
    rng = np.random.default_rng(seed)
    prices, uses, sums = rng.normal(size=6), rng.normal(size=(9, 6)), rng.normal(size=(2, 6))
    inside = rng.random(6)
    limits, totals = uses @ inside + 0.2, sums @ inside

    def cost(x):
        return Outcome(prices @ x, uses @ x - limits, equalities=sums @ x - totals, tolerance=1e-8)

    exact = linprog(prices, uses, limits, sums, totals, bounds=(0, 1))
    result = solve(Function(Real(0, 1, size=6), cost), evaluations=200, seed=seed)
    assert result.cost == pytest.approx(exact.fun, abs=1e-5)
    tight = [f"constraint {i}" for i in np.flatnonzero(exact.slack < 1e-9)]
    assert list(result.active) == [*tight, "equality 0", "equality 1"]


@pytest.mark.parametrize("size", [10, 40])
def test_a_curved_constraint_is_kept_after_a_few_gradients(size):
    problem = Function(Real(-1, 2, size=size), lambda x: Outcome(x.sum(), x @ x - 1))
    assert solve(problem, evaluations=12 * size, seed=1).cost < -0.95 * math.sqrt(size)


def on_the_circle(x):
    return Outcome(x[..., 0] + x[..., 1], equalities={"circle": (x**2).sum(axis=-1) - 1})


def test_an_equality_is_one_column_and_survives_batches_and_resuming(tmp_path):
    whole = solve(Function(Real(-2, 2, size=2), on_the_circle), evaluations=120, seed=1)
    assert whole.cost == pytest.approx(-math.sqrt(2 * 1.0001), abs=1e-7)
    assert json.loads(whole.to_json())["active"] == whole.active
    assert "circle" in whole._repr_html_()
    for row in pickle.loads(pickle.dumps(whole)).history:
        assert row["circle"] == pytest.approx(np.square(row["solution"]).sum() - 1, abs=1e-15)
        assert row["violation"] == pytest.approx(max(0, abs(row["circle"]) - 1e-4), abs=1e-15)
    problem = Function(Real(-2, 2, size=2), on_the_circle, vectorized=True)
    for generations in [*range(2, whole.generations, 3), None]:
        limits = {"evaluations": 120, "generations": generations, "checkpoint": tmp_path / "run"}
        try:
            resumed = solve(problem, seed=1, **limits)
        except deaco.InfeasibleError:
            continue
    assert (resumed.solution, resumed.active) == (whole.solution, whole.active)


@pytest.mark.slow
def test_a_descent_that_the_budget_has_cut_short_goes_on(tmp_path):
    for budget in range(14, 26):
        settings = {"seed": 1, "checkpoint": tmp_path / f"{budget}.ck"}
        solve(Function(SIZES, can), evaluations=budget, **settings)
        result = solve(Function(SIZES, can), evaluations=120, **settings)
        assert result.cost == pytest.approx(LEAST, rel=1e-4)


def test_an_equality_written_as_a_constraint():
    def cost(x):
        return Outcome(x.sum(), abs(x @ x - 1) - 1e-4)

    result = solve(Function(Real(-2, 2, size=2), cost), evaluations=500, seed=1)
    assert result.cost == pytest.approx(-math.sqrt(2), abs=1e-3)


@pytest.mark.parametrize("tolerance", [{"a": 0.1, "b": 0.2}, {"a": 0.1, "b": [0.2, 0.2]}])
def test_a_tolerance_for_each_equality(tolerance):
    def cost(x):
        return Outcome(x.sum(), equalities={"a": x[0] - 1, "b": x[1:] - 1}, tolerance=tolerance)

    result = solve(Function(Real(0, 2, size=3), cost), evaluations=100, seed=1)
    assert result.active == pytest.approx({"a": -0.1, "b[0]": -0.2, "b[1]": -0.2})


@pytest.mark.parametrize(
    ("details", "cause"),
    [
        ({"equalities": [0.0], "tolerance": -1}, "tolerance of 0 or more"),
        ({"equalities": [0.0], "tolerance": None}, "tolerance of 0 or more"),
        ({"equalities": [0.0], "tolerance": "tight"}, "tolerance of 0 or more"),
        ({"equalities": {"a": 0.0}, "tolerance": {"b": 1}}, "'a' needs a finite tolerance"),
        ({"equalities": {"a": 0.0}, "constraints": {"a": 0.0}}, "a constraint and of an equality"),
        ({"equalities": {"a": True}}, "kept or broken"),
        ({"equalities": [math.nan]}, "equality 0 is NaN"),
    ],
)
def test_a_bad_equality_is_named(details, cause):
    with pytest.raises(InputError, match=cause):
        solve(Function(SIZES, lambda x: Outcome(0, **details)), evaluations=20)


def test_what_is_broken_is_named_with_its_value():
    def cost(x):
        return Outcome(0, {"short": x[0] - 5}, equalities={"tall": x[1] - 3})

    with pytest.raises(deaco.InfeasibleError, match="'tall' by 0.9999") as caught:
        solve(Function(SIZES, cost), evaluations=100, seed=1)
    assert (caught.value.nearest.broken, caught.value.nearest.active) == ({"tall": -1}, {})


def roughly(x):
    return Outcome(area(x), 0.002 * (1 + 0.01 * zlib.crc32(x.tobytes()) / 2**32) - volume(x))


AWKWARD = {
    "rough": roughly,
    "yes or no": lambda x: Outcome(area(x), 1.0 if volume(x) < 0.002 else 0.0),
    "only the excess": lambda x: Outcome(area(x), max(0, 0.002 - volume(x))),
    "no cost where broken": lambda x: Outcome(
        area(x) if volume(x) >= 0.002 else math.nan, 0.002 - volume(x)
    ),
    "a number where kept": lambda x: area(x) if volume(x) >= 0.002 else can(x),
    "forbidden nearby": lambda x: can(x) if x[0] > 0.06 else math.inf,
    "infinitely broken": lambda x: Outcome(area(x), [0.002 - volume(x), [-1, math.inf][int(x[1])]]),
    "thousands": lambda x: Outcome(area(x), np.linspace(0.001, 0.002, 2000) - volume(x)),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_constraints(case):
    problem = Function(Real(0.01, 1.9, size=2, log=True), AWKWARD[case])
    assert LEAST <= solve(problem, evaluations=200, seed=1).cost < 1.05 * LEAST


def test_beside_whole_numbers_and_choices():
    price = {"tin": 1.0, "steel": 0.8, "glass": 1.3}
    variables = {"cm": Integer(1, 60), "height": Real(0.01, 2), "of": Choice(list(price))}

    def cost(x):
        return can([x["cm"] / 100, x["height"]], cost=price[x["of"]])

    least = min(area([cm / 100, 20 / math.pi / cm**2]) for cm in range(3, 20))
    result = solve(Function(variables, cost), evaluations=200, seed=1)
    assert result.cost == pytest.approx(0.8 * least, rel=1e-6)


@pytest.mark.parametrize("jobs", [1, 4])
def test_a_front_under_a_constraint_in_eighty_calls(jobs):
    def costs(x):
        return Outcome((x[0], -1e6 * x[1]), 1e-6 * (1 - x[0] ** 2 - x[1] ** 2 + x[2:] @ x[2:]))

    problem = Function(Real([0, 0, -1, -1], 1.2), costs, weights=(-1, 1))
    front = solve(problem, evaluations=80, seed=1, map=map, jobs=jobs).front
    points = np.array([solution[:2] for solution, _ in front])
    angles = np.linspace(0, math.pi / 2, 50)
    circle = np.column_stack((np.cos(angles), np.sin(angles)))
    assert (points[:, None] - circle).max(axis=2).min(axis=0).max() < 0.2


@pytest.mark.slow
def test_a_front_resumes_exactly(tmp_path):
    problem = Function(SIZES, lambda x: Outcome((area(x), -volume(x)), x[0] - 1), weights=(-1, -1))
    whole = solve(problem, evaluations=130, seed=1)
    for generations in (3, 20, 47, None):
        limits = {"evaluations": 130, "generations": generations}
        resumed = solve(problem, seed=1, checkpoint=tmp_path / "run", **limits)
    assert list(resumed.front) == list(whole.front)
