import io
import re

import numpy as np
import pytest
from helpers import length, matrix, points

import deaco_deap as deaco

STOPS = "name,x,y\nAal,0,0\nBö,1.5,0\nCy,1.5,2.25\nDu,0,2.25\nEl,0,-0.5\n"
NAMES, COST = ["Aal", "Bö", "Cy", "Du", "El"], 1.5 + 2.25 + 1.5 + 2.75 + 0.5

SAVED = {
    "clean": str,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "spaces": lambda text: text.replace(",", "   "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "title": lambda text: "Deliveries, week 12\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n"),
    "extra columns": lambda text: text.replace("\n", ",7\n").replace("y,7", "y,parcels"),
    "capitals": lambda text: text.replace("name,x,y", "Name, X , Y"),
    "total row": lambda text: text + "Total,3,4\n",
    "fenced": lambda text: f"```csv\n{text}```\n",
    "no header": lambda text: text.partition("\n")[2],
}


@pytest.mark.filterwarnings("ignore:.*(read as cp1252|left out)")
@pytest.mark.parametrize("way", SAVED)
def test_ordinary_tables_equal_clean_ones(write, way):
    problem = deaco.load(write("stops.csv", SAVED[way](STOPS)))
    assert (list(problem.labels), problem.cost(range(5))) == (NAMES, COST)


@pytest.mark.parametrize("header", ["lat,lon", "Latitude,Longitude", "LAT,LNG", "lat (deg),long"])
def test_latitude_and_longitude_give_great_circle_kilometres(write, header):
    problem = deaco.load(write("earth.csv", f"{header}\n0,0\n0,90\n90,0\n"))
    assert problem.cost([0, 1, 2]) == pytest.approx(3 * np.pi / 2 * 6371.0088)


def test_longitude_may_come_first(write):
    problem = deaco.load(write("earth.csv", "lon,lat\n120,10\n121,11\n"))
    assert problem.coordinates.tolist() == [[10, 120], [11, 121]]


@pytest.mark.parametrize("delimiter", [",", " ", "\t", ";"])
@pytest.mark.parametrize("width", [2, 3])
def test_bare_numbers_are_coordinates(write, delimiter, width):
    places = np.random.default_rng(0).random((6, width))
    text = "\n".join(delimiter.join(map(str, row)) for row in places)
    assert np.array_equal(deaco.load(write("p.txt", text)).coordinates, places)


def test_a_third_coordinate_counts(write):
    assert deaco.load(write("p.csv", "id,x,y,z\n7,0,0,0\n9,1,2,2\n")).cost([0, 1]) == 6


@pytest.mark.parametrize("labels", ["none", "both", "top", "left"])
def test_matrices_with_and_without_labels(write, labels):
    costs, names = matrix(5, symmetric=False) + 0.25, list("abcde")
    rows = [list(map(str, row)) for row in costs]
    if labels in ("both", "left"):
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    if labels in ("both", "top"):
        rows.insert(0, [""] * (labels == "both") + names)
    problem = deaco.load(write("m.csv", "\n".join(map(",".join, rows))))
    assert problem.cost([0, 2, 4, 1, 3]) == length(costs, [0, 2, 4, 1, 3])
    assert list(problem.labels) == (list(range(5)) if labels == "none" else names)


@pytest.mark.filterwarnings("ignore:.*left out")
@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c,note\na,0,1,2,new\nb,3,0,4,\nc,5,6,0,old\n",
        ",a,b,c,Total\na,0,1,2,3\nb,3,0,4,7\nc,5,6,0,11\nTotal,8,7,6,21\n",
        "c,b,a,\n2,1,0,a\n4,0,3,b\n0,6,5,c\n",
        "c,b,a,from\n2,1,0,a\n4,0,3,b\n0,6,5,c\n",
    ],
)
def test_a_labelled_matrix_may_have_notes_totals_and_its_labels_anywhere(write, text):
    problem = deaco.load(write("m.csv", text))
    assert (list(problem.labels), problem.cost([0, 1, 2])) == (list("abc"), 10)


def test_a_labelled_matrix_without_its_last_row_is_refused(write):
    with pytest.raises(deaco.InputError, match="not square"):
        deaco.load(write("m.csv", ",a,b,c,d\na,0,1,2,3\nb,3,0,4,7\nc,5,6,0,1\n"))


def test_a_matrix_may_spell_an_accent_in_two_ways(write):
    assert deaco.load(write("m.csv", ",a,o\u0308\na,0,1\n\xf6,2,0\n")).labels == ("a", "\xf6")


def test_a_stop_may_be_called_total(write):
    with pytest.warns(UserWarning, match="line 7: the row 'Total' is read as a city"):
        assert deaco.load(write("s.csv", STOPS + "Total,1,1\n")).size == 6


def test_ids_saved_as_floats_are_whole_numbers(write):
    assert deaco.load(write("s.csv", "id,x,y\n1.0,0,0\n20.0,3,4\n")).labels == (1, 20)


def test_a_stray_byte_leaves_the_other_names_whole(write):
    data = "name,x,y,note\nŁódź,0,0,a\nKöln,3,4,caf".encode() + b"\xe9\n"
    with pytest.warns(UserWarning, match="read as utf-8"):
        assert deaco.load(write("s.csv", data)).labels == ("Łódź", "Köln")


@pytest.mark.parametrize("array", [points(6), np.asfortranarray(matrix(6, symmetric=False))])
def test_npy_files(write, array):
    np.save(file := io.BytesIO(), array)
    make = deaco.TSP.from_matrix if array.shape == (6, 6) else deaco.TSP.from_coordinates
    assert deaco.load(write("a.npy", file.getvalue())).cost(range(6)) == make(array).cost(range(6))


def test_ends_are_given_by_the_files_own_names(write):
    result = deaco.solve(deaco.load(write("s.csv", STOPS), start="Cy", end="El"), seed=1)
    assert (result.labels[0], result.labels[-1], len(result.labels)) == ("Cy", "El", 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,\n5,6\n", "line 3: column 2: an empty coordinate"),
        ("x,y\n1,2\n3,n/a\n5,6\n", "line 3: column 2: 'n/a' is not a number"),
        ("id,x,y\n1,1,2\n2,3,4\n1,5,6\n", "line 4: the id '1' is repeated"),
        ("lat,lon\n10,20\n91,20\n", "line 3: the latitude 91 is out of range"),
        ("0,1,2\n1,0,3\n2,3,0\n", "line 1: an ambiguous table"),
        ("x,y,lat,lon\n1,2,3,4\n", "line 1: an ambiguous table"),
        ("x,y\n1,2\n3,4,5\n", "line 3: 3 values"),
        ("0,1,2,3,4\n" * 4, "line 4: 4 rows of 5 values are neither"),
    ],
)
def test_refusals_name_file_line_and_cause(write, text, message):
    with pytest.raises(deaco.InputError, match=re.escape(f"bad.csv, {message}")):
        deaco.load(write("bad.csv", text))


def test_the_user_can_settle_what_is_ambiguous(write):
    path = write("t.csv", "0,3,4\n3,0,5\n4,5,0\n")
    assert deaco.load(path, kind="matrix").cost([0, 1, 2]) == 12
    assert deaco.load(path, kind="coordinates").coordinates.shape == (3, 3)
    path = write("u.csv", "a,b,c\n9,0,0\n9,3,4\n")
    assert deaco.load(path, columns=["b", "c"]).cost([0, 1]) == 10


@pytest.mark.parametrize(("content", "cause"), [(b"PK\x03\x04...", "workbook"), (b"", "empty")])
def test_what_is_no_table_is_refused(write, content, cause):
    with pytest.raises(deaco.InputError, match=cause):
        deaco.load(write("book.xlsx", content))
