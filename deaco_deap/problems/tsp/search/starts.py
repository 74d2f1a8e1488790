"""The tours that teams start from."""

import numpy as np

from ....compiler.kernels import below, i64, kernel, stream, uniform
from ....core.checks import Array
from ...geometry.metrics import MATRIX
from ..network import NONE, Network, can_enter, entry_near, forced, leg, write_route
from .neighbours import NEAR, Neighbours

_WINDOW = 24  # how far a start tour with no neighbour left looks along the order, each way


def first_route(network: Network, near: Neighbours, seed: int) -> Array:
    route = np.empty(network.costs.size, np.int64)
    start_route(network, near, stream(seed ^ 1), np.empty((4, network.size), np.int64), route)
    return route


@kernel
def start_route(
    network: Network, near: Neighbours, rng: Array, scratch: Array, route: Array
) -> None:
    """A nearest-neighbour route from a random city, now and then passing over the nearest.

    Without neighbour lists, it goes along ``near.order``, to the closest of the next few cities.
    """
    size, order = network.size, near.order
    cycle, visited, after, before = scratch[0], scratch[1], scratch[2], scratch[3]
    for i in range(size):  # a ring of the unvisited cities
        visited[i], after[order[i - 1]], before[order[i]] = 0, order[i], order[i - 1]
    window = 1 if not len(near.city) else (size if network.costs.kind == MATRIX else _WINDOW)
    city = entry_near(network, below(rng, size))
    for step in range(size):
        cycle[step], visited[city] = city, 1
        after[before[city]], before[after[city]] = after[city], before[city]
        choice = forced(network, city, visited)
        if choice == NONE and len(near.city):
            for k in range(NEAR):
                other = i64(near.city[city, k]) % size
                if not visited[other] and can_enter(network, other) and other != network.dummy:
                    choice = other
                    if uniform(rng) < 0.9:
                        break
        if choice == NONE:
            least, right, left = np.inf, city, city
            for looked in range(size - 1 - step):
                if looked >= window and choice != NONE:
                    break
                right, left = after[right], before[left]
                for other in (right, left):
                    cost = 1e300 if other == network.dummy else leg(network, city, other)
                    if cost < least and can_enter(network, other):
                        least, choice = cost, other
        city = choice
    write_route(network, cycle, route)
