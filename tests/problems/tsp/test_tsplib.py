import gzip
import itertools
import re

import numpy as np
import pytest
from helpers import PRESETS, length, matrix

import deaco_deap as deaco
from deaco_deap.problems.geometry import metrics
from deaco_deap.problems.output.solutions import read_solution

SQUARE = """NAME : square
COMMENT : Zürich
TYPE : TSP
DIMENSION : 5
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 30 0
3 30 40
4 0 40
5 0 15
EOF
"""
LAYOUTS = {
    "FULL_MATRIX": lambda i, j: True,
    "UPPER_ROW": lambda i, j: j > i,
    "LOWER_ROW": lambda i, j: j < i,
    "UPPER_DIAG_ROW": lambda i, j: j >= i,
    "LOWER_DIAG_ROW": lambda i, j: j <= i,
    "UPPER_COL": lambda j, i: j > i,
    "LOWER_COL": lambda j, i: j < i,
    "UPPER_DIAG_COL": lambda j, i: j >= i,
    "LOWER_DIAG_COL": lambda j, i: j <= i,
}


def explicit(costs, layout="FULL_MATRIX", width=7, kind="TSP"):
    pairs = itertools.product(range(len(costs)), repeat=2)
    values = [f"{costs[a][b]:g}" for a, b in pairs if LAYOUTS[layout](a, b)]
    lines = [" ".join(values[i : i + width]) for i in range(0, len(values), width)]
    head = f"TYPE: {kind}\nDIMENSION: {len(costs)}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    return f"{head}EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n" + "\n".join(lines) + "\n"


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("width", [1, 4, 1000])
def test_every_layout_at_any_width(write, layout, width):
    costs = matrix(6)
    problem = deaco.load(write("m.tsp", explicit(costs, layout, width)))
    assert np.array_equal(metrics.dense(problem._costs), costs * (1 - np.eye(6)))


def test_an_asymmetric_matrix_runs_from_row_to_column(write):
    costs, route = matrix(5, symmetric=False), [0, 3, 1, 4, 2]
    problem = deaco.load(write("m.atsp", explicit(costs, kind="ATSP")))
    assert problem.cost(route) == length(costs, route) != length(costs, route[::-1])


OPTIMA = {"att48": 10628, "bayg29": 1610, "bays29": 2020, "berlin52": 7542, "brg180": 1950}
OPTIMA |= {"eil51": 426, "gr24": 1272, "gr96": 55209, "gr120": 6942, "gr666": 294358}
OPTIMA |= {"kroA100": 21282, "pcb442": 50778, "pr1002": 259045, "pr2392": 378032, "ulysses22": 7013}


@pytest.mark.parametrize("name", OPTIMA)
def test_each_published_tour_costs_its_optimum(tsplib, name):
    problem = deaco.load(tsplib[f"{name}.tsp"])
    cost = problem.cost(read_solution(tsplib[f"{name}.opt.tour"], problem))
    assert cost == problem.best_known == OPTIMA[name]


@pytest.mark.parametrize("preset", PRESETS)
def test_a_fixed_edge_is_kept(tsplib, preset):
    problem = deaco.load(tsplib["linhp318.tsp"])
    result = deaco.solve(problem, preset, generations=3, seed=1)
    assert 214 in (result.labels[1], result.labels[-1])
    assert result.cost >= problem.best_known == 45214


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "lower case": str.lower,
    "blank lines": lambda text: text.replace("\n", "\n\n"),
    "no EOF": lambda text: text.replace("\nEOF\n", ""),
    "more comments": lambda text: text.replace("TYPE : TSP", "COMMENT : more\nTYPE : TSP"),
    "unknown keyword": lambda text: "AUTHOR : someone\n" + text,
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_ordinary_files_equal_clean_ones(write, way):
    problem = deaco.load(write("saved.tsp", SAVED[way](SQUARE)))
    assert problem.cost(range(5)) == 140
    assert list(problem.labels) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5 0 15\n", "", "line 10: DIMENSION is 5, but NODE_COORD_SECTION has 4"),
        ("EOF", "6 1 1", "line 12: DIMENSION is 5, but NODE_COORD_SECTION has 6"),
        ("4 0 40", "3 0 40", "line 10: the id 3 is repeated"),
        ("2 30 0", "2 30", "line 8: expected an id and 2 numbers"),
        ("2 30 0", "2 30 east", "line 8: 'east'"),
        ("2 30 0", "2 nan 0", "line 8: 'nan'"),
        ("TYPE : TSP", "TYPE : HCP", "line 3: the type HCP is not supported"),
        ("TYPE : TSP", "TYPE : SOP", "line 3: the type SOP is not supported"),
        ("EUC_2D", "SPECIAL", "line 5: EDGE_WEIGHT_TYPE SPECIAL is not supported"),
        ("DIMENSION : 5", "DIMENSION : 2000000000", "line 4: DIMENSION 2000000000 is above"),
        ("EOF", "FIXED_EDGES_SECTION\n1 9\n-1", "line 13: a fixed edge has no node 9"),
    ],
)
def test_refusals_name_file_line_and_cause(write, old, new, message):
    with pytest.raises(deaco.InputError, match=re.escape(f"bad.tsp, {message}")):
        deaco.load(write("bad.tsp", SQUARE.replace(old, new)))


def test_a_truncated_matrix_is_refused(write):
    with pytest.raises(deaco.InputError, match="truncated"):
        deaco.load(write("cut.tsp", explicit(matrix(6))[:-12]))


def test_a_truncated_archive_is_refused(write):
    with pytest.raises(deaco.InputError, match="truncated gzip"):
        deaco.load(write("cut.tsp.gz", gzip.compress(SQUARE.encode())[:-9]))
