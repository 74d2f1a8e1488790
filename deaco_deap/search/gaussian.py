"""A team's centre and covariance, which adapt as in CMA-ES (Hansen, 2016), with its constants.

Its units are places: each number's range is 0 to 1. An ant draws its numbers from the normal
distribution with the mean ``centre`` and the covariance ``scale ** 2 * shape``.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.checks import Array
from ..core.state import State

_WIDEST = 0.5  # deviation of any number


@dataclass(eq=False)
class Gaussian(State):
    centre: Array
    scale: float = 0.2
    shape: Any = None  # a matrix, or None for the identity
    scale_path: Any = 0.0  # the centre's recent steps, as if the shape were the identity,
    shape_path: Any = 0.0  # and as they were
    costs: list[float] = field(default_factory=list)  # the least of each of its last generations
    age: int = 0

    def axes(self) -> tuple[Array, Array]:
        """The shape's principal axes, as columns, and its deviation along each, the least first."""
        if self.shape is None:
            return np.eye(len(self.centre)), np.ones(len(self.centre))
        variances, axes = np.linalg.eigh(self.shape)
        return axes, np.sqrt(np.maximum(variances, 1e-16 * variances[-1]))

    def deviations(self) -> Array:
        """Of each number."""
        variances = np.ones(len(self.centre)) if self.shape is None else self.shape.diagonal()
        return self.scale * np.sqrt(variances)

    def memory(self, ants: int) -> int:
        """The generations over which its progress is judged."""
        return 10 + 30 * len(self.centre) // ants


@dataclass(eq=False)
class Draws(State):
    """A generation of ants, a row for each, the best first."""

    gaussian: Gaussian  # that they drew from
    normal: Array  # their standard normal numbers,
    steps: Array  # those in its shape,
    places: Array  # and where they went, perhaps beyond the bounds
    least: float


def adapted(draws: Draws) -> Gaussian:
    """The old shape evaporates, and the ants' steps are deposited by rank. The worse half repel."""
    old = draws.gaussian
    ants, size = draws.steps.shape
    weights = math.log((ants + 1) / 2) - np.log(np.arange(1, ants + 1))
    good = weights > 0
    mass, bad_mass = (part.sum() ** 2 / (part @ part) for part in (weights[good], weights[~good]))
    of_path = 2 / ((size + 1.3) ** 2 + mass)
    of_ants = min(1 - of_path, 2 * (mass - 1.75 + 1 / mass) / ((size + 2) ** 2 + mass))
    most = (1 - of_path - of_ants) / (size * of_ants)  # so that no variance turns negative
    repulsion = min(1 + of_path / of_ants, 1 + 2 * bad_mass / (mass + 2), most)
    weights /= np.where(good, weights[good].sum(), -weights[~good].sum() / max(repulsion, 1e-9))
    better = weights * good

    rate = (mass + 2) / (size + mass + 3)
    scale_path = _followed(old.scale_path, better @ draws.normal, rate, mass)
    length = math.sqrt(scale_path @ scale_path)
    usual = math.sqrt(size) * (1 - 1 / (4 * size) + 1 / (21 * size**2))
    damping = 1 + rate + 2 * max(0, math.sqrt((mass - 1) / (size + 1)) - 1)
    scale = old.scale * math.exp(min(1, rate / damping * (length / usual - 1)))

    # While the scale grows fast, the shape must not stretch too.
    is_calm = length**2 / (1 - (1 - rate) ** (2 * old.age + 2)) < (2 + 4 / (size + 1)) * size
    rate = (4 + mass / size) / (size + 4 + 2 * mass / size)
    shape_path = _followed(old.shape_path, is_calm * better @ draws.steps, rate, mass)
    amounts = np.where(good, weights, weights * size / (draws.normal**2).sum(axis=1))
    shape = np.eye(size) if old.shape is None else old.shape
    shape = (1 - of_path - of_ants * weights.sum()) * shape
    shape += of_path * np.outer(shape_path, shape_path)
    shape += of_ants * (draws.steps.T * amounts) @ draws.steps

    scale = min(scale, _WIDEST / math.sqrt(shape.diagonal().max()))
    costs = [*old.costs, draws.least][-4 * old.memory(ants) :]
    return Gaussian(better @ draws.places, scale, shape, scale_path, shape_path, costs, old.age + 1)


def _followed(path: Any, step: Array, rate: float, mass: float) -> Array:
    following: Array = (1 - rate) * path + math.sqrt(rate * (2 - rate) * mass) * step
    return following
