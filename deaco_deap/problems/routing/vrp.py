"""Vehicle routing with a real fleet and a clock, as users see it."""

import dataclasses
import functools
import itertools
import math
import numbers
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import numpy as np

from ...core.checks import LARGEST, Array, flag, floats, integers
from ...core.digest import digest
from ...core.errors import InputError
from ...io.arguments import Places, by_node, read_alike, read_matrix, read_points
from ...io.files.text import Text
from ...io.given import account_with
from ...io.tables.frames import is_frame
from ...io.tables.roles import Account, Unused
from ...io.tables.sheets import Table
from ...search.lookup import unprepared
from ..geometry import metrics
from ..model import Model
from ..registry import planned_again
from .leaving_out import explained, lateness
from .network import Routes as Routes
from .past import OldPlan
from .reach import check_servable
from .stop_rules import StopRules, each_node, listed_vehicles, release_times, windows_of
from .timetable import Trip, Visit, drive
from .vehicles import Vehicle, described, end_of, numbered, shift_of

Kind = TypeVar("Kind", bound="VRP")
Labels = Iterable[Hashable] | None

_ROLES = {"windows": "window", "prizes": "prize", "pickups": "pickup"}  # of the other arguments


class VRP(Model[Any]):
    """Vehicle routing with time windows, a mixed fleet, several depots and optional stops.

    Make one with :func:`load` or a ``from_`` method. A solution has a route for each vehicle: a
    list of 0-based positions without the depot, which is empty if the vehicle stays there. Unused
    vehicles at the end may be left off. Vehicles with a ``count`` are numbered first, in the order
    given, and then those without one take turns. A vehicle that reloads has its depot between
    one trip and the next.

    The cost is each used vehicle's fixed cost and distance cost, plus the prizes of the stops that
    are left out. The constructors copy their input, and take the following. Each of the columns
    has a value for every node, or is a Series, a frame or a dict, which is matched by label.

    :param demands: What each stop needs; 0 for a depot. ``None`` is no demands. For several kinds
        of load, give a row for each node.
    :param vehicles: A :class:`Vehicle`, or a list of them. Their depots are no stops.
    :param windows: The earliest and the latest time at which service may begin, with ``None`` for
        no limit. A vehicle that is early waits. A depot's window is for leaving and for returning.
        A stop may have a list of windows.
    :param service: The time spent at each node, or one time for all stops. A depot's is spent
        before each trip.
    :param prizes: A stop with a prize may be left out, at that cost. ``None`` is no prize.
    :param pickups: What each stop sends back to the depot, in the shape of ``demands``. It is
        loaded after that stop's delivery is taken off.
    :param backhauls: Whether a trip's deliveries must come first. Only stops with a pickup and no
        delivery may then follow a pickup.
    :param skills: Those that each stop needs, of which its vehicle must have all.
    :param allowed: For each stop, the vehicles that may serve it: their names, or their places in
        ``vehicles``. ``None`` or an empty list allows all.
    :param release: When each stop's goods are ready at the depot. Its trip starts no earlier.
    :param leave_out: Whether to :ref:`serve as many stops as fit <leave-out>`, if not all do.
    :param columns: For a data frame of places, the roles of its columns, as for :func:`load`.
    """

    size: int
    """The number of nodes, the depots included."""
    labels: Any
    """Each node's name in the input."""
    coordinates: Array | None
    """Where to draw each node, if the input says."""
    vehicles: tuple[Vehicle, ...]
    """The fleet, with its depots as positions."""

    _rules = StopRules()
    _table: Table | None = None  # the rows of the user's file
    _clock = False  # whether times are minutes of the day
    _day: int | None = None  # the ordinal of that day, if the table has dates
    _leaves_out = False  # whether a stop without a prize may be left out
    _old: OldPlan | None = None  # a plan to keep to
    _zone = ""  # the name of their time zone, if the table says

    _unsolved = (
        "found no plan within all constraints; in the closest, {}. There may be "
        "none, or it may take more vehicles or more time to find one"
    )

    def __init__(
        self,
        _costs: metrics.Costs,
        _coordinates: Array | None,
        demands: Any,
        vehicles: Vehicle | Iterable[Vehicle],
        *,
        windows: Any = None,
        service: Any = None,
        prizes: Any = None,
        pickups: Any = None,
        backhauls: bool = False,
        skills: Any = None,
        allowed: Any = None,
        release: Any = None,
        leave_out: bool = False,
        speed: float = 1,
        durations: Any = None,
        labels: Labels = None,
        name: str = "",
        _names: Iterable[str] = (),
    ) -> None:
        if not isinstance(_costs, metrics.Costs):
            raise InputError("make a VRP with load, VRP.from_matrix or VRP.from_coordinates")
        super().__init__(_costs.size, labels, name)
        self._costs, self.coordinates, self.shape = _costs, _coordinates, (self.size, self.size)
        self.geographic, self.symmetric = _costs.kind in (metrics.GEO, metrics.SPHERE), False
        fleet = list(vehicles) if isinstance(vehicles, Iterable) else [vehicles]
        if not all(isinstance(one, Vehicle) for one in fleet) or all(v.count == 0 for v in fleet):
            raise InputError("vehicles must be a Vehicle or a list of them, and at least one")
        self.vehicles = tuple(_with_places(vehicle, self._position) for vehicle in fleet)
        ends = [vehicle.end for vehicle in self.vehicles if vehicle.end is not None]
        self._depots = np.array([vehicle.depot for vehicle in self.vehicles] + ends, np.int64)
        self._is_stop = np.bincount(self._depots, minlength=self.size) == 0
        if not self._is_stop.any():
            raise InputError("there must be a stop besides the depots")
        self.demands, collected = self._loads(demands, pickups)
        self.service = self._column("service time", service, 0.0)
        self.prizes = np.where(self._is_stop, self._column("prize", prizes, np.inf), 0.0)
        self.windows, spans = windows_of(windows, self.labels, self._is_stop)
        self._rules = StopRules(
            pickups=collected,
            backhauls=flag("backhauls", backhauls) and collected is not None,
            release=release_times(release, self._is_stop),
            spans=spans,
            skills=each_node("skills", skills, self.size),
            listed=listed_vehicles(allowed, self.vehicles, self.labels),
            loads=tuple(_names),
        )
        if (pace := floats("speed", speed)).ndim or not 1 / LARGEST < pace <= LARGEST:
            raise InputError(f"the speed must be one positive number, not {speed!r}")
        self.speed, self._durations = float(pace), np.empty((0, 0))
        if durations is not None:
            self._set_durations(metrics.from_matrix(durations).matrix)
        if min(_costs.matrix.min(initial=0), self._durations.min(initial=0)) < 0:
            raise InputError("distances and durations must not be negative")
        self._leaves_out = flag("leave_out", leave_out)
        if not self._leaves_out:
            check_servable(self)

    @classmethod
    def from_coordinates(
        cls,
        coordinates: Any,
        demands: Any,
        vehicles: Vehicle | Iterable[Vehicle],
        *,
        windows: Any = None,
        service: Any = None,
        prizes: Any = None,
        pickups: Any = None,
        backhauls: bool = False,
        skills: Any = None,
        allowed: Any = None,
        release: Any = None,
        leave_out: bool = False,
        speed: float = 1,
        metric: str | None = None,
        labels: Labels = None,
        name: str = "",
        columns: Any = None,
    ) -> "VRP":
        """From one row of coordinates for each node. ``metric`` is as for the :class:`TSP`.

        :param speed: The distance that a vehicle covers in a unit of time.
        """
        places = read_points(coordinates, labels, metric, columns, demands)
        costs, points = metrics.from_points(places.values, places.metric(metric))
        given = {"windows": windows, "service": service, "prizes": prizes, "pickups": pickups}
        given |= {"skills": skills, "allowed": allowed, "release": release}
        keywords = _keywords(coordinates, places, demands, given)
        keywords |= {"speed": speed, "backhauls": backhauls, "leave_out": leave_out, "name": name}
        problem = cls(costs, points, vehicles=_at_labels(vehicles, places), **keywords)
        problem._record(_account(places, demands, given))
        return problem

    @classmethod
    def from_matrix(
        cls,
        distances: Any,
        demands: Any,
        vehicles: Vehicle | Iterable[Vehicle],
        *,
        durations: Any = None,
        windows: Any = None,
        service: Any = None,
        prizes: Any = None,
        pickups: Any = None,
        backhauls: bool = False,
        skills: Any = None,
        allowed: Any = None,
        release: Any = None,
        leave_out: bool = False,
        speed: float = 1,
        labels: Labels = None,
        name: str = "",
        columns: Any = None,
    ) -> "VRP":
        """From the distances from row to column, in any form that a :class:`TSP` takes.

        :param durations: The travel times. By default, the distances divided by ``speed``. In
            either matrix, ``inf`` forbids an edge.
        """
        places = read_matrix(distances, labels, columns, demands)
        given = {"windows": windows, "service": service, "prizes": prizes, "pickups": pickups}
        given |= {"skills": skills, "allowed": allowed, "release": release}
        keywords = _keywords(distances, places, demands, given)
        keywords |= {"speed": speed, "backhauls": backhauls, "leave_out": leave_out, "name": name}
        if durations is not None:
            travel = read_alike(durations, distances, places)
            account_with(travel, _advice)
            keywords["durations"] = travel.values
        costs = metrics.from_matrix(places.values)
        problem = cls(costs, None, vehicles=_at_labels(vehicles, places), **keywords)
        problem._record(_account(places, demands, given))
        return problem

    def cost(self, solution: Any) -> float:
        """The plan's cost. One that breaks a constraint is refused, with the route and the stop."""
        self.timetable(routes := self._routes(solution))
        return self._price(routes)

    def timetable(self, solution: Any, *, early: bool = False) -> list[Visit]:
        """A named tuple for each stop that is served, route by route.

        It has the ``vehicle`` and the ``order`` on its route, both from 1; the stop's ``label`` and
        ``position``; its ``arrival`` time; the ``wait`` until its window opens; and the ``load``,
        which is the route's demand up to and with this stop. That starts again with each trip, and
        is a tuple for several kinds of load. With pickups, it is what is on board after the stop.

        :param early: Whether a vehicle reaches its first window as that opens, and then waits
            wherever it must, as in a written plan. By default it leaves later, to wait least.
        """
        return [visit for trip in self._trips(solution, early) for visit in trip.visits]

    def route_times(self, solution: Any, *, early: bool = False) -> dict[int, tuple[float, float]]:
        """When each used vehicle leaves its depot and when it is back, by its number from 1.

        An open route ends with its last service. ``early`` is as for :meth:`timetable`.
        """
        trips = self._trips(solution, early)
        starts = {trip.vehicle: trip.start for trip in trips if trip.number == 1}
        return {trip.vehicle: (starts[trip.vehicle], trip.end) for trip in trips}

    def left_out(self, solution: Any) -> dict[Any, str]:
        """The labels of the stops that a plan does not serve, each with the reason."""
        self.cost(routes := self._routes(solution))
        return {self.labels[node]: why for node, why in explained(self, routes).items()}

    def after(self, plan: Any, *, now: Any) -> "VRP":
        """Today's problem :doc:`from where things stand </howto/replanning>`: what has begun stays.

        Its solutions and costs are for the whole day. A stop may be late or left out, and the
        search has as few of those as it can.

        :param plan: The old one: the path of a table that we wrote, a data frame, or a result.
        :param now: A time of day, a date with a time, or a number, as the plan has them.
        """
        later: VRP = planned_again(self, plan, now)
        return later

    def changes(self, solution: Any) -> dict[str, list[Any]]:
        """For a problem from :meth:`after`, how a solution differs from the old plan.

        By their labels, ``moved`` has the stops with another vehicle, and ``shifted`` those that
        only have another time. The other keys are ``new``, ``cancelled`` and ``late``.
        """
        if self._old is None:
            raise InputError("changes is for a problem that after has made")
        trips = self._trips(solution, early=True)
        found: dict[str, list[int]] = {"moved": [], "shifted": [], "new": self._old.new}
        for visit in (visit for trip in trips for visit in trip.visits):
            vehicle, left = self._old.stops.get(visit.position, (visit.vehicle - 1, math.nan))
            if vehicle != visit.vehicle - 1 or abs(self._departure(visit) - left) > self._rounding:
                found["moved" if vehicle != visit.vehicle - 1 else "shifted"].append(visit.position)
        found["late"] = list(lateness(self, trips))
        named = {word: [self.labels[node] for node in nodes] for word, nodes in found.items()}
        return named | {"cancelled": self._old.cancelled}

    def marks(self, solution: Any) -> tuple[Array, Array]:
        """The routes' edges."""
        return self._edges(self._routes(solution))[:2]

    def label(self, solution: Any) -> list[list[Any]]:
        """The routes by the nodes' labels."""
        return [[self.labels[node] for node in route] for route in self._routes(solution)]

    def fingerprint(self) -> str:
        data = self._costs.matrix if self._costs.kind == metrics.MATRIX else self.coordinates
        fleet = list(map(described, self.vehicles))
        times = self.windows, self.service, self.speed, self._durations
        rest = *times, *self._rules.described(), *["leave out"] * self._leaves_out
        return digest("VRP", self._costs.kind, data, self.demands, self.prizes, fleet, *rest)

    def _export(self, solution: Any) -> Routes:
        return self._routes(solution)

    def _copy(self, kind: type[Kind]) -> Kind:
        """One to change, of this class."""
        other = object.__new__(kind)
        vars(other).update(vars(unprepared(self)), best_known=None, _old=None)
        vars(other).pop("_horizon", None)
        return other

    # For the search, and for a subclass with a past:

    def _searched(self) -> "VRP":
        """The part that is open."""
        return self

    def _inward(self, routes: Routes) -> Routes:
        """The same routes as those of :meth:`_searched`."""
        return routes

    def _outward(self, rests: Routes) -> Routes:
        return rests

    def _begun(self, k: int) -> list[int]:
        """The start of a vehicle's route, which cannot change."""
        return []

    def _check_past(self, plan: Text) -> None:
        """That a plan's table has the times that have passed."""

    def _holder(self, node: int) -> str:
        """The vehicle that has a stop's goods on board, in words."""
        return ""

    def _departure(self, visit: Visit) -> float:
        return float(visit.arrival + visit.wait + self.service[visit.position])

    @property
    def _rounding(self) -> float:
        """By which a time in a written plan may be off."""
        return 1.0 if self._clock else 1e-6 * self._horizon + 1e-9

    def _tidied(self, route: list[int]) -> list[int]:
        """Without the visits to the depot that are not between two stops."""
        is_stop = self._is_stop
        kept = [n for at, n in enumerate(route) if is_stop[n] or (at and is_stop[route[at - 1]])]
        return kept[:-1] if kept and not is_stop[kept[-1]] else kept

    def _routes(self, solution: Any) -> Routes:
        """The solution as lists, if it serves the right stops with vehicles that exist."""
        try:
            routes = list(map(list, solution))
        except TypeError:
            raise InputError("a solution is a list of routes, each a list of positions") from None
        while routes and not routes[-1]:
            routes.pop()
        stops = integers("the routes", list(itertools.chain.from_iterable(routes)))
        if stops.ndim != 1 or (stops.size and not 0 <= stops.min() <= stops.max() < self.size):
            raise InputError(f"routes hold node positions from 0 to {self.size - 1}")
        if (count := len(self._fleet(len(routes)))) < len(routes):
            raise InputError(f"route {len(routes)} has no vehicle, as there are only {count}")
        flat = iter(stops.tolist())
        routes = [list(itertools.islice(flat, len(route))) for route in routes]
        times = np.bincount(stops, minlength=self.size)
        if times[self._depots].any() and any(vehicle.reloads for vehicle in self.vehicles):
            self._check_reloads(routes)
            times[self._depots] = 0
        required = np.isinf(self.prizes) & (not self._leaves_out)
        if (wrong := np.flatnonzero((times > self._is_stop) | (times < required))).size:
            node = wrong[0]
            on = " and ".join(str(k) for k, route in enumerate(routes, 1) if node in route)
            fault = f"is served {times[node]} times, on route {on}" if on else "is not served"
            fault = fault if self._is_stop[node] else f"is a depot, which route {on} must leave out"
            raise InputError(f"{self.labels[node]!r} {fault}")
        return routes

    def _check_reloads(self, routes: Routes) -> None:
        for k, (route, vehicle) in enumerate(zip(routes, self._fleet(len(routes)), strict=True), 1):
            for at in np.flatnonzero(~self._is_stop[route]).tolist():
                is_between = 0 < at < len(route) - 1 and self._is_stop[route[at - 1]]
                if not (vehicle.reloads and route[at] == vehicle.depot and is_between):
                    raise InputError(
                        f"{self.labels[route[at]]!r} is a depot, which route {k} must leave out: "
                        "only a vehicle that reloads has its own, between two stops"
                    )

    def _trips(self, solution: Any, early: bool) -> list[Trip]:
        routes = self._routes(solution)
        fleet = enumerate(zip(routes, numbered(self.vehicles), strict=False), 1)
        driven = (drive(self, k, stops, entry, early) for k, (stops, entry) in fleet if stops)
        return list(itertools.chain.from_iterable(driven))

    def _cost_unit(self) -> str:
        """There is none if the cost is more than a distance."""
        plain = all((vehicle.fixed_cost, vehicle.unit_cost) == (0, 1) for vehicle in self.vehicles)
        return super()._cost_unit() * bool(plain and np.isinf(self.prizes[self._is_stop]).all())

    def _fleet(self, count: int) -> list[Vehicle]:
        """The first vehicles."""
        return [self.vehicles[at] for at in itertools.islice(numbered(self.vehicles), count)]

    def _paths(self, routes: Routes) -> dict[int, list[int]]:
        """Each used vehicle's nodes from its start to its end, by its number from 0."""
        fleet: Any = self._fleet(len(routes))
        return {
            k: [vehicle.depot, *route, *[end_of(vehicle)] * vehicle.closed]
            for k, (route, vehicle) in enumerate(zip(routes, fleet, strict=True))
            if route
        }

    def _edges(self, routes: Routes) -> tuple[Array, Array, Array]:
        """Each edge's origin, end and vehicle."""
        paths = self._paths(routes)
        origins = [node for path in paths.values() for node in path[:-1]]
        ends = [node for path in paths.values() for node in path[1:]]
        owners = [k for k, path in paths.items() for _ in path[1:]]
        return np.array(origins, np.int64), np.array(ends, np.int64), np.array(owners, np.int64)

    def _legs(self, origins: Array, ends: Array) -> tuple[Array, Array]:
        """Distances and travel times."""
        metrics.pairwise(self._costs, origins, ends, lengths := np.empty(len(ends)))
        timed = len(self._durations) > 0
        return lengths, self._durations[origins, ends] if timed else lengths / self.speed

    def _price(self, routes: Routes) -> float:
        origins, ends, owners = self._edges(routes)
        fleet = self._fleet(len(routes))
        rates = np.array([vehicle.unit_cost for vehicle in fleet])[owners]
        fixed = [vehicle.fixed_cost for vehicle, route in zip(fleet, routes, strict=True) if route]
        prizes = np.delete(self.prizes, ends)
        prizes = prizes[np.isfinite(prizes)] if self._leaves_out else prizes
        terms = [*(rates * self._legs(origins, ends)[0]), *fixed, *prizes]
        total = math.fsum(terms)
        if self._costs.kind == metrics.TENTHS:  # which binary fractions do not sum to exactly
            return float(f"{total:.14g}")
        return int(total) if self._whole and total.is_integer() else total

    @functools.cached_property
    def _whole(self) -> bool:
        return self._costs.is_whole()

    @functools.cached_property
    def _horizon(self) -> float:
        """The size of the times, and so of their rounding errors."""
        release = () if self._rules.release is None else self._rules.release
        times = np.concatenate((self.windows.ravel(), release, *map(shift_of, self.vehicles)))
        return float(np.abs(times[np.isfinite(times)]).max(initial=0))

    @property
    def _deliveries(self) -> Array:
        """With a column for each kind of load."""
        return self.demands.reshape(self.size, -1)

    def _loads(self, demands: Any, pickups: Any) -> tuple[Array, Array | None]:
        """The demands, and any pickups with a column for each kind of load."""
        delivered = self._amounts("demand", demands)
        collected = self._amounts("pickup", pickups)
        rooms = {len(v.capacity) for v in self.vehicles if isinstance(v.capacity, tuple)}
        if demands is None:
            kinds = max(rooms, default=1) if pickups is None else collected.shape[1]
            delivered = np.zeros((self.size, kinds))
        kinds = delivered.shape[1]
        if pickups is not None and collected.shape[1] != kinds:
            raise InputError(f"demands has {kinds} kinds of load, and pickups {collected.shape[1]}")
        for vehicle in self.vehicles:
            if vehicle.capacity is not None and np.size(vehicle.capacity) != kinds:
                raise InputError(
                    f"a vehicle needs a capacity for each kind of load, of which there are "
                    f"{kinds}, but one has {vehicle.capacity}"
                )
        return delivered if kinds > 1 else delivered[:, 0], collected if collected.any() else None

    def _amounts(self, what: str, values: Any) -> Array:
        if isinstance(values, list | tuple) and any(np.ndim(row) for row in values[:100]):
            width = next(len(row) for row in values if np.ndim(row))
            values = [
                [row] * width if row is None or np.ndim(row) == 0 == row else row for row in values
            ]
        table = floats(f"the {what}s", 0.0 if values is None else values)
        columns = table.T if table.ndim == 2 and table.shape[1] else [table]
        table = np.column_stack([self._column(what, one, 0.0, what == "demand") for one in columns])
        for node in np.flatnonzero(table.any(axis=1) & ~self._is_stop).tolist():
            raise InputError(f"the depot {self.labels[node]!r} has a {what}, but must have 0")
        return table

    def _position(self, depot: Any) -> int:
        if isinstance(depot, numbers.Integral) and 0 <= int(depot) < self.size:
            return int(depot)
        if isinstance(depot, numbers.Number) or depot not in self.labels:
            raise InputError(f"the depot {depot!r} is no label, and no position below {self.size}")
        return int(self.labels.index(depot))

    def _column(self, what: str, values: Any, blank: float, complete: bool = False) -> Array:
        column = floats(f"the {what}s", blank if values is None else values)
        column = column if column.ndim else np.where(self._is_stop, column, 0.0)
        if column.shape != (self.size,):
            raise InputError(
                f"each of the {self.size} nodes needs one {what}, but their shape is {column.shape}"
            )
        column[np.isnan(column) & ~(complete & self._is_stop)] = blank
        if not (fine := ((column >= 0) & (column <= LARGEST)) | (column == blank)).all():
            node = int(fine.argmin())
            raise InputError(
                f"the {what} of {self.labels[node]!r} is {column[node]:g}, not zero or more"
            )
        return column

    def _set_durations(self, durations: Array) -> None:
        if durations.shape != self.shape:
            raise InputError(f"the durations have shape {durations.shape}, not {self.shape}")
        if self.speed != 1 or any(vehicle.speed for vehicle in self.vehicles):
            raise InputError("give either durations or a speed, not both")
        barred = np.isinf(durations) | np.isinf(self._costs.matrix)
        self._costs.matrix[barred] = durations[barred] = np.inf
        self._durations = durations


def _keywords(data: Any, places: Places, demands: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The constructor's, with each column in the order of the nodes."""
    keywords = {"demands": places.demands, "labels": places.labels}
    if is_frame(demands):
        keywords |= by_node(data, places, demands=demands) | {"_names": map(str, demands.columns)}
        if is_frame(given["pickups"]) and set(given["pickups"]) == set(demands):
            given = given | {"pickups": given["pickups"][list(demands)]}
    return keywords | by_node(data, places, **given)


def _account(places: Places, demands: Any, given: dict[str, Any]) -> Account:
    roles = {_ROLES.get(name, name): values for name, values in given.items()}
    return account_with(places, _advice, demand=demands, **roles)


def _at_labels(vehicles: Any, places: Places) -> Any:
    """The vehicles, with a depot's name replaced by its id where ids are the labels."""
    return [
        _with_places(v, lambda at: places.label_of(at, "depot")) if isinstance(v, Vehicle) else v
        for v in (vehicles if isinstance(vehicles, Iterable) else [vehicles])
    ]


def _with_places(vehicle: Vehicle, place_of: Callable[[Any], Any]) -> Vehicle:
    depot, end = place_of(vehicle.depot), None if vehicle.end is None else place_of(vehicle.end)
    return dataclasses.replace(vehicle, depot=depot, end=None if end == depot else end)


def _advice(unused: Unused) -> str:
    if unused.constraint in (None, "demand", "time window", "service time", "prize"):
        return "pass it as demands, windows, service or prizes, or read the frame with load"
    if unused.constraint in ("pickup", "skill", "choice of vehicle"):
        return "pass it as pickups, skills or allowed, or read the frame with load"
    return "routes do not model that"
