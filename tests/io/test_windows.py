"""What Windows does with locked files and protected folders, by mocks."""

import errno
import os
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from helpers import FILES, cities

import deaco_deap as deaco
from deaco_deap import solver
from deaco_deap.core.checks import fits_in_memory
from deaco_deap.io.files import atomic


@pytest.fixture
def locked(monkeypatch):
    """The files, or whole folders, that cannot be written."""
    paths, replace, open_ = set(), os.replace, Path.open

    def check(path):
        if paths & {Path(path), Path(path).parent}:
            raise PermissionError(errno.EACCES, "Permission denied")

    def opening(path, mode="r", *arguments, **options):
        if mode not in ("r", "rb"):
            check(path)
        return open_(path, mode, *arguments, **options)

    monkeypatch.setattr(os, "replace", lambda old, new: check(new) or replace(old, new))
    monkeypatch.setattr(Path, "open", opening)
    return paths


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_protected_folder_is_refused_without_tempfile(tmp_path, locked, monkeypatch):
    monkeypatch.delattr(tempfile, "_get_candidate_names")  # its retries are what spins
    monkeypatch.delattr(tempfile, "TemporaryFile")
    locked.add(tmp_path)
    with pytest.raises(deaco.InputError, match="Permission denied"):
        atomic.check_writable(tmp_path / "route.csv")


@pytest.mark.parametrize(("flag", "name"), [("--output", "out.csv"), ("--plot", "out.png")])
@pytest.mark.parametrize("early", [True, False])
def test_a_locked_output(cli, write, tmp_path, locked, monkeypatch, flag, name, early):
    path, solve, searches = write(name, "mine"), solver.solve, []
    taken = write(name.replace("out", "out-1"), "mine too")

    def locking(*arguments, **options):
        locked.add(path)
        searches.append(1)
        return solve(*arguments, **options)

    monkeypatch.setattr(solver, "solve", locking)
    locked.update([path] * early)
    status, _, err = cli("solve", write("t.tsp", FILES["tour.tsp"]), flag, path)
    assert "locked" in err and (path.read_text(), taken.read_text()) == ("mine", "mine too")
    if early:
        assert (status, searches, len(names(tmp_path))) == (2, [], 3)
    else:
        spare = path.with_stem("out-2")
        assert (status, len(names(tmp_path))) == (0, 4)
        assert str(spare) in err and spare.stat().st_size > 10


@pytest.mark.filterwarnings("error")
def test_a_brief_lock_is_waited_out(write, locked, monkeypatch):
    locked.add(path := write("table.csv", "old"))
    monkeypatch.setattr(atomic.time, "sleep", lambda seconds: locked.clear())
    atomic.write_text(path, "new")
    assert (path.read_text(), names(path.parent)) == ("new", ["table.csv"])


@pytest.mark.parametrize("freed", [False, True])
def test_a_locked_checkpoint_does_not_end_the_run(tmp_path, locked, monkeypatch, freed):
    def run(generations, **options):
        return deaco.solve(cities(), "paper", generations=generations, seed=1, **options)

    def free(progress):
        if freed and progress.generation == 5:
            locked.clear()

    path, seen = tmp_path / "run.ck", []
    run(2, checkpoint=path)
    locked.add(path)
    monkeypatch.setattr("deaco_deap.running.checkpoint.Checkpoint.due", lambda self: True)
    with pytest.warns(match="run-1.ck") as caught:
        assert run(8, checkpoint=path, callback=free).generations == 8
    assert len(caught) == 1 + freed
    assert names(tmp_path) == (["run.ck"] if freed else ["run-1.ck", "run.ck"])
    latest = tmp_path / names(tmp_path)[0]
    resumed = run(10, checkpoint=latest, callback=lambda p: seen.append(p.generation))
    assert seen == [9, 10] and resumed.solution == run(10).solution


def test_memory_is_measured_without_the_resource_module(monkeypatch):
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=5e8))
    with pytest.raises(deaco.InputError, match="of 0.5 GB"):
        fits_in_memory("a matrix", 1e9)
