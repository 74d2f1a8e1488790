"""Detour ants: they follow the DE trial matrix where it differs from the team's tour.

An ant alternately adds an edge that the trial favours and drops an edge of the tour, until it
closes a cycle. Such alternating cycles, and the choice among them by edge entropy, come from edge
assembly crossover (Nagata and Kobayashi, 2013).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ....compiler.kernels import below, i64, inline, power, roulette, shuffle, uniform
from ....core.checks import Array
from ....search.candidates import STRONG
from ....search.rows import WIDTH, above, column_of, equal
from ..network import NONE, Network
from .lin_kernighan import Queue, activate
from .neighbours import Neighbours
from .subtours import (
    CHANGE,
    MOST_CHANGES,
    PendingMove,
    discard,
    relink,
    repair,
    smallest,
    subtour_of,
    trace,
)
from .tour import FIXED, Tour, across, distance, port_to, rearrange


class Effort(NamedTuple):
    """How far an ant goes."""

    steps: int  # of one walk
    erasures: int  # loops that it may erase from one walk
    cycles: int  # that it may walk, once a group has found nothing
    ties: int  # detours of no gain and no loss that do not count, as most on a grid are such
    reach: int  # cities of a subtour at which it looks for a joint or a way out


# Drilling boards need the long walks. On a matrix they cost more time than they gain.
ON_POINTS = Effort(steps=400, erasures=20, cycles=10, ties=5, reach=3000)
ON_A_MATRIX = Effort(steps=200, erasures=0, cycles=5, ties=0, reach=400)


class Trail(NamedTuple):
    """What guides the ants."""

    pheromone: Array
    edges: Array
    counts: Array
    entropy: Array  # of an edge that this many teams use; empty to choose by gain alone
    alpha: float
    beta: float
    effort: Effort


class Ant(NamedTuple):
    """The ants' working memory."""

    steps: Array  # cities; an edge is added after each even step, and dropped after each odd one
    seen: Array  # size x 2: the even and the odd step at which the ant was at a city, or NONE
    running: Array
    starts: Array
    touched: Array  # cities that earlier ants' detours went through
    best: Array  # the changes of the best detour so far


def new_ant(size: int) -> Ant:
    return Ant(
        np.zeros(max(ON_POINTS.steps, ON_A_MATRIX.steps) + 1, np.int64),
        np.full((size, 2), NONE, np.int16),
        np.zeros(WIDTH),
        np.zeros(size, np.uint32),
        np.zeros(size, np.uint8),
        np.zeros(MOST_CHANGES, CHANGE),
    )


def entropies(teams: int) -> Array:
    shares = [count / teams for count in range(teams + 2)]
    return np.array([share and -share * math.log(share) for share in shares])


@inline
def find_starts(trail: Trail, tour: Tour, ant: Ant, rng: Array) -> int:
    """List, in random order, the cities where the trial is strong on an edge outside the tour."""
    edges, count = trail.edges, 0
    for city in range(len(ant.starts)):
        strong = above(trail.pheromone, city, STRONG) & ~_in_tour(edges, tour, city)
        ant.starts[np.uintp(count)], ant.touched[city] = city, 0
        count += strong != 0
    shuffle(rng, ant.starts, count)
    return count


@inline
def try_detour(
    network: Network,
    near: Neighbours,
    trail: Trail,
    tour: Tour,
    ant: Ant,
    pending: PendingMove,
    start: int,
    rng: Array,
    cycles: int,
) -> float:
    """Let one ant walk, and leave its detour pending. Returns the gain, or ``-inf`` for none.

    While its detour leaves subtours that are too dear to join, it may walk more ``cycles``.
    Where ties do not count, a first cycle that only swaps equal costs gains 0 without a repair.
    """
    # A repair seldom gains, so only such an ant tries one on a detour that loses a little.
    steps, gain, slack = ant.steps, 0.0, _scale(tour, start) if cycles > 1 else 0.0
    for left in range(cycles - 1, -1, -1):
        first, last = _walk(network, trail, tour, ant, start, rng)
        for i in range(first, last):
            ant.touched[steps[i]] = 1
            if i % 2:
                gain += tour.cost[port_to(tour, steps[i], steps[i + 1])]
            else:
                gain -= distance(network, steps[i], steps[i + 1])
        if trail.effort.ties and gain == 0 and first != last and left == cycles - 1:
            return 0.0
        changes = pending.counts[0].changes + last - first
        if first == last or changes > MOST_CHANGES or not (left or gain >= -slack):
            break
        for i in range(first, last):
            before, after = steps[i - 1 if i > first else last - 1], steps[i + 1]
            dropped, added = (after, before) if i % 2 else (before, after)
            relink(network, tour, pending, port_to(tour, steps[i], dropped), added)
        if gain >= -slack:
            repaired = repair(network, near, tour, pending, gain, slack, trail.effort.reach)
            if repaired > 0 or not left:
                return repaired
            discard(tour, pending, changes)
        start = _way_out(trail, tour, pending, rng) if changes < trail.effort.steps else NONE
        if start == NONE:
            break
    return -np.inf


@inline
def _way_out(trail: Trail, tour: Tour, pending: PendingMove, rng: Array) -> int:
    """A city of the smallest subtour at which the trial leads to another, or NONE."""
    subtours, paths = trace(tour, pending), pending.counts[0].paths
    if subtours == 1:
        return NONE
    small, at = smallest(pending, subtours), below(rng, paths)
    while pending.paths[at].subtour != small:
        at = (at + 1) % paths
    port = 2 * i64(pending.paths[at].tail) + below(rng, 2)
    for _ in range(min(pending.sizes[small], trail.effort.reach)):
        city = port // 2
        strong = above(trail.pheromone, city, STRONG) & ~_in_tour(trail.edges, tour, city)
        for k in range(WIDTH if strong else 0):
            if strong >> k & 1 and subtour_of(tour, pending, i64(trail.edges[city, k])) != small:
                return city
        port = port_to(tour, across(tour, port), city) ^ 1
    return NONE


@inline
def merit(trail: Trail, pending: PendingMove, gain: float) -> float:
    """The pending move's gain for each unit of edge entropy that the population would lose."""
    if not len(trail.entropy):
        return gain
    loss, most = 0.0, len(trail.entropy) - 2
    for change in pending.changes[: pending.counts[0].changes]:
        city = change.port // 2
        old = min(most, max(1, _entry(trail.counts, trail.edges, city, change.old)))
        new = min(most, _entry(trail.counts, trail.edges, city, change.new))
        loss += trail.entropy[old] - trail.entropy[old - 1]
        loss += trail.entropy[new] - trail.entropy[new + 1]
    return gain / max(loss, 1e-9)


@inline
def apply_detour(
    network: Network, tour: Tour, queue: Queue, pending: PendingMove, changes: Array, count: int
) -> None:
    """Make a pending move's changes for good, and put their cities in the queue."""
    for change in changes[:count]:
        relink(network, tour, pending, change.port, change.new)
        activate(tour, queue, change.port // 2)
    trace(tour, pending)
    discard(tour, pending, 0)
    rearrange(network, tour, pending.visits, pending.counts[0].paths)


@inline
def _walk(
    network: Network, trail: Trail, tour: Tour, ant: Ant, city: int, rng: Array
) -> tuple[int, int]:
    """Returns the first and last step of the closed part; they are equal if the ant gave up.

    A loop that leaves out the start may be erased. Otherwise few walks would get past a block
    of equidistant cities, where two tours differ in many small cycles.
    """
    step, first = 0, NONE
    erasures = trail.effort.erasures
    while city != NONE and step < trail.effort.steps:
        ant.steps[step], first = city, i64(ant.seen[city, step % 2])
        if first > 0 and erasures:
            _forget(ant, first, step)
            step, first = first, NONE
            erasures -= 1
        if first != NONE:
            break
        ant.seen[city, step % 2] = step
        # On an earlier pass through this city the ant used two edges, and may not use them again.
        other = i64(ant.seen[city, 1 - step % 2])
        used = ant.steps[other - 1] if other > 0 else NONE
        if step % 2:
            city = _drop(trail, tour, city, used, rng)
        else:
            city = _add(network, trail, tour, ant, city, used, rng)
        step += 1
    _forget(ant, 0, step)
    return (step, step) if first == NONE else (first, step)


@inline
def _forget(ant: Ant, first: int, last: int) -> None:
    for i in range(first, last):
        ant.seen[ant.steps[i], i % 2] = NONE


@inline
def _add(
    network: Network, trail: Trail, tour: Tour, ant: Ant, city: int, used: int, rng: Array
) -> int:
    """Draw an edge outside the tour, by equation 1."""
    edges, total = trail.edges, 0.0
    barred = _in_tour(edges, tour, city) | equal(edges, city, city) | equal(edges, city, used)
    for k in range(WIDTH):
        weight = power(float(trail.pheromone[city, k]), trail.alpha) * (~barred >> k & 1)
        if trail.beta and weight:
            length = abs(distance(network, city, i64(edges[city, k])))
            weight *= (1 + length / (_scale(tour, city) + 1e-300)) ** -trail.beta
        total += weight
        ant.running[k] = total
    if not 0 < total < np.inf:
        return NONE
    return i64(trail.edges[city, roulette(rng, ant.running, WIDTH)])


@inline
def _drop(trail: Trail, tour: Tour, city: int, used: int, rng: Array) -> int:
    """Draw one of the city's two tour edges, preferring the one with less pheromone."""
    a, b = across(tour, 2 * city), across(tour, 2 * city + 1)
    keep_a = a == used or tour.cost[2 * city] == FIXED
    keep_b = b == used or tour.cost[2 * city + 1] == FIXED
    if keep_a or keep_b:
        return NONE if keep_a and keep_b else (b if keep_a else a)
    on_a = power(1e-3 + _entry(trail.pheromone, trail.edges, city, a), trail.alpha)
    on_b = power(1e-3 + _entry(trail.pheromone, trail.edges, city, b), trail.alpha)
    return a if uniform(rng) * (on_a + on_b) < on_b else b


@inline
def _scale(tour: Tour, city: int) -> float:
    """The size of the city's longer tour edge."""
    longer = max(tour.cost[2 * city], tour.cost[2 * city + 1])
    return 0.0 if longer == FIXED else abs(longer)


@inline
def _in_tour(edges: Array, tour: Tour, city: int) -> int:
    """A bit for each of the city's columns that is an edge of the tour."""
    a, b = across(tour, 2 * city), across(tour, 2 * city + 1)
    return equal(edges, city, a) | equal(edges, city, b)


@inline
def _entry(matrix: Array, edges: Array, city: int, end: int) -> Any:
    """An edge's value in a sparse matrix; 0 if it has no column."""
    column = column_of(edges, city, end)
    return matrix[city, column % WIDTH] * (column < WIDTH)
