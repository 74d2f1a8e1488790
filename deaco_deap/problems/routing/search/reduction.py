"""A VRP whose orders may be left out or late, as one in which they have large prizes."""

import contextlib
import functools

import numpy as np

from ....core.checks import Array
from ....core.errors import InfeasibleError
from ..leaving_out import lateness, missing, placements
from ..timetable import drive
from ..vehicles import numbered
from ..vrp import VRP, Routes
from .setup import Preparation

_DEAREST = 10  # routes of one stop, that serving an order is worth to the kernels


class Reduction(Preparation):
    """The kernels serve what they can on time. After an old plan, others are fitted in late."""

    def __init__(self, whole: VRP) -> None:
        self.whole = whole
        problem = whole._searched()._copy(VRP)
        self._may_be_late = problem._rules.underway is not None
        usual = Preparation(problem)
        is_wanted = np.isinf(problem.prizes)
        if problem._rules.underway is not None:
            is_wanted[list(problem._rules.underway.anchors.values())] = False
        optional = problem.prizes[np.isfinite(problem.prizes)].sum()
        problem.prizes = np.where(
            is_wanted, _DEAREST * usual.dearest + optional + 1, problem.prizes
        )
        super().__init__(problem)
        self._late_on = functools.lru_cache(4096)(self._lateness)

    def successors(self, routes: Routes) -> Array:
        rests = self.whole._inward(routes)
        late = self.late(rests)
        return super().successors(
            [self.whole._tidied([n for n in rest if n not in late]) for rest in rests]
        )

    def routes(self, successors: Array) -> Routes:
        rests = super().routes(successors)
        for stop in missing(self.whole._searched(), rests) if self._may_be_late else ():
            if self.problem.windows[stop, 1] < np.inf:
                self._fit_late(rests, stop)
        return self.whole._outward(rests)

    def late(self, rests: Routes) -> set[int]:
        pairs = (
            zip(rests, numbered(self.problem.vehicles), strict=False) if self._may_be_late else ()
        )
        return {node for rest, entry in pairs for node in self._late_on(entry, *rest) or ()}

    def _fit_late(self, rests: Routes, stop: int) -> None:
        """As little late as can be, and with no other stop made late by it."""
        best: tuple[float, int, list[int]] | None = None
        for k, entry, route in placements(self.problem, rests, stop):
            late = self._late_on(entry, *route)
            before = self._late_on(entry, *(rests[k] if k < len(rests) else ())) or {}
            if late is not None and late.keys() <= {stop, *before}:
                more = sum(late.values()) - sum(before.values())
                best = (more, k, route) if best is None or more < best[0] else best
        if best is not None:
            rests += [[] for _ in range(len(rests), best[1] + 1)]
            rests[best[1]] = best[2]

    def _lateness(self, entry: int, *route: int) -> dict[int, float] | None:
        """``None`` if the route breaks another rule."""
        with contextlib.suppress(InfeasibleError):
            trips = drive(self.problem, 0, list(route), entry, False, lenient=True) if route else []
            return lateness(self.problem, trips)
        return None
