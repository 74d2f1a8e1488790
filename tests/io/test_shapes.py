"""Pairs, triangles, JSON, typed degrees and workbooks, from files and from frames."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from helpers import TABLES, matrix
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import deaco_deap as deaco
from deaco_deap import TSP, InputError, load
from deaco_deap.io.values.angles import degrees

pytestmark = pytest.mark.filterwarnings("ignore")
RIGHT = dict.fromkeys(["pairs.csv", "lower-triangle.csv", "counted.txt", "units-row.csv"], 14)
RIGHT |= dict.fromkeys(["degrees-typed.csv", "joined.csv", "points.geojson"], 360.94)
RIGHT["travel-table.json"] = 830.5
NAMES = ["Mill", "Quay", "Farm", "Yard"]


def best(problem):
    return round(deaco.solve(problem, generations=3, seed=1).cost, 2)


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, (top, left, rows) in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                sheet.write_row(top + r, left, row)
    return path


@pytest.mark.parametrize("name", RIGHT)
def test_each_kind_has_its_right_value(name, cli):
    assert best(problem := load(TABLES / name)) == RIGHT[name]
    assert name == "counted.txt" or list(problem.labels) == NAMES
    assert f"cost      {RIGHT[name]}" in cli("solve", TABLES / name, "--generations", 3)[1]


@pytest.mark.parametrize("name", [name for name in RIGHT if name.endswith(".csv")])
def test_each_kind_reads_from_a_frame_and_from_a_workbook(name, tmp_path):
    frame = pd.read_csv(TABLES / name)
    make = TSP.from_matrix if name in ("pairs.csv", "lower-triangle.csv") else TSP.from_coordinates
    assert (best(problem := make(frame)), list(problem.labels)) == (RIGHT[name], NAMES)
    header = [name * ("Unnamed" not in name) for name in frame]
    rows = [["Our places"], [], header, *frame.astype(object).fillna("").to_numpy().tolist()]
    notes = (0, 0, [["Made in", 2026], ["Ask Jo"]])
    path = workbook(tmp_path / "a.xlsx", notes=notes, data=(3, 2, rows), empty=(0, 0, []))
    assert (best(problem := load(path)), list(problem.labels)) == (RIGHT[name], NAMES)


@given(
    st.integers(4, 8),
    st.integers(0, 99),
    st.booleans(),
    st.sampled_from(["0", "-", "", None]),
    st.sampled_from(["none", "words", "numbers"]),
    st.sampled_from(",;\t"),
)
def test_any_triangle_gives_its_matrix(tmp_path, n, seed, lower, diagonal, labels, delimiter):
    costs = matrix(n, seed, low=10) * (1 - np.eye(n))
    names = [f"p{i}" if labels == "words" else str(i + 1) for i in range(n)]
    rows = [
        [(diagonal or "") if i == j else f"{costs[i, j]:g}" * ((j < i) == lower) for j in range(n)]
        for i in range(n)
    ]
    if labels != "none":
        rows = [["", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
        if diagonal is None:  # without the row and the column that are empty
            del rows[1 if lower else -1]
            rows = [row[:-1] if lower else row[:1] + row[2:] for row in rows]
    (path := tmp_path / "t.csv").write_text("\n".join(map(delimiter.join, rows)))
    problem = load(path)
    assert np.array_equal(problem._costs.matrix, costs)
    assert labels == "none" or list(map(str, problem.labels)) == names


@pytest.mark.parametrize("diagonal", [0, 1])
def test_triangles_and_sparse_matrices_in_python(diagonal, tmp_path):
    costs = matrix(5) * (1 - np.eye(5))
    lower = [row[: i + diagonal].tolist() for i, row in enumerate(costs)]
    upper = [row[i + 1 - diagonal :].tolist() for i, row in enumerate(costs)]
    for half in (lower, upper, np.where(np.tri(5, k=diagonal - 1), costs, np.nan)):
        assert np.array_equal(TSP.from_matrix(half)._costs.matrix, costs)
    with pytest.warns(UserWarning, match="one side of the diagonal"):
        TSP.from_matrix(np.triu(costs))
    ring = sparse.coo_array(([0.0, 2, 3, 4, 1], ([0, 1, 2, 3, 0], [1, 2, 3, 0, 2])))
    sparse.save_npz(tmp_path / "ring.npz", ring.tocsr())
    assert best(TSP.from_matrix(ring)) == best(load(tmp_path / "ring.npz")) == 9


@given(st.integers(3, 7), st.integers(0, 99), st.booleans(), st.sampled_from(",;\t|"))
def test_any_list_of_pairs_gives_its_matrix(tmp_path, n, seed, symmetric, delimiter):
    costs = matrix(n, seed, symmetric) * (1 - np.eye(n))
    pairs = [(a, b) for a, b in np.ndindex(n, n) if a < b or not symmetric]
    rows = [["Minutes", "Origin", "Destination"], *([f"{costs[p]}", *map(str, p)] for p in pairs)]
    (path := tmp_path / "t.csv").write_text("\n".join(map(delimiter.join, rows)))
    with pytest.warns(UserWarning, match="both directions" if symmetric else "its own direction"):
        assert np.array_equal(load(path)._costs.matrix, costs)


@pytest.mark.parametrize(
    ("content", "keywords", "cost"),
    [
        ("a,b,1\nb,c,2\nc,d,3\nd,a,4\n", {}, 10),
        ("1,2,1\n2,3,2\n3,4,3\n4,1,4\n", {"kind": "pairs"}, 10),
        ("from,to,km,min\na,b,1,5\nb,c,2,5\nc,a,3,5\n", {"columns": ["min"]}, 15),
        ("p,q,r,s\na,b,1,5\nb,c,2,5\nc,a,3,5\n", {"columns": ["p", "q", "r"]}, 6),
        (",d,a,c,b\na,,0\nb,,4,,0\nc,,9,0,2\nd,0,3,5,8\n", {}, 14),
        (",A,B,C,D\na,0\nb,4,0\nc,9,2,0\nd,3,8,5,0\n", {}, 14),
        ('```json\n{"durations": [[0,1],[2,0]]}\n```\n', {}, 3),
        ("from,to,km\né,b,1\nb,c,2\nc,e\u0301,3\n", {}, 6),
        ("x,y\n(3.0),0\n0,0\n0,4-\n", {}, 12),
        ("4\n0\n4 0\n9 2 0\n3 8 5 0\n", {}, 14),
        ("name;lon, lat\na;0.5, 0.0\nb;1.5, 0.0\n", {}, 222.39),
        ("0.5 E, 0 N\n1.5 E, 0 N\n", {}, 222.39),
        ('stop,location\na,"0.0, 0.5"\nb,"0.0, 1.5"\n', {}, 222.39),
        ('[{"x": 0, "y": 0}, {"x": 3, "y": 4}]', {}, 10),
        ('{"durations": [[0,1],[2,0]], "distances": [[0,5],[6,0]]}', {}, 3),
        (
            '{"durations": [[0,1],[2,0]], "distances": [[0,5],[6,0]]}',
            {"columns": ["distances"]},
            11,
        ),
    ],
)
def test_other_ways_to_write_them(write, content, keywords, cost):
    assert best(load(write("t.txt", content), **keywords)) == cost


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("from,to,km\na,b,1\nb,c,2\na,b,3\n", "line 4: the pair from 'a' to 'b' is repeated"),
        ("from,to,km,min\na,b,1,5\nb,c,2,5\n", "are km, min: name it with columns="),
        ("from,to,km\na,b,1\nb,c,\n", "line 3: column 3: an empty cost"),
        ("1,2,1\n2,3,2\n3,4,3\n1,4,4\n", "'pairs'"),
        (",a,b,c,d\na,0\nb,4,0\nc,9,2,0\n", "truncated"),
        (",a,b,c,d\na,0\nb,4,0\nc,9,n/a,0\nd,3,8,5,0\n", "line 4: .*'n/a' is not a number"),
        (",a,b,c,d\na,0\nb,4,0\nc,9,,0\nd,3,8,5,0\n", "an empty cost"),
        ("5\n0 0\n3 0\n3 4\n", "counts 5 places, but 3 follow"),
        ("x,y\nm,km\n0,0\n3,4\n", "mix the units km and m"),
        ("x,y\nabc,def\n0,0\n3,4\n", "'abc' is not a number"),
        ("lat,lon\n52 E,1 E\n53 N,1 E\n", "'52 E' is not a number that can be a latitude"),
        ("lat,lon\n52°61'N,1 E\n53 N,1 E\n", "line 2"),
        ('{"rows": [1, 2, 3]}', "a JSON object with the keys rows"),
        ('{"durations": [[0, 1, 2], [1, 0, 2]]}', "from all places to all places"),
        ('{"durations": [[0, "1"], [1, 0]]}', "no number or null"),
        ('{"code": "NoTable", "message": "too far"}', "gave an error: too far"),
        ('{"durations": [[0, 1],\n [1, 0]', "line 2: not valid JSON"),
    ],
)
def test_refusals_name_the_cause(write, content, cause):
    with pytest.raises(InputError, match=cause):
        load(write("t.txt", content))


@given(st.integers(0, 89), st.integers(0, 59), st.integers(0, 599), st.sampled_from("NS"))
def test_typed_degrees(d, m, tenths, side):
    s, sign = tenths / 10, 1 if side == "N" else -1
    forms = [f"{d}°{m}'{s}\"{side}", f"{side} {d} {m} {s}", f"{d}° {m}′ {s}″ {side.lower()}"]
    forms += [
        f"{'-' * (sign < 0)}{d}:{m}:{s}",
        f"{d}d{m}m{s}s{side}",
        f"{d}º{m + s / 60:.9f}' {side}",
    ]
    for form in (*forms, forms[0].replace(".", ",")):
        assert degrees(form, 0) == pytest.approx(sign * (d + m / 60 + s / 3600))


def test_a_comma_between_lat_and_lon_still_parts_two_columns(write):
    assert load(write("t.csv", "lat,lon\n52.5,1.5\n53.5,1.5\n"))._table.header == ["lat", "lon"]


@pytest.mark.parametrize("delimiter", [",", ", ", ";", " ", "\t", "|"])
def test_two_bare_columns_stay_in_the_plane(write, delimiter):
    problem = load(write("t.txt", "0.5_0.5\n3.5_0.5\n3.5_4.5\n".replace("_", delimiter)))
    assert not problem.geographic and problem.cost([0, 1, 2]) == 12


def test_names_that_look_alike_are_pointed_out(write):
    with pytest.warns(UserWarning, match="'Mill' and 'mill' are read as two"):
        load(write("t.csv", "from,to,km\nMill,b,1\nb,c,2\nc,mill,3\n"), closed=False)


def test_a_workbook_with_two_tables_asks_which(tmp_path, cli):
    tables = {
        name: (0, 0, [["x", "y"], [0, 0], [k, 0.0]]) for name, k in (("May", 1.125), ("June", 2))
    }
    path = workbook(
        tmp_path / "a.xlsx", **tables, July=(4, 1, [["x", "y"], [0, 0], [1, 1], [2, "?"]])
    )
    with pytest.raises(InputError, match="'May', 'June', 'July' could each .* sheet="):
        load(path)
    with pytest.raises(InputError, match="no sheet 'April'"):
        load(path, sheet="April")
    with pytest.raises(InputError, match="sheet 'July', row 8: column 3: '.' is not"):
        load(path, sheet="July")
    assert best(load(path, sheet="may", decimal=",")) == 2.25
    assert json.loads(cli("solve", path, "--sheet", "June", "--json")[1])["cost"] == 4


@pytest.mark.parametrize("name", ["places.xls", "places.ods"])
def test_other_workbook_formats(name):
    assert best(load(TABLES.parent / name)) == 14


def test_the_limits_hold_for_what_a_workbook_unpacks_to(tmp_path, write, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", far=(0, 0, [["x"], *[[]] * 500_000, [None] * 9000 + [1]]))
    with pytest.raises(InputError, match="stray value"):
        load(path)
    with zipfile.ZipFile(TABLES.parent / "places.ods") as old:
        wide = b'<table:table-row table:number-rows-repeated="99999999">'
        with zipfile.ZipFile(out := io.BytesIO(), "w") as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(b"<table:table-row>", wide))
    with pytest.raises(InputError, match="stray value"):
        load(write("a.ods", out.getvalue()))
    monkeypatch.setattr("deaco_deap.io.formats.workbooks.MOST_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked, larger than"):
        load(path)
