"""A run as ``solve`` makes it, but for one operator."""

from collections.abc import Callable
from typing import Any

import deaco_deap as deaco
from deaco_deap.evaluation.steps import drive
from deaco_deap.pheromone import survey_of, weight_vector_of
from deaco_deap.presets.parameters import Parameters
from deaco_deap.running.stop import Limits
from deaco_deap.search import search_of
from deaco_deap.solving import planning, searching
from deaco_deap.solving.report import report

Change = Callable[[Any], None]  # of a toolbox


def solve(
    problem: Any, change: Change, seed: int, preset: str = "default", **limits: Any
) -> deaco.Result:
    """Teams, restarts and stopping are planned as usual, before the change."""
    chosen = Parameters.of(preset, {})
    job = planning.new_job(
        search_of(problem), chosen, Limits(**limits), seed, None, None, None, None
    )
    change(job.toolbox)
    with job.working():
        drive(searching.run(job, workers=1, progress=False))
        return report(job)


def unchanged(toolbox: Any) -> None:
    pass


def no_exchange(toolbox: Any) -> None:
    """Each trial is its own target, so no pheromone passes between the teams."""
    toolbox.register("mutate", lambda team, donors, **_: (team,))


def no_difference(toolbox: Any) -> None:
    """The mutant keeps its base vector or, with numbers, its pull towards a good team."""
    if toolbox.mutate.keywords.get("strategy") == "current-to-pbest/1":
        toolbox.register("mutate", _pull)
    else:
        toolbox.register("mutate", toolbox.mutate, f=0.0)


def with_difference(toolbox: Any) -> None:
    """For a preset whose F is 0."""
    toolbox.register("mutate", toolbox.mutate, f=0.25)


def no_survey(toolbox: Any) -> None:
    toolbox.unregister("survey")


def no_scouts(toolbox: Any) -> None:
    toolbox.register("evaluate", toolbox.evaluate, scouts=0)


def no_descent(toolbox: Any) -> None:
    toolbox.unregister("descend")


def no_visibility(toolbox: Any) -> None:
    toolbox.unregister("visibility")


def no_covariance(toolbox: Any) -> None:
    toolbox.register("deposit", toolbox.deposit, covariance=False)


def no_entropy(toolbox: Any) -> None:
    toolbox.register("evaluate", toolbox.evaluate, entropy=False)


def _pull(team: Any, donors: Any, f: float = 0.7) -> tuple[Any]:
    if weight_vector := weight_vector_of(team):
        leader = team.matrix if weight_vector.trail is None else weight_vector.trail
    else:
        elite = survey_of(team).elite
        leader = elite[team.rng().integers(len(elite))]
    team.matrix += f * (leader - team.matrix)
    return (team,)
