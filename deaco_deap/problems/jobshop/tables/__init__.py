"""A shop from a table with a row for each operation on each of its machines."""

import math
import re
from typing import Any

import numpy as np

from ....io.source import Source
from ....io.tables import contents
from ....io.tables.choices import Choices, flag, option
from ....io.tables.grid import Grid
from ....io.tables.headers import constraint, plain
from ....io.tables.roles import Roles, Unused
from ..flexible import FlexibleShop, Notes
from ..rules import Given
from ..timeline import Timeline, plain_time
from . import headings
from .batches import quantities
from .beside import refuse_numbers_of_two_units, with_tables
from .jobs import read_jobs
from .lengths import read_lengths
from .machines import read_machines
from .steps import Steps, candidates, read_steps
from .terms import Terms
from .times import OperationTimes, read_times

NEEDS = (
    "a shop's table needs the columns job, machine and duration; for other headings, say "
    "columns={'job': heading} (--column job=heading) and so on"
)
# What a constraint's heading means in a shop.
_MEANINGS = {
    "demand": "batch size",
    "time window": "other time",
    "service time": "time",
}


def read_operations(
    grid: Grid,
    choices: Choices,
    release: Any,
    name: str,
    given: Given,
    source: Source,
    wait_after: Any = None,
) -> FlexibleShop:
    """The user's own ``release`` and what is ``given`` take the place of the table's columns."""
    roles = Roles(grid, choices)
    machine = headings.machines_in(grid.headings)
    needed = {"job": headings.JOB, "machine": machine, "duration": headings.DURATION}
    for role, pattern in needed.items():
        if not roles.candidates(role, pattern) and not (
            role == "duration" and roles.chosen("cycle time")
        ):
            known = roles.quoted(*range(len(grid.headings)))
            advice = f"name its column with {option(role, 'heading')}"
            raise roles.error(f"none of {known} is known as the {role} of a shop: {advice}")
    roles.drop_units(roles.candidates("duration", headings.DURATION))
    if not len(roles.grid):
        raise roles.error("a header, but no operations below it")
    jobs = read_jobs(roles, candidates(roles))
    machines = read_machines(roles)
    times = read_times(roles, machines, release is None, Timeline.starting(given.start))
    refuse_numbers_of_two_units(given, release, times.basis)
    steps = read_steps(roles, jobs, machines)
    terms = Terms(roles, dict(zip(jobs, steps, strict=True)), times.basis, given)
    labelled = _labelled(roles, machines)
    if wait_after is None:
        wait_after = _lags(roles, steps, times)
    times = _for_batches(roles, steps, times)
    operations = [[_operation(roles, rows, labelled, times) for rows in job] for job in steps]
    waits = None
    if times.releases is not None:
        waits = [[_release(roles, rows, times) for rows in job] for job in steps]
    by_label = dict(zip(jobs, operations, strict=True))
    shop = FlexibleShop(by_label, release, name, times.basis.timeline, _names(roles, steps), waits)
    own_setups = _setups(roles, steps, labelled, shop.machines, terms.setups)
    shop._wait_after(wait_after)
    shop._impose(with_tables(terms.given, shop, source, times.basis), own_setups)
    shop._notes = _notes(roles, steps, labelled, shop.machines)
    if times.basis.timeline.zone_name:
        roles.remarks.append(f"times in {times.basis.timeline.zone_name}")
    _judge(roles)
    shop._record(roles.close(lambda unused: _advice(unused, terms.unread_due)))
    return shop


def _lags(roles: Roles, steps: list[Steps], times: OperationTimes) -> list[list[float]] | None:
    found = roles.candidates("wait after", headings.WAIT)
    column = roles.one(
        "wait after", list(filter(roles.grid.sample, found)) or roles.chosen("wait after") or []
    )
    if column is None:
        return None
    lengths = np.nan_to_num(read_lengths(roles, "wait after", column, "wait", times.basis)).tolist()
    for rows in (rows for job in steps for rows in job):
        if len({lengths[row] for row in rows} - {0}) > 1:
            raise roles.grid.error(rows[-1], column, "a step has one wait, but this is another")
    return [[max(lengths[row] for row in rows) for rows in job] for job in steps]


def _for_batches(roles: Roles, steps: list[Steps], times: OperationTimes) -> OperationTimes:
    jobs = [[row for rows in job for row in rows] for job in steps]
    counts = quantities(roles, roles.taken("duration")[0], jobs)
    if counts is None:
        return times
    pairs = zip(counts.tolist(), times.durations, strict=True)
    return times._replace(
        durations=[[round(count * one, 8) for one in own] for count, own in pairs]
    )


def _labelled(roles: Roles, machines: list[list[str]]) -> list[list[Any]]:
    names = list(dict.fromkeys(name for names in machines for name in names))
    labels = dict(zip(names, roles.grid.labels(roles.taken("machine")[0], names), strict=True))
    return [[labels[name] for name in names] for names in machines]


def _operation(
    roles: Roles, rows: list[int], machines: list[list[Any]], times: OperationTimes
) -> dict[Any, float]:
    durations: dict[Any, float] = {}
    for row in rows:
        for machine, duration in zip(machines[row], times.durations[row], strict=True):
            if durations.setdefault(machine, duration) != duration:
                cause = "this job, step and machine are repeated with another duration"
                raise roles.grid.error(row, _duration_column(roles), cause)
    return durations


def _release(roles: Roles, rows: list[int], times: OperationTimes) -> float:
    assert times.releases is not None
    given = [row for row in rows if not math.isnan(times.releases[row])]
    for row in given[1:]:
        if times.releases[row] != times.releases[given[0]]:
            cause = "a step has one release time, but this is another"
            raise roles.grid.error(row, roles.taken("release")[0], cause)
    return float(times.releases[given[0]]) if given else 0


def _setups(
    roles: Roles,
    steps: list[Steps],
    machines: list[list[Any]],
    order: list[Any],
    setups: list[float] | None,
) -> dict[tuple[int, int, int], float]:
    """By the positions of the job, the step and the machine.

    :param setups: That of each row.
    """
    if setups is None:
        return {}
    position = {machine: at for at, machine in enumerate(order)}
    listed = [
        (j, k, row) for j, job in enumerate(steps) for k, own in enumerate(job) for row in own
    ]
    found: dict[tuple[int, int, int], float] = {}
    for j, k, row in listed:
        time = plain_time("a set-up", setups[row])
        for machine in machines[row]:
            if found.setdefault((j, k, position[machine]), time) != time:
                cause = "this job, step and machine are repeated with another set-up"
                raise roles.grid.error(row, roles.taken("setup")[0], cause)
    return found


def _duration_column(roles: Roles) -> int:
    return (roles.taken("duration") or roles.taken("cycle time"))[0]


def _naming_column(roles: Roles) -> list[int]:
    return (roles.taken("operation") or roles.taken("step"))[:1]


def _names(roles: Roles, steps: list[Steps]) -> list[list[Any]] | None:
    """What the schedule calls each operation: its name, or else its step."""
    columns = [*roles.taken("operation"), *roles.taken("step")]
    if not columns:
        return None
    cells = [next(filter(None, own)) for own in zip(*map(roles.grid.cells, columns), strict=True)]
    distinct = list(dict.fromkeys(cells))
    labels = dict(zip(distinct, roles.grid.labels(columns[0], distinct), strict=True))
    return [[labels[cells[rows[0]]] for rows in job] for job in steps]


def _notes(roles: Roles, steps: list[Steps], machines: list[list[Any]], order: list[Any]) -> Notes:
    """The cells that the schedule does not show anyway."""
    grid = roles.grid
    shown = [*roles.taken("machine"), _duration_column(roles), *_naming_column(roles)]
    shown += roles.taken("job") if len(roles.taken("job")) == 1 else []
    columns = [c for c, heading in enumerate(grid.headings) if heading and c not in shown]
    cells = list(map(grid.cells, columns))
    position = {machine: at for at, machine in enumerate(order)}
    listed = [rows for job in steps for rows in job] if columns else []
    by_operation = [
        {position[m]: [own[row] for own in cells] for row in rows for m in machines[row]}
        for rows in listed
    ]
    return Notes([grid.headings[column] for column in columns], by_operation)


def _judge(roles: Roles) -> None:
    for column in roles.free():
        heading = roles.grid.headings[column]
        meaning = _MEANINGS.get(constraint(heading) or "")
        if re.fullmatch("lot|batch|pieces|pcs|units|stück(?:zahl)?", plain(heading)):
            meaning = None if roles.grid.is_text(column) else "batch size"
        if re.fullmatch(headings.WEIGHT, plain(heading)):
            meaning = "weight"
        if re.fullmatch(headings.DUE, plain(heading)):
            meaning = "due date"
        if meaning:
            roles.judge(column, meaning)


def _advice(unused: Unused, unread_due: str) -> str:
    heading = unused.heading
    if unused.constraint == "due date":
        return unread_due or "other due dates were given"
    if unused.constraint in ("weight", "priority"):
        return f"if a higher number makes a job count for more, say {flag('weight', heading)}"
    if unused.constraint == "family":
        return f"if no set-up is needed within a family, say {flag('family', heading)}"
    if unused.constraint == "batch size":
        return "a duration is taken as that of the whole batch; for that of one piece, say " + flag(
            "quantity", heading
        )
    if unused.constraint == "set-up":
        return f"for set-up times say {flag('setup', heading)}, or for families the role family"
    if unused.constraint == "further machines":
        return "for a choice of machines, list them in one cell, or give each its own row"
    if unused.constraint == "other time" or unused.holds == contents.TIMES:
        return (
            f"for an earliest start, say {flag('release', heading)}, or for a due date the role due"
        )
    if unused.holds == contents.NUMBERS and unused.constraint in (None, "time"):
        return (
            f"to use it, say {flag('step', heading)}, or the role job, duration, release or setup"
        )
    return "an operation waits only for its machine, its release and the step before it"
