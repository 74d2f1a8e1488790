"""Waits after operations, batches, and schedules from where things stand."""

import csv
import itertools
import json
import pickle
import random

import pandas as pd
import pytest
from helpers import PRESETS
from hypothesis import assume, example, given
from hypothesis import strategies as st
from shop_oracles import OBJECTIVES, cost, finish, random_shop, setup

from deaco_deap import InputError, JobShop, load, solve

QUICK = {"seed": 1, "workers": 1, "evaluations": 200}


def least(shop, steps, ready, machines):
    """Of every order of the other operations, on every choice of machines."""
    jobs, found = shop["jobs"], []
    for job in (job for job in jobs if steps[job] < len(jobs[job])):
        wait = shop["wait_after"][job][steps[job]]
        for machine, length in jobs[job][steps[job]].items():
            free, before = machines[machine]
            free = finish(shop, machine, free, setup(shop, machine, before, job))
            end = finish(shop, machine, max(free, ready[job]), length) if length else ready[job]
            used = machines | ({machine: (end, job)} if length else {})
            found.append(
                least(shop, steps | {job: steps[job] + 1}, ready | {job: end + wait}, used)
            )
    return min(found) if found else cost(shop, ready)


def shop_with_waits(seed, lengths):
    rng, shop = random.Random(seed), random_shop(seed, lengths, OBJECTIVES[seed % 4])
    if seed % 3 == 0:
        shop |= {"setups": {}, "downtime": {}, "hours": {}}
    waits = {job: [rng.choice([0, 0, 2, 5]) for _ in own] for job, own in shop["jobs"].items()}
    return shop | {"wait_after": waits}


def idle(time):
    return dict.fromkeys(["m0", "m1", "m2"], (time, None))


@given(st.integers(0, 10**6))
def test_waits_agree_with_enumeration(seed):
    shop = shop_with_waits(seed, [2, 2, 2])
    ready = {job: shop["release"].get(job, 0) for job in shop["jobs"]}
    result = solve(JobShop.from_operations(**shop), **QUICK)
    assert result.cost == least(shop, dict.fromkeys(ready, 0), ready, idle(0))
    for job, rows in result.labels.items():
        for (a, b), wait in zip(itertools.pairwise(rows), shop["wait_after"][job], strict=False):
            assert b[1] >= a[2] + wait


@given(st.integers(0, 10**6))
def test_the_rest_of_the_day_agrees_with_enumeration(seed):
    """The last job is new."""
    shop = shop_with_waits(seed, [3, 2, 2, 1])
    shop |= {"setups": {}, "families": {}, "pause": []} | dict.fromkeys(["hours", "downtime"], {})
    shop["setups"] = {m: {"j1": 2, ("j0", "j2"): 3} for m in shop["jobs"]["j0"][0] if seed % 2}
    keyed = ("jobs", "due", "weights", "release", "wait_after")
    early = shop | {key: {j: v for j, v in shop[key].items() if j != "j3"} for key in keyed}
    morning = solve(problem := JobShop.from_operations(**early), **QUICK)
    now = 1 + seed // 12 % int(max(rows[-1][2] for rows in morning.labels.values()))
    rows = problem.timetable(morning.solution)
    assume(now >= min(row["start"] for row in rows))
    assume(not any(row["start"] - 3 <= now <= row["start"] for row in rows if shop["setups"]))
    ready = {job: max(now, shop["release"].get(job, 0)) for job in shop["jobs"]}
    steps, machines = dict.fromkeys(ready, 0), idle(now)
    for row in (row for row in sorted(rows, key=lambda row: row["start"]) if row["start"] < now):
        job = row["job"]
        end = row["end"] + shop["wait_after"][job][steps[job]]
        steps[job] += 1
        ready[job] = end if steps[job] == len(shop["jobs"][job]) else max(now, end)
        if row["end"] > row["start"]:
            machines[row["machine"]] = max(now, row["end"]), job
    result = solve(JobShop.from_operations(**shop).after(morning, now=now), **QUICK)
    assert result.cost == least(shop, steps, ready, machines)
    for job, own in result.labels.items():
        assert own[: steps[job]] == morning.labels.get(job, [])[: steps[job]]
        assert all(start >= now for _, start, _ in own[steps[job] :])


@given(st.integers(0, 10**6))
@example(73)  # an operation of no length is not the one that a set-up follows
def test_a_schedule_without_news_stays_under_any_rules(seed):
    problem = JobShop.from_operations(**shop_with_waits(seed, [2, 2, 2]))
    morning = solve(problem, **QUICK)
    rows = problem.timetable(morning.solution)
    now = random.Random(seed).uniform(min(r["start"] for r in rows), max(r["end"] for r in rows))
    result = solve(problem.after(morning, now=round(now * 2) / 2), seed=1, generations=2)
    assert (result.cost, result.labels) == (morning.cost, morning.labels)


def test_a_table_has_waits_and_batches(table):
    text = "job,machine,quantity,cycle time,wait after\nA,oven,10,2,30\nA,saw,10,1,\nB,oven,5,4,\n"
    result = solve(load(table(text)), **QUICK)
    assert result.labels == {"A": [("oven", 0, 20), ("saw", 50, 60)], "B": [("oven", 20, 40)]}


def test_a_check_names_a_wait_that_is_too_short():
    shop = JobShop.from_operations({"A": [{"oven": 2}, {"saw": 1}]}, wait_after={"A": 5})
    assert shop.cost([[(0, 0), (1, 7)]]) == 8
    with pytest.raises(InputError, match="wait"):
        shop.cost([[(0, 0), (1, 6)]])


JOBS = """job,machine,duration (min),release,due
door,saw,60,08:00,10:00
door,drill,60,08:00,10:00
desk,saw,60,08:00,11:00
desk,drill,60,08:00,11:00
shelf,saw,60,08:00,12:00
shelf,drill,60,08:00,12:00
"""


@pytest.fixture
def works(write, cli, tmp_path):
    """With a morning's plan, in which the jobs follow each other hourly."""

    class Works:
        plan, new = tmp_path / "plan.csv", tmp_path / "new.csv"

        def run(self, *options, jobs=JOBS):
            return cli("solve", write("jobs.csv", jobs), "--evaluations", 200, *options)

        def replan(self, *options, jobs=JOBS, now="09:30"):
            return self.run("--after", self.plan, "--now", now, "-o", self.new, *options, jobs=jobs)

        def times(self):
            rows = csv.DictReader(self.new.read_text("utf-8-sig").splitlines())
            return {(row["job"], row["machine"]): (row["start"], row["end"]) for row in rows}

    works = Works()
    assert works.run("--objective", "tardiness", "-o", works.plan)[0] == 0
    return works


def test_without_news_nothing_moves(works):
    assert "moved     nothing" in works.replan()[1]
    assert works.new.read_bytes() == works.plan.read_bytes()


def test_a_rush_job_waits_for_what_has_begun_and_a_cancelled_one_is_named(works):
    jobs = JOBS[: JOBS.index("shelf")] + "rush,saw,30,08:00,09:00\n"
    status, out, _ = works.replan("--objective", "tardiness", jobs=jobs)
    assert status == 0
    assert works.times()["rush", "saw"] == ("10:00", "10:30")
    assert "cancelled shelf" in out
    assert "new       rush" in out


def test_new_downtime_holds_and_interrupts(works, write):
    down = write("down.csv", "machine,from,to\nsaw,09:30,11:00\n")
    assert works.replan("--downtime", down)[0] == 0
    assert works.times()["desk", "saw"] == ("09:00", "11:30")
    assert works.times()["shelf", "saw"] == ("11:30", "12:30")


def test_a_real_end_holds_up_what_follows(works):
    plan = pd.read_csv(works.plan, dtype=str)
    plan.loc[(plan["job"] == "door") & (plan["machine"] == "saw"), "actual end"] = "09:40"
    plan.to_csv(works.plan, index=False)
    assert works.replan("--objective", "tardiness")[0] == 0
    assert works.times()["door", "saw"] == ("08:00", "09:40")
    assert works.times()["desk", "saw"][0] == works.times()["door", "drill"][0] == "09:40"


def test_a_check_refuses_another_past(works, cli, tmp_path):
    works.replan()
    check = "check", tmp_path / "jobs.csv", works.new, "--after", works.plan, "--now", "09:30"
    assert json.loads(cli(*check, "--json")[1])["changes"]["shifted"] == []
    swapped = JOBS.replace("08:00,10:00", "08:00,13:00").replace("08:00,12:00", "08:00,10:00")
    works.run("--objective", "tardiness", "-o", works.new, jobs=swapped)
    status, _, error = cli(*check)
    assert status != 0
    assert "the past" in error


@pytest.mark.parametrize(
    ("jobs", "now", "message"),
    [
        (JOBS, "07:00", "outside the plan"),
        (JOBS, "15:00", "outside the plan"),
        (JOBS.replace("\nd", "\nx").replace("\ns", "\ny"), "09:30", "another table"),
    ],
)
def test_a_wrong_plan_or_moment_is_refused(works, jobs, now, message):
    status, _, error = works.replan(jobs=jobs, now=now)
    assert status != 0
    assert message in error


def test_a_start_for_a_changed_table_is_repaired(works):
    status, out, error = works.run("--initial", works.plan, jobs=JOBS + "rush,drill,30,08:00,\n")
    assert status == 0
    assert "repaired" in error
    assert "moved     nothing" in out


def test_a_workbook_has_a_sheet_for_each_machine_and_is_read_back(works, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    works.run("-o", book := tmp_path / "plan.xlsx")
    assert sorted(openpyxl.load_workbook(book).sheetnames[1:]) == ["drill", "saw"]
    assert "nothing" in works.run("--after", book, "--now", "09:30")[1]


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_keeps_the_past(works, write, preset):
    later = load(write("noon.csv", JOBS + "rush,saw,30,08:00,\n")).after(works.plan, now="09:30")
    result = solve(pickle.loads(pickle.dumps(later)), preset=preset, **QUICK)
    assert result.labels["door"] == [("saw", 480, 540), ("drill", 540, 600)]
    assert result.labels["rush"][0][1] >= 600
