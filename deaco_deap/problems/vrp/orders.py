"""A table of orders: places with demands, opening and closing times, service times and prizes."""

import re
from typing import Any

import numpy as np

from ...core.checks import Array, floats
from ...core.errors import InputError
from ...io.cells import Row, is_number
from ...io.clocks import read_clock
from ...io.headers import constraint, unit_of
from ...io.sheets import Reading, Sheet
from ...io.source import Source
from ...io.text import Text
from .. import metrics
from .model import VRP
from .vehicles import Vehicle

FLAGS = ("capacity", "vehicles", "depot", "speed")
_MODELLED = ("demand", "time window", "service time", "prize")
_OPENS = re.compile(r"open|start|from|early|earliest|ready|release|von")
_CLOSES = re.compile(r"clos|end|to(?![a-z])|totime|late|due|deadline|bis")
_MINUTES = {"s": 1 / 60, "m": 1.0, "h": 60.0}


def read_orders(source: Source) -> VRP:
    reading, options = source.table(_MODELLED), source.options
    columns = _Columns(reading, reading.sheet or Sheet(Text(source.path, ""), []))
    depot, speed = _depot(reading, options.get("depot")), options.get("speed")
    windows, clock = columns.windows()
    demands = columns.numbers("demand", blank=[depot])
    if demands is not None and "capacity" not in options:
        columns.sheet.warn("the demands limit nothing, as there is no capacity= (--capacity)")
    if demands is None and "capacity" in options:
        raise InputError("capacity= needs a column of demands, called demand, quantity or weight")
    if speed is None and windows is not None and (clock or reading.geographic):
        unit = "kilometres" if reading.geographic else "distance"
        unit += " an hour" if clock else " a unit of time"
        raise InputError(f"opening hours need a speed: give speed= (--speed), in {unit}")
    if reading.is_matrix:
        costs, points = metrics.from_matrix(reading.values), reading.places
    else:
        metric = "great-circle" if reading.geographic else "euclidean"
        costs, points = metrics.from_points(reading.values, metric)
    closed = options.get("closed") is not False
    problem = VRP(
        metrics.rounded(costs, options.get("rounding")),
        points,
        demands,
        Vehicle(options.get("vehicles"), options.get("capacity"), depot, closed=closed),
        windows=windows,
        service=columns.service(clock),
        prizes=columns.numbers("prize"),
        speed=(floats("speed", 1 if speed is None else speed) / (60 if clock else 1)).tolist(),
        labels=reading.labels,
    )
    problem._table, problem._unit, problem._clock = reading.table, reading.unit, clock
    problem.geographic |= reading.places is not None
    return problem


def _depot(reading: Reading, name: Any) -> int:
    """The position of the depot with this label or name; by default, the first row."""
    labels = list(map(str, reading.labels or range(len(reading.values))))
    if name is None:
        called = [i for i, label in enumerate(labels) if label.lower() == "depot"]
        return (called or [0])[0]
    label = str(name) if str(name) in labels else str((reading.aliases or {}).get(name))
    if label not in labels:
        examples = ", ".join(map(repr, labels[:3]))
        raise InputError(f"the depot {name!r} is not one of the places ({examples}, ...)")
    return labels.index(label)


class _Columns:
    """The columns of a table that hold constraints."""

    def __init__(self, reading: Reading, sheet: Sheet) -> None:
        self.sheet = sheet
        self.names = reading.spare or {}
        self.units = reading.units or []

    def numbers(self, kind: str, blank: list[int] | None = None) -> Array | None:
        """:param blank: The rows in which an empty cell is allowed; by default, all."""
        column = self._one(kind, self._of(kind))
        return None if column is None else self._values(self.sheet.rows, column, kind, blank)

    def service(self, clock: bool) -> Array | None:
        """With clock times, in minutes, which is also the unit if the column names none."""
        if (column := self._one("service time", self._of("service time"))) is None:
            return None
        times, as_clock = self._times(
            [Row(r.line, [r.cells[column]]) for r in self.sheet.rows], column
        )
        unit = unit_of(self.names[column]) or unit_of("".join(self.units[column : column + 1]))
        unit = unit or "".join(re.findall(r"(?i)[a-z](secs?|seconds|hours)$", self.names[column]))
        return times[:, 0] * (_MINUTES.get(unit[:1].lower(), 1.0) if clock and not as_clock else 1)

    def windows(self) -> tuple[Array | None, bool]:
        """Each row's opening and closing time, and whether those were clock times."""
        sides: list[list[int]] = [[], [], []]  # opening, closing, and both in one
        for column in self._of("time window"):
            name, cells = self.names[column].lower(), (r.cells[column] for r in self.sheet.rows)
            spans = any(len(_split(cell)) == 2 for cell in cells)
            side = 2 if spans else 0 if _OPENS.search(name) else 1 if _CLOSES.search(name) else None
            if side is None:
                cause = f"call {self.names[column]!r} opens or closes, to say which it is"
                raise self.sheet.text.error(None, cause)
            sides[side].append(column)
        if not any(sides):
            return None, False
        if sides[2]:
            column = self._one("time window", sides[2] + sides[0] + sides[1]) or 0
            rows = [Row(r.line, _split(r.cells[column])) for r in self.sheet.rows]
            for row in (row for row in rows if len(row.cells) != 2 and row.cells != [""]):
                raise self.sheet.text.error(
                    row.line, f"{row.cells[0]!r} is no span such as 8:00-12:00"
                )
            rows = [Row(row.line, [*row.cells, ""][:2]) for row in rows]
        else:
            ends = [
                self._one(kind, side)
                for kind, side in zip(("opening time", "closing time"), sides, strict=False)
            ]
            rows = [
                Row(r.line, ["" if c is None else r.cells[c] for c in ends])
                for r in self.sheet.rows
            ]
            column = max(c for c in ends if c is not None)
        windows, clock = self._times(rows, column)
        for i in np.flatnonzero(windows[:, 0] > windows[:, 1])[:1]:
            advice = "; write a time after midnight as 25:00" * clock
            raise self.sheet.text.error(rows[i].line, f"the window closes before it opens{advice}")
        return windows, clock

    def _of(self, kind: str) -> list[int]:
        return [c for c, name in self.names.items() if constraint(name) == kind]

    def _one(self, what: str, columns: list[int]) -> int | None:
        columns = sorted(columns, key=lambda c: self.names[c].lower() != what)
        if len(columns) > 1:
            used, *others = (repr(self.names[c]) for c in columns)
            self.sheet.warn(
                f"the {what} is read from {used}, and the plan ignores {', '.join(others)}"
            )
        return columns[0] if columns else None

    def _values(self, rows: list[Row], column: int, what: str, blank: list[int] | None) -> Array:
        given = [
            i for i, r in enumerate(rows) if r.cells[column] or not (blank is None or i in blank)
        ]
        values = np.full(len(rows), np.nan)
        if given:
            values[given] = self.sheet.values([rows[i] for i in given], [column], what)[:, 0]
        return values

    def _times(self, rows: list[Row], column: int) -> tuple[Array, bool]:
        """Rows of plain numbers, or else of clock times as minutes. An empty cell is NaN."""
        cells = [Row(row.line, [""] * column + [cell]) for row in rows for cell in row.cells]
        clocks = [read_clock(cell.cells[-1]) for cell in cells]
        if not any(clocks):
            return self._values(cells, column, "time", None).reshape(len(rows), -1), False
        days = {clock[0] for clock in clocks if clock}
        first, times = min(filter(None, days), default=0), []
        for (line, (*_, cell)), clock in zip(cells, clocks, strict=True):
            if (
                cell
                and (clock is None or (first and not clock[0]))
                and not (is_number(cell) and not cell.strip("0.,"))
            ):
                example = "2026-05-04 08:30" if first else "08:30"
                raise self.sheet.text.error(
                    line, f"{cell!r} is not a time like the others, such as {example}"
                )
            times.append(
                1440 * ((clock[0] or 0) - first) + clock[1] if clock else 0 if cell else np.nan
            )
        return np.reshape(times, (len(rows), -1)), True


def _split(cell: str) -> list[str]:
    """The two ends of a span such as 8:00-12:00, or else the cell."""
    ends = [end.strip() for end in re.split(r"(?<=[0-9a-zA-Z.]) ?(?:[-–—]|to\b|bis\b)", cell)]
    return ends if len(ends) == 2 else [cell]
