"""Dates as spreadsheets save them in each country, rewritten as year-month-day."""

import re

from .roles import Roles

_YEAR_FIRST = re.compile(r"([0-9]{4})[./]([0-9]{1,2})[./]([0-9]{1,2})(?:,? (.+))?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([./-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?:,? (.+))?")
_MONTHS = 12


def iso_dates(roles: Roles, role: str | None, *columns: int) -> list[list[str]]:
    """The cells of columns that share a way to write dates. Other cells stay as they are.

    :param role: Theirs, if the user can give them a hint with ``columns=``.
    """
    cells = list(map(roles.grid.cells, columns))
    dates = [match for own in cells for match in map(_YEAR_LAST.fullmatch, own) if match]
    day_first = not dates or _is_day_first(roles, role, columns[0], dates)
    return [[_rewritten(cell, day_first) for cell in own] for own in cells]


def _is_day_first(roles: Roles, role: str | None, column: int, dates: list[re.Match[str]]) -> bool:
    said = f"{roles.hint(column)} {roles.grid.headings[column]}".lower()
    order = re.search(r"(dmy|dd\W?mm)|mdy|mm\W?dd", said)
    if order:
        return bool(order[1])
    if any(int(date[1]) > _MONTHS or date[2] == "." for date in dates):
        return True
    if any(int(date[3]) > _MONTHS for date in dates):
        return False
    unclear = next((date[0] for date in dates if int(date[1]) != int(date[3])), None)
    if unclear is None:
        return True
    question = f"{unclear!r} could have the day first, or the month"
    if role is None:
        raise roles.error(f"{question}: add (dmy) or (mdy) to the heading {roles.quoted(column)}")
    readings = {
        "the day": roles.flag(role, column, hint="dmy"),
        "the month": roles.flag(role, column, hint="mdy"),
    }
    raise roles.doubt(question, readings)


def _rewritten(cell: str, day_first: bool) -> str:
    if match := _YEAR_FIRST.fullmatch(cell):
        year, month, day, time = match.groups()
    elif match := _YEAR_LAST.fullmatch(cell):
        day, _, month, year, time = match.groups()
        if not day_first:
            day, month = month, day
    else:
        return cell
    century = "20" * (len(year) == 2)
    return f"{century}{year}-{int(month):02}-{int(day):02} {time or ''}".strip()
