"""A column of lengths of time, and its unit."""

from typing import NamedTuple

import numpy as np

from ...core.checks import Array
from ..values.units import MINUTES, TIME
from .amounts import read_sizes, stated_unit
from .roles import Roles


class Durations(NamedTuple):
    values: Array  # NaN for an empty cell
    unit: str  # a key of MINUTES, or nothing if the table does not say
    written: bool = False  # whether cells have their own units, as 45 min and 1:30 do

    def converted(self, unit: str) -> Array:
        if not self.unit or not unit or unit == self.unit:
            return self.values
        return np.round(self.values * MINUTES[self.unit] / MINUTES[unit], 10)

    @property
    def longest(self) -> float:
        return float(np.nan_to_num(self.values).max(initial=0))

    @property
    def fractional(self) -> bool:
        return bool((np.nan_to_num(self.values) % 1).any())


def unit_of_times(roles: Roles, column: int) -> str:
    return stated_unit(roles, column, (TIME,))


def read_durations(
    roles: Roles, column: int, what: str, cells: list[str] | None = None, unit: str = ""
) -> Durations:
    """:param cells: A text for each row, in place of the column's own.
    :param unit: That of plain numbers, in place of the heading's.
    """
    found = read_sizes(roles, column, what, (TIME,), cells, unit)
    return Durations(found.values[:, 0], found.unit, bool(found.written))
