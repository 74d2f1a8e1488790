import itertools
import shutil
from collections import defaultdict

import numpy as np
import pytest
from conftest import ROOT
from helpers import PRESETS
from hypothesis import given
from hypothesis import strategies as st

import deaco_deap as deaco


def checked_makespan(machines, durations, starts):
    busy = defaultdict(list)
    for route, times, begins in zip(machines, durations, starts, strict=True):
        ready = 0
        for machine, time, begin in zip(route, times, begins, strict=True):
            assert begin >= ready
            ready = begin + time
            busy[machine] += range(begin, ready)
        busy["ends"].append(ready)
    makespan = max(busy.pop("ends"))
    assert all(len(set(moments)) == len(moments) for moments in busy.values())
    return makespan


def brute_force(machines, durations):
    def finish(steps, job_free, machine_free):
        options = []
        for job, step in enumerate(steps):
            if step < len(machines[job]):
                machine = machines[job][step]
                end = max(job_free[job], machine_free.get(machine, 0)) + durations[job][step]
                onward = [*steps[:job], step + 1, *steps[job + 1 :]]
                frees = [*job_free[:job], end, *job_free[job + 1 :]]
                options.append(finish(onward, frees, {**machine_free, machine: end}))
        return min(options, default=max(job_free))

    return finish([0] * len(machines), [0] * len(machines), {})


@given(st.integers(1, 3), st.integers(1, 3), st.integers(0, 9999))
def test_small_shops_match_brute_force(jobs, steps, seed):
    rng = np.random.default_rng(seed)
    machines, durations = rng.integers(3, size=(jobs, steps)), rng.integers(1, 9, (jobs, steps))
    result = deaco.solve(deaco.JobShop(machines, durations), generations=4, seed=seed, workers=1)
    assert result.cost == checked_makespan(machines, durations, result.solution)
    assert result.cost == brute_force(machines.tolist(), durations.tolist())


@given(st.sampled_from(PRESETS), st.integers(0, 9999), st.sampled_from([1, 2, 9]))
def test_schedules_are_valid_with_zero_times_and_machines_visited_again(preset, seed, longest):
    rng = np.random.default_rng(seed)
    machines, durations = rng.integers(4, size=(6, 5)), rng.integers(longest, size=(6, 5))
    result = deaco.solve(deaco.JobShop(machines, durations), preset, generations=2, seed=seed)
    assert result.cost == checked_makespan(machines, durations, result.solution)


@given(st.sampled_from(PRESETS), st.integers(0, 9999))
def test_zero_times_are_as_good_as_left_out(preset, seed):
    rng = np.random.default_rng(seed)
    machines = rng.integers(3, size=(3, 3))
    durations = rng.integers(1, 9, (3, 3)) * (rng.random((3, 3)) < 0.6)
    blind = {} if preset == "default" else {"alpha": 0, "beta": 0, "ants": 300}
    problem = deaco.JobShop(machines, durations)
    result = deaco.solve(problem, preset, generations=3, seed=seed, workers=1, **blind)
    real = [
        [row[times > 0].tolist() for row, times in zip(table, durations, strict=True)]
        for table in (machines, durations)
    ]
    assert result.cost == checked_makespan(machines, durations, result.solution)
    assert result.cost == brute_force(*real)
    ready = np.pad((result.solution + durations)[:, :-1], ((0, 0), (1, 0)))
    assert (result.solution == ready)[durations == 0].all()


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_run_that_waited_for_skipped_machines_resumes_and_stops_waiting(tmp_path, preset):
    stored = ROOT / "tests" / "released" / "0.1.0"
    problem = deaco.load(stored / "skipped.input.txt")
    path = shutil.copy(stored / f"skipped-{preset}.checkpoint", tmp_path)
    result = deaco.solve(problem, preset, generations=4, checkpoint=path)
    assert (result.logbook[1]["best_so_far"], result.cost) == (11, 8)


def test_a_zero_time_is_not_marked():
    problem = deaco.JobShop([[0], [0], [0]], [[2], [0], [1]])
    assert list(zip(*problem.marks([[0], [1], [2]]), strict=True)) == [(0, 2)]


def test_pheromone_marks_the_order_on_each_machine():
    problem = deaco.JobShop([[0], [0], [0]], [[1], [1], [1]])
    marked = set(zip(*problem.marks([[2], [0], [1]]), strict=True))
    assert marked == set(itertools.combinations([1, 2, 0], 2))


def test_ants_follow_the_order_that_pheromone_marks():
    problem, pheromone = deaco.JobShop([[0]] * 5, [[1]] * 5), np.full((5, 5), 1e-9)
    pheromone[problem.marks(starts := [[3], [0], [4], [1], [2]])] = 1
    assert problem.build(pheromone, np.random.default_rng(0), 2, 0).tolist() == starts


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: deaco.JobShop([[0, 1]], [[1, -1]]), "negative duration"),
        (lambda: deaco.JobShop([[0, 1]], [[1, 0.5]]), "whole numbers"),
        (lambda: deaco.JobShop([[0, 1]], [[1]]), "one shape"),
        (lambda: deaco.JobShop([[0, 1]], [[2, 1]]).cost([[0, 1]]), "starts before"),
        (lambda: deaco.JobShop([[0], [0]], [[2], [1]]).cost([[0], [1]]), "overlap on machine 0"),
    ],
)
def test_bad_input_is_named(make, cause):
    with pytest.raises(deaco.InputError, match=cause):
        make()
