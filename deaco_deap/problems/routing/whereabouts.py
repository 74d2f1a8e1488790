"""Follows a vehicle through an old plan, up to the present moment.

A time before that is taken as real. One that cannot be, as it comes before an earlier time that was
typed in, is worked out again, and so is all that follows it.
"""

import contextlib
import itertools
import math
from typing import cast

import numpy as np

from ...core.checks import Array
from ...core.errors import InputError
from .old_routes import Call, Moment
from .past import PastTrip, Served, Standing
from .timetable import Trip, drive
from .vehicles import end_of, pace_of, shift_of
from .vrp import VRP

_HALF_A_MINUTE = 0.5001  # to which a plan's clock times are rounded


class Whereabouts:
    def __init__(
        self, problem: VRP, entry: int, calls: list[Call], route: list[int], is_lost: bool
    ) -> None:
        self.problem, self.vehicle, self.is_lost = problem, problem.vehicles[entry], is_lost
        self.depot = cast(int, self.vehicle.depot)
        self.trips = [list(own) for _, own in itertools.groupby(calls, key=lambda call: call.trip)]
        self.driven: list[Trip] = []  # the same route by today's table, without any rounding
        with contextlib.suppress(InputError):
            self.driven = drive(problem, 1, route, entry, True) if route else []
        self._rounding = _HALF_A_MINUTE if problem._clock else 1e-9 * max(1, problem._horizon)
        self._now = math.inf
        self._has_drifted = False

    def at(self, now: float) -> Standing | None:
        """``None`` if it has not left yet."""
        self._now, self._has_drifted = now, False
        trips: list[PastTrip] = []
        back = -math.inf
        for number, calls in enumerate(self.trips):
            start = self._start(number, back)
            if start >= now:
                break
            stops, done, time = self._served(calls, start)
            goes_back = self.vehicle.closed or number + 1 < len(self.trips)
            is_at_a_stop = done and calls[done - 1].node is not None and time >= now
            has_more = done < len(calls)
            is_out = stops and (has_more or is_at_a_stop or not goes_back)
            if is_out or (self.is_lost and has_more):
                aboard = [call.node for call in calls[done:] if call.node is not None]
                trips.append(PastTrip(start, stops, None))
                return Standing(
                    trips, max(time, now), aboard, self._load(calls, done), self.is_lost
                )
            is_last = number + 1 == len(self.trips)
            end = end_of(self.vehicle) if is_last else self.vehicle.depot
            written = max((call.back for call in calls), key=_lateness)
            back = self._real(written, time + self._travel(calls[-1].node, end), time)
            trips.append(PastTrip(start, stops, back))
            if is_last and end != self.vehicle.depot:
                return Standing(trips, back, [], None, True)
        return Standing(trips, max(back, now), [], None, self.is_lost) if trips else None

    def _start(self, number: int, back: float) -> float:
        written = max((call.start for call in self.trips[number]), key=_lateness)
        opens = float(self.problem.windows[self.depot, 0])
        earliest = max(back, opens, shift_of(self.vehicle)[0])
        exact = self.driven[number].start if len(self.driven) == len(self.trips) else earliest
        if written.is_actual:
            self._has_drifted = True
        elif math.isnan(written.time) or abs(exact - written.time) <= self._rounding:
            return max(exact, back)
        return max(written.time, back)

    def _served(self, calls: list[Call], start: float) -> tuple[list[Served], int, float]:
        """The stops that it has set out for, how many rows those are, and when it leaves the last.

        Today's table has no place for a stop that is gone, so the vehicle goes on to the next.
        """
        problem = self.problem
        at: int | None = self.depot
        time = planned = start + float(problem.service[self.depot])
        stops: list[Served] = []
        for done, call in enumerate(calls):
            if time >= self._now and done and at is not None:
                return stops, done, time
            travel = self._travel(at, call.node)
            expected = time + (
                max(0, call.arrival.time - planned) if math.isnan(travel) else travel
            )
            arrival = self._real(call.arrival, expected, time)
            if self.is_lost and arrival >= self._now:
                return stops, done, time
            stay = call.departure.time - call.arrival.time
            expected = arrival + stay if call.node is None else self._leaving(call.node, arrival)
            time = self._real(call.departure, expected, arrival)
            planned, at = call.departure.time, call.node
            stops += [] if at is None else [Served(at, arrival, time)]
        return stops, len(calls), time

    def _real(self, written: Moment, expected: float, floor: float) -> float:
        """:param floor: The moment before it."""
        time = written.time
        if written.is_actual or time < floor - self._rounding:
            self._has_drifted = True
        if written.is_actual or math.isnan(expected):
            return floor if math.isnan(time) else max(time, floor)
        if self._has_drifted or not abs(time - expected) > self._rounding:
            return float(expected)
        return max(time, float(expected) if time >= self._now else floor)

    def _travel(self, origin: object, end: object) -> float:
        if origin is None or end is None:
            return math.nan
        time = self.problem._legs(np.array([origin]), np.array([end]))[1].item()
        return time * pace_of(self.vehicle, self.problem.speed) if time < math.inf else math.nan

    def _leaving(self, node: int, arrival: float) -> float:
        problem = self.problem
        spans = (
            problem.windows[[node]] if problem._rules.spans is None else problem._rules.spans[node]
        )
        opens = next(
            (opens for opens, closes in spans if arrival <= closes + self._rounding), arrival
        )
        return float(max(arrival, opens) + problem.service[node])

    def _load(self, calls: list[Call], done: int) -> Array | None:
        """A plan has what is on board after a stop or, without pickups, the deliveries so far."""
        loads = [call.load for call in calls if call.load is not None]
        if len(loads) < len(calls) or not done:
            return None
        rises = np.diff(loads, axis=0, prepend=0)
        known = [(at, call.node) for at, call in enumerate(calls) if call.node is not None]
        agree = [np.allclose(rises[at], self.problem._deliveries[node]) for at, node in known]
        return loads[-1] - loads[done - 1] if 2 * sum(agree) > len(agree) else loads[done - 1]


def _lateness(moment: Moment) -> tuple[bool, float]:
    """Each row of a trip has its start and end, but a real one may be typed into only one."""
    return moment.is_actual, -math.inf if math.isnan(moment.time) else moment.time
