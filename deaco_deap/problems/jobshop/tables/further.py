"""What the tables of set-ups and of periods have in common."""

import re
from collections.abc import Iterable
from typing import Any

from ....core.errors import InputError
from ....io.choices import Choices, HeaderTest
from ....io.headers import is_description, plain
from ....io.names import normal_names
from ....io.roles import Roles
from ....io.source import Source
from ....io.spreadsheets import key_of
from ..flexible import FlexibleShop
from . import headings

ALL = ("", "*", "all", "any")
_REMARKS = re.compile(r"reason|cause|why|type|kind|shift|holiday|grund")


def roles_of(table: Source, keyword: str, is_header: HeaderTest) -> Roles:
    grid = table.grid(is_header)
    if grid is None:
        raise InputError(f"{table.path}: {needs(keyword)}")
    return Roles(grid, Choices())


def has_heading(cells: list[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, plain(cell)) for cell in cells[:100])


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


def close(roles: Roles) -> None:
    grid = roles.grid
    for column in filter(grid.sample, roles.free()):
        heading = grid.headings[column]
        remark = is_description(heading) or _REMARKS.fullmatch(plain(heading))
        if not (remark and grid.is_text(column)) and not roles.is_row_number(column):
            grid.warn(f"the column {roles.quoted(column)} is not used")


def by_key(names: Iterable[Any]) -> dict[str, Any]:
    return {key_of(name): name for name in names}


def machines_by_row(roles: Roles, shop: FlexibleShop) -> list[list[Any]]:
    """Those that each row is about. A row without one is about all."""
    column = column_for(roles, "machine", headings.MACHINE)
    known = by_key(shop.machines)
    if column is None:  # a column that names machines is theirs, whatever its heading
        named = [c for c in roles.free() if any(cell in known for cell in roles.grid.sample(c))]
        named = [c for c in named if roles.grid.is_text(c) and not _names_jobs(roles, shop, c)]
        column = roles.one("machine", named[:1])
    cells = [""] * len(roles.grid) if column is None else normal_names(roles.grid, column)
    found = []
    for row, cell in enumerate(cells):
        names = [cell] if key_of(cell) in known else re.split(r"\s*[,;|]\s*", cell)
        unknown = [name for name in names if key_of(name) not in known]
        if unknown and cell.lower() not in ALL:
            raise roles.grid.error(row, column, f"{unknown[0]!r} is not one of the machines")
        found.append(shop.machines if unknown else [known[key_of(name)] for name in names])
    return found


def _names_jobs(roles: Roles, shop: FlexibleShop, column: int) -> bool:
    return not by_key(shop.jobs).keys().isdisjoint(roles.grid.sample(column))
