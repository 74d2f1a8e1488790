"""The time windows in a table of orders, as people write them."""

import itertools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....core.checks import LARGEST, Array
from ....core.errors import InputError
from ....io.tables.amounts import has_dotted_minutes
from ....io.tables.durations import unit_of_times
from ....io.tables.moments import closings, read_moments, refuse_day_numbers
from ....io.tables.roles import Roles
from ....io.values.clocks import DAY, Clock, read_clock, split_span
from ....io.values.numbers import is_number
from ....io.values.units import MINUTES, unit_of_time
from ....io.values.zones import PlanZone
from .half_days import DAWN, NOON, End, may_be_afternoon, may_mean_noon, settled
from .working_day import Span, WorkingDay, runs_through_midnight

_NO_LIMIT = re.compile(r"(?i)any ?(?:time)?|all ?day|24 ?(?:h|/7)|flexible")
_BETWEEN_SPANS = re.compile(r"(?i)[;&/|+\n]|,(?![0-9]{1,2}(?![0-9:.]|\s*[-–—]))|\b(?:and|or|und)\b")
_ROLES = ("window", "opens", "closes", "release")
_EXAMPLES = "08:30 or 2026-05-04 08:30"
_MOST_HOURS = 30  # of a time of day, on the next morning
_HOURS_A_WEEK = 168
_COMPACT = re.compile(r"[0-9]{1,2}[0-5][0-9]|0+")


class Windows(NamedTuple):
    times: Array  # each row's openings and closings, with NaN for no limit; the last may repeat
    clock: bool  # whether they are minutes from midnight
    unit: str = "min"  # of plain numbers, if the table says
    day: int | None = None  # the ordinal of the first date
    bare_hours: bool = False  # as 9-12
    release: Array | None = None  # for each row, or NaN


class _Cells(NamedTuple):
    """Where a window, or a release time, stands."""

    row: int
    columns: tuple[int, int]
    is_release: bool = False


class Pace(NamedTuple):
    """What else tells the unit of plain numbers."""

    given: bool  # whether there is a speed
    hourly: bool  # whether it can only be one an hour
    on_earth: bool
    service_unit: str


class WindowSource(NamedTuple):
    """What the rest of the tables say about when times without a date are."""

    zone: PlanZone
    depots: Sequence[int] = ()  # their rows
    shifts: Sequence[Span] | None = None  # or None, if these times are the shifts


def read_windows(roles: Roles, pace: Pace, context: WindowSource) -> Windows | None:
    if not any(map(roles.taken, _ROLES)):
        return None
    reader = _Reader(roles, context)
    windows = reader.read(pace)
    for at in np.flatnonzero(windows.times[:, 0] > windows.times[:, 1]).tolist():
        is_undated = windows.clock and not windows.day
        advice = "; write 1 pm as 13:00, or for the next day add 24 hours, as in 25:00" * is_undated
        raise reader.error(at, 1, f"the window closes before it opens{advice}")
    for role in reader.columns:
        roles.note(role, "clock times" if windows.clock else windows.unit)
    day = reader.working_day(windows.times) if windows.clock and not windows.day else WorkingDay()
    spans: list[list[Span]] = [[] for _ in range(len(roles.grid))]
    release = np.full(len(spans), np.nan)
    for cells, span in zip(reader.places, windows.times.tolist(), strict=True):
        if cells.is_release:
            release[cells.row] = day.placed(span)[0][0]
        else:
            spans[cells.row] += [span] if cells.row in context.depots else day.placed(span)
    most = max(1, *map(len, spans))
    times = np.array([((own or [(np.nan, np.nan)]) * most)[:most] for own in spans])
    return windows._replace(times=times, release=release if roles.taken("release") else None)


def spans_in(cell: str) -> list[tuple[str, str]] | None:
    """The ends of each span in a cell, such as 8-10; 14-16."""
    several = [split_span(part) for part in _BETWEEN_SPANS.split(cell[:2000]) if part.strip()]
    if len(several) < 2 or None in several:
        several = [split_span(cell)]
    return None if None in several else list(filter(None, several))


class _Reader:
    """It reads all pairs of ``ends`` alike. Each is known by its index, here called a row."""

    def __init__(self, roles: Roles, context: WindowSource) -> None:
        self.roles = roles
        self.context = context
        self.grid = roles.grid
        self.columns = {role: roles.taken(role) for role in _ROLES if roles.taken(role)}
        self._all = [column for columns in self.columns.values() for column in columns]
        self.hints = set(map(roles.hint, self._all))
        self.hints |= {"h.mm" for column in self._all if has_dotted_minutes(roles, column)}
        self.ends: list[list[str]] = []
        self.places: list[_Cells] = []
        for column in roles.taken("window"):
            self._add_spans(column)
        for pair in itertools.zip_longest(roles.taken("opens"), roles.taken("closes")):
            self._add_sides(*pair)
        for column in roles.taken("release"):
            self._add_sides(column, None, is_release=True)
        self.filled = [cell for pair in self.ends for cell in pair if cell]

    def read(self, pace: Pace) -> Windows:
        padded = any(re.fullmatch("0[0-9][0-5][0-9]", cell) for cell in self.filled)
        if padded or "hhmm" in self.hints:
            return self._on_the_clock(compact=True)
        if any(map(read_clock, self.filled)):
            return self._on_the_clock(compact=False)
        refuse_day_numbers(self.roles, self._all)
        return self._from_numbers(self._numbers(), pace)

    def error(self, row: int, side: int, cause: str) -> InputError:
        cells = self.places[row]
        return self.grid.error(cells.row, cells.columns[side], cause)

    def working_day(self, times: Array) -> WorkingDay:
        if self.context.shifts is None:
            return WorkingDay()
        rows = [row for row, cells in enumerate(self.places) if not cells.is_release]
        own = {self.places[row].row: times[row] for row in rows}
        hours = [own.get(depot, (np.nan, np.nan)) for depot in self.context.depots]
        return WorkingDay.of(hours).with_shifts(self.context.shifts)

    def _flags(self, hint: str) -> str:
        return self.roles.hinting(hint, *self._all)

    def _cells(self, column: int | None) -> list[str]:
        if column is None:
            return [""] * len(self.grid)
        return ["" if _NO_LIMIT.fullmatch(cell) else cell for cell in self.grid.cells(column)]

    def _add_sides(self, opens: Any, closes: Any, is_release: bool = False) -> None:
        columns = (closes if opens is None else opens, opens if closes is None else closes)
        for row, pair in enumerate(zip(self._cells(opens), self._cells(closes), strict=True)):
            if any(pair):
                self.ends.append(list(pair))
                self.places.append(_Cells(row, columns, is_release))

    def _add_spans(self, column: int) -> None:
        for row, cell in enumerate(self._cells(column)):
            spans = spans_in(cell) if cell else []
            if spans is None:
                example = "8:00-12:00, or several such as 8:00-10:00; 14:00-16:00"
                raise self.grid.error(row, column, f"{cell[:40]!r} is no span such as {example}")
            self.ends += map(list, spans)
            self.places += [_Cells(row, (column, column))] * len(spans)

    def _numbers(self) -> Array:
        if not self.ends:
            return np.empty((0, 2))
        values = self.grid.parse(self.ends, [cells.row for cells in self.places])
        given = np.array([[bool(cell) for cell in pair] for pair in self.ends])
        for at, side in np.argwhere(given & ~(np.abs(values) <= LARGEST) & (values != np.inf)):
            cause = f"{self.ends[at][side][:40]!r} is not a time like {_EXAMPLES}, or a number"
            raise self.error(at, side, cause)
        return values

    def _from_numbers(self, values: Array, pace: Pace) -> Windows:
        """Plain numbers are times of day if the rest of the table shows it."""
        units = {unit_of_times(self.roles, column) for column in self._all} - {""}
        if len(units) > 1:
            raise self.roles.error(f"the time windows mix the units {' and '.join(sorted(units))}")
        unit = units.pop() if units else ""
        plain = Windows(values, False, unit)
        finite = values[np.isfinite(values)]
        if "plain" in self.hints or not finite.size:
            return plain
        if "h.mm" in self.hints:
            return self._in_hours(values)
        asked = any(map(unit_of_time, self.hints))
        if unit and (asked or pace.hourly or (unit == "h" and pace.given)):
            times = values * MINUTES[unit]
            self._through_midnight(times, True)
            return Windows(times, True, bare_hours=unit == "h")
        if unit or not pace.given or finite.min() < 0:
            return plain
        is_shown = pace.hourly or pace.service_unit or "window" in self.columns
        if 1 < finite.max() <= _MOST_HOURS and (is_shown or self._are_dotted_clocks(values)):
            return self._in_hours(values)
        latest = finite.max()
        compact = all(map(_COMPACT.fullmatch, self.filled)) and latest <= _MOST_HOURS * 100
        by_day = (finite[finite > 0] >= 500).all()
        quarters = compact and by_day and not (finite % 100 % 15).any()  # as 900 and 1330 are
        if quarters and pace.hourly and (finite % 15).any():
            return self._on_the_clock(compact=True)
        in_hours = pace.hourly or pace.service_unit == "h"
        if quarters or (in_hours and latest > _HOURS_A_WEEK):
            raise self._unit_doubt(latest, compact)
        return plain._replace(unit="h" if pace.hourly else "")

    def _in_hours(self, values: Array) -> Windows:
        return self._on_the_clock(False, self._hours(values))._replace(bare_hours=True)

    def _are_dotted_clocks(self, values: Array) -> bool:
        two_places = all(re.fullmatch(r"[0-9]+(?:[.,][0-9]{2})?", cell) for cell in self.filled)
        return _are_like_minutes(_hundredths(values)) and two_places and not self.grid.typed

    def _hours(self, values: Array) -> Array:
        """9.30 is half past nine, and so is 9.5."""
        fractions = _hundredths(values)
        if "h.mm" in self.hints or self._are_dotted_clocks(values):
            for row, side in np.argwhere(fractions >= 60).tolist():
                raise self.error(row, side, f"{self.ends[row][side]!r} is not a time like 8.30")
            return np.asarray(np.floor(values) + fractions / 60)
        if _are_like_minutes(fractions):
            readings = {"hours and minutes": self._flags("h.mm"), "decimal hours": self._flags("h")}
            example = values[fractions % 25 > 0][0]
            raise self.roles.doubt(f"the time {example:g} has two meanings", readings)
        return values

    def _unit_doubt(self, latest: float, compact: bool) -> InputError:
        readings = {"a clock time without its colon": self._flags("hhmm")} if compact else {}
        readings["minutes from midnight"] = self._flags("min")
        readings["seconds from midnight"] = self._flags("s")
        readings["a number in the speed's own unit of time"] = self._flags("plain")
        return self.roles.doubt(f"the time {latest:g} has no unit", readings)

    def _on_the_clock(self, compact: bool, hours: Array | None = None) -> Windows:
        pairs = self._clocks(compact, hours)
        first = min((c.day for pair in pairs for c in pair if c and c.day), default=None)
        times = np.full((len(pairs), 2), np.nan)
        for row, side in np.ndindex(times.shape):
            if clock := pairs[row][side]:
                times[row, side] = self._minutes(row, side, clock, first)
        if first is None:
            self._place_in_the_day(times, pairs)
        return Windows(times, True, day=first)

    def _clocks(self, compact: bool, hours: Array | None) -> list[list[Clock | None]]:
        """Each pair, in the plan's time zone."""
        rows = zip(self.places, self.ends, strict=True)
        cells = [cell for own, ends in rows for cell in zip(own.columns, ends, strict=True)]
        clocks = read_moments(self.roles, cells)
        for at, (_, cell) in enumerate(cells):
            row, side = divmod(at, 2)
            clocks[at] = clocks[at] or _bare_clock(cell, compact, "window" in self.columns)
            if cell and hours is not None:
                clocks[at] = Clock(None, 60 * hours[row, side])
            if cell and clocks[at] is None:
                example = "0830" if compact else _EXAMPLES
                raise self.error(row, side, f"{cell[:40]!r} is not a time like {example}")
        columns = [column for column in self._all if column not in self.roles.taken("release")]
        pairs = zip(
            clocks[::2], closings(self.roles, columns, clocks[::2], clocks[1::2]), strict=True
        )
        zone = self.context.zone
        return [[one and zone.local(one) for one in _completed(*pair)] for pair in pairs]

    def _minutes(self, row: int, side: int, clock: Clock, first: int | None) -> float:
        cell = self.ends[row][side]
        if first is not None and clock.day is None and not (is_number(cell) and not clock.minutes):
            cause = f"{cell!r} is not a time like the others, such as 2026-05-04 08:30"
            raise self.error(row, side, cause)
        days = 0 if first is None or clock.day is None else clock.day - first
        whole_day = side == 1 and not clock.timed
        return DAY * (days + whole_day) + clock.minutes

    def _place_in_the_day(self, times: Array, pairs: list[list[Clock | None]]) -> None:
        """Settle midnight, and the times that leave am or pm unsaid."""
        times[times[:, 1] == 0, 1] = DAY
        in_span = "window" in self.columns
        rows = [
            [End(clock, cell) for clock, cell in zip(pair, cells, strict=True) if clock]
            for pair, cells in zip(pairs, self.ends, strict=True)
        ]
        for row, ends in enumerate(rows):
            if len(ends) == 2 and in_span and may_mean_noon(*ends):
                cause = "12 am is midnight: write am or pm after both ends, or 12:00 for noon"
                raise self.error(row, 0, cause)
            if len(ends) == 2:
                times[row] = settled(ends[0], ends[1], in_span)
        self._refuse_empty_shifts(rows)
        on_24_hours = any(end.is_on_24_hours for ends in rows for end in ends)
        is_said = any(end.clock.half for ends in rows for end in ends)
        self._through_midnight(times, on_24_hours or is_said or "24h" in self.hints)
        day = self.working_day(times)
        if "24h" in self.hints or day.is_overnight:
            return
        early = [row for row, ends in enumerate(rows) if may_be_afternoon(ends, *day, on_24_hours)]
        if "daytime" in self.hints:
            times[early] += NOON
        elif early and ((times > DAWN).any() or day.start > DAWN):
            readings = {"the afternoon": self._flags("daytime"), "as written": self._flags("24h")}
            question = f"{self._shown(early[0])!r} has no am or pm"
            raise self.roles.doubt(question, readings, self.places[early[0]].row)

    def _through_midnight(self, times: Array, on_24_hours: bool) -> None:
        spans = list(enumerate(times.tolist()))
        nights = [row for row, (a, b) in spans if runs_through_midnight(a, b, on_24_hours)]
        nights += [row for row, (a, b) in spans if a == b and self._is_working_time(row)]
        times[nights, 1] += DAY
        if not nights or self.context.shifts is None or self.working_day(times).start >= 0:
            return
        for row, side in np.argwhere((times > 0) & (times < DAWN)).tolist():
            cause = (
                f"{self._shown(row)!r} could be before or after the night of "
                f"{self._shown(nights[0])!r}: give the depot's hours, or the vehicles' shifts"
            )
            raise self.error(row, side, cause)

    def _is_working_time(self, row: int) -> bool:
        """Such a span from 06:00 to 06:00 is a whole day, and no appointment."""
        return self.context.shifts is None or self.places[row].row in self.context.depots

    def _refuse_empty_shifts(self, rows: list[list[End]]) -> None:
        zeros = [len(ends) == 2 and not any(end.clock.minutes for end in ends) for ends in rows]
        if self.context.shifts is None and any(zeros) and not all(zeros):
            cause = "00:00 to 00:00 could be all day, or a day off: write 24:00, or remove the row"
            raise self.error(zeros.index(True), 1, cause)

    def _shown(self, row: int) -> str:
        """As the user wrote it."""
        cells = self.places[row]
        written = (self.grid.row(cells.row)[column] for column in dict.fromkeys(cells.columns))
        return "-".join(filter(None, written))


def _hundredths(values: Array) -> Array:
    return np.asarray(np.round(np.nan_to_num(values, posinf=0) % 1 * 100, 6))


def _are_like_minutes(hundredths: Array) -> bool:
    """As those of 8.30 and 9.45 are, and not those of 8.25 and 9.5."""
    return bool((hundredths % 25).any() and not (hundredths % 5).any() and hundredths.max() < 60)


def _completed(opens: Clock | None, closes: Clock | None) -> tuple[Clock | None, Clock | None]:
    """A date or a zone need not be repeated, as in 2026-05-04 22:00-06:00."""
    if opens is None or closes is None or closes.day:
        return opens, closes
    zone = closes.zone or opens.zone
    day = opens.day and opens.day + runs_through_midnight(opens.minutes, closes.minutes)
    return opens._replace(zone=opens.zone or zone), closes._replace(day=day, zone=zone)


def _bare_clock(cell: str, compact: bool, in_span: bool) -> Clock | None:
    """A number among clock times: 0900, or the 9.15 of 9.15-11:30. But 520 may be minutes."""
    if is_number(cell) and not cell.strip("0.,"):
        return Clock(None, 0.0)
    if _COMPACT.fullmatch(cell) and (compact or len(cell) == 4):
        return Clock(None, 60 * int(cell[:-2]) + int(cell[-2:]))
    if in_span and (bare := re.fullmatch(r"([0-2]?[0-9])(?:\.([0-5][0-9]))?", cell)):
        return Clock(None, 60 * int(bare[1]) + int(bare[2] or 0))
    return None
