"""Ants that each change one variable by one move, as a step of simulated annealing.

An ant has a kind of move and a guide. Both are drawn by their recent success, so a team learns
which moves, and which marks, suit the problem. From each cost that it is told, the team also learns
an estimate of what every mark is worth. That is a visibility where the user has given none.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..compiler.kernels import inline, inner, kernel, roulette, uniform
from ..core.checks import Array
from ..evaluation.known_costs import KernelBatch, KnownCosts, cost_into, look_up
from ..search.annealing import accepts

F = TypeVar("F", bound=Callable[..., Any])

Move: TypeAlias = tuple[int, int, int]  # what the numbers mean is up to the variable
NO_MOVE = (-1, 0, 0)

CHANCE, ESTIMATE, TRIAL, VISIBILITY = range(4)  # the guides
_RECALL = 0.995  # of a rule's record, each time that it is tried: it spans about 200 ants
_LEARNING = 0.5  # of an estimate's error, as a mark's worth also depends on the other marks
_LOOKS = 4  # moves that an ant weighs to make one suggested mark, or to find a valid move
_ATTEMPTS = 10_000  # at a move, after which an ant proposes the solution as it is
_REPEATS = 30  # known solutions in a row, after which an ant goes to them whatever they cost
_STRAYING = 30  # further ones, after which it proposes one all the same

# Those of an AnnealingState, and then what is known of the latest proposal.
ANNEALING = ("temperature", "acceptance", "losses", "largest", "cost", "least")
STATE = np.dtype(
    [(name, "f8") for name in (*ANNEALING, "expected")] + [("rule", "i8"), ("cells", "i8")]
)
RULE = np.dtype(
    [(name, "i8") for name in ("kind", "guide", "next", "stop")]
    + [(name, "f8") for name in ("tried", "won", "least_weight")]
)


class Ants(NamedTuple):
    """A team's ants on one variable, for one turn."""

    state: Array
    rules: Array  # each pair of a kind of move and a guide; `next` to `stop` are its `marks`
    marks: Array  # (row, column) that the trial or the user's visibility suggests
    estimates: Array  # tables of the variable's shape, flattened
    looks: int  # moves among which the estimates may choose
    known: KnownCosts
    best: Array  # a whole solution
    proposal: Array  # another
    part: Array  # the view of it that is this variable's value
    cells: Array  # of the estimates, which the proposal changes
    running: Array
    rng: Array


class Kernels(NamedTuple):
    step: Callable[..., None]  # judges the last proposal by its cost, and makes the next
    drive: Callable[..., int]  # takes many steps, and calls a compiled function for their costs


@inner
def _no_index(form: Any) -> None:
    pass


def compile_ants(
    draw: Callable[[Any, int, Array], Move],
    suggest: Callable[[Any, int, int, int, Array], Move],
    changes: Callable[[Any, int, Move, Array], int],
    make: Callable[[Any, int, Move, Array], None],
    index: Callable[[Any], None] = _no_index,
) -> Kernels:
    """The kernels for a kind of variable, from its ``@inner`` functions.

    Each takes the variable's form, and then a kind of move. A move is three whole numbers, of which
    the first is not negative, or else NO_MOVE.

    :param draw: ``(form, kind, rng)`` gives a random move.
    :param suggest: ``(form, kind, row, column, rng)`` gives a move that makes this mark, if the
        mark is new and there is such a move.
    :param changes: ``(form, kind, move, cells)`` lists the marks that the move makes and breaks,
        in pairs, and returns how many cells it has filled. A mark's cell is
        ``(table * rows + row) * columns + column``. There is room for ``2 * rows + 12``.
    :param make: ``(form, kind, move, value)`` makes the move in a copy of ``form.value``.
    :param index: ``(form)`` brings the form's other fields up to date with a new ``value``.
    """

    def own(function: F) -> F:
        """Compiled code and its cache go by name, so each kind of variable needs its own."""
        name = f"{function.__name__}_{draw.__module__.rpartition('.')[2]}"
        function.__name__ = function.__qualname__ = name
        return function

    @inline
    @own
    def choose_move(form: Any, ants: Ants, rule: np.record) -> Move:
        """Of some moves, the first whose estimate would be accepted, or else the most promising."""
        chosen = NO_MOVE
        least = np.inf
        bearable = -ants.state[0].temperature * math.log(1 - uniform(ants.rng))
        mark = rule.next
        rule.next += rule.guide >= TRIAL
        for _ in range(ants.looks if rule.guide == ESTIMATE else _LOOKS):
            if rule.guide >= TRIAL:
                move = suggest(form, rule.kind, ants.marks[mark, 0], ants.marks[mark, 1], ants.rng)
            else:
                move = draw(form, rule.kind, ants.rng)
            if move[0] < 0:
                continue
            estimate = _estimate(ants, changes(form, rule.kind, move, ants.cells))
            if estimate < least or chosen[0] < 0:
                chosen = move
                least = estimate
            promising = estimate != 0 and estimate <= bearable
            if rule.guide == CHANCE or (rule.guide == ESTIMATE and promising):
                break
        return chosen

    @inline
    @own
    def propose(form: Any, ants: Ants) -> None:
        state = ants.state[0]
        state.cells = 0
        _copy(form.value, ants.part)
        for _ in range(_ATTEMPTS):
            state.rule = _choose_rule(ants)
            rule = ants.rules[state.rule]
            move = choose_move(form, ants, rule)
            if move[0] >= 0:
                state.cells = changes(form, rule.kind, move, ants.cells)
                make(form, rule.kind, move, ants.part)
                break
            rule.tried += rule.guide < TRIAL
        state.expected = _estimate(ants, state.cells)

    @kernel
    @own
    def step(form: Any, ants: Ants, cost: float, judge: bool, more: bool) -> None:
        for known in range(_REPEATS + _STRAYING):
            if judge and (_judge(ants, cost) if known <= _REPEATS else _stray(ants, cost)):
                _copy(ants.part, form.value)
                index(form)
            if not more:
                return
            propose(form, ants)
            cost = look_up(ants.known, ants.proposal)
            if math.isnan(cost):
                return
            judge = True

    @kernel
    @own
    def drive(form: Any, ants: Ants, address: int, batch: KernelBatch) -> int:
        size = len(batch.costs)
        for done in range(size + 1):
            step(form, ants, batch.costs[done - 1] if done else 0.0, done > 0, done < size)
            if done < size and not cost_into(batch, done, ants.known, address, ants.proposal):
                return done
        return size

    return Kernels(step, drive)


@inline
def _copy(source: Array, target: Array) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inline
def _choose_rule(ants: Ants) -> int:
    total = most = 0.0
    for rule in ants.rules:
        most = max(most, _success(rule))
    for at in range(len(ants.rules)):
        rule = ants.rules[at]
        if rule.guide < TRIAL or rule.next < rule.stop:
            total += (_success(rule) / most) ** 2 + rule.least_weight
        ants.running[at] = total
    return roulette(ants.rng, ants.running, len(ants.rules))


@inline
def _success(rule: np.record) -> float:
    """The share of its recent ants that changed the cost. An untried rule starts at a tenth."""
    return float((rule.won + 0.1) / (rule.tried + 1))


@inner
def _estimate(ants: Ants, count: int) -> float:
    total = 0.0
    for at in range(0, count, 2):
        total += ants.estimates[ants.cells[at]] - ants.estimates[ants.cells[at + 1]]
    return total


@inline
def _keep_if_best(ants: Ants, cost: float) -> None:
    state = ants.state[0]
    if cost < state.least:
        state.least = cost
        _copy(ants.proposal, ants.best)


@inline
def _stray(ants: Ants, cost: float) -> bool:
    """Accept any feasible proposal, to get away from where all is known."""
    state = ants.state[0]
    if cost == np.inf and state.cost < np.inf:
        return False
    state.cost = cost
    _keep_if_best(ants, cost)
    return True


@inline
def _judge(ants: Ants, cost: float) -> bool:
    """Learn from the proposal's cost. Returns whether it is accepted."""
    state = ants.state[0]
    loss = 0.0 if cost == state.cost else cost - state.cost  # both may be infinite
    if abs(loss) <= 1e-12 * abs(cost) < np.inf:  # rounding in the user's sums
        loss = 0.0
    if abs(loss) < 1e30 and state.cells:  # the least change that makes the estimate right
        error = _LEARNING * (loss - state.expected) / state.cells
        for at in range(0, state.cells, 2):
            ants.estimates[ants.cells[at]] += error
            ants.estimates[ants.cells[at + 1]] -= error
    accepted = accepts(state, loss, uniform(ants.rng))
    rule = ants.rules[state.rule]
    rule.tried = _RECALL * rule.tried + 1
    rule.won = _RECALL * rule.won + (accepted and loss != 0)
    if accepted:
        state.cost = cost
    _keep_if_best(ants, cost)
    return accepted
