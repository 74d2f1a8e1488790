"""The solution in each row of a table of calls."""

import ast
import contextlib
import functools
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from ....core.checks import Array
from ....core.errors import InputError
from ....core.walk import same
from ....evaluation.call_log import CallLog
from ....evaluation.record import Record
from ....io.named import NamedTable
from ....io.tables.sheets import as_cell
from ....space.number import NumberVariable
from ....space.space import Space

_ROUNDING = 1e-14  # as a spreadsheet keeps 15 digits
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")  # in an object's repr
_INFINITY = re.compile(r"(?<=[-\s(\[])inf(?=[,)\]}])")
_GAP = re.compile(r"(?<=[0-9.])\s+(?=[-0-9])")  # between the numbers of a printed array


class Solutions:
    def __init__(self, table: NamedTable, space: Space, log: CallLog) -> None:
        self.table, self.space, self.log = table, space, log
        self.names = space.names or ["solution"]
        self.columns = [table.find(f"{name} (variable)", str(name)) for name in self.names]
        self._objects = _by_text(space.constants(), repr)
        items = (part.variable.items for part in space.parts[: len(self.names)])
        self._options = [_by_text(own.objects if own else (), as_cell) for own in items]

    def require_all(self) -> None:
        for name, column in zip(self.names, self.columns, strict=True):
            if column is None:
                raise self.table.lacking(str(name))

    def values(self, row: int, asked: Mapping[Any, Any] | None = None) -> dict[Any, Any]:
        """By name. Where the row has none, the value that was asked for, if any was."""
        if asked is None:
            self.require_all()
        values = {}
        for at, (name, column) in enumerate(zip(self.names, self.columns, strict=True)):
            variable = self.space.parts[at].variable
            value = None
            if column is not None and isinstance(variable, NumberVariable) and variable.single:
                value = self._number(row, column, variable, asked and asked[name])
            elif column is not None:
                value = self._other(row, column, at)
            is_open = value is None and (column is None or not self.space.takes(at, None))
            values[name] = asked[name] if asked and is_open else value
        return values

    def record(self, values: dict[Any, Any]) -> Record:
        """One without an outcome. Raises ``InputError`` if not even a model could use it."""
        solution = values if self.space.names else values["solution"]
        with contextlib.suppress(InputError):
            return Record(0, 0, 0, self.log.packed(self.space.read(solution)))
        codes: Array = self.space.read(solution, strict=False)
        genotype = self.log.packed(codes)
        if (self.log.unpacked(genotype) != codes).any():
            raise InputError(f"{solution!r} is far beyond the bounds")
        shown = self.log.show(codes)
        outside = {name: value for name, value in values.items() if not same(value, shown[name])}
        return Record(0, 0, 0, genotype, outside=outside)

    def _number(self, row: int, column: int, variable: NumberVariable, asked: Any) -> Any:
        ends = [variable.shown(variable.value_at(end + 0 * variable.low)) for end in (0, 1)]
        number = self.table.number(row, column, max(map(abs, ends)) < 1000)
        for known in (*ends, *([] if asked is None else [asked])):
            if math.isclose(number, known, rel_tol=_ROUNDING):
                return known
        is_whole = type(ends[0]) is int and number.is_integer()
        return None if math.isnan(number) else int(number) if is_whole else number

    def _other(self, row: int, column: int, at: int) -> Any:
        """The first reading of the cell that the variable can take."""
        blank = None if self.table.is_blank(row, column) else self.table.value(row, column)
        return next((v for v in self._readings(row, column, at) if self.space.takes(at, v)), blank)

    def _readings(self, row: int, column: int, at: int) -> Iterator[Any]:
        value, text = self.table.value(row, column), self.table.text(row, column)
        if not isinstance(value, str):
            yield value
        for form in (text, _ADDRESS.sub("", text), _folded(text)):
            if form in self._options[at]:
                yield self._only(self._options[at][form], row, column)
        text = text if "," in text else _GAP.sub(", ", text)
        objects = self._objects_in(text, row, column)
        with contextlib.suppress(ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
            yield _replaced(ast.literal_eval(objects.pop("")), objects)
        with contextlib.suppress(InputError):
            yield self.table.number(row, column)

    def _objects_in(self, text: str, row: int, column: int) -> dict[str, Any]:
        """The user's objects in a printed list or dict by tokens, and under "" that text."""
        objects: dict[str, Any] = {}
        for is_exact in (True, False):
            text = text if is_exact else _ADDRESS.sub("", text)
            for printed in sorted(self._objects, key=len, reverse=True):
                if printed in text:
                    token = f"\0{len(objects)}"
                    objects[token] = self._only(self._objects[printed], row, column)
                    text = text.replace(printed, repr(token))
        return objects | {"": _INFINITY.sub("1e999", text)}

    def _only(self, alike: list[Any], row: int, column: int) -> Any:
        if len(alike) > 1:
            cause = f"{self.table.text(row, column)[:60]!r} could be any of {len(alike)} options"
            raise self.table.error(row, column, f"{cause}: give them names, and choose among those")
        return alike[0]


def _by_text(objects: Iterable[Any], printed: Callable[[Any], str]) -> dict[str, list[Any]]:
    """By what a cell has for each or, failing that, by that without an address and in any case."""
    found: dict[str, list[Any]] = {}
    texts = [(printed(one), one) for one in {id(one): one for one in objects}.values()]
    for form in (str, functools.partial(_ADDRESS.sub, ""), _folded):
        own: dict[str, list[Any]] = {}
        for text, one in texts:
            own.setdefault(form(text), []).append(one)
        found = own | found
    return found


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _replaced(value: Any, objects: dict[str, Any]) -> Any:
    if isinstance(value, dict):
        return {key: _replaced(piece, objects) for key, piece in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_replaced(piece, objects) for piece in value)
    return objects.get(value, value) if isinstance(value, str) else value
