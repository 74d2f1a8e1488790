"""A list of choices, each among its own number of options. Mark (i, b) gives choice i option b."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ..compiler.kernels import below, inline, inner, uniform, uniform_at
from ..core.checks import Array, whole
from ..core.errors import InputError
from .amounts import partner, step_size
from .ants import NO_MOVE, Move, compile_ants
from .items import MOST_ITEMS, Items, in_order
from .variable import Declaration, Discrete, combination, combinations, listed, noise

SWAP = 0  # the choices i and j exchange their options
SET = 1  # choice i takes option j
STEP = 2  # the same, for an option near the present one
SHAKE = 3  # several choices change: a mark, the seed of the others, and about how many those are
TRANSFER = 4  # choice i rises by k options, and choice j falls by as many

_SEARCHES = 20  # for a choice that has a wanted option
_TAIL = 2.0  # a shake's size is heavy-tailed, as in Doerr et al. (2017): over k with k ** (-1 / 2)


@dataclass(frozen=True)
class Choice(Declaration):
    """A variable whose value is one of some options.

    :param options: A list of any objects. The function gets the object itself, never a copy.
        An option may also :ref:`be a variable, or hold some <conditional>` in a dict or tuple.
    :param size: Makes the value a list of so many options, which may repeat.
    """

    options: Any
    size: int | None = field(default=None, kw_only=True)

    def _variable(self) -> "ItemChoice":
        size = None if self.size is None else whole("size", self.size, most=MOST_ITEMS)
        return ItemChoice(Items(in_order("options", self.options)), size)


class ChoiceForm(NamedTuple):
    value: Array
    options: Array  # of each choice
    columns: int


@inner
def draw(form: ChoiceForm, kind: int, rng: Array) -> Move:
    n = len(form.value)
    i = below(rng, n)
    if kind == SWAP:
        return _swap(form, i, (i + 1 + below(rng, n - 1)) % n)
    options = form.options[i]
    if kind in (SET, SHAKE):
        option = _other_option(form, i, uniform(rng))
    elif kind == STEP:
        step = int(options ** (uniform(rng) ** 2 * 0.8))  # mostly 1, now and then far
        option = form.value[i] + step * (2 * below(rng, 2) - 1)
    else:
        step = int(step_size(rng, options))
        option = min(max(form.value[i] + step * (2 * below(rng, 2) - 1), 0), options - 1)
    return suggest(form, kind, i, option, rng)


@inner
def suggest(form: ChoiceForm, kind: int, i: int, option: int, rng: Array) -> Move:
    move = _set(form, i, option)
    if kind in (SET, STEP) or move[0] < 0:
        return move
    n = len(form.value)
    if kind == SHAKE:
        more = int(min(n / 2, (1 - uniform(rng)) ** -_TAIL)) - 1
        return i * form.columns + option, below(rng, 2**52), more
    if kind == TRANSFER:
        j = partner(rng, i, n)
        rest = form.value[j] - option + form.value[i]
        return (i, j, option - form.value[i]) if i != j and 0 <= rest < form.options[j] else NO_MOVE
    for _ in range(_SEARCHES):
        other = below(rng, len(form.value))
        if form.value[other] == option:
            return _swap(form, i, other)
    return NO_MOVE


@inline
def _set(form: ChoiceForm, i: int, option: int) -> Move:
    new = 0 <= option < form.options[i] and option != form.value[i]
    return (i, option, 0) if new else NO_MOVE


@inline
def _other_option(form: ChoiceForm, i: int, draw: float) -> int:
    return int((form.value[i] + 1 + int(draw * (form.options[i] - 1))) % form.options[i])


@inline
def _swap(form: ChoiceForm, i: int, j: int) -> Move:
    a = form.value[i]
    b = form.value[j]
    return (i, j, 0) if a != b and a < form.options[j] and b < form.options[i] else NO_MOVE


@inner
def changes(form: ChoiceForm, kind: int, move: Move, cells: Array) -> int:
    i, j, k = move
    if kind == SHAKE:
        return _shake(form, move, cells, False)
    if kind in (SET, STEP):
        return _change(form, i, j, cells, 0, False)
    rise = form.value[j] - form.value[i] if kind == SWAP else k
    _change(form, i, form.value[i] + rise, cells, 0, False)
    return _change(form, j, form.value[j] - rise, cells, 2, False)


@inner
def make(form: ChoiceForm, kind: int, move: Move, value: Array) -> None:
    i, j, k = move
    if kind == SHAKE:
        _shake(form, move, value, True)
    elif kind == SWAP:
        value[i], value[j] = value[j], value[i]
    elif kind == TRANSFER:
        value[i] += k
        value[j] -= k
    else:
        value[i] = j


@inline
def _change(form: ChoiceForm, i: int, option: int, out: Array, at: int, making: bool) -> int:
    """Make one change in a value, or list it among the cells. Returns where the list goes on."""
    if making:
        out[i] = option
    else:
        out[at] = i * form.columns + option
        out[at + 1] = i * form.columns + form.value[i]
    return at + 2


@inner
def _shake(form: ChoiceForm, move: Move, out: Array, making: bool) -> int:
    """Besides the mark, one other choice changes, and each of the rest by a small chance."""
    mark, seed, more = move
    first = mark // form.columns
    at = _change(form, first, mark % form.columns, out, 0, making)
    others = len(form.value) - 1
    start = int(uniform_at(seed, -1) * others)
    passed = 0
    while passed < others:
        i = (first + 1 + (start + passed) % others) % len(form.value)
        if form.options[i] > 1:
            option = _other_option(form, i, uniform_at(seed, 2 * passed))
            at = _change(form, i, option, out, at, making)
        if more <= 0:
            break
        passed += 1 + int(-math.log(1 - uniform_at(seed, 2 * passed + 1)) * others / more)
    return at


class ChoiceVariable(Discrete):
    """For each ``i``, a number from 0 to ``options[i] - 1``."""

    kernels = compile_ants(draw, suggest, changes, make)
    doubted = (SHAKE, TRANSFER)

    def __init__(
        self, options: Array, visibility: Array | None = None, labels: Sequence[Any] | None = None
    ) -> None:
        self.options = options
        self.length = len(options)
        self.shape = (len(options), int(options.max()))
        self.count = combinations(options)
        self.neighbours = int(options.sum()) + len(options) ** 2 // 4
        ordered = options.max() > 3  # perhaps: ants learn whether the moves for that pay
        kinds = (SWAP, SET, STEP, SHAKE, TRANSFER) if ordered else (SWAP, SET, SHAKE)
        self.moves = dict.fromkeys(kinds, 0)
        self.visibility = visibility
        self._labels = range(len(options)) if labels is None else labels

    def checked(self, given: Any) -> Array:
        bits = np.ndim(given) == 1 and np.asarray(given).dtype == bool
        value = listed(np.asarray(given, int) if bits else given, self.length)
        for i in np.flatnonzero((value < 0) | (value >= self.options)).tolist():
            most = self.options[i] - 1
            raise InputError(f"the variable {self._labels[i]!r} takes 0 to {most}, not {value[i]}")
        return value

    def at(self, number: int) -> Array:
        return combination(self.options, number)

    def random(self, rng: np.random.Generator) -> Array:
        value: Array = rng.integers(self.options)
        return value

    def extreme(self, rng: np.random.Generator) -> Array:
        """Many choices take their first option, or many their last."""
        end = (self.options - 1) * rng.integers(2)
        return np.where(rng.random(self.length) < rng.random(), end, self.random(rng))

    def marks(self, value: Array) -> tuple[Array, Array]:
        return np.arange(self.length), value

    def build(self, weights: Array, rng: np.random.Generator, q0: float) -> Array:
        return self.strongest(weights + noise(weights.shape, rng, q0))

    def strongest(self, trail: Array) -> Array:
        exists = np.arange(self.shape[1]) < self.options[:, None]
        value: Array = np.where(exists, trail, -np.inf).argmax(axis=1)
        return value

    def form(self, value: Array) -> ChoiceForm:
        return ChoiceForm(value, self.options, self.shape[1])

    def highest(self) -> list[int]:
        return [options - 1 for options in self.options.tolist()]

    def repaired(self, genes: list[int], rng: Random) -> list[int]:
        return list(genes)  # its genetic operators keep them valid


class ItemChoice(ChoiceVariable):
    """One of the user's options, or a list of ``size`` of them."""

    items: Items
    bare = False

    def __init__(self, items: Items, size: int | None) -> None:
        super().__init__(np.full(size or 1, len(items.objects)))
        self.items = items
        self.single = size is None

    def shown(self, value: Array) -> Any:
        options = self.items.of(value)
        return options[0] if self.single else options

    def stacked(self, values: Array) -> Any:
        return self.items.array[values[:, 0] if self.single else values]

    def read(self, given: Any) -> Array:
        if isinstance(given, set | frozenset) and not self.single:
            raise InputError("its value is a list: a set has no order")
        value = self.items.numbers([given] if self.single else given)
        if len(value) != self.length:
            raise InputError(f"its value has {len(value)} options, not {self.length}")
        return value
