"""Ants that look before they call: of hundreds, only the one that a model favours is costed."""

import functools
import math
from collections.abc import Callable

import numpy as np

from ....core.checks import Array
from ....core.errors import InputError
from .cube import Branch, Cube

_ROUNDS, _ANTS, _NARROWING = 3, 100, 0.6  # each round draws around the best ant so far
_ANTS_WITH_TOTALS = 25  # as each is slow to make

Predict = Callable[[Array], tuple[Array, Array]]


def checked(predict: Predict) -> Predict:
    def model(features: Array) -> tuple[Array, Array]:
        reply = np.asarray(predict(features), float)
        if reply.shape != (2, len(features)) or np.isnan(reply).any():
            raise InputError("visibility's model must give a mean and a deviation for each row")
        return reply[0], reply[1]

    return model


class Screening:
    """Searches a model within a trust region: an ellipsoid around the best solution."""

    def __init__(
        self,
        cube: Cube,
        best: Array,
        predict: Predict | None,
        excess: Callable[[Array], Array] | None,
        metric: Array | None,
        radius: float,
        rng: np.random.Generator,
        starts: Array | None = None,
        fixed: Branch | None = None,
    ) -> None:
        """:param starts: Rows of places around which the first ants spread, with no region.
        :param fixed: Places that all ants have, by column.
        """
        self.fixed = fixed or {}
        self.cube = cube
        self.best = best
        self.centre = cube.places(best)
        self.starts = self.centre if starts is None else starts
        self.predict = predict
        self.excess = excess  # over the constraints
        self.is_blind = predict is None and excess is None
        self.radius = radius
        self.rng = rng
        numbers = cube.numbers
        self._axes = np.zeros((numbers, cube.size))  # as rows, whose volume is 1
        self._inverse = np.zeros((cube.size, numbers))
        axes, sizes, _ = np.linalg.svd(np.eye(numbers) if metric is None else metric[:numbers])
        sizes = np.maximum(sizes[:numbers], 1e-8 * sizes[0])
        sizes /= np.exp(np.log(sizes).mean())
        self._axes[:, :numbers] = (axes / sizes).T
        self._inverse[:numbers] = axes * sizes

    def length(self, places: Array) -> Array:
        """Of the steps to these places, in the unit of the radius."""
        lengths: Array = np.sqrt((((places - self.centre) @ self._inverse) ** 2).mean(axis=-1))
        return lengths

    def expected(self, places: Array, optimism: float) -> Array:
        """The model's costs, less so many of their deviations: their lower confidence bounds."""
        if self.predict is None:
            return np.zeros(len(places))
        means, deviations = self.predict(self.cube.features(places))
        return means - optimism * deviations

    def pick(self, optimism: float, taken: Array, gap: float) -> Array | None:
        """The place with the lowest confidence bound, of those that keep a gap from the taken.

        One that is expected to keep the constraints beats any other.
        """
        from scipy.spatial.distance import cdist

        bound = functools.partial(self.expected, optimism=optimism)
        best, least = None, (math.inf, math.inf)
        for number in range(_ROUNDS + (len(self.cube.reals) > 0)):
            if number < _ROUNDS:
                ants = self._ants(self.starts if best is None else best, number)
            else:
                ants = self._newton(self.centre if best is None else best, bound)
            ants[:, list(self.fixed)] = list(self.fixed.values())
            ants = self.cube.places(self.cube.genotypes(ants, self.best))
            ants = ants[cdist(ants, taken).min(axis=1) > gap]
            if not len(ants):
                continue
            bounds = bound(ants)
            excesses = self.excess(self.cube.features(ants)) if self.excess else np.zeros(len(ants))
            at = np.lexsort((bounds, excesses))[0]
            if (excesses[at], bounds[at]) < least:
                best, least = ants[at], (excesses[at], bounds[at])
        return best

    def _ants(self, start: Array, round_number: int) -> Array:
        """Steps of many sizes. Half of the ants also jump to other whole values or options."""
        cube, rng = self.cube, self.rng
        count = _ANTS_WITH_TOTALS if cube.totals else _ANTS
        start = start if start.ndim == 1 else rng.choice(start, count)
        sizes = self.radius * _NARROWING**round_number * np.exp(rng.uniform(-2, 0.3, (count, 1)))
        ants = self._within(start + sizes * rng.standard_normal((count, cube.numbers)) @ self._axes)
        ants[:, cube.numbers :] = start[..., cube.numbers :]
        if not cube.is_whole.any():
            return ants
        steps = rng.choice((-1, 1), ants.shape) * rng.geometric(0.6, ants.shape)
        jumped = start + steps * cube.grains(start if start.ndim == 1 else self.centre)
        jumped[:, cube.numbers :] = rng.random((count, len(cube.options)))
        jumps = (rng.random(ants.shape) < 1 / cube.size) & (rng.random((count, 1)) < 0.5)
        return np.where(jumps & cube.is_whole, jumped, ants)

    def _newton(self, start: Array, bound: Callable[[Array], Array]) -> Array:
        """Damped Newton steps of the reals on the model, which no draw would hit so well."""
        reals = self.cube.reals
        axes = self._axes
        if len(reals) < self.cube.size:
            axes = np.diag(np.linalg.norm(axes, axis=0))[reals]
        axes = axes * 0.1 * max(float(self.length(start)) * math.sqrt(len(axes)), 0.1 * self.radius)
        first, second = np.triu_indices(len(axes), 1)
        bounds = bound(start + np.vstack((0 * start, axes, -axes, axes[first] + axes[second])))
        up, down, across = np.split(bounds[1:] - bounds[0], [len(axes), 2 * len(axes)])
        gradient = (up - down) / 2
        curvature = np.diag(up + down)
        curvature[first, second] = curvature[second, first] = across - up[first] - up[second]
        slopes = np.linalg.pinv(axes) @ gradient
        held = axes[:, (start <= 0) & (slopes > 0) | (start >= 1) & (slopes < 0)]
        curvature += 1e4 * abs(curvature).max() * held @ held.T / ((held**2).sum() or 1)
        values, vectors = np.linalg.eigh(curvature)
        dampings = max(0, -values[0]) + (abs(values).max() or 1) * np.logspace(-6, 1.5, 30)
        steps = (gradient @ vectors / (values + dampings[:, None])) @ vectors.T @ axes
        return self._within(start - steps)

    def _within(self, places: Array) -> Array:
        if self.starts.ndim > 1:
            return places
        shares = self.radius / np.maximum(self.length(places), self.radius)
        within: Array = self.centre + shares[:, None] * (places - self.centre)
        within[:, self.cube.numbers :] = places[:, self.cube.numbers :]
        return within
