"""Python values as JSON and arrays, so that a checkpoint needs no pickle.

None, bools, numbers, strings and lists are plain JSON. Only those and the following can be stored,
and so no named tuple:

an array: {"array": "a3"} or, if small, {"values", "dtype", "shape"}
containers: {"tuple": [...]}, {"set": [...]}, {"frozenset": [...]}, {"dict": [[key, value], ...]}
a team's memory: {"state": [name, version, fields]}
a cost with broken constraints: {"violation": [infinity, cost, broken constraints]}
the costs of several objectives: {"costs": [values, their cost in one direction]}
"""

from typing import Any

import numpy as np
from deap.tools import Logbook

from ...core.checks import Array
from ...core.errors import CheckpointError
from ...core.state import State, restored
from ...evaluation.costs import ObjectiveValues
from ...evaluation.violation import Violation

Arrays = dict[str, Array] | None  # with None, all arrays go into the JSON

_PLAIN = (type(None), bool, int, float, str)
_COLLECTIONS = {"tuple": tuple, "set": set, "frozenset": frozenset}
_INLINE = 16  # arrays with up to this many entries go into the JSON


def encode(value: Any, arrays: Arrays) -> Any:
    """``value`` as JSON data. Its large arrays are added to ``arrays``, each only once."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, np.generic) and value.dtype.kind in "biufU":
        return value.item()
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufU":
        if arrays is None or value.size <= _INLINE:
            return {
                "values": value.ravel().tolist(),
                "dtype": value.dtype.str,
                "shape": value.shape,
            }
        name = next((name for name, known in arrays.items() if known is value), f"a{len(arrays)}")
        arrays[name] = value
        return {"array": name}
    if isinstance(value, Violation):
        return {"violation": encode([float(value), value.cost, value.broken], arrays)}
    if isinstance(value, ObjectiveValues):
        return {"costs": [list(value.values), float(value)]}
    if isinstance(value, State):
        return {"state": [value.stored_name, value.version, encode(vars(value), arrays)]}
    if isinstance(value, list):
        return [encode(item, arrays) for item in value]
    if isinstance(value, dict):
        return {
            "dict": [[encode(key, arrays), encode(item, arrays)] for key, item in value.items()]
        }
    for name, kind in _COLLECTIONS.items():
        if type(value) is kind:
            return {name: [encode(item, arrays) for item in value]}
    raise CheckpointError(
        f"a checkpoint cannot hold a {type(value).__name__}: solutions, statistics and the "
        "attributes of individuals must be numbers, strings, arrays, lists, tuples, sets or dicts"
    )


def decode(data: Any, arrays: Arrays) -> Any:
    if isinstance(data, list):
        return [decode(item, arrays) for item in data]
    if not isinstance(data, dict):
        return data
    if "values" in data:
        return np.array(data["values"], data["dtype"]).reshape(data["shape"])
    ((name, content),) = data.items()
    if name == "array":
        return (arrays or {})[content]
    items = decode(content, arrays)
    if name == "state":
        return restored(*items)
    if name == "violation":
        return Violation(*items)
    if name == "costs":
        return ObjectiveValues(*items)
    return dict(items) if name == "dict" else _COLLECTIONS[name](items)


def encode_logbook(logbook: Logbook, arrays: Arrays) -> dict[str, Any]:
    """A logbook by columns, which is quick for the usual plain numbers."""
    columns = {}
    for name in dict.fromkeys(name for row in logbook for name in row):
        values = [row[name] for row in logbook if name in row]
        plain = set(map(type, values)) <= {int, float, np.float64}
        rows = (
            None if len(values) == len(logbook) else [i for i, r in enumerate(logbook) if name in r]
        )
        columns[name] = {"values": values if plain else encode(values, arrays), "rows": rows}
    chapters = {name: encode_logbook(chapter, arrays) for name, chapter in logbook.chapters.items()}
    return {"length": len(logbook), "columns": columns, "chapters": chapters}


def decode_logbook(data: dict[str, Any], arrays: Arrays, logbook: Logbook) -> None:
    rows: list[dict[str, Any]] = [{} for _ in range(data["length"])]
    for name, column in data["columns"].items():
        places = column["rows"] or range(len(rows))
        for i, value in zip(places, decode(column["values"], arrays), strict=True):
            rows[i][name] = value
    logbook.extend(rows)
    for name, chapter in data["chapters"].items():
        decode_logbook(chapter, arrays, logbook.chapters[name])
