"""A solution as a point in the unit cube, in which the best team's own parts of the search work."""

from typing import Any

import numpy as np

from ....core.checks import Array
from ....core.portfolio import Makeup
from ....space.choice import ChoiceVariable
from ....space.space import Space
from ..number_ants import NumberAnts

Branch = dict[int, float]  # the places that choose an option, by column

_MOST_OPTIONS = 30  # of all choices together, that a model learns
_FEW_VALUES = 32
_FARTHEST = 100.0  # widths of the cube


class Cube:
    """Its columns are the numbers that can change, the whole ones first, and then the choices.

    A whole number or an option has an equal part of the range, and lies in the middle of that.
    """

    def __init__(self, space: Space, ants: NumberAnts) -> None:
        at, logs, scales = ants.encoding()
        self.numbers = len(at)
        self.reals = np.arange(ants.whole, self.numbers)
        self.ants = ants
        self.totals = ants.totals
        self.space = space
        self._trail_shape = space.trail_shape
        options = np.ones(space.length, np.int64)
        is_fixed = np.zeros(space.length, bool)
        for variable, span, _, _ in space.parts:
            if isinstance(variable, ChoiceVariable):
                options[span] = variable.options
            is_fixed[span] = variable.count > 1
        for part, _ in ants.numbers:
            is_fixed[part.span] = False
        choices = np.flatnonzero((options > 1) & (options[options > 1].sum() <= _MOST_OPTIONS))
        is_fixed[choices] = False
        self.others = np.flatnonzero(is_fixed)  # the codes that have no column
        self.options = options[choices]
        self.size = self.numbers + len(choices)
        self.is_whole = np.ones(self.size, bool)
        self.is_whole[self.reals] = False
        self._at = np.append(at, choices)
        self._logs = np.flatnonzero(logs)
        ranges = np.outer(self.options, [0, 1, 0, 1]) - [0, 0, 0, 1]
        self._start, self._width, self._low, self._high = np.vstack((scales, ranges)).T
        self.is_coarse = self.is_whole & (self._high - self._low < _FEW_VALUES)
        self.branches = self._branches() if len(choices) else []

    def _branches(self) -> list[list[Branch]]:
        """Those of each choice that holds variables."""
        columns = {position: column for column, position in enumerate(self._at.tolist())}
        paths: dict[int, Branch] = {}  # by position, that in which it is used
        branches = {}
        for at, (position, option, _) in self.space.conditions.items():
            path = paths.get(position, {})
            if (column := columns.get(position)) is not None:
                count = int(self._width[column])
                branches[column] = [path | {column: (one + 0.5) / count} for one in range(count)]
                path = branches[column][option]
            paths |= dict.fromkeys(np.r_[self.space.parts[at].span].tolist(), path)
        return list(branches.values())

    def makeup(self) -> Makeup:
        return Makeup(self.size, len(self.reals), int(self.is_coarse.sum()), len(self.others) > 0)

    def places(self, genotypes: Array, outside: Any = False) -> Array:
        """:param outside: Which rows may lie beyond the cube."""
        codes = self.space.canonical(genotypes)[..., self._at]
        numbers = codes + 0.5
        numbers[..., self.reals] = np.ascontiguousarray(codes[..., self.reals]).view(np.float64)
        numbers[..., self._logs] = np.log(numbers[..., self._logs])
        places = (numbers - self._start) / self._width
        beyond = np.multiply(outside, _FARTHEST)[..., None]
        return np.asarray(np.clip(places, -beyond, 1 + beyond))

    def genotypes(self, places: Array, like: Array) -> Array:
        """The nearest valid solutions to some rows of places, with the others of a given one."""
        numbers = self._start + np.clip(places, 0, 1) * self._width
        numbers[:, self._logs] = np.exp(numbers[:, self._logs])
        numbers = np.clip(numbers, self._low, self._high)
        wholes = np.floor(numbers * self.is_whole).astype(np.int64)
        codes = np.where(self.is_whole, wholes, np.ascontiguousarray(numbers).view(np.int64))
        like = self.space.canonical(like)
        genotypes = np.tile(like, (len(places), 1))
        # So that rounding does not change a number that has not moved.
        genotypes[:, self._at] = np.where(places == self.places(like), like[self._at], codes)
        for part, variable in self.totals:
            for values in genotypes[:, part.span]:
                if not np.array_equal(values, like[part.span]):
                    values[:] = variable.value_at(variable.places(values))
        return genotypes

    def moved(self, genotype: Array, count: int, seed: int) -> Array:
        """So many rows of places, each after one of the ants' own moves of whole numbers."""
        trail = self.ants.trails_of(genotype[None], self._trail_shape)[0, :, :1].repeat(count, 1)
        starts = np.tile(genotype, (count, 1))
        return self.places(self.ants.go(trail, trail, starts, 0.0, 1, seed)[1])

    def grains(self, place: Array) -> Array:
        """How far the next value is from each whole one, and 0 for a real."""
        numbers = np.ones(self.size)
        numbers[self._logs] = np.exp((self._start + place * self._width)[self._logs])
        grains: Array = self.is_whole / (numbers * self._width)
        return grains

    def features(self, places: Array) -> Array:
        """For a model: a column for each number, and for each option of a choice."""
        if not len(self.options):
            return places
        chosen = (places[:, self.numbers :] * self.options).astype(np.int64)
        hot = [
            np.eye(count)[column] / 2 for count, column in zip(self.options, chosen.T, strict=True)
        ]
        return np.hstack((places[:, : self.numbers], *hot))
