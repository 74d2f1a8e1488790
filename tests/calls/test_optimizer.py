import errno
import itertools
import json
import math
import os
import pickle
import random
import signal
import threading

import numpy as np
import pytest
from call_cases import bumpy, course, every_kind, problem_of, sphere, text

import deaco_deap as deaco
from deaco_deap import Function, InfeasibleError, InputError, Optimizer, Order, Outcome, Real

REALS = Function(Real(-5, 5, size=4))


def finished(optimizer, cost=bumpy, count=8):
    while solutions := optimizer.ask(count):
        assert len(solutions) <= count
        optimizer.tell(solutions[::-1], [cost(one) for one in solutions[::-1]])
    return optimizer.result()


@every_kind
@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("count", [1, 8])
def test_it_spends_the_budget_on_different_solutions(kind, preset, count):
    asked = []
    optimizer = Optimizer(problem_of(kind, None), preset, evaluations=200, seed=1)
    result = finished(optimizer, lambda x: asked.append(x) or bumpy(x), count)
    assert len(set(map(text, asked))) == len(asked) == len(result.history) == 200
    assert (result.cost, result.stopped_by) == (min(map(bumpy, asked)), "evaluations")
    assert result.cost == bumpy(result.solution) and optimizer.ask(3) == []


@every_kind
@pytest.mark.parametrize("restarts", [False, True])
def test_outcomes_that_come_late_and_in_any_order(tmp_path, kind, restarts):
    def opened():
        return Optimizer(
            problem_of(kind, None), evaluations=150, seed=1, checkpoint=tmp_path / "run"
        )

    rng = random.Random(1)
    optimizer = opened()
    straggler, *out = optimizer.ask(6)
    told = []
    while out:
        told.append(json.loads(json.dumps(out.pop(rng.randrange(len(out))))))
        optimizer.tell(told[-1:], [bumpy(told[-1])])
        if restarts and len(told) % 20 == 0:
            optimizer = opened()
            assert sorted(map(text, optimizer.ask(len(out) + 1))) == sorted(
                map(text, [straggler, *out])
            )
        out += optimizer.ask(1)
    assert len(set(map(text, told))) == len(told) == 149
    assert optimizer.result().stopped_by == "running"
    optimizer.tell([straggler], [-1])
    for result in (optimizer.result(), opened().result()):
        assert (result.solution, result.cost, result.tours) == (straggler, -1, 150)


def test_late_outcomes_still_guide_the_search():
    optimizer = Optimizer(REALS, evaluations=1000, seed=1)
    out = optimizer.ask(8)
    while out:
        optimizer.tell(out[:1], [sphere(out.pop(0))])
        out += optimizer.ask()
    assert optimizer.result().cost < 1e-3


@every_kind
def test_asking_without_telling_gives_the_whole_budget(kind):
    optimizer = Optimizer(problem_of(kind, None), evaluations=100, seed=1)
    out = []
    while solutions := optimizer.ask(7):
        out += solutions
    assert len(set(map(text, out))) == len(out) == 100
    optimizer.tell(out, np.array([bumpy(one) for one in out]))
    assert optimizer.result().cost == min(map(bumpy, out))


@every_kind
@pytest.mark.parametrize("noisy", [False, True])
def test_a_new_process_for_every_step_changes_nothing(tmp_path, kind, noisy):
    def opened(**keywords):
        return Optimizer(problem_of(kind, None, noisy=noisy), evaluations=90, seed=1, **keywords)

    path = tmp_path / "run"
    while solutions := opened(checkpoint=path).ask(8):
        assert opened(checkpoint=path).ask(len(solutions)) == solutions
        opened(checkpoint=path).tell(solutions[::-1], map(bumpy, solutions[::-1]))
    assert course(opened(checkpoint=path).result()) == course(finished(opened()))


def test_a_larger_budget_goes_on(tmp_path):
    first = finished(Optimizer(REALS, evaluations=80, checkpoint=tmp_path / "run"), sphere)
    later = finished(Optimizer(REALS, evaluations=400, checkpoint=tmp_path / "run"), sphere)
    assert later.history[:80] == list(first.history) and len(later.history) == 400
    assert later.cost < first.cost


@pytest.mark.parametrize("failure", [None, math.nan, (np.nan,), OSError("no sample")])
def test_failures_count_and_are_avoided(failure):
    optimizer = Optimizer(REALS, evaluations=400, seed=1)
    result = finished(optimizer, lambda x: failure if x[0] < 1 else sphere(x))
    assert len(result.history) == 400 and result.solution[0] >= 1 and result.cost < 1
    assert all(math.isnan(row["cost"]) == (row["solution"][0] < 1) for row in result.history)


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("count", [1, 40])
def test_nothing_but_failures(noisy, count):
    optimizer = Optimizer(Function(Real(0, 1), noisy=noisy), evaluations=40)
    for _ in range(count):
        optimizer.tell(optimizer.ask(), [None])
    with pytest.raises(InfeasibleError, match="every outcome that was told is a failure"):
        optimizer.result()


@every_kind
def test_late_outcomes_of_a_noisy_function(kind):
    optimizer = Optimizer(problem_of(kind, None, noisy=True), evaluations=300, seed=1)
    rng = random.Random(1)
    out = optimizer.ask(8)
    while out:
        optimizer.tell(out[:1], [bumpy(out.pop(0)) + rng.gauss()])
        out += optimizer.ask()
    result = optimizer.result()
    assert len(result.history) == 300
    assert abs(result.cost - bumpy(result.solution)) < 5 * result.standard_error < 3


def test_constraints_a_start_a_target_and_maximising():
    problem = Function(Real(-5, 5, size=2), maximize=True)
    optimizer = Optimizer(problem, evaluations=2000, target=1.9, initial=[3, 3], seed=1)
    assert optimizer.ask() == [[3, 3]]
    optimizer.tell([[3, 3]], [Outcome(6, {"sum": 4})])
    with pytest.raises(InfeasibleError, match="'sum' by 4"):
        optimizer.result()
    result = finished(optimizer, lambda x: Outcome(sum(x), sum(x) - 2))
    assert result.stopped_by == "target" and 1.9 <= result.cost <= 2


def test_a_small_space_ends_with_the_optimum():
    result = finished(Optimizer(deaco.Permutation(4), evaluations=100))
    assert (result.stopped_by, len({text(row["solution"]) for row in result.history})) == (
        "exact",
        24,
    )


def test_a_result_on_the_way_does_not_change():
    optimizer = Optimizer(REALS, evaluations=100, seed=1)
    solutions = optimizer.ask(8)
    optimizer.tell(solutions[:3], [3, 1, 2])
    early = optimizer.result()
    optimizer.tell(solutions[3:], [9] * 5)
    finished(optimizer, sphere)
    assert (early.solution, early.cost, early.stopped_by) == (solutions[1], 1, "running")
    assert (len(early.history), len(early.logbook)) == (3, 0)
    assert pickle.loads(pickle.dumps(early)).cost == 1


def test_a_wrong_tell_takes_nothing():
    optimizer = Optimizer(Function({"x": Real(0, 1), "order": Order(3)}), evaluations=50, seed=1)
    a, b, c = optimizer.ask(3)
    optimizer.tell([c], [5])
    for solutions, outcomes, cause in [
        ([a, {**b, "x": round(b["x"], 3)}], [1, 2], "never asked for.*as you got it"),
        ([a, {"x": 2}], [1, 2], "never asked for"),
        ([a, c], [1, 2], "is told twice"),
        ([a, a], [1, 2], "is told twice"),
        ([a, b], [1], "1 outcomes for 2 solutions"),
        ([a, b], [1, "2"], "is '2': give a number"),
        (a, 1, "a list of solutions"),
        ([a], 1, "a list of outcomes"),
    ]:
        with pytest.raises(InputError, match=cause):
            optimizer.tell(solutions, outcomes)
    assert len(optimizer.result().history) == 1


@pytest.mark.parametrize(
    ("act", "cause"),
    [
        (lambda: Optimizer(REALS).result(), "no result yet"),
        (lambda: Optimizer(REALS).tell([[0, 0, 0, 0]], [1]), "never asked for"),
        (lambda: Optimizer(REALS).ask(0), "count"),
        (lambda: Optimizer(REALS, evaluations=0), "evaluations"),
        (lambda: Optimizer(Real(0, 1)), "takes a Function"),
        (lambda: pickle.dumps(Optimizer(REALS)), "checkpoint="),
        (lambda: REALS.cost([0, 0, 0, 0]), "no cost function"),
    ],
)
def test_refusals(act, cause):
    with pytest.raises(InputError, match=cause):
        act()


def test_it_starts_no_thread():
    before = set(threading.enumerate())
    optimizer = Optimizer(REALS)
    optimizer.tell(optimizer.ask(), [1.0])
    optimizer.ask()
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("failing", range(1, 9))
def test_after_a_full_disk_the_same_step_works(tmp_path, monkeypatch, failing):
    """The journal's write fails once, after its bytes have gone out."""
    syncs = itertools.count(1)

    def fsync(file):
        if str(getattr(file, "name", "")).endswith(".journal") and next(syncs) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    def again(step, *arguments):
        try:
            return step(*arguments)
        except deaco.CheckpointError as error:
            errors.append(str(error))
            return step(*arguments)

    monkeypatch.setattr(os, "fsync", fsync)
    errors = []
    settings = {"evaluations": 60, "seed": 1}
    optimizer = Optimizer(REALS, checkpoint=tmp_path / "run", **settings)
    while solutions := again(optimizer.ask, 8):
        again(optimizer.tell, solutions[::-1], [bumpy(one) for one in solutions[::-1]])
    assert len(errors) == 1 and "No space left" in errors[0]
    expected = course(finished(Optimizer(REALS, **settings)))
    assert course(optimizer.result()) == expected
    assert course(Optimizer(REALS, checkpoint=tmp_path / "run", **settings).result()) == expected


def test_ctrl_c_waits_for_the_end_of_a_step(monkeypatch):
    optimizer = Optimizer(REALS, evaluations=60, seed=1)
    solutions = optimizer.ask(8)
    optimizer.tell(solutions[::-1], [bumpy(one) for one in solutions[::-1]])
    step = optimizer._step
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(optimizer, "_step", lambda: (signal.raise_signal(signal.SIGINT), step()))
        optimizer.ask(8)
    assert course(finished(optimizer)) == course(finished(Optimizer(REALS, evaluations=60, seed=1)))


def test_a_second_optimizer_on_one_file_is_noticed(tmp_path):
    first = Optimizer(REALS, checkpoint=tmp_path / "run")
    a, b = first.ask(2)
    Optimizer(REALS, checkpoint=tmp_path / "run").tell([a], [1])
    with pytest.raises(deaco.CheckpointError, match="another run has written"):
        first.tell([b], [2])


def test_a_finished_run_with_half_its_journal_asks_for_no_more(tmp_path):
    settings = {"evaluations": 80, "seed": 1, "checkpoint": tmp_path / "run"}
    cost = finished(Optimizer(REALS, **settings)).cost
    journal = tmp_path / "run.journal"
    journal.write_bytes(b"".join(journal.read_bytes().splitlines(keepends=True)[:75]))
    with pytest.warns(UserWarning, match="journal is incomplete"):
        optimizer = Optimizer(REALS, **settings)
    assert optimizer.ask(8) == [] and optimizer.result().cost == cost
