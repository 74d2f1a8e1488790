"""A price for violation, so that annealing ants can cross between feasible solutions."""

import math
from typing import Any

from ...evaluation.violation import Violation

_FACTOR = 1.25  # by which a turn changes the price
_LEAST_WEIGHT, _MOST_WEIGHT = 1e-100, 1e100


class Penalty:
    """Gives the ants of one turn finite costs. No other part of a run sees them.

    The price rises after a turn that ends on a solution that is infeasible, and otherwise falls.
    That keeps a team near the border, where the optimum usually is.
    Each constraint counts in its own usual size or, if it has none yet, in its first excess.
    """

    def __init__(self, weight: float, usual: float, sizes: dict[Any, float]) -> None:
        self.sizes = dict(sizes)
        self.weight = weight  # or 0, before the first violation
        self.least = math.inf  # of the costs that it has made up
        self._usual = usual if math.isfinite(usual) else 0.0  # for a solution without a cost
        self._violations: dict[float, Violation] = {}

    def priced(self, cost: float) -> float:
        if type(cost) is not Violation or cost.amount == math.inf:
            return float(cost)
        own = cost.cost if math.isfinite(cost.cost) else self._usual
        unit = self.sizes.setdefault
        amount = sum([excess / unit(name, excess) for name, excess in cost.broken.items()])
        self.weight = self.weight or (abs(own) or 1.0) / amount
        priced = own + self.weight * amount
        self._violations[priced] = cost
        self.least = min(self.least, priced)
        return priced

    def unpriced(self, cost: float) -> float:
        return self._violations.get(cost, cost)

    def next_weight(self, cost: float) -> float:
        """The weight after a turn that ended at this cost."""
        if not self._violations:
            return self.weight
        weight = self.weight * (_FACTOR if cost in self._violations else 1 / _FACTOR)
        return min(max(weight, _LEAST_WEIGHT), _MOST_WEIGHT)
