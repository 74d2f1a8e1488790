import itertools
import math
import pickle

import numba
import numpy as np
import pytest
from deap import base, creator, tools
from helpers import PRESETS, untimed
from hypothesis import given
from hypothesis import strategies as st

import deaco_deap as deaco
from deaco_deap import Choice, Function, InputError, Integer, Order, Real, Selection, compare, solve

MIXED = {
    "rate": Real(1e-5, 1e-1, log=True),
    "layers": Integer(1, 8),
    "shares": Integer(0, 100, size=4, total=100),
    "blend": Real([0, 0.1, 0.2], 1, total=1),
    "same": Real(2.5, 2.5),
    "kind": Choice(["relu", "tanh"]),
    "route": Order(["mill", "quay", "farm", "inn"]),
    "features": Selection(10, least=1, most=4),
}
START = {"rate": 0.1, "layers": 1, "shares": [100, 0, 0, 0], "blend": [0.1, 0.2, 0.7], "same": 2.5}
START |= {"kind": "relu", "route": ["mill", "quay", "farm", "inn"], "features": [0]}


def loss(x):
    """0 at its optimum. Also refuses any value that its variable must not have."""
    assert type(x["rate"]) is float and 1e-5 <= x["rate"] <= 1e-1 and x["same"] == 2.5
    assert type(x["layers"]) is int and 1 <= x["layers"] <= 8
    assert sum(x["shares"]) == 100 and min(x["shares"]) >= 0
    assert abs(sum(x["blend"]) - 1) < 1e-12 and np.all(np.array(x["blend"]) >= [0, 0.1, 0.2])
    total = (math.log10(x["rate"]) + 3) ** 2 + abs(x["layers"] - 6) + (x["kind"] == "relu")
    total += np.abs(np.subtract(x["shares"], [10, 0, 37, 53])).sum() / 20
    total += np.square(np.subtract(x["blend"], [0.5, 0.1, 0.4])).sum()
    total += sum(a != b for a, b in zip(x["route"], sorted(x["route"]), strict=True))
    return total + len(set(x["features"]) ^ {2, 7})


def rosenbrock(x):
    return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()


@pytest.mark.slow
def test_a_mixed_problem_reaches_its_optimum():
    result = solve(Function(MIXED, loss), evaluations=8000, seed=1)
    assert result.cost == loss(result.solution) < 1e-3


@pytest.mark.slow
def test_reals_get_more_than_single_precision():
    problem = Function(Real(-5, 5, size=4), rosenbrock)
    assert solve(problem, evaluations=7000, seed=1).solution == pytest.approx([1] * 4, abs=1e-8)


@pytest.mark.slow
def test_the_difference_vector_and_selection_do_the_work_of_de(monkeypatch):
    monkeypatch.setattr("deaco_deap.operators.portfolio._left_by_de", lambda *_: 0)
    problem = Function(Real(-5, 5, size=4), rosenbrock)
    result, without = (solve(problem, evaluations=3000, seed=1, f=f) for f in (None, 0.0))
    assert result.cost < 1e-3 * without.cost
    assert 0.1 < np.mean(result.logbook.select("accepted")) < 0.9
    assert result.logbook[0]["nevals"] == 16 and result.logbook[-2]["nevals"] == 4
    assert result.parameters["adapt"] == "shade" and "adapt" not in without.parameters


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("maximize", [False, True])
def test_every_call_is_valid_and_counted(preset, maximize):
    for budget in (1, 2, 11, 300):
        costs = []
        problem = Function(MIXED, lambda x, c=costs: c.append(loss(x)) or c[-1], maximize=maximize)
        result = solve(problem, preset, evaluations=budget, seed=1, initial=START)
        assert len(costs) == result.tours == budget and costs[0] == loss(START)
        assert result.cost == (max if maximize else min)(costs) == loss(result.solution)


@given(
    st.lists(st.tuples(st.integers(-20, 20), st.integers(0, 30)), min_size=1, max_size=6),
    st.floats(0, 1),
    st.sampled_from([Real, Integer]),
    st.integers(0, 2**32),
)
def test_a_total_holds_by_construction(ranges, share, kind, seed):
    low, width = np.array(ranges).T
    total = low.sum() + round(share * width.sum())
    variable, rng = kind(low, low + width, total=total)._variable(), np.random.default_rng(seed)
    for places in (*rng.random((8, len(low))), *rng.integers(2, size=(4, len(low))) * 1.0):
        value = variable.value_at(places)
        numbers = variable.shown(value)
        assert np.all((low <= numbers) & (numbers <= low + width))
        assert numbers.sum() == pytest.approx(total, abs=1e-10)
        assert variable.read(numbers.tolist()).tolist() == value.tolist()
        assert variable.shown(variable.value_at(variable.places(value))) == pytest.approx(numbers)


@pytest.mark.parametrize("log", [False, True])
def test_each_whole_number_is_drawn_as_its_scale_says(log):
    variable, rng = Integer(1, 4, size=20_000, log=log)._variable(), np.random.default_rng(0)
    shares = np.bincount(variable.random(rng), minlength=5)[1:] / 20_000
    expected = np.diff(np.log([1, 2, 3, 4, 5])) / np.log(5) if log else [0.25] * 4
    assert shares == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
def test_twelve_shares_reach_the_optimum_of_a_greedy_allocation():
    weights = np.random.default_rng(0).uniform(1, 9, 12)
    best = np.zeros(12)
    for _ in range(100):  # exact, as each share's return is concave
        best[np.argmax(weights * (np.sqrt(best + 1) - np.sqrt(best)))] += 1
    shares = Integer(0, 100, size=12, total=100)
    problem = Function(shares, lambda x: weights @ np.sqrt(x), maximize=True)
    assert solve(problem, evaluations=5000, seed=1).solution == best.tolist()


def test_few_whole_numbers_are_tried_in_full():
    seen = []
    problem = Function(Integer([-1, 3, 7], [1, 3, 10]), lambda x: seen.append(tuple(x)) or x.sum())
    result = solve(problem, evaluations=12)
    assert (result.solution, result.stopped_by) == ([-1, 3, 7], "exact")
    assert sorted(seen) == list(itertools.product((-1, 0, 1), [3], range(7, 11)))
    assert solve(Function(Real(4, 4), abs)).solution == 4.0


@pytest.mark.parametrize("variable", [Real(0, 1), Integer(0, 3, size=2, total=3)])
@pytest.mark.parametrize("limit", [{}, {"generations": 90}, {"time_limit": 0.05}])
def test_flat_functions_end(variable, limit):
    assert solve(Function(variable, lambda x: 7), seed=1, **limit).cost == 7


def test_a_constant_leaves_the_search_for_an_order_as_it_is():
    def cost(x):
        return x["scale"] * np.abs(x["jobs"] - np.arange(12)).sum()

    result = solve(Function({"scale": Real(2, 2), "jobs": Order(12)}, cost), seed=1, target=0)
    assert result.solution == {"scale": 2.0, "jobs": list(range(12))}
    assert "adapt" not in result.parameters


def test_an_optimum_on_a_bound_is_reached_beside_forbidden_values():
    problem = Function(Real(-1, 3, size=3), lambda x: x.sum() if x[0] > 1 else math.inf)
    assert solve(problem, evaluations=4000, seed=1).solution == pytest.approx([1, -1, -1], abs=1e-6)


@pytest.mark.parametrize("variables", [MIXED, {"x": Real(-5, 5, size=3), "k": Integer(0, 9)}])
@pytest.mark.slow
def test_a_broken_run_resumes_exactly_with_any_workers(tmp_path, variables):
    def run(**more):
        problem = Function(
            variables, loss if "rate" in variables else lambda v: v["x"][0] ** v["k"]
        )
        return solve(problem, evaluations=1500, seed=1, **more)

    run(checkpoint=tmp_path / "run", callback=lambda progress: progress.generation == 12)
    assert untimed(run(checkpoint=tmp_path / "run").logbook) == untimed(run(workers=2).logbook)


def test_a_deap_program_keeps_its_evaluate_and_its_tools():
    creator.create("RealFitness", base.Fitness, weights=(-1.0,))
    creator.create("Reals", list, fitness=creator.RealFitness)

    def evaluate(individual):
        assert type(individual) is creator.Reals
        return (sum(x * x for x in individual),)

    try:
        problem = Function(Real(-5, 5, size=3), evaluate, container=creator.Reals)
        toolbox, fame = deaco.make_toolbox(problem), tools.HallOfFame(2)
        stats = deaco.diversity_statistics()
        teams, _ = deaco.eaDEACO(toolbox.population(), toolbox, 20, stats, fame, seed=1)
        deaco.eaDEACO(pickle.loads(pickle.dumps(teams)), toolbox, 60, stats, fame, seed=2)
        assert fame[0].fitness.values == evaluate(creator.Reals(fame[0].solution)) < (1e-6,)
    finally:
        del creator.Reals, creator.RealFitness


def test_a_numba_function_gets_floats():
    costs = (rosenbrock, numba.njit("f8(f8[:])")(rosenbrock))
    a, b = (solve(Function(Real(-5, 5, size=3), f), evaluations=300, seed=1) for f in costs)
    assert a.solution == pytest.approx(b.solution)


def test_improve_moves_the_pheromone_too():
    problem = Function(Real(-5, 5, size=9), rosenbrock, improve=lambda x: (x + 1) / 2)
    assert solve(problem, evaluations=900, seed=1).cost < 1e-6


@pytest.mark.slow
def test_a_comparison_with_the_genetic_algorithm():
    problem = {"mixed": Function(MIXED, loss, improve=lambda x: x | {"layers": 6})}
    runs = compare(problem, ["default", "paper", "ga", "ga-ls"], 1, {"evaluations": 1000}).runs
    assert [run.error for run in runs] == [None] * 4
    assert all(run.cost == loss(run.solution) < loss(START) / 2 for run in runs)


@pytest.mark.parametrize(
    ("variable", "cause"),
    [
        (Real(2, 1), "its bounds 2 and 1 are reversed"),
        (Real([0, 5], [1, 4]), "its bounds 5 and 4 are reversed"),
        (Real(0, math.inf), "its bounds 0 and inf are not both finite"),
        (Integer(math.nan, 1), "its bounds nan and 1 are not both finite"),
        (Real(None, 1), "its bounds nan and 1 are not both finite"),
        (Real(-1, 1, log=True), "with log=True its bounds must be above 0"),
        (Integer(0, 9, log=True), "with log=True its bounds must be above 0"),
        (Integer(0, 2.5), "its bounds must hold whole numbers"),
        (Integer(0, 9, size=3, total=28), "the total 28 cannot be reached"),
        (Integer(0, 9, size=3, total=2.5), "total must hold whole numbers"),
        (Real(0, 1, size=3, total=math.nan), "the total nan cannot be reached"),
        (Real([0, 0], 1, size=3), "its bounds have the shapes"),
        (Real([], []), "its bounds have the shapes"),
        (Real(0, 1, size=0), "size must be"),
    ],
)
def test_a_bad_variable_is_named(variable, cause):
    with pytest.raises(InputError, match=f"the variable 'mine': {cause}"):
        Function({"mine": variable}, len)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"rate": 0.2}, "'rate': 0.2 is not from"),
        ({"rate": math.nan}, "'rate': nan is not from"),
        ({"rate": [0.1]}, "'rate': its value is one number"),
        ({"layers": 1.5}, "'layers': its value must hold whole numbers"),
        ({"shares": [99, 0, 0, 0]}, "'shares': its numbers sum to 99, not 100"),
        ({"blend": [0.5, 0.5]}, "'blend': its value is a list of 3"),
    ],
)
def test_a_bad_start_is_named(change, cause):
    with pytest.raises(InputError, match=cause):
        solve(Function(MIXED, loss), initial=START | change)
