"""Vehicle routing with a capacity alone, as users see it."""

import functools
import itertools
import math
import numbers
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ...core.checks import LARGEST, Array, floats, integers, whole
from ...core.digest import digest
from ...core.errors import InputError
from ...io.arguments import Places, read_matrix, read_points
from ...io.given import account_with
from ...io.tables.roles import Unused
from ..geometry import metrics
from ..model import Model
from .timetable import allowed
from .vehicles import Vehicle
from .vrp import VRP, Routes


class CVRP(Model[Any]):
    """Serve every customer once from one depot, with any number of equal vehicles.

    Make one with :func:`load` or a ``from_`` method. A solution is a list of routes, each a list of
    0-based node positions without the depot. The constructors copy their input, and take:

    :param demands: One for each node; the depot's is 0. A Series or a dict is matched by label,
        and refused if it matches only in part. It is taken in order if the nodes have no labels,
        or if the Series has a default index that their frame does not share.
    :param capacity: What one vehicle carries.
    :param depot: The depot's position, or its label if that is not a number.
    :param columns: For a data frame, the roles of its columns, as for :func:`load`.
    """

    size: int
    """The number of nodes, the depot included."""
    labels: Any
    """Each node's name in the input."""
    coordinates: Array | None
    """Where to draw each node, if the input says."""

    def __init__(
        self,
        _costs: metrics.Costs,
        _coordinates: Array | None,
        demands: Any,
        capacity: float,
        *,
        depot: Hashable = 0,
        labels: Iterable[Hashable] | None = None,
        name: str = "",
    ) -> None:
        super().__init__(_costs.size, labels, name)
        self._costs = _costs
        self.coordinates = _coordinates
        self.geographic = _costs.kind in (metrics.GEO, metrics.SPHERE)
        if labels is not None and not isinstance(depot, numbers.Number):
            if depot not in self.labels:
                raise InputError(f"the depot {depot!r} is not one of the nodes")
            depot = self.labels.index(depot)
        self.depot = whole("depot", depot, 0, self.size - 1)
        self.demands = floats("demands", demands)
        limit = floats("capacity", capacity)
        if limit.ndim or not 0 < limit <= LARGEST:
            raise InputError(f"the capacity must be one positive number, not {capacity!r}")
        self.capacity = float(limit)
        if self.size < 2 or self.demands.shape != (self.size,):
            raise InputError(
                f"there must be a depot, a customer, and one demand for each of the {self.size} "
                f"nodes; the demands have shape {self.demands.shape}"
            )
        fine = (self.demands >= 0) & (self.demands <= limit)
        if not fine.all():
            node = int(np.argmin(fine))
            fault = (
                f"above the capacity {self.capacity:g}"
                if self.demands[node] > 0
                else "not zero or more"
            )
            raise InputError(
                f"the demand {self.demands[node]:g} of node {self.labels[node]!r} is {fault}"
            )
        if self.demands[self.depot]:
            raise InputError(f"the depot's demand must be 0, not {self.demands[self.depot]:g}")
        if np.isinf(_costs.matrix).any():
            raise InputError("vehicle routing has no forbidden edges: every cost must be finite")
        self.symmetric = bool(np.array_equal(_costs.matrix, _costs.matrix.T))
        self.shape = (self.size, self.size)

    @classmethod
    def from_coordinates(
        cls,
        coordinates: Any,
        demands: Any,
        capacity: float,
        *,
        metric: str | None = None,
        depot: Hashable = 0,
        labels: Iterable[Hashable] | None = None,
        name: str = "",
        columns: Any = None,
    ) -> "CVRP":
        """From one row of coordinates for each node. ``metric`` is as for the :class:`TSP`."""
        places = read_points(coordinates, labels, metric, columns, demands)
        costs, points = metrics.from_points(places.values, places.metric(metric))
        return cls._of_places(places, costs, points, demands, capacity, depot, name)

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        demands: Any,
        capacity: float,
        *,
        depot: Hashable = 0,
        labels: Iterable[Hashable] | None = None,
        name: str = "",
        columns: Any = None,
    ) -> "CVRP":
        """From a square matrix of finite costs from row to column."""
        places = read_matrix(matrix, labels, columns, demands)
        costs = metrics.from_matrix(places.values)
        return cls._of_places(places, costs, None, demands, capacity, depot, name)

    @classmethod
    def _of_places(
        cls,
        places: Places,
        costs: metrics.Costs,
        points: Array | None,
        demands: Any,
        capacity: float,
        depot: Hashable,
        name: str,
    ) -> "CVRP":
        depot = places.label_of(depot, "depot")
        labels = places.labels
        problem = cls(
            costs, points, places.demands, capacity, depot=depot, labels=labels, name=name
        )
        problem._record(account_with(places, _advice, demand=demands))
        return problem

    def cost(self, solution: Any) -> float:
        """The routes' length. Refuses an overloaded route, or a customer served other than once."""
        return self._price(self._routes(solution))

    def marks(self, solution: Any) -> tuple[Array, Array]:
        """The routes' edges, those at the depot included."""
        return self._edges(self._routes(solution))

    def label(self, solution: Any) -> list[list[Any]]:
        """The routes by the nodes' labels."""
        return [[self.labels[node] for node in route] for route in self._routes(solution)]

    def _as_vrp(self) -> VRP:
        """A problem with the same best routes. Its costs differ if any here is negative."""
        costs = self._costs
        lift = -costs.matrix.min(initial=0)
        if lift:
            # Each customer has two edges. Adding to both raises every plan's cost equally.
            raised = np.where(np.arange(self.size) == self.depot, 0.0, lift)
            costs = costs._replace(matrix=costs.matrix + raised + raised[:, None])
        return VRP(costs, None, self.demands, Vehicle(capacity=self.capacity, depot=self.depot))

    def _export(self, solution: Any) -> Routes:
        return self._routes(solution)

    def _routes(self, solution: Any) -> Routes:
        """A valid solution as lists, without empty routes."""
        try:
            routes = [route for route in map(list, solution) if route]
        except TypeError:
            raise InputError(
                "a solution is a list of routes, each a list of node positions"
            ) from None
        stops = integers("the routes", list(itertools.chain.from_iterable(routes)))
        if stops.ndim != 1 or (stops.size and not 0 <= stops.min() <= stops.max() < self.size):
            raise InputError(f"routes hold node positions from 0 to {self.size - 1}")
        visits = np.bincount(stops, minlength=self.size)
        if visits[self.depot]:
            raise InputError(f"routes leave out the depot, {self.labels[self.depot]!r}")
        visits[self.depot] = 1
        wrong = np.flatnonzero(visits != 1)
        if wrong.size:
            node = self.labels[wrong[0]]
            raise InputError(f"the customer {node!r} is served {visits[wrong[0]]} times, not once")
        ends = np.cumsum(list(map(len, routes)))
        loads = np.add.reduceat(self.demands[stops], np.append(0, ends[:-1]))
        if loads.max() > allowed(self.capacity):
            raise InputError(
                f"route {loads.argmax() + 1} carries {loads.max():g}, above the capacity "
                f"{self.capacity:g}"
            )
        flat = iter(stops.tolist())
        return [list(itertools.islice(flat, len(route))) for route in routes]

    def _paths(self, routes: Routes) -> dict[int, list[int]]:
        return {k: [self.depot, *route, self.depot] for k, route in enumerate(routes)}

    def _edges(self, routes: Routes) -> tuple[Array, Array]:
        trip = np.array([self.depot, *(node for route in routes for node in (*route, self.depot))])
        return trip[:-1], trip[1:]

    def _price(self, routes: Routes) -> float:
        origins, ends = self._edges(routes)
        legs = np.empty(len(ends))
        metrics.pairwise(self._costs, origins, ends, legs)
        total = math.fsum(legs.tolist())
        return int(total) if self._whole else total

    @functools.cached_property
    def _whole(self) -> bool:
        return self._costs.is_whole()

    def fingerprint(self) -> str:
        data = self._costs.matrix if self._costs.kind == metrics.MATRIX else self.coordinates
        return digest("CVRP", self._costs.kind, data, self.demands, self.capacity, self.depot)


def _advice(unused: Unused) -> str:
    return "a CVRP has one demand for each node; a VRP also takes windows, service and prizes"
