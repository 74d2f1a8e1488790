import itertools
import json
import math

import numpy as np
import pytest
from conftest import ROOT
from helpers import Assignment, cities

import deaco_deap as deaco
from deaco_deap.experiments.runs import BUILT_IN

KINDS = {
    "order": lambda f, **more: deaco.Permutation(12, f, **more),
    "choices": lambda f, **more: deaco.Assignment([3, 1, 2, 4] * 5, f, **more),
    "subset": lambda f, **more: deaco.Subset(30, 6, f, **more),
}
# What `weighted` gives at most: the rising order, the largest values, and the last items.
HIGHEST = {"order": range(12), "choices": [2, 0, 1, 3] * 5, "subset": range(24, 30)}
kinds = pytest.mark.parametrize("kind", KINDS)


def weighted(values):
    return sum(i * int(value) for i, value in enumerate(values, 1))


def own_evaluate(problem):
    toolbox = deaco.make_toolbox(problem, "paper")
    inner = toolbox.evaluate
    toolbox.register("evaluate", lambda team: inner(team))
    return toolbox


@kinds
@pytest.mark.parametrize(
    "budget", [{"evaluations": 2}, {"evaluations": 137}, {"solutions": 137}], ids=str
)
def test_no_algorithm_exceeds_the_calls(kind, budget):
    calls, (most,) = [], budget.values()

    def counted(values):
        calls.append(list(values))
        return weighted(values)

    problem = KINDS[kind](counted, improve=lambda solution: solution)
    toolbox = deaco.make_toolbox(problem)
    for algorithm in (*BUILT_IN, toolbox, own_evaluate):
        calls.clear()
        (run,) = deaco.compare(problem, [algorithm], 1, budget).runs
        assert (run.error, len(calls)) == (None, most), algorithm
        assert run.cost == weighted(run.solution) == min(map(weighted, calls))
        for solution in calls[:]:
            problem.cost(solution)  # refuses an invalid one


@pytest.mark.parametrize("algorithm", BUILT_IN[:4])
def test_a_subclass_keeps_to_the_calls_too(algorithm):
    calls = []

    class Counted(Assignment):
        def cost(self, solution):
            calls.append(1)
            return super().cost(solution)

    (run,) = deaco.compare(Counted(), [algorithm], 1, {"evaluations": 90}).runs
    assert (run.error, len(calls)) == (None, 90)


@kinds
@pytest.mark.parametrize("algorithm", ["ga", "mmas"])
def test_the_rivals_maximise_among_forbidden_solutions(kind, algorithm):
    def value(values):
        assert type(values) is list
        return (math.inf if values[-1] % 2 == 0 else weighted(values),)

    problem = KINDS[kind](value, maximize=True, container=list)
    first, again = (
        deaco.compare(problem, [algorithm], 1, {"evaluations": 4000}).runs[0] for _ in range(2)
    )
    assert first.solution == again.solution
    assert first.cost == weighted(first.solution) >= 0.97 * weighted(HIGHEST[kind])
    last = first.logbook[-1]
    assert last["best_so_far"] == first.cost >= last["max"] >= last["avg"] > 0


@pytest.mark.parametrize("structure", [None, "position", "precedence", "adjacency"])
@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_the_ga_solves_tiny_orders(structure, size):
    problem = deaco.Permutation(size, weighted, structure=structure)
    (run,) = deaco.compare(problem, "ga", 1, {"evaluations": 1000}).runs
    assert run.cost == min(map(weighted, itertools.permutations(range(size))))


def test_the_ga_solves_tiny_choices_and_subsets():
    problems = [deaco.Subset(3, k, weighted) for k in range(4)]
    problems += [deaco.Assignment(choices, weighted) for choices in ([1], [2], [1, 1, 3])]
    runs = deaco.compare(problems, "ga", 1, {"evaluations": 300}).runs
    assert [run.cost for run in runs] == [0, 0, 2, 8, 0, 0, 0]


def test_ga_ls_uses_improve_or_says_that_it_needs_one():
    problems = [KINDS["order"](weighted, improve=lambda order: np.sort(order)[::-1])]
    problems.append(KINDS["order"](weighted))
    good, refused = deaco.compare(problems, "ga-ls", 1, {"evaluations": 1}).runs
    assert good.solution == list(range(12))[::-1]
    assert "give the problem improve=" in refused.error


@pytest.mark.parametrize("maximize", [False, True])
def test_a_forbidden_result_is_a_failed_run(maximize):
    problem = KINDS["order"](lambda order: math.inf, maximize=maximize)
    algorithms = [*BUILT_IN[:5], lambda problem, seed, budget: range(12)]
    for run in deaco.compare(problem, algorithms, 1, {"evaluations": 80}).runs:
        assert (run.cost, run.error.split(":")[0]) == (None, "InfeasibleError")


def test_the_table_of_a_maximised_problem_also_from_its_records(tmp_path):
    problem, calls = deaco.Assignment([11], weighted, maximize=True, name="up"), []
    problem.best_known = 10

    def high(problem, seed, budget):
        calls.append(seed)
        return [7 + seed]

    algorithms = {"high": high, "low": lambda problem, seed, budget: [seed]}
    for _ in range(2):
        results = deaco.compare(problem, algorithms, 3, {"evaluations": 5}, output=tmp_path)
        rows = [[row[k] for k in ("best", "hits", "gap", "a12")] for row in results.summary()]
        assert rows == [[10, 1, 10, None], [3, 0, 80, 1]]
        assert "Higher is better on up." in str(results)
        assert json.loads(results.to_json())["runs"][0]["maximize"] is True
    assert calls == [1, 2, 3]


@pytest.mark.slow
def test_two_processes_give_the_same_runs(tmp_path):
    def value(order):
        return -math.inf if order[0] else int(order @ np.arange(12))

    study = (KINDS["order"](value, maximize=True), ["ga", "default"], 1, {"evaluations": 400})
    alone = deaco.compare(*study)
    for _ in range(2):  # the second time from the records, whose logbooks hold infinities
        spread = deaco.compare(*study, jobs=2, output=tmp_path)
        for a, b in zip(alone.runs, spread.runs, strict=True):
            assert (b.error, b.maximize, b.cost) == (None, True, a.cost)
            assert b.logbook.select("min") == a.logbook.select("min")


def test_evaluations_of_a_built_in_problem_are_solutions():
    for run in deaco.compare(cities(20), ["paper", "mmas", "ga"], 1, {"evaluations": 300}).runs:
        assert run.logbook[-2]["tours"] < 300 <= run.tours


def test_the_command_takes_evaluations(cli):
    instance = ROOT / "tests" / "fixtures" / "tsp.txt"
    status, out, _ = cli("compare", instance, "-a", "ga", "--seeds", 1, "--evaluations", 200)
    assert (status, out.splitlines()[0]) == (0, "Budget: equal evaluations, 200 a run")
