"""What is upgraded as it enters a run, and what must not be."""

import dataclasses
import json
import pickle
import shutil
import zipfile

import numpy as np
import pytest
import second_release
import surface
from deap import tools

import deaco_deap as deaco
from deaco_deap.core.state import restored
from deaco_deap.migrations.teams import upgrade
from deaco_deap.search import search_of


def stored_team(kind):
    stored = pickle.loads((second_release.STORED / f"{kind}.pickle").read_bytes())
    return stored["default"]["population"][0]


def first_colourings():
    return pickle.loads((surface.STORED / "coloring-default.pickle").read_bytes())["population"]


@pytest.mark.parametrize("kind", second_release.KINDS)
def test_old_memory_becomes_the_search_s_own_state(kind):
    problem, team = second_release.KINDS[kind](), stored_team(kind)
    search = search_of(problem)
    upgrade(team, search)
    assert type(team.memory) is search.state
    again = pickle.loads(pickle.dumps(team.memory))
    np.testing.assert_equal(dataclasses.asdict(again), dataclasses.asdict(team.memory))


@pytest.mark.parametrize("kind", ["permutation", "assignment", "subset", "own"])
def test_annealing_goes_on_where_it_was(kind):
    problem, team = second_release.KINDS[kind](), stored_team(kind)
    upgrade(team, search_of(problem))
    state, sign = team.memory, -1 if kind == "subset" else 1
    assert sign * state.cost == problem.cost(state.current)
    assert sign * state.least == problem.cost(state.best) == team.fitness.values[0]
    assert deaco.evalDetour(team, problem).memory.turns == state.turns + 1 > 1


def test_a_fleet_keeps_its_turns_and_prices():
    team = stored_team("fleet")
    upgrade(team, search_of(second_release.mixed_fleet()))
    assert team.memory.turns == 2 and len(team.memory.prices) == 3 and min(team.memory.prices) > 0


def test_a_state_from_a_later_release_is_refused():
    team = stored_team("tsp")
    upgrade(team, search_of(second_release.KINDS["tsp"]()))
    with pytest.raises(deaco.InputError, match="version 9 of TourState, from a newer"):
        restored(type(team.memory), 9, vars(team.memory))


@pytest.mark.parametrize("kind", sorted(set(second_release.KINDS) - {"own"}))
def test_a_square_matrix_fits_no_problem_of_today(tmp_path, kind):
    problem, path = second_release.KINDS[kind](), tmp_path / "run"
    toolbox = deaco.make_toolbox(problem, teams=4)
    population, _ = deaco.eaDEACO(toolbox.population(), toolbox, 2, seed=1, checkpoint=path)
    rows, columns = population[0].shape
    assert rows != columns
    population[0].matrix = np.ones((rows, rows), np.float32)
    with pytest.raises(deaco.InputError, match="the pheromone has shape"):
        toolbox.evaluate(population[0])

    def make_square(state):
        state["population"][0]["matrix"] = {
            "values": [1.0] * rows**2,
            "dtype": "<f4",
            "shape": [rows, rows],
        }

    rewrite(path, make_square)
    with pytest.raises(deaco.CheckpointError, match="its matrices have the shape"):
        deaco.eaDEACO(toolbox.population(), toolbox, 3, checkpoint=path)


def test_a_restart_keeps_a_square_colouring_from_the_first_release():
    problem, population = deaco.load(surface.instance("coloring")), first_colourings()
    assert population[0].shape == (problem.size, problem.size)
    for team in population:
        team.stale = 10**6
    toolbox, best = deaco.make_toolbox(problem, teams=4), tools.HallOfFame(1)
    toolbox.register("restart", deaco.restartConverged, individual=toolbox.individual, patience=1)
    deaco.eaDEACO(population, toolbox, 5, halloffame=best, seed=1)
    assert {team.shape for team in population} == {toolbox.individual().shape}
    assert best[0].fitness.values <= min(team.fitness.values for team in first_colourings())


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(state := json.loads(members["state.json"]))
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"state.json": json.dumps(state)}).items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    ("key", "keyword", "value"),
    [("mutate's f", "f", 0.7), ("evaluate's scouts", "scouts", 9), ("deposit's rho", "rho", 0.5)],
)
def test_a_value_that_the_user_set_in_the_first_release_must_match(tmp_path, key, keyword, value):
    def resume(**parameters):
        toolbox = deaco.make_toolbox(problem, teams=4, **parameters)
        return deaco.eaDEACO(toolbox.population(), toolbox, 4, checkpoint=path)[1]

    problem = deaco.load(surface.instance("tsp"))
    path = shutil.copy(surface.STORED / "loop-default.checkpoint", tmp_path)
    rewrite(path, lambda state: state["settings"].update({key: value}))
    with pytest.raises(deaco.CheckpointError, match=f"{key} was {value}"):
        resume()
    assert len(resume(**{keyword: value})) == 4
