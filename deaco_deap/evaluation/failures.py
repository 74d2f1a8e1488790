"""Calls that fail. A run goes on past them, unless no call succeeds."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

from .record import NONE, Measurement, Reply, has_failed

FAILURE = "failure"  # the further output that has a failed call's cause
OWN_FAILURE = "failure (extra)"  # stands for the user's own of that name

_FAIR = 30  # calls. Where nine in ten fail, one run in 24 gets this far without a success.
_LONGEST = 500  # characters of a cause


class Failed(Measurement):
    """A reply with the error that a run raises if nothing succeeds. No record keeps that."""

    error: BaseException | None = None


def failed(cause: str | BaseException, objectives: int, extras: Mapping[str, Any] = NONE) -> Failed:
    text = cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}"
    outputs = {**extras, FAILURE: text.strip(": ")[:_LONGEST]}
    reply = Failed((math.nan,) * max(1, objectives), NONE, outputs)
    reply.error = None if isinstance(cause, str) else cause
    return reply


class Failures:
    """Of one run, with those before a checkpoint."""

    def __init__(self) -> None:
        self.count = 0
        self.has_succeeded = False
        self.has_seen_any = False  # be it among calls that the run was given
        self._cause = ""  # of the first
        self._error: BaseException | None = None  # the first in this process,
        self._fresh = 0  # and how many it has seen

    def note(self, reply: Reply, is_own: bool = True) -> None:
        if not has_failed(reply):
            self.has_succeeded = True
            return
        self.has_seen_any = True
        if not is_own:
            return
        self.count += 1
        if isinstance(reply, Measurement):
            self._cause = self._cause or reply.extras.get(FAILURE, "")
        if isinstance(reply, Failed) and reply.error is not None:
            self._error = self._error or reply.error
            self._fresh += 1

    def check(self, least: int = _FAIR) -> None:
        if self._error is not None and self._fresh >= least and not self.has_succeeded:
            error, self._error = self._error, None
            error.add_note(f"All {self.count:,} calls have failed, and this was the first error.")
            raise error

    def conclude(self, calls: int) -> None:
        """At the end of the run."""
        self.check(least=1)
        if self.count:
            cause = f"The first cause was: {self._cause}. " * bool(self._cause)
            advice = f"The history's column {FAILURE!r} has each cause"
            warnings.warn(
                f"{self.count:,} of {calls:,} calls failed. {cause}{advice}", stacklevel=4
            )
