"""Which rows of a shop's table are one job."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from ....io.tables.grid import Grid
from ....io.tables.headers import plain
from ....io.tables.names import carried_down, warn_of_lookalikes
from ....io.tables.roles import Roles
from . import headings


def varies_within(groups: Iterable[Hashable], cells: Sequence[str]) -> bool:
    """Whether the filled cells differ in any one group of rows."""
    first: dict[Hashable, str] = {}
    pairs = zip(groups, cells, strict=True)
    return any(cell and first.setdefault(group, cell) != cell for group, cell in pairs)


def read_jobs(roles: Roles, steps: list[int]) -> dict[Any, list[int]]:
    """The rows of each job, by its label.

    :param steps: The columns that may hold the steps.
    """
    grid = roles.grid
    columns = roles.chosen("job") or _columns(roles, steps)
    roles.take("job", *columns)
    parts = [carried_down(grid, column) for column in columns]
    for column, names in zip(columns, parts, strict=True):
        if "" in names:
            raise grid.empty(names.index(""), column, "job")
        if "" in grid.names(column, blanks=True):
            roles.note("job", "an empty cell is the job above")
    rows = defaultdict(list)
    for row, key in enumerate(zip(*parts, strict=True)):
        rows[key].append(row)
    for part in parts:
        warn_of_lookalikes(grid, dict.fromkeys(part), "jobs")
    return dict(zip(_labels(grid, columns, list(rows)), rows.values(), strict=True))


def _labels(grid: Grid, columns: list[int], keys: list[tuple[str, ...]]) -> list[Any]:
    if len(columns) == 1:
        return grid.labels(columns[0], [key[0] for key in keys])
    joined = [" / ".join(key) for key in keys]
    return joined if len(set(joined)) == len(keys) else list(map(str, keys))


def _columns(roles: Roles, steps: list[int]) -> list[int]:
    """A second column is part of a job's name if it tells apart rows of the same step."""
    grid = roles.grid
    first, *others = sorted(
        roles.candidates("job", headings.JOB), key=lambda c: _rank(plain(grid.headings[c]))
    )
    columns = [first]
    for other in others:
        jobs = list(zip(*(carried_down(grid, column) for column in columns), strict=True))
        cells = grid.cells(other)
        if not varies_within(jobs, cells):
            if not _may_be_size(grid, other):
                roles.judge(other, None)
        elif steps and varies_within(zip(jobs, grid.cells(steps[0]), strict=True), cells):
            columns.append(other)
        else:
            readings = {
                "a job for each": roles.flag("job", *columns, other),
                "one job": f"{roles.flag('job', *columns)} {roles.flag('unused', other)}",
            }
            if not steps and not grid.is_text(other):
                readings["its steps"] = f"{roles.flag('job', *columns)} {roles.flag('step', other)}"
            question = f"rows of one {roles.quoted(*columns)} differ in {roles.quoted(other)}"
            raise roles.doubt(question, readings)
    return sorted(columns)


def _rank(heading: str) -> int:
    if heading.startswith("job"):
        return 0 if heading == "job" else 1
    return 3 if re.match("item|article|lot|batch|serial", heading) else 2


def _may_be_size(grid: Grid, column: int) -> bool:
    return plain(grid.headings[column]) in ("lot", "batch") and not grid.is_text(column)
