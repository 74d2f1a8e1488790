"""What both compilers need: a cache folder, the note to the user, and a quiet process."""

import contextlib
import os
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from ..core.garbage import collector_paused
from . import cache

_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "DEBUGINFO_DEFAULT")  # these change the code


@dataclass
class _Note:
    wanted: bool = False
    printed: bool = False


_note = _Note()
_lock = threading.RLock()


def cache_folder(compiler: object) -> Path:
    """Where a compiler keeps its kernels: that depends on all that changes their code."""
    versions = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__)
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    return cache.folder(repr((versions, np.__version__, settings, compiler)))


@contextlib.contextmanager
def announcing(wanted: bool = True) -> Iterator[None]:
    """Say on standard error, once, if kernels have to be compiled."""
    outermost = wanted and not _note.wanted
    if outermost:
        _note.wanted = True
        _note.printed = False
    try:
        yield
    finally:
        if outermost:
            _note.wanted = False


def announce(folder: Path, duration: str) -> None:
    """A kernel is about to be compiled, because it is not in ``folder``."""
    if not _note.wanted or _note.printed:
        return
    _note.printed = True
    later = "later runs reuse them"
    if not os.access(folder, os.W_OK):
        later = f"{cache.root()} cannot keep them, so set NUMBA_CACHE_DIR to a folder that can"
    print(f"deaco: compiling kernels, which takes {duration}; {later}", file=sys.stderr)


@contextlib.contextmanager
def undisturbed() -> Iterator[None]:
    """Compile one kernel at a time, without the garbage collector and NUMBA_DISABLE_JIT.

    The collector would take a fifth of the time. The setting is for debugging the user's own
    functions: kernels do not run as plain Python.
    """
    with _lock, collector_paused(), setting("DISABLE_JIT", 0):
        yield


@contextlib.contextmanager
def setting(name: str, value: object) -> Iterator[None]:
    """Change one of numba's settings for a moment."""
    before = getattr(numba.config, name, None)
    setattr(numba.config, name, value)
    try:
        yield
    finally:
        setattr(numba.config, name, before)


VARIANTS: dict[tuple[Any, Any], Any] = {}  # by an inner function and its first argument's class


def body_of(function: Any, argument_types: tuple[Any, ...]) -> Any:
    """What to compile for a call of an inner function."""
    first = getattr(argument_types[0], "instance_class", None) if argument_types else None
    return VARIANTS.get((function, first), function)
