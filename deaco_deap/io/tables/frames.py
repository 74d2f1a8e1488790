"""A pandas frame as a grid. Columns of numbers are never turned into text."""

import sys
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ...core.checks import Array
from ...core.errors import InputError
from ..files.text import Text
from ..values.blanks import NO_VALUE
from .cells import Row
from .grid import SAMPLE, Grid
from .headers import role
from .sheets import as_cell
from .totals import may_be_total, total_rows

SOURCE = Path("the data frame")
_MOST_CELLS = 100_000  # among which subtotals are looked for


def is_pandas(value: Any, *classes: str) -> bool:
    pandas = sys.modules.get("pandas")  # whoever has a frame has imported it
    return any(isinstance(value, getattr(pandas, name, ())) for name in classes)


def is_frame(value: Any) -> bool:
    return is_pandas(value, "DataFrame")


def missing(column: Any) -> Array:
    return np.asarray(sys.modules["pandas"].isna(column.to_numpy()))


class FrameGrid(Grid):
    """The index is the first column, unless it is unnamed whole numbers, as filtering leaves."""

    typed = True
    text = Text(SOURCE, "", unit="row")

    def __init__(self, frame: Any, indexed: bool = False, decimal: str | None = None) -> None:
        """:param indexed: Whether the index is a column in any case."""
        self.frame = frame
        self.decimal = decimal
        self.headings = [_heading(name) for name in frame.columns]
        index = frame.index
        if indexed or index.name is not None or index.dtype.kind not in "iu":
            self.index = 0
            self.headings.insert(0, _heading(index.name))

    def __len__(self) -> int:
        return len(self.frame)

    def series(self, column: int) -> Any:
        if column == self.index:
            return self.frame.index.to_flat_index().to_series()
        return self.frame.iloc[:, self._position(column)]

    def heading(self, column: int) -> Any:
        """A column's own label, which need not be text."""
        return self.frame.columns[[self._position(column)]].tolist()[0]

    def written(self, column: int) -> list[str]:
        return _as_cells(self.series(column))

    def row(self, row: int) -> list[str]:
        own = [] if self.index is None else _as_cells(self.series(0).iloc[[row]])
        return own + _as_cells(self.frame.iloc[[row]].astype(object).iloc[0])

    def _leading(self, column: int) -> list[str]:
        series = self.series(column).dropna()
        return _as_cells(series[~series.isin(NO_VALUE)].iloc[:SAMPLE])

    def is_text(self, column: int) -> bool:
        if column == self.index:
            return True
        return self.series(column).dtype.kind not in "iufbc" and super().is_text(column)

    def without_first_row(self) -> "FrameGrid":
        return FrameGrid(self.frame.iloc[1:], self.index is not None, self.decimal)

    def place(self, row: int) -> str:
        return f"row {self.frame.index[[row]].tolist()[0]!r}"

    def error(self, row: int | None, column: int | None, cause: object) -> InputError:
        return InputError(f"{SOURCE}{'' if row is None else ', ' + self.place(row)}: {cause}")

    def empty(self, row: int, column: int, what: str) -> InputError:
        return self.error(None, None, f"the {what} in {self.place(row)} is missing (NaN)")

    def not_a_number(self, row: int, column: int, what: str) -> InputError:
        named = [c for c, heading in enumerate(self.headings) if role(heading) in ("id", "name")]
        name = self.series(named[0]).iloc[[row]].tolist()[0] if named else None
        place = self.place(row) if name is None else f"row {name!r}"
        cell = self.series(column).iloc[[row]]
        fault = "missing (NaN)" if missing(cell)[0] else f"not a number: {cell.tolist()[0]!r}"
        cause = f"the {what} in {place}, column {self.headings[column]!r} is {fault}"
        return self.error(None, None, cause)

    def floats(self, columns: Sequence[int], thousands: bool = True) -> Array:
        if self._are_numeric(columns):
            chosen = self.frame.iloc[:, [self._position(column) for column in columns]]
            return np.array(chosen.astype(np.float64).to_numpy())
        rows = zip(*map(self._figures, columns), strict=True)
        return self._parse(
            [Row(at + 1, list(row)) for at, row in enumerate(rows)], range(len(columns)), thousands
        )

    def blanks(self, columns: Sequence[int]) -> Array:
        if not self._are_numeric(columns):
            return super().blanks(columns)
        return np.column_stack([missing(self.series(column)) for column in columns])

    def labels(self, column: int, names: list[str]) -> list[Any]:
        """The frame's own values. A gap turns whole numbers into floats, which is undone."""
        values = dict(zip(self.written(column), self.series(column).tolist(), strict=True))
        labels = [values.get(name, name) for name in names]
        labels = [label if _is_hashable(label) else as_cell(label) for label in labels]
        whole = all(isinstance(label, float) and label.is_integer() for label in labels)
        return list(map(int, labels)) if whole else labels

    def ids(self, column: int) -> list[Any]:
        series = self.series(column)
        if series.dtype.kind in "iu" and series.is_unique and not series.hasnans:
            return list(series.tolist())
        return super().ids(column)

    def _are_numeric(self, columns: Sequence[int]) -> bool:
        types = self.frame.dtypes.tolist()
        return all(c != self.index and types[self._position(c)].kind in "iufb" for c in columns)

    def _figures(self, column: int) -> list[str]:
        """Its cells, with a truth value or a fraction as the number that it is."""
        pairs = zip(self.written(column), self.series(column).tolist(), strict=True)
        return [as_cell(float(v)) if isinstance(v, bool | Fraction) else cell for cell, v in pairs]

    def _position(self, column: int) -> int:
        return column - (self.index is not None)


def without_total_rows(frame: Any, entry: str | None = "city") -> Any:
    grid = FrameGrid(frame)
    if not len(frame) or not (frame.size <= _MOST_CELLS or may_be_total(grid.row(len(frame) - 1))):
        return frame
    rows = zip(*map(grid.written, range(len(grid.headings))), strict=True)
    dropped = total_rows(list(map(list, rows)), lambda at: f"{SOURCE}, {grid.place(at)}", entry)
    return frame.iloc[[at for at in range(len(frame)) if at not in dropped]] if dropped else frame


def _heading(name: Any) -> str:
    """pandas calls a column without a heading "Unnamed: 0"."""
    return "" if name is None or str(name).startswith("Unnamed: ") else as_cell(name)


def _as_cells(series: Any) -> list[str]:
    gaps = missing(series).tolist()
    return ["" if gap else as_cell(v) for v, gap in zip(series.tolist(), gaps, strict=True)]


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
