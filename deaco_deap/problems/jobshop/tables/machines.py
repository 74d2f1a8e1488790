"""The machines in each row of a shop's table."""

import re

from ....io.tables.headers import plain
from ....io.tables.names import name_lists, warn_of_lookalikes
from ....io.tables.roles import Roles
from . import headings
from .jobs import varies_within

_TOGETHER = re.compile(r"\s*(?:[+&]|\band\b|\bund\b)\s*")
_NO_NAME = re.compile(r"(?i)any|all|[*?]|(\D+)[0-9]+ ?(?:[-–]|\.\.|to) ?\1[0-9]+")


def read_machines(roles: Roles) -> list[list[str]]:
    """For each row, the machines of which any one can do it."""
    grid = roles.grid
    column = _column(roles)
    # "Saw, Laser" is a list, but "Haas VF2, Hall 1" may not be.
    worded = any(re.search(r"\w \w", c) and "," in c for c in grid.sample(column))
    lists = name_lists(roles, "machine", column, likely=not worded)
    for row, names in enumerate(lists):
        if not names:
            raise grid.empty(row, column, "machine")
    known = dict.fromkeys(name for names in lists for name in names)
    if roles.hint(column) != "names":
        for name in known:
            parts = _TOGETHER.split(name)
            numbered = len({re.sub("[0-9]+", "0", part) for part in parts}) == 1
            if len(parts) > 1 and (numbered or not known.keys().isdisjoint(parts)):
                row = next(row for row, names in enumerate(lists) if name in names)
                cause = (
                    f"{name!r} asks for several machines at once, which a shop does not model. "
                    "For a choice of machines, put commas between them; if it is one machine, say "
                    f"{roles.flag('machine', column, hint='names')}"
                )
                raise grid.error(row, column, cause)
        for name in filter(_NO_NAME.fullmatch, known):
            grid.warn(f"{name!r} is read as one machine's name; for a choice, list the machines")
    warn_of_lookalikes(grid, known, "machines")
    _judge_others(roles, column)
    return lists


def _column(roles: Roles) -> int:
    """Of a machine's id and its name, either will do."""
    found = roles.candidates("machine", headings.machines_in(roles.grid.headings))
    if not roles.chosen("machine"):
        cells = roles.grid.cells
        found = sorted(found, key=lambda column: plain(roles.grid.headings[column]) != "machine")
        found = found[:1] + [c for c in found[1:] if varies_within(cells(found[0]), cells(c))]
    column = roles.one("machine", found)
    assert column is not None
    return column


def _judge_others(roles: Roles, column: int) -> None:
    """A further column about machines only describes them, unless it varies for one machine."""
    grid = roles.grid
    for other in roles.free():
        heading = plain(grid.headings[other])
        if not re.search(headings.ANY_MACHINE, heading):
            continue
        if re.fullmatch(headings.MACHINE, heading):
            varies = varies_within(grid.cells(column), grid.cells(other))
            roles.judge(other, "further machines" if varies else None)
        elif re.search("alt|second|backup|other|[2-9b]$", heading):
            roles.judge(other, "further machines")
