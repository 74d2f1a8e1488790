"""Choices whose options hold variables, which count only where their option is chosen."""

import contextlib
import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import Array
from ..core.errors import InputError
from ..core.walk import same
from .choice import ItemChoice
from .items import Items
from .number import NumberVariable
from .space import Space, naming
from .variable import COUNTLESS, Declaration, Variable

_HOLDERS = (dict, list, tuple, set, frozenset)
_MOST_PARTS = 2000


@dataclass(frozen=True)
class _Held:
    """An option, or a piece of one, that is a variable or holds some."""

    given: Any
    pieces: dict[Any, Any]  # by key or position; none if it is a variable itself
    parts: list[int]  # of all its variables


class Condition(NamedTuple):
    """A part counts if the code at this position does, and is this option."""

    position: int
    option: int
    keys: tuple[Any, ...]  # that lead to the variable within the option


class ConditionalSpace(Space):
    """The options' variables are further parts, after those that have the names.

    A team keeps its values of the unused ones. In a call, those have fixed values.
    """

    def __init__(self, variables: Sequence[Variable], names: list[Any] | None) -> None:
        self._variables = list(variables)
        self._named = len(variables)
        self._options: dict[int, list[list[Any]]] = {}  # by part: for each entry, all its options
        self._constants: list[Any] = []
        self.conditions: dict[int, Condition] = {}  # by part, each after that of its choice
        owners = list(names or ["Choice"])
        start = 0
        for at, variable in enumerate(self._variables):  # which grow meanwhile
            with naming(owners[at]):
                self._unfold(at, start)
            owners += [owners[at]] * (len(self._variables) - len(owners))
            start += variable.length
        super().__init__(self._variables, names)
        self._blank = self.joined(lambda part: _middle(part.variable))
        self._counts = [0] * len(self.parts)
        for at in reversed(range(len(self.parts))):
            totals = [sum(map(self._count, options)) for options in self._options.get(at, ())]
            self._counts[at] = math.prod(totals or [self.parts[at].variable.count])
        self.count = min(COUNTLESS, math.prod(self._counts[: self._named]))

    def used(self, codes: Array) -> Array:
        used = super().used(codes)
        for at, (position, option, _) in self.conditions.items():
            is_chosen = used[..., position] & (codes[..., position] == option)
            used[..., self.parts[at].span] = is_chosen[..., None]
        return used

    def canonical(self, codes: Array) -> Array:
        return np.where(self.used(codes), codes, self._blank)

    def constants(self) -> list[Any]:
        return [*super().constants(), *self._constants]

    def at(self, number: int) -> Array:
        codes = self._blank.copy()
        self._number(range(self._named), number, codes)
        return codes

    def _stacked(self, at: int, rows: Array) -> Any:
        if at not in self._options:
            return super()._stacked(at, rows)
        return [self._value(at, codes.copy(), False) for codes in rows]

    def _value(self, at: int, codes: Array, as_lists: bool) -> Any:
        if at not in self._options:
            return super()._value(at, codes, as_lists)
        part = self.parts[at]
        chosen = zip(self._options[at], codes[part.span].tolist(), strict=True)
        values = [self._filled(options[number], codes, as_lists) for options, number in chosen]
        return values[0] if part.variable.single else values

    def _unset(self) -> Array:
        return self._blank.copy()

    def _take(self, at: int, given: Any, codes: Array, strict: bool) -> None:
        if at not in self._options:
            return super()._take(at, given, codes, strict)
        variable, span, _, _ = self.parts[at]
        values = [given] if variable.single else given
        if not isinstance(values, list | tuple | np.ndarray) or len(values) != variable.length:
            raise InputError(f"its value is a list of {variable.length} options, not {given!r}")
        for entry, options in enumerate(self._options[at]):
            codes[span.start + entry] = self._recognised(options, values[entry], codes, strict)

    def _recognised(self, options: list[Any], given: Any, codes: Array, strict: bool) -> int:
        """The option that a value stands for. The values within that go into the codes."""
        faults = []
        matches = []
        for number, option in enumerate(options):
            tried = codes.copy()
            try:
                if self._matches(option, given, tried, strict):
                    shown = self._filled(option, tried, True)
                    matches.append((_types(shown) != _types(given), number, tried))
            except InputError as error:
                faults.append(f": {error}")
        if not matches:
            raise InputError(f"{given!r} is not one of its values{''.join(faults[:1])}")
        _, number, codes[:] = min(matches, key=lambda match: match[:2])  # 1 is not 1.0
        return number

    def _matches(self, option: Any, given: Any, codes: Array, strict: bool) -> bool:
        """Raises ``InputError`` if only the value of a variable is at fault."""
        if type(option) is not _Held:
            with contextlib.suppress(TypeError, ValueError):  # their == may give anything
                return option is given or same(option, given)
            return False
        if not option.pieces:
            self._take(option.parts[0], given, codes, strict)
            return True
        is_dict = isinstance(option.given, dict)
        if not isinstance(given, Mapping if is_dict else list | tuple):
            return False
        values = dict(_pieces(given))
        keys = sorted(option.pieces, key=lambda key: type(option.pieces[key]) is _Held)
        return values.keys() == set(keys) and all(
            self._matches(option.pieces[key], values[key], codes, strict) for key in keys
        )

    def _filled(self, option: Any, codes: Array, as_lists: bool) -> Any:
        if type(option) is not _Held:
            return option
        if not option.pieces:
            return self._value(option.parts[0], codes, as_lists)
        values = {key: self._filled(one, codes, as_lists) for key, one in option.pieces.items()}
        if isinstance(option.given, dict):
            filled = copy.copy(option.given)
            filled.update(values)
            return filled
        return getattr(option.given, "_make", type(option.given))(values.values())

    def _unfold(self, at: int, start: int) -> None:
        variable = self._variables[at]
        if variable.items is None or not any(map(holds_variable, variable.items.constants)):
            return
        if not isinstance(variable, ItemChoice):
            raise InputError("only the options of a Choice may hold variables")
        options = list(enumerate(variable.items.objects))
        self._options[at] = [
            [self._held(option, Condition(position, number, ())) for number, option in options]
            for position in range(start, start + variable.length)
        ]

    def _held(self, given: Any, condition: Condition) -> Any:
        if not holds_variable(given):
            self._constants += Items([given]).constants
            return given
        if len(self._variables) >= _MOST_PARTS or len(condition.keys) > 20:
            raise InputError(f"its options hold over {_MOST_PARTS:,} variables, or themselves")
        if isinstance(given, set | frozenset):
            raise InputError("an option holds its variables in a dict or a tuple, and not in a set")
        first = len(self._variables)
        if isinstance(given, Declaration):
            self._variables.append(given._variable())
            self.conditions[first] = condition
            return _Held(given, {}, [first])
        pieces = {
            key: self._held(piece, condition._replace(keys=(*condition.keys, key)))
            for key, piece in _pieces(given)
        }
        return _Held(given, pieces, list(range(first, len(self._variables))))

    def _count(self, option: Any) -> int:
        return math.prod(self._counts[at] for at in option.parts) if type(option) is _Held else 1

    def _number(self, parts: Sequence[int], number: int, codes: Array) -> None:
        """Give these parts the values that have this number."""
        for at in parts:
            number, own = divmod(number, self._counts[at])
            variable, span, _, _ = self.parts[at]
            if at not in self._options:
                codes[span] = variable.at(own)
            for position, options in enumerate(self._options.get(at, ()), span.start):
                own, rest = divmod(own, sum(map(self._count, options)))
                codes[position] = 0
                while rest >= (count := self._count(option := options[codes[position]])):
                    rest -= count
                    codes[position] += 1
                self._number(option.parts if type(option) is _Held else (), rest, codes)


def holds_variable(item: Any) -> bool:
    queue, seen = [item], set()
    for one in queue:
        if isinstance(one, _HOLDERS) and id(one) not in seen:
            seen.add(id(one))
            queue += one.values() if isinstance(one, dict) else one
    return any(isinstance(one, Declaration) for one in queue)


def _pieces(holder: Any) -> Iterator[tuple[Any, Any]]:
    return iter(holder.items() if isinstance(holder, Mapping) else enumerate(holder))


def _types(value: Any) -> Any:
    if isinstance(value, dict | list | tuple):
        return {key: _types(piece) for key, piece in _pieces(value)}
    return type(value.item() if isinstance(value, np.generic) else value)


def _middle(variable: Variable) -> Array:
    if isinstance(variable, NumberVariable):
        return variable.value_at(np.full(variable.length, 0.5))
    return variable.at(0)
