import functools
import json
import shutil
import subprocess
import sys
import zipfile
import zlib
from collections import Counter
from pathlib import Path

import pytest
from call_cases import Recorded, bumpy, course, every_kind, problem_of, text

import deaco_deap as deaco
from deaco_deap import Assignment, CheckpointError, Outcome, solve


class Killed(BaseException):
    pass


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ck"


def journal_of(path):
    return path.with_name(f"{path.name}.journal")


def killed(run, path, calls, function=bumpy):
    """Leave the files as they were during a call, which is what a kill does."""
    kept = path.parent / "kept"

    def cost(x):
        if len(recorded.seen) > calls:
            kept.mkdir()
            for file in path.parent.glob("run.*"):
                shutil.copy(file, kept)
            raise Killed
        return function(x)

    with pytest.raises(Killed):
        run(recorded := Recorded(cost), checkpoint=path)
    for file in kept.iterdir():
        file.replace(path.parent / file.name)
    kept.rmdir()
    return recorded.seen[:calls]


@functools.cache
def unbroken(kind, **more):
    result = solve(problem_of(kind, whole := Recorded()), evaluations=300, seed=1, **more)
    return course(result), Counter(whole.seen)


@every_kind
@pytest.mark.parametrize("calls", [1, 3, 47, 299])
@pytest.mark.parametrize("more", [{}, {"preset": "paper"}, {"map": map}])
def test_a_killed_run_ends_as_if_it_had_never_stopped(path, kind, calls, more, monkeypatch):
    def run(cost, **keywords):
        return solve(problem_of(kind, cost), evaluations=300, seed=1, **more, **keywords)

    if calls == 47:
        monkeypatch.setattr("deaco_deap.running.checkpoint.Checkpoint.due", lambda self: True)
    before = killed(run, path, calls)
    resumed = run(after := Recorded(), checkpoint=path)
    expected, seen = unbroken(kind, **more)
    assert course(resumed) == expected
    with zipfile.ZipFile(path) as archive:
        assert json.loads(archive.read("state.json"))["logbook"]["length"] == resumed.generations
    assert after.seen[0] in before  # the check that the function is the same
    assert Counter(before + after.seen[1:]) == seen


@pytest.mark.parametrize("calls", [2, 600, 1023])
def test_a_killed_enumeration(path, calls):
    def run(cost, **keywords):
        return solve(Assignment([2] * 10, cost), evaluations=2000, seed=1, **keywords)

    killed(run, path, calls)
    assert course(run(after := Recorded(), checkpoint=path)) == course(run(Recorded()))
    assert len(after.seen) == 1024 - calls + 2


@pytest.mark.parametrize("kind", ["bits", "reals", "mixed"])
@pytest.mark.parametrize("calls", [30, 270, 295])
def test_a_killed_run_on_a_noisy_function(path, kind, calls):
    def noisy(earlier=()):
        counts = Counter(earlier)

        def cost(x):
            counts[text(x)] += 1
            return bumpy(x) + zlib.crc32(f"{text(x)}{counts[text(x)]}".encode()) / 2**26

        return cost

    def run(cost, **keywords):
        return solve(problem_of(kind, cost, noisy=True), evaluations=300, seed=1, **keywords)

    before = killed(run, path, calls, noisy())
    resumed = run(after := Recorded(noisy(before)), checkpoint=path)
    assert course(resumed) == course(run(Recorded(noisy())))
    assert len(after.seen) == 300 - calls


def test_constraints_and_an_unseeded_run(path):
    def cost(x):
        return Outcome(float("nan"), {("a", 1): 2.0}) if bumpy(x) % 1 > 0.3 else bumpy(x)

    def run(function, **keywords):
        return solve(problem_of("order", function, maximize=True), evaluations=200, **keywords)

    killed(run, path, 3, cost)
    killed(run, path, 90, cost)
    resumed = run(Recorded(cost), checkpoint=path)
    assert course(resumed) == course(run(Recorded(cost), seed=resumed.seed))


def test_a_loop_has_a_journal_too(path):
    def run(cost, **keywords):
        toolbox = deaco.make_toolbox(problem_of("reals", cost))
        teams, _ = deaco.eaDEACO(toolbox.population(), toolbox, evaluations=200, seed=1, **keywords)
        return [team.solution for team in teams]

    killed(run, path, 150)
    assert run(after := Recorded(), checkpoint=path) == run(Recorded())
    assert len(after.seen) == 51


SCRIPT = """
import os, sys
import deaco_deap as deaco

def cost(x):
    with open("calls", "a") as file:
        file.write("x")
    if os.path.getsize("calls") == 77:
        os.kill(main, 9)
    return ((x - 0.3) ** 2).sum()

main = os.getpid()
problem = deaco.Function(deaco.Real(0, 1, size=3), cost)
print(deaco.solve(problem, evaluations=150, seed=1, jobs=2, checkpoint=sys.argv[1]).solution)
"""


@pytest.mark.slow
@pytest.mark.posix
def test_kill_9_with_workers(tmp_path):
    def run(name):
        command = [sys.executable, "-c", SCRIPT, name]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=200)

    assert run("broken").returncode == -9
    resumed = run("broken").stdout
    assert 151 < len((tmp_path / "calls").read_text()) <= 150 + 2 + 1
    assert resumed == run("whole").stdout != b""


def plain(cost, **keywords):
    return solve(problem_of("order", cost), **{"evaluations": 200, "seed": 1, **keywords})


@pytest.mark.parametrize("tail", [b"", b"\0\0\0", b"\0\0\n"])
@pytest.mark.parametrize("cut", [1, 2, 30])
def test_a_torn_last_line(path, cut, tail):
    killed(plain, path, 100)
    journal = journal_of(path)
    journal.write_bytes(journal.read_bytes()[:-cut] + tail)
    assert course(plain(after := Recorded(), checkpoint=path)) == course(plain(Recorded()))
    assert len(after.seen) == 102
    header, *rows = map(json.loads, journal.read_text().splitlines())
    assert (header["format"], header["version"]) == ("deaco-deap journal", 2)
    assert [row["call"] for row in rows] == list(range(1, 201))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b'"version": 2', b'"version": 3', "a newer release"),
        (b'"seed": 1', b'"seed": 2', "another problem or seed"),
        (b'"call": 7,', b'"call": 7', "line 8 is damaged"),
        (b'"call": 7,', b'"call": 8,', "line 8 is damaged: its checksum"),
        (b'"call": 100,', b'"call": 109,', "line 101 is damaged: its checksum"),
        (b'"crc"', b'"crd"', "line 2 is damaged: its checksum"),
    ],
)
def test_a_wrong_journal_is_refused_and_left_alone(path, old, new, cause):
    killed(plain, path, 100)
    journal = journal_of(path)
    journal.write_bytes(content := journal.read_bytes().replace(old, new))
    with pytest.raises(CheckpointError, match=cause):
        plain(Recorded(), checkpoint=path)
    assert journal.read_bytes() == content


@pytest.mark.parametrize("calls", [2, 100, None])
@pytest.mark.parametrize("budget", [200, 400])
def test_a_function_that_now_gives_other_costs(path, calls, budget):
    killed(plain, path, calls) if calls else plain(Recorded(), checkpoint=path)
    files = path.read_bytes(), journal_of(path).read_bytes()
    with pytest.raises(CheckpointError, match="must not change after a checkpoint"):
        plain(Recorded(lambda x: 2 * bumpy(x)), checkpoint=path, evaluations=budget)
    assert files == (path.read_bytes(), journal_of(path).read_bytes())


def test_a_change_that_keeps_the_optimum_at_zero(path):
    assert solve(Assignment([2] * 20, lambda x: sum(x)), target=0, checkpoint=path).cost == 0
    with pytest.raises(CheckpointError, match="must not change"):
        solve(Assignment([2] * 20, lambda x: 2 * sum(x)), target=0, checkpoint=path)


@every_kind
@pytest.mark.parametrize("budget", [101, 110, 400])
def test_under_another_budget_no_call_is_lost_or_repeated(path, kind, budget):
    def run(cost, **keywords):
        return solve(problem_of(kind, cost), **{"evaluations": 200, "seed": 1, **keywords})

    before = killed(run, path, 100)
    result = run(after := Recorded(), checkpoint=path, evaluations=budget)
    calls = before + after.seen
    assert len(calls) == len(result.history) == budget and len(set(calls)) >= budget - 2
    assert result.cost == min(bumpy(json.loads(call)) for call in calls)


def test_deleting_the_checkpoint_starts_afresh_and_keeps_the_old_journal(path):
    plain(Recorded(), checkpoint=path)
    old = journal_of(path).read_bytes()
    path.unlink()
    plain(cost := Recorded(), checkpoint=path, seed=2)
    assert len(cost.seen) == 200 and Path(f"{path}.journal.old").read_bytes() == old


def test_a_checkpoint_resumes_without_its_journal(path):
    plain(before := Recorded(), checkpoint=path)
    journal_of(path).unlink()
    with pytest.warns(UserWarning, match="journal is missing"):
        result = plain(after := Recorded(), checkpoint=path, evaluations=300)
    assert [row["call"] for row in result.history] == list(range(201, 301))
    assert not set(before.seen) & set(after.seen[1:])


def test_half_a_journal_beside_a_finished_checkpoint(path):
    plain(Recorded(), checkpoint=path)
    journal = journal_of(path)
    journal.write_bytes(b"".join(journal.read_bytes().splitlines(keepends=True)[:81]))
    with pytest.warns(UserWarning, match="journal is incomplete, so the history lacks 120 earlier"):
        assert len(plain(Recorded(), checkpoint=path).history) == 80


def test_a_second_run_on_a_new_checkpoint_is_refused(path):
    refusals = []

    def cost(x):
        if not refusals:
            with pytest.raises(CheckpointError, match="another run is using") as refusal:
                plain(Recorded(), checkpoint=path)
            refusals.append(refusal)
        return bumpy(x)

    assert course(plain(Recorded(cost), checkpoint=path)) == course(plain(Recorded()))
    assert len(plain(Recorded(), checkpoint=path).history) == 200


def loss(x):
    return sum(value**2 for value in x.values())


def renamed(x):
    return sum(value**2 for value in x.values())


def another(x):
    return sum(abs(value) for value in x.values())


TWO = {"a": deaco.Real(0, 1), "b": deaco.Integer(0, 9)}


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (deaco.Function(TWO | {"a": deaco.Real(0, 2)}, loss), "the variable 'a' has changed"),
        (deaco.Function(TWO | {"c": deaco.Real(0, 2)}, loss), "the variable 'c' is new"),
        (deaco.Function({"a": TWO["a"]}, loss), "the variable 'b' is gone"),
        (deaco.Function(dict(reversed(TWO.items())), loss), "the list of variables has changed"),
        (deaco.Function(TWO, loss, maximize=True), "maximize was False, and is now True"),
        (deaco.Function(TWO, loss, noisy=True), "noisy was False, and is now True"),
        (deaco.Function(TWO, another), "the function has changed"),
    ],
)
def test_a_checkpoint_says_what_differs(path, problem, cause):
    solve(deaco.Function(TWO, loss), evaluations=50, seed=1, checkpoint=path)
    with pytest.raises(CheckpointError, match=cause):
        solve(problem, evaluations=90, seed=1, checkpoint=path)


def test_a_renamed_function_still_matches(path):
    for budget, function in ((50, loss), (90, renamed), (120, renamed), (150, loss)):
        result = solve(deaco.Function(TWO, function), evaluations=budget, seed=1, checkpoint=path)
        assert [row["call"] for row in result.history] == list(range(1, budget + 1))
