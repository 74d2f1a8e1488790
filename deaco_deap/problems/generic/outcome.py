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
from ...evaluation.constraints import ABOVE, BELOW
from ...evaluation.failures import FAILURE, OWN_FAILURE
from ...evaluation.record import NONE, Measurement, Reply


@dataclass(frozen=True, slots=True)
class Outcome:
    """A cost with its constraints, for a cost function to return.

    A feasible solution beats any other. Of two that are infeasible, the better has the smaller
    *violation*: the sum of its constraints that are above 0, and of its equalities' excess over
    their tolerance. The search finds each one's scale, so give them in their own units.
    """

    cost: Any
    """What the function would return without constraints. NaN means that the call has failed,
    unless a constraint is broken."""
    constraints: Any = ()
    """Numbers that must each be 0 or less: one, a list or array, or a dict by name."""
    extras: Any = None
    """Further outputs for the history: a dict of numbers and texts by name."""
    equalities: Any = ()
    """Numbers that must each be 0, in the same forms as the constraints."""
    tolerance: Any = 1e-4
    """How far an equality may be from 0, in its own unit: a number, or one for each of them."""

    def __setstate__(self, fields: list[Any]) -> None:
        Outcome.__init__(self, *fields)  # a pickle may lack the later ones


def reply_of(returned: Any, maximize: bool) -> Reply:
    """For one objective. A forbidden solution has the worse of the two infinities."""
    if type(returned) is tuple and len(returned) == 1:
        (returned,) = returned
    if isinstance(returned, float | int) and -1e300 < returned < 1e300:
        return returned
    if type(returned) is not Outcome:
        return cost_in(returned, maximize)
    return Measurement((cost_in(returned.cost, maximize),), *details_of(returned))


def details_of(outcome: Outcome) -> tuple[dict[Any, float], Mapping[str, Any]]:
    """Its constraints and further outputs, checked."""
    constraints = _constraints(outcome.constraints)
    if equalities := _constraints(outcome.equalities):
        constraints |= _sides(equalities, outcome.tolerance, constraints)
    return constraints, NONE if outcome.extras is None else _extras(outcome.extras)


def cost_in(value: Any, maximize: bool) -> float:
    if type(value) is float and -math.inf < value < math.inf:
        return value
    if isinstance(value, list | tuple) and len(value) == 1:
        (value,) = value
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = math.nan if np.ma.is_masked(value) else value.item()
    if value is None:
        return math.nan
    if isinstance(value, float | numbers.Real | Decimal):
        with contextlib.suppress(OverflowError):
            number = float(value)
            if not math.isinf(number):
                return value if isinstance(value, int) else number
            if number == math.inf or (maximize and number == -math.inf):
                return -math.inf if maximize else math.inf
    if isinstance(value, list | tuple) and len(value) > 1:
        raise InputError("it must return a number or a tuple of one; several costs need weights=")
    raise InputError("it must return a number or a tuple of one, with inf for a forbidden solution")


def _constraints(given: Any) -> dict[Any, float]:
    """By their names or positions."""
    if isinstance(given, np.ndarray | np.generic):
        given = given.ravel().tolist()
    is_listed = type(given) is list or type(given) is tuple
    if is_listed and all(type(one) is float and one == one for one in given):
        return dict(enumerate(given))
    if isinstance(given, Mapping):
        named: Iterable[tuple[Any, Any]] = given.items()
    else:
        several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
        named = enumerate(given if several else [given])
    found: dict[Any, float] = {}
    for name, value in named:
        name = name if type(name) is int else str(name)  # as a journal can hold it
        if isinstance(value, np.ndarray | list | tuple):
            found |= {(name, i): one for i, one in _constraints(value).items()}
        else:
            found[name] = _number(name, value)
    return found


def _sides(
    equalities: dict[Any, float], tolerance: Any, others: dict[Any, float]
) -> dict[Any, float]:
    """Each equality as the two constraints that bound it."""
    is_one = not isinstance(tolerance, Iterable) or getattr(tolerance, "ndim", 1) == 0
    try:
        tolerances = _constraints(tolerance)
    except InputError:
        tolerances = {}
    sides: dict[Any, float] = {}
    for name, value in equalities.items():
        whole = name[0] if type(name) is tuple else name  # an array's name stands for its entries
        allowed = tolerances.get(0) if is_one else tolerances.get(name, tolerances.get(whole))
        if allowed is None or not 0 <= allowed < math.inf:
            raise InputError(f"the equality {name!r} needs a finite tolerance of 0 or more")
        if isinstance(whole, str) and name in others:
            raise InputError(f"{name!r} is the name of a constraint and of an equality")
        sides |= {(name, ABOVE): value - allowed, (name, BELOW): -value - allowed}
    return sides


def _extras(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError("its extras must be a dict by name")
    extras = {str(k): v.item() if isinstance(v, np.generic) else v for k, v in given.items()}
    if FAILURE in extras:
        extras[OWN_FAILURE] = extras.pop(FAILURE)
    for name, value in extras.items():
        if not isinstance(value, float | int | str | None):
            raise InputError(f"its extra {name!r} must be a number, a text or None")
    return extras


def _number(name: Any, value: Any) -> float:
    if isinstance(value, bool | np.bool_):
        raise InputError(
            f"the constraint {name!r} is {value}, which could mean kept or broken: give a number "
            "that is 0 or less where it is kept, such as weight - limit"
        )
    if not isinstance(value, float | numbers.Real | Decimal):
        raise InputError(f"the constraint {name!r} is {value!r}, and not a number")
    return float(value)
