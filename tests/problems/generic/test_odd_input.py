"""Declarations and replies that once gave a wrong result without a word."""

import math
import warnings

import numpy as np
import pytest

from deaco_deap import (
    Choice,
    Function,
    InputError,
    Integer,
    Optimizer,
    Order,
    Outcome,
    Real,
    solve,
)


@pytest.mark.parametrize(
    "variable",
    [
        Choice([None, frozenset([Integer(1, 9)])]),
        Order([Choice([1]), 2]),
    ],
)
def test_a_variable_that_cannot_be_filled_in_is_refused(variable):
    with pytest.raises(InputError, match="'model'.* holds? .*variables"):
        Function({"model": variable}, len)


@pytest.mark.slow
def test_a_total_narrows_wide_bounds():
    problem = Function(Real(0, [1, 1e7], total=5), lambda x: (x[0] - 0.3) ** 2)
    assert solve(problem, seed=1).solution == pytest.approx([0.3, 4.7], abs=1e-4)
    whole = Function(Integer(0, [10**4, 10**12], total=10**6), lambda x: abs(x[0] - 3000))
    assert solve(whole, evaluations=1000, seed=1).solution == [3000, 997_000]


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("low", [0, -1e12])
def test_a_total_holds_within_huge_bounds(preset, low):
    problem = Function(Real(low, 1e16, size=3, total=1), lambda x: abs(x[0]))
    history = solve(problem, preset, evaluations=200, seed=1).history
    assert [math.fsum(row["solution"]) for row in history] == pytest.approx(
        [1] * 200, rel=1e-3 if low else 1e-12
    )


@pytest.mark.parametrize(
    ("reply", "weights"),
    [
        (np.ma.masked, None),
        ((np.ma.masked,), None),
        (Outcome(np.ma.array([0.0], mask=True)), None),
        (np.ma.array([0.0, 1.0], mask=[True, False]), (-1, -1)),
    ],
)
def test_a_masked_cost_is_like_nan(reply, weights):
    with pytest.raises(InputError, match="must .* a number"):
        solve(Function(Real(0, 1), lambda x: reply, weights=weights), evaluations=20)


def test_a_masked_outcome_is_a_failure():
    optimizer = Optimizer(Function(Real(0, 1)), seed=1)
    optimizer.tell(optimizer.ask(2), [np.ma.masked, 3])
    assert optimizer.result().cost == 3


@pytest.mark.parametrize("scale", [1e160, 1e307])
@pytest.mark.parametrize("variable", [Real(0, 1, size=2), Choice([0, 1], size=2)])
def test_huge_noisy_costs(variable, scale):
    rng = np.random.default_rng(0)
    problem = Function(variable, lambda x: scale * (1 + sum(x) + rng.random() / 10), noisy=True)
    with warnings.catch_warnings(action="error"):
        result = solve(problem, evaluations=600, seed=1)
    assert 1 < result.cost / scale < 1.4 and 0 < result.standard_error / scale < 0.1


def test_whole_costs_that_floats_cannot_tell_apart():
    with pytest.warns(UserWarning, match="subtract the large part"):
        result = solve(Function(Integer(0, 40), lambda x: 2**62 + abs(x - 17)))
    assert result.stopped_by != "exact"
    with warnings.catch_warnings(action="error"):
        assert solve(Function(Integer(0, 40), lambda x: 2**62 * (1 + abs(x - 17)))).solution == 17


@pytest.mark.parametrize("variable", [Real(0, 1, size=2), Order(5)])
@pytest.mark.parametrize("evaluations", [20, 121])
def test_a_finished_noisy_optimizer_opens_with_its_result(tmp_path, variable, evaluations):
    def opened():
        problem = Function(variable, noisy=True)
        return Optimizer(problem, evaluations=evaluations, seed=1, checkpoint=tmp_path / "run")

    rng = np.random.default_rng(0)
    optimizer = opened()
    out = optimizer.ask(4)
    while out:
        solution = out.pop(rng.integers(len(out)))
        optimizer.tell([solution], [solution[0] + rng.normal()])
        out += optimizer.ask()
    first, second = (
        (one.cost, one.standard_error, one.solution, one.stopped_by)
        for one in (optimizer.result(), opened().result())
    )
    assert first == second and first[1] > 0
