"""The rest of a day as a VRP with the same nodes, which the search and the checks work on.

A vehicle on the road gets its last stop as an *anchor*. It drives from its depot straight to that,
to be there just when it really leaves, and its limits make up for that made-up leg.
"""

import dataclasses
import math
from typing import Any

import numpy as np

from ...core.checks import Array
from .past import Standing
from .stop_rules import Underway
from .vehicles import Vehicle, capacities, end_of, most_reloads, pace_of, shift_of
from .vrp import VRP


def ahead_of(problem: VRP, past: dict[int, Standing], absent: set[int], now: float) -> VRP:
    """:param past: By the vehicle's number, which is also its place in the fleet."""
    return _Builder(problem, past, absent, now).built()


class _Builder:
    def __init__(
        self, problem: VRP, past: dict[int, Standing], absent: set[int], now: float
    ) -> None:
        self.problem, self.past, self.absent, self.now = problem, past, absent, now
        self.ahead = ahead = problem._copy(VRP)
        for name in ("_is_stop", "demands", "service", "prizes", "windows"):
            setattr(ahead, name, getattr(problem, name).copy())
        rules = problem._rules
        self.listed = np.ones((problem.size, len(problem.vehicles)), bool)
        self.listed &= True if rules.listed is None else rules.listed
        self.pickups, self.release, self.spans = (
            None if one is None else one.copy()
            for one in (rules.pickups, rules.release, rules.spans)
        )
        self.skills = rules.skills and list(rules.skills)
        self.underway = Underway({}, {}, np.asarray(problem._deliveries.any(axis=1)))

    def built(self) -> VRP:
        ahead = self.ahead
        for standing in self.past.values():
            served = [stop.node for trip in standing.trips for stop in trip.stops]
            stranded = self._deliveries(standing) if standing.is_done else []
            ahead._is_stop[served + stranded] = False
        ahead.vehicles = tuple(map(self._vehicle, range(len(ahead.vehicles))))
        ahead.prizes[~ahead._is_stop] = 0
        if not ahead._is_stop.any():  # a search needs one, though it may be barred
            node = self.problem._is_stop.argmax()
            ahead._is_stop[node], self.listed[node] = True, False
        if self.spans is not None:
            own = ~self.problem._is_stop
            own[list(self.underway.anchors.values())] = True
            self.spans[own] = ahead.windows[own, None]
        changed: Any = {
            name: getattr(self, name)
            for name in ("listed", "pickups", "release", "spans", "skills", "underway")
        }
        ahead._rules = dataclasses.replace(ahead._rules, **changed)
        return ahead

    def _deliveries(self, standing: Standing) -> list[int]:
        return [node for node in standing.aboard if self.problem._deliveries[node].any()]

    def _vehicle(self, k: int) -> Vehicle:
        problem, standing = self.problem, self.past.get(k)
        vehicle = problem.vehicles[k]
        depot: Any = vehicle.depot
        first, last = shift_of(vehicle)
        end = end_of(vehicle)
        last = min(last, math.inf if end is None else problem.windows[end, 1])
        first = max(first, problem.windows[depot, 0], self.now)
        if standing is None:
            if k in self.absent or first > min(last, problem.windows[depot, 1]):
                return self._barred(k)
            return dataclasses.replace(vehicle, shift=(first, last))
        self.listed[self._deliveries(standing)] = np.arange(self.listed.shape[1]) == k
        route = [depot, *standing.route(depot), *[depot] * (standing.anchor is None)]
        stops = sum(len(trip.stops) for trip in standing.trips)
        left: dict[str, Any] = {"fixed_cost": 0, "max_duration": None}
        left["max_distance"] = _less(vehicle.max_distance, self._way(route, vehicle)[0])
        left["max_stops"] = None if vehicle.max_stops is None else max(0, vehicle.max_stops - stops)
        reloads = most_reloads(vehicle) - len(standing.trips) + (standing.anchor is not None)
        left["reloads"] = vehicle.reloads is True or max(0, reloads)
        if vehicle.max_duration is not None:
            last = min(last, standing.trips[0].start + vehicle.max_duration)
        if standing.anchor is not None:
            return self._anchored(k, dataclasses.replace(vehicle, **left), standing, last)
        if standing.is_done or reloads < 0 or standing.free > last or left["max_stops"] == 0:
            return self._barred(k)
        return dataclasses.replace(vehicle, shift=(max(first, standing.free), last), **left)

    def _barred(self, k: int) -> Vehicle:
        self.listed[:, k] = False
        return Vehicle(self.problem.vehicles[k].count, depot=self.problem.vehicles[0].depot)

    def _anchored(self, k: int, vehicle: Vehicle, standing: Standing, last: float) -> Vehicle:
        """Nothing but the way home may keep it out beyond its limits."""
        ahead, problem = self.ahead, self.problem
        depot: Any = vehicle.depot
        anchor, end = standing.anchor or 0, end_of(vehicle)
        self._open_the_way(depot, anchor)
        out, going = self._way([depot, anchor], vehicle)
        home, coming = self._way([anchor, *[end] * (end is not None)], vehicle)
        early = standing.free - going - problem.service[depot] - 1
        ahead.windows[depot, 0] = min(ahead.windows[depot, 0], early)
        if end is not None:
            ahead.windows[end, 1] = max(ahead.windows[end, 1], standing.free + coming)
        ahead._is_stop[anchor], ahead.prizes[anchor] = True, math.inf
        ahead.windows[anchor], ahead.service[anchor], ahead.demands[anchor] = standing.free, 0, 0
        self.underway.anchors[k] = anchor
        own = [anchor, *self._deliveries(standing)]
        self.listed[anchor] = np.arange(self.listed.shape[1]) == k
        self.underway.fresh[own] = False
        if self.release is not None:
            self.release[own] = -np.inf
        if self.skills:
            self.skills[anchor] = frozenset()
        rooms = np.maximum(
            capacities(vehicle, problem._deliveries.shape[1]), self._load(k, standing)
        )
        changed: dict[str, Any] = {
            "capacity": rooms.tolist(),
            "shift": (None, max(last, standing.free + coming)),
        }
        if vehicle.max_distance is not None:
            changed["max_distance"] = out + max(vehicle.max_distance, home)
        if vehicle.max_stops is not None:
            changed["max_stops"] = vehicle.max_stops + 1
        return dataclasses.replace(vehicle, **changed)

    def _load(self, k: int, standing: Standing) -> Array:
        """Put on the anchor what has been picked up. Returns all that is on board."""
        deliveries = self.problem._deliveries
        collected = np.zeros(deliveries.shape[1])
        if self.pickups is not None:
            collected = self.pickups[[stop.node for stop in standing.trips[-1].stops]].sum(axis=0)
            self.pickups[standing.anchor] = collected
        aboard = deliveries[standing.aboard].sum(axis=0)
        if standing.load is not None:  # it also has the goods of orders that are gone
            aboard = np.maximum(aboard, standing.load - collected - 1e-9 * standing.load)
        self.underway.aboard[k] = aboard
        return np.asarray(aboard + collected)

    def _open_the_way(self, depot: int, anchor: int) -> None:
        ahead = self.ahead
        if self._way([depot, anchor], ahead.vehicles[0])[0] == math.inf:
            ahead._costs = ahead._costs._replace(matrix=ahead._costs.matrix.copy())
            ahead._durations = ahead._durations.copy()
            for matrix in (ahead._costs.matrix, ahead._durations)[
                : 1 + bool(len(ahead._durations))
            ]:
                matrix[depot, anchor] = 0

    def _way(self, path: list[Any], vehicle: Vehicle) -> tuple[float, float]:
        """Its distance and time."""
        nodes = np.array(path, np.int64)
        lengths, times = self.ahead._legs(nodes[:-1], nodes[1:])
        return math.fsum(lengths), math.fsum(times) * pace_of(vehicle, self.ahead.speed)


def _less(limit: float | None, used: float) -> float | None:
    return None if limit is None else max(0.0, limit - used)
