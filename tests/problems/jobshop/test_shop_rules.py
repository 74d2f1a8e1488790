"""Objectives, set-ups and calendars, against independent answers."""

import datetime
import pickle
import tracemalloc

import numpy as np
import pytest
import shop_oracles as oracles
from helpers import BOOK, PRESETS
from hypothesis import given, settings
from hypothesis import strategies as st

from deaco_deap import InfeasibleError, InputError, JobShop, solve

QUICK = {"generations": 3, "teams": 4, "seed": 1, "workers": 1}
SEEDS = st.integers(0, 9999)
OBJECTIVES = st.sampled_from(oracles.OBJECTIVES)
JOBS = {"frame": [{"saw": 4}, {"press": 3}], "lid": [{"saw": 2}, {"press": 2}]}
MONDAY = "2026-05-04"


def solved(jobs=JOBS, **rules):
    return solve(JobShop.from_operations(jobs, **rules), **QUICK)


@settings(max_examples=100)
@given(SEEDS, st.sampled_from([(3, 1, 2), (2, 2, 2), (1, 1, 1, 1), (3, 3)]), OBJECTIVES)
def test_small_shops_match_brute_force(seed, lengths, objective):
    shop = oracles.random_shop(seed, lengths, objective)
    result = solved(**shop)
    assert result.cost == oracles.checked_cost(shop, result.labels) == oracles.brute_force(shop)


@settings(max_examples=30)
@given(SEEDS, OBJECTIVES, st.sampled_from([0.1, 1 / 3, 1 / 7, 2**0.5, 1e6]))
def test_the_unit_of_time_changes_nothing(seed, objective, unit):
    shop = oracles.random_shop(seed, (2, 2, 2), objective)
    expected = oracles.brute_force(shop) * (1 if objective == "late jobs" else unit)
    assert solved(**oracles.scaled(shop, unit)).cost == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(8))
def test_larger_shops_match_cp_sat(seed):
    pytest.importorskip("ortools")
    shop = oracles.random_shop(seed, (3, 2, 3, 2), oracles.OBJECTIVES[seed % 4], machines=4)
    result = solve(JobShop.from_operations(**shop), generations=5, seed=1)
    assert result.cost == oracles.checked_cost(shop, result.labels) == oracles.cp_sat(shop, 80)


@pytest.mark.parametrize("preset", PRESETS + BOOK)
def test_every_preset_keeps_the_rules_and_resumes(preset, tmp_path):
    seed = (PRESETS + BOOK).index(preset)
    shop = oracles.random_shop(seed, (5, 1, 6, 3, 4, 2), oracles.OBJECTIVES[seed % 4])
    problem = pickle.loads(pickle.dumps(JobShop.from_operations(**shop)))
    settings = {"local_search": True} if preset == "mmas" else {}
    result = solve(problem, preset, generations=3, seed=1, **settings)
    assert result.cost == oracles.checked_cost(shop, result.labels)
    solve(problem, preset, generations=2, seed=1, checkpoint=tmp_path / "run", **settings)
    resumed = solve(problem, preset, generations=3, checkpoint=tmp_path / "run", **settings)
    assert resumed.solution == result.solution
    assert solve(problem, preset, generations=1, initial=result.solution).cost <= result.cost


@given(SEEDS)
def test_a_schedule_is_refused_exactly_if_it_breaks_a_rule(seed):
    shop = oracles.random_shop(seed, (2, 2, 2), "tardiness")
    problem = JobShop.from_operations(**shop)
    rng = np.random.default_rng(seed)
    best = solve(problem, **QUICK).solution
    for _ in range(10):
        moved = [
            [(m, max(0, start + int(rng.choice([0, 0, 0, 0, -1, 1, 3])))) for m, start in job]
            for job in best
        ]
        labels = {
            name: [
                (m := problem.machines[at], start, oracles.finish(shop, m, start, times[m]))
                for (at, start), times in zip(job, shop["jobs"][name], strict=True)
            ]
            for name, job in zip(problem.jobs, moved, strict=True)
        }
        try:
            expected = oracles.checked_cost(shop, labels)
        except AssertionError:
            with pytest.raises(InputError):
                problem.cost(moved)
        else:
            assert problem.cost(moved) == expected


@settings(max_examples=30)
@given(SEEDS, st.booleans())
def test_weekly_hours_are_the_same_as_their_weeks_written_out(seed, pause):
    rng = np.random.default_rng(seed)
    jobs = [[{m: int(rng.integers(1, 9)) * 60} for m in rng.permutation(["a", "b"])] for _ in "123"]
    release = [int(rng.integers(40)) * 1440 for _ in jobs]
    today = int(rng.integers(7))
    start = datetime.date.fromisoformat(MONDAY) + datetime.timedelta(today)
    days = range(-1, 120)
    nights = [(1440 * d + 1320, 1440 * d + 1800) for d in days if (d + today) % 7 in (2, 6)]
    shifts = [(1440 * d + 480, 1440 * d + 1020) for d in days if (d + today) % 7 < 5]
    holiday = [(int(rng.integers(9)) * 1440, 14400)]
    common = {"release": release, "pause": pause, "objective": "flow time", "downtime": holiday}
    common["setups"] = {"b": 45}
    text = {"a": "Sun, Wed 22:00-06:00", "b": "Mon-Fri 08:00-17:00"}
    weekly = solved(jobs, hours=text, start=start, **common)
    assert weekly.cost == solved(jobs, hours={"a": nights, "b": shifts}, **common).cost


def test_the_default_objective_is_the_makespan_and_lateness_is_told():
    problem = JobShop.from_operations(JOBS, due={"frame": 7})
    assert solve(problem, **QUICK).cost == 9
    assert problem.fingerprint() == JobShop.from_operations(JOBS).fingerprint()
    assert problem.lateness([[(0, 2), (1, 6)], [(0, 0), (1, 2)]]) == {"frame": 2}


@pytest.mark.parametrize("objective", ["late jobs", "late-jobs", "late_jobs", "Late Jobs"])
def test_an_objective_has_several_spellings(objective):
    assert solved(due=[1, 1], weights=[2, 3], objective=objective).cost == 5


def test_a_run_stops_when_no_job_is_late():
    result = solve(JobShop.from_operations(JOBS, due={"frame": 7}, objective="tardiness"), seed=1)
    assert (result.cost, result.stopped_by) == (0, "exact")


def test_each_rule_makes_another_problem():
    rules = [{}, {"objective": "flow time"}, {"objective": "flow time", "weights": [1, 2]}]
    rules += [{"setups": 1}, {"setups": 1, "families": ["a", "a"]}, {"hours": [(0, 50)]}]
    rules += [{"downtime": [(1, 2)]}, {"downtime": [(1, 2)], "pause": True}]
    rules += [{"objective": "tardiness", "due": [1, due]} for due in (1, 2)]
    assert len({JobShop.from_operations(JOBS, **one).fingerprint() for one in rules}) == len(rules)


def test_an_operation_pauses_only_if_it_may():
    jobs, downtime = [[{"saw": 5}]], {"saw": [(3, 10)]}
    assert solved(jobs, downtime=downtime).labels == {0: [("saw", 10, 15)]}
    assert solved(jobs, downtime=downtime, pause=True).labels == {0: [("saw", 0, 12)]}


def test_a_machine_on_which_an_operation_never_fits_is_not_chosen():
    assert solved([[{"saw": 5, "laser": 20}]], hours={"saw": [(0, 4)]}).cost == 20


def test_set_ups_as_a_matrix_and_as_a_frame():
    pd = pytest.importorskip("pandas")
    jobs = {"a": [{"m": 1}], "b": [{"m": 1}]}
    frame = pd.DataFrame([[2, 0], [0, 7]], index=["b", "a"], columns=["a", "b"])
    for setups in ([[0, 7], [2, 0]], np.array([[0, 7], [2, 0]]), frame):
        assert solved(jobs, setups={"m": setups}).labels == {"a": [("m", 3, 4)], "b": [("m", 0, 1)]}


@given(SEEDS, OBJECTIVES, st.booleans())
@settings(max_examples=20)
def test_a_plain_shop_takes_the_same_rules(seed, objective, pause):
    rng = np.random.default_rng(seed)
    machines, durations = rng.integers(3, size=(3, 2)), rng.integers(6, size=(3, 2))
    first = int(machines[0, 0])
    rules = {"due": {0: 4, 2: 6}, "weights": {0: 3, 1: 1, 2: 2}, "objective": objective}
    rules |= {"setups": {first: {(0, 1): 3, 2: 1}}, "downtime": {first: [(2, 4)]}}
    result = solve(JobShop(machines, durations, pause=pause, **rules), **QUICK)
    rows = zip(machines.tolist(), durations.tolist(), strict=True)
    jobs = {j: [dict([pair]) for pair in zip(*row, strict=True)] for j, row in enumerate(rows)}
    rules |= {"jobs": jobs, "release": {}, "families": {}, "hours": {}, "pause": [first] * pause}
    assert np.shape(result.solution) == (3, 2)
    assert result.cost == oracles.brute_force(rules)


def test_dates_from_python():
    jobs = {"lid": [{"saw": "6 h"}, {"press": datetime.timedelta(hours=3)}]}
    problem = JobShop.from_operations(
        jobs,
        start=datetime.datetime(2026, 5, 8, 9),
        due={"lid": datetime.date(2026, 5, 10)},
        hours="weekdays 08:00-16:00",
        setups={"press": "30 min"},
        objective="tardiness",
    )
    result = solve(problem, **QUICK)
    assert result.cost == 11 * 60  # from the end of Sunday
    assert problem.timetable(result.solution)[1] == {
        "job": "lid",
        "operation": 1,
        "machine": "press",
        "start": datetime.datetime(2026, 5, 11, 8),
        "end": datetime.datetime(2026, 5, 11, 11),
        "setup_start": datetime.datetime(2026, 5, 8, 9),
        "setup_end": datetime.datetime(2026, 5, 8, 9, 30),
        "due": datetime.datetime(2026, 5, 11),
        "late_by": 660,
    }


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"objective": "cost"}, "objective must be one of 'makespan', 'tardiness'"),
        ({"objective": "tardiness"}, "needs due dates"),
        ({"due": {"door": 3}}, "due has 'door', which is not one of the jobs"),
        ({"due": [1]}, "a list of 2 values"),
        ({"due": {"lid": "soon"}}, "the due date of job 'lid' must be a number"),
        ({"due": {"lid": MONDAY}}, "say when the plan starts"),
        ({"due": {"lid": "12:00"}, "start": MONDAY}, "needs a date"),
        ({"weights": {"lid": -1}}, "the weight of job 'lid' must be a number from 0"),
        ({"setups": {"mill": {}}}, "setups has 'mill', which is not one of the machines"),
        ({"setups": {"press": {("lid", "door"): 3}}}, "set-up on 'press' has 'door', which is not"),
        ({"setups": {"press": {"door": 3}}}, "set-up on 'press' has 'door'"),
        ({"setups": {"press": {"lid": -3}}}, "the set-up 'lid' on 'press' must be a number"),
        ({"setups": {"press": [1, 2]}}, "or a 2 x 2 matrix"),
        ({"setups": {"press": "5 min"}}, "the durations have no unit"),
        ({"downtime": {"mill": []}}, "downtime has 'mill'"),
        ({"downtime": {"saw": (8, 12)}}, "a list of periods such as"),
        ({"downtime": {"saw": [(12, 8)]}}, "the downtime of 'saw' from 12 to 8 ends before it"),
        ({"downtime": {"saw": [(0, None)]}}, "operation 0 of job 'frame' fits no working period"),
        ({"hours": {"saw": [(0, 3), (5, 8)]}}, "job 'frame' fits no .* 4 on 'saw'. With pause="),
        ({"hours": {"press": [(0, 5)]}}, "operation 1 of job 'frame' .* cannot start before 4"),
        ({"hours": "08:00-16:00"}, "has no clock times: say when the plan starts"),
        ({"hours": "Mon 08:00-16:00", "start": "08:00"}, "has no dates"),
        ({"hours": "Mun 08:00-16:00", "start": MONDAY}, "'mun', which is no day of the week"),
        ({"hours": "8-16", "start": MONDAY}, "'8-16', which is not a period such as"),
        ({"hours": "08:00-08:03", "start": MONDAY}, "job 'frame' fits no working period"),
        ({"hours": "Mon", "downtime": "9999-01-01", "start": MONDAY}, "100 years"),
        ({"hours": "9:00-5:00", "start": MONDAY}, "write 5:00 pm, or 05:00 for the night"),
        ({"downtime": [("2026-05-09", "2026-05-08")], "start": MONDAY}, "ends before it starts"),
        ({"hours": "Mon", "release": [0, 2**50], "start": MONDAY}, "too much for weekly hours"),
        ({"pause": "yes"}, "pause must be True, False or a list of machines"),
        ({"start": 8}, "start must be a date or a time"),
    ],
)
def test_bad_rules_are_named(rules, cause):
    with pytest.raises(InputError, match=cause):
        JobShop.from_operations(JOBS, **rules)


def test_a_plain_shop_has_whole_times():
    with pytest.raises(InputError, match="for fractions, use JobShop.from_operations"):
        JobShop([[0]], [[1]], setups={0: 0.5})


@pytest.mark.parametrize("preset", PRESETS)
def test_too_little_working_time_is_named(preset):
    problem = JobShop.from_operations(JOBS, hours={"saw": [(0, 5)]})
    with pytest.raises(InfeasibleError, match=r"no schedule that fits .* job '\w+' .* 'saw'"):
        solve(problem, preset, generations=2, seed=1)


def test_a_set_up_that_would_pause_for_ages_is_named():
    with pytest.raises(InfeasibleError, match="before its set-up"):
        solved([[{"saw": 1}]], setups=10**9, hours="Mon 08:00-09:00", start=MONDAY, pause=True)


def test_working_time_that_just_suffices_is_used():
    jobs = [[{"saw": length}] for length in (5, 3, 2, 4, 4, 2, 7, 3, 6, 1, 3)]
    hours = [(start, start + 10) for start in range(0, 80, 20)]
    assert solved(jobs, hours=hours, due={0: 5}, objective="tardiness").cost == 0


@pytest.mark.parametrize(
    ("starts", "cause"),
    [
        ([0, 8, 10, 15], "operation 0 of job 'frame' starts at 0, and may not pause when .* at 3"),
        ([3, 8, 10, 15], "starts at 3, when machine 'saw' does not work"),
        ([4, 8, 8, 13], "job 'lid' starts before its set-up of 3 after job 'frame' can end"),
    ],
)
def test_a_broken_rule_is_named(starts, cause):
    rules = {"downtime": {"saw": [(3, 4)]}, "setups": {"press": {("frame", "lid"): 3}}}
    pairs = list(zip([0, 1, 0, 1], starts, strict=True))
    with pytest.raises(InputError, match=cause):
        JobShop.from_operations(JOBS, **rules).cost([pairs[:2], pairs[2:]])


@pytest.mark.parametrize("objective", ["makespan", "flow time"])
@pytest.mark.slow
def test_the_memory_for_a_long_queue_grows_with_its_length(objective):
    def peak(count):
        durations = np.random.default_rng(1).integers(1, 99, (count, 2)).tolist()
        jobs = [[{"a": a}, {"b": b}] for a, b in durations]
        tracemalloc.start()
        problem = JobShop.from_operations(jobs, release=range(count), objective=objective)
        solve(problem, **QUICK | {"generations": 2, "time_limit": 0.3})
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    solved(objective=objective)
    assert peak(1600) < 6 * peak(400)


def test_a_job_needs_no_set_up_after_itself():
    assert solved({"a": [{"m": 1}, {"m": 1}]}, setups={"m": {"a": 5}}).cost == 7
    assert solved({"a": [{"m": 1}, {"m": 1}]}, setups={"m": {"a": 5, ("a", "a"): 2}}).cost == 9


def test_an_operation_may_take_time_to_save_a_set_up():
    jobs = {"a": [{"m": 1, "n": 0}], "b": [{"m": 1}]}
    assert solved(jobs, setups={"m": {(None, "b"): 10}}).cost == 2
    assert solved(jobs, setups={"m": {("a", "b"): 10, ("b", "a"): 10}}).cost == 1
