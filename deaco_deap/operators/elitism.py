"""The deposit rules that favour the best ants, as in chapter 3 of Dorigo and Stützle (2004).

The book derives each rule's initial pheromone from the length of a nearest-neighbour tour. Ants see
only ratios of pheromone, so these rules leave the initial matrix as it is, and choose ``q`` to suit
it. The best cost of the team's first ants stands in for that length, as every problem has one.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.checks import Array, real, whole
from ..evaluation.violation import Violation, guiding
from ..pheromone import P, Pheromone, bounds, forget, note, notes
from .deposit import all_ants, blend, lay, minimised, positive

P_BEST = 0.05  # the chance that an ant of a converged MAX-MIN colony rebuilds the best solution


def depElitist(
    individual: P, rho: float = 0.5, q: float | None = None, elite: float | None = None
) -> tuple[P]:
    """Elitist Ant System (Dorigo, Maniezzo and Colorni, 1996). Register as ``deposit``.

    Every ant adds ``q / cost``, and the team's best solution so far adds ``elite * q / cost``.

    :param rho: The share of the pheromone that is kept.
    :param q: By default, the value for which the team's initial pheromone is the book's
        ``(elite + ants) * q / ((1 - rho) * cost)``, with its first ants' best cost.
    :param elite: The weight of the best solution. By default, the number of ants.
    :returns: A tuple of the one individual, changed in place.
    """
    rho, ants = real("rho", rho), _Ants.of(individual, "depElitist")
    elite = len(ants.costs) if elite is None else real("elite", elite)
    q = _scale(individual, q, ants, (elite + len(ants.costs)) / (1 - rho))
    amounts = [q / cost for cost in ants.costs]
    lay(individual, rho, [*ants.marks, ants.best_marks], [*amounts, elite * q / ants.best])
    return (individual,)


def depRank(individual: P, rho: float = 0.9, q: float | None = None, ranks: int = 6) -> tuple[P]:
    """Rank-based Ant System (Bullnheimer, Hartl and Strauss, 1999). Register as ``deposit``.

    The ant of rank r = 1, 2, ... adds ``(ranks - r) * q / cost`` as long as that is positive, and
    the team's best solution so far adds ``ranks * q / cost``.

    :param rho: The share of the pheromone that is kept.
    :param q: By default, the value for which the team's initial pheromone is the book's
        ``ranks * (ranks - 1) * q / (2 * (1 - rho) * cost)``, with its first ants' best cost.
    :returns: A tuple of the one individual, changed in place.
    """
    rho, ranks, ants = real("rho", rho), whole("ranks", ranks, 2), _Ants.of(individual, "depRank")
    q = _scale(individual, q, ants, ranks * (ranks - 1) / (2 * (1 - rho)))
    order = sorted(range(len(ants.costs)), key=ants.costs.__getitem__)[: ranks - 1]
    marks = [ants.best_marks, *(ants.marks[ant] for ant in order)]
    costs = [ants.best, *(ants.costs[ant] for ant in order)]
    lay(individual, rho, marks, [(ranks - rank) * q / cost for rank, cost in enumerate(costs)])
    return (individual,)


def depMaxMin(
    individual: P,
    rho: float = 0.98,
    q: float | None = None,
    floor: float | None = None,
    every: int | None = None,
    patience: int | None = 250,
) -> tuple[P]:
    """MAX-MIN Ant System (Stützle and Hoos, 2000). Register as ``deposit``.

    Only the generation's best ant adds ``q / cost``. The pheromone then stays below the ceiling
    ``q / ((1 - rho) * cost)``, with the team's best cost so far, and above a share of that.

    :param rho: The share of the pheromone that is kept.
    :param q: By default, the value for which the team's initial pheromone is the first ceiling.
    :param floor: The lowest pheromone, as a share of the ceiling. By default it is
        ``(1 - p) / ((options - 1) * p)``, where ``p`` is ``0.05 ** (1 / rows)``. The options are
        the matrix's columns or, if it is square, half of them.
    :param every: In every generation of this many, the best solution so far deposits instead.
    :param patience: After this many generations without a gain, all pheromone is put back to the
        ceiling. With ``None``, it never is.
    :returns: A tuple of the one individual, changed in place.
    """
    rho, ants = real("rho", rho), _Ants.of(individual, "depMaxMin")
    floor = _floor(*individual.shape) if floor is None else real("floor", floor)
    q, matrix = _scale(individual, q, ants, 1 / (1 - rho)), individual.matrix
    # The least cost, and the generations without a gain on it, are those since the last reset.
    turn, least, idle = notes(individual).get("max_min", (0, math.inf, 0))
    turn, least, idle = turn + 1, min(least, ants.least), 0 if ants.least < least else idle + 1
    if every is not None and turn % whole("every", every) == 0:
        lay(individual, rho, [ants.best_marks], [q / ants.best])
    else:
        ant = int(np.argmin(ants.costs))
        lay(individual, rho, [ants.marks[ant]], [q / ants.costs[ant]])
    if ants.best < math.inf:
        low, high = bounds(matrix)
        ceiling = min(max(q / ((1 - rho) * ants.best), low), high)
        if patience is not None and idle >= whole("patience", patience):
            floor, least, idle = 1.0, math.inf, 0
        np.clip(matrix, floor * ceiling, ceiling, out=matrix)
    note(individual, max_min=(turn, least, idle))
    return (individual,)


def depColonySystem(individual: P, rho: float = 0.9, q: float | None = None) -> tuple[P]:
    """The global update of Ant Colony System. Register as ``deposit``.

    Only the entries of the team's best solution so far change. Each becomes
    ``rho * entry + (1 - rho) * q / cost``. See :func:`evalColonySystem` for the local update.

    :param rho: The share of the pheromone that is kept.
    :param q: By default, the value for which the team's initial pheromone is the book's
        ``q / (rows * cost)``, with its first ants' best cost.
    :returns: A tuple of the one individual, changed in place.
    """
    rho, ants = real("rho", rho), _Ants.of(individual, "depColonySystem")
    q = _scale(individual, q, ants, 1 / len(individual))
    if ants.best < math.inf:
        blend(individual, rho, ants.best_marks, q / ants.best)
    return (individual,)


class _Ants(NamedTuple):
    """A team's latest ants and its best solution so far, with all costs shifted to be positive."""

    costs: Sequence[float]
    marks: Sequence[Array]
    best: float
    best_marks: Array
    least: float  # the latest ants' least cost, not shifted

    @classmethod
    def of(cls, individual: Pheromone, rule: str) -> "_Ants":
        """This also notes a new best solution."""
        walk = all_ants(individual, rule)
        costs, elite = list(minimised(walk)), notes(individual).get("elite")
        least = min(costs)
        if elite is None or least < elite[0]:
            if elite is not None and type(elite[0]) is Violation and math.isfinite(least):
                forget(individual, "unit", "start")  # they were on the scale of the violations
            note(individual, elite=(elite := (least, np.array(walk.marks[costs.index(least)]))))
        *shifted, best = positive(guiding([*costs, elite[0]]))
        if elite[0] <= 0:  # the shift grows with each gain, which must not lower the deposits
            unit = notes(individual).get("unit", best)
            shifted, best = [cost / best * unit for cost in shifted], unit
        if best < math.inf:
            note(individual, unit=best)
        return cls(shifted, walk.marks, best, elite[1], least)


def _scale(individual: Pheromone, q: float | None, ants: _Ants, initial: float) -> float:
    """The user's ``q``, or one for which the first matrix is ``initial * q / cost``."""
    if q is not None:
        return real("q", q)
    if ants.best == math.inf:  # a forbidden solution deposits nothing
        return 0.0
    if "start" not in notes(individual):
        note(individual, start=float(individual.matrix.mean()) * ants.best)
    return min(float(notes(individual)["start"]) / initial, 1e300)


def _floor(rows: int, columns: int) -> float:
    root, options = P_BEST ** (1 / rows), columns / 2 if rows == columns else columns
    return min(0.5, float((1 - root) / (max(1, options - 1) * root)))
