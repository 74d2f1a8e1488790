"""Letting any selection compare teams as the surveys would have it."""

import functools
from collections.abc import Callable
from typing import Any

from deap import base

from ..pheromone import Pheromone, notes, standing


@functools.total_ordering
class RankedFitness:
    """A team's fitness, with its true values, that compares by the team's standing."""

    def __init__(self, team: Pheromone) -> None:
        self.own: base.Fitness = team.fitness
        self.rank = standing(team)

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "own"), name)

    def __eq__(self, other: Any) -> bool:
        return bool(self.rank == other.rank)

    def __lt__(self, other: "RankedFitness") -> bool:
        return self.rank < other.rank

    def __hash__(self) -> int:
        return hash(self.rank)

    def dominates(self, other: "RankedFitness", *objectives: slice) -> bool:
        return self.rank > other.rank


def selected(select: Callable[..., Any], pair: list[Pheromone], k: int) -> Any:
    """What ``select`` returns, under the teams' tolerance for constraints and their direction."""
    if not any(map(notes(pair[1]).get, ("level", "sizes", "aim"))):
        return select(pair, k)
    teams = pair.copy()
    for team in teams:
        team.fitness = RankedFitness(team)
    try:
        chosen = select(pair, k)
        teams += chosen if isinstance(chosen, list | tuple) else [chosen]  # perhaps a clone
        return chosen
    finally:
        for team in teams:
            if isinstance(getattr(team, "fitness", None), RankedFitness):
                team.fitness = team.fitness.own
