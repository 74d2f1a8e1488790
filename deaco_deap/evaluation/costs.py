"""The costs of a solution in several objectives."""

import math
from collections.abc import Iterable
from typing import Any

from .violation import Carrier, Violation, bare_cost

MOST_OBJECTIVES = 5


class ObjectiveValues(Carrier):
    """One number that carries the function's ``values``, in the function's own signs.

    The number is what the values cost in one team's direction, or 0 before a team has judged them.
    So the searches and the evaluator work on several objectives as they do on one.
    """

    __slots__ = ("values",)

    values: tuple[float, ...]

    def __new__(cls, values: Iterable[float], cost: float = 0.0) -> "ObjectiveValues":
        self = float.__new__(cls, cost)
        self.values = tuple(values)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return ObjectiveValues, (self.values, float(self))

    def __deepcopy__(self, memo: dict[int, Any]) -> "ObjectiveValues":
        return self


def values_of(cost: float) -> tuple[float, ...] | None:
    """Whatever constraints are broken. A forbidden solution and a failed call have none."""
    bare = bare_cost(cost)
    return bare.values if type(bare) is ObjectiveValues else None


def as_fitness(cost: float, weights: tuple[float, ...]) -> tuple[float, ...]:
    """The values for a DEAP fitness, whose dominance then follows the feasibility rules."""
    if type(cost) is ObjectiveValues:
        return cost.values
    worst = [math.copysign(math.inf, -weight) for weight in weights]
    values = values_of(cost)
    if values is None or type(cost) is not Violation:
        return tuple(worst)
    return tuple(Violation(*pair, cost.broken) for pair in zip(worst, values, strict=True))


def from_fitness(values: tuple[float, ...]) -> float:
    """The reverse of :func:`as_fitness`."""
    first = values[0]
    if type(first) is Violation:
        return Violation(math.inf, ObjectiveValues(map(bare_cost, values)), first.broken)
    return ObjectiveValues(values) if math.isfinite(first) else math.inf
