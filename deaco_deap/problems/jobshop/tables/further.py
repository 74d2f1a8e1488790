"""What the tables of set-ups and of periods have in common."""

import re
from collections.abc import Iterable
from typing import Any

from ....core.errors import InputError
from ....io.formats.spreadsheets import key_of
from ....io.source import Source
from ....io.tables import contents
from ....io.tables.choices import HeaderTest, folded
from ....io.tables.headers import is_description, plain
from ....io.tables.names import normal_names
from ....io.tables.roles import Roles
from ..flexible import FlexibleShop
from ..rules.names import not_in_the_shop
from . import headings

ALL = ("", "*", "all", "any")
_REMARKS = re.compile(r"reason|cause|why|type|kind|shift|holiday|grund")


def roles_of(table: Source, keyword: str, is_header: HeaderTest) -> Roles:
    grid = table.grid(is_header)
    if grid is None:
        raise InputError(f"{table.path}: {needs(keyword)}")
    return Roles(grid)


def needs(keyword: str) -> str:
    columns = "machine, from, to and time" if keyword == "setups" else "machine, from and to"
    return f"a table for {keyword}= (--{keyword}) needs the columns {columns}"


def column_for(roles: Roles, role: str, pattern: str) -> int | None:
    found = roles.candidates(role, pattern)
    if len(found) > 1:
        raise roles.error(
            f"only one of {roles.quoted(*found)} can be the {role}: rename the others"
        )
    return roles.one(role, found)


def close(roles: Roles, *names: "Names") -> None:
    """Warn of the names and the columns that are not used."""
    grid = roles.grid
    unknown = [name for own in names for name in own.unknown]
    if unknown:
        grid.warn(not_in_the_shop(unknown))
    for column in filter(grid.sample, roles.free()):
        heading = grid.headings[column]
        remark = is_description(heading) or bool(_REMARKS.fullmatch(plain(heading)))
        remark = remark and not contents.shows_status(heading, grid.cells(column))
        if not (remark and grid.is_text(column)) and not roles.is_row_number(column):
            grid.warn(f"the column {roles.quoted(column)} is not used")


class Names:
    """The shop's own, as a standing table writes them. That may have others, too."""

    def __init__(self, names: Iterable[Any]) -> None:
        own = list(names)
        self._known = {_loose(name): name for name in own} | {key_of(name): name for name in own}
        self.unknown: dict[str, None] = {}

    def __contains__(self, cell: str) -> bool:
        return key_of(cell) in self._known or _loose(cell) in self._known

    def find(self, cell: str) -> list[Any]:
        """The name in a cell or, if the shop has no such, none."""
        if cell not in self:
            self.unknown[cell] = None
            return []
        return [self._known[key_of(cell) if key_of(cell) in self._known else _loose(cell)]]


def _loose(name: Any) -> str:
    """Without its case, spaces, hyphens and leading zeros, which differ from table to table."""
    return re.sub(r"[ _-]|(?<![0-9.])0+(?=[0-9])", "", folded(key_of(name)))


def machines_by_row(roles: Roles, shop: FlexibleShop, known: Names) -> list[list[Any]]:
    """Those that each row is about. A row without one is about all."""
    grid = roles.grid
    column = column_for(roles, "machine", headings.machines_in(grid.headings))
    if column is None:  # a column that names machines is theirs, whatever its heading
        named = [c for c in roles.free() if any(cell in known for cell in grid.sample(c))]
        jobs = Names(shop.jobs)
        named = [c for c in named if grid.is_text(c) and not any(j in jobs for j in grid.sample(c))]
        column = roles.one("machine", named[:1])
    found = []
    for cell in [""] * len(grid) if column is None else normal_names(grid, column):
        if cell.lower() in ALL and cell not in known:
            found.append(shop.machines)
            continue
        names = [cell] if cell in known else re.split(r"\s*[,;|/+&]\s*|\s+and\s+", cell)
        found.append([machine for name in names for machine in known.find(name)])
    return found
