"""The best team, as it walks alone."""

import copy
import math

import numpy as np

from ....core.checks import Array
from ....core.portfolio import Portfolio
from ....evaluation.budget import Proposals, Several
from ....search.gaussian import Draws
from ..turn import Turn
from .cube import Cube


class Leader:
    """Its solution stays unless a better one is found, so its turn needs no selection."""

    draws: Draws | None = None  # for the deposit

    def __init__(self, turn: Turn, cube: Cube, portfolio: Portfolio) -> None:
        self.cube = cube
        self.task = turn.task
        self.budget = turn.budget
        self.rng = turn.rng
        self.sign = -1 if turn.problem.maximize else 1
        self.is_noisy = turn.problem.noisy
        self.settle = turn.settle
        self.portfolio = copy.copy(portfolio)

    def costs(self, places: Array, like: Array) -> Proposals[Array]:
        """Of some rows of places, with the other values of a genotype. Beyond the budget, inf."""
        genotypes = self.cube.genotypes(places, like)[: max(0, self.budget.left())]
        costs = (yield Several(genotypes)) if len(genotypes) else []
        return np.append(costs, np.full(len(places) - len(costs), math.inf))

    def in_whole_rounds(self, calls: int) -> int:
        """At least so many, such that no worker idles."""
        return self.budget.width * math.ceil(calls / self.budget.width)
