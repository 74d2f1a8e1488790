import math

import pytest
from helpers import PRESETS, Assignment
from scipy.optimize import linear_sum_assignment

import deaco_deap as deaco


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("sign", ["positive", "zero", "negative"])
def test_a_users_problem_is_solved_whatever_the_sign_of_its_costs(preset, sign):
    problem = Assignment(4)
    best = linear_sum_assignment(problem.costs)
    problem.costs -= {"positive": 0, "zero": problem.costs[best].mean(), "negative": 500}[sign]
    result = deaco.solve(problem, preset, generations=30, seed=1)
    assert (result.solution, result.cost) == (best[1].tolist(), problem.costs[best].sum())


@pytest.mark.slow
def test_pheromone_beats_blind_ants():
    blind, guided = (deaco.solve(Assignment(12), generations=60, seed=1, alpha=a) for a in (0, 1))
    assert guided.cost < blind.cost


def test_only_the_default_preset_applies_local_search():
    class Improving(Assignment):
        def improve(self, solution, rng):
            return linear_sum_assignment(self.costs)[1].tolist()

    default, paper = (deaco.solve(Improving(15), p, generations=1, seed=1) for p in PRESETS[:2])
    assert default.solution == Improving(15).improve(None, None) != paper.solution


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(
    ("member", "value"),
    [
        ("shape", (6,)),
        ("shape", (6, 0)),
        ("cost", lambda solution: math.nan),
        ("cost", lambda solution: math.inf),
        ("cost", lambda solution: "3"),
        ("build", lambda *arguments: None),
        ("marks", lambda solution: ([0], [6])),
        ("marks", lambda solution: ([0, 1], [1])),
        ("marks", lambda solution: ([0.5], [1])),
        ("marks", lambda solution: None),
    ],
)
def test_a_fault_names_the_method(preset, member, value):
    setattr(problem := Assignment(), member, value)
    with pytest.raises(deaco.InputError, match=f"Assignment.{member} "):
        deaco.solve(problem, preset, generations=2)
