"""A run's budget, memory of costs, and best solution."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..costs import Costs
from ..deadline import NEVER, Deadline
from ..history import OUTSIDE
from ..walk import Walk
from .archive import Find, ParetoArchive
from .bulk import Bulk
from .callers import Caller, MapCaller
from .checks import CHECK, Checks
from .dispatcher import Dispatcher
from .ledger import Costed, Ledger
from .memory import Memory
from .objective import Objective
from .share import BEGUN, UNLIMITED, Proposals, Several, Share
from .steps import Steps, drive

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
        self.archive: ParetoArchive | None = None  # with several objectives
        self.progress: float | None = None  # the part of the budget that the last round began at
        self.arrivals: dict[int, Costed] = {}  # by walk, the least cost that came late for it
        self.checks = Checks()
        self.notify: Callable[[int], None] | None = None  # is told of calls
        self.before_resuming = 0
        self._owed = 0  # calls under way for which no walk waits
        self._idle = 0  # rounds without a new solution
        self._round = 0  # the calls of the last one
        self._wanted = 0
        self._uncollected: list[Share] = []
        if objective is not None:
            self._serve(objective, caller)

    def _serve(self, objective: Objective, caller: Caller | None) -> None:
        log = objective.call_log()
        if log is not None:
            self.ledger = Ledger(objective, log)
            self.memory = None if objective.noisy else Memory(len(objective.weights))
        if objective.weights:
            self.archive = ParetoArchive(objective.weights)
        bulk = None
        if caller is None and objective.vectorized:
            caller = MapCaller(objective)
            bulk = Bulk(self.ledger, self.memory) if self.ledger and self.memory else None
        self.checks.allowed = objective.repeatable and not (caller and caller.is_outside)
        if caller is not None:
            self.dispatcher = Dispatcher(caller, self.ledger, bulk)

    def begin(self, planned: int | None, spent: int) -> None:
        """Start a run, which may have spent calls before a checkpoint."""
        self.planned = planned
        self.spent = self.before_resuming = spent
        if self.ledger is not None:
            self.ledger.calls = max(self.ledger.calls, spent)
            # A search may have ended with calls still out, whose outcomes came after it.
            late = (entry for own in self.ledger.unclaimed.values() for entry in own)
            self._owed = sum(entry.generation == OUTSIDE and entry.walk >= 0 for entry in late)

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
        self.checks.before_round(self, planned - self.spent)
        if self.memory is not None:
            self.memory.make_room(max(2 * self._round, (self.planned or 0) // _LEAST_ROUNDS))
        progress, total = self._outlook(deadline)
        self.progress = progress
        shares = []
        for walk in range(walks):
            calls = len(range(self.spent + self._owed + walk, planned, walks))
            shares.append(self._equipped(Share(calls, progress, total), walk, planned))
        for walk, arrival in self.arrivals.items() if shares else ():
            shares[walk % walks].arrival = arrival
        self._uncollected = shares
        return shares

    def side_by_side(self, evaluations: Iterable[Walk], deadline: Deadline) -> Steps[list[Walk]]:
        """The walks of a round's shares, which the lazy ``evaluations`` only begin."""
        if self.dispatcher is None:
            return list(evaluations)
        for share in self._uncollected:
            share.defers = True
        begun = list(evaluations)
        shares = [share for share in self._uncollected if share.begun]
        walks = iter((yield from self.dispatcher.finish(shares, deadline)))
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
        finds: list[Find] = []
        for walk, share in zip(walks, self._uncollected, strict=False):
            if not share.begun:  # it had no search, or went to another process
                calls += 1 if walk is None else walk.calls
            if walk is not None and walk._receipt is not None:
                if share.ledger is not None:  # the walk was on this run's function
                    self._note_best(Costed(*walk._receipt[:2]), share.ledger)
                    finds += walk._receipt.finds
                walk._receipt = None
        self._uncollected = []
        self.checks.after_round()
        self.arrivals = {}
        if self.ledger is not None:
            calls += self._take_leftovers(self.ledger, finds)
            self.ledger.calls = max(self.ledger.calls, self.spent + calls)
        if self.archive is not None:
            self.archive.update(finds)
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
            return self.check(objective.encoded(solution))
        self.spent += 1
        return objective.stated(solution)

    def measure(
        self, solutions: list[Any], walk: int, deadline: Deadline = NEVER
    ) -> Steps[list[float]]:
        """Call the function on each solution, known or not. Returns the values."""
        share = self._equipped(Share(), walk, self.budget)
        share.memory = None
        values = yield from self._values(share, solutions, deadline)
        self.spent += share.called
        return values

    def check(self, solution: Any) -> float:
        """Call the function again on a solution."""
        return drive(self.measure([solution], CHECK))[0]

    def probe(self, solution: Any) -> float:
        """One call that is neither counted nor recorded."""
        share = Share()
        if self.dispatcher is not None:
            share.dispatcher = Dispatcher(self.dispatcher.caller, None)
        return drive(self._values(share, [solution], NEVER))[0]

    def _values(self, share: Share, solutions: list[Any], deadline: Deadline) -> Steps[list[float]]:
        assert self.objective is not None
        share.defers = True
        walk = share.run(self.objective, each_of(solutions, share), deadline)
        if share.dispatcher is not None:
            (walk,) = yield from share.dispatcher.finish([share], deadline)
        return list(walk.costs)

    def _equipped(self, share: Share, walk: int, limit: int) -> Share:
        share.number = walk
        share.limit = limit
        share.ledger = self.ledger
        share.memory = self.memory
        share.dispatcher = self.dispatcher
        share.notify = self.notify
        return share

    def _take_leftovers(self, ledger: Ledger, finds: list[Find]) -> int:
        """Learn the outcomes that no walk has claimed, also as finds. Returns their number."""
        objective = ledger.objective
        entries = ledger.leftovers()
        for entry in entries:
            late = Costed(ledger.log.unpacked(entry.packed), objective.cost_of(entry.value))
            if self.memory is not None:
                self.memory.add(*late)
            if type(late.value) is Costs:
                finds.append(Find(late.solution, late.value.values, entry.walk))
            if late.value < self.arrivals.get(entry.walk, Costed(None, math.inf)).value:
                self.arrivals[entry.walk] = late
        # Until a restarted run wants a new call, it may yet propose those that are open.
        if self.dispatcher is not None and self.dispatcher.wanted:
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


def each_of(solutions: list[Any], share: Share) -> Proposals[Walk]:
    """A walk that costs these solutions."""
    yield Several(solutions)
    return share.walk()
