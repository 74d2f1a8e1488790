"""A graph as the kernels see it, and what follows from its degrees.

In a :class:`Peeled` graph, each vertex has the least degree among those up to it. So for any number
of colours, the vertices that need a search are the first ones, and the rest always find a colour.
"""

from typing import NamedTuple

import numpy as np

from ....core.checks import Array
from ....core.kernels import below, i64, inline, inner, kernel, stream

NONE = -1
_CLIQUE_WORK, _CLIQUE_TRIES = 30_000_000, 10  # arcs looked at in all; starts from each vertex


class Graph(NamedTuple):
    first: Array  # where each vertex's neighbours start in `ends`, and last their total
    ends: Array  # rising for each vertex

    @classmethod
    def of(cls, size: int, edges: Array) -> "Graph":
        origins, ends = np.divmod(np.sort(np.append(edges @ (size, 1), edges @ (1, size))), size)
        return cls(np.searchsorted(origins, np.arange(size + 1)), ends.astype(np.uint32))


class Peeled(NamedTuple):
    graph: Graph
    vertices: Array  # the user's position of each
    cores: Array  # each one's core number, which never rises
    clique: int  # the size of the largest that was found

    @classmethod
    def of(cls, size: int, edges: Array) -> "Peeled":
        plain = Graph.of(size, edges)
        degrees = np.diff(plain.first)
        order = np.argsort(degrees, kind="stable")
        starts = np.searchsorted(degrees[order], np.arange(degrees.max() + 1))
        _peel(plain, degrees, order, place := np.argsort(order), starts)
        graph, cores = Graph.of(size, (size - 1 - place)[edges]), degrees[order[::-1]]
        clique = _clique(graph, cores, stream(0), *np.zeros((2, size), np.int64))
        return cls(graph, order[::-1].copy(), cores, clique)

    def core(self, colours: int) -> int:
        """How many vertices may be hard to give one of so many colours."""
        return int(np.count_nonzero(self.cores >= colours))

    def dsatur(self, seed: int) -> Array:
        size, graph = len(self.cores), self.graph
        priority = (np.diff(graph.first) + np.random.default_rng(seed).random(size)) / (size + 1)
        heap, colours = np.argsort(-priority), np.full(size, NONE)
        seen = np.zeros(len(graph.ends) + size, np.uint8)
        _dsatur(graph, priority, heap, np.argsort(heap), seen, colours)
        return colours

    def completed(self, core: Array, count: int) -> Array:
        colours = np.append(core, np.zeros(len(self.cores) - len(core), np.int64))
        _complete(self.graph, len(core), np.full(count + 1, NONE), colours)
        return colours


@inline
def arcs(graph: Graph, v: int) -> slice:
    return slice(graph.first[v], graph.first[v + 1])


@kernel
def _peel(graph: Graph, degrees: Array, order: Array, place: Array, starts: Array) -> None:
    """Turn degrees into core numbers, in linear time (Batagelj and Zaversnik, 2003)."""
    for v in order:
        for w in graph.ends[arcs(graph, v)]:
            if degrees[w] > degrees[v]:
                front = starts[degrees[w]]
                other = order[front]
                order[front], order[place[w]] = w, other
                place[other], place[w] = place[w], front
                starts[degrees[w]] += 1
                degrees[w] -= 1


@kernel
def _clique(graph: Graph, cores: Array, rng: Array, candidates: Array, marks: Array) -> int:
    """Grow cliques greedily, each time by a candidate that has many neighbours among the others."""
    best, work, stamp = 1, 0, 0
    for attempt in range(_CLIQUE_TRIES * len(cores)):
        v, size, count = attempt % len(cores), 1, 0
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
    return best


@kernel
def _dsatur(
    graph: Graph, priority: Array, heap: Array, place: Array, seen: Array, colours: Array
) -> None:
    """Brélaz's heuristic. ``priority`` comes in below 1, and breaks ties in saturation.

    A vertex notes only the colours up to its degree, as it never needs another.
    """
    for left in range(len(colours) - 1, -1, -1):
        v, colour, last, at = heap[0], 0, heap[left], 0
        while 2 * at + 1 < left:
            child = 2 * at + 1
            child += child + 1 < left and priority[heap[child + 1]] > priority[heap[child]]
            heap[at], place[heap[child]], at = heap[child], at, child
        _rise(priority, heap, place, last, at)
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


@kernel
def _complete(graph: Graph, done: int, used: Array, colours: Array) -> None:
    for v in range(done, len(colours)):
        for w in graph.ends[arcs(graph, v)]:
            if w < v:
                used[colours[w]] = v
        while used[colours[v]] == v:
            colours[v] += 1
