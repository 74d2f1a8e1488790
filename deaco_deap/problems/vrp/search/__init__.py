"""How ants work on a VRP."""

from typing import Any

import numpy as np

from ....core.annealing import budget
from ....core.checks import Array
from ....core.deadline import Deadline
from ....core.errors import InfeasibleError
from ....core.kernels import stream
from ....core.rows import WIDTH
from ....core.search import LEAST_TEAMS, Defaults, Task, new_search
from ....core.walk import Walk
from ... import metrics
from ...model import CompiledSearch
from ..model import VRP, Routes
from ..vehicles import Vehicle
from . import ants, team
from .plan import NONE, Instance
from .setup import Setup

# A team's memory has its present successors, and beside them its turns and prices. These are
# stored as the bits of floats, which are too large to be taken for edges.
_KEPT, _UNUSED = 4, np.float32(1).view(np.uint32)
_STOPS_A_CALL = 20_000  # a batch's scouts times the stops of a route, between looks at the deadline
X = dict(
    h0=0.5,
    h1=0.01,
    step=0.002,
    share=0.3,
    inh=0.0,
    ample=3000,
    apart=0.6,
    teams=4,
    scouts=2000,
    ants=20,
    pw=0.5,
)


@new_search.register(VRP)
class FleetSearch(CompiledSearch[VRP]):
    def __init__(self, problem: VRP) -> None:
        super().__init__(problem)
        self.setup = Setup(problem)
        self.sparse_rows = max(_KEPT, problem.size + len(self.setup.kinds))
        self._prizes = float(problem.prizes[np.isfinite(problem.prizes)].sum())
        dearest = max(v.fixed_cost + 2 * v.unit_cost * self.setup.longest for v in self.setup.kinds)
        self._ceiling = self._prizes + problem.size * dearest + 1  # above any plan's cost

    def ant(self, task: Task) -> Routes:
        instance, problem, beta = self._plain(), self.problem, task.beta
        sight = self._once(beta, lambda: metrics.visibility(metrics.dense(problem._costs), beta))
        after, rng = np.append(np.arange(problem.size), instance.kinds["count"]), stream(task.seed)
        scratch = instance.stops.copy(), np.empty(problem.size)
        ants.build(instance, task.matrix, sight, task.alpha, *scratch, rng, after)
        work = self._loaded(instance, after[: problem.size], rng)
        team.trim(instance, work)
        team.write(instance, work.plan, after)
        return self.setup.routes(after)

    def cost(self, solution: Any) -> float:
        """A plan that breaks limits costs more than any other, and the more the further it does."""
        routes = self.problem._routes(solution)
        work = self._loaded(self._plain(), self.setup.successors(routes), stream(0))
        return self._judged(routes, work)

    def explore(self, task: Task) -> Walk:
        problem, instance, rng = self.problem, self._instance(task.deadline), stream(task.seed)
        best = None if task.solution is None else problem._routes(task.solution)
        start = np.full(problem.size, NONE) if best is None else self.setup.successors(best)
        work = self._loaded(instance, start, rng)
        state, turns = work.plan.state[0], 0
        state["improved"] = best is None
        if np.shape(task.memory) == (self.sparse_rows, 2):
            turns, *state["prices"] = task.memory[:_KEPT, 1].astype(np.uint32).view(np.float32)
            work.chains.after[:] = task.memory[: problem.size, 0]
            team.load(instance, work, rng)
        costs = self._search(instance, work, task, int(turns), rng) + self._prizes
        if state["improved"] or best is None:
            best = self.setup.routes(work.best)
        memory = np.full((self.sparse_rows, 2), _UNUSED)
        team.write(instance, work.plan, work.chains.after)
        memory[instance.stops, 0] = work.chains.after[instance.stops]
        memory[:_KEPT, 1] = (
            np.array([turns + 1, *state["prices"]])
            .clip(1e-30, 1e30)
            .astype(np.float32)
            .view(np.uint32)
        )
        cost = self._judged(best, work)
        return Walk(cost, best, costs.tolist() or [cost], kept=True, memory=memory)

    def _search(
        self, instance: Instance, work: team.Workspace, task: Task, turns: int, rng: Array
    ) -> Array:
        """Returns each ant's cost, without the prizes."""
        count = task.ants if task.candidates is not None else 0
        edges = task.candidates.edges if task.candidates else np.empty((0, WIDTH), np.uint32)
        costs, done, stops = np.empty(task.ants + task.scouts), 0, len(instance.stops)
        progress, total = budget(task, turns, len(costs) * LEAST_TEAMS)
        thrift = min(1.0, total / (X["ample"] * stops))
        first = max(X["h1"], X["h0"] * thrift ** X["pw"])
        heat = first * (X["h1"] / first) ** progress
        used = max(1, int(work.plan.state[0]["used"]))
        closure = stops if progress >= X["apart"] * thrift else 1 + used // 2
        guide = team.Guide(
            task.matrix,
            edges,
            task.alpha,
            count,
            closure,
            heat,
            np.array([X["step"], X["share"], X["inh"]]),
        )
        while done < len(costs) and not task.deadline.expired():
            last = min(len(costs), done + 1 + _STOPS_A_CALL * used // stops)
            team.search(instance, work, guide, done, last, costs, rng)
            done = last
        return costs[:done]

    def _loaded(self, instance: Instance, successors: Array, rng: Array) -> team.Workspace:
        """This thread's workspace, with a plan that is also the best so far."""
        work = self._scratch("work", team.Workspace.of, instance)
        state = work.plan.state[0]
        state["unit"], state["scales"] = self._once("scales", self.setup.scales)
        state["prices"] = 100 * state["unit"] * state["scales"]
        state["shortfall"], state["required"] = np.inf, np.isinf(self.problem.prizes).sum()
        work.chains.after[:] = successors
        team.load(instance, work, rng)
        return work

    def _judged(self, routes: Routes, work: team.Workspace) -> float:
        shortfall = float(work.plan.state[0]["shortfall"])
        return self._ceiling * (1 + shortfall) if shortfall else float(self.problem._price(routes))

    def _plain(self) -> Instance:
        return self._once("plain", self.setup.instance)

    def _instance(self, deadline: Deadline) -> Instance:
        """If time runs out first, no stop has neighbours."""
        near = self._once("near", self.setup.neighbours, deadline)
        return self._plain() if near is None else self._once("full", self.setup.instance, near)

    def prepare(self, deadline: Deadline) -> None:
        self._instance(deadline)

    def defaults(self, seconds: float | None, evaluations: int | None = None) -> Defaults:
        stops = len(self.setup.stops)
        return Defaults(
            X["teams"],
            X["ants"],
            min(X["scouts"], 20 * stops),
            None,
            f=0.0,
            cr=1.0,
            evaluations=min(2_000_000, 2000 * stops),
        )

    def miniature(self) -> VRP:
        points = np.random.default_rng(0).random((8, 2))
        return VRP.from_coordinates(points, np.arange(8), Vehicle(capacity=9))

    def infeasible(self, solution: Any) -> InfeasibleError:
        try:
            self.problem.cost(solution)
        except InfeasibleError as error:
            return InfeasibleError(
                f"found no plan within all constraints; in the closest, {error}. There may be none, "
                "or it may take more vehicles or more time to find one"
            )
        return super().infeasible(solution)

    def export(self, solution: Any) -> Routes:
        return self.problem._routes(solution)
