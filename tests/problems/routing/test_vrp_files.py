import csv
import json

import pytest
from helpers import FILES, ORDERS, SOLOMON

import deaco_deap as deaco
from deaco_deap import InputError, load, solve
from deaco_deap.io.formats.spreadsheets import to_xlsx

WINDOWS = (ORDERS / "orders-windows.csv").read_text()
FLEET = FILES["fleet.vrp"]


@pytest.mark.parametrize(
    ("name", "flags", "cost"),
    [
        ("orders.csv", ["--capacity", 10], 50),
        ("orders.csv", ["--capacity", 10, "--vehicles", 2], 54),
        ("orders.csv", ["--capacity", 20, "--open"], 20),
        ("orders-windows.csv", ["--capacity", 9, "--depot", "Depot", "--speed", 60], 160),
        ("two-vehicles.vrp", [], 540),
        ("route-length.vrp", [], 400),
    ],
)
@pytest.mark.parametrize("suffix", ["sol", "csv", "xlsx", "json"])
def test_each_input_has_its_right_value_and_reads_back(cli, tmp_path, name, flags, cost, suffix):
    path, output = ORDERS / name, tmp_path / f"plan.{suffix}"
    assert json.loads(cli("solve", path, *flags, "-o", output, "--json")[1])["cost"] == cost
    assert cli("check", path, output, *flags)[1] == f"valid; cost {cost}\n"
    again = cli("solve", path, *flags, "--initial", output, "--generations", 1, "--json")
    assert json.loads(again[1])["cost"] == cost


def test_the_plan_has_clock_times(cli, tmp_path):
    cli("solve", ORDERS / "orders-windows.csv", "--speed", 60, "-o", path := tmp_path / "plan.csv")
    header, *rows = csv.reader(path.read_text().splitlines())
    assert header[7:12] == ["vehicle", "order", "arrival", "wait", "load"]
    assert header[12:] == ["departure", "depot departure", "depot return"]
    assert [[row[0], *row[7:]] for row in rows] == [
        ["A", "1", "1", "08:30", "0", "1", "08:40", "08:00", "11:10"],
        ["C", "1", "2", "09:30", "0", "2", "09:40", "08:00", "11:10"],
        ["B", "1", "3", "10:10", "0", "3", "10:20", "08:00", "11:10"],
    ]


def test_without_flags_orders_are_a_tour_and_the_warning_names_them(cli):
    _, out, err = cli("solve", ORDERS / "orders.csv")
    assert "cost      36\n" in out and "'demand'" in err and "--capacity, --vehicles" in err


@pytest.mark.filterwarnings("ignore:.*limit nothing")
@pytest.mark.parametrize(
    "content",
    [
        WINDOWS.replace("08:00,12:00", "8 am,12:00 PM").replace("10:30", "10h30"),
        WINDOWS.replace(",08:", ",2026-05-04 08:")
        .replace(",09:", ",2026-05-04 09:")
        .replace(",10:", ",2026-05-04 10:")
        .replace(",12:", ",2026-05-05 12:"),
        WINDOWS.replace("opens,closes", "time window")
        .replace(":00,0", ":00-0")
        .replace(":00,1", ":00 - 1")
        .replace("12:00-0", "12:00,0"),
        WINDOWS.replace("service", "service (s)").replace(",10\n", ",600\n"),
        WINDOWS.replace(",10\n", ",0:10\n").replace("opens,closes", "Earliest,Due time"),
        WINDOWS.replace(",", ";").replace("0;08:00;12:00;0", ";08:00;;"),
        to_xlsx(list(csv.reader(WINDOWS.splitlines())), ","),
    ],
    ids=["am", "dates", "span", "seconds", "names", "blanks", "workbook"],
)
def test_times_as_people_write_them(write, content):
    problem = load(write("orders", content), speed=60)
    assert problem.windows[1:].tolist() == [[480, 520], [600, 630], [540, 580]]
    assert problem.service.tolist() == [0, 10, 10, 10] and solve(problem, seed=1).cost == 160


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("content", "keywords", "cause"),
    [
        (WINDOWS, {"capacity": 5}, "need a speed"),
        (WINDOWS, {"speed": 10}, "no vehicle can serve 'A'"),
        (WINDOWS, {"speed": 60, "depot": "Yard"}, "'Yard' is not one of the places"),
        (WINDOWS.replace("08:40", "520"), {"speed": 60}, "line 3: '520' is not a time like"),
        (WINDOWS.replace("08:40", "07:40"), {"speed": 60}, "line 3: the window closes before"),
        (WINDOWS.replace("30,1,08", "30,,08"), {"speed": 60}, "line 3: column 4: an empty demand"),
        ("x,y\n0,0\n1,1\n", {"capacity": 5}, "needs a column of demands"),
        (FLEET, {"capacity": 5}, "is for a table of orders"),
        (
            FLEET.replace("CVRP", "VRPTW").replace("EOF", "BATTERY_SECTION\n1 0"),
            {},
            "BATTERY_SECTION is a",
        ),
        (FLEET.replace("CVRP", "CVRP\nVEHICLES: 1"), {}, "fleet is too small"),
        (FLEET.replace("CVRP", "CVRP\nVEHICLES: 2.5"), {}, "VEHICLES cannot be '2.5'"),
        (FILES["tour.tsp"], {"rounding": "none"}, "rounding is for a VRP or a CVRP, not a TSP"),
        (SOLOMON.replace("2 2 2", "2 2"), {}, "line 11: expected the 7 numbers"),
    ],
)
def test_refusals_name_the_cause(write, content, keywords, cause):
    with pytest.raises(InputError, match=cause):
        load(write("orders", content), **keywords)


@pytest.mark.parametrize(("rounding", "cost"), [(None, 8.4), ("nearest", 8), ("none", 6 * 2**0.5)])
def test_rounding(write, rounding, cost):
    assert solve(load(write("a.txt", SOLOMON), rounding=rounding)).cost == pytest.approx(cost)


def test_a_capacitated_file_stays_a_cvrp_under_any_rounding(write):
    path = write("a.vrp", FLEET.replace("2 3 4", "2 1 1"))
    problems = [load(path, rounding=rule) for rule in (None, "dimacs")]
    assert all(type(problem) is deaco.CVRP for problem in problems)
    assert [p.cost([[1], [2], [3, 4]]) for p in problems] == pytest.approx([42, 42.8])


def test_places_get_a_map_and_gpx_by_vehicle(cli, write, tmp_path):
    path = write(
        "a.csv", "name,lat,lon,demand,prize\nD,52,5,0,\na,52.1,5,1,\nb,52,5.1,1,\nc,50,5,1,2\n"
    )
    flags = ["--capacity", 1]
    out = cli("solve", path, *flags, "-o", tmp_path / "a.gpx", "--plot", tmp_path / "a.html")[1]
    page = (tmp_path / "a.html").read_text()
    assert page.count("L.polyline(") == 2 and "not visited" in page and "37.93" in out
    assert "37.93" in cli("check", path, tmp_path / "a.gpx", *flags)[1]
