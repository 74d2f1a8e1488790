"""The cheapest way to give each city a successor, and a tour patched from it (Karp, 1979).

Where directed costs have many ties, as changeovers do, that tour is often optimal.
"""

import math
from typing import NamedTuple

import numpy as np

from ....core.checks import Array
from ..network import NONE, Network

_MOST_CITIES = 3000  # as the solver cannot be interrupted, and takes a second there


class Assigned(NamedTuple):
    cost: float  # which no tour is below
    successors: Array
    cycle: Array  # the patched tour


def assign(network: Network) -> Assigned | None:
    """``None`` unless the network is directed and small enough."""
    if not network.directed or network.size > _MOST_CITIES:
        return None
    from scipy.optimize import linear_sum_assignment

    costs = np.pad(
        np.minimum(network.costs.matrix, network.forbidden_cost), (0, network.dummy != NONE)
    )
    np.fill_diagonal(costs, np.inf)
    for a in np.flatnonzero(network.fixed[:, 0] != NONE):
        costs[a, np.arange(network.size) != network.fixed[a, 0]] = np.inf
    cities, successors = linear_sum_assignment(costs)
    return Assigned(math.fsum(costs[cities, successors]), successors, _patched(costs, successors))


def _patched(costs: Array, successors: Array) -> Array:
    """Join the subtours to the largest, each by the cheapest exchange of two successors."""
    after = successors.copy()
    joined, *others = sorted(_subtours(after), key=len, reverse=True)
    for other in others:
        price = costs[joined[:, None], after[other]] + costs[other[:, None], after[joined]].T
        price -= costs[joined, after[joined]][:, None] + costs[other, after[other]]
        i, j = divmod(int(price.argmin()), len(other))
        after[[joined[i], other[j]]] = after[[other[j], joined[i]]]
        joined = np.append(joined, other)
    return _subtours(after)[0]


def _subtours(successors: Array) -> list[Array]:
    after, found = dict(enumerate(successors.tolist())), []
    for city in range(len(successors)):
        subtour = []
        while city in after:
            subtour.append(city)
            city = after.pop(city)
        found += [np.array(subtour)] if subtour else []
    return found
