"""Batches, workers, ask and tell, and checkpoints, with several objectives."""

import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from front_cases import VARIABLES, WEIGHTS, best_of, costs_of, course, problem_of, rivals

import deaco_deap as deaco
from deaco_deap import CheckpointError, InputError, Outcome, solve

some_kinds = pytest.mark.parametrize("kind", ["order", "reals", "mixed"])
RUN = {"evaluations": 400, "seed": 1, "teams": 6}


def limited(x):
    return Outcome(rivals(x), int(rivals(x)[0] * 100) % 5 - 3.5)


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        list,
        lambda rows: tuple(np.array(rows).T),
        lambda rows: {"b": [row[1] for row in rows], "a": [row[0] for row in rows]},
        lambda rows: pd.DataFrame(rows, columns=["a", "b"])[["b", "a"]],
        lambda rows: Outcome(np.array(rows), -np.ones(len(rows))),
    ],
)
@pytest.mark.slow
def test_forms_of_a_batchs_reply(form):
    problem = problem_of(
        "reals", lambda x: form(list(map(rivals, x))), vectorized=True, weights={"a": -1, "b": 1}
    )
    assert course(solve(problem, **RUN)) == course(solve(problem_of("reals"), **RUN))


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (lambda x: x[:, :2].T, "rows of costs are 2"),
        (lambda x: x, "for 2 costs, and not for 3"),
        (lambda x: x[:, 0], "for 2 costs, and not for 1"),
        (lambda x: tuple(x.T), "its tuple has 3 entries"),
    ],
)
def test_a_batchs_reply_of_another_shape(cost, message):
    with pytest.raises(InputError, match=message):
        solve(problem_of("reals", cost, vectorized=True), **RUN)


@some_kinds
def test_workers_change_nothing(kind):
    problem = problem_of(kind, limited)
    alone = course(solve(problem, **RUN))
    with ThreadPoolExecutor(3) as pool:
        assert course(solve(problem, map=pool.map, **RUN)) == alone
    assert course(solve(problem, workers=2, **RUN)) == alone


@pytest.mark.slow
def test_processes():
    problem = problem_of("reals", lambda x: (x[0], x[0] - x[1] ** 2))
    assert course(solve(problem, jobs=2, **RUN)) == course(solve(problem, **RUN))


class Died(Exception):
    pass


class Mortal:
    def __init__(self, calls):
        self.left = calls

    def __call__(self, x):
        self.left -= 1
        if self.left < 0:
            raise Died
        return limited(x)


@some_kinds
@pytest.mark.parametrize("calls", [3, 203])
def test_a_resumed_run_is_the_same(kind, calls, tmp_path):
    with pytest.raises(Died):
        solve(problem_of(kind, Mortal(calls)), checkpoint=tmp_path / "run", **RUN)
    resumed = solve(problem_of(kind, Mortal(401 - calls)), checkpoint=tmp_path / "run", **RUN)
    whole = solve(problem_of(kind, Mortal(400)), **RUN)
    assert course(resumed) == course(whole) and list(resumed.history) == list(whole.history)
    with pytest.raises(CheckpointError, match="another problem"):
        solve(problem_of(kind, Mortal(9), weights=(1, 1)), checkpoint=tmp_path / "run", **RUN)


def test_the_front_survives_a_lost_journal(tmp_path):
    first = solve(problem_of("order"), checkpoint=tmp_path / "run", **RUN)
    (tmp_path / "run.journal").unlink()
    with pytest.warns(UserWarning, match="missing"):
        assert solve(problem_of("order"), checkpoint=tmp_path / "run", **RUN).front == first.front


def test_ctrl_c_gives_the_front_so_far():
    seen = []

    def cost(x):
        if len(seen) == 123:
            raise KeyboardInterrupt
        seen.append(rivals(x))
        return seen[-1]

    result = solve(problem_of("order", cost), **RUN)
    assert result.stopped_by == "interrupt" and costs_of(result) == best_of(seen, WEIGHTS)


@some_kinds
def test_ask_and_tell_late_failed_and_restarted(kind, tmp_path):
    def optimizer():
        problem = deaco.Function(VARIABLES[kind], weights=WEIGHTS)
        return deaco.Optimizer(problem, evaluations=200, seed=1, checkpoint=tmp_path / "run")

    rng, told, out = random.Random(1), [], []
    desk = optimizer()
    for step in range(1000):
        if step == 15:
            desk, out = optimizer(), []
        out += desk.ask(5)
        if not out:
            break
        rng.shuffle(out)
        now, out = out[:4], out[4:]
        outcomes = [rng.choice([None, (1.0, math.nan), *[rivals(x)] * 8]) for x in now]
        desk.tell(now, outcomes)
        told += [one for one in outcomes if one and not math.isnan(one[1])]
    result = desk.result()
    assert result.tours == 200 and costs_of(result) == best_of(told, WEIGHTS)


def test_telling_one_cost_is_refused():
    optimizer = deaco.Optimizer(deaco.Function(VARIABLES["reals"], weights=WEIGHTS))
    with pytest.raises(InputError, match="for 2 costs, and not for 1"):
        optimizer.tell(optimizer.ask(), [1.0])
