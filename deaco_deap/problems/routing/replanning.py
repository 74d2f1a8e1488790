"""Routes from where things stand: an old plan's past is fixed, and the rest is open again."""

import dataclasses
import itertools
import math
import warnings
from collections import Counter
from typing import Any

import numpy as np

from ...core.errors import InputError
from .ahead import ahead_of
from .old_routes import OldRoutes
from .past import Standing
from .replanned import ReplannedVRP
from .vehicles import Vehicle, numbered
from .vrp import VRP
from .whereabouts import Whereabouts


def after(problem: VRP, plan: Any, now: Any) -> VRP:
    """:param now: ``None`` if nothing has begun, and the plan is only a start for the search."""
    problem = problem._today if isinstance(problem, ReplannedVRP) else problem
    old = OldRoutes(problem, plan)
    slots = old.slots()
    if now is None:
        hinted = problem._copy(VRP)
        hinted._old = old.summary(slots, problem, -math.inf)
        return hinted
    later = problem._copy(ReplannedVRP)
    later._today, later._leaves_out = problem, True
    absent = _renumber(later, old, slots)
    vehicles = {
        k: Whereabouts(later, k, journey.calls, old.route(k, later.vehicles[k].depot), k in absent)
        for k, journey in old.journeys.items()
    }
    later._now = old.times.now(now, *_span(old, vehicles))
    standings = ((k, one.at(later._now)) for k, one in vehicles.items())
    later._past = {k: one.with_goods(old.carried(k)) for k, one in standings if one is not None}
    later.vehicles = tuple(
        _as_driven(one, later._past.get(k)) for k, one in enumerate(later.vehicles)
    )
    later._old = old.summary({k: k for k in old.journeys}, later, later._now)
    later._ahead = ahead_of(later, later._past, absent, later._now)
    _warn_of_gaps(old, later._now)
    return later


def _renumber(problem: VRP, old: OldRoutes, slots: dict[int, int]) -> set[int]:
    """Give the plan's vehicles their old numbers. Returns the numbers that no vehicle has today."""
    count = max(old.journeys) + 1
    entries = list(itertools.islice(numbered(problem.vehicles), max([count, *slots.values()]) + 1))
    taken = set(slots.values())
    spare = {
        k: k for k in range(min(count, len(entries))) if k not in old.journeys and k not in taken
    }
    own = {k: entries[slot] for k, slot in (spare | slots).items()}
    used = Counter(own.values())
    fleet = [
        dataclasses.replace(problem.vehicles[own[k]], count=1)
        if k in own
        else _lost(problem, old, k)
        for k in range(count)
    ]
    for entry, vehicle in enumerate(problem.vehicles):
        left = vehicle.count and min(vehicle.count - used[entry], problem.size)
        fleet.append(dataclasses.replace(vehicle, count=left))
    if (listed := problem._rules.listed) is not None:
        columns = [*(own.get(k, 0) for k in range(count)), *range(len(problem.vehicles))]
        problem._rules = dataclasses.replace(problem._rules, listed=listed[:, columns])
    problem.vehicles = tuple(fleet)
    return set(range(count)) - own.keys()


def _lost(problem: VRP, old: OldRoutes, k: int) -> Vehicle:
    """Only its past counts, at the costs of its kind or else of the first."""
    name = old.journeys[k].name.removeprefix("'") if k in old.journeys else ""
    like = next((one for one in problem.vehicles if one.name == name), problem.vehicles[0])
    is_named = any(one.name for one in problem.vehicles)
    return dataclasses.replace(like, count=1, name=name * is_named, capacity=None)


def _as_driven(vehicle: Vehicle, standing: Standing | None) -> Vehicle:
    """One that is lost on the road does not come back."""
    is_stranded = standing is not None and standing.is_done and standing.trips[-1].back is None
    return dataclasses.replace(vehicle, closed=False, end=None) if is_stranded else vehicle


def _span(old: OldRoutes, vehicles: dict[int, Whereabouts]) -> tuple[float, float]:
    """A plan without times has those that today's table gives it."""
    first, last = old.span()
    days = [one.at(math.inf) for one in vehicles.values()]
    trips = [trip for day in days if day is not None for trip in day.trips]
    ends = [trip.back or 0 for trip in trips] + [s.departure for trip in trips for s in trip.stops]
    if not trips:
        raise InputError("the plan has no times")
    starts = [trip.start for trip in trips]
    return float(np.nanmin([first, *starts])), float(np.nanmax([last, *ends]))


def _warn_of_gaps(old: OldRoutes, now: float) -> None:
    calls = (call for journey in old.journeys.values() for call in journey.calls)
    gone = [call.name for call in calls if call.node is None and call.arrival.time < now]
    if gone:
        more = f" and {len(gone) - 1:,} more" * (len(gone) > 1)
        warnings.warn(
            f"the table no longer has {gone[0]!r}{more}, "
            "where a vehicle has been. The day's cost leaves out the way there",
            stacklevel=4,
        )
