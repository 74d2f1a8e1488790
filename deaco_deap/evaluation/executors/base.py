"""Where calls are made."""

import contextlib
import functools
import itertools
import math
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent import futures
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.deadline import Deadline, first_done
from ...core.errors import InputError
from ..objective import NO_COST, Objective
from ..record import Reply
from .generators import Reseeding, generators_of
from .remote import Failure, Request, attempt

_PAUSE = 1e-4  # seconds between looks at a call that another thread is making


@dataclass(eq=False, slots=True)
class Batch:
    """Solutions of one walk that need calls. It has one, unless the executor ``takes_rows``."""

    solutions: Any  # an array with a row for each genotype, or a list of a class's solutions
    walk: int
    record: Callable[[list["Batch"], list[Reply]], None]
    # The dispatcher's business:
    walker: Any  # that waits for them, if any does
    places: Sequence[int]  # among its answers
    slots: list[int]  # of the cache

    def part(self, rows: Sequence[int]) -> "Batch":
        places, slots = ([column[i] for i in rows] for column in (self.places, self.slots))
        return Batch(self.solutions[list(rows)], self.walk, self.record, self.walker, places, slots)


def joined(batches: list[Batch]) -> Any:
    if len(batches) == 1:
        return batches[0].solutions
    return np.concatenate([batch.solutions for batch in batches])


class Executor(ABC):
    """Makes calls. Use it in a ``with``."""

    width = 1  # the calls that it makes at once, as far as that is known
    is_serial = False  # whether each walk makes its own, as it goes
    is_outside = False  # whether the user makes them, between the steps of the run

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.queue: deque[Batch] = deque()
        self._numbers = itertools.count()

    def __enter__(self) -> "Executor":
        return self

    def __exit__(self, *details: object) -> None:
        self.stop()

    def takes_rows(self, has_journal: bool) -> bool:
        """Whether a team's array of ants may stay in one piece. A journal cannot wait for it."""
        if self.objective.vectorized:
            return self.width == 1 and not self.is_outside
        return self.is_serial and not has_journal

    def take(self, batch: Batch) -> None:
        batch.solutions = self.objective.kept(batch.solutions)
        self.queue.append(batch)

    def stop(self) -> None:  # noqa: B027
        """Finish the calls that have ended, and give up the others."""

    @abstractmethod
    def work(self, deadline: Deadline) -> None:
        """Start on the queue, and return once any call that has been started is finished."""

    def _most(self, deadline: Deadline) -> float:
        """The requests to have out at once. They may be beyond recall when the time is up."""
        return self.width if deadline.share() is not None and self.width > 1 else math.inf

    def _taken(self, workers: int) -> list[Batch]:
        """The work for one of so many idle workers."""
        count = math.ceil(len(self.queue) / workers) if self.objective.vectorized else 1
        return [self.queue.popleft() for _ in range(count)]

    @functools.cached_property
    def _generators(self) -> list[Any]:
        return generators_of(self.objective.function) if self.objective.noisy else []

    def _request(self, batches: list[Batch]) -> Request:
        objective = self.objective
        argument = objective.argument(joined(batches))
        # In one pickle, the user's objects in a solution stay those that the function knows.
        function = objective.function if objective.constants else None
        reseeding = Reseeding.drawn(self._generators) if self._generators else None
        return Request(next(self._numbers), argument, function, reseeding, objective.catch)

    def _finish(self, batches: list[Batch], returned: Any) -> None:
        if isinstance(returned, Failure) and returned.is_caught:
            replies = self.objective.failures(returned.error, joined(batches))
            return batches[0].record(batches, replies)
        if isinstance(returned, Failure):
            self.objective.blame(returned.error, joined(batches))
            raise returned.error
        replies = []
        try:
            replies.extend(self.objective.replies(joined(batches), returned))
        finally:  # those before a faulty one are kept
            batches[0].record(batches, replies)


class Serial(Executor):
    """Makes each call at once, in the thread of the walk that wants it."""

    is_serial = True

    def take(self, batch: Batch) -> None:
        solutions, call = batch.solutions, self.objective.call
        replies: list[Reply] = []
        try:
            replies += call(solutions)
            while len(replies) < len(solutions) and not batch.walker.deadline.expired():
                replies += call(solutions[len(replies) :])
        except BaseException:
            batch.walker.called += 1  # a call that is cut short counts too
            raise
        finally:
            batch.record([batch], replies)

    def work(self, deadline: Deadline) -> None:
        time.sleep(_PAUSE)  # the walk waits for another thread


class AskAndTell(Executor):
    """The user, to whom an ``Optimizer`` hands the calls."""

    is_outside = True

    def __init__(self, objective: Objective, width: int) -> None:
        super().__init__(objective)
        self.width = width

    def work(self, deadline: Deadline) -> None:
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

    def work(self, deadline: Deadline) -> None:
        asked: list[Request] = []
        sent: dict[int, list[Batch]] = {}
        while self.queue and len(asked) < self._most(deadline):
            batches = self._taken(max(1, self.width - len(asked)))
            asked.append(self._request(batches))
            sent[asked[-1].number] = batches
        errors = []
        for answer in self._mapper(self._function, asked):
            number, returned = _answer(answer, sent)
            try:
                self._finish(sent.pop(number), returned)
            except Exception as error:  # the other calls are being made all the same
                errors.append(error)
        if errors:
            raise errors[0]
        if sent:
            raise InputError(f"map gave {len(asked) - len(sent)} results for {len(asked)} calls")


def _answer(answer: Any, sent: dict[int, list[Batch]]) -> tuple[int, Any]:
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
        self._running: dict[Future[Any], list[Batch]] = {}

    def work(self, deadline: Deadline) -> None:
        while self.queue and len(self._running) < self._most(deadline):
            batches = self._taken(max(1, self.width - len(self._running)))
            self._running[self._submit(self._request(batches))] = batches
        for future in self._ended():
            self._collect(future)

    def stop(self) -> None:
        for future in list(self._running):
            future.cancel()
            if future.done() and not future.cancelled() and not future.exception():
                with contextlib.suppress(Exception):  # an earlier error is on its way to the user
                    self._collect(future)
        self._running = {}

    def _ended(self) -> Iterable[Future[Any]]:
        return first_done(self._running)

    def _submit(self, request: Request) -> Future[Any]:
        future: Future[Any] = self._pool.submit(attempt, self.objective.function, request)
        return future

    def _collect(self, future: Future[Any]) -> None:
        error = future.exception()
        returned = Failure(error) if isinstance(error, Exception) else future.result()[1]
        self._finish(self._running.pop(future), returned)


def executor_of(objective: Objective, mapper: Any, jobs: int | None = None) -> Executor:
    """For a user's ``map``, whose workers are counted if it is that of a usual pool."""
    if objective.timeout is not None:
        raise InputError(
            "timeout= cannot end a call that your own map makes: use jobs=, or leave out timeout= "
            "and let the function end itself, as subprocess.run(timeout=) does"
        )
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
