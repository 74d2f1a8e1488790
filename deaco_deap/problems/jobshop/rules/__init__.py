"""A shop's objective, set-ups and calendars."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError
from ..timeline import Timeline
from .calendars import Calendar, Period, Periods, calendar_of
from .goal import MAKESPAN, Goal, goal_of
from .names import by_machine
from .periods import periods_of
from .setups import Durations, Setups, setups_of


class Given(NamedTuple):
    """The user's keywords, as :meth:`JobShop.from_operations` describes them."""

    due: Any = None
    weights: Any = None
    objective: Any = None
    setups: Any = None
    families: Any = None
    downtime: Any = None
    hours: Any = None
    pause: Any = None
    start: Any = None

    @property
    def is_empty(self) -> bool:
        return all(value is None or value is False for value in self)


class Rules(NamedTuple):
    """Machines go by their positions."""

    goal: Goal = Goal()
    setups: Setups | None = None
    calendars: dict[int, Calendar] = {}

    @property
    def are_plain(self) -> bool:
        """Whether schedules and their costs are those of a shop without rules."""
        return self.goal.objective == MAKESPAN and not self.setups and not self.calendars

    def span(self, machine: int, ready: float, length: float) -> Period | None:
        """The earliest start and end of some work, if it fits the machine's calendar at all."""
        if machine in self.calendars:
            return self.calendars[machine].span(ready, length)
        return ready, ready + length


def rules_of(
    given: Given,
    own_setups: dict[tuple[int, int, int], float],
    jobs: list[Any],
    machines: list[Any],
    durations: Durations,
    timeline: Timeline,
) -> Rules:
    goal = goal_of(given.objective, given.due, given.weights, jobs, timeline)
    setups = setups_of(
        given.setups, given.families, own_setups, jobs, machines, durations, timeline
    )
    hours = _periods("hours", "the working hours", given.hours, machines, timeline)
    downtime = _periods("downtime", "the downtime", given.downtime, machines, timeline)
    pausing = _pausing(given.pause, machines)
    # A job waits for the plan's start by its release, and a set-up has none.
    early = [(0.0, timeline.start)] if setups and timeline.start else []
    calendars = {}
    for machine in range(len(machines)):
        down = downtime.get(machine, Periods([], []))
        down = down._replace(once=down.once + early)
        if machine in hours or down.once or down.weekly:
            calendars[machine] = calendar_of(hours.get(machine), down, machine in pausing)
    return Rules(goal, setups, calendars)


def _periods(
    keyword: str, what: str, given: Any, machines: list[Any], timeline: Timeline
) -> dict[int, Periods]:
    if isinstance(given, Iterable) and iter(given) is given:
        given = list(given)  # each machine reads it
    return {
        machine: periods
        if isinstance(periods, Periods)
        else periods_of(f"{what} of {machines[machine]!r}", periods, timeline, keyword == "hours")
        for machine, periods in by_machine(keyword, given, machines).items()
    }


def _pausing(given: Any, machines: list[Any]) -> set[int]:
    if given is None or isinstance(given, bool | np.bool_):
        return set(range(len(machines))) if given else set()
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"pause must be True, False or a list of machines, not {given!r}")
    named = given if hasattr(given, "keys") else dict.fromkeys(given, True)
    return {machine for machine, pauses in by_machine("pause", named, machines).items() if pauses}
