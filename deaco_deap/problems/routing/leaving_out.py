"""Orders that a plan does not serve on time: where else they might go, and why they cannot."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core.errors import InfeasibleError
from .network import Routes, RoutingData
from .past import ON_BOARD
from .reach import reasons
from .timetable import Trip, allowed, drive
from .vehicles import end_of, numbered

_PLACES = 4  # that are tried in a route, unless it is the only one that may have the stop


def missing(problem: RoutingData, routes: Routes) -> list[int]:
    """The stops that are left out, though they have no prize."""
    is_missing = problem._is_stop & np.isinf(problem.prizes)
    is_missing[list(itertools.chain(*routes))] = False
    return list(np.flatnonzero(is_missing).tolist())


def lateness(problem: RoutingData, trips: list[Trip]) -> dict[int, float]:
    """Of the stops that are reached after their last windows have closed."""
    closes, horizon = problem.windows[:, 1], problem._horizon
    visits = (visit for trip in trips for visit in trip.visits)
    return {
        v.position: v.arrival - closes[v.position].item()
        for v in visits
        if v.arrival > allowed(closes[v.position], horizon)
    }


def placements(
    problem: RoutingData, routes: Routes, stop: int
) -> Iterator[tuple[int, int, list[int]]]:
    """The likeliest routes with one more stop, each after its vehicle's number and entry."""
    most = len(routes) + sum(min(one.count or 1, problem.size) for one in problem.vehicles)
    entries = list(itertools.islice(numbered(problem.vehicles), most))
    vehicles = {
        (entry, k if k < len(routes) and routes[k] else -1): k
        for k, entry in reversed(list(enumerate(entries)))
    }
    able = sorted(
        (k, e)
        for (e, _), k in vehicles.items()
        if problem._rules.may_serve(e, problem.vehicles[e], stop)
    )
    for k, entry in able:
        vehicle, route = problem.vehicles[entry], routes[k] if k < len(routes) else []
        end = end_of(vehicle)
        path = np.array([vehicle.depot, *route, stop if end is None else end])
        here = np.full(len(path) - 1, stop)
        with np.errstate(invalid="ignore"):
            detours = problem._legs(path[:-1], here)[0] + problem._legs(here, path[1:])[0]
            detours -= problem._legs(path[:-1], path[1:])[0]
        first = int(
            problem._rules.underway is not None and entry in problem._rules.underway.anchors
        )
        places = (
            first + detours[first:].argsort(kind="stable")[: None if len(able) == 1 else _PLACES]
        )
        for at in dict.fromkeys([*places.tolist(), len(route)]):
            yield k, entry, [*route[:at], stop, *route[at:]]
        if vehicle.reloads and route:
            yield k, entry, [*route, vehicle.depot, stop]  # type: ignore[list-item]


def explained(problem: RoutingData, routes: Routes) -> dict[int, str]:
    """Why each stop that a valid plan leaves out is not served."""
    ahead, rests = problem._searched(), problem._inward(routes)
    lost = missing(problem, routes)
    alone = reasons(ahead, lost)
    served = set(itertools.chain(*routes))
    found = {}
    for node in np.flatnonzero(problem._is_stop).tolist():
        if node in served:
            continue
        holder = problem._holder(node)
        if problem.prizes[node] < math.inf:
            found[node] = "it is optional, at the cost of its prize"
        elif not ahead._is_stop[node]:
            found[node] = f"{ON_BOARD} {holder}"
        else:
            found[node] = alone.get(node) or _crowded(ahead, rests, node)
            found[node] += f" ({ON_BOARD} {holder})" * bool(holder)
    return found


def carried_over(problem: RoutingData, trips: list[Trip]) -> dict[int, str]:
    """The stops whose goods stay on board while their vehicle reloads, each with a remark."""
    found = {}
    for trip in trips:
        stops = [visit.position for visit in trip.visits]
        for node in stops if stops[0] not in problem._begun(trip.vehicle - 1) else ():
            if holder := problem._holder(node):
                found[node] = f"{ON_BOARD} {holder}"
    return found


def _crowded(problem: RoutingData, routes: Routes, stop: int) -> str:
    rules: dict[Any, None] = {}
    for k, entry, route in placements(problem, routes, stop):
        try:
            drive(problem, k + 1, route, entry, False)
        except InfeasibleError as error:
            rules[vars(error)["rule"]] = None
        else:
            return f"it would fit on route {k + 1}"
    return (
        f"it does not fit beside the other orders, because of {' or '.join(rules) or 'the fleet'}"
    )
