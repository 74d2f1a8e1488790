"""How ants work on a TSP."""

import itertools
from typing import Any

import numpy as np

from ....compiler.backend import is_cached
from ....core.checks import Array
from ....core.deadline import NEVER, Deadline
from ....core.errors import InfeasibleError, InputError
from ....core.walk import Walk
from ....search import Defaults, Shortcuts, Task, TrailLayout, WarmUp, new_search
from ....search.memo import PORTABLE
from ...geometry import metrics, nearby
from ...search import CompiledSearch
from ..model import TSP
from ..network import Network, cycle_of, write_route
from . import ants, team
from .defaults import choose
from .layout import Layout, lay_out, tabulated
from .neighbours import NEAR, Neighbours, find_neighbours
from .penalties import held_karp, penalised, penalties_pay, review_pays
from .starts import first_route
from .symmetry import reversal_slack

_MOST_TABULATED = 200  # cities whose table of costs stays in the processor's cache
_NO_TRAIL = np.empty((0, 0), np.float32)


@new_search.register(TSP)
class TourSearch(CompiledSearch[TSP]):
    state = team.TourState

    def __init__(self, problem: TSP) -> None:
        super().__init__(problem)
        self.network = problem._network
        rows = self.network.size * (1 + self.network.directed)
        self._trail = TrailLayout.of_edges(rows)._replace(places=self._places)

    def trail(self) -> TrailLayout:
        return self._trail

    def construct(self, task: Task) -> Walk:
        given = None if task.solution is None else self.problem._route(task.solution)
        colony: ants.Colony = self.memo.per_thread(task.beta, self._colony, task.beta)
        return colony.walk(task, given, self.improved)

    def improved(self, solution: Any, task: Task) -> Any:
        """The local search of a new team in the default preset."""
        unguided = Task(_NO_TRAIL, task.seed, task.deadline, 0, 1.0, 0.0, solution)
        return self.explore(unguided).solution

    def _colony(self, beta: float) -> ants.Colony:
        small = self.problem.size <= _MOST_TABULATED
        network = self.memo.once("table", tabulated, self.network) if small else self.network
        return ants.Colony(network, self.memo.once(beta, self._visibility, beta))

    def _visibility(self, beta: float) -> Array:
        return metrics.visibility(
            np.pad(metrics.dense(self.problem._costs), (0, not self.problem.closed)), beta
        )

    def explore(self, task: Task) -> Walk:
        route = self._exact()
        if route is not None:
            task = task._replace(solution=route, ants=0, scouts=0, deadline=Deadline(0))
        layout = self._layout()
        near = self._neighbours(task.deadline)
        network = layout.network._replace(penalties=near.penalties)
        route = task.solution
        if (
            route is None
            and not len(near.city)
            and not len(self.problem._fixed)
            and self.problem.symmetric
        ):
            return layout.outward(team.unsearched(network, near.order), self.network)
        plain = type(route) is np.ndarray and route.dtype == np.int64 and route.flags.carray
        if route is None and len(near.start) and task.position == 1:  # team 0 may have the user's
            route = near.start
        elif route is None:
            route = first_route(network, near, task.seed)
        elif not (plain and route.shape == (self.problem.size,) and layout.cities is None):
            route = layout.inward(self.problem._route(route))
        work = self.memo.per_thread("work", team.new_workspace, network)
        try:
            walk = team.explore(network, near, work, task, route)
        except BaseException:
            self.memo.forget("work")  # its queue may be half done
            raise
        if walk is None:
            self.problem._route(route)  # says what is wrong with it
        assert walk is not None
        return layout.outward(walk, self.network)

    def shortcuts(self) -> Shortcuts:
        constrained = len(self.problem._fixed) or self.network.forbidden_cost < np.inf
        return Shortcuts(self._exact, hurried=None if constrained else self._unsearched)

    def _unsearched(self) -> Walk:
        return team.unsearched(self.network, self._unprepared(self.network, False).order)

    def _layout(self) -> Layout:
        return self.memo.once("layout", lay_out, self.network)

    def _neighbours(self, deadline: Deadline) -> Neighbours:
        """The neighbour lists or, if time has run out, only an order to build some route from."""
        renumbered = self._layout().cities is not None
        network = self._layout().network if renumbered else self.network
        near = self.memo.shared.get(PORTABLE) or self._plain(network, deadline)
        if near is None:
            return self._unprepared(network, renumbered)
        if len(near.penalties) or not penalties_pay(network, deadline):
            return near
        review = review_pays(network, deadline.length())
        # A short run's lists must not change what a seed gives in a later run without a limit.
        key = PORTABLE if review == review_pays(network, NEVER.length()) else "unreviewed"
        return self.memo.once(key, penalised, network, near, review, deadline) or near

    def _plain(self, network: Network, deadline: Deadline) -> Neighbours | None:
        return self.memo.once("plain", find_neighbours, network, self._slack(), deadline)

    def _unprepared(self, network: Network, renumbered: bool) -> Neighbours:
        order = np.arange(network.size)
        if network.costs.kind != metrics.MATRIX and not renumbered:
            order[: self.problem.size] = nearby.strip_order(network.costs)
        return Neighbours(np.empty((0, NEAR), np.uint32), np.empty((0, NEAR)), order)

    def lower_bound(self) -> float:
        if (route := self._exact()) is not None:
            return self.problem.cost(route)
        network = self._layout().network
        return self.memo.once("bound", held_karp, network, self._plain(network, NEVER))

    def prepare(self, deadline: Deadline) -> None:
        self._neighbours(deadline)

    def defaults(self, seconds: float | None, evaluations: int | None) -> Defaults:
        return choose(self.network, seconds, self._slack() > 0)

    def _slack(self) -> float:
        return self.memo.once("slack", reversal_slack, self.network)

    def warm_up(self) -> WarmUp:
        slowest = None if is_cached(team.advance) else team.rehearse
        return WarmUp(self._miniature(), slowest=slowest, others=self._first_route)

    def _first_route(self) -> None:
        first_route(self.network, self._neighbours(NEVER), 0)

    def _miniature(self) -> TSP:
        points = np.random.default_rng(0).random((20, 2))
        if self.problem._costs.kind == metrics.MATRIX:
            ends = points[:, int(self.network.directed)]
            return TSP.from_matrix(np.abs(points[:, :1] - ends))
        return TSP.from_coordinates(
            points, metric="GEO" if self.problem.geographic else "euclidean"
        )

    def _exact(self) -> Array | None:
        if self.problem.size > 3:
            return None
        costs = {}
        for route in itertools.permutations(range(self.problem.size)):
            try:
                costs[route] = self.problem.cost(route)
            except InputError:
                continue
        if not costs:
            raise InfeasibleError("no route avoids the forbidden edges")
        best = np.array(min(costs, key=costs.__getitem__))
        write_route(self.network, cycle_of(self.network, best).copy(), best)  # in standard form
        return best

    def _places(self, rows: Array) -> Array:
        rows, cities = rows % self.network.size, self._layout().cities  # directed: two rows a city
        return rows if cities is None else cities[rows]
