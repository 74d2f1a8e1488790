import csv
import itertools
import json

import numpy as np
import pandas as pd
import pytest
from helpers import PRESETS, SHOPS
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import deaco_deap as deaco
from deaco_deap import InputError, JobShop, load, solve
from deaco_deap.problems.jobshop.picture import critical_path

RIGHT = {"ragged-jobs.txt": 10, "choice-of-machines.csv": 7, "brandimarte.txt": 6}
TABLE = (SHOPS / "choice-of-machines.csv").read_text()


def random_shop(seed, lengths, unit):
    rng, names = np.random.default_rng(seed), ["saw", ("press", 2), 7]

    def operation():
        chosen = rng.permutation(3)[: rng.integers(1, 3)]
        return {names[m]: int(rng.integers(9)) * unit for m in chosen}

    jobs = [[operation() for _ in range(length)] for length in lengths]
    return jobs, [int(rng.integers(6)) * unit * (seed % 2) for _ in jobs]


def optimum(jobs, release):
    """Every order of the operations, on every choice of machines."""
    best, turns = np.inf, [j for j, job in enumerate(jobs) for _ in job]
    for order in set(itertools.permutations(turns)):
        steps = [iter(job) for job in jobs]
        for choice in itertools.product(*(next(steps[j]).items() for j in order)):
            ready, free = list(release), {}
            for j, (machine, time) in zip(order, choice, strict=True):
                if time:
                    ready[j] = free[machine] = max(ready[j], free.get(machine, 0)) + time
            best = min(best, max(ready))
    return best


@given(
    st.integers(0, 9999),
    st.sampled_from([(3, 1, 2), (2, 2), (1,), (4, 2)]),
    st.sampled_from([1, 0.1, 1 / 3]),
)
def test_small_shops_match_brute_force(seed, lengths, unit):
    jobs, release = random_shop(seed, lengths, unit)
    result = solve(JobShop.from_operations(jobs, release=release), generations=4, seed=1, workers=1)
    assert result.cost == pytest.approx(optimum(jobs, release))


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(("seed", "unit"), [(0, 1), (1, 0.7), (3, 1 / 3)])
def test_schedules_are_valid_and_resume(preset, seed, unit, tmp_path):
    jobs, release = random_shop(seed, (5, 1, 7, 3, 6, 2), unit)
    problem = JobShop.from_operations(dict(zip("abcdef", jobs, strict=True)), release=release)
    result = solve(problem, preset, generations=3, seed=1)
    busy = []
    for job, ready, rows in zip(jobs, release, result.labels.values(), strict=True):
        for times, (machine, start, end) in zip(job, rows, strict=True):
            assert start >= ready - 1e-9 and (ready := end) == pytest.approx(start + times[machine])
            busy += [(machine, start, end)] * (end > start)
    for (m, a, b), (n, c, d) in itertools.combinations(busy, 2):
        assert m != n or min(b, d) <= max(a, c) + 1e-9
    solve(problem, preset, generations=2, seed=1, checkpoint=tmp_path / "run")
    assert (
        solve(problem, preset, generations=3, checkpoint=tmp_path / "run").solution
        == result.solution
    )
    assert solve(problem, preset, generations=1, initial=result.solution).cost <= result.cost


def test_pheromone_marks_the_choice_of_machine_and_ants_follow_it():
    problem = JobShop.from_operations([[{"a": 1, "b": 2}], [{"b": 3}]])
    rows, columns = problem.marks([[(1, 0)], [(1, 2)]])
    assert list(zip(rows, columns, strict=True)) == [(1, 0), (1, 1)]  # on b, and before the other
    pheromone = np.full(problem.shape, 1e-6)
    pheromone[rows, columns] = 1
    assert problem.build(pheromone, np.random.default_rng(0), 2, 0) == [[(1, 0)], [(1, 2)]]


@pytest.mark.parametrize("name", RIGHT)
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "sol", "json"])
def test_each_file_has_its_right_value_and_reads_back(cli, tmp_path, name, suffix):
    path, output = SHOPS / name, tmp_path / f"plan.{suffix}"
    assert json.loads(cli("solve", path, "-o", output, "--json")[1])["cost"] == RIGHT[name]
    assert cli("check", path, output)[1] == f"valid; cost {RIGHT[name]}\n"


def test_the_plan_has_the_input_s_names(cli, tmp_path):
    cli("solve", SHOPS / "choice-of-machines.csv", "-o", path := tmp_path / "plan.csv")
    header, *rows = csv.reader(path.read_text().splitlines())
    assert header == ["job", "operation", "machine", "start", "end"]
    assert [row[:2] for row in rows[:3]] == [["Frame", "1"], ["Frame", "2"], ["Door", "1"]]
    path.write_text(path.read_text().replace("Lid,1,Saw", "Lid,1,Press"))
    assert (
        "line 6: this operation cannot run on"
        in cli("check", SHOPS / "choice-of-machines.csv", path)[2]
    )


@pytest.mark.slow
def test_frames_workbooks_and_other_numberings(write, tmp_path):
    frame = pd.read_csv(SHOPS / "choice-of-machines.csv")[::-1]
    frame.to_excel(tmp_path / "a.xlsx", startrow=2, index=False, engine="xlsxwriter")
    assert solve(JobShop.from_operations(frame)).cost == solve(load(tmp_path / "a.xlsx")).cost == 7
    late = frame.assign(release=(frame["job"] == "Lid") * 10.5).to_csv(
        sep=";", decimal=",", index=False
    )
    assert solve(load(write("a.csv", late))).cost == 13.5
    assert solve(load(write("a.txt", "2 3\n2 2 0 4 2 2 1 1 3\n1 2 1 5 2 4\n"))).cost == 6


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TABLE + "Lid,1,Saw,4\n", "line 9: .* repeated with another duration"),
        (TABLE.replace("Bench,5", "Bench,-5"), "line 7: the duration -5 is negative"),
        (TABLE.replace("Bench", ""), "line 7: an empty machine"),
        ("3 3 1\n2 2 1 4 3 2 1 2 3\n1 2 2 5 3 4\n", "truncated"),
        ("2 3 1\n2 2 1 4 3 2 1 2 3\n1 2 2 5 3\n", "line 3: the counts"),
        ("2 2 1\n2 2 1 4 3 2 1 2 3\n1 2 2 5 1 4\n", "line 2: there is no machine 3"),
        ("2 3\n1 1 2 5\n1 1 3 4\n", "kind='jobshop' or kind='flexible'"),
    ],
)
def test_bad_files_are_named(write, content, cause):
    with pytest.raises(InputError, match=cause):
        load(write("a.txt", content))


@pytest.mark.parametrize(
    ("jobs", "release", "cause"),
    [
        ([], None, "at least one job"),
        ([[("a", 1)]], None, "job 0 must be a list of operations"),
        ({"x": [{"a": float("nan")}]}, None, "job 'x' on machine 'a' must be a number"),
        ([[{"a": 1}]], [1, 2], "a list of 1 times"),
        ([[{"a": 1}]], {"y": 2}, "'y', which is not one of the jobs"),
    ],
)
def test_bad_jobs_are_named(jobs, release, cause):
    with pytest.raises(InputError, match=cause):
        JobShop.from_operations(jobs, release=release)


@pytest.mark.parametrize(
    ("solution", "cause"),
    [
        ([[(0, 1), (1, 3)], [(0, 2)]], "jobs 0 and 1 overlap on machine 'a'"),
        ([[(0, 1), (1, 2)], [(0, 5)]], "operation 1 of job 0 starts before the one before"),
        ([[(0, 0), (1, 3)], [(0, 5)]], "before the job's release"),
        ([[(1, 1), (1, 3)], [(0, 5)]], "cannot run on"),
        ([[1, 3], [5]], "a .machine, start. for each"),
    ],
)
def test_invalid_schedules_are_refused(solution, cause):
    problem = JobShop.from_operations([[{"a": 2}, {"b": 1}], [{"a": 1}]], release={0: 1})
    with pytest.raises(InputError, match=cause):
        problem.cost(solution)


def test_the_chart_has_names_and_a_critical_path():
    result = solve(problem := load(SHOPS / "choice-of-machines.csv"), seed=1)
    ax = deaco.plot.solution(problem, result, Figure().subplots())
    assert {text.get_text() for text in ax.texts} == {"Frame", "Door", "Lid"}
    assert "Press" in [label.get_text() for label in ax.get_yticklabels()]
    assert sum(o.end - o.start for o in critical_path(problem._operations(result.solution))) == 7
