"""The book's presets, local search and hybrids, on every problem."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from deap import tools
from helpers import BOOK, ENTRIES, KINDS, Assignment, brute_force, cities, matrix, untimed

import deaco_deap as deaco

WEIGHTS = np.random.default_rng(0).integers(-9, 30, 12)
PROBLEMS = KINDS | {
    "order": lambda: deaco.Permutation(12, lambda order: WEIGHTS[order].cumsum().sum()),
    "choices": lambda: deaco.Assignment([3] * 12, lambda x: WEIGHTS @ x, maximize=True),
    "subset": lambda: deaco.Subset(12, 5, lambda items: WEIGHTS[items].sum()),
}
RULES = [deaco.depElitist, deaco.depRank, deaco.depMaxMin, deaco.depColonySystem]
every_preset = pytest.mark.parametrize("preset", BOOK)


@pytest.mark.parametrize(
    ("preset", "local_search", "expected"),
    [
        ("elitist", False, {"ants": 30, "alpha": 1, "beta": 5, "rho": 0.5}),
        ("rank", False, {"ants": 30, "alpha": 1, "beta": 5, "rho": 0.9, "ranks": 6}),
        ("mmas", False, {"ants": 30, "alpha": 1, "beta": 5, "rho": 0.98}),
        ("acs", False, {"ants": 10, "alpha": 1, "beta": 2, "rho": 0.9, "q0": 0.9, "xi": 0.1}),
        ("mmas", True, {"ants": 25, "alpha": 1, "beta": 2, "rho": 0.8}),
        ("acs", True, {"ants": 10, "alpha": 1, "beta": 2, "rho": 0.9, "q0": 0.98, "xi": 0.1}),
    ],
)
def test_the_books_settings(preset, local_search, expected):
    result = deaco.solve(cities(30), preset, generations=1, local_search=local_search)
    assert result.parameters.items() >= expected.items() and result.tours == expected["ants"]


@every_preset
@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_run_is_valid_and_resumes_exactly(preset, kind, tmp_path):
    problem, settings = PROBLEMS[kind](), {"seed": 1, "ants": 8, "teams": 2}
    whole = deaco.solve(problem, preset, generations=9, **settings)
    assert whole.cost == problem.cost(whole.solution)
    for generations in (4, 9):
        resumed = deaco.solve(
            problem, preset, generations=generations, checkpoint=tmp_path / "run", **settings
        )
    assert untimed(resumed.logbook) == untimed(whole.logbook)
    assert pickle.loads(pickle.dumps(resumed)).halloffame[0] == whole.halloffame[0]


@every_preset
@pytest.mark.parametrize("route", [{}, {"closed": False}, {"start": 2, "end": 5}])
@pytest.mark.parametrize("local_search", [False, True])
def test_small_routes_are_optimal(preset, route, local_search):
    costs = matrix(8, symmetric=False)
    problem = deaco.TSP.from_matrix(costs, **route)
    best = brute_force(costs, **{"closed": not route} | route)
    colonies = {"teams": 80, "generations": 20, "beta": 0, "local_search": local_search}
    assert deaco.solve(problem, preset, seed=1, workers=1, **colonies).cost == best


@every_preset
@pytest.mark.slow
def test_a_cost_function_is_learnt_within_its_cap(preset):
    calls, weights = [], np.random.default_rng(1).integers(1, 9, 20)
    problem = deaco.Assignment([2] * 20, lambda x: calls.append(0) or weights @ x, maximize=True)
    assert deaco.solve(problem, preset, evaluations=3001, seed=1).cost == weights.sum()
    assert len(calls) <= 3001


@every_preset
def test_the_scale_of_the_costs_changes_nothing(preset):
    a, b = (
        deaco.solve(deaco.TSP.from_matrix(matrix(20) * scale), preset, generations=30, seed=1)
        for scale in (1, 2**40)
    )
    assert [2**40 * cost for cost in a.logbook.select("ant_best")] == b.logbook.select("ant_best")


@pytest.mark.parametrize("preset", ["paper", "hybrid", "ant-system", *BOOK])
@pytest.mark.parametrize("kind", ENTRIES)
def test_local_search_improves_the_ants(preset, kind):
    problem = ENTRIES[kind].example()
    plain, improved = (
        deaco.solve(problem, preset, generations=1, seed=1, ants=20, beta=0, local_search=on)
        for on in (False, True)
    )
    assert improved.cost == problem.cost(improved.solution) <= plain.cost
    assert improved.logbook[0]["ant_mean"] < plain.logbook[0]["ant_mean"]


@pytest.mark.parametrize("kind", ENTRIES)
def test_the_improved_solution_is_the_one_that_deposits(kind):
    problem = ENTRIES[kind].example()
    toolbox = deaco.make_toolbox(problem, "ant-system", ants=1, local_search=True)
    ((team,), _) = deaco.eaAntSystem(toolbox.population(), toolbox, 1, seed=1)
    marked = np.zeros(problem.shape, bool)
    marked[problem.marks(team.solution)] = True
    assert ((team.matrix > 0.3) == (marked | marked.T if problem.symmetric else marked)).all()


def test_local_search_is_the_users_improve_and_is_refused_without_one():
    class Sorting(Assignment):
        def improve(self, solution, rng):
            return sorted(solution)

    ordering = deaco.Permutation(12, lambda order: order[0], improve=sorted)
    for problem in (Sorting(), ordering):
        found = deaco.solve(problem, "mmas", generations=2, local_search=True).solution
        assert found == sorted(found)
    for problem in (Assignment(), PROBLEMS["order"]()):
        with pytest.raises(deaco.InputError, match="improve"):
            deaco.solve(problem, "paper", local_search=True)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("kind", PROBLEMS)
def test_any_deposit_rule_runs_in_deaco(rule, kind):
    problem, best = PROBLEMS[kind](), tools.HallOfFame(1)
    toolbox = deaco.make_toolbox(problem, "paper", adapt="shade")
    toolbox.register("deposit", rule)
    teams, _ = deaco.eaDEACO(toolbox.population(), toolbox, 4, halloffame=best, seed=1)
    assert best[0].fitness.values[0] == pytest.approx(problem.cost(best[0].solution))
    assert all(np.ptp(team.matrix) > 0 and np.isfinite(team.matrix).all() for team in teams)


@pytest.mark.slow
def test_the_local_update_comes_back_from_a_process_pool():
    toolbox = deaco.make_toolbox(cities(), "acs", teams=2)
    here = deaco.eaAntSystem(toolbox.population(), toolbox, 6, seed=1)[0]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        toolbox.register("map", pool.map)
        assert deaco.eaAntSystem(toolbox.population(), toolbox, 6, seed=1)[0] == here


def test_a_given_tau0_is_not_scaled_away():
    runs = (deaco.solve(cities(), "rank", generations=9, seed=1, tau0=t) for t in (1e-6, 1.0))
    weak, strong = (run.logbook[-1]["ant_mean"] for run in runs)
    assert weak < strong


@pytest.mark.parametrize(
    ("preset", "keywords", "message"),
    [
        ("mmas", {"adapt": "jde"}, "has no adapt"),
        ("paper", {"adapt": "jade"}, "one of jde, shade"),
        ("paper", {"local_search": "no"}, "True or False"),
        ("default", {"local_search": False}, "cannot do without"),
        ("acs", {"q0": 1.5}, "q0 must"),
        ("acs", {"xi": -1}, "xi must"),
        ("rank", {"ranks": 1}, "at least 2"),
        ("elitist", {"q0": 0.5}, "has no q0"),
    ],
)
def test_bad_parameters_are_named(preset, keywords, message):
    with pytest.raises(deaco.InputError, match=message):
        deaco.solve(cities(), preset, **keywords)


def test_the_command_has_every_preset_and_parameter():
    from deaco_deap.cli.solving import solve
    from deaco_deap.presets.parameters import PRESETS

    options = {option.name: option for option in solve.params}
    assert list(options["preset"].type.choices) == list(PRESETS)
    assert options.keys() >= {name for values in PRESETS.values() for name in values}
