import functools
import math
import pickle

import pandas as pd
import pytest
from call_cases import Recorded, bumpy, every_kind, problem_of, text

from deaco_deap import (
    TSP,
    Function,
    InputError,
    Integer,
    Outcome,
    Permutation,
    Real,
    Subset,
    make_toolbox,
    solve,
)
from deaco_deap.pheromone import context


@every_kind
def test_a_row_for_each_call_in_order(kind):
    result = solve(problem_of(kind, cost := Recorded(), maximize=True), evaluations=200, seed=1)
    table = pd.DataFrame(result.history)
    names = ["rate", "kind", "route"] if kind == "mixed" else ["solution"]
    assert list(table) == ["call", "generation", "cost", "violation", *names]
    solutions = table[names].to_dict("records") if kind == "mixed" else list(table["solution"])
    assert list(map(text, solutions)) == cost.seen
    assert list(table["cost"]) == list(map(bumpy, solutions))
    assert list(table["call"]) == list(range(1, 201)) and table["cost"].max() == result.cost
    assert table["generation"].max() == result.generations


@pytest.mark.parametrize("problem", [problem_of("mixed", lambda x: 1), Subset(300, 3, lambda x: 1)])
def test_it_pickles_without_the_function(problem):
    result = solve(problem, evaluations=50, seed=1)
    history = pickle.loads(pickle.dumps(result)).history
    assert list(history) == list(result.history) and history[-2:] == list(history)[48:]


def test_constraints_forbidden_solutions_and_a_variable_called_cost():
    def cost(x):
        return math.inf if x["cost"] == 0 else Outcome(x["cost"], [x["cost"] - 2, x["cost"] - 3])

    history = solve(Function({"cost": Integer(0, 4)}, cost)).history
    rows = {(row["cost (variable)"], row["cost"], row["violation"]) for row in history}
    assert rows == {(0, math.inf, 0), (1, 1, 0), (2, 2, 0), (3, 3, 1), (4, 4, 3)}


def measured(x):
    extras = {"square": x * x, "note": "odd" if x % 2 else None, "cost": 7}
    return Outcome(x, {"low": 2 - x, "pair": [x - 3, -1.0]}, extras)


def test_named_constraints_and_extras_are_columns(tmp_path):
    problem = Function(Integer(0, 999), measured)
    settings = {"evaluations": 60, "seed": 1, "checkpoint": tmp_path / "run"}
    solve(problem, generations=2, initial=2, **settings)
    history = solve(problem, initial=2, **settings).history
    assert len(history) == 60 and list(pickle.loads(pickle.dumps(history))) == list(history)
    for row in history:
        x = row["solution"]
        assert (row["low"], row["pair[0]"], row["pair[1]"]) == (2 - x, x - 3, -1)
        assert (row["square"], row["cost (extra)"]) == (x * x, 7)
        assert row["note"] == ("odd" if x % 2 else None)
        assert row["violation"] == max(0, 2 - x) + max(0, x - 3)


def test_a_column_that_only_some_calls_give():
    def cost(x):
        return Outcome(x, {"low": -1.0}, {"half": x / 2}) if x % 2 else x

    table = pd.DataFrame(solve(Function(Integer(0, 5), cost)).history)
    table = table.drop_duplicates("solution").sort_values("solution")
    assert table["half"].fillna(-1).tolist() == [-1, 0.5, -1, 1.5, -1, 2.5]
    assert table["low"].isna().tolist() == [True, False] * 3


def test_extras_of_a_batch():
    problem = Function(Real(0, 1), lambda x: Outcome(x, extras={"twice": 2 * x}), vectorized=True)
    history = solve(problem, evaluations=40, seed=1).history
    assert [row["twice"] for row in history] == [2 * row["solution"] for row in history]


@pytest.mark.parametrize(
    ("extras", "cause"), [([1], "a dict by name"), ({"x": [1]}, "a number, a text or None")]
)
def test_extras_that_no_table_holds_are_refused(extras, cause):
    with pytest.raises(InputError, match=cause):
        solve(Function(Real(0, 1), lambda x: Outcome(x, extras=extras)), evaluations=5)


def test_a_walk_reads_the_calls_of_earlier_generations():
    problem = Function(Real(0, 1), lambda x: Outcome(x, {"low": 0.2 - x}))
    toolbox = make_toolbox(problem)
    tables = []

    def evaluate(team, ants=toolbox.evaluate):
        tables.append(context(team).budget.earlier_calls(1000))
        return ants(team)

    toolbox.register("evaluate", functools.wraps(toolbox.evaluate)(evaluate))
    history = solve(problem, toolbox=toolbox, generations=2, seed=1).history
    first = [row["solution"] for row in history if row["generation"] == 1]
    assert len(tables[0].genotypes) == 0
    assert tables[-1].objectives[: len(first), 0].tolist() == first
    assert tables[-1].constraints["low"][: len(first)].tolist() == [0.2 - x for x in first]


def test_an_error_carries_the_calls_before_it():
    cost = Recorded(lambda x: 1 / (len(cost.seen) - 30) * 0)
    with pytest.raises(ZeroDivisionError) as caught:
        solve(Permutation(9, cost), evaluations=100)
    assert [text(row["solution"]) for row in caught.value.history] == cost.seen[:29]


def test_it_says_when_it_is_full(monkeypatch):
    monkeypatch.setattr("deaco_deap.evaluation.call_log.MOST_BYTES", 4800)
    with pytest.warns(UserWarning, match="ends at 100 calls"):
        result = solve(Function(Real(0, 1), abs), evaluations=300, seed=1)
    assert (len(result.history), result.tours) == (100, 300)


def test_a_built_in_problem_has_none():
    assert solve(TSP.from_matrix([[0, 1], [1, 0]])).history is None
