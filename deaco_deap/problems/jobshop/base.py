"""What a plain shop and a flexible one have in common."""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from ...core.checks import Array
from ..model import Model
from .rules import Rules
from .shop import Shop, marked


class Operation(NamedTuple):
    """A row of a schedule, in the input's own names."""

    job: Any
    operation: Any
    machine: Any
    start: float
    end: float
    setup: tuple[float, float] | None = None  # its start and end


class ShopModel(Model[Any]):
    machines: Any
    _shop: Shop
    _rules = Rules()
    _unsolved = "found no schedule that fits the working periods. In the last one tried, {}"

    def marks(self, solution: Any) -> tuple[Array, Array]:
        """For each operation, the columns of its machine's operations that come later."""
        self._check(solution)
        return np.divmod(marked(*self._inward(solution)), self.shape[1])

    def lateness(self, solution: Any) -> dict[Any, float]:
        """The jobs that end after their due dates, and by how much. The latest comes first."""
        shop = self._flexible()
        amounts = shop._rules.goal.tardiness(shop._ends(self._paired(solution)))
        late = [pair for pair in zip(shop.jobs, amounts, strict=True) if pair[1]]
        return dict(sorted(late, key=lambda pair: -pair[1]))

    def timetable(self, solution: Any) -> list[dict[str, Any]]:
        """A row for each operation, which ``pandas.DataFrame`` takes.

        The keys are ``job``, ``operation``, ``machine``, ``start`` and ``end``. Set-ups add
        ``setup_start`` and ``setup_end``, and due dates add the job's ``due`` and ``late_by``.
        If the shop has dates, the times are ``datetime`` objects, and ``late_by`` is in minutes.
        """
        shop = self._flexible()
        dated = shop._timeline.dated
        due = shop._due_dates()
        late = self.lateness(solution) if due else {}
        rows = []
        for o in shop._operations(self._paired(solution)):
            row = {"job": o.job, "operation": o.operation, "machine": o.machine}
            row |= {"start": dated(o.start), "end": dated(o.end)}
            if shop._rules.setups:
                row["setup_start"], row["setup_end"] = (
                    map(dated, o.setup) if o.setup else (None,) * 2
                )
            if due:
                row["due"] = dated(due[o.job]) if o.job in due else None
                row["late_by"] = late.get(o.job, 0)
            rows.append(row)
        return rows

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if self._shop.queues is None:  # from an earlier release
            self._shop = self._make_shop()

    @abstractmethod
    def _make_shop(self) -> Shop:
        """The shop as the kernels see it."""

    @abstractmethod
    def _flexible(self) -> Any:
        """The same shop as a ``FlexibleShop``, which has the names and the rules."""

    @abstractmethod
    def _paired(self, solution: Any) -> Any:
        """A solution as one of :meth:`_flexible`."""

    @abstractmethod
    def _inward(self, solution: Any) -> tuple[Shop, Array]:
        """A solution that has been checked, as the kernels' shop and start times."""

    @abstractmethod
    def _outward(self, shop: Shop, starts: Array) -> Any:
        """The reverse of :meth:`_inward`."""
