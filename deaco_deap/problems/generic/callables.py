"""What can be told about a user's function without calling it."""

import contextlib
import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.checks import Array
from ...core.registered import bare


def name_of(function: Any) -> str:
    function = bare(function)
    return f"the function {getattr(function, '__name__', type(function).__name__)}"


def code_of(function: Any) -> list[Any]:
    """What a function does, whatever it is called. Of one without code, its name."""
    function = bare(function)
    owners = getattr(function, "py_func", function), type(function).__call__
    codes = [owner.__code__ for owner in owners if hasattr(owner, "__code__")][:1]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
    return [(code.co_code, code.co_names, code.co_consts) for code in codes] or [name_of(function)]


def takes_two(function: Callable[..., Any]) -> bool:
    parameters = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    placed = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    return len(placed) > 1 and (placed[1].default is placed[1].empty or placed[1].name == "rng")


def arrays_of(function: Any) -> list[Array]:
    """The arrays among a function's bound arguments, closure, globals and object."""
    found: list[Any] = []
    while isinstance(function, functools.partial):
        found += [*function.args, *function.keywords.values()]
        function = function.func
    function = getattr(function, "py_func", function)
    found += getattr(getattr(function, "__self__", function), "__dict__", {}).values()
    if inspect.isfunction(function):
        with contextlib.suppress(ValueError):  # a closure's variable may be unset
            known = inspect.getclosurevars(function)
            found += [value for _, value in sorted({**known.globals, **known.nonlocals}.items())]
    return [value for value in found if isinstance(value, np.ndarray) and value.size > 1]
