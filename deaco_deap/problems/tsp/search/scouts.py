"""Scout ants, which ignore pheromone: they bring in edges that no team has, and cross ties."""

import numpy as np

from ....compiler.kernels import below, i64, inline
from ....core.checks import Array
from ..network import Network
from .lin_kernighan import Queue, activate, optimise, take
from .neighbours import NEAR, Neighbours
from .reversals import reverse_stretch
from .tour import FIXED, JOURNAL, Tour, across, distance, index, port_ahead, rearrange, undo


@inline
def scout(
    network: Network, near: Neighbours, tour: Tour, queue: Queue, paths: Array, rng: Array
) -> float:
    """Make a double bridge or a reversal, and run local search; undo both if the tour got longer.

    Returns the gain of the scout's tour, kept or not.
    """
    flips = tour.counts[0].flips
    reverses = near.slack > 0 and below(rng, 2) == 0
    city = _strained_city(near, tour, rng, 1 << below(rng, 8))
    gain = -np.inf
    if reverses:
        gain = reverse_stretch(network, tour, queue, paths, city, near.slack, rng)
    room = JOURNAL - (tour.counts[0].flips - flips)
    if gain == -np.inf:
        gain = _double_bridge(network, near, tour, queue, paths, city, rng)
    visits = room // (3 * near.depth) - 4  # so few that the journal can undo them all
    gain += optimise(network, near, tour, queue, visits)
    while tour.counts[0].queued:
        take(tour, queue)
    if gain < 0:
        undo(network, tour, flips)
    return gain


@inline
def _strained_city(near: Neighbours, tour: Tour, rng: Array, draws: int) -> int:
    """Of some random tour edges, an end of the one that most exceeds that city's cheapest two."""
    chosen, most = 0, -np.inf
    for draw in range(draws):
        port = below(rng, len(tour.link))
        excess = tour.cost[port] - near.cost[port // 2, 1]
        if excess > most or not draw:
            chosen, most = port // 2, excess
    return chosen


@inline
def _double_bridge(
    network: Network,
    near: Neighbours,
    tour: Tour,
    queue: Queue,
    paths: Array,
    city: int,
    rng: Array,
) -> float:
    cuts = paths[4:8]  # the bridge drops the edges (cuts[i, 0], cuts[i, 1]), in the tour's order
    count = 0
    stride = 4 << below(rng, 5)  # random steps along neighbour lists, between the cities
    for attempt in range(12):
        for _ in range(stride if attempt else 0):
            city = i64(near.city[city, below(rng, NEAR)])
        a = city
        if tour.cost[port_ahead(tour, a)] == FIXED:
            a = across(tour, port_ahead(tour, a) ^ 1)
        usable = tour.cost[port_ahead(tour, a)] != FIXED
        for i in range(count):
            usable &= cuts[i, 0] != a
        if usable:
            i, count = count, count + 1
            while i and index(tour, a) < index(tour, cuts[i - 1, 0]):
                cuts[i, 0], cuts[i, 1], i = cuts[i - 1, 0], cuts[i - 1, 1], i - 1
            cuts[i, 0], cuts[i, 1] = a, across(tour, port_ahead(tour, a))
            if count == 4:
                break
    if count < 4:
        return 0.0
    gain = 0.0
    for i in range(4):  # A B C D becomes A D C B
        gain += tour.cost[port_ahead(tour, cuts[i, 0])]
        gain -= distance(network, cuts[i, 0], cuts[(i + 2) % 4, 1])
        paths[i, 0], paths[i, 1] = cuts[3 - i, 1], cuts[-i, 0]
        activate(tour, queue, cuts[i, 0])
        activate(tour, queue, cuts[i, 1])
    rearrange(network, tour, paths, 4)
    return gain
