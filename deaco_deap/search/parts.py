"""What a search is given, and what it says about itself."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import Array
from ..core.deadline import Deadline
from ..core.portfolio import Makeup, Portfolio
from ..core.problem import Problem
from ..core.survey import ROWS
from ..core.walk import Walk
from ..evaluation.budget import WalkBudget
from .blend import Blend
from .candidates import Candidates
from .gaussian import Gaussian
from .rows import WIDTH

LEAST_TEAMS = 4  # a target and three donors

_SINGLE, _DOUBLE = np.dtype(np.float32), np.dtype(np.float64)


class Task(NamedTuple):
    """Everything that a search needs to let one team walk."""

    matrix: Array
    seed: int
    deadline: Deadline
    ants: int
    alpha: float
    beta: float
    solution: Any = None  # to keep or beat: the team's own, or the user's warm start
    position: int = 0  # of the team in the population
    budget: WalkBudget = WalkBudget()  # of the budget
    # For ants that build whole solutions:
    local_search: bool = False
    q0: float = 0.0  # the chance that a step takes the best option without a draw
    local_update: Blend | None = None  # of `matrix`, where each ant has been
    # For teams that keep their solution:
    state: Any = None  # of the search's own class, once the team has walked
    candidates: Candidates | None = None
    scouts: int = 0
    entropy: bool = True
    # What a survey of teams with numbers chose for this one:
    operator: int = ROWS
    tolerance: float = 0.0
    sizes: dict[Any, float] | None = None  # the usual ones of the constraints
    # For the best of those teams, when it walks alone:
    portfolio: Portfolio | None = None
    gaussian: Gaussian | None = None
    toolbox: Any = None  # which may have `descend` and `visibility`


class Archives(NamedTuple):
    """Few teams of many ants, which take less of the solver's time for each call."""

    teams: int
    ants: int  # a team, at the start of the budget,
    least: int  # and at its end


class Defaults(NamedTuple):
    """A search's choice of parameters for the default preset."""

    teams: int
    ants: int  # a team
    scouts: int = 0  # a team
    patience: int | None = 20  # generations without gain that end in a restart, if there are any
    alpha: float = 2.0
    beta: float = 0.0
    # Near-clean marks and a small difference let an ant follow one donor at a time.
    rho: float = 0.05
    f: float = 0.25
    cr: float = 0.9
    strategy: str | None = None  # of mutation, if it is not equation 5
    crowding: float | None = None  # see `restartConverged`
    evaluations: int | None = None  # ends a run without limits, in the place of convergence
    archives: Archives | None = None  # in the place of `teams` and `ants`, if those are left open


class TrailLayout(NamedTuple):
    """How the default preset's pheromone is laid out."""

    shape: tuple[int, int]
    sparse: bool = False  # whether the columns are each row's candidate edges
    places: Callable[[Array], Array] = lambda rows: rows  # the problem's items for sparse rows
    centred: bool = False  # whether some entries are the places of numbers, for DE to move
    standing_for: Callable[[Array], Array] | None = None  # some solutions' pheromone, with those
    widens: bool = False  # whether a team that has walked has a column for each ant
    makeup: Makeup | None = None  # if other parts than DE may search its numbers

    @property
    def precision(self) -> np.dtype[Any]:
        return _DOUBLE if self.centred else _SINGLE

    @classmethod
    def of_edges(cls, rows: int) -> "TrailLayout":
        return cls((rows, WIDTH), sparse=True)


class WarmUp(NamedTuple):
    """How to compile a search's kernels before the clock starts."""

    miniature: Problem[Any] | None = None  # a tiny instance whose solving compiles them
    own: Callable[[], object] = lambda: None  # compiles what only this very instance needs
    slowest: Callable[[], object] | None = None  # compiles a kernel that is worth two processes
    others: Callable[[], object] = lambda: None  # what the second one calls, besides one walk


class Shortcuts(NamedTuple):
    """The ways in which ``solve`` can do with less searching, or none."""

    exact: Callable[[], Any] = lambda: None  # the optimum, if the instance is trivial
    bound: Callable[[Deadline], float] = lambda _: -math.inf  # a cost to stop at: none is lower
    hurried: Callable[[], Walk] | None = None  # some valid solution, without any pheromone
    ending: float = 0.0  # seconds that its solutions take to finish and report, kept from a limit
    solutions: float = math.inf  # their number, if they can be tried in turn,
    numbered: Callable[[int], Any] = lambda number: None  # and the one with a number from 0
