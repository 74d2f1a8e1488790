"""A shop from where things stand: an old plan's past is fixed, and the rest is open again."""

import copy
import math
import warnings
from typing import Any

from ...core.errors import InputError
from ...io.formats.spreadsheets import key_of
from ...search.lookup import unprepared
from .base import ShopModel
from .flexible import FlexibleShop
from .old_schedules import Booking, check_day, machine_of, read_entries, times_of
from .past import Past, Placed, Step
from .rules import Rules
from .rules.calendars import ALWAYS
from .rules.setups import FIRST, Setups
from .timeline import overruns, tidied, whole_if_it_is


def after(problem: ShopModel, plan: Any, now: Any) -> FlexibleShop:
    """:param now: ``None`` if nothing has begun, and the plan is only a start for the search."""
    shop: FlexibleShop = copy.copy(unprepared(problem._flexible()))
    shop._past = None
    shop.best_known = None
    shop.machines, shop._times = list(shop.machines), [list(job) for job in shop._times]
    entries = read_entries(shop, plan, problem)
    moment = 0 if now is None else times_of(shop).now(now, *check_day(shop, entries))
    shop._past = _Day(shop, entries, whole_if_it_is(moment)).past()
    shop._shop = shop._make_shop()
    shop.shape = (len(shop._shop.options), shop._shop.longest_queue)
    return shop


class _Day:
    """Goes through the old plan in the order of its starts."""

    def __init__(self, shop: FlexibleShop, entries: list[Booking], now: float) -> None:
        self.shop, self.entries, self.now = shop, entries, now
        self.begun: list[list[Placed]] = [[] for _ in shop.jobs]
        self.setups: dict[Step, tuple[float, float]] = {}
        self.interrupted: list[Step] = []
        self._jobs = {key_of(job): j for j, job in enumerate(shop.jobs)}
        self._machines = {key_of(name): at for at, name in enumerate(shop.machines)}
        # By the plan's names: when each is free, or infinity once it waits for what has not begun.
        self._job_ends: dict[str, float] = {}
        self._machine_ends: dict[str, float] = {}
        self._busy: dict[str, float] = {}  # the same for machines, by what has begun alone
        self._held: dict[str, float] = {}  # and for jobs
        self._last: dict[str, Booking] = {}  # what each machine began last,
        self._next: dict[str, Booking] = {}  # and was to begin next
        for entry in sorted(entries, key=_order):
            self._go_through(entry)

    def past(self) -> Past:
        shop, now = self.shop, self.now
        ready = []
        for j, (job, begun) in enumerate(zip(shop.jobs, self.begun, strict=True)):
            end = max(self._held.get(key_of(job), 0), 0 if begun else shop._release[j])
            is_open = len(begun) < len(shop._times[j])
            ready.append(tidied(max(end, now, shop._release[j]) if is_open else end))
        busy = ((self._machines.get(name), end) for name, end in self._busy.items())
        free = {machine: end for machine, end in busy if machine is not None and end > now}
        planned = {
            one.step: (machine_of(shop, one), one.start)
            for one in self.entries
            if one.step and one.step[1] >= len(self.begun[one.step[0]]) and one.start == one.start
        }
        gone = (one.job for one in self.entries if one.job not in self._jobs and not one.end <= now)
        cancelled = [job.removeprefix("'") for job in dict.fromkeys(gone)]
        rules = self._rules(free) if now else shop._rules
        state = self.begun, self.setups, ready, free, rules
        return Past(now, *state, planned, cancelled, self.interrupted)

    def _go_through(self, entry: Booking) -> None:
        needs_machine = entry.start != entry.end and not math.isnan(entry.start)
        free = self._machine_ends.get(entry.machine, 0) if needs_machine else 0
        ready = max(self._job_ends.get(entry.job, 0), free)
        waits = overruns(ready, self.now) and not entry.is_actual
        end = self._end(entry) if entry.start < self.now and not waits else math.inf
        self._job_ends[entry.job] = end
        if needs_machine:
            self._machine_ends[entry.machine] = end
        if end == math.inf:
            if needs_machine:
                self._next.setdefault(entry.machine, entry)
            return
        lag = self.shop._lag(*entry.step) if entry.step else 0
        self._job_ends[entry.job] = self._held[entry.job] = end + lag
        self._busy[entry.machine] = max(end, self._busy.get(entry.machine, 0))
        if end > entry.start:
            self._last[entry.machine] = entry
        if entry.step is not None:
            self._fix(entry, *entry.step, end)

    def _end(self, entry: Booking) -> float:
        """Of an operation that has begun. Infinity if it can never end, and so starts again."""
        shop, now = self.shop, self.now
        machine = machine_of(shop, entry)
        written = entry.end if entry.end >= entry.start else math.nan
        if entry.has_actual_end or entry.step is None:
            return max(entry.start, written if written == written else now)
        j, k = entry.step
        if written <= now:
            if machine is not None:
                self._warn_of_downtime(entry, machine)
            return written
        calendar = shop._rules.calendars.get(-1 if machine is None else machine, ALWAYS)
        length = math.nan if machine is None else shop._times[j][k][machine]
        span = None if machine is None else calendar._replace(pauses=True).span(entry.start, length)
        if span is None:
            self.interrupted.append(entry.step)
            return math.inf
        return max(span[1], written if written == written else 0)

    def _warn_of_downtime(self, entry: Booking, machine: int) -> None:
        calendar = self.shop._rules.calendars.get(machine, ALWAYS)
        gaps = calendar.gaps(entry.start, entry.end)
        stopped = sum(end - start for start, end in gaps)
        assert entry.step is not None
        duration = self.shop._times[entry.step[0]][entry.step[1]][machine]
        if gaps and not entry.is_actual and overruns(duration + stopped, entry.end - entry.start):
            warnings.warn(
                f"{self.shop._called(*entry.step)} counts as done, though its machine was down for "
                "some of that time: if it is not, clear its start in the plan",
                stacklevel=2,
            )

    def _fix(self, entry: Booking, j: int, k: int, end: float) -> None:
        shop = self.shop
        if k != len(self.begun[j]):
            first = shop._called(j, min(k, len(self.begun[j])))
            raise InputError(f"{shop._called(j, k)} has begun, but {first} has not, or is new")
        machine = machine_of(shop, entry)
        if machine is None:  # it is no longer one of the choices
            if entry.machine not in self._machines:
                self._machines[entry.machine] = len(shop.machines)
                shop.machines.append(entry.machine)
            machine = self._machines[entry.machine]
            shop._times[j][k] = {machine: end - entry.start}
        start, end = (whole_if_it_is(tidied(time)) for time in (entry.start, end))
        self.begun[j].append(Placed(machine, start, end, j, k))
        if entry.setup:
            self.setups[j, k] = entry.setup

    def _rules(self, free: dict[int, float]) -> Rules:
        """Without set-ups or a choice, an operation's own release keeps it off a busy machine."""
        shop = self.shop
        goal, setups, calendars = shop._rules
        ahead = (
            times
            for job, begun in zip(shop._times, self.begun, strict=True)
            for times in job[len(begun) :]
        )
        chosen = {machine for times in ahead if len(times) > 1 for machine in times}
        blocked = range(len(shop.machines)) if setups else chosen & free.keys()
        later = {m: calendars.get(m, ALWAYS).since(free.get(m, self.now)) for m in blocked}
        return Rules(goal, setups and self._first_setups(setups), calendars | later)

    def _first_setups(self, setups: Setups) -> Setups:
        """A machine's next set-up follows the job that it has now, and one may be under way."""
        changeovers = {machine: dict(listed) for machine, listed in setups.changeovers.items()}
        for name, machine in self._machines.items():
            last = self._jobs.get(self._last[name].job) if name in self._last else None
            listed = changeovers.setdefault(machine, {})
            if last is not None:
                for pair in [pair for pair in listed if pair[0] == FIRST]:
                    del listed[pair]
                for job in range(len(self.shop.jobs)):
                    if (time := setups.decided_by(machine, last, job)) is not None:
                        listed[FIRST, job] = time
            coming = self._next.get(name)
            if coming and coming.step and coming.setup and coming.setup[0] < self.now:
                is_idle = self._busy.get(name, 0) <= self.now
                gaps = self.shop._rules.calendars.get(machine, ALWAYS).gaps(
                    self.now, coming.setup[1]
                )
                left = coming.setup[1] - self.now - sum(end - start for start, end in gaps)
                listed |= {(FIRST, coming.step[0]): tidied(max(0, left))} if is_idle else {}
        return setups._replace(changeovers={m: own for m, own in changeovers.items() if own})


def _order(entry: Booking) -> tuple[float, int]:
    """One without a start holds up the rest of its job, and nothing else."""
    return -math.inf if math.isnan(entry.start) else entry.start, (entry.step or (0, 0))[1]
