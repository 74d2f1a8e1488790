"""How hot a team's turn is, and how many of the scouts it gets, as the budget is spent."""

import numpy as np

from ....core.checks import Array
from ....core.deadline import Deadline
from ....search import LEAST_TEAMS, Task
from ....search.annealing import budget
from ....search.rows import WIDTH
from . import team
from .plan import Instance

# The loss that is readily accepted at the start and at the end, in typical legs. Time windows, and
# further rules on long routes, make changes coarser. With local search a scout needs less.
_HEAT, _COARSE_HEAT, _PLAIN_HEAT = (0.7, 0.01), (2.5, 0.05), (0.25, 0.015)
_SHORT_ROUTE = 10  # stops
_AMPLE, _PLAIN_AMPLE = 3000, 600  # solutions a stop, with which all teams can anneal in full
_LEAST_PART = 0.03  # of its scouts that a team keeps when the first one needs the rest
_APART = 0.6  # of an ample run, in which no team takes over most of another's routes
_STOPS_A_CALL = 10_000  # a batch's scouts times the stops of a route, between looks at the deadline
_DESCENT_A_STOP = 2  # scouts in a plain ant's local search
_NO_EDGES = np.empty((0, WIDTH), np.uint32)


def take_turn(
    instance: Instance, work: team.PlanWorkspace, task: Task, turns: int, rng: Array
) -> Array:
    """Returns each ant's cost, less the prizes of all optional stops."""
    stops = len(instance.stops)
    used = max(1, int(work.plan.state[0]["used"]))
    progress, total = budget(task, turns, (task.ants + task.scouts) * LEAST_TEAMS)
    ample = _PLAIN_AMPLE if instance.plain else _AMPLE
    thrift = min(1.0, total / (ample * stops)) if progress else 1.0
    part = max(_LEAST_PART, thrift**2)
    part = part if task.position else 1 + (LEAST_TEAMS - 1) * (1 - part)
    hot, cold = _heat(instance, stops / used)
    guide = team.Guide(
        task.matrix,
        task.candidates.edges if task.candidates else _NO_EDGES,
        task.alpha,
        task.ants if task.candidates else 0,
        stops if progress >= _APART * thrift**2 else 1 + used // 2,
        hot * (cold / hot) ** progress,
    )
    return _send(instance, work, guide, task.ants + round(part * task.scouts), task.deadline, rng)


def _heat(instance: Instance, stops_a_route: float) -> tuple[float, float]:
    if instance.plain:
        return _PLAIN_HEAT
    is_long = instance.rules is not None and stops_a_route > _SHORT_ROUTE
    return _COARSE_HEAT if instance.timed or is_long else _HEAT


def polish(instance: Instance, work: team.PlanWorkspace, deadline: Deadline, rng: Array) -> None:
    """Local search for a plain ant: scouts without heat, unless a descent is all that it needs."""
    totals = work.plan.state[0]
    if instance.plain and not totals["shortfall"] and totals["required"] == len(instance.stops):
        team.descend_all(instance, work)
        return
    guide = team.Guide(np.empty((0, WIDTH), np.float32), _NO_EDGES, 1.0, 0, 1, 0.0)
    _send(instance, work, guide, _DESCENT_A_STOP * len(instance.stops), deadline, rng)


def _send(
    instance: Instance,
    work: team.PlanWorkspace,
    guide: team.Guide,
    count: int,
    deadline: Deadline,
    rng: Array,
) -> Array:
    stops = len(instance.stops)
    used = max(1, int(work.plan.state[0]["used"]))
    costs = np.empty(count)
    done = 0
    while done < count and not deadline.expired():
        last = min(count, done + 1 + _STOPS_A_CALL * used // stops)
        team.search(instance, work, guide, done, last, costs, rng)
        done = last
    return costs[:done]
