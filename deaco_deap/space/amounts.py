"""Random moves of whole numbers that stand for amounts, with no scale that has to be known."""

import math

from ..compiler.kernels import below, inline, uniform
from ..core.checks import Array

_TO_BOUND = 0.3  # the share of steps that go all the way to a bound
_NEARBY = 0.7  # the share of transfers that are mostly to a neighbour


@inline
def step_size(rng: Array, values: float) -> float:
    """Log-uniform, for a number with so many values. The caller stops it at the bound."""
    return values if uniform(rng) < _TO_BOUND else float(math.floor(values ** uniform(rng)))


@inline
def partner(rng: Array, i: int, count: int) -> int:
    """Another of ``count`` numbers, which makes up for a step of the number ``i``."""
    nearby = uniform(rng) < _NEARBY
    apart = int(count ** (uniform(rng) ** 2)) if nearby else 1 + below(rng, count - 1)
    return (i + apart * (2 * below(rng, 2) - 1)) % count
