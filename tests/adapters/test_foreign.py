"""networkx graphs and tsplib95 problems."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from helpers import PRESETS, brute_force, matrix

import deaco_deap as deaco


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_any_graph_with_any_labels_matches_brute_force_and_is_unchanged(kind):
    graph, labels = kind(), ["a", 7, (1, 2), frozenset({3}), 2.5, "7"]
    costs = matrix(6, 1, not graph.is_directed())
    for a, b in itertools.product(range(6), repeat=2):
        graph.add_edge(labels[a], labels[b], km=costs[a, b] + 50, weight=1)
        graph.add_edge(labels[a], labels[b], km=costs[a, b], weight=1)
    before = graph.copy()
    result = deaco.solve(deaco.TSP.from_networkx(graph, weight="km", start="7"), seed=1)
    assert result.cost == brute_force(costs) and result.labels[0] == "7"
    assert set(result.labels) == set(labels) and nx.utils.graphs_equal(graph, before)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_missing_edge_is_forbidden(preset):
    grid = nx.grid_2d_graph(4, 4)
    result = deaco.solve(deaco.TSP.from_networkx(grid), preset, seed=1)
    assert result.cost == 16 and nx.is_path(grid, result.walk)


def test_revisiting_takes_shortest_paths_and_gives_the_full_walk():
    tree = nx.balanced_tree(2, 3)
    nx.set_edge_attributes(tree, {edge: i % 3 for i, edge in enumerate(tree.edges)}, "weight")
    with pytest.raises(deaco.InfeasibleError, match="one neighbour"):
        deaco.TSP.from_networkx(tree)
    result = deaco.solve(deaco.TSP.from_networkx(tree, revisit=True), seed=1)
    assert result.cost == 2 * tree.size("weight") == nx.path_weight(tree, result.walk, "weight")
    assert result.walk[0] == result.walk[-1] and set(result.walk) == set(tree)


@pytest.mark.parametrize("revisit", [False, True])
def test_a_disconnected_graph_is_named(revisit):
    with pytest.raises(ValueError, match="disconnected"):
        deaco.TSP.from_networkx(
            nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3)), revisit=revisit
        )


def test_a_weight_that_some_edges_lack_is_an_error():
    graph = nx.complete_graph(4)
    graph[0][1]["weight"] = 2
    with pytest.raises(ValueError, match=r"\(0, 2\) has no 'weight'"):
        deaco.TSP.from_networkx(graph)


def test_it_serves_as_networkx_s_method():
    path = nx.path_graph(7)
    walk = nx.approximation.traveling_salesman_problem(path, method=deaco.networkx_tsp)
    assert len(walk) == 13 and nx.is_path(path, walk) and set(walk) == set(path)


# Not gr666, on which tsplib95 has another pi, or linhp318, whose fixed edge a route must keep.
AGREED = """att48 att532 bayg29 bays29 berlin52 br17 brg180 burma14 dsj1000 eil51 fl1577 fnl4461
ft53 ft70 ftv33 gr17 gr24 gr96 gr120 kro124p kroA100 p43 pcb442 pcb3038 pr1002 pr2392 rat783 si175
u2152 u2319 ulysses22"""


def test_distances_agree_with_tsplib95(tsplib):
    tsplib95 = pytest.importorskip("tsplib95")
    for name in AGREED.split():
        path = tsplib.get(f"{name}.tsp") or tsplib[f"{name}.atsp"]
        theirs, ours = tsplib95.load(path), deaco.load(path)
        route, nodes = np.random.default_rng(0).permutation(ours.size), list(theirs.get_nodes())
        expected = theirs.trace_tours([[nodes[i] for i in route]])[0]
        converted = deaco.TSP.from_tsplib95(theirs)
        assert ours.cost(route) == converted.cost(route) == expected, path
        assert converted.label(route) == [nodes[i] for i in route]


@pytest.mark.parametrize(
    "metric",
    [
        "EUC_2D",
        "EUC_3D",
        "MAN_2D",
        "MAN_3D",
        "MAX_2D",
        "MAX_3D",
        "CEIL_2D",
        "ATT",
        "XRAY1",
        "XRAY2",
    ],
)
def test_every_metric_agrees_with_tsplib95(write, metric):
    tsplib95 = pytest.importorskip("tsplib95")
    places = np.random.default_rng(1).uniform(
        0, 350, (30, 3 if metric.endswith(("3D", "1", "2")) else 2)
    )
    rows = "\n".join(" ".join(map(str, [i, *place])) for i, place in enumerate(places, 1))
    path = write(
        "m.tsp",
        f"TYPE: TSP\nDIMENSION: 30\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{rows}\nEOF\n",
    )
    assert deaco.load(path).cost(range(30)) == tsplib95.load(path).trace_canonical_tour()


def test_a_tsplib95_weight_function_is_honoured():
    tsplib95 = pytest.importorskip("tsplib95")
    text = "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: SPECIAL\n"
    text += "NODE_COORD_SECTION\n1 0 0\n2 1 0\n3 3 0\n4 7 0\nEOF\n"
    theirs = tsplib95.parse(text, special=lambda a, b: abs(a[0] - b[0]) / 4)
    result = deaco.solve(deaco.TSP.from_tsplib95(theirs, start=1, closed=False))
    assert (result.cost, result.labels) == (1.75, [1, 2, 3, 4])


def test_the_networkx_method_honours_another_attribute_name():
    graph = nx.complete_graph(6)
    nx.set_edge_attributes(graph, {edge: 1 + sum(edge) ** 2 % 7 for edge in graph.edges}, "km")
    solver = nx.approximation.traveling_salesman_problem
    walk = solver(graph, weight="km", method=deaco.networkx_tsp)
    costs = nx.floyd_warshall_numpy(graph, weight="km")
    assert nx.path_weight(graph, walk, "km") == brute_force(costs)


@pytest.mark.parametrize(
    "make",
    [int, np.int64, lambda n: -n, random.Random, np.random.RandomState, np.random.default_rng]
    + [lambda n: random.seed(n) or random, lambda n: np.random.seed(n) or np.random],
)
def test_the_networkx_method_takes_networkxs_seeds(make):
    graph, options = nx.from_numpy_array(matrix(20)), {"preset": "ant-system", "generations": 1}
    a, b, c = (deaco.networkx_tsp(graph, seed=make(n), beta=0, **options) for n in (1, 1, 2))
    assert a == b != c
