import math
import signal

import numpy as np
import pytest
from call_cases import Recorded, bumpy, every_kind, problem_of, sphere, text
from scipy import stats

import deaco_deap as deaco
from deaco_deap import Assignment, Choice, Function, InputError, Outcome, Real, solve


def noisy(function, deviation=1.0, seed=0):
    rng = np.random.default_rng(seed)
    return lambda x: function(x) + deviation * rng.normal()


@every_kind
@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_cost_is_the_mean_of_fresh_calls(kind, preset):
    cost = Recorded(noisy(bumpy, 30))
    result = solve(
        problem_of(kind, cost, noisy=True, maximize=True), preset, evaluations=600, seed=1
    )
    assert len(cost.seen) == len(result.history) == result.tours == 600
    assert cost.seen[-30:] == [text(result.solution)] * 30
    fresh = len(cost.seen) - len(np.trim_zeros([s != cost.seen[-1] for s in cost.seen], "b"))
    candidates = [[row["cost"] for row in result.history[-n:]] for n in range(30, fresh + 1)]
    found = pytest.approx((result.cost, result.standard_error))
    assert any((np.mean(costs), stats.sem(costs)) == found for costs in candidates)
    assert result.halloffame[0].fitness.values == (result.cost,)


@pytest.mark.slow
def test_the_estimate_is_not_flattered():
    errors = []
    for seed in range(40):
        problem = Assignment([2] * 20, noisy(sum, 3, seed), noisy=True)
        result = solve(problem, evaluations=400, seed=seed)
        errors.append((result.cost - sum(result.solution)) / result.standard_error)
    assert abs(np.mean(errors)) < 0.5 and 0.7 < np.std(errors) < 1.5


def test_it_sees_through_noise():
    bits = solve(Assignment([2] * 50, noisy(sum, 2), noisy=True), evaluations=4000, seed=1)
    assert sum(bits.solution) == 0
    problem = Function(Real(-5, 5, size=5), noisy(sphere), noisy=True)
    assert sphere(solve(problem, evaluations=4000, seed=1).solution) < 0.15
    options = Function(Choice([0.4, 0.0, 0.5, 0.3]), noisy(float), noisy=True)
    assert solve(options, evaluations=3000, seed=1).solution == 0


@every_kind
@pytest.mark.parametrize("budget", [4, 5, 9, 31, 130])
def test_small_budgets_hold(kind, budget):
    cost = Recorded(noisy(bumpy))
    problem = problem_of(kind, cost, noisy=True, improve=lambda x: x)
    assert solve(problem, evaluations=budget, seed=budget).standard_error > 0
    assert len(cost.seen) == budget


@pytest.mark.parametrize("limit", [{"generations": 5}, {"time_limit": 0.2}, {"target": 5}, {}])
def test_every_limit_ends_with_an_estimate(limit):
    result = solve(Function(Real(-5, 5, size=2), noisy(sphere), noisy=True), seed=1, **limit)
    assert abs(result.cost - sphere(result.solution)) < 6 * max(0.5, result.standard_error)


def test_ctrl_c_leaves_no_estimate():
    def cost(x):
        if len(recorded.seen) == 100:
            signal.raise_signal(signal.SIGINT)
        return sum(x)

    recorded = Recorded(noisy(cost))
    result = solve(Assignment([2] * 20, recorded, noisy=True), evaluations=1000, seed=1)
    assert result.stopped_by == "interrupt" and math.isnan(result.standard_error)
    assert len(recorded.seen) == 100


def test_constraints_hold():
    cost = noisy(sphere, 0.1)
    problem = Function(Real(-5, 5, size=2), lambda x: Outcome(cost(x), 1 - x), noisy=True)
    result = solve(problem, evaluations=3000, seed=1)
    assert min(result.solution) >= 1 and sphere(result.solution) < 1.2


def test_too_few_calls_are_refused():
    with pytest.raises(InputError, match="at least 4 evaluations"):
        solve(Assignment([2] * 9, sum, noisy=True), evaluations=3)


def test_a_comparison_does_not_take_a_lucky_draw():
    problem = Assignment([2] * 10, noisy(lambda x: 0, 1), noisy=True)
    study = deaco.compare(problem, ["default", "ga"], 2, {"evaluations": 500}, progress=False)
    assert all(abs(run.cost) < 0.6 for run in study.runs)
