"""Random mixes of all the rules, against an enumeration in plain Python."""

import dataclasses
import itertools
import math
import pickle
import random

import numpy as np
import pandas as pd
import pytest
from helpers import PRESETS
from hypothesis import assume, given
from hypothesis import strategies as st

from deaco_deap import VRP, InfeasibleError, InputError, Vehicle, solve

STOPS = range(2, 6)
LINE = [(0, 0), (10, 0), (20, 0), (30, 0)]


def random_case(seed):
    """Two depots, four stops and two vehicles. All numbers are whole."""
    rng = random.Random(seed)
    number = rng.randrange
    kinds = number(1, 3)

    def maybe(value, chance=0.5):
        return value if rng.random() < chance else None

    def each(value, depot=None):
        return [depot, depot, *(value() for _ in STOPS)]

    def amounts():
        return [number(6) for _ in range(kinds)] if rng.random() < 0.7 else [0] * kinds

    def windows():
        opens = sorted(rng.sample(range(0, 90, 6), number(1, 4)))
        return maybe([(time, time + number(16)) for time in opens], 0.8)

    fleet = [
        Vehicle(
            1,
            maybe([number(6, 13) for _ in range(kinds)], 0.8),
            depot,
            fixed_cost=number(10),
            max_distance=maybe(60, 0.2),
            max_duration=maybe(number(30, 70), 0.4),
            closed=rng.random() < 0.7,
            skills=rng.sample("abc", number(2, 4)),
            shift=maybe((number(15), number(70, 120)), 0.4),
            reloads=rng.choice([False, True, True, 1]),
            name=f"van {depot}",
        )
        for depot in (0, 1)
    ]
    return {
        "distances": [[number(1, 12) for _ in range(6)] for _ in range(6)],
        "durations": [[number(1, 9) for _ in range(6)] for _ in range(6)],
        "demands": each(amounts, [0] * kinds),
        "vehicles": fleet,
        "pickups": maybe(each(amounts, [0] * kinds)),
        "backhauls": rng.random() < 0.4,
        "windows": maybe(each(windows, [(0, number(60, 130))]), 0.7),
        "service": [number(4) for _ in range(6)],
        "prizes": each(lambda: maybe(number(60), 0.2)),
        "skills": maybe(each(lambda: rng.sample("abc", number(2)))),
        "allowed": maybe(each(lambda: maybe([rng.choice(["van 0", 1])], 0.3)), 0.3),
        "release": maybe(each(lambda: maybe(number(40)))),
    }


def trips_of(route, depot):
    return [list(trip) for is_depot, trip in itertools.groupby(route, depot.__eq__) if not is_depot]


def is_loadable(case, vehicle, trip):
    demands = np.array(case["demands"])
    pickups = np.array(case["pickups"] or 0 * demands)
    for a, b in itertools.combinations(trip, 2):
        if case["backhauls"] and pickups[a].any() and (demands[b].any() or not pickups[b].any()):
            return False
    aboard = [demands[trip[i:]].sum(0) + pickups[trip[:i]].sum(0) for i in range(len(trip) + 1)]
    return vehicle.capacity is None or (np.array(aboard) <= vehicle.capacity).all()


def is_timely(case, vehicle, trips, start):
    """If it leaves at this time, and waits only where it must."""
    windows = [own or [(0, math.inf)] for own in case["windows"] or [None] * 6]
    release = case["release"] or [None] * 6
    time, at = start, None
    ends = [vehicle.depot] * vehicle.closed
    for number, trip in enumerate(trips, 1):
        for node in [vehicle.depot, *trip, *ends * (number == len(trips))]:
            if at is not None:
                time += case["service"][at] + case["durations"][at][node]
            if node == vehicle.depot and at != trip[-1]:
                time = max(time, *(release[stop] or 0 for stop in trip))
            time = min((max(time, a) for a, b in windows[node] if time <= b), default=math.inf)
            if time == math.inf or (at is None and time > start):
                return False
            at = node
    time += 0 if vehicle.closed else case["service"][at]
    first, last = vehicle.shift or (0, math.inf)
    return first <= start and time <= min(last, start + (vehicle.max_duration or math.inf))


def route_cost(case, entry, route):
    vehicle = case["vehicles"][entry]
    if not route:
        return 0
    trips = trips_of(route, vehicle.depot)
    for stop in itertools.chain(*trips):
        if case["skills"] and not set(case["skills"][stop]) <= vehicle.skills:
            return math.inf
        if case["allowed"] and not {entry, vehicle.name} & set(case["allowed"][stop] or [entry]):
            return math.inf
    path = [vehicle.depot, *route, *[vehicle.depot] * vehicle.closed]
    distance = sum(case["distances"][a][b] for a, b in itertools.pairwise(path))
    fits = (
        (vehicle.reloads is True or len(trips) <= 1 + vehicle.reloads)
        and distance <= (vehicle.max_distance or math.inf)
        and all(is_loadable(case, vehicle, trip) for trip in trips)
        and any(is_timely(case, vehicle, trips, start) for start in range(100))
    )
    return vehicle.fixed_cost + distance if fits else math.inf


def routes_of(vehicle, stops):
    for order in itertools.permutations(stops):
        gaps = [(False, True) if vehicle.reloads else (False,)] * max(0, len(order) - 1)
        for reloads in itertools.product(*gaps):
            pairs = zip(order, (False, *reloads), strict=False)
            yield [node for stop, reload in pairs for node in [vehicle.depot] * reload + [stop]]


def all_plans(case):
    for owners in itertools.product((0, 1, None), repeat=4):
        groups = [[s for s in STOPS if owners[s - 2] == owner] for owner in (0, 1, None)]
        prizes = [case["prizes"][stop] for stop in groups.pop()]
        if None not in prizes:
            options = [
                [(route, route_cost(case, k, route)) for route in routes_of(vehicle, groups[k])]
                for k, vehicle in enumerate(case["vehicles"])
            ]
            for (first, a), (second, b) in itertools.product(*options):
                yield [first, second], a + b + sum(prizes)


@given(st.integers(0, 10**6))
def test_costs_and_the_optimum_agree_with_enumeration(seed):
    plans = list(all_plans(case := random_case(seed)))
    best = min(cost for _, cost in plans)
    try:
        problem = VRP.from_matrix(**case)
    except InfeasibleError:
        assert best == math.inf
        return
    allowed = [(plan, cost) for plan, cost in plans if cost < math.inf]
    for plan, cost in allowed[:: 1 + len(allowed) // 20] + plans[seed % 11 :: 11]:
        if cost < math.inf:
            assert problem.cost(plan) == cost
            assert len(problem.timetable(plan, early=True)) == len(problem.timetable(plan))
        else:
            with pytest.raises(InfeasibleError, match="route [12], at"):
                problem.cost(plan)
    if best < math.inf:
        assert solve(problem, seed=1, workers=1, evaluations=20_000).cost == best
    else:
        with pytest.raises(InfeasibleError, match="found no plan"):
            solve(problem, seed=1, workers=1, evaluations=2000)


def day(size=40, loads=2, seed=0):
    """Every rule at once."""
    rng = np.random.default_rng(seed)
    opens = rng.uniform(20, 200, size)
    amounts = rng.integers(1, 6, (2, size, loads)) * (rng.random((2, size, 1)) < [[[0.8]], [[0.3]]])
    amounts[:, 0] = 0
    fleet = [
        Vehicle(
            3, [20] * loads, skills="cold", shift=(0, 450), reloads=True, fixed_cost=30, name="A"
        ),
        Vehicle(None, [12] * loads, shift=(60, 500), max_duration=300, fixed_cost=90, name="B"),
    ]
    return VRP.from_coordinates(
        np.vstack(([25, 25], rng.random((size - 1, 2)) * 50)),
        amounts[0],
        fleet,
        pickups=amounts[1],
        backhauls=True,
        windows=[None, *([(t, t + 50), (t + 150, t + 200)] for t in opens[1:])],
        service=3,
        release=opens * rng.random(size) / 2,
        skills=dict.fromkeys(range(1, size, 5), "cold"),
        allowed={2: "B", 3: ["A", "B"]},
    )


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_keeps_every_rule(preset):
    problem = day(25)
    result = solve(problem, preset, generations=3, seed=1)
    assert problem.cost(result.solution) == result.cost


@pytest.mark.slow
def test_threads_checkpoints_pickles_and_a_start_change_nothing(tmp_path):
    problem = day()
    whole = solve(problem, generations=6, seed=1, workers=1)
    assert any(0 in route for route in whole.solution)
    solve(problem, generations=3, seed=1, checkpoint=tmp_path / "run")
    twin = pickle.loads(pickle.dumps(problem))
    resumed = solve(twin, generations=6, seed=1, workers=2, checkpoint=tmp_path / "run")
    assert resumed.solution == whole.solution
    assert solve(problem, generations=1, seed=2, initial=whole.solution).cost <= whole.cost


def test_a_later_start_takes_a_later_window():
    windows = [None, [(10, 12), (100, 120)], (130, 140), None]
    problem = VRP.from_coordinates(LINE, None, Vehicle(1, max_duration=70), windows=windows)
    assert problem.route_times([[1, 2, 3]]) == {1: (110, 170)}
    assert solve(problem, seed=1).cost == 60


def test_the_timetable_has_what_is_on_board():
    demands = pd.DataFrame({"kg": [0, 5, 4, 6], "m3": [0, 1, 1, 2]})
    pickups = pd.DataFrame({"m3": [0, 0, 2, 0], "kg": [0, 1, 0, 3]})
    van = Vehicle(1, (9, 2), reloads=1, shift=(100, None))
    problem = VRP.from_coordinates(LINE, demands, van, pickups=pickups, release={3: 200}, service=1)
    rows = [(v.order, v.arrival, v.load) for v in problem.timetable([[1, 2, 0, 3]], early=True)]
    assert rows == [(1, 110, (5, 1)), (2, 121, (1, 2)), (3, 230, (3, 0))]
    with pytest.raises(
        InfeasibleError, match="at 2: 3 is above the vehicle's capacity, for m3, of 2"
    ):
        problem.cost([[2, 1, 0, 3]])
    with pytest.raises(InfeasibleError, match="may reload only 1 time"):
        problem.cost([[1, 0, 2, 0, 3]])
    for route in ([0, 1, 2, 3], [1, 2, 3, 0], [1, 2, 0, 0, 3]):
        with pytest.raises(InputError, match="is a depot"):
            problem.cost([route])


@pytest.mark.parametrize(
    ("vehicles", "keywords", "cause"),
    [
        ([Vehicle(skills="crane")], {"skills": {2: "cold"}}, "2: none has the skill 'cold'"),
        ([Vehicle(skills="a"), Vehicle(skills="b")], {"skills": {2: ["a", "b"]}}, "'a' and 'b'"),
        ([Vehicle(capacity=1), Vehicle()], {"allowed": {2: 0}}, "2: .* allows, or its demand is"),
        ([Vehicle(capacity=3)], {"pickups": {1: 4}}, "1: its pickup is above the capacity"),
        ([Vehicle(shift=(50, 200))], {"windows": {1: [(0, 20), (300, 400)]}}, "1: .* outside the"),
        ([Vehicle(shift=(0, 50))], {}, "3: the vehicle cannot be done before its shift ends"),
        ([Vehicle()], {"windows": {2: (0, 50)}, "release": 40}, "2: its goods are released too"),
        ([Vehicle(2, 3)], {"pickups": [0, 3, 3, 1]}, "carries 6 in all, and the pickup is 7"),
    ],
)
def test_the_stop_and_the_cause_are_named(vehicles, keywords, cause):
    with pytest.raises(InfeasibleError, match=cause):
        VRP.from_coordinates(LINE, [0, 1, 2, 1], vehicles, **keywords)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Vehicle(shift=(9, 8)), "a start and a later end"),
        (lambda: Vehicle(shift=8), "a start and a later end"),
        (lambda: Vehicle(capacity=(1, -1)), "from 0 up"),
        (lambda: Vehicle(reloads=1.5), "reloads"),
        (lambda: VRP.from_coordinates(LINE, [0, 1, 1, 1], Vehicle(capacity=(5, 5))), "each kind"),
        (
            lambda: VRP.from_coordinates(LINE, [None, *[(1, 1)] * 3], Vehicle(capacity=5)),
            "each kind",
        ),
        (lambda: VRP.from_coordinates(LINE, [0, (1, 2), (1,), (1, 2)], Vehicle()), "demands"),
        (lambda: VRP.from_coordinates(LINE, [0] * 4, Vehicle(), pickups=[(0, 0)] * 4), "kinds"),
        (lambda: VRP.from_coordinates(LINE, None, Vehicle(), pickups=[1] * 4), "has a pickup"),
        (lambda: VRP.from_coordinates(LINE, None, Vehicle(), pickups={1: -1}), "not zero or more"),
        (lambda: VRP.from_coordinates(LINE, None, Vehicle(), skills="cold"), "each of the 4"),
        (lambda: VRP.from_coordinates(LINE, None, Vehicle(name="A"), allowed={1: "B"}), "has 'A'"),
        (lambda: VRP.from_coordinates(LINE, None, Vehicle(), release=[1, 2]), "each of the 4"),
        (
            lambda: VRP.from_coordinates(LINE, None, Vehicle(), windows={0: [(0, 1), (5, 99)]}),
            "depot",
        ),
    ],
)
def test_bad_rules(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_frame_of_demands_is_matched_by_label():
    demands = pd.DataFrame({"kg": [3, 0, 1, 2], "m3": [6, 0, 4, 5]}, index=list("dabc"))
    problem = VRP.from_coordinates(LINE, demands, Vehicle(), labels=list("abcd"))
    assert problem.demands.tolist() == [[0, 0], [1, 4], [2, 5], [3, 6]]


def test_each_rule_changes_the_fingerprint_and_a_name_does_not():
    van = Vehicle(capacity=9, skills="a")
    rules = [{}, {"pickups": {1: 1}}, {"pickups": {1: 1}, "backhauls": True}, {"release": 1}]
    rules += [{"skills": {1: "a"}}, {"windows": {1: (0, 99)}}, {"windows": {1: [(0, 9), (20, 99)]}}]
    changes = [
        {"reloads": True},
        {"reloads": 1},
        {"shift": (0, 99)},
        {"skills": "b"},
        {"name": "A"},
    ]
    problems = [VRP.from_coordinates(LINE, None, van, **keywords) for keywords in rules]
    problems += [VRP.from_coordinates(LINE, None, dataclasses.replace(van, **c)) for c in changes]
    assert len({problem.fingerprint() for problem in problems}) == len(problems) - 1


@pytest.mark.parametrize("backhauls", [False, True])
def test_long_routes_without_times_end_without_a_crossing_that_pays(backhauls):
    rng = np.random.default_rng(1)
    places, amounts = rng.random((60, 2)), rng.integers(1, 9, (60, 2))
    amounts[0] = 0
    collects = (np.arange(60) % 3 == 1)[:, None] & backhauls
    keywords = {"pickups": amounts * collects, "backhauls": backhauls}
    problem = VRP.from_coordinates(places, amounts * ~collects, Vehicle(4, (90, None)), **keywords)
    result = solve(problem, evaluations=20_000, seed=1, workers=1)
    for k, route in enumerate(result.solution):
        for a, b in itertools.combinations(range(len(route) + 1), 2):
            if len(set(collects[route[a:b], 0])) == 1:
                turned = [*route[:a], *route[a:b][::-1], *route[b:]]
                plan = [*result.solution[:k], turned, *result.solution[k + 1 :]]
                assert problem.cost(plan) >= result.cost - 1e-9


@given(st.integers(0, 10**6))
def test_a_plan_without_news_stays_under_any_rules(seed):
    case = random_case(seed)
    for stop in STOPS if case["release"] else ():  # without goods, any vehicle on the road may come
        case["release"][stop] = case["release"][stop] if any(case["demands"][stop]) else None
    try:
        problem = VRP.from_matrix(**case)
        morning = solve(problem, seed=1, workers=1, evaluations=5000)
    except InfeasibleError:
        return
    times = problem.route_times(morning.solution, early=True).values()
    assume(times)
    now = random.Random(seed).uniform(min(times)[0], max(end for _, end in times))
    later = problem.after(morning, now=now)
    result = solve(later, seed=1, workers=1, evaluations=1000)
    assert (result.cost, result.solution) == (morning.cost, morning.solution)
    assert not any(later.changes(result.solution).values())
