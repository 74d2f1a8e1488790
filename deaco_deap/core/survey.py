"""What a population whose pheromone has numbers knows of itself."""

from dataclasses import dataclass

from .checks import Array
from .state import State

# The operators that lead to a trial's solution. A team's stored note `way` has its next.
ROWS = 0  # crossover of rows
AXES = 1  # crossover along the principal axes of the best teams
MOVE = 2  # an ant's own move of whole numbers, without the trial


@dataclass(eq=False)
class Survey(State):
    """All teams share one, which ``surveyNumbers`` replaces in each generation."""

    age: int  # generations since the teams last started
    born: float  # the part of the budget that was used by then
    first_level: float
    level: float  # the tolerance: the violation that selection overlooks in most teams
    elite: list[Array]  # the pheromone of the best teams
    tried: list[float]  # for each operator, its recent trials,
    won: list[float]  # and how many of them were gains
    rows: Array  # of the real numbers, if they have axes
    covariance: Array
    axes: Array  # one in each row
