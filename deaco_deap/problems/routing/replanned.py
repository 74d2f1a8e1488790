"""A fleet's whole day, of which a part is past."""

import itertools
from typing import Any

from ...core.digest import digest
from ...core.errors import InfeasibleError, InputError
from ...io.files.text import Text
from .old_routes import OldRoutes
from .past import PastTrip, Standing
from .timetable import Trip, Visit, drive, loads_of, moment
from .vehicles import numbered
from .vrp import VRP, Routes


class ReplannedVRP(VRP):
    """What :meth:`VRP.after` makes. Its stops may be late or left out, as the day must go on."""

    _today: VRP  # as the user gave it
    _now: float
    _past: dict[int, Standing]  # by the vehicle's number from 0
    _ahead: VRP

    def fingerprint(self) -> str:
        return digest(super().fingerprint(), self._now, self._past)

    def _searched(self) -> VRP:
        return self._ahead

    def _inward(self, routes: Routes) -> Routes:
        rests = []
        for k, route in enumerate(self._padded(routes)):
            standing = self._past.get(k)
            rest = route[len(self._begun(k)) :]
            if standing is not None and standing.anchor is not None:
                rest = [standing.anchor, *rest]
            rests.append(rest[1:] if rest and not self._is_stop[rest[0]] else rest)
        return rests

    def _outward(self, rests: Routes) -> Routes:
        anchors = {standing.anchor for standing in self._past.values()}
        routes = []
        for k, rest in enumerate(self._padded(rests)):
            route, standing = self._begun(k), self._past.get(k)
            rest = [node for node in rest if node not in anchors]
            if standing is not None and standing.anchor is None:
                rest = [self.vehicles[k].depot, *rest]  # type: ignore[list-item]
            routes.append(self._tidied(route + rest))
        return routes

    def _routes(self, solution: Any) -> Routes:
        routes = super()._routes(solution)
        padded = self._padded(routes)
        for k, standing in self._past.items():
            begun = self._begun(k)
            if padded[k][: len(begun)] != begun:
                stops = ", ".join(repr(self.labels[node]) for node in begun)
                raise InputError(
                    f"route {k + 1} has begun with {stops}, and the past cannot change"
                )
            rest = padded[k][len(begun) :]
            if begun and rest and standing.anchor is None and self._is_stop[rest[0]]:
                raise InputError(
                    f"route {k + 1} has ended its trip before {self.labels[rest[0]]!r}"
                )
        return routes

    def _check_past(self, plan: Text) -> None:
        try:
            journeys = OldRoutes(self._today, plan.path).journeys.values()
        except InputError:  # it need not have times
            return
        written = {call.node: call.arrival.time for one in journeys for call in one.calls}
        trips = (trip for standing in self._past.values() for trip in standing.trips)
        for node, arrival, _ in (stop for trip in trips for stop in trip.stops):
            if abs(written.get(node, arrival) - arrival) > self._rounding:
                cause = f"{self.labels[node]!r} was reached at {moment(self, arrival)}"
                raise plan.error(None, f"{cause}, and the past cannot change")

    def _check_reloads(self, routes: Routes) -> None:
        super()._check_reloads(
            [route[max(0, len(self._begun(k)) - 1) :] for k, route in enumerate(routes)]
        )

    def _trips(self, solution: Any, early: bool) -> list[Trip]:
        routes = self._routes(solution)
        trips = []
        for k, (route, rest, entry) in enumerate(
            zip(routes, self._inward(routes), numbered(self.vehicles), strict=False)
        ):
            self._check_goods(k, entry, rest)
            ahead = drive(self._ahead, k + 1, rest, entry, early, lenient=True) if rest else []
            trips += self._joined(k, route, ahead) if route and k in self._past else ahead
        return trips

    def _departure(self, visit: Visit) -> float:
        standing = self._past.get(visit.vehicle - 1)
        stops = (stop for trip in (standing.trips if standing else ()) for stop in trip.stops)
        served = next((stop for stop in stops if stop.node == visit.position), None)
        return super()._departure(visit) if served is None else served.departure

    def _holder(self, node: int) -> str:
        for k, standing in self._past.items():
            if node in standing.aboard and self._deliveries[node].any():
                return f"vehicle {k + 1}" + ", which is lost" * standing.is_done
        return ""

    def _check_goods(self, k: int, entry: int, rest: list[int]) -> None:
        standing = self._past.get(k)
        own = standing.aboard if standing is not None and not standing.is_done else ()
        for node in (node for node in rest if node not in own and self._holder(node)):
            goods = f"whose goods are on board {self._holder(node)}"
            raise InfeasibleError(f"route {k + 1} has {self.labels[node]!r}, {goods}")
        listed: Any = self._ahead._rules.listed
        if rest and not listed[:, entry].any():
            raise InfeasibleError(f"vehicle {k + 1} is lost or off duty, and can serve no more")

    def _joined(self, k: int, route: list[int], ahead: list[Trip]) -> list[Trip]:
        """The trips of the past, the last of which the first one ahead may end."""
        standing = self._past[k]
        past = [self._as_trip(trip) for trip in standing.trips if trip.stops]
        if standing.anchor is not None:
            first, *ahead = ahead
            visits = past[-1].visits + first.visits[1:]
            past[-1] = past[-1]._replace(end=first.end, closed=first.closed, visits=visits)
        loads, peaks = loads_of(self, route, k)
        orders = itertools.count(1)
        return [
            trip._replace(
                vehicle=k + 1,
                number=number,
                visits=[
                    v._replace(vehicle=k + 1, order=next(orders), load=loads[v.position])
                    for v in trip.visits
                ],
                peak=peak,
            )
            for number, (trip, peak) in enumerate(zip(past + ahead, peaks, strict=True), 1)
        ]

    def _as_trip(self, trip: PastTrip) -> Trip:
        visits = []
        for node, arrival, departure in trip.stops:
            wait = min(departure - self.service[node], self.windows[node, 0]) - arrival
            visits.append(Visit(0, 0, self.labels[node], node, arrival, max(0.0, float(wait)), 0))
        end = trip.stops[-1].departure if trip.back is None else trip.back
        return Trip(0, 0, trip.start, end, trip.back is not None, visits, [])

    def _begun(self, k: int) -> list[int]:
        return self._past[k].route(self.vehicles[k].depot) if k in self._past else []

    def _padded(self, routes: Routes) -> Routes:
        return routes + [[] for _ in range(len(routes), max(self._past, default=-1) + 1)]
