"""The few calls that repeat an earlier one, to see that a function gives one cost."""

import math
from typing import Any, Protocol

from .record import Record, value_of
from .run_history import Costed, RunHistory
from .violation import amount_of

CHECK = -1  # the walk of such a call


class Checked(Protocol):
    """The evaluator."""

    history: RunHistory | None
    best: Costed | None
    spent: int

    def left(self) -> int: ...

    def check(self, solution: Any) -> float: ...

    def probe(self, solution: Any) -> Record: ...


class Checks:
    """A run repeats one call to notice noise, and one after each resume to notice a change."""

    allowed = False
    early = True  # whether to look for noise as soon as a solution is not forbidden
    done = False  # whether that has happened, as of the last whole round
    _in_this_round = False

    def before_round(self, run: Checked, calls_left: int) -> None:
        """Cost the best solution again. Under noise it was a lucky draw, unlikely to recur."""
        if self.done or not self.early or not self.allowed or run.history is None:
            return
        if run.best is None or amount_of(run.best.value) == math.inf:
            return
        if calls_left > 1 and run.left() > 0:
            run.history.objective.confirm(run.best.value, run.check(run.best.solution))
            self._in_this_round = True

    def after_round(self) -> None:
        self.done |= self._in_this_round

    def is_due_at_the_end(self, run: Checked) -> bool:
        return self.allowed and not self.done and run.left() > 0

    def after_resuming(self, run: Checked, same_budget: bool) -> None:
        """Under the same budget this call is not counted, as that would change the run's course."""
        history = run.history
        if history is None or not self.allowed or not (same_budget or run.left() > 0):
            return
        earlier = _telling(run.best or history.best, history)
        if earlier is None:
            return
        objective = history.objective
        reply = run.probe(earlier.solution).measured
        objective.confirm(earlier.value, value_of(reply, objective.sign), resumed=True)
        if not same_budget:
            history.enter(earlier.solution[None], [CHECK], [reply], objective.costs([reply]))
            run.spent += 1
            self.done = True


def _telling(best: Costed | None, history: RunHistory) -> Costed | None:
    """The best, unless its cost is 0, which many a change to a function leaves as it is.

    It is a call of this run, as a table may have rounded those of an earlier one.
    """
    if best is not None and amount_of(best.value) == math.inf:  # all may have failed
        best = None
    if best is not None and history.log.earlier:
        call = history.recorded(best.solution)
        best = best if call is not None and call.number > 0 else None
    if best is not None and best.value:
        return best
    for record in history.log.records():
        if (value := value_of(record.measured)) and math.isfinite(value) and record.outside is None:
            return Costed(history.log.unpacked(record.genotype), value)
    return best
