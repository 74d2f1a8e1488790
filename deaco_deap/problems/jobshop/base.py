"""What a plain shop and a flexible one have in common."""

import math
from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from ...core.checks import Array
from ...core.errors import InputError
from ..model import Model
from ..registry import planned_again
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

    def after(self, plan: Any, *, now: Any) -> Any:
        """Today's shop :doc:`from where things stand </howto/replanning>`: what has begun stays.

        Its solutions are for the whole day, in the form that :meth:`from_operations` describes.

        :param plan: The old one: the path of a table that we wrote, a data frame, or a result.
        :param now: A time of day, a date with a time, or a number, as the plan has them.
        """
        return planned_again(self, plan, now)

    def changes(self, solution: Any) -> dict[str, list[Any]]:
        """For a shop from :meth:`after`, how a solution differs from the old plan.

        ``moved`` has the ``(job, operation)`` of each that has another machine, ``shifted`` of each
        that has only another start, and ``restarted`` of each whose machine stopped for good while
        it ran. ``new`` and ``cancelled`` have jobs.
        """
        shop = self._flexible()
        if (past := shop._past) is None:
            raise InputError("changes is for a problem that after has made")
        found: dict[str, list[Any]] = {"moved": [], "shifted": [], "new": [], "restarted": []}
        for machine, start, _, j, k in shop._checked(solution):
            old, name = past.planned.get((j, k)), (shop.jobs[j], shop._steps[j][k])
            if (j, k) in past.interrupted:
                found["restarted"].append(name)
            elif old is None:
                found["new"] += [shop.jobs[j]] * (k == 0 and not past.begun[j])
            elif machine != old[0] or not math.isclose(start, old[1], abs_tol=1e-4):
                found["moved" if machine != old[0] else "shifted"].append(name)
        return found | {"cancelled": past.cancelled}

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
