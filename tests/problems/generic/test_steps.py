"""Numbers on a grid, and bounds as scipy takes them."""

import pickle
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds

from deaco_deap import Function, InputError, Integer, Real, solve


def values_of(variable):
    result = solve(Function(variable, lambda x: 0), seed=1)
    assert result.stopped_by == "exact"
    return sorted({row["solution"] for row in result.history})


@given(st.integers(-300, 300), st.integers(1, 99), st.integers(0, 12), st.integers(0, 9))
def test_the_values_are_the_decimals_that_a_person_would_write(first, step, count, digits):
    low, step = Decimal(first).scaleb(-digits), Decimal(step).scaleb(-digits)
    wanted = [float(low + k * step) for k in range(count + 1)]
    assert values_of(Real(wanted[0], wanted[-1], step=float(step))) == wanted


def test_whole_steps_end_below_the_upper_bound():
    values = values_of(Integer(32, 150, step=32))
    assert values == [32, 64, 96, 128] and {type(value) for value in values} == {int}
    assert values_of(Real(0, 1, step=1 / 3))[-1] == pytest.approx(1)


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.slow
def test_beside_other_variables(preset):
    variables = {"dose": Real(0, 1, step=0.1), "batch": Integer(32, 4096, step=32, log=True)}

    def cost(x):
        return abs(x["dose"] - 0.31) + abs(x["batch"] - 100) / 100

    for vectorized in (False, True):
        problem = Function(variables, cost, vectorized=vectorized)
        result = solve(
            problem, preset, evaluations=900, seed=1, initial={"dose": 0.1 + 0.2, "batch": 64}
        )
        assert result.solution == {"dose": 0.3, "batch": 96}


def test_a_mixture_in_steps():
    shares = Real(0.05, 1, size=3, total=1, step=0.05)
    result = solve(Function(shares, lambda x: abs(x - [0.21, 0.34, 0.45]).sum()), seed=1)
    assert result.solution == [0.2, 0.35, 0.45] and result.stopped_by == "exact"
    assert len({tuple(row["solution"]) for row in result.history}) == 171  # 19 choose 2


@pytest.mark.parametrize(
    ("variable", "cause"),
    [
        (Real(0, 1, step=0), "step must be one number above 0"),
        (Real(0, 1, step=float("nan")), "step must be one number above 0"),
        (Real(0, 1, step="fine"), "step must be"),
        (Real(0, 1, step=1e-30), "leave out step"),
        (Integer(0, 9, step=1.5), "whole numbers"),
        (Real(0, 1, step=0.1, log=True), "above 0"),
        (Real(0, 1, size=2, step=0.3, total=1), "cannot be reached in steps of 0.3"),
        ([(0, 1), (0, 1, 2)], "a pair"),
        ([(0, 1), (0, None)], "not both finite"),
    ],
)
def test_refusals(variable, cause):
    with pytest.raises(InputError, match=cause):
        Function(variable, sum)


@pytest.mark.parametrize(("start", "cause"), [(0.25, "steps of 0.1"), (1.1, "is not from")])
def test_a_start_must_be_on_the_grid(start, cause):
    with pytest.raises(InputError, match=cause):
        solve(Function(Real(0, 1, step=0.1), abs), initial=start)


@pytest.mark.parametrize(
    "bounds", [[(0, 1), (-2, 3)], np.array([[0, 1], [-2, 3]]), Bounds([0, -2], [1, 3])]
)
def test_bounds_as_scipy_takes_them(bounds):
    result = solve(pickle.loads(pickle.dumps(Function(bounds, sum))), evaluations=60, seed=1)
    same = solve(Function(Real([0, -2], [1, 3]), sum), evaluations=60, seed=1)
    assert result.solution == same.solution == [0, -2]
