"""A turn by the team's Gaussian: a generation of ants draws from it, and is ranked to deposit."""

import math

import numpy as np

from ....core.checks import Array
from ....evaluation.budget import Proposals
from ....search.gaussian import Draws, Gaussian
from .leader import Leader

_AMPLE = 500  # calls for each variable, with which the first Gaussian already has more ants
_GROWTH, _MOST_GROWTHS = 3, 4  # of the ants, with each restart (Auger and Hansen, 2005)


def draw(leader: Leader) -> Proposals[bool]:
    """The first Gaussian starts at the team's solution, and each later one at random."""
    cube, budget, gaussian = leader.cube, leader.budget, leader.task.gaussian
    if gaussian is None:
        return False
    start = cube.places(budget.best)
    if len(gaussian.centre) != cube.numbers:
        gaussian = Gaussian(start[: cube.numbers])
    axes, lengths = gaussian.axes()
    if is_spent := _is_spent(gaussian, lengths, _ants(leader), budget.least):
        leader.portfolio.restarts += 1
        gaussian = Gaussian(leader.rng.uniform(0.1, 0.9, cube.numbers))
        axes, lengths = gaussian.axes()
    normal = leader.rng.standard_normal((_ants(leader), cube.numbers))
    steps = normal @ (axes * lengths) @ axes.T
    # A whole number keeps enough deviation to reach its neighbours now and then.
    least = min(0.26, 2.5 / cube.numbers) * cube.grains(start)[: cube.numbers]
    drawn = gaussian.centre + gaussian.scale * steps * np.maximum(1, least / gaussian.deviations())
    places = np.tile(start, (len(drawn), 1))
    places[:, : cube.numbers] = drawn
    costs = yield from leader.costs(places, budget.best)
    order = _ranked(gaussian, drawn, costs)
    leader.draws = Draws(gaussian, normal[order], steps[order], drawn[order], float(costs.min()))
    return not is_spent


def _ants(leader: Leader) -> int:
    usual = int(4 + 3 * math.log(leader.cube.numbers))
    growths = leader.portfolio.restarts + (leader.budget.total >= _AMPLE * leader.cube.size)
    return leader.in_whole_rounds(usual * _GROWTH ** min(growths, _MOST_GROWTHS))


def _ranked(gaussian: Gaussian, drawn: Array, costs: Array) -> Array:
    """An ant beyond a bound has the cost at that bound, and a penalty for the distance."""
    outside = ((drawn - np.clip(drawn, 0, 1)) ** 2).sum(axis=1) / np.mean(
        gaussian.deviations() ** 2
    )
    low, high = np.sort(costs)[[len(costs) // 4, 3 * len(costs) // 4]]
    price = (high - low) / 2 if math.isfinite(high - low) else 0.0
    order: Array = np.lexsort((outside, costs + price * outside))
    return order


def _is_spent(gaussian: Gaussian, lengths: Array, ants: int, least: float) -> bool:
    """Whether it has converged, stalled, or settled far above the least cost."""
    memory, costs = gaussian.memory(ants), gaussian.costs
    if gaussian.scale * lengths[-1] < 1e-11 or lengths[-1] > 1e7 * lengths[0]:
        return True
    if len(costs) < memory:
        return False
    recent = costs[-memory:]
    if not max(recent) - min(recent) > max(1e-12 * abs(least), 1e-3 * (min(recent) - least)):
        return True
    return len(costs) >= 4 * memory and bool(np.median(recent) >= np.median(costs[:memory]))
