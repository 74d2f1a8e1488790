"""The default preset's kernels, one move at a time, against recomputation."""

import numpy as np
import pytest
from helpers import matrix, points
from hypothesis import given
from hypothesis import strategies as st

import deaco_deap as deaco
from deaco_deap.compiled import stream
from deaco_deap.problems import metrics, nearby
from deaco_deap.problems.tsp import detours, team, tour
from deaco_deap.stop import NEVER


def instance(n, seed, kind):
    ends = {"closed": False, "start": 1} if seed % 3 == 0 else {}
    if kind == "points":
        return deaco.TSP.from_coordinates(points(n, seed), **ends)
    if kind == "fixed":
        return deaco.TSP(
            metrics.from_matrix(matrix(n, seed, seed % 2)), fixed=[(0, 2), (2, 3)], **ends
        )
    return deaco.TSP.from_matrix(
        matrix(n, seed, kind == "ties", 0, 4 if kind == "ties" else 99), **ends
    )


@given(
    st.integers(5, 120),
    st.integers(0, 999),
    st.sampled_from(["points", "ties", "directed", "fixed"]),
)
def test_every_ant_s_tour_is_valid_and_has_its_incremental_cost(n, seed, kind):
    problem = instance(n, seed, kind)
    toolbox = deaco.make_toolbox(problem)
    target = deaco.eaDEACO(toolbox.population(n=6), toolbox, 1, seed=seed)[0][0]
    network, near, rng = problem._network, problem._neighbours(NEVER), stream(seed)
    work, route = team.new_workspace(network), target.solution.copy()
    if kind != "fixed":  # a poor tour, so that detours gain and need repairs
        route[1:] = np.random.default_rng(seed).permutation(route[1:])
    cost, links = problem.cost(route), np.empty_like(target.memory)
    assert tour.load(network, work.tour, route)
    trial = np.random.default_rng(seed).random(target.shape, np.float32)
    trail = detours.Trail(trial, *target.census[:2], detours.entropies(6), 2.0, float(seed % 2))
    for turn in range(60):
        ants, gains = int(turn < 40), np.zeros(2)
        _, gained = team._search(network, near, trail, work, ants, 1 - ants, rng, gains, 0, 0.0)
        team._finish(network, work, route, links)
        assert gained >= 0 and problem.cost(route) == pytest.approx(cost - gained, abs=1e-7)
        assert all(city in links[other] for city, pair in enumerate(links) for other in pair)
        cost = problem.cost(route)


@given(st.integers(1, 150), st.integers(0, 999))
def test_quadrant_neighbours_match_a_search_of_all_pairs(n, seed):
    places = np.random.default_rng(seed).integers(0, 12, (n, 2)).astype(float)
    found, order = nearby.around(metrics.from_points(places, "euclidean")[0], 3, NEVER)
    assert sorted(order) == list(range(n))
    for city, (dx, dy) in enumerate((places - place).T for place in places):
        squares = dx**2 + dy**2
        quadrants = [
            (dx > 0) & (dy >= 0),
            (dx <= 0) & (dy > 0),
            (dx < 0) & (dy <= 0),
            (dx >= 0) & (dy < 0),
        ]
        for k, inside in enumerate(quadrants):
            listed = [other for other in found[city, [k, k + 4]] if other != city]
            assert squares[listed].tolist() == sorted(squares[inside])[:2] and inside[listed].all()
        assert squares[found[city, 8:][: n - 1]].tolist() == sorted(squares)[1:4]
