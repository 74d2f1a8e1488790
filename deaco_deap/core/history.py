"""Every call of a cost function, as a table."""

import math
import warnings
from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .checks import Array
from .errors import InputError
from .violation import Violation

MOST_BYTES = 256_000_000
OUTSIDE = 0  # the generation of a call that was made after the search

_VERSION = 1
_NUMBERS = 5  # in a row, besides its solution


class Entry(NamedTuple):
    """One call."""

    number: int  # from 1, in the order in which calls ended
    generation: int
    walk: int  # of that generation's, from 0; below 0 for a check or a last measurement
    packed: bytes  # the solution's codes
    value: float  # in the function's own sign; NaN if the call failed


class History(Sequence[dict[str, Any]]):
    """A row for each call of the function. ``pandas.DataFrame(result.history)`` opens it.

    A row is a dict of ``call``, ``generation``, ``cost``, ``violation`` and each variable by name.
    One bare variable is called ``solution``.
    """

    def __init__(self, show: Callable[[Array], dict[Any, Any]], dtype: str, length: int) -> None:
        self._show = show
        self._dtype = np.dtype(dtype)
        self._width = length * self._dtype.itemsize
        self._numbers = array("d")
        self._codes = bytearray()
        self._rows = 0
        self._most = MOST_BYTES // (self._width + 8 * _NUMBERS)
        self._warned = False

    def __len__(self) -> int:
        return self._rows

    def __getitem__(self, index: Any) -> Any:
        at = range(self._rows)[index]
        if isinstance(at, range):
            return [self[i] for i in at]
        number, generation, _, cost, violation = self._numbers[_NUMBERS * at : _NUMBERS * (at + 1)]
        row: dict[str, Any] = {"call": int(number), "generation": int(generation)}
        row |= {"cost": cost, "violation": violation}
        for name, value in self._show(self._unpacked(self._packed_at(at))).items():
            row[f"{name} (variable)" if name in row else name] = value
        return row

    def __repr__(self) -> str:
        return f"<History of {len(self):,} calls>"

    def _packed(self, codes: Array) -> bytes:
        return codes.astype(self._dtype, copy=False).tobytes()

    def _unpacked(self, packed: bytes) -> Array:
        return np.frombuffer(packed, self._dtype).astype(np.int64)

    def _packed_at(self, at: int) -> bytes:
        return bytes(self._codes[at * self._width : (at + 1) * self._width])

    def _add(self, number: int, generation: int, walk: int, packed: bytes, value: float) -> None:
        if self._rows >= self._most and generation != OUTSIDE:
            return self._warn()
        cost, amount = (value.cost, value.amount) if type(value) is Violation else (value, 0.0)
        self._numbers.extend((number, generation, walk, cost, amount))
        self._codes += packed
        self._rows += 1

    def _add_many(
        self, first: int, generation: int, walk: int, codes: Array, values: Array
    ) -> None:
        count = max(0, min(len(values), self._most - self._rows))
        if count < len(values):
            self._warn()
        rows = np.empty((count, _NUMBERS))
        rows[:] = 0, generation, walk, 0, 0
        rows[:, 0] = np.arange(first, first + count)
        rows[:, 3] = values[:count]
        self._numbers.frombytes(rows.tobytes())
        self._codes += self._packed(codes[:count])
        self._rows += count

    def _entries(self, sign: int) -> Iterator[Entry]:
        """With the sum of each one's broken constraints in their place."""
        for at in range(self._rows):
            *place, cost, amount = self._numbers[_NUMBERS * at : _NUMBERS * (at + 1)]
            number, generation, walk = map(int, place)
            value = Violation(sign * math.inf, cost, {"sum": amount}) if amount else cost
            yield Entry(number, generation, walk, self._packed_at(at), value)

    def _so_far(self) -> "History":
        """A history that later calls do not lengthen. Rows never change, so it shares them."""
        frozen = object.__new__(History)
        vars(frozen).update(vars(self))
        return frozen

    def _warn(self) -> None:
        if not self._warned:
            self._warned = True
            limit = f"{MOST_BYTES / 1e6:g} MB"
            warnings.warn(f"result.history ends at {self._rows:,} calls, or {limit}", stacklevel=2)

    def __reduce__(self) -> tuple[Any, ...]:
        numbers = np.array(self._numbers[: _NUMBERS * self._rows], "<f8").tobytes()
        codes = bytes(self._codes[: self._width * self._rows])
        layout = self._show, self._dtype.str, self._width // self._dtype.itemsize
        return restored, (_VERSION, layout, numbers, codes)


def restored(version: int, layout: tuple[Any, ...], numbers: bytes, codes: bytes) -> History:
    if version != _VERSION:
        raise InputError(f"a history has version {version}, from a newer deaco-deap")
    history = History(*layout)
    history._numbers.frombytes(np.frombuffer(numbers, "<f8").astype(float).tobytes())
    history._codes += codes
    history._rows = len(history._numbers) // _NUMBERS
    return history
