"""A turn by visibility: a few calls, each where a new fit of ``toolbox.visibility`` points."""

import math

import numpy as np

from ....core.checks import Array
from ....core.portfolio import Portfolio
from ....evaluation.budget import Proposals
from .leader import Leader
from .sample import Sample
from .screening import Screening

_OPTIMISMS, _WIDE_OPTIMISMS = (0, 1), (0, 1, 2)  # in turn; see `Screening.expected`
_WIDENING, _NARROWING = 2.0, 0.93  # of the trust region, after a gain and after a loss
_LEAST_RADIUS, _COARSE_RADIUS, _MOST_RADIUS = 1e-7, 0.1, 0.5
_CONSTRAINED_RADIUS = 0.005  # the least, as most calls beside a constraint are losses


def follow_model(leader: Leader) -> Proposals[bool]:
    portfolio, budget, cube = leader.portfolio, leader.budget, leader.cube
    sample = Sample(leader)
    portfolio.model = notes = dict(portfolio.model)
    # Beside few values, the model looks around and leaves the last digits to the descent.
    is_coarse = cube.is_coarse.any() and (cube.is_coarse == cube.is_whole).all()
    is_wide = bool(is_coarse and portfolio.is_smooth)
    narrowest = max(_COARSE_RADIUS * is_wide, _CONSTRAINED_RADIUS * bool(sample.constraints.size))
    optimisms = _WIDE_OPTIMISMS if cube.is_coarse.any() or budget.width > 1 else _OPTIMISMS
    for _ in range(rounds(leader)):
        best, least = budget.best, budget.least
        gap = portfolio.radius * (0.1 if is_wide else 0.01)
        ranks = np.where(sample.are_feasible(), sample.costs[:, 0], math.inf)
        ranks[(sample.places == cube.places(best)).all(axis=1)] = -math.inf
        rows = sample.apart(ranks, gap)
        predict = sample.model(sample.places[rows], sample.costs[rows, 0], notes)
        excess = sample.excess(rows)
        region = notes.get("metric"), portfolio.radius
        screening = Screening(cube, best, predict, excess, *region, leader.rng)
        called = sample.places[rows]
        new = picked(leader, screening, called, optimisms, gap if is_wide else 1e-13, gap)
        if not len(new) or budget.left() <= 0:
            return False
        yield from sample.call(new, best)
        if not screening.is_blind:
            step = float(screening.length(cube.places(budget.best)))
            radius = _resized(
                portfolio.radius, step if budget.least < least else None, budget.width
            )
            portfolio.radius = max(radius, narrowest)
    return True


def rounds(leader: Leader) -> int:
    """Of calls in a turn."""
    return math.ceil(max(2, leader.cube.size // 2) / leader.budget.width)


def picked(
    leader: Leader,
    screening: Screening,
    called: Array,
    optimisms: tuple[float, ...],
    first_gap: float,
    gap: float,
) -> Array:
    """A place for each worker, which keeps a gap from those that are called or taken."""
    portfolio, cube, width = leader.portfolio, leader.cube, leader.budget.width
    if screening.is_blind:
        return cube.places(cube.genotypes(leader.rng.random((width, cube.size)), screening.best))
    taken = called
    for worker in range(width):
        portfolio.picks += 1
        optimism = optimisms[portfolio.picks % len(optimisms)]
        pick = screening.pick(optimism, taken, gap if worker else first_gap)
        taken = taken if pick is None else np.vstack((taken, pick))
    return taken[len(called) :]


def _resized(radius: float, step: float | None, width: int) -> float:
    """The trust region after a step that gained, or none. Once collapsed, it starts again."""
    if step is None:
        radius *= _NARROWING ** math.sqrt(width)
    else:
        radius = min(_MOST_RADIUS, max(_WIDENING * step, radius * math.sqrt(_NARROWING)))
    return radius if radius > _LEAST_RADIUS else Portfolio.radius
