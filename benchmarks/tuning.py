"""Tuning with equal effort: CMA-ES gets the same number of runs for each algorithm."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

ROUNDS, CANDIDATES, INSTANCES = 20, 24, 2

Settings = dict[str, Any]


class Range(NamedTuple):
    """A parameter's limits, and where tuning starts. It is whole if ``start`` is."""

    low: float
    start: float
    high: float
    log: bool = False

    def at(self, share: float) -> float:
        value = self.low + share * (self.high - self.low)
        if self.log:
            value = self.low * (self.high / self.low) ** share
        return round(value) if isinstance(self.start, int) else float(f"{value:.3g}")

    def share_of_start(self) -> float:
        scale = math.log if self.log else float
        return (scale(self.start) - scale(self.low)) / (scale(self.high) - scale(self.low))


def tune(
    ranges: Mapping[str, Range],
    instance: Callable[[int], Any],
    cost: Callable[[Any, Settings, int], float],
    rounds: int = ROUNDS,
) -> Settings:
    """The settings for which ``cost(instance(seed), settings, seed)`` is low.

    Each round has new instances. The result is the centre of the last rounds, as the best single
    candidate would mostly be a lucky one.
    """
    import cma

    def settings(shares: Any) -> Settings:
        return {name: ranges[name].at(share) for name, share in zip(ranges, shares, strict=True)}

    options = {"popsize": CANDIDATES, "bounds": [0, 1], "seed": 1, "verbose": -9}
    search = cma.CMAEvolutionStrategy([r.share_of_start() for r in ranges.values()], 0.2, options)
    centres = []
    for turn in range(rounds):
        candidates = search.ask()
        scores = np.zeros(CANDIDATES)
        for seed in range(turn * INSTANCES, (turn + 1) * INSTANCES):
            problem = instance(seed)
            seeds = range(seed * CANDIDATES, (seed + 1) * CANDIDATES)
            runs = zip(map(settings, candidates), seeds, strict=True)
            costs = np.array([cost(problem, *run) for run in runs])
            scores += costs / abs(np.median(costs))
        search.tell(candidates, scores.tolist())
        centres.append(search.result.xfavorite)
    return settings(np.mean(centres[-max(1, rounds // 4) :], axis=0))
