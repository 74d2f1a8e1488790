"""One team's turn on a cost function that has numbers, in the default preset.

The pheromone has each number's place in its range, and the first ant goes where DE has moved it.
The walk then has that ant's cost even if it is worse, and selection decides. Any further ants
change the discrete variables of the better of the two solutions.
"""

import copy
import math
from dataclasses import dataclass

import numpy as np

from ...core.checks import Array
from ...core.state import CentredState
from ...core.survey import MOVE
from ...core.walk import Walk
from ...evaluation.budget import Proposals
from ...evaluation.violation import relaxed
from ...pheromone import blank_trail
from .number_ant import NumberAnt
from .turn import FunctionState, Turn

_STEPS = 0.04  # whole numbers in a solution that an ant steps by one, on average
_TAKING = 0.3  # the chance that the first ant takes the trial's discrete values too
_ATTEMPTS = 5  # at a solution whose cost is not known, each with more steps


@dataclass(eq=False)
class NumberState(CentredState):
    codes: Array  # of the team's solution
    cost: float
    discrete: FunctionState | None  # what ants have learnt of the other variables


class NumberTurn:
    def __init__(self, turn: Turn, ant: NumberAnt) -> None:
        self.turn = turn
        self.ant = ant
        self.task = turn.task
        self.budget = turn.budget
        self.space = turn.space

    def take(self) -> Proposals[Walk]:
        budget = self.budget
        problem = self.turn.problem
        own = self._own_state()
        codes, trail = self._first_ant(own)
        yield codes
        discrete = None if own is None else own.discrete
        if self.turn.neighbourhoods and self.task.ants > 1:
            if own is not None and self._is_better(own.cost, budget.least):
                budget.recall(own.codes, own.cost)
                codes, trail = own.codes, own.trail
            discrete = yield from self._change_discrete(discrete)
        if problem._improve is not None and budget.left():
            yield problem._improved(budget.best, self.turn.rng)
        if not budget.made and budget.arrival is None:
            yield self.turn.scouted()
        if len(budget.costs) > 1 or self.turn.neighbourhoods:
            trail = self._marked(budget.best, codes, trail)
        return self._ended(own, trail, discrete)

    def _ended(self, own: NumberState | None, trail: Array, discrete: FunctionState | None) -> Walk:
        budget = self.budget
        earlier = trail if own is None else own.trail
        centred = trail, earlier, budget.progress, *self.ant.layout
        state = NumberState(*centred, budget.best, budget.least, discrete)
        return budget.walk(kept=not self.turn.problem.noisy, state=state)

    def _is_better(self, cost: float, other: float) -> bool:
        """Both by the feasibility rules and by selection, which has the last word otherwise."""
        tolerance = self.task.tolerance
        return cost < other and relaxed(cost, tolerance) < relaxed(other, tolerance)

    def _own_state(self) -> NumberState | None:
        """The team's state, unless the user has given the team another solution."""
        state = self.task.state
        if type(state) is not NumberState or state.trail.shape != self.task.matrix.shape:
            return None
        if len(state.codes) != self.space.length:  # kernels check nothing
            return None
        return state if self.space.holds(self.task.solution, state.codes) else None

    def _first_ant(self, own: NumberState | None) -> tuple[Array, Array]:
        """Its solution, and the pheromone that stands for it."""
        arrival = self.budget.arrival
        if own is None and self.task.solution is None:
            return self._at(self.turn.scouted())
        if own is None:
            return self._at(self.turn.problem._codes(self.task.solution))
        if arrival is not None and arrival.value < own.cost:
            return self._at(arrival.solution)
        return self._following_trial(own)

    def _at(self, codes: Array) -> tuple[Array, Array]:
        return codes, self.ant.trails_of(codes[None], self.space.trail_shape)[0]

    def _following_trial(self, own: NumberState) -> tuple[Array, Array]:
        taking = self.turn.neighbourhoods and self.turn.rng.random() < _TAKING
        start = self.turn.with_strongest(own.codes) if taking else own.codes
        moves = int(self.task.operator == MOVE)
        trial = own.trail if moves else self.task.matrix
        for attempt in range(_ATTEMPTS):
            codes = start.copy()
            steps = 0.0 if moves else _STEPS * 4**attempt
            trail = self.ant.go(trial, own.trail, codes, steps, moves, self.task.seed ^ attempt)
            if not self.budget.knows(codes):
                break
        return codes, trail

    def _change_discrete(self, learnt: FunctionState | None) -> Proposals[FunctionState]:
        turn = self.turn
        if learnt is None or not turn.fits(learnt):
            learnt = turn.blank_state(self.budget.best, math.inf)
        turn.state = copy.copy(learnt)
        turn.state.current = self.space.checked(self.budget.best)  # kernels check nothing
        turn.state.cost = self.budget.least
        yield from turn.send_ants(self.task.ants - 1)
        return turn.state

    def _marked(self, best: Array, codes: Array, trail: Array) -> Array:
        """The pheromone for the walk's best solution, given that for the ``codes``."""
        marked = blank_trail(trail.shape, np.float64)
        marked.flat[self.space.marks(best, trail=True)] = 1
        for part, variable in self.ant.numbers:
            marked[part.trail[0], 0] = trail[part.trail[0], 0]
            if not np.array_equal(best[part.span], codes[part.span]):
                self.ant.mark(marked, part, variable, best)
        return marked
