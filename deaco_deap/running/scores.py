"""A run's part in fitness: what it accepts from ``evaluate``, honours and logs."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from deap import tools

from ..core.errors import InputError
from ..core.walk import Walk
from ..evaluation.archive import Find
from ..evaluation.evaluator import Evaluator
from ..pheromone import Pheromone

Row = dict[str, Any]


class Score:
    """For one objective."""

    fields: tuple[str, ...] = ("ant_best", "ant_mean", "best_so_far")

    def __init__(self, weights: Sequence[float]) -> None:
        self.sign = 1 if weights[0] < 0 else -1  # of a cost to minimise
        self.worst: Any = self.sign * math.inf

    def check(self, outcome: Any) -> None:
        if type(outcome) is Walk and len(outcome) == 1:
            if outcome.maximize != (self.sign < 0):
                goal, weight = ("maximise", 1.0) if outcome.maximize else ("minimise", -1.0)
                raise InputError(f"ants {goal} one cost: the fitness needs weights=({weight},)")
        elif np.shape(outcome) != (1,) or math.isnan(outcome[0]):
            raise InputError(f"evaluate must return a tuple of one cost, not {outcome!r}")

    def honour(
        self, hall: tools.HallOfFame, teams: list[Pheromone], walked: list[Pheromone]
    ) -> None:
        """Update the hall of fame. A selection that is not greedy may have dropped the best."""
        best = max([team.fitness.wvalues for team in teams])
        dropped = [one for one in walked if one.fitness.wvalues > best]
        full = type(hall) is tools.HallOfFame and 0 < hall.maxsize <= len(hall.keys)
        if dropped or not full or best > hall.keys[0].wvalues:
            hall.update(teams + dropped)

    def row(self, walked: list[Pheromone], last: Row) -> Row:
        values = []
        counted = 0
        total = 0.0
        for one in walked:
            fitness = one.fitness
            walk = one.walk
            values.append(fitness.wvalues[0] / fitness.weights[0])
            if walk is not None:
                counted += len(walk.costs)
                total += sum(walk.costs)
        if not math.isfinite(total):  # the mean leaves out forbidden solutions
            ants = [c for one in walked if one.walk for c in one.walk.costs if math.isfinite(c)]
            counted = len(ants)
            total = sum(ants)
        best = min if self.sign > 0 else max
        latest = best(values)
        return {
            "ant_best": latest,
            "ant_mean": total / counted if counted else sum(values) / len(values),
            "best_so_far": best(last["best_so_far"], latest),
        }

    def is_stale(self, row: Row, last: Row) -> bool:
        return bool(row["best_so_far"] == last["best_so_far"])


class FrontScore(Score):
    """For several objectives, whose archive the evaluator keeps."""

    fields = ("front", "added", "best_so_far")

    def __init__(self, evaluator: Evaluator, clone: Callable[[Pheromone], Pheromone]) -> None:
        assert evaluator.archive is not None and evaluator.objective is not None
        self._archive = evaluator.archive
        self._objective = evaluator.objective
        self._clone = clone
        self.sign = 1
        self.worst = tuple((self._archive.signs * math.inf).tolist())

    def take_in(self, teams: list[Pheromone]) -> None:
        """Start the archive from teams that an earlier run has evaluated."""
        held = [team for team in teams if team.fitness.valid and team.solution is not None]
        feasible = [team for team in held if math.isfinite(team.fitness.values[0])]
        codes = self._objective.encoded
        self._archive.update([Find(codes(one.solution), one.fitness.values, 0) for one in feasible])

    def check(self, outcome: Any) -> None:
        if type(outcome) is not Walk or len(outcome) != len(self.worst):
            raise InputError(
                f"with several objectives, evaluate must return the ants' Walk, not {outcome!r}"
            )

    def honour(
        self, hall: tools.HallOfFame, teams: list[Pheromone], walked: list[Pheromone]
    ) -> None:
        """Each solution that is new on the front goes in, on a clone of the team that found it."""
        if not len(hall) or not self._archive.codes:
            hall.update(teams)
        hall.update([self._team_for(find, walked) for find in self._archive.newcomers])

    def _team_for(self, find: Find, walked: list[Pheromone]) -> Pheromone:
        team = self._clone(walked[find.walk % len(walked)])
        team.solution = self._objective.decoded(find.codes)
        team.fitness.values = find.values
        team.walk = team.memory = team.kept = None
        team._notes = {}
        return team

    def row(self, walked: list[Pheromone], last: Row) -> Row:
        return self._archive.summary()

    def is_stale(self, row: Row, last: Row) -> bool:
        return not row["added"]


def check_weights(fitness: Sequence[float], wanted: tuple[float, ...]) -> None:
    """:param wanted: The problem's, if it has several objectives."""
    if wanted and list(np.sign(fitness)) != list(np.sign(wanted)):
        raise InputError(f"the problem's weights are {wanted}, but the fitness has {fitness}")
    if not wanted and (len(fitness) != 1 or not fitness[0]):
        raise InputError(
            "ants minimise one cost: the fitness needs weights=(-1.0,). For several objectives, "
            "give weights= to the Function too"
        )


def check_target(target: float | None, weights: tuple[float, ...]) -> None:
    if weights and target is not None:
        raise InputError(
            "target= is one cost, but there are several objectives: stop by evaluations=, "
            "stagnation= or a callback"
        )
