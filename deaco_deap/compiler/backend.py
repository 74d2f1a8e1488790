"""The compiler of kernels: the fast one, or plain ``njit`` if numba lacks a name that it needs."""

import warnings
from collections.abc import Callable
from typing import Any

import numba

from . import cache
from .compiling import announcing

try:
    from .fast import cache_folder, declare_inner, declare_kernel
except (AttributeError, ImportError, TypeError) as error:
    from .plain import cache_folder, declare_inner, declare_kernel

    warnings.warn(
        f"numba {numba.__version__} lacks something that deaco's compiler uses ({error}), so "
        "kernels fall back to plain njit. That is slower, but the results are the same",
        RuntimeWarning,
        stacklevel=1,
    )

__all__ = ["announcing", "cache_folder", "declare_inner", "declare_kernel", "direct", "is_cached"]


def direct(kernel: Any, *example: Any) -> Callable[..., Any]:
    """A kernel that skips finding out its arguments' types. They must be those of ``example``."""
    compiled: Callable[..., Any] = kernel.compile(tuple(map(numba.typeof, example)))
    return compiled


def is_cached(kernel: Any) -> bool:
    """Whether a kernel has been compiled before, for any signature."""
    return bool(kernel.signatures or cache.files(cache_folder(), kernel.py_func))
