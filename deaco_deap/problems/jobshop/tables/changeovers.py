"""A table of set-up times: a row for each changeover, or a matrix."""

import math
from typing import Any

from ....io.cells import is_number
from ....io.durations import stated_unit
from ....io.names import normal_names
from ....io.roles import Roles
from ....io.source import Source
from ....io.spreadsheets import key_of
from ..flexible import FlexibleShop
from ..rules.names import by_job
from ..timeline import is_missing
from . import headings
from .further import ALL, by_key, close, column_for, has_heading, machines_by_row, needs, roles_of
from .lengths import Basis, read_lengths

_JOB = r"(?:job|order|family|product|part)"
_FROM = rf"{_JOB}?(?:from(?:to)?|before|prev(?:ious)?|von){_JOB}?"
_TO = rf"{_JOB}?(?:to|after|next|nach){_JOB}?"
_TIME = rf"{headings.SETUP}|{headings.DURATION}"
_FIRST = ("start", "initial", "idle", "none", "-")  # in place of the job before a machine's first

Rank = tuple[bool, bool]  # whether a row names its machine, and the job that comes next


def read_changeovers(table: Source, shop: FlexibleShop, families: Any, basis: Basis) -> Any:
    """As ``setups=`` takes them."""
    pairs = zip(shop.jobs, by_job("families", families, shop.jobs), strict=True)
    everyone = [job if is_missing(family) else family for job, family in pairs]
    known = by_key(shop.jobs) | by_key(everyone)

    def is_header(cells: list[str]) -> bool:
        named = set(map(key_of, filter(None, cells)))
        listed = has_heading(cells, f"{_FROM}|{_TO}|{_JOB}|{headings.MACHINE}")
        return listed or (len(named) > 1 and named <= known.keys())

    roles = roles_of(table, "setups", is_header)
    grid = roles.grid
    machines = machines_by_row(roles, shop)
    before, columns = _layout(roles)
    befores = [""] * len(grid) if before is None else normal_names(grid, before)
    is_matrix = not roles.taken("setup")

    def name_of(cell: str, row: int | None) -> Any:
        if key_of(cell) not in known:
            raise grid.error(row, None, f"{cell!r} is not one of the jobs or families")
        return known[key_of(cell)]

    def keys_of(a: str, b: str, row: int) -> list[Any]:
        if is_matrix:
            jobs = [name_of(b, None)]
        else:
            jobs = list(dict.fromkeys(everyone)) if means(b, ALL) else [name_of(b, row)]
        if means(a, ALL):
            return jobs
        return [(None if means(a, _FIRST) else name_of(a, row), job) for job in jobs]

    def means(cell: str, words: tuple[str, ...]) -> bool:
        return key_of(cell) not in known and cell.lower() in words

    setups: dict[Any, dict[Any, tuple[Rank, float]]] = {}
    for column, afters in columns.items():
        lengths = _lengths(roles, column, before if is_matrix else column, basis)
        for row, (a, b, length) in enumerate(zip(befores, afters, lengths, strict=True)):
            keys = keys_of(a, b, row)
            if math.isnan(length) and not is_matrix:
                raise grid.empty(row, column, "set-up")
            rank = machines[row] is not shop.machines, not means(b, ALL)
            for machine in () if math.isnan(length) else machines[row]:
                _enter(roles, row, setups.setdefault(machine, {}), keys, rank, length)
    close(roles)
    return {m: {key: time for key, (_, time) in own.items()} for m, own in setups.items()}


def _layout(roles: Roles) -> tuple[int | None, dict[int, list[str]]]:
    """The column of the job before; and for each column of times, each row's next job."""
    grid = roles.grid
    before = column_for(roles, "from", _FROM)
    time = column_for(roles, "setup", _TIME)
    if time is not None:
        after = column_for(roles, "to", f"{_TO}|{_JOB}")
        return before, {time: [""] * len(grid) if after is None else normal_names(grid, after)}
    if before is None:
        before = column_for(roles, "from", f"{_JOB}|")
    free = roles.free()
    if before is None or not free:
        raise roles.error(f"{needs('setups')}; or, for a matrix, from and each job that comes next")
    roles.pass_over(free)
    return before, {column: [grid.headings[column]] * len(grid) for column in free}


def _lengths(roles: Roles, column: int, headed: int | None, basis: Basis) -> list[float]:
    """:param headed: The column whose heading has the unit. In a matrix that is the corner."""
    cells = ["" if cell in ("-", "–") else cell for cell in roles.grid.cells(column)]
    unit = "" if headed in (None, column) else stated_unit(roles, headed or 0)
    cells = [f"{cell} {unit}" if unit and is_number(cell) else cell for cell in cells]
    return list(read_lengths(roles, "setup", column, "set-up", basis, cells).tolist())


def _enter(
    roles: Roles, row: int, listed: dict[Any, Any], keys: list[Any], rank: Rank, length: float
) -> None:
    """A row that names its machine or its job goes ahead of one that is about all."""
    for key in keys:
        earlier, time = listed.setdefault(key, (rank, length))
        if earlier < rank:
            listed[key] = rank, length
        elif earlier == rank and time != length:
            raise roles.grid.error(row, None, "this set-up is repeated with another time")
