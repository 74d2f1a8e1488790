"""The ant that turns a trial's pheromone into numbers, for all variables in one kernel.

The pheromone has each number's place in its range, plus ``ORIGIN``.
"""

import math

import numpy as np

from ...compiler.kernels import below, i64, inline, inner, kernel_with_gil, stream, uniform
from ...core.checks import Array
from ...core.state import ORIGIN
from ...pheromone import blank_trail
from ...space.amounts import partner, step_size
from ...space.integer import IntegerVariable
from ...space.number import NumberVariable
from ...space.space import Part

_TRANSFER = 0.7  # the share of moves that another number makes up for

_ROW, _CODE, _LOG, _FIRST, _STOP = range(5)  # the columns of `links`
_START, _WIDTH, _LOW, _HIGH = range(4)  # and of `scales`


class NumberAnt:
    """Its tables have a row for each number that can change, the whole ones first."""

    def __init__(self, numbers: list[tuple[Part, NumberVariable]]) -> None:
        self.numbers = numbers
        self.totals = [(part, one) for part, one in numbers if one.total is not None]
        links, scales = [], []
        self.whole = 0
        for part, one in sorted(numbers, key=lambda pair: not isinstance(pair[1], IntegerVariable)):
            free = np.flatnonzero(one.low < one.high)
            # A whole number with a total trades with the others of its variable.
            group = (self.whole, self.whole + len(free)) if one.total is not None else (0, 0)
            firsts = part.trail[0].start, part.span.start
            links += [(firsts[0] + i, firsts[1] + i, one.log, *group) for i in free.tolist()]
            scales.append(np.column_stack((one.start, one.width, one.low, one.high))[free])
            self.whole += len(free) * isinstance(one, IntegerVariable)
        self.links = np.array(links, np.int64)
        self.scales = np.concatenate(scales)
        rows = np.concatenate([np.r_[part.trail[0]] for part, _ in numbers])
        self.layout = rows, self.links[self.whole :, _ROW].copy(), self.whole > 0  # for a state

    def go(
        self, trial: Array, own: Array, codes: Array, steps: float, moves: int, seed: int
    ) -> Array:
        """Write the numbers into ``codes``, and return the pheromone that stands for them.

        :param own: The team's pheromone, which has the trial's shape.
        :param steps: How many whole numbers step by one, on average.
        :param moves: How many larger moves of whole numbers to make.
        """
        trail = own.copy()
        rng = stream(seed)
        chance = min(0.5, steps / len(self.links))
        _go(self.links, self.scales, self.whole, trial, trail, codes, chance, moves, rng)
        for part, variable in self.totals:
            codes[part.span] = variable.value_at(trail[part.trail[0], 0] - ORIGIN)
            self.mark(trail, part, variable, codes)
        return trail

    def go_by_columns(self, trial: Array, own: Array, codes: Array) -> Array:
        """The same for reals without a total, with a row of ``codes`` for each column."""
        trail = own.copy()
        _go_by_columns(self.links, self.scales, trial, trail, codes)
        return trail

    def trails_of(self, solutions: Array, shape: tuple[int, int]) -> Array:
        """For each row of codes, a pheromone that is blank but for the places of its numbers."""
        trails = blank_trail((len(solutions), *shape), np.float64)
        for part, variable in self.numbers:
            trails[:, part.trail[0], 0] = ORIGIN + variable.places(solutions[:, part.span])
        return trails

    @staticmethod
    def mark(trail: Array, part: Part, variable: NumberVariable, codes: Array) -> None:
        trail[part.trail[0], 0] = ORIGIN + variable.places(codes[part.span])


@kernel_with_gil
def _go(
    links: Array,
    scales: Array,
    whole: int,
    trial: Array,
    trail: Array,
    codes: Array,
    chance: float,
    moves: int,
    rng: Array,
) -> None:
    _follow(links, scales, whole, trial, trail, 0, codes)
    for i in range(whole):
        # Teams that agree on a whole number have no difference left that could change it.
        if uniform(rng) < chance:
            _move(links, scales, whole, trail, codes, i, 1.0, False, rng)
    for _ in range(moves if whole else 0):
        i = below(rng, whole)
        size = step_size(rng, scales[i, _HIGH] - scales[i, _LOW] + 1)
        _move(links, scales, whole, trail, codes, i, size, uniform(rng) < _TRANSFER, rng)


@kernel_with_gil
def _go_by_columns(links: Array, scales: Array, trial: Array, trail: Array, codes: Array) -> None:
    for column in range(len(codes)):
        _follow(links, scales, 0, trial, trail, column, codes[column])


@inline
def _follow(
    links: Array, scales: Array, whole: int, trial: Array, trail: Array, column: int, codes: Array
) -> None:
    for i in range(len(links)):
        row = links[i, _ROW]
        wanted = trial[row, column]
        if wanted == trail[row, column]:
            continue  # so that rounding does not change the number
        bounded = min(max(wanted, ORIGIN), ORIGIN + 1)
        # A place beyond a bound goes half way from the team's own to that bound.
        trail[row, column] = wanted if bounded == wanted else (trail[row, column] + bounded) / 2
        number = scales[i, _START] + (trail[row, column] - ORIGIN) * scales[i, _WIDTH]
        number = math.exp(number) if links[i, _LOG] else number
        number = min(max(number, scales[i, _LOW]), scales[i, _HIGH])
        codes[links[i, _CODE]] = (
            math.floor(number) if i < whole else np.float64(number).view(np.int64)
        )


@inner
def _move(
    links: Array,
    scales: Array,
    whole: int,
    trail: Array,
    codes: Array,
    i: int,
    size: float,
    transfer: bool,
    rng: Array,
) -> None:
    """Raise or lower a whole number by up to ``size``. In a transfer, another makes up for it."""
    step = size if uniform(rng) < 0.5 else -size
    step = _within(links, scales, codes, i, step) or _within(links, scales, codes, i, -step)
    first = links[i, _FIRST]
    count = links[i, _STOP] - first or whole * i64(transfer)
    if count > 1:
        other = first + partner(rng, i - first, count)
        step = -_within(links, scales, codes, other, -step)
        _add(links, scales, trail, codes, other, -step)
    _add(links, scales, trail, codes, i, step)


@inline
def _within(links: Array, scales: Array, codes: Array, i: int, step: float) -> float:
    number = codes[links[i, _CODE]]
    return float(min(max(step, scales[i, _LOW] - number), scales[i, _HIGH] - number))


@inline
def _add(links: Array, scales: Array, trail: Array, codes: Array, i: int, step: float) -> None:
    codes[links[i, _CODE]] += int(step)
    middle = codes[links[i, _CODE]] + 0.5
    scaled = math.log(middle) if links[i, _LOG] else middle
    trail[links[i, _ROW], 0] = ORIGIN + (scaled - scales[i, _START]) / scales[i, _WIDTH]
