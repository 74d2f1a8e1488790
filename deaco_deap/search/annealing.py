"""Simulated annealing that knows no scale of cost.

It steers the temperature so that a wanted share of the steps are losses that it accepts. That
share falls over the run's budget.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..compiler.kernels import inline
from ..core.state import State
from .parts import Task

_FIRST_SHARE, _LAST_SHARE = 0.3, 0.003  # hot enough to settle the coarsest choices, and then cold
_AMPLE = 30  # calls for each neighbour of a solution; a run with fewer stays cooler throughout
_APART = 0.7  # of an ample run, for which the teams search apart; a short one cannot afford that
_STEP = 0.08  # of the temperature's logarithm, for each loss that is accepted
_FIRST_LOSSES = 20  # whose smallest gives the temperature a scale to start from
_FIRST_CYCLE, _TEAMS = 10, 6  # turns, and the usual number of teams, for a run without a budget


@dataclass(eq=False)
class AnnealingState(State):
    current: Any  # the solution that the ants change, which may be worse than the best
    cost: float
    best: Any
    least: float
    turns: int = 0
    temperature: float = 0.0
    acceptance: float = 0.0  # the wanted share of steps that are accepted losses
    losses: float = 0.0  # how many of the first losses it has seen
    largest: float = 0.0  # of all finite losses


def budget(task: Task, turns: int, calls_a_generation: int) -> tuple[float, float]:
    """The share of the budget that is used, and the calls that it allows in all.

    Without a budget, the run goes through cycles of doubling length.
    """
    if task.budget.progress is not None:
        return task.budget.progress, task.budget.total
    cycle = (turns // _FIRST_CYCLE + 1).bit_length() - 1
    length = _FIRST_CYCLE << cycle
    return (turns + _FIRST_CYCLE) / length - 1, length * calls_a_generation


def schedule(task: Task, turns: int, neighbours: float) -> tuple[float, bool]:
    """The share of losses to accept, and whether it is time for the teams to follow the better."""
    progress, calls = budget(task, turns, task.ants * _TEAMS)
    thrift = min(1.0, calls / (_AMPLE * max(1.0, neighbours)))
    share = thrift * _FIRST_SHARE * (_LAST_SHARE / _FIRST_SHARE) ** progress
    return float(share), progress >= _APART * thrift


@inline
def accepts(state: Any, loss: float, draw: float) -> bool:
    """Metropolis' rule for a uniform ``draw``, which also steers the temperature."""
    if 0 < loss < np.inf and state.losses < _FIRST_LOSSES:
        state.temperature = min(state.temperature, 0.5 * loss) if state.losses else 0.5 * loss
        state.losses += 1
    accepted = loss <= -state.temperature * math.log(1 - draw)
    state.temperature *= math.exp(_STEP * (state.acceptance - (accepted and loss > 0)))
    # Where few steps are finite losses, the wanted share is out of reach, however hot it gets.
    state.largest = max(state.largest, loss if loss < np.inf else 0.0)
    state.temperature = min(state.temperature, state.largest)
    return bool(accepted)
