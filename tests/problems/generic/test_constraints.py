import itertools
import math
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from deap import base, tools

import deaco_deap as deaco
from deaco_deap import Function, InfeasibleError, InputError, Outcome, Real
from deaco_deap.presets.parameters import PRESETS

WEIGHT, VALUE = np.random.default_rng(0).integers(1, 30, (2, 14))


def in_the_disc(x):
    return Outcome(x.sum(), [x @ x - 1])


def sack(taken):
    return Outcome(VALUE @ taken, [WEIGHT @ taken - 60])


def never(x):
    return Outcome(x[0], {"size": 2 - x[0], "fine": -1})


def disc(size=2):
    return Function(Real(-3, 3, size=size), in_the_disc)


@pytest.mark.slow
def test_the_optimum_on_a_border_is_found():
    result = deaco.solve(disc(4), evaluations=8000, seed=1)
    assert result.cost == pytest.approx(-2, abs=1e-4)
    assert np.dot(result.solution, result.solution) <= 1
    assert result.feasible and result.violation == 0


@pytest.mark.slow
def test_an_equality_is_followed_to_its_optimum():
    def on_the_sphere(x):
        return Outcome(x.prod(), [abs(x @ x - 1) - 1e-4])

    problem = Function(Real(0, 1, size=4), on_the_sphere, maximize=True)
    assert deaco.solve(problem, evaluations=6000, seed=1).cost == pytest.approx(1 / 16, rel=0.01)


@pytest.mark.slow
def test_a_knapsack_has_the_value_that_brute_force_gives():
    sacks = np.array(list(itertools.product((0, 1), repeat=14)))
    best = (sacks @ VALUE)[sacks @ WEIGHT <= 60].max()
    problem = deaco.Assignment([2] * 14, sack, maximize=True)
    assert deaco.solve(problem, evaluations=3000, seed=1).cost == best
    assert deaco.solve(problem, evaluations=2**14).cost == best


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("cost", [lambda x: x.sum(), lambda x: math.nan, lambda x: math.inf])
@pytest.mark.parametrize(
    "variable", [deaco.Choice(range(3), size=30), deaco.Integer(0, 2, size=30), Real(0, 2, size=30)]
)
@pytest.mark.slow
def test_the_violation_leads_to_solutions_that_chance_never_finds(variable, cost, maximize):
    wanted = np.arange(30) % 3

    def rare(x):
        excess = np.abs(x - wanted).sum() - 3
        return Outcome(cost(np.array(x)) if excess > 0 else sum(x), excess)

    result = deaco.solve(Function(variable, rare, maximize=maximize), evaluations=5000, seed=1)
    assert np.abs(result.solution - wanted).sum() <= 3


@pytest.mark.slow
def test_mixed_variables_keep_their_constraints():
    def beam(x):
        strength, price = {"pine": (1, 1), "oak": (3, 2), "steel": (4, 9)}[x["kind"]]
        return Outcome(price * x["count"] * x["width"], [12 - strength * x["count"] * x["width"]])

    variables = {"kind": deaco.Choice(["pine", "oak", "steel"]), "count": deaco.Integer(1, 5)}
    problem = Function(variables | {"width": Real(0.1, 3)}, beam)
    result = deaco.solve(problem, evaluations=3000, seed=1)
    assert result.solution["kind"] == "oak"
    assert 8 <= result.cost < 8.01


@pytest.mark.parametrize("preset", sorted(PRESETS))
@pytest.mark.slow
def test_the_violation_guides_every_preset(preset):
    problem = deaco.Assignment([2] * 20, lambda x: Outcome(x.sum(), [17 - x.sum()]))
    assert deaco.solve(problem, preset=preset, evaluations=6000, seed=1).cost in (17, 18)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("variable", [Real(0, 1, size=1), deaco.Choice([0, 1], size=1)])
def test_the_error_carries_the_nearest_solution(variable, maximize):
    with pytest.raises(InfeasibleError, match="breaks the constraint 'size' by 1") as caught:
        deaco.solve(Function(variable, never, maximize=maximize), evaluations=1000, seed=1)
    nearest = caught.value.nearest
    assert not nearest.feasible
    assert [nearest.cost, nearest.violation, *nearest.solution] == pytest.approx([1] * 3, abs=1e-3)
    assert "not allowed" in nearest._repr_html_()


def test_a_forbidden_solution_is_not_near():
    with pytest.raises(InfeasibleError) as caught:
        deaco.solve(Function(Real(0, 1), lambda x: Outcome(math.inf, [-1])), evaluations=50)
    assert caught.value.nearest is None


@pytest.mark.parametrize(
    "constraints",
    [2, [-1, 2], np.array([[0.5], [1.5]]), {"a": 1, "b": np.array([1, -4])}, (1, [1, 0])],
)
def test_the_violation_is_the_sum_of_what_is_above_zero(constraints):
    with pytest.raises(InfeasibleError) as caught:
        deaco.solve(Function(Real(0, 1), lambda x: Outcome((7,), constraints)), evaluations=20)
    assert (caught.value.nearest.cost, caught.value.nearest.violation) == (7, 2)


@pytest.mark.parametrize(
    ("outcome", "cause"),
    [
        (Outcome(1, [0, math.nan]), "constraint 1 is NaN"),
        (Outcome(1, {"load": True}), "constraint 'load' is True"),
        (Outcome(1, np.array([False])), "constraint 0 is False"),
        (Outcome(1, "low"), "constraint 0 is 'low'"),
        (Outcome(1, None), "constraint 0 is None"),
        (Outcome(math.nan, [0]), "must be a number"),
        (Outcome((1, 2), [1]), "must return a number"),
    ],
)
def test_a_bad_outcome_is_named(outcome, cause):
    with pytest.raises(InputError, match=cause):
        deaco.solve(Function(Real(0, 1), lambda x: outcome), evaluations=20)


def test_noisy_constraints_are_noticed():
    rng = np.random.default_rng(0)
    with pytest.raises(InputError, match=r"a violation of .* noisy"):
        deaco.solve(Function(Real(0, 1), lambda x: Outcome(x, 1 + rng.random())), evaluations=99)


@pytest.mark.parametrize("weight", [-1.0, 2.5])
def test_deaps_own_tools_follow_the_feasibility_rules(weight):
    outcomes = [Outcome(0), Outcome(-9, 1), Outcome(9, 2), Outcome(-99, 3), math.inf]
    problem = Function(deaco.Integer(0, 4), outcomes.__getitem__, maximize=weight > 0)
    fitness = type("Fitness", (base.Fitness,), {"weights": (weight,)})
    individuals = []
    for number in (3, 0, 4, 2, 1):
        individual = type("Individual", (list,), {})([number])
        individual.fitness = fitness(pickle.loads(pickle.dumps((problem.cost(number),))))
        individuals.append(individual)
    hall = tools.HallOfFame(5)
    hall.update(individuals)
    assert list(hall) == tools.selBest(individuals, 5) == [[0], [1], [2], [3], [4]]
    assert math.isinf(hall[1].fitness.values[0])


def test_a_target_needs_an_allowed_solution():
    result = deaco.solve(disc(), target=-1.3, evaluations=3000, seed=1)
    assert result.stopped_by == "target"
    assert -(2**0.5) <= result.cost <= -1.3


def test_an_initial_solution_may_break_constraints():
    assert deaco.solve(disc(), initial=[-3, -3], evaluations=1000, seed=1).feasible
    assert deaco.solve(disc(30), initial=[0] * 30, evaluations=50, seed=1).cost <= 0


@pytest.mark.parametrize("problem", [disc(6), deaco.Assignment([2] * 14, sack, maximize=True)])
@pytest.mark.slow
def test_a_checkpoint_and_a_pool_change_nothing(problem, tmp_path):
    def run(mapping=map, **options):
        toolbox = deaco.make_toolbox(problem)
        toolbox.register("map", mapping)
        teams, _ = deaco.eaDEACO(toolbox.population(), toolbox, seed=1, evaluations=600, **options)
        return [(np.array(team.solution).tolist(), team.fitness.wvalues) for team in teams]

    whole = run()
    run(ngen=1, checkpoint=tmp_path / "run")
    assert run(checkpoint=tmp_path / "run") == whole
    with ProcessPoolExecutor(2) as pool:
        assert run(pool.map) == whole


@pytest.mark.slow
def test_a_comparison_takes_constraints():
    problems = {"disc": disc(), "never": Function(Real(0, 1, size=1), never)}
    comparison = deaco.compare(problems, ["default", "ga"], 2, {"evaluations": 600})
    for run in comparison.runs:
        if run.problem == "disc":
            assert -(2**0.5) <= run.cost < -1.2
        else:
            assert "breaks the constraint 'size'" in run.error
    assert comparison.to_json().count("breaks the constraint") == 4
