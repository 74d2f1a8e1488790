"""What a function takes along to a worker, and what it leaves there."""

import functools
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import cloudpickle
import numpy as np
import pytest
import scipy.stats

from deaco_deap import Choice, Function, InputError, Real, solve

pytestmark = pytest.mark.slow


def in_closure(make, draw):
    rng = make(1)
    return lambda x: draw(rng)


class Simulation:
    def __init__(self):
        self.parts = {"weather": scipy.stats.norm()}
        self.parts["weather"].random_state = np.random.default_rng(1)

    def __call__(self, x):
        return self.parts["weather"].rvs()


def copying_map(function, items):
    return [cloudpickle.loads(cloudpickle.dumps(function))(item) for item in items]


def draws(function, **where):
    result = solve(Function(Choice([0, 1]), function, noisy=True), evaluations=40, seed=1, **where)
    assert result.standard_error > 0
    return [row["cost"] for row in result.history]


@pytest.mark.parametrize(
    "make",
    [
        lambda: in_closure(np.random.default_rng, lambda rng: rng.normal()),
        lambda: in_closure(np.random.RandomState, lambda rng: rng.normal()),
        lambda: in_closure(random.Random, lambda rng: rng.random()),
        lambda: functools.partial(lambda x, rng: rng.random(), rng=np.random.default_rng(1)),
        Simulation,
    ],
)
def test_each_copy_of_a_noisy_function_has_its_own_draws(make):
    costs = draws(make(), map=copying_map)
    assert len(set(costs)) == 40 and costs == draws(make(), map=copying_map)


def test_workers_and_dask_have_their_own_draws():
    function = in_closure(np.random.default_rng, lambda rng: rng.normal())
    distributed = pytest.importorskip("distributed")
    local = {"processes": False, "dashboard_address": None, "set_as_default": False}
    with distributed.Client(n_workers=2, **local) as client:
        assert len({*draws(function, jobs=2), *draws(function, map=client.map)}) == 80


def test_threads_keep_the_user_s_own_stream():
    with ThreadPoolExecutor(2) as pool:
        costs = draws(in_closure(np.random.default_rng, lambda rng: rng.random()), map=pool.map)
    assert set(costs) <= set(np.random.default_rng(1).random(80))


def test_every_line_that_a_worker_prints_arrives(tmp_path):
    script = (
        "import atexit, deaco_deap as d\n"
        "def cost(x):\n    print('called')\n    atexit.register(print, 'ended')\n    return x\n"
        "d.solve(d.Function(d.Real(0, 1), cost), evaluations=12, jobs=2)"
    )
    plain = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    out = subprocess.check_output([sys.executable, "-c", script], text=True, env=plain)
    assert out.count("called") == out.count("ended") == 12


def test_a_worker_s_subprocess_can_be_interrupted():
    code = "import signal; print(int(signal.getsignal(signal.SIGINT) == signal.SIG_IGN))"
    problem = Function(
        Choice([0]), lambda x: int(subprocess.check_output([sys.executable, "-c", code]))
    )
    assert solve(problem, jobs=2).cost == 0


@pytest.mark.posix
def test_a_call_that_ctrl_c_reached_is_not_trusted(tmp_path):
    def cost(x):
        if (tmp_path / "seen").exists():
            return 1
        (tmp_path / "seen").touch()
        os.kill(os.getpid(), signal.SIGINT)
        return -1

    assert solve(Function(Choice([0]), cost), jobs=2).cost == 1


def solve_with_jobs():
    return solve(Function(Real(0, 1), abs), evaluations=10, jobs=2).cost


def test_jobs_inside_a_pool_are_refused():
    refusal = pytest.raises(InputError, match="multiprocessing.Pool")
    with multiprocessing.get_context("spawn").Pool(1) as pool, refusal:
        pool.apply(solve_with_jobs)


def test_the_main_thread_never_waits_for_a_call_without_a_timeout(monkeypatch):
    """Ctrl-C could not end such a wait on Windows."""
    wait, timeouts = threading.Condition.wait, []

    def watched(condition, timeout=None):
        if threading.current_thread() is threading.main_thread():
            timeouts.append(timeout)
        return wait(condition, timeout)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()  # its thread has started
        monkeypatch.setattr(threading.Condition, "wait", watched)
        solve(Function(Choice([0]), lambda x: time.sleep(0.3) or 0), map=pool.map)
    assert timeouts and None not in timeouts
