"""An optimizer's pending calls as a table, and that table filled in."""

import pandas as pd
import pytest

from deaco_deap import Choice, Function, InputError, Integer, Optimizer, Outcome, Real, solve

LAB = Function({"heat": Real(20, 90), "minutes": Integer(5, 60), "salt": Choice([None, "a", "b"])})


def waste(x):
    return (x["heat"] - 65) ** 2 / 100 + abs(x["minutes"] - 25) / 10 + (x["salt"] != "a")


def asked(optimizer, count):
    optimizer.ask(count)
    return pd.DataFrame(optimizer.pending)


def told(optimizer):
    return pd.DataFrame(optimizer.result().history).set_index("call")


def test_a_sheet_gives_the_run_that_a_list_does(tmp_path):
    plain, lab = (Optimizer(LAB, evaluations=40, seed=1) for _ in range(2))
    while solutions := plain.ask(5):
        plain.tell(solutions, map(waste, solutions))
        sheet = asked(lab, 5)
        assert list(sheet) == ["call", "heat", "minutes", "salt", "cost"]
        sheet.assign(cost=waste(sheet)).sort_values("heat").to_csv(tmp_path / "sheet.csv")
        lab.tell(tmp_path / "sheet.csv")
    assert list(lab.result().history) == list(plain.result().history) and lab.pending == []


@pytest.mark.parametrize("restarts", [False, True])
def test_half_filled_rounded_and_told_again(restarts, tmp_path):
    def start():
        return Optimizer(LAB, evaluations=60, seed=1, checkpoint=tmp_path / "lab.ck")

    optimizer, sheets = start(), []
    while len(sheet := asked(optimizer, 6).round({"heat": 0})):
        for rows in (sheet.index[1::2], sheet.index):
            optimizer = start() if restarts else optimizer
            sheet.loc[rows, "cost"] = waste(sheet)
            optimizer.tell(sheet[::-1])
            assert [row["call"] for row in optimizer.pending] == list(sheet.call[sheet.cost.isna()])
        sheets.append(sheet)
    wanted = pd.concat(sheets).set_index("call").fillna("")
    assert list(wanted.index) == list(range(1, 61))
    pd.testing.assert_frame_equal(
        told(optimizer).fillna("").sort_index()[list(wanted)], wanted, check_dtype=False
    )
    result = optimizer.result()
    assert result.cost == waste(result.solution) == wanted.cost.min() < 0.3
    assert result.solution["heat"].is_integer()


def test_a_front_has_only_values_that_were_used():
    optimizer = Optimizer(
        Function({"x": Real(0, 9)}, weights={"a": -1, "b": 1}), evaluations=40, seed=1
    )
    while len(sheet := asked(optimizer, 4).round(1)):
        optimizer.tell(sheet.assign(a=sheet.x**2, b=sheet.x))
    assert all(costs == (x["x"] ** 2, x["x"]) for x, costs in optimizer.result().front)


@pytest.mark.parametrize("checkpoint", [False, True])
def test_other_values_and_measurements_that_nobody_asked_for(checkpoint, tmp_path):
    def start():
        path = tmp_path / "lab.ck" if checkpoint else None
        return Optimizer(LAB, evaluations=40, seed=1, checkpoint=path)

    optimizer = start()
    optimizer.tell([{"heat": 30, "minutes": 9, "salt": None, "cost": 14.85, "who": "Ann"}])
    sheet = asked(optimizer, 4)
    assert list(sheet.call) == [2, 3, 4, 5]
    sheet.loc[0, ["heat", "minutes", "salt"]] = 65, 25, "A"
    sheet.loc[1, "heat"] = 95.5
    sheet["cost"] = [0, -1, "failed", None]
    sheet.loc[4] = None, 64, 25, "a", 0.01
    for _ in range(2):
        optimizer.tell(sheet)
        optimizer = start() if checkpoint else optimizer
    assert [row["call"] for row in optimizer.pending] == [5]
    rows = told(optimizer)
    assert list(rows.index) == [1, 2, 3, 4, 6] and rows.who[1] == "Ann"
    assert (rows.heat[3], rows.failure[4]) == (95.5, "failed")
    optimizer.tell([{"call": 5, "cost": 9}])
    sizes = []
    while solutions := optimizer.ask(4):
        sizes.append(len(solutions))
        optimizer.tell(solutions, map(waste, solutions))
    assert optimizer.result().solution == {"heat": 65, "minutes": 25, "salt": "a"}
    assert sorted(told(optimizer).index) == list(range(1, 41)) and sizes.count(4) > 3


def test_calls_and_costs_are_enough():
    optimizer = Optimizer(LAB, seed=1)
    solutions = optimizer.ask(3)
    optimizer.tell([{"call": 3, "cost": 1}, {"call": 1, "cost": 2}])
    assert optimizer.result().solution == solutions[2]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([{"call": 9, "cost": 1}], "call 9 was never asked for"),
        ([{"call": 1, "cost": 7}], "call 1 is told twice, and its outcome was 5"),
        ([{"call": 3, "cost": 1}, {"call": 3, "cost": 1}], "call 3 is in two rows"),
        ([{"call": 3, "cost": "fine"}], "'fine' in 'cost' is not a number"),
        ([{"call": 3, "cost": 1, "salt": "c"}], "'salt': 'c' is not one of its values"),
        ([{"cost": 1, "heat": 30}], "no column 'minutes'"),
    ],
)
def test_a_wrong_sheet_takes_nothing(rows, cause):
    optimizer = Optimizer(LAB, seed=1)
    optimizer.ask(3)
    optimizer.tell([{"call": 1, "cost": 5}])
    with pytest.raises(InputError, match=cause):
        optimizer.tell([{"call": 2, "cost": 1}, *rows])
    assert [row["call"] for row in optimizer.pending] == [2, 3]


def test_a_violation_column_is_a_constraint():
    optimizer = Optimizer(Function({"x": Real(0, 1)}), evaluations=30, seed=1)
    while len(sheet := asked(optimizer, 2)):
        optimizer.tell(sheet.assign(cost=sheet.x, violation=0.4 - sheet.x))
    assert 0.4 <= optimizer.result().cost < 0.401


def test_known_constraints_need_their_columns_and_earlier_calls_their_numbers():
    problem = Function({"x": Real(0, 1)}, lambda x: Outcome(x["x"], {"load": 0.4 - x["x"]}))
    first = solve(problem, evaluations=5, seed=1)
    optimizer = Optimizer(problem, history=first.history, evaluations=20, seed=1)
    sheet = asked(optimizer, 2)
    assert sheet.call[0] == 6
    with pytest.raises(InputError, match="needs a number for 'load'"):
        optimizer.tell(sheet.assign(cost=sheet.x))
    while len(sheet := asked(optimizer, 2)):
        optimizer.tell(sheet.assign(cost=sheet.x, load=0.4 - sheet.x))
    assert list(optimizer.result().active) == ["load"] and len(told(optimizer)) == 25


SMALL = Function({"b": Integer(0, 5)})


def test_what_was_passed_over_is_asked_again_and_what_was_measured_is_not():
    optimizer = Optimizer(SMALL, seed=1)
    optimizer.tell([{"b": 4, "cost": 4}])
    assert optimizer.ask(1) == [{"b": 0}]
    optimizer.tell([{"call": 2, "b": 1, "cost": 1}])
    while solutions := optimizer.ask(9):
        optimizer.tell(solutions, [x["b"] for x in solutions])
    assert sorted(told(optimizer).b) == [0, 1, 2, 3, 4, 5]
    assert optimizer.result().stopped_by == "exact"


def test_your_own_measurements_use_the_budget_up():
    optimizer = Optimizer(Function({"x": Real(0, 9)}), evaluations=8, seed=1)
    optimizer.tell(optimizer.ask(4), [1, 2, 3, 4])
    (last,) = optimizer.ask(1)
    optimizer.tell([{"x": x, "cost": x} for x in range(3)])
    assert optimizer.ask(4) == []
    optimizer.tell([last], [5])
    assert optimizer.ask(4) == [] and optimizer.result().calls == 8


def test_a_row_that_was_told_may_not_change():
    optimizer = Optimizer(LAB, seed=1)
    sheet = asked(optimizer, 3).assign(cost=[5, 1, None], violation=[0, None, 2])
    optimizer.tell(sheet)
    optimizer.tell(sheet := sheet.assign(cost=[5, 1, 7]))
    for change, cause in (({"violation": [0, 3, 2]}, "violation of 0"), ({"heat": 50}, "values")):
        with pytest.raises(InputError, match=f"told twice.*{cause}"):
            optimizer.tell(sheet.assign(**change))


def test_lists_and_sheets_share_their_numbers():
    optimizer = Optimizer(LAB, seed=1)
    solutions = optimizer.ask(3)
    sheet = pd.DataFrame(optimizer.pending).assign(cost=[10, 20, 30])
    optimizer.tell([solutions[2]], [30])
    optimizer.tell([solutions[1] | {"cost": 20}])
    optimizer.tell(sheet)
    assert told(optimizer).cost.to_dict() == {1: 10, 2: 20, 3: 30}


def test_equal_measurements_of_a_noisy_function_all_count():
    optimizer = Optimizer(Function({"x": Real(0, 9)}, noisy=True), seed=1)
    for _ in range(2):
        optimizer.tell([{"x": 1, "cost": 0}])
    assert len(told(optimizer)) == 2
