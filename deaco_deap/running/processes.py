"""Making calls in worker processes, by joblib's executor."""

import os
import pickle
from collections import deque
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import cloudpickle
from joblib.externals import loky

from ..core.deadline import Deadline
from ..core.errors import InputError
from ..core.evaluator import Objective
from ..core.evaluator.callers import Call, Caller
from . import worker
from .threads import usable_cores

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA")


@dataclass
class _Task:
    executor: Any
    calls: list[Call]
    repeated: bool  # whether a worker has died on it before


class Processes(Caller):
    """Each worker has an executor of its own, so that its death costs only its own call."""

    def __init__(self, objective: Objective, jobs: int) -> None:
        super().__init__(objective)
        self.width = jobs
        self._idle: list[Any] = []
        self._tasks: dict[Future[Any], _Task] = {}
        try:
            self._payload = cloudpickle.dumps(objective.function)
        except (pickle.PicklingError, TypeError, NotImplementedError) as error:
            raise InputError(
                f"jobs={jobs} cannot send the function to other processes: {error}. For threads, "
                "give the map of a ThreadPoolExecutor as map="
            ) from None

    def work(self, queue: deque[Call], deadline: Deadline) -> None:
        while queue and len(self._tasks) < self.width:
            self._submit(self._taken(queue, self.width - len(self._tasks)), repeated=False)
        for future in wait(self._tasks, return_when=FIRST_COMPLETED).done:
            self._collect(future)

    def stop(self) -> None:
        try:
            for future in [one for one in self._tasks if one.done() and not one.exception()]:
                with suppress(Exception):  # an earlier error is on its way to the user
                    self._collect(future)
        finally:
            executors = self._idle + [task.executor for task in self._tasks.values()]
            self._idle = []
            self._tasks = {}
            for executor in executors:
                executor.shutdown(kill_workers=True)

    def _submit(self, calls: list[Call], repeated: bool) -> None:
        order = self._order(calls)
        is_new = not self._idle
        executor = self._executor() if is_new else self._idle.pop()
        try:
            future = executor.submit(worker.work, self._payload if is_new else None, order)
        except BrokenExecutor as error:  # its worker died while it was idle
            future = Future()
            future.set_exception(error)
        self._tasks[future] = _Task(executor, calls, repeated)

    def _collect(self, future: Future[Any]) -> None:
        task = self._tasks[future]
        error = future.exception()
        del self._tasks[future]
        if error is None:
            self._idle.append(task.executor)
            self._finish(task.calls, future.result()[1])
            return
        task.executor.shutdown(kill_workers=True)
        if isinstance(error, BrokenExecutor) and not task.repeated:
            self._submit(task.calls, repeated=True)
            return
        failure = RuntimeError(_cause(error))
        self.objective.blame(failure, [call.solution for call in task.calls])
        raise failure from error

    def _executor(self) -> Any:
        """Unless the user has said otherwise, numerical libraries share the cores."""
        threads = str(max(1, usable_cores() // self.width))
        names = [f"{library}_NUM_THREADS" for library in _THREAD_LIMITS]
        limits = {name: threads for name in names if name not in os.environ}
        return loky.ProcessPoolExecutor(
            1, initializer=worker.start, initargs=(os.getpid(),), env=limits
        )


def _cause(error: BaseException) -> str:
    if isinstance(error, BrokenExecutor):
        return "two worker processes died on one call, as after a crash or for want of memory"
    return f"a worker process could not make a call: {type(error).__name__}: {error}"
