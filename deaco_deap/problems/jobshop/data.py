"""A flexible shop's data, which its checks and its ticks are worked out from."""

import math
from typing import Any

from .past import Past
from .rules import Rules
from .rules.setups import Durations
from .timeline import Timeline


class ShopData:
    jobs: list[Any]  # the names,
    machines: Any  # those of the machines,
    _steps: list[list[Any]]  # and those of each job's operations
    _times: Durations
    _release: list[float]
    _waits: list[list[float]] | None = None  # each step's release, if a later step has its own
    _lags: list[list[float]] | None = None  # how long its job waits after each step, if any does
    _timeline: Timeline
    _rules: Rules
    _past: Past | None = None

    @property
    def _ahead(self) -> Rules:
        """The rules for the operations that have not begun."""
        return self._rules if self._past is None else self._past.rules

    def _lag(self, j: int, k: int) -> float:
        return self._lags[j][k] if self._lags else 0

    def _due_dates(self) -> dict[Any, float]:
        """Of the jobs that have one."""
        pairs = zip(self.jobs, self._rules.goal.due, strict=False)
        return {job: due for job, due in pairs if due < math.inf}

    def _called(self, j: int, k: int) -> str:
        return f"operation {self._steps[j][k]!r} of job {self.jobs[j]!r}"
