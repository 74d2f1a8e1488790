"""How kernels are compiled, and their random numbers.

Kernels allocate nothing and return scalars only. That lets numba's reference counting be switched
off, which otherwise dominates code that passes tuples of arrays around, and it keeps Ctrl-C from
landing inside numba's conversion of a returned array.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from .validation import Array

F = TypeVar("F", bound=Callable[..., Any])

# Kernels store cities as unsigned 32-bit numbers, and widen them (and bools) before arithmetic.
i64 = cast(Callable[[Any], int], np.int64)

_GOLDEN = 0x9E3779B97F4A7C15
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F, nogil: bool = True) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    options = {**_OPTIONS, "nogil": nogil}
    try:
        return cast(F, numba.jit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return cast(F, numba.jit(**options)(function))


def brief(function: F) -> F:
    """A kernel that keeps the GIL, as it ends sooner than a thread would get that back."""
    return kernel(function, nogil=False)


def inner(function: F) -> F:
    """Make a function callable from kernels. It is compiled, and cached, as part of them."""
    return cast(F, register_jitable(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """Like :func:`inner`, for a small function in a hot loop."""
    return cast(
        F, register_jitable(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


def spliced(function: F) -> F:
    """Like :func:`inner`, for a function with one caller that itself calls a lot of code.

    Numba optimises each function together with all that it calls. Splicing this one into its
    caller saves a round of that, and so shortens the first run.
    """
    return cast(F, numba.jit(inline="always", **_OPTIONS)(function))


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
