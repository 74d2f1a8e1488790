"""A run's budget, memory of costs, best solution and checks of its function."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..deadline import NEVER, Deadline
from ..history import OUTSIDE
from ..violation import amount_of
from ..walk import Walk
from .callers import Caller, MapCaller
from .dispatcher import Dispatcher
from .ledger import Costed, Ledger
from .memory import Memory
from .objective import Objective
from .share import BEGUN, UNLIMITED, Proposals, Several, Share

CHECK = -1  # the walk of a call that checks the function

_LEAST_ROUNDS = 20  # that a budget is expected to last
_PATIENCE = 100  # rounds in a row without a new solution, which end a run


class Evaluator:
    """Counts all calls. For a built-in problem, it counts the solutions built."""

    def __init__(
        self,
        budget: int | None = None,
        objective: Objective | None = None,
        caller: Caller | None = None,
    ) -> None:
        self.budget = budget or UNLIMITED  # for all calls, the result's check included
        self.planned: int | None = None  # the part of it that walks may use
        self.spent = 0
        self.objective = objective
        self.ledger: Ledger | None = None
        self.memory: Memory | None = None
        self.dispatcher: Dispatcher | None = None
        self.best: Costed | None = None
        self.arrivals: dict[int, Costed] = {}  # by walk, the least cost that came late for it
        self.checked = False  # whether a call has been repeated, to notice noise
        self.checks_early = True  # whether that happens as soon as a solution is not forbidden
        self.notify: Callable[[int], None] | None = None  # is told of calls
        self._checking = False
        self.before_resuming = 0
        self._owed = 0  # calls under way for which no walk waits
        self._idle = 0  # rounds without a new solution
        self._round = 0  # the calls of the last one
        self._wanted = 0
        self._uncollected: list[Share] = []
        if objective is not None:
            self._serve(objective, caller)

    def _serve(self, objective: Objective, caller: Caller | None) -> None:
        history = objective.history()
        if history is not None:
            self.ledger = Ledger(objective, history)
            self.memory = None if objective.noisy else Memory()
        if caller is None and objective.vectorized:
            caller = MapCaller(objective)
        if caller is not None:
            self.dispatcher = Dispatcher(caller, self.ledger)

    def begin(self, planned: int | None, spent: int) -> None:
        """Start a run, which may have spent calls before a checkpoint."""
        self.planned = planned
        self.spent = self.before_resuming = spent
        if self.ledger is not None:
            self.ledger.calls = max(self.ledger.calls, spent)

    def left(self) -> int:
        return self.budget - max(self.spent, self.ledger.calls if self.ledger else 0)

    def unspent(self) -> int:
        """What is left for the run to ask for, be it from the journal."""
        return self.budget - self.spent - self._owed

    def reason_to_stop(self) -> str | None:
        if self.memory is not None and self.objective is not None:
            if self.memory.holds(self.objective.solutions):
                return "exact"
            if self._idle >= _PATIENCE:
                return "convergence"
        return "evaluations" if self.spent + self._owed >= (self.planned or UNLIMITED) else None

    def shares(self, walks: int, generation: int, deadline: Deadline) -> list[Share]:
        """Equal shares of what is left, so that no order of the walks can overspend."""
        planned = self.planned or UNLIMITED
        if self.ledger is not None:
            self.ledger.generation = generation
        if self._is_check_due(planned - self.spent):
            self._check()
        if self.memory is not None:
            self.memory.make_room(max(2 * self._round, (self.planned or 0) // _LEAST_ROUNDS))
        progress, total = self._outlook(deadline)
        shares = []
        for walk in range(walks):
            calls = len(range(self.spent + self._owed + walk, planned, walks))
            shares.append(self._equipped(Share(calls, progress, total), walk, planned))
        for walk, arrival in self.arrivals.items() if shares else ():
            shares[walk % walks].arrival = arrival
        self._uncollected = shares
        return shares

    def side_by_side(self, evaluations: Iterable[Walk], deadline: Deadline) -> list[Walk]:
        """The walks of a round's shares, which the lazy ``evaluations`` only begin."""
        assert self.dispatcher is not None
        for share in self._uncollected:
            share.defers = True
        begun = list(evaluations)
        shares = [share for share in self._uncollected if share.begun]
        walks = iter(self.dispatcher.finish(shares, deadline))
        return [next(walks) if walk is BEGUN else walk for walk in begun]

    def lone_share(self) -> Share:
        """For a walk of one call, outside a run's generations."""
        if self.memory is not None:
            self.memory.make_room(1)
        self._uncollected = [self._equipped(Share(calls=1), 0, self.budget)]
        return self._uncollected[0]

    def collect(self, walks: Sequence[Walk | None]) -> None:
        """End a round. ``None`` stands for an evaluation without ants, which counts as one call."""
        # A user's own `evaluate` may misreport, and a walk may end too late to be used.
        calls = sum(share.called for share in self._uncollected)
        for walk, share in zip(walks, self._uncollected, strict=False):
            if not share.begun:  # it had no search, or went to another process
                calls += 1 if walk is None else walk.calls
            if walk is not None and walk._receipt is not None:
                if share.begun and share.ledger is not None:
                    self._note_best(Costed(walk._receipt.best, walk[0]), share.ledger)
                walk._receipt = None
        self._uncollected = []
        self.checked |= self._checking
        self.arrivals = {}
        if self.ledger is not None:
            calls += self._take_leftovers(self.ledger)
            self.ledger.calls = max(self.ledger.calls, self.spent + calls)
        if self.memory is not None:
            self.memory.end_round(calls)
        wanted = self.dispatcher.wanted if self.dispatcher else 0
        self._idle = 0 if calls or wanted > self._wanted else self._idle + 1
        self._wanted = wanted
        self._round = calls
        self.spent += calls

    def salvage(self) -> list[Walk]:
        """The walks that Ctrl-C cut short. Ask once other threads have ended."""
        self.spent += sum(share.called for share in self._uncollected)
        walks = [share.walk() for share in self._uncollected if share.best is not None]
        self._uncollected = []
        return walks

    def value(self, objective: Objective, solution: Any) -> float:
        """One call for an algorithm without walks, in the function's own sign."""
        self.spent += 1
        return objective.value(solution)

    def stated(self, objective: Objective, solution: Any) -> float:
        """One call for a result."""
        if self.ledger is not None:
            self.ledger.generation = OUTSIDE
            return self.measure([objective.encoded(solution)], CHECK)[0]
        self.spent += 1
        return objective.stated(solution)

    def measure(self, solutions: list[Any], walk: int, deadline: Deadline = NEVER) -> list[float]:
        """Call the function on each solution, known or not. Returns the values."""
        assert self.objective is not None
        share = self._equipped(Share(), walk, self.budget)
        share.memory = None
        costs = _walk_through(share, self.objective, solutions, deadline)
        self.spent += share.called
        return costs

    def needs_check(self, objective: Objective, hurried: bool) -> bool:
        """Whether to cost a result again. A repeatable function is spared where it can be."""
        if not objective.repeatable:
            return not objective.noisy
        return self._may_check() and not self.checked and not hurried and self.left() > 0

    def check_unchanged(self, same_budget: bool) -> None:
        """After a resume, cost one solution again.

        Under the same budget that call is not counted, as it would change the run's course.
        """
        if self.ledger is None or self.objective is None or not self._may_check():
            return
        earlier = self._telling_call(self.ledger)
        if earlier is None or not (same_budget or self.left() > 0):
            return
        share = Share()
        if self.dispatcher is not None:
            share.dispatcher = Dispatcher(self.dispatcher.caller, None)
        (value,) = _walk_through(share, self.objective, [earlier.solution], NEVER)
        self.objective.confirm(earlier.value, value, resumed=True)
        if not same_budget:
            self.ledger.enter(earlier.solution, value, CHECK)
            self.spent += 1
            self.checked = True

    def _telling_call(self, ledger: Ledger) -> Costed | None:
        """The best, unless its cost is 0, which many a change to a function leaves as it is."""
        best = self.best or ledger.best
        if best is None or best.value:
            return best
        entries = ledger.history._entries(ledger.objective.sign)
        other = next((one for one in entries if one.value and math.isfinite(one.value)), None)
        return Costed(ledger.history._unpacked(other.packed), other.value) if other else best

    def _may_check(self) -> bool:
        allowed = self.dispatcher is None or self.dispatcher.caller.checks
        return allowed and self.objective is not None and self.objective.repeatable

    def _is_check_due(self, left: int) -> bool:
        if self.checked or not self.checks_early or self.best is None or left < 2:
            return False
        return self._may_check() and amount_of(self.best.value) < math.inf and self.left() > 0

    def _check(self) -> None:
        """Cost the best solution again. Under noise it was a lucky draw, unlikely to recur."""
        assert self.best is not None and self.objective is not None
        (value,) = self.measure([self.best.solution], CHECK)
        self.objective.confirm(self.best.value, value)
        self._checking = True  # `checked` waits for the round's end, as a checkpoint must

    def _equipped(self, share: Share, walk: int, limit: int) -> Share:
        share.number = walk
        share.limit = limit
        share.ledger = self.ledger
        share.memory = self.memory
        share.dispatcher = self.dispatcher
        share.notify = self.notify
        return share

    def _take_leftovers(self, ledger: Ledger) -> int:
        """Learn the outcomes that no walk has claimed. Returns their number."""
        objective = ledger.objective
        entries = ledger.leftovers() if ledger.unclaimed else []
        for entry in entries:
            late = Costed(ledger.history._unpacked(entry.packed), objective.cost_of(entry.value))
            if self.memory is not None:
                self.memory.add(*late)
            if late.value < self.arrivals.get(entry.walk, Costed(None, math.inf)).value:
                self.arrivals[entry.walk] = late
        if self.dispatcher is not None and not ledger.replaying:
            self._owed = self.dispatcher.open
        return len(entries)

    def _outlook(self, deadline: Deadline) -> tuple[float | None, float]:
        """The part of the budget that is used, and the calls that the whole run can expect."""
        progress = deadline.share()
        total = (self.spent - self.before_resuming) / progress if progress else math.inf
        if self.planned is None:
            return progress, total
        used = (self.spent + self._owed) / self.planned
        return max(progress or 0.0, min(1.0, used)), min(total, self.planned)

    def _note_best(self, found: Costed, ledger: Ledger) -> None:
        sign = ledger.objective.sign
        if self.best is None or sign * found.value < sign * self.best.value:
            self.best = found


def _walk_through(
    share: Share, objective: Objective, solutions: list[Any], deadline: Deadline
) -> list[float]:
    return list(share.run(objective, each_of(solutions, share), deadline).costs)


def each_of(solutions: list[Any], share: Share) -> Proposals[Walk]:
    """A walk that costs these solutions."""
    yield Several(solutions)
    return share.walk()
