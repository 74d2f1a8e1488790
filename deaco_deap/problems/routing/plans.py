"""Plans as VRPLIB solutions, tables and journeys, written and read back."""

import itertools
import math
import re
from collections import defaultdict
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.wording import rounded
from ...io.files.text import Text
from ...io.formats.spreadsheets import key_of
from ...io.tables.sheets import Table
from ..output.old_plans import change_lines, listing
from ..output.plans import extended, is_table, match_rows, own_rows
from .cvrp import CVRP
from .leaving_out import carried_over, explained, lateness
from .timetable import Trip, load_name, moment
from .vehicles import Vehicle, capacities
from .vrp import VRP, Routes

_MOST_VEHICLES = 2_000_000
_LISTED = 20  # stops that are left out, in the summary


def write_sol(problem: VRP, routes: Routes) -> str:
    """Route k is vehicle k's, and a number is a node's 0-based position."""
    return _sol(routes, f"Cost: {problem.cost(routes)}")


def write_cvrp_sol(problem: CVRP, routes: Routes) -> str:
    """CVRPLIB numbers the customers from 1, in the file's order."""
    numbers = [[node + (node < problem.depot) for node in route] for route in routes]
    return _sol(numbers, f"Cost {problem.cost(routes)}")


def _sol(routes: Routes, last_line: str) -> str:
    lines = [
        f"Route #{k}: {' '.join(map(str, route))}".strip() for k, route in enumerate(routes, 1)
    ]
    return "\n".join([*lines, last_line, ""])


def read_cvrp_sol(problem: CVRP, text: Text) -> Routes:
    routes = []
    for line, words in text.lines():
        if words[0].lower().startswith("route"):
            numbers = text.integers(line, " ".join(words).partition(":")[2].split())
            if not all(0 < number < problem.size for number in numbers):
                raise text.error(line, f"customers are numbered from 1 to {problem.size - 1}")
            routes.append([number - (number <= problem.depot) for number in numbers])
    return routes


def tabulate(problem: VRP, routes: Routes) -> Table:
    """The served stops route by route, and then those that are left out."""
    rows: dict[int, list[object]] = {}
    fleet = problem._fleet(len(routes))
    is_named = any(vehicle.name for vehicle in problem.vehicles)
    for trip in (trips := problem._trips(routes, early=True)):
        back = _time(problem, trip.end) if trip.closed else ""
        which: list[object] = [trip.number] * _reloads(problem)
        which += [fleet[trip.vehicle - 1].name] * is_named
        for visit in trip.visits:
            wait = round(visit.wait, 1 if problem._clock else 9)
            departure = problem._departure(visit)
            rows[visit.position] = [
                *(visit.vehicle, visit.order, *which, _time(problem, visit.arrival), wait),
                *np.atleast_1d(visit.load).tolist(),
                *(_time(problem, departure), _time(problem, trip.start), back),
            ]
    kinds = problem._deliveries.shape[1]
    loads = [f"{load_name(problem, kind).lower()} load" for kind in range(kinds)]
    loads = loads if problem._rules.loads else [load_name(problem, kind) for kind in range(kinds)]
    columns = ["vehicle", "order", *["trip"] * _reloads(problem), *["vehicle name"] * is_named]
    columns += ["arrival", "wait", *(loads if kinds > 1 else ["load"])]
    columns += ["departure", "depot departure", "depot return"]
    if problem._zone:
        columns.append("time zone")
        rows = {node: [*row, problem._zone] for node, row in rows.items()}
    for node in problem._is_stop.nonzero()[0].tolist():
        rows.setdefault(node, [""] * len(columns))
    if problem._leaves_out:
        notes = explained(problem, routes) | carried_over(problem, trips)
        for node, by in lateness(problem, trips).items():
            notes[node] = f"late by {_length(problem, by)}; {notes.get(node, '')}".removesuffix(
                "; "
            )
        columns.append("remark")
        rows = {node: [*row, notes.get(node, "")] for node, row in rows.items()}
    return extended(own_rows(problem), rows, columns, rows.values())


def sheets(problem: VRP, routes: Routes) -> dict[str, list[int]]:
    """The table's rows for each vehicle, and those of the stops that are left out."""
    fleet, rows = problem._fleet(len(routes)), itertools.count()
    found = {
        f"vehicle {k} {vehicle.name}".strip(): [
            next(rows) for node in route if problem._is_stop[node]
        ]
        for k, (route, vehicle) in enumerate(zip(routes, fleet, strict=True), 1)
    }
    found["left out"] = list(range(next(rows), problem._is_stop.sum()))
    return {title: own for title, own in found.items() if own}


def _reloads(problem: VRP) -> bool:
    return any(vehicle.reloads for vehicle in problem.vehicles)


def _time(problem: VRP, time: float) -> str | float:
    return moment(problem, time) if problem._clock else time


def _length(problem: VRP, time: float) -> str:
    return f"{math.ceil(time)} min" if problem._clock else rounded(time)


def summarise(problem: VRP, routes: Routes) -> list[str]:
    """A line for each trip, if there are times to keep or loads and vehicles to tell apart."""
    if not problem._clock and not _is_detailed(problem):
        return []
    lines = []
    fleet = problem._fleet(len(routes))
    for trip in problem._trips(routes, early=True):
        vehicle = fleet[trip.vehicle - 1]
        parts = [f"vehicle {trip.vehicle}" + f" ({vehicle.name})" * bool(vehicle.name)]
        parts += [f"trip {trip.number}"] * bool(vehicle.reloads)
        if problem._clock:
            parts.append(f"out {moment(problem, trip.start)}")
            parts.append(f"{'back' if trip.closed else 'done'} {moment(problem, trip.end)}")
        parts += _peak(vehicle, [trip]) if _is_detailed(problem) else []
        stops = ", ".join(str(visit.label) for visit in trip.visits)
        lines.append(f"{', '.join(parts)}: {stops}")
    return lines


def figures(problem: VRP, routes: Routes) -> dict[str, Any]:
    """For JSON: the stops that are left out if any may be, and what differs from an old plan."""
    found: dict[str, Any] = {}
    if problem._leaves_out or not np.isinf(problem.prizes[problem._is_stop]).all():
        reasons = problem.left_out(routes)
        found["left_out"] = list(reasons)
        found |= {"reasons": list(reasons.values())} if problem._leaves_out else {}
    return found if problem._old is None else found | {"changes": problem.changes(routes)}


def findings(problem: VRP, routes: Routes) -> dict[str, str]:
    found = figures(problem, routes)
    lines = change_lines(found["changes"], "stop", "vehicle") if "changes" in found else {}
    if "late" in lines:
        late = lateness(problem, problem._trips(routes, early=True)).items()
        lines["late"] = listing(f"{problem.labels[n]} by {_length(problem, by)}" for n, by in late)
    left = list(map(str, found.get("left_out", ())))
    if not left:
        return lines
    lines["left out"] = (
        f"{len(left):,} of {problem._is_stop.sum():,} stops: {listing(left, _LISTED)}"
    )
    groups = defaultdict(list)
    for label, reason in zip(left, found.get("reasons", ()), strict=False):
        groups[reason].append(label)
    whys = (f"{listing(labels)}: {reason}" for reason, labels in list(groups.items())[:_LISTED])
    return lines | {"why" + " " * at: why for at, why in enumerate(whys)}


def _is_detailed(problem: VRP) -> bool:
    is_named = any(vehicle.name for vehicle in problem.vehicles)
    has_loads = problem._rules.pickups is not None or problem.demands.ndim > 1
    return is_named or has_loads or _reloads(problem)


def _peak(vehicle: Vehicle, trips: list[Trip]) -> list[str]:
    """The most that it has on board, against its capacity, if it has anything."""
    most = np.max([trip.peak for trip in trips], axis=0).tolist()
    pairs = zip(most, capacities(vehicle, len(most)), strict=True)
    shares = (f"{load:.6g}" + f"/{room:.6g}" * (room < math.inf) for load, room in pairs)
    return [f"load {' and '.join(shares)}"] * any(most)


def read_plan(problem: VRP, text: Text) -> Routes:
    found: dict[int, list[int]] = {}
    if is_table(text):
        found = _from_rows(problem, text)
        problem._check_past(text)
    for line, words in () if is_table(text) else text.lines():
        if match := re.match(r"(?i)route ?#? ?([0-9]{1,9}) ?:(.*)", " ".join(words)):
            if int(match[1]) in found:
                raise text.error(line, f"a second route {match[1]}")
            found[int(match[1])] = text.integers(line, match[2].split())
    return _by_vehicle(found)


def _from_rows(problem: VRP, text: Text) -> dict[int, list[int]]:
    served = []
    names: dict[int, list[str]] = {}
    wanted = ["vehicle", "order", *["trip"] * _reloads(problem)]
    for node, cells in match_rows(problem, text):
        numbers = cells[: len(wanted)]
        if any(numbers) or not cells:
            if len(numbers) < len(wanted) or not all(map(str.isdecimal, numbers)):
                raise text.error(None, f"{problem.labels[node]!r} has no {' and '.join(wanted)}")
            vehicle, order, *trip = map(int, numbers)
            served.append((vehicle, trip, order, node))
            names[node] = cells[len(wanted) : len(wanted) + 1]
    found: dict[int, list[int]] = {}
    fleet = problem._fleet(min(_MOST_VEHICLES, max(served)[0])) if served else []
    if any(one.name for one in problem.vehicles):
        for vehicle, _, _, node in served:
            _check_name(text, fleet, vehicle, "".join(names[node]))
    for (vehicle, _), rows in itertools.groupby(sorted(served), key=lambda row: row[:2]):
        route = found.setdefault(vehicle, [])
        depot: Any = fleet[vehicle - 1].depot if 0 < vehicle <= len(fleet) else 0
        route += [depot] * bool(route) + [row[-1] for row in rows]
    return found


def _check_name(text: Text, fleet: list[Vehicle], number: int, name: str) -> None:
    if name and 0 < number <= len(fleet) and key_of(name) != key_of(fleet[number - 1].name):
        cause = f"a row has the name {name!r}, but vehicle {number} is {fleet[number - 1].name!r}"
        raise text.error(None, cause)


def _by_vehicle(found: dict[int, list[int]]) -> Routes:
    if wrong := [vehicle for vehicle in found if not 1 <= vehicle <= _MOST_VEHICLES]:
        raise InputError(f"vehicles are numbered from 1, and there is no vehicle {wrong[0]}")
    return [found.get(vehicle, []) for vehicle in range(1, max(found, default=0) + 1)]


def journeys(problem: VRP | CVRP, routes: Routes) -> dict[str, list[int]]:
    """Each used vehicle's path, under a title."""
    paths = problem._paths(problem._routes(routes))
    titles = {k: f"vehicle {k + 1}" for k in paths}
    if isinstance(problem, VRP) and _is_detailed(problem):
        fleet = problem._fleet(max(paths, default=0) + 1)
        for number, group in itertools.groupby(
            problem._trips(routes, True), lambda one: one.vehicle
        ):
            trips = list(group)
            vehicle = fleet[number - 1]
            parts = [vehicle.name] * bool(vehicle.name) + [f"{len(trips)} trips"] * (len(trips) > 1)
            parts += _peak(vehicle, trips)
            titles[number - 1] += f": {', '.join(parts)}" * bool(parts)
    return {titles[k]: path for k, path in paths.items()}


def from_journeys(problem: VRP, found: dict[str, list[int]]) -> Routes:
    routes = {}
    for title, path in found.items():
        number = re.match(r"vehicle ([0-9]{1,9}):", title) or re.search(r"([0-9]{1,9})$", title)
        served = np.flatnonzero(problem._is_stop[path])
        route = path[served[0] : served[-1] + 1] if len(served) else []
        is_kept = _reloads(problem)
        routes[int(number[1]) if number else 0] = [
            n for n in route if is_kept or problem._is_stop[n]
        ]
    return _by_vehicle(routes)
