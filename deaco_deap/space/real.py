"""Real numbers. Their value for the search is the bits of the floats, so that none is rounded."""

import math

import numpy as np

from ..core.checks import Array
from .integer import SteppedVariable
from .number import NumberDeclaration, NumberVariable
from .variable import COUNTLESS

_VISIBLE = 1e-12  # a share of the total


class Real(NumberDeclaration):
    """A variable whose value is a float from ``low`` to ``high``, or an array of them.

    :param low: The least value. An array of bounds makes the value an array.
    :param high: The greatest value. With equal bounds, the number is a constant.
    :param log: Whether to search on a logarithmic scale, which suits a range of several orders of
        magnitude. The bounds must then be above 0.
    :param size: Makes the value an array of so many numbers.
    :param total: What those numbers always sum to.
    :param step: Allows only ``low``, ``low + step`` and so on, as far as ``high``.
    """

    def _variable(self) -> NumberVariable:
        return RealVariable(self) if self.step is None else SteppedVariable(self)


class RealVariable(NumberVariable):
    def __init__(self, given: Real) -> None:
        super().__init__(given)
        free = np.count_nonzero(self.low < self.high) - (self.total is not None)
        self.count = COUNTLESS if free > 0 else 1

    def at(self, number: int) -> Array:
        return self.value_at(np.zeros(self.length))

    def _end(self) -> Array:
        return self.high

    def _value(self, numbers: Array) -> Array:
        numbers = np.minimum(np.maximum(numbers, self.low), self.high)  # against rounding
        if self.total is not None:
            numbers = self._with_total(numbers)
            self._make_up(numbers, self.total - math.fsum(numbers))
        return self._exact(numbers)

    def _make_up(self, numbers: Array, missing: float) -> None:
        """Huge numbers of both signs miss a small total by their rounding. The least can add it."""
        if abs(missing) > _VISIBLE * abs(self.total or 1):
            fits = (self.low <= numbers + missing) & (numbers + missing <= self.high)
            at = np.where(fits, np.abs(numbers), np.inf).argmin()
            numbers[at] += missing * fits[at]

    def _exact(self, numbers: Array) -> Array:
        return numbers.view(np.int64)

    def _numbers(self, value: Array) -> Array:
        return value.view(np.float64)
