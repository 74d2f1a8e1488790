"""A table of the fleet, with a row for each kind of vehicle."""

import re
from typing import Any, NamedTuple

import numpy as np

from ....core.checks import Array
from ....core.errors import InputError
from ....io.source import Source
from ....io.tables import contents
from ....io.tables.amounts import Amounts
from ....io.tables.choices import folded
from ....io.tables.durations import read_durations
from ....io.tables.headers import constraint, is_description, is_reference, plain
from ....io.tables.roles import Roles
from ....io.values.clocks import DAY, read_clock
from ....io.values.units import LENGTH, LOAD_UNITS, MONEY, unit_in, unit_named
from ....io.values.zones import PlanZone
from ..vehicles import Vehicle
from .loads import amounts, converted, kind_of
from .windows import Pace, Windows, WindowSource, read_windows

_HEADINGS = {
    "name": r"(?:vehicle|van|truck)?(?:name|type|kind)|vehicle|van|truck|label",
    "count": r"count|quantity|qty|(?:numberof|noof|num)?(?:vehicles|vans|trucks)",
    "depot": r"(?:start|home)?depot|base",
    "end": r"(?:end|finish|final|return)(?:depot|location|place|point|at|sat)|destination",
    "speed": r"(?:average|avg|mean)?speed(?:kmh|kph|mph)?",
    "max_stops": r"max(?:imum)?(?:stops|orders|tasks|jobs|drops|visits|deliveries)",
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
_NUMBERS = r"(?:vehicle|van|truck|fleet)?(?:id|no|nr|number)|reg(?:istration)?|plate"
_PER = re.compile(r"(?i) ?(?:/|\bper\b|\bpro\b) ?")
_HOURLY = re.compile(r"(?i) ?(?:km ?/ ?h|kmh|kph|mph|mi ?/ ?h)\b")
_LARGE_FLEET = 50  # of one kind
_ANY = {"any", "unlimited", "inf"}


class Units(NamedTuple):
    """Those of the orders, which the fleet's figures are converted to."""

    times: Windows | None  # with their unit and first day
    loads: list[str]
    money: str
    length: str | None  # or None, if there are no distances


class FleetTable:
    def __init__(self, source: Source) -> None:
        grid = source.grid(_is_header)
        if grid is None or not len(grid):
            raise InputError(
                f"{source.path}: a fleet needs a row for each kind of vehicle, under headings such "
                "as name, count, capacity, skills and shift"
            )
        self.roles = roles = Roles(grid)
        roles.drop_units(range(len(grid.headings)))
        self.grid = grid = roles.grid
        for column in roles.candidates("end", "ends?|finish|to"):  # a place, or a shift's end
            if (
                (cells := grid.sample(column))
                and not any(map(read_clock, cells))
                and (grid.is_text(column) or not _has_start(roles))
            ):
                roles.take("end", column)
        for role, pattern in _HEADINGS.items():
            roles.one(role, [c for c in roles.candidates(role, pattern) if grid.sample(c)])
        if not roles.taken("name"):
            roles.one("name", roles.candidates("name", _NUMBERS)[:1])
        elif not roles.taken("count"):
            self._take_number()
        if roles.taken("window") and (roles.taken("opens") or roles.taken("closes")):
            raise roles.error("the table gives the shifts twice: as a span, and by their ends")
        self.capacities, self.kinds = self._capacities()
        self.names = self._cells("name")
        self._warn_of_unused()

    def shifts(self, pace: Pace, zone: PlanZone) -> Windows | None:
        shifts = read_windows(self.roles, pace, WindowSource(zone))
        if shifts is not None and shifts.times.shape[1] > 1:
            raise self.roles.error("a vehicle has one shift: give each shift a row of its own")
        return shifts

    def depots(self) -> list[str]:
        return self._cells("depot")

    def ends(self) -> list[str]:
        return self._cells("end")

    def speeds(self, length: str | None) -> Array:
        """In the distances' unit, and NaN where a row has none."""
        if not self.roles.taken("speed"):
            return np.full(len(self.grid), np.nan)
        (column,) = self.roles.taken("speed")
        cells = [_HOURLY.sub(_as_length, cell) for cell in self.grid.cells(column)]
        (found,) = amounts(self.roles, "speed", [column], (LENGTH,), cells)
        stated = _HOURLY.search(self.grid.headings[column])
        unit = (
            found.unit
            if found.written or not stated
            else unit_named(_as_length(stated).strip(), (LENGTH,))
        )
        return self._in_distances(column, found._replace(unit=unit or ""), length)

    def vehicles(
        self,
        depots: list[int],
        ends: list[int | None],
        speeds: Array,
        shifts: Windows | None,
        units: Units,
        closed: bool,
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
        fields["closed"] = [
            one or end is not None for one, end in zip(fields["closed"], ends, strict=True)
        ]
        fields |= {"end": ends, "speed": [None if np.isnan(one) else one for one in speeds]}
        fields["max_stops"] = self._limits("max_stops")
        fields |= self._costs(units)
        for column in self.roles.taken("max_distance"):
            (found,) = amounts(self.roles, "max_distance", [column], (LENGTH,))
            longest = self._in_distances(column, found, units.length)
            fields["max_distance"] = np.nan_to_num(longest, nan=np.inf)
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

    def _take_number(self) -> None:
        """Beside a name, "number" may say how many there are, or which one it is."""
        grid = self.grid
        for column in filter(grid.sample, self.roles.candidates("count", "number|no|nr")[:1]):
            cells = list(map(folded, grid.sample(column)))
            if not all(cell.isdecimal() or cell in _ANY for cell in cells):
                self.roles.pass_over([column])  # such as number plates
                continue
            may_be_ids = _ANY.isdisjoint(cells) and len(set(cells)) == len(cells)
            numbers = sorted(int(cell[:9]) for cell in cells) if may_be_ids else []
            is_count = plain(grid.headings[column]) == "number"
            question = f"{self.roles.quoted(column)} could count the vehicles, or number them"
            advice = "call it 'count' or 'id'"
            in_turn = len(numbers) > 1 and numbers[-1] - numbers[0] == len(numbers) - 1
            like_ids = may_be_ids and (
                numbers[0] >= _LARGE_FLEET
                or (in_turn and list(map(int, cells)) == numbers)
                or len(set(self._cells("name"))) < len(cells)
            )
            if like_ids if is_count else not may_be_ids:
                raise self.roles.error(f"{question}: {advice}")
            if is_count:
                self.roles.take("count", column)
            if may_be_ids and not like_ids:
                grid.warn(f"{question}, and is read as {'counts' if is_count else 'ids'}: {advice}")

    def _converted(self, units: list[str]) -> list[Any]:
        """Each row's capacities, in the units of the orders."""
        if not self.capacities:
            return [None] * len(self.grid)
        units = units if len(units) == len(self.capacities) else [""] * len(self.capacities)
        columns = [
            converted(self.roles, column, found, unit, "the orders")
            for (column, found), unit in zip(self.capacities, units, strict=True)
        ]
        return list(np.nan_to_num(np.column_stack(columns), nan=np.inf))

    def _costs(self, units: Units) -> dict[str, Array]:
        """In one currency."""
        costs = {}
        money = units.money
        for role, blank in (("fixed_cost", 0), ("unit_cost", 1)):
            for column in self.roles.taken(role):
                parts = [_PER.split(cell, 1) for cell in self.grid.cells(column)]
                cells = [own[0] for own in parts] if role == "unit_cost" else None
                (found,) = amounts(self.roles, role, [column], (MONEY,), cells)
                money = money or found.unit
                values = converted(self.roles, column, found, money, "the other costs")
                if role == "unit_cost":
                    values = values / self._priced_lengths(column, parts, units.length)
                costs[role] = np.nan_to_num(values, nan=blank)
        return costs

    def _priced_lengths(self, column: int, parts: list[list[str]], length: str | None) -> Array:
        """The distance that each row's cost is for, as in 0.50 €/km or under "cost per mile"."""
        stated = unit_in(f"{self.grid.headings[column]} ({self.roles.hint(column)})", (LENGTH,))
        sizes = np.ones(len(parts))
        for row, own in enumerate(parts):
            unit = unit_named(own[1], (LENGTH,)) if own[1:] else stated
            if own[1:] and not unit:
                raise self.grid.error(row, column, f"{own[1]!r} is no unit of distance")
            if unit:
                (sizes[row],) = self._in_distances(column, Amounts(np.ones((1, 1)), unit), length)
        return sizes

    def _in_distances(self, column: int, found: Amounts, length: str | None) -> Array:
        if length is None:
            heading = self.roles.quoted(column)
            raise self.roles.error(f"{heading} needs distances, but the travel has only times")
        return converted(self.roles, column, found, length, "the distances")

    def _cells(self, role: str) -> list[str]:
        columns = self.roles.taken(role)
        return self.grid.names(columns[0], blanks=True) if columns else [""] * len(self.grid)

    def _capacities(self) -> tuple[list[tuple[int, Amounts]], list[str]]:
        """The column and amounts of each kind of load, and the kinds. One cell may list several."""
        grid = self.grid
        columns = [
            c for c in self.roles.free() if _is_capacity(grid.headings[c]) and grid.sample(c)
        ]
        cells = grid.cells(columns[0]) if len(columns) == 1 else []
        lists = [re.split(r" *[;|/] *| *, +", cell.strip("[]()")) for cell in cells]
        width = max(map(len, lists), default=1)
        if width == 1:
            found = amounts(self.roles, "capacity", columns, LOAD_UNITS)
            kinds = [kind_of(grid.headings[column]) for column in columns]
            return list(zip(columns, found, strict=True)), kinds
        for row, parts in enumerate(lists):
            if len(parts) != width:
                raise grid.error(row, columns[0], f"other rows list {width} capacities")
        each = (list(parts) for parts in zip(*lists, strict=True))
        found = [amounts(self.roles, "capacity", columns, LOAD_UNITS, own)[0] for own in each]
        return [(columns[0], one) for one in found], [kind_of(one.unit) for one in found]

    def _counts(self) -> list[int | None]:
        counts: list[int | None] = []
        for row, cell in enumerate(map(folded, self._cells("count"))):
            is_whole = re.fullmatch(r"[0-9]{1,9}(?:[.,]0)?", cell)
            if self.roles.taken("count") and not is_whole and cell not in _ANY:
                cause = f"the count {cell!r} is no whole number, and not 'any'"
                raise self.grid.error(row, self.roles.taken("count")[0], cause)
            counts.append(None if cell in _ANY else int(re.split("[.,]", cell)[0] or 1))
        return counts

    def _limits(self, role: str) -> list[int | None]:
        limits: list[int | None] = []
        for row, cell in enumerate(map(folded, self._cells(role))):
            found = re.fullmatch(r"([0-9]{1,9})(?:[.,]0)?", cell)
            if cell and not found and cell not in _ANY:
                raise self.grid.error(
                    row, self.roles.taken(role)[0], f"{cell!r} is no whole number"
                )
            limits.append(int(found[1]) if found else None)
        return limits

    def _answers(self, role: str, blank: bool, counted: bool = False) -> list[Any]:
        """Yes or no for each row or, if they are ``counted``, how often."""
        known: dict[str, Any] = dict.fromkeys(contents.YES | _ANY, True)
        known |= dict.fromkeys(contents.NO, False) | {"": blank}
        answers = []
        cells = self._cells(role)
        for column in self.roles.taken(role) if role == "closed" else ():  # a dash is no blank here
            cells = self.grid.names(column)
        for row, cell in enumerate(map(folded, cells)):
            number = re.fullmatch(r"([0-9]{1,9})(?:[.,]0)?" if counted else "([01])", cell)
            if cell not in known and not number:
                cause = f"{cell!r} is not yes or no{', or a whole number' * counted}"
                raise self.grid.error(row, self.roles.taken(role)[0], cause)
            answers.append(int(number[1]) if number else known[cell])
        return answers if counted else list(map(bool, answers))

    def _durations(self, times: Windows | None) -> Array:
        (column,) = self.roles.taken("max_duration")
        longest = read_durations(self.roles, column, "longest duration")
        if times is not None and times.clock and not longest.unit:
            heading = self.grid.headings[column]
            raise self.roles.error(f"the unit of {heading!r} is not given: call it '{heading} (h)'")
        return np.nan_to_num(longest.converted(times.unit if times else ""), nan=np.inf)

    def _warn_of_unused(self) -> None:
        headings = self.grid.headings
        left = [c for c in self.roles.free() if self.grid.sample(c) and c != self.grid.index]
        quiet = [c for c in left if is_description(headings[c]) or is_reference(headings[c])]
        quiet = [c for c in quiet if not contents.shows_status(headings[c], self.grid.cells(c))]
        left = [column for column in left if column not in quiet]
        left = [c for c in left if not self.roles.is_row_number(c)]
        if left:
            self.grid.warn(
                f"the solution ignores {self.roles.quoted(*left)}. A fleet's columns are name, "
                "count, capacity, depot, end, speed, skills, shift, reloads, returns, fixed cost, "
                "unit cost, max distance, max duration and max stops"
            )


def _has_start(roles: Roles) -> bool:
    return bool(roles.candidates("opens", _HEADINGS["opens"]))


def _as_length(found: re.Match[str]) -> str:
    return " mi" if found[0].strip().lower().startswith("m") else " km"


def _is_capacity(heading: str) -> bool:
    return _CAPACITY.fullmatch(plain(heading)) is not None or constraint(heading) == "demand"


def _is_header(cells: list[str]) -> bool:
    return sum(map(_is_known, cells[:100])) >= min(2, len(cells))


def _is_known(heading: str) -> bool:
    patterns = (*_HEADINGS.values(), _NUMBERS)
    return _is_capacity(heading) or any(re.fullmatch(one, plain(heading)) for one in patterns)
