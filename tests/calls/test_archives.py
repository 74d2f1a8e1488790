"""Teams of several ants on reals, which have a column for each ant."""

import pickle

import numpy as np
import pytest
from call_cases import Recorded, course, sphere
from deap import tools

import deaco_deap as deaco
from deaco_deap import Function, InputError, Outcome, Real, solve

REALS = Real(-1, 1, size=4)
WIDE = {"teams": 4, "ants": 24}


def rows(x):
    return ((x - 0.3) ** 2).sum(axis=-1)


COSTS = {
    "plain": rows,
    "flat": lambda x: rows(x).round(1),
    "forbidden": lambda x: np.where(x[..., 0] > 0.5, np.inf, rows(x)),
    "constrained": lambda x: Outcome(rows(x), [0.6 - x[..., 0], x[..., 1] + 0.7]),
}


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("cost", COSTS)
def test_every_way_to_call_gives_one_run(cost, maximize, tmp_path):
    def run(vectorized, **keywords):
        problem = Function(REALS, COSTS[cost], vectorized=vectorized, maximize=maximize)
        return course(solve(problem, evaluations=1003, seed=1, **WIDE, **keywords))

    in_bulk = run(True)
    assert in_bulk[3] == 1003
    assert in_bulk == run(False) == run(True, map=map) == run(True, checkpoint=tmp_path / "run")


def test_an_ample_budget_gets_large_batches_and_the_optimum():
    sizes = []
    variables = {"x": Real(-5, 5, size=8), "rate": Real(1e-4, 10, log=True), "fixed": Real(2, 2)}

    def cost(batch):
        sizes.append(len(batch["x"]))
        return rows(batch["x"]) + np.log(batch["rate"] / 0.01) ** 2 + batch["fixed"]

    result = solve(Function(variables, cost, vectorized=True), evaluations=28_000, seed=1)
    assert (result.parameters["teams"], result.parameters["ants"], max(sizes)) == (4, 100, 100)
    assert sizes[-2] == 24  # the ants dwindle
    assert result.solution["x"] == pytest.approx([0.3] * 8, abs=1e-5)
    assert result.solution["rate"] == pytest.approx(0.01, rel=1e-5)
    assert sum(sizes) == len(result.history) == 28_000


def test_an_ample_budget_gives_one_run_with_batches_and_without():
    problems = (Function(REALS, rows, vectorized=vectorized) for vectorized in (False, True))
    plain, batched = (solve(one, evaluations=30_000, generations=30, seed=1) for one in problems)
    assert plain.parameters["ants"] > 4 * plain.parameters["teams"]
    assert course(plain) == course(batched)


def test_whole_numbers_have_several_ants_only_on_request():
    problem = Function(deaco.Integer(-50, 50, size=6), rows)
    used = solve(problem, evaluations=50_000, generations=1).parameters
    assert used["ants"] == used["teams"]
    assert solve(problem, evaluations=3000, seed=1, **WIDE).solution == [0] * 6


@pytest.mark.parametrize(
    "keywords", [{"evaluations": 5000}, {"teams": 20}, {"map": map, "jobs": 2}]
)
def test_where_calls_are_scarce_a_team_has_one_ant(keywords):
    problem = Function(REALS, rows, vectorized=True)
    used = solve(problem, **{"evaluations": 50_000, **keywords}, generations=1).parameters
    assert used["ants"] == used["teams"]


@pytest.mark.slow
def test_the_optimum_on_the_border_of_constraints():
    problem = Function(REALS, COSTS["constrained"], vectorized=True)
    assert solve(problem, evaluations=10_000, seed=1).cost == pytest.approx(0.09 + 1, abs=1e-6)


def test_no_solution_is_costed_twice_when_teams_have_converged():
    cost = Recorded(sphere)
    problem = Function(Real(0, 1), lambda x: [cost(one) for one in x], vectorized=True)
    assert solve(problem, evaluations=4000, seed=1, **WIDE).cost < 1e-25
    assert (len(cost.seen), cost.repeats()) == (4000, 1)


@pytest.mark.parametrize("evaluations", [1, 2, 5, 30])
def test_a_budget_below_the_ants_and_a_start(evaluations):
    problem = Function(REALS, rows, vectorized=True)
    result = solve(problem, evaluations=evaluations, initial=[0.3] * 4, seed=1, **WIDE)
    assert (result.cost, result.tours) == (0, evaluations)


def test_the_calls_before_a_faulty_one_are_kept():
    problem = Function(REALS, lambda x: [*rows(x)[:-1], "oops"], vectorized=True)
    with pytest.raises(InputError, match="returned 'oops'") as caught:
        solve(problem, evaluations=100, **WIDE)
    assert len(caught.value.history) == 23


def test_a_resumed_run_is_the_same(tmp_path):
    problem = Function(REALS, rows, vectorized=True)
    settings = {"evaluations": 2000, "seed": 1, **WIDE}
    solve(problem, generations=40, checkpoint=tmp_path / "run", **settings)
    resumed = solve(problem, checkpoint=tmp_path / "run", **settings)
    assert course(resumed) == course(solve(problem, **settings))


def test_a_resumed_run_may_have_a_budget_for_other_ants(tmp_path):
    problem = Function(REALS, rows, vectorized=True)
    costs = []
    for step, evaluations in enumerate([5000, 30_000, 90_000, 40_000, 9000, 30_000], 1):
        limits = {"evaluations": evaluations, "generations": 10 * step}
        costs.append(solve(problem, seed=1, checkpoint=tmp_path / "run", **limits).cost)
    assert costs == sorted(costs, reverse=True) and costs[-1] < costs[0] / 100


def test_ask_and_tell_with_late_outcomes():
    optimizer = deaco.Optimizer(Function(REALS), evaluations=2000, seed=1, **WIDE)
    late = []
    while solutions := optimizer.ask(10):
        told, late = late + solutions[1:], solutions[:1]
        optimizer.tell(told, map(sphere, told))
    assert optimizer.result().cost < 1e-6


def test_in_the_loop_with_uneven_teams():
    toolbox = deaco.make_toolbox(Function(REALS, rows, vectorized=True), teams=4, ants=22)
    hall = tools.HallOfFame(1)
    stats = deaco.diversity_statistics()
    teams, logbook = deaco.eaDEACO(toolbox.population(), toolbox, 60, stats, hall, seed=1)
    assert [team.shape for team in teams] == [(4, 6), (4, 6), (4, 5), (4, 5)]
    assert hall[0].fitness.values == (rows(np.array(hall[0].solution)),)
    assert logbook[-1]["distance"] < logbook[0]["distance"] / 10
    _, more = deaco.eaDEACO(pickle.loads(pickle.dumps(teams)), toolbox, 30, seed=2)
    assert more[-1]["best_so_far"] < logbook[-1]["best_so_far"] < 1e-5
