"""Ask and tell: a run whose cost function lives outside Python."""

import contextlib
import copy
import itertools
import math
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from .core.checks import whole
from .core.deadline import Deadline
from .core.errors import InputError
from .evaluation.dispatcher import Dispatcher
from .evaluation.executors.base import AskAndTell, Batch
from .evaluation.failures import failed
from .evaluation.record import Record, Reply
from .evaluation.run_history import RunHistory
from .evaluation.steps import Steps
from .presets.parameters import Parameters
from .problems.generic import Function
from .problems.generic.objective import FunctionObjective
from .problems.generic.tables.earlier import read_earlier
from .problems.generic.tables.sheet import FilledSheet, blank_row
from .result import Result
from .running.signals import SignalGuard
from .running.stop import Limits
from .search import search_of
from .solving import planning, searching
from .solving.job import Job
from .solving.report import report

_WIDEST = 200  # teams that a first `ask` can call for
_OWN = 2**20  # from here on, the walks of measurements that nobody asked for


class Optimizer:
    """Gives out solutions and takes in their costs, :ref:`at your pace <ask-and-tell>`.

    :param problem: A :class:`Function`, or one of its three short ways. It needs no ``cost``.
    :param evaluations: The most solutions to give out. A measurement of your own counts as one.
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
        history: Any = None,
        **parameters: Any,
    ) -> None:
        if not isinstance(problem, Function):
            raise InputError(f"an Optimizer takes a Function, not {problem!r}")
        self._problem = problem
        limits = Limits(target=target, evaluations=evaluations)
        chosen = Parameters.of(preset, parameters)
        earlier = read_earlier(history, search_of(problem).objective)
        self._settings = (chosen, limits, seed, initial, checkpoint, earlier)
        if problem.timeout is not None:
            warnings.warn("timeout= cannot end the calls that you make yourself", stacklevel=2)
        self._out: dict[Batch, int] = {}  # asked for and not told, the oldest first, with labels
        self._again: list[Batch] = []  # those of them that are to be offered again
        self._steps: Steps[None] | None = None  # the run, once it has started
        self._error: BaseException | None = None  # that ended it
        self._ended = self._has_sheets = False
        self._plan(width=1)
        store = self._job.checkpoint
        if store is not None and self._job.resumed:
            self._start(store.stored_notes().get("width", 1))

    @property
    def pending(self) -> list[dict[Any, Any]]:
        """:ref:`A sheet <sheet>` of all that is asked for and not told, which opens in pandas.

        Each row has a ``call`` number, the variables, and a blank ``cost``.
        """
        log, self._has_sheets = self._history.log, True
        return [blank_row(log, label, call.solutions[0]) for call, label in self._out.items()]

    def ask(self, count: int = 1) -> list[Any]:
        """At most ``count`` solutions to cost. There are none only when the run needs no more."""
        count = whole("count", count)
        if self._steps is None or not self._has_asked():
            self._start_asking(min(count, _WIDEST))
        with self._working():
            self._step()
            again = self._again[:count]
            self._again += self._new_calls(count - len(again), again)
        calls, self._again = self._again[:count], self._again[count:]
        return [self._objective.exported(call.solutions[0]) for call in calls]

    def tell(self, solutions: Any, outcomes: Iterable[Any] | None = None) -> None:
        """Give the outcomes of some calls, in any order. If any is refused, none is taken.

        :param solutions: Some that were asked for. Or, without ``outcomes``, :ref:`a sheet <sheet>`
            that is filled in: a data frame, a list of dicts, or the path of a table.
        :param outcomes: For each solution, what a cost function would return. ``None``, NaN or an
            exception says that its measurement failed.
        """
        if outcomes is None:
            return self._tell_sheet(solutions)
        solutions, outcomes = _listed("solutions", solutions), _listed("outcomes", outcomes)
        if len(solutions) != len(outcomes):
            raise InputError(f"there are {len(outcomes)} outcomes for {len(solutions)} solutions")
        with self._working():
            log, calls = self._history.log, self._calls_of(solutions)
            replies = map(log.measurement, map(self._reply, outcomes, solutions))
            # Without a sheet, a history counts the calls as they are told.
            labels = self._out if self._has_sheets or log.labels else dict.fromkeys(calls, 0)
            records = [
                Record(0, 0, call.walk, log.packed(call.solutions), reply, labels[call])
                for call, reply in zip(calls, replies, strict=True)
            ]
            self._enter(list(calls), records)

    def _tell_sheet(self, sheet: Any) -> None:
        if self._steps is None:
            self._start(width=1)
        with self._working():
            calls = {label: call for call, label in self._out.items()}
            pending = {label: call.solutions[0] for label, call in calls.items()}
            records = list(
                FilledSheet(sheet, self._objective, self._history.log, pending).records()
            )
            records.sort(key=lambda record: record.label or math.inf)
            told = [calls.get(record.label) for record in records]
            labels = self._new_labels()
            for at, (call, record) in enumerate(zip(told, records, strict=True)):
                label = record.label or next(labels)
                records[at] = record._replace(walk=call.walk if call else _OWN + label, label=label)
            self._enter(told, records)

    def result(self) -> Result:
        """The best of what has been told so far. The run can go on afterwards."""
        with self._working():
            self._step()
        if not self._history.log.rows:
            raise InputError("there is no result yet: tell the optimizer an outcome first")
        result = report(self._job)
        stopped_by = result.stopped_by if self._ended and not self._out else "running"
        return replace(result, logbook=copy.deepcopy(result.logbook), stopped_by=stopped_by)

    def __reduce__(self) -> tuple[Any, ...]:
        raise InputError("an Optimizer cannot be pickled or copied: give it checkpoint= to keep it")

    @property
    def _history(self) -> RunHistory:
        assert self._job.evaluator.history is not None
        return self._job.evaluator.history

    @property
    def _dispatcher(self) -> Dispatcher:
        assert self._job.evaluator.dispatcher is not None
        return self._job.evaluator.dispatcher

    def _plan(self, width: int) -> None:
        search = search_of(self._problem)
        assert isinstance(search.objective, FunctionObjective)
        self._objective = search.objective
        self._user = AskAndTell(search.objective, width)
        self._job: Job = planning.new_job(search, *self._settings, self._user)

    def _start(self, width: int) -> None:
        self._plan(width)
        if self._job.checkpoint is not None:
            self._job.checkpoint.notes["width"] = width
        self._error = None
        with self._working():
            self._steps = searching.run(self._job, workers=1, progress=False)
            self._step()
            self._out = self._job.untold
            self._again = list(self._out)

    def _has_asked(self) -> bool:
        """Or has only been told of the user's own measurements."""
        walks = (record.walk for record in self._history.log.records())
        return bool(self._out or self._job.logbook) or any(walk < _OWN for walk in walks)

    def _start_asking(self, width: int) -> None:
        """The first ``ask`` sets the width, even if the run has had to start before that."""
        told = list(self._history.log.records())
        self._start(width)
        if self._job.checkpoint is None and told:
            self._enter([None] * len(told), told)

    def _new_labels(self) -> Iterator[int]:
        history = self._history
        taken = history.calls + len(self._out), *self._out.values(), *history.log.labels.values()
        return itertools.count(max(taken) + 1)

    def _enter(self, calls: list[Batch | None], records: list[Record]) -> None:
        self._dispatcher.told(calls, records)
        for call in filter(None, calls):
            del self._out[call]
        self._again = [call for call in self._again if call in self._out]

    @contextlib.contextmanager
    def _working(self) -> Iterator[None]:
        """Ctrl-C waits meanwhile, as it would end the run in the middle of a step."""
        if self._error is not None:
            self._recover(self._error)
        with SignalGuard(Deadline()) as guard, self._job.working():
            guard.hold()
            try:
                yield
            finally:
                guard.release()

    def _recover(self, error: BaseException) -> None:
        """Start again from the checkpoint, which has all that was asked and told."""
        if self._job.checkpoint is None:
            raise error
        again = {call.solutions.tobytes() for call in self._again}
        self._start(self._user.width)
        self._again = [call for call in self._again if call.solutions.tobytes() in again]

    def _step(self) -> None:
        """Let the run go on until it wants outcomes, or ends."""
        if self._steps is None:
            return
        try:
            wanted = next(self._steps, None)
        except BaseException as error:
            self._error = error
            raise
        self._ended = wanted is None

    def _new_calls(self, count: int, offered: list[Batch]) -> list[Batch]:
        """Up to so many, which are in the journal by then."""
        new: list[Batch] = []
        queue = self._user.queue
        try:
            while len(new) < count and not self._ended:
                if queue:
                    call, left = queue.popleft(), self._job.evaluator.left() - len(self._out)
                    if not self._dispatcher.withdrawn(call, left > len(new)):
                        new.append(call)
                    elif not queue:
                        self._step()
                elif not self._go_on_without(offered):
                    break
            labels = dict(zip(new, self._new_labels(), strict=False))
            if self._history.journal is not None:
                packed = self._history.log.packed
                self._history.journal.write(
                    [Record(0, 0, c.walk, packed(c.solutions), label=n) for c, n in labels.items()]
                )
        except BaseException:
            queue.extendleft(reversed(new))
            raise
        self._out |= labels
        return new

    def _go_on_without(self, offered: list[Batch]) -> bool:
        """Stop waiting for the oldest outcome that holds the run up, if there is one."""
        late = next((call for call in self._out if call.walker and call not in offered), None)
        if late is None:
            return False
        self._dispatcher.give_up(late)
        self._step()
        return True

    def _calls_of(self, solutions: list[Any]) -> list[Batch]:
        out: dict[bytes, list[Batch]] = {}
        for call in self._out:
            out.setdefault(call.solutions.tobytes(), []).append(call)
        calls = []
        for solution in solutions:
            try:
                codes = self._objective.encoded(solution)
            except InputError as error:
                raise InputError(f"{solution!r} was never asked for: {error}") from None
            if not out.get(codes.tobytes()):
                raise InputError(f"{solution!r} {self._fault(codes, codes.tobytes() in out)}")
            calls.append(out[codes.tobytes()].pop(0))
        return calls

    def _fault(self, codes: Any, is_repeated: bool) -> str:
        log = self._history.log
        if is_repeated or log.packed(codes) in map(log.genotype, range(log.rows)):
            return "is told twice"
        cause = "was never asked for: tell it as you got it, or in a sheet such as pending gives"
        return cause + ". If you did, the checkpoint's journal has lost lines" * self._job.resumed

    def _reply(self, outcome: Any, solution: Any) -> Reply:
        if isinstance(outcome, BaseException):
            return failed(outcome, len(self._objective.weights))
        try:
            return self._objective.read(outcome)
        except InputError as error:
            advice = "give a number, a valid Outcome, inf for a forbidden solution,"
            if self._objective.weights:
                advice = f"{error}. Give a cost for each objective,"
            raise InputError(
                f"the outcome of {solution!r} is {outcome!r}: {advice} or None for a failure"
            ) from None


def _listed(name: str, given: Any) -> list[Any]:
    if isinstance(given, Mapping | str) or not isinstance(given, Iterable):
        raise InputError(f"tell takes a list of {name}, even of one, and not {given!r}")
    return list(given)
