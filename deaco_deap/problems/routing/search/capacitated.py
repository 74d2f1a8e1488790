"""How ants work on a CVRP: as on the VRP that it equals."""

import dataclasses
from typing import Any

import numpy as np

from ....core.checks import Array
from ....core.deadline import Deadline
from ....core.walk import Walk
from ....search import Defaults, Task, TrailLayout, WarmUp, new_search
from ...search import CompiledSearch
from ..cvrp import CVRP
from ..vrp import Routes
from .fleet import FleetSearch, FleetState

_PATIENCE = 200  # generations, as annealing goes long without a gain


@new_search.register(CVRP)
class CapacitatedSearch(CompiledSearch[CVRP]):
    """Its pheromone has no row for the vehicle: an edge to the depot ends a route."""

    state = FleetState

    def __init__(self, problem: CVRP) -> None:
        super().__init__(problem)
        self.fleet = FleetSearch(problem._as_vrp())
        self.memo = self.fleet.memo

    def ant(self, task: Task) -> Routes:
        return self.fleet.ant(task)

    def improved(self, solution: Any, task: Task) -> Routes:
        return self.fleet.improved(solution, task)

    def explore(self, task: Task) -> Walk:
        problem = self.problem
        walk = self.fleet.explore(self._for_fleet(task))
        state = walk.memory
        state.links = _replaced(state.links[: problem.size], problem.size, problem.depot)
        cost = float(problem._price(walk.solution))
        costs = np.array(walk.costs) + (cost - walk[0])  # the VRP's may all be higher
        return Walk(cost, walk.solution, costs.tolist(), kept=True, memory=state)

    def _for_fleet(self, task: Task) -> Task:
        depot = self.problem.depot
        vehicle = self.problem.size
        if task.solution is not None:
            task = task._replace(solution=self.problem._routes(task.solution))
        if task.candidates is not None:
            edges = _replaced(task.candidates.edges, depot, vehicle)
            task = task._replace(candidates=task.candidates._replace(edges=edges))
        if task.state is not None:
            links = _replaced(task.state.links, depot, vehicle)
            task = task._replace(state=dataclasses.replace(task.state, links=links))
        return task

    def prepare(self, deadline: Deadline) -> None:
        self.fleet.prepare(deadline)

    def defaults(self, seconds: float | None, evaluations: int | None) -> Defaults:
        defaults = self.fleet.defaults(seconds, evaluations)
        return defaults if seconds or evaluations else defaults._replace(patience=_PATIENCE)

    def trail(self) -> TrailLayout:
        return TrailLayout.of_edges(self.problem.size)

    def warm_up(self) -> WarmUp:
        points = np.random.default_rng(0).random((8, 2))
        return WarmUp(CVRP.from_coordinates(points, np.arange(8), 9))


def _replaced(ends: Array, old: int, new: int) -> Array:
    ends = ends.copy()
    ends[ends == old] = new
    return ends
