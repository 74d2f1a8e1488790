"""What the presets have in common."""

import functools
from collections.abc import Callable
from typing import Any

from deap import base

from ..core.problem import Problem
from ..operators.adaptation import adaptJDE, adaptSHADE
from ..pheromone import MaximizingTeam, MultiObjectiveTeam, Pheromone, Team
from ..search import search_of


def spread(ants: int, teams: int) -> int | tuple[int, ...]:
    """Each team's ants (step 2). If they do not divide evenly, the first teams get one more."""
    each, extra = divmod(ants, teams)
    return tuple(each + (team < extra) for team in range(teams)) if extra else each


def team_class(problem: Problem[Any]) -> Callable[..., Pheromone]:
    objective = search_of(problem).objective
    if objective.weights:
        return functools.partial(MultiObjectiveTeam, objective.weights)
    return MaximizingTeam if objective.sign < 0 else Team


def register_rule(toolbox: base.Toolbox, rule: str | None, **options: float) -> None:
    """Register the rule, if there is one. It starts from the toolbox's own F and CR."""
    if rule:
        used = toolbox.parameters
        operator = adaptJDE if rule == "jde" else adaptSHADE
        toolbox.register("adapt", operator, **{"f": used["f"], "cr": used["cr"], **options})
        used["adapt"] = rule
