"""What a cost function returns when it has constraints."""

import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ...core.errors import InputError


@dataclass(frozen=True, slots=True)
class Outcome:
    """A cost with its constraints, for a cost function to return.

    An allowed solution beats any other. Of two that are not allowed, the better has the smaller
    *violation*: the sum of its constraints that are above 0.
    """

    cost: Any
    """What the function would return without constraints. If one is broken, it may be NaN."""
    constraints: Any = ()
    """Numbers that must each be 0 or less: one, a list or array, or a dict by name."""


def broken(constraints: Any) -> dict[Any, float]:
    """The constraints above 0, by their names or positions."""
    if isinstance(constraints, np.ndarray | np.generic):
        constraints = constraints.ravel().tolist()
    if isinstance(constraints, Mapping):
        named: Iterable[tuple[Any, Any]] = constraints.items()
    else:
        several = isinstance(constraints, Iterable) and not isinstance(constraints, str | bytes)
        named = enumerate(constraints if several else [constraints])
    found: dict[Any, float] = {}
    for name, value in named:
        if isinstance(value, np.ndarray | list | tuple):
            found |= {(name, i): excess for i, excess in broken(value).items()}
        elif (excess := _number(name, value)) > 0:
            found[name] = excess
    return found


def _number(name: Any, value: Any) -> float:
    if isinstance(value, bool | np.bool_):
        raise InputError(
            f"the constraint {name!r} is {value}, which could mean kept or broken: give a number "
            "that is 0 or less where it is kept, such as weight - limit"
        )
    if not isinstance(value, float | numbers.Real | Decimal) or math.isnan(value):
        raise InputError(f"the constraint {name!r} is {value!r}, and not a number")
    return float(value)
