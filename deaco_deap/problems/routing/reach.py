"""The plain reasons for there being no plan, which are named before any search."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.checks import LARGEST, Array
from ...core.errors import InfeasibleError
from ..geometry import metrics
from .network import RoutingData
from .timetable import allowed, load_name
from .vehicles import Vehicle, capacities, end_of, pace_of, shift_of

_FAULTS = (
    "the vehicle lacks a skill that it needs, or is not one that it allows",
    "its demand is above the capacity",
    "its pickup is above the capacity",
    "forbidden edges cut it off from the depot",
    "it is too far for the longest distance",
    "its time window is outside the vehicle's shift",
    "it cannot be reached before its time window closes",
    "its goods are released too late for its time window",
    "the vehicle cannot be back before the depot closes",
    "the vehicle cannot be done before its shift ends",
    "it takes more than the longest duration",
)
_Ways = Callable[[Any, bool], tuple[Array, Array]]  # distances and times from a depot, or back


def check_servable(problem: RoutingData) -> None:
    required = np.isinf(problem.prizes)
    fleet = [vehicle for vehicle in problem.vehicles if vehicle.count != 0]
    _check_skills(problem, required, fleet)
    if lost := reasons(problem, np.flatnonzero(required).tolist()):
        raise _unserved(problem, list(lost), next(iter(lost.values())))
    if all(vehicle.count and not vehicle.reloads for vehicle in fleet):
        _check_room(problem, "demand", problem._deliveries[required], fleet)
        if problem._rules.pickups is not None:
            _check_room(problem, "pickup", problem._rules.pickups[required], fleet)
    if all(vehicle.count and vehicle.max_stops is not None for vehicle in fleet):
        most = sum((vehicle.count or 0) * (vehicle.max_stops or 0) for vehicle in fleet)
        if required.sum() > most:
            cause = f"it makes {most:,} stops in all, and there are {required.sum():,}"
            raise InfeasibleError(f"the fleet is too small: {cause}")


def reasons(problem: RoutingData, stops: list[int]) -> dict[int, str]:
    """For those of the stops that no vehicle could serve, even as its only one."""
    entries = [at for at, vehicle in enumerate(problem.vehicles) if vehicle.count != 0]
    fleet = [problem.vehicles[at] for at in entries]
    if problem._rules.listed is None:
        entries = list(dict(zip(fleet, entries, strict=True)).values())
    # A way through other stops can be shorter than the direct one, unless distances are exact.
    exact = problem._costs.kind in (metrics.EXACT, metrics.SPHERE)
    for way in (_direct,) if exact else (_direct, _shortest):
        ways = functools.cache(functools.partial(way, problem))
        faults = np.array([_faults(problem, entry, ways) for entry in entries])
        is_lost: Any = (faults < len(_FAULTS)).all(axis=0)
        if not is_lost[stops].any():
            return {}
    found = {}
    for stop in filter(is_lost.__getitem__, stops):
        own = np.unique(faults[:, stop])
        own = own[own > 0] if problem._rules.underway and own.any() else own  # others are busy
        found[stop] = ", or ".join(_FAULTS[fault] for fault in own) + _sizes(problem, stop, fleet)
    return found


def _unserved(problem: RoutingData, lost: Any, why: str) -> InfeasibleError:
    more = f" (nor {len(lost) - 1} more)" * (len(lost) > 1)
    return InfeasibleError(f"no vehicle can serve {problem.labels[lost[0]]!r}{more}: {why}")


def _sizes(problem: RoutingData, stop: int, fleet: list[Vehicle]) -> str:
    """Of several kinds of load, one that no vehicle has room for."""
    demands = problem._deliveries[stop]
    rooms = np.max([capacities(vehicle, len(demands)) for vehicle in fleet], axis=0)
    for kind in np.flatnonzero(demands > rooms).tolist() if len(demands) > 1 else ():
        name = load_name(problem, kind)
        return f" ({name}: {demands[kind]:.10g}, and at most {rooms[kind]:.10g} fit)"
    return ""


def _check_skills(problem: RoutingData, required: Array, fleet: list[Vehicle]) -> None:
    skills = problem._rules.skills
    if skills is None:
        return
    offers = {vehicle.skills for vehicle in fleet}
    stops = np.flatnonzero(required).tolist()
    lost = [stop for stop in stops if not any(skills[stop] <= offer for offer in offers)]
    if lost:
        unknown = skills[lost[0]].difference(*offers)
        names = " and ".join(sorted(map(repr, unknown or skills[lost[0]])))
        plural = "s" * (len(unknown) != 1)
        raise _unserved(problem, lost, f"none has the skill{plural} {names}")


def _check_room(problem: RoutingData, what: str, amounts: Array, fleet: list[Vehicle]) -> None:
    kinds = amounts.shape[1]
    for kind in range(kinds):
        room = math.fsum((one.count or 0) * capacities(one, kinds)[kind] for one in fleet)
        if (total := math.fsum(amounts[:, kind])) > allowed(room):
            name = f" of {load_name(problem, kind)}" * (kinds > 1)
            raise InfeasibleError(
                f"the fleet is too small: it carries {room:.10g}{name} in all, and the {what} is "
                f"{total:.10g}"
            )


def _faults(problem: RoutingData, entry: int, ways: _Ways) -> Array:
    """For each stop, the first of the faults that it has, or one past the last."""
    vehicle = problem.vehicles[entry]
    rules = problem._rules
    scale = problem._horizon
    rounding = allowed(0.0, scale)
    out, going = ways(vehicle.depot, False)
    end, pace = end_of(vehicle), pace_of(vehicle, problem.speed)
    back, coming = (0.0, 0.0) if end is None else ways(end, True)
    going, coming = going * pace, coming * pace
    spans = problem.windows[:, None] if rules.spans is None else rules.spans
    depot: Any = vehicle.depot
    opens, closes = problem.windows[depot]
    on_duty, off_duty = shift_of(vehicle)
    going = going + problem.service[depot]
    going = np.minimum(going, LARGEST)  # a forbidden way is a fault of its own
    rest = problem.service + coming
    arrival = max(opens, on_duty) + going
    released = arrival if rules.release is None else np.maximum(arrival, rules.release + going)
    reachable = spans[..., 1] + rounding >= released[:, None]
    begun = np.maximum(released, np.where(reachable, spans[..., 0], np.inf).min(axis=1))
    room = list(map(allowed, capacities(vehicle, problem._deliveries.shape[1])))
    pickups = 0 * problem._deliveries if rules.pickups is None else rules.pickups
    faults = (
        ~rules.served_by(entry, vehicle, problem.size) | (vehicle.max_stops == 0),
        (problem._deliveries > room).any(axis=1),
        (pickups > room).any(axis=1),
        np.isinf(out + back),
        out + back > allowed(vehicle.max_distance),
        ((spans[..., 1] + rounding < on_duty) | (spans[..., 0] > off_duty + rounding)).all(axis=1),
        arrival > problem.windows[:, 1] + rounding,
        ~reachable.any(axis=1),
        (released - going > allowed(closes, scale))
        | (begun + rest > allowed(None if end is None else problem.windows[end, 1], scale)),
        begun + rest > allowed(off_duty, scale),
        going + rest > allowed(vehicle.max_duration, scale),
        np.ones(problem.size, bool),
    )
    first: Array = np.argmax(faults, axis=0)
    return first


def _direct(problem: RoutingData, depot: int, back: bool) -> tuple[Array, Array]:
    ends = np.full(problem.size, depot), np.arange(problem.size)
    return problem._legs(*(ends[::-1] if back else ends))


def _shortest(problem: RoutingData, depot: int, back: bool) -> tuple[Array, Array]:
    """By Dijkstra's algorithm. A way's time includes the service at the stops that it passes."""
    found = np.full((2, problem.size), np.inf)
    for timed, least in enumerate(found):
        waiting, at, least[depot] = problem._is_stop.copy(), depot, 0.0
        while least[at] < np.inf and waiting.any():
            passed = least[at] + problem.service[at] * (timed and at != depot)
            np.minimum(least, passed + _direct(problem, at, back)[timed], out=least)
            at = int(np.flatnonzero(waiting)[least[waiting].argmin()])
            waiting[at] = False
    return found[0], found[1]
