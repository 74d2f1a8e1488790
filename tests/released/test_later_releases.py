"""What users stored with 0.2.0 opens whole, for every kind of problem."""

import json
import pickle
import shutil

import pytest
from second_release import KINDS, OUTPUTS, SETTINGS, STORED, flags, instance, loop, study
from test_released_files import holds
from write_fixtures import plain

import deaco_deap as deaco

every_kind = pytest.mark.parametrize("kind", KINDS)
every_preset = pytest.mark.parametrize("preset", SETTINGS)


def unpickle(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def no_worse(problem, new, old):
    return new >= old if getattr(problem, "maximize", False) else new <= old


@every_kind
@every_preset
def test_pickled_runs_are_whole(kind, preset):
    stored, problem = unpickle(kind)[preset], KINDS[kind]()
    expected, result = stored["expected"], stored["result"]
    for name in ("population", "halloffame"):
        assert list(map(plain, stored[name])) == expected[name]
        assert all(team.fitness.values == (problem.cost(team.solution),) for team in stored[name])
    assert list(stored["logbook"]) == expected["logbook"]
    assert (result.cost, result.solution, result.labels, list(result.logbook)) == expected["result"]
    assert result.cost == problem.cost(result.solution)


@every_kind
@every_preset
@pytest.mark.parametrize("pickled_toolbox", [False, True])
def test_a_pickled_population_goes_on_evolving(kind, preset, pickled_toolbox):
    stored, problem = unpickle(kind)[preset], KINDS[kind]()
    fresh = deaco.make_toolbox(problem, preset, **SETTINGS[preset])
    toolbox = stored["toolbox"] if pickled_toolbox else fresh
    best = stored["halloffame"]
    (before,) = best[0].fitness.values
    population, logbook = loop(toolbox)(stored["population"], toolbox, 2, None, best, seed=2)
    assert len(logbook) == 2 and no_worse(problem, best[0].fitness.values[0], before)
    assert all(t.fitness.values == (problem.cost(t.solution),) for t in [*population, *best])


@every_kind
def test_a_pickled_problem_solves_like_a_new_one(kind):
    old, new = unpickle(kind)["problem"], KINDS[kind]()
    assert (type(old), old.shape, old.fingerprint()) == (type(new), new.shape, new.fingerprint())
    a, b = (deaco.solve(problem, generations=2, seed=1, teams=4) for problem in (old, new))
    assert (a.cost, a.solution, a.labels) == (b.cost, b.solution, b.labels)


@every_kind
@every_preset
def test_a_checkpoint_resumes(tmp_path, kind, preset):
    def resume(generations):
        return deaco.solve(problem, preset, generations=generations, checkpoint=path, **settings)

    problem, settings = KINDS[kind](), SETTINGS[preset]
    path = shutil.copy(STORED / f"{kind}-{preset}.checkpoint", tmp_path)
    cost, solution, _, logbook = unpickle(kind)[preset]["expected"]["result"]
    same = resume(2)
    assert (same.cost, same.solution, list(same.logbook)) == (cost, solution, logbook)
    later = resume(3)
    assert later.logbook[: len(logbook)] == logbook and no_worse(problem, later.cost, cost)


@pytest.mark.parametrize(
    ("name", "suffix"), [(name, s) for name, suffixes in OUTPUTS.items() for s in suffixes.split()]
)
def test_output_files_are_read_back(cli, name, suffix):
    cost = json.loads((STORED / f"{name}.output.json").read_bytes())["cost"]
    output = STORED / f"{name}.output.{suffix}"
    status, out, _ = cli("check", instance(name), output, *flags(name), "--json")
    assert (status, json.loads(out)["cost"]) == (0, pytest.approx(cost))


def test_a_study_is_reused_and_not_run_again(tmp_path):
    def records(folder):
        return {path.name: path.read_bytes() for path in (folder / "runs").iterdir()}

    folder = shutil.copytree(STORED / "study", tmp_path / "study")
    again = study(folder)
    assert records(folder) == records(STORED / "study")
    old = json.loads((STORED / "study" / "comparison.json").read_bytes())
    assert holds(json.loads(again.to_json()), old)
    assert holds(json.loads(unpickle("comparison").to_json()), old)
