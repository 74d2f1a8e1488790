"""How kernels are compiled, and their random numbers.

Kernels allocate nothing and return scalars only. That lets numba's reference counting be switched
off, which otherwise dominates code that passes tuples of arrays around, and it keeps Ctrl-C from
landing inside numba's conversion of a returned array.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from ..core.checks import Array
from .backend import declare_inner, declare_kernel
from .compiling import VARIANTS

F = TypeVar("F", bound=Callable[..., Any])

# Kernels store cities as unsigned 32-bit numbers, and widen them (and bools) before arithmetic.
i64 = cast(Callable[[Any], int], np.int64)

_GOLDEN = 0x9E3779B97F4A7C15


def kernel(function: F, nogil: bool = True) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    return cast(F, declare_kernel(function, nogil))


def kernel_with_gil(function: F) -> F:
    """A kernel that keeps the GIL, as it ends sooner than a thread would get that back."""
    return kernel(function, nogil=False)


def inner(function: F) -> F:
    """Make a function callable from kernels. It is compiled, and cached, as part of them."""
    declare_inner(function, inline=False)
    return function


def inline(function: F) -> F:
    """Like :func:`inner`, for a small function in a hot loop, or one with a single caller."""
    declare_inner(function, inline=True)
    return function


def instead_of(function: Callable[..., Any], first: type) -> Callable[[F], F]:
    """Replace an inner function wherever its first argument is this class of named tuple.

    Kernels that get another class neither compile the replacement nor test for it.
    """

    def register(variant: F) -> F:
        VARIANTS[function, first] = variant
        return variant

    return register


def stream(seed: int) -> Array:
    """The state of a SplitMix64 generator, which kernels advance in place."""
    return np.array([seed], dtype=np.uint64)


@inline
def uniform(rng: Array) -> float:
    """A random number in [0, 1)."""
    rng[0] += np.uint64(_GOLDEN)
    return uniform_at(rng[0], 0)


@inline
def uniform_at(state: int, offset: int) -> float:
    """The random number that lies ``offset`` draws beyond ``state``. Loops over it vectorise."""
    z = np.uint64(state) + np.uint64(offset) * np.uint64(_GOLDEN)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Array, count: int) -> int:
    """A random integer in [0, count)."""
    return int(uniform(rng) * count)


@inner
def shuffle(rng: Array, items: Array, count: int) -> None:
    """Shuffle the first ``count`` items."""
    for i in range(count - 1, 0, -1):
        j = below(rng, i + 1)
        items[i], items[j] = items[j], items[i]


@inline
def power(base: float, exponent: float) -> float:
    """``base ** exponent``, quick for the usual exponents."""
    if exponent == 2.0:
        return base * base
    if exponent == 1.0:
        return base
    return 1.0 if exponent == 0.0 else base**exponent


@inline
def roulette(rng: Array, running: Array, count: int) -> int:
    """Draw an index, given the running totals of ``count`` weights with a positive sum."""
    point = uniform(rng) * running[count - 1]
    chosen = 0.0  # a float, or the loop is vectorised, which slows it at these lengths
    for i in range(count - 1):
        chosen += running[i] <= point
    return int(chosen)


@inline
def exploits(rng: Array, q0: float) -> bool:
    """Whether an ant takes the best option without a draw, as in Ant Colony System."""
    return q0 > 0.0 and uniform(rng) < q0


@inline
def pseudo_random(rng: Array, running: Array, count: int, q0: float) -> int:
    """With probability ``q0`` the index of the greatest weight, and else :func:`roulette`."""
    if not exploits(rng, q0):
        return roulette(rng, running, count)
    best, most = 0, running[0]
    for i in range(1, count):
        if running[i] - running[i - 1] > most:
            best, most = i, running[i] - running[i - 1]
    return best


@inner
def evaporate(matrix: Array, rho: float, low: float) -> None:
    entries, kept, floor = matrix.flat, matrix.dtype.type(rho), matrix.dtype.type(low)
    for i in range(matrix.size):
        value = kept * entries[i]
        entries[i] = value if value > floor else floor
