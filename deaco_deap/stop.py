"""When a run ends."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .errors import InputError
from .validation import real, whole


class Deadline:
    """The moment at which long evaluations should return what they have."""

    def __init__(self, seconds: float | None = None) -> None:
        self.started = time.monotonic()
        self._end = math.inf if seconds is None else self.started + seconds

    def expired(self) -> bool:
        return time.monotonic() >= self._end

    def elapsed(self) -> float:
        return time.monotonic() - self.started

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


@dataclass(frozen=True)
class Progress:
    """What a ``callback`` is given after each generation. It stops the run by returning true."""

    generation: int
    """Generations finished."""
    cost: float
    """The lowest cost so far."""
    tours: int
    """Solutions that ants have built so far."""
    time: float
    """Seconds of search so far."""
    population: list[Any]
    """The teams. Read them; do not change them."""


@dataclass(frozen=True)
class Limits:
    """The stop criteria of a run. The first one that is met ends it."""

    generations: int | None = None
    time_limit: float | None = None
    target: float | None = None
    stagnation: int | None = None
    callback: Callable[[Progress], Any] | None = None

    def __post_init__(self) -> None:
        for name in ("generations", "stagnation"):
            if getattr(self, name) is not None:
                whole(name, getattr(self, name))
        for name in ("time_limit", "target"):
            if getattr(self, name) is not None:
                real(name, getattr(self, name))
        if self.callback is not None and not callable(self.callback):
            raise InputError(f"callback must be a function, not {self.callback!r}")

    @property
    def bounded(self) -> bool:
        """Whether one of the criteria is sure to be met."""
        return (self.generations, self.time_limit, self.stagnation) != (None, None, None)

    def reason(self, generation: int, cost: float, stale: int, deadline: Deadline) -> str | None:
        """The name of the criterion that is met, if any. Callbacks are the loop's business."""
        if self.target is not None and cost <= self.target:
            return "target"
        if self.generations is not None and generation >= self.generations:
            return "generations"
        if self.stagnation is not None and stale >= self.stagnation:
            return "stagnation"
        return "time_limit" if generation and deadline.expired() else None
