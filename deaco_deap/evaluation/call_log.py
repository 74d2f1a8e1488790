"""The records of a run's calls, held as columns."""

import bisect
import math
import warnings
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import Array
from .constraints import from_titles, title
from .record import NONE, Measurement, Record, Reply
from .violation import SUM

MOST_BYTES = 256_000_000  # for the rows, and again for their constraints and further outputs
OUTSIDE = 0  # the generation of a call that was made before the search, or after it
UNUSABLE = -100  # the walk of an earlier call that no genotype stands for

_FEW = 8  # calls, which are quicker to add one by one
_BARE = frozenset((float, np.float64, int))
_NAN = array("d", [math.nan])
_NUMBERS = 5  # in a row, besides its genotype and several objectives


class CallTable(NamedTuple):
    """Some calls, with a row for each."""

    genotypes: Array
    objectives: Array  # a column for each, in the function's own signs; NaN if the call failed
    violations: Array
    constraints: dict[Any, Array]  # NaN where a call did not give that one
    earlier: Array  # whether a call was given to the run, and so may lack constraints
    outside: Array  # see `Record.outside`


class CallLog:
    """It only grows. A column of constraints or further outputs may lack the last rows."""

    def __init__(
        self,
        show: Callable[[Array], dict[Any, Any]],
        dtype: str,
        length: int,
        names: tuple[str, ...] = (),
    ) -> None:
        """:param show: Makes a row's variables from a genotype: ``length`` numbers of ``dtype``.
        :param names: Of the objectives, if there are several.
        """
        self.show = show
        self.dtype = np.dtype(dtype)
        self.length = length
        self.width = length * self.dtype.itemsize
        self.names = names
        self.rows = 0
        self.numbers, self.generations, self.walks = array("q"), array("q"), array("q")
        self.genotypes = bytearray()
        self.objectives, self.violations = array("d"), array("d")
        self.constraints: dict[Any, Any] = {}
        self.extras: dict[str, Any] = {}
        self.earlier = 0  # the first rows, which were given to the run
        self.labels: dict[int, int] = {}  # by row, as is the next; see `Record`
        self.outside: dict[int, Mapping[Any, Any]] = {}
        self.count = max(1, len(names))  # of the objectives
        self._most = MOST_BYTES // (self.width + 8 * (_NUMBERS + len(names)))
        self._free_cells = MOST_BYTES // 8
        self._warned: set[str] = set()
        self._infeasible: dict[int, int] = {}  # rows, by the hash of their genotypes

    def packed(self, genotypes: Array) -> bytes:
        return genotypes.astype(self.dtype, copy=False).tobytes()

    def unpacked(self, packed: bytes) -> Array:
        return np.frombuffer(packed, self.dtype).astype(np.int64)

    def measurement(self, reply: Reply) -> Measurement:
        return reply if isinstance(reply, Measurement) else Measurement((reply,) * self.count)

    def extend(
        self, first: int, generation: int, walks: list[int], packed: bytes, replies: list[Any]
    ) -> None:
        """Add calls whose numbers start at ``first``."""
        count = len(replies)
        if self.rows + count > self._most and generation != OUTSIDE:  # a result may need those
            count = max(0, self._most - self.rows)
            walks, packed, replies = walks[:count], packed[: count * self.width], replies[:count]
            self._warn("ends at", self.rows + count)
        self.genotypes += packed
        if count > _FEW and not self.names and _BARE.issuperset(map(type, replies)):
            self.numbers.frombytes(np.arange(first, first + count, dtype=np.int64).tobytes())
            self.generations += array("q", [generation]) * count
            self.walks.fromlist(walks)
            self.objectives.fromlist(replies)
            self.violations.frombytes(bytes(8 * count))
        else:
            for i, reply in enumerate(replies):
                self.numbers.append(first + i)
                self.generations.append(generation)
                self.walks.append(walks[i])
                self._add(self.rows + i, reply)
        self.rows += count

    def add(self, record: Record) -> None:
        row = self.rows
        self.earlier += record.number < 0
        self.extend(
            record.number, record.generation, [record.walk], record.genotype, [record.measured]
        )
        if record.label:
            self.labels[row] = record.label
        if record.outside is not None and row < self.rows:
            self.outside[row] = record.outside

    def record(self, row: int) -> Record:
        constraints = {
            name: column[row]
            for name, column in self.constraints.items()
            if row < len(column) and not math.isnan(column[row])
        }
        if self.violations[row] and not constraints:
            constraints = {SUM: self.violations[row]}
        extras = {name: column[row] for name, column in self.extras.items() if row < len(column)}
        objectives = tuple(self.objectives[row * self.count : (row + 1) * self.count])
        origin = self.numbers[row], self.generations[row], self.walks[row]
        call = self.genotype(row), Measurement(objectives, constraints, extras)
        return Record(*origin, *call, self.labels.get(row, 0), outside=self.outside.get(row))

    def genotype(self, row: int) -> bytes:
        return bytes(self.genotypes[row * self.width : (row + 1) * self.width])

    def rows_of(self, genotype: bytes) -> Iterator[int]:
        """The calls of this solution, from the last, which is quick to find if it is recent."""
        at = self.genotypes.rfind(genotype)
        while at >= 0:
            if not at % self.width and at // self.width not in self.outside:
                yield at // self.width
            at = self.genotypes.rfind(genotype, 0, at + self.width - 1)

    def broken(self, genotype: bytes) -> dict[Any, float]:
        """The constraints that a call has broken, unless it came after the log was full."""
        row = self._infeasible.get(hash(genotype))
        if row is None or self.genotype(row) != genotype:
            return {}
        columns = self.constraints.items()
        return {name: one[row] for name, one in columns if row < len(one) and one[row] > 0}

    def records(self, after: int = 0) -> Iterator[Record]:
        """Those whose numbers are above ``after``."""
        return map(self.record, range(bisect.bisect(self.numbers, after), self.rows))

    def latest(self, most: int, until: int) -> list[int]:
        """The rows of the last whole generations up to a call, in an order free of any workers."""
        rows = range(*(bisect.bisect(self.numbers, end) for end in (until - most, until)))
        generations, walks = self.generations, self.walks
        whole = [row for row in rows if until <= most or generations[row] > generations[rows[0]]]
        return sorted((row for row in whole or rows if walks[row] != UNUSABLE), key=self._order)

    def costs(self) -> Array:
        """A copy of the objectives, with a row for each call."""
        return np.array(self.objectives).reshape(-1, self.count)

    def feasible(self) -> Array:
        """The rows whose solutions are valid, not forbidden, and break no constraint."""
        kept = np.array(self.violations) == 0
        kept[list(self.outside)] = False
        return np.flatnonzero(np.isfinite(self.costs()).all(axis=1) & kept)

    def table(self, rows: Sequence[int]) -> CallTable:
        """A copy of these rows."""
        at = np.array(rows, np.int64)
        return CallTable(
            np.frombuffer(self.genotypes, self.dtype).reshape(-1, self.length)[at].astype(np.int64),
            np.frombuffer(self.objectives).reshape(-1, self.count)[at],
            np.frombuffer(self.violations)[at],
            {name: _cells(column, at) for name, column in self.constraints.items()},
            at < self.earlier,
            np.isin(at, list(self.outside)),
        )

    def _order(self, row: int) -> tuple[int, int, bytes]:
        return self.generations[row], self.walks[row], self.genotype(row)

    def _add(self, row: int, reply: Reply) -> None:
        if not isinstance(reply, Measurement) and not self.names:
            self.objectives.append(reply)
            return self.violations.append(0.0)
        measured = self.measurement(reply)
        self.objectives.extend(measured.objectives)
        self.violations.append(sum([one for one in measured.constraints.values() if one > 0]))
        if self._free_cells <= 0:
            return self._warn("has no constraints or further outputs after", row)
        if self.violations[row]:
            self._infeasible[hash(self.genotype(row))] = row
        if row < self.earlier and SUM in measured.constraints:
            measured = measured._replace(constraints=NONE)
        if row >= self.earlier > 0 and measured.constraints.keys() - self.constraints.keys():
            self._recognise(measured.constraints)
        if measured.constraints:
            self._fill(self.constraints, row, measured.constraints, _NAN)
        if measured.extras:
            self._fill(self.extras, row, measured.extras, [None])

    def _recognise(self, like: Mapping[Any, float]) -> None:
        """A table of earlier calls cannot say which columns are constraints, but a call does."""
        new = {name: value for name, value in like.items() if name not in self.constraints}
        given = [
            name for name in map(title, new) if 0 < len(self.extras.get(name, ())) <= self.earlier
        ]
        columns = {name: self.extras.pop(name) for name in dict.fromkeys(given)}
        for row in range(self.earlier if columns else 0):
            cells = {name: column[row] for name, column in columns.items() if row < len(column)}
            self._fill(self.constraints, row, from_titles(new, cells), _NAN)

    def _fill(self, columns: dict[Any, Any], row: int, cells: Mapping[Any, Any], gap: Any) -> None:
        for name, value in cells.items():
            column = columns.get(name) or columns.setdefault(name, gap[:0])
            self._free_cells -= row + 1 - len(column)
            if len(column) < row:
                column += gap * (row - len(column))
            column.append(value)

    def _warn(self, fault: str, rows: int) -> None:
        if fault not in self._warned:
            self._warned.add(fault)
            limit = f"{rows:,} calls, or {MOST_BYTES / 1e6:g} MB"
            warnings.warn(f"result.history {fault} {limit}", stacklevel=2)


def _cells(column: Any, rows: Array) -> Array:
    return np.where(rows < len(column), np.frombuffer(column).take(rows, mode="clip"), np.nan)
