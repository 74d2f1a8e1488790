"""The columns with a job's due date, weight and family, and with an operation's set-up."""

import math
import re
from typing import Any

from ....core.errors import InputError
from ....io.tables.moments import closings, read_moments, refuse_day_numbers
from ....io.tables.names import normal_names
from ....io.tables.roles import Roles
from ....io.values.clocks import read_clock, read_duration
from ....io.values.numbers import is_number, quantity
from ....io.values.units import unit_of_time
from ..rules import Given
from ..rules.goal import LATE_JOBS, MAKESPAN, TARDINESS, objective_of
from . import headings
from .jobs import varies_within
from .lengths import Basis, read_lengths
from .steps import Steps

_DIGITS_OF_A_DATE = re.compile(r"20[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9]")
_A_DATE = "date such as 2026-05-04 16:00"
_MASS = re.compile(r"(?i)[(\[ _](?:kg|g|t|lbs?|tons?|tonnes?)\b")


class Terms:
    """Reads the columns that the user's keywords leave open.

    :param jobs: The rows of each job's steps, by its label.
    """

    def __init__(self, roles: Roles, jobs: dict[Any, Steps], basis: Basis, given: Given) -> None:
        self.roles = roles
        self.basis = basis
        self.rows = {job: [row for rows in steps for row in rows] for job, steps in jobs.items()}
        self.has_start = given.start is not None
        self.objective = objective_of(given.objective)
        self.unread_due = ""  # why a column of due dates is not used
        if given.due is None:
            given = given._replace(due=self._due_if_usable())
        if given.weights is None:
            given = given._replace(weights=self._weights(given.due is not None))
        if given.families is None:
            given = given._replace(families=self._families(given.setups is not None))
        self.given = given
        self.setups = self._setups()

    def _candidates(self, role: str, pattern: str) -> list[int]:
        found = self.roles.candidates(role, pattern)
        return found if self.roles.chosen(role) else list(filter(self.roles.grid.sample, found))

    def _due_if_usable(self) -> list[Any] | None:
        """Under another objective, due dates are only reported on, and a fault need not stop it."""
        found = self._candidates("due", headings.DUE)
        try:
            column = self.roles.one("due", found)
            return None if column is None else self._due(column)
        except InputError as error:
            if self.objective in (TARDINESS, LATE_JOBS) or self.roles.chosen("due"):
                raise
            self.unread_due = str(error).removeprefix(str(self.roles.grid.text.path)).lstrip(":, ")
        self.roles.give_back("due")
        return None

    def _due(self, column: int) -> list[Any]:
        grid = self.roles.grid
        cells = grid.cells(column)
        refuse_day_numbers(self.roles, [column])
        for row, cell in enumerate(cells):
            if _DIGITS_OF_A_DATE.fullmatch(cell):
                raise grid.error(row, column, f"write the date {cell} as year-month-day")
            if cell and not (_is_length(cell) or read_clock(cell)):
                raise grid.error(row, column, f"{cell[:40]!r} is no number, time or {_A_DATE}")
        # "2 h" is a clock time in French, but here more likely a length.
        if any(read_clock(cell) and (":" in cell or read_duration(cell) is None) for cell in cells):
            values = self._dates(column, cells)
        elif self.basis.timeline.clock and not self.has_start:
            row = next((row for row, cell in enumerate(cells) if cell), 0)
            raise grid.error(row, column, f"{cells[row]!r} is no date or time, as the releases are")
        else:
            values = read_lengths(self.roles, "due", column, "due date", self.basis).tolist()
        by_job = [[values[row] for row in rows if cells[row]] for rows in self.rows.values()]
        several = [job for job, own in zip(self.rows, by_job, strict=True) if len(set(own)) > 1]
        if several:
            grid.warn(f"job {several[0]!r} has several due dates, and only its last step's counts")
        return [own[-1] if own else None for own in by_job]

    def _dates(self, column: int, cells: list[str]) -> list[Any]:
        """As plain numbers from the plan's start."""
        grid = self.roles.grid
        timeline = self.basis.timeline
        clocks = read_moments(self.roles, [(column, cell) for cell in cells])
        clocks = closings(self.roles, [column], [None] * len(cells), clocks)
        values: list[Any] = []
        for row, (cell, clock) in enumerate(zip(cells, clocks, strict=True)):
            if cell and clock is None:
                raise grid.error(row, column, f"{cell[:40]!r} is no time or {_A_DATE}")
            try:
                due = timeline.moment("the due date", clock, closing=True) if cell else math.inf
            except InputError as error:
                raise grid.error(row, column, error) from None
            values.append(due - timeline.start)
        self.roles.note("due", "dates" if timeline.day else "clock times")
        return values

    def _weights(self, has_due: bool) -> list[Any] | None:
        roles = self.roles
        found = self._candidates("weight", headings.WEIGHT)
        if not roles.chosen("weight"):
            counts = has_due or self.objective != MAKESPAN
            found = [c for c in found if counts and not _MASS.search(roles.grid.headings[c])]
            found = [c for c in found if all(map(is_number, roles.grid.sample(c)))]
        if self.objective == MAKESPAN and not roles.chosen("weight") and not self._by_job(found):
            return None
        column = roles.one("weight", found)
        if column is None:
            return None
        cells = roles.grid.cells(column)
        values = roles.grid.floats([column])[:, 0].tolist()
        for row, (cell, value) in enumerate(zip(cells, values, strict=True)):
            if cell and not 0 <= value < math.inf:
                raise roles.grid.error(row, column, f"the weight {cell!r} is no number from 0 up")
        return self._one_each(column, values, "weight")

    def _by_job(self, columns: list[int]) -> bool:
        """Whether there is one column, and it has one value for each job."""
        if len(columns) != 1:
            return False
        cells = self.roles.grid.cells(columns[0])
        jobs = {row: job for job, rows in self.rows.items() for row in rows}
        return not varies_within(map(jobs.get, range(len(cells))), cells)

    def _families(self, has_changeovers: bool) -> list[Any] | None:
        """Beside set-ups in the rows alone, a family may or may not mean that some are saved."""
        found = self._candidates("family", headings.FAMILY)
        if not has_changeovers and not self.roles.chosen("family"):
            for unused in found if self._candidates("setup", headings.SETUP) else ():
                self.roles.judge(unused, "family")
            return None
        column = self.roles.one("family", found)
        if column is None:
            return None
        names = normal_names(self.roles.grid, column)
        distinct = list(dict.fromkeys(filter(None, names)))
        labels = dict(zip(distinct, self.roles.grid.labels(column, distinct), strict=True))
        return self._one_each(column, list(map(labels.get, names)), "family")

    def _one_each(self, column: int, values: list[Any], what: str) -> list[Any]:
        """Each job's value, which any of its rows may have."""
        cells = self.roles.grid.cells(column)
        found = []
        for job, rows in self.rows.items():
            filled = [row for row in rows if cells[row]]
            for row in filled[1:]:
                if values[row] != values[filled[0]]:
                    cause = f"job {job!r} has one {what}, but this is another"
                    raise self.roles.grid.error(row, column, cause)
            found.append(values[filled[0]] if filled else None)
        return found

    def _setups(self) -> list[float] | None:
        """That of each row. A column of words names fixtures or tools, and is left."""
        grid = self.roles.grid
        found = self._candidates("setup", headings.SETUP)
        if not self.roles.chosen("setup"):
            found = [c for c in found if any(map(_is_length, grid.sample(c)))]
        column = self.roles.one("setup", found)
        if column is None:
            return None
        grid.check_unmerged(column, "set-up")
        lengths = read_lengths(self.roles, "setup", column, "set-up", self.basis)
        return [0 if math.isnan(length) else length for length in lengths.tolist()]


def _is_length(cell: str) -> bool:
    _, unit = quantity(cell) or ("", "")
    return is_number(cell) or bool(unit_of_time(unit)) or read_duration(cell) is not None
