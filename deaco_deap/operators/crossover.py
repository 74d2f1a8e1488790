"""Crossover of a mutant with its target. Each changes the mutant only, into the trial."""

from typing import Any

import numpy as np

from ..core.checks import Array, real
from ..core.errors import InputError
from ..core.kernels import i64, kernel, uniform_at
from ..core.survey import AXES
from ..pheromone import P, alike, bounds, candidates_of, context, notes, survey_of

_BITS: dict[int, Any] = {4: np.dtype(np.int32), 8: np.dtype(np.int64)}
_NO_AXES = np.empty(0, np.int64), np.empty((0, 0))


def cxBinomial(mutant: P, target: P, cr: float = 0.5) -> tuple[P, P]:
    """Binomial crossover (equation 6, as the paper's prose has it). Register as ``mate``.

    An entry stays the mutant's with probability ``cr``, and always in one random column; otherwise
    it becomes the target's. On symmetric pheromone, (i, j) and (j, i) share one draw.

    :returns: ``(trial, target)``.
    """
    theirs, seed = alike(mutant, target), context(mutant).seed() >> 1
    bits = _BITS[theirs.itemsize]
    _binomial(mutant.matrix.view(bits), theirs.view(bits), real("cr", cr), _mirrored(mutant), seed)
    return mutant, target


def cxRows(mutant: P, target: P, cr: float = 0.5) -> tuple[P, P]:
    """Binomial crossover of whole rows, for pheromone with a row for each number.

    Register as ``mate``. A row stays the mutant's with probability ``cr``, and one random row
    always does. For the teams that :func:`surveyNumbers` chooses, the principal axes of the reals
    take the place of their rows, which suits a valley that runs across several numbers.

    :returns: ``(trial, target)``.
    """
    if _mirrored(mutant):
        raise InputError("cxRows would not keep this pheromone symmetric: use cxBinomial")
    matrix = mutant.matrix
    survey = survey_of(mutant)
    rows, axes = _NO_AXES
    if survey is not None and notes(mutant)["way"] == AXES:
        rows, axes = survey.rows, survey.axes
        if axes.shape != (len(rows), len(rows)) or not 0 <= rows[0] <= rows[-1] < len(matrix):
            raise InputError("this team's survey is of another problem")
    theirs = alike(mutant, target)
    seed = context(mutant).seed() >> 1
    _rows(matrix, theirs, rows, axes, np.empty(len(rows)), real("cr", cr), bounds(matrix)[0], seed)
    return mutant, target


def cxExponential(mutant: P, target: P, cr: float = 0.5) -> tuple[P, P]:
    """Exponential crossover, row by row. Register as ``mate``.

    Each row keeps one run of the mutant's entries. The run starts in a random column, wraps
    around, and grows with probability ``cr``. On symmetric pheromone the mask is mirrored.

    :returns: ``(trial, target)``.
    """
    theirs, cr, rng = alike(mutant, target), real("cr", cr), mutant.rng()
    rows, columns = mutant.shape
    starts = rng.integers(columns, size=(rows, 1))
    lengths = columns if cr == 1 else rng.geometric(1 - cr, size=(rows, 1))
    keep = (np.arange(columns) - starts) % columns < lengths
    np.copyto(mutant.matrix, theirs, where=~(keep | keep.T if _mirrored(mutant) else keep))
    return mutant, target


def cxRegion(mutant: P, target: P, cr: float = 0.7) -> tuple[P, P]:
    """Keep the mutant's rows in one connected region only. Register as ``mate``.

    Choosing entry by entry would break the chains of edges that detour ants follow. The region
    has the share ``cr`` of the rows, and at least one. On sparse pheromone, the region or the rest
    (whichever is smaller) grows from a random city along the candidate edges. On dense pheromone it
    is a run of consecutive rows.

    :returns: ``(trial, target)``.
    """
    matrix, theirs, rows = mutant.matrix, alike(mutant, target), len(mutant)
    size, centre = max(1, round(real("cr", cr) * rows)), context(mutant).seed() % rows
    if size == rows:
        return mutant, target
    if (candidates := candidates_of(mutant)) is not None:
        candidates.keep_region(matrix, theirs, centre, size)
    else:
        outside = ((np.arange(rows) - centre) % rows >= size)[:, None]
        np.copyto(matrix, theirs, where=outside & outside.T if _mirrored(mutant) else outside)
    return mutant, target


def _mirrored(individual: P) -> bool:
    rows, columns = individual.matrix.shape
    if individual.symmetric and rows != columns:
        raise InputError(f"symmetric pheromone must be square, not {individual.shape}")
    return bool(individual.symmetric)


@kernel
def _rows(
    mutant: Array,
    target: Array,
    turned: Array,
    axes: Array,
    along: Array,
    cr: float,
    floor: float,
    seed: int,
) -> None:
    """The draw for each of the ``turned`` rows is for one of the axes instead."""
    forced = int(uniform_at(seed, -1) * len(mutant))
    for axis in range(len(turned)):
        along[axis] = 0.0
        if turned[axis] == forced or uniform_at(seed, turned[axis]) < cr:
            for at in range(len(turned)):
                along[axis] += axes[axis, at] * (mutant[turned[at], 0] - target[turned[at], 0])
    for row in range(len(mutant)):
        if row != forced and uniform_at(seed, row) >= cr:
            for column in range(mutant.shape[1]):
                mutant[row, column] = target[row, column]
    for at in range(len(turned)):
        value = float(target[turned[at], 0])
        for axis in range(len(turned)):
            value += along[axis] * axes[axis, at]
        mutant[turned[at], 0] = max(value, floor)


@kernel
def _binomial(mutant: Array, target: Array, cr: float, symmetric: bool, seed: int) -> None:
    """The matrices are viewed as integers, so that masks can choose. Branches would be slower."""
    rows, columns = mutant.shape
    forced, ours, theirs = int(uniform_at(seed, -1) * columns), mutant.flat, target.flat
    for i in range(rows):
        row = i * columns
        if not symmetric:
            spared = ours[row + forced]
            for at in range(row, row + columns):
                ours[at] ^= (ours[at] ^ theirs[at]) & (i64(uniform_at(seed, at) < cr) - 1)
            ours[row + forced] = spared
        elif i != forced:
            spared, mirror = ours[row + forced], ours[forced * columns + i]
            for j in range(i, columns):
                mask, at, across = i64(uniform_at(seed, row + j) < cr) - 1, row + j, j * columns + i
                ours[at] ^= (ours[at] ^ theirs[at]) & mask
                ours[across] ^= (ours[across] ^ theirs[across]) & mask
            ours[row + forced], ours[forced * columns + i] = spared, mirror
