"""Making calls in worker processes, by joblib's executor."""

import contextlib
import os
import pickle
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from typing import Any, cast

import cloudpickle
import joblib
from joblib.externals import loky

from ...core.checks import check_may_start_processes
from ...core.deadline import Deadline
from ...core.errors import InputError
from ..objective import Objective
from . import worker
from .base import FuturesExecutor, joined
from .remote import Request

_THREADED = ("OMP", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA")


class Processes(FuturesExecutor):
    """Each worker has an executor of its own, so that its death costs only its own call."""

    def __init__(self, objective: Objective, jobs: int) -> None:
        super().__init__(objective, None, jobs)
        check_may_start_processes(jobs)
        self._idle: list[Any] = []
        self._busy: dict[Future[Any], Any] = {}
        self._repeated: set[Future[Any]] = set()  # calls on which a worker has died before
        try:
            self._function = cloudpickle.dumps(objective.function)
        except (pickle.PicklingError, TypeError, NotImplementedError) as error:
            raise InputError(
                f"jobs={jobs} cannot send the function to other processes: {error}. For threads, "
                "give the map of a ThreadPoolExecutor as map="
            ) from None

    def stop(self) -> None:
        try:
            for future in [future for future in self._running if not future.done()]:
                del self._running[future]  # a killed executor fails on one that is cancelled
            super().stop()
        finally:
            idle, self._idle = self._idle, []
            busy, self._busy = self._busy, {}
            for executor in busy.values():
                executor.shutdown(kill_workers=True)
            with ThreadPoolExecutor(len(idle) or 1) as threads:
                threads.map(_dismiss, idle)

    def _most(self, deadline: Deadline) -> float:
        return self.width

    def _submit(self, request: Request) -> Future[Any]:
        executor = self._idle.pop() if self._idle else self._new_executor()
        future: Future[Any] = Future()
        self._busy[future] = executor  # so that Ctrl-C cannot lose it
        try:
            submitted = executor.submit(worker.work, request)
        except BrokenExecutor as error:  # its worker died while it was idle
            future.set_exception(error)
            return future
        self._busy[submitted] = self._busy.pop(future)
        return cast(Future[Any], submitted)

    def _collect(self, future: Future[Any]) -> None:
        if not isinstance(future.exception(), BrokenExecutor):
            self._idle.append(self._busy.pop(future))
            return super()._collect(future)
        self._busy.pop(future).shutdown(kill_workers=True)
        batches = self._running.pop(future)
        if future in self._repeated:
            error = RuntimeError("two worker processes died on one call, as after a crash")
            self.objective.blame(error, joined(batches))
            raise error from future.exception()
        again = self._submit(self._request(batches))
        self._running[again] = batches
        self._repeated.add(again)

    def _new_executor(self) -> Any:
        """Unless the user has said otherwise, numerical libraries share the cores."""
        threads = str(max(1, joblib.cpu_count() // self.width))
        names = [f"{library}_NUM_THREADS" for library in _THREADED]
        limits = {name: threads for name in names if name not in os.environ}
        start = {"initializer": worker.start, "initargs": (os.getpid(), self._function)}
        return loky.ProcessPoolExecutor(1, env=limits, **start)


def _dismiss(executor: Any) -> None:
    """Let an idle worker end by itself, so that it writes out what it has buffered."""
    with contextlib.suppress(BrokenExecutor):
        executor.submit(worker.leave)
    executor.shutdown()
