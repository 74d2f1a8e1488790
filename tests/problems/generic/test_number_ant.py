import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deaco_deap as deaco
from deaco_deap import Function, Integer, Real
from deaco_deap.core.state import ORIGIN
from deaco_deap.search import search_of

VARIABLES = {
    "rate": Real(1e-5, [1e-1, 1e-5, 7], log=True),
    "shares": Integer([0, 3, -4, 5], [9, 3, 20, 6], total=12),
    "kind": deaco.Choice(["a", "b", "c"]),
    "layers": Integer(1, 800, log=True),
    "blend": Real(-1, 1, size=3, total=0.5),
    "bits": Integer(-1, 0, size=2),
}
PROBLEM = Function(VARIABLES, len)


@given(st.integers(0, 2**32), st.sampled_from([0.0, 3.0]), st.integers(0, 3))
def test_the_ant_gives_valid_numbers_and_their_places(seed, steps, moves):
    rng, space, ant = np.random.default_rng(seed), PROBLEM._space, search_of(PROBLEM).ants
    codes = space.joined(lambda part: part.variable.random(rng))
    (own,) = ant.trails_of(codes[None], space.trail_shape)
    trial = own + rng.normal(0, 0.7, own.shape) * rng.integers(2, size=own.shape)
    trail, (codes,) = ant.go(trial, own, codes[None], steps, moves, seed)
    space.checked(codes)
    for part, variable in ant.numbers:
        found, wanted, before = (one[part.trail[0], 0] - ORIGIN for one in (trail, trial, own))
        assert variable.shown(codes[part.span]) == pytest.approx(
            variable.shown(variable.value_at(found))
        )
        if variable.total is None and not steps and not moves:
            bounded = np.clip(wanted, 0, 1)
            expected = np.where(bounded == wanted, wanted, (before + bounded) / 2)
            free = variable.low < variable.high
            assert found[free] == pytest.approx(expected[free])


@pytest.mark.parametrize(
    "form",
    [
        lambda cost: Function(Integer(0, 120, size=8), cost),
        lambda cost: deaco.Assignment([121] * 8, cost),
    ],
)
@pytest.mark.slow
def test_lots_are_merged_as_wagner_and_whitin_would(form):
    demand = np.array([31, 12, 45, 20, 18, 52, 11, 27])
    least = [0]
    for end in range(1, 9):
        held = [np.arange(end - start) @ demand[start:end] for start in range(end)]
        least.append(90 + np.add(least, held).min())

    def cost(made):
        stock = np.cumsum(made - demand)
        return 90 * np.count_nonzero(made) + np.maximum(stock, -200 * stock).sum()

    assert least[-1] <= deaco.solve(form(cost), evaluations=8000, seed=1).cost <= 1.15 * least[-1]


@pytest.mark.parametrize("mask", [np.zeros(30, int), np.arange(30) % 2])
@pytest.mark.slow
def test_equal_bits_can_flip_together_whatever_their_names(mask):
    def pairs(bits):
        ones = (bits ^ mask).reshape(-1, 2).sum(axis=1)
        return np.choose(ones, [1, -1000, 2]).sum()

    problem = deaco.Assignment([2] * 30, pairs, maximize=True)
    assert deaco.solve(problem, initial=mask, evaluations=20_000, seed=1).cost == 30
