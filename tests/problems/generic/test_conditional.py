"""Options that hold variables."""

import collections
import itertools
import pickle

import numpy as np
import pytest

import deaco_deap as deaco
from deaco_deap import Choice, Function, InputError, Integer, Order, Real, Selection, solve

Pair = collections.namedtuple("Pair", "kind size")
TREE = {"kind": "tree", "depth": Integer(1, 9), "leaf": Real(0, 1)}
LINE = ("line", {"penalty": Choice([None, Real(1e-4, 10, log=True)])})
MODELS = {"scale": Choice([True, False]), "model": Choice([None, TREE, LINE])}


def loss(x):
    model = x["model"]
    if isinstance(model, dict):
        return x["scale"] + 0.5 + abs(model["depth"] - 4) + (model["leaf"] - 0.3) ** 2
    penalty = model and model[1]["penalty"]
    return x["scale"] + (2 if penalty is None else (np.log10(penalty) + 2) ** 2)


def test_a_small_space_has_each_solution_once():
    inner = Choice(["a", Pair("b", Integer(1, 2))])
    options = [
        None,
        Integer(1, 3),
        {"x": Real(0, 1, step=0.5), "y": [inner]},
        (Order(2), Selection(2, least=1, most=1)),
    ]
    variables = {"flag": Choice([0, 1]), "what": Choice(options)}
    wanted = [None, 1, 2, 3, *itertools.product([[0, 1], [1, 0]], [[0], [1]])]
    wanted += [
        {"x": x, "y": [y]} for x in (0.0, 0.5, 1.0) for y in ("a", Pair("b", 1), Pair("b", 2))
    ]
    result = solve(Function(variables, lambda x: 0), seed=1)
    seen = [(row["flag"], repr(row["what"])) for row in result.history if row["generation"]]
    assert sorted(seen) == sorted(itertools.product([0, 1], map(repr, wanted)))
    assert result.stopped_by == "exact"


def test_each_entry_of_a_list_has_its_own_variables():
    layers = Choice([None, Integer(1, 3)], size=3)
    result = solve(Function(layers, lambda x: x != [3, None, 1]), seed=1)
    assert result.solution == [3, None, 1]
    assert len({repr(row["solution"]) for row in result.history}) == 4**3


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("way", [{}, {"jobs": 2}])
def test_no_call_is_wasted_on_unused_variables(preset, way):
    result = solve(Function(MODELS, loss), preset, evaluations=80, seed=1, **way)
    solutions = [repr((row["scale"], row["model"])) for row in result.history]
    assert len(solutions) == 80 and len(set(solutions)) >= 79  # one call checks for noise
    assert result.cost == loss(result.solution)


@pytest.mark.parametrize("seed", range(4))
def test_the_best_option_is_found_with_its_values(seed):
    result = solve(Function(MODELS, loss), evaluations=100, seed=seed)
    assert result.solution["model"] == ("line", {"penalty": pytest.approx(0.01, rel=0.2)})
    assert result.solution["scale"] is False


@pytest.mark.slow
def test_it_resumes_pickles_and_batches(tmp_path):
    whole = solve(Function(MODELS, loss), evaluations=90, seed=2)
    settings = {"evaluations": 90, "seed": 2, "checkpoint": tmp_path / "run.ck"}
    solve(Function(MODELS, loss), callback=lambda progress: progress.tours > 40, **settings)
    resumed = solve(Function(MODELS, loss), **settings)
    assert list(pickle.loads(pickle.dumps(resumed)).history) == list(whole.history)

    def losses(x):
        return [loss({"scale": a, "model": b}) for a, b in zip(*x.values(), strict=True)]

    batched = solve(Function(MODELS, losses, vectorized=True), evaluations=90, seed=2)
    assert batched.solution == whole.solution
    other = MODELS | {"model": Choice([None, TREE | {"depth": Integer(1, 8)}, LINE])}
    with pytest.raises(deaco.CheckpointError, match="another problem"):
        solve(Function(other, loss), **settings)


def test_fixed_objects_are_not_copied_and_options_not_changed():
    tool = object()
    option = {"tool": tool, "x": Real(0, 1)}

    def cost(x):
        assert x.pop("tool") is tool
        return x["x"]

    result = solve(Function(Choice([option]), cost), evaluations=40, seed=1)
    assert result.solution == {"tool": tool, "x": 0} and option["tool"] is tool


def test_a_start_finds_its_option_by_type():
    problem = Function(Choice(["sqrt", Real(0, 1), Integer(1, 5)]), lambda x: 0)
    for start in (1, 1.0, "sqrt"):
        first = solve(problem, initial=start, evaluations=5, seed=1).history[0]["solution"]
        assert repr(first) == repr(start)
    with pytest.raises(InputError, match="not one of its values: 12.0 is not from 1 to 9"):
        start = {"scale": True, "model": {"kind": "tree", "depth": 12, "leaf": 0}}
        solve(Function(MODELS, loss), initial=start)


def test_a_bad_inner_variable_is_named():
    with pytest.raises(InputError, match="'model'.*reversed"):
        Function({"model": Choice([None, {"depth": Integer(9, 1)}])}, len)
    endless = [Real(0, 1)]
    endless.append(endless)
    with pytest.raises(InputError, match="themselves"):
        Function(Choice([endless]), len)


def test_a_comparison_takes_them():
    found = deaco.compare([Function(MODELS, loss)], ["default", "ga"], 2, {"evaluations": 60})
    assert all(run.cost == loss(run.solution) for run in found.runs)
