"""A turn by visibility on a noisy function. The model says what is best, and no lucky call does."""

import numpy as np

from ....core.checks import Array
from ....evaluation.budget import Proposals
from . import modelling
from .leader import Leader

# A trust region that shrank with each loss would soon hold nothing but noise.
_RADIUS, _GAP = 0.2, 0.02
_OPTIMISMS = 1, 2, 3


def follow_means(leader: Leader) -> Proposals[bool]:
    portfolio, budget, cube = leader.portfolio, leader.budget, leader.cube
    if not hasattr(leader.task.toolbox, "visibility"):  # a resumed run may lack it
        return False
    portfolio.model = {**portfolio.model, "noisy": True}
    portfolio.radius = _RADIUS
    called, costs = modelling.known(leader)
    best = budget.best
    for picks_left in range(modelling.rounds(leader), -1, -1):
        places, means = _means(called, costs, cube.places(best))
        screening = modelling.fitted(leader, places, means, best)
        expected = means if screening is None else screening.expected(places)
        at = np.where(means < np.inf, expected, np.inf).argmin()
        (best,) = cube.genotypes(places[[at]], best)
        if not picks_left or budget.left() <= 0:
            break
        if screening is None:
            new = modelling.at_random(leader)
        else:
            new = modelling.picked(leader, screening.around(best), places, _OPTIMISMS, _GAP, _GAP)
            new = new if len(new) else places[[at]].repeat(budget.width, axis=0)
        new = new[: budget.left()]
        found = yield from leader.costs(new, best)
        called, costs = np.vstack((called, new)), np.append(costs, found)
    leader.settle(best, float(means[at]))
    return True


def _means(places: Array, costs: Array, centre: Array) -> tuple[Array, Array]:
    """Each place once, the nearest to the centre first, and its mean cost."""
    places, rows, counts = np.unique(places, axis=0, return_inverse=True, return_counts=True)
    means = np.bincount(rows.ravel(), costs / counts[rows.ravel()])
    order = ((places - centre) ** 2).sum(axis=1).argsort(kind="stable")
    return places[order], means[order]
