import numpy as np
import pandas as pd
import pytest
from call_cases import bumpy, course, every_kind, problem_of

import deaco_deap as deaco
from deaco_deap import Choice, Function, InputError, Integer, Order, Outcome, Real, Selection, solve


def row_by_row(batch):
    if isinstance(batch, dict):
        batch = [dict(zip(batch, row, strict=True)) for row in zip(*batch.values(), strict=True)]
    return np.array([bumpy(row) for row in batch])


@every_kind
@pytest.mark.parametrize("preset", ["default", "paper", "acs"])
def test_batches_change_nothing(kind, preset):
    sizes = []
    problem = problem_of(kind, lambda x: sizes.append(1) or row_by_row(x), vectorized=True)
    result = solve(problem, preset, evaluations=400, seed=1)
    assert len(sizes) < 200 or preset == "acs"
    assert course(result) == course(solve(problem_of(kind), preset, evaluations=400, seed=1))
    assert problem.cost(result.solution) == result.cost


def test_what_a_batch_holds():
    pair = ("a", 1)
    variables = {
        "x": Real(0, 1),
        "xs": Real(0, 1, size=3),
        "n": Integer(0, 5, size=2),
        "kind": Choice(["relu", "tanh"]),
        "thing": Choice([pair, None]),
        "order": Order(5),
        "three": Selection(9, least=3, most=3),
        "some": Selection(list("xyz")),
    }
    batches = []
    problem = Function(variables, lambda x: batches.append(x) or x["x"], vectorized=True)
    solve(problem, generations=1, teams=6, ants=6, seed=1)
    *arrays, some = batches[0].values()
    assert [array.shape[1:] for array in arrays] == [(), (3,), (2,), (), (), (5,), (3,)]
    assert [array.dtype.kind for array in arrays] == list("ffiUOii")
    assert {len(column) for column in batches[0].values()} == {6} and type(some[0]) is list


@pytest.mark.parametrize(
    "form",
    [list, tuple, pd.Series, lambda c: c[:, None], lambda c: (c,), lambda c: [(v,) for v in c]],
)
def test_forms_of_a_reply(form):
    problem = deaco.Permutation(4, lambda x: form(x @ [1.0, 2, 3, 4]), vectorized=True)
    assert solve(problem).solution == [3, 2, 1, 0]


@pytest.mark.parametrize(
    "cost",
    [
        lambda x: Outcome(x.sum(axis=1), 0.5 - x),
        lambda x: Outcome(x.sum(axis=1), [0.5 - x[:, 0], 0.5 - x[:, 1]]),
        lambda x: Outcome(x.sum(axis=1), {"all": 0.5 - x}),
        lambda x: Outcome(x.sum(axis=1), 0.5 - x.min(axis=1)),
        lambda x: [Outcome(row.sum(), 0.5 - row) for row in x],
    ],
)
def test_constraints(cost):
    result = solve(Function(Real(0, 1, size=2), cost, vectorized=True), evaluations=1500, seed=1)
    assert min(result.solution) >= 0.5 and result.cost == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("cost", "cause"),
    [
        (lambda x: x.sum(), "got 10 solutions, but its costs are .*, and not one for each"),
        (lambda x: x.sum(axis=0), "got 10 solutions, but its costs are 3,"),
        (lambda x: x, r"the shape \(10, 3\), and not \(10,\)"),
        (lambda x: x.sum(axis=1)[None], r"the shape \(1, 10\)"),
        (lambda x: None, "returned None for"),
        (lambda x: Outcome(x[:, 0], x.T), "its constraints are 3,"),
        (lambda x: Outcome(x[:, 0], {"load": 1.0}), "constraint 'load' are 1.0"),
        (lambda x: x[:, 0] * np.nan, r"returned nan for \["),
    ],
)
def test_a_wrong_reply(cost, cause):
    with pytest.raises(InputError, match=cause):
        solve(Function(Real(0, 1, size=3), cost, vectorized=True), evaluations=100)


def test_an_exception_has_the_batch():
    with pytest.raises(KeyError) as caught:
        solve(Function(Real(0, 1, size=3), lambda x: {}[0], vectorized=True), evaluations=100)
    assert np.shape(caught.value.solutions) == (10, 3)


@pytest.mark.parametrize("wrapped", [False, True])
def test_in_a_loop_with_a_container(wrapped):
    batches = []

    def cost(individuals):
        batches.append(individuals)
        return [(sum(one),) for one in individuals]

    toolbox = deaco.make_toolbox(deaco.Assignment([3] * 9, cost, container=list, vectorized=True))
    if wrapped:
        toolbox.decorate("evaluate", lambda evaluate: lambda team, **k: evaluate(team, **k))
    _, logbook = deaco.eaDEACO(toolbox.population(), toolbox, evaluations=600, seed=1)
    assert (logbook[-1]["best_so_far"], sum(map(len, batches))) == (0, 600)
    assert type(batches[0][0]) is list and (len(batches[0]) > 1) != wrapped
