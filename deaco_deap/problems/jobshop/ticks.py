"""A flexible shop as the kernels see it, which count time in whole ticks."""

import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from ...core.checks import Array
from ...core.errors import InfeasibleError, InputError
from .data import ShopData
from .rules.calendars import WEEK
from .rules.setups import FIRST
from .shop import BEFORE, Shop, make_shop
from .timeline import tidied

_MOST_TICKS = 2**48
_MOST_WITH_WEEKS = 2**42  # as work that pauses may take hundreds of weeks
_ROUNDING = 1e-9  # of a time that counts as a whole number of ticks
_FINEST_STEP = 10_000
_NO_MACHINE = -(2**62)


class Ticks:
    """A job's release is an operation on a machine of its own here, and so is each wait.

    Operations that have begun are left out, and their job is released when it can go on.
    Start times are worked out again from the kernels' order, with the true durations.
    """

    def __init__(self, problem: ShopData) -> None:
        self.rules = problem._ahead
        self.jobs: list[int] = []  # of each operation,
        self.steps: list[int] = []  # its step, or -1 for a release or a wait,
        self.floors: list[float] = []  # and its own release, unless that is its job's
        past = problem._past
        self._begun = past.begun if past else [[] for _ in problem._release]
        operations = []
        waits = itertools.count(-1, -1)  # stand for their machines
        for j, release in enumerate(past.ready if past else problem._release):
            first, job = len(self._begun[j]), _searched(problem, j, release)
            own = [(-1, {len(problem.machines) + j: release})] * bool(release or not job)
            for k, times in enumerate(job, first):
                own += [(k, times)] + [
                    (-1, {next(waits): lag}) for lag in [problem._lag(j, k)] if lag
                ]
            floors = (_floor(problem, j, k, times) if k >= 0 else 0 for k, times in own)
            operations += [times for _, times in own]
            self.jobs += [j] * len(own)
            self.steps += [k for k, _ in own]
            self.floors += [floor if floor > release else 0 for floor in floors]
        self.machines = [machine for times in operations for machine in times]  # of each option
        self.times = [time for times in operations for time in times.values()]
        self.scale = self._scale()
        choices = np.array(list(map(len, operations)))
        lengths = np.bincount(self.jobs)
        # An option of no length has no place in a queue, so one among others gets its own machine.
        instant = (np.array(self.times) == 0) & np.repeat(choices > 1, choices)
        spare = len(problem.machines) + len(lengths) + np.cumsum(instant)
        machines = np.where(instant, spare, self.machines)
        self.shop = make_shop(lengths, choices, machines, self.of(self.times))
        self.shop.floor[BEFORE, :-1] = self.of(self.floors)
        self.shop.works[:] = np.array(self.steps) >= 0

    def __setstate__(self, state: dict[str, Any]) -> None:
        released = state.pop("released", ())  # as 0.3.0 has it
        vars(self).update({"_begun": [[] for _ in released]} | state)

    def of(self, times: Any) -> Array:
        """No time that is positive becomes 0."""
        values = np.array(times, float)
        ticks: Array = np.maximum(np.round(values * self.scale), values > 0).astype(np.int64)
        return ticks

    def inward(self, solution: Any) -> tuple[Shop, Array]:
        """The machines of a well-formed solution, and start times in ticks with its order."""
        pairs: list[Any] = []
        for o, (j, k) in enumerate(zip(self.jobs, self.steps, strict=True)):
            is_wait = k < 0 < o and self.jobs[o - 1] == j
            pairs.append(solution[j][k] if k >= 0 else (None, pairs[-1][1] if is_wait else -1))
        shop = self.shop
        if len(shop.options) > len(pairs):
            machines = np.array([_NO_MACHINE if one is None else one for one, _ in pairs])
            # A machine that the search has left out gives way to the first that it has.
            chosen = shop.offers[:-1].copy()
            found = np.flatnonzero(self.machines == machines[shop.options["operation"]])
            chosen[shop.options["operation"][found]] = found
            shop = shop.choosing(chosen)
        starts = np.array([start for _, start in pairs], float)
        return shop, np.round(np.maximum(starts * self.scale, -1)).astype(np.int64)

    def outward(
        self, shop: Shop, starts: Array, floors: list[float] | None = None
    ) -> list[list[tuple[int, float]]]:
        """Start each operation as early as it can, in the order of these start times."""
        floors = floors or self.floors
        chosen = shop.chosen.tolist()
        before = shop.job[BEFORE].tolist()
        ends: list[float] = [0] * (len(chosen) + 1)
        last: dict[int, int] = {}  # each machine's operation so far
        pairs: list[tuple[int, float]] = [(0, 0)] * len(chosen)
        plain = not self.rules.setups and not self.rules.calendars
        for o in shop.rising(starts).tolist():
            machine = self.machines[chosen[o]]
            length = self.times[chosen[o]]
            start = max(ends[before[o]], floors[o])
            if length and not plain and self.steps[o] >= 0:
                start, ends[o] = self._span(o, machine, length, start, last.get(machine), ends)
            else:
                start = max(start, ends[last.get(machine, -1)]) if length else start
                ends[o] = start + length
            if length:
                last[machine] = o
            pairs[o] = machine, tidied(start)
        jobs = [[(row.machine, row.start) for row in begun] for begun in self._begun]
        for j, k, pair in zip(self.jobs, self.steps, pairs, strict=True):
            if k >= 0:
                jobs[j].append(pair)
        return jobs

    def _span(
        self, o: int, machine: int, length: float, ready: float, last: int | None, ends: list[float]
    ) -> tuple[float, float]:
        """Work that fits no period is put past all that does, where the check will refuse it."""
        free = 0 if last is None else ends[last]
        before = FIRST if last is None else self.jobs[last]
        setups = self.rules.setups
        setup = setups.time(machine, before, self.jobs[o], self.steps[o]) if setups else 0
        ready = max(ready, (self.rules.span(machine, free, setup) or (free, free + setup))[1])
        span = self.rules.span(machine, ready, length)
        if span is not None:
            return span
        calendar = self.rules.calendars[machine]
        start = max([ready, *(time for time in calendar.closes[-1:] if time < math.inf)])
        return start, start + length + 2 * WEEK * calendar.repeats

    def _scale(self) -> float:
        """The ticks in a unit of time: the fewest that make all times whole, if any do."""
        times = self.times + self.floors
        total = float(sum(times))
        most = _MOST_TICKS
        if setups := self.rules.setups:
            listed = [time for times in setups.changeovers.values() for time in times.values()]
            listed += setups.own.values()
            times += listed
            total += max(listed) * len(self.floors)
        for calendar in self.rules.calendars.values():
            edges = [time for time in calendar.opens + calendar.closes if time < math.inf]
            times += edges
            total += max(edges, default=0)
            if calendar.repeats and most == _MOST_TICKS:
                total += WEEK * len(self.floors)
                most = _MOST_WITH_WEEKS
        values = np.unique(np.array(times, float))
        finest = most / (total or 1)
        if finest < 1 and most == _MOST_WITH_WEEKS:
            raise InputError(f"the times add up to {total:.3g} min, too much for weekly hours")
        scale = 1
        while scale <= finest:
            ticks = values * scale
            uneven = ticks[np.abs(ticks - np.round(ticks)) > _ROUNDING * ticks]
            if not len(uneven):
                return scale
            step = Fraction(uneven[0]).limit_denominator(_FINEST_STEP).denominator
            scale *= step if step > 1 else _FINEST_STEP
        return math.floor(finest) or finest


def _floor(problem: ShopData, j: int, k: int, times: dict[int, float]) -> float:
    """An operation's own release or, if it has no choice, the time when its machine is free."""
    floor = problem._waits[j][k] if problem._waits else 0
    if problem._past is None or len(times) > 1 or not any(times.values()):
        return floor
    return max(floor, problem._past.free.get(next(iter(times)), 0))


def _searched(problem: ShopData, j: int, ready: float) -> list[dict[int, float]]:
    """The options that are of any use, for each operation of a job that has not begun."""
    first = len(problem._past.begun[j]) if problem._past else 0
    steps = problem._times[j][first:]
    job = [times if all(times.values()) else _instant(problem, times) for times in steps]
    if not problem._ahead.calendars:
        return job
    for k, times in enumerate(job, first):
        ready = max(ready, _floor(problem, j, k, times))
        spans = {m: problem._ahead.span(m, ready, length) for m, length in times.items()}
        job[k - first] = {machine: times[machine] for machine, span in spans.items() if span}
        if not job[k - first]:
            raise _unfit(problem, j, k, ready)
        ready = min(span[1] for span in spans.values() if span) + problem._lag(j, k)
    return job


def _instant(problem: ShopData, times: dict[int, float]) -> dict[int, float]:
    """An option of no length leaves no reason for another, unless that may save a set-up."""
    setups = problem._rules.setups
    saving = {m: time for m, time in times.items() if time and setups and setups.depend_on_order(m)}
    return next({machine: time} for machine, time in times.items() if not time) | saving


def _unfit(problem: ShopData, j: int, k: int, ready: float) -> InfeasibleError:
    times = problem._times[j][k]
    timeline = problem._timeline
    needs = [f"{timeline.shown_length(t)} on {problem.machines[m]!r}" for m, t in times.items()]
    calendars = {machine: problem._rules.calendars[machine] for machine in times}
    earlier = any(calendar.span(0, times[m]) for m, calendar in calendars.items())
    paused = any(c._replace(pauses=True).span(ready, times[m]) for m, c in calendars.items())
    return InfeasibleError(
        f"{problem._called(j, k)} fits no working period: it takes {' or '.join(needs[:3])}"
        + f", and cannot start before {timeline.shown(ready)}" * earlier
        + ". With pause=True (--pause) it may stop, and go on in the next period" * paused
    )
