"""Which rows of a job are one step, and the order of its steps."""

import itertools
from collections import defaultdict
from typing import Any

from ....io.tables.choices import folded
from ....io.tables.headers import is_description, plain
from ....io.tables.names import filled_names
from ....io.tables.roles import Roles
from . import headings
from .jobs import varies_within
from .numbering import are_numbered, is_plainly_numbered, keys_of, ranks

Steps = list[list[int]]  # of one job, in order: the rows that are alternatives


def candidates(roles: Roles) -> list[int]:
    """The columns that may number or name the steps, with the likeliest numbering first."""
    found = roles.candidates("step", headings.STEP)
    found = sorted(found, key=lambda column: plain(roles.grid.headings[column]) != "step")
    found += roles.candidates("operation", headings.OPERATION)
    for column in found:
        roles.grid.check_cells(column)
    return [column for column in dict.fromkeys(found) if roles.grid.sample(column)]


def read_steps(roles: Roles, jobs: dict[Any, list[int]], machines: list[list[str]]) -> list[Steps]:
    """:param machines: Those of each row."""
    _take_columns(roles, list(jobs.values()))
    if roles.taken("step"):
        steps = _by_step(roles, jobs)
    elif roles.taken("operation"):
        names = filled_names(roles.grid, roles.taken("operation")[0], "step")
        steps = [_by_name(roles, job, rows, names, machines) for job, rows in jobs.items()]
    else:
        steps = [[[row] for row in rows] for rows in jobs.values()]
    if not roles.taken("step"):
        roles.remarks.append("steps in the order of the rows")
    _refuse_hidden_jobs(roles, steps, machines)
    return steps


def _take_columns(roles: Roles, jobs: list[list[int]]) -> None:
    found = candidates(roles)
    if roles.chosen("step") is None:
        free = [column for column in found if column not in (roles.chosen("operation") or ())]
        numbered = [column for column in free if are_numbered(_by_job(roles, column, jobs))]
        clear = [c for c in numbered if c in roles.candidates("step", headings.STEP)]
        _take_numbering(roles, clear or numbered, jobs, bool(clear))
    else:
        roles.one("step", roles.chosen("step") or [])
    names = [column for column in found if column not in roles.taken("step")]
    if roles.chosen("operation") is None:
        names = sorted(names, key=lambda column: not roles.grid.is_text(column))[:1]
    roles.one(
        "operation", names if roles.chosen("operation") is None else roles.candidates("operation")
    )


def _by_job(roles: Roles, column: int, jobs: list[list[int]]) -> list[list[str]]:
    """The filled cells. An empty one is refused later."""
    cells = roles.grid.cells(column)
    return [[cells[row] for row in rows if cells[row]] for rows in jobs]


def _take_numbering(roles: Roles, columns: list[int], jobs: list[list[int]], clear: bool) -> None:
    """:param clear: Whether their headings speak of an order, and not just of operations."""
    if not columns:
        return
    orders = [_orders(roles, column, jobs) for column in columns]
    if any(order != orders[0] for order in orders):
        readings = {roles.quoted(column): roles.flag("step", column) for column in columns}
        raise roles.doubt("several columns could order the steps", readings)
    column = columns[0]
    named = not clear and not all(map(is_plainly_numbered, roles.grid.sample(column)))
    if named and any(order != sorted(order) for order in orders[0]):
        readings = {
            "by their numbers": roles.flag("step", column),
            "as the rows come": roles.flag("operation", column),
        }
        raise roles.doubt(f"the steps in {roles.quoted(column)} can go in two orders", readings)
    roles.take("step", column)
    for other in columns[1:]:
        roles.judge(other, None)


def _orders(roles: Roles, column: int, jobs: list[list[int]]) -> list[list[int]]:
    """For each job, the rank of each of its rows."""
    cells = filled_names(roles.grid, column, "step")
    listed = [[cells[row] for row in rows] for rows in jobs]
    if not are_numbered(listed):
        return [ranks([own.index(cell) for cell in own]) for own in listed]
    return [
        ranks(keys_of(roles, column, rows, own)) for rows, own in zip(jobs, listed, strict=True)
    ]


def _by_step(roles: Roles, jobs: dict[Any, list[int]]) -> list[Steps]:
    column = roles.taken("step")[0]
    steps = []
    for rows, order in zip(jobs.values(), _orders(roles, column, list(jobs.values())), strict=True):
        ranked = defaultdict(list)
        for row, rank in zip(rows, order, strict=True):
            ranked[rank].append(row)
        steps.append([ranked[rank] for rank in sorted(ranked)])
    for operation in roles.taken("operation"):
        names = roles.grid.cells(operation)
        for rows in itertools.chain.from_iterable(steps):
            different = list(
                {folded(names[row]): names[row] for row in rows if names[row]}.values()
            )
            if len(different) > 1:
                readings = {
                    "one or the other": roles.flag("unused", operation),
                    "both, in the order of the rows": roles.flag("unused", column),
                }
                question = f"{different[0]!r} and {different[1]!r} have the same job and step"
                raise roles.doubt(question, readings, rows[1])
    return steps


def _by_name(
    roles: Roles, job: Any, rows: list[int], names: list[str], machines: list[list[str]]
) -> Steps:
    """Rows of one name that follow each other are alternatives, until a machine comes again."""
    column = roles.taken("operation")[0]
    steps: Steps = []
    used: dict[str, set[str]] = defaultdict(set)  # the machines so far, by name
    own: set[str] = set()  # those of the last step
    for row in rows:
        name = folded(names[row])
        if steps and folded(names[steps[-1][0]]) == name and own.isdisjoint(machines[row]):
            steps[-1].append(row)
        elif used[name] and used[name].isdisjoint(machines[row]) and roles.hint(column) != "steps":
            readings = {
                "it is done again": roles.flag("operation", column, hint="steps"),
                "this is another machine for the same step": roles.flag("step", column),
            }
            question = f"job {job!r} has {names[row]!r} for a second time, on another machine"
            raise roles.doubt(question, readings, row)
        else:
            steps.append([row])
            own = set()
        own.update(machines[row])
        used[name].update(machines[row])
    return steps


def _refuse_hidden_jobs(roles: Roles, steps: list[Steps], machines: list[list[str]]) -> None:
    """Rows that pass for alternatives may be of two jobs, which another column tells apart."""
    shared = [rows for job in steps for rows in job if len(rows) > 1]
    if not shared:
        return
    grid = roles.grid
    repeated = [rows for rows in shared if _repeats_a_machine(rows, machines)]
    job = roles.taken("job")[-1]
    named = grid.names(job, blanks=True)
    for rows in shared:  # steps that start again under an empty cell are another job's
        if not named[rows[-1]] and (rows in repeated or rows[-1] - rows[0] >= len(rows)):
            raise grid.empty(rows[-1], job, "job")
    for column in roles.free():
        if column == grid.index or roles.is_row_number(column):
            continue
        cells = grid.cells(column)
        suspects = repeated
        worded = grid.is_text(column) and not is_description(grid.headings[column])
        if worded and (varies_within(map(tuple, machines), cells) or _has_chains(steps, cells)):
            suspects = shared
        for rows in suspects:
            if len({cells[row] for row in rows} - {""}) > 1:
                readings = {
                    "they are different jobs": roles.flag("job", *roles.taken("job"), column),
                    "they are alternatives": roles.flag("unused", column),
                }
                question = f"rows of one job and step differ in {roles.quoted(column)}"
                raise roles.doubt(question, readings, rows[1])
    if repeated:
        place = grid.place(repeated[0][-1])
        grid.warn(f"{place} repeats a job, step and machine, and that step is done only once")


def _repeats_a_machine(rows: list[int], machines: list[list[str]]) -> bool:
    listed = [machine for row in rows for machine in machines[row]]
    return len(set(listed)) < len(listed)


def _has_chains(steps: list[Steps], cells: list[str]) -> bool:
    """Whether a cell's text runs through several steps of a job, as the name of a part would."""
    for job in steps:
        seen = [cell for rows in job for cell in {cells[row] for row in rows} if cell]
        if len(set(seen)) < len(seen):
            return True
    return False
