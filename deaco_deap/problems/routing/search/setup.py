"""A VRP as the kernels see it, and its routes as successors."""

import dataclasses
from typing import Any

import numpy as np

from ....core.checks import Array
from ....core.deadline import Deadline
from ....core.digest import digest
from ...geometry import metrics, nearby
from ..timetable import ROUNDING, allowed
from ..vehicles import Vehicle, capacities, end_of, most_reloads, numbered, pace_of, shift_of
from ..vrp import VRP, Routes
from . import ruled
from .plan import KIND, NODE, NONE, PLACE, Instance
from .segments import ruled_node

NEAR = 40  # stops beside which one may be put
_CONSIDERED = 200  # the closest, from which those are picked if there are windows
_WAITING = 0.2  # of a unit of time, by which an unavoidable wait sets two stops apart
_SHARE = ROUNDING / 2  # of a limit, for rounding: less than the model allows
_MOST_TABULATED = 1500  # nodes whose table of costs is quicker to read than the formula


class Preparation:
    def __init__(self, problem: VRP) -> None:
        self.problem = problem
        self.stops = np.flatnonzero(problem._is_stop)
        self.required = int(np.isinf(problem.prizes).sum())
        self._served: dict[str, Array] = {}  # the nodes that a kind may serve, by its name
        alike = list(map(self._alike, range(len(problem.vehicles))))
        counts = dict.fromkeys(alike, 0)
        for key, vehicle in zip(alike, problem.vehicles, strict=True):
            counts[key] += len(self.stops) if vehicle.count is None else vehicle.count
        self.kinds = {key: min(count, len(self.stops)) for key, count in counts.items() if count}
        place = {key: k for k, key in enumerate(self.kinds)}
        self.kind_of = [place.get(key, NONE) for key in alike]
        self.reloads = any(vehicle.reloads for vehicle in self.kinds)
        self.loads = problem._deliveries.shape[1]
        self.is_ruled = bool(problem._rules.described()) or self.reloads or self.loads > 1
        self.is_ruled |= any(one.speed or one.max_stops is not None for one in self.kinds)
        self.node = ruled_node(self.loads) if self.is_ruled else NODE
        self.weights, self.bulk = ruled.load_weights(problem)
        costs = problem._costs
        if costs.kind == metrics.MATRIX:
            self.longest = float(costs.matrix.max(where=costs.matrix < np.inf, initial=0)) or 1.0
        else:  # no two places are further apart than twice the distance to one of them
            ends = np.zeros(problem.size, np.int64), np.arange(problem.size)
            self.longest = 2 * float(problem._legs(*ends)[0].max()) + 2
        self.dearest = max(v.fixed_cost + 2 * v.unit_cost * self.longest for v in self.kinds)

    def _alike(self, entry: int) -> Vehicle:
        """An entry of the fleet, without what only tells it from others."""
        problem = self.problem
        vehicle = problem.vehicles[entry]
        served = problem._rules.served_by(entry, vehicle, problem.size)
        name = "" if served.all() else digest(served)
        self._served.setdefault(name, served)
        reloads = most_reloads(vehicle)
        return dataclasses.replace(vehicle, count=None, skills=None, reloads=reloads, name=name)

    def _row(self, vehicle: Vehicle, count: int, forbidden: float) -> tuple[Any, ...]:
        """Its KIND."""
        horizon = self.problem._horizon
        depot: Any = vehicle.depot
        opens, closes = self.problem.windows[depot].tolist()
        end = end_of(vehicle)
        on_duty, off_duty = shift_of(vehicle)
        ends = off_duty if end is None else min(self.problem.windows[end, 1], off_duty)
        if on_duty > closes:  # it can never leave, which the kernels see as ending too late
            ends = closes
        room = sum(self.weights * capacities(vehicle, self.loads))
        return (
            *(count, depot, NONE if end is None else end, vehicle.reloads),
            self.problem.size if vehicle.max_stops is None else vehicle.max_stops,
            *(allowed(room, 0, _SHARE), vehicle.fixed_cost, vehicle.unit_cost),
            min(allowed(vehicle.max_distance, 0, _SHARE), 0.75 * forbidden),
            allowed(vehicle.max_duration, horizon, _SHARE),
            max(opens, on_duty),
            ends + allowed(0.0, horizon, _SHARE),
            pace_of(vehicle, self.problem.speed),
        )

    def instance(self, near: Array | None = None) -> Instance:
        problem = self.problem
        costs = problem._costs
        horizon = problem._horizon
        forbidden = (3 if self.reloads else 2) * problem.size * self.longest
        places = np.zeros(problem.size, PLACE)
        optional = np.isfinite(problem.prizes)
        places["stop"] = problem._is_stop
        places["optional"] = optional
        places["demand"] = self.bulk
        places["service"] = problem.service
        places["opens"] = problem.windows[:, 0]
        places["prize"] = np.where(optional, problem.prizes, 0)
        places["closes"] = problem.windows[:, 1] + allowed(0.0, horizon, _SHARE)
        kinds = np.array([self._row(*pair, forbidden) for pair in self.kinds.items()], KIND)
        if near is None:
            near = np.empty((problem.size, 0), np.uint32)
        elif costs.kind != metrics.MATRIX and problem.size <= _MOST_TABULATED:
            costs = metrics.from_matrix(metrics.dense(costs))
        limits = np.concatenate((places["closes"], kinds["duration"], kinds["closes"]))
        timed = bool(np.isfinite(limits).any())
        symmetric = np.array_equal(problem._costs.matrix, problem._costs.matrix.T)
        travel = problem._durations, 1 / problem.speed, forbidden
        first, *others = self.kinds
        plain = end_of(first) == first.depot and first.unit_cost > 0 and first.max_distance is None
        plain = bool(plain and not others and not timed and not self.is_ruled)
        usual = Instance(costs, *travel, symmetric, timed, plain, places, kinds, self.stops, near)
        if not self.is_ruled:
            return usual
        serves = np.array([self._served[vehicle.name] for vehicle in self.kinds])
        return ruled.instance(problem, usual, list(self.kinds), serves, self.kind_of, _SHARE)

    def neighbours(self, deadline: Deadline) -> Array | None:
        """The stops that are close to each in space and time. ``None`` if the deadline passes."""
        problem = self.problem
        costs = problem._costs
        count = _CONSIDERED if np.isfinite(problem.windows[:, 1]).any() else NEAR + 1
        if costs.kind == metrics.MATRIX:
            close = nearby.cheapest(np.minimum(costs.matrix, costs.matrix.T), count, deadline)
        else:
            found = nearby.around(costs, count, deadline)
            close = None if found is None else found[0][:, -count:]
        if close is None:
            return None
        a = np.repeat(np.arange(problem.size), count)
        b = close.ravel().astype(np.int64)
        apart = np.minimum(self._apart(a, b), self._apart(b, a))
        apart[(a == b) | ~problem._is_stop[b]] = np.inf
        order = np.argsort(apart.reshape(close.shape), axis=1, kind="stable")[:, :NEAR]
        usable = np.take_along_axis(apart.reshape(close.shape), order, 1) < np.inf
        near = np.where(usable, np.take_along_axis(close, order, 1), a[::count, None])
        return near.astype(np.uint32)

    def _apart(self, a: Array, b: Array) -> Array:
        """The distance from each ``a`` to its ``b``, with the least wait and lateness."""
        problem = self.problem
        lengths, times = problem._legs(a, b)
        known = np.isfinite(lengths)
        pace = lengths[known].sum() / (times[known].sum() or 1.0)
        opens, closes = problem.windows.T
        times = np.where(known, times, 0) + problem.service[a]
        wait = opens[b] - times - closes[a]
        late = opens[a] + times - closes[b]
        apart: Array = lengths + pace * (_WAITING * np.maximum(wait, 0) + np.maximum(late, 0))
        return apart

    def scales(self) -> tuple[float, list[float]]:
        """A typical leg's cost, and the inverse of a typical demand, time and distance."""
        problem = self.problem
        lengths, times = problem._legs(np.full(len(self.stops), problem._depots[0]), self.stops)
        sizes = [self.bulk[self.stops], times / 3 + problem.service[self.stops], lengths / 3]
        demand, time, leg = (float(np.mean(s[np.isfinite(s)].tolist() or 0)) or 1.0 for s in sizes)
        cost = max(v.unit_cost * leg or v.fixed_cost / 10 for v in self.kinds) or 1.0
        return cost, [1 / demand, 1 / time, 1 / leg]

    def successors(self, routes: Routes) -> Array:
        size = self.problem.size
        after = np.arange(size)
        for route, at in zip(routes, numbered(self.problem.vehicles), strict=False):
            if route:
                nodes = np.array([*route, size + self.kind_of[at]])
                reloads = np.flatnonzero(~self.problem._is_stop[route])
                following = nodes[1:].copy()
                following[reloads - 1] = size + len(self.kinds) + nodes[reloads + 1]
                after[route] = following
        return after

    def routes(self, successors: Array) -> Routes:
        size = self.problem.size
        ends = size + len(self.kinds)
        depots: list[Any] = [vehicle.depot for vehicle in self.kinds]
        after = (successors % ends).tolist()
        reloads = (successors >= ends).tolist()
        waiting: dict[int, Routes] = {}
        follows = np.zeros(ends, bool)
        follows[successors[self.stops] % ends] = True
        for stop in self.stops[~follows[self.stops]][::-1].tolist():
            route = []
            while stop < size:
                route += [stop, NONE] if reloads[stop] else [stop]
                stop = after[stop]
            if self.reloads:
                route = [depots[stop - size] if node == NONE else node for node in route]
            waiting.setdefault(stop - size, []).append(route)
        routes: Routes = []
        left = sum(map(len, waiting.values()))
        for at in numbered(self.problem.vehicles):
            if not left:
                break
            own = waiting.get(self.kind_of[at])
            left -= bool(own)
            routes.append(own.pop() if own else [])
        return routes
