"""The neighbour lists that local search uses."""

from typing import NamedTuple

import numpy as np

from ....compiler.kernels import i64, inline, kernel
from ....core.checks import Array
from ....core.deadline import Deadline
from ...geometry.metrics import MATRIX
from ...geometry.nearby import around, cheapest
from ..network import NONE, Network, can_enter
from .tour import distance, end_penalties

NEAR = 8


class Neighbours(NamedTuple):
    """For each city of the undirected cycle, NEAR others by rising cost; padded with itself."""

    city: Array
    cost: Array
    order: Array  # the network's cities, close ones together
    penalties: Array = np.empty(0)  # which the costs include, if there are any
    start: Array = np.empty(0, np.int64)  # a route for one team to start from, if there is one
    # Local search chains up to `depth` steps, and charges each `pull` times its closing edge.
    depth: int = 4
    pull: float = 0.0
    slack: float = 0.0  # see `reversal_slack`


def find_neighbours(network: Network, slack: float, deadline: Deadline) -> Neighbours | None:
    """Gives up with ``None`` at the deadline."""
    costs, size = network.costs, network.size
    if costs.kind != MATRIX:
        if (near := around(costs, NEAR, deadline)) is None:
            return None
        tables, order = [near[0]], near[1]
    else:
        sides = (costs.matrix, costs.matrix.T)[: 1 + network.directed]
        tables = [t for side in sides if (t := cheapest(side, NEAR, deadline)) is not None]
        if len(tables) < len(sides):
            return None
        order = np.arange(costs.size)
    if network.dummy != NONE:
        # A free end of the route can be anywhere, so the dummy is every city's first choice.
        spread = np.linspace(0, size - 2, tables[0].shape[1]).astype(np.uint32)
        dummies = np.full((size, 1), network.dummy, np.uint32)
        tables = [np.hstack((dummies, np.vstack((table, spread)))) for table in tables]
        order = np.append(order, network.dummy)
    offers = np.vstack((tables[0] + np.uint32(size), tables[1])) if network.directed else tables[0]
    found = from_offers(network, offers, order, deadline)
    return found and found._replace(slack=slack)


def from_offers(
    network: Network, offers: Array, order: Array, deadline: Deadline
) -> Neighbours | None:
    shape = (len(offers), NEAR)
    found = Neighbours(np.empty(shape, np.uint32), np.empty(shape), order, network.penalties)
    for first in range(0, len(offers), 50_000):
        if deadline.expired():
            return None
        _select(network, offers, first, min(len(offers), first + 50_000), found)
    return found


@kernel
def _select(network: Network, offers: Array, first: int, last: int, found: Neighbours) -> None:
    """Take each city's first NEAR usable offers."""
    for a in range(first, last):
        cities, costs, count = found.city[a], found.cost[a], 0
        for k in range(NEAR):
            cities[k], costs[k] = a, np.inf
        for offer in offers[a]:
            b = i64(offer)
            cost = distance(network, a, b)
            allowed = cost < network.forbidden_cost + end_penalties(network, a, b)
            usable = b != a and count < NEAR and allowed and _has_free_edge(network, b)
            for k in range(count):
                usable &= cities[k] != b
            if usable:
                k, count = count, count + 1
                while k and cost < costs[k - 1]:
                    cities[k], costs[k], k = cities[k - 1], costs[k - 1], k - 1
                cities[k], costs[k] = b, cost


@inline
def _has_free_edge(network: Network, city: int) -> bool:
    if network.directed:
        return network.fixed[city % network.size, city // network.size] == NONE
    return can_enter(network, city)
