"""Several objectives: their weights and names, and what a function may return for them."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import InputError
from ...evaluation.costs import MOST_OBJECTIVES
from ...evaluation.record import NONE, Measurement
from .outcome import Outcome, cost_in, details_of

_FLOATS = frozenset((float, np.float64))
_RESERVED = ("call", "generation", "violation", "solution")  # columns of a history


class Objectives(NamedTuple):
    weights: tuple[float, ...]
    names: tuple[str, ...]

    @classmethod
    def of(cls, given: Any) -> "Objectives":
        """From DEAP's weights, or a dict of them by name."""
        listed = given.values() if isinstance(given, Mapping) else given
        weights: list[Any] = list(listed) if isinstance(listed, Iterable) else [None]
        if not all(isinstance(one, numbers.Real) and not isinstance(one, bool) for one in weights):
            raise InputError(f"weights must be numbers, such as (-1, 1), not {given!r}")
        if not 0 < len(weights) <= MOST_OBJECTIVES:
            raise InputError(f"weights has {len(weights)} objectives, and may have 1 to 5")
        if not all(0 < abs(weight) < math.inf for weight in weights):
            raise InputError(
                f"each of the weights {given!r} must be below 0 to minimise or above 0 to "
                "maximise, and finite: leave out an objective that does not matter"
            )
        names = [f"cost_{i}" for i in range(1, len(weights) + 1)]
        names = list(given) if isinstance(given, Mapping) else names
        for name in names:
            if not isinstance(name, str) or name in _RESERVED:
                raise InputError(f"an objective needs another name than {name!r}")
        return cls(tuple(map(float, weights)), tuple(names))

    def reply_of(self, returned: Any) -> Measurement:
        """A forbidden solution's costs are all infinite."""
        is_outcome = type(returned) is Outcome
        constraints, extras = details_of(returned) if is_outcome else (NONE, NONE)
        entries = self._entries(returned.cost if is_outcome else returned)
        if _FLOATS.issuperset(map(type, entries)) and math.isfinite(sum(entries)):
            return Measurement(tuple(map(float, entries)), constraints, extras)
        try:
            values = [
                float(cost_in(entry, weight > 0))
                for entry, weight in zip(entries, self.weights, strict=True)
            ]
        except InputError:
            raise InputError(
                "each cost must be a number, or inf for a forbidden solution"
            ) from None
        is_broken = any(excess > 0 for excess in constraints.values())
        if not is_broken and any(map(math.isinf, values)) and not any(map(math.isnan, values)):
            values = [math.inf] * len(values)
        return Measurement(tuple(values), constraints, extras)

    def by_name(self, given: Mapping[Any, Any]) -> list[Any]:
        if given.keys() != set(self.names):
            raise InputError(f"its costs have the names {list(given)}, and not {list(self.names)}")
        return [given[name] for name in self.names]

    def _entries(self, given: Any) -> Sequence[Any]:
        count = len(self.weights)
        if type(given) is tuple and len(given) == count:
            return given
        if type(given) is np.ndarray and given.shape == (count,):
            return list(given.tolist())
        if isinstance(given, Mapping):
            return self.by_name(given)
        labelled = given._asdict() if hasattr(given, "_asdict") else given  # or a Series
        if hasattr(labelled, "keys") and set(labelled.keys()) == set(self.names):
            return [labelled[name] for name in self.names]
        entries = np.asanyarray(given).ravel().tolist() if hasattr(given, "__array__") else given
        entries = list(entries) if isinstance(entries, list | tuple) else [entries]
        first = entries[0] if len(entries) == 1 else 0
        if first is None or (isinstance(first, float) and not first < math.inf):
            return entries * count  # one for all
        if len(entries) != count:
            raise InputError(f"its weights are for {count} costs, and not for {len(entries)}")
        return entries
