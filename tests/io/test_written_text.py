"""Users' text stays text in what we write."""

import csv
import io
import json
import shlex
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from deaco_deap.io.formats.spreadsheets import to_csv, to_xlsx
from deaco_deap.io.tables.choices import flag

NAMES = ["+49 30 1234", "+4930", "=1+1", "-2 3", "a\r=1+1", "<r><t>x</t></r>", "Köln"]


@pytest.fixture
def places(write):
    rows = [["name", "x", "y"], *([name, at, -at] for at, name in enumerate(NAMES))]
    return write("a.json", json.dumps(rows))


def test_a_csv_plan(cli, places, tmp_path):
    cli("solve", places, "-o", plan := tmp_path / "plan.csv")
    assert plan.read_bytes().startswith(b"\xef\xbb\xbfname,")
    with plan.open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {row["name"] for row in rows} == {f"'{name}" for name in NAMES[:4]} | set(NAMES[4:])
    assert sorted(int(row["y"]) for row in rows) == list(range(-6, 1))
    assert cli("check", places, plan)[1].startswith("valid")


def test_plain_letters_need_no_mark(cli, write, tmp_path):
    cli("solve", write("a.csv", "x,y\n0,0\n1,1"), "-o", tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"x,y,")
    assert to_csv([["a\rb", "c"]]) == '"a\rb",c\n'


def test_a_workbook(cli, places, tmp_path):
    data = to_xlsx([["name"], [NAMES[5]]], ",")
    assert b"&lt;/r&gt;" in zipfile.ZipFile(io.BytesIO(data)).read("xl/sharedStrings.xml")
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(
        0, load_merged_cells=False
    )
    assert sheet.to_python()[1] == [NAMES[5]]
    cli("solve", places, "-o", plan := tmp_path / "plan.xlsx")
    assert cli("check", places, plan)[1].startswith("valid")


@pytest.mark.parametrize("heading", ["Cost ($)", 'Size 5"', "$(date)", "`date`", "Weight (kg)"])
def test_a_suggested_flag_is_one_plain_argument(heading):
    suggested = flag("unused", heading)
    assert shlex.split(suggested) == ["--column", f"unused={heading}"]
    assert suggested[9] == ("'" if set(heading) & set('$`"') else '"')
