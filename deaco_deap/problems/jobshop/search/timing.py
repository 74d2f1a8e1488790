"""A shop's rules as the kernels see them: how long set-ups take, and when work ends.

Work that fits no working period ends after ``BEYOND``, so every order has a schedule.
"""

import itertools
import math
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from ....compiler.kernels import inline
from ....core.checks import Array, fits_in_memory
from ..rules.calendars import MOST_WEEKS, WEEK
from ..rules.goal import FLOW_TIME, LATE_JOBS, MAKESPAN
from ..rules.setups import FIRST, Setups
from ..shop import INDEX, Shop
from ..ticks import Ticks

BEYOND = 2**52
_FOREVER = 2**62
_UNLISTED = -1

# An option's changeover is at its `column` plus the `row` of the one before, or else `first_row`.
SETUP = np.dtype([(name, "i8") for name in ("own", "family", "row", "first_row", "column")])
# Its machine's periods are `first` to `stop`. Those from `again` on come back each week.
HOURS = np.dtype([(name, "i8") for name in ("first", "again", "stop", "pauses")])
JOB = np.dtype([("last", "u4"), ("due", "f8"), ("weight", "f8")], align=True)


class Timing(NamedTuple):
    jobs: Array  # a usual weight is 1, so that a few heavy jobs do not set the temperature
    counts: bool  # whether a late job costs its weight, however late it is
    unit: float  # the mean duration
    setups: Array  # by option
    changeovers: Array
    hours: Array  # by option; empty without calendars
    opens: Array
    closes: Array
    week: int


def timing_of(ticks: Ticks, releases: list[float]) -> Timing:
    shop = ticks.shop
    goal = ticks.rules.goal
    jobs = np.zeros(len(releases), JOB)
    jobs["last"] = shop.firsts[1:] - 1
    jobs["due"] = math.inf
    if goal.objective != MAKESPAN:
        due = np.array(releases if goal.objective == FLOW_TIME else goal.due, float) * ticks.scale
        jobs["due"] = np.where(np.isclose(due, np.round(due), 1e-9, 0), np.round(due), due)
        weights = np.array(goal.weights, float)
        jobs["weight"] = weights / (geometric_mean(weights[weights > 0]) if weights.any() else 1)
    works = shop.works[shop.options["operation"]]
    unit = max(1.0, float(shop.options["time"][works].mean()))
    counts = goal.objective == LATE_JOBS
    return Timing(jobs, counts, unit, *_setups(ticks), *_hours(ticks), round(WEEK * ticks.scale))


def _setups(ticks: Ticks) -> tuple[Array, Array]:
    """A machine's matrix has a row and a column for each job or family that is listed for it."""
    shop = ticks.shop
    table = np.zeros(len(shop.options), SETUP)
    table["family"] = -1 - np.arange(len(table))  # each its own
    matrices = [np.full(1, _UNLISTED)]
    setups = ticks.rules.setups
    if setups is None:
        return table, matrices[0]
    operations = shop.options["operation"]
    jobs = np.array(ticks.jobs)[operations]
    keys = zip(
        jobs.tolist(), np.array(ticks.steps)[operations].tolist(), ticks.machines, strict=True
    )
    table["own"] = ticks.of([setups.own.get(key, 0) for key in keys])
    families = np.array([family or 0 for family in setups.families])[jobs]
    kept = [pair in setups.kept for pair in zip(jobs.tolist(), ticks.machines, strict=True)]
    table["family"] = np.where(kept, -1 - len(table) - jobs, table["family"])  # each job its own
    table["family"] = np.where(families, families, table["family"])
    machines = np.array(ticks.machines)
    offset = 1
    for machine in setups.changeovers:
        options = np.flatnonzero(machines == machine)
        columns, matrix = _changeovers(ticks, setups, machine, jobs[options])
        table["column"][options] = columns
        table["row"][options] = offset + columns * matrix.shape[1]
        table["first_row"][options] = offset + matrix.size - matrix.shape[1]
        matrices.append(matrix.ravel())
        offset += matrix.size
    return table, np.concatenate(matrices)


def _changeovers(ticks: Ticks, setups: Setups, machine: int, jobs: Array) -> tuple[Array, Array]:
    """The column of each of these jobs, and the matrix. Its last row is for the machine's first."""
    listed = setups.changeovers[machine]
    named = {name for pair in listed for name in pair}
    kinds: dict[tuple[int | None, ...], int] = {}  # a job's own number and its family's, if listed
    columns = []
    for job in jobs.tolist():
        kind = tuple(name if name in named else None for name in (job, setups.families[job]))
        columns.append(kinds.setdefault(kind, len(kinds)))
    fits_in_memory(f"the changeovers between {len(kinds):,} jobs", 16.0 * len(kinds) ** 2)
    places: dict[int | None, list[int]] = {FIRST: [len(kinds)]}
    for kind, at in kinds.items():
        for name in kind:
            places.setdefault(name, []).append(at)
    matrix = np.full((len(kinds) + 1, len(kinds)), _UNLISTED)
    count = len(setups.families)
    # A later entry overwrites an earlier one, so those that name jobs come last.
    pairs = sorted(listed, key=lambda pair: (pair[0] < count, pair[1] < count))
    times = ticks.of([listed[pair] for pair in pairs]).tolist()
    for (before, after), time in zip(pairs, times, strict=True):
        for cell in itertools.product(places.get(before, ()), places.get(after, ())):
            matrix[cell] = time
    return np.array(columns, np.int64), matrix


def _hours(ticks: Ticks) -> tuple[Array, Array, Array]:
    """The first period is all time, for the machines without a calendar."""
    calendars = ticks.rules.calendars
    table = np.zeros(len(ticks.machines) if calendars else 0, HOURS)
    table[:] = (0, 1, 1, 0)
    opens = [0]
    closes = [_FOREVER]
    machines = np.array(ticks.machines)
    for machine, calendar in calendars.items():
        first = len(opens)
        opens += ticks.of(calendar.opens).tolist()
        closes += ticks.of([time for time in calendar.closes if time < math.inf]).tolist()
        if not calendar.repeats and len(closes) == len(opens):
            opens.append(BEYOND)
        closes += [_FOREVER] * (len(opens) - len(closes))
        again = first + calendar.again if calendar.repeats else len(opens)
        table[machines == machine] = (first, again, len(opens), calendar.pauses)
    return table, np.array(opens), np.array(closes)


@inline
def setup_time(shop: Shop, timing: Timing, before: int, o: int) -> int:
    """Of ``o`` after ``before``, which may be the null operation."""
    own = timing.setups[shop.chosen[o]]
    if before == len(shop.chosen):
        listed = timing.changeovers[own.first_row + own.column]
        return int(own.own if listed == _UNLISTED else listed)
    other = timing.setups[shop.chosen[before]]
    listed = timing.changeovers[other.row + own.column]
    return int(own.own * (own.family != other.family) if listed == _UNLISTED else listed)


@inline
def finish(timing: Timing, near: Array, option: int, ready: int, length: int) -> int:
    """The earliest end of some work on an option's machine.

    :param near: By option, one of its machine's periods. The search for the right one starts there.
    """
    at = near[option]
    if ready >= timing.opens[at] and ready + length <= timing.closes[at]:
        return ready + length
    if not length or ready >= BEYOND:
        return ready + length
    hours = timing.hours[option]
    weeks = 0
    if hours.again < hours.stop:
        weeks = max(0, (ready - timing.opens[hours.again]) // timing.week)
    time = ready - weeks * timing.week
    while at > hours.first and timing.closes[at - 1] > time:
        at = INDEX(at - 1)
    while at + 1 < hours.stop and timing.closes[at] <= time:
        at = INDEX(at + 1)
    near[option] = at
    latest = weeks + (MOST_WEEKS if hours.pauses else 1)
    while weeks <= latest:
        time = max(time, timing.opens[at])
        if time + length <= timing.closes[at]:
            return int(time + length + weeks * timing.week)
        length -= max(0, timing.closes[at] - time) * hours.pauses
        at = INDEX(at + 1)
        if at == hours.stop:
            at = INDEX(hours.again)
            time -= timing.week
            weeks += 1
    return BEYOND + length
