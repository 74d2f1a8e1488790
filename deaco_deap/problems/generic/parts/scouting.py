"""A turn of scouts, which each change one variable of the best solution by a step of any size."""

import numpy as np

from ....core.checks import Array
from ....evaluation.budget import Proposals
from .leader import Leader

_LEAST_JUMP = 0.03  # of a real's range; the other parts make the smaller steps
_REPEATED, _JUMPS = 0.4, 5  # the share of steps that repeat one of the last so many that gained
_MOVING, _COARSE_MOVING = 0.9, 0.3  # the share of the scouts that make a move of whole numbers


def scout(leader: Leader) -> Proposals[bool]:
    """If several gain, one more call tries all their changes together."""
    cube, portfolio = leader.cube, leader.portfolio
    best, least = leader.budget.best, leader.budget.least
    if not leader.task.scouts:
        return False
    start = cube.places(best)
    places = _jumped(leader, start, leader.in_whole_rounds(leader.task.scouts))
    if cube.ants.whole:
        moved = cube.moved(best, len(places), leader.task.seed)
        share = (_COARSE_MOVING if cube.is_coarse.any() else _MOVING) * cube.is_whole.mean()
        places = np.where(leader.rng.random((len(places), 1)) < share, moved, places)
    costs = yield from leader.costs(places, best)
    steps = places[costs.argsort(kind="stable")[: np.count_nonzero(costs < least)]] - start
    jumps = abs(steps[:, cube.reals])
    portfolio.jumps = [*portfolio.jumps, *jumps[jumps > 0].tolist()][-_JUMPS:]
    if len(steps) > 1:
        joined = steps[(steps != 0).argmax(axis=0), range(cube.size)]
        yield from leader.costs(start + joined[None], best)
    return True


def _jumped(leader: Leader, start: Array, count: int) -> Array:
    rng, jumps = leader.rng, leader.portfolio.jumps
    columns = np.resize(rng.permutation(len(start)), count)
    grains = leader.cube.grains(start)[columns]
    steps = np.where(grains, grains, _LEAST_JUMP) ** rng.uniform(0.1, 1, count)
    if jumps:  # local optima often lie as far apart
        repeats = (rng.random(count) < _REPEATED) & (grains == 0)
        steps = np.where(repeats, rng.choice(jumps, count), steps)
    steps *= rng.choice((-1, 1), count)
    places = np.tile(start, (count, 1))
    is_beyond = abs(start[columns] + steps - 0.5) > 0.5
    places[range(count), columns] += np.where(is_beyond, -steps, steps)
    return places
