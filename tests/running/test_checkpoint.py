import errno
import json
import os
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from deap import tools
from helpers import KINDS, PRESETS, cities, untimed

import deaco_deap as deaco

FIXTURES = Path(__file__).parent.parent / "fixtures"


@pytest.fixture
def saved(tmp_path):
    deaco.solve(cities(), generations=3, seed=1, checkpoint=tmp_path / "run")
    return tmp_path / "run"


def state_of(path):
    with zipfile.ZipFile(path) as archive:
        assert archive.testzip() is None
        return json.loads(archive.read("state.json"))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.slow
def test_resuming_equals_one_go(tmp_path, kind, preset):
    def run(generations, **options):
        return deaco.solve(KINDS[kind](), preset, generations=generations, seed=3, **options)

    whole = run(100)
    run(40, checkpoint=tmp_path / "run")
    seen = []
    resumed = run(100, checkpoint=tmp_path / "run", callback=lambda p: seen.append(p.generation))
    assert seen == list(range(41, 101))
    assert (resumed.solution, resumed.tours) == (whole.solution, whole.tours)
    assert untimed(resumed.logbook) == untimed(whole.logbook)
    assert list(resumed.halloffame) == list(whole.halloffame)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_loop_resumes_with_its_statistics_and_hall_of_fame(tmp_path, preset):
    def run(ngen, **options):
        toolbox, best = deaco.make_toolbox(cities(), preset), tools.HallOfFame(3)
        stats = tools.MultiStatistics(cost=tools.Statistics(lambda team: team.fitness.values))
        stats.register("least", np.min)
        loop = deaco.eaAntSystem if preset == "ant-system" else deaco.eaDEACO
        teams, log = loop(toolbox.population(), toolbox, ngen, stats, best, seed=2, **options)
        return teams, untimed(log), log.chapters["cost"].select("least"), list(best)

    run(8, checkpoint=tmp_path / "run")
    assert run(20, checkpoint=tmp_path / "run") == run(20)


def test_without_a_seed_the_saved_one_goes_on(saved):
    assert deaco.solve(cities(), generations=5, checkpoint=saved).seed == 1


def test_a_run_with_a_time_limit_resumes_under_another(tmp_path):
    first = deaco.solve(cities(200), time_limit=0.05, checkpoint=tmp_path / "run")
    second = deaco.solve(cities(200), time_limit=0.3, checkpoint=tmp_path / "run")
    assert second.generations > first.generations
    assert second.cost <= first.cost


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"problem": cities(seed=1)}, "another problem"),
        ({"problem": cities(closed=False)}, "another problem"),
        ({"preset": "paper"}, "preset was default, and is now paper"),
        ({"f": 0.9}, "f was not set, and is now 0.9"),
        ({"seed": 2}, "seed was 1, and is now 2"),
    ],
)
def test_another_run_is_refused(saved, options, reason):
    before = saved.read_bytes()
    with pytest.raises(deaco.CheckpointError, match=reason):
        deaco.solve(**{"problem": cities(), "seed": 1, **options}, generations=5, checkpoint=saved)
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:],
        lambda data: data[:-4000] + bytes([data[-4000] ^ 1]) + data[-3999:],
        lambda data: b"",
        lambda data: b"my notes",
    ],
)
def test_a_damaged_file_is_refused_and_left_alone(saved, damage):
    saved.write_bytes(before := damage(saved.read_bytes()))
    with pytest.raises(deaco.CheckpointError, match="damaged"):
        deaco.solve(cities(), generations=5, seed=1, checkpoint=saved)
    assert saved.read_bytes() == before


def test_a_newer_version_is_refused(saved):
    state = state_of(saved) | {"version": 99}
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("state.json", json.dumps(state))
    with pytest.raises(deaco.CheckpointError, match="version 99"):
        deaco.solve(cities(), generations=5, seed=1, checkpoint=saved)


def test_a_full_disk_leaves_the_previous_checkpoint(saved, monkeypatch):
    def write_array(file, *arguments, **options):
        file.write(b"half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = saved.read_bytes()
    monkeypatch.setattr(np.lib.format, "write_array", write_array)
    with pytest.raises(deaco.CheckpointError, match="No space"):
        deaco.solve(cities(), generations=6, seed=1, checkpoint=saved)
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])


SAVING_ALWAYS = """
import sys, deaco_deap as deaco, helpers
from deaco_deap.running.checkpoint import Checkpoint
Checkpoint.due = lambda self: True
deaco.solve(helpers.cities(150), "paper", generations=10**6, seed=1, checkpoint=sys.argv[1])
"""


@pytest.mark.slow
def test_killing_a_run_that_is_saving_leaves_a_whole_checkpoint(tmp_path):
    path, generations = tmp_path / "run", 0
    for delay in (0.0, 0.013, 0.05):
        command = [sys.executable, "-c", SAVING_ALWAYS, path]
        with subprocess.Popen(command, cwd=FIXTURES.parent) as child:
            while not path.exists() or state_of(path)["logbook"]["length"] <= generations:
                assert child.poll() is None
                time.sleep(0.01)
            time.sleep(delay)
            child.kill()
        generations = state_of(path)["logbook"]["length"]
    options = {"generations": generations + 2, "seed": 1}
    resumed = deaco.solve(cities(150), "paper", checkpoint=path, **options)
    assert untimed(resumed.logbook) == untimed(deaco.solve(cities(150), "paper", **options).logbook)


STORED = ["coloring_default", "cvrp_default", "jobshop_default"]
STORED += ["tsp_ant-system", "tsp_default", "tsp_paper"]


@pytest.mark.parametrize("name", [f"v1_{name}.checkpoint" for name in STORED])
def test_released_checkpoints_open_whole(tmp_path, monkeypatch, name):
    """Never make these files again: they stand for what users have stored."""
    # Without its clique, the graph's run has to go on too.
    monkeypatch.setattr("deaco_deap.problems.coloring.search.ColoringSearch._clique", lambda *_: 0)
    _, kind, preset = name.removesuffix(".checkpoint").split("_")
    path = shutil.copy(FIXTURES / name, tmp_path)
    history = state_of(path)["logbook"]["columns"]["best_so_far"]["values"]
    problem = deaco.load(FIXTURES / f"{kind}.txt")
    teams = {} if preset == "ant-system" else {"teams": 4}
    result = deaco.solve(problem, preset, generations=5, checkpoint=path, **teams)
    assert result.logbook.select("best_so_far")[:3] == history
    assert (result.generations, result.cost <= history[-1]) == (5, True)
