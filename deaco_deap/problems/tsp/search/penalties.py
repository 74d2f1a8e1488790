"""The two uses of node penalties: better neighbours for local search, and a lower bound."""

import math

import numpy as np

from ....core.deadline import NEVER, Deadline, Late
from ...geometry.metrics import GEO, MATRIX
from ..network import Network, cycle_of, write_route
from .ascent import Ascent
from .assignment import Assigned, assign
from .lin_kernighan import DEPTH, ROUNDING
from .neighbours import NEAR, Neighbours, from_offers
from .one_trees import measure
from .starts import first_route
from .tour import FIXED

# Each climb's steps, and its first and last step size.
_ON_POINTS = (40, 0.7, 0.02)
_ON_A_MATRIX = ((50, 2, 0.1), (200, 0.5, 0.01), (200, 0.05, 0.001))
_FOR_A_BOUND = ((100, 3, 0.1), (2000, 60, 0.1), (1000, 3, 0.01), (500, 0.2, 0.001))
_LEAST_NODES, _MOST_NODES = 10, 1_000_000  # fewer need no penalties, and more too much memory
# The time limit from which penalties pay, which is about five times what they take.
_SECONDS_A_POINT, _SECONDS_A_ROW, _SECONDS_A_PAIR = 7e-5, 3e-4, 1e-7
# Long chains find more on large instances. Without geometry, no closing edge is near.
_SMALL, _SMALL_CHAINS, _LARGE_CHAINS, _MATRIX_CHAINS = 5000, (30, 0.1), (DEPTH, 0.03), (40, 0.0)
_ROAD_CHAINS = (10, 0.0)  # for nearly symmetric costs
_REVIEWED_CHAINS = (10, 0.1)  # short, which leaves time for more teams
_MOST_REVIEWED, _ALPHA_NEAREST = 10_000, 5  # points, and those of a point's neighbours


def penalties_pay(network: Network, deadline: Deadline) -> bool:
    """Only the size and the limit count, never a clock, so that a seed repeats the run."""
    nodes = network.size * (1 + network.directed)
    each = _SECONDS_A_ROW + _SECONDS_A_PAIR * nodes
    seconds = nodes * (each if network.costs.kind == MATRIX else _SECONDS_A_POINT)
    return _LEAST_NODES <= nodes <= _MOST_NODES and seconds < deadline.length()


def review_pays(network: Network, seconds: float) -> bool:
    """Whether these are points, and so few that there is time to look at all their pairs."""
    few = network.size <= _MOST_REVIEWED and _SECONDS_A_PAIR * network.size**2 < seconds
    return few and network.costs.kind not in (MATRIX, GEO)  # whose formula is slow


def penalised(
    network: Network, near: Neighbours, review: bool, deadline: Deadline
) -> Neighbours | None:
    """Neighbours with penalties. Gives up with ``None`` at the deadline.

    A matrix gets its alpha-nearest. Points keep their neighbours, or with a ``review`` the farthest
    of those, beside their alpha-nearest.
    """
    try:
        ascent, assigned = _begin(network, near, deadline)
        if network.costs.kind == MATRIX:
            _ascend(ascent, _ON_A_MATRIX)
            penalties, offers = ascent.penalties, ascent.nearest
            depth, pull = _ROAD_CHAINS if near.slack else _MATRIX_CHAINS
        else:
            ascent.extend(np.arange(ascent.size), offers := near.city)
            penalties = ascent.climb(*_ON_POINTS, local=True)
            depth, pull = _SMALL_CHAINS if network.size <= _SMALL else _LARGE_CHAINS
            if review:
                ascent.review(penalties, NEAR)
                offers = np.column_stack((ascent.nearest[:, :_ALPHA_NEAREST], offers[:, ::-1]))
                depth, pull = _REVIEWED_CHAINS
    except Late:
        return None
    # On a grid of a power of two, penalties keep sums of whole costs exact, and so ties too.
    grid = 2.0 ** max(-1000, math.frexp(ascent.scale)[1] - 12)
    network = network._replace(penalties=np.round(penalties / grid) * grid)
    if assigned is not None:
        partners = np.append(assigned.successors + network.size, assigned.successors.argsort())
        offers = np.column_stack((partners.astype(np.uint32), offers))
        near = near._replace(start=np.empty(network.costs.size, np.int64))
        write_route(network, assigned.cycle, near.start)
    found = from_offers(network, offers, near.order, deadline)
    return found and found._replace(start=near.start, depth=depth, pull=pull, slack=near.slack)


def held_karp(network: Network, near: Neighbours) -> float:
    """A cost that no route is below."""
    ascent, assigned = _begin(network, near, NEVER)
    _ascend(ascent, _FOR_A_BOUND)
    fixed = ascent.edges[ascent.edges["cost"] == FIXED]
    measure(network, fixed)
    costs = fixed["cost"][fixed["cost"] < np.inf]  # not those that tie a city's two nodes
    bound = math.fsum([ascent.bound, *costs, -ROUNDING * np.abs(costs).sum()])
    if assigned is None:
        return bound
    largest = np.abs(network.costs.matrix).max(where=network.costs.matrix < np.inf, initial=0)
    return max(bound, assigned.cost - ROUNDING * network.size * float(largest))


def _begin(
    network: Network, near: Neighbours, deadline: Deadline
) -> tuple[Ascent, Assigned | None]:
    assigned = assign(network)
    cycle = assigned.cycle if assigned else cycle_of(network, first_route(network, near, 0))
    if network.directed:
        cycle = np.column_stack((cycle + network.size, cycle)).ravel()
    return Ascent(network, cycle, deadline), assigned


def _ascend(ascent: Ascent, climbs: tuple[tuple[int, float, float], ...]) -> None:
    ascent.review(ascent.penalties, NEAR)
    for climb in climbs:
        ascent.review(ascent.climb(*climb), NEAR + 2)
