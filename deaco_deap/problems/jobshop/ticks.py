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


class Ticks:
    """A job's release is an operation on a machine of its own here.

    Start times are worked out again from the kernels' order, with the true durations.
    """

    def __init__(self, problem: ShopData) -> None:
        self.rules = problem._rules
        self.released = list(map(bool, problem._release))
        self.jobs: list[int] = []  # of each operation,
        self.steps: list[int] = []  # its step, or -1 for a release,
        self.floors: list[float] = []  # and its own release, unless that is its job's
        operations = []
        for j, release in enumerate(problem._release):
            own = [{len(problem.machines) + j: release}] * bool(release) + _searched(problem, j)
            waits = problem._waits[j] if problem._waits else [0] * len(problem._times[j])
            operations += own
            self.jobs += [j] * len(own)
            self.steps += range(-bool(release), len(waits))
            self.floors += [0] * bool(release) + [wait if wait > release else 0 for wait in waits]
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

    def of(self, times: Any) -> Array:
        """No time that is positive becomes 0."""
        values = np.array(times, float)
        ticks: Array = np.maximum(np.round(values * self.scale), values > 0).astype(np.int64)
        return ticks

    def inward(self, solution: Any) -> tuple[Shop, Array]:
        """The machines of a well-formed solution, and start times in ticks with its order."""
        pairs: list[Any] = []
        for job, released in zip(solution, self.released, strict=True):
            pairs += [(None, -1), *job] if released else job
        shop = self.shop
        if len(shop.options) > len(pairs):
            machines = np.array([-1 if machine is None else machine for machine, _ in pairs])
            # A machine that the search has left out gives way to the first that it has.
            chosen = shop.offers[:-1].copy()
            found = np.flatnonzero(self.machines == machines[shop.options["operation"]])
            chosen[shop.options["operation"][found]] = found
            shop = shop.choosing(chosen)
        starts = np.array([start for _, start in pairs], float)
        return shop, np.round(np.maximum(starts * self.scale, -1)).astype(np.int64)

    def outward(self, shop: Shop, starts: Array) -> list[list[tuple[int, float]]]:
        """Start each operation as early as it can, in the order of these start times."""
        chosen = shop.chosen.tolist()
        before = shop.job[BEFORE].tolist()
        ends: list[float] = [0] * (len(chosen) + 1)
        last: dict[int, int] = {}  # each machine's operation so far
        pairs: list[tuple[int, float]] = [(0, 0)] * len(chosen)
        plain = not self.rules.setups and not self.rules.calendars
        for o in shop.rising(starts).tolist():
            machine = self.machines[chosen[o]]
            length = self.times[chosen[o]]
            start = max(ends[before[o]], self.floors[o])
            if length and not plain and self.steps[o] >= 0:
                start, ends[o] = self._span(o, machine, length, start, last.get(machine), ends)
            else:
                start = max(start, ends[last.get(machine, -1)]) if length else start
                ends[o] = start + length
            if length:
                last[machine] = o
            pairs[o] = machine, tidied(start)
        jobs = zip(itertools.pairwise(shop.firsts.tolist()), self.released, strict=True)
        return [pairs[first + released : stop] for (first, stop), released in jobs]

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


def _searched(problem: ShopData, j: int) -> list[dict[int, float]]:
    """A job's options that are of any use."""
    steps = problem._times[j]
    job = [times if all(times.values()) else _instant(problem, times) for times in steps]
    if not problem._rules.calendars:
        return job
    ready = problem._release[j]
    for k, times in enumerate(job):
        ready = max(ready, problem._waits[j][k] if problem._waits else 0)
        spans = {m: problem._rules.span(m, ready, length) for m, length in times.items()}
        job[k] = {machine: times[machine] for machine, span in spans.items() if span}
        if not job[k]:
            raise _unfit(problem, j, k, ready)
        ready = min(span[1] for span in spans.values() if span)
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
