"""A turn of the local search: one iteration of ``toolbox.descend`` on the reals."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....core.checks import Array
from ....core.errors import InputError
from ....evaluation.budget import Proposals
from ....evaluation.violation import amount_of, bare_cost
from .leader import Leader

_HOPELESS = 0.02  # a descent elsewhere ends if three turns close less than this share of its lag
_NEARBY = 0.7  # the share of those that start at the next whole numbers, if there are any
_DRAWS = 3  # at such a start
_RECALLED = 2000  # calls, among which earlier descents are looked for
_NUDGE = 1e-9
_SPANS, _CRAWL = 5, 0.1  # see `_crawls`


def descend(leader: Leader) -> Proposals[bool]:
    portfolio = leader.portfolio
    is_under_way = portfolio.stint and portfolio.start is not None
    if portfolio.start is None:  # the run's first descent
        is_under_way = yield from _retrace(leader)
        if not is_under_way and not portfolio.is_unsettled(leader.budget.least):
            return False
    if not is_under_way:
        yield from _begin(leader)
    if amount_of(portfolio.reached[0]) == math.inf:
        return False
    before = len(leader.budget.costs)
    goes_on = yield from _iterate(leader)
    return _goes_on(leader, goes_on is not False, before)


def _retrace(leader: Leader) -> Proposals[bool]:
    """Go through the descents among the calls that the run was given, which takes no new call.

    Returns whether one was cut short. That goes on with all that it had learnt.
    """
    budget = leader.budget
    for start in _earlier_starts(leader):
        _set_out(leader, start, (yield start))
        while True:
            before = len(budget.costs)
            goes_on = yield from _iterate(leader, only_known=True)
            if goes_on is None:
                return True
            if not _goes_on(leader, goes_on, before):
                break
        if not leader.portfolio.is_unsettled(budget.least):
            break
    return False


def _earlier_starts(leader: Leader) -> Iterator[Array]:
    """The given calls from which a descent's first probes are known, the best first."""
    budget, history = leader.budget, leader.budget.history
    best = history.recorded(budget.best) if history and history.log.earlier else None
    if best is None or best.number > 0 or (calls := budget.earlier_calls(_RECALLED)) is None:
        return  # none of them matters once the run has found a better solution
    costs = leader.signs[0] * calls.objectives[:, 0]
    order = np.lexsort((costs, calls.violations))
    for row in order[(calls.earlier & ~calls.outside & np.isfinite(costs))[order]]:
        start = calls.genotypes[row]
        first = next(_steps(leader, start, costs[row], leader.constraints(), {}), None)
        if first is not None and _are_known(leader, _places(leader, start, first), start):
            yield start


def _goes_on(leader: Leader, goes_on: bool, before: int) -> bool:
    """After an iteration whose costs are the walk's from ``before`` on."""
    portfolio, budget = leader.portfolio, leader.budget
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
    _set_out(leader, budget.best, budget.least)
    if portfolio.is_unsettled(budget.least):
        outcome = leader.outcome(budget.best, budget.least, portfolio.constraints)
        if not np.isnan(outcome[1:]).any():
            return
        best = cube.places(budget.best)[None]  # is an earlier call, without its constraints
        places = best + _NUDGE * np.where(best < 0.5, 1, -1)
    else:
        places = leader.rng.random((budget.width, cube.size))
        if cube.is_whole.any() and leader.rng.random() < _NEARBY:
            places = yield from _nearby(leader)
    starts, costs = yield from leader.called(places, portfolio.start)
    portfolio.reached = [min(costs, default=math.inf)]
    portfolio.start = starts[costs.index(min(costs))] if costs else budget.best


def _nearby(leader: Leader) -> Proposals[Array]:
    """The best solution with the next whole numbers, for each worker.

    Under constraints, cheaper ones are the likeliest, as the reals may restore what they break.
    """
    budget, cube = leader.budget, leader.cube
    like, least = budget.best, bare_cost(budget.least)
    best = cube.places(like)
    for _ in range(_DRAWS):
        steps = leader.rng.integers(-1, 2, (budget.width, cube.size))
        places: Array = best + steps * cube.grains(best)
        if not leader.portfolio.constraints:
            break
        _, costs = yield from leader.called(places, like)
        if any(cheaper := [bare_cost(cost) < least for cost in costs]):
            return places[np.flatnonzero(cheaper)]
    return places


def _set_out(leader: Leader, start: Array, cost: float) -> None:
    portfolio = leader.portfolio
    portfolio.start, portfolio.reached, portfolio.descent = start, [cost], {}
    portfolio.constraints = leader.constraints()


def _iterate(leader: Leader, only_known: bool = False) -> Proposals[bool | None]:
    """Whether the descent can go on. ``None`` if the iteration is cut short, and so is void."""
    portfolio = leader.portfolio
    start, names, notes = portfolio.start, portfolio.constraints, dict(portfolio.descent)
    steps = _steps(leader, start, portfolio.reached[0], names, notes)
    costs = None
    while leader.budget.left() > 0:
        try:
            places = _places(leader, start, steps.send(costs))
        except StopIteration as end:
            portfolio.descent = notes
            return bool(end.value)
        if only_known and not _are_known(leader, places, start):
            break
        if names:
            costs = yield from leader.outcomes(places, start, names)
        else:
            costs = yield from leader.costs(places, start)
    return None


def _steps(leader: Leader, start: Array, cost: float, names: list[Any], notes: Any) -> Any:
    first = leader.outcome(start, cost, names) if names else float(cost)
    reals = leader.cube.places(start)[leader.cube.reals]
    steps = leader.task.toolbox.descend(reals, first, notes, leader.budget.width)
    if not hasattr(steps, "send"):
        raise InputError("descend must be a generator, which yields places and is sent their costs")
    return steps


def _places(leader: Leader, start: Array, yielded: Any) -> Array:
    rows, reals = np.asarray(yielded, float), leader.cube.reals
    if rows.ndim != 2 or rows.shape[1] != len(reals) or np.isnan(rows).any():
        raise InputError(f"descend must yield rows of {len(reals)} places, not {rows!r}")
    places = np.tile(leader.cube.places(start), (len(rows), 1))
    places[:, reals] = rows
    return places


def _are_known(leader: Leader, places: Array, like: Array) -> bool:
    """And not only because they differ from the start in unused variables alone."""
    genotypes = leader.cube.genotypes(places, like)
    is_moved = (leader.cube.space.canonical(genotypes) != like).any()
    return bool(is_moved) and all(map(leader.budget.knows, genotypes))


def _crawls(reached: list[float], reals: int) -> bool:
    """Whether it has had many iterations, and its gains do not dwindle as near an optimum."""
    span = reals + 5
    if len(reached) <= _SPANS * span:
        return False
    first, middle, last = reached[-2 * span - 1 :: span]
    return middle - last > _CRAWL * (first - middle)
