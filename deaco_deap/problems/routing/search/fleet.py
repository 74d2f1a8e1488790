"""How ants work on a VRP."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....compiler.kernels import stream
from ....core.checks import Array
from ....core.deadline import NEVER, Deadline
from ....core.state import NO_LINK, LinkedState
from ....core.walk import Walk
from ....search import LEAST_TEAMS, Defaults, Task, TrailLayout, WarmUp, new_search
from ....search.memo import PORTABLE
from ...geometry import metrics
from ...search import CompiledSearch
from ..leaving_out import missing
from ..vehicles import Vehicle
from ..vrp import VRP, Routes
from . import ants, team
from .plan import NONE, Instance
from .reduction import Reduction
from .segments import USUAL_LOADS
from .settling import settled
from .setup import Preparation
from .turn import polish, take_turn

_LEAST_ROWS = 4  # of pheromone, as stored teams have
_ANTS, _SCOUTS_A_STOP, _MOST_SCOUTS = 10, 20, 2000  # of a team, which keep its turns short
_BUDGET_A_STOP, _MOST_BUDGET = 2000, 2_000_000  # solutions, if the user sets no limit
# The price of a typical excess in typical legs: for making a first plan, and for changing it.
_PROHIBITIVE, _FIRST_PRICE = 1e12, 100


@dataclass(eq=False)
class FleetState(LinkedState):
    """Its first links are the stops' successors in the plan that the ants are changing."""

    turns: int
    prices: list[float] | None  # of each kind of excess


@new_search.register(VRP)
class FleetSearch(CompiledSearch[VRP]):
    state = FleetState

    def __init__(self, problem: VRP) -> None:
        super().__init__(problem)
        self.setup = Reduction(problem) if problem._leaves_out else Preparation(problem)
        successors = problem.size * (1 + self.setup.reloads) + len(self.setup.kinds)
        self._rows = max(_LEAST_ROWS, successors)
        prizes = self.setup.problem.prizes
        self._prizes = float(prizes[np.isfinite(prizes)].sum())
        longest = self.setup.longest
        fleet = problem.vehicles if problem._leaves_out else self.setup.kinds
        dearest = max(vehicle.fixed_cost + 2 * vehicle.unit_cost * longest for vehicle in fleet)
        own_prizes = float(problem.prizes[np.isfinite(problem.prizes)].sum())
        self._dearest = own_prizes + problem.size * dearest + 1  # above any plan's cost
        most_surcharges = 2 * problem.size * problem._leaves_out
        self._ceiling = self._dearest * (1 + most_surcharges)

    def ant(self, task: Task) -> Routes:
        instance = self._bare()
        problem = self.problem
        beta = task.beta
        sight = self.memo.once(
            beta, lambda: metrics.visibility(metrics.dense(problem._costs), beta)
        )
        after = np.append(np.arange(problem.size), instance.kinds["count"])
        rng = stream(task.seed)
        scratch = instance.stops.copy(), np.empty(problem.size)
        ants.build(instance, task.matrix, sight, task.alpha, task.q0, *scratch, rng, after)
        stops = instance.stops
        is_ruled = self.setup.is_ruled
        if is_ruled or self.setup.required < len(stops) or (after[stops] == stops).any():
            # Place the stops that no vehicle took, and drop those that do not pay.
            work = self._loaded(instance, after[: problem.size], rng)
            if is_ruled:  # the ant knew only its sums and first and last times
                work.plan.state[0]["prices"] *= _PROHIBITIVE / _FIRST_PRICE
                team.mend(instance, work, rng)
            team.trim(instance, work)
            team.write(instance, work.plan, after)
        return self.setup.routes(after)

    def improved(self, solution: Any, task: Task) -> Routes:
        instance = self._instance(task.deadline)
        rng = stream(task.seed)
        work = self._loaded(instance, self.setup.successors(solution), rng)
        work.plan.state[0]["improved"] = 0
        polish(instance, work, task.deadline, rng)
        return self.setup.routes(work.best) if work.plan.state[0]["improved"] else solution

    def cost(self, solution: Any) -> float:
        """A plan that breaks limits costs more than any other, and the more the further it does."""
        routes = self.problem._routes(solution)
        work = self._loaded(self._bare(), self.setup.successors(routes), stream(0))
        return self._judged(routes, work)

    def explore(self, task: Task) -> Walk:
        problem = self.problem
        instance = self._instance(task.deadline)
        rng = stream(task.seed)
        best = None if task.solution is None else problem._routes(task.solution)
        start = self._start() if best is None else self.setup.successors(best)
        work = self._loaded(instance, start, rng)
        totals = work.plan.state[0]
        totals["improved"] = best is None
        turns = self._resume(task.state, instance, work, rng)
        costs = take_turn(instance, work, task, turns, rng) + self._prizes
        if totals["improved"] or best is None:
            best = self.setup.routes(work.best)
        links = np.full((self._rows, 2), NO_LINK, np.uint32)
        team.write(instance, work.plan, work.chains.after)
        links[instance.stops, 0] = work.chains.after[instance.stops]
        state = FleetState(links, turns + 1, totals["prices"].tolist())
        cost = self._judged(best, work)
        return Walk(cost, best, costs.tolist() or [cost], kept=True, memory=state)

    def surcharge(self, solution: Any) -> float:
        """So that serving one more stop, or one more on time, is worth any cost."""
        if not isinstance(self.setup, Reduction):
            return 0
        late = self.setup.late(self.problem._inward(solution))
        return self._dearest * (2 * len(missing(self.problem, solution)) + len(late))

    def settled(self, solution: Any) -> Any:
        if self.problem._old is None:
            return solution
        old = self.problem._routes(self.setup.routes(self._start()))
        is_as_good = self.cost(old) <= self.cost(solution) + 1e-12 * self.problem._price(old)
        return settled(self.problem, old if is_as_good else solution, self.setup.kind_of, self.cost)

    def _start(self) -> Array:
        """The successors from which a new team starts: none, or those of an old plan."""
        if self.problem._old is None:
            return np.full(self.problem.size, NONE)
        return self.memo.once("old", self._mended, self.problem._old.routes)

    def _mended(self, routes: Routes) -> Array:
        """With the new stops put in, and with no limit broken if a few moves can see to that."""
        instance, rng = self._instance(NEVER), stream(0)
        after = self.setup.successors(self.problem._outward(self.problem._inward(routes)))
        after[after == np.arange(len(after))] = NONE
        work = self._loaded(instance, after, rng)
        work.plan.state[0]["prices"] *= _PROHIBITIVE / _FIRST_PRICE
        team.mend(instance, work, rng)
        team.write(instance, work.plan, after)
        return after

    def _resume(
        self, state: FleetState | None, instance: Instance, work: team.PlanWorkspace, rng: Array
    ) -> int:
        """Go on with the plan and prices of the team's last turn. Returns its number of turns."""
        if state is None or len(state.links) < self.problem.size:
            return 0
        if state.prices is not None:
            work.plan.state[0]["prices"] = state.prices
        work.chains.after[:] = state.links[: self.problem.size, 0]
        team.load(instance, work, rng)
        return state.turns

    def _loaded(self, instance: Instance, successors: Array, rng: Array) -> team.PlanWorkspace:
        """This thread's workspace, with a plan that is also the best so far."""
        work = self.memo.per_thread("work", team.PlanWorkspace.of, instance, self.setup.node)
        state = work.plan.state[0]
        state["unit"], state["scales"] = self.memo.once("scales", self.setup.scales)
        state["prices"] = _PROHIBITIVE * state["unit"] * state["scales"]
        state["shortfall"] = np.inf
        state["required"] = self.setup.required
        state["rate"] = instance.kinds["rate"].min()
        work.chains.after[:] = successors
        team.load(instance, work, rng)
        state["prices"] *= _FIRST_PRICE / _PROHIBITIVE
        return work

    def _judged(self, routes: Routes, work: team.PlanWorkspace) -> float:
        shortfall = float(work.plan.state[0]["shortfall"])
        if shortfall:
            return self._ceiling * (1 + shortfall)
        return float(self.problem._price(routes)) + self.surcharge(routes)

    def _bare(self) -> Instance:
        return self.memo.once("bare", self.setup.instance)

    def _instance(self, deadline: Deadline) -> Instance:
        """If time runs out first, no stop has neighbours."""
        near = self.memo.once(PORTABLE, self.setup.neighbours, deadline)
        return self._bare() if near is None else self.memo.once("full", self.setup.instance, near)

    def prepare(self, deadline: Deadline) -> None:
        self._instance(deadline)

    def defaults(self, seconds: float | None, evaluations: int | None) -> Defaults:
        stops = len(self.setup.stops)
        scouts = min(_MOST_SCOUTS, _SCOUTS_A_STOP * stops)
        budget = _BUDGET_A_STOP * max(20, stops)
        settings = Defaults(LEAST_TEAMS, _ANTS, scouts, patience=None, f=0.0, cr=1.0)
        return settings._replace(evaluations=min(_MOST_BUDGET, budget))

    def trail(self) -> TrailLayout:
        return TrailLayout.of_edges(self._rows)

    def warm_up(self) -> WarmUp:
        points = np.random.default_rng(0).random((8, 2))
        if not self.setup.is_ruled:
            return WarmUp(
                VRP.from_coordinates(points, np.arange(8), Vehicle(capacity=9)), own=self._start
            )
        loads = max(USUAL_LOADS, self.setup.loads)
        demands = np.arange(8)[:, None].repeat(loads, axis=1)
        return WarmUp(
            VRP.from_coordinates(points, demands, Vehicle(capacity=[9] * loads)), own=self._start
        )
