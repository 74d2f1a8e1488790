"""A survey of teams whose pheromone has numbers, by which the other operators adapt."""

import math
import random
from collections.abc import Sequence

import numpy as np

from ..core.checks import Array
from ..core.errors import InputError
from ..core.portfolio import DE, Portfolio
from ..core.state import ArchiveState
from ..core.survey import AXES, MOVE, ROWS, Survey
from ..evaluation.constraints import SIZED, usual_sizes
from ..evaluation.violation import amount_of, relaxed
from ..pheromone import (
    Pheromone,
    archive_of,
    context,
    forget,
    note,
    notes,
    standing,
    survey_of,
    weight_vector_of,
)
from ..search import search_of
from .mutation import elite_size
from .portfolio import allotted
from .stages import allotted_beside_archives, allotted_to_front, allotted_under_noise

_PLAIN_AGE = 30  # generations with rows alone, as a short run cannot afford to try others
_FIRST_TRIED, _FIRST_WON = (1.0, 10.0, 10.0), (0.2, 0.1, 0.1)
_RECALL = 0.99  # of an operator's record, each time that it is tried
_LEAST_WEIGHT = 0.05  # of an operator beside the best one, so that it can come back
_WORTH = (1.0, 1.0, 0.25)  # of an operator's gains; those of a move are frequent, but small

_MOST_AXES = 60  # more would take longer to learn than a run lasts, and time squared for each trial
_LEARNING, _EVERY = 0.1, 2  # the covariance moves by this share, once in so many generations

_STRICT = 0.3  # the share of the teams that keep to the feasibility rules
# The tolerance starts at a quantile of the violations, and falls to 0 over a part of the budget.
_QUANTILE, _RELAXED_PART, _LONGEST_RELAXED, _POWER = 0.2, 0.5, 1000, 5


def surveyNumbers(population: Sequence[Pheromone]) -> None:
    """Learn from all teams how to vary and select numbers. Register as ``survey``.

    It finds the principal axes of the better teams' reals for :func:`cxRows` (Guo and Yang, 2015),
    and the violation that :func:`selGreedy` overlooks (Takahama and Sakai, 2006). By their recent
    gains, it also chooses the teams that use those axes, and those that move whole numbers by
    themselves. It gives some generations to :ref:`other parts of the search <few-calls>`.
    Without it, the default preset is plain L-SHADE with the feasibility rules.
    """
    teams = [team for team in population if isinstance(team.memory, ArchiveState)]
    if not teams and any(team.memory is not None for team in population):
        raise InputError("surveyNumbers needs a problem with a Real or an Integer")
    if not teams:
        return
    was_led = any(notes(team).get("leads") for team in teams)
    _note_sizes(teams)
    _allot(teams)
    if was_led and (survey := survey_of(teams[0])):  # DE has nothing to learn from that generation
        return _note_elite(survey, teams)
    survey = _following(teams)
    _credit(survey, teams)
    if survey.first_level or not survey.age:
        _relax(survey, teams)
    better: list[Array] | Array
    is_wide = any(map(archive_of, teams))
    if weight_vector_of(teams[0]) is not None:  # each has its own direction, and its own leader
        better = [team.memory.trail for team in teams]
    else:
        better = _better_columns(survey, teams) if is_wide else _better_teams(survey, teams)
    pace = 2 if is_wide else 1  # many ants can afford to learn more at a time, less often
    if len(survey.rows) and len(better) > 1 and survey.age % (pace * _EVERY) == 0:
        _learn_axes(survey, np.asarray(better)[:, survey.rows, 0], pace * _LEARNING)
    for team, operator in zip(teams, _operators(survey, teams), strict=True):
        note(team, survey=survey, way=operator)


def _note_sizes(teams: list[Pheromone]) -> None:
    """Give new teams a unit for each constraint, so that none swamps the others."""
    evaluator = context(teams[0]).evaluator
    if evaluator is None or evaluator.history is None or not evaluator.history.log.constraints:
        return
    if not all(map(survey_of, teams)):
        sizes = usual_sizes(evaluator.history.table(SIZED, evaluator.spent).constraints)
        for team in teams:
            note(team, sizes=sizes)


def _allot(teams: list[Pheromone]) -> None:
    """Tell the best team if it is to walk alone, for another part of the search than DE."""
    last = notes(teams[0]).get("portfolio")
    led = None
    for team in teams:
        if notes(team).get("leads"):
            led = team
            last = team.memory.portfolio or last
            forget(team, "leads")
    evaluator, toolbox = context(teams[0]).evaluator, context(teams[0]).toolbox
    if evaluator is None or evaluator.history is None or evaluator.planned is None:
        return
    makeup = search_of(evaluator.history.objective.problem).trail().makeup
    leader = min(teams, key=lambda team: relaxed(team.memory.least, 0, notes(team).get("sizes")))
    if makeup is None or amount_of(leader.memory.least) == math.inf:
        return
    if evaluator.history.log.constraints:
        makeup = makeup._replace(has_constraints=True)
    if not evaluator.history.is_literal:  # the user rounds, which a descent cannot bear
        makeup = makeup._replace(reals=0)
    last = last if last is not None and last.size == makeup.size else Portfolio(makeup.size)
    log = evaluator.history.log
    earlier = max(0, log.earlier - len(log.outside))  # as if the run had made those calls
    calls = earlier + evaluator.spent, earlier + evaluator.planned
    if evaluator.history.objective.noisy:
        leader = leader if led is None else led  # as another's cost may only be luckier
        portfolio = allotted_under_noise(last, makeup, *calls, toolbox)
    elif evaluator.archive is not None:
        portfolio = allotted_to_front(last, makeup, *calls, toolbox)
    else:
        allot = allotted_beside_archives if archive_of(teams[0]) else allotted
        portfolio = allot(last, makeup, leader.memory.least, *calls, toolbox)
    for team in teams:
        note(team, portfolio=portfolio)
    if portfolio.part != DE:
        note(leader, leads=True)


def _note_elite(last: Survey, teams: list[Pheromone]) -> None:
    if not any(notes(team).get("leads") for team in teams):
        survey = Survey(**vars(last))
        (_better_columns if any(map(archive_of, teams)) else _better_teams)(survey, teams)
        for team in teams:
            note(team, survey=survey)


def _better_teams(survey: Survey, teams: list[Pheromone]) -> list[Array]:
    """Note the elite, and return the pheromone of the better half of the teams."""
    trails = [team.memory.trail for team in sorted(teams, key=standing, reverse=True)]
    survey.elite = trails[: elite_size(len(trails))]
    return trails[: len(trails) // 2]


def _better_columns(survey: Survey, teams: list[Pheromone]) -> Array:
    """The same for the columns of all teams. An elite matrix has the best of them."""
    archives = [team.memory for team in teams]
    costs = [cost for archive in archives for cost in archive.costs]
    if (sizes := notes(teams[0]).get("sizes")) or survey.level:
        costs = [relaxed(cost, survey.level, sizes) for cost in costs]
    if math.isfinite(sum(costs)):
        order = np.array(costs).argsort(kind="stable")
    else:  # violations compare by their amounts
        order = np.array(sorted(range(len(costs)), key=costs.__getitem__))
    columns = np.concatenate([archive.trail for archive in archives], axis=1).take(order, axis=1)
    elite = min(len(costs), elite_size(len(costs)))
    width = len(archives[0].costs)
    # The best follow each other in a ring, and a team's columns take turns at each place in it.
    rings = (np.arange(start, start + width) % elite for start in (0, elite // 2))
    survey.elite = [columns.take(ring, axis=1) for ring in rings]
    return columns.T[: len(costs) // 2, :, None]


def _following(teams: list[Pheromone]) -> Survey:
    """The last survey, a generation older. If teams are new, the run has started again."""
    surveys = list(map(survey_of, teams))
    progress = max(team.memory.progress or 0.0 for team in teams)
    last = surveys[0]
    if last is None or None in surveys:
        return _first(teams, progress)
    survey = Survey(**vars(last))
    survey.age += 1
    if last.level:
        budgeted = progress > survey.born
        part = (progress - survey.born) / (1 - survey.born) / _RELAXED_PART if budgeted else 1
        survey.level = (
            last.first_level * max(0, 1 - max(part, last.age / _LONGEST_RELAXED)) ** _POWER
        )
    return survey


def _first(teams: list[Pheromone], progress: float) -> Survey:
    state = teams[0].memory
    costs = (cost for team in teams for cost in team.memory.costs)
    amounts = sorted(amount_of(relaxed(cost, 0, notes(teams[0]).get("sizes"))) for cost in costs)
    tolerance = amounts[int(_QUANTILE * (len(amounts) - 1))]
    # Without a budget, the run may end at any time.
    if state.progress is None or math.isinf(tolerance):
        tolerance = 0.0
    rows = state.reals if 1 < len(state.reals) <= _MOST_AXES else state.reals[:0]
    records = list(_FIRST_TRIED), list(_FIRST_WON)
    identity = np.eye(len(rows))
    return Survey(0, progress, tolerance, tolerance, [], *records, rows, identity / 12, identity)


def _relax(survey: Survey, teams: list[Pheromone]) -> None:
    """Some teams overlook nothing. All might otherwise meet at a point that is infeasible."""
    for i, team in enumerate(teams):
        strict = not notes(team).get("level") if survey.age else i < _STRICT * len(teams)
        note(team, level=0.0 if strict else survey.level)


def _credit(survey: Survey, teams: list[Pheromone]) -> None:
    survey.tried = tried = list(survey.tried)
    survey.won = won = list(survey.won)
    for team in teams if survey.age else ():
        operator = notes(team).get("way", ROWS)
        tried[operator] = _RECALL * tried[operator] + 1
        archive = archive_of(team)
        success = team.stale == 0 if archive is None else archive.won
        won[operator] = _RECALL * won[operator] + success


def _learn_axes(survey: Survey, places: Array, rate: float) -> None:
    places -= places.sum(axis=0) / len(places)
    scatter = places.T @ places
    if (size := scatter.trace()) > 1e-300:
        survey.covariance = (1 - rate) * survey.covariance + rate / size * scatter
        survey.axes = np.linalg.eigh(survey.covariance)[1].T.copy()


def _operators(survey: Survey, teams: list[Pheromone]) -> list[int]:
    """Each team's operator for its next trial."""
    operators = [ROWS] + [AXES] * bool(len(survey.rows)) + [MOVE] * teams[0].memory.has_whole
    if len(operators) == 1 or survey.age < _PLAIN_AGE:
        return [ROWS] * len(teams)
    successes = [
        _WORTH[operator] * max(survey.won[operator], 1e-3) / survey.tried[operator]
        for operator in operators
    ]
    shares = [(success / max(successes)) ** 2 for success in successes]
    weights = [
        share + _LEAST_WEIGHT * _WORTH[operator]
        for share, operator in zip(shares, operators, strict=True)
    ]
    return random.Random(context(teams[0]).seed()).choices(operators, weights, k=len(teams))
