"""Annealing ants for a user's class that gives ``neighbour(solution, rng)``."""

import copy
import dataclasses
import inspect
from typing import Any

import numpy as np

from ..core.checks import Array
from ..core.problem import Problem
from ..core.walk import Walk, same
from ..evaluation.budget import Proposals
from . import annealing
from .annealing import AnnealingState
from .parts import LEAST_TEAMS, Defaults, Task
from .plain import PlainSearch, flat_marks

_LOOKS = 8  # neighbours of which a guided ant takes the one that the trial favours
_GUIDED = 0.2  # the share of the ants that do so, as their neighbours take time to mark
_USUAL_ANTS, _GENERATIONS, _USUAL_CALLS = 50, 100, 30_000


class NeighbourSearch(PlainSearch):
    """Each ant changes the team's current solution, which may be worse than its best."""

    state = AnnealingState

    def defaults(self, seconds: float | None, evaluations: int | None) -> Defaults:
        ants = max(10, evaluations // (LEAST_TEAMS * _GENERATIONS)) if evaluations else _USUAL_ANTS
        return Defaults(
            LEAST_TEAMS, ants, patience=None, beta=2.0, cr=1.0, evaluations=_USUAL_CALLS
        )

    def explore(self, task: Task) -> Proposals[Walk]:
        budget = task.budget
        rng = np.random.default_rng(task.seed)
        state = yield from self._resumed(task)
        state.acceptance, _ = annealing.schedule(task, state.turns, task.matrix.size / 2)
        ants = min(max(1, task.ants), budget.calls - budget.made)
        for ant in task.deadline.during(range(ants)):
            if ant == ants - 1 and self._improves():
                new = self._returned("improve", copy.deepcopy(state.current), rng)
            else:
                new = self._neighbour(state.current, task.matrix, rng)
            cost = yield new
            if annealing.accepts(state, cost - state.cost, rng.random()):
                state.current = new
                state.cost = cost
        state.best = budget.best
        state.least = budget.least
        state.turns += 1
        return budget.walk([flat_marks(self.problem, state.current)], True, state)

    def _resumed(self, task: Task) -> Proposals[AnnealingState]:
        """A copy of the team's state, or a new one if it has none that belongs to its solution."""
        state: AnnealingState | None = task.state
        if state is not None and _alike(state.best, task.solution):
            task.budget.recall(state.best, state.least)
            return dataclasses.replace(state)
        start = task.solution
        if start is None:
            (start,) = self._ants(task._replace(ants=1))
        cost = yield start
        return AnnealingState(start, cost, start, cost)

    def _neighbour(self, solution: Any, trial: Array, rng: np.random.Generator) -> Any:
        looks = _LOOKS if rng.random() < _GUIDED else 1
        seen = [self._returned("neighbour", copy.deepcopy(solution), rng) for _ in range(looks)]
        if looks == 1:
            return seen[0]
        return max(seen, key=lambda one: trial.flat[flat_marks(self.problem, one)].sum())


def _alike(a: Any, b: Any) -> bool:
    """Whether one solution is a copy of the other, even if its class has no ``==``."""
    compare: Any = type(a).__eq__
    plain = compare is not object.__eq__ or type(a) is not type(b) or not hasattr(a, "__dict__")
    return same(a, b) if plain else same(vars(a), vars(b))


def has_neighbour(problem: Problem[Any]) -> bool:
    """Whether ``neighbour`` is the optional method, and not something else of that name."""
    method: Any = getattr(problem, "neighbour", None)
    try:
        inspect.signature(method).bind(None, None)
    except (TypeError, ValueError):
        return False
    return True
