"""Checks that run before compiled code sees a value."""

import contextlib
import math
import numbers
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Array = NDArray[Any]

LARGEST = 1e100  # leaves room to square a coordinate and to sum a route

# name: (lowest, highest, whether the two ends are excluded)
_RANGES = {
    "alpha": (0, 1000, False),
    "beta": (0, 1000, False),
    "rho": (0, 1, True),
    "q": (0, LARGEST, True),
    "tau0": (0, LARGEST, True),
    "f": (0, 2, False),  # the paper's range, which the presets keep
    "any f": (0, 20, False),
    "cr": (0, 1, False),
    "elite": (0, LARGEST, False),
    "q0": (0, 1, False),
    "xi": (0, 1, False),
    "floor": (0, 1, False),
    "chance": (0, 1, False),
    "crowding": (0, 1, False),
    "cutoff": (0, 1, False),
    "f_max": (0, 20, True),
    "time_limit": (0, math.inf, True),
    "timeout": (0, math.inf, True),
    "target": (-math.inf, math.inf, True),
}


def real(name: str, value: Any, like: str = "") -> float:
    """Return the parameter ``name`` as a float, if it is within its range or that of ``like``."""
    low, high, exclusive = _RANGES[like or name]
    if type(value) is float and low < value < high:  # operators call this for every team
        return value
    number = type(value) is not bool and isinstance(value, (int, float, numbers.Real))
    if number and (low < value < high if exclusive else low <= value <= high):
        return float(value)
    span = f"({low:g}, {high:g})" if exclusive else f"[{low:g}, {high:g}]"
    raise InputError(f"{name} must be a number in {span}, not {value!r}")


def whole(name: str, value: Any, least: int = 1, most: float = 2**62) -> int:
    """Return ``value`` as an int, if it is a whole number from ``least`` to ``most``."""
    if type(value) is int and least <= value <= most:
        return value
    number = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not number or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if value > most:
        raise InputError(f"{name} must be at most {most:,}, not {value:,}")
    return int(value)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Return ``value``, if it is one of ``options``."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}, not {value!r}")
    return value


def flag(name: str, value: Any) -> bool:
    """Return ``value``, if it is true or false. A string such as "no" would count as true."""
    if value is not True and value is not False and not isinstance(value, np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def bit(name: str, value: Any) -> bool:
    """The same, where a table's 0 and 1 will do too."""
    is_number = isinstance(value, numbers.Real) and value in (0, 1)
    return bool(value) if is_number else flag(name, value)


def floats(name: str, values: Any) -> Array:
    """Copy ``values`` into a new C-ordered float array."""
    try:
        if np.ma.is_masked(values):
            raise ValueError("some entries are masked")
        if np.iscomplexobj(values):
            raise ValueError("they are complex")
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a rectangular array of real numbers: {error}") from None


def integers(name: str, values: Any) -> Array:
    """Copy ``values`` into a new int64 array, refusing fractions and text."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be a rectangular array of whole numbers") from None
    kind = array.dtype.kind
    is_whole = kind in "iu" or (kind == "f" and (array == array.round()).all())
    if not is_whole or (array.size and abs(array).max() >= 2**53):
        raise InputError(f"{name} must hold whole numbers only")
    return array.astype(np.int64, order="C")


def fits_in_memory(what: str, needed: float, advice: str = "") -> None:
    """Refuse ``what`` if ``needed`` bytes are more than this process can have."""
    if needed > 1e8 and needed > 0.8 * (limit := _memory()):
        sizes = f"about {needed / 1e9:,.1f} GB of memory, of {limit / 1e9:,.1f} GB on this machine"
        raise InputError(f"{what} would need {sizes}{advice and '; '}{advice}")


def check_may_start_processes(setting: str) -> None:
    import multiprocessing

    if multiprocessing.current_process().daemon:
        raise InputError(
            f"{setting} starts processes, which a worker of a multiprocessing.Pool or of Dask "
            "may not do: leave it out, or run this in a concurrent.futures.ProcessPoolExecutor"
        )


def _memory() -> float:
    import psutil

    limits = [psutil.virtual_memory().total]
    with contextlib.suppress(ImportError):  # Windows has no such module
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for name in ("memory.max", "memory/memory.limit_in_bytes"):  # a container's share
        try:
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
        except (OSError, ValueError):
            continue
    return min(limit for limit in limits if limit > 0)
