import itertools

import networkx as nx
import pytest
from helpers import PRESETS, graph
from hypothesis import given
from hypothesis import strategies as st

import deaco_deap as deaco


def chromatic_number(size, edges):
    for count in range(1, size + 1):
        colourings = itertools.product(*(range(min(count, v + 1)) for v in range(size)))
        if any(all(colours[u] != colours[v] for u, v in edges) for colours in colourings):
            return count


@given(st.integers(1, 8), st.integers(0, 999), st.sampled_from([0, 0.3, 0.6, 1]))
def test_small_graphs_match_brute_force(n, seed, density):
    problem = graph(n, seed, density)
    result = deaco.solve(problem, generations=3, seed=seed, workers=1)
    assert result.cost == len(set(result.solution)) == chromatic_number(n, problem.edges.tolist())


@pytest.mark.parametrize("preset", PRESETS)
def test_a_networkx_graph_is_coloured_properly_by_its_own_labels(preset):
    network = nx.MultiDiGraph(nx.relabel_nodes(nx.gnp_random_graph(40, 0.3, 1), lambda v: (v, "a")))
    network.add_node("alone")
    result = deaco.solve(deaco.GraphColoring.from_networkx(network), preset, generations=4, seed=1)
    assert set(result.labels) == set(network)
    assert all(result.labels[u] != result.labels[v] for u, v in network.edges())
    assert len(set(result.labels.values())) == result.cost


def test_the_names_of_colours_do_not_change_the_marks():
    problem = deaco.GraphColoring(5, [(0, 1)])
    for colours in ([0, 1, 0, 1, 0], [7, 3, 7, 3, 7]):
        assert set(zip(*problem.marks(colours), strict=True)) == {(0, 2), (0, 4), (2, 4), (1, 3)}


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: deaco.GraphColoring.from_networkx(nx.Graph(["ab", "bb"])), "'b' has a self-loop"),
        (lambda: deaco.GraphColoring(2, [(0, 2)]), "positions from 0 to 1"),
        (lambda: deaco.GraphColoring(2, [(0, 1)]).cost([4, 4]), "same colour"),
        (lambda: deaco.GraphColoring(2, [(0, 1)]).cost([0]), "needs 2 colours"),
    ],
)
def test_bad_input_is_named(make, cause):
    with pytest.raises(deaco.InputError, match=cause):
        make()
