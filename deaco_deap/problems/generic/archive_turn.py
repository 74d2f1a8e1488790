"""One turn of a team that has several ants, on a cost function of reals alone.

The pheromone is a solution archive (Socha and Dorigo, 2008), with a column for each ant. So one
mutation and one crossover make a trial for each of them, and a call takes little time besides its
own. Each ant goes where DE has moved its column, and keeps the better of its two solutions.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.checks import Array
from ...core.state import ArchiveState
from ...core.walk import Walk
from ...evaluation.budget import Proposals, Several
from ...evaluation.violation import gain, relaxed
from .number_ant import NumberAnt
from .turn import Turn


class AntColumns(NamedTuple):
    trail: Array
    earlier: Array
    codes: Array
    costs: list[float]

    def rolled(self, shift: int) -> "AntColumns":
        """So that a column meets other donors in the next generation."""
        order = np.arange(shift, shift + len(self.costs))
        trail = self.trail.take(order, axis=1, mode="wrap")
        earlier = self.earlier.take(order, axis=1, mode="wrap")
        codes = self.codes.take(order, axis=0, mode="wrap")
        return AntColumns(trail, earlier, codes, self.costs[shift:] + self.costs[:shift])


class ArchiveTurn:
    def __init__(self, turn: Turn, ant: NumberAnt) -> None:
        self.turn = turn
        self.ant = ant
        self.task = turn.task
        self.budget = turn.budget

    def take(self) -> Proposals[Walk]:
        budget = self.budget
        own = self._own_state()
        ants = max(1, self.task.ants)
        if own is not None:
            budget.recall(own.best, own.least)
        if own is None or len(own.costs) != ants:
            columns = yield from self._refilled(own, ants)
            return self._ended(columns, [math.inf] * ants)
        columns = AntColumns(own.trail, own.earlier, own.codes, own.costs)
        codes = own.codes.copy()
        trail = self.ant.go_by_columns(self.task.matrix, own.trail, codes)
        if budget.arrival is not None:
            worst = own.costs.index(max(own.costs))
            codes[worst] = budget.arrival.solution
            trail[:, [worst]] = self._columns_of(codes[[worst]])
        costs = yield Several(codes[: budget.left()])
        if not budget.made and budget.arrival is None:
            yield self.turn.scouted()
        return self._ended(*self._selected(columns, trail, codes, costs))

    def _own_state(self) -> ArchiveState | None:
        """The team's state, unless the user has given the team another solution."""
        state = self.task.state
        if type(state) is not ArchiveState or state.trail.shape != self.task.matrix.shape:
            return None
        if state.codes.shape != (state.trail.shape[1], self.turn.space.length):
            return None  # kernels check nothing
        return state if self.turn.space.holds(self.task.solution, state.best) else None

    def _refilled(self, own: ArchiveState | None, ants: int) -> Proposals[AntColumns]:
        """Columns for so many ants: the best that the team has, and then random ones."""
        starts = []
        if own is not None:
            starts = [
                own.codes[i] for i in sorted(range(len(own.costs)), key=own.costs.__getitem__)
            ]
        elif self.task.solution is not None:
            starts = [self.turn.problem._codes(self.task.solution)]
        starts += [self.turn.scouted() for _ in range(ants - len(starts))]
        codes = np.array(starts[:ants])
        costs = yield Several(codes[: self.budget.left()])
        trail = self._columns_of(codes)
        return AntColumns(trail, trail, codes, costs + [math.inf] * (ants - len(costs)))

    def _columns_of(self, solutions: Array) -> Array:
        return self.ant.trails_of(solutions, self.turn.space.trail_shape)[:, :, 0].T.copy()

    def _selected(
        self, own: AntColumns, trail: Array, codes: Array, costs: list[float]
    ) -> tuple[AntColumns, list[float]]:
        """Equation 7 for each column that was costed. Also returns the gains above 0."""
        old, new = own.costs, costs
        if self.task.tolerance:
            old, new = ([relaxed(cost, self.task.tolerance) for cost in one] for one in (old, new))
        winners = [i for i, cost in enumerate(new) if cost <= old[i]]
        gains = [gain(old[i], new[i]) for i in winners if new[i] < old[i]]
        kept = list(own.costs)
        for i in winners:
            kept[i] = costs[i]
        won = np.zeros(len(kept), bool)
        won[winners] = True
        trails = np.where(won, trail, own.trail), np.where(won, own.trail, own.earlier)
        return AntColumns(*trails, np.where(won[:, None], codes, own.codes), kept), gains

    def _ended(self, columns: AntColumns, gains: list[float]) -> Walk:
        budget = self.budget
        trail, earlier, codes, costs = columns.rolled((self.task.seed >> 16) % len(columns.costs))
        centred = trail, earlier, budget.progress, *self.ant.layout
        success = sum(filter(math.isfinite, gains)), len(gains) / len(costs)
        state = ArchiveState(*centred, codes, costs, budget.best, budget.least, *success)
        return budget.walk(kept=True, state=state)
