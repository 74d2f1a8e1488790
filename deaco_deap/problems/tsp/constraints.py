"""Turns a route's ends, fixed edges and forbidden edges into a network, or says why it cannot."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.checks import Array
from ...core.errors import InfeasibleError, InputError
from ..geometry.metrics import MATRIX, Costs
from .network import NONE, Network


def make_network(
    costs: Costs, labels: Sequence[Any], start: int, end: int, closed: bool, fixed: Array
) -> Network:
    size = costs.size + (not closed)
    dummy, matrix = NONE if closed else costs.size, costs.matrix
    directed = costs.kind == MATRIX and not np.array_equal(matrix, matrix.T)
    pairs = fixed.tolist()
    if not closed:
        pairs += [pair for pair in ((dummy, start), (end, dummy)) if NONE not in pair]
    partners = _partners(pairs, size, directed, [*labels, "the route's end"] if pairs else ())
    network = Network(costs, size, dummy, start, end, directed, np.inf, partners)
    if costs.kind != MATRIX or matrix.max() < np.inf:
        return network
    allowed = matrix < np.inf
    for a, b in fixed.tolist():
        if not allowed[a, b]:
            raise InfeasibleError(
                f"the fixed edge from {labels[a]!r} to {labels[b]!r} is forbidden"
            )
    _check_reachable(network, allowed, labels)
    low, high = matrix.min(), matrix.max(where=allowed, initial=0.0)
    return network._replace(forbidden_cost=float(high + 2 * size * (high - low) or 1.0))


def _partners(pairs: list[Any], size: int, directed: bool, labels: Sequence[Any]) -> Array:
    partners = np.full((size, 2), NONE, np.int32)
    other_end: dict[int, int] = {}  # of each chain of fixed edges
    joined = 0
    for a, b in pairs:
        if b in partners[a, : 1 if directed else 2]:
            continue
        sides = (0, 1) if directed else (int(partners[a, 0] != NONE), int(partners[b, 0] != NONE))
        for city, side, partner in zip((a, b), sides, (b, a), strict=True):
            if partners[city, side] != NONE:
                raise InputError(f"too many fixed edges meet at {labels[city]!r}")
            partners[city, side] = partner
        first, last, joined = other_end.get(a, a), other_end.get(b, b), joined + 1
        if first == b and joined < size:
            raise InputError(f"the fixed edges close a cycle at {labels[a]!r} that skips cities")
        other_end[first], other_end[last] = last, first
    return partners


def _check_reachable(network: Network, allowed: Array, labels: Sequence[Any]) -> None:
    """Catch the plain reasons for there being no route. In general that question is NP-complete."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    def refuse(why: str) -> InfeasibleError:
        return InfeasibleError(f"no route avoids the forbidden edges: {why}")

    np.fill_diagonal(allowed, False)
    closed, graph = network.dummy == NONE, csr_array(allowed)
    for kind in ("weak", "strong") if closed else ("weak",):
        count, part = connected_components(graph, connection=kind)
        if count > 1:
            a, b = labels[0], labels[int(np.argmax(part != part[0]))]
            state = "disconnected" if kind == "weak" else "not strongly connected"
            raise refuse(f"the graph is {state}, with {a!r} and {b!r} in different parts")
    if network.directed or len(allowed) < 3:
        return
    dead_ends = set(np.flatnonzero(allowed.sum(axis=1) < 2).tolist())
    ends = {network.start, network.end} - {NONE}
    if dead_ends if closed else len(dead_ends | ends) > 2:
        city = min(dead_ends if closed else dead_ends - ends)
        raise refuse(f"{labels[city]!r} has one neighbour only, and the route cannot end there")
