"""The user's own items or options, and the numbers by which kernels know them."""

import contextlib
import functools
import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from ..core.checks import Array, whole
from ..core.errors import InputError
from ..core.walk import same

MOST_ITEMS = 1_000_000

_ATOMS = (str, bytes, int, float, type(None))  # a copy of one of these is itself


class Items:
    """The different ones of some objects, in order. They need no hash and no ``==``."""

    def __init__(self, given: Iterable[Any]) -> None:
        self.objects: list[Any] = []
        self.counts: list[int] = []  # how often each was given
        self._numbers: dict[Hashable, int] = {}
        for item in given:
            number = self._numbers.setdefault(_key(item), len(self.objects))
            if number == len(self.objects):
                self.objects.append(item)
                self.counts.append(0)
            self.counts[number] += 1
        self.constants = [item for item in self.objects if not isinstance(item, _ATOMS)]

    @functools.cached_property
    def array(self) -> Array:
        """Of numbers or of strings if all are such, and else of objects."""
        kinds = set(map(type, self.objects))
        plain = kinds <= {int, float} or kinds in ({str}, {bool})
        return np.array(self.objects) if plain else np.fromiter(self.objects, object)

    def of(self, numbers: Array) -> list[Any]:
        objects = self.objects
        return [objects[number] for number in numbers.tolist()]

    def number(self, item: Any) -> int:
        number = self._numbers.get(_key(item))
        if number is not None:
            return number
        for number, known in enumerate(self.objects):
            with contextlib.suppress(TypeError, ValueError):  # their == may give anything
                if same(known, item):
                    return number
        raise InputError(f"{item!r} is not one of its values")

    def numbers(self, items: Any) -> Array:
        if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
            raise InputError(f"its value is a list, not {items!r}")
        return np.array([self.number(item) for item in items], np.int64)

    def described(self) -> list[Any]:
        """For a fingerprint, which of other objects has the type alone."""
        return [getattr(item, "__qualname__", item) for item in self.objects] + self.counts


def in_order(what: str, given: Any) -> list[Any]:
    """A list of some items, or an error."""
    if isinstance(given, set | frozenset):
        raise InputError(f"its {what} are a set, whose order changes from run to run: give a list")
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"its {what} must be a list, not {given!r}")
    if isinstance(given, range):
        whole(f"the number of its {what}", len(given), 0, MOST_ITEMS)
    items = given.tolist() if isinstance(given, np.ndarray) and given.ndim == 1 else list(given)
    if not items:
        raise InputError(f"it has no {what}")
    whole(f"the number of its {what}", len(items), most=MOST_ITEMS)
    return list(items)


def counted(given: Any) -> tuple[int, Items | None]:
    """How many items there are, and which unless only their number is given."""
    if isinstance(given, numbers.Number):
        return whole("the number of its items", given, most=MOST_ITEMS), None
    items = in_order("items", given)
    return len(items), Items(items)


def _key(item: Any) -> Any:
    """The type counts, so that 1, 1.0 and True are three options."""
    try:
        hash(item)
    except TypeError:
        return id(item)
    return type(item), item
