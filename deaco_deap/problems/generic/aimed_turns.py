"""The default preset's turns on several objectives.

The share judges each solution in the team's direction. That changes between turns, so what the
team holds is judged again.
"""

import dataclasses

from ...core.evaluator import Proposals
from ...core.walk import Walk
from .number_turn import NumberState, NumberTurn
from .turn import Turn
from .variables.ants import Ants


class AimedTurn(Turn):
    def take(self) -> Proposals[Walk]:
        aim = self.share.aim
        earlier = self.task.state
        if aim is not None and earlier is not None:
            judged = dataclasses.replace(earlier, least=aim.judged(earlier.least))
            self.task = self.task._replace(state=judged)
        yield from self._resume()
        if aim is None:  # the first generation only finds the objectives' scales
            if not self.share.made and self.share.left():
                yield self.scouted()
            return self._ended()
        if earlier is not None and self.share.left():
            self.state.cost = yield self.state.current
        if aim.leader is not None and self.share.left():
            yield from self._try(self.space.checked(aim.leader))
        yield from self._search()
        return self._ended()

    def _recall_best(self, ants: Ants, penalised: float = 0.0) -> None:
        """The share has seen every solution, as kernels know no costs."""


class AimedNumberTurn(NumberTurn):
    def _own_state(self) -> NumberState | None:
        state = super()._own_state()
        aim = self.share.aim
        if state is None or aim is None:
            return state
        return dataclasses.replace(state, cost=aim.judged(state.cost))
