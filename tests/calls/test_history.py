import math
import pickle

import pandas as pd
import pytest
from call_cases import Recorded, bumpy, every_kind, problem_of, text

from deaco_deap import TSP, Function, Integer, Outcome, Permutation, Real, Subset, solve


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
