"""What passes between a team and a problem."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .stop import Deadline
from .validation import Array

WIDTH = 8  # candidate edges a row in sparse pheromone; a constant, so that loops over it vectorise


class Walk(tuple[float]):
    """The outcome of one team's walk: a DEAP fitness tuple that also carries the ants' work.

    A process pool returns only what ``evaluate`` returns, so everything is in here.
    """

    solution: Any
    """The best solution of the walk. Its cost is the tuple's one value."""
    costs: Sequence[float]
    """The cost of each ant's solution."""
    marks: Any
    """Flat indices into the pheromone matrix: one array for each ant from :func:`evalTeam`, and
    one for the team from :func:`evalDetour` (none if the matrix is sparse)."""
    kept: bool
    """Whether the team keeps its solution, so that it need not walk again to defend it."""
    memory: Array | None
    """Whatever else the problem wants back at the team's next walk."""

    def __new__(
        cls,
        cost: float,
        solution: Any,
        costs: Sequence[float],
        marks: Any = (),
        kept: bool = False,
        memory: Array | None = None,
    ) -> "Walk":
        walk = super().__new__(cls, (cost,))
        walk.solution, walk.costs, walk.marks = solution, costs, marks
        walk.kept, walk.memory = kept, memory
        return walk

    def __reduce__(self) -> tuple[Any, ...]:
        return Walk, (self[0], self.solution, self.costs, self.marks, self.kept, self.memory)


class Census(NamedTuple):
    """The columns of a population's sparse matrices, frozen for one generation."""

    edges: Array  # rows x WIDTH: the far end of each entry's edge; the row itself where unused
    counts: Array  # rows x WIDTH: how many teams use that edge
    teams: int
    leader: int = 0  # the best team
    stalled: int = 0  # teams that have stopped improving


class Outing(NamedTuple):
    """Everything that a problem needs to let one team walk."""

    matrix: Array
    seed: int
    deadline: Deadline
    ants: int
    alpha: float
    beta: float
    solution: Any = None  # to keep or beat: the team's own, or the user's warm start
    # The rest is for teams that keep their solution.
    memory: Array | None = None
    census: Census | None = None
    scouts: int = 0
    entropy: bool = True


class Plan(NamedTuple):
    """A problem's choice of parameters for the default preset."""

    teams: int
    ants: int  # a team
    scouts: int = 0  # a team
    patience: int = 20  # generations without gain after which a team counts as converged
    alpha: float = 2.0
    beta: float = 0.0
    rho: float = 0.3
    f: float = 0.5
    cr: float = 0.7
