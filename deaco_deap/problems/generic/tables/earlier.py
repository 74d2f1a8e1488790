"""The calls that a run is given as ``history=``."""

import warnings
from typing import Any, NamedTuple

from ....core.digest import digest
from ....core.errors import InputError
from ....evaluation.call_log import UNUSABLE
from ....evaluation.history import History
from ....evaluation.objective import Objective
from ....evaluation.record import Measurement, Record
from ....io.named import NamedTable
from ....result import Result
from ..objective import FunctionObjective
from .outcomes import Outcomes
from .solutions import Solutions


class Earlier(NamedTuple):
    records: list[Record]
    lacks_violations: bool

    def fingerprint(self) -> str:
        return digest([(one.genotype, one.measured.objectives) for one in self.records])[:16]


def read_earlier(given: Any, objective: Objective) -> Earlier | None:
    """``None`` if there are none."""
    if given is None:
        return None
    if not isinstance(objective, FunctionObjective):
        kind = type(objective.problem).__name__
        raise InputError(f"history= is for a cost function; a {kind} takes initial=")
    given = given.history if isinstance(given, Result) else given
    log, space = objective.call_log(), objective.problem._space
    names = [*map(str, space.names or ["solution"]), *(log.names or ["cost"])]
    table = NamedTable(given, "the history", names)
    if not len(table):
        return None
    solutions = Solutions(table, space, log)
    solutions.require_all()
    outcomes = Outcomes(table, objective, log, solutions.columns)
    records, faults = [], []
    for row in range(len(table)):
        values = solutions.values(row)
        try:
            record = solutions.record(values)
        except InputError as error:
            faults.append(table.error(row, None, error))
            record = Record(0, 0, UNUSABLE, log.packed(space.at(0)), outside=values)
        records.append(record._replace(measured=_measured(outcomes, row, given)))
    if len(faults) == len(records):
        raise faults[0]
    if faults:
        unused = f"{len(faults):,} of its rows stay in the history, but the search cannot use them"
        warnings.warn(f"{faults[0]}. So {unused}", stacklevel=4)
    if isinstance(given, History):
        _warn_of_lost_variables(given, solutions)
    return Earlier(records, outcomes.violation is None)


def _measured(outcomes: Outcomes, row: int, given: Any) -> Measurement:
    """A history of ours also knows its constraints, even those without names."""
    measured = outcomes.measured(row)
    if not isinstance(given, History):
        return measured
    return given._log.record(row).measured._replace(objectives=measured.objectives)


def _warn_of_lost_variables(given: History, solutions: Solutions) -> None:
    log = given._log
    for name in log.show(log.unpacked(log.genotype(0))).keys() - set(solutions.names):
        warnings.warn(
            f"the history has the variable {name!r}, which the problem lacks. Its costs count as "
            "they are, whatever value that had: leave out the rows that no longer apply",
            stacklevel=5,
        )
