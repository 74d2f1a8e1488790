"""Reversing a stretch of a directed tour, which no move of local search can do.

It pays where a cost differs little from that of the way back, as on roads. Here a *node* is a
city's entrance or exit, and its *twin* is the other one; see ``tour.py``.
"""

import numpy as np

from ....compiler.kernels import below, inline
from ....core.checks import Array
from ..network import Network
from .lin_kernighan import Queue, activate
from .tour import FIXED, Tour, across, distance, port_ahead, port_to, rearrange

_LONGEST = 500  # cities; a scout has room for so many paths
_SHORTEST = 22  # the most that a random least length can be, as short stretches would always win
_ENDS = 5  # cities at each end of the stretch from which local search starts


@inline
def reverse_stretch(
    network: Network, tour: Tour, queue: Queue, paths: Array, start: int, slack: float, rng: Array
) -> float:
    """Reverse the stretch beside the node ``start`` that gains most, and return that gain.

    If each would lose more than ``slack``, do nothing and return ``-inf``.
    """
    first = across(tour, _outer_port(network, tour, start))
    gain, cities = _best_stretch(network, tour, start, 2 + below(rng, _SHORTEST - 1))
    if not gain > -slack:
        return -np.inf
    # Each city of the stretch is a path, and the rest of the tour is the first.
    forwards = across(tour, port_ahead(tour, start)) == first
    node = first
    for i in range(cities):
        twin = _twin(network, node)
        at = cities - i if forwards else i + 1
        paths[at, 0], paths[at, 1] = (node, twin) if forwards else (twin, node)
        if i < _ENDS or i >= cities - _ENDS:
            activate(tour, queue, node)
            activate(tour, queue, twin)
        node = across(tour, _outer_port(network, tour, twin))
    paths[0, 0], paths[0, 1] = (node, start) if forwards else (start, node)
    activate(tour, queue, start)
    activate(tour, queue, node)
    rearrange(network, tour, paths, cities + 1)
    return gain


@inline
def _best_stretch(network: Network, tour: Tour, start: int, least: int) -> tuple[float, int]:
    """Its gain and its cities. It ends before any fixed edge, which may not be turned."""
    port = _outer_port(network, tour, start)
    node = first = across(tour, port)
    saved = tour.cost[port]  # the links so far, less their reverses
    best, cities = -np.inf, 0
    for count in range(1, min(_LONGEST, network.size - 2) + 1):
        port = _outer_port(network, tour, _twin(network, node))
        beyond = across(tour, port)
        saved += tour.cost[port]
        if saved == FIXED:
            break
        gain = saved - distance(network, start, node)
        gain -= distance(network, _twin(network, first), beyond)
        if count >= least and gain > best:
            best, cities = gain, count
        saved -= distance(network, node, _twin(network, beyond))
        node = beyond
    return best, cities


@inline
def _twin(network: Network, node: int) -> int:
    return node + network.size if node < network.size else node - network.size


@inline
def _outer_port(network: Network, tour: Tour, node: int) -> int:
    """The port that leads to another city."""
    return port_to(tour, node, _twin(network, node)) ^ 1
