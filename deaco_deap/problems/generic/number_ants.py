"""The ants that turn a trial's pheromone into numbers, for all variables in one kernel.

An ant's column has each number's place in its range, plus ``ORIGIN``.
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


class NumberAnts:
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

    def encoding(self) -> tuple[Array, Array, Array]:
        """Where each number is in a genotype, whether its scale is logarithmic, and that scale."""
        return self.links[:, _CODE], self.links[:, _LOG], self.scales

    def go(
        self, trial: Array, own: Array, starts: Array, steps: float, moves: int, seed: int
    ) -> tuple[Array, Array]:
        """The pheromone that stands for the ants' new solutions, and a row with each one's codes.

        :param own: The team's pheromone, which has the trial's shape, and stands for ``starts``.
        :param steps: How many whole numbers step by one, on average.
        :param moves: How many larger moves of whole numbers to make.
        """
        trail, codes = own.copy(), starts.copy()
        chance = min(0.5, steps / len(self.links))
        _go(self.links, self.scales, self.whole, trial, trail, codes, chance, moves, stream(seed))
        for part, variable in self.totals:
            for places, row in zip(trail[part.trail[0]].T, codes, strict=False):
                row[part.span] = variable.value_at(places - ORIGIN)
                places[:] = ORIGIN + variable.places(row[part.span])
        return trail, codes

    def trails_of(self, solutions: Array, shape: tuple[int, int]) -> Array:
        """For each row of codes, a pheromone that is blank but for the places of its numbers."""
        trails = blank_trail((len(solutions), *shape), np.float64)
        for part, variable in self.numbers:
            trails[:, part.trail[0], 0] = ORIGIN + variable.places(solutions[:, part.span])
        return trails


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
    for ant in range(len(codes)):
        places = trail[:, ant]
        row = codes[ant]
        _follow(links, scales, whole, trial[:, ant], places, row)
        for i in range(whole):
            # Teams that agree on a whole number have no difference left that could change it.
            if uniform(rng) < chance:
                _move(links, scales, whole, places, row, i, 1.0, False, rng)
        for _ in range(moves if whole else 0):
            i = below(rng, whole)
            size = step_size(rng, scales[i, _HIGH] - scales[i, _LOW] + 1)
            _move(links, scales, whole, places, row, i, size, uniform(rng) < _TRANSFER, rng)


@inline
def _follow(
    links: Array, scales: Array, whole: int, trial: Array, places: Array, codes: Array
) -> None:
    for i in range(len(links)):
        row = links[i, _ROW]
        wanted = trial[row]
        if wanted == places[row]:
            continue  # so that rounding does not change the number
        bounded = min(max(wanted, ORIGIN), ORIGIN + 1)
        # A place beyond a bound goes half way from the ant's own to that bound.
        places[row] = wanted if bounded == wanted else (places[row] + bounded) / 2
        number = scales[i, _START] + (places[row] - ORIGIN) * scales[i, _WIDTH]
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
    places: Array,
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
        _add(links, scales, places, codes, other, -step)
    _add(links, scales, places, codes, i, step)


@inline
def _within(links: Array, scales: Array, codes: Array, i: int, step: float) -> float:
    number = codes[links[i, _CODE]]
    return float(min(max(step, scales[i, _LOW] - number), scales[i, _HIGH] - number))


@inline
def _add(links: Array, scales: Array, places: Array, codes: Array, i: int, step: float) -> None:
    codes[links[i, _CODE]] += int(step)
    middle = codes[links[i, _CODE]] + 0.5
    scaled = math.log(middle) if links[i, _LOG] else middle
    places[links[i, _ROW]] = ORIGIN + (scaled - scales[i, _START]) / scales[i, _WIDTH]
