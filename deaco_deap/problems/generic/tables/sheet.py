"""A table of calls that a user has filled in, for an optimizer."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ....core.checks import Array
from ....core.errors import InputError
from ....core.wording import columns_of
from ....evaluation.call_log import CallLog
from ....evaluation.constraints import from_titles, has_name, title
from ....evaluation.record import CallState, Measurement, Record, has_failed
from ....evaluation.violation import SUM
from ....io.named import NamedTable
from ..objective import FunctionObjective
from .outcomes import Outcomes
from .solutions import Solutions


def blank_row(log: CallLog, label: int, codes: Array) -> dict[Any, Any]:
    """Its columns have the names that they have in a history."""
    costs = dict.fromkeys(log.names or ["cost"], math.nan)
    taken = dict.fromkeys(("call", "generation", "violation", *costs))
    values = list(columns_of(taken, log.show(codes)).items())[len(taken) :]
    return {"call": log.earlier + label, **dict(values), **costs}


class FilledSheet:
    """The rows that are new and have an outcome. One that was asked for has its call's label."""

    def __init__(
        self, given: Any, objective: FunctionObjective, log: CallLog, pending: Mapping[int, Array]
    ) -> None:
        """:param pending: The codes of the open calls, by their labels."""
        self._log, self._pending = log, pending
        self._table = NamedTable(given, "the sheet", ["call", *(log.names or ["cost"])])
        self._objective = objective
        self._repeats: set[int] = set()  # rows of the log that this sheet has again

    def records(self) -> Iterator[Record]:
        table, log = self._table, self._log
        if not len(table):
            return
        solutions = Solutions(table, self._objective.problem._space, log)
        outcomes = Outcomes(table, self._objective, log, solutions.columns)
        told = {log.labels.get(row, log.numbers[row]): row for row in range(log.rows)}
        labels = [self._label(row, outcomes.call, told) for row in range(len(table))]
        # Two measurements of a noisy function may well be equal, unless the sheet is an old one.
        may_repeat = not self._objective.noisy or any(label in told for label in labels)
        unlisted = {log.packed(one): at for at, one in self._pending.items() if at not in labels}
        filled = set()
        for row, label in enumerate(labels):
            if outcomes.is_open(row):
                continue
            if label and label in filled:
                raise table.error(row, None, f"call {log.earlier + label} is in two rows")
            filled.add(label)
            measured = self._with_constraints(row, outcomes)
            if label and label not in self._pending:
                self._check_unchanged(row, log.record(told[label]), solutions, measured)
                continue
            asked = log.show(self._pending[label]) if label else None
            record = self._record(row, solutions, asked)._replace(measured=measured)
            if not label and record.outside is None:
                label = unlisted.pop(record.genotype, 0)
            if label:
                yield self._as_answer(record, label)
            elif not (may_repeat and self._is_told_again(record)):
                yield record

    def _label(self, row: int, column: int | None, told: Mapping[int, int]) -> int:
        table = self._table
        if column is None or table.is_blank(row, column):
            return 0
        label = table.number(row, column) - self._log.earlier
        if label <= 0 or (label not in self._pending and label not in told):
            cause = "was never asked for: leave 'call' blank for a measurement of your own"
            raise table.error(row, column, f"call {table.text(row, column)} {cause}")
        return int(label)

    def _record(self, row: int, solutions: Solutions, asked: Mapping[Any, Any] | None) -> Record:
        values = solutions.values(row, asked)
        try:
            return solutions.record(values)
        except InputError as error:
            raise self._table.error(row, None, error) from None

    def _as_answer(self, record: Record, label: int) -> Record:
        asked = self._log.packed(self._pending[label])
        is_as_asked = asked == record.genotype and record.outside is None
        return record._replace(label=label, asked=b"" if is_as_asked else asked)

    def _with_constraints(self, row: int, outcomes: Outcomes) -> Measurement:
        """From the columns of those that the run knows, or else from the violation."""
        measured, log = outcomes.measured(row), self._log
        if has_failed(measured) or measured.constraints.keys() - {SUM}:
            return measured
        if outcomes.violation is not None and not any(map(has_name, log.constraints)):
            return measured._replace(constraints={0: outcomes.violation_of(row)})
        like: dict[Any, float] = {}
        for call in log.records(after=-log.earlier - 1) if log.constraints else ():
            like = {**call.measured.constraints, **like}
            if like.keys() >= log.constraints.keys():
                break
        like.pop(SUM, None)
        constraints = from_titles(like, measured.extras)
        for name in like.keys() - constraints.keys() if outcomes.violation is None else ():
            column = title(name) if has_name(name) else "violation"
            raise self._table.error(row, None, f"it needs a number for {column!r}, a constraint")
        if outcomes.violation_of(row) > 0 and max(constraints.values(), default=0) <= 0:
            constraints[0] = outcomes.violation_of(row)
        titles = set(map(title, constraints))
        extras = {name: value for name, value in measured.extras.items() if name not in titles}
        return Measurement(measured.objectives, constraints, extras)

    def _check_unchanged(
        self, row: int, call: Record, solutions: Solutions, measured: Measurement
    ) -> None:
        """A sheet may come again, with more of it filled in."""
        log = self._log
        values = {**log.show(log.unpacked(call.genotype)), **(call.outside or {})}
        was = ""
        if self._record(row, solutions, values).genotype != call.genotype:
            was = f"its values were {values}"
        elif not _are_same(call.measured, measured):
            outcome = "a failure" if call.state is CallState.FAILED else call.measured.objectives[0]
            was = f"its outcome was {outcome}"
            was += f", with a violation of {_violation(call.measured):g}" * bool(log.constraints)
        if was:
            number = log.earlier + (call.label or call.number)
            raise self._table.error(row, None, f"call {number} is told twice, and {was}")

    def _is_told_again(self, record: Record) -> bool:
        log = self._log
        for row in range(log.earlier, log.rows):
            is_alike = row not in self._repeats and log.genotype(row) == record.genotype
            if is_alike and _are_same(log.record(row).measured, record.measured):
                self._repeats.add(row)
                return True
        return False


def _are_same(*pair: Measurement) -> bool:
    one, other = ([*measured.objectives, _violation(measured)] for measured in pair)
    return np.allclose(one, other, rtol=1e-9, atol=0, equal_nan=True)


def _violation(measured: Measurement) -> float:
    return sum(max(0.0, value) for value in measured.constraints.values())
