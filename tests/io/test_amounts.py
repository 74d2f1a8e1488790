"""Numbers, units and blanks, in files, workbooks and frames."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from deaco_deap import InputError, JobShop, load, solve
from deaco_deap.io.values.numbers import Style, UnclearMark, numbers

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*both ways")


def orders(headings, *rows, delimiter=","):
    places = ["Depot,0,0", "A,0,30", "B,40,30", "C,40,0"]
    lines = [f"name,x,y,{headings}", *map(",".join, zip(places, rows, strict=False))]
    return "\n".join(lines).replace(",", delimiter).replace("'", '"').replace("_", ",")


def shop(*rows, headings="job,machine,duration"):
    return "\n".join([headings, *rows])


def cost(source, **keywords):
    return solve(load(source, **keywords), generations=3, teams=4, seed=1, workers=1).cost


@given(
    st.lists(st.integers(1, 10**9), min_size=1, max_size=5),
    st.sampled_from([0, 1, 2, 4]),
    st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]),
)
def test_a_column_is_read_rightly_or_refused(values, places, marks):
    values = [value / 10**places for value in values]
    cells = [f"{value:,.{places}f}".translate(str.maketrans(",.", marks)) for value in values]
    try:
        read = numbers(cells, 1, Style(";" if marks[1] == "," else ","))
    except UnclearMark:
        assert not places
        read = numbers(cells, 1, Style(decimal=marks[1]))
    assert read[:, 0].tolist() == values


@pytest.mark.parametrize(
    ("heading", "cells", "demands"),
    [
        ("weight", ["-", "'1_250'", "800"], [1250, 800]),
        ("weight", ["n/a", "'1_250 kg'", "800kg"], [1250, 800]),
        ("weight (kg)", ["", "1.2 t", "800"], [1200, 800]),
        ("weight (kg)", ["", "10 lbs", "500 g"], [4.5359237, 0.5]),
        ("quantity", ["NA", "1 pallet", "3 pallets"], [1, 3]),
        ("volume (l)", ["", "2 m³", "1 cu. ft."], [2000, 28.316846592]),
        ("weight (kg),UoM", ["0,", "1.2,t", "900,kg"], [1200, 900]),
        ("weight unit,weight (kg)", [",0", "t,1.2", ",900"], [1200, 900]),
    ],
)
def test_demands(table, heading, cells, demands):
    problem = load(table(orders(heading, *cells)), capacity=5000)
    assert problem.demands[1:].tolist() == pytest.approx(demands)


@pytest.mark.parametrize(
    ("heading", "cells", "cause"),
    [
        ("weight", ["0", "1.2 t", "800"], r"'800' has no unit.*demand=weight \(t\)"),
        ("weight", ["0", "2 pallets", "800 kg"], "pallets.*cannot be converted"),
        ("quantity,unit", ["0,", "2,pallet", "9,box"], "pallet and box, which cannot"),
        ("weight", ["0", "2k", "3k"], "'2k'"),
        ("weight", ["0", "-2 kg", "3 kg"], "the demand -2 kg is negative"),
        ("weight", ["0", "n/a", "3"], "n/a|missing"),
    ],
)
def test_demands_that_are_refused(table, heading, cells, cause):
    with pytest.raises(InputError, match=cause):
        load(table(orders(heading, *cells)), capacity=5000)


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_a_point_that_may_mark_thousands_is_settled_by_the_user(write, delimiter):
    path = write("a.csv", orders("weight", "0", "1.250", "800", delimiter=delimiter))
    with pytest.raises(InputError, match="line 3: '1.250' is ambiguous.*--decimal"):
        load(path, capacity=2000)
    assert load(path, capacity=2000, decimal=",").demands[1] == 1250
    frame = pd.read_csv(path, sep=delimiter, dtype=str)
    assert load(frame, capacity=2000, decimal=".").demands[1] == 1.25


def test_each_column_has_its_own_decimal_mark(write):
    text = "name;lat;lon;weight;volume\nD;52.500;13.400;0;0\nA;52.520;13.450;1.250;2.5\n"
    with pytest.raises(InputError, match="'1.250' is ambiguous"):
        load(write("a.csv", text), capacity=(2000, 9))
    problem = load(write("a.csv", text), capacity=(2000, 9), decimal=",")
    assert problem.demands[1].tolist() == [1250, 2.5] and problem.coordinates[1, 0] == 52.52


def test_a_stored_number_is_never_taken_for_thousands(write):
    rows = [["name", "x", "y", "weight"], ["D", 0, 0, 0], ["A", 1, 1, 1.125], ["B", 2, 2, "12,5"]]
    problem = load(write("a.json", json.dumps([*rows, ["C", 3, 3, 800]])), capacity=900)
    assert problem.demands.tolist() == [0, 1.125, 12.5, 800]
    assert b"StoredNumber" not in pickle.dumps(problem)


@pytest.mark.parametrize(
    ("ordered", "carried", "capacity"),
    [
        ("weight (lb)", "capacity\n1 t", 2204.6226),
        ("volume cu ft", "capacity (m3)\n1", 35.314667),
        ("weight (gross)", "capacity (kg)\n9", 9),
        ("demand (crates)", "capacity (crate)\n9", 9),
        ("weight (kg)", "capacity,unit\n1.1,t", 1100),
    ],
)
def test_a_fleet_s_units_are_converted(write, table, ordered, carried, capacity):
    fleet = table("name," + carried.replace("\n", "\nVan,"))
    problem = load(write("a.csv", orders(ordered, "0", "1")), fleet=fleet)
    assert problem.vehicles[0].capacity == pytest.approx(capacity)


@pytest.mark.parametrize(
    ("ordered", "carried"),
    [
        ("volume (bushels)", "volume (m3)"),
        ("weight (1000 kg)", "weight (kg)"),
        ("weight (lb)", "weight (tons)"),
        ("qty (pcs)", "capacity (kg)"),
    ],
)
def test_units_that_cannot_be_converted_are_refused(write, ordered, carried):
    fleet = write("vans.csv", f"name,{carried}\nVan,9")
    with pytest.raises(InputError, match="cannot be converted"):
        load(write("a.csv", orders(ordered, "0", "1")), fleet=fleet)


def test_money_and_rates(write, table):
    path = write("a.csv", 'name,lat,lon,prize\nD,0,0,\nA,0,1,"$1,200.50"')
    vans = 'name,fixed cost,unit cost,range\nV,USD 80,161 cents/mile,"100 mi"\nW,-,$2 per km,n/a'
    problem = load(path, fleet=table(vans))
    first, second = problem.vehicles
    assert (problem.prizes[1], first.fixed_cost, first.max_distance) == (1200.5, 80, 160.9344)
    assert (first.unit_cost, second.unit_cost) == pytest.approx((1.61 / 1.609344, 2))
    assert (second.fixed_cost, second.max_distance) == (0, None)
    with pytest.raises(InputError, match=r"is in €, which cannot be converted to the \$"):
        load(path, fleet=table("name,fixed cost\nV,80 €"))
    with pytest.raises(InputError, match="can be a fixed cost|the fixed cost in"):
        load(path, fleet=table("name,fixed cost\nV,much"))


@pytest.mark.parametrize(
    ("text", "length"),
    [
        ("from,to,distance\na,b,1.5 km\nb,c,800 m\nc,a,2 km", 4300),
        ("from,to,distance (km),UoM\na,b,1.5,km\nb,c,800,m\nc,a,2,km", 4.3),
        ("from,to,time\na,b,1:30\nb,c,20 min\nc,a,1 h 10", 180),
        ("km,a,b,c\na,-,1.5,2\nb,1500 m,-,0.8\nc,2 km,800 m,-", 4.3),
        ("x (km),y (km),z (m)\n0,0,0\n0,3,0\n0,3000 m,4000", 12),
    ],
)
def test_the_costs_of_a_tour(table, text, length):
    assert load(table(text)).cost([0, 1, 2]) == pytest.approx(length)


@pytest.mark.parametrize(
    ("cells", "counts"),
    [(("3", "3"), [3, 3]), (("2", "any"), [2, None]), (("AB-1", "AB-2"), [1, 1])],
)
def test_a_fleet_s_numbers_that_are_clear(write, table, cells, counts):
    fleet = table("type,number\nVan,{}\nLorry,{}".format(*cells))
    vehicles = load(write("a.csv", orders("note", "", "")), fleet=fleet).vehicles
    assert [vehicle.count for vehicle in vehicles] == counts


def test_a_fleet_s_numbers_that_are_not(write, table):
    path = write("a.csv", orders("note", "", ""))
    with pytest.warns(UserWarning, match="read as counts"):
        assert load(path, fleet=table("type,number\nVan,5\nLorry,2")).vehicles[0].count == 5
    for text in ("type,number\nV,1\nL,2", "type,number\nV,7\nV,12", "type,no.\nV,2\nL,2"):
        with pytest.raises(InputError, match="call it 'count' or 'id'"):
            load(path, fleet=table(text))


@pytest.mark.parametrize(
    "rows",
    [
        ["A,saw,3", "A,mill,2", "B,saw,1", "Total,,6"],
        ["A,saw,3", "A,mill,2", "A Total,,5", "B,saw,1", "B Total,,1", "Grand total,,6"],
        ["A,saw,3 h", ",mill,2 h", "B,saw,1 h", ",Sum,6 h"],
        ["A,saw,3", "A,mill,2", "B,saw,1", ",,6"],
        ["A,saw,3", "A,mill,2", "A,Total,5", "B,saw,1", "B,Total,1"],
    ],
)
def test_totals_are_left_out(table, rows):
    with pytest.warns(UserWarning, match="is left out, as a summary"):
        problem = load(table(shop(*rows)))
    assert (problem.jobs, problem.size) == (["A", "B"], 3)


def test_totals_of_a_fleet_and_of_a_frame_s_operations(write, table):
    fleet = table("name,count,capacity\nV,2,10\nW,1,30\nTotal,3,50")
    with pytest.warns(UserWarning, match="'Total' is left out"):
        assert len(load(write("a.csv", orders("demand", "0", "1")), fleet=fleet).vehicles) == 2
    frame = pd.DataFrame({"job": ["A", "Total"], "machine": ["saw", None], "duration": 3})
    with pytest.warns(UserWarning, match="'Total' is left out"):
        assert JobShop.from_operations(frame).jobs == ["A"]


def test_a_name_on_its_first_row_only(table):
    assert cost(table(shop("A,saw,3", ",mill,2", "B,saw,1", "-,mill,4"))) == 7
    graph = load(table("student,exam\nAnn,art\n,law\nBob,art\n,maths"))
    assert len(graph.edges) == 2
    with pytest.raises(InputError, match="job"):
        load(table(shop("A,saw,3", "A,mill,2", ",saw,1")))
    with pytest.raises(InputError, match="job"):
        load(table(shop("A,1,a,3", ",2,b,2", ",1,c,1", headings="job,step,machine,duration")))


def test_a_place_may_have_a_blank_s_name(write):
    assert load(write("a.csv", "name,x,y\nNone,0,0\nNA,1,1\n-,2,2")).labels == ("None", "NA", "-")
    assert load(write("b.csv", "from,to\nNA,ZA\nZA,BW\nMG,none")).size == 4


@pytest.mark.parametrize("cell", ["Mill 1/2", "Mill 1 or 2", '"Mill 1, 2"'])
def test_a_list_of_machines_need_not_repeat_their_stem(table, cell):
    problem = load(table(shop(f"A,{cell},4", "B,Mill 1,4", "C,Mill 2,4")))
    assert problem.machines == ["Mill 1", "Mill 2"]


def test_a_slash_that_would_invent_a_machine_is_a_doubt(table):
    source = table(shop("A,Mill 1/2,4", "B,Mill 1,4"))
    with pytest.raises(InputError, match="'Mill 1/2' could be several names or one"):
        load(source)
    assert load(source, columns={"machine": "machine (lists)"}).machines == ["Mill 1", "Mill 2"]
    assert load(source, columns={"machine": "machine (names)"}).machines == ["Mill 1/2", "Mill 1"]


@pytest.mark.parametrize("column", ["Status,new,waiting", "Note,,cancelled", "Done,x,"])
def test_a_status_gets_a_warning_in_any_table(table, column):
    heading, *cells = column.split(",")
    with pytest.warns(UserWarning, match=f"ignores '{heading}' .a status"):
        load(table(orders(heading, *cells)))


def test_a_standing_table_may_name_more(write, table):
    path = write("shop.csv", shop("A,saw,3", "B,saw,2"))
    texts = {"Z": "from,A,B,Z\nA,0,7,1\nB,4,0,1\nZ,1,1,0"}
    texts["mill"] = "machine,from,to,time\nSAW,A,B,7\nsaw,b,a,4\nmill,A,B,"
    for name, text in texts.items():
        with pytest.warns(UserWarning, match=f"no operation has '{name}'") as caught:
            assert cost(path, setups=table(text)) == 9
        assert len(caught) == 1
    matrix = pd.DataFrame([[0, 7, 1], [4, 0, 1], [1, 1, 0]], list("ABZ"), list("ABZ"))
    with pytest.warns(UserWarning, match="no operation has 'Z'"):
        assert cost(path, setups={"saw": matrix}) == 9


def test_a_shop_without_one_heading_is_asked_for_it(table):
    source = table("Job,Oven,Duration\nA,big,3\nB,big,2")
    with pytest.raises(InputError, match="known as the machine.*--column machine="):
        load(source)
    assert cost(source, columns={"machine": "Oven"}) == 5


def test_a_service_s_small_negatives_are_zero(write):
    def answer(least):
        return write("a.json", json.dumps({"distances": [[0, least], [500, 0]]}))

    assert load(answer(-0.1)).cost([0, 1]) == 500
    with pytest.raises(InputError, match=r"distances\[0\]\[1\] is negative"):
        load(answer(-300))


def test_a_half_of_zeros_is_named_although_the_other_has_one(write):
    matrix = np.triu(np.arange(16.0).reshape(4, 4), 1)
    matrix[1, 2] = 0
    with pytest.warns(UserWarning, match="one side of the diagonal"):
        load(write("a.csv", pd.DataFrame(matrix, list("abcd"), list("abcd")).to_csv()))


def test_a_row_of_units(write, table):
    path = write("a.csv", "name,lat,lon,weight\n-,-,-,kg\nD,0,0,0\nA,0,1,500")
    fleet = table("name,capacity,unit cost\n,t,€/mile\nVan,1.5,1.609344")
    (van,) = load(path, fleet=fleet).vehicles
    assert (van.capacity, van.unit_cost) == (1500, 1)


def test_a_column_of_units_goes_with_the_amount_beside_it(table):
    with pytest.warns(UserWarning, match="ignores 'qty'"):
        problem = load(table(orders("weight,qty,unit", "0,0,", "120,3,t")), capacity=200)
    assert problem.demands[1] == 120
    with pytest.warns(UserWarning, match="'Unit' overrides the unit of"):
        load(table(orders("weight (kg),Unit", "0,", "20,G", "30,")), capacity=200)
    assert load(table(orders("pallets,unit", "0,", "2,EUR", "3,CHEP")), capacity=9).demands[2] == 3


def test_a_unit_in_a_workbook_s_format(tmp_path, write):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "capacity"])
        sheet.write_row(1, 0, ["Van", 1.125], book.add_format({"num_format": '0.0 "t"'}))
    problem = load(write("a.csv", orders("weight (kg)", "0", "1")), fleet=tmp_path / "a.xlsx")
    assert problem.vehicles[0].capacity == 1125


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (",", ["12.375", "120", "450"], [12.375, 120, 450]),
        (";", ["2,375", "120", "450"], [2.375, 120, 450]),
        (",", ["3,500", "12,000"], [3500, 12000]),
    ],
)
def test_three_digits_as_the_delimiter_suggests(delimiter, cells, values):
    assert numbers(cells, 1, Style(delimiter))[:, 0].tolist() == values


def test_a_grid_of_enrolments_may_have_totals(table):
    source = table("student,Math,Art,Bio,Total\nAnn,1,1,0,2\nBob,0,1,1,2")
    assert len(load(source, kind="coloring").edges) == 2


@pytest.mark.parametrize(
    ("heading", "cells", "minutes"),
    [
        ("duration", ("PT1H30M", "PT45M"), 135),
        ("duration", ("P1DT2H", "PT30S"), 1560.5),
        ("duration (h.mm)", ("1.30", "0.45"), 135),
        ("duration [hh.mm]", ("1.3", "45 min"), 135),
    ],
)
def test_lengths_of_time(table, heading, cells, minutes):
    rows = (f"J{job},M,{cell}" for job, cell in enumerate(cells))
    assert cost(table(shop(*rows, headings=f"job,machine,{heading}"))) == minutes


@pytest.mark.parametrize(("heading", "cell"), [("duration (h.mm)", "1.75"), ("duration", "P1M")])
def test_lengths_of_time_that_are_refused(table, heading, cell):
    with pytest.raises(InputError, match=cell):
        load(table(shop(f"J1,M,{cell}", "J2,M,1", headings=f"job,machine,{heading}")))


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("window", ("7.00-18.00 Uhr", "8.30-9.45 Uhr")),
        ("earliest,latest", ("7.00,18.00", "8.30,9.45")),
        ("earliest (h.mm),latest (h.mm)", ("7,18", "8.3,9.45")),
    ],
)
def test_times_of_day_with_a_dot(write, headings, rows):
    problem = load(write("a.csv", orders(headings, *rows)), speed=60)
    assert problem.windows.tolist() == [[420, 1080], [510, 585]]
