"""The plain case's local search, against its moves in plain Python."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deaco_deap import CVRP, VRP, InputError, Vehicle, solve
from deaco_deap.core.deadline import NEVER
from deaco_deap.search import Task, search_of


def neighbours(routes, symmetric):
    """Every plan that puts one stop beside another, or exchanges two routes' tails at stops."""
    for a, b in itertools.product(range(len(routes)), repeat=2):
        for i, j in itertools.product(range(len(routes[a])), range(len(routes[b]))):
            first, second, others = routes[a], routes[b], list(routes)
            if (a, i) == (b, j):
                continue
            for side in (0, 1):
                moved = [[stop for stop in route if stop != first[i]] for route in routes]
                moved[b].insert(moved[b].index(second[j]) + side, first[i])
                yield moved
            if a != b:
                others[a], others[b] = first[: i + 1] + second[j:], second[:j] + first[i + 1 :]
                yield others
            elif symmetric and i < j:
                others[a] = first[: i + 1] + first[j:i:-1] + first[j + 1 :]
                yield others


@given(st.integers(3, 9), st.integers(0, 10**6), st.booleans())
def test_repeated_descents_end_where_no_move_gains(n, seed, symmetric):
    rng = np.random.default_rng(seed)
    costs = rng.integers(-5, 60, (n, n))
    costs = costs + costs.T if symmetric else costs
    problem = CVRP.from_matrix(costs, [0, *rng.integers(1, 6, n - 1)], 11)
    routes, before = [[stop] for stop in range(1, n)], None
    while routes != before:
        task = Task(np.empty(0), seed, NEVER, 0, 1.0, 0.0)
        routes, before = search_of(problem).improved(routes, task), routes
        assert problem.cost(routes) <= problem.cost(before)
    others = []
    for other in neighbours(routes, symmetric):
        try:
            others.append(problem.cost(other))
        except InputError as error:
            assert "above the capacity" in str(error)
    assert min(others) >= problem.cost(routes)


@given(st.integers(0, 10**6), st.sampled_from([None, 9]))
def test_two_vans_with_prizes_and_a_fixed_cost_match_enumeration(seed, capacity):
    rng = np.random.default_rng(seed)
    costs, demands = rng.integers(1, 30, (6, 6)), np.append(0, rng.integers(1, 5, 5))
    prizes = [None, None, None, *rng.integers(60, size=3).tolist()]

    def price(route):
        legs = itertools.pairwise([0, *route, 0])
        fits = demands[list(route)].sum() <= (capacity or np.inf)
        return bool(route) * (7 + 2 * sum(costs[leg] for leg in legs)) if fits else np.inf

    best = min(
        price(order[:a]) + price(order[a:b]) + sum(prizes[stop] for stop in order[b:])
        for order in itertools.permutations(range(1, 6))
        for a, b in itertools.combinations_with_replacement(range(6), 2)
        if {1, 2} <= set(order[:b])
    )
    vans = Vehicle(2, capacity, fixed_cost=7, unit_cost=2)
    problem = VRP.from_matrix(costs, demands, vans, prizes=prizes)
    assert solve(problem, evaluations=8000, seed=1, workers=1).cost == best


@pytest.mark.parametrize("huge", [1e13, 1e15])
def test_huge_stand_ins_for_forbidden_edges_are_avoided(huge):
    rng = np.random.default_rng(1)
    costs = np.where(rng.random((40, 40)) < 0.3, huge, rng.random((40, 40)))
    costs[0], costs[:, 0] = rng.random((2, 40))
    assert solve(CVRP.from_matrix(costs, [0] + [1] * 39, 8), generations=5, seed=1).cost < 40
