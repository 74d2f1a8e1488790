"""What an old plan has settled of a shop's day."""

from typing import Any, NamedTuple

from .rules import Rules
from .rules.calendars import Period

Step = tuple[int, int]  # the positions of a job and of its operation


class Placed(NamedTuple):
    """An operation of a schedule, by positions. These sort into each machine's order."""

    machine: int
    start: float
    end: float
    job: int
    step: int


class Past(NamedTuple):
    now: float  # 0 if the plan is only a start for the search
    begun: list[list[Placed]]  # for each job, its first operations
    setups: dict[Step, Period]  # of those
    ready: list[float]  # when each job can go on, or has ended
    free: dict[int, float]  # when each machine that is still at work can
    rules: Rules  # for the other operations, from where the machines stand
    planned: dict[Step, tuple[int | None, float]]  # their machines and starts, in the old plan
    cancelled: list[Any]  # jobs
    interrupted: list[Step]  # operations whose machine has stopped for good, and that start again

    def described(self) -> list[Any]:
        """For a fingerprint."""
        return [self.now, self.begun, self.ready, self.free, self.rules[1:], self.planned]
