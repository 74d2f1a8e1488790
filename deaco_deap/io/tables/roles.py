"""The one rule for every table: each column gets a role, or is named as unused."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ...core.errors import InputError
from . import contents
from .choices import HINTS, UNUSED, Choices, flag, folded, option, unhinted
from .grid import Grid
from .headers import are_units, constraint, is_description, is_reference, plain
from .headers import role as usual_role

_MOST_LISTED = 12  # headings in a message
_STEP = re.compile(r"(?i)[-.:# _](?:op|step)? ?[0-9]+$")  # after a job's name
_ALL_COUNT = "every row is planned, so remove those that are done or cancelled"
_NAMING_ROLES = ("id", "name", "job", "step", "operation", "machine", "from", "to", "vertex")

MOST_NAMES = 200


class Account(NamedTuple):
    """How a table was read."""

    columns: dict[str, str | list[str]]  # as ``columns=`` takes them
    reading: str
    names: tuple[str, ...] = ()  # of the rows, if few enough for a picture


class Unused(NamedTuple):
    """A column without a role that may matter."""

    heading: str  # or its number, if it has none
    holds: str
    constraint: str | None  # that its heading speaks of


class Roles:
    """Hands out a grid's columns, first as the user has chosen, and tells what is left."""

    def __init__(
        self, grid: Grid, choices: Choices | None = None, relabelled: bool = False
    ) -> None:
        """:param choices: ``None`` for a further table, such as a fleet, which no flag can name.
        :param relabelled: Whether the user gives labels, so the table's may be invalid.
        """
        self._has_flags = choices is not None
        choices = choices or Choices()
        self.grid = grid
        self.relabelled = relabelled
        self.listed = choices.listed
        self.remarks: list[str] = []  # for the reading, after the columns
        self._units: list[str] = []  # a row of them, below the header
        self._hints: dict[int, str] = {}
        self._taken: dict[str, list[int]] = {}
        self._notes: dict[str, str] = {}
        self._passed: set[int] = set()
        self._verdicts: dict[int, str | None] = {}
        self._chosen = {
            role: [column for heading in headings for column in self._find(heading)]
            for role, headings in choices.headings.items()
        }
        for role, columns in self._chosen.items():
            for column in set(columns) & set(self._chosen.get(UNUSED, ())):
                if role != UNUSED:
                    raise self.error(f"{self.quoted(column)} cannot be both {role} and unused")

    def heading(self, column: int) -> str:
        """What the user can call a column: its heading, or its number if that is not enough."""
        heading = self.grid.headings[column]
        return heading if heading and self.grid.headings.count(heading) == 1 else str(column + 1)

    def quoted(self, *columns: int) -> str:
        names = [
            repr(self.grid.headings[c]) if self.grid.headings[c] else self._unnamed(c)
            for c in columns[:_MOST_LISTED]
        ]
        return ", ".join(names) + ", ..." * (len(columns) > _MOST_LISTED)

    def flag(self, role: str, *columns: int, hint: str = "") -> str:
        """The flag that gives these columns a role, or else how to change the table."""
        suffix = f" ({hint})" if hint else ""
        if self._has_flags:
            return flag(role, *(self.heading(column) + suffix for column in columns))
        if hint:
            return f"{suffix.strip()} after the heading {self.quoted(*columns)}"
        return f"{self.quoted(*columns)} " + ("removed" if role == UNUSED else f"called {role!r}")

    def hinting(self, hint: str, *columns: int) -> str:
        """The flags that give a hint to these columns, which have their roles."""
        if not self._has_flags:
            return self.flag("", *columns, hint=hint)
        return " ".join(
            self.flag(role, column, hint=hint)
            if column in columns
            else flag(role, self._hinted(column))
            for role, own in self._taken.items()
            if not set(own).isdisjoint(columns)
            for column in own
        )

    def hint(self, column: int) -> str:
        """What a flag has in brackets after the heading, the row of units, or else the heading.

        A unit in the heading is none, as the table may say it for another purpose.
        """
        below = self._units[column].strip("()[] ") if self._units else ""
        own = unhinted(self.grid.headings[column])[1]
        return self._hints.get(column, below or (own if own in HINTS else ""))

    def error(self, cause: str) -> InputError:
        return self.grid.error(None, None, cause)

    def doubt(self, question: str, readings: dict[str, str], row: int | None = None) -> InputError:
        """A refusal that gives each reading, and the flag that chooses it."""
        listed = "; or ".join(f"{reading}, with {how}" for reading, how in readings.items())
        advice = " (in Python, --column role=heading is columns={role: heading})" * self._has_flags
        return self.grid.error(row, None, f"{question}. Say which is meant: {listed}{advice}")

    def chosen(self, role: str) -> list[int] | None:
        """The user's columns for a role, which may be none. ``None`` if they have not said."""
        return self._chosen.get(role)

    def taken(self, role: str) -> list[int]:
        return self._taken.get(role, [])

    def free(self) -> list[int]:
        """The columns that have no role yet, and none from the user."""
        groups = (self._passed, *self._taken.values(), *self._chosen.values())
        busy = {column for columns in groups for column in columns}
        return [column for column in range(len(self.grid.headings)) if column not in busy]

    def listed_columns(self) -> list[int]:
        """Those of the list form."""
        headings = [heading.lower() for heading in self.grid.headings]
        return [headings.index(n) if n in headings else self._find(n)[0] for n in self.listed]

    def candidates(self, role: str, pattern: str | None = None) -> list[int]:
        """The user's columns for a role, or else the free ones with a heading for it.

        :param pattern: Of such headings in their plain form, for a role that only one problem has.
        """
        chosen = self.chosen(role)
        if chosen is not None:
            return chosen
        headings = self.grid.headings
        if pattern is None:
            return [column for column in self.free() if usual_role(headings[column]) == role]
        return [column for column in self.free() if re.fullmatch(pattern, plain(headings[column]))]

    def is_row_number(self, column: int) -> bool:
        """Whether a column is the row numbers that pandas saves, without a heading."""
        if column or self.grid.headings[0] or not any(self.grid.headings):
            return False
        cells = self.grid.sample(0)
        return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)

    def one(self, role: str, candidates: Sequence[int]) -> int | None:
        """Give a role to the only candidate, or to the only one that is called just that."""
        if not candidates:
            return None
        if len(candidates) > 1 and self.chosen(role):
            raise self.error(f"the role {role} takes one column, not {self.quoted(*candidates)}")
        exact = [column for column in candidates if plain(self.grid.headings[column]) == role]
        first, *others = exact or candidates
        if any(self.grid.cells(other) != self.grid.cells(first) for other in others):
            raise self.doubt(
                f"several columns could be the {role}",
                {self.quoted(column): self.flag(role, column) for column in (first, *others)},
            )
        self.take(role, first)
        return first

    def take(self, role: str, *columns: int) -> None:
        for column in columns:
            self.grid.check_cells(column)
        if columns:
            self._taken[role] = list(columns)

    def give_back(self, role: str) -> None:
        self._taken.pop(role, None)

    def note(self, role: str, note: str) -> None:
        """Say how a role's cells were read, such as in which unit."""
        self._notes[role] = note

    def is_passed_over(self, column: int) -> bool:
        return column in self._passed

    def pass_over(self, columns: Iterable[int]) -> None:
        """Account for columns that a remark describes, such as those of a matrix."""
        self._passed.update(columns)

    def judge(self, column: int, constraint: str | None) -> None:
        """Say which constraint an unused column holds, or that it cannot change the answer."""
        self._verdicts[column] = constraint

    def drop_units(self, columns: Sequence[int]) -> None:
        """Set the first row aside, if it gives the units of these columns."""
        if len(self.grid) > 1 and any(self.grid.headings) and are_units(self.grid.row(0), columns):
            self._units = self.grid.row(0)
            self.grid = self.grid.without_first_row()

    def close(self, advice: Callable[[Unused], str]) -> Account:
        """Warn of each unused column that may matter.

        :param advice: How such a column could be used, or why it cannot.
        """
        for role, columns in self._chosen.items():
            if columns and role != UNUSED and role not in self._taken:
                raise self.error(f"{self.quoted(*columns)} cannot be the {role} of this problem")
        left = {column: self._as_unused(column) for column in self.free()}
        ignored = {column: unused for column, unused in left.items() if unused}
        if ignored:
            self._warn(ignored, advice)
        marked = self._chosen.get(UNUSED, [])
        quiet = [c for c in left if c not in ignored and self.grid.headings[c]]
        parts = [self._described(role) for role in self._taken]
        parts = [", ".join(parts), *self.remarks]
        if marked or quiet:
            parts.append(f"not used: {self.quoted(*sorted(marked + quiet))}")
        named = self._taken | {UNUSED: sorted([*marked, *quiet, *ignored])}
        headings = {role: list(map(self._hinted, found)) for role, found in named.items() if found}
        account = {
            role: names[0] if len(names) == 1 and role != UNUSED else names
            for role, names in headings.items()
        }
        of_names = self.taken("name") if len(self.grid) <= MOST_NAMES else []
        row_names = tuple(self.grid.written(of_names[0])) if of_names else ()
        return Account(account, "; ".join(filter(None, parts)), row_names)

    def _find(self, wanted: str) -> list[int]:
        """The column with a heading or number, which a hint may follow; or several of them."""
        headings = list(map(folded, self.grid.headings))
        for name, hint in ((wanted, ""), unhinted(wanted)):
            if headings.count(folded(name)) > 1:
                first = headings.index(folded(name)) + 1
                cause = f"several columns are called {name!r}: give a number, such as {first}"
                raise self.error(cause)
            numbered = re.fullmatch("[0-9]{1,9}", name) and 0 < int(name) <= len(headings)
            if folded(name) in headings or numbered:
                column = headings.index(folded(name)) if folded(name) in headings else int(name) - 1
                if hint:
                    self._hints[column] = hint
                return [column]
        parts = [part.strip() for part in wanted.split(",")]
        if len(parts) > 1 and all(part and folded(part) in headings for part in parts):
            return [column for part in parts for column in self._find(part)]
        known = self.quoted(*range(len(headings)))
        raise self.error(f"there is no column {wanted!r}, but there are {known}")

    def _hinted(self, column: int) -> str:
        return self.heading(column) + (f" ({self._hints[column]})" if column in self._hints else "")

    def _unnamed(self, column: int) -> str:
        return "the index" if column == self.grid.index else f"column {column + 1}"

    def _described(self, role: str) -> str:
        note = f" ({self._notes[role]})" if self._notes.get(role) else ""
        return f"{role}={'+'.join(map(self.quoted, self._taken[role]))}{note}"

    def _as_unused(self, column: int) -> Unused | None:
        """``None`` for a column that cannot change the answer: names, addresses and notes."""
        heading = self.grid.headings[column]
        cells = self.grid.sample(column)
        holds = contents.holds(cells)
        unused = Unused(self.heading(column), holds, constraint(heading))
        if holds == contents.NOTHING:
            return None
        if column in self._verdicts:
            verdict = self._verdicts[column]
            return unused._replace(constraint=verdict) if verdict else None
        if unused.constraint:
            return unused
        if holds != contents.TIMES and contents.shows_status(heading, self.grid.cells(column)):
            return unused._replace(holds=contents.STATUS)
        if is_reference(heading) or column == self.grid.index or self.is_row_number(column):
            return None
        if holds not in (contents.TEXT, contents.LISTS):
            return unused
        if is_description(heading):
            return None
        if self.refers_to_rows(column, cells):
            return unused._replace(holds="names from other rows")
        return unused if holds == contents.LISTS else None

    def refers_to_rows(self, column: int, cells: list[str]) -> bool:
        """Whether a column names other places, jobs or machines, as a dependency does."""
        items = {item for cell in cells for item in contents.items_of(cell)}
        for role in _NAMING_ROLES:
            for other in self.taken(role):
                names = self.grid.cells(other)
                known = set(names)
                named = all(item in known or _STEP.sub("", item) in known for item in items)
                if named and self.grid.cells(column) != names:
                    return True
        return False

    def _warn(self, ignored: dict[int, Unused], advice: Callable[[Unused], str]) -> None:
        groups: dict[str, list[str]] = {}
        for column, unused in list(ignored.items())[:_MOST_LISTED]:
            described = f"{self.quoted(column)} ({unused.constraint or unused.holds})"
            how = _ALL_COUNT if unused.holds == contents.STATUS else advice(unused)
            groups.setdefault(how, []).append(described)
        listed = ". It ignores ".join(f"{', '.join(names)}: {how}" for how, names in groups.items())
        more = len(ignored) - _MOST_LISTED
        rest = f". It ignores {more} more, too" if more > 0 else ""
        headings = [unused.heading for unused in ignored.values()]
        silence = f"If that is as meant, say {option(UNUSED, *headings[:_MOST_LISTED])}"
        self.grid.warn(f"the solution ignores {listed}{rest}. {silence}")
