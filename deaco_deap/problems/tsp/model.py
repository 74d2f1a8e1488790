"""The TSP as users see it."""

import functools
import itertools
import math
from collections.abc import Hashable, Iterable
from typing import Any, cast

import numpy as np

from ...core.checks import Array, integers
from ...core.digest import digest
from ...core.errors import InfeasibleError, InputError
from ...io.arguments import Places, read_matrix, read_points
from ...io.given import account_with
from ...io.tables.sheets import Table
from ...search import search_of
from ..geometry import metrics
from ..model import Model
from .advice import advice
from .constraints import make_network
from .network import NONE, cycle_of, route_cost

Labels = Iterable[Hashable] | None

_MOST_BOUNDED = 30_000  # cities, as the bound looks at every pair several times


class TSP(Model[Any]):
    """A travelling salesman problem: symmetric or not, a closed tour or an open path.

    Make one with :func:`load` or a ``from_`` method. A solution lists each city's 0-based position
    once. The constructors copy their input, and all take these keywords:

    :param start: The label of the first city. Labels are positions unless the input has its own.
    :param end: The label of the last city. It makes the route open, unless it is the start.
    :param closed: Whether the route returns to its first city. By default it does.
    :param columns: For a data frame, the roles of its columns, as for :func:`load`.
    """

    size: int
    """The number of cities."""
    labels: Any
    """Each city's name in the input."""
    coordinates: Array | None
    """Where to draw each city, if the input says. Latitude and longitude if :attr:`geographic`."""
    geographic: bool
    """Whether the coordinates are degrees of latitude and longitude."""
    closed: bool
    """Whether the route returns to its first city."""

    def __init__(
        self,
        _costs: metrics.Costs,
        _coordinates: Array | None = None,
        *,
        labels: Labels = None,
        start: Hashable = None,
        end: Hashable = None,
        closed: bool | None = None,
        fixed: Any = (),
        name: str = "",
    ) -> None:
        if not isinstance(_costs, metrics.Costs):
            raise InputError("make a TSP with load, TSP.from_matrix or TSP.from_coordinates")
        super().__init__(_costs.size, labels, name)
        first, last = self._position("start", start), self._position("end", end)
        if last != NONE and last == first and (closed is not False or self.size == 1):
            last = NONE
        if last != NONE and (closed or last == first):
            raise InputError(
                "an open route cannot end at its start"
                if last == first
                else f"a closed tour ends at its start: use closed=False to end at {end!r}"
            )
        self.closed = last == NONE if closed is None else bool(closed)
        self._costs, self.coordinates = _costs, _coordinates
        self.geographic = _costs.kind in (metrics.GEO, metrics.SPHERE)
        self._fixed = np.array(fixed, np.int64).reshape(-1, 2)
        self._network = make_network(_costs, self.labels, first, last, self.closed, self._fixed)
        self.symmetric = not self._network.directed
        self.shape = (self._network.size, self._network.size)
        self._predecessors: Array | None = None  # of shortest paths, if cities may be revisited
        self._table: Table | None = None  # the rows of the user's file
        self._labelled = labels is not None

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        *,
        labels: Labels = None,
        start: Hashable = None,
        end: Hashable = None,
        closed: bool | None = None,
        name: str = "",
        columns: Any = None,
    ) -> "TSP":
        """From a square matrix with the cost from row to column.

        ``inf`` forbids an edge, and the diagonal is ignored. Costs may be zero or negative. A
        data frame's columns are matched to its rows by label.

        It may also be a triangle (ragged rows, or NaN in the other half), a scipy sparse matrix,
        in which an absent entry is forbidden, or a frame with the columns from, to and a cost.
        """
        places = read_matrix(matrix, labels, columns)
        costs = metrics.from_matrix(places.values)
        return cls._of_places(places, costs, None, start, end, closed=closed, name=name)

    @classmethod
    def from_coordinates(
        cls,
        coordinates: Any,
        *,
        metric: str | None = None,
        labels: Labels = None,
        start: Hashable = None,
        end: Hashable = None,
        closed: bool | None = None,
        name: str = "",
        columns: Any = None,
    ) -> "TSP":
        """From one row of coordinates for each city, or from a data frame.

        Any number of dimensions will do. With more than three, the distances are stored as a
        matrix, which takes at most 30,000 cities.

        :param metric: ``"euclidean"``, not rounded; ``"great-circle"``, in kilometres, for latitude
            and longitude in degrees; or a TSPLIB metric such as ``"EUC_2D"``. The default is
            ``"great-circle"`` for a frame with ``lat`` and ``lon``, and else ``"euclidean"``.
        """
        places = read_points(coordinates, labels, metric, columns)
        costs, points = metrics.from_points(places.values, places.metric(metric))
        return cls._of_places(places, costs, points, start, end, closed=closed, name=name)

    @classmethod
    def _of_places(
        cls,
        places: Places,
        costs: metrics.Costs,
        points: Array | None,
        start: Hashable,
        end: Hashable,
        **keywords: Any,
    ) -> "TSP":
        start, end = places.ends(start, end)
        problem = cls(costs, points, labels=places.labels, start=start, end=end, **keywords)
        problem._unit = places.unit
        problem._record(account_with(places, functools.partial(advice, places.reading)))
        return problem

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        weight: str | None = "weight",
        revisit: bool = False,
        start: Hashable = None,
        end: Hashable = None,
        closed: bool | None = None,
    ) -> "TSP":
        """From a networkx graph of any kind. Its nodes are the labels.

        :param weight: The edge attribute with the cost. With ``None``, each edge costs 1.
        :param revisit: Whether to travel by shortest paths, passing cities again. Otherwise a
            missing edge is forbidden.
        """
        from .foreign import read_graph

        costs, points, predecessors = read_graph(graph, weight, revisit)
        name = str(graph.name)
        problem = cls(costs, points, labels=graph, start=start, end=end, closed=closed, name=name)
        problem._predecessors = predecessors
        return problem

    @classmethod
    def from_tsplib95(
        cls,
        problem: Any,
        *,
        start: Hashable = None,
        end: Hashable = None,
        closed: bool | None = None,
    ) -> "TSP":
        """From a tsplib95 problem. The labels are those of its ``get_nodes()``."""
        from .foreign import read_tsplib95

        costs, points, details = read_tsplib95(problem)
        return cls(costs, points, start=start, end=end, closed=closed, **details)

    def cost(self, solution: Any) -> float:
        """The length of a route; an ``int`` if all costs are whole. Refuses an invalid route."""
        route = self._route(solution)
        if self._network.forbidden_cost < np.inf:
            cycle = np.append(route, route[0]) if self.closed else route
            barred = np.flatnonzero(self._costs.matrix[cycle[:-1], cycle[1:]] == np.inf)
            if barred.size:
                a, b = (self.labels[city] for city in cycle[barred[0] : barred[0] + 2])
                raise InfeasibleError(f"the route uses the forbidden edge from {a!r} to {b!r}")
        total = route_cost(self._network, route)
        return int(total) if self._whole else total

    def lower_bound(self) -> float:
        """A cost that no route is below: the Held-Karp bound, rounded up if all costs are whole.

        It is often within 1% of the optimum. It takes seconds for 5,000 cities, and is refused
        for more than 30,000.
        """
        if self.size > _MOST_BOUNDED:
            raise InputError(
                f"the lower bound takes at most {_MOST_BOUNDED:,} cities, not {self.size:,}"
            )
        bound: float = cast(Any, search_of(self)).lower_bound()
        return math.ceil(bound) if self._whole else bound

    def marks(self, solution: Any) -> tuple[Array, Array]:
        """The route's edges. An open route has two more, to a last row that stands for its ends."""
        cycle = cycle_of(self._network, self._route(solution))
        return cycle, np.roll(cycle, -1)

    def label(self, solution: Any) -> list[Any]:
        """The route's cities by their labels."""
        return self._named(self._route(solution).tolist())

    def path(self, solution: Any) -> list[Any]:
        """The labels of all cities passed: those revisited too, and the start again if closed."""
        return self._report(solution)[2]

    def _report(self, solution: Any) -> tuple[Any, Any, list[Any]]:
        route = self._route(solution).tolist()
        labels = self._named(route)
        if self._predecessors is None:
            return route, labels, labels + labels[:1] * self.closed
        passed = route[:1]
        for a, b in itertools.pairwise(route + route[:1] * self.closed):
            way = [b]
            while self._predecessors[a, way[-1]] not in (a, NONE):
                way.append(int(self._predecessors[a, way[-1]]))
            passed += reversed(way)
        return route, labels, self._named(passed)

    def _infeasible(self, solution: Any) -> InfeasibleError:
        return InfeasibleError(
            "found no route that avoids the forbidden edges: there may be none, or it may take "
            "the default preset and more time to find one"
        )

    def fingerprint(self) -> str:
        return digest(self._content, self._network.start, self._network.end, self.closed)

    @functools.cached_property
    def _content(self) -> str:
        costs = self._costs
        data = costs.matrix if costs.kind == metrics.MATRIX else self.coordinates
        return digest("TSP", costs.kind, data, self._fixed)

    @functools.cached_property
    def _whole(self) -> bool:
        return self._costs.is_whole()

    def _named(self, cities: list[int]) -> list[Any]:
        if self.labels == range(self.size):
            return cities.copy()
        return [self.labels[city] for city in cities]

    def _position(self, role: str, label: Hashable) -> int:
        if label is None:
            return NONE
        if label in self.labels:
            return int(self.labels.index(label))
        texts = [str(known) for known in self.labels]  # the command line has only text
        if texts.count(str(label)) == 1:
            return texts.index(str(label))
        examples = ", ".join(map(repr, self.labels[:3]))
        raise InputError(f"the {role} {label!r} is not one of the cities ({examples}, ...)")

    def _route(self, solution: Any) -> Array:
        """``solution`` as an array, if it visits every city once and keeps its ends and edges."""
        route, network = integers("a route", solution), self._network
        if route.shape != (self.size,):
            raise InputError(f"a route must list {self.size} cities, but has shape {route.shape}")
        if route.min() < 0 or route.max() >= self.size:
            stray = route.min() if route.min() < 0 else route.max()
            raise InputError(f"a route holds positions from 0 to {self.size - 1}, not {stray}")
        if (visits := np.bincount(route, minlength=self.size)).max() > 1:
            again, missed = self.labels[int(visits.argmax())], self.labels[int(visits.argmin())]
            raise InputError(f"the route repeats {again!r} and leaves out {missed!r}")
        for role, city, at in (("start", network.start, 0), ("end", network.end, -1)):
            if city != NONE and route[at] != city:
                raise InputError(f"the route must {role} at {self.labels[city]!r}")
        if len(self._fixed):
            cycle, following = cycle_of(network, route), np.empty(network.size, np.int64)
            following[cycle] = np.roll(cycle, -1)
            for a, b in self._fixed.tolist():
                if following[a] != b and (network.directed or following[b] != a):
                    pair = f"{self.labels[a]!r} to {self.labels[b]!r}"
                    raise InputError(f"the route leaves out the fixed edge from {pair}")
        return route
