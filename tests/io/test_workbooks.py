"""Cells that look empty to a reader, hidden rows and sheets, and tables that are too large."""

import pytest
from helpers import INPUTS

from deaco_deap import InputError, load, solve
from deaco_deap.io.tables import limits

openpyxl = pytest.importorskip("openpyxl")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PLACES = [["name", "x", "y", "demand"], ["Depot", 0, 0, 0], ["a", 3, 0, 1], ["b", 3, 4, 2]]
SHOP = [["job", "machine", "duration"], ["A", "saw", 2], [None, "mill", 3]]


@pytest.fixture
def book(tmp_path):
    def book(rows, change):
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append(row)
        change(workbook.active)
        workbook.save(tmp_path / "a.xlsx")
        return tmp_path / "a.xlsx"

    return book


@pytest.mark.parametrize(
    ("name", "cause"), [("error-cells.xlsx", "#N/A"), ("unsaved-formulas.xlsx", "no saved value")]
)
def test_the_shared_workbooks_are_refused_with_the_cell(name, cause):
    with pytest.raises(InputError, match=rf"{cause}.*\(cell F3\)"):
        load(INPUTS / name, speed=30)


@pytest.mark.parametrize("value", ["#REF!", "=1+1"])
@pytest.mark.parametrize("cell", ["A3", "B3", "D4"])
def test_a_faulty_cell_is_refused_in_any_used_column(book, cell, value):
    with pytest.raises(InputError, match=f"cell {cell}"):
        load(book(PLACES, lambda sheet: sheet.__setitem__(cell, value)), capacity=5)


def test_a_faulty_note_does_no_harm(book):
    rows = [[*row, note] for row, note in zip(PLACES, ["note", "gate", "#N/A", ""], strict=True)]
    assert load(book(rows, lambda sheet: None), capacity=5).size == 3


def test_a_merged_name_holds_for_each_row_but_a_merged_amount_is_refused(book):
    assert solve(load(book(SHOP, lambda sheet: sheet.merge_cells("A2:A3")))).cost == 5
    with pytest.raises(InputError, match="merged cell .*cell D4"):
        load(book(PLACES, lambda sheet: sheet.merge_cells("D3:D4")), capacity=5)
    with pytest.raises(InputError, match="merged with C3.*cell D3"):
        load(book(PLACES, lambda sheet: sheet.merge_cells("C3:D3")), capacity=5)


def test_hidden_rows_are_the_user_s_choice(book, cli):
    path = book(PLACES, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    with pytest.raises(InputError, match="--hidden read.*--hidden skip.*cell A3"):
        load(path, capacity=5)
    assert list(load(path, capacity=5, hidden="skip").labels) == ["Depot", "b"]
    assert "cost      12\n" in cli("solve", path, "--capacity", 5, "--hidden", "read")[1]


def test_a_hidden_sheet_is_named_and_not_read(book):
    def add_hidden(sheet):
        old = sheet.parent.create_sheet("Old", 0)
        old.sheet_state = "hidden"
        for row in PLACES[:3]:
            old.append(row)
        sheet.parent.active = 1

    path = book(PLACES, add_hidden)
    with pytest.warns(UserWarning, match="hidden sheet 'Old'"):
        assert load(path, capacity=5).size == 3
    assert load(path, capacity=5, sheet="Old").size == 2


def test_too_many_places_are_refused_with_the_limit(write, monkeypatch):
    monkeypatch.setattr(limits, "MOST_PLACES", 100)
    assert load(write("a.csv", "x,y\n" + "1.5,2\n" * 100)).size == 100
    with pytest.raises(InputError, match="at most 100 places, not 101"):
        load(write("a.csv", "x,y\n" + "1.5,2\n" * 101))


def test_too_large_a_matrix_is_refused_with_the_limit(write):
    with pytest.raises(InputError, match="at most 30,000 places"):
        load(write("a.csv", ("1," * 40_000 + "1\n") * 3))
    pairs = "".join(f"p{i},p{i + 1},1\n" for i in range(31_000))
    with pytest.raises(InputError, match="at most 30,000 places"):
        load(write("a.csv", "from,to,km\n" + pairs))
