"""The front of a job with several objectives."""

import numpy as np

from ..core import pareto
from ..core.checks import Array
from ..evaluation.costs import ObjectiveValues
from ..evaluation.evaluator import Evaluator
from ..evaluation.run_history import Costed
from ..front import Front, Member
from ..problems.model import exported


def front_of(evaluator: Evaluator) -> tuple[Front, Costed] | None:
    """The front and a balanced member, unless there is one objective or no feasible solution.

    The history has what the archive has thinned out, and what came too late for it.
    """
    archive, history = evaluator.archive, evaluator.history
    if archive is None or history is None:
        return None
    log = history.log
    calls = log.feasible()
    archived = len(archive.codes) * history.is_literal
    points = np.concatenate((archive.points[:archived], log.costs()[calls] * archive.signs))
    rows = _distinct(points, pareto.undominated(points, keep_equal=True))
    if not len(rows):
        return None
    rows = rows[pareto.thinned(points[rows])]
    members = []
    for row in rows.tolist():
        call = row - archived
        codes = archive.codes[row] if call < 0 else log.unpacked(log.genotype(calls[call]))
        members.append(Costed(codes, ObjectiveValues((points[row] * archive.signs).tolist())))
    objective = history.objective
    solutions = (exported(objective.problem, objective.decoded(one.solution)) for one in members)
    costs = map(tuple, (points[rows] * archive.signs).tolist())
    front = Front(map(Member, solutions, costs), log.names, objective.weights)
    return front, members[pareto.balanced(points[rows])]


def _distinct(points: Array, rows: Array) -> Array:
    """The first of each group of equal rows, sorted by their points."""
    return rows[np.unique(points[rows], axis=0, return_index=True)[1]]
