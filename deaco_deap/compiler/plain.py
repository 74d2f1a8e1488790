"""The fallback: plain ``njit``, with numba's own cache."""

import contextlib
import os
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.extending import overload

from . import cache, compiling


def _options() -> dict[str, Any]:
    """Reference counting can slow a search twentyfold, so it stays off if numba allows that."""
    try:
        with compiling.undisturbed():
            numba.njit("void()", _nrt=False)(lambda: None)
    except Exception:  # a private option has no documented error
        return {"error_model": "numpy"}
    return {"error_model": "numpy", "_nrt": False}


OPTIONS = _options()


def declare_kernel(function: Callable[..., Any], nogil: bool) -> Any:
    """A function that is compiled, or loaded from the cache, on its first call from Python."""
    folder = cache_folder()
    # Numba's next choice is in the package, where an edit to another file would go unnoticed.
    cached = hasattr(numba.config, "CACHE_DIR") and os.access(folder, os.W_OK)
    with compiling.undisturbed(), compiling.setting("CACHE_DIR", str(folder)):
        kernel = numba.njit(function, nogil=nogil, cache=cached, **OPTIONS)
    usual_compile = kernel.compile

    def compile(signature: Any) -> Any:
        if not cache.files(folder, function):
            compiling.announce(folder, "about a minute")
        with compiling.undisturbed():
            try:
                return usual_compile(signature)
            except (EOFError, OSError, pickle.UnpicklingError):  # a damaged file or a full disk
                for path in cache.files(folder, function):
                    with contextlib.suppress(OSError):
                        path.unlink()
                return usual_compile(signature)

    kernel.compile = compile
    return kernel


def declare_inner(function: Callable[..., Any], inline: bool) -> Any:
    """Let kernels call ``function``."""

    def body(*argument_types: Any) -> Any:
        return compiling.body_of(function, argument_types)

    return overload(function, jit_options={"forceinline": inline, **OPTIONS}, strict=False)(body)


def cache_folder() -> Path:
    return compiling.cache_folder("plain")  # numba's own cache tells processors apart
