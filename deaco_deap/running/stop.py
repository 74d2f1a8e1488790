"""When a run ends."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..core.checks import real, whole
from ..core.deadline import Deadline
from ..core.errors import InputError


@dataclass(frozen=True)
class Progress:
    """What a ``callback`` is given after each generation. It stops the run by returning true."""

    generation: int
    """Generations finished."""
    cost: Any
    """The best cost so far or, with several objectives, a tuple of the best in each."""
    tours: int
    """Solutions that ants have built so far or, for a cost function, its calls."""
    time: float
    """Seconds of search so far."""
    population: list[Any]  # teams, or the genetic algorithm's genomes
    """The teams. Read them; do not change them."""
    front: int | None = None
    """With several objectives, the number of solutions on the front."""
    _best: Callable[[], Any] | None = field(default=None, repr=False, compare=False)

    @property
    def solution(self) -> Any:
        """The solution that has that cost, as a result has it. ``None`` with several objectives,
        and while every call has failed or is forbidden."""
        return None if self._best is None else self._best()


@dataclass(frozen=True)
class Limits:
    """The stop criteria of a run. The first one that is met ends it."""

    generations: int | None = None
    time_limit: float | None = None
    target: float | None = None
    stagnation: int | None = None
    callback: Callable[[Progress], object] | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        for name in ("generations", "stagnation", "evaluations"):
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
        return any((self.generations, self.time_limit, self.stagnation, self.evaluations))

    def reason(
        self, generation: int, cost: float, stale: int, deadline: Deadline, sign: int = 1
    ) -> str | None:
        """The criterion that is met, if any. Callbacks and evaluations are the run's business."""
        if self.target is not None and generation and sign * cost <= sign * self.target:
            return "target"
        if self.generations is not None and generation >= self.generations:
            return "generations"
        if self.stagnation is not None and stale >= self.stagnation:
            return "stagnation"
        return "time_limit" if generation and deadline.expired() else None
