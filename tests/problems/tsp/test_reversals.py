"""Reversing stretches of a tour on nearly symmetric directed costs."""

import numpy as np
import pytest
from helpers import brute_force, length, matrix
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import deaco_deap as deaco
from deaco_deap.problems.tsp.search.symmetry import reversal_slack


def roads(size, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.random((size, 2))
    return np.round(1000 * cdist(points, points) * rng.uniform(1, 1.1, (size, size)))


def slack(costs):
    return reversal_slack(deaco.TSP.from_matrix(costs)._network)


def test_only_nearly_symmetric_directed_costs_get_reversals():
    assert slack(roads(200)) > 0
    assert slack(roads(200) - 5000) == slack(roads(200))
    assert slack(roads(200) + roads(200).T) == 0
    assert slack(matrix(200, symmetric=False)) == 0


@given(st.integers(10, 70), st.integers(0, 999), st.booleans(), st.booleans())
def test_each_scouts_gain_is_true(size, seed, closed, forbids):
    costs = roads(size, seed)
    if forbids:  # some streets are one-way
        costs[np.triu(np.random.default_rng(seed).random(costs.shape) < 0.1, 2)] = np.inf
    ends = {} if closed else {"start": 0, "end": size - 1}
    toolbox = deaco.make_toolbox(deaco.TSP.from_matrix(costs, **ends))
    team = toolbox.individual()
    team.solution = np.arange(size)
    team._stream = seed
    before = toolbox.evaluate(team, scouts=0)[0]
    walk = toolbox.evaluate(team, ants=0, scouts=40)
    assert sorted(walk.solution) == list(range(size))
    assert closed or (walk.solution[0], walk.solution[-1]) == (0, size - 1)
    assert walk[0] == pytest.approx(min(before, *walk.costs))
    assert forbids or walk[0] == length(costs, walk.solution, closed)


def test_a_circle_that_is_driven_the_wrong_way_is_turned():
    angles = np.arange(60) * np.pi / 30
    points = np.column_stack((np.cos(angles), np.sin(angles)))
    costs = np.round(1000 * cdist(points, points))
    costs[np.arange(60), np.arange(60) - 1] += 20
    toolbox = deaco.make_toolbox(deaco.TSP.from_matrix(costs))
    team = toolbox.individual()
    team.solution = np.arange(60)[::-1]
    team._stream = 1
    assert toolbox.evaluate(team, scouts=0)[0] == 60 * 125
    assert toolbox.evaluate(team, ants=0, scouts=200)[0] == 60 * 105


def test_the_smallest_route_with_reversals_is_optimal():
    costs = roads(10)
    result = deaco.solve(deaco.TSP.from_matrix(costs, start=2, end=5), seed=1)
    assert slack(costs) and result.cost == brute_force(costs, False, 2, 5)
