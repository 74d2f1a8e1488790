"""The best team, as it walks alone."""

import copy
import math
from typing import Any

import numpy as np

from ....core.checks import Array
from ....core.portfolio import Portfolio
from ....evaluation.budget import Proposals, Several
from ....evaluation.costs import values_of
from ....evaluation.violation import amount_of, bare_cost
from ....search.gaussian import Draws
from ..turn import Turn
from .cube import Cube
from .failing import are_doomed


class Leader:
    """Its solution stays unless a better one is found, so its turn needs no selection."""

    draws: Draws | None = None  # for the deposit

    def __init__(self, turn: Turn, cube: Cube, portfolio: Portfolio) -> None:
        problem = turn.problem
        self.cube = cube
        self.task = turn.task
        self.budget = turn.budget
        self.rng = turn.rng
        self.settle = turn.settle
        self.is_noisy = problem.noisy
        several = problem._objectives
        weights = several.weights if several else [1 if problem.maximize else -1]
        self.signs = -np.sign(weights)  # the function's values times these are to be minimised
        self.portfolio = copy.copy(portfolio)

    @property
    def has_front(self) -> bool:
        return len(self.signs) > 1

    def called(self, places: Array, like: Array) -> Proposals[tuple[Array, list[float]]]:
        """The genotypes and costs of those rows of places that the budget allows.

        One that is expected to fail gets no call, and an infinite cost.

        :param like: The genotype that has their other values.
        """
        genotypes = self.cube.genotypes(places, like)[: max(0, self.budget.left())]
        costs = [math.inf] * len(genotypes)
        is_doomed = are_doomed(self.cube.places(genotypes), self.cube, self.budget)
        if len(rows := np.flatnonzero(~is_doomed)):
            found = yield Several(genotypes[rows])
            for row, cost in zip(rows.tolist(), found, strict=False):
                costs[row] = cost
            if len(found) < len(rows):  # the time is up
                del costs[rows[len(found)] :]
        return genotypes, costs

    def costs(self, places: Array, like: Array) -> Proposals[Array]:
        """Of some rows of places. Beyond the budget, infinity."""
        _, costs = yield from self.called(places, like)
        return np.append(costs, np.full(len(places) - len(costs), math.inf))

    def outcomes(self, places: Array, like: Array, names: list[Any]) -> Proposals[Array]:
        """An :meth:`outcome` for each row of places. Beyond the budget, NaN."""
        genotypes, costs = yield from self.called(places, like)
        outcomes = np.full((len(places), len(self.signs) + len(names)), math.nan)
        for row, cost in enumerate(costs):
            outcomes[row] = self.outcome(genotypes[row], cost, names)
        return outcomes

    def outcome(self, genotype: Array, cost: float, names: list[Any]) -> Array:
        """A called solution's costs to minimise, and then these constraints.

        One that it did not give is 0, as it is kept. Those of a failed call are NaN, as are those
        that a table of earlier calls lacks.
        """
        values = values_of(cost)
        costs = self.signs * values if values else np.full(len(self.signs), bare_cost(cost))
        history = self.budget.history if names and amount_of(cost) < math.inf else None
        if history is None or (call := history.recorded(genotype)) is None:
            return np.append(costs, [math.nan] * len(names))
        blank = 0.0 if call.number > 0 else math.nan
        return np.append(costs, [call.measured.constraints.get(name, blank) for name in names])

    def constraints(self) -> list[Any]:
        """The names of all so far, in an order that is free of any workers."""
        history = self.budget.history
        return [] if history is None else sorted(history.log.constraints, key=repr)

    def in_whole_rounds(self, calls: int) -> int:
        """At least so many, such that no worker idles."""
        return self.budget.width * math.ceil(calls / self.budget.width)
