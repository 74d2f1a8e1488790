"""The closed tour that kernels see, and its translation to the route that users see.

An open route is closed through one dummy city, at no cost from anywhere. A fixed end of the route
is a fixed edge to the dummy. A forbidden edge costs more than any route without one.
"""

from typing import NamedTuple

import numpy as np

from ...compiler.kernels import inline, kernel
from ...core.checks import Array
from ..geometry.metrics import Costs, between

NONE = -1


class Network(NamedTuple):
    costs: Costs
    size: int  # cities, the dummy included
    dummy: int  # or NONE
    start: int  # or NONE
    end: int  # or NONE
    directed: bool
    forbidden_cost: float  # the cost of a forbidden edge
    fixed: Array  # size x 2 cities, or NONE: two partners or, if directed, next and previous
    penalties: Array = np.empty(0)  # of the search's nodes, if it has any; see search/ascent.py


@inline
def leg(network: Network, a: int, b: int) -> float:
    """The cost of going from ``a`` to ``b``."""
    if a == network.dummy or b == network.dummy:
        return 0.0
    return min(between(network.costs, a, b), network.forbidden_cost)


@inline
def forced(network: Network, city: int, visited: Array) -> int:
    """The unvisited city that a fixed edge leads to from ``city``, or NONE."""
    for side in range(1 if network.directed else 2):
        partner = network.fixed[city, side]
        if partner != NONE and not visited[partner]:
            return partner
    return NONE


@inline
def can_enter(network: Network, city: int) -> bool:
    """Whether a tour may reach ``city`` by a free edge: it is not inside a chain of fixed ones."""
    return network.fixed[city, 1] == NONE


@inline
def entry_near(network: Network, city: int) -> int:
    """The first city from ``city`` on at which a tour can begin."""
    for _ in range(network.size):
        if can_enter(network, city):
            break
        city = (city + 1) % network.size
    return city


@kernel
def write_route(network: Network, cycle: Array, route: Array) -> float:
    """Write a cycle as the user's route, in one standard form, and return the route's cost."""
    size, first = network.size, max(network.dummy, network.start, 0)
    at = 0
    while cycle[at] != first:
        at += 1
    after, before = cycle[(at + 1) % size], cycle[(at + size - 1) % size]
    backwards = before < after
    if network.dummy != NONE and network.start != NONE:
        backwards = after != network.start
    elif network.dummy != NONE and network.end != NONE:
        backwards = before != network.end
    step = -1 if backwards and not network.directed else 1
    at += step if network.dummy != NONE else 0
    for i in range(len(route)):
        at = at - size if at >= size else (at + size if at < 0 else at)
        route[i] = cycle[at]
        at += step
    return route_cost(network, route)


@kernel
def route_cost(network: Network, route: Array) -> float:
    """The cost of a route, by compensated summation."""
    total = error = 0.0
    closed = network.dummy == NONE and len(route) > 1
    for i in range(0 if closed else 1, len(route)):
        term = leg(network, route[i - 1], route[i])
        new = total + term
        part = new - total
        error += (total - (new - part)) + (term - part)
        total = new
    return total + error


def cycle_of(network: Network, route: Array) -> Array:
    """The user's route as a cycle."""
    return route if network.dummy == NONE else np.append(route, network.dummy)
