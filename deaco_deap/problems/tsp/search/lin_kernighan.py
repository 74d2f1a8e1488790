"""Lin-Kernighan local search with sequential 3-opt steps (Lin and Kernighan, 1973).

A chain drops the tour edge (t1, t2), and then takes steps. A step adds (t2, t3), drops (t3, t4),
adds (t4, t5) and drops (t5, t6), and the gain so far must stay positive throughout. If closing up
with an edge back to t1 gains, the chain is kept. Otherwise it goes on from the most promising step,
with t6 as the new t2, and is undone if it runs out of steps. A step's promise is its gain less a
share of the closing edge, which keeps chains from straying.
"""

from typing import NamedTuple

import numpy as np

from ....compiler.kernels import i64, inline, inner
from ....core.checks import Array
from ..network import NONE, Network
from .neighbours import NEAR, Neighbours
from .tour import Tour, across, adjacent, distance, flip, in_order, index, port_ahead, port_to, undo

DEPTH = 50  # the most that neighbours may ask for
# A gain counts only if it exceeds this share of the costs summed to get it. That is well above
# their rounding error, so every accepted chain shortens the tour and the search ends.
ROUNDING = 4e-15

_TWO_OPT, _TWO_FLIPS, _TURN_BOTH, _SWAP = range(4)


class Queue(NamedTuple):
    """The cities to start chains from. The queue's ends are in the tour's counts."""

    cities: Array
    waiting: Array
    chain: Array  # t2 to t6 of each step of the current chain
    settled: Array  # links from which no chain starts, as they were there when the turn began


def new_queue(size: int) -> Queue:
    return Queue(
        np.zeros(size, np.uint32),
        np.zeros(size, np.uint8),
        np.zeros((DEPTH, 5), np.int64),
        np.zeros(2 * size, np.uint32),
    )


@inline
def activate(tour: Tour, queue: Queue, city: int) -> None:
    """Put a city in the queue."""
    if not queue.waiting[city]:
        counts, size = tour.counts[0], len(queue.cities)
        tail = counts.head + counts.queued
        queue.cities[tail - size if tail >= size else tail], queue.waiting[city] = city, 1
        counts.queued += 1


@inline
def take(tour: Tour, queue: Queue) -> int:
    """Take the first city off the queue."""
    counts = tour.counts[0]
    city = i64(queue.cities[counts.head])
    counts.head = counts.head + 1 if counts.head + 1 < len(queue.cities) else 0
    counts.queued -= 1
    queue.waiting[city] = 0
    return city


@inner
def optimise(network: Network, near: Neighbours, tour: Tour, queue: Queue, visits: int) -> float:
    """Work through the queue, for at most ``visits`` cities. Returns the gain."""
    total = 0.0
    while tour.counts[0].queued and visits:
        t1, visits = take(tour, queue), visits - 1
        for t2 in (across(tour, 2 * t1), across(tour, 2 * t1 + 1)):
            if t2 in (queue.settled[2 * t1], queue.settled[2 * t1 + 1]):
                continue
            gain = _chain(network, near, tour, queue, t1, t2)
            if gain > 0:
                total += gain
                break
    return total


@inline
def _chain(network: Network, near: Neighbours, tour: Tour, queue: Queue, t1: int, t2: int) -> float:
    """Keep a chain that gains and return its gain, or leave the tour as it was and return 0."""
    flips, gain = tour.counts[0].flips, tour.cost[port_to(tour, t1, t2)]
    summed = abs(gain)
    for depth in range(near.depth):
        closes, gain, summed, move = _best_step(
            network, near, tour, queue.chain, depth, t1, t2, gain, summed
        )
        if move == NONE or (not closes and depth == near.depth - 1):
            break
        _make(network, tour, move, t1, queue.chain[depth])
        if closes:
            activate(tour, queue, t1)
            for step in range(depth + 1):
                for city in queue.chain[step]:
                    activate(tour, queue, city)
            return gain
        t2 = queue.chain[depth, 4]
    undo(network, tour, flips)
    return 0.0


@inline
def _best_step(
    network: Network,
    near: Neighbours,
    tour: Tour,
    chain: Array,
    depth: int,
    t1: int,
    t2: int,
    g0: float,
    summed: float,
) -> tuple[bool, float, float, int]:
    """Put in ``chain[depth]`` the first step that closes with a gain, or else the most promising.

    Returns whether it closes, its gain, the size of the terms in that gain, and its kind of move.
    """
    back = i64(across(tour, port_ahead(tour, t1)) != t2)  # "ahead" is from t1 to t2
    sign, step = 1 - 2 * back, chain[depth]
    i2, best, best_summed, move = sign * index(tour, t2), 0.0, summed, NONE
    score = 0.0
    for k3 in range(NEAR):
        t3, g1 = i64(near.city[np.uintp(t2), k3]), g0 - near.cost[np.uintp(t2), k3]
        if not g1 > 0:
            break
        if adjacent(tour, t2, t3):
            continue
        for behind in (1, 0):
            port = port_ahead(tour, t3) ^ back ^ behind
            t4, g2 = across(tour, port), g1 + tour.cost[np.uintp(port)]
            size = summed + 2 * (abs(g0) + g1 + abs(g2))
            # With t4 behind t3, closing up is a 2-opt move. With t4 ahead, t2..t3 is now a
            # subtour, which the second half of the step has to break open.
            gain = g2 - distance(network, t4, t1) if behind else 0.0
            if gain > ROUNDING * size:
                step[0], step[1], step[2], step[3], step[4] = t2, t3, t4, t4, t4
                return True, gain, size, _TWO_OPT
            last = sign * index(tour, t4 if behind else t3)
            for k5 in range(NEAR):
                t5, g3 = i64(near.city[np.uintp(t4), k5]), g2 - near.cost[np.uintp(t4), k5]
                if not g3 > 0:
                    break
                inside = in_order(i2, sign * index(tour, t5), last)
                if adjacent(tour, t4, t5) or t5 == t1 or not (inside or behind):
                    continue
                for side in range(1 - inside, 2 - (behind & inside)):
                    port = port_ahead(tour, t5) ^ back ^ side
                    t6, g4 = across(tour, port), g3 + tour.cost[np.uintp(port)]
                    if t6 == t1:
                        continue
                    gain, total = g4 - distance(network, t6, t1), size + 2 * (g3 + abs(g4))
                    closes = gain > ROUNDING * total
                    promise = g4 + near.pull * (gain - g4)
                    if closes or (promise > score and not _added(chain, depth, t5, t6)):
                        step[0], step[1], step[2], step[3], step[4] = t2, t3, t4, t5, t6
                        move = _TWO_FLIPS if behind else (_TURN_BOTH if side else _SWAP)
                        if closes:
                            return True, gain, total, move
                        best, best_summed, score = g4, total, promise
    return False, best, best_summed, move


@inline
def _added(chain: Array, depth: int, a: int, b: int) -> bool:
    """Whether an earlier step of the chain added the edge (a, b)."""
    for step in range(depth):
        for i in (0, 2):
            if chain[step, i] + chain[step, i + 1] == a + b and chain[step, i] in (a, b):
                return True
    return False


@inline
def _make(network: Network, tour: Tour, move: int, t1: int, step: Array) -> None:
    t2, t3, t4, t5, t6 = step[0], step[1], step[2], step[3], step[4]
    if move <= _TWO_FLIPS:
        count, flips = 1 + move, ((t1, t2, t4, t3), (t1, t4, t6, t5), (t1, t1, t1, t1))
    elif move == _TURN_BOTH:  # t1 [t2..t6] [t5..t3] t4  becomes  t1 [t6..t2] [t3..t5] t4
        count, flips = 2, ((t1, t2, t6, t5), (t2, t5, t3, t4), (t1, t1, t1, t1))
    else:  # t1 [t2..t5] [t6..t3] t4  becomes  t1 [t6..t3] [t2..t5] t4
        count, flips = 3, ((t1, t2, t5, t6), (t2, t6, t3, t4), (t1, t5, t6, t4))
    for i in range(count):
        a, b, c, d = flips[i]
        flip(network, tour, a, b, c, d)
