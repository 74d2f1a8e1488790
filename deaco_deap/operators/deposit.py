"""Evaporation and deposit: the rules of the paper and the default preset, and their parts."""

import math
from collections.abc import Sequence

import numpy as np

from ..compiler.kernels import evaporate, kernel
from ..core.checks import Array, real
from ..core.errors import InputError
from ..core.state import ArchiveState, links_of
from ..core.walk import Walk
from ..evaluation.violation import guiding
from ..pheromone import P, Pheromone, bounds, candidates_of, note, notes
from ..search.blend import Blend
from ..search.gaussian import Gaussian, adapted

UNWALKED = (
    "this team has not walked: evaluate must return the ants' Walk. DEAP's DeltaPenalty and "
    "ClosestValidPenalty do not, so to constrain a solution, add the penalty in Problem.cost"
)

_UNTRIED = Gaussian(np.empty(0))  # its first ants centre it on the team's solution


def depAntCycle(individual: P, rho: float = 0.3, q: float = 10.0) -> tuple[P]:
    """The ant-cycle update (equations 2-4 and 9-11). Register as ``deposit``.

    Every ant of the team adds ``q / cost`` to the entries that its solution uses. A forbidden
    solution adds nothing. If a cost is zero or negative, the team's costs are first shifted to be
    positive. If all ants break constraints, their violations stand in for the costs.

    :param rho: The share of the pheromone that is kept.
    :returns: A tuple of the one individual, changed in place.
    """
    walk, q = all_ants(individual, "depAntCycle"), real("q", q)
    costs = positive(guiding(minimised(walk)))
    lay(individual, real("rho", rho), walk.marks, [q / cost for cost in costs])
    return (individual,)


def depBest(individual: P, rho: float = 0.3, covariance: bool = True) -> tuple[P]:
    """Evaporate, then add ``1 - rho`` on the team's own solution. Register as ``deposit``.

    An entry in steady use tends to 1, whatever the scale and sign of the costs. If the problem has
    numbers, the matrix moves onto the solution, and ``rho`` has no effect.

    :param rho: The share of the pheromone that is kept.
    :param covariance: Whether a team with numbers also has :ref:`a Gaussian <gaussian>`, whose
        covariance evaporates and takes in its ants' steps.
    :returns: A tuple of the one individual, changed in place.
    """
    rho, matrix = real("rho", rho), individual.matrix
    if isinstance(individual.memory, ArchiveState):
        individual.matrix = individual.memory.trail.copy()
        if covariance and individual.memory.draws is not None:
            note(individual, gaussian=adapted(individual.memory.draws))
        elif covariance and "gaussian" not in notes(individual):
            note(individual, gaussian=_UNTRIED)
        return (individual,)
    candidates = candidates_of(individual)
    links = links_of(individual.memory)
    if candidates is not None and links is not None:
        candidates.deposit(matrix, links, rho, bounds(matrix)[0])
        return (individual,)
    walk = _latest(individual)
    if not len(walk.marks):
        raise InputError("sparse pheromone needs its candidate edges: register surveyEdges")
    best = 0 if len(walk.marks) == 1 else int(np.argmin(guiding(minimised(walk))))
    lay(individual, rho, [walk.marks[best]], [1 - rho])
    return (individual,)


def all_ants(individual: Pheromone, rule: str) -> Walk:
    """The team's latest walk, for a ``rule`` that needs the marks of each ant."""
    walk = _latest(individual)
    if len(walk.marks) != len(walk.costs):
        raise InputError(f"{rule} needs every ant's solution: evaluate with evalTeam")
    return walk


def minimised(walk: Walk) -> Sequence[float]:
    return [-cost for cost in walk.costs] if walk.maximize else walk.costs


def positive(costs: Sequence[float]) -> Sequence[float]:
    """The costs themselves if all are positive, else shifted there in the same order."""
    least = min(costs)
    if least > 0:
        return costs
    spread = max(cost for cost in costs if math.isfinite(cost)) - least
    return [cost - least + (max(spread, -least) or 1.0) for cost in costs]


def lay(individual: Pheromone, rho: float, marks: Sequence[Array], amounts: list[float]) -> None:
    """Keep the share ``rho``, and add each amount on the matching array of flat indices."""
    matrix = individual.matrix
    if isinstance(marks, np.ndarray):
        table = marks
    else:  # solutions may mark different numbers of entries
        table = np.full((len(marks), max(map(len, marks))), -1, np.int64)
        for row, entries in zip(table, marks, strict=True):
            row[: len(entries)] = entries
    if not _lay(matrix, rho, table, np.array(amounts), mirrored(individual), *bounds(matrix)):
        raise _outside(matrix)


def blend(individual: Pheromone, rho: float, marks: Array, level: float) -> None:
    """Move the marked entries towards a level. The others stay as they are."""
    matrix = individual.matrix
    if len(marks) and marks.max() >= matrix.size:
        raise _outside(matrix)
    Blend(rho, min(level, bounds(matrix)[1]), mirrored(individual)).apply(matrix, marks)


def mirrored(individual: Pheromone) -> bool:
    rows, columns = individual.matrix.shape
    return rows == columns and bool(individual.symmetric)


def _outside(matrix: Array) -> InputError:
    return InputError(f"the walk marks entries outside the pheromone's shape {matrix.shape}")


def _latest(individual: Pheromone) -> Walk:
    if individual.walk is None:
        raise InputError(UNWALKED)
    return individual.walk


@kernel
def _lay(
    matrix: Array, rho: float, marks: Array, amounts: Array, mirrored: bool, low: float, high: float
) -> bool:
    for mark in marks.flat:
        if mark >= matrix.size:
            return False
    evaporate(matrix, rho, low)
    columns = matrix.shape[1]
    for ant in range(len(marks)):
        for mark in marks[ant]:
            if mark >= 0:
                i = np.uint64(mark) // np.uint64(columns)
                j = np.uint64(mark) - i * np.uint64(columns)
                matrix[i, j] = min(matrix[i, j] + amounts[ant], high)
                if mirrored and i != j:
                    matrix[j, i] = min(matrix[j, i] + amounts[ant], high)
    return True
