"""A shop with jobs of any length, a choice of machines, fractional durations and any rules."""

import itertools
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...core.checks import Array
from ...core.digest import digest
from ...core.errors import InputError
from . import checks
from .base import Operation, ShopModel
from .data import ShopData
from .rules import Given, rules_of
from .rules.goal import LATE_JOBS, MAKESPAN
from .rules.names import by_job
from .shop import Shop
from .ticks import Ticks
from .timeline import Timeline, clock_of, is_missing, plain_time


class Notes(NamedTuple):
    """Further columns of the user's table, to be written back in a schedule."""

    header: list[str]
    cells: list[dict[int, list[str]]]  # for each operation, by its machine's position


class FlexibleShop(ShopModel, ShopData):
    """What :meth:`JobShop.from_operations` makes. Call :meth:`_impose` before any other method.

    :param steps: The names of each job's operations.
    :param waits: The release of each of them, in place of ``release``.
    """

    _notes = Notes([], [])

    def __init__(
        self,
        jobs: Any,
        release: Any,
        name: str,
        timeline: Timeline,
        steps: list[list[Any]] | None = None,
        waits: list[list[float]] | None = None,
    ) -> None:
        if not isinstance(jobs, Iterable) or not (
            jobs := dict(jobs) if isinstance(jobs, Mapping) else dict(enumerate(jobs))
        ):
            raise InputError("jobs must be a list or a dict of at least one job")
        position: dict[Any, int] = {}
        self.jobs = list(jobs)
        self._timeline = timeline
        self._times = [_job(*job, position, timeline) for job in jobs.items()]
        self.machines = list(position)
        self._steps = steps or [list(range(len(job))) for job in self._times]
        if waits is None:
            self._release = _releases(release, self.jobs, timeline)
        else:
            waits = [
                [plain_time("a release", max(t, timeline.start)) for t in job] for job in waits
            ]
            self._release = [job[0] for job in waits]
            self._waits = waits if any(max(job) > job[0] for job in waits) else None
        super().__init__(sum(map(len, self._times)), None, name)

    def _wait_after(self, given: Any) -> None:
        """Before :meth:`_impose`. A job has a time for each operation, or one between them."""
        lags = []
        for j, own in enumerate(by_job("wait_after", given, self.jobs)):
            count, what = len(self._times[j]), f"a wait after an operation of job {self.jobs[j]!r}"
            is_listed = isinstance(own, Iterable) and not isinstance(own, str)
            listed = list(own) if is_listed else [own] * (count - 1) + [0]
            if len(listed) != count:
                raise InputError(
                    f"job {self.jobs[j]!r} has {count} operations, but {len(listed)} waits"
                )
            lags.append(
                [0 if is_missing(lag) else self._timeline.length(what, lag) for lag in listed]
            )
        self._lags = lags if any(map(any, lags)) else None

    def _impose(
        self, given: Given, own_setups: dict[tuple[int, int, int], float] | None = None
    ) -> "FlexibleShop":
        """Set the rules. They come second, as they go by the names of the jobs and machines."""
        own = own_setups or {}
        for (j, k, machine), time in own.items():
            if time and not self._times[j][k][machine]:
                raise InputError(
                    f"{self._called(j, k)} has a set-up but no duration, and so needs no machine: "
                    "give the set-up as its duration"
                )
        self._rules = rules_of(given, own, self.jobs, self.machines, self._times, self._timeline)
        if doubt := self._timeline.zone and self._timeline.zone.doubt():
            warnings.warn(doubt, stacklevel=2)
        self._shop = self._make_shop()
        self.shape = (len(self._shop.options), self._shop.longest_queue)
        return self

    def _make_shop(self) -> Shop:
        self._ticks = Ticks(self)
        return self._ticks.shop

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        if "_timeline" not in state:  # 0.2.0 had none
            parts = state.pop("_unit", ""), state.pop("_clock", False), state.pop("_day", None)
            state["_timeline"] = Timeline(*parts)
        super().__setstate__(state)

    def _flexible(self) -> "FlexibleShop":
        return self

    def _paired(self, solution: Any) -> Any:
        return solution

    def cost(self, solution: Any) -> float:
        return self._rules.goal.cost(self._ends(solution), self._release)

    def _cost_unit(self) -> str:
        return "" if self._rules.goal.objective == LATE_JOBS else self._timeline.unit

    def label(self, solution: Any) -> dict[Any, list[tuple[Any, float, float]]]:
        rows = iter(self._checked(solution))
        return {
            job: [
                (self.machines[row.machine], *row[1:3]) for row in itertools.islice(rows, len(own))
            ]
            for job, own in zip(self.jobs, self._times, strict=True)
        }

    def _export(self, solution: Any) -> Any:
        return [list(map(tuple, job)) for job in solution]

    def fingerprint(self) -> str:
        ticks = self._ticks
        goal, setups, calendars = self._rules
        parts: list[Any] = [self._shop.firsts, self._shop.offers]
        parts += [np.array(ticks.machines), np.array(ticks.times, float)]
        if self._waits:
            parts.append(np.array(ticks.floors, float))
        if not self._rules.are_plain:
            parts += [
                None if goal.objective == MAKESPAN else goal,
                setups and setups[:3],
                calendars,
            ]
        return digest("FlexibleShop", *parts, *(self._past.described() if self._past else ()))

    def _checked(self, solution: Any) -> list[checks.Placed]:
        rows = checks.placed(self, solution)
        checks.setups_of(self, rows)
        return rows

    def _ends(self, solution: Any) -> list[float]:
        """Of each job, if the schedule is valid."""
        rows = self._checked(solution)
        lasts = (rows[stop - 1] for stop in itertools.accumulate(map(len, self._times)))
        return [row.end + self._lag(row.job, row.step) for row in lasts]

    def _operations(self, solution: Any) -> list[Operation]:
        rows = checks.placed(self, solution)
        setups = {
            setup.row[3:]: checks.period_of(self, setup) for setup in checks.setups_of(self, rows)
        }
        setups |= self._past.setups if self._past else {}
        return [
            Operation(
                self.jobs[row.job],
                self._steps[row.job][row.step],
                self.machines[row.machine],
                row.start,
                row.end,
                setups.get(row[3:]),
            )
            for row in rows
        ]

    def _inward(self, solution: Any) -> tuple[Shop, Array]:
        return self._ticks.inward(solution)

    def _outward(self, shop: Shop, starts: Array) -> list[list[tuple[int, float]]]:
        return self._ticks.outward(shop, starts)


def _job(
    job: Any, operations: Any, position: dict[Any, int], timeline: Timeline
) -> list[dict[int, float]]:
    """Each operation's durations by machine's position. New machines are added to ``position``."""
    listed = list(operations) if isinstance(operations, Iterable) else []
    if not listed or not all(isinstance(times, Mapping) and times for times in listed):
        raise InputError(f"job {job!r} must be a list of operations such as {{machine: duration}}")
    return [
        {
            position.setdefault(machine, len(position)): timeline.length(
                f"the duration of job {job!r} on machine {machine!r}", time
            )
            for machine, time in times.items()
        }
        for times in listed
    ]


def _releases(given: Any, jobs: list[Any], timeline: Timeline) -> list[float]:
    releases = []
    for job, time in zip(jobs, by_job("release", given, jobs, "times"), strict=True):
        what = f"the release of job {job!r}"
        if clock_of(time) is None:
            time = plain_time(what, 0 if time is None else time)
        releases.append(max(timeline.start, timeline.moment(what, time)))
    return releases
