"""The protocol of a search."""

from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

from ..core.deadline import Deadline
from ..core.problem import Problem
from ..core.state import State
from ..core.walk import Walk
from ..evaluation.budget import Proposals
from ..evaluation.objective import Objective
from .memo import Memo
from .parts import Defaults, Shortcuts, Task, TrailLayout, WarmUp

M = TypeVar("M", bound=Problem[Any])


class Search(ABC, Generic[M]):
    """Several threads may walk with one search.

    A search never calls a user's function. Where it needs one's costs, ``construct`` and
    ``explore`` are generators: ``cost = yield solution``, as long as ``task.budget.left()``.
    """

    state: type[State] = State  # what `explore` keeps with a team
    threaded = False  # whether walks release the GIL, so that threads pay

    def __init__(self, problem: M, objective: Objective) -> None:
        self.problem = problem
        self.objective = objective
        self.memo = Memo()

    @abstractmethod
    def construct(self, task: Task) -> Walk | Proposals[Walk]:
        """For ``evalTeam``: let every ant build a whole solution."""

    @abstractmethod
    def explore(self, task: Task) -> Walk | Proposals[Walk]:
        """For ``evalDetour``: let the ants try to beat the team's solution, kept if they fail."""

    @abstractmethod
    def defaults(self, seconds: float | None, evaluations: int | None) -> Defaults:
        """Parameters for the default preset, given its processor time and its evaluations."""

    def trail(self) -> TrailLayout:
        return TrailLayout(self.problem.shape)

    def prepare(self, deadline: Deadline) -> None:
        """Do the set-up of ``explore``, unless the deadline comes first."""

    def check_local_search(self) -> None:
        """Refuse ``local_search=True`` if the problem has none."""

    def settled(self, solution: Any) -> Any:
        """For the result: a solution that is no worse, and nearer to any plan that it replaces."""
        return solution

    def surcharge(self, solution: Any) -> float:
        """What a team's fitness has on top of the cost, to rank by what matters more."""
        return 0

    def warm_up(self) -> WarmUp:
        return WarmUp()

    def shortcuts(self) -> Shortcuts:
        return Shortcuts()
