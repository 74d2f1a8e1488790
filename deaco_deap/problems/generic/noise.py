"""How a turn compares solutions whose costs vary: it measures again while one looks better."""

import math
from collections.abc import Callable

from ...core.checks import Array
from ...evaluation.budget import Proposals, WalkBudget
from ...evaluation.violation import mean_of

# The most calls for one proposal, at the start of the budget and at its end.
_FIRST_REPEATS, _LAST_REPEATS = 2, 6


def repeats(budget: WalkBudget) -> int:
    progress = 0.5 if budget.progress is None else budget.progress
    return round(_FIRST_REPEATS + (_LAST_REPEATS - _FIRST_REPEATS) * progress)


def raced(
    search: Proposals[None], budget: WalkBudget, standard: Callable[[], float]
) -> Proposals[None]:
    """Tell a search the mean cost of each proposal or, once the budget is spent, infinity.

    :param standard: Gives the cost that a proposal has to beat.
    """
    cost = None
    while True:
        try:
            solution = search.send(cost)
        except StopIteration:
            return
        cost = math.inf
        if budget.left() > 0:
            cost = yield from _mean(solution, budget, standard())


def _mean(solution: Array, budget: WalkBudget, standard: float) -> Proposals[float]:
    most = repeats(budget)
    costs = [(yield solution)]
    while len(costs) < most and mean_of(costs) < standard and budget.left() > 0:
        costs.append((yield solution))
    return mean_of(costs)
