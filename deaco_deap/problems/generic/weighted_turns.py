"""The default preset's turns on several objectives.

The budget judges each solution in the team's direction. That changes between turns, so what the
team holds is judged again.
"""

import dataclasses

from ...core.checks import Array
from ...core.state import ORIGIN
from ...core.walk import Walk
from ...evaluation.budget import Proposals
from ...evaluation.weight_vector import LEAST_STEP
from ...space.ants import Ants
from .number_turn import NumberState, NumberTurn
from .turn import Turn

_STEPPING = 0.25  # the share of the trials that give way to a step from the leader
_MOST_STEP = 2.0  # of a real's range, as the ends of a front are often at a bound
_GRAIN = 2**16  # of a draw from the walk's seed, which is quicker than a generator


class WeightedTurn(Turn):
    def take(self) -> Proposals[Walk]:
        weight_vector = self.budget.weight_vector
        earlier = self.task.state
        if weight_vector is not None and earlier is not None:
            judged = dataclasses.replace(earlier, least=weight_vector.judged(earlier.least))
            self.task = self.task._replace(state=judged)
        yield from self._resume()
        if weight_vector is None:  # the first generation only finds the objectives' scales
            if not self.budget.made and self.budget.left():
                yield self.scouted()
            return self._ended()
        if earlier is not None and self.budget.left():
            self.state.cost = yield self.state.current
        if weight_vector.leader is not None and self.budget.left():
            yield from self._try(self.space.checked(weight_vector.leader))
        yield from self._search()
        return self._ended()

    def _recall_best(self, ants: Ants, penalised: float = 0.0) -> None:
        """The budget has seen every solution, as kernels know no costs."""


class WeightedNumberTurn(NumberTurn):
    def _own_state(self) -> NumberState | None:
        state = super()._own_state()
        weight_vector = self.budget.weight_vector
        is_compared = self.turn.neighbourhoods or self.budget.arrival
        if state is None or weight_vector is None or not is_compared:
            return state
        return dataclasses.replace(state, cost=weight_vector.judged(state.cost))

    def _following_trial(self, own: NumberState) -> tuple[Array, Array]:
        draw, chance = divmod(self.task.seed >> 8, _GRAIN)
        if len(own.reals) and chance < _STEPPING * _GRAIN:
            self.task = self.task._replace(matrix=self._stepped(own, draw))
        return super()._following_trial(own)

    def _stepped(self, own: NumberState, draw: int) -> Array:
        """The leader with one real moved. Teams that agree on it have no difference left."""
        weight_vector = self.budget.weight_vector
        led = None if weight_vector is None else weight_vector.trail
        trail = (own.trail if led is None or led.shape != own.trail.shape else led).copy()
        draw, size = divmod(draw, _GRAIN)
        draw, rises = divmod(draw, 2)
        draw, repeats = divmod(draw, 3)
        step = _MOST_STEP * (LEAST_STEP / _MOST_STEP) ** (size / _GRAIN)
        if not repeats and weight_vector is not None and len(weight_vector.jumps):
            # Local optima often lie as far apart.
            step = weight_vector.jumps[size % len(weight_vector.jumps)] or step
        row = own.reals[draw % len(own.reals)]
        trail[row, 0] = min(max(trail[row, 0] + (step if rises else -step), ORIGIN), ORIGIN + 1)
        return trail
