"""The default preset's pheromone for shops."""

import pickle

import numpy as np
import pytest
from conftest import ROOT
from helpers import shop, team
from hypothesis import given, settings
from hypothesis import strategies as st

import deaco_deap as deaco
from deaco_deap.core.deadline import NEVER
from deaco_deap.problems.jobshop.search.relinking import PERIODS, relinked, trail_marks
from deaco_deap.search import Task


@given(st.integers(0, 9999))
@settings(max_examples=20)
def test_an_ant_s_schedule_lies_between_the_team_s_and_the_trial_s(seed):
    problem = deaco.JobShop([[0]] * 12, [[5]] * 12)
    rng = np.random.default_rng(seed)
    own, other = 5 * rng.permutation(12), 5 * rng.permutation(12)
    trial = np.zeros((12, PERIODS), np.float32)
    trial.flat[trail_marks(problem._shop, other)] = 1
    _, order = relinked(problem._shop, own, Task(trial, seed, NEVER, 1, 1.0, 0.0), 1.0)
    a, b, between = (times[:, None] < times for times in (own, other, np.argsort(order)))
    assert between[a & b].all()
    assert (between != a).any() and (between != b).any()


def test_a_team_that_crowds_a_better_one_starts_again():
    matrices = ([[1, 0], [1, 0]], [[1, 0], [1, 0]], [[0, 1], [0, 1]], [[1, 0], [1, 0]])
    teams = [team(matrix, cost) for matrix, cost in zip(matrices, (2, 1, 3, 4), strict=True)]
    teams[0].stale = teams[1].stale = teams[2].stale = 1  # the last is still improving
    new = team([[1, 1], [1, 1]])
    after = deaco.restartConverged(teams, lambda: new, crowding=0.5)
    assert list(map(id, after)) == list(map(id, [new, *teams[1:]]))
    assert deaco.restartConverged(teams, None, crowding=0.5) is teams


@pytest.mark.parametrize("ties", [True, False])
def test_teams_with_the_pheromone_of_0_2_0_keep_their_schedules(ties):
    stored = pickle.loads((ROOT / "tests/released/0.2.0/jobshop.pickle").read_bytes())
    teams = stored["default"]["population"]
    costs = [one.fitness.values for one in teams]
    toolbox = deaco.make_toolbox(stored["problem"], teams=len(teams))
    toolbox.register("select", deaco.selGreedy, ties=ties)
    deaco.eaDEACO(teams, toolbox, 1, seed=1)
    assert all(one.fitness.values <= cost for one, cost in zip(teams, costs, strict=True))
    assert {one.shape[1] for one in teams} == {PERIODS}


def test_a_seed_fixes_a_run_with_any_number_of_threads():
    runs = [deaco.solve(shop(8, 5), generations=5, teams=4, seed=1, workers=n) for n in (1, 2)]
    assert runs[0].solution == runs[1].solution
