"""A run's budget, known costs, best solution and checks for noise."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from ..deadline import Deadline
from ..walk import Walk
from .known_costs import KnownCosts
from .objective import Objective
from .share import UNLIMITED, Costed, Share

_RECHECK = 32  # generations, after which the best solution is costed again


class Evaluator:
    """Counts all calls. For a built-in problem, it counts the solutions built."""

    def __init__(self, budget: int | None = None) -> None:
        self.budget = budget or UNLIMITED  # for all calls, the result's check included
        self.planned: int | None = None  # the part of it that walks may use
        self.spent = 0
        self.known: KnownCosts | None = None
        self.best: Costed | None = None
        self.checks_walks = True  # whether walks spend a call on a check for noise now and then
        self.notify: Callable[[int], None] | None = None  # is told of calls as they start
        self._checked = False
        self._before_resuming = 0
        self._uncollected: list[Share] = []

    def begin(self, planned: int | None, spent: int) -> None:
        """Start a run, which may have spent calls before a checkpoint."""
        self.planned = planned
        self.spent = self._before_resuming = spent

    def left(self) -> int:
        return self.budget - self.spent

    def is_exhausted(self) -> bool:
        return self.planned is not None and self.spent >= self.planned

    def shares(self, walks: int, generation: int, deadline: Deadline) -> list[Share]:
        """Equal shares of what is left, so that no order of the walks can overspend."""
        progress, total = self._outlook(deadline)
        shares = []
        for walk in range(walks):
            calls = len(range(self.spent + walk, self.planned or UNLIMITED, walks))
            share = Share(calls, progress, total)
            share.known = self.known
            share.notify = self.notify
            shares.append(share)
        if self.checks_walks and shares:
            shares[0].checks_first_call = generation == 1
            shares[0].to_check = None if generation % _RECHECK else self.best
        self._uncollected = shares
        return shares

    def collect(self, walks: Iterable[Walk | None]) -> int:
        """Learn from finished walks. Returns how many of their calls were checks.

        ``None`` stands for an evaluation without ants, which counts as one call.
        """
        checks = 0
        tables = []
        news: list[tuple[Any, float]] = []
        reported = 0
        for walk in walks:
            reported += 1 if walk is None else walk.calls
            if walk is None or walk._receipt is None:
                continue
            self._note_best(walk)
            checks += walk._receipt.checks
            if walk._receipt.known is not None:
                tables.append(walk._receipt.known)
            news += walk._receipt.news or ()
            walk._receipt = None
        # A user's own `evaluate` may report too few, and a walk may end too late to be used.
        self.spent += max(reported, self._uncollected_calls())
        if tables or news:
            self.known = (self.known or KnownCosts.empty()).with_news(tables)
            for solution, cost in news:
                self.known.add(solution, cost)
        self._checked |= checks > 0
        self._uncollected = []
        return checks

    def salvage(self) -> list[Walk]:
        """The walks that Ctrl-C cut short. Ask once other threads have ended."""
        self.spent += self._uncollected_calls()
        walks = [share.walk() for share in self._uncollected if share.best is not None]
        self._uncollected = []
        return walks

    def value(self, objective: Objective, solution: Any) -> float:
        """One call for an algorithm without walks, in the function's own sign."""
        self.spent += 1
        return objective.value(solution)

    def stated(self, objective: Objective, solution: Any) -> float:
        """One call for a result."""
        self.spent += 1
        return objective.stated(solution)

    def needs_check(self, objective: Objective, hurried: bool) -> bool:
        """Whether to cost a result again. A repeatable function is spared where it can be."""
        if not objective.repeatable:
            return True
        return not self._checked and not hurried and self.left() > 0

    def _uncollected_calls(self) -> int:
        """Those made in this process."""
        return sum(share.made for share in self._uncollected)

    def _outlook(self, deadline: Deadline) -> tuple[float | None, float]:
        """The part of the budget that is used, and the calls that the whole run can expect."""
        progress = deadline.share()
        total = (self.spent - self._before_resuming) / progress if progress else math.inf
        if self.planned is None:
            return progress, total
        return max(progress or 0.0, self.spent / self.planned), min(total, self.planned)

    def _note_best(self, walk: Walk) -> None:
        sign = -1 if walk.maximize else 1
        if self.best is None or sign * walk[0] < sign * self.best.value:
            self.best = Costed(walk._receipt.best, walk[0])
