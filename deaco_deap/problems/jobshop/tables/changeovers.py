"""A table of set-up times: a row for each changeover, or a matrix."""

import itertools
import math
from typing import Any

from ....io.source import Source
from ....io.tables.durations import unit_of_times
from ....io.tables.names import normal_names
from ....io.tables.roles import Roles
from ..flexible import FlexibleShop
from ..rules.names import by_job
from ..timeline import is_missing
from . import headings
from .further import ALL, Names, close, column_for, machines_by_row, needs, roles_of
from .lengths import Basis, read_lengths

_JOB = r"(?:job|order|family|product|part)"
_FROM = rf"{_JOB}?(?:from(?:to)?|before|prev(?:ious)?|von){_JOB}?"
_TO = rf"{_JOB}?(?:to|after|next|nach){_JOB}?"
_TIME = rf"{headings.SETUP}|{headings.DURATION}"
# In place of the job before a machine's first.
_FIRST = ("start", "initial", "idle", "none", "-", "–", "n/a")

Rank = tuple[bool, bool]  # whether a row names its machine, and the job that comes next


def read_changeovers(table: Source, shop: FlexibleShop, families: Any, basis: Basis) -> Any:
    """As ``setups=`` takes them."""
    pairs = zip(shop.jobs, by_job("families", families, shop.jobs), strict=True)
    everyone = [job if is_missing(family) else family for job, family in pairs]
    known = Names([*shop.jobs, *everyone])
    known_machines = Names(shop.machines)

    def is_header(cells: list[str]) -> bool:
        named = [cell in known for cell in cells if cell]
        listed = headings.has_heading(cells, f"{_FROM}|{_TO}|{_JOB}|{headings.MACHINE}")
        return listed or (len(named) > 1 and (all(named) or (any(named) and not cells[0])))

    roles = roles_of(table, "setups", is_header)
    grid = roles.grid
    machines = machines_by_row(roles, shop, known_machines)
    before, columns = _layout(roles)
    befores = [""] * len(grid) if before is None else normal_names(grid, before, blanks=False)
    is_matrix = not roles.taken("setup")

    def keys_of(a: str, b: str) -> list[Any]:
        is_any = not is_matrix and means(b, ALL)
        jobs = list(dict.fromkeys(everyone)) if is_any else known.find(b)
        if means(a, ALL):
            return jobs
        return list(itertools.product([None] if means(a, _FIRST) else known.find(a), jobs))

    def means(cell: str, words: tuple[str, ...]) -> bool:
        return cell.lower() in words and cell not in known

    setups: dict[Any, dict[Any, tuple[Rank, float]]] = {}
    for column, afters in columns.items():
        unit = unit_of_times(roles, before or 0) if is_matrix else ""  # that of the corner
        lengths = read_lengths(roles, "setup", column, "set-up", basis, unit).tolist()
        for row, (a, b, length) in enumerate(zip(befores, afters, lengths, strict=True)):
            keys = keys_of(a, b)
            if math.isnan(length) and not is_matrix and keys and machines[row]:
                raise grid.empty(row, column, "set-up")
            rank = machines[row] is not shop.machines, not means(b, ALL)
            for machine in () if math.isnan(length) else machines[row]:
                _enter(roles, row, setups.setdefault(machine, {}), keys, rank, length)
    close(roles, known_machines, known)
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
