"""The short ways to write a function of one variable: an order, an assignment or a subset."""

import functools
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from ...core.checks import Array, choice, floats, integers, whole
from ...core.digest import digest
from ...core.errors import InputError
from ...space.choice import ChoiceVariable
from ...space.items import MOST_ITEMS
from ...space.order import STRUCTURES, OrderVariable
from ...space.selection import SelectionVariable
from ...space.space import Space
from ...space.variable import Variable, distinct
from ..model import distinct_labels
from .containers import Container, is_plain_set, tells_apart
from .function import Catch, Function

Labels = Iterable[Hashable] | None


class _OneVariable(Function):
    """Its variable follows from its attributes, which are all that a released pickle has."""

    structure: str | None = None
    _visibility: Array | None = None
    _encodes = False

    @abstractmethod
    def _variable(self) -> Variable: ...

    @functools.cached_property
    def _space(self) -> Space:
        return Space([self._variable()])

    def _details(self) -> list[Any]:
        return [self.structure, self._visibility]


class Permutation(_OneVariable):
    """The best order of ``n`` items, by a function of that order.

    The function gets a read-only integer array with each of 0 to ``n - 1`` once. It returns a
    number or DEAP's tuple of one, and ``inf`` for a forbidden solution. It must always return the
    same for the same solution. If numba compiled it, compiled code calls it, on several threads.
    ``weights``, ``vectorized``, ``noisy``, ``catch`` and ``timeout`` are as for :class:`Function`.

    :param maximize: Whether higher is better. By default, lower is, or as the container says.
    :param container: Makes what the function gets from a list: ``list``, or ``creator.Individual``.
        One that loses the order, such as ``set`` or ``sorted``, is refused.
    :param structure: What matters in an order, if you know: each item's ``"position"``, the
        ``"precedence"`` of one item over another, or their ``"adjacency"``. If not, it is learnt.
    :param improve: Your local search, ``improve(solution)`` or ``improve(solution, rng)``, which
        returns a solution. The default preset applies it once for each team and generation, and
        ``local_search=True`` to each ant's solution.
    :param visibility: Your heuristic, n × n; higher is more promising. Entry (a, b) is for item a
        at position b, before item b, or next to item b, as the structure has it.
    :param labels: The items' names, for ``result.labels``.
    """

    def __init__(
        self,
        n: int,
        cost: Callable[[Any], Any] | None = None,
        *,
        maximize: bool | None = None,
        weights: Any = None,
        container: Container | None = None,
        structure: str | None = None,
        improve: Callable[..., Any] | None = None,
        visibility: Any = None,
        labels: Labels = None,
        name: str = "",
        vectorized: bool = False,
        noisy: bool = False,
        catch: Catch = (),
        timeout: float | None = None,
    ) -> None:
        self.size = whole("n", n, most=MOST_ITEMS)
        if structure is not None:
            self.structure = choice("structure", structure, STRUCTURES)
        if visibility is not None:
            self._visibility = _scaled(visibility, (self.size, self.size))
        self._set_up(cost, container, improve, labels, name, vectorized, noisy)
        self._set_goal(maximize, weights)
        self._set_failures(catch, timeout)

    def label(self, solution: Any) -> list[Any]:
        """The items' labels, in order."""
        return [self.labels[item] for item in self._export(solution)]

    def _variable(self) -> Variable:
        return OrderVariable(self.size, self.structure, self._visibility)

    def _check_container(self, container: Container) -> None:
        rising = np.arange(self.size)
        orders = [rising, rising[::-1], np.random.default_rng(0).permutation(self.size)]
        if self.size > 1 and not tells_apart(container, orders):
            raise InputError(
                "the container loses the order of the items: use one based on list. To choose "
                "items, use Subset(n, k, ...), or for any number of them Assignment([2] * n, ...)"
            )


class Assignment(_OneVariable):
    """The best value for each of some variables, by a function of those values.

    The function gets an array with a value from 0 to ``choices[i] - 1`` for each variable ``i``.
    The rest is as for :class:`Permutation`.

    :param choices: How many values each variable has; ``[2] * 100`` is 100 bits.
    :param container: For bits, it may be based on ``set``. The function then gets the numbers of
        the variables that are 1, as in DEAP's knapsack example. ``result.solution`` has the bits.
    :param visibility: A row for each variable, and a column for each value of the largest.
    :param labels: The variables' names.
    """

    def __init__(
        self,
        choices: Iterable[int],
        cost: Callable[[Any], Any] | None = None,
        *,
        maximize: bool | None = None,
        weights: Any = None,
        container: Container | None = None,
        improve: Callable[..., Any] | None = None,
        visibility: Any = None,
        labels: Labels = None,
        name: str = "",
        vectorized: bool = False,
        noisy: bool = False,
        catch: Catch = (),
        timeout: float | None = None,
    ) -> None:
        counts = integers("choices", list(choices) if isinstance(choices, Iterable) else choices)
        if counts.ndim != 1 or not 0 < len(counts) <= MOST_ITEMS or counts.min() < 1:
            raise InputError("choices must list each variable's number of values, at least 1")
        self.choices = counts
        self.labels = distinct_labels(labels, len(counts))
        if visibility is not None:
            self._visibility = _scaled(visibility, (len(counts), int(counts.max())))
        self._set_up(cost, container, improve, self.labels, name, vectorized, noisy)
        self._set_goal(maximize, weights)
        self._set_failures(catch, timeout)

    def _variable(self) -> Variable:
        return ChoiceVariable(self.choices, self._visibility, self.labels)

    def label(self, solution: Any) -> dict[Any, int]:
        """Each variable's value by its label."""
        return dict(zip(self.labels, self._codes(solution).tolist(), strict=True))

    def fingerprint(self) -> str:
        meaning = ["set"] if self._takes_sets else []
        return digest(super().fingerprint(), self.choices, *meaning)

    def _meaning(self) -> list[Any]:
        return [self._takes_sets]

    @functools.cached_property
    def _takes_sets(self) -> bool:
        """Whether the container is a set, which then holds the variables that are 1."""
        samples = (self._ones([]), self.choices - 1)
        return self._container is not None and is_plain_set(self._container, samples)

    def _check_container(self, container: Container) -> None:
        if self._takes_sets:
            if self.choices.max() > 2:
                raise InputError(
                    "a set as the container holds the bits that are 1, but these variables have "
                    "more than two values: use a container based on list"
                )
            return
        free = np.flatnonzero(self.choices > 1).tolist()
        moved = [self._ones([variable]) for variable in free[:2] + free[2:][-1:]]
        repeated = [self._ones(free[:count]) for count in (1, 2, len(free) - 1)]
        loses_order = len(free) > 1 and not tells_apart(container, moved)
        if loses_order or (len(free) > 2 and not tells_apart(container, repeated)):
            raise InputError(
                "the container loses which variable has which value: use one based on list"
            )

    def _ones(self, variables: Any) -> Array:
        """The solution in which these variables are 1, and the others 0."""
        values = np.zeros(self.size, np.int64)
        values[variables] = 1
        return values

    def _listed(self, codes: Array) -> list[int]:
        return list((np.flatnonzero(codes) if self._takes_sets else codes).tolist())

    def _codes(self, solution: Any) -> Array:
        if isinstance(solution, set | frozenset) and self._takes_sets:
            solution = self._ones(distinct(list(solution), len(solution), self.size))
        return super()._codes(solution)


class Subset(_OneVariable):
    """The best ``k`` of ``n`` items, by a function of those chosen.

    The function gets an array of ``k`` different items from 0 to ``n - 1``, in rising order. The
    rest is as for :class:`Permutation`.

    :param container: It may also be based on ``set``.
    :param visibility: One number for each item.
    """

    def __init__(
        self,
        n: int,
        k: int,
        cost: Callable[[Any], Any] | None = None,
        *,
        maximize: bool | None = None,
        weights: Any = None,
        container: Container | None = None,
        improve: Callable[..., Any] | None = None,
        visibility: Any = None,
        labels: Labels = None,
        name: str = "",
        vectorized: bool = False,
        noisy: bool = False,
        catch: Catch = (),
        timeout: float | None = None,
    ) -> None:
        self.size = whole("n", n, most=MOST_ITEMS)
        self.k = whole("k", k, 0, self.size)
        if visibility is not None:  # column 0 speaks for leaving an item out
            taking = _scaled(visibility, (self.size,))
            self._visibility = np.column_stack((np.zeros(self.size), taking))
        self._set_up(cost, container, improve, labels, name, vectorized, noisy)
        self._set_goal(maximize, weights)
        self._set_failures(catch, timeout)

    def label(self, solution: Any) -> list[Any]:
        """The chosen items' labels."""
        return [self.labels[item] for item in self._export(solution)]

    def fingerprint(self) -> str:
        return digest(super().fingerprint(), self.k)

    def _variable(self) -> Variable:
        return SelectionVariable(self.size, self.k, self.k, self._visibility)


def _scaled(visibility: Any, shape: tuple[int, ...]) -> Array:
    table = floats("visibility", visibility)
    if table.shape != shape:
        raise InputError(f"visibility must have the shape {shape}, not {table.shape}")
    if not (table >= 0).all():
        raise InputError("visibility must be zero or more everywhere; higher is more promising")
    most = table.max(where=table < np.inf, initial=0.0) or 1.0  # 1 / 0 is as good as any
    return np.clip(table / most, 1e-12, 1.0)
