"""The order of numbered steps: 1, 2, 10; Op10, Op20; or 1.9, 1.10."""

import itertools
import re
from typing import Any

from ....io.tables.roles import Roles
from ....io.values.numbers import is_number, number

_NUMBERED = re.compile(r"(?i)(.*?)([0-9]{1,18}(?:[.,-][0-9]{1,18})*) ?([a-z]?)")
_LEADING = re.compile(r"()([0-9]{1,18}(?:\.[0-9]{1,18})*)([^0-9].*)")  # as 10 Cut, or 2nd
_USUAL_PREFIX = re.compile(r"(?i)(?:op|operation|step|task|stage|seq|no|nr|ag|[a-z])?[\W_]*")
_FRACTION = re.compile(r"[0-9]+[.,]([0-9]+)")


def are_numbered(jobs: list[list[str]]) -> bool:
    """Whether the steps of each job differ only in a number. Drill 8 and Drill 6 are names."""
    for cells in jobs:
        if all(map(is_number, cells)):
            continue
        matches = list(filter(None, map(_parts, cells)))
        if len(matches) < len(cells) or len({_prefix(match) for match in matches}) > 1:
            return False
    return True


def is_plainly_numbered(cell: str) -> bool:
    match = _parts(cell)
    if match is None:
        return True
    usual = " " not in match[1] or _USUAL_PREFIX.fullmatch(match[1]) is not None
    return usual and len(match[3]) < 3


def keys_of(roles: Roles, column: int, rows: list[int], cells: list[str]) -> list[Any]:
    """What sorts one job's numbered steps. Equal keys are one step.

    :param rows: The job's rows, of which ``cells`` has the steps.
    """
    if not all(map(is_number, cells)) or any(len(re.findall("[.,]", c)) > 1 for c in cells):
        return list(map(_outline, cells))
    decimals = [number(cell.replace(",", "."), ".") for cell in cells]
    fractions = [match[1] for cell in cells if (match := _FRACTION.fullmatch(cell))]
    hint = roles.hint(column)
    if not fractions or hint == "decimal":
        return decimals
    _refuse_lost_zero(roles, column, rows, cells)
    outlines = list(map(_outline, cells))
    uneven = len(set(map(len, fractions))) > 1
    if hint == "outline" or (uneven and any(re.search("[1-9]0+$", f) for f in fractions)):
        return outlines
    if not uneven or ranks(decimals) == ranks(outlines) or decimals == sorted(decimals):
        return decimals
    if outlines == sorted(outlines):
        return outlines
    readings = {
        "1.5 after 1.25, as decimals": roles.flag("step", column, hint="decimal"),
        "1.5 before 1.25, as in an outline": roles.flag("step", column, hint="outline"),
    }
    raise roles.doubt("these steps can be ordered in two ways", readings, rows[0])


def ranks(keys: list[Any]) -> list[int]:
    position = {key: at for at, key in enumerate(sorted(set(keys)))}
    return [position[key] for key in keys]


def _parts(cell: str) -> re.Match[str] | None:
    """What stands before the number, the number, and what follows it."""
    last = _NUMBERED.fullmatch(cell)
    return last if last and not last[1] else _LEADING.fullmatch(cell) or last


def _prefix(match: re.Match[str]) -> str:
    return re.sub(r"[\W_]", "", match[1].casefold())


def _outline(cell: str) -> tuple[tuple[int, ...], str]:
    match = _parts(cell)
    if match is None:
        return (), cell
    return tuple(map(int, re.split("[.,-]", match[2]))), match[3].lower()


def _refuse_lost_zero(roles: Roles, column: int, rows: list[int], cells: list[str]) -> None:
    """A spreadsheet, and pandas, keep step 1.10 as the number 1.1."""
    if not roles.grid.typed:
        return
    for row, (before, cell) in zip(rows[1:], itertools.pairwise(cells), strict=True):
        if cell.endswith(".1") and before == cell[:-1] + "9":
            readings = {
                f"{cell}0, so that the rows are in order": roles.flag("unused", column),
                cell: roles.flag("step", column, hint="decimal"),
            }
            question = (
                f"the step {cell} after {before} is stored as a number, and may have lost a 0"
            )
            raise roles.doubt(question, readings, row)
