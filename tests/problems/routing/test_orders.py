"""Tables of orders as people write them, and the plans that they get."""

import csv
import datetime
import json
import math

import pytest
from helpers import INPUTS

import deaco_deap as deaco
from deaco_deap import InputError, load, solve

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*limit nothing")


def orders(headings, *rows):
    places = ["Depot,52.52,13.405", "Bakery,52.55,13.35", "School,52.48,13.44"]
    lines = [f"{place},{row}" for place, row in zip(places, rows, strict=False)]
    return "\n".join([f"name,lat,lon,{headings}", *lines, ""])


def test_the_shared_tables_have_their_right_values():
    def read(name, **keywords):
        return load(INPUTS / name, speed=30, **keywords)

    one = solve(read("from-to.csv", vehicles=1), seed=1)
    assert one.labels == [["Bakery", "School", "Hotel"]]
    assert read("opens-until.csv").windows[1].tolist() == [480, 540]
    bare = solve(read("bare-hours.csv"), seed=1)
    assert (len(bare.solution), round(bare.cost, 2)) == (1, 26.28)
    assert read("afternoon-span.csv").windows[3].tolist() == [780, 900]
    assert read("service-hrs.csv").service.tolist() == [0, 30, 60, 120]
    assert read("depot-by-name.csv").vehicles[0].depot == 2
    assert read("midnight.xlsx").windows[2].tolist() == [1320, 1440]


@pytest.mark.parametrize(
    ("name", "column"),
    [("weight-and-volume.csv", "volume"), ("skills.csv", "skills")],
)
def test_what_one_capacity_does_not_model_is_named(name, column):
    with pytest.warns(UserWarning, match=f"ignores '{column}'"):
        load(INPUTS / name, capacity=10)


@pytest.mark.parametrize(
    "headings",
    ["From,To", "Start,End", "Opens,Until", "Earliest,Latest", "Not before,Not after", "von,bis"],
)
@pytest.mark.parametrize("times", ["9:00,13:30", "0900,1330", "9 am,1:30 PM", "9,13.5", "900,1330"])
def test_two_columns(table, headings, times):
    problem = load(table(orders(headings, ",", times)), speed=30)
    assert problem.windows[1].tolist() == [540, 810]


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("9-12", [9, 12]),
        ("9-5", [9, 17]),
        ("9 - 11:30", [9, 11.5]),
        ("0900-1200", [9, 12]),
        ("1:00-3:00 PM", [13, 15]),
        ("11:00-1:00 PM", [11, 13]),
        ("9-11am", [9, 11]),
        ("12-2pm", [12, 14]),
        ("9am-1", [9, 13]),
        ("9am to noon", [9, 12]),
        ("22:00-00:00", [22, 24]),
        ("10pm-midnight", [22, 24]),
        ("22:00–25:00", [22, 25]),
        ("01:00-03:00", [1, 3]),
        ("before 10:00", [0, 10]),
        ("after 2pm", [14, math.inf]),
    ],
)
def test_spans(table, cell, hours):
    problem = load(table(orders("Time slot", "any", cell)), speed=30)
    assert problem.windows[1].tolist() == [60 * hour for hour in hours]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("service", "90"),
        ("Service (hrs)", "1.5"),
        ("service_hours", "1.5"),
        ("Service time [s]", "5400"),
        ("service", "1:30"),
        ("service", "1 h 30 min"),
        ("Service (mm:ss)", "90:00"),
    ],
)
@pytest.mark.parametrize("window", ["9:00-12:00", "9-12"])
def test_the_unit_of_service(table, window, heading, cell):
    problem = load(table(orders(f"window,{heading}", ",", f"{window},{cell}")), speed=30)
    assert problem.service.tolist() == [0, 90]


def test_plain_numbers_keep_their_own_unit(table):
    source = table("x,y,opens,closes,service\n0,0,0,100,0\n3,4,10,20,10\n")
    for speed in (1, 2):
        problem = load(source, speed=speed)
        assert (problem.windows[1].tolist(), problem.service[1]) == ([10, 20], 10)


def test_a_date_alone_is_the_whole_day(table):
    source = table(orders("opens,closes", ",", "2026-05-04,2026-05-05"))
    assert load(source, speed=30).windows[1].tolist() == [0, 2880]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("14:00-12:00", "add 24 hours"), ("8:00-10:00; later", "no span"), ("soon", "no span")],
)
def test_faulty_spans_are_refused(table, cell, cause):
    with pytest.raises(InputError, match=cause):
        load(table(orders("window", "8:00-20:00", cell)), speed=30)


def test_the_depot_by_name_among_ids(table):
    source = table("id,name,x,y\n7,Shop,0,0\n8,Yard,1,0\n9,Shop,2,0\n")
    assert load(source, depot="Yard").vehicles[0].depot == 1
    assert load(source, depot="9").vehicles[0].depot == 2
    with pytest.raises(InputError, match="2 places are called 'Shop': give the depot as 7 .* or 9"):
        load(source, depot="Shop")


def test_the_depot_among_repeated_names(table):
    source = table("name,x,y\nShop,0,0\nYard,1,0\nShop,2,0\n")
    with pytest.warns(UserWarning, match="names repeat"):
        assert load(source, depot="Yard").vehicles[0].depot == 1


@pytest.mark.parametrize("column", ["type,client,depot", "is_depot,0,1"])
def test_the_depot_by_a_mark(table, column):
    text = "name,x,y,{}\na,0,0,{}\nb,1,0,{}\n".format(*column.split(","))
    assert load(table(text), vehicles=1).vehicles[0].depot == 1


WAITING = "name,x,y,opens,closes,service\nDepot,0,0,06:00,,\n"
WAITING += "a,30,0,08:00,12:00,10\nb,30,40,11:00,13:00,5\n"


def test_a_plan_has_its_waits_where_they_happen(cli, write, tmp_path):
    path, plan = write("a.csv", WAITING), tmp_path / "plan.csv"
    start = write("start.json", json.dumps([["a", "b"]]))
    out = cli("solve", path, "--speed", 60, "--initial", start, "--target", 120, "-o", plan)[1]
    assert "vehicle 1, out 07:30, back 11:55: a, b" in out
    rows = list(csv.DictReader(plan.read_text().splitlines()))
    times = [(row["arrival"], row["wait"], row["departure"]) for row in rows]
    assert times == [("08:00", "0", "08:10"), ("08:50", "130", "11:05")]


def test_an_early_start_keeps_the_longest_duration():
    van = deaco.Vehicle(max_duration=200)
    windows = [(360, None), (480, 720), (660, 780)]
    places = [(0, 0), (30, 0), (30, 40)]
    problem = deaco.VRP.from_coordinates(places, None, van, windows=windows, service=[0, 10, 5])
    assert problem.route_times([[1, 2]], early=True) == {1: (515, 715)}
    assert problem.route_times([[1, 2]]) == {1: (580, 715)}
    assert [visit.wait for visit in problem.timetable([[1, 2]], early=True)] == [0, 65]


@pytest.mark.parametrize("name", ["opens-until.csv", "midnight.xlsx"])
def test_a_workbook_has_time_cells_and_reads_back(cli, tmp_path, name):
    openpyxl, plan = pytest.importorskip("openpyxl"), tmp_path / "plan.xlsx"
    cli("solve", INPUTS / name, "--speed", 30, "-o", plan)
    header, first, *_ = openpyxl.load_workbook(plan).active.values
    for heading in ("arrival", "departure", "depot departure", "depot return"):
        assert isinstance(first[header.index(heading)], datetime.time | datetime.datetime)
    assert cli("check", INPUTS / name, plan, "--speed", 30)[1] == "valid; cost 26.28 km\n"


def test_places_on_the_equator(write):
    problem = load(write("a.csv", "lat,lon\n0,0\n0,1\n0,2\n"), vehicles=1)
    assert solve(problem, seed=1).cost == pytest.approx(4 * math.radians(6371.0088))


def test_a_dot_may_part_hours_and_minutes(write):
    def window(cell, **keywords):
        path = write("a.csv", orders("window", "", cell))
        return load(path, speed=30, **keywords).windows[1].tolist()

    assert window("9.30-12.15") == window("9.5-12.25") == [570, 735]
    assert window("9.3-12", columns={"window": "window (h.mm)"}) == [570, 720]
    with pytest.raises(InputError, match="9.3 has two meanings"):
        window("9.3-12")


def test_twelve_am_is_midnight_and_does_not_move_the_opening(table):
    problem = load(table(orders("opens,closes", ",", "8:00,12:00 AM")), speed=30)
    assert problem.windows[1].tolist() == [480, 1440]
    with pytest.raises(InputError, match="12 am is midnight"):
        load(table(orders("window", "", "9-12am")), speed=30)
