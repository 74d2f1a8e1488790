"""One team's direction among several objectives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from operator import mul, sub

from ..core.checks import Array
from ..core.state import State
from .costs import ObjectiveValues
from .violation import Violation

LEAST_STEP = 0.025  # of a real's range; DE makes the smaller ones


@dataclass(eq=False)
class WeightVector(State, stored_name="Aim"):
    """``surveyFront`` gives each team a new one in each generation."""

    # What all teams share:
    origin: list[float]  # the best of each objective so far
    scales: list[float]  # of the objectives, for the next survey
    jumps: Array  # sizes of step that have gained, one for each real
    # The team's own:
    neighbours: list[int]  # its donors' places among the other teams, unless all are donors
    factors: list[float]  # the direction, with the objectives' signs and scales
    peak: float  # 1 for Chebyshev's distance, which finds concave fronts; 0 for a weighted sum
    leader: Array | None  # the codes of the archive's best solution in this direction
    trail: Array | None  # and, with numbers, the pheromone that stands for them

    def judged(self, cost: float) -> float:
        """The same costs, as a number to minimise in this direction."""
        if type(cost) is Violation:
            return Violation(math.inf, self.judged(cost.cost), cost.broken)
        if type(cost) is not ObjectiveValues:
            return cost
        return ObjectiveValues(cost.values, self.distance(cost.values))

    def distance(self, values: Iterable[float]) -> float:
        terms: list[float] = list(map(mul, self.factors, map(sub, values, self.origin)))
        return self.peak * max(terms) + (1 - self.peak) * sum(terms)
