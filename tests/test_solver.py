import numpy as np
import pytest
from helpers import KINDS, PRESETS, brute_force, cities, length, matrix, points, untimed

import deaco_deap as deaco

every_preset = pytest.mark.parametrize("preset", PRESETS)
every_kind = pytest.mark.parametrize("kind", KINDS)


@every_kind
@every_preset
def test_a_seed_fixes_the_run_whatever_the_workers(kind, preset, capsys):
    one, two = (
        deaco.solve(KINDS[kind](), preset, generations=4, seed=1, workers=n) for n in (1, 2)
    )
    assert one.solution == two.solution and untimed(one.logbook) == untimed(two.logbook)
    assert one.cost == KINDS[kind]().cost(one.solution) == one.logbook[-1]["best_so_far"]
    assert (one.generations, one.seed, one.stopped_by) == (4, 1, "generations")
    assert capsys.readouterr() == ("", "")


@every_kind
@every_preset
def test_a_warm_start_is_never_made_worse(kind, preset):
    good = deaco.solve(KINDS[kind](), generations=5, seed=1)
    for limit in ({"generations": 1}, {"time_limit": 1e-9}):
        assert deaco.solve(KINDS[kind](), preset, initial=good.solution, **limit).cost <= good.cost


@every_kind
@every_preset
def test_a_limit_too_short_for_a_population_still_gives_a_valid_solution(kind, preset):
    problem = KINDS[kind]()
    result = deaco.solve(problem, preset, time_limit=1e-9)
    assert result.cost == problem.cost(result.solution) and result.stopped_by == "time_limit"


@every_kind
def test_without_a_limit_the_default_preset_stops_by_itself(kind):
    reason = "evaluations" if kind in ("vrp", "cvrp") else "convergence"  # annealing needs a budget
    assert deaco.solve(KINDS[kind](), seed=1).stopped_by == reason


def test_converged_teams_restart_with_more_and_keep_the_best():
    sizes = []
    result = deaco.solve(
        cities(), generations=45, seed=1, callback=lambda p: sizes.append(len(p.population))
    )
    assert sorted(set(sizes)) == [12, 24, 48]
    assert result.logbook[-1]["ant_best"] == result.cost


def test_the_paper_s_values_are_the_paper_preset_s():
    result = deaco.solve(cities(), "paper")
    expected = {
        "ants": 30,
        "teams": 5,
        "alpha": 2,
        "beta": 4,
        "rho": 0.3,
        "q": 10,
        "f": 2,
        "cr": 0.5,
        "tau0": 1,
    }
    assert result.parameters == {"preset": "paper", **expected} and result.generations == 100


def test_ants_that_do_not_divide_evenly_are_spread():
    assert deaco.solve(cities(), "paper", ants=13, generations=2).tours == 3 * 13


def test_a_progress_bar_goes_to_standard_error(capsys):
    deaco.solve(cities(), generations=3, progress=True)
    out, err = capsys.readouterr()
    assert not out and "%|" in err


@every_preset
@pytest.mark.parametrize("n", [1, 2, 3])
def test_up_to_three_cities_are_solved_directly(preset, n):
    costs = matrix(n, 1, symmetric=False)
    result = deaco.solve(deaco.TSP.from_matrix(costs), preset)
    assert (result.cost, result.stopped_by) == (brute_force(costs), "exact")


@every_preset
@pytest.mark.parametrize("scale", [0, 1e-9, 1e12, -1])
def test_extreme_costs_and_repeated_cities_stay_finite(preset, scale):
    places = np.repeat(points(6), 3, axis=0)
    costs = scale * np.linalg.norm(places[:, None] - places, axis=2)
    result = deaco.solve(deaco.TSP.from_matrix(costs), preset, generations=30, seed=1)
    assert sorted(result.solution) == list(range(18))
    assert result.cost == pytest.approx(length(costs, result.solution), rel=1e-14, abs=0)
    assert np.isfinite(result.halloffame[0].matrix).all()


@pytest.mark.parametrize(
    "settings", [{"generations": 10_000}, {"generations": 2000, "rho": 0.999, "alpha": 50}]
)
@pytest.mark.slow
def test_pheromone_stays_positive_and_finite_in_long_runs(settings):
    teams = []
    problem = cities(10)
    result = deaco.solve(
        problem,
        "paper",
        seed=1,
        workers=1,
        callback=lambda p: teams.append(p.population),
        **settings,
    )
    assert all(np.isfinite(one).all() and one.matrix.min() > 0 for one in teams[-1])
    assert result.cost == problem.cost(result.solution)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"rho": 1}, "rho"),
        ({"f": 2.5}, "f must"),
        ({"cr": float("nan")}, "cr"),
        ({"alpha": -1}, "alpha"),
        ({"teams": 3}, "at least 4 teams"),
        ({"teams": 8, "ants": 5}, "at least 8 ants"),
        ({"ants": 2.5}, "ants"),
        ({"q": 1}, "default preset has no q"),
        ({"preset": "best"}, "preset"),
        ({"generations": 0}, "generations"),
        ({"time_limit": -1}, "time_limit"),
        ({"workers": 0}, "workers"),
        ({"seed": -1}, "seed"),
        ({"initial": [0, 1]}, "must list 30"),
        ({"timelimit": 1}, "unknown keyword 'timelimit'"),
    ],
)
def test_a_bad_setting_is_named(settings, cause):
    with pytest.raises(ValueError, match=cause):
        deaco.solve(cities(), **settings)


def test_a_dense_preset_that_cannot_fit_is_refused_before_it_allocates():
    with pytest.raises(ValueError, match="GB of memory.*use the default preset"):
        deaco.solve(cities(300_000), "paper")


@pytest.mark.parametrize(
    "ends", [{"start": 7}, {"closed": False}, {"end": 3}, {"start": 7, "end": 3}]
)
def test_a_route_built_without_any_time_keeps_its_ends_and_is_no_random_one(ends):
    problem = cities(400, **ends)
    hasty = deaco.solve(problem, time_limit=1e-9)
    assert problem.cost(hasty.solution) < 2 * deaco.solve(problem, generations=1).cost
