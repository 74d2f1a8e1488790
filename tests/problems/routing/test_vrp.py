"""The model and the search, against an enumeration of all plans in plain Python."""

import contextlib
import itertools
import math

import numpy as np
import pandas as pd
import pytest
from helpers import PRESETS, points
from hypothesis import example, given
from hypothesis import strategies as st

import deaco_deap as deaco
from deaco_deap import VRP, InfeasibleError, InputError, Vehicle, solve

LINE = [(0, 0), (10, 0), (20, 0), (30, 0)]


def random_case(seed):
    """Two depots, four stops, and a random choice of the constraints. All numbers are whole."""
    rng = np.random.default_rng(seed)

    def maybe(value):
        return value if rng.random() < 0.5 else None

    distances, durations = rng.integers(1, 20, (2, 6, 6)).astype(float)
    distances[rng.random((6, 6)) < (maybe(0.15) or 0)] = np.inf
    opens = np.append([0, 5], rng.integers(40, size=4))
    fleet = [
        Vehicle(
            count,
            maybe(int(rng.integers(8, 20))),
            depot,
            maybe(int(rng.integers(30))) or 0,
            int(rng.integers(1, 3)),
            maybe(45),
            maybe(60),
            closed=rng.random() < 0.7,
        )
        for count, depot in ((2, 0), (1, 1))
    ]
    return {
        "distances": distances,
        "demands": [0, 0, *rng.integers(8, size=4)],
        "vehicles": fleet,
        "durations": durations,
        "windows": maybe(np.column_stack((opens, opens + [99, 80, *rng.integers(40, size=4)]))),
        "service": rng.integers(5, size=6),
        "prizes": [None, None, *(maybe(maybe(int(rng.integers(40)))) for _ in range(4))],
    }


def route_cost(case, vehicle, route):
    """Infinite if the route is not allowed. It tries every whole time of departure."""
    path = [vehicle.depot, *route, *[vehicle.depot] * vehicle.closed]
    legs = list(itertools.pairwise(path))
    windows = [(0, math.inf)] * 6 if case["windows"] is None else case["windows"].tolist()
    distance = sum(case["distances"][leg] for leg in legs)
    load = sum(case["demands"][stop] for stop in route)
    if load > (vehicle.capacity or math.inf) or distance > (vehicle.max_distance or 1e9):
        return math.inf
    for start in range(windows[path[0]][0], min(60, windows[path[0]][1] + 1)):
        time = start
        for a, b in legs:
            time = max(time + case["service"][a] + case["durations"][a, b], windows[b][0])
            if time > windows[b][1]:
                return math.inf
        time += 0 if vehicle.closed else case["service"][path[-1]]
        if time - start <= (vehicle.max_duration or math.inf):
            return vehicle.fixed_cost + vehicle.unit_cost * distance
    return math.inf


def all_plans(case):
    fleet, known = [case["vehicles"][at] for at in (0, 0, 1)], {}
    for order in itertools.permutations(range(2, 6)):
        for a, b, c in itertools.combinations_with_replacement(range(5), 3):
            plan, prizes = (
                [order[:a], order[a:b], order[b:c]],
                [case["prizes"][s] for s in order[c:]],
            )
            if None not in prizes:
                for pair in zip(fleet, plan, strict=True):
                    if pair not in known:
                        known[pair] = route_cost(case, *pair) if pair[1] else 0
                yield plan, sum(prizes) + sum(map(known.get, zip(fleet, plan, strict=True)))


@example(506)  # no greedy insertion reaches its only plans
@given(st.integers(0, 10**6))
def test_costs_and_the_optimum_agree_with_enumeration(seed):
    plans = list(all_plans(case := random_case(seed)))
    best = min(cost for _, cost in plans)
    try:
        problem = VRP.from_matrix(**case)
    except InfeasibleError:
        assert best == math.inf
        return
    for plan, cost in plans[seed % 7 :: 7]:
        if cost < math.inf:
            assert problem.cost(plan) == cost
        else:
            with pytest.raises(InfeasibleError, match="route [123], at"):
                problem.cost(plan)
    if best < math.inf:
        assert solve(problem, seed=1, workers=1).cost == best
    else:
        with pytest.raises(InfeasibleError, match="found no plan"):
            solve(problem, seed=1, workers=1)


@pytest.mark.parametrize("preset", PRESETS)
def test_no_preset_returns_a_plan_that_breaks_a_constraint(preset):
    possible = solved = 0
    for case in map(random_case, range(16)):
        costs = {tuple(plan): cost for plan, cost in all_plans(case)}
        if min(costs.values()) == math.inf:
            with pytest.raises(InfeasibleError):
                solve(VRP.from_matrix(**case), preset, generations=5, seed=1)
            continue
        possible += 1
        with contextlib.suppress(InfeasibleError):  # plain ants may miss the few allowed plans
            result = solve(VRP.from_matrix(**case), preset, generations=5, seed=1)
            assert costs[(*map(tuple, result.solution), (), (), ())[:3]] == result.cost < math.inf
            solved += 1
    assert possible >= 10
    assert solved == possible if preset == "default" else solved >= 0.7 * possible


@pytest.mark.parametrize(
    ("vehicle", "more", "plan", "cause"),
    [
        (
            Vehicle(capacity=2),
            {},
            [[1, 2, 3]],
            "route 1, at 'c': 3 is above the vehicle's capacity",
        ),
        (Vehicle(max_distance=60), {}, [[], [2, 1, 3]], "route 2, at 'D': 80 is above .* distance"),
        (Vehicle(max_duration=65), {"service": 5}, [[1, 2, 3]], "at 'D': 75 is above .* duration"),
        (Vehicle(), {"windows": {"a": (0, 10)}}, [[2, 1], [3]], "at 'a': it arrives at 30, after"),
        (Vehicle(1), {}, [[1, 2], [3]], "route 2 has no vehicle"),
        (Vehicle(), {}, [[1, 2], [2, 3]], "'b' is served 2 times, on route 1 and 2"),
        (Vehicle(), {}, [[1, 2]], "'c' is not served"),
        (Vehicle(), {}, [[0, 1, 2, 3]], "'D' is a depot"),
    ],
)
def test_a_broken_plan_names_its_route_and_stop(vehicle, more, plan, cause):
    problem = VRP.from_coordinates(LINE, [0, 1, 1, 1], vehicle, labels="Dabc", **more)
    with pytest.raises(InputError, match=cause):
        problem.cost(plan)


@pytest.mark.parametrize(
    ("vehicle", "more", "cause"),
    [
        (Vehicle(capacity=2), {}, "serve 'c': its demand is above"),
        (Vehicle(1, 5), {}, "too small: it carries 5 in all, and the demand is 6"),
        (Vehicle(max_distance=50), {}, "serve 'c': it is too far"),
        (Vehicle(max_duration=50), {}, "serve 'c': it takes more"),
        (Vehicle(), {"windows": {"b": (0, 19)}}, "serve 'b': it cannot be reached"),
        (Vehicle(), {"windows": {"D": (0, 59)}}, "serve 'c': the vehicle cannot be back"),
        (Vehicle(), {"windows": {"b": (9, 8)}}, "'b' closes before it opens"),
        (Vehicle(), {"windows": [1, 2, 3, 4]}, "4 pairs of times"),
        (Vehicle(), {"service": [0, 1, -1, 1]}, "service time of 'b' is -1"),
        (Vehicle(), {"prizes": {"z": 1}}, "'z', which is not one of the nodes"),
        (Vehicle(), {"speed": 0}, "speed must be"),
        (Vehicle(depot="a"), {}, "depot 'a' has a demand"),
        (Vehicle(depot=4), {}, "depot 4 is no label"),
        (3, {}, "must be a Vehicle"),
    ],
)
def test_what_cannot_work_is_named_before_the_search(vehicle, more, cause):
    with pytest.raises(InputError, match=cause):
        VRP.from_coordinates(LINE, [0, 1, 2, 3], vehicle, labels="Dabc", **more)


@pytest.mark.parametrize("field", [{"count": -1}, {"capacity": "a"}, {"unit_cost": math.nan}])
def test_a_vehicle_checks_its_numbers(field):
    with pytest.raises(InputError, match=next(iter(field))):
        Vehicle(**field)


def test_vehicles_without_a_count_take_turns_after_the_others():
    fleet = [Vehicle(fixed_cost=100), Vehicle(1, fixed_cost=1000), Vehicle(fixed_cost=10_000)]
    problem = VRP.from_coordinates(LINE, None, fleet)
    assert [problem.cost([[]] * k + [[1, 2, 3]]) for k in range(4)] == [1060, 160, 10_060, 160]


def test_a_vehicle_leaves_late_to_wait_less():
    windows = [(0, 200), (0, 25), (50, 60), None]
    visits = VRP.from_coordinates(LINE, [0, 1, 2, 3], Vehicle(), windows=windows).timetable(
        [[1, 2, 3]]
    )
    assert [(v.arrival, v.wait, v.load) for v in visits] == [(25, 0, 1), (35, 15, 3), (60, 0, 6)]


def test_frames_are_matched_by_label(recwarn):
    orders = pd.DataFrame(LINE, list("Dabc"), ["x", "y"]).assign(demand=[0, 1, 2, 3], opens=0.0)
    orders["closes"] = [None, 10, 20, 99]
    windows, vans = orders[["opens", "closes"]][::-1], Vehicle(1, 6, "D")
    problem = VRP.from_coordinates(orders, orders["demand"][::-1], vans, windows=windows)
    assert solve(problem, seed=1).labels == [["a", "b", "c"]] and not recwarn
    lengths = pd.DataFrame([[0, 1, 2], [3, 0, 4], [5, 6, 0]], list("Dab"), list("Dab"))
    problem = VRP.from_matrix(lengths, None, Vehicle(), durations=10 * lengths[::-1])
    assert [visit.arrival for visit in problem.timetable([[1, 2]])] == [10, 50]


def busy(n):
    opens = np.append(0, np.random.default_rng(0).random(n - 1) * 3000 + 1500)
    windows = np.column_stack((opens, opens + np.append(9000, np.full(n - 1, 500))))
    return VRP.from_coordinates(points(n), np.arange(n) % 9, Vehicle(None, 50), windows=windows)


def test_a_run_resumes_exactly_on_any_number_of_threads(tmp_path):
    whole = solve(busy(60), generations=6, seed=1, workers=2)
    solve(busy(60), generations=3, seed=1, checkpoint=tmp_path / "run")
    resumed = solve(busy(60), generations=6, seed=1, workers=1, checkpoint=tmp_path / "run")
    assert resumed.solution == whole.solution


def test_ants_inherit_a_better_team_s_routes():
    good = solve(problem := busy(40), seed=1)
    toolbox = deaco.make_toolbox(problem, scouts=0, ants=400)
    teams = toolbox.population()
    teams[0].solution = good.solution
    deaco.eaDEACO(teams, toolbox, 1, seed=1)
    assert min(team.fitness.values[0] for team in teams[1:]) > 1.01 * good.cost
    deaco.eaDEACO(teams, toolbox, evaluations=8000, seed=1)
    assert max(team.fitness.values[0] for team in teams) <= good.cost


def test_no_time_still_gives_a_valid_plan():
    result = solve(problem := busy(2000), time_limit=1e-6)
    assert problem.cost(result.solution) == result.cost


@pytest.mark.parametrize("closed", [3, "Home", None])
def test_closed_is_yes_or_no(closed):
    with pytest.raises(deaco.InputError, match="closed must be True or False"):
        deaco.Vehicle(closed=closed)
