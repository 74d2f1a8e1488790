"""Routes from where things stand, against an enumeration and as a dispatcher plans them."""

import csv
import itertools
import json
import math
import pickle
import random

import pandas as pd
import pytest
from helpers import PRESETS
from hypothesis import assume, given
from hypothesis import strategies as st

from deaco_deap import VRP, InfeasibleError, InputError, Vehicle, load, solve

SERVICE = 2
QUICK = {"seed": 1, "workers": 1, "evaluations": 3000}


class Day:
    """Stops a to e are planned in the morning. Then one may be cancelled, and f and g are new."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        names = "Dabcdefg"
        self.way = {(a, b): rng.randrange(1, 12) * (a != b) for a in names for b in names}
        self.brings = {"D": 0} | {name: rng.randrange(1, 6) for name in names[1:]}
        self.takes = dict.fromkeys(names, 0)
        for name in (name for name in names[1:] if rng.random() < 0.4):
            self.takes[name], self.brings[name] = self.brings[name], 0
        self.vehicle = Vehicle(3, rng.randrange(9, 14), reloads=rng.random() < 0.4, fixed_cost=3)

    def problem(self, names):
        return VRP.from_matrix(
            [[self.way[a, b] for b in names] for a in names],
            [self.brings[name] for name in names],
            self.vehicle,
            pickups=[self.takes[name] for name in names],
            service=[SERVICE * (name != "D") for name in names],
            labels=list(names),
        )

    def standing(self, route, now):
        """The stops that it has set out for, and those of its trip, if it is at or before one."""
        time, begun = 0, []
        for a, b in itertools.pairwise(["D", *route]):
            if time >= now:
                break
            time += self.way[a, b] + SERVICE * (b != "D")
            begun.append(b)
        if begun and begun[-1] != "D" and time < now:
            return [*begun, "D"], []
        is_out = begun and begun[-1] != "D"
        return begun, list(itertools.takewhile("D".__ne__, route[len(begun) :])) * bool(is_out)

    def cost(self, begun, aboard, rest):
        route = "".join(begun + rest).strip("D")
        trips = route.split("D")
        if len(trips) > 1 and not self.vehicle.reloads:
            return math.inf
        present = begun.count("D") if begun and begun[-1] != "D" else None
        for number, trip in enumerate(trips):
            loaded = [name for name in trip if name in begun] + aboard
            if number != present:
                loaded = trip
            elif any(self.brings[name] and name not in loaded for name in trip):
                return math.inf
            first = sum(self.brings[name] for name in loaded)
            steps = (self.takes[name] - self.brings[name] for name in trip)
            if max(itertools.accumulate(steps, initial=first)) > self.vehicle.capacity:
                return math.inf
        return (3 + sum(map(self.way.get, itertools.pairwise(f"D{route}D")))) if route else 0

    def best(self, standings, stops):
        """The fewest stops left out, and then the least cost."""
        holders = {
            n: k for k, (_, aboard) in enumerate(standings) for n in aboard if self.brings[n]
        }
        least = {}

        def cheapest(k, own):
            if (k, own) not in least:
                gaps = list(
                    itertools.product(["", "D"][: 1 + self.vehicle.reloads], repeat=len(own))
                )
                rests = (
                    "".join(map(str.__add__, gap, order))
                    for order in itertools.permutations(own)
                    for gap in gaps
                )
                begun, aboard = standings[k]
                rests = (r.lstrip("D") if begun[-1:] in ([], ["D"]) else r for r in rests)
                least[k, own] = min(self.cost(begun, aboard, list(rest)) for rest in rests)
            return least[k, own]

        found = []
        choices = [[holders[n], None] if n in holders else [0, 1, 2, None] for n in stops]
        for owners in itertools.product(*choices):
            groups = [
                tuple(n for n, o in zip(stops, owners, strict=True) if o == k) for k in range(3)
            ]
            cost = sum(itertools.starmap(cheapest, enumerate(groups)))
            found += [(owners.count(None), cost)] * (cost < math.inf)
        return min(found)


@given(st.integers(0, 10**6))
def test_the_rest_of_the_day_agrees_with_enumeration(seed):
    day = Day(seed)
    morning = solve(first := day.problem("Dabcde"), **QUICK)
    last = max(back for _, back in first.route_times(morning.solution, early=True).values())
    now = day.rng.randrange(int(last)) + 0.5
    standings = [day.standing(route, now) for route in [*morning.labels, [], []][:3]]
    begun = {name for own, _ in standings for name in own}
    stops = [name for name in "abcdefg" if name not in begun]
    stops.remove(stops[0]) if stops[0] < "f" and seed % 2 else None
    assume(len(stops) <= 5)
    later = day.problem("D" + "".join(sorted(begun - {"D"} | {*stops}))).after(morning, now=now)
    result = solve(later, seed=1, workers=1, evaluations=10_000)
    assert (len(later.left_out(result.solution)), result.cost) == day.best(standings, stops)
    for (own, _), route in zip(standings, result.labels, strict=False):
        assert [*route, "D"][: len(own)] == own


ORDERS = """id,x (km),y (km),demand,pickup,opens,closes,service (min)
Yard,0,0,0,0,08:00,18:00,0
e1,30,0,2,0,08:00,09:00,10
e2,60,0,2,0,09:00,10:30,10
e3,90,0,2,0,10:00,12:00,10
w1,-30,0,2,0,08:00,09:00,10
w2,-60,0,2,0,09:00,10:30,10
w3,-90,0,2,0,10:00,12:00,10
"""
VANS = "name,capacity\nAnna,7\nBen,7\nCleo,7\n"


@pytest.fixture
def office(write, cli, tmp_path):
    """With a morning's plan. Two vans leave at 08:00, and reach their second stops at 09:10."""

    class Office:
        plan, new = tmp_path / "plan.csv", tmp_path / "new.csv"

        def reading(self, orders=ORDERS, vans=VANS):
            return write("orders.csv", orders), "--fleet", write("vans.csv", vans), "--speed", 60

        def later(self, orders=ORDERS, vans=VANS, now="09:00"):
            orders, _, fleet, *_ = self.reading(orders, vans)
            return load(orders, fleet=fleet, speed=60).after(self.plan, now=now)

        def run(self, *options, orders=ORDERS, vans=VANS):
            return cli("solve", *self.reading(orders, vans), "--evaluations", 3000, *options)

        def rows(self, path):
            return {
                row["id"]: row for row in csv.DictReader(path.read_text("utf-8-sig").splitlines())
            }

    office = Office()
    assert office.run("--seed", 1, "-o", office.plan)[0] == 0
    return office


def test_without_news_nothing_moves(office):
    status, out, _ = office.run("--after", office.plan, "--now", "09:00", "-o", office.new)
    assert status == 0
    assert "moved     nothing" in out
    old, new = office.rows(office.plan), office.rows(office.new)
    assert {name: {key: new[name][key] for key in row} for name, row in old.items()} == old


@pytest.mark.parametrize("preset", PRESETS)
def test_a_new_delivery_is_loaded_at_the_depot_and_a_pickup_is_not(office, preset):
    later = office.later(ORDERS + "box,80,0,1,0,,,5\nbag,70,0,0,1,,,5\n")
    result = solve(later, preset=preset, **QUICK)
    assert "box" in result.labels[2]
    assert result.cost == 180 + 180 + 160
    assert later.route_times(result.solution, early=True)[3][0] == 9 * 60
    assert later.changes(result.solution)["new"] == ["box", "bag"]
    assert solve(office.later(ORDERS + "bag,70,0,0,1,,,5\n"), **QUICK).cost == 360


def test_a_cancelled_order_is_named_and_a_new_plan_can_be_replanned(office, cli):
    orders = ORDERS.replace("e3,90,0,2,0,10:00,12:00,10\n", "")
    after = "--after", office.plan, "--now", "09:00"
    before = office.plan.read_bytes()
    assert "cancelled e3" in office.run(*after, "-o", office.new, orders=orders)[1]
    table, *options = office.reading(orders)
    assert json.loads(cli("check", table, office.new, *options, *after, "--json")[1])["cost"] == 300
    assert "nothing" in office.run("--after", office.new, "--now", "09:30", orders=orders)[1]
    assert office.plan.read_bytes() == before


def test_a_real_time_makes_a_stop_late_without_failing_the_plan(office):
    plan = pd.read_csv(office.plan, dtype=str)
    plan.loc[plan["id"] == "e1", "actual departure"] = "10:15"
    plan.to_csv(office.plan, index=False)
    status, out, _ = office.run("--after", office.plan, "--now", "10:20", "-o", office.new)
    assert status == 0
    assert "e2 by 15 min" in out
    assert [office.rows(office.new)[name]["arrival"] for name in ("e2", "e3")] == ["10:45", "11:25"]


def test_the_goods_of_a_lost_vehicle_are_named(office):
    later = office.later(vans=VANS.replace("Anna,7\n", ""))
    left = later.left_out(solve(later, **QUICK).solution)
    rows = office.rows(office.plan).items()
    assert list(left) == [name for name, row in rows if row["vehicle name"] == "Anna"][1:]
    assert set(left.values()) == {"its goods are on board vehicle 1, which is lost"}
    again = later.after(solve(later, **QUICK), now="09:30")
    assert again.left_out(solve(again, **QUICK).solution) == left


@pytest.mark.parametrize("now", [6, 15])
def test_goods_stay_on_board_through_a_reload_and_a_second_plan(now):
    def day(*vehicles, size):
        places, labels = [(0, 0), (10, 0), (-30, 0), (-5, 0), (-30, 1)], list("Dabcd")
        windows = [None, (0, 10), None, (0, 30), None]
        return VRP.from_coordinates(
            places[:size],
            [0, 1, 1, 1, 1][:size],
            vehicles,
            windows=windows[:size],
            labels=labels[:size],
        )

    van, bike = Vehicle(1, 9, reloads=True, name="van"), Vehicle(1, 9, unit_cost=0.1, name="bike")
    noon = solve(day(van, size=4).after(solve(day(van, size=3), **QUICK), now=5), **QUICK)
    assert noon.labels == [["a", "D", "c", "b"]]
    result = solve(day(van, bike, size=5).after(noon, now=now), **QUICK)
    assert "b" in result.labels[0]


def test_a_check_refuses_another_past_and_goods_that_jump(office):
    later = office.later()
    first, second = solve(later, **QUICK).solution[:2]
    with pytest.raises(InputError, match="the past cannot change"):
        later.cost([second, first])
    with pytest.raises(InfeasibleError, match="on board vehicle 1"):
        later.cost([first[:2], second, first[2:]])


def test_a_check_refuses_a_plan_with_other_times_in_the_past(office, cli):
    after = "--after", office.plan, "--now", "09:00"
    office.run(*after, "-o", office.new)
    office.new.write_bytes(office.new.read_bytes().replace(b"08:30", b"08:45"))
    table, *options = office.reading()
    status, _, error = cli("check", table, office.new, *options, *after)
    assert status != 0
    assert "the past cannot change" in error


@pytest.mark.parametrize(
    ("orders", "now", "message"),
    [
        (ORDERS, "06:00", "outside the plan"),
        (ORDERS, "23:00", "outside the plan"),
        (ORDERS, "soon", "must be a time"),
        (ORDERS, None, "must be a time"),
        (ORDERS.replace("\ne", "\nx").replace("\nw", "\ny"), "09:00", "another table"),
        (ORDERS.replace("0,0,2,", "5,7,2,"), "09:00", "another table"),
    ],
)
def test_a_wrong_plan_or_moment_is_refused(office, orders, now, message):
    with pytest.raises(InputError, match=message):
        office.later(orders, now=now)


def test_a_plan_of_another_day_is_refused(office):
    def dated(day):
        return pd.Series([ORDERS]).str.replace(r"(\d\d:\d\d)", day + r" \1", regex=True)[0]

    office.run("-o", office.plan, orders=dated("2026-03-02"))
    assert solve(office.later(dated("2026-03-02")), **QUICK).cost == 360
    with pytest.raises(InputError, match="another day"):
        office.later(dated("2026-03-03"))


def test_the_old_plan_is_overwritten_only_as_the_output(office):
    after, before = ("--after", office.plan, "--now", "09:00"), office.plan.read_bytes()
    assert office.run(*after, "--checkpoint", office.plan)[0] != 0
    assert office.run(*after[:2])[0] != 0
    assert office.plan.read_bytes() == before
    assert office.run(*after, "-o", office.plan)[0] == 0


def test_a_start_for_a_changed_table_is_repaired(office):
    orders = ORDERS.replace("e3,90", "e4,80")
    status, out, error = office.run("--initial", office.plan, "-o", office.new, orders=orders)
    assert status == 0
    assert "repaired" in error
    assert "cancelled e3" in out
    assert office.rows(office.new)["e4"]["vehicle"] == office.rows(office.plan)["e3"]["vehicle"]


def test_a_workbook_has_a_sheet_for_each_vehicle_and_is_read_back(office, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    office.run("-o", book := tmp_path / "plan.xlsx")
    sheets = openpyxl.load_workbook(book)
    assert sheets.sheetnames[1:] == ["vehicle 1 Anna", "vehicle 2 Ben"]
    ids = [[cell.value for cell in sheet["A"][1:4]] for sheet in sheets]
    assert sorted(ids[1:]) == [["e1", "e2", "e3"], ["w1", "w2", "w3"]]
    assert "nothing" in office.run("--after", book, "--now", "09:00")[1]


def test_pickles_threads_and_checkpoints_change_nothing(office, tmp_path):
    later = office.later(ORDERS + "box,80,0,1,0,,,5\n")
    result = solve(later, **QUICK)
    assert (
        solve(pickle.loads(pickle.dumps(later)), **QUICK | {"workers": 2}).labels == result.labels
    )
    for _ in range(2):
        assert solve(later, checkpoint=tmp_path / "run", **QUICK).labels == result.labels
    assert (
        later.fingerprint()
        != office.later(ORDERS + "box,80,0,1,0,,,5\n", now="09:01").fingerprint()
    )
