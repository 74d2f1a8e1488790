"""A selection from n items. Mark (item, 1) takes an item, and (item, 0) leaves it out.

A value has the items in rising order. Places that it does not need hold n, which is no item.
"""

import bisect
import math
from dataclasses import KW_ONLY, dataclass
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ..compiler.kernels import below, inner
from ..core.checks import Array, whole
from ..core.errors import InputError
from .ants import NO_MOVE, Move, compile_ants
from .items import Items, counted
from .variable import COUNTLESS, Declaration, Discrete, distinct, drawn, listed, noise

# In a move, the item i leaves and the item j enters. Either may be n.
EXCHANGE, ADD, DROP = range(3)


@dataclass(frozen=True)
class Selection(Declaration):
    """A variable whose value is some of the items, each at most once, in their given order.

    :param items: A list; the value is then a list. Or their number ``n``; the value is then an
        array of numbers from 0 to ``n - 1``.
    :param least: The fewest items to take.
    :param most: The most items to take. By default, all.
    """

    items: Any
    _: KW_ONLY
    least: int = 0
    most: int | None = None

    def _variable(self) -> "SelectionVariable":
        n, items = counted(self.items)
        for item, count in zip(items.objects, items.counts, strict=True) if items else ():
            if count > 1:
                raise InputError(f"its item {item!r} is repeated")
        least = whole("least", self.least, 0, n)
        most = n if self.most is None else whole("most", self.most, least)
        return SelectionVariable(n, least, min(most, n), items=items)


class SelectionForm(NamedTuple):
    value: Array
    others: Array  # first the items that are left out
    taken: Array  # for each item, 1 or 0
    size: Array  # its one entry is the number of items taken
    least: int


@inner
def draw(form: SelectionForm, kind: int, rng: Array) -> Move:
    none = len(form.taken)
    size = form.size[0]
    if kind == ADD and size == len(form.value):
        return NO_MOVE
    if kind == DROP and size == form.least:
        return NO_MOVE
    if kind == EXCHANGE and (size == 0 or size == none):
        return NO_MOVE
    leaving = none if kind == ADD else form.value[below(rng, size)]
    entering = none if kind == DROP else form.others[below(rng, none - size)]
    return leaving, entering, 0


@inner
def suggest(form: SelectionForm, kind: int, item: int, taken: int, rng: Array) -> Move:
    if form.taken[item] == taken or kind == (DROP if taken else ADD):
        return NO_MOVE
    leaving, entering, _ = draw(form, kind, rng)
    if leaving < 0:
        return NO_MOVE
    return (leaving, item, 0) if taken else (item, entering, 0)


@inner
def changes(form: SelectionForm, kind: int, move: Move, cells: Array) -> int:
    leaving, entering, _ = move
    count = 0
    if kind != ADD:
        cells[0], cells[1] = 2 * leaving, 2 * leaving + 1
        count = 2
    if kind != DROP:
        cells[count], cells[count + 1] = 2 * entering + 1, 2 * entering
        count += 2
    return count


@inner
def make(form: SelectionForm, kind: int, move: Move, items: Array) -> None:
    """The gap that one item leaves slides to where the other belongs."""
    leaving, entering, _ = move
    gap = 0
    while items[gap] != leaving:
        gap += 1
    while gap + 1 < len(items) and items[gap + 1] < entering:
        items[gap] = items[gap + 1]
        gap += 1
    while gap and items[gap - 1] > entering:
        items[gap] = items[gap - 1]
        gap -= 1
    items[gap] = entering


@inner
def index(form: SelectionForm) -> None:
    size = 0
    for item in range(len(form.taken)):
        form.taken[item] = size < len(form.value) and form.value[size] == item
        if form.taken[item]:
            size += 1
        else:
            form.others[item - size] = item
    form.size[0] = size


class SelectionVariable(Discrete):
    """From ``least`` to ``most`` of the items 0 to ``n - 1``."""

    kernels = compile_ants(draw, suggest, changes, make, index)
    ordered = False

    def __init__(
        self,
        n: int,
        least: int,
        most: int,
        visibility: Array | None = None,
        items: Items | None = None,
    ) -> None:
        self.n = n
        self.least = least
        self.length = most
        self.shape = (n, 2)
        self.count = 0
        for size in range(least, most + 1):
            self.count = min(COUNTLESS, self.count + self._of_size(size))
            if self.count == COUNTLESS:
                break
        usual = (least + most) // 2
        self.neighbours = usual * (n - usual) + n * (least < most)
        self.moves = dict.fromkeys((EXCHANGE, ADD, DROP) if least < most else (EXCHANGE,), 0)
        self.visibility = visibility
        self.items = items
        self.bare = items is None and least == most

    def shown(self, value: Array) -> Any:
        taken = value[: np.searchsorted(value, self.n)]
        return taken if self.items is None else self.items.of(taken)

    def read(self, given: Any) -> Array:
        if self.items is not None:
            given = self.items.numbers(given)
            if len(set(given.tolist())) < len(given):
                raise InputError("its value has an item twice")
        elif isinstance(given, set | frozenset):
            given = list(given)
        size = self.length if self.bare else np.size(given)
        if not self.least <= size <= self.length:
            raise InputError(f"its value has {size} items, not {self.least} to {self.length}")
        return self._padded(distinct(given, size, self.n))

    def checked(self, given: Any) -> Array:
        value = listed(given, self.length)
        size = max(self.least, int(np.count_nonzero(value != self.n)))
        return self._padded(distinct(np.sort(value)[:size], size, self.n))

    def at(self, number: int) -> Array:
        """By size, and then by the combinatorial number system."""
        size = self.least
        while number >= self._of_size(size):
            number -= self._of_size(size)
            size += 1
        items = np.arange(size)
        top = self.n
        for i in range(size if number else 0, 0, -1):
            top = bisect.bisect(range(top), number, key=lambda item: math.comb(item, i)) - 1
            items[i - 1] = top
            number -= math.comb(top, i)
        return self._padded(items)

    def random(self, rng: np.random.Generator) -> Array:
        return np.sort(self.genes(rng))

    def marks(self, value: Array) -> tuple[Array, Array]:
        return np.arange(self.n), np.bincount(value, minlength=self.n)[: self.n]

    def build(self, weights: Array, rng: np.random.Generator, q0: float) -> Array:
        if self.least < self.length:
            return self.strongest(weights + noise(weights.shape, rng, q0))
        return np.sort(drawn(weights[:, 1] - weights[:, 0], self.length, rng, q0))

    def strongest(self, trail: Array) -> Array:
        against = trail[:, 0] - trail[:, 1]
        size = min(max(int(np.count_nonzero(against < 0)), self.least), self.length)
        return self._padded(np.argsort(against, kind="stable")[:size])

    def form(self, value: Array) -> SelectionForm:
        taken = self.marks(value)[1]
        others = np.argsort(taken, kind="stable")
        return SelectionForm(value, others, taken, taken.sum(keepdims=True), self.least)

    def attraction(self, visibility: Array, beta: float) -> Array:
        """Items compete with each other, and nothing speaks for leaving one out."""
        weights: Array = (visibility / visibility.max()) ** beta * (visibility > 0)
        return weights

    def genes(self, rng: np.random.Generator) -> Array:
        genes = rng.permutation(self.n)[: self.length]
        if self.least < self.length:
            genes[rng.integers(self.least, self.length + 1) :] = self.n
        return genes

    def highest(self) -> list[int]:
        """A gene that may be unused is so for half of its numbers."""
        return [self.n - 1] * self.least + [2 * self.n - 1] * (self.length - self.least)

    def repaired(self, genes: list[int], rng: Random) -> list[int]:
        """Replace each repeated item with a random one that is left out."""
        present = set(genes)
        seen = set()
        for i, item in enumerate(genes if len(present) < len(genes) else ()):
            if item in seen and item < self.n:
                while genes[i] in present:
                    genes[i] = rng.randrange(self.n)
                present.add(genes[i])
            seen.add(item)
        return sorted(min(item, self.n) for item in genes)

    def _of_size(self, size: int) -> int:
        """How many values have so many items; at least COUNTLESS if that is less."""
        return math.comb(self.n, min(size, self.n - size, 62))

    def _padded(self, items: Array) -> Array:
        value = np.full(self.length, self.n)
        value[: len(items)] = np.sort(items)
        return value
