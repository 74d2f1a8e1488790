"""The record of one call, and the one rule by which calls compare."""

import enum
import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from .costs import ObjectiveValues
from .violation import Violation

NONE: Mapping[Any, Any] = MappingProxyType({})


class CallState(enum.Enum):
    ASKED = "asked"
    DONE = "done"
    FAILED = "failed"


class Measurement(NamedTuple):
    """What a function returned, once it is checked."""

    objectives: tuple[float, ...]  # in the function's own signs
    constraints: Mapping[Any, float] = NONE  # all of them, by name or position
    extras: Mapping[str, Any] = NONE


# A bare number is that for each objective, and nothing more. NaN is a failure.
Reply: TypeAlias = float | Measurement


class Record(NamedTuple):
    """One call."""

    number: int  # from 1, in the order in which calls ended; 0 until then; below 0 if given
    generation: int
    walk: int  # of that generation's, from 0; below 0 for a check or a last measurement
    genotype: bytes  # see `CallLog.packed`
    measured: Measurement = Measurement(())
    label: int = 0  # its number on an optimizer's sheet, which goes by the order of asking
    asked: bytes = b""  # the genotype that was given out, if the user has measured another
    # If its solution is no valid one, and so only informs a model: the values by name that its
    # genotype does not show.
    outside: Mapping[Any, Any] | None = None

    @property
    def state(self) -> CallState:
        if not self.measured.objectives:
            return CallState.ASKED
        return CallState.FAILED if has_failed(self.measured) else CallState.DONE


def has_failed(reply: Reply) -> bool:
    """Beside a broken constraint, a cost may be NaN."""
    if not isinstance(reply, Measurement):
        return reply != reply
    return any(map(math.isnan, reply.objectives)) and math.isnan(value_of(reply))


def value_of(reply: Reply, sign: int = 1) -> float:
    """The number by which a call compares, in the function's own sign, as a fitness holds it.

    :param sign: -1 for a function that is maximised.
    """
    if not isinstance(reply, Measurement):
        return reply
    objectives, constraints, _ = reply
    value = objectives[0] if len(objectives) == 1 else ObjectiveValues(objectives)
    if broken := {name: excess for name, excess in constraints.items() if excess > 0}:
        return Violation(sign * math.inf, value, broken)
    if len(objectives) == 1 or all(map(math.isfinite, objectives)):
        return value
    return math.nan if any(map(math.isnan, objectives)) else math.inf
