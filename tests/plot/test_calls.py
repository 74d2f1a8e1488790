"""Pictures of a cost function's calls, and what else shows a study."""

import sys

import numpy as np
import pytest
from matplotlib import pyplot

import deaco_deap as deaco
from deaco_deap import Choice, Function, InputError, Integer, Outcome, Real, solve

VARIABLES = {
    "idle": Real(0, 1),
    "model": Choice(["$none_", {"kind": "tree", "depth": Integer(1, 9)}]),
    "rate": Real(1e-5, 1, log=True),
    "route": deaco.Order(3),
}
pytestmark = pytest.mark.filterwarnings("ignore:.*calls failed")


def loss(x):
    if x["rate"] > 0.05:
        return None
    depth = 6 if x["model"] == "$none_" else x["model"]["depth"]
    cost = 3 * (np.log10(x["rate"]) + 3) ** 2 + abs(depth - 4) / 2
    return Outcome(cost, {"size": x["idle"] - 0.9}, {"<b>": "<i>"})


@pytest.fixture(scope="module")
def result():
    yield solve(Function(VARIABLES, loss), evaluations=120, seed=1)
    pyplot.close("all")


def marks(ax):
    ax.figure.canvas.draw()
    return {dots.get_label(): dots.get_offsets() for dots in ax.collections}


def test_each_call_is_drawn_once_with_the_best_so_far(result):
    ax = deaco.plot.calls(result)
    drawn = marks(ax)
    assert sorted(np.concatenate(list(drawn.values()))[:, 0]) == list(range(1, 121))
    assert list(drawn["failed"][:, 0]) == [row["call"] for row in result.history if row["failure"]]
    assert ax.lines[0].get_ydata()[-1] == result.cost


@pytest.mark.slow
def test_effects_are_in_order_on_their_own_scales(result):
    panels = {ax.get_title().partition(":")[0]: ax for ax in deaco.plot.effects(result)}
    assert list(panels)[0] == "rate" and set(panels) == {"rate", "depth (tree)", "model", "idle"}
    assert list(panels).index("idle") > list(panels).index("depth (tree)")
    assert (
        panels["rate"].get_xscale() == "log" and marks(panels["rate"])["failed"][:, 0].min() > 0.05
    )
    assert [tick.get_text() for tick in panels["model"].get_xticklabels()] == [r"\$none_", "tree"]
    trees = sum(isinstance(row["model"], dict) for row in result.history)
    assert sum(map(len, marks(panels["depth (tree)"]).values())) == trees


@pytest.mark.parametrize("seed", range(3))
def test_a_variable_that_only_went_along_has_no_share(seed):
    problem = Function(Real(-1, 1, size=4), lambda x: -(x**2) @ [1, 0, 10, 3], maximize=True)
    panels = deaco.plot.effects(solve(problem, evaluations=300, seed=seed))
    shares = {ax.get_title()[9]: int(ax.get_title()[12:-1]) for ax in panels}
    assert list(shares)[:2] == ["2", "3"] and shares["2"] > 70 and shares["1"] < 4
    assert panels[0].get_ylabel() == "value"
    pyplot.close("all")


def test_one_of_several_objectives_on_given_axes():
    problem = Function(Real(0, 1, size=3), lambda x: (x[0], x[2]), weights={"a": -1, "b": 1})
    found = solve(problem, evaluations=40, seed=1)
    (ax,) = deaco.plot.effects(found, [pyplot.subplots()[1]], objective="b")
    assert ax.get_title().startswith("solution[2]")
    assert deaco.plot.calls(found, objective="b").lines[0].get_ydata()[-1] == 1
    with pytest.raises(InputError, match="objective must be one of a, b"):
        deaco.plot.calls(found, objective="c")
    pyplot.close("all")


def test_what_cannot_be_drawn():
    with pytest.raises(InputError, match="result of a cost function"):
        deaco.plot.calls(solve(deaco.TSP.from_coordinates(np.eye(4, 2))))
    with pytest.raises(InputError, match="a Real, an Integer or a Choice"):
        deaco.plot.effects(solve(deaco.Permutation(4, sum)))


def test_a_result_speaks_of_calls(result):
    page = result._repr_html_()
    assert "calls=120" in repr(result) and "<th>calls</th>" in page and "<i>" not in page
    assert "tour" not in repr(result) + page and "built" not in page


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_callback_sees_the_best_solution(preset):
    tour = deaco.TSP.from_coordinates(np.random.default_rng(0).random((30, 2)))
    for problem in (tour, Function(Real(0, 1, size=3), sum, maximize=True)):
        seen = []
        result = solve(problem, preset, generations=6, seed=1, callback=seen.append)
        assert [problem.cost(one.solution) for one in seen] == pytest.approx(
            [one.cost for one in seen]
        )
        assert seen[-1].solution == result.solution


def test_a_notebook_gets_a_bar(monkeypatch):
    written = []
    methods = {"write": lambda self, text: written.append(text), "flush": lambda self: None}
    monkeypatch.setattr(
        sys, "stderr", type("OutStream", (), {"__module__": "ipykernel.iostream", **methods})()
    )
    solve(Function(Real(0, 1), abs), evaluations=20, seed=1)
    assert "%|" in "".join(written)
