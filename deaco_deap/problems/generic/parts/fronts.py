"""A turn by visibility with several objectives: one model for each, for the whole front."""

import math

import numpy as np

from ....core import pareto
from ....core.checks import Array
from ....evaluation.budget import Proposals
from .leader import Leader
from .sample import Sample
from .screening import Screening

_RADIUS, _GAP = 0.4, 1e-3  # of the ants' steps from the front, and from earlier calls
_BATCH = 4  # the least calls for each fit, so that up to as many workers change no result
_WARP = 2.0  # widths of the front, beyond which costs are tamed
# In turn: the optimism, and how far beyond the front's ends a model is believed. Calls would
# otherwise all go to an end, where a model's least error promises a gain.
_AIMS = (0, 0), (0.5, 0.05), (2, math.inf)


def follow_front(leader: Leader) -> Proposals[bool]:
    budget, cube, portfolio = leader.budget, leader.cube, leader.portfolio
    sample = Sample(leader)
    feasible = np.flatnonzero(sample.are_feasible())
    front = feasible[pareto.undominated(sample.costs[feasible])]
    starts = sample.places[front] if len(front) else cube.places(budget.best)[None]
    centre = leader.rng.choice(starts)
    rows = sample.apart(((sample.places - centre) ** 2).sum(axis=1), _GAP)
    shortfall = _Shortfall(sample, rows, front)
    models = shortfall, sample.excess(rows)
    (like,) = cube.genotypes(centre[None], budget.best)
    screening = Screening(cube, like, *models, None, _RADIUS, leader.rng, starts)
    taken = sample.places[rows]
    for _ in range(max(_BATCH, budget.width)):
        portfolio.picks += 1
        shortfall.optimism, shortfall.reach = _AIMS[portfolio.picks % len(_AIMS)]
        if (pick := screening.pick(0, taken, _GAP)) is not None:
            taken = np.vstack((taken, pick))
            shortfall.expect(cube.features(pick[None]))
    yield from leader.called(taken[len(rows) :], budget.best)
    return True


class _Shortfall:
    """By how much the front dominates an ant's expected costs (the additive epsilon indicator).

    It is below 0 for an ant that would join the front, and least in the widest gap.
    """

    optimism = reach = 0.0

    def __init__(self, sample: Sample, rows: Array, front: Array) -> None:
        shares = _shares(sample.costs, front) if len(front) else np.empty((len(sample.places), 0))
        self._front = shares[front]
        self._models = [
            sample.plain_model(str([at]), rows, np.arcsinh(column[rows] / _WARP))
            for at, column in enumerate(shares.T)
        ]

    def __call__(self, ants: Array) -> tuple[Array, Array]:
        none = np.zeros(len(ants))
        if not self._models:
            return none, none
        points = self._expected(ants, self.optimism)
        points = np.maximum(points, 1e-3 * points - self.reach)  # which keeps their order
        return (points[:, None] - self._front).min(axis=2).max(axis=1), none

    def expect(self, ants: Array) -> None:
        """Count these as on the front, so that the next worker fills another gap."""
        if self._models:
            self._front = np.vstack((self._front, self._expected(ants, 0.5)))

    def _expected(self, ants: Array, optimism: float) -> Array:
        flat = np.zeros((2, len(ants)))
        replies = (flat if model is None else model(ants) for model in self._models)
        bounds = np.column_stack([mean - optimism * doubt for mean, doubt in replies])
        points: Array = _WARP * np.sinh(np.clip(bounds, -100, 100))
        return points


def _shares(costs: Array, front: Array) -> Array:
    """From 0 for the front's best in each objective to 1 for its worst, or for the usual call."""
    halves = costs / 2 - costs[front].min(axis=0) / 2  # which cannot overflow
    usual = np.array([np.median(abs(column[column < math.inf])) for column in halves.T])
    widths = halves[front].max(axis=0)
    shares: Array = halves / np.where(widths > 0, widths, np.where(usual > 0, usual, 1))
    return shares
