"""The paper's ants, which build whole tours on dense pheromone (equations 1 and 8)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ....compiler.backend import direct
from ....compiler.kernels import (
    below,
    exploits,
    i64,
    inline,
    inner,
    kernel,
    power,
    roulette,
    stream,
    uniform,
)
from ....core.checks import Array
from ....core.walk import Walk
from ....search import Task
from ....search.blend import Blend
from ..network import (
    NONE,
    Network,
    can_enter,
    cycle_of,
    entry_near,
    forced,
    route_cost,
    write_route,
)

_INT = np.dtype(np.int64)
_NO_UPDATE = Blend()
_ABREAST = 8
_STEPS_A_CALL = 30_000_000  # keeps a kernel call near 30 ms, between looks at the deadline


class AntWorkspace(NamedTuple):
    visibility: Array
    weights: Array  # the numerators of equation 1
    rng: Array
    # The others have a row for each ant that is under way.
    cycles: Array
    allowed: Array  # the cities that it may still enter, and three more places for padding
    counts: Array  # of those
    drawn: Array  # its latest choice, as a position in `allowed`
    visited: Array
    running: Array  # totals of their weights


class Colony:
    """One thread's ants, with their working memory."""

    def __init__(self, network: Network, visibility: Array) -> None:
        size, self.network = network.size, network
        self.work = AntWorkspace(
            visibility,
            np.empty((size, size)),
            stream(0),
            np.empty((_ABREAST, size), _INT),
            np.empty((_ABREAST, size + 3), _INT),
            np.empty(_ABREAST, _INT),
            np.empty(_ABREAST, _INT),
            np.empty((_ABREAST, size), np.uint8),
            np.empty((_ABREAST, size)),
        )
        self.stops = size - (network.dummy != NONE)
        rule, out = (visibility, 1.0, 0.0, 1.0, 0.0, False), (self.work.cycles,) * 2
        self.build = direct(_build, network, self.work, *rule, 0, *out, np.empty(0))

    def walk(self, task: Task, given: Any, improved: Callable[[Array, Task], Array]) -> Walk:
        """Let a team walk. A ``given`` route counts as one more ant."""
        network, work, done = self.network, self.work, 0
        matrix, work.rng[0], deadline, ants, alpha = task[:5]
        routes, marks = np.empty((ants, self.stops), _INT), np.empty((ants, network.size), _INT)
        costs, q0, (kept, level, both) = np.empty(ants), task.q0, task.local_update or _NO_UPDATE
        while done < ants and not (done and deadline.expired()):
            first, done = (
                done,
                self.build(
                    network, work, matrix, alpha, q0, kept, level, both, done, routes, marks, costs
                ),
            )
            if task.local_search:
                for ant in range(first, done):
                    route = routes[ant] = improved(routes[ant], task)
                    marks[ant], costs[ant] = self._marks(route), route_cost(network, route)
        if done < ants:
            routes, marks, costs = routes[:done], marks[:done], costs[:done]
        lengths = costs.tolist()
        if given is not None:
            routes, marks = np.vstack((routes, given)), np.vstack((marks, self._marks(given)))
            lengths.append(route_cost(network, given))
        best = min(lengths)
        return Walk(best, routes[lengths.index(best)], lengths, marks)

    def _marks(self, route: Array) -> Array:
        cycle = cycle_of(self.network, route)
        marks: Array = cycle * self.network.size + np.concatenate((cycle[1:], cycle[:1]))
        return marks


@inner
def _weigh(pheromone: Array, visibility: Array, alpha: float, weights: Array) -> None:
    """The numerators of equation 1, scaled in each row so that none overflows."""
    size = len(pheromone)
    for i in range(size):
        scale = 1.0
        if alpha > 2.0:  # lower powers of pheromone within its bounds are safe as they are
            most = 1e-300
            for j in range(size):
                most = max(most, pheromone[i, j] if j != i else 0.0)
            scale = 1.0 / most
        trails, sights, out = pheromone[i], visibility[i], weights[i]
        if alpha == 2.0:  # the paper's value, in a loop that vectorises
            for j in range(size):
                out[j] = trails[j] * trails[j] * sights[j]
        else:
            for j in range(size):
                out[j] = power(trails[j] * scale, alpha) * sights[j]
        out[i] = 0.0


@kernel
def _build(
    network: Network,
    work: AntWorkspace,
    pheromone: Array,
    alpha: float,
    q0: float,
    kept: float,
    level: float,
    mirrored: bool,
    done: int,
    routes: Array,
    marks: Array,
    costs: Array,
) -> int:
    """Let the next few ants walk, and return how many are done.

    They take each step in turn, so that the processor can work on several at once. With a local
    update, which ``kept``, ``level`` and ``mirrored`` describe, one ant goes at a time.
    """
    size, weights, visibility = network.size, work.weights, work.visibility
    if not done or (kept < 1.0 and alpha > 2.0):
        _weigh(pheromone, visibility, alpha, weights)
    ants = min(len(costs) - done, _ABREAST if kept == 1.0 else 1, 1 + _STEPS_A_CALL // size**2)
    chained = False  # whether there are fixed edges
    for city in range(size):
        chained |= network.fixed[city, 0] != NONE
    if chained or q0 > 0.0:
        _step_by_rules(network, work, ants, q0)
    else:
        _step_freely(network, work, ants)
    for ant in range(ants):
        cycle, marked = work.cycles[ant], marks[done + ant]
        marked[0] = cycle[size - 1] * size + cycle[0]
        for step in range(size - 1):
            marked[step + 1] = cycle[step] * size + cycle[step + 1]
        costs[done + ant] = write_route(network, cycle, routes[done + ant])
    for step in range(size if kept < 1.0 else 0):
        a, b = work.cycles[0, step - 1], work.cycles[0, step]
        entry = pheromone[a, b] = kept * pheromone[a, b] + (1 - kept) * level
        weights[a, b] = power(entry, alpha) * visibility[a, b]
        if mirrored:
            pheromone[b, a], weights[b, a] = entry, power(entry, alpha) * visibility[b, a]
    return done + ants


@inner
def _step_freely(network: Network, work: AntWorkspace, ants: int) -> None:
    """The usual case, in which every step is a draw, and all ants have equally many cities left."""
    size, cycles, drawn = network.size, work.cycles.flat, work.drawn.flat
    for ant in range(ants):
        allowed, city = work.allowed[ant], _first_city(network, work.rng)
        for other in range(size):
            allowed[other] = other
        allowed[city], cycles[ant * size] = size - 1, city
    for step in range(1, size):
        count = size - step
        for ant in range(ants):
            _add_up(work, ant, cycles[ant * size + step - 1], count)
        for ant in range(ants):
            drawn[ant] = _draw(work, ant, cycles[ant * size + step - 1], count)
        for ant in range(ants):  # apart, as a store to a drawn place would hold up the next draw
            left = work.allowed[ant].flat
            cycles[ant * size + step], left[drawn[ant]] = left[drawn[ant]], left[count - 1]


@inner
def _step_by_rules(network: Network, work: AntWorkspace, ants: int, q0: float) -> None:
    """The same, where a fixed edge or the pseudo-random rule may decide a step."""
    size, cycles, allowed = network.size, work.cycles, work.allowed
    visited, counts, rng = work.visited, work.counts, work.rng
    for ant in range(ants):
        counts[ant] = 0
        for city in range(size):
            visited[ant, city], allowed[ant, counts[ant]] = 0, city
            counts[ant] += can_enter(network, city)
    for step in range(size):
        for ant in range(ants):
            here, count, at = cycles[ant, max(0, step - 1)], counts[ant], NONE
            city = forced(network, here, visited[ant]) if step else _first_city(network, rng)
            if city == NONE:
                if exploits(rng, q0):
                    at = _strongest(work.weights[here], allowed[ant], count)
                if at == NONE:
                    _add_up(work, ant, here, count)
                    at = _draw(work, ant, here, count)
                city = allowed[ant, at]
            elif can_enter(network, city):
                at = 0
                while allowed[ant, at] != city:
                    at += 1
            if at != NONE:
                allowed[ant, at], counts[ant] = allowed[ant, count - 1], count - 1
            cycles[ant, step], visited[ant, city] = city, 1


@inline
def _first_city(network: Network, rng: Array) -> int:
    """A random city or, on an open route, its end: choosing the dummy would break it anywhere."""
    city = below(rng, network.size)
    if network.dummy != NONE:
        city = network.dummy if can_enter(network, network.dummy) else max(network.end, 0)
    return entry_near(network, city)


@inner
def _strongest(row: Array, allowed: Array, count: int) -> int:
    """The position in ``allowed`` with the greatest weight, or NONE if none has any."""
    best, most = NONE, 0.0
    for i in range(count):
        if row[allowed[i]] > most:
            best, most = i, row[allowed[i]]
    return best


@inline
def _add_up(work: AntWorkspace, ant: int, city: int, count: int) -> None:
    """Running totals of an ant's options, in groups of four, as one long total would be slower."""
    row, allowed, total = work.weights[np.uintp(city)], work.allowed[ant], 0.0
    running, left = work.running[ant].flat, allowed.flat
    left[count] = left[count + 1] = left[count + 2] = city  # padding, without weight
    for group in range((count + 3) >> 2):
        a, b, c, d = _four(row, allowed, group)
        total += (a + b) + (c + d)
        running[group] = total


@inline
def _draw(work: AntWorkspace, ant: int, city: int, count: int) -> int:
    """After :func:`_add_up`, draw a group and then one of its options, by their weights."""
    running, groups, rng = work.running[ant].flat, (count + 3) >> 2, work.rng
    if not 1e-300 < running[groups - 1] < np.inf:
        return _draw_by_sight(
            work.visibility[city], work.allowed[ant], count, work.running[ant], rng
        )
    point, group = uniform(rng) * running[groups - 1], 0
    for i in range(groups - 1):
        group += i64(running[i] <= point)
    a, b, c, d = _four(work.weights[np.uintp(city)], work.allowed[ant], group)
    point = uniform(rng) * (a + b + c + d)
    return min(count - 1, 4 * group + (a <= point) + (a + b <= point) + (a + b + c <= point))


@inner
def _draw_by_sight(sights: Array, allowed: Array, count: int, running: Array, rng: Array) -> int:
    """For when the weights are out of range, or only forbidden edges remain."""
    total = 0.0
    for i in range(count):
        total += sights[allowed[i]] + 1e-200
        running[i] = total
    return roulette(rng, running, count)


@inline
def _four(row: Array, allowed: Array, group: int) -> tuple[float, float, float, float]:
    weights, cities, at = row.flat, allowed.flat, 4 * group
    return (
        weights[cities[at]],
        weights[cities[at + 1]],
        weights[cities[at + 2]],
        weights[cities[at + 3]],
    )
