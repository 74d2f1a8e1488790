import itertools
import math
import random

import numba
import numpy as np
import pytest
from call_cases import Recorded, bumpy, every_kind, problem_of, text
from deap import tools
from hypothesis import given
from hypothesis import strategies as st

import deaco_deap as deaco
from deaco_deap import (
    Assignment,
    Choice,
    Function,
    InputError,
    Integer,
    Order,
    Outcome,
    Real,
    solve,
)
from deaco_deap.space.sums import counted_sums

presets = pytest.mark.parametrize("preset", ["default", "paper", "acs"])


@every_kind
@presets
def test_only_the_check_for_noise_repeats_a_call(kind, preset):
    result = solve(problem_of(kind, cost := Recorded()), preset, evaluations=800, seed=1)
    assert (len(cost.seen), cost.repeats(), result.tours) == (800, 1, 800)


@pytest.mark.parametrize("keywords", [{}, {"workers": 3}, {"map": map}])
def test_three_quarters_of_twelve_bits(keywords):
    solve(Assignment([2] * 12, cost := Recorded(sum)), evaluations=3000, seed=1, **keywords)
    assert (len(cost.seen), cost.repeats()) == (3000, 1)


@pytest.mark.slow
def test_compiled_calls_on_threads():
    @numba.njit
    def slow(x):
        total = 0.0
        for i in range(3000):
            total += math.sin(i + x[i % 12])
        return total

    result = solve(Assignment([2] * 12, slow), evaluations=3000, seed=1, workers=4)
    assert len({text(row["solution"]) for row in result.history}) == len(result.history) - 1 == 2999
    assert all(row["cost"] == slow(np.array(row["solution"])) for row in result.history)


@every_kind
def test_broken_constraints_are_remembered_too(kind):
    cost = Recorded(lambda x: Outcome(bumpy(x), {"rare": bumpy(x) % 1 - 0.2}))
    assert solve(problem_of(kind, cost), evaluations=600, seed=1).cost % 1 <= 0.2
    assert (len(cost.seen), cost.repeats()) == (600, 1)


SMALL = {
    "bits": (Choice([0, 1], size=7), list(itertools.product((0, 1), repeat=7))),
    "repeats": (Order(list("aabbc")), set(itertools.permutations("aabbc"))),
    "integers": (Integer(1, 9, size=2, log=True), list(itertools.product(range(1, 10), repeat=2))),
    "total": (
        Integer(0, 6, size=4, total=7),
        [x for x in itertools.product(range(7), repeat=4) if sum(x) == 7],
    ),
}


@pytest.mark.parametrize("kind", SMALL)
@presets
@pytest.mark.parametrize("in_loop", [False, True])
def test_a_space_that_is_used_up_ends_with_the_optimum(kind, preset, in_loop):
    variable, space = SMALL[kind]
    problem = Function(variable, cost := Recorded())
    if in_loop:
        toolbox, fame = deaco.make_toolbox(problem, preset), tools.HallOfFame(1)
        loop = deaco.eaAntSystem if preset == "acs" else deaco.eaDEACO
        _, logbook = loop(toolbox.population(), toolbox, 5000, halloffame=fame, seed=1)
        found = logbook.stopped_by, fame[0].fitness.values[0]
    else:
        result = solve(problem, preset, evaluations=10_000, seed=1)
        found = result.stopped_by, result.cost
    assert found == ("exact", min(map(bumpy, space)))
    assert set(cost.seen) == set(map(text, space)) and cost.repeats() == 1


def test_reals_that_have_few_values_end_too():
    cost = Recorded(lambda x: x)
    result = solve(Function(Real(1, 1 + 1e-15), cost), evaluations=1000, seed=1)
    assert (result.cost, result.stopped_by, cost.repeats()) == (1, "convergence", 1)


@given(st.lists(st.integers(1, 5), min_size=1, max_size=5), st.data())
def test_sums_are_numbered(options, data):
    total = data.draw(st.integers(0, sum(options) - len(options)))
    sums = counted_sums(np.array(options), total)
    expected = [x for x in itertools.product(*map(range, options)) if sum(x) == total]
    assert sorted(tuple(sums.at(i)) for i in range(sums.count)) == expected


def test_the_memory_is_bounded_and_keeps_the_latest(monkeypatch):
    monkeypatch.setattr("deaco_deap.evaluation.cache.MOST", 400)
    solve(Assignment([2] * 11, cost := Recorded(sum)), generations=50, ants=40, seed=1)
    last = {}
    gaps = []
    for call, solution in enumerate(cost.seen):
        gaps += [call - last[solution]] if solution in last else []
        last[solution] = call
    assert len(gaps) > 1 and min(gaps[1:]) > 150


@pytest.mark.parametrize("variable", [Choice(["a", "b"]), Order(3), Integer(0, 30), Order(7)])
@pytest.mark.parametrize("limit", [{}, {"evaluations": 100}, {"generations": 9}])
def test_noise_is_noticed_on_small_spaces(variable, limit):
    with pytest.raises(InputError, match="noisy=True"):
        solve(Function(variable, lambda x: random.random()), **limit)


def test_two_problems_in_one_evaluation_keep_their_own_costs():
    first, second = (Assignment([2] * 6, lambda x, k=k: k + x.sum()) for k in (0, 100))
    toolbox = deaco.make_toolbox(first, "paper")

    def evaluate(team):
        walk = deaco.evalTeam(team, first)
        assert min(deaco.evalTeam(toolbox.clone(team), second).costs) >= 100
        return walk

    toolbox.register("evaluate", evaluate)
    deaco.eaDEACO(toolbox.population(), toolbox, 3, seed=1)
