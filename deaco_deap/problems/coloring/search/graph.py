"""A graph as the kernels see it, and what follows from its degrees.

In a :class:`Peeled` graph, each vertex has the least degree among those up to it. So for any number
of colours, the vertices that need a search are the first ones, and the rest always find a colour.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....compiler.kernels import below, inline, kernel, stream
from ....core.checks import Array
from ....core.deadline import NEVER, Deadline

NONE = -1
_CLIQUE_WORK, _CLIQUE_TRIES = 30_000_000, 10  # arcs looked at in all; starts from each vertex
_ARCS_A_CALL = 300_000  # between looks at the deadline


class Graph(NamedTuple):
    first: Array  # where each vertex's neighbours start in `ends`, and last their total
    ends: Array  # rising for each vertex

    @classmethod
    def of(cls, size: int, edges: Array, deadline: Deadline = NEVER) -> "Graph":
        """From edges in a :class:`GraphColoring`'s order."""
        degrees = np.zeros(size, np.int64)
        for first, last in deadline.batches(len(edges), _ARCS_A_CALL):
            np.add.at(degrees, edges[first:last].ravel(), 1)
        graph = cls._blank(degrees)
        free = graph.first.copy()
        for first, last in deadline.batches(len(edges), _ARCS_A_CALL):
            _enter_edges(edges[first:last], free, graph.ends)
        return graph

    @classmethod
    def _blank(cls, degrees: Array) -> "Graph":
        first = np.append(0, np.cumsum(degrees))
        return cls(first, np.empty(first[-1], np.uint32))

    def reordered(self, vertices: Array, deadline: Deadline) -> "Graph":
        """The graph whose vertex i is this one's ``vertices[i]``."""
        graph = self._blank(np.diff(self.first)[vertices])
        free, numbers = graph.first.copy(), inverse(vertices)
        for first, last in self.batches(deadline):
            _enter_vertices(self, vertices, numbers, first, last, free, graph.ends)
        return graph

    def batches(self, deadline: Deadline) -> Iterator[tuple[int, int]]:
        """As :meth:`Deadline.batches`, of the vertices."""
        size = len(self.first) - 1
        return deadline.batches(size, 1 + _ARCS_A_CALL * size // (size + len(self.ends)))


class Peeled(NamedTuple):
    graph: Graph
    vertices: Array  # the user's position of each
    cores: Array  # each one's core number, which never rises
    clique: int  # the size of the largest that was found

    @classmethod
    def of(cls, size: int, edges: Array, deadline: Deadline = NEVER) -> "Peeled":
        """Raises :class:`Late` if the deadline cuts a large graph's work short."""
        plain = Graph.of(size, edges, deadline)
        degrees = np.diff(plain.first)
        narrow = degrees.astype(np.min_scalar_type(degrees.max()))  # which sorts in linear time
        order = np.argsort(narrow, kind="stable")
        place = inverse(order)
        starts = np.append(0, np.cumsum(np.bincount(degrees)))
        for first, last in plain.batches(deadline):
            _peel(plain, degrees, order, place, starts, first, last)
        vertices = order[::-1].copy()
        graph = plain.reordered(vertices, deadline)
        cores = degrees[vertices]
        return cls(graph, vertices, cores, _largest_clique(graph, cores, deadline))

    def core(self, colours: int) -> int:
        """How many vertices may be hard to give one of so many colours."""
        return int(np.count_nonzero(self.cores >= colours))

    def completed(self, core: Array, count: int) -> Array:
        colours = np.append(core, np.zeros(len(self.cores) - len(core), np.int64))
        _complete(self.graph, len(core), np.full(count + 1, NONE), colours)
        return colours


def inverse(order: Array) -> Array:
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places


def _largest_clique(graph: Graph, cores: Array, deadline: Deadline) -> int:
    """Or :class:`Late`: with a smaller one, later runs would depend on this deadline."""
    rng, (candidates, marks) = stream(0), np.zeros((2, len(cores)), np.int64)
    tally = np.array([1, 0, 0, 0])  # the best size, the next start, the work, the latest mark
    for _, until in deadline.batches(_CLIQUE_WORK, _ARCS_A_CALL):
        _clique(graph, cores, rng, candidates, marks, tally, until)
        if tally[1] == _CLIQUE_TRIES * len(cores):
            break
    return int(tally[0])


@inline
def arcs(graph: Graph, v: int) -> slice:
    return slice(graph.first[v], graph.first[v + 1])


@kernel
def _enter_edges(edges: Array, free: Array, ends: Array) -> None:
    for edge in range(len(edges)):
        for side in range(2):
            v = edges[edge, side]
            ends[free[v]] = edges[edge, 1 - side]
            free[v] += 1


@kernel
def _enter_vertices(
    old: Graph, vertices: Array, numbers: Array, first: int, last: int, free: Array, ends: Array
) -> None:
    for v in range(first, last):
        for w in old.ends[arcs(old, vertices[v])]:
            ends[free[numbers[w]]] = v
            free[numbers[w]] += 1


@kernel
def _peel(
    graph: Graph, degrees: Array, order: Array, place: Array, starts: Array, first: int, last: int
) -> None:
    """Turn degrees into core numbers, in linear time (Batagelj and Zaversnik, 2003)."""
    for v in order[first:last]:
        for w in graph.ends[arcs(graph, v)]:
            if degrees[w] > degrees[v]:
                front = starts[degrees[w]]
                other = order[front]
                order[front], order[place[w]] = w, other
                place[other], place[w] = place[w], front
                starts[degrees[w]] += 1
                degrees[w] -= 1


@kernel
def _clique(
    graph: Graph,
    cores: Array,
    rng: Array,
    candidates: Array,
    marks: Array,
    tally: Array,
    until: int,
) -> None:
    """Grow cliques greedily, each time by a candidate that has many neighbours among the others."""
    best, attempt, work, stamp = tally[0], tally[1], tally[2], tally[3]
    while attempt < _CLIQUE_TRIES * len(cores) and work < until:
        v, size, count = attempt % len(cores), 1, 0
        attempt, work = attempt + 1, work + 1
        for w in graph.ends[arcs(graph, v)][: cores[v] * 20 * (cores[v] >= best)]:
            candidates[count], count = w, count + (cores[w] >= best)
        while count and size + count > best and work < _CLIQUE_WORK:
            stamp, most = stamp + 1, -1
            for w in candidates[:count]:
                marks[w] = stamp
            for _ in range(min(count, 8)):
                u, shared = candidates[below(rng, count)], 0
                for w in graph.ends[arcs(graph, u)]:
                    shared, work = shared + (marks[w] == stamp), work + 1
                v, most = (u, shared) if shared > most else (v, most)
            size, count = size + 1, 0
            for w in graph.ends[arcs(graph, v)]:
                if marks[w] == stamp:
                    candidates[count], count = w, count + 1
        best = max(best, size)
    tally[0], tally[1], tally[2], tally[3] = best, attempt, work, stamp


@kernel
def _complete(graph: Graph, done: int, used: Array, colours: Array) -> None:
    for v in range(done, len(colours)):
        for w in graph.ends[arcs(graph, v)]:
            if w < v:
                used[colours[w]] = v
        while used[colours[v]] == v:
            colours[v] += 1
