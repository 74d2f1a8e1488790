"""A route as a genetic algorithm's genome, for comparisons."""

import random
from typing import Any

import numpy as np

from ...core.deadline import Deadline
from ...search import Task, search_of
from .model import TSP
from .network import NONE, route_cost

# Local search makes each child costly and good, so that variant does better with fewer.
PLAIN = {"population": 100, "cxpb": 0.7, "mutpb": 0.5, "tournsize": 5}
WITH_LOCAL_SEARCH = {"population": 20, "cxpb": 0.7, "mutpb": 0.5, "tournsize": 2}


def has_genome(problem: object) -> bool:
    return isinstance(problem, TSP) and not len(problem._fixed)


class RouteGenes:
    """Orders of the cities that are free to move, with the compiled cost and local search."""

    def __init__(
        self, problem: TSP, local_search: bool, deadline: Deadline, rng: random.Random, tools: Any
    ) -> None:
        self.problem, self.local_search, self.deadline = problem, local_search, deadline
        start, end = problem._network.start, problem._network.end
        self.free = np.setdiff1d(np.arange(problem.size), (start, end))
        self.gene = np.zeros(problem.size, np.int64)
        self.gene[self.free] = np.arange(len(self.free))
        self.route = np.array([start] + [0] * (problem.size - 2) + [end])[: problem.size]
        self.middle = slice(int(start != NONE), int(start != NONE) + len(self.free))
        self.costs: list[float] = []
        self.rng, self.varied = rng, len(self.free) > 1
        self.mate, self.mutate = tools.cxOrdered, tools.mutInversion
        self.settings: dict[str, Any] = dict(WITH_LOCAL_SEARCH if local_search else PLAIN)

    def new(self) -> list[int]:
        return self.rng.sample(range(len(self.free)), len(self.free))

    def evaluate(self, genome: Any) -> tuple[float]:
        route = self.route.copy()
        route[self.middle] = self.free[genome]
        if self.local_search:
            search: Any = search_of(self.problem)
            route = search.improved(route, Task(np.empty(0), 0, self.deadline, 0, 1.0, 0.0))
            genome[:] = self.gene[route[self.middle]].tolist()
        genome.solution = route
        self.costs.append(route_cost(self.problem._network, route))
        return (self.costs[-1],)
