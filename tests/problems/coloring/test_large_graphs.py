import json
import tracemalloc
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from helpers import PRESETS, graph
from hypothesis import given
from hypothesis import strategies as st

from deaco_deap import GraphColoring, InputError, load, solve
from deaco_deap.core.deadline import Deadline
from deaco_deap.core.walk import same
from deaco_deap.io.formats.spreadsheets import to_xlsx
from deaco_deap.presets import fill
from deaco_deap.presets.parameters import Parameters
from deaco_deap.problems.coloring.search import graph as graphs
from deaco_deap.problems.coloring.search import starts
from deaco_deap.problems.coloring.search.graph import Peeled
from deaco_deap.problems.coloring.search.starts import first_colouring, hurried_colouring
from deaco_deap.search import search_of
from deaco_deap.search.memo import PORTABLE

RING = [["Art", "Maths"], ["Maths", "Latin"], ["Latin", "Drama"], ["Drama", "P E"], ["P E", "Art"]]


@given(st.integers(1, 40), st.integers(0, 999), st.floats(0, 1))
def test_cores_and_cliques_agree_with_networkx(n, seed, density):
    problem, other = graph(n, seed, density), nx.empty_graph(n)
    other.add_edges_from(problem.edges.tolist())
    peeled = Peeled.of(n, problem.edges)
    assert dict(zip(peeled.vertices, peeled.cores, strict=True)) == nx.core_number(other)
    largest = max(map(len, nx.find_cliques(other)))
    assert largest - 1 <= peeled.clique <= largest
    colours = first_colouring(peeled, seed)[np.argsort(peeled.vertices)]
    assert largest <= problem.cost(colours) <= max(dict(other.degree).values()) + 1


@pytest.mark.parametrize("preset", PRESETS)
def test_a_clique_ends_the_run(preset):
    result = solve(GraphColoring.from_networkx(nx.wheel_graph(7)), preset, time_limit=60, seed=1)
    assert (result.cost, result.stopped_by) == (3, "exact")


def test_memory_is_linear_even_with_a_hub_and_a_clique():
    size = 60_000
    edges = np.argwhere(np.tri(200, k=-1))[1:].tolist() + [(5, v) for v in range(200, size)]
    edges += [(v, v + 1) for v in range(200, size - 1)]
    solve(graph(), generations=2)
    tracemalloc.start()
    result = solve(GraphColoring(size, edges), generations=2, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.cost == 199 and peak < 1500 * size


def test_a_large_random_graph_needs_fewer_colours_than_dsatur_gives():
    edges = np.random.default_rng(0).integers(20_000, size=(100_000, 2))
    problem = GraphColoring(20_000, edges[edges[:, 0] != edges[:, 1]])
    assert solve(problem, generations=3, seed=1).cost == 5


@pytest.mark.parametrize(
    ("name", "content", "flags"),
    [
        ("a.csv", "source,target\n" + "".join(f"{a},{b}\n" for a, b in RING), []),
        ("a.csv", "Exam 1;Exam 2\n" + "".join(f"{a};{b}\n" for a, b in RING), []),
        ("a.txt", "".join(f"{a}\t{b}\n" for a, b in RING), ["--kind", "coloring"]),
        ("a.edges", "# a ring\n0 1\n1 2 {}\n2 10\n10 4\n4 0\n7\n", []),
        (
            "a.csv",
            "n,p,q\n" + "".join(f"1,{a},{b}\n" for a, b in RING),
            ["--kind", "coloring", "--columns", "p,q"],
        ),
        ("a.xlsx", to_xlsx([["course", "conflicts with"], *RING], ","), []),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "sol"])
def test_lists_of_edges(cli, write, tmp_path, name, content, flags, suffix):
    path, output = write(name, content), tmp_path / f"out.{suffix}"
    report = json.loads(cli("solve", path, *flags, "-o", output, "--json", "--generations", 2)[1])
    assert (report["cost"], len(report["solution"])) == (3, 5 + (name == "a.edges"))
    assert cli("check", path, output, *flags)[1] == "valid; cost 3\n"


def test_a_loop_in_a_list_is_named(write):
    with pytest.raises(InputError, match="line 2: the vertex 'b' has a self-loop"):
        load(write("a.edges", "a b\nb b\n"))


def _sparse(size):
    edges = np.random.default_rng(0).integers(size, size=(5 * size, 2))
    return GraphColoring(size, edges[edges[:, 0] != edges[:, 1]])


@given(st.integers(1, 40), st.integers(0, 999), st.floats(0, 1))
def test_the_hurried_colouring_is_first_fit(n, seed, density):
    problem, other = graph(n, seed, density), nx.empty_graph(n)
    other.add_edges_from(problem.edges.tolist())
    wanted = nx.greedy_color(other, lambda *_: reversed(range(n)))
    assert dict(enumerate(hurried_colouring(n, problem.edges))) == wanted


@given(st.integers(1, 40), st.integers(0, 999), st.floats(0, 1))
def test_small_batches_change_nothing(n, seed, density):
    edges = graph(n, seed, density).edges
    whole = Peeled.of(n, edges)
    colours = first_colouring(whole, seed)
    with patch.multiple(graphs, _ARCS_A_CALL=7, _CLIQUE_WORK=7000):
        batched = Peeled.of(n, edges)
        assert same(first_colouring(batched, seed), colours)
    assert same(batched[:3], whole[:3])


class _After(Deadline):
    """It expires after so many looks."""

    def __init__(self, looks):
        super().__init__(1000)
        self.looks = looks

    def expired(self):
        self.looks -= 1
        return self.looks < 0


@pytest.mark.slow
def test_a_deadline_at_any_point_of_the_first_colouring_leaves_a_valid_one():
    costs = set()
    for looks in range(0, 125, 3):
        problem = _sparse(400)
        toolbox = fill(problem, Parameters("default"))
        team = toolbox.individual()
        team.deadline = _After(looks)
        with patch.multiple(graphs, _ARCS_A_CALL=300, _CLIQUE_WORK=3000):
            walk = toolbox.evaluate(team)
        assert walk[0] == problem.cost(walk.solution)
        assert team.deadline.looks > -6  # so the work ended there
        costs.add(walk[0])
        kept = search_of(problem).memo.shared.get(PORTABLE)
        assert kept is None or kept.clique == Peeled.of(400, problem.edges).clique
    assert len(costs) >= 3  # first fit, the order of the cores, and DSATUR or better


@pytest.mark.parametrize("kernel", ["_enter_edges", "_peel", "_enter_vertices", "_dsatur"])
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_during_the_first_colouring_gives_a_valid_one(kernel, workers):
    solve(graph(), generations=2)
    problem, module = _sparse(100_000), starts if kernel == "_dsatur" else graphs
    interrupts = [KeyboardInterrupt]
    real = getattr(module, kernel)

    def interrupted_once(*arguments):
        real(*arguments)
        if interrupts:
            raise interrupts.pop()

    with patch.object(module, kernel, interrupted_once):
        result = solve(problem, seed=1, workers=workers)
    assert (result.stopped_by, result.cost) == ("interrupt", problem.cost(result.solution))


def test_a_limit_too_short_for_the_set_up_gives_a_valid_colouring():
    problem = _sparse(100_000)
    result = solve(problem, time_limit=1e-6, seed=1)
    assert (result.stopped_by, result.cost) == ("time_limit", problem.cost(result.solution))
    assert not search_of(problem).memo.shared.get(PORTABLE)
