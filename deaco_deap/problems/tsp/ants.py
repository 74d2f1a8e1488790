"""The paper's ants, which build whole tours on dense pheromone (equations 1 and 8)."""

import numpy as np

from ...compiled import below, inline, kernel, power, roulette, stream
from ...validation import Array
from ...walk import Outing, Walk
from .network import NONE, Network, can_enter, cycle_of, entry_near, forced, route_cost, write_route

_STEPS_A_CALL = 30_000_000  # keeps a kernel call near 30 ms, between looks at the deadline


def walk(network: Network, visibility: Array, outing: Outing, given: Array | None) -> Walk:
    """Let a team walk. A ``given`` route counts as one more ant."""
    size, ants, rng = network.size, outing.ants, stream(outing.seed)
    weights, running = np.empty((size, size)), np.empty(size)
    routes = np.empty((ants, size - (network.dummy != NONE)), np.int64)
    marks, costs = np.empty((ants, size), np.int64), np.empty(ants)
    scratch = np.empty((3, size), np.int64)
    _weigh(outing.matrix, visibility, outing.alpha, weights)
    batch, done = max(1, _STEPS_A_CALL // size**2), 0
    while done < ants and not (done and outing.deadline.expired()):
        first, done = done, min(ants, done + batch)
        _build(
            network, weights, visibility, first, done, rng, routes, marks, costs, scratch, running
        )
    lengths, marks = costs[:done].tolist(), marks[:done]
    if given is not None:
        cycle = cycle_of(network, given)
        routes = np.vstack((routes[:done], given))
        marks = np.vstack((marks, cycle * size + np.roll(cycle, -1)))
        lengths.append(route_cost(network, given))
    best = min(lengths)
    return Walk(best, routes[lengths.index(best)], lengths, marks)


@kernel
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
        for j in range(size):
            trail = min(pheromone[i, j] * scale, 1.0 if alpha > 2.0 else 1e140)
            weights[i, j] = power(trail, alpha) * visibility[i, j]


@kernel
def _build(
    network: Network,
    weights: Array,
    visibility: Array,
    first: int,
    last: int,
    rng: Array,
    routes: Array,
    marks: Array,
    costs: Array,
    scratch: Array,
    running: Array,
) -> None:
    size = network.size
    cycle, allowed, visited = scratch[0], scratch[1], scratch[2]
    for ant in range(first, last):
        count = 0
        for city in range(size):
            visited[city], allowed[count] = 0, city
            count += can_enter(network, city)
        # An ant that chose the dummy for its zero cost would break the route anywhere.
        city = below(rng, size)
        if network.dummy != NONE:
            city = network.dummy if can_enter(network, network.dummy) else network.end
        city, at = entry_near(network, city if city != NONE else 0), NONE
        for step in range(size):
            cycle[step], visited[city] = city, 1
            if can_enter(network, city):
                if at == NONE:
                    at = 0
                    while allowed[at] != city:
                        at += 1
                count -= 1
                allowed[at] = allowed[count]
            following, at = forced(network, city, visited), NONE
            if following == NONE and count:
                at = _choose(weights[city], visibility[city], allowed, count, rng, running)
                following = allowed[at]
            city = following
        for step in range(size):
            marks[ant, step] = cycle[step - 1] * size + cycle[step]
        costs[ant] = write_route(network, cycle, routes[ant])


@inline
def _choose(
    weights: Array, visibility: Array, allowed: Array, count: int, rng: Array, running: Array
) -> int:
    """Draw a position in ``allowed``, in proportion to the weights."""
    total = 0.0
    for i in range(count):
        total += weights[np.uintp(allowed[i])]
        running[i] = total
    if total < 1e-300:  # the weights underflowed, or only forbidden edges are left
        for i in range(count):
            total += visibility[allowed[i]] + 1e-200
            running[i] = total
    return roulette(rng, running, count)
