"""A function of variables by their values, alone and mixed."""

import itertools
import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numba
import numpy as np
import pytest
from deap import base, creator, tools
from helpers import PRESETS, untimed

import deaco_deap as deaco
from deaco_deap import Choice, Function, InputError, Order, Selection, compare, solve
from deaco_deap.compiler.kernels import inner
from deaco_deap.space import choice
from deaco_deap.space.ants import NO_MOVE, compile_ants
from deaco_deap.space.variable import Declaration, Variable

STOPS = ["mill", "quay", "mill", "farm", "inn", "quay", "fort"]
VARIABLES = {
    "kind": Choice(["relu", "tanh", None]),
    "fixed": Choice([0.5]),
    "shifts": Choice(["early", "late", "off"], size=4),
    "route": Order(STOPS),
    "jobs": Order(4),
    "features": Selection(12, least=1, most=5),
    "crew": Selection(["Ann", "Bo", "Cy", "Di"], least=2, most=2),
}
WANTED = {
    "kind": None,
    "fixed": 0.5,
    "shifts": ["off", "late", "late", "early"],
    "route": ["quay", "fort", "mill", "inn", "mill", "farm", "quay"],
    "jobs": [2, 0, 3, 1],
    "features": [1, 7, 11],
    "crew": ["Bo", "Di"],
}


def mistakes(x):
    """Also refuses any value that its variable must not have."""
    assert list(x) == list(VARIABLES) and x["kind"] in ("relu", "tanh", None) and x["fixed"] == 0.5
    assert sorted(x["route"]) == sorted(STOPS) and sorted(x["jobs"]) == [0, 1, 2, 3]
    features = list(x["features"])
    assert features == sorted(set(features) & set(range(12))) and 1 <= len(features) <= 5
    assert len(set(x["crew"])) == 2 and x["crew"] == sorted(x["crew"])
    total = x["kind"] is not None
    for name in ("shifts", "route", "jobs"):
        total += sum(a != b for a, b in zip(x[name], WANTED[name], strict=True))
    return total + sum(len(set(x[name]) ^ set(WANTED[name])) for name in ("features", "crew"))


@pytest.mark.slow
def test_each_variable_finds_its_value():
    result = solve(Function(VARIABLES, mistakes), evaluations=4000, seed=1)
    assert (result.cost, result.solution, result.labels) == (0, WANTED, WANTED)
    assert result.halloffame[0].solution == WANTED


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("maximize", [False, True])
def test_every_call_is_valid_and_counted(preset, maximize):
    costs = []
    problem = Function(
        VARIABLES, lambda x: costs.append(mistakes(x)) or costs[-1], maximize=maximize
    )
    result = solve(problem, preset, evaluations=500, seed=1)
    assert len(costs) == result.tours == 500
    assert result.cost == (max if maximize else min)(costs) == mistakes(result.solution)


def subsets(items, least, most):
    return [list(c) for k in range(least, most + 1) for c in itertools.combinations(items, k)]


@pytest.mark.parametrize(
    ("variable", "values"),
    [
        (Choice([1, 1.0, True, "1", 1]), [1, 1.0, True, "1"]),
        (Choice(["a", "b"], size=2), map(list, itertools.product("ab", repeat=2))),
        (Order(list("abaca")), map(list, set(itertools.permutations("abaca")))),
        (Order(iter("xyz")), map(list, itertools.permutations("xyz"))),
        (Selection(list("abcd")), subsets("abcd", 0, 4)),
        (Selection(list("abcde"), least=2, most=99), subsets("abcde", 2, 5)),
        (Selection(list("ab"), most=0), [[]]),
    ],
)
def test_a_small_space_is_tried_once_in_full(variable, values):
    seen, values = [], list(values)
    problem = Function({"v": variable, "w": Choice([0, 1])}, lambda x: seen.append(repr(x)) or 0)
    start = {"v": values[-1], "w": 1}
    assert solve(problem, evaluations=2 * len(values), initial=start).stopped_by == "exact"
    assert seen[0] == repr(start)
    assert sorted(seen) == sorted(repr({"v": v, "w": w}) for v in values for w in (0, 1))


def test_repeated_items_match_brute_force():
    letters = list("aabbbccd")
    prices = dict(zip(itertools.product("abcd", repeat=2), np.arange(16) * 7 % 11, strict=True))

    def cost(word):
        return sum((i + 1) * prices[pair] for i, pair in enumerate(itertools.pairwise(word)))

    result = solve(Function(Order(letters), cost), evaluations=1200, seed=1)
    assert result.stopped_by == "evaluations"
    assert result.cost == min(map(cost, set(itertools.permutations(letters))))


@pytest.mark.parametrize(
    ("least", "most", "best"),
    [(0, None, range(20)), (0, 4, range(4)), (26, 30, range(26)), (7, 7, range(7))],
)
def test_a_selection_s_limits_hold_by_construction(least, most, best):
    def cost(taken):
        assert least <= len(taken) <= (most or 40)
        return (taken - 19.5).sum()

    problem = Function(Selection(40, least=least, most=most), cost)
    assert solve(problem, evaluations=4000, seed=1).solution == list(best)


class Model:
    """It has no ==, and the function changes it."""

    def __init__(self, error):
        self.error, self.fits = error, 0


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_options_are_the_user_s_own_objects(tmp_path, preset):
    models, steps = [Model(3), Model(1), Model(2)], [abs, math.sqrt, {"a": [1]}, np.arange(2)]

    def cost(x):
        assert any(x["model"] is model for model in models)
        x["model"].fits += 1
        return x["model"].error + sum(step is not steps[2] for step in x["steps"])

    problem = Function({"model": Choice(models), "steps": Choice(steps, size=6)}, cost)
    start = {"model": models[0], "steps": [abs] * 6}
    settings = {"seed": 1, "initial": start, "checkpoint": tmp_path / "run"}
    solve(problem, preset, evaluations=300, **settings)
    result = solve(problem, preset, evaluations=900, **settings)
    assert sum(model.fits for model in models) == 900
    assert result.solution["model"] is result.halloffame[0].solution["model"] is models[1]
    assert problem.cost(result.solution) == result.cost


def test_a_resumed_run_equals_one_go(tmp_path):
    def run(generations, **more):
        return solve(Function(VARIABLES, mistakes), generations=generations, seed=1, **more)

    run(2, checkpoint=tmp_path / "run")
    assert untimed(run(5, checkpoint=tmp_path / "run").logbook) == untimed(run(5).logbook)
    other = Function(VARIABLES | {"kind": Choice(["relu", "gelu", None])}, mistakes)
    with pytest.raises(deaco.CheckpointError, match="another problem"):
        solve(other, generations=6, checkpoint=tmp_path / "run")


@pytest.mark.slow
def test_the_loop_takes_a_pool_and_pickles():
    def run(mapper):
        toolbox, fame = deaco.make_toolbox(Function(VARIABLES, mistakes)), tools.HallOfFame(2)
        toolbox.register("map", mapper)
        deaco.eaDEACO(toolbox.population(), toolbox, 3, halloffame=fame, seed=1)
        return [(team.solution, team.fitness.values) for team in pickle.loads(pickle.dumps(fame))]

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        found = run(pool.map)
    assert found == run(map) and all(values == (mistakes(x),) for x, values in found)


def test_a_comparison_with_the_genetic_algorithm(tmp_path):
    problem = {"mixed": Function(VARIABLES, mistakes)}
    runs = compare(
        problem, ["default", "paper", "ga"], 2, {"evaluations": 600}, output=tmp_path
    ).runs
    assert [run.error for run in runs] == [None] * 6
    assert all(run.cost == mistakes(run.solution) < 10 and run.tours == 600 for run in runs)


def test_improve_gets_and_returns_values():
    problem = Function(VARIABLES, mistakes, improve=lambda x: WANTED | {"kind": x["kind"]})
    assert solve(problem, evaluations=60, seed=1).cost <= 1
    with pytest.raises(InputError, match="must return a solution.*needs a value for 'crew'"):
        solve(Function(VARIABLES, mistakes, improve=lambda x: dict(list(x.items())[:-1])))


@pytest.mark.parametrize("variable", [Order(12), Selection(30, least=5, most=5), Selection(30)])
@pytest.mark.slow
def test_numba_changes_nothing(variable):
    def cost(x):
        return np.abs(x - 2 * np.arange(len(x))).sum() - len(x)

    plain, compiled = (
        solve(Function(variable, f), evaluations=900, seed=2) for f in (cost, numba.njit(cost))
    )
    assert untimed(plain.logbook) == untimed(compiled.logbook)


@pytest.mark.parametrize(
    ("variable", "parent", "best"),
    [
        (Choice([2, 5, 3], size=9), list, [5] * 9),
        (Selection([4, -1, 7, -3, 2, -8, 5, 6, -2, 1, 9]), set, [4, 7, 2, 5, 6, 1, 9]),
    ],
)
def test_a_deap_evaluate_gets_its_individual(variable, parent, best):
    creator.create("ValuesFitness", base.Fitness, weights=(1.0,))
    creator.create("Values", parent, fitness=creator.ValuesFitness)

    def evaluate(individual):
        assert type(individual) is creator.Values
        return (sum(individual),)

    try:
        problem = Function(variable, evaluate, container=creator.Values)
        assert solve(problem, evaluations=1500, seed=1).solution == best
    finally:
        del creator.Values, creator.ValuesFitness


@pytest.mark.parametrize(
    ("variable", "cause"),
    [
        (Choice([]), "it has no options"),
        (Choice("abc"), "its options must be a list"),
        (Choice({1, 2}), "its options are a set"),
        (Choice([1], size=0), "size must be a whole number of at least 1"),
        (Choice(range(10**12)), "the number of its options must be at most"),
        (Order(0), "the number of its items must be"),
        (Order(2.5), "the number of its items must be"),
        (Selection(["a", "b", "a"]), "its item 'a' is repeated"),
        (Selection(3, least=4), "least must be at most 3"),
        (Selection(5, least=3, most=2), "most must be a whole number of at least 3"),
        ([1, 2], r"\[1, 2\] is no Real"),
    ],
)
def test_a_bad_variable_is_named(variable, cause):
    with pytest.raises(InputError, match=f"the variable 'mine': {cause}"):
        Function({"fine": Order(3), "mine": variable}, len)


@pytest.mark.parametrize(
    ("variables", "more", "cause"),
    [
        ({}, {}, "one variable, a dict"),
        ([Order(3)], {}, "one variable, a dict"),
        ({"a": Order(3)}, {"container": list}, "takes one bare variable"),
        (Order(list("abc")), {"container": set}, "loses the order"),
        (Choice([0, 1], size=5), {"container": sorted}, "loses the order"),
    ],
)
def test_a_bad_function_is_refused(variables, more, cause):
    with pytest.raises(InputError, match=cause):
        Function(variables, len, **more)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"kind": "gelu"}, "'kind': 'gelu' is not one of its values"),
        ({"shifts": ["off"]}, "'shifts': its value has 1 options, not 4"),
        ({"shifts": "off"}, "'shifts': its value is a list"),
        ({"route": ["mill"] * 7}, "'route': its value has 'mill' 7 times, not 2"),
        ({"jobs": [0, 0, 1, 2]}, "'jobs': .* none twice"),
        ({"features": []}, "'features': its value has 0 items, not 1 to 5"),
        ({"features": [12]}, "'features': .* from 0 to 11"),
        ({"crew": ["Bo", "Bo"]}, "'crew': its value has an item twice"),
        ({"extra": 1}, "no such variable as 'extra'"),
    ],
)
def test_a_bad_start_is_named(change, cause):
    with pytest.raises(InputError, match=cause):
        solve(Function(VARIABLES, mistakes), initial=WANTED | change)


def test_a_failure_shows_the_values():
    with pytest.raises(ZeroDivisionError) as caught:
        solve(Function({"n": Choice([3, 0]), "o": Order(1)}, lambda x: 1 / x["n"]))
    assert caught.value.solution == {"n": 0, "o": [0]}


def test_a_later_change_to_the_user_s_list_changes_nothing():
    problem = Function(Choice(options := [5, 2]), float)
    options.append(-1)
    assert solve(pickle.loads(pickle.dumps(problem))).solution == 2


@inner
def never(form, kind, rng):
    return NO_MOVE if form.columns else (0, 0, 0)


class EvenBits(choice.ChoiceVariable):
    """A contributor's first draft, without a random move or a repair of its own."""

    kernels = compile_ants(never, choice.suggest, choice.changes, choice.make)
    repaired = Variable.repaired

    def checked(self, given):
        if sum(given) % 2:
            raise InputError("an odd number of bits")
        return super().checked(given)

    def random(self, rng):
        return np.repeat(rng.integers(2, size=self.length // 2), 2)


@dataclass(frozen=True)
class Even(Declaration):
    def _variable(self):
        return EvenBits(np.full(20, 2))


def test_a_kind_without_moves_does_not_hang():
    assert solve(Function(Even(), sum), evaluations=20, seed=1).stopped_by == "evaluations"


def test_the_genetic_algorithm_repairs_a_new_kind():
    sums = []
    problem = Function(Even(), lambda x: sums.append(x.sum()) or x.sum())
    compare({"even": problem}, ["ga"], 1, {"evaluations": 200})
    assert len(sums) == 200 and not any(total % 2 for total in sums)
