"""The parts of the search on numbers, and what a run remembers of them."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .state import State

# One of them gets each generation's calls. In all but DE, the best team walks alone.
DE, DESCENT, MODEL, GAUSSIAN, SCOUTS = PARTS = range(5)


class Makeup(NamedTuple):
    """What a problem's variables are, as far as that decides the parts' shares."""

    size: int  # the numbers that can change, and the choices that a model can learn
    reals: int  # of those
    coarse: int  # choices, and whole numbers that have only a few values
    has_others: bool  # such as an order, which only DE's ants change
    has_constraints: bool = False


@dataclass(eq=False)
class Portfolio(State):
    """All teams share one. The survey and the best team's turn each replace it with a copy."""

    size: int
    # The survey's:
    part: int = DE  # that has the calls
    planned: int = 0  # the run's calls, which a resume may change
    since: int = 0  # the calls that the run had made before this generation
    least: float = math.inf  # its best cost by then
    stint: int = 0  # the part's calls since it took over,
    quiet: int = 0  # and since it last gained
    spent: list[int] = field(default_factory=lambda: [0] * len(PARTS))
    merits: list[float] = field(default_factory=lambda: [0.0] * len(PARTS))  # from 0 to 1
    is_ending: bool = False  # whether the last descent has had its chance
    # The turns':
    is_finished: bool = False  # whether the part can do no more for now
    settled: float = math.inf  # the cost at which a descent from the best solution last ended
    is_smooth: bool = True  # whether such a descent has lately made headway
    start: Any = None  # the genotype from which the descent under way began,
    constraints: list[Any] = field(default_factory=list)  # the names of those that it follows,
    reached: list[float] = field(default_factory=list)  # and its cost after each turn
    descent: dict[str, Any] = field(default_factory=dict)  # the notes of `toolbox.descend`
    model: dict[str, Any] = field(default_factory=dict)  # and of `toolbox.visibility`,
    models: dict[str, Any] = field(default_factory=dict)  # also by constraint, objective or option
    radius: float = 0.25  # of the model's trust region
    picks: int = 0  # that the model has made
    restarts: int = 0  # of the Gaussian
    jumps: list[float] = field(default_factory=list)  # the scouts' last steps that gained

    def is_unsettled(self, cost: float) -> bool:
        """Whether a best solution of this cost is new to the descent."""
        return cost < (self.settled if math.isinf(cost) else self.settled - 1e-9 * abs(cost))
