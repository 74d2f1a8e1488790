"""Operators on the whole population: its candidate edges, and restarts."""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.checks import Array, real, whole
from ..core.errors import InputError
from ..core.state import ArchiveState, links_of
from ..pheromone import P, Pheromone, context, note, standing, translated, usual_candidates
from ..search import LEAST_TEAMS
from ..search.candidates import Candidates
from .deposit import UNWALKED


def surveyEdges(population: Sequence[Pheromone]) -> None:
    """Count the edges that the teams use, for sparse pheromone. Register as ``survey``.

    The edges are the columns of the teams' matrices: one that a team starts to use takes over a
    column that no team uses any more. The counts let ants weigh a gain against lost diversity.
    """
    rows, links = len(population[0]), []
    before = context(population[0]).candidates and usual_candidates(population)
    for team in population:
        team.matrix = translated(team, before)
    if before is None or len(before.edges) != rows:
        before = Candidates.blank(rows)
    for team in population:
        if team.memory is None and team.walk is None:
            raise InputError(UNWALKED)
        own = links_of(team.memory)
        if own is None or own.shape != (rows, 2) or team.shape != before.edges.shape:
            raise InputError("surveyEdges needs teams from initTrail that evalDetour has walked")
        links.append(own)
    leader = context(max(population, key=lambda team: team.fitness.wvalues)).position
    after = before.recounted(links, leader, [team.stale for team in population])
    for team in population:
        context(team).candidates = after


def restartConverged(
    population: Sequence[P],
    individual: Callable[[], P] | None,
    patience: int = 20,
    most: int = 0,
    crowding: float = 0.0,
) -> Sequence[P] | None:
    """Start again once the teams have converged, keeping the best. Register as ``restart``.

    :param individual: Makes a new team. With ``None``, convergence ends the run.
    :param patience: The teams have converged when half of them have not improved for this many
        generations.
    :param most: Each restart doubles the teams, up to this many.
    :param crowding: Until then, a team that has just failed to improve starts again alone if less
        than this share of its pheromone lies elsewhere than that of a better team.
    :returns: The teams to go on with, or ``None`` to stop.
    """
    patience = whole("patience", patience)
    crowding = real("crowding", crowding)
    if 2 * sum(team.stale >= patience for team in population) <= len(population):
        return _thinned(population, individual, crowding) if individual and crowding else population
    if individual is None:
        return None
    size = max(len(population), min(2 * len(population), whole("most", most, 0)))
    best = max(population, key=lambda team: team.fitness)
    return [*(individual() for _ in range(size - 1)), best]


def _thinned(population: Sequence[P], individual: Callable[[], P], crowding: float) -> Sequence[P]:
    teams = list(population)
    ranks = sorted(range(len(teams)), key=lambda i: (teams[i].fitness, teams[i].stale))
    better: list[Array] = []
    for i in reversed(ranks):
        laid = teams[i].matrix - teams[i].matrix.min()
        shared = (1 - crowding) * laid.sum()
        if teams[i].stale and any(np.minimum(laid, other).sum() > shared for other in better):
            teams[i] = individual()
        else:
            better.append(laid)
    return teams


def restartShrinking(
    population: Sequence[P],
    individual: Callable[[], P],
    teams: int,
    least: int = LEAST_TEAMS,
    patience: int = 40,
    step: int = 2,
    ants: int | None = None,
) -> Sequence[P] | None:
    """For numbers: drop the worst teams as the budget is spent. Register as ``restart``.

    This is the linear reduction of L-SHADE (Tanabe and Fukunaga, 2014). It needs ``evaluations`` or
    a time limit. Converged teams start again, as with :func:`restartConverged`.

    :param teams: Their number at the start of the run,
    :param least: and at its end.
    :param step: So many go at a time, which keeps as many workers busy.
    :param ants: For teams of several ants, the number of them all at the start. The teams then
        stay, and drop their worst ants until ``least`` are left.
    """
    teams = whole("teams", teams, LEAST_TEAMS)
    first = teams if ants is None else whole("ants", ants, teams)
    least = min(first, whole("least", least, LEAST_TEAMS))
    states = [team.memory for team in population if isinstance(team.memory, ArchiveState)]
    progress = max((state.progress or 0.0 for state in states), default=0.0)
    step = whole("step", step)
    size = max(least, first - step * round((first - least) * progress / step))
    if size < len(population):
        population = sorted(population, key=standing)[-size:]
    following = restartConverged(population, individual, patience)
    for team in following if following and ants else ():
        note(team, ants=round(size / len(population)))
    return following
