"""What the built-in problems' models, and their compiled searches, have in common."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

from ..core.checks import Array, floats, real
from ..core.deadline import NEVER
from ..core.errors import InfeasibleError, InputError
from ..core.problem import Problem, S
from ..core.walk import Walk
from ..core.wording import rounded
from ..io.arguments import read_labels
from ..io.files.text import Text
from ..io.tables.roles import Account
from ..search import Task, search_of
from .geometry.metrics import SPHERE

_NONE_ALLOWED = "found no solution that is allowed"


class Model(Problem[S]):
    """A built-in problem, with labelled items."""

    reading: str = ""
    """How its table was read, in words: each column's role and unit. Empty without a table."""
    columns: Mapping[str, Any] = MappingProxyType({})
    """The headings of its table by role, as ``columns=`` takes them."""

    _row_names: tuple[Any, ...] = ()
    _unit = ""  # of the costs, if the input says
    _unsolved = ""  # the error of a run that ends with a rule broken, with {} for that fault

    def __init__(self, size: int, labels: Iterable[Hashable] | None, name: str) -> None:
        self.size = size
        self.name = name
        self.labels: Sequence[Any] = distinct_labels(labels, size)

    def build(self, pheromone: Array, rng: np.random.Generator, alpha: float, beta: float) -> Any:
        """Let one plain ant build a solution from a dense ``pheromone`` matrix."""
        walk = search_of(self).construct(self._task(pheromone, rng, alpha, beta))
        if not isinstance(walk, Walk):
            raise NotImplementedError("a model needs a registered search, or a build of its own")
        return walk.solution

    def _check(self, solution: Any) -> None:
        self.cost(solution)

    def _export(self, solution: Any) -> Any:
        return np.asarray(solution).tolist()

    def _report(self, solution: Any) -> tuple[Any, Any, list[Any] | None]:
        return self._export(solution), self.label(solution), None

    def _infeasible(self, solution: Any) -> InfeasibleError:
        if self._unsolved:
            try:
                self.cost(solution)
            except InfeasibleError as error:
                return InfeasibleError(self._unsolved.format(error))
        return InfeasibleError(_NONE_ALLOWED)

    def _record(self, account: Account) -> None:
        self.columns = account.columns
        self.reading = account.reading
        self._row_names = account.names

    def _cost_unit(self) -> str:
        on_earth = "_costs" in vars(self) and vars(self)["_costs"].kind == SPHERE
        return "km" if on_earth else self._unit

    def _task(self, pheromone: Array, rng: np.random.Generator, alpha: float, beta: float) -> Task:
        matrix = floats("pheromone", pheromone)
        if matrix.shape != self.shape:
            raise InputError(f"the pheromone has shape {matrix.shape}, not {self.shape}")
        exponents = real("alpha", alpha), real("beta", beta)
        return Task(matrix, int(rng.integers(2**63)), NEVER, 1, *exponents)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        vars(self).pop("_cache", None)  # set-up that 0.1.0 pickled, and the search now redoes

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name or 'instance'} of size {self.size}>"


def distinct_labels(labels: Iterable[Hashable] | None, size: int) -> Sequence[Any]:
    if labels is None:
        return range(size)
    if isinstance(labels, range) and len(labels) == size:
        return labels
    labels = read_labels(labels)
    names = tuple(labels.tolist() if isinstance(labels, np.ndarray) else labels)
    if len(names) != size:
        raise InputError(f"there are {len(names)} labels for {size} items")
    try:
        if len(set(names)) == size:
            return names
    except TypeError as error:
        raise InputError(f"labels must be hashable: {error}") from None
    seen: set[Hashable] = set()
    for name in names:
        if name in seen:
            break
        seen.add(name)
    raise InputError(f"the label {name!r} is repeated")


def shown(problem: Problem[Any], cost: float, down: bool = False) -> str:
    """A cost as a person would write it, with its unit."""
    return rounded(cost, problem._cost_unit() if isinstance(problem, Model) else "", down)


def check_solution(problem: Problem[Any], solution: Any) -> None:
    """Refuse an invalid solution, unless it takes a call of the user's code to tell."""
    if isinstance(problem, Model):
        problem._check(solution)


def infeasible(problem: Problem[Any], solution: Any) -> InfeasibleError:
    """What to raise if the best solution found is forbidden."""
    if isinstance(problem, Model):
        return problem._infeasible(solution)
    return InfeasibleError(_NONE_ALLOWED)


def exported(problem: Problem[Any], solution: Any) -> Any:
    """A solution in the form that a result holds."""
    return problem._export(solution) if isinstance(problem, Model) else solution


def reported(problem: Problem[Any], solution: Any) -> tuple[Any, Any, list[Any] | None]:
    """A result's ``solution``, ``labels`` and ``walk``."""
    if isinstance(problem, Model):
        return problem._report(solution)
    return solution, problem.label(solution), None


def positions_of(problem: Model[Any], names: Iterable[Any], text: Text) -> list[int]:
    position = {str(label): i for i, label in enumerate(problem.labels)}
    try:
        return [position[str(name)] for name in names]
    except KeyError as error:
        raise text.error(None, f"there is no city {error}") from None
