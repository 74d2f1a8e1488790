"""One team's turn on a cost function that has numbers, in the default preset.

The pheromone is a solution archive (Socha and Dorigo, 2008). Each ant has a column, with each
number's place in its range, and goes where DE has moved that column.

Several ants each keep the better of their two solutions. A single one brings back its new solution
even if that is worse, and ``select`` decides. Discrete variables take up the other columns, so a
team then has a single ant for the numbers, and its further ants change the discrete variables.
"""

import copy
import dataclasses
import math

import numpy as np

from ...core.checks import Array
from ...core.portfolio import Portfolio
from ...core.state import ORIGIN, ArchiveState
from ...core.survey import MOVE
from ...core.walk import Walk
from ...evaluation.budget import Proposals, Several
from ...evaluation.violation import gain, relaxed
from ...evaluation.weight_vector import LEAST_STEP, WeightVector
from ...pheromone import blank_trail
from .number_ants import NumberAnts
from .parts import take_part
from .parts.cube import Cube
from .parts.failing import are_doomed
from .parts.leader import Leader
from .turn import FunctionState, Turn

_STEPS = 0.04  # whole numbers in a solution that an ant steps by one, on average
_TAKING = 0.3  # the chance that the ant takes the trial's discrete values too
_ATTEMPTS = 5  # at a solution whose cost is not known, each with more steps
_RETREATS = 3  # from where calls fail

# With several objectives:
_STEPPING = 0.25  # the share of the trials that give way to a step from the leader
_MOST_STEP = 2.0  # of a real's range, as the ends of a front are often at a bound
_GRAIN = 2**16  # of a draw from the walk's seed, which is quicker than a generator


class NumberTurn:
    def __init__(self, turn: Turn, ants: NumberAnts, cube: Cube, widens: bool) -> None:
        self.turn = turn
        self.cube = cube
        self.ants = ants
        self.task = turn.task
        self.budget = turn.budget
        self.space = turn.space
        self.width = max(1, turn.task.ants) if widens else 1  # of the archive after this turn

    def take(self) -> Proposals[Walk]:
        own = self._own_state()
        if own and self.task.portfolio is not None:
            return (yield from self._led(own, self.task.portfolio))
        if own and self.turn.problem.noisy and np.array_equal(self.task.matrix, own.trail):
            return (yield from self._measured_again(own))
        trail, codes = self._drawn(own)
        if len(codes) == 1:
            return (yield from self._walk_alone(own, trail, codes[0]))
        if own is not None:
            self.budget.recall(own.best, own.least)
        costs = yield Several(codes[: self.budget.left()])
        yield from self._scout()
        return self._selected(own, trail, codes, costs)

    def _own_state(self) -> ArchiveState | None:
        """The team's state, unless the user has given the team another solution."""
        state = self.task.state
        if type(state) is not ArchiveState or state.trail.shape != self.task.matrix.shape:
            return None
        ants, length = state.codes.shape
        if length != self.space.length or ants > state.trail.shape[1]:  # kernels check nothing
            return None
        return state if self.space.holds(self.task.solution, state.best) else None

    def _led(self, own: ArchiveState, portfolio: Portfolio) -> Proposals[Walk]:
        budget = self.budget
        budget.recall(own.best, self.turn.judged(own.least))
        if budget.arrival is not None:
            budget.recall(*budget.arrival)
        leader = Leader(self.turn, self.cube, portfolio)
        yield from take_part(leader)
        earlier = own.trail if budget.least < own.least else own.earlier
        codes, costs = own.codes.copy(), list(own.costs)
        at = costs.index(min(costs))
        if len(codes) == 1:
            trail = self._marked(budget.best, own.best, own.trail)
        else:
            trail = own.trail.copy()
            trail[:, [at]] = self._columns_of(budget.best[None])
        codes[at], costs[at] = budget.best, budget.least
        walk = self._ended(trail, earlier, codes, costs, own.discrete)
        walk.memory.portfolio, walk.memory.draws = leader.portfolio, leader.draws
        return walk

    def _drawn(self, own: ArchiveState | None) -> tuple[Array, Array]:
        """The pheromone that stands for the ants' solutions, and those. A new ant's is random."""
        if own is None:
            given = self.task.solution
            first = self.turn.scouted() if given is None else self.turn.problem._codes(given)
            codes = first[None]
            trail = self.ants.trails_of(codes, self.space.trail_shape)[0]
        else:
            trail, codes = self._following_trial(own)
            self._take_arrival(own, trail, codes)
        if len(codes) >= self.width:
            return trail, codes
        new = np.array([self.turn.scouted() for _ in range(self.width - len(codes))])
        return np.hstack((trail, self._columns_of(new))), np.vstack((codes, new))

    def _columns_of(self, solutions: Array) -> Array:
        return self.ants.trails_of(solutions, self.space.trail_shape)[:, :, 0].T

    def _take_arrival(self, own: ArchiveState, trail: Array, codes: Array) -> None:
        arrival = self.budget.arrival
        if arrival is not None and arrival.value < self.turn.judged(worst := max(own.costs)):
            at = own.costs.index(worst)
            codes[at] = arrival.solution
            trail[:, [at]] = self._columns_of(codes[[at]])

    def _following_trial(self, own: ArchiveState) -> tuple[Array, Array]:
        taking = self.turn.neighbourhoods and self.turn.rng.random() < _TAKING
        starts = self.turn.with_strongest(own.codes[0])[None] if taking else own.codes
        moves = int(self.task.operator == MOVE)
        trial = own.trail if moves else self._trial(own)

        def attempt(number: int) -> tuple[Array, Array]:
            steps = 0.0 if moves else _STEPS * 4**number
            return self.ants.go(trial, own.trail, starts, steps, moves, self.task.seed ^ number)

        trail, codes = attempt(0)
        for _ in range(0 if moves or not self.budget.has_seen_failures else _RETREATS):
            if not len(
                doomed := are_doomed(self.cube.places(codes), self.cube, self.budget).nonzero()[0]
            ):
                break
            trial = trial.copy()  # as at a bound, an ant goes only half way
            trial[:, doomed] = (trail[:, doomed] + own.trail[:, doomed]) / 2
            trail, codes = attempt(0)
        for number in range(1, _ATTEMPTS if self.ants.whole else 0):
            known = [at for at, solution in enumerate(codes) if self.budget.knows(solution)]
            if not known:
                break
            other_trail, other_codes = attempt(number)
            for at in known:
                trail[:, at], codes[at] = other_trail[:, at], other_codes[at]
        return trail, codes

    def _trial(self, own: ArchiveState) -> Array:
        direction = self.budget.weight_vector
        if direction is None or not len(own.reals):
            return self.task.matrix
        draw, chance = divmod(self.task.seed >> 8, _GRAIN)
        return _stepped(own, direction, draw) if chance < _STEPPING * _GRAIN else self.task.matrix

    def _scout(self) -> Proposals[None]:
        if not self.budget.made and self.budget.arrival is None:
            yield self.turn.scouted()

    def _selected(
        self, own: ArchiveState | None, trail: Array, codes: Array, costs: list[float]
    ) -> Walk:
        """Equation 7 for each ant. Those beyond the archive's width are the worst, and leave."""
        held = [] if own is None else own.costs
        costs = costs + [math.inf] * (len(codes) - len(costs)) + held
        compared = costs
        if self.task.tolerance or self.task.sizes:
            compared = [relaxed(cost, self.task.tolerance, self.task.sizes) for cost in costs]
        chosen = list(range(len(codes)))  # among the new solutions, and then the old ones
        gains = []
        for new, old in enumerate(range(len(codes), len(costs))):
            if compared[old] < compared[new]:
                chosen[new] = old
            elif compared[new] < compared[old]:
                gains.append(gain(compared[old], compared[new]))
        if len(chosen) > self.width:
            chosen = sorted(sorted(chosen, key=compared.__getitem__)[: self.width])
        shift = (self.task.seed >> 16) % len(chosen)  # so that an ant meets other donors
        chosen = chosen[shift:] + chosen[:shift]
        earlier = trail
        if own is not None:
            earlier = np.concatenate((own.trail, trail[:, len(held) :], own.earlier), axis=1)
            trail = np.concatenate((trail, own.trail), axis=1)
            codes = np.concatenate((codes, own.codes))
        at = np.array(chosen)
        archive = trail.take(at, axis=1), earlier.take(at, axis=1), codes.take(at, axis=0)
        success = sum(filter(math.isfinite, gains)), len(gains) / len(held) if held else 1.0
        return self._ended(*archive, [costs[i] for i in chosen], None, success)

    def _walk_alone(self, own: ArchiveState | None, trail: Array, codes: Array) -> Proposals[Walk]:
        budget, turn = self.budget, self.turn
        yield codes
        discrete = None if own is None else own.discrete
        is_given = own is None and self.task.solution is not None
        rests = is_given and not budget.made  # a team that starts from an earlier call needs none
        if turn.neighbourhoods and self.task.ants > 1 and budget.left() > 0 and not rests:
            if own is not None and self._is_better(cost := turn.judged(own.least), budget.least):
                turn.settle(own.best, cost)
                codes, trail = own.best, own.trail
            discrete = yield from self._change_discrete(discrete)
        if turn.problem._improve is not None and budget.left() > 0:
            yield turn.problem._improved(budget.best, turn.rng)
        if not rests:
            yield from self._scout()
        if len(budget.costs) > 1 or turn.neighbourhoods:
            trail = self._marked(budget.best, codes, trail)
        earlier = trail if own is None else own.trail
        return self._ended(trail, earlier, budget.best[None], [budget.least], discrete)

    def _is_better(self, cost: float, other: float) -> bool:
        """Both by the feasibility rules and by selection, which has the last word otherwise."""
        rule = self.task.tolerance, self.task.sizes
        return cost < other and relaxed(cost, *rule) < relaxed(other, *rule)

    def _change_discrete(self, learnt: FunctionState | None) -> Proposals[FunctionState]:
        turn = self.turn
        if learnt is None or not turn.fits(learnt):
            learnt = turn.blank_state(self.budget.best, math.inf)
        turn.state = copy.copy(learnt)
        turn.state.current = self.space.checked(self.budget.best)  # kernels check nothing
        turn.state.cost = self.budget.least
        yield from turn.comparing(turn.send_ants(self.task.ants - 1))
        return turn.state

    def _marked(self, best: Array, codes: Array, trail: Array) -> Array:
        """The pheromone for the walk's best solution, given that for the ``codes``."""
        marked = blank_trail(trail.shape, np.float64)
        marked.flat[self.space.marks(best, trail=True)] = 1
        for part, variable in self.ants.numbers:
            marked[part.trail[0], 0] = trail[part.trail[0], 0]
            if not np.array_equal(best[part.span], codes[part.span]):
                marked[part.trail[0], 0] = ORIGIN + variable.places(best[part.span])
        return marked

    def _measured_again(self, own: ArchiveState) -> Proposals[Walk]:
        """Under noise a team keeps no fitness, so the loop lets it walk beside its trial."""
        cost = yield own.best
        state = dataclasses.replace(own, costs=[cost], least=cost, progress=self.budget.progress)
        return self.budget.walk(state=state)

    def _ended(
        self,
        trail: Array,
        earlier: Array,
        codes: Array,
        costs: list[float],
        discrete: FunctionState | None,
        success: tuple[float, float] = (0.0, 0.0),
    ) -> Walk:
        budget = self.budget
        pheromone = trail, earlier, budget.progress, *self.ants.layout
        solutions = codes, costs, budget.best, budget.least
        state = ArchiveState(*pheromone, *solutions, *success, discrete)
        return budget.walk(kept=not self.turn.problem.noisy, state=state)


def _stepped(own: ArchiveState, direction: WeightVector, draw: int) -> Array:
    """The leader with one real moved. Teams that agree on it have no difference left."""
    led = direction.trail
    trail = (own.trail if led is None or led.shape != own.trail.shape else led).copy()
    draw, size = divmod(draw, _GRAIN)
    draw, rises = divmod(draw, 2)
    draw, repeats = divmod(draw, 3)
    step = _MOST_STEP * (LEAST_STEP / _MOST_STEP) ** (size / _GRAIN)
    if not repeats and len(direction.jumps):  # local optima often lie as far apart
        step = direction.jumps[size % len(direction.jumps)] or step
    row = own.reals[draw % len(own.reals)]
    trail[row, 0] = min(max(trail[row, 0] + (step if rises else -step), ORIGIN), ORIGIN + 1)
    return trail
