"""What real and whole numbers share: bounds, a total, and a place from 0 to 1 in their range.

The default preset's pheromone has each number's place, which DE moves. That of the other presets
has a column for each of some equal bins of places.
"""

from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass
from random import Random
from typing import Any

import numpy as np

from ..core.checks import LARGEST, Array, flag, floats, whole
from ..core.errors import InputError
from .items import MOST_ITEMS
from .variable import Declaration, Genetics, Variable, noise

_BINS = 32
_ROUNDING = 1e-12  # of a total, as a share of the numbers' magnitude


@dataclass(frozen=True)
class NumberDeclaration(Declaration):
    low: Any
    high: Any
    _: KW_ONLY
    log: bool = False
    size: int | None = None
    total: float | None = None
    step: float | None = None


class NumberVariable(Variable):
    """Its *numbers* are a float array, whatever its value for the search is."""

    bare = False
    neighbours = 0

    def __init__(self, given: NumberDeclaration) -> None:
        self.low, self.high, self.single = bounds_of(given)
        self.bounds = self.low, self.high  # as given. The two above are what a total leaves of them
        self.log = bool(given.log)
        self.total = None if given.total is None else total_of(given.total, self.low, self.high)
        self.length = len(self.low)
        self.shape = (self.length, _BINS)
        if self.total is not None:
            self.low, self.high = _reachable(self.low, self.high, self.total)
        ends = self.low, self._end()
        self.start, end = map(np.log, ends) if self.log else ends
        self.width = end - self.start

    @abstractmethod
    def _end(self) -> Array:
        """The number at the place 1."""

    @abstractmethod
    def _value(self, numbers: Array) -> Array:
        """The valid value for numbers from ``low`` to the end."""

    @abstractmethod
    def _exact(self, numbers: Array) -> Array:
        """The value of the user's numbers."""

    @abstractmethod
    def _numbers(self, value: Array) -> Array:
        """The reverse of :meth:`_exact`."""

    def value_at(self, places: Array) -> Array:
        scaled = self.start + places * self.width
        return self._value(np.exp(scaled) if self.log else scaled)

    def places(self, value: Array) -> Array:
        return self._places_of(self._numbers(value))

    def described(self) -> list[Any]:
        return [*super().described(), *self.bounds, self.log, self.total]

    def largest_code(self) -> float:
        return np.inf

    def trail_shape(self) -> tuple[int, int]:
        return self.length, 1

    def trail_marks(self, value: Array) -> tuple[Array, Array]:
        return np.empty(0, np.int64), np.empty(0, np.int64)

    def shown(self, value: Array) -> Any:
        numbers = self._numbers(value)
        return numbers.item() if self.single else numbers

    def stacked(self, values: Array) -> Array:
        numbers = self._numbers(values)
        return numbers[:, 0] if self.single else numbers

    def read(self, given: Any) -> Array:
        numbers = within(self._listed(given), *self.bounds)
        if self.total is not None and abs(numbers.sum() - self.total) > self._tolerance():
            raise InputError(f"its numbers sum to {numbers.sum():.12g}, not {self.total:.12g}")
        return self._exact(numbers)

    def nearest(self, given: Any) -> Array:
        numbers = within(self._listed(given), 1e-300 if self.log else -LARGEST, LARGEST)
        return self._exact(numbers)

    def checked(self, given: Any) -> Array:
        return self.read(self.shown(np.asarray(given, np.int64)))

    def random(self, rng: np.random.Generator) -> Array:
        return self.value_at(rng.random(self.length))

    def marks(self, value: Array) -> tuple[Array, Array]:
        bins = (self.places(value) * _BINS).astype(np.int64)
        return np.arange(self.length), np.minimum(bins, _BINS - 1)

    def build(self, weights: Array, rng: np.random.Generator, q0: float) -> Array:
        bins = (weights + noise(weights.shape, rng, q0)).argmax(axis=1)
        return self.value_at((bins + rng.random(self.length)) / _BINS)

    def genetics(self) -> Genetics:
        return Genetics("cxSimulatedBinaryBounded", "mutPolynomialBounded", 50, 0.9, 0.5, 3, 20.0)

    def genes(self, rng: np.random.Generator) -> Array:
        return rng.random(self.length)

    def genes_of(self, value: Array) -> Array:
        return self.places(value)

    def repaired(self, genes: list[Any], rng: Random) -> list[int]:
        return list(self.value_at(np.array(genes)).tolist())

    def _listed(self, given: Any) -> Array:
        numbers = floats("its value", given)
        if numbers.shape != (() if self.single else (self.length,)):
            wanted = "one number" if self.single else f"a list of {self.length} numbers"
            raise InputError(f"its value is {wanted}, not {given!r}")
        return numbers.reshape(-1)

    def _tolerance(self) -> float:
        """By how much rounding may make a sum miss the total."""
        return _slack(self.low) + _slack(self.high) + 1e-9 * abs(self.total or 0)

    def _places_of(self, numbers: Array) -> Array:
        scaled = np.log(numbers) if self.log else numbers
        places: Array = (scaled - self.start) / np.where(self.width > 0, self.width, 1)
        return np.clip(places, 0, 1)

    def _with_total(self, numbers: Array) -> Array:
        """The nearest numbers that have the total: all shift alike, until each meets a bound."""
        assert self.total is not None
        excess = numbers.sum() - self.total
        room = numbers - self.low if excess > 0 else self.high - numbers
        rising = np.sort(room)
        taken_by_smaller = _sums_before(rising)
        shift = ((abs(excess) - taken_by_smaller) / np.arange(self.length, 0, -1)).max()
        moved: Array = numbers - np.sign(excess) * np.minimum(room, shift)
        return np.clip(moved, self.low, self.high)


def bounds_of(given: NumberDeclaration) -> tuple[Array, Array, bool]:
    """Each number's bounds, and whether there is one number and no list."""
    low = floats("its bounds", given.low)
    high = floats("its bounds", given.high)
    sizes = {len(bound) for bound in (low, high) if bound.ndim}
    if given.size is not None:
        sizes.add(whole("size", given.size, most=MOST_ITEMS))
    if max(low.ndim, high.ndim) > 1 or len(sizes) > 1 or 0 in sizes:
        raise InputError(
            f"its bounds have the shapes {low.shape} and {high.shape}, and size is {given.size}: "
            "each must be one number, or a list of size numbers"
        )
    low, high = (np.full(max(sizes, default=1), bound) for bound in (low, high))
    for i in np.flatnonzero(~((low >= -LARGEST) & (low <= high) & (high <= LARGEST))).tolist():
        fault = "reversed" if low[i] > high[i] else f"not both finite, and within {LARGEST:g}"
        raise InputError(f"its bounds {low[i]:g} and {high[i]:g} are {fault}")
    if flag("log", given.log) and low.min() <= 0:
        raise InputError(f"with log=True its bounds must be above 0, not {low.min():g}")
    return low, high, not sizes


def within(numbers: Array, low: Any, high: Any) -> Array:
    for i in np.flatnonzero(~((numbers >= low) & (numbers <= high))).tolist():
        least, most = (np.broadcast_to(end, numbers.shape)[i] for end in (low, high))
        raise InputError(f"{numbers[i]} is not from {least:g} to {most:g}")
    return numbers


def total_of(given: Any, low: Array, high: Array) -> float:
    total = floats("total", given)
    if total.ndim or not low.sum() - _slack(low) <= total <= high.sum() + _slack(high):
        raise InputError(
            f"the total {given!r} cannot be reached: its numbers sum to between {low.sum():g} and "
            f"{high.sum():g}"
        )
    return float(total)


def _reachable(low: Array, high: Array, total: float) -> tuple[Array, Array]:
    """The bounds that the other numbers leave each. Far wider ones would swamp the search."""
    least, most = (_sums_before(ends) + _sums_before(ends[::-1])[::-1] for ends in (low, high))
    narrow = np.clip(total - most, low, high), np.clip(total - least, low, high)
    is_fixed = np.count_nonzero(narrow[0] < narrow[1]) < np.count_nonzero(low < high)
    return (low, high) if is_fixed else narrow


def _sums_before(numbers: Array) -> Array:
    """Without a subtraction, in which a huge number would drown the others."""
    return np.append(0.0, np.cumsum(numbers[:-1]))


def _slack(numbers: Array) -> float:
    return _ROUNDING * float(np.abs(numbers).sum())
