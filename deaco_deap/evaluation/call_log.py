"""The records of a run's calls, held as columns."""

import bisect
import math
import warnings
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import Array
from .record import Measurement, Record, Reply
from .violation import SUM

MOST_BYTES = 256_000_000  # for the rows, and again for their constraints and further outputs
OUTSIDE = 0  # the generation of a call that was made after the search

_FEW = 8  # calls, which are quicker to add one by one
_NAN = array("d", [math.nan])
_NUMBERS = 5  # in a row, besides its genotype and several objectives


class CallTable(NamedTuple):
    """Some calls, with a row for each."""

    genotypes: Array
    objectives: Array  # a column for each, in the function's own signs; NaN if the call failed
    violations: Array
    constraints: dict[Any, Array]  # NaN where a call did not give that one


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
        if count > _FEW and not self.names and Measurement not in map(type, replies):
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
        return Record(*origin, self.genotype(row), Measurement(objectives, constraints, extras))

    def genotype(self, row: int) -> bytes:
        return bytes(self.genotypes[row * self.width : (row + 1) * self.width])

    def row_of(self, genotype: bytes) -> int | None:
        """The last row with this genotype, which is quick to find if it is recent."""
        at = self.genotypes.rfind(genotype)
        while at > 0 and at % self.width:
            at = self.genotypes.rfind(genotype, 0, at + self.width - 1)
        return None if at < 0 else at // self.width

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
        generations = self.generations
        whole = [row for row in rows if until <= most or generations[row] > generations[rows[0]]]
        return sorted(whole or rows, key=self._order)

    def costs(self) -> Array:
        """A copy of the objectives, with a row for each call."""
        return np.array(self.objectives).reshape(-1, self.count)

    def feasible(self) -> Array:
        """The rows whose solutions are neither forbidden nor break a constraint."""
        kept = np.array(self.violations) == 0
        return np.flatnonzero(np.isfinite(self.costs()).all(axis=1) & kept)

    def table(self, rows: Sequence[int]) -> CallTable:
        """A copy of these rows."""
        at = np.array(rows, np.int64)
        return CallTable(
            np.frombuffer(self.genotypes, self.dtype).reshape(-1, self.length)[at].astype(np.int64),
            np.frombuffer(self.objectives).reshape(-1, self.count)[at],
            np.frombuffer(self.violations)[at],
            {name: _cells(column, at) for name, column in self.constraints.items()},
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
        if measured.constraints:
            self._fill(self.constraints, row, measured.constraints, _NAN)
        if measured.extras:
            self._fill(self.extras, row, measured.extras, [None])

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
