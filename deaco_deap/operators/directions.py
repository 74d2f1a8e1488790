"""A survey that gives each team its direction among several objectives."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.aim import Aim
from ..core.checks import Array
from ..core.costs import from_fitness, values_of
from ..core.errors import InputError
from ..core.evaluator.archive import ParetoArchive
from ..core.problem import Problem
from ..core.search import search_of
from ..pheromone import Pheromone, aim_of, context, note
from .survey import surveyNumbers

_NEAR, _ANY = 0.2, 0.2  # the share of the teams that are neighbours; the chance of any donors
_LEAST_WEIGHT = 1e-3  # of an objective, so that a team prefers a solution that dominates
_SMOOTHING = 0.3  # the share by which a scale's logarithm follows the front
_PEAK = 0.95
_ROAM = 0.5
_FOLLOW = 0.0
_JITTER = 1.0
_NUMBER_JITTER = 0.0
_PEAKED = 0.5


def surveyFront(population: Sequence[Pheromone], problem: Problem[Any]) -> None:
    """Give each team its direction among several objectives. Register as ``survey``.

    This is the decomposition of MOEA/D (Zhang and Li, 2007). The directions are spread evenly, in
    objectives that are scaled to the front so far. A team's ants, and :func:`selGreedy`, judge by
    its direction. Its donors are mostly the teams of nearby ones, and its leader is the best
    solution that the run has for it. If there are numbers, this also does :func:`surveyNumbers`.
    """
    search = search_of(problem)
    weights = search.objective.weights
    if not weights:
        raise InputError("surveyFront needs a problem with several objectives")
    evaluator = context(population[0]).evaluator
    archive = evaluator and evaluator.archive or ParetoArchive(weights)
    progress = evaluator.progress if evaluator else None
    rng = population[0].rng()
    progress = rng.random() if progress is None else progress
    layout = search.trail()
    earlier = [aim_of(team) for team in population]
    origin, scales = _bounds(archive, population, earlier[0])
    directions, neighbours, spacing = _spread(len(population), len(weights))
    jitter = _NUMBER_JITTER if layout.centred else _JITTER * (progress >= _ROAM)
    directions = directions + jitter * spacing * rng.uniform(-0.5, 0.5, directions.shape)
    peaks = np.full(len(population), _PEAK)
    if not layout.centred:
        peaks *= (rng.random(len(population)) < _PEAKED) * (progress >= _ROAM)
    # The mean scale keeps a cost's unit steady, which the ants' temperature and estimates need.
    factors = np.maximum(directions, _LEAST_WEIGHT) * (np.exp(np.log(scales).mean()) / scales)
    leaders = _leaders(archive, origin, factors, peaks)
    if not layout.centred and progress < _FOLLOW:
        leaders = [None] * len(population)
    near = (rng.random(len(population)) >= _ANY).tolist()
    shared = (origin * archive.signs).tolist(), scales.tolist()
    rows = (factors * archive.signs).tolist()
    for i, (team, leader, last) in enumerate(zip(population, leaders, earlier, strict=True)):
        trail = None
        if leader is not None and layout.standing_for is not None:
            is_known = last is not None and last.leader is leader
            trail = last.trail if last and is_known else layout.standing_for(leader)
        donors = neighbours[i] if near[i] else []
        note(team, aim=Aim(shared[0], rows[i], float(peaks[i]), shared[1], donors, leader, trail))
    if layout.centred:
        surveyNumbers(population)


def _bounds(
    archive: ParetoArchive, teams: Sequence[Pheromone], last: Aim | None
) -> tuple[Array, Array]:
    """The best of each objective, to minimise, and its scale."""
    points = archive.points
    if len(points) <= len(archive.signs) or last is None:
        held = filter(None, (values_of(from_fitness(team.fitness.values)) for team in teams))
        finite = [values for values in held if all(map(math.isfinite, values))]
        points = np.concatenate((points, np.reshape(finite, (-1, points.shape[1])) * archive.signs))
    if not len(points):
        points = np.zeros((1, points.shape[1]))
    best = points.min(axis=0)
    widths = points.max(axis=0) - best
    if last is None:
        return best, np.where(widths > 0, widths, np.where(best, abs(best), 1.0))
    widths = np.where(widths > 0, widths, last.scales)
    return best, widths**_SMOOTHING * np.array(last.scales) ** (1 - _SMOOTHING)


def _leaders(archive: ParetoArchive, origin: Array, factors: Array, peaks: Array) -> list[Any]:
    """For each row of factors, the codes of the solution that :meth:`Aim.judged` would prefer."""
    if not archive.codes:
        return [None] * len(factors)
    terms = factors.T[:, :, None] * (archive.points - origin).T[:, None]
    costs = peaks[:, None] * terms.max(axis=0) + (1 - peaks[:, None]) * terms.sum(axis=0)
    return [archive.codes[row] for row in costs.argmin(axis=1).tolist()]


@functools.lru_cache(8)
def _spread(teams: int, objectives: int) -> tuple[Array, list[list[int]], float]:
    """Directions that sum to 1, each one's neighbours, and the usual distance between them."""
    parts = next(p for p in itertools.count(1) if math.comb(p + objectives - 1, p) >= teams)
    picks = itertools.combinations_with_replacement(range(objectives), parts)
    lattice = np.array([np.bincount(pick, minlength=objectives) for pick in picks]) / parts
    chosen = [0]
    distances = np.full(len(lattice), np.inf)
    while len(chosen) < teams:  # each is the farthest from those before it
        distances = np.minimum(distances, ((lattice - lattice[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(distances.argmax()))
    directions = lattice[sorted(chosen)]
    apart = ((directions[:, None] - directions) ** 2).sum(axis=2)
    nearest = apart.argsort(axis=1, kind="stable")[:, 1 : 1 + max(3, round(_NEAR * teams))]
    return directions, nearest.tolist(), 1 / parts
