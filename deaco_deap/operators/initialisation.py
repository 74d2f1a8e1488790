"""New teams."""

from typing import Any

import numpy as np

from ..core.checks import fits_in_memory, real
from ..core.problem import Problem, checked
from ..pheromone import P, blank_trail
from ..search import search_of


def initPheromone(icls: type[P], problem: Problem[Any], tau0: float = 1.0) -> P:
    """A team with a dense matrix, ``tau0`` in every entry (step 1). Register as ``individual``.

    :param icls: A class made by ``creator.create`` from :class:`Pheromone`.
    """
    rows, columns = checked(problem).shape
    # A team brings its trial, and the ants their weights and visibilities.
    fits_in_memory(f"a {rows:,} x {columns:,} pheromone matrix", 6 * 8.0 * rows * columns)
    individual = icls(np.broadcast_to(real("tau0", tau0), (rows, columns)))
    individual.symmetric = bool(problem.symmetric)
    return _sharing(individual, problem)


def initTrail(icls: type[P], problem: Problem[Any]) -> P:
    """A blank team for :func:`evalDetour`. Register as ``individual``.

    The matrix is single-precision, unless the problem has numbers. For routing problems it is
    sparse, with one row a city and one column for each of the candidate edges that
    :func:`surveyEdges` keeps.
    """
    trail = search_of(problem).trail()
    rows, columns = trail.shape
    fits_in_memory(f"a {rows:,} x {columns:,} pheromone matrix", 6 * 4.0 * rows * columns)
    individual = icls(blank_trail(trail.shape, trail.precision))
    individual.symmetric = bool(problem.symmetric) and rows == columns and not trail.sparse
    return _sharing(individual, problem)


def _sharing(individual: P, problem: Problem[Any]) -> P:
    """A copy of one of the user's options might no longer be recognised as that option."""
    constants = search_of(problem).objective.constants
    if constants:
        individual._constants = constants
    return individual
