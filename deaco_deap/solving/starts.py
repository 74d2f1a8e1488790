"""The solutions from which a run's first teams start."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..core import pareto
from ..core.errors import InputError
from ..evaluation.evaluator import Evaluator
from ..evaluation.steps import Steps
from ..evaluation.violation import amount_of
from ..io.tables.frames import is_frame
from ..problems.model import check_solution
from ..search import Search

_CALLS_A_SCOUT = 30  # in the budget, for each team that starts at random beside earlier calls


def given(search: Search[Any], initial: Any, evaluations: int | None) -> list[Any]:
    """The valid solutions in ``initial=``. If their costs take no calls, the best is first."""
    if initial is None:
        return []
    problem = search.problem
    try:
        check_solution(problem, initial)
        return [initial]
    except InputError:
        several = initial.to_dict("records") if is_frame(initial) else initial
        is_listed = isinstance(several, list | tuple) or getattr(several, "ndim", 0) > 0
        if not is_listed or not any(_is_one(search, one) for one in several):
            raise
    for number, solution in enumerate(several, 1):
        try:
            check_solution(problem, solution)
        except InputError as error:
            raise type(error)(f"solution {number} of initial: {error}") from None
    if not search.objective.metered:
        return sorted(several, key=problem.cost)
    if evaluations is not None and len(several) > evaluations:
        raise InputError(f"initial has {len(several)} solutions, but evaluations is {evaluations}")
    return list(several)


def _is_one(search: Search[Any], solution: Any) -> bool:
    """Whether it is meant as a whole solution."""
    with contextlib.suppress(InputError):
        check_solution(search.problem, solution)
        return True
    return isinstance(solution, Mapping)


def chosen(evaluator: Evaluator, initial: list[Any], teams: int) -> Steps[list[Any]]:
    """For each of the first teams a solution, or ``None`` for a random one."""
    history = evaluator.history
    if history is None or not (history.log.earlier or len(initial) > teams):
        return initial
    objective = history.objective
    if len(initial) >= teams:
        yield from evaluator.introduce(list(map(objective.encoded, initial)))
        initial = []
    # A new call also shows which constraints the function has.
    scouts = np.clip((evaluator.planned or 0) // _CALLS_A_SCOUT, 1, max(1, teams // 3))
    scouts = min(scouts, teams - len(initial) - 1)
    known = _best_apart(evaluator)
    first = next(known, None)
    return [*initial, first, *[None] * scouts, *itertools.islice(known, teams)]


def _best_apart(evaluator: Evaluator) -> Iterator[Any]:
    """The calls so far, the best first, without those that only refine a better one."""
    history = evaluator.history
    assert history is not None
    log, objective = history.log, history.objective
    calls = [call for call in log.records(after=-log.earlier - 1) if call.outside is None]
    calls = [call for call in calls if call.number <= evaluator.spent]  # a journal may have more
    calls.sort(key=lambda call: call.genotype)  # so that no order of workers decides a tie
    costs = objective.costs([call.measured for call in calls])
    order = sorted(range(len(calls)), key=costs.__getitem__)
    feasible = [at for at in order if costs[at] < np.inf]
    if evaluator.archive is not None and feasible:
        points = evaluator.archive.signs * [calls[at].measured.objectives for at in feasible]
        front = np.random.default_rng(0).permutation(pareto.undominated(points))
        order = [*(feasible[at] for at in front), *order]
    seen = set()
    for at in order:
        solution = objective.decoded(log.unpacked(calls[at].genotype))
        marks = np.array(objective.problem.marks(solution)).tobytes()
        if marks not in seen and amount_of(costs[at]) < np.inf:
            seen.add(marks)
            yield solution
