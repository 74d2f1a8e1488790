"""The calls from which the models of a turn learn."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ....core.checks import Array
from ....evaluation.budget import Proposals
from ....evaluation.constraints import usual_sizes
from ....evaluation.violation import amount_of
from .leader import Leader
from .screening import Predict, checked

_RECALLED = 2000  # calls, among which a model finds those nearby
_MOST_CONSTRAINTS = 8  # that get a model: those that most calls nearby have broken
_CAUTION = 1.0  # deviations by which an ant must be expected to keep each of them


class Sample:
    """The team's solution, and then the recent calls that have its other values, a row for each."""

    def __init__(self, leader: Leader) -> None:
        self.leader = leader
        budget, others = leader.budget, leader.cube.others
        self._names = names = leader.constraints()
        genotypes = budget.best[None]
        self._outcomes = leader.outcome(budget.best, budget.least, names)[None]
        outside = np.zeros(1, bool)
        self._barred = np.array([amount_of(budget.least) > 0])  # from being the result
        if (calls := budget.earlier_calls(_RECALLED)) is not None:
            alike = (
                calls.genotypes[:, others] == leader.cube.space.canonical(budget.best)[others]
            ).all(axis=1)
            has_failed = ~np.isfinite(calls.objectives).all(axis=1) & (calls.violations == 0)
            blank = np.where(has_failed | calls.earlier, math.nan, 0.0)
            given = (calls.constraints[name] for name in names)
            filled = (np.where(np.isnan(column), blank, column) for column in given)
            columns = leader.signs * calls.objectives, *filled
            genotypes = np.vstack((genotypes, calls.genotypes[alike]))
            self._outcomes = np.vstack((self._outcomes, np.column_stack(columns)[alike]))
            outside = np.append(outside, calls.outside[alike])
            self._barred = np.append(self._barred, (calls.outside | (calls.violations > 0))[alike])
        self.places = leader.cube.places(genotypes, outside)

    @property
    def costs(self) -> Array:
        """A column for each objective, whatever constraints are broken. A failure is infinite."""
        costs = self._outcomes[:, : len(self.leader.signs)]
        return np.where(np.isfinite(costs), costs, math.inf)

    @property
    def constraints(self) -> Array:
        return self._outcomes[:, len(self.leader.signs) :]

    def are_feasible(self) -> Array:
        kept = np.array(~(self.constraints > 0).any(axis=1))
        kept[: len(self._barred)] &= ~self._barred
        return np.asarray(kept & (self.costs < math.inf).all(axis=1))

    def call(self, places: Array, like: Array) -> Proposals[None]:
        outcomes = yield from self.leader.outcomes(places, like, self._names)
        self.places = np.vstack((self.places, places))
        self._outcomes = np.vstack((self._outcomes, outcomes))

    def apart(self, ranks: Array, gap: float) -> Array:
        """The rows of the best call in each cell of a grid, the best first.

        A descent's differences would otherwise crowd out all else.
        """
        order = ranks.argsort(kind="stable")
        cells = np.ascontiguousarray(np.floor(self.places[order] / gap))
        firsts = np.unique(cells.view(f"V{cells.strides[0]}"), return_index=True)[1]
        return order[np.sort(firsts)]

    def model(self, places: Array, values: Array, notes: dict[str, Any]) -> Predict | None:
        """A new fit, unless the calls say nothing, as on a plateau."""
        # A forbidden solution counts as the worst of the others.
        values = np.minimum(values, values.max(where=values < math.inf, initial=values.min()))
        if len(values) < 3 or values.min() == values.max():
            return None
        features = self.leader.cube.features(places)
        return checked(self.leader.task.toolbox.visibility(features, values, notes))

    def notes(self, name: str, **settings: bool) -> dict[str, Any]:
        """Those of the model with this name, for it to change."""
        portfolio = self.leader.portfolio
        notes = {**portfolio.models.get(name, {}), **settings}
        portfolio.models = portfolio.models | {name: notes}
        return notes

    def plain_model(self, name: str, rows: Array, values: Array) -> Predict | None:
        """One in the values' own unit."""
        notes = self.notes(name, plain=True, wide=self.leader.has_front)
        return self.model(self.places[rows], values, notes)

    def excess(self, rows: Array) -> Callable[[Array], Array] | None:
        """How far ants are expected to break the constraints, by a model of each.

        :param rows: To learn from. The ants will be near the first.
        """
        if not self._names:
            return None
        distances = ((self.places[rows] - self.places[rows[0]]) ** 2).sum(axis=1)
        count = len(rows) if self.leader.has_front else 4 * self.places.shape[1] + 10
        near = self.constraints[rows[distances.argsort(kind="stable")[:count]]]
        broken = (near > 0).sum(axis=0)
        chosen = np.argsort(-broken, kind="stable")[: min(_MOST_CONSTRAINTS, (broken > 0).sum())]
        models = []
        for at, size in usual_sizes({at: near[:, at] for at in chosen}).items():
            known = rows[np.isfinite(self.constraints[rows, at])]
            values = np.arcsinh(self.constraints[known, at] / size)  # tames huge ones, and keeps 0
            models.append(self.plain_model(repr(self._names[at]), known, values))

        def excess(ants: Array) -> Array:
            replies = (model(ants) for model in models if model is not None)
            levels = [np.maximum(mean + _CAUTION * doubt, 0) for mean, doubt in replies]
            return sum(levels, np.zeros(len(ants)))

        return excess
