"""Penalties for the nodes that make the cheapest 1-tree almost a tour (Held and Karp, 1971).

Adding a node's penalty to its edges keeps the ranking of tours. With good penalties, the 1-tree
gives the Held-Karp bound, and shows which edges good tours use even where costs have no geometry.
The ascent works on a list of edges, which a look at all edges extends between its rounds.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....core.checks import Array
from ....core.deadline import Deadline, Late
from ..network import NONE, Network
from .lin_kernighan import ROUNDING
from .one_trees import EDGE, Forest, Tree, alpha_nearest, grow, measure, sparse_tree
from .tour import FIXED

_PAIRS_A_CALL = 4_000_000  # between looks at the deadline
_BLUR = 0.02  # of the scale of costs
# The direction is a running mean of the subgradients and a little of the latest. The mean finds the
# slow drift that a cluster's penalties need.
_MEMORY, _LATEST = 0.95, 0.15
_LARGEST_GAP = 1.5  # scales, beyond which an edge does not make a node's steps longer


class Ascent:
    """:param cycle: Any tour's nodes. Without a tour among the edges, penalties would run away."""

    def __init__(self, network: Network, cycle: Array, deadline: Deadline) -> None:
        self.network, self.deadline, self.size = network, deadline, len(cycle)
        self.root, self.tied = max(network.dummy, 0), _tied(network)
        self.penalties = np.zeros(self.size)  # the best so far,
        self.bound = -math.inf  # and their bound, less any fixed edges
        self.nearest = np.empty((self.size, 0), np.uint32)  # at those penalties
        self.edges, self.scale = np.empty(0, EDGE), 0.0
        self.extend(np.arange(self.size), self.tied)
        self.extend(cycle, np.roll(cycle, 1)[:, None])

    def extend(self, nodes: Array, ends: Array) -> None:
        """Add the edges from each node to its row of ends."""
        a, b = np.repeat(nodes, ends.shape[1]), ends.ravel().astype(np.int64)
        keys = (np.minimum(a, b) * self.size + np.maximum(a, b))[(a != b) & (b != NONE)]
        keys = np.sort(np.append(keys, self.edges["a"] * np.int64(self.size) + self.edges["b"]))
        keys = keys[np.diff(keys, prepend=-1) != 0]
        self.edges = self._edges(*np.divmod(keys, self.size))

    def review(self, penalties: Array, count: int) -> None:
        """Judge penalties on all edges, and list each node's ``count`` most promising."""
        network, nodes = self.network._replace(penalties=penalties), np.arange(self.size)
        others = np.delete(nodes, self.root)
        tree = Tree(self.tied, others, np.full(self.size, NONE), np.full(self.size, np.inf))
        for first, last in self._batches(self.size - 2):
            grow(network, tree, first, last)
        spokes = self._edges(np.full(len(others), self.root), others)
        weights = spokes["cost"] + (penalties[self.root] + penalties[others])
        two = np.argsort(weights, kind="stable")[:2]
        tree.weight[self.root] = weights[two[1]]
        edges = np.append(self._edges(others[1:], tree.parent[others[1:]]), spokes[two])
        excess = np.bincount(np.append(edges["a"], edges["b"])) - 2
        terms = np.append(edges["cost"][edges["cost"] != FIXED], penalties * excess)
        bound = math.fsum(terms) - ROUNDING * (np.abs(terms).sum() + 2 * np.abs(penalties).sum())
        found, work = np.empty((self.size, count), np.uint32), np.empty((2, max(self.size, count)))
        for first, last in self._batches(self.size):
            alpha_nearest(
                network, tree, self.root, _BLUR * self.scale, first, found[first:last], work
            )
        self.extend(nodes, np.column_stack((found, tree.parent)))
        if bound >= self.bound:
            self.penalties, self.bound, self.nearest = penalties, bound, found

    def climb(self, steps: int, first: float, last: float, local: bool = False) -> Array:
        """Better penalties for the listed edges, by subgradient steps that shrink.

        :param first: The first step, and ``last`` the last, as shares of the scale of costs.
        :param local: Whether steps are shorter where cities are dense, as a short climb needs.
        """
        forest, best = Forest.of(len(self.edges), self.size), self.penalties
        scale, excess = self._scales(local), forest.excess
        height, penalties, mean = -math.inf, best, np.zeros(self.size)
        for step in np.geomspace(first, last, steps):
            if self.deadline.expired():
                raise Late
            cost = sparse_tree(self.edges, penalties, self.root, forest)
            # einsum, as a threaded BLAS could round differently from run to run
            if (new := cost + float(np.einsum("i,i", penalties, excess))) > height:
                best, height = penalties, new
            if not excess.any():  # the 1-tree is a tour
                break
            mean += (1 - _MEMORY) * (excess - mean)
            penalties = penalties + step * scale * (mean + _LATEST * excess)
        return best

    def _scales(self, local: bool) -> Any:
        """How much the costs at a node typically differ: for all nodes, or for each."""
        costs = self.edges["cost"]
        free = self.edges[(costs != FIXED) & (costs < self.network.forbidden_cost)]
        ends, least = np.append(free["a"], free["b"]), np.full(self.size, np.inf)
        np.minimum.at(least, ends, costs := np.tile(free["cost"], 2))
        gaps = costs - least[ends]
        if not self.scale and (lesser := gaps.reshape(2, -1).min(axis=0)).any():
            self.scale = 2 * float(np.quantile(lesser[lesser > 0], 0.25))  # safe from huge costs
        if not local:
            return self.scale
        totals = np.bincount(ends, np.minimum(gaps, _LARGEST_GAP * self.scale), self.size)
        return totals / np.maximum(1, np.bincount(ends, minlength=self.size))

    def _edges(self, a: Array, b: Array) -> Array:
        edges = np.empty(len(a), EDGE)
        edges["a"], edges["b"] = a, b
        measure(self.network, edges)
        edges["cost"][(self.tied[a] == b[:, None]).any(axis=1)] = FIXED
        return edges

    def _batches(self, count: int) -> Iterator[tuple[int, int]]:
        for first in range(0, count, batch := 1 + _PAIRS_A_CALL // self.size):
            if self.deadline.expired():
                raise Late
            yield first, min(count, first + batch)


def _tied(network: Network) -> Array:
    fixed, size = network.fixed.astype(np.int64), network.size
    if not network.directed:
        return fixed
    partners = np.append(np.where(fixed[:, 0] == NONE, NONE, fixed[:, 0] + size), fixed[:, 1])
    return np.column_stack((np.roll(np.arange(2 * size), size), partners))
