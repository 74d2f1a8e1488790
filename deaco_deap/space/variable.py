"""What a kind of variable has to give."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from random import Random
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..core.checks import Array, integers
from ..core.errors import InputError
from .ants import Kernels
from .items import Items

COUNTLESS = 2**62  # this many values are never tried in turn


class Genetics(NamedTuple):
    """How the genetic algorithm of comparisons varies it.

    Those of discrete variables were tuned for 2,000 to 30,000 calls, on one instance each: nug30,
    ta041 and berlin52 for an order's structures, a knapsack and a p-median problem. An order
    without a structure has a compromise. Those of numbers were not tuned.
    """

    mate: str = "cxTwoPoint"
    mutate: str = "mutUniformInt"  # DEAP's names; of several, one is drawn
    population: int = 20
    cxpb: float = 0.5
    mutpb: float = 0.8
    tournsize: int = 4
    eta: float | None = None  # of the operators for numbers


class Declaration(ABC):
    """A variable as the user writes it. ``Function`` has it checked, to name it in an error."""

    def __post_init__(self) -> None:
        """Keep a copy of each list, which the user may go on to change."""
        for name, value in vars(self).items():
            if isinstance(value, list | Iterator):
                object.__setattr__(self, name, list(value))

    @abstractmethod
    def _variable(self) -> "Variable":
        """Raises ``InputError`` if the declaration makes no sense."""


class Variable(ABC):
    """A part of a solution as the search sees it, whose value is an int64 array.

    A *mark* is an entry (row, column) of the variable's pheromone that a value uses.
    """

    length: int  # of its value
    shape: tuple[int, int]  # of its pheromone
    count: int  # of its possible values, or COUNTLESS
    neighbours: int  # about how many values are one move away from any one

    visibility: Array | None = None  # the user's heuristic, of the same shape
    items: Items | None = None  # the user's objects that its numbers stand for
    ordered = True  # whether the order within the user's value matters
    single = False  # whether the user's value is one thing, and no list
    bare = True  # whether the user's value is the search's own

    @abstractmethod
    def checked(self, given: Any) -> Array:
        """A value as a new array. Raises ``InputError`` if it is not valid."""

    @abstractmethod
    def at(self, number: int) -> Array:
        """The value with this number, from 0 to ``count - 1``."""

    @abstractmethod
    def random(self, rng: np.random.Generator) -> Array:
        """A random value."""

    @abstractmethod
    def marks(self, value: Array) -> tuple[Array, Array]:
        """The rows and columns of a value's marks."""

    @abstractmethod
    def build(self, weights: Array, rng: np.random.Generator, q0: float) -> Array:
        """A plain ant's value, given the logarithm of each mark's weight. See :func:`noise`."""

    def shown(self, value: Array) -> Any:
        """What the user's function gets. Override this, ``read`` and ``bare`` together."""
        return value

    def stacked(self, values: Array) -> Any:
        """What a vectorised function gets for these rows of values."""
        return values if self.bare else [self.shown(value) for value in values]

    def read(self, given: Any) -> Array:
        """The reverse of :meth:`shown`, as a new array. Raises ``InputError`` as ``checked``."""
        return self.checked(given)

    def nearest(self, given: Any) -> Array:
        """As :meth:`read`, for a model alone: numbers may miss their bounds, steps or total."""
        return self.read(given)

    def described(self) -> list[Any]:
        """Plain data that tell it from other variables, for a fingerprint."""
        items = self.items and self.items.described()
        return [type(self).__name__, self.shape, self.length, self.count, self.single, items]

    def largest_code(self) -> float:
        """A bound on the magnitude of the entries of its values."""
        return max(self.shape)

    def trail_shape(self) -> tuple[int, int]:
        """Of its part of the default preset's pheromone."""
        return self.shape

    def trail_marks(self, value: Array) -> tuple[Array, Array]:
        """The marks in the default preset's pheromone, if that has more than one block."""
        return self.marks(value)

    def extreme(self, rng: np.random.Generator) -> Array:
        """A value to try when the usual ones are forbidden."""
        return self.random(rng)

    # For the genetic algorithm of comparisons:

    def genetics(self) -> Genetics:
        return Genetics()

    def genes(self, rng: np.random.Generator) -> Array:
        return self.random(rng)

    def genes_of(self, value: Array) -> Array:
        return value

    def highest(self) -> list[int]:
        """Each gene's highest number, for ``mutUniformInt``."""
        return [self.shape[1] - 1] * self.length

    def repaired(self, genes: list[Any], rng: Random) -> list[int]:
        """The value of some genes. Invalid ones are repaired in place: by default, drawn anew."""
        try:
            return list(self.checked(genes).tolist())
        except InputError:
            genes[:] = self.random(np.random.default_rng(rng.getrandbits(64))).tolist()
            return list(genes)


class Discrete(Variable):
    """A variable that the default preset's ants change by moves."""

    kernels: ClassVar[Kernels]  # its moves, from `compile_ants`
    moves: dict[int, int]  # each kind of move, and the block whose marks suggest such moves
    # Kinds of move that seldom pay, on which a new team spends little:
    doubted: tuple[int, ...] = ()
    blocks = 1  # of its shape in the default preset's pheromone, one below the other
    tables = 1  # of its shape in the estimates of what each mark is worth

    @abstractmethod
    def strongest(self, trail: Array) -> Array:
        """The value that the default preset's pheromone speaks for most."""

    @abstractmethod
    def form(self, value: Array) -> Any:
        """What the moves work on: a named tuple whose field ``value`` is this very array."""

    def trail_shape(self) -> tuple[int, int]:
        return self.blocks * self.shape[0], self.shape[1]

    def attraction(self, visibility: Array, beta: float) -> Array:
        """How often the visibility suggests each mark. By default, every row as often."""
        weights = (visibility / visibility.max(axis=1, keepdims=True)) ** beta
        shares: Array = weights / weights.sum(axis=1, keepdims=True)
        return shares


def combinations(options: Array) -> int:
    """The ways to take one of each entry's options, up to ``COUNTLESS``."""
    return min(COUNTLESS, int(math.prod(options[options > 1][:62].tolist())))


def combination(options: Array, number: int) -> Array:
    """The way with this number: its digits, in the mixed radix of the options."""
    digits = np.zeros(len(options), np.int64)
    for i in np.flatnonzero(options > 1).tolist() if number else ():
        number, digits[i] = divmod(number, int(options[i]))
    return digits


def listed(given: Any, length: int) -> Array:
    """So many whole numbers, as a new array."""
    if isinstance(given, set | frozenset):
        raise InputError(f"a solution is a list of {length} values: a set has no order")
    value = integers("a solution", given)
    if value.shape != (length,):
        raise InputError(f"a solution has {length} values, not the shape {value.shape}")
    return value


def distinct(given: Any, length: int, items: int) -> Array:
    """So many different ones of the items, as a new array."""
    value = listed(given, length)
    within = not length or (value.min() >= 0 and value.max() < items)
    if not within or np.count_nonzero(np.bincount(value)) != length:
        raise InputError(f"a solution lists items from 0 to {items - 1}, none twice")
    return value


def noise(shape: tuple[int, ...], rng: np.random.Generator, q0: float) -> Array:
    """Gumbel noise, a row for each step of an ant.

    To add it to the logarithms of weights, and take the largest, is to draw by those weights. With
    the chance ``q0`` a step takes the best option without a draw, so its noise only breaks ties.
    """
    table = rng.gumbel(size=shape)
    if q0:
        table[rng.random(len(table)) < q0] *= 1e-9
    return table


def drawn(weights: Array, count: int, rng: np.random.Generator, q0: float) -> Array:
    """``count`` different items, in the order in which they are drawn."""
    if not q0:
        return np.argsort(-weights - rng.gumbel(size=len(weights)))[:count]
    items = np.empty(count, np.int64)
    weights = weights.copy()
    for step, row in enumerate(noise((count, len(weights)), rng, q0)):
        items[step] = (weights + row).argmax()
        weights[items[step]] = -np.inf
    return items
