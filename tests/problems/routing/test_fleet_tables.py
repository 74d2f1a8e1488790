"""Loads, fleets and travel from the user's own files, and the plans that come back."""

import json
import re

import pandas as pd
import pytest
from matplotlib.figure import Figure

import deaco_deap as deaco
from deaco_deap import InfeasibleError, InputError, Vehicle, solve

PLACES = ["Depot,0,0", "A,0,30", "B,40,30", "C,40,0", "D,-30,0"]
VANS = "name,count,capacity,skills\nChiller,1,10,fridge\nFlatbed,1,10,crane\n"


def orders(headings, *cells):
    return "\n".join([f"name,x,y,{headings}", *map(",".join, zip(PLACES, cells, strict=True))])


DEMANDS = orders("demand", "0", *"1111")
SKILLS = orders("demand,skills", "0,", "1,fridge", "1,crane", "1,Fridge", "1,crane")


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text, **keywords):
        (tmp_path / "orders.csv").write_text(text)
        for key in keywords.keys() & {"fleet", "travel"}:
            given = keywords[key]
            if isinstance(given, str | dict):
                keywords[key] = tmp_path / f"{key}.{'csv' if isinstance(given, str) else 'json'}"
                keywords[key].write_text(given if isinstance(given, str) else json.dumps(given))
        return deaco.load("orders.csv", **keywords)

    return load


@pytest.mark.parametrize(
    ("text", "keywords", "cost"),
    [
        (orders("demand,pickup", "0,0", "2,6", "2,6", "2,6", "2,0"), {"capacity": 10}, 282.43),
        (
            orders("weight,volume", "0,0", "2,6", "2,6", "2,6", "2,3"),
            {"capacity": (10, 10)},
            282.43,
        ),
        (SKILLS, {"fleet": VANS}, 276.16),
        (
            orders("demand,vans", "0,", "1,chiller", "1,Flatbed", "1,Chiller", "1,Flatbed"),
            {"fleet": VANS},
            276.16,
        ),
        (
            orders("Volume (m3),Crates,Weight (kg)", ",,", "6,1,2", "6,1,2", "6,1,2", "3,1,2"),
            {"fleet": "van;count;max weight;capacity m3;crates capacity\nV;any;6;10,5;9"},
            282.43,
        ),
    ],
    ids=["pickups", "two loads", "skills", "allowed", "loads by name"],
)
def test_the_right_costs(load, text, keywords, cost):
    assert solve(load(text, **keywords), seed=1).cost == pytest.approx(cost, abs=0.005)


@pytest.mark.parametrize(
    ("headings", "cells", "backhauls"),
    [
        ("demand,pickup", ("0,", ",4", "3,", "0,5", "2,0"), False),
        ("demand,backhaul", ("0,", "0,4", "3,", "0,5", "2,0"), True),
        ("demand,backhaul", ("0,0", "4,1", "3,0", "5,1", "2,0"), True),
        ("demand,pickup", ("0,", "4,yes", "3,no", "5,x", "2,"), False),
        ("demand,type", ("0,depot", "4,Pickup", "3,delivery", "5,pickup", "2,Delivery"), False),
    ],
)
def test_pickups_as_people_write_them(load, headings, cells, backhauls):
    problem = load(orders(headings, *cells), capacity=9)
    assert problem.demands.tolist() == [0, 0, 3, 0, 2]
    assert [visit.load for visit in problem.timetable([[2, 4, 1, 3]])] == [2, 0, 4, 9]
    assert ("deliveries before pickups" in problem.reading) == backhauls
    with pytest.raises(InfeasibleError, match="a delivery follows the pickup at 'A'"):
        load(orders(headings, *cells), capacity=20, backhauls=True).cost([[2, 1, 4, 3]])


def test_pickups_of_several_kinds_are_matched_by_name(load):
    text = orders("weight,volume,pickup volume,pickup weight", "0,0,,", *["1,2,3,4"] * 4)
    visit = load(text, capacity=(99, 99)).timetable([[1, 2, 3, 4]])[-1]
    assert visit.load == (16, 12)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("window", '"8:00-9:00, 14:00-15:00"'),
        ("window", "8-9; 14-15"),
        ("window", "8-9 am or 2-3 pm"),
        ("window 1,window 2", "08:00-09:00,14:00-15:00"),
        ("opens,closes,opens 2,closes 2", "08:00,09:00,14:00,15:00"),
        ("From 1,To 1,From 2,To 2", "14:00,15:00,08:00,09:00"),
    ],
)
def test_several_windows(load, headings, cells):
    blank = "," * headings.count(",")
    problem = load(orders(headings, blank, cells, blank, blank, blank), speed=60)
    assert problem._rules.spans[1].tolist() == [[480, 540], [840, 900]]
    assert problem.windows[2].tolist() == [0, float("inf")]


def test_a_release_alone_does_not_make_places_a_shop(load):
    with pytest.raises(InputError, match="'Packed' cannot be the release"):
        load("name,x,y,Packed\nDepot,0,0,0\na,1,1,3\nb,2,0,5\n", columns={"release": "Packed"})


def test_a_release_is_when_the_trip_may_start(load):
    text = orders("release,opens,closes", ",08:00,", "09:00,,", *[",,"] * 3)
    assert load(text, speed=60).route_times([[2, 1, 3, 4]])[1][0] == 540
    text = orders("Packed", "", "09:00", *[""] * 3)
    assert (
        load(text, speed=60, columns={"release": "Packed"}).timetable([[1, 2, 3, 4]])[0].arrival
        == 570
    )
    beside_due = load(orders("release,due", ",", "09:00,10:00", *[","] * 3), speed=60)
    assert beside_due.timetable([[1, 2, 3, 4]])[0].arrival == 540


def test_every_column_of_a_fleet(load):
    vans = (
        "Van,Count,Capacity,Depot,Skills,Shift,Reloads,Returns,Fixed cost,Cost per km,"
        "Max distance,Max duration (h),Notes\n"
        'Big,2,1200; 14,,"Fridge, crane",8:00-16:00,yes,yes,50,1.5,300,7.5,new\n'
        "Bike,any,40; 1,D,,,2,no,,,,,\n"
    )
    text = orders("weight,pallets", "0,0", "1,1", "1,1", "1,1", ",")
    problem = load(text, fleet=vans, speed=60)
    assert problem.vehicles == (
        Vehicle(
            2, (1200, 14), 0, 50, 1.5, 300, 450, True, {"fridge", "crane"}, (480, 960), True, "Big"
        ),
        Vehicle(None, (40, 1), 4, closed=False, reloads=2, name="Bike"),
    )
    frames = pd.read_csv("orders.csv"), pd.read_csv("fleet.csv")
    assert deaco.load(frames[0], fleet=frames[1], speed=60).fingerprint() == problem.fingerprint()


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        (
            SKILLS,
            {"fleet": "name,capacity,skills\nV,9,crane"},
            r"'A' \(nor 1 more\): none has the skill 'fridge'",
        ),
        (DEMANDS, {"fleet": VANS, "capacity": 3}, "leave out capacity="),
        (DEMANDS, {"fleet": "name,count\nV,1.5"}, "fleet.csv.* 2.*the count '1.5'"),
        (DEMANDS, {"fleet": "name,capacity\nV,-1"}, "fleet.csv.* 2.*capacity"),
        (DEMANDS, {"fleet": "name,reloads\nV,maybe"}, "'maybe' is not yes or no"),
        (DEMANDS, {"fleet": "name,depot\nV,Hub"}, "the depot 'Hub' is not one"),
        (DEMANDS, {"fleet": "name,shift\nV,8:00-16:00"}, "need a speed"),
        (DEMANDS, {"fleet": "name,shift\nV,8:00-9:00; 10:00-11:00", "speed": 9}, "one shift"),
        (DEMANDS, {"fleet": "1,2\n3,4"}, "a fleet needs a row for each"),
        (orders("weight", "0", *"1111"), {"fleet": "name,volume\nV,3"}, "vehicles limit volume"),
        (
            orders("pallets,weight", "0,0", *["1,90"] * 4),
            {"capacity": (99, 4)},
            "weight: 90, and at",
        ),
        (DEMANDS, {"fleet": 5}, "takes a path or a data frame"),
        (DEMANDS, {"capacity": (5, 5)}, "2 kinds of load"),
        (
            orders("window", "", "9:00-10:00", "", "", ""),
            {"fleet": "name,shift\nV,480-960", "speed": 1},
            "alike",
        ),
        (
            orders("demand,van", "0,", "1,Lorry", *["1,"] * 3),
            {"fleet": VANS},
            "'A' allows the vehicle 'Lorry'",
        ),
        (
            orders("demand,pickup from", "0,", "1,B", *["1,"] * 3),
            {"capacity": 5},
            "shipments from one customer",
        ),
        (
            orders("demand,deliver to", "0,", "1,B", *["1,"] * 3),
            {"capacity": 5},
            "shipments from one customer",
        ),
        (
            orders("demand,pickup", "0,", "1,B", *["1,"] * 3),
            {"capacity": 5},
            "shipments from one customer",
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(load, text, keywords, message):
    with pytest.raises((InputError, InfeasibleError), match=message):
        load(text, **keywords)


def test_units_are_converted(load):
    text = "name,lat,lon,weight (t),volume (m3),pickup weight (kg)\n"
    text += "Depot,51,0,0,0,0\nA,51.6,0,0.9,1,500"
    vans = "Number,volume (l),capacity (kg),range (miles),cost per mile,max trips\n"
    vans += "101,2500,1200,100,1.609344,3"
    problem = load(text, fleet=vans)
    assert problem.vehicles == (Vehicle(1, (2.5, 1.2), 0, 0, 1, 160.9344, reloads=2, name="101"),)
    assert problem.timetable([[1]])[0].load == (0, 0.5)


def test_deliveries_beside_pickups_and_windows_by_the_time_of_day(load):
    headings = "deliver kg,collect kg,morning window,afternoon window"
    problem = load(
        orders(headings, ",,,", *["2,1,9:00-10:00,14:00-15:00"] * 4), capacity=9, speed=60
    )
    assert problem.demands.sum() == 8 and problem.windows[1].tolist() == [540, 900]


def test_what_is_not_used_is_named(load):
    with pytest.warns(UserWarning, match="'excluded vans'.*may serve the stop"):
        load(orders("demand,excluded vans", "0,", *["1,Chiller"] * 4), fleet=VANS)
    with pytest.warns(UserWarning, match="'skills'.*--fleet"):
        load(SKILLS, capacity=9)
    with pytest.warns(UserWarning, match="fleet.csv: the solution ignores 'break'"):
        load(DEMANDS, fleet="name,capacity,break\nV,9,30")


STOPS = "name,lat,lon,demand,closes\nDepot,51.0,0.0,0,\nA,51.1,0.0,1,00:25\nB,51.0,0.1,1,\n"
METRES, SECONDS = (
    [[0, 9000, 4000], [8000, 0, 3000], [5000, 2000, 0]],
    [[0, 600, 900], [60, 0, 60], [60, 900, 0]],
)
POINTS = [{"location": point, "name": "High St"} for point in ([0, 51], [0, 51.1], [0.1, 51])]
OSRM = {
    "code": "Ok",
    "distances": METRES,
    "durations": SECONDS,
    "sources": POINTS,
    "destinations": POINTS,
}
ORS = {
    "distances": [[metres / 1000 for metres in row] for row in METRES],
    "durations": SECONDS,
    "metadata": {"query": {"units": "km"}},
}
NAMES = ["Depot", "A", "B"]
PAIRS = "from,to,distance (m),time (min)\nX,A,1,1\n" + "".join(
    f"{NAMES[a]},{NAMES[b]},{METRES[a][b]},{SECONDS[a][b] / 60}\n"
    for a in (2, 0, 1)
    for b in range(3)
)


def matrix(corner, values):
    return pd.DataFrame(values, NAMES, NAMES).iloc[::-1, ::-1].to_csv(index_label=corner)


@pytest.mark.parametrize("coordinates", [True, False])
@pytest.mark.parametrize(
    "travel", [OSRM, ORS, PAIRS, None], ids=["osrm", "ors", "pairs", "matrices"]
)
def test_travel(load, tmp_path, travel, coordinates):
    if travel is None:
        travel = [tmp_path / "times.csv", tmp_path / "km.csv"]
        travel[0].write_text(matrix("seconds", SECONDS))
        travel[1].write_text(matrix("km", ORS["distances"]))
    text = STOPS if coordinates else re.sub(r",lat,lon|,51\..,0\..", "", STOPS)
    problem = load(text, travel=travel, capacity=5)
    result = solve(problem, seed=1)
    assert (result.labels, result.cost) == ([["A", "B"]], 17)  # the shorter way is too late for A
    assert [visit.arrival for visit in problem.timetable(result.solution)] == [10, 11]
    assert problem.geographic == (coordinates or travel is OSRM)


def test_a_missing_leg_is_named(load):
    with pytest.warns(UserWarning, match="no way from 'A' to 'B'. Such legs, 1 in all"):
        load(STOPS, travel=PAIRS.replace("\nA,B,", "\nX,B,"), capacity=5)


def test_travel_with_times_or_distances_alone(load):
    assert load(STOPS, travel={"durations": SECONDS}, capacity=5).cost([[1, 2]]) == 12
    assert (
        load(STOPS, travel=matrix("distance (m)", METRES), capacity=5, speed=30).cost([[1, 2]])
        == 17
    )
    with pytest.raises(InputError, match="'range' needs distances"):
        load(STOPS, travel={"durations": SECONDS}, fleet="capacity,range\n5,30")
    slow = load(STOPS, travel={"distances": METRES}, capacity=5, speed=30)
    assert slow.timetable([[1, 2]])[0].arrival == 18


@pytest.mark.parametrize(
    ("travel", "message"),
    [
        (OSRM | dict.fromkeys(("sources", "destinations"), POINTS[::-1]), "in another order"),
        ({"durations": [[0, 1], [1, 0]]}, "2 places for 3 rows"),
        (PAIRS.replace("B", "C"), "has no place 'B'"),
        (PAIRS.replace(" (min)", ""), "the unit of the travel times"),
        ({"distances": METRES}, "need a speed"),
        ({"code": "NoTable"}, "the service gave an error"),
    ],
    ids=range(6),
)
def test_travel_that_does_not_fit(load, travel, message):
    with pytest.raises(InputError, match=message):
        load(STOPS, travel=travel, capacity=5)


DAY = """\
name,lat,lon,weight,volume,skills
Depot,51.0,0.0,0,0,
A,51.1,0.0,5,1,fridge
B,51.0,0.1,5,1,fridge
C,50.9,0.0,1,2,
"""
DAY_VANS = "name,weight,volume,skills,shift,reloads\nChiller $1,6,3,fridge,8:00-16:00,yes\n"


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "sol", "gpx"])
def test_a_plan_with_trips_reads_back(load, cli, suffix):
    load(DAY, fleet=DAY_VANS, speed=30)
    flags = "--fleet", "fleet.csv", "--speed", "30"
    status, out, err = cli("solve", "orders.csv", *flags, "--seed", "1", "-o", f"plan.{suffix}")
    assert (status, err) == (0, "")
    assert re.search(
        r"vehicle 1 \(Chiller \$1\), trip 2, out 0\d:\d\d, back .*, load \d/6 and \d/3", out
    )
    cost = re.search(r"cost +(.*)", out)[1]
    assert cli("check", "orders.csv", f"plan.{suffix}", *flags)[1] == f"valid; cost {cost}\n"


def test_the_plan_the_pictures_and_the_check(load, cli, tmp_path):
    problem = load(DAY, fleet=DAY_VANS, speed=30)
    flags = "--fleet", "fleet.csv", "--speed", "30"
    cli("solve", "orders.csv", *flags, "--seed", "1", "-o", "plan.csv")
    plan = pd.read_csv("plan.csv")
    assert plan.groupby("trip")["weight load"].max().sort_values().tolist() == [5, 6]
    assert set(plan["vehicle name"]) == {"Chiller $1"}
    plan.assign(**{"vehicle name": "Spare"}).to_csv("plan.csv", index=False)
    assert "but vehicle 1 is 'Chiller $1'" in cli("check", "orders.csv", "plan.csv", *flags)[2]
    plan.assign(trip=1).to_csv("plan.csv", index=False)
    status, _, err = cli("check", "orders.csv", "plan.csv", *flags)
    assert status and "above the vehicle's capacity, for weight, of 6" in err
    assert cli("solve", "orders.csv", *flags, "-o", "fleet.csv")[0]
    assert (tmp_path / "fleet.csv").read_text() == DAY_VANS
    ax = deaco.plot.solution(problem, [[1, 0, 2, 3]], Figure().subplots())
    assert (
        ax.get_legend_handles_labels()[1][0] == r"vehicle 1: Chiller \$1, 2 trips, load 6/6 and 3/3"
    )
    page = deaco.plot.map(problem, [[1, 0, 2, 3]]).get_root().render()
    assert "2. B &#40;vehicle 1&#58; Chiller" in page


VRPLIB = """\
TYPE: {}
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
VEHICLES: 2
CAPACITY: 5
NODE_COORD_SECTION
1 0 0
2 10 0
3 20 0
4 0 10
DEMAND_SECTION
1 0
2 {}
3 3
4 3
{}
DEPOT_SECTION
1
EOF
"""


@pytest.mark.parametrize(
    ("parts", "plan", "cost"),
    [
        (("VRPB", 0, "BACKHAUL_SECTION\n1 0\n2 4\n3 0\n4 0"), [[3], [2, 1]], 60),
        (
            ("SDVRPTW", 1, "VEHICLES_ALLOWED_CLIENTS_SECTION\n2 2 4\n1 3"),
            [[2], [1, 3]],
            60 + 200**0.5,
        ),
        (("MTVRPTWR", 3, "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2"), [[1, 0, 2], [3]], 80),
    ],
)
def test_vrplib_types(tmp_path, parts, plan, cost):
    (path := tmp_path / "a.vrp").write_text(VRPLIB.format(*parts))
    problem = deaco.load(path)
    assert problem.cost(plan) == pytest.approx(cost) == solve(problem, seed=1).cost
    with pytest.raises((InfeasibleError, InputError), match="start with a delivery|allows|reloads"):
        problem.cost([[3], [1, 2]] if parts[0] == "VRPB" else plan[::-1])


def test_vrplibs_shipments_are_refused_by_name(tmp_path):
    (path := tmp_path / "a.vrp").write_text(VRPLIB.format("PDPTW", 1, ""))
    with pytest.raises(InputError, match="shipments from one customer to another"):
        deaco.load(path)
