"""Whole numbers. The number k has the places of the reals from k up to k + 1."""

from decimal import Decimal
from typing import Any

import numpy as np

from ..core.checks import LARGEST, Array, floats, integers
from ..core.errors import InputError
from .number import NumberDeclaration, NumberVariable, bounds_of, total_of, within
from .sums import counted_sums
from .variable import COUNTLESS, Genetics, combination, combinations

_ROUNDING = 1e-6  # of a step
_MOST_STEPS = 1e9


class Integer(NumberDeclaration):
    """A variable whose value is a whole number from ``low`` to ``high``, or an array of them.

    Both bounds are included. The parameters are those of :class:`Real`.
    """

    def _variable(self) -> "IntegerVariable":
        return IntegerVariable(self) if self.step is None else SteppedVariable(self)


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

    def nearest(self, given: Any) -> Array:
        return super().nearest(self._listed(given).round().reshape(np.shape(given)))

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


class SteppedVariable(IntegerVariable):
    """Numbers on a grid. The search sees how many steps each has taken."""

    def __init__(self, given: NumberDeclaration) -> None:
        self._first, high, single = bounds_of(given)
        step = floats("step", given.step)
        if step.ndim or not 0 < step <= LARGEST:
            raise InputError(f"step must be one number above 0, not {given.step!r}")
        self._step = float(step)
        self._is_whole = isinstance(given, Integer)
        if self._is_whole:
            integers("its step and bounds", [self._step, *self._first, *high])
        if (abs(np.append(self._first, high)) > _MOST_STEPS * step).any():
            raise InputError(f"its bounds are over {_MOST_STEPS:g} steps from 0: leave out step")
        self._decimals = max(map(_decimals, {self._step, *self._first.tolist()}))
        # With this, the logarithm of the count is about that of the number.
        self._offset = np.maximum(1, np.rint(self._first / step)) * bool(given.log)
        last = self._offset + np.floor((high - self._first) / step + _ROUNDING)
        self._highest = np.minimum(self._rounded(last), high)
        total = None if given.total is None else self._steps_in(given.total)
        ends = (end[0] if single else end for end in (self._offset, last))
        super().__init__(Integer(*ends, log=given.log, total=total))

    def shown(self, value: Array) -> Any:
        return super().shown(self._on_grid(value))

    def stacked(self, values: Array) -> Array:
        return super().stacked(self._on_grid(values))

    def read(self, given: Any) -> Array:
        slack = _ROUNDING * self._step
        numbers = within(self._listed(given), self._first - slack, self._highest + slack)
        value = self.nearest(given)
        for i in np.flatnonzero(abs(self._rounded(value) - numbers) > slack).tolist():
            first = self._first[i]
            raise InputError(f"{numbers[i]} is not {first:g} plus steps of {self._step:g}")
        if self.total is not None and value.sum() != self.total:
            raise InputError(f"its numbers sum to {numbers.sum():.12g}, and not to its total")
        return value

    def nearest(self, given: Any) -> Array:
        steps = self._offset + (self._listed(given) - self._first) / self._step
        return super().nearest(steps.reshape(np.shape(given)))

    def checked(self, given: Any) -> Array:
        return super().read(super().shown(np.asarray(given, np.int64)))

    def described(self) -> list[Any]:
        return [*super().described(), self._first, self._step, self._is_whole]

    def _steps_in(self, given: Any) -> int:
        steps = (total_of(given, self._first, self._highest) - self._first.sum()) / self._step
        if abs(steps - round(steps)) > _ROUNDING:
            raise InputError(f"the total {given!r} cannot be reached in steps of {self._step:g}")
        return int(round(steps) + self._offset.sum())

    def _on_grid(self, values: Array) -> Array:
        numbers = np.minimum(self._rounded(values), self._highest)
        return numbers.astype(np.int64) if self._is_whole else numbers

    def _rounded(self, values: Array) -> Array:
        """To the decimals that the user wrote, so that three steps of 0.1 are 0.3."""
        numbers = self._first + (values - self._offset) * self._step
        exact = [round(number, self._decimals) + 0.0 for number in numbers.ravel().tolist()]
        return np.reshape(exact, numbers.shape)


def _decimals(number: float) -> int:
    return max(0, -int(Decimal(repr(number)).as_tuple().exponent))
