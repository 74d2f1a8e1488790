"""A turn of the local search: one iteration of ``toolbox.descend`` on the reals."""

import math

import numpy as np

from ....core.errors import InputError
from ....evaluation.budget import Proposals
from ....evaluation.violation import amount_of, bare_cost
from .leader import Leader

_HOPELESS = 0.02  # a descent elsewhere ends if three turns close less than this share of its lag
_NEARBY = 0.7  # the share of those that start at the next whole numbers, if there are any
_NUDGE = 1e-9
_SPANS, _CRAWL = 5, 0.1  # see `_crawls`


def descend(leader: Leader) -> Proposals[bool]:
    portfolio, budget = leader.portfolio, leader.budget
    if not portfolio.stint or portfolio.start is None:
        yield from _begin(leader)
    if amount_of(portfolio.reached[0]) == math.inf:
        return False
    before = len(budget.costs)
    goes_on = yield from _iterate(leader)
    if portfolio.constraints:
        return _goes_on_along_constraints(leader, goes_on)
    reached = [*portfolio.reached, min([portfolio.reached[-1], *budget.costs[before:]])]
    portfolio.reached = reached
    if lag := reached[-1] - budget.least:
        portfolio.is_smooth &= goes_on or len(reached) > 2
        return goes_on and (len(reached) < 4 or reached[-4] - reached[-1] > _HOPELESS * lag)
    if goes_on and not _crawls(reached, len(leader.cube.reals)):
        return True
    portfolio.settled = budget.least
    portfolio.is_smooth = len(reached) > 3
    return False


def _goes_on_along_constraints(leader: Leader, can: bool) -> bool:
    """Few of its calls may be feasible, so it is judged by each turn's last cost, even if not."""
    portfolio, budget = leader.portfolio, leader.budget
    last = bare_cost(budget.costs[-1]) if budget.costs else math.inf
    portfolio.reached = reached = [*portfolio.reached, last]
    is_hopeless = len(reached) > 4 and np.ptp(reached[-4:]) < _HOPELESS * (last - budget.least)
    if can and not is_hopeless:
        return True
    portfolio.settled = budget.least
    portfolio.is_smooth = not portfolio.descent.get("rough")
    return False


def _begin(leader: Leader) -> Proposals[None]:
    """From the best solution if no descent has ended there, and otherwise from anywhere."""
    portfolio, budget, cube = leader.portfolio, leader.budget, leader.cube
    portfolio.start = budget.best
    portfolio.reached = [budget.least]
    portfolio.descent = {}
    portfolio.constraints = leader.constraints()
    if portfolio.is_unsettled(budget.least):
        outcome = leader.outcome(budget.best, budget.least, portfolio.constraints)
        if not np.isnan(outcome[1:]).any():
            return
        best = cube.places(budget.best)[None]  # is an earlier call, without its constraints
        places = best + _NUDGE * np.where(best < 0.5, 1, -1)
    else:
        places = leader.rng.random((budget.width, cube.size))
        if cube.is_whole.any() and leader.rng.random() < _NEARBY:
            best = cube.places(budget.best)
            places = best + leader.rng.integers(-1, 2, places.shape) * cube.grains(best)
    starts, costs = yield from leader.called(places, portfolio.start)
    portfolio.reached = [min(costs, default=math.inf)]
    portfolio.start = starts[costs.index(min(costs))] if costs else budget.best


def _iterate(leader: Leader) -> Proposals[bool]:
    portfolio, reals = leader.portfolio, leader.cube.reals
    start = leader.cube.places(portfolio.start)
    notes = dict(portfolio.descent)  # of no use if the budget cuts the iteration short
    cost, names = portfolio.reached[0], portfolio.constraints
    first = leader.outcome(portfolio.start, cost, names) if names else float(cost)
    steps = leader.task.toolbox.descend(start[reals], first, notes, leader.budget.width)
    if not hasattr(steps, "send"):
        raise InputError("descend must be a generator, which yields places and is sent their costs")
    costs = None
    while leader.budget.left() > 0:
        try:
            rows = np.asarray(steps.send(costs), float)
        except StopIteration as end:
            portfolio.descent = notes
            return bool(end.value)
        if rows.ndim != 2 or rows.shape[1] != len(reals) or np.isnan(rows).any():
            raise InputError(f"descend must yield rows of {len(reals)} places, not {rows!r}")
        places = np.tile(start, (len(rows), 1))
        places[:, reals] = rows
        if names:
            costs = yield from leader.outcomes(places, portfolio.start, names)
        else:
            costs = yield from leader.costs(places, portfolio.start)
    return True


def _crawls(reached: list[float], reals: int) -> bool:
    """Whether it has had many iterations, and its gains do not dwindle as near an optimum."""
    span = reals + 5
    if len(reached) <= _SPANS * span:
        return False
    first, middle, last = reached[-2 * span - 1 :: span]
    return middle - last > _CRAWL * (first - middle)
