"""Presets: functions that fill a toolbox."""

from typing import Any

from deap import base, tools

from ..core.deadline import NEVER
from ..core.errors import InputError
from ..core.problem import Problem, checked
from ..operators.directions import surveyFront
from ..pheromone import clone
from ..search import search_of
from . import classic, default
from .common import register_rule
from .parameters import Parameters


def make_toolbox(problem: Problem[Any], preset: str = "default", **parameters: Any) -> base.Toolbox:
    """A toolbox filled with a preset. Register any alias again to change that part.

    ``toolbox.population()`` makes the preset's number of teams. Run ``"default"``, ``"paper"`` and
    ``"hybrid"`` with :func:`eaDEACO`, and the others with :func:`eaAntSystem`.

    :param parameters: As for :func:`solve`.
    """
    toolbox = fill(problem, chosen := Parameters.of(preset, parameters))
    if preset == "default" or chosen.local_search:
        search_of(problem).prepare(NEVER)  # so that a process pool does not repeat it for each task
    return toolbox


def fill(
    problem: Problem[Any],
    chosen: Parameters,
    seconds: float | None = None,
    evaluations: int | None = None,
    width: int = 1,
) -> base.Toolbox:
    """The toolbox for checked parameters.

    The default preset also suits a budget of processor time or calls, and ``width`` calls at once.
    """
    toolbox, problem = base.Toolbox(), checked(problem)
    toolbox.register("clone", clone)
    if chosen.preset == "default":
        defaults = search_of(problem).defaults(seconds, evaluations)
        teams = default.register(toolbox, problem, chosen, defaults, width)
    else:
        teams = classic.register(toolbox, problem, chosen)
        register_rule(toolbox, chosen.adapt)
    if search_of(problem).objective.weights:
        if not hasattr(toolbox, "mutate"):
            raise InputError(
                f"the preset {chosen.preset!r} has one objective: for several, use 'default', "
                "'paper' or 'hybrid', whose teams each take a direction"
            )
        toolbox.register("survey", surveyFront, problem=problem)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual, n=teams)
    return toolbox
