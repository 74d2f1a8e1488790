"""Where calls are made, if not one at a time by the walk that wants them."""

import contextlib
import functools
import itertools
import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from concurrent import futures
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from ...core.deadline import Deadline
from ...core.errors import InputError
from ...core.waiting import first_done
from ..objective import NO_COST, Objective
from .generators import Reseeding, generators_of
from .remote import Failure, Request, attempt


@dataclass(eq=False, slots=True)
class Call:
    """A solution whose cost is wanted."""

    solution: Any
    walk: int
    key: Any  # see `RunHistory.key`
    record: Callable[[list["Call"], list[float]], None]  # takes values; NaN is a failure
    waiting: list[Any] = field(default_factory=list)  # the dispatcher's business


class Executor(ABC):
    """Makes calls. Use it in a ``with``."""

    width = 1  # the calls that it makes at once, as far as that is known
    is_outside = False  # whether the user makes them, between the steps of the run

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self._numbers = itertools.count()
        self._generators = generators_of(objective.function) if objective.noisy else []

    def __enter__(self) -> "Executor":
        return self

    def __exit__(self, *details: object) -> None:
        self.stop()

    def stop(self) -> None:  # noqa: B027
        """Finish the calls that have ended, and give up the others."""

    @abstractmethod
    def work(self, queue: deque[Call], deadline: Deadline) -> None:
        """Take calls from the queue, and return once any call that it has taken is finished."""

    def _most(self, deadline: Deadline) -> float:
        """The orders to have out at once. They may be beyond recall when the time is up."""
        return self.width if deadline.share() is not None and self.width > 1 else math.inf

    def _taken(self, queue: deque[Call], workers: int) -> list[Call]:
        """The calls for one of so many idle workers."""
        count = math.ceil(len(queue) / workers) if self.objective.vectorized else 1
        return [queue.popleft() for _ in range(count)]

    def _order(self, calls: list[Call]) -> Request:
        objective = self.objective
        argument = objective.argument([call.solution for call in calls])
        # In one pickle, the user's objects in a solution stay those that the function knows.
        function = objective.function if objective.constants else None
        reseeding = Reseeding.drawn(self._generators) if self._generators else None
        return Request(next(self._numbers), argument, function, reseeding)

    def _finish(self, calls: list[Call], reply: Any) -> None:
        solutions = [call.solution for call in calls]
        if isinstance(reply, Failure):
            self.objective.blame(reply.error, solutions)
            raise reply.error
        values: list[float] = []
        try:
            values.extend(self.objective.values(solutions, reply))
        finally:  # the values before a faulty one are kept
            calls[0].record(calls[: len(values)], values)


class AskAndTell(Executor):
    """The user, to whom an ``Optimizer`` hands the calls."""

    is_outside = True

    def __init__(self, objective: Objective, width: int) -> None:
        super().__init__(objective)
        self.width = width

    def work(self, queue: deque[Call], deadline: Deadline) -> None:
        raise InputError(NO_COST)


class MapExecutor(Executor):
    """Gives all calls that are wanted to a ``map``."""

    def __init__(
        self, objective: Objective, mapper: Callable[..., Iterable[Any]] = map, width: int = 1
    ) -> None:
        super().__init__(objective)
        self.width = width
        self._mapper = mapper
        self._function = functools.partial(attempt, objective.function)
        if mapper is map:  # the function is not copied
            self._generators = []

    def work(self, queue: deque[Call], deadline: Deadline) -> None:
        orders: list[Request] = []
        sent: dict[int, list[Call]] = {}
        while queue and len(orders) < self._most(deadline):
            calls = self._taken(queue, max(1, self.width - len(orders)))
            orders.append(self._order(calls))
            sent[orders[-1].number] = calls
        errors = []
        for answer in self._mapper(self._function, orders):
            number, reply = _answer(answer, sent)
            try:
                self._finish(sent.pop(number), reply)
            except Exception as error:  # the other calls are being made all the same
                errors.append(error)
        if errors:
            raise errors[0]
        if sent:
            raise InputError(f"map gave {len(orders) - len(sent)} results for {len(orders)} calls")


def _answer(answer: Any, sent: dict[int, list[Call]]) -> tuple[int, Any]:
    if hasattr(answer, "result"):  # the map of Dask's client gives futures
        answer = answer.result()
    if not isinstance(answer, tuple | list) or len(answer) != 2 or answer[0] not in sent:
        raise InputError(f"map must return what the function that it gets returns, not {answer!r}")
    return answer[0], answer[1]


class FuturesExecutor(Executor):
    """Submits calls to an executor. Unlike its ``map``, that gives each outcome as it arrives."""

    def __init__(self, objective: Objective, pool: Any, width: int) -> None:
        super().__init__(objective)
        self.width = width
        self._pool = pool
        self._running: dict[Future[Any], list[Call]] = {}

    def work(self, queue: deque[Call], deadline: Deadline) -> None:
        while queue and len(self._running) < self._most(deadline):
            calls = self._taken(queue, max(1, self.width - len(self._running)))
            self._running[self._submit(self._order(calls))] = calls
        for future in first_done(self._running):
            self._collect(future)

    def stop(self) -> None:
        for future in list(self._running):
            future.cancel()
            if future.done() and not future.cancelled() and not future.exception():
                with contextlib.suppress(Exception):  # an earlier error is on its way to the user
                    self._collect(future)
        self._running = {}

    def _submit(self, order: Request) -> Future[Any]:
        future: Future[Any] = self._pool.submit(attempt, self.objective.function, order)
        return future

    def _collect(self, future: Future[Any]) -> None:
        calls = self._running.pop(future)
        error = future.exception()
        self._finish(calls, Failure(error) if isinstance(error, Exception) else future.result()[1])


def executor_of(objective: Objective, mapper: Any, jobs: int | None = None) -> Executor:
    """For a user's ``map``, whose workers are counted if it is that of a usual pool."""
    while isinstance(mapper, functools.partial) and not (mapper.args or mapper.keywords):
        mapper = mapper.func
    pool = getattr(mapper, "__self__", None)
    client: Any = getattr(pool, "_client", pool)
    width = jobs or getattr(pool, "_max_workers", None) or getattr(pool, "_processes", None) or 1
    if hasattr(client, "nthreads") and not jobs:  # Dask's
        width = max(1, sum(client.nthreads().values()))
    is_usual = str(getattr(mapper, "__module__", "")).startswith(("concurrent.", "distributed."))
    if isinstance(pool, futures.Executor) and is_usual:
        return FuturesExecutor(objective, pool, width)
    return MapExecutor(objective, mapper, width)
