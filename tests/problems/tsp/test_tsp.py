import itertools

import numpy as np
import pytest
from helpers import PRESETS, brute_force, cities, length, matrix, points
from hypothesis import given
from hypothesis import strategies as st

import deaco_deap as deaco

ENDS = [
    {},
    {"start": 2},
    {"closed": False},
    {"closed": False, "start": 1},
    {"closed": False, "end": 1},
    {"closed": False, "start": 3, "end": 0},
]


@given(
    st.integers(4, 9),
    st.integers(0, 999),
    st.booleans(),
    st.sampled_from([(1, 100), (-5, 5), (0, 3)]),
    st.sampled_from(ENDS),
)
def test_up_to_nine_cities_match_brute_force(n, seed, symmetric, span, ends):
    costs = matrix(min(n, 8) if ends == {"closed": False} else n, seed, symmetric, *span)
    result = deaco.solve(deaco.TSP.from_matrix(costs, **ends), seed=seed, workers=1)
    assert (
        result.cost
        == brute_force(costs, **ends)
        == length(costs, result.solution, ends.get("closed", True))
    )


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("ends", ENDS, ids=str)
def test_every_preset_keeps_the_ends_and_shows_no_dummy(preset, symmetric, ends):
    costs = matrix(12, 1, symmetric)
    result = deaco.solve(deaco.TSP.from_matrix(costs, **ends), preset, generations=5, seed=1)
    route = result.solution
    assert sorted(route) == list(range(12))
    assert (route[0], route[-1]) == (ends.get("start", route[0]), ends.get("end", route[-1]))
    assert result.cost == length(costs, route, ends.get("closed", True))


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("symmetric", [True, False])
def test_forbidden_edges_are_avoided(preset, symmetric):
    costs = matrix(8, 2, symmetric)
    barred = np.random.default_rng(0).random((8, 8)) < 0.25
    costs[barred | barred.T] = np.inf
    result = deaco.solve(deaco.TSP.from_matrix(costs), preset, seed=1)
    assert brute_force(costs) <= result.cost == length(costs, result.solution) < np.inf


@pytest.mark.parametrize("preset", PRESETS)
def test_a_matrix_without_a_route_says_so(preset):
    costs = np.full((7, 7), np.inf)
    costs[:3, 3:] = costs[3:, :3] = 1  # bipartite, with unequal sides
    with pytest.raises(deaco.InfeasibleError, match="no route.*forbidden"):
        deaco.solve(deaco.TSP.from_matrix(costs), preset, generations=5)


def test_huge_stand_ins_for_forbidden_edges_do_not_blind_the_search():
    costs = matrix(9, 3) / 7
    costs[0, 1] = costs[1, 0] = 1e18
    assert deaco.solve(deaco.TSP.from_matrix(costs), seed=1).cost == pytest.approx(
        brute_force(costs)
    )


def test_local_search_ends_on_float_ties_and_finds_a_grid_s_optimum():
    grid = 0.1 * np.array(list(itertools.product(range(12), repeat=2)))
    assert deaco.solve(deaco.TSP.from_coordinates(grid), seed=1).cost == pytest.approx(14.4)


@pytest.mark.parametrize(
    "places",
    [
        np.zeros((200, 2)),
        np.arange(200)[:, None] * [1.0, 0.0],
        np.repeat([[0, 0], [199, 0]], 100, 0),
    ],
)
def test_degenerate_coordinates_reach_their_optimum(places):
    assert deaco.solve(deaco.TSP.from_coordinates(places), seed=1).cost == 2 * np.ptp(places)


def test_three_dimensions_match_brute_force():
    places = np.random.default_rng(1).random((8, 3))
    best = brute_force(np.linalg.norm(places[:, None] - places, axis=2))
    assert deaco.solve(deaco.TSP.from_coordinates(places), seed=1).cost == pytest.approx(best)


def test_great_circles_are_in_kilometres():
    octant = deaco.TSP.from_coordinates([[0, 0], [0, 90], [90, 0]], metric="great-circle")
    assert octant.cost([0, 1, 2]) == pytest.approx(1.5 * np.pi * 6371.0088)


@pytest.mark.parametrize("name", ["berlin52", "gr96", "brg180", "linhp318", "ftv170", "rbg323"])
def test_the_default_preset_reaches_published_optima(tsplib, name):
    problem = deaco.load(name)
    assert (
        deaco.solve(problem, generations=150, target=problem.best_known, seed=1).cost
        == problem.best_known
    )


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.slow
def test_exchange_between_teams_does_the_work(seed):
    problem, costs = cities(3000), []
    for mutate in (None, lambda individual, donors: (individual,)):
        toolbox = deaco.make_toolbox(problem, teams=20, scouts=0)
        if mutate:
            toolbox.register("mutate", mutate)
        _, logbook = deaco.eaDEACO(toolbox.population(), toolbox, 30, seed=seed)
        costs.append(logbook[-1]["best_so_far"])
    assert costs[0] < 0.997 * costs[1]


@pytest.mark.slow
def test_a_hurried_run_does_not_change_what_a_seed_gives_later():
    used, fresh = cities(5000), cities(5000)
    deaco.solve(used, time_limit=1, teams=4)  # time for penalties, but not for all pairs
    a, b = (deaco.solve(problem, generations=1, teams=4, seed=1) for problem in (used, fresh))
    assert a.solution == b.solution


def test_pheromone_is_sparse_and_the_caller_s_arrays_are_left_alone():
    costs, places = matrix(6), points(3000)
    before = costs.copy()
    deaco.solve(deaco.TSP.from_matrix(costs), generations=2)
    assert (costs == before).all()
    assert deaco.make_toolbox(deaco.TSP.from_coordinates(places)).individual().shape == (3000, 8)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: deaco.TSP.from_matrix([[0, 1, 2], [1, 0, 3]]), "square"),
        (lambda: deaco.TSP.from_matrix([[0, 1], [1]]), "rectangular"),
        (lambda: deaco.TSP.from_matrix([[0, np.nan], [1, 0]]), "NaN in row 0, column 1"),
        (lambda: deaco.TSP.from_matrix([[0, -np.inf], [1, 0]]), "-inf"),
        (lambda: deaco.TSP.from_coordinates([[0, 0], [1, np.nan]]), "row 1 has a NaN"),
        (lambda: deaco.TSP.from_coordinates([[95, 0]], metric="great-circle"), "latitude 95"),
        (lambda: cities(5, start=9), "start 9 is not one of the cities"),
        (lambda: cities(5, start=0, end=1, closed=True), "closed=False"),
        (lambda: cities(3, labels="aba"), "'a' is repeated"),
        (lambda: cities(4).cost([0, 1, 2, 2]), "repeats 2 and leaves out 3"),
        (lambda: cities(4).cost([1, 2, 3, 4]), "from 0 to 3"),
        (lambda: cities(4).cost([0, 1, 2, 2.5]), "whole numbers"),
        (lambda: cities(4, start=1).cost([0, 1, 2, 3]), "must start at 1"),
    ],
)
def test_bad_input_is_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_too_large_a_matrix_is_refused_before_it_is_copied():
    for costs in (np.broadcast_to(1.0, (30_001, 30_001)), [[1] * 30_001] * 30_001):
        with pytest.raises(deaco.InputError, match="at most 30,000 places"):
            deaco.TSP.from_matrix(costs)
