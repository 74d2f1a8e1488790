"""A run is a generator, which yields whenever it waits for calls that are made elsewhere."""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ..core.deadline import Deadline
from .executors.base import Executor

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


class Wanted(NamedTuple):
    """Whoever drives the run has the executor work, and steps on once any call has a reply."""

    executor: Executor
    deadline: Deadline


Steps: TypeAlias = Generator[Wanted, None, T]


def drive(steps: Steps[T]) -> T:
    """Take the steps to their end, with each call made by its executor."""
    try:
        wanted = next(steps)
        while True:
            try:
                wanted.executor.work(wanted.deadline)
            except BaseException as error:
                wanted = steps.throw(error)
            else:
                wanted = next(steps)
    except StopIteration as end:
        result: T = end.value
        return result


def deferrable(evaluate: F) -> F:
    """Mark an ``evaluate`` that does nothing after its walk, which a run may thus finish later."""
    vars(evaluate)["deferrable"] = evaluate  # a decorator copies that, but is another function
    return evaluate


def is_deferrable(evaluate: Any) -> bool:
    return getattr(evaluate, "deferrable", None) is evaluate
