"""The clock that evaluations look at, and waiting."""

import math
import time
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeVar

T = TypeVar("T")


class Late(Exception):
    """The deadline has passed, in work that is of no use unless it is finished."""


class Deadline:
    """The moment at which long evaluations should return what they have."""

    def __init__(self, seconds: float | None = None) -> None:
        self.started = time.monotonic()
        self._end = math.inf if seconds is None else self.started + seconds

    def expired(self) -> bool:
        return time.monotonic() >= self._end

    def during(self, items: Iterable[T]) -> Iterator[T]:
        """The first item, and the others while there is time."""
        for item in items:
            yield item
            if self._end != math.inf and self.expired():
                return

    def batches(self, count: int, step: int) -> Iterator[tuple[int, int]]:
        """The bounds of each ``step`` of ``count`` items. Raises :class:`Late` between two."""
        for first in range(0, count, step):
            if first and self.expired():
                raise Late
            yield first, min(count, first + step)

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def length(self) -> float:
        return self._end - self.started

    def share(self) -> float | None:
        """How much of the time is used, from 0 to 1, if there is a limit."""
        if self._end == math.inf:
            return None
        return 1.0 if self.expired() else self.elapsed() / (self._end - self.started)

    def cancel(self) -> None:
        """Expire now, in every thread."""
        self._end = -math.inf

    # Monotonic clocks differ between machines, so a pickle holds wall-clock time.
    def __getstate__(self) -> tuple[float]:
        return (self._end - time.monotonic() + time.time(),)

    def __setstate__(self, state: tuple[float]) -> None:
        self.started = time.monotonic()
        self._end = state[0] - time.time() + self.started


NEVER = Deadline()


def first_done(futures: Collection[Future[Any]]) -> set[Future[Any]]:
    """Those that are done, once any is. On Windows, Ctrl-C ends only a wait with a timeout."""
    done: set[Future[Any]] = set()
    while futures and not done:
        done = wait(futures, 0.1, FIRST_COMPLETED).done
    return done
