"""A vehicle's end, speed and most stops, and orders that are left out."""

import itertools
import json
import math
import random

import pytest
from helpers import PRESETS
from hypothesis import given
from hypothesis import strategies as st

from deaco_deap import VRP, InfeasibleError, InputError, Vehicle, load, plot, solve

STOPS = range(2, 6)
ORDERS = "id,x,y,demand\nYard,0,0,0\nHome,40,0,0\na,10,0,4\nb,20,0,4\nc,30,0,4\n"


def random_case(seed):
    rng = random.Random(seed)
    number = rng.randrange
    fleet = [
        Vehicle(
            1,
            number(6, 16),
            depot,
            end=rng.choice([None, 1 - depot]),
            speed=rng.choice([None, 0.5, 2]),
            max_stops=rng.choice([None, 1, 2, 3]),
            fixed_cost=number(10),
            shift=(0, number(25, 90)),
        )
        for depot in (0, 1)
    ]
    return {
        "distances": [[number(1, 12) for _ in range(6)] for _ in range(6)],
        "demands": [0, 0, *(number(1, 8) for _ in STOPS)],
        "vehicles": fleet,
        "windows": [None, None, *((opens := number(20), opens + number(30)) for _ in STOPS)],
        "leave_out": rng.random() < 0.5,
    }


def route_cost(case, vehicle, route):
    if not route:
        return 0
    end = vehicle.depot if vehicle.end is None else vehicle.end
    time = distance = 0
    for a, b in itertools.pairwise([vehicle.depot, *route, end]):
        distance += case["distances"][a][b]
        opens, closes = case["windows"][b] or vehicle.shift
        time = max(opens, time + case["distances"][a][b] / (vehicle.speed or 1))
        if time > closes:
            return math.inf
    is_full = sum(case["demands"][stop] for stop in route) > vehicle.capacity
    is_long = len(route) > (vehicle.max_stops or 4)
    return math.inf if is_full or is_long else vehicle.fixed_cost + distance


def all_plans(case):
    for owners in itertools.product([0, 1, *[None] * case["leave_out"]], repeat=4):
        groups = ([stop for stop in STOPS if owners[stop - 2] == k] for k in (0, 1))
        for plan in itertools.product(*map(itertools.permutations, groups)):
            cost = sum(map(route_cost, [case] * 2, case["vehicles"], plan))
            yield owners.count(None), cost, list(map(list, plan))


@given(st.integers(0, 10**6))
def test_costs_and_the_optimum_agree_with_enumeration(seed):
    plans = list(all_plans(case := random_case(seed)))
    best = min((plan[:2] for plan in plans if plan[1] < math.inf), default=None)
    if best is None:
        with pytest.raises(InfeasibleError):
            solve(VRP.from_matrix(**case), seed=1, workers=1, evaluations=2000)
        return
    problem = VRP.from_matrix(**case)
    for _, cost, plan in plans[seed % 5 :: 5]:
        if cost < math.inf:
            assert problem.cost(plan) == cost
        else:
            with pytest.raises(InfeasibleError):
                problem.cost(plan)
    result = solve(problem, seed=1, workers=1, evaluations=10_000)
    assert (len(problem.left_out(result.solution)), result.cost) == best


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_leaves_out_what_does_not_fit(preset, table):
    problem = load(
        table(ORDERS.replace("Home,40,0,0\n", "")), capacity=9, vehicles=1, leave_out=True
    )
    result = solve(problem, preset=preset, seed=1, evaluations=2000)
    assert result.cost == 40
    assert list(problem.left_out(result.solution)) == ["c"]
    assert "capacity" in problem.left_out(result.solution)["c"]


def test_a_fleets_table_has_the_columns(table, write):
    fleet = table("name,capacity,depot,end,max stops\nvan,20,Yard,Home,2\nbike,20,Yard,,1\n")
    result = solve(load(write("orders.csv", ORDERS), fleet=fleet), seed=1, evaluations=2000)
    assert (result.labels, result.cost) == ([["b", "c"], ["a"]], 60)


@pytest.mark.parametrize(
    ("column", "cell", "arrival"),
    [("speed", "30", "08:20"), ("speed (km/h)", "60", "08:10"), ("speed", "20 km/h", "08:30")],
)
def test_a_vehicle_has_its_own_speed(column, cell, arrival, write, cli, tmp_path):
    orders = write(
        "o.csv", "id,x (km),y (km),opens,closes\nYard,0,0,08:00,18:00\na,10,0,08:00,12:00\n"
    )
    fleet = write("f.csv", f"name,{column}\nvan,{cell}\n")
    assert cli("solve", orders, "--fleet", fleet, "-o", tmp_path / "plan.csv")[0] == 0
    assert f"van,{arrival}," in (tmp_path / "plan.csv").read_text("utf-8")


def test_the_command_lists_what_is_left_out_with_its_reason(write, cli, tmp_path):
    orders = write("orders.csv", ORDERS.replace("Home,40,0,0", "piano,1,0,50"))
    options = "--capacity", 9, "--vehicles", 1, "--leave-out"
    status, out, _ = cli("solve", orders, *options, "-o", plan := tmp_path / "plan.csv")
    assert status == 0
    assert "2 of 4 stops: piano, c" in out
    assert "does not fit beside" in plan.read_text("utf-8")
    found = json.loads(cli("check", orders, plan, *options, "--json")[1])
    assert (found["cost"], found["left_out"], len(found["reasons"])) == (40, ["piano", "c"], 2)
    assert cli("check", orders, plan, *options[:-1])[0] != 0


def test_a_check_names_too_many_stops():
    problem = VRP.from_coordinates([(0, 0), (1, 0), (2, 0)], None, Vehicle(2, max_stops=1))
    with pytest.raises(InfeasibleError, match="max_stops"):
        problem.cost([[1, 2]])


@pytest.mark.parametrize(
    "keywords", [{"speed": 0}, {"max_stops": -1}, {"max_stops": 1.5}, {"end": 1, "closed": False}]
)
def test_bad_vehicles(keywords):
    with pytest.raises(InputError, match=next(iter(keywords))):
        Vehicle(**keywords)


def test_a_picture_has_the_names_that_fit(table):
    rng = random.Random(0)
    rows = (
        f"{k},Shop {k},{rng.random() * 99},{rng.random() * 99},{int(k > 0)}\n" for k in range(120)
    )
    problem = load(table("id,name,x,y,demand\n" + "".join(rows)), capacity=20)
    ax = plot.solution(problem, solve(problem, seed=1, evaluations=100).solution)
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) > 60
    assert all(text.get_text().startswith("Shop") for text in ax.texts)
    assert not any(a.padded(-1).overlaps(b) for a, b in itertools.combinations(boxes, 2))
