"""A table of the fleet, with a row for each kind of vehicle."""

import re
from typing import Any, NamedTuple

import numpy as np

from ....core.checks import Array
from ....core.errors import InputError
from ....io import contents
from ....io.choices import Choices, folded
from ....io.clocks import DAY
from ....io.durations import read_durations
from ....io.headers import constraint, is_description, is_reference, plain
from ....io.roles import Roles
from ....io.source import Source
from ....io.units import LENGTHS, factor, size_in
from ..vehicles import Vehicle
from .loads import amounts, kind_of, load_factor
from .windows import Pace, Windows, read_windows

_HEADINGS = {
    "name": r"(?:vehicle|van|truck)?(?:name|type|kind)|vehicle|van|truck|label",
    "count": r"count|quantity|qty|(?:numberof|noof|num)?(?:vehicles|vans|trucks)",
    "depot": r"(?:start|home)?depot|base",
    "fixed_cost": r"fixed(?:costs?)?|costper(?:day|vehicle|van|use)|dailycost",
    "unit_cost": r"(?:unit|distance|variable|km)costs?|"
    r"costs?per(?:km|kilomet(?:re|er)|mile|distance)?",
    "max_distance": r"max(?:imum)?(?:distance|km|miles)?|range",
    "max_duration": r"max(?:imum)?(?:duration|time|hours|minutes|shift|shiftlength)(?:h|min)?",
    "skills": r"skills?|equipment|features|capabilities",
    "window": r"shifts?|(?:working|shift)?hours|timewindow",
    "opens": r"(?:shift)?(?:start|starts|from|begin|opens|earliest)(?:time)?",
    "closes": r"(?:shift)?(?:end|ends|to|until|finish|closes|latest)(?:time)?",
    "reloads": r"(?:can|may|max)?reloads?|multitrips?",
    "trips": r"max(?:imum)?trips",
    "closed": r"closed|returns?(?:todepot)?",
}
_CAPACITY = re.compile(r".*capacity.*|cap|payload|max(?:imum)?(?:load|weight|volume|pallets).*")
_TOTALS = {"total", "totals", "sum", "summe", "gesamt"}
_NUMBERS = r"(?:vehicle|van|truck|fleet)?(?:id|no|nr|number)|reg(?:istration)?|plate"
_ANY = {"any", "unlimited", "inf"}


class Units(NamedTuple):
    """Those of the orders, which the fleet's figures are converted to."""

    times: Windows | None  # with their unit and first day
    loads: list[str]  # the headings of their columns
    length: str | None  # or None, if there are no distances


class FleetTable:
    def __init__(self, source: Source) -> None:
        grid = source.grid(lambda cells: sum(map(_is_known, cells[:100])) >= min(2, len(cells)))
        if grid is None or not len(grid):
            raise InputError(
                f"{source.path}: a fleet needs a row for each kind of vehicle, under headings such "
                "as name, count, capacity, skills and shift"
            )
        self.grid = grid
        self.roles = roles = Roles(grid, Choices())
        for role, pattern in _HEADINGS.items():
            roles.one(role, [c for c in roles.candidates(role, pattern) if grid.sample(c)])
        if not roles.taken("name"):
            roles.one("name", roles.candidates("name", _NUMBERS)[:1])
        elif not roles.taken("count"):  # beside a name, it says how many
            roles.one("count", roles.candidates("count", "number"))
        if roles.taken("window") and (roles.taken("opens") or roles.taken("closes")):
            raise roles.error("the table gives the shifts twice: as a span, and by their ends")
        self.capacities, self.kinds = self._capacities()
        self.names = self._cells("name")
        if len(grid) > 1 and _TOTALS & set(map(plain, grid.row(len(grid) - 1))):
            raise grid.error(len(grid) - 1, None, "a row of totals is no vehicle: remove it")
        self._warn_of_unused()

    def shifts(self, pace: Pace) -> Windows | None:
        shifts = read_windows(self.roles, pace)
        if shifts is not None and shifts.times.shape[1] > 1:
            raise self.roles.error("a vehicle has one shift: give each shift a row of its own")
        return shifts

    def depots(self) -> list[str]:
        return self._cells("depot")

    def vehicles(
        self, depots: list[int], shifts: Windows | None, units: Units, closed: bool
    ) -> list[Vehicle]:
        times = units.times
        fields: dict[str, Any] = {"depot": depots, "name": self.names, "count": self._counts()}
        fields["capacity"] = self._converted(units.loads)
        fields["skills"] = [set(map(folded, contents.items_of(c))) for c in self._cells("skills")]
        fields["reloads"] = self._answers("reloads", False, counted=True)
        if self.roles.taken("trips"):
            trips = self._answers("trips", True, counted=True)
            fields["reloads"] = [one if isinstance(one, bool) else max(0, one - 1) for one in trips]
        fields["closed"] = [closed and one for one in self._answers("closed", True)]
        for role, blank in (("fixed_cost", 0), ("unit_cost", 1), ("max_distance", np.inf)):
            values = amounts(self.roles, role, self.roles.taken(role))
            if values is not None:
                scaled = values[:, 0] * self._length_factor(role, units.length)
                fields[role] = np.nan_to_num(scaled, nan=blank, posinf=np.inf)
        if self.roles.taken("max_duration"):
            fields["max_duration"] = self._durations(times)
        if shifts is not None and times is not None:
            days = shifts.day - times.day if shifts.day and times.day else 0
            fields["shift"] = shifts.times[:, 0] + DAY * days
        fleet = []
        for row, own in enumerate(zip(*fields.values(), strict=True)):
            try:
                fleet.append(Vehicle(**dict(zip(fields, own, strict=True))))
            except InputError as error:
                raise self.grid.error(row, None, error) from None
        return fleet

    def reading(self) -> str:
        shown = {"window": "shift", "opens": "shift start", "closes": "shift end"}
        roles = [role for role in (*_HEADINGS, "capacity") if self.roles.taken(role)]
        parts = [f"{shown.get(r, r)}={self.roles.quoted(*self.roles.taken(r))}" for r in roles]
        return ", ".join(parts + ["one of each"] * (not self.roles.taken("count")))

    def _converted(self, loads: list[str]) -> list[Any]:
        """The capacities, in the units of the orders' columns."""
        headings = [self.grid.headings[column] for column in self.roles.taken("capacity")]
        if not headings or len(headings) != len(loads):
            return self.capacities
        return list(np.array(self.capacities) * list(map(load_factor, headings, loads)))

    def _length_factor(self, role: str, length: str | None) -> float:
        if role == "fixed_cost":
            return 1.0
        heading = self.grid.headings[self.roles.taken(role)[0]]
        if length is None and (role == "max_distance" or size_in(heading, LENGTHS)):
            raise self.roles.error(f"{heading!r} needs distances, but the travel has only times")
        if role == "max_distance":
            return factor(heading, length or "", LENGTHS)
        return factor(length or "", heading, LENGTHS)  # a cost for each unit

    def _cells(self, role: str) -> list[str]:
        columns = self.roles.taken(role)
        return self.grid.names(columns[0]) if columns else [""] * len(self.grid)

    def _capacities(self) -> tuple[list[Any], list[str]]:
        """Each row's, and their kinds. One cell may list several."""
        grid = self.grid
        columns = [
            c for c in self.roles.free() if _is_capacity(grid.headings[c]) and grid.sample(c)
        ]
        if not columns:
            return [None] * len(grid), []
        lists = [
            re.split(r" *[;|/] *| *, +", cell.strip("[]()")) for cell in grid.cells(columns[0])
        ]
        width = max(map(len, lists))
        if len(columns) > 1 or width == 1:
            values = amounts(self.roles, "capacity", columns)
            assert values is not None
            kinds = [kind_of(grid.headings[column]) for column in columns]
            return list(np.nan_to_num(values, nan=np.inf)), kinds
        self.roles.take("capacity", *columns)
        for row, parts in enumerate(lists):
            if len(parts) != width:
                raise grid.error(row, columns[0], f"other rows list {width} capacities")
        return list(grid.checked(grid.parse(lists), columns * width, "capacity")), [""] * width

    def _counts(self) -> list[int | None]:
        counts: list[int | None] = []
        for row, cell in enumerate(map(folded, self._cells("count"))):
            is_whole = re.fullmatch(r"[0-9]{1,9}(?:[.,]0)?", cell)
            if self.roles.taken("count") and not is_whole and cell not in _ANY:
                cause = f"the count {cell!r} is no whole number, and not 'any'"
                raise self.grid.error(row, self.roles.taken("count")[0], cause)
            counts.append(None if cell in _ANY else int(re.split("[.,]", cell)[0] or 1))
        return counts

    def _answers(self, role: str, blank: bool, counted: bool = False) -> list[Any]:
        """Yes or no for each row or, if they are ``counted``, how often."""
        known: dict[str, Any] = dict.fromkeys(contents.YES | _ANY, True)
        known |= dict.fromkeys(contents.NO, False) | {"": blank}
        answers = []
        for row, cell in enumerate(map(folded, self._cells(role))):
            number = re.fullmatch(r"([0-9]{1,9})(?:[.,]0)?" if counted else "([01])", cell)
            if cell not in known and not number:
                cause = f"{cell!r} is not yes or no{', or a whole number' * counted}"
                raise self.grid.error(row, self.roles.taken(role)[0], cause)
            answers.append(int(number[1]) if number else known[cell])
        return answers if counted else list(map(bool, answers))

    def _durations(self, times: Windows | None) -> Array:
        (column,) = self.roles.taken("max_duration")
        longest = read_durations(self.roles, "max_duration", column, "longest duration")
        if times is not None and times.clock and not longest.unit:
            heading = self.grid.headings[column]
            raise self.roles.error(f"the unit of {heading!r} is not given: call it '{heading} (h)'")
        return np.nan_to_num(longest.converted(times.unit if times else ""), nan=np.inf)

    def _warn_of_unused(self) -> None:
        headings = self.grid.headings
        left = [c for c in self.roles.free() if self.grid.sample(c) and c != self.grid.index]
        left = [
            c for c in left if not is_description(headings[c]) and not is_reference(headings[c])
        ]
        left = [c for c in left if not self.roles.is_row_number(c)]
        if left:
            self.grid.warn(
                f"the solution ignores {self.roles.quoted(*left)}. A fleet's columns are name, "
                "count, capacity, depot, skills, shift, reloads, returns, fixed cost, unit cost, "
                "max distance and max duration"
            )


def _is_capacity(heading: str) -> bool:
    return _CAPACITY.fullmatch(plain(heading)) is not None or constraint(heading) == "demand"


def _is_known(heading: str) -> bool:
    return _is_capacity(heading) or any(re.fullmatch(p, plain(heading)) for p in _HEADINGS.values())
