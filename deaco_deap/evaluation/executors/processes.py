"""Making calls in worker processes, by joblib's executor."""

import contextlib
import math
import os
import pickle
import signal
import time
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from typing import Any

import cloudpickle
import joblib
from joblib.externals import loky

from ...core.checks import check_may_start_processes
from ...core.deadline import Deadline
from ...core.errors import InputError
from ..objective import Objective
from . import worker
from .base import FuturesExecutor
from .remote import Failure, Request

_THREADED = ("OMP", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA")
_PAUSE = 0.02  # seconds between looks for a call that is overdue


class Processes(FuturesExecutor):
    """Each worker has an executor of its own, so that its death costs only its own call."""

    def __init__(self, objective: Objective, jobs: int) -> None:
        super().__init__(objective, None, jobs)
        setting = "timeout=" if jobs == 1 else f"jobs={jobs}"
        check_may_start_processes(setting)
        self._idle: list[_Worker] = []
        self._busy: dict[Future[Any], _Worker] = {}
        self._repeated: set[Future[Any]] = set()  # calls on which a worker has died before
        try:
            self._function = cloudpickle.dumps(objective.function)
        except (pickle.PicklingError, TypeError, NotImplementedError) as error:
            advice = ". For threads, give the map of a ThreadPoolExecutor as map=" * (jobs > 1)
            raise InputError(
                f"{setting} cannot send the function to other processes: {error}{advice}"
            ) from None

    def stop(self) -> None:
        try:
            for future in [future for future in self._running if not future.done()]:
                del self._running[future]  # a killed executor fails on one that is cancelled
            super().stop()
        finally:
            idle, self._idle = self._idle, []
            busy, self._busy = self._busy, {}
            for one in busy.values():
                one.kill()
            with ThreadPoolExecutor(len(idle) or 1) as threads:
                threads.map(_Worker.dismiss, idle)

    def _most(self, deadline: Deadline) -> float:
        return self.width

    def _submit(self, request: Request) -> Future[Any]:
        one = self._idle.pop() if self._idle else self._new_worker()
        future: Future[Any] = Future()
        self._busy[future] = one  # so that Ctrl-C cannot lose it
        try:
            submitted = one.submit(request)
        except BrokenExecutor as error:  # it died while it was idle
            future.set_exception(error)
            return future
        self._busy[submitted] = self._busy.pop(future)
        return submitted

    def _ended(self) -> Iterable[Future[Any]]:
        timeout = self.objective.timeout
        if timeout is None:
            return super()._ended()
        ended: set[Future[Any]] = set()
        while self._running and not ended:
            ended = wait(self._running, _PAUSE, FIRST_COMPLETED).done
            ended |= {future for future in self._running if self._busy[future].seconds() > timeout}
        return ended

    def _collect(self, future: Future[Any]) -> None:
        is_overdue = not future.done()
        if not is_overdue and not isinstance(future.exception(), BrokenExecutor):
            self._idle.append(self._busy.pop(future))
            return super()._collect(future)
        self._busy.pop(future).kill()
        batches = self._running.pop(future)
        error: Exception
        if is_overdue:
            error = TimeoutError(f"the call took more than {self.objective.timeout:g} s")
            return self._finish(batches, Failure(error, is_caught=True))
        if future in self._repeated:
            error = RuntimeError("two worker processes died on one call, as after a crash")
            error.__cause__ = future.exception()
            return self._finish(batches, Failure(error, isinstance(error, self.objective.catch)))
        again = self._submit(self._request(batches))
        self._running[again] = batches
        self._repeated.add(again)

    def _new_worker(self) -> "_Worker":
        """Unless the user has said otherwise, numerical libraries share the cores."""
        threads = str(max(1, joblib.cpu_count() // self.width))
        names = [f"{library}_NUM_THREADS" for library in _THREADED]
        limits = {name: threads for name in names if name not in os.environ}
        return _Worker(self._function, limits, self.objective.timeout is not None)


class _Worker:
    """One process, as its parent sees it."""

    def __init__(self, function: bytes, environment: dict[str, str], is_timed: bool) -> None:
        self._leads = is_timed and hasattr(os, "setsid")
        start = {"initializer": worker.start, "initargs": (os.getpid(), function, self._leads)}
        self._executor = loky.ProcessPoolExecutor(1, env=environment, **start)
        self._ready = self._executor.submit(worker.ready) if is_timed else None
        self._since = math.inf

    def submit(self, request: Request) -> Future[Any]:
        future: Future[Any] = self._executor.submit(worker.work, request)
        if self._ready is not None:
            self._ready.add_done_callback(self._start_clock)
        return future

    def seconds(self) -> float:
        """That its call has taken."""
        return time.monotonic() - self._since

    def kill(self) -> None:
        """With its descendants. Its group also has those whose own parents have ended."""
        ready = self._ready
        is_up = ready is not None and ready.done() and not ready.exception()
        self._executor.shutdown(kill_workers=True)
        if self._leads and ready is not None and is_up:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(ready.result(), signal.SIGKILL)

    def dismiss(self) -> None:
        """Let it end by itself, so that it writes out what it has buffered."""
        with contextlib.suppress(BrokenExecutor):
            self._executor.submit(worker.leave)
        self._executor.shutdown()

    def _start_clock(self, ready: Future[Any]) -> None:
        self._since = time.monotonic()
