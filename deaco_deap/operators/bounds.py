"""The range that pheromone stays in, and the shape check that kernels rely on."""

from ..errors import InputError
from ..pheromone import Pheromone
from ..validation import Array

# Evaporation would reach zero, and DE could reach infinity. The double-precision bounds are too
# wide to change a choice. The single-precision floor keeps every entry open to the default preset.
_BOUNDS = {8: (1e-140, 1e140), 4: (1e-3, 1e6)}


def bounds(matrix: Array) -> tuple[float, float]:
    """The lowest and highest pheromone for a matrix of this precision."""
    return _BOUNDS[matrix.itemsize]


def alike(individual: Pheromone, other: Pheromone) -> Array:
    """The matrix of ``other``, which must have the shape of ``individual``."""
    mine, theirs = individual.matrix, other.matrix
    if mine.shape != theirs.shape:
        raise InputError(f"teams have matrices of shapes {mine.shape} and {theirs.shape}")
    return theirs if mine.dtype is theirs.dtype else theirs.astype(mine.dtype, copy=False)
