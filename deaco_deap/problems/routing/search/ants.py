"""Plain ants, which fill one vehicle after another by equation 1."""

import numpy as np

from ....compiler.kernels import below, i64, inline, kernel, power, pseudo_random
from ....core.checks import Array
from ...geometry.metrics import MATRIX
from .plan import Instance, Stretch, alone, ending, joined, length, overtime, starting, travel


@kernel
def build(
    instance: Instance,
    pheromone: Array,
    visibility: Array,
    alpha: float,
    q0: float,
    waiting: Array,
    running: Array,
    rng: Array,
    after: Array,
) -> None:
    """Give the ``waiting`` stops their successors. Those that no vehicle takes keep theirs."""
    count = len(waiting)
    kinds = instance.kinds
    free = after[len(instance.places) :]  # the vehicles of each kind
    while count:
        k = below(rng, len(kinds))
        for _ in range(len(kinds)):
            k = k if free[k] else (k + 1) % len(kinds)
        if not free[k]:
            return
        kind = kinds[k]
        at = i64(kind.depot)
        load = 0.0
        driven = 0.0
        stretch = starting(instance, kind)
        while True:
            fitting = 0
            most = 1e-300
            total = 0.0
            for i in range(count):
                if _fits(instance, kind, at, waiting[i], load, driven, stretch):
                    most = max(most, pheromone[at, waiting[i]])
                    waiting[i], waiting[fitting] = waiting[fitting], waiting[i]
                    fitting += 1
            if not fitting:
                break
            for i in range(fitting):
                total += (
                    power(pheromone[at, waiting[i]] / most, alpha) * visibility[at, waiting[i]]
                    + 1e-300
                )
                running[i] = total
            i = pseudo_random(rng, running, fitting, q0)
            count -= 1
            stop = waiting[i]
            waiting[i] = waiting[count]
            leg = length(instance, at, stop)
            stretch = joined(stretch, alone(instance, stop), travel(instance, at, stop, leg))
            after[at] = stop
            at = stop
            load += instance.places[stop].demand
            driven += leg
        after[at] = len(instance.places) + k
        free[k] = 0 if at == kind.depot else free[k] - 1


@inline
def _fits(
    instance: Instance,
    kind: np.record,
    at: int,
    stop: int,
    load: float,
    driven: float,
    stretch: Stretch,
) -> bool:
    if load + instance.places[stop].demand > kind.capacity:
        return False
    if instance.plain and instance.costs.kind != MATRIX:  # only a matrix forbids edges
        return True
    end = i64(kind.end)
    leg = length(instance, at, stop)
    back = length(instance, stop, end)
    if driven + leg + back > kind.distance:
        return False
    if not instance.timed:
        return True
    whole = joined(stretch, alone(instance, stop), travel(instance, at, stop, leg))
    return not overtime(joined(whole, ending(kind), travel(instance, stop, end, back)), kind)
