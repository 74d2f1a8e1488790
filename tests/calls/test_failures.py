"""Calls that fail or take too long."""

import math
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import psutil
import pytest

import deaco_deap as deaco
from deaco_deap import Function, InputError, Outcome, Permutation, Real, solve

BOX = Real(0, 1, size=2)
pytestmark = pytest.mark.filterwarnings("ignore:.*calls failed")


def bowl(x):
    return float(((x - 0.5) ** 2).sum())


def brittle(x):
    if x[0] > 0.7:
        raise FloatingPointError("diverged")
    return bowl(x)


def failures(result):
    return [row for row in result.history if row["failure"]]


def fails_just_at_the_right(result):
    pairs = {(bool(row["failure"]), row["solution"][0] > 0.7) for row in result.history}
    return pairs == {(True, True), (False, False)}


@pytest.mark.parametrize("way", [{}, {"jobs": 2}, {"map": map}])
def test_a_caught_error_is_recorded_and_counted_once(way):
    with pytest.warns(UserWarning) as warned:
        result = solve(Function(BOX, brittle, catch=ArithmeticError), evaluations=60, seed=1, **way)
    bad = failures(result)
    assert fails_just_at_the_right(result)
    assert {row["failure"] for row in bad} == {"FloatingPointError: diverged"}
    assert all(math.isnan(row["cost"]) for row in bad) and result.cost < 1e-6
    assert [str(one.message).partition(".")[0] for one in warned] == [
        f"{len(bad)} of 60 calls failed"
    ]
    assert result.extras is None and warned[0].filename == __file__


@pytest.mark.parametrize("weights", [None, (1,), (-1, -1)])
@pytest.mark.parametrize("reply", [None, math.nan, Outcome(None), Outcome(math.nan, [-1])])
def test_nan_and_none_are_failures(reply, weights):
    def cost(x):
        return reply if x[0] > 0.7 else (bowl(x), x[1])[: len(weights or [1])]

    result = solve(Function(BOX, cost, weights=weights), evaluations=40, seed=1)
    assert failures(result) and result.solution[0] <= 0.7


def test_an_undefined_constraint_is_a_failure_with_its_extras():
    def cost(x):
        return Outcome(bowl(x), {"load": math.nan if x[0] > 0.7 else -1}, {"log": "a.txt"})

    bad = failures(solve(Function(BOX, cost), evaluations=40, seed=1))
    assert {(row["failure"], row["log"]) for row in bad} == {("load is NaN", "a.txt")}


def test_rows_of_a_batch_fail_alone_or_together():
    def rows(x):
        return np.where(x[:, 0] > 0.7, np.nan, x[:, 1])

    result = solve(Function(BOX, rows, vectorized=True), evaluations=60, seed=1)
    assert fails_just_at_the_right(result)
    batches = []

    def second_fails(x):
        batches.append(len(x))
        return x[:, 1] + 0 / (len(batches) - 3)

    problem = Function(BOX, second_fails, vectorized=True, catch=ZeroDivisionError)
    assert len(failures(solve(problem, evaluations=60, seed=1))) == batches[2]


def test_a_compiled_function_is_caught_too():
    @numba.njit
    def cost(x):
        if x[0] == 0:
            raise ValueError("first")
        return x[0]

    result = solve(Permutation(9, cost, catch=ValueError), evaluations=300, seed=1)
    assert result.cost == 1 and {row["solution"][0] for row in failures(result)} == {0}


@pytest.mark.parametrize(("budget", "calls"), [(1000, 30), (12, 12)])
def test_the_first_error_is_raised_if_nothing_succeeds(budget, calls):
    seen = []

    def cost(x):
        seen.append(x)
        raise KeyError(len(seen))

    with pytest.raises(KeyError, match=f"All {calls} calls have failed") as caught:
        solve(Function(BOX, cost, catch=KeyError), evaluations=budget, seed=1)
    assert caught.value.args == (1,) and len(seen) == len(caught.value.history) == calls


def test_an_error_says_how_to_go_on_and_that_works(tmp_path):
    settings = {"evaluations": 60, "seed": 1, "checkpoint": tmp_path / "run.ck"}
    with pytest.raises(FloatingPointError, match="catch=FloatingPointError") as caught:
        solve(Function(BOX, brittle, catch=KeyError), **settings)
    lenient = Function(BOX, brittle, catch=FloatingPointError)
    whole = solve(lenient, evaluations=60, seed=1)
    for _ in range(2):  # the second has all from the journal
        assert str(list(solve(lenient, **settings).history)) == str(list(whole.history))
    earlier = caught.value.history
    assert len(solve(lenient, history=earlier, evaluations=20).history) == len(earlier) + 20


def test_a_failure_of_the_check_is_not_noise():
    seen = set()

    def once(x):
        is_new = x.tobytes() not in seen
        seen.add(x.tobytes())
        return Outcome(bowl(x), extras={"x": x[0]}) if is_new else None

    for budget in (11, 40):
        seen.clear()
        result = solve(Function(BOX, once), evaluations=budget, seed=1)
        assert result.extras == {"x": result.solution[0]}


def test_the_loop_and_the_ga_go_on_too():
    problem = Function(BOX, brittle, catch=FloatingPointError)
    toolbox = deaco.make_toolbox(problem)
    with pytest.warns(UserWarning, match="of 50 calls failed"):
        deaco.eaDEACO(toolbox.population(), toolbox, evaluations=50, seed=1)
    (run,) = deaco.compare([problem], ["ga"], 1, {"evaluations": 200}).runs
    assert run.cost < 0.05 and math.isnan(problem.cost([1, 1]))


@pytest.mark.parametrize(
    "settings", [{"catch": "ValueError"}, {"catch": KeyboardInterrupt}, {"timeout": 0}]
)
def test_bad_settings(settings):
    with pytest.raises(InputError, match=f"{next(iter(settings))} must be"):
        deaco.Subset(5, 2, sum, **settings)


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.posix
@pytest.mark.parametrize("jobs", [None, 2])
@pytest.mark.slow
def test_a_timeout_ends_the_call_and_all_that_it_started(jobs, tmp_path):
    pids = tmp_path / "pids"

    def hangs(x):
        if x == 2:
            subprocess.run(f"sleep 600 & echo $! >> {pids}", shell=True)  # an orphan
            apart = subprocess.Popen(["sleep", "600"], start_new_session=True)
            with pids.open("a") as file:
                print(apart.pid, os.getpid(), file=file)
            sum(range(10**15))  # which no signal handler would interrupt
        return abs(x - 2.2)

    result = solve(Function(deaco.Integer(1, 4), hangs, timeout=2), jobs=jobs, seed=1)
    (bad,) = failures(result)
    assert (bad["solution"], bad["failure"]) == (2, "TimeoutError: the call took more than 2 s")
    assert result.solution == 3
    started = list(map(int, pids.read_text().split()))
    for _ in range(50):
        time.sleep(0.1 * any(map(is_alive, started)))
    assert len(started) == 3 and not any(map(is_alive, started))


class SlowToOpen:
    def __reduce__(self):
        return eval, ("__import__('time').sleep(2.5) or abs",)

    def __call__(self, x):
        return abs(x)


@pytest.mark.slow
def test_the_start_of_a_worker_is_not_part_of_a_call():
    result = solve(Function(deaco.Integer(-1, 1), SlowToOpen(), timeout=1.5), seed=1)
    assert result.cost == 0 and "failure" not in result.history[0]


def test_a_timeout_changes_no_run():
    timed = Function(BOX, lambda x: float(x @ x), timeout=60)
    plain = solve(Function(BOX, lambda x: float(x @ x)), evaluations=40, seed=1)
    assert list(solve(timed, evaluations=40, seed=1).history) == list(plain.history)
    toolbox = deaco.make_toolbox(Function(BOX, lambda x: os.getpid(), timeout=60))
    teams, _ = deaco.eaDEACO(toolbox.population(), toolbox, evaluations=12, seed=1)
    assert teams[0].fitness.values != (os.getpid(),)


def test_what_cannot_end_a_call_says_so():
    problem = Function(BOX, bowl, timeout=1)
    with ThreadPoolExecutor(2) as pool, pytest.raises(InputError, match="timeout= cannot end"):
        solve(problem, map=pool.map)
    with pytest.warns(UserWarning, match="timeout= cannot end"):
        deaco.Optimizer(problem)
    with pytest.warns(UserWarning, match="timeout= cannot end"):
        problem.cost([0, 0])


def test_a_crash_can_be_caught():
    problem = Function(deaco.Integer(0, 2), lambda x: x or os._exit(1), catch=Exception)
    (bad,) = failures(solve(problem, jobs=2, seed=1))
    assert "died" in bad["failure"]


@pytest.mark.parametrize("calls", [150, 400])
@pytest.mark.slow
def test_the_search_keeps_away_even_from_an_optimum_at_the_edge(calls):
    def cost(x):
        return None if x[0] > 2 / 3 else ((x - [0.9, 0.4]) ** 2).sum()

    results = [solve(Function(BOX, cost), evaluations=calls, seed=seed) for seed in range(6)]
    later = [row["cost"] for result in results for row in result.history[calls // 2 :]]
    assert np.isnan(later).mean() < 0.2
    assert np.median([result.cost for result in results]) == pytest.approx((0.9 - 2 / 3) ** 2, 0.02)


def test_a_run_goes_on_after_an_outage(tmp_path):
    def cost(x):
        return bowl(x) if is_up else 1 / 0

    problem = Function(BOX, cost, catch=ZeroDivisionError)
    settings = {"evaluations": 90, "seed": 1, "checkpoint": tmp_path / "run.ck"}
    is_up = False
    with pytest.raises(ZeroDivisionError):
        solve(problem, **settings)
    is_up = True
    assert solve(problem, **settings).cost < 0.01
