"""The default preset's kernels, one move at a time, against recomputation."""

import numpy as np
import pytest
from helpers import matrix, points
from hypothesis import given
from hypothesis import strategies as st

import deaco_deap as deaco
from deaco_deap.core.deadline import NEVER
from deaco_deap.problems.geometry import metrics, nearby
from deaco_deap.search import Task, search_of


def instance(n, seed, kind):
    ends = {"closed": False, "start": 1} if seed % 3 == 0 else {}
    if kind == "points":
        return deaco.TSP.from_coordinates(points(n, seed), **ends)
    if kind == "holes":
        holes = np.random.default_rng(seed).permutation(np.argwhere(np.ones((11, 11))))
        return deaco.TSP.from_coordinates(10 * holes[:n], metric="EUC_2D", **ends)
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
    st.sampled_from(["points", "holes", "ties", "directed", "fixed"]),
)
def test_every_ant_s_tour_is_valid_and_has_its_incremental_cost(n, seed, kind):
    problem = instance(n, seed, kind)
    toolbox = deaco.make_toolbox(problem)
    target = deaco.eaDEACO(toolbox.population(n=6), toolbox, 1, seed=seed)[0][0]
    route = target.solution.copy()
    if kind != "fixed":  # a poor tour, so that detours gain and need repairs
        route[1:] = np.random.default_rng(seed).permutation(route[1:])
    trial = np.random.default_rng(seed).random(target.shape, np.float32)
    for turn in range(60):
        ants, before = int(turn < 40), problem.cost(route)
        kept = {"state": target.memory, "candidates": target.census, "scouts": 1 - ants}
        task = Task(trial, turn, NEVER, ants, 2.0, float(seed % 2), route, **kept)
        walk = search_of(problem).explore(task)
        route, links, gained = (
            walk.solution,
            walk.memory.links,
            search_of(problem).memo._local.work.tally[0]["gained"],
        )
        assert gained >= 0 and problem.cost(route) == pytest.approx(before - gained, abs=1e-7)
        assert all(city in links[other] for city, pair in enumerate(links) for other in pair)


@pytest.mark.parametrize("ends", [{}, {"start": 7, "end": 3}, {"closed": False}])
@pytest.mark.parametrize("fixed", [[], [(10, 4000), (4000, 20)]])
def test_renumbered_cities_never_show(ends, fixed):
    costs, places = metrics.from_points(points(5000), "euclidean")
    problem = deaco.TSP(costs, places, fixed=fixed, **ends)
    hasty = deaco.solve(problem, time_limit=1e-9)
    result = deaco.solve(problem, generations=2, teams=4, seed=1, initial=hasty.solution)
    expected = 0.7124 * 1000 * 5000**0.5  # Beardwood, Halton and Hammersley's law
    assert problem.cost(result.solution) == result.cost < 1.08 * expected < hasty.cost
    with pytest.raises(deaco.InputError, match="positions from 0"):
        deaco.solve(problem, initial=np.arange(-1, 4999))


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
            in_line = dx * dy[found[city, k]] == dy * dx[found[city, k]]
            opposite = found[city, (k + 2) % 4]
            wanted = sorted(squares[inside])[:2]
            if len(wanted) == 2 and (opposite == city or not in_line[opposite]):  # a row's end
                wanted[1:] = sorted(squares[inside & ~in_line])[:1]
            assert squares[listed].tolist() == wanted and inside[listed].all()
        assert squares[found[city, 8:][: n - 1]].tolist() == sorted(squares)[1:4]
