"""The job shop as users see it."""

from pathlib import Path
from typing import Any, cast

import numpy as np

from ...core.checks import Array, integers
from ...core.digest import digest
from ...core.errors import InputError
from ...io.arguments import read_jobs, refuse_columns
from ...io.source import Source
from ...io.tables.choices import Choices
from ...io.tables.frames import FrameGrid, is_frame, without_total_rows
from .base import ShopModel
from .flexible import FlexibleShop
from .rules import Given
from .shop import Shop, make_shop
from .tables import read_operations
from .tables.beside import with_tables
from .timeline import Timeline

_NO_FILE = Source(path=Path())  # for tables that come without one of operations


class JobShop(ShopModel):
    """Schedule jobs that are each a chain of operations on given machines.

    A solution has the operations' start times, one row a job. Its cost is the makespan, unless you
    give another ``objective``. For jobs of different lengths or a choice of machines, see
    :meth:`from_operations`, which also describes the keywords. Here, jobs count from 0, and
    set-ups and periods are whole numbers.

    :param machines: Each operation's machine, one row a job. A job may come back to a machine.
    :param durations: Each operation's time, as a whole number, in the same shape. Two data frames
        are matched by their row and column labels, in the order of ``machines``.
    """

    _twin: FlexibleShop | None = None  # made when it is needed

    def __init__(
        self,
        machines: Any,
        durations: Any,
        *,
        name: str = "",
        due: Any = None,
        weights: Any = None,
        objective: str | None = None,
        setups: Any = None,
        families: Any = None,
        downtime: Any = None,
        hours: Any = None,
        pause: Any = False,
    ) -> None:
        machines, durations = read_jobs(machines, durations)
        self.machines = integers("machines", machines)
        self.durations = integers("durations", durations)
        if (
            self.machines.ndim != 2
            or not self.machines.size
            or self.machines.shape != self.durations.shape
        ):
            raise InputError(
                "machines and durations must be tables of one shape, one row a job, not "
                f"{self.machines.shape} and {self.durations.shape}"
            )
        for what, table in (("machine", self.machines), ("duration", self.durations)):
            if table.min() < 0:
                job = int(table.min(axis=1).argmin())
                raise InputError(f"job {job} has the negative {what} {table.min()}")
        if self.durations.sum(dtype=float) >= 2**53:
            raise InputError("the durations add up to more than 2**53")
        super().__init__(self.machines.size, None, name)
        given = Given(due, weights, objective, setups, families, downtime, hours, pause)
        self._shop = self._make_shop()
        if not given.is_empty:
            self._impose(given, _NO_FILE)
        self.shape = (self.size, self._shop.longest_queue)

    @staticmethod
    def from_operations(
        jobs: Any,
        *,
        release: Any = None,
        name: str = "",
        columns: Any = None,
        due: Any = None,
        weights: Any = None,
        objective: str | None = None,
        setups: Any = None,
        families: Any = None,
        downtime: Any = None,
        hours: Any = None,
        pause: Any = False,
        start: Any = None,
        wait_after: Any = None,
    ) -> "JobShop":
        """A shop whose jobs have any numbers of operations, each with a choice of machines.

        A solution has a list for each job, with a ``(machine, start)`` for each operation. There,
        a machine is its position in the shop's ``machines``, which lists their names. A result's
        ``labels`` is a dict by job, with a ``(machine's name, start, end)`` for each operation.
        :doc:`/howto/jobshop` explains the keywords from ``due`` on.

        :param jobs: A list of jobs, or a dict of them by name. A job is a list of operations, and
            an operation is a dict of its duration on each machine that can do it. Durations may be
            fractional. Or a data frame with the columns job, step, machine and duration.
        :param release: The earliest start of each job, as a list, or as a dict by job.
        :param columns: For a data frame, the roles of its columns, as for :func:`load`.
        :param due: Each job's due date, in the same forms. A job may have none.
        :param weights: How much each job counts in the objective. By default, 1.
        :param objective: ``"makespan"`` (the default), ``"tardiness"``, ``"late jobs"`` or
            ``"flow time"``.
        :param setups: By machine, a dict of set-up times. A key is a job or a family, or a pair of
            them for a changeover from the first to the second. Or a table.
        :param families: Each job's family. Within one, a machine needs no set-up.
        :param downtime: By machine, the ``(start, end)`` of each period in which it does not
            work. Or one list for all machines, or a table.
        :param hours: The only periods in which a machine works, in the same forms. A period may be
            text, such as ``"Mon-Fri 08:00-16:00"``.
        :param pause: Whether an operation may stop when its machine does, and go on later. Or a
            list of the machines on which it may.
        :param start: The date or time at which the plan starts. Times are then in minutes.
        :param wait_after: By job, a list of how long it waits after each operation, as to cool.
            That holds no machine. One number stands between all of the job's operations.
        """
        given = Given(due, weights, objective, setups, families, downtime, hours, pause, start)
        if is_frame(jobs):
            grid = FrameGrid(without_total_rows(jobs, "job"))
            shop = read_operations(
                grid, Choices.of(columns), release, name, given, _NO_FILE, wait_after
            )
        else:
            refuse_columns(columns)
            shop = FlexibleShop(jobs, release, name, Timeline.starting(start))
            shop._wait_after(wait_after)
            shop._impose(with_tables(given, shop, _NO_FILE))
        return cast(JobShop, shop)

    def _impose(self, given: Given, source: Source) -> None:
        if given.start is not None:
            raise InputError("start (--start) is for a shop from a table or from_operations")
        twin = FlexibleShop(self._jobs(), None, self.name, Timeline())
        self._twin = twin._impose(with_tables(given, twin, source))
        self._rules = twin._rules
        self._shop = self._make_shop()
        if twin._ticks.scale > 1:
            raise InputError(
                "JobShop(machines, durations) takes set-ups and periods in whole numbers: for "
                "fractions, use JobShop.from_operations"
            )

    @property
    def _ruled(self) -> bool:
        """Whether the twin does the work."""
        return not self._rules.are_plain

    def _jobs(self) -> list[list[dict[int, int]]]:
        rows = zip(self.machines.tolist(), self.durations.tolist(), strict=True)
        return [[{machine: time} for machine, time in zip(*row, strict=True)] for row in rows]

    def _flexible(self) -> FlexibleShop:
        if self._twin is None:
            self._twin = FlexibleShop(self._jobs(), None, self.name, Timeline())._impose(Given())
        return self._twin

    def _paired(self, solution: Any) -> Any:
        jobs = zip(self._flexible()._times, self._starts(solution).tolist(), strict=True)
        return [[(*times, start) for times, start in zip(*job, strict=True)] for job in jobs]

    def _make_shop(self) -> Shop:
        if self._ruled:
            return self._flexible()._shop
        jobs, steps = self.machines.shape
        single = np.ones(self.size, np.int64)
        return make_shop(
            np.full(jobs, steps), single, self.machines.ravel(), self.durations.ravel()
        )

    def cost(self, solution: Any) -> float:
        """The value of the objective. Refuses a schedule that breaks any rule."""
        if self._ruled:
            return self._flexible().cost(self._paired(solution))
        return int((self._starts(solution) + self.durations).max())

    def _inward(self, solution: Any) -> tuple[Shop, Array]:
        return self._shop, self._starts(solution).ravel()

    def _outward(self, shop: Shop, starts: Array) -> Any:
        if self._ruled:
            jobs = self._flexible()._outward(shop, starts)
            return np.array([[start for _, start in job] for job in jobs], np.int64)
        return starts.reshape(self.machines.shape)

    def label(self, solution: Any) -> Any:
        """The start times. Jobs have no other names."""
        return [job.tolist() for job in self._starts(solution)]

    def _starts(self, solution: Any) -> Array:
        starts = integers("start times", solution)
        if starts.shape != self.machines.shape:
            raise InputError(
                f"start times must have shape {self.machines.shape}, not {starts.shape}"
            )
        ends = starts + self.durations
        if (early := starts < np.pad(ends[:, :-1], ((0, 0), (1, 0)))).any():
            job, step = np.argwhere(early)[0]
            limit = "the one before it ends" if step else "time 0"
            raise InputError(f"operation {step} of job {job} starts before {limit}")
        busy = np.flatnonzero(self.durations)
        line = busy[np.lexsort((starts.flat[busy], self.machines.flat[busy]))]
        a, b = line[:-1], line[1:]
        clashes = (self.machines.flat[a] == self.machines.flat[b]) & (starts.flat[b] < ends.flat[a])
        if clashes.any():
            i, steps = clashes.argmax(), starts.shape[1]
            jobs = f"jobs {a[i] // steps} and {b[i] // steps}"
            raise InputError(f"{jobs} overlap on machine {self.machines.flat[a[i]]}")
        return starts

    def fingerprint(self) -> str:
        if self._ruled:
            return digest("JobShop", self._flexible().fingerprint())
        return digest("JobShop", self._shop.machine.astype(np.int64), self.durations)


JobShop.register(FlexibleShop)  # to users, both are a JobShop
