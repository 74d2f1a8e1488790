"""A run's budget, cache of costs, and best solution."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..core.deadline import NEVER, Deadline
from ..core.walk import Walk
from .archive import Find, ParetoArchive
from .budget import BEGUN, UNLIMITED, Proposals, Several, WalkBudget
from .cache import Cache
from .call_log import OUTSIDE
from .checks import CHECK, Checks
from .costs import ObjectiveValues
from .dispatcher import Dispatcher
from .executors.base import Executor, MapExecutor, Serial
from .objective import Objective
from .record import Record
from .run_history import Costed, RunHistory
from .steps import Steps, drive

_LEAST_ROUNDS = 20  # that a budget is expected to last
_PATIENCE = 100  # rounds in a row without a new solution, which end a run


class Evaluator:
    """Counts all calls. For a built-in problem, it counts the solutions built."""

    is_serial = True  # see `Executor`
    is_outside = False

    def __init__(
        self,
        most: int | None = None,
        objective: Objective | None = None,
        executor: Executor | None = None,
    ) -> None:
        self.most = most or UNLIMITED  # for all calls, the result's check included
        self.planned: int | None = None  # the part of it that walks may use
        self.spent = 0
        self.objective = objective
        self.history: RunHistory | None = None
        self.cache: Cache | None = None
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
        self._uncollected: list[WalkBudget] = []
        if objective is not None:
            self._serve(objective, executor)

    def _serve(self, objective: Objective, executor: Executor | None) -> None:
        log = objective.call_log()
        if log is not None:
            self.history = RunHistory(objective, log)
            self.cache = None if objective.noisy else Cache(len(objective.weights))
        if objective.weights:
            self.archive = ParetoArchive(objective.weights)
        if executor is None:
            executor = MapExecutor(objective) if objective.vectorized else Serial(objective)
        self.is_serial, self.is_outside = executor.is_serial, executor.is_outside
        self.checks.allowed = objective.repeatable and not executor.is_outside
        self.dispatcher = Dispatcher(executor, self.history)

    def take_in(self, earlier: list[Record], lacks_violations: bool) -> None:
        """Know the calls of an earlier run. None of them is repeated, even to check for noise."""
        assert self.history is not None
        self.history.take_in(earlier)
        self.history.lacks_violations = lacks_violations
        self.checks.done = True
        finds: list[Find] = []
        if self.cache is not None:
            self.cache.make_room(len(earlier))
        costs = self.history.objective.costs([record.measured for record in earlier])
        for at in sorted(range(len(earlier)), key=costs.__getitem__):  # a cache keeps the first
            self._learn(earlier[at], self.history, finds)
        self._end_round(finds, len(earlier))

    def begin(self, planned: int | None, spent: int) -> None:
        """Start a run, which may have spent calls before a checkpoint."""
        self.planned = planned
        self.spent = self.before_resuming = spent
        if self.history is not None:
            self.history.calls = max(self.history.calls, spent)
            # A search may have ended with calls still out, whose outcomes came after it.
            late = (entry for own in self.history.unclaimed.values() for entry in own)
            self._owed = sum(entry.generation == OUTSIDE and entry.walk >= 0 for entry in late)

    def left(self) -> int:
        return self.most - max(self.spent, self.history.calls if self.history else 0)

    def unspent(self) -> int:
        """What is left for the run to ask for, be it from the journal."""
        return self.most - self.spent - self._owed

    def reason_to_stop(self) -> str | None:
        if self.cache is not None and self.objective is not None:
            if self.cache.holds(self.objective.solutions):
                return "exact"
            if self._idle >= _PATIENCE:
                return "convergence"
        return "evaluations" if self.spent + self._owed >= (self.planned or UNLIMITED) else None

    def budgets(self, walks: int, generation: int, deadline: Deadline) -> list[WalkBudget]:
        """Equal parts of what is left, so that no order of the walks can overspend."""
        planned = self.planned or UNLIMITED
        if self.history is not None:
            self.history.generation = generation
        self.checks.before_round(self, planned - self.spent)
        if self.cache is not None:
            self.cache.make_room(max(2 * self._round, (self.planned or 0) // _LEAST_ROUNDS))
        progress, total = self._outlook(deadline)
        self.progress = progress
        budgets = []
        for walk in range(walks):
            calls = len(range(self.spent + self._owed + walk, planned, walks))
            budgets.append(self._equipped(WalkBudget(calls, progress, total), walk, planned))
        for walk, arrival in self.arrivals.items() if budgets else ():
            budget = budgets[walk % walks]
            if budget.arrival is None or arrival.value < budget.arrival.value:
                budget.arrival = arrival
        self._uncollected = budgets
        return budgets

    def side_by_side(self, evaluations: Iterable[Walk], deadline: Deadline) -> Steps[list[Walk]]:
        """The walks of a round's budgets, which the lazy ``evaluations`` only begin."""
        for budget in self._uncollected:
            budget.defers = True
        begun = list(evaluations)
        budgets = [budget for budget in self._uncollected if budget.begun and budget.defers]
        if self.dispatcher is not None:
            yield from self.dispatcher.finish(budgets, deadline)
        walks = (budget.ended for budget in budgets if budget.ended)
        return [next(walks) if walk is BEGUN else walk for walk in begun]

    def lone_budget(self) -> WalkBudget:
        """For a walk of one call, outside a run's generations."""
        if self.cache is not None:
            self.cache.make_room(1)
        self._uncollected = [self._equipped(WalkBudget(calls=1), 0, self.most)]
        return self._uncollected[0]

    def collect(self, walks: Sequence[Walk | None]) -> None:
        """End a round. ``None`` stands for an evaluation without ants, which counts as one call."""
        # A user's own `evaluate` may misreport, and a walk may end too late to be used.
        calls = sum(budget.called for budget in self._uncollected)
        finds: list[Find] = []
        for walk, budget in zip(walks, self._uncollected, strict=False):
            if not budget.begun:  # it had no search, or went to another process
                calls += 1 if walk is None else walk.calls
            if walk is not None and walk._receipt is not None:
                if budget.history is not None:  # the walk was on this run's function
                    self._note_best(Costed(*walk._receipt[:2]), budget.history)
                    finds += walk._receipt.finds
                walk._receipt = None
        self._uncollected = []
        self.checks.after_round()
        self.arrivals = {}
        if self.history is not None:
            calls += self._take_leftovers(self.history, finds)
            self.history.calls = max(self.history.calls, self.spent + calls)
        self._end_round(finds, calls)
        wanted = self.dispatcher.wanted if self.dispatcher else 0
        self._idle = 0 if calls or wanted > self._wanted else self._idle + 1
        self._wanted = wanted
        self._round = calls
        self.spent += calls

    def salvage(self) -> list[Walk]:
        """The walks that Ctrl-C cut short. Ask once other threads have ended."""
        self.spent += sum(budget.called for budget in self._uncollected)
        walks = [budget.walk() for budget in self._uncollected if budget.best is not None]
        self._uncollected = []
        return walks

    def value(self, objective: Objective, solution: Any) -> float:
        """One call for an algorithm without walks, in the function's own sign."""
        self.spent += 1
        value = objective.value(solution)
        return objective.sign * math.inf if math.isnan(value) else value

    def stated(self, objective: Objective, solution: Any) -> float:
        """One call for a result."""
        if self.history is not None:
            self.history.generation = OUTSIDE
            return self.check(objective.encoded(solution))
        self.spent += 1
        return objective.stated(solution)

    def measure(
        self, solutions: list[Any], walk: int, deadline: Deadline = NEVER
    ) -> Steps[list[float]]:
        """Call the function on each solution, known or not. Returns the values."""
        budget = self._equipped(WalkBudget(), walk, self.most)
        budget.cache = None
        values = yield from self._values(budget, solutions, deadline)
        self.spent += budget.called
        return values

    def introduce(self, solutions: list[Any]) -> Steps[None]:
        """Have these costed before the first generation, unless they are known."""
        assert self.history is not None
        if self.cache is not None:
            self.cache.make_room(len(solutions))
        self.history.generation = 1
        budget = self._equipped(WalkBudget(), 0, self.most)
        yield from self._values(budget, solutions, NEVER)
        self._uncollected = [budget]
        self.collect([budget.walk()])

    def check(self, solution: Any) -> float:
        """Call the function again on a solution. NaN if that call fails."""
        assert self.history is not None
        failures = self.history.failures.count
        (value,) = drive(self.measure([solution], CHECK))
        return value if self.history.failures.count == failures else math.nan

    def probe(self, solution: Any) -> Record:
        """One call that is neither counted nor recorded."""
        assert self.history is not None and self.dispatcher is not None
        log = self.history.objective.call_log()
        assert log is not None
        budget = WalkBudget()
        budget.history = RunHistory(self.history.objective, log)
        budget.dispatcher = Dispatcher(self.dispatcher.executor, budget.history)
        drive(self._values(budget, [solution], NEVER))
        return log.record(0)

    def _values(
        self, budget: WalkBudget, solutions: list[Any], deadline: Deadline
    ) -> Steps[list[float]]:
        assert self.objective is not None and budget.dispatcher is not None
        budget.defers = True
        budget.run(self.objective, each_of(solutions, budget), deadline)
        yield from budget.dispatcher.finish([budget], deadline)
        return list(budget.walk().costs)

    def _equipped(self, budget: WalkBudget, walk: int, limit: int) -> WalkBudget:
        budget.number = walk
        budget.limit = limit
        budget.spent = self.spent
        budget.history = self.history
        budget.cache = self.cache
        budget.dispatcher = self.dispatcher
        budget.notify = self.notify
        return budget

    def _take_leftovers(self, history: RunHistory, finds: list[Find]) -> int:
        """Learn the outcomes that no walk has claimed, also as finds. Returns their number."""
        entries = history.leftovers()
        for entry in entries:
            late = self._learn(entry, history, finds)
            if late.value < self.arrivals.get(entry.walk, Costed(None, math.inf)).value:
                self.arrivals[entry.walk] = late
        # Until a restarted run wants a new call, it may yet propose those that are open.
        if self.dispatcher is not None and self.dispatcher.wanted:
            self._owed = self.dispatcher.open
        return len(entries)

    def _learn(self, record: Record, history: RunHistory, finds: list[Find]) -> Costed:
        """A call that no walk has made. Returns its cost to minimise."""
        if record.outside is not None:
            return Costed(None, math.inf)
        solution = history.log.unpacked(record.genotype)
        (cost,) = history.objective.costs([record.measured])
        if self.cache is not None:
            self.cache.note(self.cache.claim(solution[None]), [cost])
        if type(cost) is ObjectiveValues:
            finds.append(Find(solution, cost.values, record.walk))
        return Costed(solution, cost)

    def _end_round(self, finds: list[Find], calls: int) -> None:
        if self.archive is not None:
            self.archive.update(finds)
        if self.cache is not None:
            self.cache.end_round(calls)

    def _outlook(self, deadline: Deadline) -> tuple[float | None, float]:
        """The part of the budget that is used, and the calls that the whole run can expect."""
        progress = deadline.share()
        total = (self.spent - self.before_resuming) / progress if progress else math.inf
        if self.planned is None:
            return progress, total
        used = (self.spent + self._owed) / self.planned
        return max(progress or 0.0, min(1.0, used)), min(total, self.planned)

    def _note_best(self, found: Costed, history: RunHistory) -> None:
        sign = history.objective.sign
        if self.best is None or sign * found.value < sign * self.best.value:
            self.best = found


def each_of(solutions: list[Any], budget: WalkBudget) -> Proposals[Walk]:
    """A walk that costs these solutions."""
    yield Several(solutions)
    return budget.walk()
