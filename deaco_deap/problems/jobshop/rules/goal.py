"""What a schedule is judged by."""

import math
import re
from typing import Any, NamedTuple

from ....core.errors import InputError
from ..timeline import Timeline, as_dates_if_midnights, is_missing, overruns, plain_time, tidied
from .names import by_job

MAKESPAN, TARDINESS, LATE_JOBS, FLOW_TIME = "makespan", "tardiness", "late jobs", "flow time"
OBJECTIVES = (MAKESPAN, TARDINESS, LATE_JOBS, FLOW_TIME)


class Goal(NamedTuple):
    """The lists have an entry for each job, or are empty."""

    objective: str = MAKESPAN
    due: tuple[float, ...] = ()  # infinite for a job without a due date
    weights: tuple[float, ...] = ()

    def tardiness(self, ends: list[float]) -> list[float]:
        """Of each job, given its end."""
        pairs = zip(ends, self.due or [math.inf] * len(ends), strict=True)
        return [_difference(end, due) if overruns(end, due) else 0 for end, due in pairs]

    def cost(self, ends: list[float], releases: list[float]) -> float:
        if self.objective == MAKESPAN:
            return tidied(max(ends))
        if self.objective == FLOW_TIME:
            amounts = list(map(_difference, ends, releases))
        elif self.objective == TARDINESS:
            amounts = self.tardiness(ends)
        else:
            amounts = [int(late > 0) for late in self.tardiness(ends)]
        return tidied(sum(w * amount for w, amount in zip(self.weights, amounts, strict=True)))


def objective_of(given: Any) -> str:
    """Its name, however the words are joined."""
    if given is None:
        return MAKESPAN
    word = re.sub("[-_ ]", "", given.lower()) if isinstance(given, str) else None
    for objective in OBJECTIVES:
        if word == objective.replace(" ", ""):
            return objective
    raise InputError(f"objective must be one of {', '.join(map(repr, OBJECTIVES))}, not {given!r}")


def goal_of(objective: Any, due: Any, weights: Any, jobs: list[Any], timeline: Timeline) -> Goal:
    objective = objective_of(objective)
    listed = as_dates_if_midnights(by_job("due", due, jobs))
    dates = tuple(
        math.inf
        if is_missing(date) or (isinstance(date, float) and date == math.inf)
        else timeline.moment(f"the due date of job {job!r}", date, closing=True)
        for job, date in zip(jobs, listed, strict=True)
    )
    if min(dates) == math.inf:
        dates = ()
    if not dates and objective in (TARDINESS, LATE_JOBS):
        raise InputError(
            f"the objective {objective!r} needs due dates: give due=, or a table with a column "
            "for them (--column due=heading)"
        )
    factors = tuple(
        1 if is_missing(weight) else plain_time(f"the weight of job {job!r}", weight)
        for job, weight in zip(jobs, by_job("weights", weights, jobs), strict=True)
    )
    return Goal(objective, dates, factors)


def _difference(end: float, since: float) -> float:
    """Without the rounding errors of the two, which would stand out in a small difference."""
    if isinstance(end - since, int):
        return end - since
    return round(end - since, 12 - math.floor(math.log10(max(abs(end), abs(since), 1e-200))))
