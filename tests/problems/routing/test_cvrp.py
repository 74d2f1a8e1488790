import itertools
import math

import numpy as np
import pytest
from helpers import PRESETS, length, matrix, points
from hypothesis import given
from hypothesis import strategies as st

import deaco_deap as deaco


def checked_length(costs, demands, capacity, depot, routes):
    assert sorted([depot, *itertools.chain(*routes)]) == list(range(len(costs)))
    assert all(sum(demands[node] for node in route) <= capacity for route in routes)
    return math.fsum(length(costs, [depot, *route]) for route in routes)


def brute_force(costs, demands, capacity, depot):
    """Each order of the customers, split into routes in the cheapest way."""
    least = math.inf
    for order in itertools.permutations(set(range(len(costs))) - {depot}):
        best = [0.0]
        for end in range(1, len(order) + 1):
            fitting = [s for s in range(end) if sum(demands[n] for n in order[s:end]) <= capacity]
            best.append(min(best[s] + length(costs, [depot, *order[s:end]]) for s in fitting))
        least = min(least, best[-1])
    return least


@given(st.integers(2, 7), st.integers(0, 999), st.booleans(), st.sampled_from([9, 15, 100]))
def test_small_fleets_match_brute_force(n, seed, symmetric, capacity):
    costs, depot = matrix(n, seed, symmetric, low=0), seed % n
    demands = np.random.default_rng(seed).integers(0, 10, n) * (np.arange(n) != depot)
    problem = deaco.CVRP.from_matrix(costs, demands, capacity, depot=depot)
    result = deaco.solve(problem, generations=8, seed=seed, workers=1)
    assert result.cost == checked_length(costs, demands, capacity, depot, result.solution)
    assert result.cost == brute_force(costs, demands, capacity, depot)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("capacity", [9, 30, 1000])
@pytest.mark.parametrize("low", [-50, 1])
def test_routes_are_valid_however_tight_the_capacity(preset, capacity, low):
    costs, demands = matrix(60, 1, symmetric=low > 0, low=low), np.arange(60) % 10
    result = deaco.solve(deaco.CVRP.from_matrix(costs, demands, capacity), preset, generations=4)
    assert result.cost == checked_length(costs, demands, capacity, 0, result.solution)


def test_fractions_that_add_up_to_the_capacity_fit():
    problem = deaco.CVRP.from_coordinates([[0, 0], [5, 0], [5, 0]], [0, 0.1, 0.2], 0.3)
    assert deaco.solve(problem, seed=1).cost == 10


@pytest.mark.parametrize(
    ("demands", "capacity", "cause"),
    [
        ([0, 3, 11], 10, "demand 11 of node 2 is above the capacity"),
        ([0, -1, 1], 10, "demand -1"),
        ([0, np.nan, 1], 10, "demand nan"),
        ([1, 1, 1], 10, "depot's demand"),
        ([0, 1], 10, "one demand for each"),
        ([0, 1, 1], 0, "capacity"),
    ],
)
def test_bad_input_is_named(demands, capacity, cause):
    with pytest.raises(deaco.InputError, match=cause):
        deaco.CVRP.from_coordinates(points(3), demands, capacity)


@pytest.mark.parametrize(
    ("routes", "cause"),
    [
        ([[1, 2]], "above the capacity"),
        ([[1]], "2 is served 0 times"),
        ([[1], [2], [1]], "1 is served 2 times"),
        ([[0, 1], [2]], "leave out the depot"),
        ([[1], [3]], "positions from 0 to 2"),
        ([1, 2], "list of routes"),
    ],
)
def test_an_invalid_solution_is_refused(routes, cause):
    with pytest.raises(deaco.InputError, match=cause):
        deaco.CVRP.from_coordinates(points(3), [0, 6, 6], 10).cost(routes)
