"""A turn by visibility: a few calls, each where a new fit of ``toolbox.visibility`` points."""

import math

import numpy as np

from ....core.checks import Array
from ....core.portfolio import Portfolio
from ....evaluation.budget import Proposals
from .leader import Leader
from .screening import Screening

_RECALLED = 2000  # calls, among which the model finds those nearby
_OPTIMISMS, _WIDE_OPTIMISMS = (0, 1), (0, 1, 2)  # in turn; see `Screening.expected`
_WIDENING, _NARROWING = 2.0, 0.93  # of the trust region, after a gain and after a loss
_LEAST_RADIUS, _COARSE_RADIUS, _MOST_RADIUS = 1e-7, 0.1, 0.5


def follow_model(leader: Leader) -> Proposals[bool]:
    portfolio, budget, cube = leader.portfolio, leader.budget, leader.cube
    if not hasattr(leader.task.toolbox, "visibility"):  # a resumed run may lack it
        return False
    places, costs = known(leader)
    portfolio.model = dict(portfolio.model)
    # Beside few values, the model looks around and leaves the last digits to the descent.
    is_coarse = cube.is_coarse.any() and (cube.is_coarse == cube.is_whole).all()
    is_wide = bool(is_coarse and portfolio.is_smooth)
    optimisms = _WIDE_OPTIMISMS if cube.is_coarse.any() or budget.width > 1 else _OPTIMISMS
    for _ in range(rounds(leader)):
        best, least = budget.best, budget.least
        gap = portfolio.radius * (0.1 if is_wide else 0.01)
        rows = _apart(places, costs, gap)
        screening = fitted(leader, places[rows], costs[rows], best)
        if screening is None:
            new = at_random(leader)
        else:
            new = picked(leader, screening, places[rows], optimisms, gap if is_wide else 1e-13, gap)
        if not len(new) or budget.left() <= 0:
            return False
        found = yield from leader.costs(new, best)
        places, costs = np.vstack((places, new)), np.append(costs, found)
        if screening is not None:
            step = float(screening.length(new[found.argmin()])) if found.min() < least else None
            radius = _resized(portfolio.radius, step, budget.width)
            portfolio.radius = max(radius, _COARSE_RADIUS * is_wide)
    return True


def rounds(leader: Leader) -> int:
    """Of calls in a turn."""
    return math.ceil(max(2, leader.cube.size // 2) / leader.budget.width)


def at_random(leader: Leader) -> Array:
    """A valid place for each worker."""
    cube, budget = leader.cube, leader.budget
    return cube.places(cube.genotypes(leader.rng.random((budget.width, cube.size)), budget.best))


def known(leader: Leader) -> tuple[Array, Array]:
    """The places and costs of the best solution, and of recent calls with its other values."""
    budget, others = leader.budget, leader.cube.others
    genotypes, costs = budget.best[None], np.array([budget.least])
    if (calls := budget.earlier_calls(_RECALLED)) is not None:
        alike = (calls.genotypes[:, others] == budget.best[others]).all(axis=1)
        values = leader.sign * calls.objectives[alike, 0]
        genotypes = np.vstack((genotypes, calls.genotypes[alike]))
        costs = np.append(costs, np.where(np.isfinite(values), values, math.inf))
    return leader.cube.places(genotypes), costs


def _apart(places: Array, costs: Array, gap: float) -> Array:
    """The rows of the best call in each cell of a grid, the best first.

    A descent's differences would otherwise crowd out all else.
    """
    order = costs.argsort(kind="stable")
    cells = np.ascontiguousarray(np.floor(places[order] / gap))
    firsts = np.unique(cells.view(f"V{cells.strides[0]}"), return_index=True)[1]
    return order[np.sort(firsts)]


def fitted(leader: Leader, places: Array, costs: Array, best: Array) -> Screening | None:
    """By a new fit, unless the calls so far say nothing, as on a plateau."""
    cube, notes = leader.cube, leader.portfolio.model
    # A forbidden solution counts as the worst of the others.
    costs = np.minimum(costs, costs.max(where=costs < math.inf, initial=costs.min()))
    if len(costs) < 3 or costs.min() == costs.max():
        return None
    predict = leader.task.toolbox.visibility(cube.features(places), costs, notes)
    region = notes.get("metric"), leader.portfolio.radius
    return Screening(cube, best, predict, *region, leader.rng)


def picked(
    leader: Leader,
    screening: Screening,
    called: Array,
    optimisms: tuple[int, ...],
    first_gap: float,
    gap: float,
) -> Array:
    """A place for each worker, which keeps a gap from those that are called or taken."""
    portfolio = leader.portfolio
    taken = called
    for worker in range(leader.budget.width):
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
