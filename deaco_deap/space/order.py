"""An order of items.

What matters in it is each item's position, its precedence over others, or its adjacency to them.
The default preset's pheromone has an n x n block for each of these structures, and a team learns
which one's moves pay.
"""

import functools
import math
from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ..compiler.kernels import below, inline, inner, uniform
from ..core.checks import Array
from ..core.errors import InputError
from .ants import NO_MOVE, Move, compile_ants
from .items import Items, counted
from .variable import COUNTLESS, Declaration, Discrete, Genetics, distinct, drawn, noise

STRUCTURES = ("position", "precedence", "adjacency")
POSITION, PRECEDENCE, ADJACENCY, SUCCESSION = range(4)  # the last has estimates but no pheromone

SWAP = 0  # the positions i and j exchange their items
INSERT = 1  # the item at i goes to position j
REVERSE = 2  # the positions from i to j are reversed
SHIFT = 3  # the stretches [i, j) and [j, k) change places
_BLOCKS = {SWAP: POSITION, INSERT: PRECEDENCE, REVERSE: ADJACENCY, SHIFT: ADJACENCY}

_AHEAD = 4  # an item marks its precedence over this many that follow it
_GENETICS = {
    None: Genetics("cxOrdered", "mutShuffleIndexes mutInversion"),
    "position": Genetics("cxPartialyMatched", "mutShuffleIndexes"),
    "precedence": Genetics("cxPartialyMatched", "mutShuffleIndexes mutInversion", 100, 0.9, 0.4),
    "adjacency": Genetics("cxOrdered", "mutInversion"),
}


@dataclass(frozen=True)
class Order(Declaration):
    """A variable whose value is all of some items, in any order.

    :param items: A list, in which an item may repeat; the value is then a list. Or their number
        ``n``; the value is then an array of 0 to ``n - 1``.
    """

    items: Any

    def _variable(self) -> "OrderVariable":
        n, items = counted(self.items)
        return OrderVariable(n) if items is None else ItemOrder(items)


class OrderForm(NamedTuple):
    value: Array
    places: Array  # of each item
    firsts: Array  # of each item's group of equals, or empty if none repeats
    seen: Array  # working memory, for each group


@inner
def draw(form: OrderForm, kind: int, rng: Array) -> Move:
    n = len(form.value)
    i = below(rng, n)
    j = (i + 1 + below(rng, n - 1)) % n
    if kind == SHIFT:
        return _shift(n, i, j, rng)
    return (i, j, 0) if kind == INSERT else (min(i, j), max(i, j), 0)


@inner
def suggest(form: OrderForm, kind: int, a: int, b: int, rng: Array) -> Move:
    """Put item a at position b, before item b, or next to item b."""
    n = len(form.value)
    i = form.places[a]
    if kind == SWAP:
        return (i, b, 0) if i != b else NO_MOVE
    j = form.places[b]
    if kind == INSERT:
        if i <= j:
            return NO_MOVE
        return (i, j, 0) if below(rng, 2) else (j, i, 0)
    if abs(i - j) <= 1 or abs(i - j) == n - 1:
        return NO_MOVE
    if kind == SHIFT:
        return _shift(n, i, j, rng)
    side = below(rng, 2)
    return min(i, j) + side, max(i, j) - 1 + side, 0


@inline
def _shift(n: int, i: int, j: int, rng: Array) -> Move:
    """Take a stretch with one end at i, mostly a short one, and put that end next to j."""
    length = int(n ** (uniform(rng) ** 2))
    if below(rng, 2):  # the stretch that starts at i goes after j
        cuts = (j + 1, i, min(n, i + length)) if j < i else (i, min(j, i + length), j + 1)
    elif j < i:  # or the one that ends there goes before j
        cuts = j, max(j + 1, i + 1 - length), i + 1
    else:
        cuts = max(0, i + 1 - length), i + 1, j
    return cuts if cuts[0] < cuts[1] < cuts[2] else NO_MOVE


@inner
def changes(form: OrderForm, kind: int, move: Move, cells: Array) -> int:
    i, j, k = move
    order = form.value
    n = len(order)
    if kind == SWAP:
        cells[0], cells[1] = order[i] * n + j, order[i] * n + i
        cells[2], cells[3] = order[j] * n + i, order[j] * n + j
        return 4
    if kind == INSERT:
        for step in range(abs(i - j)):
            a, b = (order[i + 1 + step], order[i]) if i < j else (order[i], order[j + step])
            cells[2 * step] = (PRECEDENCE * n + a) * n + b
            cells[2 * step + 1] = (PRECEDENCE * n + b) * n + a
        return 2 * abs(i - j)
    if kind == REVERSE:
        before = order[i - 1]
        after = order[(j + 1) % n]
        cells[0], cells[1] = _edge(n, before, order[j]), _edge(n, before, order[i])
        cells[2], cells[3] = _edge(n, order[i], after), _edge(n, order[j], after)
        return 4 if j - i < n - 2 else 0
    tails = order[i - 1], order[j - 1], order[k - 1]
    heads = order[i], order[j], order[k % n]
    for cut in range(3):
        tail = tails[cut]
        made = heads[(cut + 1) % 3]
        cells[2 * cut] = _edge(n, tail, made)
        cells[2 * cut + 1] = _edge(n, tail, heads[cut])
        cells[6 + 2 * cut] = (SUCCESSION * n + tail) * n + made
        cells[7 + 2 * cut] = (SUCCESSION * n + tail) * n + heads[cut]
    return 12 if k - i < n else 0


@inline
def _edge(n: int, a: int, b: int) -> int:
    return (ADJACENCY * n + min(a, b)) * n + max(a, b)


@inner
def make(form: OrderForm, kind: int, move: Move, order: Array) -> None:
    i, j, k = move
    if kind == SWAP:
        order[i], order[j] = order[j], order[i]
    elif kind == REVERSE:
        _reverse(order, i, j + 1)
    else:
        if kind == INSERT:
            i, j, k = (i, i + 1, j + 1) if i < j else (j, i, i + 1)
        _reverse(order, i, j)
        _reverse(order, j, k)
        _reverse(order, i, k)
    for item in range(len(form.firsts)):
        form.seen[item] = 0
    for place in range(len(form.firsts)):  # equal items stay in rising order
        first = form.firsts[order[place]]
        order[place] = first + form.seen[first]
        form.seen[first] += 1


@inner
def _reverse(order: Array, start: int, stop: int) -> None:
    for step in range((stop - start) // 2):
        a = start + step
        b = stop - 1 - step
        order[a], order[b] = order[b], order[a]


@inner
def index(form: OrderForm) -> None:
    for place in range(len(form.value)):
        form.places[form.value[place]] = place


class OrderVariable(Discrete):
    """Each of the items 0 to ``n - 1`` once."""

    kernels = compile_ants(draw, suggest, changes, make, index)
    blocks = len(STRUCTURES)
    tables = SUCCESSION + 1

    def __init__(
        self, n: int, structure: str | None = None, visibility: Array | None = None
    ) -> None:
        self.length = n
        self.shape = (n, n)
        self.count = min(COUNTLESS, math.factorial(min(n, 21)))
        self.neighbours = n**2 // 2
        self.moves = {
            kind: block for kind, block in _BLOCKS.items() if structure in (None, STRUCTURES[block])
        }
        self.visibility = visibility
        self._structure = structure
        self._firsts = np.empty(0, np.int64)
        # The other presets learn no structure. A symmetric visibility is about pairs of items.
        pairs = visibility is not None and np.array_equal(visibility, visibility.T)
        self._plain_structure = structure or ("adjacency" if pairs else "position")

    def checked(self, given: Any) -> Array:
        return distinct(given, self.length, self.length)

    def at(self, number: int) -> Array:
        order = list(range(self.length))
        for i in range(self.length if number else 0):
            number, j = divmod(number, self.length - i)
            order[i], order[i + j] = order[i + j], order[i]
        return np.array(order)

    def random(self, rng: np.random.Generator) -> Array:
        return rng.permutation(self.length)

    def marks(self, value: Array) -> tuple[Array, Array]:
        if self._plain_structure == "precedence":
            first, second = np.triu_indices(self.length, 1)
            return value[first], value[second]
        if self._plain_structure == "adjacency":
            before = np.roll(value, 1)
            return np.append(value, before), np.append(before, value)
        return value, np.arange(self.length)

    def trail_marks(self, value: Array) -> tuple[Array, Array]:
        first, second, block_starts = self._marked_places
        columns = value[second]
        columns[: self.length] = second[: self.length]  # the first block's are positions
        return block_starts + value[first], columns

    @functools.cached_property
    def _marked_places(self) -> tuple[Array, Array, Array]:
        """For each mark, the positions of its row's and its column's items, and its block's row."""
        places = np.arange(self.length)
        groups = [(places, places, POSITION)]
        groups += [(places[:-gap], places[gap:], PRECEDENCE) for gap in range(1, _AHEAD + 1)]
        groups += [(places - 1, places, ADJACENCY), (places, places - 1, ADJACENCY)]
        first, second, blocks = zip(*groups, strict=True)
        block_starts = self.length * np.repeat(blocks, list(map(len, first)))
        return np.concatenate(first), np.concatenate(second), block_starts

    def build(self, weights: Array, rng: np.random.Generator, q0: float) -> Array:
        n = self.length
        if self._plain_structure == "precedence":  # items that go before many others go first
            return drawn((weights - weights.T).mean(axis=1), n, rng, q0)
        by_position = self._plain_structure == "position"
        order = np.empty(n, np.int64)
        barred = np.zeros(n)
        item = rng.integers(n)
        chance = noise(weights.shape, rng, q0)
        for place in rng.permutation(n) if by_position else range(n):
            pull = weights[:, place] if by_position else weights[item]
            item = order[place] = (pull + chance[place] + barred).argmax()
            barred[item] = -np.inf
        return order

    def strongest(self, trail: Array) -> Array:
        return np.argsort(trail[: self.length].argmax(axis=1), kind="stable")

    def form(self, value: Array) -> OrderForm:
        return OrderForm(value, np.argsort(value), self._firsts, np.empty_like(self._firsts))

    def genetics(self) -> Genetics:
        # mutInversion never moves the last gene, so it may be unable to change the order.
        if self.length < 3 or len(self._firsts):
            return _GENETICS[self._structure]._replace(mutate="mutShuffleIndexes")
        return _GENETICS[self._structure]

    def repaired(self, genes: list[int], rng: Random) -> list[int]:
        return list(genes)  # its genetic operators keep them valid


class ItemOrder(OrderVariable):
    """An order of the user's items.

    Equal items have consecutive numbers, which always come in rising order. So each order that the
    user can tell apart has one value, and is costed once.
    """

    items: Items
    bare = False

    def __init__(self, items: Items) -> None:
        super().__init__(sum(items.counts))
        self.items = items
        self._groups = np.repeat(np.arange(len(items.counts)), items.counts)
        if len(items.counts) < self.length:
            self._firsts = np.searchsorted(self._groups, self._groups)
            self.count = _orders(items.counts)

    def shown(self, value: Array) -> list[Any]:
        return self.items.of(self._groups[value])

    def stacked(self, values: Array) -> Any:
        return self.items.array[self._groups[values]]

    def read(self, given: Any) -> Array:
        if isinstance(given, set | frozenset):
            raise InputError("its value is a list: a set has no order")
        groups = self.items.numbers(given)
        counts = np.bincount(groups, minlength=len(self.items.counts)).tolist()
        for item, count, wanted in zip(self.items.objects, counts, self.items.counts, strict=True):
            if count != wanted:
                raise InputError(f"its value has {item!r} {count} times, not {wanted}")
        return _numbered(groups)

    def checked(self, given: Any) -> Array:
        return self._standard(super().checked(given))

    def at(self, number: int) -> Array:
        if not number or not len(self._firsts):
            return super().at(number)
        left = list(self.items.counts)
        orders = self.count  # of the items that are left
        groups = []
        for places in range(self.length, 0, -1):
            group = 0
            while number >= orders * left[group] // places:
                number -= orders * left[group] // places
                group += 1
            orders = orders * left[group] // places
            left[group] -= 1
            groups.append(group)
        return _numbered(np.array(groups))

    def random(self, rng: np.random.Generator) -> Array:
        return self._standard(super().random(rng))

    def build(self, weights: Array, rng: np.random.Generator, q0: float) -> Array:
        return self._standard(super().build(weights, rng, q0))

    def strongest(self, trail: Array) -> Array:
        return self._standard(super().strongest(trail))

    def repaired(self, genes: list[int], rng: Random) -> list[int]:
        return list(self._standard(np.array(genes)).tolist())

    def _standard(self, value: Array) -> Array:
        return _numbered(self._groups[value]) if len(self._firsts) else value


def _numbered(groups: Array) -> Array:
    """The value that has an item of these groups at each place."""
    value = np.empty(len(groups), np.int64)
    value[np.argsort(groups, kind="stable")] = np.arange(len(groups))
    return value


def _orders(counts: list[int]) -> int:
    """The multinomial coefficient, or COUNTLESS."""
    orders = 1
    placed = 0
    for count in counts:
        placed += count
        orders *= math.comb(placed, min(count, placed - count, 62))
        if orders >= COUNTLESS:
            return COUNTLESS
    return orders
