"""Instances with known answers: small ones of our own, and the public ones in DEACO_DATA."""

import json
import re

import pytest
from conftest import DATA, ROOT

import deaco_deap as deaco

OWN = ROOT / "tests" / "fixtures" / "instances"
# Our own are from enumeration, from CP-SAT, and from Mycielski's theorem.
OPTIMA = {
    "cvrp/own-n14.vrp": 498,
    "cvrp/A-n32-k5.vrp": 784,
    "jobshop/own7x7": 462,
    "jobshop/ft10": 930,
    "flexible/own6x4.fjs": 47,
    "flexible/mk04.fjs": 60,
    "coloring/own-mycielski.col": 5,
    "coloring/queen8_8.col": 9,
}
GENERATIONS = {"cvrp": 200, "jobshop": 300, "flexible": 30, "coloring": 300}
# What the cost in a solution's file is multiplied by, by the start of its name.
SCALES = {"PC": 10, "PR": 1000, "X1": 0.01, "MT": 10, "SD": 1000}


def each(*patterns):
    paths = []
    for pattern in patterns:
        paths += [path for folder in (OWN, DATA) if folder for path in sorted(folder.glob(pattern))]
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


def is_catalogued(path):
    return OWN not in path.parents and path.parent.name != "loads"


@each(*OPTIMA)
def test_the_optimum_is_reached_drawn_and_checked(cli, tmp_path, path):
    kind = path.parent.name
    optimum = OPTIMA[f"{kind}/{path.name}"]
    instance = path.stem if is_catalogued(path) else path
    output = tmp_path / ("best.sol" if kind == "cvrp" else "best.csv")
    limits = ["--generations", GENERATIONS[kind], "--target", optimum, "--seed", 1]
    files = ["--output", output, "--plot", tmp_path / "best.png"]
    status, out, err = cli("solve", instance, *limits, *files, "--json")
    assert (status, err, json.loads(out)["cost"]) == (0, "", optimum)
    status, out, err = cli("check", instance, output, "--json")
    assert (status, err, json.loads(out)["cost"]) == (0, "", optimum)
    assert json.loads(out).get("best_known") == (optimum if is_catalogued(path) else None)


@each("cvrp/*.sol", "vrp/*.sol", "loads/*.sol")
def test_a_known_plan_has_its_stated_cost(cli, path):
    (file,) = set(path.parent.glob(f"{path.stem}.*")) - {path}
    stated = float(re.search(r"(?i)cost:? +([\d.]+)", path.read_text())[1])
    stated /= SCALES.get(path.name[:2], 1)
    instance = path.stem if is_catalogued(path) else file
    report = json.loads(cli("check", instance, path, "--json")[1])
    rounding = 1e-6 if path.parent.name == "loads" else 2e-7
    assert report["cost"] == pytest.approx(stated, rel=rounding)
    if is_catalogued(path):
        assert report["best_known"] == pytest.approx(stated, rel=1e-12)


@each("jobshop/*", "coloring/*")
def test_shops_and_graphs_are_recognised(path):
    problem = deaco.load(path)
    assert isinstance(problem, deaco.JobShop if path.suffix != ".col" else deaco.GraphColoring)
    assert bool(problem.best_known) == is_catalogued(path)


def test_a_public_graph_is_recognised_by_its_content(write):
    """The queens' graph follows from its definition. Its file lists each edge twice."""
    squares = [divmod(square, 8) for square in range(64)]
    edges = [
        f"e {a} {b}\n"
        for a, (row, column) in enumerate(squares, 1)
        for b, (r, c) in enumerate(squares, 1)
        if a != b and (row == r or column == c or abs(row - r) == abs(column - c))
    ]
    problem = deaco.load(write("mine.col", f"p edge 64 {len(edges)}\n{''.join(edges)}"))
    assert (len(problem.edges), problem.best_known) == (728, 9)
