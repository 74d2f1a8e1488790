"""From the variables as a user declares them to their space."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.errors import InputError
from .conditional import ConditionalSpace, holds_variable
from .real import Real
from .space import Space, naming
from .variable import Declaration


def own_copy(variables: Any) -> Any:
    """For a problem to keep. Bounds as scipy takes them become one array of reals."""
    if isinstance(variables, Mapping):
        return dict(variables)
    if hasattr(variables, "lb") and hasattr(variables, "ub"):
        return Real(np.copy(variables.lb), np.copy(variables.ub))
    rows = variables.tolist() if isinstance(variables, np.ndarray) else variables
    is_listed = isinstance(rows, list | tuple) and len(rows) > 0
    if is_listed and all(isinstance(row, list | tuple | np.ndarray) for row in rows):
        for row in (row for row in rows if len(row) != 2):
            raise InputError(f"each variable's bounds are a pair (low, high), not {row!r}")
        return Real(*map(list, zip(*rows, strict=True)))
    return variables


def declared(given: Any) -> Space:
    """The space of one declaration, or of a dict of them."""
    is_bare = isinstance(given, Declaration)
    if not is_bare and not (isinstance(given, Mapping) and given):
        raise InputError(
            "variables must be one variable, a dict of them by name, or a list of (low, high) "
            f"pairs, not {given!r}"
        )
    variables = []
    for name, one in [(type(given).__name__, given)] if is_bare else given.items():
        with naming(name):
            if not isinstance(one, Declaration):
                raise InputError(f"{one!r} is no Real, Integer, Choice, Order or Selection")
            variables.append(one._variable())
    items = [one.items.constants for one in variables if one.items is not None]
    kind = ConditionalSpace if holds_variable(items) else Space
    return kind(variables, None if is_bare else list(given))
