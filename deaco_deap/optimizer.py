"""Ask and tell: a run whose cost function lives outside Python."""

import copy
import math
import numbers
import os
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .core.checks import whole
from .core.errors import InputError
from .core.evaluator.callers import Call
from .core.search import search_of
from .core.violation import floated
from .presets.parameters import Parameters
from .problems.generic import Function
from .result import Result
from .running.desk import Desk
from .running.stop import Limits
from .solving import planning, searching
from .solving.job import Job
from .solving.report import report

_WIDEST = 200  # teams that a first `ask` can call for


class Optimizer:
    """Gives out solutions and takes in their costs, :ref:`at your pace <ask-and-tell>`.

    :param problem: A :class:`Function`, or one of its three short ways. It needs no ``cost``.
    :param evaluations: The most solutions to give out.
    :param checkpoint: A file to keep the run in. Each ``ask`` and ``tell`` is on disk when it
        returns, and an optimizer with the same arguments goes on from there.

    The other parameters are those of :func:`solve`.
    """

    def __init__(
        self,
        problem: Function,
        preset: str = "default",
        *,
        evaluations: int | None = None,
        target: float | None = None,
        seed: int | None = None,
        initial: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
        **parameters: Any,
    ) -> None:
        if not isinstance(problem, Function):
            raise InputError(f"an Optimizer takes a Function, not {problem!r}")
        self._problem = problem
        limits = Limits(target=target, evaluations=evaluations)
        self._settings = (Parameters.of(preset, parameters), limits, seed, initial, checkpoint)
        self._out: list[Call] = []  # asked for and not told, the oldest first
        self._again: list[Call] = []  # those of them that are to be offered again
        self._started = False
        self._plan(width=1)
        store = self._job.checkpoint
        if store is not None and self._job.resumed:
            self._start(store.stored_notes().get("width", 1))

    def ask(self, count: int = 1) -> list[Any]:
        """At most ``count`` solutions to cost. There are none only when the run needs no more."""
        count = whole("count", count)
        if not self._started:
            self._start(min(count, _WIDEST))
        desk = self._desk
        desk.resume()
        again = self._again[:count]
        new: list[Call] = []
        try:
            while len(again) + len(new) < count and not desk.ended:
                if desk.queue:
                    new.append(desk.queue.popleft())
                elif not self._go_on_without(again):
                    break
        except BaseException:
            desk.queue.extendleft(reversed(new))
            raise
        self._record_asking(new)
        del self._again[:count]
        return [self._problem._space.shown(call.solution, as_lists=True) for call in again + new]

    def tell(self, solutions: Iterable[Any], outcomes: Iterable[Any]) -> None:
        """Give the outcomes of some solutions that were asked for, in any order.

        :param outcomes: For each solution, what a cost function would return. ``None``, NaN or an
            exception says that its measurement failed. If any is refused, none is taken.
        """
        solutions, outcomes = _listed("solutions", solutions), _listed("outcomes", outcomes)
        if len(solutions) != len(outcomes):
            raise InputError(f"there are {len(outcomes)} outcomes for {len(solutions)} solutions")
        self._desk.wait()
        calls = self._calls_of(solutions)
        values = list(map(self._value, outcomes, solutions))
        with self._job.closing():
            for call, value in zip(calls, values, strict=True):
                call.finish(call, value)
                self._out.remove(call)
                if call in self._again:
                    self._again.remove(call)

    def result(self) -> Result:
        """The best of what has been told so far. The run can go on afterwards."""
        if self._started:
            self._desk.resume()
        ledger = self._job.evaluator.ledger
        if ledger is None or not ledger.calls:
            raise InputError("there is no result yet: tell the optimizer an outcome first")
        result = report(self._job)
        logbook = copy.deepcopy(result.logbook)
        ended = self._desk.ended and not self._out
        return replace(
            result, logbook=logbook, stopped_by=result.stopped_by if ended else "running"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        raise InputError("an Optimizer cannot be pickled or copied: give it checkpoint= to keep it")

    def _plan(self, width: int) -> None:
        search = search_of(self._problem)
        self._desk = Desk(search.objective, width)
        self._job: Job = planning.new_job(search, *self._settings, self._desk)

    def _start(self, width: int) -> None:
        self._plan(width)
        job = self._job
        if job.checkpoint is not None:
            job.checkpoint.notes["width"] = width
        weakref.finalize(self, self._desk.drop)
        self._started = True
        self._out = job.untold
        self._desk.open(lambda: searching.run(job, workers=1, progress=False))
        self._again = list(self._out)

    def _go_on_without(self, offered: list[Call]) -> bool:
        """Stop waiting for the oldest outcome that holds the run up, if there is one."""
        late = next((call for call in self._out if call.waiting and call not in offered), None)
        if late is None:
            return False
        assert self._job.evaluator.dispatcher is not None
        self._job.evaluator.dispatcher.give_up(late)
        self._desk.resume()
        return True

    def _record_asking(self, calls: list[Call]) -> None:
        ledger = self._job.evaluator.ledger
        assert ledger is not None
        self._out += calls
        with self._job.closing():
            for call in calls:
                if ledger.journal is not None:
                    ledger.journal.asked(call.walk, ledger.log.packed(call.solution))

    def _calls_of(self, solutions: list[Any]) -> list[Call]:
        out: dict[bytes, list[Call]] = {}
        for call in self._out:
            out.setdefault(call.solution.tobytes(), []).append(call)
        calls = []
        for solution in solutions:
            try:
                codes = self._problem._codes(solution)
            except InputError as error:
                raise InputError(f"{solution!r} was never asked for: {error}") from None
            if not out.get(codes.tobytes()):
                raise InputError(f"{solution!r} {self._fault(codes, codes.tobytes() in out)}")
            calls.append(out[codes.tobytes()].pop(0))
        return calls

    def _fault(self, codes: Any, is_repeated: bool) -> str:
        ledger = self._job.evaluator.ledger
        assert ledger is not None
        packed = ledger.log.packed(codes)
        if is_repeated or any(entry.packed == packed for entry in ledger.log.entries()):
            return "is told twice"
        return "was never asked for: tell a solution as you got it, without rounding its numbers"

    def _value(self, outcome: Any, solution: Any) -> float:
        if outcome is None or isinstance(outcome, BaseException) or _is_nan(outcome):
            return math.nan
        try:
            value = self._problem._read(outcome)
        except InputError as error:
            advice = "give a number, a valid Outcome, inf for a forbidden solution,"
            if self._problem._objectives is not None:
                advice = f"{error}. Give a cost for each objective,"
            raise InputError(
                f"the outcome of {solution!r} is {outcome!r}: {advice} or None for a failure"
            ) from None
        return floated(value)


def _is_nan(outcome: Any) -> bool:
    costs = outcome if isinstance(outcome, tuple | list) or np.ndim(outcome) == 1 else [outcome]
    return any(np.ma.is_masked(c) or (isinstance(c, numbers.Real) and c != c) for c in costs)


def _listed(name: str, given: Any) -> list[Any]:
    if isinstance(given, Mapping | str) or not isinstance(given, Iterable):
        raise InputError(f"tell takes a list of {name}, even of one, and not {given!r}")
    return list(given)
