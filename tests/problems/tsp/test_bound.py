"""The lower bound, and what it is made of, against brute force and scipy."""

import contextlib
import itertools
import math

import numpy as np
import pytest
from helpers import matrix, points
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import deaco_deap as deaco
from deaco_deap import TSP, InputError
from deaco_deap.core.deadline import NEVER
from deaco_deap.problems.geometry import metrics
from deaco_deap.problems.tsp.search.ascent import Ascent
from deaco_deap.problems.tsp.search.assignment import assign
from deaco_deap.problems.tsp.search.one_trees import Forest, sparse_tree

ENDS = [{}, {"closed": False}, {"start": 0, "closed": False}, {"start": 1, "end": 0}]


def optimum(problem):
    costs = [math.inf]
    for route in itertools.permutations(range(problem.size)):
        with contextlib.suppress(InputError):
            costs.append(problem.cost(route))
    return min(costs)


@given(
    st.integers(2, 6),
    st.integers(0, 9999),
    st.booleans(),
    st.sampled_from(ENDS),
    st.sampled_from(["whole", "ties", "negative", "tiny", "huge", "forbidden", "fixed"]),
)
def test_no_route_is_below_the_bound(n, seed, symmetric, ends, kind):
    rng = np.random.default_rng(seed)
    costs = rng.integers(3 if kind == "ties" else 100, size=(n, n)) - 60.0 * (kind == "negative")
    costs *= 1e-9 if kind == "tiny" else 1
    costs[rng.random((n, n)) < 0.25] += {"forbidden": np.inf, "huge": 1e12}.get(kind, 0)
    costs = np.triu(costs) + np.triu(costs).T if symmetric else costs
    fixed = [(2, 3), (3, 4)][: max(0, n - 3) * (kind == "fixed")]
    try:
        problem = TSP(metrics.from_matrix(costs), fixed=fixed, **ends)
    except InputError:
        assume(False)
    assume((best := optimum(problem)) < math.inf)
    assert problem.lower_bound() <= best
    if (assigned := assign(problem._network)) is not None:
        assert sorted(assigned.cycle) == list(range(problem._network.size))


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("kind", ["points", "symmetric", "directed"])
def test_the_bound_is_close(kind, ends):
    if kind == "points":
        problem = TSP.from_coordinates(points(80), **ends)
    else:
        problem = TSP.from_matrix(matrix(80, 0, kind == "symmetric", 100, 9999), **ends)
    found = deaco.solve(problem, generations=30, seed=1).cost
    assert 0.975 * found <= problem.lower_bound() <= found


@given(st.integers(4, 40), st.integers(0, 999))
def test_both_1_trees_cost_what_scipy_says(n, seed):
    costs = matrix(n, seed, True, 1, 20).astype(float)
    penalties = np.random.default_rng(seed).integers(9, size=n).astype(float)
    penalised = costs + penalties + penalties[:, None]
    expected = minimum_spanning_tree(np.triu(penalised[1:, 1:], 1)).sum() - 2 * penalties.sum()
    expected += np.sort(penalised[0, 1:])[:2].sum()
    ascent = Ascent(TSP.from_matrix(costs)._network, np.arange(n), NEVER)
    ascent.review(penalties, 2)
    assert ascent.bound == pytest.approx(expected)
    forest = Forest.of(len(ascent.edges), n)
    assert sparse_tree(ascent.edges, penalties, 0, forest) + penalties @ forest.excess == expected


def test_the_bound_is_close_on_clusters(tsplib):
    problem = deaco.load("fl1577")
    assert 0.98 * problem.best_known < problem.lower_bound() <= problem.best_known


def test_the_bound_states_its_limit():
    with pytest.raises(InputError, match="at most 30,000 cities"):
        TSP.from_coordinates(points(30_001)).lower_bound()


def test_changeovers_with_many_ties_are_solved_at_once():
    """Each product is of a family, and a changeover within one is free."""
    family = np.random.default_rng(0).integers(20, size=200)
    costs = (matrix(20, 0, False, 1, 9) * (1 - np.eye(20)))[np.ix_(family, family)]
    small = TSP.from_matrix(costs)
    assert deaco.solve(small, generations=2, seed=1).cost <= small.lower_bound() + 1


@pytest.mark.parametrize("dimensions", [1, 4, 64])
def test_points_have_any_number_of_dimensions(dimensions):
    places = np.random.default_rng(0).random((7, dimensions))
    result = deaco.solve(TSP.from_coordinates(places), seed=1)
    assert result.cost == pytest.approx(optimum(TSP.from_matrix(cdist(places, places))))


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize(("preset", "n"), [("paper", 3000), ("default", 400_000)])
def test_a_limit_too_short_for_pheromone_gives_a_route_without_it(preset, n, ends):
    problem = TSP.from_coordinates(points(n), **ends)
    result = deaco.solve(problem, preset, time_limit=0.001)
    assert (result.stopped_by, result.generations) == ("time_limit", 1)
    assert result.cost == problem.cost(result.solution) and result.halloffame[0].shape == (1, 1)
