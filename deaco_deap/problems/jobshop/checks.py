"""A flexible shop's schedule, checked against every rule in plain Python."""

import math
import numbers
from typing import Any, NamedTuple

from ...core.errors import InfeasibleError, InputError
from .data import ShopData
from .past import Past
from .past import Placed as Placed
from .rules.calendars import Period
from .rules.setups import FIRST
from .timeline import overruns, plain_time

_ROUNDING = 1e-11  # of a time, by which written figures may overlap
_WRITTEN = 1e-4  # by which a written time may differ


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
        begun = shop._past.begun[j] if shop._past else []
        for k, (machine, start) in enumerate(job):
            times = shop._times[j][k]
            whole = type(machine) is int or isinstance(machine, numbers.Integral)
            if not whole or machine not in times:
                where = f"the machine at position {machine!r}"
                raise InputError(f"{shop._called(j, k)} cannot run on {where}")
            if type(start) is not int or not 0 <= start < 2**53:
                start = plain_time(f"the start of {shop._called(j, k)}", start)
            if k < len(begun):
                rows.append(_unchanged(shop, begun[k], machine, start))
                ready = begun[k].end + shop._lag(j, k)
                continue
            if shop._past is not None:
                _check_ahead(shop, shop._past, Placed(machine, start, start, j, k))
            if start < ready and _is_before(start, ready):
                limit = "the one before it ends" if k else "the job's release"
                limit = "the wait after the one before it" if k and shop._lag(j, k - 1) else limit
                raise InputError(f"{shop._called(j, k)} starts before {limit}")
            if shop._waits and _is_before(start, shop._waits[j][k]):
                raise InputError(f"{shop._called(j, k)} starts before its release")
            ready = _end(shop, machine, start, j, k) if calendars else start + times[machine]
            rows.append(Placed(int(machine), start, ready, j, k))
            if shop._lags:
                ready += shop._lags[j][k]
    return rows


def _unchanged(shop: ShopData, begun: Placed, machine: int, start: float) -> Placed:
    if machine != begun.machine or not math.isclose(start, begun.start, abs_tol=_WRITTEN):
        when = f"{shop._timeline.shown(begun.start)} on machine {shop.machines[begun.machine]!r}"
        raise InputError(f"{shop._called(*begun[3:])} began at {when}, and the past cannot change")
    return begun


def _check_ahead(shop: ShopData, past: Past, row: Placed) -> None:
    machine, start, _, j, k = row
    limits = {"now": past.now, "its job can go on": past.ready[j]}
    if shop._times[j][k][machine]:
        limits[f"machine {shop.machines[machine]!r} is free"] = past.free.get(machine, 0)
    for what, time in limits.items():
        if _is_before(start, time):
            when = shop._timeline.shown(time)
            raise InputError(f"{shop._called(j, k)} starts before {what}, at {when}")


def setups_of(shop: ShopData, rows: list[Placed]) -> list[Setup]:
    """The set-ups that take time, if each machine keeps the rules."""
    rules = shop._ahead
    setups = []
    last = None
    if shop._past is not None:
        rows = [row for row in rows if row.step >= len(shop._past.begun[row.job])]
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
    latest = shop._ahead.span(row.machine, max(earliest[0], row.start - length), length)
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
