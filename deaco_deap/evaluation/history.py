"""The calls of a cost function, as a user sees and pickles them."""

import math
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.wording import columns_of
from .call_log import CallLog
from .constraints import as_given, has_name

_VERSION = 2


class History(Sequence[dict[str, Any]]):
    """A row for each call so far. ``pandas.DataFrame(result.history)`` opens it.

    A row is a dict of ``call``, ``generation``, ``cost``, ``violation`` and each variable by name.
    One bare variable is called ``solution``. Several objectives have a column each, for ``cost``.
    So have the named constraints and equalities, and the ``extras`` of an :class:`Outcome`.
    If any call has failed, ``failure`` has the cause.
    """

    def __init__(self, log: CallLog) -> None:
        self._log = log
        self._rows = log.rows

    def __len__(self) -> int:
        return self._rows

    def __getitem__(self, index: Any) -> Any:
        at = range(self._rows)[index]
        if isinstance(at, range):
            return [self[i] for i in at]
        log = self._log
        record = log.record(at)
        objectives, constraints, extras = record.measured
        number = at + 1 if at < log.earlier else log.earlier + (record.label or record.number)
        costs = dict(zip(log.names or ["cost"], objectives, strict=True))
        row = {"call": number, "generation": record.generation, **costs}
        row["violation"] = log.violations[at]
        row = columns_of(row, {**log.show(log.unpacked(record.genotype)), **(record.outside or {})})
        named = {
            name: constraints.get(name, math.nan) for name in log.constraints if has_name(name)
        }
        row = columns_of(row, as_given(named), "constraint")
        return columns_of(row, {name: extras.get(name) for name in log.extras}, "extra")

    def __repr__(self) -> str:
        return f"<History of {len(self):,} calls>"

    def __reduce__(self) -> tuple[Any, ...]:
        log, rows = self._log, self._rows
        columns = log.numbers, log.generations, log.walks, log.violations
        numbers = np.column_stack([column[:rows] for column in columns]).astype("<f8").tobytes()
        objectives = np.array(log.objectives[: log.count * rows], "<f8").tobytes()
        layout = log.show, log.dtype.str, log.length, log.names
        named = [{k: v[:rows] for k, v in one.items()} for one in (log.constraints, log.extras)]
        genotypes = bytes(log.genotypes[: log.width * rows])
        notes = [{k: v for k, v in one.items() if k < rows} for one in (log.labels, log.outside)]
        return restored, (_VERSION, layout, numbers, genotypes, objectives, *named, *notes)


def restored(
    version: int,
    layout: tuple[Any, ...],
    numbers: bytes,
    genotypes: bytes,
    objectives: bytes = b"",
    constraints: dict[Any, Any] | None = None,
    extras: dict[str, Any] | None = None,
    labels: dict[int, int] | None = None,
    outside: dict[int, Any] | None = None,
) -> History:
    if version not in range(1, _VERSION + 1):
        raise InputError(f"a history has version {version}, from a newer deaco-deap")
    log = CallLog(*layout)
    # Version 1 had a single objective between the walk and the violation.
    table = np.frombuffer(numbers, "<f8").reshape(-1, 5 if version == 1 else 4)
    costs = np.frombuffer(objectives, "<f8") if objectives else table[:, 3]
    origins = table[:, :3].T.astype(np.int64).tolist()
    log.numbers, log.generations, log.walks = (array("q", column) for column in origins)
    log.objectives.fromlist(costs.tolist())
    log.violations.fromlist(table[:, -1].tolist())
    log.genotypes += genotypes
    log.constraints, log.extras = constraints or {}, extras or {}
    log.labels, log.outside = labels or {}, outside or {}
    log.rows, log.earlier = len(table), int((table[:, 0] < 0).sum())
    return History(log)
