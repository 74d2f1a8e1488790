"""A pending move on the tour's links, and its repair into one tour.

Invariant: a pending move changes only ``link`` and ``cost``, so :func:`index` still gives positions
in the team's tour. The dropped edges cut that tour into paths, and all reasoning about subtours is
done on those few paths. Its cost thus depends on the move and not on the number of cities.
"""

from typing import NamedTuple

import numpy as np

from ....compiler.kernels import i64, inline, inner
from ....core.checks import Array
from ..network import NONE, Network
from .neighbours import NEAR, Neighbours
from .tour import Tour, across, distance, index, port_ahead, port_to

MOST_CHANGES = 1024

CHANGE = np.dtype([("port", "i8"), ("old", "i8"), ("new", "i8"), ("old_cost", "f8")])
_PATH = np.dtype([(name, "i8") for name in ("cut", "head", "tail", "subtour")])
_COUNTS = np.dtype([(name, "i8") for name in ("changes", "paths")])


class PendingMove(NamedTuple):
    changes: Array
    paths: Array  # path i runs from `head` forwards to `tail`, whose index is `cut`; sorted by it
    sizes: Array  # of each subtour
    visits: Array  # (entry, exit) of each path, in the order of the changed tour
    counts: Array


def new_pending_move() -> PendingMove:
    return PendingMove(
        np.zeros(MOST_CHANGES, CHANGE),
        np.zeros(MOST_CHANGES, _PATH),
        np.zeros(MOST_CHANGES, np.int64),
        np.zeros((MOST_CHANGES, 2), np.int64),
        np.zeros(1, _COUNTS),
    )


@inline
def relink(network: Network, tour: Tour, pending: PendingMove, port: int, new: int) -> None:
    """Lead a port to a new neighbour."""
    change = pending.changes[pending.counts[0].changes]
    pending.counts[0].changes += 1
    change.port, change.old, change.new = port, across(tour, port), new
    change.old_cost = tour.cost[port]
    tour.link[port], tour.cost[port] = new, distance(network, port // 2, new)


@inline
def discard(tour: Tour, pending: PendingMove, kept: int) -> None:
    """Put the links back, but for the first changes."""
    for i in range(pending.counts[0].changes - 1, kept - 1, -1):
        change = pending.changes[i]
        tour.link[change.port], tour.cost[change.port] = change.old, change.old_cost
    pending.counts[0].changes = kept


@inner
def trace(tour: Tour, pending: PendingMove) -> int:
    """Find the paths, follow the links from one to the next, and count the subtours."""
    _cut(tour, pending)
    paths, count, size = pending.paths, pending.counts[0].paths, len(tour.spots)
    subtours = visited = 0
    for first in range(count):
        if paths[first].subtour != NONE:
            continue
        at, backwards, pending.sizes[subtours] = first, False, 0
        while paths[at].subtour == NONE:
            path = paths[at]
            path.subtour = subtours
            pending.sizes[subtours] += path.cut - (
                paths[at - 1].cut if at else paths[count - 1].cut - size
            )
            entry, leave = (path.tail, path.head) if backwards else (path.head, path.tail)
            pending.visits[visited, 0], pending.visits[visited, 1], visited = (
                entry,
                leave,
                visited + 1,
            )
            city = across(tour, port_ahead(tour, leave) ^ backwards)
            at = _path_of(tour, pending, city)
            backwards = city != paths[at].head or across(tour, port_ahead(tour, city) ^ 1) != leave
        subtours += 1
    return subtours


@inline
def repair(
    network: Network,
    near: Neighbours,
    tour: Tour,
    pending: PendingMove,
    gain: float,
    slack: float,
    reach: int,
) -> float:
    """Join the smallest subtour to another by the cheapest two-edge exchange, until one is left.

    Returns what remains of the move's ``gain``, or ``-inf`` as soon as that is below ``-slack``.
    """
    subtours, paths = trace(tour, pending), pending.paths
    for _ in range(subtours - 1):
        small = smallest(pending, subtours)
        limit = gain + slack
        price, ours, theirs = _cheapest_joint(network, near, tour, pending, small, limit, reach)
        if ours == NONE or pending.counts[0].changes + 4 > MOST_CHANGES:
            return -np.inf
        a, b, c, d = ours // 2, across(tour, ours), theirs // 2, across(tour, theirs)
        other = subtour_of(tour, pending, c)
        relink(network, tour, pending, port_to(tour, b, a), d)
        relink(network, tour, pending, port_to(tour, d, c), b)
        relink(network, tour, pending, ours, c)
        relink(network, tour, pending, theirs, a)
        for i in range(pending.counts[0].paths):
            if paths[i].subtour == small:
                paths[i].subtour = other
        pending.sizes[other], pending.sizes[small] = pending.sizes[other] + pending.sizes[small], 0
        gain -= price
    return gain


@inline
def smallest(pending: PendingMove, subtours: int) -> int:
    small = NONE
    for s in range(subtours):
        if pending.sizes[s] and (small == NONE or pending.sizes[s] < pending.sizes[small]):
            small = s
    return small


@inline
def subtour_of(tour: Tour, pending: PendingMove, city: int) -> int:
    return i64(pending.paths[_path_of(tour, pending, city)].subtour)


@inline
def _cheapest_joint(
    network: Network,
    near: Neighbours,
    tour: Tour,
    pending: PendingMove,
    subtour: int,
    limit: float,
    reach: int,
) -> tuple[float, int, int]:
    """The cheapest exchange within ``limit``: its price, and the ports in and outside the subtour.

    A subtour of up to ``reach`` cities is searched whole, a larger one around its cuts.
    """
    paths, count, ours, theirs = pending.paths, pending.counts[0].paths, NONE, NONE
    whole, mine = pending.sizes[subtour] <= reach, 0
    for i in range(count):
        mine += paths[i].subtour == subtour
    steps = pending.sizes[subtour] if whole else 2 + reach // (2 * mine)
    for walk in range(2 * count):
        if paths[walk // 2].subtour != subtour:
            continue
        port, low, high = 2 * paths[walk // 2].tail + walk % 2, 0, NONE
        for _ in range(steps):
            a = port // 2
            longest = max(tour.cost[2 * a], tour.cost[2 * a + 1])
            for k in range(NEAR):
                c, added = i64(near.city[a, k]), near.cost[a, k]
                if not added - longest <= limit:
                    break
                if low < index(tour, c) <= high:  # the path last found to be in the subtour
                    continue
                at = _path_of(tour, pending, c)
                if paths[at].subtour == subtour:
                    low, high = (paths[at - 1].cut if at else NONE), paths[at].cut
                    if index(tour, c) > high:  # the first path wraps around
                        low, high = paths[count - 1].cut, len(tour.spots)
                    continue
                for p in (2 * a, 2 * a + 1):
                    for q in (2 * c, 2 * c + 1):
                        closing = distance(network, across(tour, p), across(tour, q))
                        price = added + closing - tour.cost[p] - tour.cost[q]
                        if price < limit or (price == limit and ours == NONE):
                            limit, ours, theirs = price, p, q
            port = port_to(tour, across(tour, port), a) ^ 1
        if whole:
            break
    return limit, ours, theirs


@inline
def _cut(tour: Tour, pending: PendingMove) -> None:
    paths, count = pending.paths, 0
    for change in pending.changes[: pending.counts[0].changes]:
        city = change.port // 2
        cut = index(tour, city)
        # A port's first change drops a tour edge; a later one drops an edge of the pending move.
        fresh = change.port == port_ahead(tour, city)
        for i in range(count if fresh else 0):
            fresh &= paths[i].cut != cut
        if fresh:
            i, count = count, count + 1
            while i and paths[i - 1].cut > cut:
                paths[i], i = paths[i - 1], i - 1
            paths[i].cut, paths[i].tail, paths[i].head = cut, city, change.old
    head = paths[count - 1].head  # so far, each path holds the head of the next
    for i in range(count):
        head, paths[i].head, paths[i].subtour = paths[i].head, head, NONE
    pending.counts[0].paths = count


@inline
def _path_of(tour: Tour, pending: PendingMove, city: int) -> int:
    position, count = index(tour, city), pending.counts[0].paths
    low, span = 0, count
    while span > 1:
        half = span // 2
        low += half * (pending.paths[np.uintp(low + half - 1)].cut < position)
        span -= half
    return low if position <= pending.paths[np.uintp(low)].cut else 0
