"""The colourings that teams start from."""

import numpy as np

from ....compiler.kernels import i64, inner, kernel
from ....core.checks import Array
from ....core.deadline import NEVER, Deadline, Late
from .graph import NONE, Graph, Peeled, arcs, inverse


def first_colouring(peeled: Peeled, seed: int, deadline: Deadline = NEVER) -> Array:
    """By DSATUR or, if the deadline cuts that short, greedily in the graph's own order."""
    size, graph = len(peeled.cores), peeled.graph
    priority = (np.diff(graph.first) + np.random.default_rng(seed).random(size)) / (size + 1)
    heap = np.argsort(-priority)
    colours = np.full(size, NONE)
    work = (priority, heap, inverse(heap), np.zeros(len(graph.ends) + size, np.uint8))
    try:
        for first, last in graph.batches(deadline):
            _dsatur(graph, *work, colours, first, last)
    except Late:
        return peeled.completed(colours[:0], int(peeled.cores[0]) + 1)
    return colours


def hurried_colouring(size: int, edges: Array) -> Array:
    """A greedy colouring that needs no set-up, from edges in a :class:`GraphColoring`'s order."""
    colours = np.zeros(size, np.int64)
    _first_fit(edges, np.full(size + 1, NONE), colours)
    return colours


@kernel
def _first_fit(edges: Array, used: Array, colours: Array) -> None:
    """From the last vertex down, as a vertex's edges to later ones are listed together."""
    for edge in range(len(edges) - 1, -1, -1):
        v = edges[edge, 0]
        used[colours[edges[edge, 1]]] = v
        while used[colours[v]] == v:
            colours[v] += 1


@kernel
def _dsatur(
    graph: Graph,
    priority: Array,
    heap: Array,
    place: Array,
    seen: Array,
    colours: Array,
    first: int,
    last: int,
) -> None:
    """Brélaz's heuristic. ``priority`` comes in below 1, and breaks ties in saturation.

    A vertex notes only the colours up to its degree, as it never needs another.
    """
    for left in range(len(colours) - 1 - first, len(colours) - 1 - last, -1):
        v, colour, moved, at = heap[0], 0, heap[left], 0
        while 2 * at + 1 < left:
            child = 2 * at + 1
            child += child + 1 < left and priority[heap[child + 1]] > priority[heap[child]]
            heap[at], place[heap[child]], at = heap[child], at, child
        _rise(priority, heap, place, moved, at)
        while seen[graph.first[v] + v + colour]:
            colour += 1
        colours[v] = colour
        for end in graph.ends[arcs(graph, v)]:
            w = i64(end)
            if colours[w] == NONE:
                noted = graph.first[w] + colour <= graph.first[w + 1]
                if not (noted and seen[graph.first[w] + w + colour]):
                    priority[w] += 1
                    _rise(priority, heap, place, w, place[w])
                if noted:
                    seen[graph.first[w] + w + colour] = 1


@inner
def _rise(priority: Array, heap: Array, place: Array, v: int, at: int) -> None:
    while at and priority[heap[(at - 1) // 2]] < priority[v]:
        heap[at] = heap[(at - 1) // 2]
        place[heap[at]], at = at, (at - 1) // 2
    heap[at], place[v] = v, at
