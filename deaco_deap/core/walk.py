"""What a team's evaluation returns."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np


class Walk(tuple[float]):
    """The outcome of evaluating a team: a DEAP fitness tuple that also carries its ants' work.

    A process pool returns only what ``evaluate`` returns, so everything is in here.
    """

    solution: Any
    """The best solution found. The tuple has its cost, or its costs in several objectives."""
    costs: Sequence[float]
    """The cost of each ant's solution; with several objectives, in the team's direction."""
    marks: Any
    """Flat indices into the pheromone matrix: one array for each ant from :func:`evalTeam`, and
    one for the team from :func:`evalDetour` (none if the matrix is sparse)."""
    kept: bool
    """Whether the team keeps its solution, so that as a target it is not evaluated again."""
    memory: Any
    """The search's state: whatever else it needs at the team's next evaluation."""
    maximize: bool
    """Whether the costs are in the sign of a function that is maximised."""
    calls: int
    """The calls of the user's cost function or, for a built-in problem, the solutions built."""
    pheromone: Any
    """The team's new matrix if its ants changed it, as in :func:`evalColonySystem`, or ``None``."""

    _receipt: Any = None  # for the run's evaluator, which takes it off

    def __new__(
        cls,
        cost: float | tuple[float, ...],
        solution: Any,
        costs: Sequence[float],
        marks: Any = (),
        kept: bool = False,
        memory: Any = None,
        maximize: bool = False,
        calls: int | None = None,
        pheromone: Any = None,
    ) -> "Walk":
        walk = tuple.__new__(cls, cost if type(cost) is tuple else (cost,))
        walk.__dict__ = {
            "solution": solution,
            "costs": costs,
            "marks": marks,
            "kept": kept,
            "memory": memory,
            "maximize": maximize,
            "calls": len(costs) if calls is None else calls,
            "pheromone": pheromone,
        }
        return walk

    def __reduce__(self) -> tuple[Any, ...]:
        ants = self.solution, self.costs, self.marks
        rest = self.kept, self.memory, self.maximize, self.calls, self.pheromone
        cost = tuple(self) if len(self) > 1 else self[0]
        return Walk, (cost, *ants, *rest), self._receipt and {"_receipt": self._receipt}


def same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(same, a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
    try:
        return bool(a == b)
    except ValueError:  # a dataclass that holds arrays
        return same(*([getattr(one, field.name) for field in fields(a)] for one in (a, b)))
