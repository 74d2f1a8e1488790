"""One team's direction among several objectives."""

import math
from dataclasses import dataclass

from .checks import Array
from .costs import Costs
from .state import State
from .violation import Violation


@dataclass(eq=False)
class Aim(State):
    """``surveyFront`` gives each team a new one in each generation."""

    origin: list[float]  # the best of each objective so far
    factors: list[float]  # the direction, with the objectives' signs and scales
    peak: float  # 1 for Chebyshev's distance, which finds concave fronts; 0 for a weighted sum
    scales: list[float]  # of the objectives, for the next survey
    neighbours: list[int]  # the positions of the team's donors, unless all teams are
    leader: Array | None  # the codes of the archive's best solution in this direction
    trail: Array | None  # and, with numbers, the pheromone that stands for them

    def judged(self, cost: float) -> float:
        """The same costs, as a number to minimise in this direction."""
        if type(cost) is Violation:
            return Violation(math.inf, self.judged(cost.cost), cost.broken)
        if type(cost) is not Costs:
            return cost
        parts = zip(cost.values, self.origin, self.factors, strict=True)
        terms = [factor * (value - best) for value, best, factor in parts]
        return Costs(cost.values, self.peak * max(terms) + (1 - self.peak) * sum(terms))
