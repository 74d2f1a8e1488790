"""A turn by visibility on a noisy function. The model says what is best, and no lucky call does."""

import numpy as np

from ....core.checks import Array
from ....evaluation.budget import Proposals
from .leader import Leader
from .modelling import picked, rounds
from .sample import Sample
from .screening import Screening

# A trust region that shrank with each loss would soon hold nothing but noise.
_RADIUS, _GAP = 0.2, 0.02
_OPTIMISMS = 1, 2, 3


def follow_means(leader: Leader) -> Proposals[bool]:
    portfolio, budget, cube = leader.portfolio, leader.budget, leader.cube
    portfolio.model = notes = {**portfolio.model, "wide": True}
    sample = Sample(leader)
    best = budget.best
    for picks_left in range(rounds(leader), -1, -1):
        places, means = _means(sample.places, sample.costs[:, 0], cube.places(best))
        predict = sample.model(places, means, notes)
        expected = means if predict is None else predict(cube.features(places))[0]
        is_valid = (means < np.inf) & (abs(places - 0.5) <= 0.5).all(axis=1)
        at = np.where(is_valid, expected, np.inf).argmin()
        (best,) = cube.genotypes(places[[at]], best)
        if not picks_left or budget.left() <= 0:
            break
        screening = Screening(cube, best, predict, None, notes.get("metric"), _RADIUS, leader.rng)
        new = picked(leader, screening, places, _OPTIMISMS, _GAP, _GAP)
        new = new if len(new) else places[[at]].repeat(budget.width, axis=0)
        yield from sample.call(new[: budget.left()], best)
    leader.settle(best, float(means[at]))
    return True


def _means(places: Array, costs: Array, centre: Array) -> tuple[Array, Array]:
    """Each place once, the nearest to the centre first, and its mean cost."""
    places, rows, counts = np.unique(places, axis=0, return_inverse=True, return_counts=True)
    means = np.bincount(rows.ravel(), costs / counts[rows.ravel()])
    order = ((places - centre) ** 2).sum(axis=1).argsort(kind="stable")
    return places[order], means[order]
