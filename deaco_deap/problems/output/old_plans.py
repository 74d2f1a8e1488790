"""A plan that we wrote, as the start of a new one. Its table may since have changed."""

import math
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from ...core.errors import InputError
from ...core.wording import rounded
from ...io.named import NamedTable
from ...io.tables.sheets import as_cell
from ...io.values.clocks import DAY, Clock, as_clock, read_clock
from ...io.values.numbers import number
from ...result import Result
from ..registry import entry_of
from .solutions import read_solution

OTHER_TABLE = "the plan is from another table"

_LISTED = 10  # names in a line of the summary
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")


def table_of(
    plan: Any, problem: Any, expected: Iterable[str], rows_of: Callable[[Any], Any]
) -> NamedTable:
    """:param rows_of: Makes dicts from a solution's labels, or gives ``None`` if it cannot."""
    entry = entry_of(problem)
    assert entry is not None and entry.tabulate is not None
    solution = None
    if isinstance(plan, Result):
        own = vars(plan).get("_problem")
        if own is not None and entry_of(own) is entry:
            problem, solution = own, plan.solution
        elif (rows := rows_of(plan.labels)) is not None:
            plan = rows
        else:
            solution = plan.solution
    elif isinstance(plan, str | os.PathLike) and not str(plan).lower().endswith(_TABLES):
        try:
            solution = read_solution(Path(plan), problem)
        except InputError as error:
            advice = "Once the table has changed, only a plan in a .csv or .xlsx file can be read"
            raise InputError(f"{error}. {advice}" if os.path.exists(plan) else error) from None
    if solution is not None:
        header, cells, _ = entry.tabulate(problem, solution)
        plan = [dict(zip(header or (), row, strict=False)) for row in cells]
    return NamedTable(plan, "the plan", list(expected))


class PlanTimes(NamedTuple):
    """Reads a plan's times as those of today's problem."""

    clock: bool  # whether they are minutes from midnight,
    day: int | None  # and of which day
    local: Callable[[Clock], Clock] | None = None  # converts from another zone

    def cell(self, table: NamedTable, row: int, column: int | None, near: float = 0) -> float:
        """NaN if it is blank. A time of day, where the plan has dates, is the one ``near`` that."""
        if column is None or table.is_blank(row, column):
            return math.nan
        text = table.text(row, column)
        if (clock := read_clock(text)) is None:
            return table.number(row, column, is_small=True)
        try:
            return min(self._readings(clock, near), key=lambda time: abs(time - near))
        except InputError as error:
            raise table.error(row, column, f"{text!r} {error}") from None

    def now(self, given: Any, first: float, last: float) -> float:
        """The moment, which must lie within the plan."""
        text = as_cell(given)
        clock = None if isinstance(given, int | float) else read_clock(text)
        try:
            times = [number(text, ".")] if clock is None else self._readings(clock, first)
        except InputError as error:
            raise InputError(f"now={text} {error}") from None
        if math.isnan(times[0]):
            example = "10:00" if self.clock else "120"
            raise InputError(f"now (--now) must be a time such as {example}, not {given!r}")
        if clock is not None and not clock.day:
            times += [times[0] + DAY * days for days in (-1, 1, 2)]
        within = sorted({time for time in times if first <= time <= last})
        span = f"the plan runs from {self.shown(first)} to {self.shown(last)}"
        if len(within) > 1 and (self.day or times[0] not in within):
            raise InputError(f"now={text} could be on several days, as {span}: give its date")
        if not within:
            advice = ". Before it begins, give it as --initial" * (times[0] < first)
            raise InputError(f"now={self.shown(times[0])} is outside the plan: {span}{advice}")
        return times[0] if times[0] in within else within[0]

    def shown(self, time: float) -> str:
        return as_clock(time, self.day) if self.clock else rounded(time)

    def _readings(self, clock: Clock, near: float) -> list[float]:
        if not self.clock or (clock.day and not self.day):
            kind = "dates" if self.clock else "times of day"
            raise InputError(f"is no time of today's table, which has no {kind}")
        if clock.zone is not None and self.local is None:
            raise InputError("has a time zone: write it as the plan's own times are")
        clock = self.local(clock) if self.local else clock
        if not clock.day:
            return [clock.minutes + (DAY * round((near - clock.minutes) / DAY) if self.day else 0)]
        days = [clock.day, clock.date and not clock.date.order and clock.date.by_month]
        return [DAY * (day - (self.day or 0)) + clock.minutes for day in days if day]


def listing(names: Iterable[Any], most: int = _LISTED) -> str:
    """For a line of the summary."""
    texts = list(map(str, names))
    return ", ".join(texts[:most]) + ", ...  (--json gives them all)" * (len(texts) > most)


def change_lines(changes: dict[str, list[Any]], thing: str, holder: str) -> dict[str, str]:
    """What a summary says of a problem's ``changes``."""
    moved, shifted = changes["moved"], changes["shifted"]
    counts = [f"{len(own):,} {thing}{'s' * (len(own) != 1)}" for own in (moved, shifted)]
    parts = [f"{counts[0]} to another {holder} ({listing(moved)})"] * bool(moved)
    parts += [f"{counts[1]} to another time"] * bool(shifted)
    lines = {"moved": "; ".join(parts) or "nothing"}
    others = (word for word in changes if word not in ("moved", "shifted") and changes[word])
    return lines | {word: listing(changes[word]) for word in others}
