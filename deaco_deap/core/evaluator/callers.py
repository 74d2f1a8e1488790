"""Where calls are made, if not one at a time by the walk that wants them."""

import functools
import itertools
import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ..deadline import Deadline
from ..errors import InputError
from ..remote import Failure, Order, attempt
from .objective import Objective


@dataclass(eq=False, slots=True)
class Call:
    """A solution whose cost is wanted."""

    solution: Any
    walk: int
    key: Any  # see `Ledger.key`
    finish: Callable[["Call", float], None]  # takes its value, which is NaN for a failure
    waiting: list[Any] = field(default_factory=list)  # the dispatcher's business


class Caller(ABC):
    """Makes calls. Use it in a ``with``."""

    width = 1  # the calls that it makes at once, as far as that is known
    checks = True  # whether a call may be spent on a check for noise

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self._numbers = itertools.count()

    def __enter__(self) -> "Caller":
        return self

    def __exit__(self, *details: object) -> None:
        self.stop()

    def stop(self) -> None:  # noqa: B027
        """Finish the calls that have ended, and give up the others."""

    @abstractmethod
    def work(self, queue: deque[Call], deadline: Deadline) -> None:
        """Take calls from the queue, and return once any call that it has taken is finished."""

    def _taken(self, queue: deque[Call], workers: int) -> list[Call]:
        """The calls for one of so many idle workers."""
        count = math.ceil(len(queue) / workers) if self.objective.vectorized else 1
        return [queue.popleft() for _ in range(count)]

    def _order(self, calls: list[Call]) -> Order:
        objective = self.objective
        argument = objective.argument([call.solution for call in calls])
        # In one pickle, the user's objects in a solution stay those that the function knows.
        function = objective.function if objective.constants else None
        return Order(next(self._numbers), argument, function)

    def _finish(self, calls: list[Call], reply: Any) -> None:
        solutions = [call.solution for call in calls]
        if isinstance(reply, Failure):
            self.objective.blame(reply.error, solutions)
            raise reply.error
        for call, value in zip(calls, self.objective.values(solutions, reply), strict=True):
            call.finish(call, value)


class MapCaller(Caller):
    """Gives all calls that are wanted to a ``map``."""

    def __init__(
        self, objective: Objective, mapper: Callable[..., Iterable[Any]] = map, width: int = 1
    ) -> None:
        super().__init__(objective)
        self.width = width
        self._mapper = mapper
        self._function = functools.partial(attempt, objective.function)

    def work(self, queue: deque[Call], deadline: Deadline) -> None:
        orders: list[Order] = []
        sent: dict[int, list[Call]] = {}
        # A map cannot be stopped, so against the clock it gets one call for each worker.
        most = self.width if deadline.share() is not None and self.width > 1 else math.inf
        while queue and len(orders) < most:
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


def width_of(mapper: Any) -> int:
    """The workers behind the ``map`` of a usual pool or executor. Of any other, 1."""
    while isinstance(mapper, functools.partial):
        mapper = mapper.func
    pool = getattr(mapper, "__self__", None)
    client: Any = getattr(pool, "_client", pool)
    if hasattr(client, "nthreads"):  # Dask's
        return max(1, sum(client.nthreads().values()))
    return int(getattr(pool, "_max_workers", None) or getattr(pool, "_processes", None) or 1)
