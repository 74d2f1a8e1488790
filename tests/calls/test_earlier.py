"""Earlier calls as ``history=``, and several solutions as ``initial=``."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

import deaco_deap as deaco
from deaco_deap import Choice, Function, InputError, Integer, Order, Outcome, Real, solve

BOX = {"x": Real(0, 1), "y": Real(0, 1)}
MIXED = {
    "rate": Real(1e-5, 0.1, log=True),
    "cost": Integer(32, 4096, step=32),
    "kind": Choice([None, "mean", "sum", True, 2.5, max]),
    "model": Choice([None, (int, {"depth": Integer(1, 9), "leaf": Real(0, 1)})]),
    "route": Order(["Köln", "Åre", "Bø"]),
    "pair": Real(-1, 1, size=2),
}
pytestmark = pytest.mark.filterwarnings("ignore:.*calls failed")


def bowl(x):
    return (x["x"] - 0.8) ** 2 + (x["y"] - 0.3) ** 2


def mixed(x):
    if x["kind"] == "sum":
        return None
    cost = x["rate"] + x["cost"] / 4096 + x["pair"] @ x["pair"] + (x["model"] is None)
    return Outcome(cost, {"load": x["pair"][0] + 0.2}, {"note": "=fine", "count": 3})


def counting(function):
    def counted(x):
        counted.seen.append(repr(x))
        return function(x)

    counted.seen = []
    return counted


def saved(history, how, folder):
    frame, path = pd.DataFrame(history), folder / f"calls.{how.partition(' ')[0]}"
    if how == "csv":
        frame.to_csv(path)
    elif how == "csv in German":
        frame.to_csv(path, sep=";", decimal=",", index=False, encoding="cp1252")
    elif how == "xlsx":
        frame.to_excel(
            path,
            index=False,
            engine="xlsxwriter",
            engine_kwargs={"options": {"strings_to_formulas": False}},
        )
    elif how == "read":
        frame.to_csv(path)
        return pd.read_csv(path)
    others = {"history": history, "frame": frame.set_index("call"), "dicts": list(history)}
    return others.get(how, path)


@pytest.mark.parametrize(
    "how", ["history", "frame", "dicts", "csv", "csv in German", "xlsx", "read"]
)
@pytest.mark.filterwarnings("error::UserWarning", "ignore:.*calls failed")
def test_each_form_gives_the_same_rows_and_only_new_calls(how, tmp_path):
    cost = counting(mixed)
    first = solve(Function(MIXED, cost), evaluations=50, seed=1)
    result = solve(
        Function(MIXED, cost), history=saved(first.history, how, tmp_path), evaluations=30, seed=1
    )
    assert len(cost.seen) == 80 and not set(cost.seen[:50]) & set(cost.seen[50:])
    assert result.calls == 30 and result.cost <= first.cost * (1 + 1e-14)
    rows = pd.DataFrame(pickle.loads(pickle.dumps(result.history)))
    assert rows["call"].tolist() == list(range(1, 81))
    wanted = pd.DataFrame(first.history).assign(generation=0)
    pd.testing.assert_frame_equal(rows[:50], wanted, check_like=True, check_dtype=False)
    assert result.extras == {"note": "=fine", "count": 3}
    assert result.constraints == {"load": pytest.approx(result.solution["pair"][0] + 0.2)}


def test_a_table_as_a_person_keeps_it(write):
    table = "Trials in May\n\nX;Y;Cost;Batch\n0,25;0,5;0,3425;007\n0,8;0,3;0;\nTotal;;;\n"
    with pytest.warns(UserWarning, match="'Total' is left out"):
        result = solve(Function(BOX, bowl), history=write("t.csv", table), evaluations=1)
    assert [row["Batch"] for row in result.history] == ["007", None, None]
    again = solve(Function(BOX, bowl), history=result, evaluations=1)
    assert again.solution == {"x": 0.8, "y": 0.3} and len(again.history) == 4


def test_short_days_add_up():
    history = None
    for day in range(8):
        result = solve(Function(BOX, bowl), history=history, evaluations=5, seed=day)
        history = result.history
    assert len(history) == 40 and result.cost < 1e-4


@pytest.mark.parametrize("seed", range(3))
def test_a_descent_goes_on_with_what_it_had_learnt(seed):
    weights = 100.0 ** np.linspace(0, 2, 5)
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(5, 5)))[0]
    problem = Function(Real(-1, 1, size=5), lambda x: weights @ (turn @ (x - 0.2)) ** 2)
    history = None
    for day in range(10):
        result = solve(problem, history=history, evaluations=20, seed=10 * seed + day)
        history = pd.DataFrame(result.history)
    assert result.cost < 1e-6


def test_a_bound_is_widened():
    narrow = solve(Function(BOX | {"x": Real(0, 0.5)}, bowl), evaluations=40, seed=1)
    assert solve(Function(BOX, bowl), history=narrow.history, evaluations=25, seed=1).cost < 1e-6


@pytest.mark.parametrize("x", [Real(0, 0.5), Real(0, 0.5, step=0.1), Integer(-3, 0)])
@pytest.mark.parametrize("more", [{}, {"noisy": True}, {"weights": (-1, -1)}])
def test_a_row_outside_is_kept_but_is_never_the_result(x, more):
    cost = (lambda x: (bowl(x), x["y"])) if "weights" in more else bowl
    wide = solve(Function(BOX, cost, **more), evaluations=40, seed=1)
    problem = Function(BOX | {"x": x}, cost, **more)
    result = solve(problem, history=wide.history, evaluations=30, seed=1)
    for solution, costs in result.front or [(result.solution, result.cost)]:
        assert problem.cost(solution) == pytest.approx(costs)
    assert [row["x"] for row in result.history[:40]] == [row["x"] for row in wide.history]
    back = solve(Function(BOX, cost, **more), history=result.history, evaluations=4, seed=1)
    assert "weights" in more or back.cost < 0.05


def test_rows_outside_inform_the_model():
    around = np.random.default_rng(0).uniform(-1, 2, (150, 2))
    rows = [{"x": x, "y": y} for x, y in around if not (0 <= x <= 1 and 0 <= y <= 1)]
    problem = Function(BOX, bowl)
    toolbox = deaco.make_toolbox(problem)
    toolbox.unregister("descend")
    history = [row | {"cost": bowl(row)} for row in rows]
    costs = [
        [solve(problem, toolbox=toolbox, history=h, evaluations=14, seed=s).cost for s in range(6)]
        for h in (history, None)
    ]
    assert np.median(costs[0]) < np.median(costs[1]) / 3


def test_a_lost_option_or_variable_is_named():
    def cost(x):
        return x["x"] + (x.get("k") == "a")

    first = solve(
        Function({"x": Real(0, 1), "k": Choice(["a", "b"])}, cost), evaluations=30, seed=1
    )
    fewer = Function({"x": Real(0, 1), "k": Choice(["a"])}, cost)
    with pytest.warns(UserWarning, match="'b' is not one of its values.*cannot use"):
        result = solve(fewer, history=first.history, evaluations=9, seed=1)
    assert result.solution["k"] == "a" and result.cost >= 1
    assert [row["k"] for row in result.history[:30]] == [row["k"] for row in first.history]
    with pytest.warns(UserWarning, match="has the variable 'k'"):
        solve(Function({"x": Real(0, 1)}, cost), history=first.history, evaluations=3)


@pytest.mark.parametrize(
    ("history", "cause"),
    [
        ([{"x": 0, "cost": 1}], "no column 'y'"),
        ([{"x": 0, "y": 0, "loss": 1}], "no column 'cost'.*'loss'"),
        ([{"x": 0, "y": "low", "cost": 1}], "row 1.*'low' in 'y' is not a number"),
        ([{"x": 0, "y": 0, "cost": "good"}], "'good' in 'cost'"),
        ([{"x": 0, "y": 0, "cost": -math.inf}], "its cost is"),
        ([{"x": 0, "y": None, "cost": 1}], "the variable 'y'"),
        (7, "must be a data frame"),
        ("nowhere.csv", "nowhere.csv"),
    ],
)
def test_refusals_come_before_any_call(history, cause):
    with pytest.raises(InputError, match=cause):
        solve(Function(BOX, lambda x: 1 / 0), history=history)


def test_a_built_in_problem_has_no_history():
    with pytest.raises(InputError, match="history= is for a cost function"):
        solve(deaco.TSP.from_coordinates(np.eye(4, 2)), history=[])


@pytest.mark.parametrize("named", [True, False])
def test_constraints_go_on_from_a_table(named):
    def cost(x):
        limit, tie = x["x"] + x["y"] - 0.9, x["x"] - 2 * x["y"]
        return Outcome(bowl(x), {"sum of both": limit} if named else limit, equalities={"tie": tie})

    problem = Function(BOX, cost)
    frame = pd.DataFrame(solve(problem, evaluations=14, seed=3, initial={"x": 0, "y": 0}).history)
    result = solve(problem, history=frame, evaluations=40, seed=1)
    assert result.cost == pytest.approx(0.04, abs=1e-4)
    assert list(pd.DataFrame(result.history)) == list(frame)
    with pytest.raises(InputError, match="no column 'violation'"):
        solve(problem, history=frame.drop(columns="violation"), evaluations=40)


def test_a_constraint_that_earlier_calls_never_met_is_named():
    free = solve(Function(BOX, bowl), evaluations=30, seed=1)
    bound = Function(BOX, lambda x: Outcome(bowl(x), {"width": x["x"] - 0.5}))
    with pytest.warns(UserWarning, match="no value for the constraint 'width'"):
        solve(bound, history=free.history, evaluations=20, seed=1)


@pytest.mark.parametrize("preset", ["default", "paper", "mmas"])
def test_orders(preset):
    cost = counting(lambda x: abs(x - np.arange(12)).sum())
    problem = deaco.Permutation(12, cost)
    first = solve(problem, preset, evaluations=200, seed=1)
    result = solve(problem, preset, history=pd.DataFrame(first.history), evaluations=200, seed=1)
    assert len(set(cost.seen[200:]) - set(cost.seen[:200])) == 200 and result.cost <= first.cost


def test_a_space_that_is_known_needs_no_call():
    first = solve(Function(Integer(0, 5), lambda x: x, maximize=True), seed=1)
    result = solve(Function(Integer(0, 5), lambda x: 1 / 0, maximize=True), history=first.history)
    assert (result.solution, result.calls, result.stopped_by) == (5, 0, "exact")


def test_with_a_checkpoint(tmp_path):
    problem = Function(MIXED, mixed)
    frame = pd.DataFrame(solve(problem, evaluations=30, seed=1).history)
    settings = {"history": frame, "evaluations": 40, "seed": 2}
    whole = solve(problem, **settings)
    settings["checkpoint"] = tmp_path / "run.ck"
    solve(problem, callback=lambda progress: progress.tours > 15, **settings)
    assert pd.DataFrame(solve(problem, **settings).history).equals(pd.DataFrame(whole.history))
    with pytest.raises(deaco.CheckpointError, match="history was"):
        solve(problem, **settings | {"history": frame[1:]})


@pytest.mark.parametrize("count", [2, 10, 25])
@pytest.mark.parametrize("preset", ["default", "paper"])
def test_several_starts_are_all_called(count, preset):
    starts = [{"x": 0.8 * (i + 1) / count, "y": 0.3} for i in range(count)]
    for initial in (starts, pd.DataFrame(starts)):
        cost = counting(bowl)
        result = solve(Function(BOX, cost), preset, initial=initial, evaluations=60, seed=1)
        assert set(map(repr, starts)) <= set(cost.seen) and len(cost.seen) == 60
        assert result.cost == 0


def test_a_list_is_one_start_if_it_can_be():
    def first_calls(variable, initial):
        result = solve(Function(variable, np.sum), initial=initial, evaluations=12, seed=1)
        return [row["solution"] for row in result.history[:2]]

    assert first_calls(Real(0, 1), [0.1, 0.2]) == [0.1, 0.2]
    assert first_calls(Real(0, 1, size=2), [0.1, 0.2])[0] == [0.1, 0.2]
    assert first_calls(Real(0, 1, size=2), np.eye(2)) == [[1, 0], [0, 1]]
    assert first_calls(Integer(0, 5), [4, 2])[0] == 4
    with pytest.raises(InputError, match="solution 2 of initial.*not from 0 to 1"):
        first_calls(Real(0, 1), [0.1, 2])
    with pytest.raises(InputError, match="13 solutions, but evaluations is 12"):
        first_calls(Real(0, 1), np.linspace(0, 1, 13))


def test_a_built_in_problem_takes_several_starts():
    problem = deaco.TSP.from_coordinates(np.random.default_rng(0).random((40, 2)))
    best = solve(problem, seed=1)
    starts = [list(range(40))] * 9 + [best.solution]
    assert solve(problem, "paper", initial=starts, generations=1).cost == pytest.approx(best.cost)


def test_options_that_print_alike_are_not_confused(write):
    options = [lambda x: x, lambda x: x + 10]
    problem = Function({"f": Choice(options), "z": Real(0, 1)}, lambda x: x["f"](x["z"]))
    table = pd.DataFrame(solve(problem, evaluations=20, seed=1).history).to_csv()
    result = solve(problem, history=write("same.csv", table), evaluations=2)
    assert result.cost == problem.cost(result.solution)
    with pytest.raises(InputError, match="could be any of 2 options"):
        solve(problem, history=write("later.csv", table.replace(" at 0x", " at 0x1")))


def test_an_extra_may_be_called_failure():
    problem = Function(BOX, lambda x: Outcome(bowl(x), extras={"failure": "buckling"}))
    first = solve(problem, evaluations=30, seed=1)
    result = solve(problem, history=pd.DataFrame(first.history), evaluations=1)
    assert result.cost <= first.cost and result.extras == {"failure": "buckling"}


@pytest.mark.parametrize("calls", [1, 2, 3])
def test_a_resume_in_the_first_generation_has_the_same_teams(calls, tmp_path):
    def cost(x):
        seen.append(x)
        return bowl(x) + 0 / (len(seen) - calls - 1)

    earlier = [{"x": x, "y": 1, "cost": bowl({"x": x, "y": 1})} for x in (0, 0.2, 0.4)]
    settings = {"history": earlier, "evaluations": 60, "seed": 1, "checkpoint": tmp_path / "a.ck"}
    seen = []
    with pytest.raises(ZeroDivisionError):
        solve(Function(BOX, cost), **settings)
    whole = solve(Function(BOX, cost), **settings | {"checkpoint": None})
    assert list(solve(Function(BOX, cost), **settings).history) == list(whole.history)
