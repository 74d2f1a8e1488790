"""DEAP's penalties, selections and migration in the loops."""

import copy
import multiprocessing
import pickle
import random
import re
import warnings

import numpy as np
import pytest
from conftest import ROOT
from deap import tools
from helpers import PRESETS, cities, fleet

import deaco_deap as deaco

PROBLEM = cities()


def run(toolbox, ngen=6, population=None, hall=None, seed=1):
    loop = deaco.eaDEACO if hasattr(toolbox, "mutate") else deaco.eaAntSystem
    return loop(population or toolbox.population(), toolbox, ngen, halloffame=hall, seed=seed)[0]


def earned(teams):
    return all(t.solution is None or PROBLEM.cost(t.solution) == t.fitness.values[0] for t in teams)


def is_new(team):
    return team.solution is None


class Penalised:
    """A penalised evaluation that a process pool can pickle."""

    def __init__(self, evaluate, closest):
        self.evaluate, self.closest = evaluate, closest

    def __call__(self, team):
        closest = tools.ClosestValidPenalty(is_new, copy.deepcopy, 1.0, lambda a, b: -5000.0)
        return (closest if self.closest else tools.DeltaPenalty(is_new, 1.0))(self.evaluate)(team)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("closest", [False, True])
@pytest.mark.parametrize("pooled", [False, True])
def test_a_penalised_survivor_is_refused(preset, closest, pooled):
    toolbox, hall = deaco.make_toolbox(PROBLEM, preset), tools.HallOfFame(3)
    toolbox.register("evaluate", Penalised(toolbox.evaluate, closest))
    population = run(toolbox, 1, hall=hall)
    with multiprocessing.Pool(1) as pool:
        toolbox.register("map", pool.map if pooled else map)
        with pytest.warns(match="no Walk"), pytest.raises(deaco.InputError, match="Problem.cost"):
            run(toolbox, 3, population, hall)
    assert earned([*population, *hall]) and hall[0].solution is not None


def test_a_penalty_can_reject_trials():
    toolbox, hall = deaco.make_toolbox(PROBLEM, teams=5), tools.HallOfFame(3)
    toolbox.decorate("evaluate", tools.DeltaPenalty(lambda t: is_new(t) or t.team % 2, 1e9))
    with pytest.warns(match="do not constrain") as caught:
        population = run(toolbox, hall=hall)
    assert len(caught) == 1 and earned([*population, *hall]) and not any(map(is_new, population))


def test_a_repair_that_is_no_team_is_refused():
    toolbox = deaco.make_toolbox(PROBLEM, "paper")
    toolbox.decorate("evaluate", tools.ClosestValidPenalty(is_new, np.array, 1.0))
    with pytest.raises(deaco.InputError, match="must pass a team"):
        run(toolbox)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("preset", PRESETS)
def test_a_plain_tuple_of_the_walk_changes_nothing(preset):
    toolbox = deaco.make_toolbox(PROBLEM, preset)
    expected = run(toolbox)
    toolbox.decorate("evaluate", lambda f: lambda team, **bound: tuple(f(team, **bound)))
    assert run(toolbox) == expected


@pytest.mark.parametrize("penalty", [False, True])
def test_an_evaluation_without_ants_keeps_the_solutions_that_it_sets(penalty):
    def evaluate(team):
        team.solution = team.rng().permutation(PROBLEM.size)
        return (PROBLEM.cost(team.solution),)

    toolbox, hall = deaco.make_toolbox(PROBLEM, "paper"), tools.HallOfFame(9)
    toolbox.register("evaluate", evaluate)
    toolbox.register("deposit", lambda team: (team,))
    if penalty:
        toolbox.decorate("evaluate", tools.DeltaPenalty(lambda t: is_new(t) or t.team, 1.0))
    with warnings.catch_warnings(record=True, action="always") as caught:
        population = run(toolbox, hall=hall)
    assert earned([*population, *hall])
    assert len(caught) == is_new(hall[0]) == penalty


POINTS = tools.uniform_reference_points(1, 4)
ARGUMENTS = {
    "selTournament": {"tournsize": 2},
    "selDoubleTournament": {"fitness_size": 2, "parsimony_size": 1.4, "fitness_first": True},
    "selEpsilonLexicase": {"epsilon": 0.0},
    "selNSGA3": {"ref_points": POINTS},
}
SHARES = {  # how often the better of two teams survives
    "Keeps the better team": (1, 1),
    "Favours the better team": (0.6, 0.9),
    "Ignores the cost": (0.4, 0.6),
    "Favours the worse team, with a warning": (0, 0.4),
}


@pytest.mark.parametrize("name", [name for name in dir(tools) if re.match("sel[A-Z]", name)])
def test_each_selection_does_what_the_manual_says(name):
    table = (ROOT / "docs/reference/toolbox.rst").read_text("utf-8").partition(":header: Effect")[2]
    (effect,) = [row.split("|")[0].strip() for row in table.splitlines() if f"``{name}``" in row]
    toolbox, select = deaco.make_toolbox(PROBLEM, "paper"), getattr(tools, name)
    select = select(POINTS) if isinstance(select, type) else select
    toolbox.register("select", select, **ARGUMENTS.get(name, {}))
    random.seed(0)
    if effect.startswith("Cannot work"):
        with pytest.warns(match=name), pytest.raises(deaco.InputError, match=name):
            run(toolbox)
        return
    with warnings.catch_warnings(record=True, action="always") as caught:
        good, bad, *_ = population = run(toolbox)
    assert earned(population)
    assert any(name in str(one.message) for one in caught) == ("warning" in effect)
    good.fitness.values, bad.fitness.values = (1.0,), (3.0,)
    wins = [toolbox.select(pair, 1)[0] is good for pair in [[good, bad], [bad, good]] * 200]
    assert SHARES[effect][0] <= np.mean(wins) <= SHARES[effect][1]


def trails(team):
    """The pheromone by edge, whatever the columns."""
    ends = team.census.edges.tolist()
    return {(a, b): team[a, k] for a, row in enumerate(ends) for k, b in enumerate(row) if a != b}


def islands(make):
    toolbox = deaco.make_toolbox(make(60), teams=5)
    toolbox.unregister("restart")
    return toolbox, run(toolbox, 3, seed=1), run(toolbox, 3, seed=2)


def expected_trails(migrant, resident):
    known = trails(migrant)
    return {edge: known.get(edge, np.float32(1e-3)) for edge in trails(resident)}


@pytest.mark.parametrize("make", [cities, fleet])
@pytest.mark.parametrize("position", [0, 2, 4])
@pytest.mark.parametrize("pickled", [False, True])
def test_a_migrant_is_translated_before_mutation(make, position, pickled):
    toolbox, home, away = islands(make)
    migrant, edges, seen = away[1], home[0].census.edges, []
    assert not np.array_equal(migrant.census.edges, edges)
    expected, original = expected_trails(migrant, home[0]), copy.deepcopy(migrant)
    tools.migRing([home, away], 1, lambda teams, k: [teams[1]], lambda teams, k: [teams[position]])
    if pickled:
        home = [pickle.loads(pickle.dumps(team)) for team in home]

    def spy(mutate):
        def spying(team, donors):
            assert all(np.array_equal(one.census.edges, edges) for one in [team, *donors])
            seen.append(copy.deepcopy(team))
            return mutate(team, donors)

        return spying

    toolbox.register("mutate", spy(toolbox.mutate))
    run(toolbox, 1, home)
    assert trails(seen[position]) == expected
    assert seen[position].fitness == original.fitness
    assert migrant == original and trails(migrant) == trails(original)  # still on its old island


def test_operators_translate_in_a_loop_of_your_own():
    _, home, away = islands(cities)
    expected, edges = expected_trails(away[0], home[1]), trails(home[1]).keys()
    (mutant,) = deaco.mutDifferential(copy.deepcopy(home[1]), [away[0]] * 3, f=0)
    assert trails(mutant) == expected
    home[0] = away[0]
    deaco.surveyEdges(home)
    kept = edges & trails(home[0]).keys()
    assert len(kept) > 100 and all(trails(home[0])[edge] == expected[edge] for edge in kept)


def test_pickled_teams_go_on_as_the_originals_do():
    toolbox, home, _ = islands(cities)
    restored = [pickle.loads(pickle.dumps(team)) for team in home]
    assert run(toolbox, 4, restored) == run(toolbox, 4, home)
