"""What runs in a worker. It imports little, so that a new process starts quickly."""

import pickle
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

import cloudpickle


class Request(NamedTuple):
    """One call for a worker to make."""

    number: int  # also keeps a cluster from taking two equal calls for one
    argument: Any
    function: Callable[[Any], Any] | None = None  # if it has to travel with its argument
    reseeding: Any = None  # a `Reseeding`, for a noisy function that holds generators
    catch: tuple[type[Exception], ...] = ()  # what means that the call has failed, and no more


class Failure:
    """An exception on its way back, which arrives even if it does not pickle."""

    def __init__(self, error: Exception, is_caught: bool = False) -> None:
        self.error = error
        self.is_caught = is_caught  # whether the run goes on

    def __reduce__(self) -> tuple[Any, ...]:
        error = self.error
        try:
            payload = cloudpickle.dumps(error)
            pickle.loads(payload)
        except Exception:
            payload = pickle.dumps(RuntimeError(f"{type(error).__name__}: {error}"))
        return _arrived, (payload, "".join(traceback.format_exception(error)), self.is_caught)


def _arrived(payload: bytes, trace: str, is_caught: bool) -> Failure:
    error = pickle.loads(payload)
    error.add_note(f"In the worker:\n{trace}")
    return Failure(error, is_caught)


def attempt(function: Callable[[Any], Any] | None, request: Request) -> tuple[int, Any]:
    """A request's number, with the function's reply or a :class:`Failure`."""
    function = function if request.function is None else request.function
    assert function is not None
    if request.reseeding is not None:
        request.reseeding.apply(function)
    try:
        return request.number, function(request.argument)
    except Exception as error:
        return request.number, Failure(error, isinstance(error, request.catch))
