"""What a cost function may return: a number, or one with constraints."""

import contextlib
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...evaluation.violation import Violation


@dataclass(frozen=True, slots=True)
class Outcome:
    """A cost with its constraints, for a cost function to return.

    A feasible solution beats any other. Of two that are infeasible, the better has the smaller
    *violation*: the sum of its constraints that are above 0.
    """

    cost: Any
    """What the function would return without constraints. If one is broken, it may be NaN."""
    constraints: Any = ()
    """Numbers that must each be 0 or less: one, a list or array, or a dict by name."""


def value_of(reply: Any, maximize: bool) -> float:
    """A reply as one number. A forbidden solution has the worse of the two infinities."""
    if type(reply) is tuple and len(reply) == 1:
        (reply,) = reply
    if isinstance(reply, float | int) and -1e300 < reply < 1e300:
        return reply
    if type(reply) is not Outcome:
        return cost_in(reply, maximize)
    excesses = broken(reply.constraints)
    cost = cost_in(reply.cost, maximize, may_be_nan=bool(excesses))
    return Violation(-math.inf if maximize else math.inf, cost, excesses) if excesses else cost


def cost_in(value: Any, maximize: bool, may_be_nan: bool = False) -> float:
    if type(value) is float and -math.inf < value < math.inf:
        return value
    if isinstance(value, list | tuple) and len(value) == 1:
        (value,) = value
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = math.nan if np.ma.is_masked(value) else value.item()
    if isinstance(value, float | numbers.Real | Decimal):
        with contextlib.suppress(OverflowError):
            number = float(value)
            if math.isfinite(number) or (may_be_nan and math.isnan(number)):
                return value if isinstance(value, int) else number
            if number == math.inf or (maximize and number == -math.inf):
                return -math.inf if maximize else math.inf
    if isinstance(value, list | tuple) and len(value) > 1:
        raise InputError("it must return a number or a tuple of one; several costs need weights=")
    raise InputError("it must return a number or a tuple of one, with inf for a forbidden solution")


def broken(constraints: Any) -> dict[Any, float]:
    """The constraints above 0, by their names or positions."""
    if isinstance(constraints, np.ndarray | np.generic):
        constraints = constraints.ravel().tolist()
    is_listed = type(constraints) is list or type(constraints) is tuple
    if is_listed and all(type(one) is float and one <= 0 for one in constraints):
        return {}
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
