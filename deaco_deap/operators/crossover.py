"""Crossover of a mutant with its target. Each changes the mutant only, into the trial."""

from typing import Any

import numpy as np

from ..compiler.kernels import i64, kernel, uniform_at
from ..core.checks import Array, real
from ..core.errors import InputError
from ..core.survey import AXES
from ..pheromone import P, alike, archive_of, bounds, candidates_of, context, notes, survey_of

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
    take the place of their rows, which suits a valley that runs across several numbers. If the
    team has a column for each ant, each column has its own draws.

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
    width = 1 if archive_of(mutant) else matrix.shape[1]
    scratch = np.empty((2, len(rows)))
    _rows(matrix, theirs, width, rows, axes, scratch, real("cr", cr), bounds(matrix)[0], seed)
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
    width: int,
    turned: Array,
    axes: Array,
    scratch: Array,
    cr: float,
    floor: float,
    seed: int,
) -> None:
    """``width`` columns share their draws. That for a ``turned`` row is for an axis instead."""
    rows, columns = mutant.shape
    step = scratch[0]
    kept = scratch[1]
    for first in range(0, columns, width):
        draws = first * (rows + 1)
        forced = int(uniform_at(seed, draws - 1) * rows)
        for at in range(len(turned)):
            step[at] = mutant[turned[at], first] - target[turned[at], first]
            kept[at] = target[turned[at], first]
        for axis in range(len(turned)):
            if turned[axis] == forced or uniform_at(seed, draws + turned[axis]) < cr:
                along = 0.0
                for at in range(len(turned)):
                    along += axes[axis, at] * step[at]
                for at in range(len(turned)):
                    kept[at] += along * axes[axis, at]
        for row in range(rows):
            if row != forced and uniform_at(seed, draws + row) >= cr:
                for column in range(first, first + width):
                    mutant[row, column] = target[row, column]
        for at in range(len(turned)):
            mutant[turned[at], first] = max(kept[at], floor)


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
