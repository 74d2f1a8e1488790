"""The default preset's turns on a noisy function.

A team's solution is measured anew in every generation, so that no lucky draw keeps its place. A
discrete move is measured again for as long as it looks better than what it would replace.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ...core.checks import Array
from ...core.walk import Walk
from ...evaluation.budget import Proposals, Several, WalkBudget
from ...evaluation.violation import mean_of
from .number_turn import NumberState, NumberTurn
from .turn import Turn

T = TypeVar("T")

# The most calls for one proposal, at the start of the budget and at its end.
_FIRST_REPEATS, _LAST_REPEATS = 2, 6


class NoisyTurn(Turn):
    def take(self) -> Proposals[Walk]:
        budget = self.budget
        yield from self._resume()
        state = self.state
        if budget.left() > 0:
            state.cost = mean_of((yield Several([state.current] * _repeats(budget))))
        yield from _racing(self._search(), budget, self.standard)
        _settle(budget, state.current, state.cost)
        return self._ended()

    def standard(self) -> float:
        """The cost that a proposal has to beat."""
        return self.state.cost if self.ants is None else float(self.ants.state[0]["cost"])


class NoisyNumberTurn(NumberTurn):
    """The team does not keep its fitness, so the loop lets it walk beside its trial."""

    turn: NoisyTurn

    def take(self) -> Proposals[Walk]:
        budget = self.budget
        own = self._own_state()
        if own is not None and np.array_equal(self.task.matrix, own.trail):
            return (yield from self._measured_again(own))
        codes, trail = self._first_ant(own)
        cost = yield codes
        discrete = None if own is None else own.discrete
        if self.turn.neighbourhoods and self.task.ants > 1 and budget.left() > 0:
            if own is not None and self._is_better(own.cost, cost):
                _settle(budget, own.codes, own.cost)
                codes, trail = own.codes, own.trail
            ants = self._change_discrete(discrete)
            discrete = yield from _racing(ants, budget, self.turn.standard)
            _settle(budget, discrete.current, discrete.cost)
        if self.turn.problem._improve is not None and budget.left() > 0:
            yield self.turn.problem._improved(budget.best, self.turn.rng)
        return self._ended(own, self._marked(budget.best, codes, trail), discrete)

    def _measured_again(self, own: NumberState) -> Proposals[Walk]:
        cost = yield own.codes
        state = dataclasses.replace(own, cost=cost, progress=self.budget.progress)
        return self.budget.walk(state=state)


def _repeats(budget: WalkBudget) -> int:
    progress = 0.5 if budget.progress is None else budget.progress
    return round(_FIRST_REPEATS + (_LAST_REPEATS - _FIRST_REPEATS) * progress)


def _raced(solution: Array, budget: WalkBudget, standard: float) -> Proposals[float]:
    most = _repeats(budget)
    costs = [(yield solution)]
    while len(costs) < most and mean_of(costs) < standard and budget.left() > 0:
        costs.append((yield solution))
    return mean_of(costs)


def _racing(
    search: Proposals[T], budget: WalkBudget, standard: Callable[[], float]
) -> Proposals[T]:
    """Tell a search the mean cost of each proposal or, once the budget is spent, infinity."""
    cost = None
    while True:
        try:
            solution = search.send(cost)
        except StopIteration as end:
            returned: T = end.value
            return returned
        cost = math.inf
        if budget.left() > 0:
            cost = yield from _raced(solution, budget, standard())


def _settle(budget: WalkBudget, solution: Array, cost: float) -> None:
    """Make this the walk's solution, in the place of its luckiest draw."""
    budget.least = math.inf
    budget.recall(solution, cost)
