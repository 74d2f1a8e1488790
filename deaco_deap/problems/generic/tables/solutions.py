"""The solution in each row of a table of calls."""

import ast
import contextlib
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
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
_GAP = re.compile(r"(?<=[0-9.])\s+(?=[-0-9])")  # between the numbers of a printed array


class Solutions:
    def __init__(self, table: NamedTable, space: Space, log: CallLog) -> None:
        self.table, self.space, self.log = table, space, log
        self.names = space.names or ["solution"]
        self.columns = [table.find(f"{name} (variable)", str(name)) for name in self.names]
        self._objects = {_ADDRESS.sub("", repr(one)): one for one in space.constants()}
        self._options = [_by_text(part.variable.items) for part in space.parts[: len(self.names)]]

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
        for form in (_ADDRESS.sub("", text), _folded(text)):
            if form in self._options[at]:
                yield self._options[at][form]
        with contextlib.suppress(ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
            yield self._literal(text)
        with contextlib.suppress(InputError):
            yield self.table.number(row, column)

    def _literal(self, text: str) -> Any:
        """A list or a dict as Python prints it, which may have the user's own objects in it."""
        text = _ADDRESS.sub("", text if "," in text else _GAP.sub(", ", text))
        objects: dict[str, Any] = {}
        for printed in sorted(filter(text.__contains__, self._objects), key=len, reverse=True):
            objects[token := f"\0{len(objects)}"] = self._objects[printed]
            text = text.replace(printed, repr(token))
        return _replaced(ast.literal_eval(text), objects)


def _by_text(items: Any) -> dict[str, Any]:
    """Each option by what a cell has for it, and by that in any case."""
    options = sorted(items.objects if items else (), key=lambda option: isinstance(option, str))
    exact = {_ADDRESS.sub("", as_cell(option)): option for option in options}
    return {_folded(text): option for text, option in exact.items()} | exact


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _replaced(value: Any, objects: dict[str, Any]) -> Any:
    if isinstance(value, dict):
        return {key: _replaced(piece, objects) for key, piece in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_replaced(piece, objects) for piece in value)
    return objects.get(value, value) if isinstance(value, str) else value
