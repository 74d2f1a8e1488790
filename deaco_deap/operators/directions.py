"""A survey that gives each team its direction among several objectives."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiler.kernels import kernel_with_gil
from ..core import pareto
from ..core.checks import Array
from ..core.errors import InputError
from ..core.problem import Problem
from ..core.state import ArchiveState
from ..evaluation.archive import ParetoArchive
from ..evaluation.costs import from_fitness, values_of
from ..evaluation.weight_vector import LEAST_STEP, WeightVector
from ..pheromone import Pheromone, context, note, weight_vector_of
from ..search import search_of
from .survey import surveyNumbers

_NEAR, _ANY = 0.2, 0.2  # the share of the teams that are neighbours; the chance of any donors
_LEAST_WEIGHT = 1e-3  # of an objective, so that a team prefers a solution that dominates
_SMOOTHING = 0.3  # the share by which a scale's logarithm follows the front
_PEAK = 0.99  # Chebyshev's share of a distance; the weighted sum breaks its ties
# The part of the budget in which teams have no leader, so that not all take one region:
_NUMBERS_APART = 0.07
_APART = 0.4  # without numbers; each team then searches one weighted sum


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
    progress = rng.random() if progress is None else progress  # without a budget, a bit of each
    layout = search.trail()
    last = weight_vector_of(population[0])
    origin, scales = _bounds(archive, population, last)
    directions, neighbours, spacing = _spread(len(population), len(weights))
    peaks = np.full(len(population), _PEAK)
    is_apart = progress < _APART and not layout.centred
    if not is_apart:
        directions = directions + spacing * rng.uniform(-0.5, 0.5, directions.shape)
    if not layout.centred:  # annealing does best on a sum, but that misses what is concave
        peaks *= rng.integers(1 if is_apart else 2, size=len(population))
    # The mean scale keeps a cost's unit steady, which the ants' temperature and estimates need.
    factors = np.maximum(directions, _LEAST_WEIGHT) * (np.exp(np.log(scales).mean()) / scales)
    leaders = [None] * len(population) if is_apart else _leaders(archive, origin, factors, peaks)
    trails: Any = [None] * len(population)
    if layout.centred and progress < _NUMBERS_APART:
        trails = [getattr(team.memory, "trail", None) for team in population]
    elif layout.standing_for is not None and archive.codes:
        trails = layout.standing_for(np.array(leaders))
    near = (rng.random(len(population)) >= _ANY).tolist()
    shared = (origin * archive.signs).tolist(), scales.tolist(), _jumps(population, last)
    own = zip((factors * archive.signs).tolist(), peaks.tolist(), leaders, trails, strict=True)
    for team, is_near, donors, parts in zip(population, near, neighbours, own, strict=True):
        note(team, aim=WeightVector(*shared, donors if is_near else [], *parts))
    if layout.centred:
        surveyNumbers(population)


def compile_kernels() -> None:
    points = np.eye(2)
    _nearest(points, points, np.ones(2), pareto.undominated(points))


def _jumps(teams: Sequence[Pheromone], last: WeightVector | None) -> Array:
    """For each real, the least of the large moves that last gained, or 0 before any has."""
    states = [team.memory for team in teams if isinstance(team.memory, ArchiveState)]
    if not states:
        return np.empty(0)
    reals = states[0].reals
    now, before = np.array([(one.trail[:, 0], one.earlier[:, 0]) for one in states]).swapaxes(0, 1)
    moves = np.abs(now - before)[:, reals]
    least = moves.min(axis=0, where=moves > LEAST_STEP, initial=np.inf)
    known = last.jumps if last is not None and len(last.jumps) == len(reals) else 0.0
    return np.where(least < np.inf, least, known)


def _bounds(
    archive: ParetoArchive, teams: Sequence[Pheromone], last: WeightVector | None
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
    """For each row of factors, the codes of the solution that a ``WeightVector`` would prefer."""
    if not archive.codes:
        return [None] * len(factors)
    rows = np.empty(len(factors), np.int64)
    _nearest(archive.points - origin, factors, peaks, rows)
    return [archive.codes[row] for row in rows.tolist()]


@kernel_with_gil
def _nearest(points: Array, factors: Array, peaks: Array, rows: Array) -> None:
    for team in range(len(factors)):
        least = np.inf
        rows[team] = 0
        for row in range(len(points)):
            total = most = 0.0
            for objective in range(points.shape[1]):
                term = factors[team, objective] * points[row, objective]
                total += term
                most = max(most, term)
            distance = peaks[team] * most + (1 - peaks[team]) * total
            if distance < least:
                least = distance
                rows[team] = row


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
    others = apart[~np.eye(teams, dtype=bool)].reshape(teams, teams - 1)
    nearest = others.argsort(axis=1, kind="stable")[:, : max(3, round(_NEAR * teams))]
    return directions, nearest.tolist(), 1 / parts
