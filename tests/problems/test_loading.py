import re

import pytest
from helpers import FILES

import deaco_deap as deaco

TAILLARD = """Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound
2 3 840612802 398197754 12 11
Times
3 2 2
2 1 4
Machines
1 2 3
1 3 2
"""


def test_both_job_shop_layouts_give_one_problem(write):
    library, taillard = deaco.load(write("a", FILES["shop.txt"])), deaco.load(write("b", TAILLARD))
    assert library.durations.tolist() == [[3, 2, 2], [2, 1, 4]]
    assert library.fingerprint() == taillard.fingerprint()


@pytest.mark.parametrize("name", ["fleet.vrp", "shop.txt", "graph.col"])
def test_ordinary_files_equal_clean_ones(write, name):
    saved = FILES[name].lower().replace(" ", "\t").replace("\n", "\r\n\r\n").encode("utf-16")
    clean = deaco.load(write(name, FILES[name]))
    assert deaco.load(write(f"saved-{name}", saved)).fingerprint() == clean.fingerprint()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("fleet.vrp", "\n4 6\n", "\n4 11\n", "line 15: the demand 11 of node 4 is above"),
        ("fleet.vrp", "CAPACITY", "BATTERY : 50\nCAPACITY", "line 4: BATTERY is a constraint"),
        ("fleet.vrp", "EOF", "BATTERY_SECTION\n1 0 9", "line 20: BATTERY_SECTION is a"),
        ("fleet.vrp", "TYPE : CVRP", "TYPE : PDPTW", "line 1: the type PDPTW is not supported"),
        ("fleet.vrp", "\n1\n-1", "\n9\n-1", "line 17: exactly one depot"),
        ("shop.txt", "0 2 2 1 1 4\n", "", "line 3: 2 jobs need 2 rows"),
        ("shop.txt", "1 4\n", "1 x\n", "line 4: 'x' is not a whole number"),
        ("shop.txt", "1 4\n", "7 4\n", "line 4: there is no machine 7"),
        ("graph.col", "e 3 4", "e 3 3", "line 5: the vertex 3 has a self-loop"),
        ("graph.col", "e 3 4", "e 3 9", "line 5: the edge 3 9 is outside"),
        ("graph.col", "e 5 1\n", "", "line 6: the file states 5 edges, but lists 4"),
        ("graph.col", "edge 5", "edge 2000000000", "line 2: 2000000000 vertices"),
    ],
)
def test_refusals_name_file_line_and_cause(write, name, old, new, message):
    with pytest.raises(deaco.InputError, match=re.escape(f"{name}, {message}")):
        deaco.load(write(name, FILES[name].replace(old, new)))
