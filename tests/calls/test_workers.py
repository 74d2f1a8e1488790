import functools
import multiprocessing.pool
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from call_cases import Recorded, bumpy, course, every_kind, problem_of

import deaco_deap as deaco
from deaco_deap import TSP, Choice, Function, InputError, Order, Permutation, Real, solve

pytestmark = pytest.mark.slow


def workers_of(process):
    """The tracker of semaphores lives as long as Python does."""
    alive = [one for one in process.children(True) if one.status() != psutil.STATUS_ZOMBIE]
    return {one for one in alive if "resource_tracker" not in " ".join(one.cmdline())}


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = workers_of(psutil.Process())
    yield
    assert workers_of(psutil.Process()) <= before


@every_kind
@pytest.mark.parametrize("preset", ["default", "ant-system"])
def test_the_order_of_the_answers_changes_nothing(kind, preset):
    def backwards(function, items):
        return map(function, items[::-1])

    run = functools.partial(solve, problem_of(kind), preset, evaluations=300, seed=1)
    assert course(run(map=backwards)) == course(run())


def test_processes_take_a_lambda_and_the_user_s_objects():
    class Tool:
        pass

    worth = {Tool(): i for i in range(5)}
    variables = {"tool": Choice(list(worth)), "x": Real(0, 1)}
    main = os.getpid()
    problem = Function(variables, lambda x: worth[x["tool"]] + x["x"])
    there = Function(variables, lambda x: worth[x["tool"]] + x["x"] + (os.getpid() == main))
    alone, parallel = (
        solve(problem, evaluations=150, seed=1),
        solve(there, evaluations=150, seed=1, jobs=2),
    )
    assert (parallel.cost, parallel.solution) == (alone.cost, alone.solution)


def test_a_batch_is_split_among_processes():
    problem = Function(Real(0, 1, size=2), lambda x: x[:, 0] * 0 + len(x), vectorized=True)
    result = solve(problem, generations=1, jobs=2, teams=10, evaluations=10)
    assert [row["cost"] for row in result.history] == [5] * 10


@pytest.mark.parametrize("kind", ["order", "reals", "mixed"])
@pytest.mark.parametrize("pool", [ThreadPoolExecutor, multiprocessing.pool.ThreadPool])
def test_eight_workers_get_eight_calls(kind, pool):
    together = threading.Barrier(8, timeout=20)

    def cost(x):
        if len(recorded.seen) <= 8:
            together.wait()
        return bumpy(x)

    with pool(8) as workers:
        result = solve(
            problem_of(kind, recorded := Recorded(cost)), evaluations=99, map=workers.map
        )
    assert (result.parameters["teams"], len(recorded.seen), recorded.repeats()) == (8, 99, 1)


@pytest.mark.parametrize("way", [{"jobs": 2}, {"map": map}])
def test_an_exception_arrives_with_its_solution(way):
    def brittle(x):
        if x[0] == 0:
            raise KeyError("mine")
        return int(x[0])

    with pytest.raises(KeyError, match="mine") as caught:
        solve(Permutation(9, brittle), seed=1, **way)
    assert caught.value.solution[0] == 0 and len(caught.value.history) > 0
    assert "brittle raised this on [0," in caught.value.__notes__[-1]


def test_an_exception_that_does_not_pickle():
    def cost(x):
        raise ValueError("mine", threading.Lock())

    with pytest.raises(RuntimeError, match="ValueError: .'mine'") as caught:
        solve(Permutation(9, cost), jobs=2)
    assert sorted(caught.value.solution) == list(range(9))


def test_a_worker_that_dies_once_is_replaced(tmp_path):
    def cost(x):
        if x[0] == 0 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            psutil.Process().kill()
        return int(x[0] + x[3])

    survived = solve(Permutation(9, cost), evaluations=150, seed=1, jobs=2)
    assert (tmp_path / "died").exists()
    assert course(survived) == course(solve(Permutation(9, cost), evaluations=150, seed=1))


def test_a_call_that_kills_every_worker_is_named():
    problem = Permutation(9, lambda x: int(x[0]) or os._exit(3))
    with pytest.raises(RuntimeError, match="two worker processes died") as caught:
        solve(problem, seed=1, jobs=2)
    assert caught.value.solution[0] == 0 and len(caught.value.history) > 0


SCRIPT = """
import os, sys, time
import deaco_deap as deaco

def cost(x):
    with open("calls", "a") as file:
        file.write("x")
    time.sleep(600 if os.path.getsize("calls") > 20 else 0.02)
    with open("ends", "a") as file:
        file.write("x")
    return x

result = deaco.solve(deaco.Function(deaco.Real(0, 1), cost), evaluations=99, jobs=2)
print(result.stopped_by, len(result.history))
"""


@pytest.mark.posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_workers_end_with_the_run(tmp_path, name):
    sent = signal.Signals[name]
    command, calls = [sys.executable, "-c", SCRIPT], tmp_path / "calls"
    with subprocess.Popen(command, cwd=tmp_path, stdout=-1, text=True, process_group=0) as child:
        while not calls.exists() or len(calls.read_text()) < 21:
            assert child.poll() is None
            time.sleep(0.05)
        time.sleep(1)
        workers = workers_of(psutil.Process(child.pid))
        (os.killpg if sent == signal.SIGINT else os.kill)(child.pid, sent)
        output = child.communicate(timeout=60)[0]
    assert len(workers) == 2
    assert not [one for one in workers if one.is_running() and one.status() != "zombie"]
    if sent == signal.SIGINT:
        assert output.split() == ["interrupt", str(len((tmp_path / "ends").read_text()))]


@pytest.mark.posix
def test_ctrl_c_keeps_the_calls_that_overtook_a_slow_one():
    release, others = threading.Event(), threading.Semaphore(0)
    first = iter([True])

    def cost(x):
        if next(first, False):
            assert all(others.acquire(timeout=20) for _ in range(7))
            time.sleep(0.2)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            release.wait(20)
        others.release()
        return x

    with ThreadPoolExecutor(8) as pool:
        result = solve(Function(Real(0, 1), cost), evaluations=99, map=pool.map)
        release.set()
    assert (result.stopped_by, len(result.history)) == ("interrupt", 7)


def test_the_time_limit_holds():
    cost = Recorded(lambda x: time.sleep(0.05) or x[0])
    with ThreadPoolExecutor(2) as pool:
        problem = Function(Real(0, 1, size=3), cost)
        result = solve(problem, time_limit=0.2, teams=100, map=pool.map, seed=1)
    assert result.stopped_by == "time_limit" and len(cost.seen) <= 10
    assert result.cost == min(row["cost"] for row in result.history)


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    problem = Function(Order(6), lambda x: float(x @ x[::-1] + x[0]))
    run = functools.partial(solve, problem, evaluations=60, seed=1)
    with distributed.Client(
        processes=False, n_workers=2, threads_per_worker=1, dashboard_address=None
    ) as client:
        for mapper in (client.get_executor().map, client.map, deaco.dask_map(client)):
            assert course(run(map=mapper)) == course(run())


def test_a_class_of_one_s_own():
    from deaco_deap.warmup import _Sample

    seen = []

    def mapper(function, items):
        seen.append(len(items))
        return map(function, items)

    assert solve(_Sample(), "paper", generations=2, map=mapper).cost == 1
    assert max(seen) >= 30


LOCK = threading.Lock()


@pytest.mark.parametrize(
    ("problem", "way", "cause"),
    [
        (problem_of("order"), {"jobs": 0}, "jobs"),
        (problem_of("order"), {"map": 3}, "map must be a function"),
        (problem_of("order"), {"map": lambda f, items: []}, "map gave 0 results"),
        (problem_of("order"), {"map": lambda f, items: [1.0] * len(items)}, "map must return"),
        (problem_of("order", lambda x: LOCK and 1), {"jobs": 2}, "cannot send the function"),
        (TSP.from_matrix([[0, 1], [1, 0]]), {"jobs": 2}, "a TSP takes workers="),
        (Function(Order(4)), {}, "no cost function"),
    ],
)
def test_refusals(problem, way, cause):
    with pytest.raises(InputError, match=cause):
        solve(problem, evaluations=50, **way)
