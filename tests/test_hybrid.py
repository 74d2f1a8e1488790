"""The hybrid preset: DE over rank-based ants, in which a target keeps its walk."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from helpers import KINDS, brute_force, cities, matrix, untimed

import deaco_deap as deaco

WEIGHTS = np.random.default_rng(0).integers(-9, 30, 12)
PROBLEMS = KINDS | {
    "order": lambda: deaco.Permutation(12, lambda order: WEIGHTS[order].cumsum().sum()),
    "maximised": lambda: deaco.Assignment([3] * 12, lambda x: WEIGHTS @ x, maximize=True),
    "reals": lambda: deaco.Function(deaco.Real(-1, 1, size=3), lambda x: x @ x),
    "constrained": lambda: deaco.Assignment(
        [4] * 12, lambda x: deaco.Outcome(WEIGHTS @ x, [x.sum() - 13])
    ),
    "two objectives": lambda: deaco.Assignment(
        [3] * 12, lambda x: (WEIGHTS @ x, x.sum()), weights=(-1, 1)
    ),
}


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_run_resumes_exactly(kind, tmp_path):
    def run(generations, **options):
        settings = {"seed": 1, "teams": 5, "ranks": 4, "generations": generations}
        return deaco.solve(PROBLEMS[kind](), "hybrid", **settings, **options)

    whole = run(30)
    for generations in (2, 17, 30):
        resumed = run(generations, checkpoint=tmp_path / "run")
    assert min(whole.logbook.select("accepted")[17:]) < 1  # so kept walks have deposited again
    assert untimed(resumed.logbook) == untimed(whole.logbook)
    assert pickle.loads(pickle.dumps(resumed)).halloffame[0] == whole.halloffame[0]


def test_only_trials_walk_and_no_team_gets_worse():
    costs = []
    result = deaco.solve(
        cities(30),
        "hybrid",
        seed=1,
        callback=lambda progress: costs.append([t.fitness.values[0] for t in progress.population]),
    )
    assert set(result.logbook.select("nevals")) == {13}
    assert 20_000 <= result.tours == 104 * result.generations < 20_104
    assert (np.diff(costs, axis=0) <= 0).all() and costs[-1] < costs[0]


def test_a_target_that_wins_deposits_with_its_kept_ants():
    problem = deaco.TSP.from_matrix(matrix(9, symmetric=False))
    toolbox = deaco.make_toolbox(problem, "hybrid", ranks=3, q=1.0, rho=0.5)
    toolbox.register("select", lambda pair, k: pair[:1])
    for team in deaco.eaDEACO(toolbox.population(), toolbox, 2, seed=1)[0]:
        best, second = np.argsort(team.walk.costs, kind="stable")[:2]
        laid = np.zeros(81)
        laid[team.walk.marks[best]] += (3 + 2) / team.walk.costs[best]
        laid[team.walk.marks[second]] += 1 / team.walk.costs[second]
        assert team.matrix.ravel() == pytest.approx((0.5 + laid) * 0.5 + laid)


@pytest.mark.parametrize("route", [{}, {"closed": False}, {"start": 2, "end": 5}])
@pytest.mark.parametrize("local_search", [False, True])
def test_small_routes_are_optimal(route, local_search):
    costs = matrix(8, symmetric=False)
    settings = {"teams": 80, "generations": 20, "beta": 0, "local_search": local_search}
    result = deaco.solve(deaco.TSP.from_matrix(costs, **route), "hybrid", seed=1, **settings)
    assert result.cost == brute_force(costs, **{"closed": not route} | route)
    assert result.parameters["ants"] == 80 * 8


@pytest.mark.slow
def test_a_cost_function_is_learnt_within_its_cap():
    calls, weights = [], np.random.default_rng(1).integers(1, 9, 20)
    problem = deaco.Assignment([2] * 20, lambda x: calls.append(0) or weights @ x, maximize=True)
    assert deaco.solve(problem, "hybrid", evaluations=3001, seed=1).cost == weights.sum()
    assert len(calls) <= 3001


def test_under_noise_targets_walk_again():
    rng = np.random.default_rng(0)
    problem = deaco.Assignment([2] * 20, lambda x: x.sum() + rng.normal(), noisy=True)
    assert deaco.solve(problem, "hybrid", evaluations=2000, seed=1).logbook[1]["nevals"] == 26


@pytest.mark.slow
def test_a_process_pool_gives_the_same_run():
    toolbox = deaco.make_toolbox(cities(), "hybrid", teams=4, adapt="jde")
    here = deaco.eaDEACO(toolbox.population(), toolbox, 6, seed=1)[0]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        toolbox.register("map", pool.map)
        assert deaco.eaDEACO(toolbox.population(), toolbox, 6, seed=1)[0] == here


def test_the_best_of_the_kept_ants_is_the_one_that_dep_best_lays():
    problem = deaco.TSP.from_matrix(matrix(9, symmetric=False))
    toolbox = deaco.make_toolbox(problem, "hybrid", beta=0)
    toolbox.register("deposit", deaco.depBest, rho=0.5)
    for team in deaco.eaDEACO(toolbox.population(), toolbox, 1, seed=1)[0]:
        assert (team.matrix[problem.marks(team.solution)] == 1).all()


def test_keep_must_be_a_flag():
    toolbox = deaco.make_toolbox(cities(), "hybrid")
    with pytest.raises(deaco.InputError, match="keep must be True or False"):
        toolbox.evaluate(toolbox.individual(), keep="no")
