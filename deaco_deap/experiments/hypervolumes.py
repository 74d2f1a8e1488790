"""The fronts of a comparison's runs on several objectives, and their hypervolumes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from deap import tools

from ..core import pareto
from ..core.errors import InfeasibleError, InputError
from ..front import Front
from ..problems.generic.function import Function
from ..problems.model import exported

Pairs = Sequence[tuple[Any, Sequence[float]]]  # of a solution and its costs


class Scored(Protocol):
    """A run."""

    problem: str
    cost: float | None
    front: list[list[float]] | None
    objectives: dict[str, float] | None


def pairs_of(problem: Function, outcome: Any, is_ours: bool) -> Pairs:
    """From a result, a front, teams or a list of solutions. A user's are costed again."""
    outcome = getattr(outcome, "front", outcome)
    if is_ours:
        return list(outcome)
    if not isinstance(outcome, Iterable) or isinstance(outcome, Mapping):
        raise InputError(f"with several objectives, return a list of solutions, not {outcome!r}")
    if isinstance(outcome, Front):
        outcome = [solution for solution, _ in outcome]
    solutions = [getattr(one, "solution", one) for one in outcome]
    return [(exported(problem, solution), problem.cost(solution)) for solution in solutions]


def pairs_in(problem: Function, hall: tools.HallOfFame) -> Pairs:
    return [(exported(problem, team.solution), team.fitness.values) for team in hall]


def bounded_front(pairs: Pairs, weights: Sequence[float]) -> Pairs:
    """The feasible pairs that nothing dominates, with the same bound for every algorithm."""
    points = np.reshape([costs for _, costs in pairs], (-1, len(weights))) * -np.sign(weights)
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    if not len(rows):
        raise InfeasibleError("found no solution that is allowed")
    rows = rows[pareto.front(points[rows])]
    return [pairs[row] for row in rows[points[rows, 0].argsort(kind="stable")].tolist()]


def score(runs: Iterable[Scored]) -> None:
    """Make each front's hypervolume its run's cost, in a box that holds all of its problem's."""
    problems: dict[str, list[Scored]] = {}
    for run in runs:
        if run.front:
            problems.setdefault(run.problem, []).append(run)
    for own in problems.values():
        signs = -np.sign(list((own[0].objectives or {}).values()))
        fronts = [np.array(run.front) * signs for run in own]
        bounds = np.concatenate(fronts)
        for run, front in zip(own, fronts, strict=True):
            run.cost = pareto.hypervolume(front, bounds)
