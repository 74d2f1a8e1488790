"""Whole numbers. The number k has the places of the reals from k up to k + 1."""

import numpy as np

from ..core.checks import Array, integers
from .number import NumberDeclaration, NumberVariable
from .sums import counted_sums
from .variable import COUNTLESS, Genetics, combination, combinations


class Integer(NumberDeclaration):
    """A variable whose value is a whole number from ``low`` to ``high``, or an array of them.

    Both bounds are included. The parameters are those of :class:`Real`.
    """

    def _variable(self) -> "IntegerVariable":
        return IntegerVariable(self)


class IntegerVariable(NumberVariable):
    def __init__(self, given: Integer) -> None:
        super().__init__(given)
        low, high = self.bounds
        self._counts = integers("its bounds", high) - integers("its bounds", low) + 1
        self.count = combinations(self._counts)
        if self.total is not None:
            integers("total", self.total)
            free = np.count_nonzero(self._counts > 1)
            fixed = free < 2 or self.total in (low.sum(), high.sum())
            self._sums = None if fixed else counted_sums(self._counts, self._above_low())
            self.count = 1 if fixed else COUNTLESS if self._sums is None else self._sums.count

    def _above_low(self) -> int:
        return int(self.total or 0) - int(self.bounds[0].sum())

    def at(self, number: int) -> Array:
        if self.total is not None and self._sums is not None:
            return (self.bounds[0] + self._sums.at(number)).astype(np.int64)
        return self._value(self.low + combination(self._counts, number))

    def largest_code(self) -> float:
        return float(max(-self.bounds[0].min(), self.bounds[1].max()))

    def places(self, value: Array) -> Array:
        return self._places_of(value + 0.5)

    def genetics(self) -> Genetics:
        return super().genetics()._replace(eta=3.0)  # as small steps would be rounded away

    def _tolerance(self) -> float:
        return 0.0

    def _end(self) -> Array:
        return self.high + 1

    def _value(self, numbers: Array) -> Array:
        if self.total is None:
            return np.minimum(np.maximum(np.floor(numbers), self.low), self.high).astype(np.int64)
        numbers = self._with_total(np.clip(numbers - 0.5, self.low, self.high))
        value = np.floor(numbers).astype(np.int64)
        missing = int(self.total) - int(value.sum())
        value[np.argsort(value - numbers, kind="stable")[:missing]] += 1  # the largest remainders
        return value

    def _exact(self, numbers: Array) -> Array:
        return integers("its value", numbers)

    def _numbers(self, value: Array) -> Array:
        return value
