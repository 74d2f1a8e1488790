"""The tour that local search and detour ants change: an undirected cycle with quick reversal.

Invariant: city c has two ports, 2c and 2c + 1, and ``link`` holds the neighbour at each. The cycle
is cut into runs, each a slice of ``order``; ``ring`` lists the runs along the tour. A run that is
``back`` is travelled in reverse, and then port 2c, not 2c + 1, leads forwards. Reversing a path
thus touches about sqrt(n) runs, never its cities.

An asymmetric problem is made undirected as by Jonker and Volgenant (1983): city c becomes an exit
c and an entrance c + n, tied by a fixed edge. No valid move on that cycle reverses a path.
"""

import math
from typing import NamedTuple

import numpy as np

from ....compiler.kernels import i64, inline, inner
from ....core.checks import Array
from ..network import NONE, Network, leg

FIXED = -np.inf  # as the cost of a link, it makes every move that drops the link lose
JOURNAL = 16384

_SPOT = np.dtype([("run", "u4"), ("place", "u4")])
_RUN = np.dtype([(name, "i4") for name in ("low", "high", "origin", "rank", "back")])
_COUNTS = np.dtype([(name, "i8") for name in ("runs", "flips", "head", "queued")])


class Tour(NamedTuple):
    link: Array
    cost: Array  # of each link
    spots: Array  # each city's run, and its place in `order`
    order: Array  # the second half is scratch
    runs: Array  # places low..high; a city's index in the tour is origin + place, or - if back
    ring: Array
    journal: Array  # the flips to undo
    counts: Array


def new_tour(network: Network) -> Tour:
    size = network.size * (1 + network.directed)
    most_runs = 3 * math.isqrt(size) + 16
    return Tour(
        np.zeros(2 * size, np.uint32),
        np.zeros(2 * size),
        np.zeros(size, _SPOT),
        np.zeros(2 * size, np.uint32),
        np.zeros(most_runs, _RUN),
        np.zeros(most_runs, np.uint32),
        np.zeros((JOURNAL, 4), np.uint32),
        np.zeros(1, _COUNTS),
    )


@inline
def end_penalties(network: Network, a: int, b: int) -> float:
    penalties = network.penalties
    return penalties[np.uintp(a)] + penalties[np.uintp(b)] if len(penalties) else 0.0


@inline
def distance(network: Network, a: int, b: int) -> float:
    """The cost of an edge of the undirected cycle, with the penalties of its ends."""
    extra = end_penalties(network, a, b)
    if network.directed:
        a, b = min(a, b), max(a, b) - network.size
        if a >= network.size or b < 0 or a == b:
            return np.inf
    return leg(network, a, b) + extra


@inline
def across(tour: Tour, port: int) -> int:
    """The neighbour at a port."""
    return i64(tour.link[np.uintp(port)])


@inline
def port_ahead(tour: Tour, city: int) -> int:
    """The port that leads forwards; ``port ^ 1`` leads backwards."""
    return 2 * city + 1 - tour.runs[tour.spots[np.uintp(city)].run].back


@inline
def port_to(tour: Tour, city: int, neighbour: int) -> int:
    return 2 * city + (across(tour, 2 * city) != neighbour)


@inline
def adjacent(tour: Tour, a: int, b: int) -> bool:
    return (across(tour, 2 * a) == b) | (across(tour, 2 * a + 1) == b)


@inline
def index(tour: Tour, city: int) -> int:
    """How far along the tour a city is, from 0."""
    spot = tour.spots[np.uintp(city)]
    run = tour.runs[spot.run]
    return run.origin + (1 - 2 * run.back) * i64(spot.place)


@inline
def in_order(a: int, b: int, c: int) -> bool:
    """Whether index ``b`` is on the way forwards from ``a`` to ``c``, ends included."""
    return i64(a <= b) + (b <= c) + (c < a) == 2


@inline
def load(network: Network, tour: Tour, route: Array) -> bool:
    """Make the tour follow a user's route. False if it is no permutation or skips a fixed edge."""
    n, size = network.size, len(tour.spots)
    order, seen = tour.order, tour.order[size:]
    for city in range(n):
        seen[city] = 0
    for i in range(n):
        city = route[i] if i < len(route) else network.dummy
        if city < 0 or city >= n or seen[city]:
            return False
        seen[city] = 1
        if network.directed:
            order[2 * i], order[2 * i + 1] = city + n, city
        else:
            order[i] = city
    fixed, a = 0, i64(order[size - 1])
    for i in range(size):
        b = i64(order[i])
        if network.directed:
            twins = a == b + n and i % 2 == 1
            is_fixed = not twins and network.fixed[a, 0] == b - n
            fixed += 2 * is_fixed
            is_fixed |= twins
        else:
            is_fixed = (network.fixed[a, 0] == b) | (network.fixed[a, 1] == b)
            fixed += 2 * is_fixed
        tour.link[2 * a + 1], tour.link[2 * b] = b, a
        tour.cost[2 * a + 1] = tour.cost[2 * b] = FIXED if is_fixed else distance(network, a, b)
        a = b
    for partner in network.fixed.flat:
        fixed -= partner != NONE
    _even_runs(tour)
    tour.counts[0].flips = tour.counts[0].head = tour.counts[0].queued = 0
    return fixed == 0


@inline
def read_cycle(network: Network, tour: Tour, cycle: Array) -> None:
    """Write the tour as a cycle of the network's cities."""
    size = len(tour.spots)
    line = tour.order[size:]
    _line_up(tour, line)
    if not network.directed:
        for i in range(size):
            cycle[i] = line[i]
        return
    backwards = across(tour, port_ahead(tour, 0)) == network.size  # exit 0 before its entrance
    first = i64(line[0] >= network.size)
    for i in range(network.size):
        cycle[network.size - 1 - i if backwards else i] = line[2 * i + first]


@inner
def flip(network: Network, tour: Tour, a: int, b: int, c: int, d: int) -> None:
    """The 2-opt move on ``a b ... c d``: (a, b) and (c, d) give way to (a, c) and (b, d)."""
    counts = tour.counts[0]
    entry = tour.journal[counts.flips % JOURNAL]
    entry[0], entry[1], entry[2], entry[3] = a, b, c, d
    counts.flips += 1
    if counts.runs + 2 > len(tour.runs):
        _rebuild(tour)
    if across(tour, port_ahead(tour, a)) != b:
        a, b, c, d = b, a, d, c
    _split_after(tour, a)
    _split_after(tour, c)
    pa, pb = port_ahead(tour, a), port_ahead(tour, b) ^ 1
    pc, pd = port_ahead(tour, c), port_ahead(tour, d) ^ 1
    tour.link[pa], tour.link[pc], tour.link[pb], tour.link[pd] = c, a, d, b
    tour.cost[pa] = tour.cost[pc] = distance(network, a, c)
    tour.cost[pb] = tour.cost[pd] = distance(network, b, d)
    ra, rc = tour.runs[tour.spots[a].run].rank, tour.runs[tour.spots[c].run].rank
    low, high = min(ra, rc) + 1, max(ra, rc)
    mirror = index(tour, a) + index(tour, c) + 1  # index i becomes mirror - i
    for rank in range(low, high + 1):
        run = tour.runs[tour.ring[rank]]
        run.rank, run.origin, run.back = low + high - rank, mirror - run.origin, 1 - run.back
    while low < high:
        tour.ring[low], tour.ring[high] = tour.ring[high], tour.ring[low]
        low, high = low + 1, high - 1


@inline
def undo(network: Network, tour: Tour, flips: int) -> None:
    """Go back to when the journal held this many flips."""
    counts = tour.counts[0]
    while counts.flips > flips:
        counts.flips -= 1
        entry = tour.journal[counts.flips % JOURNAL]
        a, b, c, d = i64(entry[0]), i64(entry[1]), i64(entry[2]), i64(entry[3])
        flip(network, tour, a, c, b, d)
        counts.flips -= 1


@inner
def rearrange(network: Network, tour: Tour, paths: Array, count: int) -> None:
    """Join up ``count`` paths that cover the tour, each given as (entry, exit), in their order.

    The first path must be given forwards.
    """
    last = i64(paths[0, 1])
    following = across(tour, port_ahead(tour, last))
    for i in range(1, count):
        entry, leave = i64(paths[i, 0]), i64(paths[i, 1])
        if entry != following:
            back = _side(tour, last, following)
            rising = in_order(index(tour, last), index(tour, entry), index(tour, leave))
            if entry != leave and rising != back:  # turn it, so that the next flip rights it
                before = across(tour, port_ahead(tour, entry) ^ back ^ 1)
                after = across(tour, port_ahead(tour, leave) ^ back)
                flip(network, tour, before, entry, leave, after)
            after = across(tour, port_ahead(tour, entry) ^ _side(tour, last, following))
            flip(network, tour, last, following, entry, after)
        following = across(tour, port_ahead(tour, leave) ^ _side(tour, last, entry))
        last = leave


@inline
def _side(tour: Tour, city: int, neighbour: int) -> int:
    """0 if the neighbour is ahead of the city, 1 if behind. A flip can swap the two."""
    return i64(across(tour, port_ahead(tour, city)) != neighbour)


@inline
def _split_after(tour: Tour, city: int) -> None:
    """Make ``city`` the last of its run, by giving the smaller part a run of its own."""
    counts, spot = tour.counts[0], tour.spots[city]
    old, new = tour.runs[spot.run], tour.runs[counts.runs]
    cut = i64(spot.place) - old.back  # the parts are low..cut and cut + 1..high
    if cut < old.low or cut >= old.high:
        return
    lower = cut - old.low < old.high - cut
    if lower:
        new.low, new.high, old.low = old.low, cut, cut + 1
    else:
        new.low, new.high, old.high = cut + 1, old.high, cut
    for place in range(new.low, new.high + 1):
        tour.spots[tour.order[np.uintp(place)]].run = counts.runs
    new.origin, new.back, new.rank = old.origin, old.back, old.rank + (lower == old.back)
    for rank in range(counts.runs, new.rank, -1):
        moved = tour.ring[np.uintp(rank)] = tour.ring[np.uintp(rank - 1)]
        tour.runs[moved].rank = rank
    tour.ring[new.rank] = counts.runs
    counts.runs += 1


@inner
def _rebuild(tour: Tour) -> None:
    """Start again from even runs, all forwards."""
    size, link, cost = len(tour.spots), tour.link, tour.cost
    line = tour.order[size:]
    _line_up(tour, line)
    for i in range(size):
        city = tour.order[i] = line[i]
        if tour.runs[tour.spots[city].run].back:
            p, q = 2 * i64(city), 2 * i64(city) + 1
            link[p], link[q], cost[p], cost[q] = link[q], link[p], cost[q], cost[p]
    _even_runs(tour)


@inline
def _line_up(tour: Tour, line: Array) -> None:
    at = 0
    for rank in range(tour.counts[0].runs):
        run = tour.runs[tour.ring[rank]]
        for i in range(run.high - run.low + 1):
            line[np.uintp(at + i)] = tour.order[np.uintp(run.high - i if run.back else run.low + i)]
        at += run.high - run.low + 1


@inline
def _even_runs(tour: Tour) -> None:
    size = len(tour.spots)
    length = int(2 * math.sqrt(size))
    tour.counts[0].runs = (size + length - 1) // length
    for rank in range(tour.counts[0].runs):
        run = tour.runs[rank]
        run.low, run.high = rank * length, min(size, (rank + 1) * length) - 1
        run.origin, run.rank, run.back, tour.ring[rank] = 0, rank, 0, rank
        for place in range(run.low, run.high + 1):
            spot = tour.spots[tour.order[np.uintp(place)]]
            spot.run, spot.place = rank, place
