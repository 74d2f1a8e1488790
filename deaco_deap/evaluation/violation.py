"""The cost of a solution that breaks constraints."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..core.errors import InfeasibleError
from .constraints import title

SUM = "sum"  # stands for all constraints of a call, if only its violation is known

_LISTED = 5  # broken constraints that an error names


def _comparison(compare: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    def method(self: "Violation", other: Any) -> Any:
        if not isinstance(other, float | int):
            return NotImplemented
        return compare(self._rank(), other._rank() if type(other) is Violation else (other, other))

    return method


class Carrier(float):
    """A cost that carries more than its number."""

    __slots__ = ()


class Violation(Carrier):
    """An infinite cost that compares by how far the constraints are broken.

    So it is worse than any feasible cost, and better than a plain infinity: the feasibility rules
    of Deb (2000). It survives the multiplication by a weight, so any of DEAP's fitness classes,
    selections and halls of fame follows those rules. Other code sees a forbidden solution.
    """

    __slots__ = ("amount", "broken", "cost")

    broken: dict[Any, float]  # the constraints above 0, by their names or positions
    amount: float  # their sum
    cost: float  # what the function gave beside them, in the same sign as the infinity

    def __new__(cls, infinity: float, cost: float, broken: dict[Any, float]) -> "Violation":
        self = float.__new__(cls, infinity)
        self.broken = broken
        self.amount = sum(broken.values())
        self.cost = cost
        return self

    def error(self) -> InfeasibleError:
        """For a run that found no solution nearer than this."""
        worst = sorted(self.broken.items(), key=operator.itemgetter(1), reverse=True)
        shown = ((title(name) if type(name) is tuple else name, by) for name, by in worst[:_LISTED])
        listed = [f"{name!r} by {excess:.6g}" for name, excess in shown]
        more = f", and {len(worst) - _LISTED} more" if len(worst) > _LISTED else ""
        return InfeasibleError(
            "no solution that was tried keeps all constraints. The nearest breaks the constraint "
            f"{', '.join(listed)}{more}"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Violation, (float(self), self.cost, self.broken)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Violation":
        return self

    def __mul__(self, factor: Any) -> Any:
        if not isinstance(factor, float | int) or not 0 < abs(factor) < math.inf:
            return float(self) * factor
        return Violation(float(self) * factor, self.cost * factor, self.broken)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> Any:
        return self * (1 / divisor)

    def __neg__(self) -> "Violation":
        return Violation(-float(self), -self.cost, self.broken)

    def _rank(self) -> tuple[float, float]:
        return float(self), math.copysign(self.amount, self)

    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)
    __eq__ = _comparison(operator.eq)
    __ne__ = _comparison(operator.ne)
    __hash__ = float.__hash__


def amount_of(cost: float) -> float:
    """How far a solution of this cost is from being feasible. A forbidden one is infinitely far."""
    if type(cost) is Violation:
        return cost.amount
    return 0.0 if math.isfinite(cost) else math.inf


def relaxed(cost: float, tolerance: float, sizes: Mapping[Any, float] | None = None) -> float:
    """The cost as if nothing were broken, if the violation is within the tolerance.

    :param sizes: Each constraint's usual one, which is then its unit.
    """
    if type(cost) is not Violation:
        return cost
    if sizes:
        units = {name: sizes.get(name) or min(sizes.values()) for name in cost.broken}
        broken = {name: excess / units[name] for name, excess in cost.broken.items()}
        cost = Violation(float(cost), cost.cost, broken)
    return cost.cost if cost.amount <= tolerance > 0 and math.isfinite(cost.cost) else cost


def mean_of(costs: Sequence[float]) -> float:
    """The mean of some costs of one solution. It is feasible only if each of them is."""
    for cost in costs:
        if type(cost) is not Violation and math.isinf(cost):
            return cost
    # Sorted, so that the order in which the calls ended does not change the rounding.
    ordered = sorted(map(bare_cost, costs))
    mean = sum(ordered) / len(costs)
    if math.isinf(mean):  # their sum may be too large for a float
        mean = sum(cost / len(costs) for cost in ordered)
    violations = [cost for cost in costs if type(cost) is Violation]
    if not violations:
        return mean
    broken: dict[Any, float] = {}
    for violation in sorted(violations):
        for name, excess in violation.broken.items():
            broken[name] = broken.get(name, 0.0) + excess / len(costs)
    return Violation(float(violations[0]), mean, broken)


def floated(value: float) -> float:
    """A float. One that carries more, such as a violation, is not stripped of that."""
    return value if isinstance(value, Carrier) else float(value)


def bare_cost(cost: float) -> float:
    """What the function gave, whatever constraints are broken."""
    return cost.cost if type(cost) is Violation else cost


def gain(before: float, after: float) -> float:
    """By how much a cost to minimise fell or, if it broke constraints, its violation."""
    if type(before) is Violation and after < before:
        return before.amount - amount_of(after)
    return before - after


def guiding(costs: Sequence[float]) -> Sequence[float]:
    """Costs to minimise or, if no solution is feasible, the violations in their place."""
    return costs if any(map(math.isfinite, costs)) else list(map(amount_of, costs))
