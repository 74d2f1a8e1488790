"""Every call of a cost function, as a table."""

import bisect
import math
import warnings
from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import Array
from ..core.errors import InputError
from ..core.wording import columns_of
from .costs import ObjectiveValues, values_of
from .violation import Violation, bare_cost

MOST_BYTES = 256_000_000
OUTSIDE = 0  # the generation of a call that was made after the search

_VERSION = 1
_NUMBERS = 5  # in a row, besides its solution


class Record(NamedTuple):
    """One call."""

    number: int  # from 1, in the order in which calls ended
    generation: int
    walk: int  # of that generation's, from 0; below 0 for a check or a last measurement
    packed: bytes  # the solution's codes
    value: float  # in the function's own sign; NaN if the call failed


class CallLog:
    """A run's calls, packed. It only grows."""

    def __init__(
        self,
        show: Callable[[Array], dict[Any, Any]],
        dtype: str,
        length: int,
        objectives: tuple[str, ...] = (),
    ) -> None:
        """:param show: Makes a row's further columns from ``length`` codes, which fit ``dtype``.
        :param objectives: Their names, if there are several.
        """
        self.objectives = objectives
        self.values = array("d")  # a row's costs in those
        self.show = show
        self.dtype = np.dtype(dtype)
        self.width = length * self.dtype.itemsize
        self.rows = 0
        self.numbers = array("d")
        self.codes = bytearray()
        self._most = MOST_BYTES // (self.width + 8 * (_NUMBERS + len(objectives)))
        self._warned = False

    def packed(self, codes: Array) -> bytes:
        return codes.astype(self.dtype, copy=False).tobytes()

    def unpacked(self, packed: bytes) -> Array:
        return np.frombuffer(packed, self.dtype).astype(np.int64)

    def add(self, number: int, generation: int, walk: int, packed: bytes, value: float) -> None:
        if self.rows >= self._most and generation != OUTSIDE:  # a result may depend on those
            return self._warn()
        cost, amount = (value.cost, value.amount) if type(value) is Violation else (value, 0.0)
        self.numbers.extend((number, generation, walk, cost, amount))
        if self.objectives:
            self.values.extend(values_of(value) or [value] * len(self.objectives))
        self.codes += packed
        self.rows += 1

    def add_many(
        self, first: int, generation: int, walk: int | Array, codes: Array, values: Array
    ) -> None:
        count = max(0, min(len(values), self._most - self.rows))
        if count < len(values):
            self._warn()
        rows = np.zeros((len(values), _NUMBERS))
        rows[:, 0] = np.arange(first, first + len(values))
        rows[:, 1] = generation
        rows[:, 2] = walk
        rows[:, 3] = values
        self.numbers.frombytes(rows[:count].tobytes())
        self.codes += self.packed(codes[:count])
        self.rows += count

    def entry(self, at: int, sign: int = 1) -> Record:
        """Of its broken constraints, only the sum is known."""
        number, generation, walk, cost, amount = self.numbers[_NUMBERS * at : _NUMBERS * (at + 1)]
        packed = bytes(self.codes[at * self.width : (at + 1) * self.width])
        if self.objectives and math.isfinite(cost):
            cost = ObjectiveValues(
                self.values[len(self.objectives) * at : len(self.objectives) * (at + 1)]
            )
        value = Violation(sign * math.inf, cost, {"sum": amount}) if amount else cost
        return Record(int(number), int(generation), int(walk), packed, value)

    def entries(self, sign: int = 1, after: int = 0) -> Iterator[Record]:
        """Those whose numbers are above ``after``."""
        first = bisect.bisect(range(self.rows), after, key=lambda at: self.entry(at).number)
        return (self.entry(at, sign) for at in range(first, self.rows))

    def feasible(self) -> tuple[Array, Array]:
        """With several objectives: the rows of feasible solutions, and their values."""
        costs, amounts = np.array(self.numbers).reshape(-1, _NUMBERS)[:, 3:].T
        rows = np.flatnonzero(np.isfinite(costs) & (amounts == 0))
        return rows, np.array(self.values).reshape(-1, len(self.objectives))[rows]

    def _warn(self) -> None:
        if not self._warned:
            self._warned = True
            limit = f"{MOST_BYTES / 1e6:g} MB"
            warnings.warn(f"result.history ends at {self.rows:,} calls, or {limit}", stacklevel=2)


class History(Sequence[dict[str, Any]]):
    """A row for each call so far. ``pandas.DataFrame(result.history)`` opens it.

    A row is a dict of ``call``, ``generation``, ``cost``, ``violation`` and each variable by name.
    One bare variable is called ``solution``. Several objectives have a column each, for ``cost``.
    """

    def __init__(self, log: CallLog) -> None:
        self._log = log
        self._rows = log.rows

    def __len__(self) -> int:
        return self._rows

    def __getitem__(self, index: Any) -> Any:
        at = range(self._rows)[index]
        if isinstance(at, range):
            return [self[i] for i in at]
        log = self._log
        entry = log.entry(at)
        costs = {"cost": bare_cost(entry.value)}
        if log.objectives:
            values = values_of(entry.value) or [entry.value] * len(log.objectives)
            costs = dict(zip(log.objectives, values, strict=True))
        row = {"call": entry.number, "generation": entry.generation, **costs}
        row["violation"] = getattr(entry.value, "amount", 0.0)
        return columns_of(row, log.show(log.unpacked(entry.packed)))

    def __repr__(self) -> str:
        return f"<History of {len(self):,} calls>"

    def __reduce__(self) -> tuple[Any, ...]:
        log = self._log
        numbers = np.array(log.numbers[: _NUMBERS * self._rows], "<f8").tobytes()
        values = np.array(log.values[: len(log.objectives) * self._rows], "<f8").tobytes()
        codes = bytes(log.codes[: log.width * self._rows])
        layout = log.show, log.dtype.str, log.width // log.dtype.itemsize, log.objectives
        return restored, (_VERSION, layout, numbers, codes, values)


def restored(
    version: int, layout: tuple[Any, ...], numbers: bytes, codes: bytes, values: bytes = b""
) -> History:
    if version != _VERSION:
        raise InputError(f"a history has version {version}, from a newer deaco-deap")
    log = CallLog(*layout)
    log.numbers.frombytes(np.frombuffer(numbers, "<f8").astype(float).tobytes())
    log.values.frombytes(np.frombuffer(values, "<f8").astype(float).tobytes())
    log.codes += codes
    log.rows = len(log.numbers) // _NUMBERS
    return History(log)
