"""The outcome in each row of a table of calls."""

import contextlib
import math
from collections.abc import Iterable
from typing import Any

from ....core.errors import InputError
from ....evaluation.call_log import CallLog
from ....evaluation.failures import FAILURE, failed
from ....evaluation.record import Measurement
from ....evaluation.violation import SUM
from ....io.named import NamedTable
from ..objective import FunctionObjective
from ..outcome import Outcome

_FAILED = ("failed", "fail", "failure", "error")  # what a cost's cell may say


class Outcomes:
    """Each column that is nothing else is a further output."""

    def __init__(
        self,
        table: NamedTable,
        objective: FunctionObjective,
        log: CallLog,
        variables: Iterable[int | None],
    ) -> None:
        self.table, self.objective, self.log = table, objective, log
        taken = set(variables)
        self.costs = [table.needed(name) for name in log.names or ["cost"]]
        found = map(table.find, ("violation", FAILURE, "call", "generation"))
        own = [None if column in taken else column for column in found]
        self.violation, self.failure, self.call, _ = own
        taken |= {*self.costs, *own}
        self._extras = {
            name.removesuffix(" (extra)").removesuffix(" (constraint)"): column
            for column, name in enumerate(table.names)
            if name and column not in taken
        }

    def is_open(self, row: int) -> bool:
        """Whether a cost is still blank, though nothing says that the call went wrong."""
        if self._cause(row):
            return False
        if type(self.table.value(row, self.costs[0])) is Outcome:
            return False
        return any(self.table.is_blank(row, column) for column in self.costs)

    def violation_of(self, row: int) -> float:
        if self.violation is None or self.table.is_blank(row, self.violation):
            return 0.0
        return self.table.number(row, self.violation)

    def measured(self, row: int) -> Measurement:
        """Its only constraint is ``SUM``, if it has a violation."""
        table = self.table
        cells = {name: self._extra(row, column) for name, column in self._extras.items()}
        extras = {name: value for name, value in cells.items() if value is not None}
        if cause := self._cause(row):
            return failed(cause, self.log.count, extras)
        outcome = table.value(row, self.costs[0])
        if type(outcome) is not Outcome:
            costs = tuple(table.number(row, column) for column in self.costs)
            violation = self.violation_of(row)
            outcome = Outcome(costs, {SUM: violation} if violation > 0 else (), extras)
        try:
            return self.log.measurement(self.objective.read(outcome))
        except InputError as error:
            raise table.error(row, None, f"its cost is {outcome.cost}, but {error}") from None

    def _cause(self, row: int) -> str | BaseException:
        table = self.table
        if self.failure is not None and not table.is_blank(row, self.failure):
            cause = table.text(row, self.failure)
            if cause.casefold() not in ("0", "false", "no"):
                return str(cause)
        for column in self.costs:
            value = table.value(row, column)
            if isinstance(value, BaseException) or table.text(row, column).casefold() in _FAILED:
                return value if isinstance(value, BaseException) else str(value)
        return ""

    def _extra(self, row: int, column: int) -> Any:
        value, text = self.table.value(row, column), str(self.table.text(row, column))
        if isinstance(value, float | int):
            return None if math.isnan(value) else value
        if self.table.is_blank(row, column):
            return None
        is_code = text.isdecimal() and text != str(int(text))  # such as 007
        with contextlib.suppress(InputError):
            number = self.table.number(row, column)
            return text if is_code else int(text) if text.isdecimal() else number
        return text
