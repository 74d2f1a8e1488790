"""A shop's table as people write it."""

import csv
import itertools

import numpy as np
import pytest
from helpers import INPUTS, PRESETS
from hypothesis import given
from hypothesis import strategies as st

from deaco_deap import InputError, JobShop, load, solve

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RIGHT = {
    "repeated-operation.csv": 15,
    "order-and-part.csv": 17,
    "operation-and-sequence.csv": 8,
    "machines-in-one-cell.csv": 4,
    "hours-and-clock.csv": 690,
    "step-release.csv": 13,
}


def chains(problem):
    """Each job's machines, step by step."""
    labels = solve(problem, generations=1, seed=1).labels
    return {job: [machine for machine, *_ in rows] for job, rows in labels.items()}


@pytest.mark.parametrize("name", RIGHT)
def test_the_shared_tables_have_their_right_values(table, name):
    assert solve(load(table((INPUTS / name).read_text())), seed=1).cost == RIGHT[name]
    assert solve(JobShop.from_operations(pd.read_csv(INPUTS / name)), seed=1).cost == RIGHT[name]


@pytest.mark.parametrize("name", RIGHT)
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "sol"])
def test_their_schedules_read_back(cli, tmp_path, name, suffix):
    cli("solve", INPUTS / name, "-o", plan := tmp_path / f"plan.{suffix}")
    assert cli("check", INPUTS / name, plan)[1].split()[:3] == ["valid;", "cost", str(RIGHT[name])]


def test_the_schedule_has_names_notes_and_clock_times(cli, write, tmp_path):
    text = "Job,Operation,Sequence,Machine,Duration,Release,Note\n"
    text += "A,Paint,2,Booth,45 min,,blue\nA,Cut,1,Saw,1:30,08:00,oak\n"
    path, plan = write("a.csv", text), tmp_path / "plan.csv"
    out = cli("solve", path, "-o", plan)[1]
    assert "A: Cut on Saw 08:00-09:30, Paint on Booth 09:30-10:15" in out
    assert list(csv.reader(plan.read_text().splitlines())) == [
        ["job", "operation", "machine", "start", "end", "Sequence", "Release", "Note"],
        ["A", "Cut", "Saw", "08:00", "09:30", "1", "08:00", "oak"],
        ["A", "Paint", "Booth", "09:30", "10:15", "2", "", "blue"],
    ]
    plan.write_text("job,operation,machine,start,end\nA,1,Saw,480,570\nA,2,Booth,570,615\n")
    assert cli("check", path, plan)[1] == "valid; cost 615 min\n"


@pytest.mark.parametrize(
    "steps",
    [
        "Op10 Op20 Op100",
        "OP-010 OP-020 OP-030",
        "1.2 1.9 1.10",
        "1.1 1.10 2.1",
        "10 10A 20",
        "1st 2nd 10th",
        "10-Cut 20-Bend 100-Dry",
        "1.2.3 1.2.10 2",
    ],
)
def test_numbered_steps_go_by_their_numbers(table, steps):
    rows = [f"A,{step},{machine},1" for step, machine in zip(steps.split(), "abc", strict=True)]
    text = "\n".join(["job,step,machine,duration", rows[2], rows[0], rows[1]])
    assert chains(load(table(text))) == {"A": ["a", "b", "c"]}


def test_a_step_that_lost_its_zero_is_refused():
    frame = pd.DataFrame({"job": "A", "step": [1.9, 1.10], "machine": ["a", "b"], "duration": 1})
    with pytest.raises(InputError, match="may have lost a 0"):
        JobShop.from_operations(frame)
    assert chains(JobShop.from_operations(frame, columns={"unused": "step"})) == {"A": ["a", "b"]}


def test_named_steps_are_alternatives_only_side_by_side(table):
    text = "job,operation,machine,duration\nA,Paint,a,2\nA,Paint,b,1\nA,Paint,a,3\nA,Dry,c,1\n"
    assert chains(load(table(text))) == {"A": ["b", "a", "c"]}


def test_a_second_column_is_part_of_the_job_only_if_it_has_to_be(table):
    text = "Product,Lot,Step,Machine,Duration\nP,1,1,a,2\nP,2,1,a,2\n"
    assert solve(load(table(text))).labels.keys() == {"P / 1", "P / 2"}
    text = "Order,Job,Step,Machine,Duration\n7,A,1,a,2\n7,B,1,a,2\n"
    assert solve(load(table(text))).labels.keys() == {"A", "B"}


@pytest.mark.parametrize("cell", ['"M1, M2"', "M1;M2", "M1/M2", "M1 or M2", "M1|M2", "M1 M2"])
@pytest.mark.parametrize(("durations", "cost"), [("4", 4), ("9; 5", 5)])
def test_machines_in_one_cell(table, cell, durations, cost):
    text = f"job,step,machine,duration\nA,1,{cell},{durations}\nB,1,M1,3\n"
    assert solve(load(table(text)), seed=1).cost == cost


@pytest.mark.parametrize(
    ("headings", "cells", "end"),
    [
        ("Duration (h),release", "1.5,08:00", 570),
        ("Duration,release", "90,8 am", 570),
        ("Duration,release", "1:30,08:00", 570),
        ("Duration,release", "45 min,2026-05-04 08:00", 525),
        ("Duration (h),Release (min)", "1.5,30", 2),
        ("Duration (min),release", "30,2 h", 150),
        ("Duration,release", "90,0800", 570),
        ("Duration,Unit,release", "1.5,h,08:00", 570),
        ("hours,release", "1.5,2", 3.5),
    ],
)
def test_units(table, headings, cells, end):
    assert solve(load(table(f"job,machine,{headings}\nA,saw,{cells}\n"))).cost == end


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,1,M1+M2,4", "several machines at once"),
        ('A,1,"M1,M2","4,5"', "one for each machine"),
        ("A,1,M1;M2,4;5;6", "3 durations for 2 machines"),
        ("A,1,M1,soon", "soon"),
        (",1,M1,4", "job"),
    ],
)
def test_refusals(table, row, cause):
    with pytest.raises(InputError, match=cause):
        load(table(f"job,step,machine,duration\nB,1,M1,3\n{row}\n"))


@pytest.mark.parametrize(
    ("heading", "cells", "meaning"),
    [
        ("Qty", "5 2", "batch size"),
        ("Lot size", "5 2", "batch size"),
        ("Depends on", "- A", "dependency"),
        ("Zork", "B A", "names from other rows"),
        ("Zork", "B-1 A.1", "names from other rows"),
        ("Latest start", "9 9", "other time"),
        ("setup", "vice jig", "set-up"),
        ("Operator", "Ann Ann", "second resource"),
        ("Alt machine", "mill drill", "further machines"),
    ],
)
def test_what_a_shop_does_not_model_is_named(table, heading, cells, meaning):
    text = "job,machine,duration,{}\nA,saw,1,{}\nB,saw,2,{}\n".format(heading, *cells.split())
    with pytest.warns(UserWarning, match=rf"ignores '{heading}' \({meaning}"):
        load(table(text))


def released_shop(seed, lengths, unit):
    rng = np.random.default_rng(seed)
    rows = []
    for job, length in enumerate(lengths):
        for step in range(length):
            release = int(rng.integers(15)) * unit if rng.random() < 0.5 else None
            for machine in rng.permutation(3)[: rng.integers(1, 3)]:
                rows.append((job, step, machine, int(rng.integers(7)) * unit, release))
    return pd.DataFrame(rows, columns=["job", "step", "machine", "duration", "release"])


def optimum(frame):
    """Every order of the operations, on every choice of machines."""
    steps = {
        key: rows.fillna(0).to_numpy()[:, 2:].tolist()
        for key, rows in frame.groupby(["job", "step"])
    }
    best = np.inf
    for order in set(itertools.permutations(job for job, _ in steps)):
        keys = [(job, order[:at].count(job)) for at, job in enumerate(order)]
        for choice in itertools.product(*(steps[key] for key in keys)):
            ready, free = dict.fromkeys(order, 0), {}
            for job, (machine, time, release) in zip(order, choice, strict=True):
                ready[job] = max(ready[job], release)
                if time:
                    ready[job] = free[machine] = max(ready[job], free.get(machine, 0)) + time
            best = min(best, max(ready.values()))
    return best


@given(
    st.integers(0, 9999), st.sampled_from([(3, 1, 2), (2, 2, 2), (4, 2)]), st.sampled_from([1, 0.1])
)
def test_releases_of_steps_match_brute_force(seed, lengths, unit):
    frame = released_shop(seed, lengths, unit)
    result = solve(JobShop.from_operations(frame), generations=4, seed=1, workers=1)
    assert result.cost == pytest.approx(optimum(frame))


@pytest.mark.parametrize("preset", PRESETS)
def test_no_step_starts_before_its_release(preset):
    frame = released_shop(1, (5, 4, 6, 3, 5), 2)
    labels = solve(JobShop.from_operations(frame), preset, generations=3, seed=1).labels
    released = frame.dropna()
    assert len(released) > 10
    assert all(labels[row.job][row.step][1] >= row.release for row in released.itertuples())


def test_a_schedule_that_starts_a_step_too_soon_is_refused():
    frame = pd.DataFrame({"job": "A", "machine": "a", "duration": [1, 1], "release": [None, 5]})
    with pytest.raises(InputError, match="operation 1 of job 'A' starts before its release"):
        JobShop.from_operations(frame).cost([[(0, 0), (0, 4)]])


@pytest.mark.parametrize("name", ["any", "M1-M3"])
def test_a_machine_that_may_stand_for_several_is_named(table, name):
    with pytest.warns(UserWarning, match=f"'{name}' is read as one machine"):
        load(table(f"job,machine,duration\nA,{name},1\nB,M1,1\n"))
