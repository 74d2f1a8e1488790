"""A flexible shop's schedule, checked against every rule in plain Python."""

import numbers
from typing import Any, NamedTuple

from ...core.errors import InfeasibleError, InputError
from .data import ShopData
from .rules.calendars import Period
from .rules.setups import FIRST
from .timeline import overruns, plain_time

_ROUNDING = 1e-11  # of a time, by which written figures may overlap


class Placed(NamedTuple):
    """An operation of a schedule, by positions. These sort into each machine's order."""

    machine: int
    start: float
    end: float
    job: int
    step: int


class Setup(NamedTuple):
    row: Placed
    length: float
    earliest: Period


def placed(shop: ShopData, solution: Any) -> list[Placed]:
    """A solution's operations job by job, if each job alone keeps the rules."""
    try:
        given = [[(machine, start) for machine, start in job] for job in solution]
    except (TypeError, ValueError):
        given = []
    if list(map(len, given)) != list(map(len, shop._times)):
        raise InputError("a solution has a (machine, start) for each operation of each job")
    calendars = shop._rules.calendars
    rows = []
    for j, job in enumerate(given):
        ready = shop._release[j]
        for k, (machine, start) in enumerate(job):
            times = shop._times[j][k]
            whole = type(machine) is int or isinstance(machine, numbers.Integral)
            if not whole or machine not in times:
                where = f"the machine at position {machine!r}"
                raise InputError(f"{shop._called(j, k)} cannot run on {where}")
            if type(start) is not int or not 0 <= start < 2**53:
                start = plain_time(f"the start of {shop._called(j, k)}", start)
            if start < ready and _is_before(start, ready):
                limit = "the one before it ends" if k else "the job's release"
                raise InputError(f"{shop._called(j, k)} starts before {limit}")
            if shop._waits and _is_before(start, shop._waits[j][k]):
                raise InputError(f"{shop._called(j, k)} starts before its release")
            ready = _end(shop, machine, start, j, k) if calendars else start + times[machine]
            rows.append(Placed(int(machine), start, ready, j, k))
    return rows


def setups_of(shop: ShopData, rows: list[Placed]) -> list[Setup]:
    """The set-ups that take time, if each machine keeps the rules."""
    rules = shop._rules
    setups = []
    last = None
    for row in sorted(row for row in rows if shop._times[row.job][row.step][row.machine]):
        machine, start, _, job, step = row
        if last is not None and last.machine != machine:
            last = None
        if last is not None and start < last.end and _is_before(start, last.end):
            jobs = f"jobs {shop.jobs[last.job]!r} and {shop.jobs[job]!r}"
            raise InputError(f"{jobs} overlap on machine {shop.machines[machine]!r}")
        length = rules.setups and rules.setups.time(machine, last.job if last else FIRST, job, step)
        if length:
            earliest = rules.span(machine, last.end if last else 0, length)
            if earliest is None or overruns(earliest[1], start):
                raise _too_soon(shop, last, row, length)
            setups.append(Setup(row, length, earliest))
        last = row
    return setups


def period_of(shop: ShopData, setup: Setup) -> Period:
    """Just before its operation if that is working time, and else as early as can be."""
    row, length, earliest = setup
    latest = shop._rules.span(row.machine, max(earliest[0], row.start - length), length)
    return earliest if latest is None or overruns(latest[1], row.start) else latest


def _end(shop: ShopData, machine: int, start: float, j: int, k: int) -> float:
    length = shop._times[j][k][machine]
    span = shop._rules.span(machine, start, length)
    if span is not None and not overruns(span[0], start):
        return span[1]
    calendar = shop._rules.calendars[machine]
    name = f"machine {shop.machines[machine]!r}"
    opens, closes = next(calendar.periods(start), (None, None))
    if opens is None:
        fault = f"after the last working period of {name}"
    elif opens > start or closes is None:
        fault = f"when {name} does not work"
    elif calendar.pauses:
        fault = f"and does not end within the working periods of {name}"
    else:
        fault = f"and may not pause when {name} stops at {shop._timeline.shown(closes)}"
    raise InfeasibleError(f"{shop._called(j, k)} starts at {shop._timeline.shown(start)}, {fault}")


def _too_soon(shop: ShopData, last: Placed | None, row: Placed, length: float) -> InputError:
    after = f" after job {shop.jobs[last.job]!r}" if last else ""
    return InfeasibleError(
        f"{shop._called(row.job, row.step)} starts before its set-up of "
        f"{shop._timeline.shown_length(length)}{after} can end on machine "
        f"{shop.machines[row.machine]!r}"
    )


def _is_before(start: float, limit: float) -> bool:
    return start < limit * (1 - _ROUNDING * isinstance(limit + start, float))
