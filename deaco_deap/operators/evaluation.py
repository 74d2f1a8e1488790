"""A team of ants as a fitness function."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiler.kernels import kernel_with_gil
from ..core.checks import Array, flag, real, whole
from ..core.errors import InputError
from ..core.problem import Problem
from ..core.survey import ROWS
from ..core.walk import Walk
from ..evaluation.budget import Proposals, WalkBudget
from ..evaluation.steps import deferrable
from ..migrations.teams import upgrade
from ..pheromone import Context, Pheromone, candidates_of, notes, remember, weight_vector_of
from ..search import Search, Task, search_of
from ..search.blend import Blend
from .deposit import mirrored

MOST_ANTS = 10_000_000
UNAFFORDABLE = Walk(math.inf, None, ())  # for a team that the last calls of a budget do not reach

_DOUBLE = np.dtype(np.float64)
_REST = tuple(Task._field_defaults[name] for name in Task._fields[Task._fields.index("q0") :])


@deferrable
def evalTeam(
    individual: Pheromone,
    problem: Problem[Any],
    ants: int | Sequence[int] = 6,
    alpha: float = 2.0,
    beta: float = 4.0,
    local_search: bool = False,
    keep: bool = False,
) -> Walk:
    """Let a team's ants build whole solutions (equations 1 and 8). Register as ``evaluate``.

    :param ants: The ants in this team, or a list with one count for each team.
    :param alpha: The exponent of pheromone.
    :param beta: The exponent of visibility.
    :param local_search: Whether the problem's local search improves each ant's solution.
    :param keep: Whether a target keeps this walk until a trial beats it, as is usual in DE, so
        that only trials walk. In the paper, both walk in each generation.
    :returns: The cost of the best ant's solution, as a fitness tuple that carries all the ants.
    """
    search = search_of(problem)
    keep = keep is not False and flag("keep", keep)
    task = _building(individual, search, ants, alpha, beta, local_search)
    if task is None:
        return UNAFFORDABLE
    return _walked(individual, search.construct(task), search, task, keep)


@deferrable
def evalColonySystem(
    individual: Pheromone,
    problem: Problem[Any],
    ants: int | Sequence[int] = 10,
    alpha: float = 1.0,
    beta: float = 2.0,
    local_search: bool = False,
    q0: float = 0.9,
    xi: float = 0.1,
    tau0: float = 1.0,
) -> Walk:
    """The ants of Ant Colony System (Dorigo and Gambardella, 1997). Register as ``evaluate``.

    They differ from those of :func:`evalTeam` by the pseudo-random proportional rule and the local
    update. They go one after another, and change the team's matrix.

    :param q0: The chance that a step takes the option of the greatest weight without a draw.
    :param xi: Each entry that an ant uses becomes ``(1 - xi) * entry + xi * tau0``.
    :param tau0: The initial pheromone, as given to :func:`initPheromone`.
    """
    search = search_of(problem)
    kept = 1 - real("xi", xi)
    tau0 = real("tau0", tau0)
    task = _building(individual, search, ants, alpha, beta, local_search)
    if task is None:
        return UNAFFORDABLE
    update = Blend(kept, tau0, mirrored(individual))
    task = task._replace(matrix=task.matrix.copy(), q0=real("q0", q0), local_update=update)
    return _walked(individual, search.construct(task), search, task)


def _building(
    individual: Pheromone,
    search: Search[Any],
    ants: int | Sequence[int],
    alpha: float,
    beta: float,
    local_search: bool,
) -> Task | None:
    """The task of ants that build whole solutions, unless the budget has run out."""
    given = _context(individual)
    budget = given.budget or WalkBudget()
    if not budget.calls and search.objective.metered:
        return None
    if local_search is not False and flag("local_search", local_search):
        search.check_local_search()
    fields = (
        _usable(individual, search.problem.shape, _DOUBLE, "initPheromone"),
        given.seed(),
        given.deadline,
        _ants_of_team(ants, given.position, 1),
        real("alpha", alpha),
        real("beta", beta),
        individual.solution if individual.kept is None else None,
        given.position,
        budget,
        local_search,
    )
    return tuple.__new__(Task, fields + _REST)  # as `Task(*fields)`, in a third of the time


@deferrable
def evalDetour(
    individual: Pheromone,
    problem: Problem[Any],
    ants: int | Sequence[int] = 30,
    scouts: int = 5,
    alpha: float = 2.0,
    beta: float = 0.0,
    entropy: bool = True,
) -> Walk:
    """Let a team's ants try detours from the team's own solution. Register as ``evaluate``.

    The ants draw their detours from the individual's matrix, which in the loop is the DE trial. A
    team without a solution builds one and improves it by local search. The team's cost never rises,
    except with numbers: there the trial has a solution of its own, which ``select`` may reject.
    With numbers alone, several ants each get a column of the matrix, and a solution of their own.
    It needs :func:`initTrail`, :func:`depBest` and, for routing problems, :func:`surveyEdges`.

    :param ants: The ants in this team, or a list with one count for each team.
    :param scouts: For routing problems and numbers, the ants that ignore pheromone and try a random
        change.
    :param alpha: The exponent of pheromone.
    :param beta: The exponent of visibility.
    :param entropy: For the TSP, choose the detour with the most gain for the diversity that it
        costs the population, and not simply the most gain.
    """
    search = search_of(problem)
    given = _context(individual)
    budget = given.budget or WalkBudget()
    if not budget.calls and search.objective.metered:
        return UNAFFORDABLE
    upgrade(individual, search)
    trail = search.trail()
    shape = (trail.shape[0], individual.shape[1]) if trail.widens else trail.shape
    task = Task(
        _usable(individual, shape, trail.precision, "initTrail"),
        given.seed(),
        given.deadline,
        notes(individual).get("ants") or _ants_of_team(ants, given.position, 0),
        real("alpha", alpha),
        real("beta", beta),
        individual.solution,
        given.position,
        budget,
        state=individual.memory,
        candidates=candidates_of(individual),
        scouts=whole("scouts", scouts, 0, MOST_ANTS),
        entropy=bool(entropy),
        tolerance=notes(individual).get("level", 0.0),
        sizes=notes(individual).get("sizes"),
        operator=notes(individual).get("way", ROWS),
    )
    if given.toolbox is not None:
        portfolio, gaussian = map(notes(individual).get, ("portfolio", "gaussian"))
        task = task._replace(toolbox=given.toolbox, portfolio=portfolio, gaussian=gaussian)
    return _walked(individual, search.explore(task), search, task)


def _walked(
    team: Pheromone,
    work: Walk | Proposals[Walk],
    search: Search[Any],
    task: Task,
    keep: bool = False,
) -> Walk:
    """A search's walk. If it proposes solutions, the evaluator tells it their costs."""
    if isinstance(work, Walk):
        return _finished(team, work, task, keep)
    task.budget.weight_vector = weight_vector_of(team)
    return task.budget.run(search.objective, _finishing(team, work, task, keep), task.deadline)


def _finishing(team: Pheromone, work: Proposals[Walk], task: Task, keep: bool) -> Proposals[Walk]:
    return _finished(team, (yield from work), task, keep)


def _finished(team: Pheromone, walk: Walk, task: Task, keep: bool) -> Walk:
    if keep:
        walk.kept = True
    if task.local_update is not None:
        walk.pheromone = task.matrix  # a process pool sends back nothing but the walk
    return remember(team, walk)


def _ants_of_team(ants: int | Sequence[int], position: int, least: int) -> int:
    if type(ants) is int and least <= ants <= MOST_ANTS:
        return ants
    if isinstance(ants, list | tuple) and ants:
        ants = ants[position % len(ants)]
    return whole("ants", ants, least, MOST_ANTS)


def _context(individual: Pheromone) -> Context:
    if not isinstance(individual, Pheromone):
        raise InputError(
            f"ants need a Pheromone, not a {type(individual).__name__}: a decorator on "
            "evaluate, such as ClosestValidPenalty, must pass a team on"
        )
    return individual._context


def _usable(individual: Pheromone, shape: tuple[int, int], precision: Any, maker: str) -> Array:
    """The individual's matrix, once it is known to be safe for the problem's ants."""
    matrix: Array = individual.matrix
    if matrix.dtype is not precision:
        matrix = matrix.astype(precision, copy=False)
    if matrix.shape != shape:
        raise InputError(
            f"the pheromone has shape {matrix.shape}, where this evaluation needs {shape}: "
            f"make the individuals with {maker}, for the same problem"
        )
    if not _sound(matrix):
        raise InputError(
            "the pheromone has a negative, infinite or NaN entry: "
            "mutate, mate and deposit must keep each entry finite, and 0 or more"
        )
    return matrix


@kernel_with_gil
def _sound(matrix: Array) -> bool:
    """Whether all entries are finite and not negative, by their bits, which vectorises best."""
    entries = matrix.flat
    signs = np.uint64(0)
    for i in range(matrix.size):
        bits = np.float64(entries[i] + 0.0).view(np.uint64)  # the sum turns -0.0 into 0.0
        signs |= bits | (bits + np.uint64(2**52))  # infinity's and NaN's exponent carries over
    return not signs >> np.uint64(63)
