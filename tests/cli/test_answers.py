"""What the user gets back: printed costs, plans, maps and a notebook's tables."""

import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import FILES, TABLES, cities, fleet
from matplotlib.figure import Figure
from python_calamine import CalamineWorkbook

import deaco_deap as deaco
from deaco_deap.core.wording import rounded
from deaco_deap.plot import figures

ODD = ["`${alert(1)}`", "</script><b>x", "{{7*7}}", "007", "=1+1"]


@pytest.fixture(autouse=True)
def files(write, tmp_path, monkeypatch):
    write("odd.csv", "name,lat,lon\n" + "".join(f"{n},5{i}.5,{i * i}\n" for i, n in enumerate(ODD)))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("cost", "text"),
    [(25.6200476689, "25.62"), (830.5, "830.5"), (100.0, "100"), (7542, "7542"), (0.0, "0")]
    + [(0.00123456, "0.001235"), (-3.14159, "-3.142"), (1e-30, "1e-30")],
)
def test_costs_are_rounded(cost, text):
    assert rounded(cost) == text


def test_the_summary_has_a_unit_and_a_bound_and_json_every_digit(cli):
    out = cli("solve", TABLES / "degrees-clean.csv", "--bound")[1]
    assert "cost      360.94 km\nbound     360.9" in out and "route is optimal" in out
    report = json.loads(cli("solve", TABLES / "degrees-clean.csv", "--bound", "--json")[1])
    assert report["lower_bound"] <= report["cost"] != round(report["cost"], 6)


def test_only_a_tour_has_a_bound(cli, write):
    status, _, err = cli("solve", write("shop.txt", FILES["shop.txt"]), "--bound")
    assert status == 2 and "travelling salesman problem only" in err


def test_a_route_has_its_legs_and_an_old_one_still_reads(cli, write, tmp_path):
    write("a.csv", "name;x;y;total\nmill;0;0;a\nfarm;1,5;2;b\nquay;1,5;0;c\n")
    cli("solve", "a.csv", "--start", "mill", "--end", "farm", "-o", "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "name;x;y;total;position;leg;new total",
        "mill;0;0;a;1;0;0",
        "quay;1,5;0;c;2;1,5;1,5",
        "farm;1,5;2;b;3;2;3,5",
    ]
    assert cli("check", "a.csv", "a.csv", "--open")[1] == "valid; cost 4.5\n"


@pytest.mark.parametrize("name", ["odd.csv", *sorted(path.name for path in TABLES.iterdir())])
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "gpx"])
def test_each_plan_reads_back(cli, name, suffix):
    path = name if name == "odd.csv" else TABLES / name
    status, out, err = cli("solve", path, "-o", f"out.{suffix}", "--json", "--generations", 1)
    if suffix == "gpx" and name in (
        "counted.txt",
        "lower-triangle.csv",
        "pairs.csv",
        "units-row.csv",
    ):
        assert status == 2 and "GPX needs places" in err
    else:
        checked = json.loads(cli("check", path, f"out.{suffix}", "--json")[1])
        assert checked["cost"] == json.loads(out)["cost"]


def test_names_stay_text(cli, tmp_path):
    for output in ("out.xlsx", "out.gpx", "out.csv"):
        cli("solve", "odd.csv", "-o", output, "--plot", "out.html", "--seed", 1)
    rows = (
        CalamineWorkbook.from_path("out.xlsx")
        .get_sheet_by_index(0, load_merged_cells=False)
        .to_python()
    )
    assert sorted(row[0] for row in rows[1:]) == sorted(ODD) and rows[1][1:] == [50.5, 0, 1, 0, 0]
    points = ElementTree.parse("out.gpx").findall(".//{*}rtept")
    assert [point[0].text for point in points] == [row[0] for row in [*rows[1:], rows[1]]]
    assert "'=1+1" in [row[0] for row in csv.reader((tmp_path / "out.csv").open())]
    page = (tmp_path / "out.html").read_text()
    assert page.count("L.marker(") == 5 and not any(name in page for name in ODD[:3])


def test_a_map_needs_places_and_takes_many():
    with pytest.raises(deaco.InputError, match="latitude and a longitude"):
        deaco.plot.map(fleet(), [])
    places = np.random.default_rng(0).random((400, 2))
    problem = deaco.CVRP.from_coordinates(places, [0] + [1] * 399, 200, metric="great-circle")
    page = deaco.plot.map(problem, [range(1, 200), range(200, 400)]).get_root().render()
    assert page.count("L.polyline(") == 2 and "markerClusterGroup" in page


def test_labels_stay_inside_the_frame():
    names = [f"{'Llanfairpwllgwyngyll' * (i % 4)} {i}" for i in range(20)]
    ax = (figure := Figure(layout="constrained")).subplots()
    deaco.plot.tour(cities(20, labels=names), range(20), ax)
    figure.draw_without_rendering()
    corners = np.vstack([text.get_window_extent().corners() for text in ax.texts])
    assert len(ax.texts) == 20 and all(ax.bbox.contains(*corner) for corner in corners)


@pytest.mark.parametrize(("size", "preset", "panels"), [(5, "default", 1), (40, "paper", 2)])
def test_a_flat_convergence_is_left_out(size, preset, panels):
    result = deaco.solve(problem := cities(size), preset, generations=20, seed=1)
    assert len(figures.overview(problem, result).axes) == panels


def test_a_notebook_shows_tables():
    problem = cities(5, labels=ODD, name="<i>")
    shown = deaco.solve(problem, generations=1, seed=1)._repr_html_()
    assert "<th>cost</th>" in shown and "&lt;/script&gt;" in shown
    shown = deaco.compare(problem, "default", 2, deaco.Budget(generations=1))._repr_html_()
    assert shown.count("<tr>") == 2 and "<td>&lt;i&gt;</td>" in shown
