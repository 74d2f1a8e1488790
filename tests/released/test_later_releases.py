"""What users stored with 0.2.0 and later opens whole, for every kind of problem."""

import json
import pickle
import shutil

import fourth_release as fourth
import pytest
import second_release as second
import third_release as third
from test_released_files import holds
from write_fixtures import plain
from writing import loop

import deaco_deap as deaco
from deaco_deap.search import search_of

RELEASES = {"0.2.0": second, "0.3.0": third, "0.4.0": fourth}
KINDS = [(version, kind) for version, release in RELEASES.items() for kind in release.KINDS]
RUNS = [(version, kind, preset) for version, kind in KINDS for preset in RELEASES[version].SETTINGS]
OUTPUTS = [
    (version, name, suffix)
    for version, release in RELEASES.items()
    for name, suffixes in release.OUTPUTS.items()
    for suffix in suffixes.split()
]
every_kind = pytest.mark.parametrize(("release", "kind"), KINDS, indirect=["release"])
every_run = pytest.mark.parametrize(("release", "kind", "preset"), RUNS, indirect=["release"])


@pytest.fixture
def release(request):
    return RELEASES[request.param]


def unpickle(release, name):
    return pickle.loads((release.STORED / f"{name}.pickle").read_bytes())


def copy_checkpoint(release, name, folder):
    for path in release.STORED.glob(f"{name}.checkpoint*"):  # with its journal
        shutil.copy(path, folder)
    return folder / f"{name}.checkpoint"


def has_its_cost(problem, team):
    cost = problem.cost(team.solution)
    if isinstance(cost, tuple):
        return team.fitness.values == cost
    return team.fitness.values == (cost + search_of(problem).surcharge(team.solution),)


def signs(kind, problem):
    if kind == "front":
        return -1, 1
    return (1 if getattr(problem, "maximize", False) else -1,)


@every_run
def test_pickled_runs_are_whole(release, kind, preset):
    stored, problem = unpickle(release, kind)[preset], release.KINDS[kind]()
    expected, result = stored["expected"], stored["result"]
    for name in ("population", "halloffame"):
        assert list(map(plain, stored[name])) == expected[name]
        assert all(has_its_cost(problem, team) for team in stored[name])
    assert list(stored["logbook"]) == expected["logbook"]
    assert release.told(result) == expected["result"]
    assert result.cost == problem.cost(result.solution)


@every_run
@pytest.mark.parametrize("pickled_toolbox", [False, True])
def test_a_pickled_population_goes_on_evolving(release, kind, preset, pickled_toolbox):
    stored, problem = unpickle(release, kind)[preset], release.KINDS[kind]()
    fresh = deaco.make_toolbox(problem, preset, **release.SETTINGS[preset])
    toolbox = stored["toolbox"] if pickled_toolbox else fresh
    best = stored["halloffame"]
    before = best[0].fitness.wvalues
    population, logbook = loop(toolbox)(stored["population"], toolbox, 2, None, best, seed=2)
    assert best[0].fitness.weights == signs(kind, problem)
    assert len(logbook) == 2 and best[0].fitness.wvalues >= before
    assert all(has_its_cost(problem, team) for team in [*population, *best])


@every_kind
def test_a_pickled_problem_solves_like_a_new_one(release, kind):
    old, new = unpickle(release, kind)["problem"], release.KINDS[kind]()
    assert (type(old), old.shape, old.fingerprint()) == (type(new), new.shape, new.fingerprint())
    a, b = (deaco.solve(problem, generations=2, seed=1, teams=4) for problem in (old, new))
    assert (a.cost, a.solution, a.labels) == (b.cost, b.solution, b.labels)


@every_run
def test_a_checkpoint_resumes(tmp_path, release, kind, preset):
    def resume(generations):
        return deaco.solve(problem, preset, generations=generations, checkpoint=path, **settings)

    def bests(result):
        """For each objective, the best cost times its weight."""
        weights = signs(kind, problem)
        costs = [member.costs for member in result.front or ()] or [(result.cost,)]
        return [max(weight * each[i] for each in costs) for i, weight in enumerate(weights)]

    problem, settings = release.KINDS[kind](), release.SETTINGS[preset]
    path = copy_checkpoint(release, f"{kind}-{preset}", tmp_path)
    cost, solution, _, logbook, *_ = unpickle(release, kind)[preset]["expected"]["result"]
    same = resume(2)
    assert (same.cost, same.solution, list(same.logbook)) == (cost, solution, logbook)
    later = resume(3)
    assert later.logbook[: len(logbook)] == logbook
    assert all(new >= old for new, old in zip(bests(later), bests(same), strict=True))


@pytest.mark.parametrize("kind", ["mixed", "batched", "front"])
def test_a_journal_gives_back_every_call(tmp_path, kind):
    path = copy_checkpoint(third, f"{kind}-default", tmp_path)
    *_, history, front = unpickle(third, kind)["default"]["expected"]["result"]
    result = deaco.solve(third.KINDS[kind](), generations=2, teams=4, checkpoint=path)
    *_, calls, members = third.told(result)
    assert history and calls[: len(history)] == history and members == front


def test_a_noisy_run_keeps_its_estimate(tmp_path):
    stored = unpickle(third, "noisy")
    copy_checkpoint(third, "noisy", tmp_path)
    resumed = third.noisy_run(tmp_path)
    cost, *rest = stored["expected"]
    assert third.told(stored["result"]) == (cost, *rest)
    # The mean is worked out again, and Python 3.12 rounds a sum differently from 3.11.
    assert third.told(resumed) == (pytest.approx(cost, rel=1e-14), *rest)
    assert stored["result"].standard_error == pytest.approx(resumed.standard_error)


def test_an_optimizer_goes_on_with_what_was_due(tmp_path):
    stored = unpickle(third, "asked")
    copy_checkpoint(third, "asked", tmp_path)
    optimizer = third.optimizer(tmp_path)
    assert optimizer.result().cost == stored["cost"]
    solutions = optimizer.ask(3)
    assert repr(solutions) == repr(stored["due"])
    while solutions:
        optimizer.tell(solutions, list(map(third.price, solutions)))
        solutions = optimizer.ask(4)
    assert len(optimizer.result().history) == 40


@pytest.mark.filterwarnings("ignore:.*calls failed")
@pytest.mark.parametrize("name", fourth.BUDGETED)
def test_a_run_with_a_budget_opens_and_goes_on_with_every_call(tmp_path, name):
    stored, (problem, calls, _) = unpickle(fourth, name), fourth.BUDGETED[name]
    old = stored["result"]
    assert fourth.told_of_calls(old) == stored["expected"]
    copy_checkpoint(fourth, name, tmp_path)
    new = fourth.budgeted_run(name, tmp_path)
    assert repr(new.history[: len(old.history)]) == repr(old.history[:])
    assert old.calls < new.calls <= calls + 1
    assert new.front or new.cost <= old.cost
    again = deaco.solve(problem, history=old.history, evaluations=10, seed=2)
    assert len(again.history) > len(old.history)

    toolbox = deaco.make_toolbox(problem)
    teams, _ = deaco.eaDEACO(stored["population"], toolbox, evaluations=calls, seed=2)
    assert has_its_cost(problem, max(teams, key=lambda team: team.fitness))


def test_a_sheet_keeps_what_was_told_and_what_is_pending(tmp_path):
    stored = unpickle(fourth, "sheet")
    copy_checkpoint(fourth, "sheet", tmp_path)
    lab = fourth.optimizer(tmp_path)
    assert repr(list(lab.pending)) == repr(stored["pending"])
    assert repr(list(lab.result().history)) == stored["history"]
    lab.tell([row | {"cost": fourth.waste(row)} for row in stored["pending"]])
    while solutions := lab.ask(4):
        lab.tell(solutions, list(map(fourth.waste, solutions)))
    assert len(lab.result().history) == 30


@pytest.mark.parametrize(("release", "name", "suffix"), OUTPUTS, indirect=["release"])
def test_output_files_are_read_back(cli, release, name, suffix):
    cost = json.loads((release.STORED / f"{name}.output.json").read_bytes())["cost"]
    output = release.STORED / f"{name}.output.{suffix}"
    status, out, _ = cli("check", release.instance(name), output, *release.flags(name), "--json")
    assert (status, json.loads(out)["cost"]) == (0, pytest.approx(cost))


@pytest.mark.parametrize("release", RELEASES, indirect=True)
def test_a_study_is_reused_and_not_run_again(tmp_path, release):
    def records(folder):
        return {path.name: path.read_bytes() for path in (folder / "runs").iterdir()}

    folder = shutil.copytree(release.STORED / "study", tmp_path / "study")
    again = release.study(folder)
    assert records(folder) == records(release.STORED / "study")
    old = json.loads((release.STORED / "study" / "comparison.json").read_bytes())
    assert holds(json.loads(again.to_json()), old)
    assert holds(json.loads(unpickle(release, "comparison").to_json()), old)
