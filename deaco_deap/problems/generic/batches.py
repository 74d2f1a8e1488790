"""What a vectorised function returns: a row for each solution."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.errors import InputError
from .objectives import Objectives
from .outcome import Outcome


def are_plain(reply: Any, count: int) -> bool:
    """Whether a reply is an array of so many finite floats, which need no further check."""
    is_array = type(reply) is np.ndarray and reply.shape == (count,) and reply.dtype.char in "fd"
    return is_array and bool(np.isfinite(reply).all())


def one_by_one(reply: Any, count: int, name: str, objectives: Objectives | None) -> list[Any]:
    """What the function would have returned for each of so many solutions alone."""
    if reply is None:
        return [None] * count
    given = reply.cost if type(reply) is Outcome else reply
    try:
        costs = _several(given, count, objectives) if objectives else _costs(given, count)
        if type(reply) is not Outcome:
            return costs
        constraints = _constraints(reply.constraints, count)
        equalities = _constraints(reply.equalities, count)
        details = constraints, _extras(reply.extras, count), equalities, [reply.tolerance] * count
        return list(map(Outcome, costs, *details))
    except InputError as error:
        raise InputError(f"{name} is vectorized, and got {count} solutions, but {error}") from None


def _costs(given: Any, count: int) -> list[Any]:
    if type(given) is tuple and len(given) == 1 and len(getattr(given[0], "shape", ())):
        (given,) = given  # DEAP's tuple, around all costs
    if len(getattr(given, "shape", ())) > 1 and tuple(given.shape) != (count, 1):
        raise InputError(f"its costs have the shape {tuple(given.shape)}, and not ({count},)")
    return _rows(given, count, "its costs")


def _several(given: Any, count: int, objectives: Objectives) -> list[Any]:
    """An array or a list has a row for each solution. A tuple or a dict has each objective's."""
    if hasattr(given, "columns") and set(given.columns) == set(objectives.names):
        given = dict(given.items())
    if set(getattr(given, "_fields", ())) == set(objectives.names):
        given = given._asdict()
    if not isinstance(given, Mapping | tuple):
        return _rows(given, count, "its rows of costs")
    columns = objectives.by_name(given) if isinstance(given, Mapping) else given
    if len(columns) != len(objectives.weights):
        raise InputError(f"its tuple has {len(columns)} entries, and not one for each objective")
    return list(zip(*(_costs(column, count) for column in columns), strict=True))


def _constraints(given: Any, count: int) -> list[Any]:
    """An array has a row for each solution. A list or a dict has an entry for each constraint."""
    if not isinstance(given, Mapping | list | tuple):
        return _rows(given, count, "its constraints")
    named = given.items() if isinstance(given, Mapping) else enumerate(given)
    columns = {
        name: _rows(one, count, f"the values of its constraint {name!r}") for name, one in named
    }
    return [{name: rows[i] for name, rows in columns.items()} for i in range(count)]


def _extras(given: Any, count: int) -> list[Any]:
    if not isinstance(given, Mapping):
        return [given] * count
    columns = {name: _rows(one, count, f"its extras {name!r}") for name, one in given.items()}
    return [{name: rows[i] for name, rows in columns.items()} for i in range(count)]


def _rows(given: Any, count: int, what: str) -> list[Any]:
    if hasattr(given, "to_numpy"):
        given = given.to_numpy()
    rows = given.tolist() if hasattr(given, "tolist") else given  # also from a GPU
    if not isinstance(rows, list | tuple):
        raise InputError(f"{what} are {rows!r}, and not one for each")
    if len(rows) != count:
        raise InputError(f"{what} are {len(rows)}, and not one for each")
    return list(rows)
