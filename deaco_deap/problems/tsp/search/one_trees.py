"""Minimum 1-trees (Held and Karp, 1970), on a list of edges and on all edges.

A 1-tree is a spanning tree of all nodes but the root, and two edges at the root. Every tour is one,
so the cheapest bounds the tour from below. A fixed edge weighs ``FIXED``, which forces it in.
"""

from typing import NamedTuple

import numpy as np

from ....compiler.kernels import i64, inline, inner, kernel, uniform_at
from ....core.checks import Array
from ..network import NONE, Network
from .tour import FIXED, distance

EDGE = np.dtype([("a", "u4"), ("b", "u4"), ("cost", "f8")])
_LIVE = np.dtype([("a", "u4"), ("b", "u4"), ("weight", "f8"), ("edge", "i8")])
_PART = np.dtype([("least", "f8"), ("pick", "i8"), ("parent", "i8"), ("label", "i8")])
_TIE_BREAK = 0.99  # of the edge that a candidate would replace, so that short edges win ties


class Forest(NamedTuple):
    """Working memory for :func:`sparse_tree`."""

    live: Array  # the edges between different parts
    parts: Array
    excess: Array  # each node's degree less two

    @classmethod
    def of(cls, edges: int, nodes: int) -> "Forest":
        return cls(np.empty(edges + 1, _LIVE), np.empty(nodes, _PART), np.empty(nodes))


class Tree(NamedTuple):
    """A spanning tree of all nodes but the root, as Prim's algorithm grows it."""

    tied: Array  # each node's partners by fixed edges, or NONE
    order: Array  # the nodes, parents first; those not yet reached are at the end
    parent: Array
    weight: Array  # of the edge to the parent


@kernel
def sparse_tree(edges: Array, penalties: Array, root: int, forest: Forest) -> float:
    """The cost of the best 1-tree's free edges, without penalties, by Borůvka's algorithm."""
    live, parts, excess = forest
    count, first, second, least, next_least = 0, 0, 0, np.inf, np.inf
    for at in range(len(edges)):
        edge = edges[at]
        weight = edge.cost + (penalties[edge.a] + penalties[edge.b])
        if edge.a != root and edge.b != root:
            new = live[count]
            new.a, new.b, new.weight, new.edge, count = edge.a, edge.b, weight, at, count + 1
        elif weight < least:
            first, second, least, next_least = at, first, weight, least
        elif weight < next_least:
            second, next_least = at, weight
    size = len(parts)
    for node in range(size):
        excess[node] = -2
    total = _take(edges[first], excess) + _take(edges[second], excess)
    while count:
        _pick(live, count, parts, size)
        for part in parts[:size]:
            if part.pick != NONE:
                chosen = live[part.pick]
                a, b = _find(parts, i64(chosen.a)), _find(parts, i64(chosen.b))
                if a != b:
                    parts[max(a, b)].parent = min(a, b)
                    total += _take(edges[chosen.edge], excess)
        count, size = _contract(live, count, parts, size)
    return total


@inline
def _take(edge: np.record, excess: Array) -> float:
    excess[edge.a] += 1
    excess[edge.b] += 1
    return 0.0 if edge.cost == FIXED else float(edge.cost)


@inline
def _pick(live: Array, count: int, parts: Array, size: int) -> None:
    for at in range(size):
        parts[at].least, parts[at].pick, parts[at].parent = np.inf, NONE, at
    for at in range(count):
        edge = live[at]
        for end in (edge.a, edge.b):
            part = parts[end]
            part.pick = at if edge.weight < part.least else part.pick
            part.least = min(edge.weight, part.least)


@inner
def _find(parts: Array, part: int) -> int:
    while parts[part].parent != part:
        parts[part].parent = parts[parts[part].parent].parent
        part = parts[part].parent
    return part


@inline
def _contract(live: Array, count: int, parts: Array, size: int) -> tuple[int, int]:
    """Number the merged parts, and drop the edges inside them. Returns how many of each remain."""
    labels = kept = 0
    for at in range(size):  # a parent comes before its children
        part = parts[at]
        part.label = labels if part.parent == at else parts[part.parent].label
        labels += part.parent == at
    for at in range(count):
        old, new = live[at], live[np.uintp(kept)]
        a, b = parts[old.a].label, parts[old.b].label
        new.a, new.b, new.weight, new.edge = a, b, old.weight, old.edge
        kept += a != b
    return kept, labels


@kernel
def grow(network: Network, tree: Tree, first: int, last: int) -> None:
    """Take the steps of Prim's algorithm from ``first`` to ``last``."""
    order, parent, weight = tree.order, tree.parent, tree.weight
    for step in range(first, last):
        a, nearest, least = order[step], step + 1, np.inf
        one, other = tree.tied[a, 0], tree.tied[a, 1]
        for at in range(step + 1, len(order)):
            b = order[np.uintp(at)]
            cost = FIXED if b in (one, other) else distance(network, a, b)
            if cost < weight[np.uintp(b)]:
                weight[b], parent[b] = cost, a
            if weight[np.uintp(b)] < least:
                nearest, least = at, weight[np.uintp(b)]
        order[step + 1], order[nearest] = order[nearest], order[step + 1]


@kernel
def alpha_nearest(
    network: Network, tree: Tree, root: int, blur: float, first: int, found: Array, work: Array
) -> None:
    """From node ``first`` on, list the edges that a 1-tree can take in for the least extra cost.

    That is Helsgaun's (2000) alpha-nearness. A random ``blur`` on each edge spreads ties over all
    nodes. The root's ``weight`` is that of its dearer edge.
    """
    replaced, least, count = work[0, : len(tree.parent)], work[1], found.shape[1]
    for row in range(len(found)):
        a = first + row
        _replaced_edges(tree, root, a, replaced)
        for k in range(count):
            least[k], found[row, k] = np.inf, a
        for b in range(len(replaced)):
            key = distance(network, a, b) - _TIE_BREAK * replaced[b]
            if key < least[count - 1] and b != a:
                key, k = key + blur * uniform_at(a * b, a + b), count
                while k and key < least[k - 1]:
                    k -= 1
                    if k + 1 < count:
                        least[k + 1], found[row, k + 1] = least[k], found[row, k]
                if k < count:
                    least[k], found[row, k] = key, b


@inline
def _replaced_edges(tree: Tree, root: int, a: int, replaced: Array) -> None:
    """For each node, the dearest edge on the tree's path to it from ``a``."""
    for b in range(len(replaced)):
        replaced[b] = tree.weight[root] if root in (a, b) else np.nan
    if a == root:
        return
    replaced[a] = FIXED
    while tree.parent[a] != NONE:
        replaced[tree.parent[a]], a = max(replaced[a], tree.weight[a]), tree.parent[a]
    for b in tree.order:
        if np.isnan(replaced[np.uintp(b)]):
            replaced[b] = max(replaced[np.uintp(tree.parent[b])], tree.weight[b])


@kernel
def measure(network: Network, edges: Array) -> None:
    for edge in edges:
        edge.cost = distance(network, i64(edge.a), i64(edge.b))
