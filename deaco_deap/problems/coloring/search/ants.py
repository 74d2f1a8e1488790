"""Ants that colour a graph: class by class, or from two teams' classes."""

from ....compiler.kernels import below, kernel, power, pseudo_random, uniform
from ....core.checks import Array
from .graph import NONE, Graph, arcs


@kernel
def build_classes(
    graph: Graph,
    pheromone: Array,
    alpha: float,
    beta: float,
    q0: float,
    rng: Array,
    work: Array,
    colours: Array,
) -> None:
    """A plain ant fills one class after another (Costa and Hertz, 1997).

    A vertex's trail is its pheromone with the class so far. Its visibility is the number of its
    neighbours that the class has already shut out, as in the RLF heuristic.
    """
    size, trail, shut_out, barred, running = len(colours), work[0], work[1], work[2], work[3]
    left, colour = size, 0
    while left:
        for v in range(size):
            trail[v], shut_out[v], barred[v] = 1e-300, 1.0, colours[v] != NONE
        while True:
            strongest = clearest = total = 0.0
            for v in range(size):
                if not barred[v]:
                    strongest, clearest = max(strongest, trail[v]), max(clearest, shut_out[v])
            if not clearest:
                break
            for v in range(size):
                if not barred[v]:
                    total += power(trail[v] / strongest, alpha) * power(
                        shut_out[v] / clearest, beta
                    )
                    total += 1e-300
                running[v] = total
            chosen = pseudo_random(rng, running, size, q0)
            colours[chosen], barred[chosen], left = colour, 1, left - 1
            for v in range(size):
                trail[v] += pheromone[chosen, v]
            for v in graph.ends[arcs(graph, chosen)]:
                if not barred[v]:
                    barred[v] = 1
                    for w in graph.ends[arcs(graph, v)]:
                        shut_out[w] += 1
        colour += 1


@kernel
def blend(parents: Array, count: int, rng: Array, members: Array, colours: Array) -> int:
    """A detour ant takes, in turn, the largest class left of each of two colourings.

    This is the greedy partition crossover of Galinier and Hao (1999). What is left over after
    ``count`` classes gets random colours, so the result has conflicts. Returns how many are left.
    """
    size, turn, left = len(colours), below(rng, 2), 0
    for v in range(size):
        colours[v] = NONE
        members[0, parents[0, v]] += 1
        members[1, parents[1, v]] += 1
    for colour in range(count):
        side, largest, most = (colour + turn) % 2, NONE, -1.0
        for other in range(members.shape[1]):
            score = members[side, other] + uniform(rng)
            largest, most = (other, score) if score > most else (largest, most)
        for v in range(size):
            if parents[side, v] == largest and colours[v] == NONE:
                colours[v] = colour
                members[0, parents[0, v]] -= 1
                members[1, parents[1, v]] -= 1
    for v in range(size):
        if colours[v] == NONE:
            colours[v], left = below(rng, count), left + 1
    return left
