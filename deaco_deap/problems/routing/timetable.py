"""Drives a route stop by stop, and checks every constraint. The search has no part in this."""

import dataclasses
import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from ...core.checks import Array
from ...core.errors import InfeasibleError
from ...io.values.clocks import as_clock
from .network import RoutingData
from .vehicles import capacities, end_of, most_reloads, pace_of, shift_of

ROUNDING = 2e-12  # of a limit, by which a sum may exceed it
NUDGE = 1e-10  # of the horizon, by which a start is just too late for a window


class Visit(NamedTuple):
    vehicle: int
    order: int
    label: Any
    position: int
    arrival: float
    wait: float
    load: Any


class Trip(NamedTuple):
    """From the depot until the vehicle is back, or has served the last stop of an open route."""

    vehicle: int
    number: int  # among that vehicle's, from 1
    start: float
    end: float
    closed: bool
    visits: list[Visit]
    peak: list[float]  # the most on board, of each kind of load


def allowed(limit: float | None, scale: float = 0.0, share: float = ROUNDING) -> float:
    """A limit with room for rounding, so that 0.1 and 0.2 fit in 0.3."""
    return math.inf if limit is None else limit + min(0.25, share * max(abs(limit), scale))


def moment(problem: RoutingData, time: float) -> str:
    return as_clock(time, problem._day) if problem._clock else f"{time:.10g}"


def load_name(problem: RoutingData, kind: int) -> str:
    names = problem._rules.loads
    return names[kind] if kind < len(names) else f"load {kind + 1}"


def drive(
    problem: RoutingData,
    number: int,
    stops: list[int],
    entry: int,
    early: bool,
    lenient: bool = False,
) -> list[Trip]:
    """:param entry: The vehicle's place in the fleet.
    :param lenient: Whether a stop may be served after its windows have closed.
    """
    route = _Route(problem, number, stops, entry)
    route.is_lenient = lenient
    route.check_stops()
    loads, peaks = route.loads()
    route.check("longest distance", np.cumsum(route.lengths).tolist(), route.vehicle.max_distance)
    times, waits, end = route.times(early)
    trips = []
    for count, (first, last) in enumerate(route.trips, 1):
        visits = [
            Visit(
                number,
                at - count + 1,
                route.name(at),
                route.path[at],
                times[at],
                waits[at],
                loads[at],
            )
            for at in range(first + 1, last)
        ]
        closed = last < len(route.path)
        back = times[last] if count < len(route.trips) else end
        start = times[first] + waits[first]
        trips.append(Trip(number, count, start, back, closed, visits, peaks[count - 1]))
    return trips


def loads_of(
    problem: RoutingData, stops: list[int], entry: int
) -> tuple[dict[int, Any], list[list[float]]]:
    """Each node's load as a :class:`Visit` has it, and each trip's peak, whatever the capacity."""
    route = _Route(problem, 0, stops, entry)
    route.vehicle = dataclasses.replace(route.vehicle, capacity=None)
    loads, peaks = route.loads()
    return {route.path[at]: load for at, load in loads.items()}, peaks


class _Route:
    """A place is counted along the ``path``, which starts with the depot."""

    is_lenient = False

    def __init__(self, problem: RoutingData, number: int, stops: list[int], entry: int) -> None:
        self.problem = problem
        self.number = number
        self.entry = entry
        self.vehicle = vehicle = problem.vehicles[entry]
        path = np.array([vehicle.depot, *stops, *[end_of(vehicle)] * vehicle.closed])
        self.path: list[int] = path.tolist()
        lengths, travels = problem._legs(path[:-1], path[1:])
        self.lengths, self.travels = (
            lengths.tolist(),
            (travels * pace_of(vehicle, problem.speed)).tolist(),
        )
        starts = np.flatnonzero(~problem._is_stop[path[: len(stops) + 1]]).tolist()
        self.trips = list(itertools.pairwise([*starts, len(stops) + 1]))  # each one's two ends

    def name(self, at: int) -> Any:
        return self.problem.labels[self.path[at]]

    def broken(self, at: int, fault: str, rule: str) -> InfeasibleError:
        """:param rule: As a reason for leaving a stop out names it."""
        error = InfeasibleError(f"route {self.number}, at {self.name(at)!r}: {fault}")
        vars(error)["rule"] = rule
        return error

    def check(
        self,
        what: str,
        totals: list[float],
        limit: float | None,
        scale: float = 0.0,
        first: int = 1,
    ) -> None:
        for at, total in enumerate(totals, first):
            if total > allowed(limit, scale):
                fault = f"{total:.10g} is above the vehicle's {what} of {limit:.10g}"
                raise self.broken(at, fault, f"the {what.partition(',')[0]}")

    def check_stops(self) -> None:
        rules = self.problem._rules
        if math.inf in self.lengths:
            leg = self.lengths.index(math.inf)
            raise self.broken(
                leg + 1, f"the edge from {self.name(leg)!r} is forbidden", "forbidden edges"
            )
        most = most_reloads(self.vehicle)
        if len(self.trips) > most + 1:
            raise self.broken(
                self.trips[most][1], f"the vehicle may reload only {most} times", "the reloads"
            )
        stops = self.vehicle.max_stops
        if stops is not None and self.trips[-1][1] - len(self.trips) > stops:
            fault = "it has more stops than the vehicle's max_stops"
            raise self.broken(self.trips[-1][1] - 1, fault, "the most stops")
        if rules.underway is not None and self.entry in rules.underway.anchors:
            for at in np.flatnonzero(rules.underway.fresh[self.path[: self.trips[0][1]]]).tolist():
                raise self.broken(
                    at,
                    "its goods are at the depot, and not on board",
                    "goods that are at the depot",
                )
        for first, last in self.trips if rules.skills or rules.listed is not None else ():
            for at in range(first + 1, last):
                lacking = rules.skills[self.path[at]] - self.vehicle.skills if rules.skills else ()
                if lacking:
                    raise self.broken(
                        at, f"the vehicle lacks the skill {min(map(str, lacking))!r}", "skills"
                    )
                if rules.listed is not None and not rules.listed[self.path[at], self.entry]:
                    raise self.broken(
                        at,
                        "the vehicle is not one of those that it allows",
                        "the choice of vehicles",
                    )
        for first, last in self.trips if rules.backhauls else ():
            self._check_backhauls(first + 1, last)

    def _check_backhauls(self, first: int, last: int) -> None:
        rules = self.problem._rules
        assert rules.pickups is not None
        collects: Any = rules.pickups[self.path[first:last]].any(axis=1)
        is_backhaul: Any = collects & ~self.problem._deliveries[self.path[first:last]].any(axis=1)
        is_underway = first == 1 and rules.underway and self.entry in rules.underway.anchors
        if rules.led and is_backhaul[0] and not is_underway:
            raise self.broken(first, "a trip must start with a delivery", "backhauls")
        for at in np.flatnonzero(collects[:-1] & ~is_backhaul[1:]).tolist():
            pickup = self.name(first + at)
            raise self.broken(
                first + at + 1, f"a delivery follows the pickup at {pickup!r}", "backhauls"
            )

    def loads(self) -> tuple[dict[int, Any], list[list[float]]]:
        """Each stop's load as a :class:`Visit` has it, and each trip's peak."""
        rules = self.problem._rules
        shown: dict[int, Any] = {}
        peaks = []
        for first, last in self.trips:
            stops = self.path[first + 1 : last]
            loads = self.problem._deliveries[stops].cumsum(axis=0)
            self._check_loads(loads, first + 1)
            peak = loads[-1]
            if rules.pickups is not None:
                aboard = (
                    rules.underway.aboard.get(self.entry, 0) if rules.underway and not first else 0
                )
                loads = np.maximum(aboard, loads[-1]) - loads + rules.pickups[stops].cumsum(axis=0)
                self._check_loads(loads, first + 1)
                peak = np.maximum(peak, loads.max(axis=0))
            rows = map(tuple, loads.tolist()) if loads.shape[1] > 1 else loads[:, 0].tolist()
            shown.update(enumerate(rows, first + 1))
            peaks.append(peak.tolist())
        return shown, peaks

    def _check_loads(self, loads: Array, first: int) -> None:
        kinds = loads.shape[1]
        for kind, limit in enumerate(capacities(self.vehicle, kinds)):
            what = f"capacity, for {load_name(self.problem, kind)}," if kinds > 1 else "capacity"
            self.check(what, loads[:, kind].tolist(), limit, first=first)

    def times(self, early: bool) -> tuple[list[float], list[float], float]:
        """The arrival and the wait at each place, and the route's end."""
        spans = self._spans()
        start, last_start = spans[0][0]
        if start > allowed(last_start, self.problem._horizon):
            when = f"{self._moment(start)}, after the depot closes at {self._moment(last_start)}"
            raise self.broken(0, f"it cannot start until {when}", "the hours")
        too_long = None
        while True:
            try:
                windows = self._windows_met(start, spans)
            except InfeasibleError as late:
                raise too_long or late from None
            slack, waited = self._slack(start, windows)
            try:
                return self._after_delay(start, max(0.0, min(slack, waited)), windows, early)
            except InfeasibleError as error:
                too_long = too_long or error
            # A start that misses one of these windows may wait less for another.
            start += slack + NUDGE * max(1.0, self.problem._horizon)
            if self.problem._rules.spans is None or not start <= last_start or slack == math.inf:
                raise too_long

    def _spans(self) -> list[list[list[float]]]:
        """Each place's windows. At the depot, one opens when the trip's goods are released."""
        problem = self.problem
        rules = problem._rules
        table = problem.windows[:, None] if rules.spans is None else rules.spans
        spans: list[list[list[float]]] = table[self.path].tolist()
        for first, last in self.trips:
            opens, closes = spans[first][0]
            if rules.release is not None:
                opens = max(opens, rules.release[self.path[first:last]].max().item())
            spans[first] = [[opens if first else max(opens, shift_of(self.vehicle)[0]), closes]]
        return spans

    def _windows_met(self, time: float, spans: list[list[list[float]]]) -> list[list[float]]:
        """For a start at this time, the first window that each place still has."""
        horizon = self.problem._horizon
        services = self.problem.service[self.path].tolist()
        windows = [spans[0][0]]
        for at, travel in enumerate(self.travels, 1):
            arrival = time + services[at - 1] + travel
            open_ = (span for span in spans[at] if arrival <= allowed(span[1], horizon))
            windows.append(next(open_, spans[at][-1]))
            opens, closes = windows[-1]
            time = max(arrival, opens)
            if (
                time > allowed(closes, horizon)
                and self.is_lenient
                and self.problem._is_stop[self.path[at]]
            ):
                windows[-1] = [opens, time]
            elif time > allowed(closes, horizon):
                event = "it arrives" if time == arrival else "its goods are released"
                when = (
                    f"{self._moment(time)}, after the time window closes at {self._moment(closes)}"
                )
                raise self.broken(at, f"{event} at {when}", "time windows")
        end = time + (0.0 if self.vehicle.closed else services[-1])
        if end > allowed(last := shift_of(self.vehicle)[1], horizon):
            when = f"{self._moment(end)}, after the shift ends at {self._moment(last)}"
            raise self.broken(len(self.path) - 1, f"the route ends at {when}", "the hours")
        return windows

    def _slack(self, start: float, windows: list[list[float]]) -> tuple[float, float]:
        """How much later the vehicle could leave, and how long it waits if it does not."""
        slack = math.inf
        waited = 0.0
        for arrival, wait, (_, closes) in zip(*self._drive(start, windows), windows, strict=True):
            slack = min(slack, waited + closes - arrival)
            waited += wait
        return slack, waited

    def _after_delay(
        self, start: float, delay: float, windows: list[list[float]], early: bool
    ) -> tuple[list[float], list[float], float]:
        longest = self.vehicle.max_duration
        if early:
            arrivals, waits = self._drive(start, windows)
            too_long = 0.0 if longest is None else self._end(arrivals, waits) - start - longest
            delay = min(delay, max(too_long, self._first_wait(windows, waits)))
        start += delay
        arrivals, waits = self._drive(start, windows)
        end = self._end(arrivals, waits)
        elapsed = [time - start for time in (*arrivals[1:-1], end)]
        self.check("longest duration", elapsed, longest, self.problem._horizon)
        return arrivals, waits, end

    def _end(self, arrivals: list[float], waits: list[float]) -> float:
        last_service: float = self.problem.service[self.path[-1]].item()
        return arrivals[-1] + (0.0 if self.vehicle.closed else waits[-1] + last_service)

    def _first_wait(self, windows: list[list[float]], waits: list[float]) -> float:
        """That at the first stop with an opening time, which is better spent at the depot."""
        always = self.problem.windows[:, 0].min(initial=0)
        first = slice(1, self.trips[0][1])  # trip
        pairs = zip(windows[first], waits[first], strict=True)
        return next((wait for (opens, _), wait in pairs if opens > always), 0)

    def _drive(self, time: float, windows: list[list[float]]) -> tuple[list[float], list[float]]:
        arrivals = [time]
        waits = [0.0]
        services = self.problem.service[self.path[:-1]].tolist()
        for service, travel, (opens, _) in zip(services, self.travels, windows[1:], strict=True):
            arrivals.append(time + service + travel)
            time = max(arrivals[-1], opens)
            waits.append(time - arrivals[-1])
        return arrivals, waits

    def _moment(self, time: float) -> str:
        return moment(self.problem, time)
