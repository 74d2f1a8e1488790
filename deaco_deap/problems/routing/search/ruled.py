"""The further rules of a VRP, as the kernels see them."""

import numpy as np

from ....core.checks import Array
from ..timetable import NUDGE, allowed
from ..vehicles import Vehicle, capacities
from ..vrp import VRP
from . import crossings as crossings  # these register their replacements, and those of trips.py
from . import trip_insertion as trip_insertion
from .plan import Instance
from .segments import RULE, RuledInstance, RuleTables


def load_weights(problem: VRP) -> tuple[Array, Array]:
    """What makes each kind of load as large as the first, and each node's weighted amount."""
    amounts = problem._deliveries
    if problem._rules.pickups is not None:
        amounts = np.maximum(amounts, problem._rules.pickups)
    totals = amounts.sum(axis=0)
    totals[totals == 0] = 1
    weights = totals[0] / totals
    return weights, (amounts * weights).sum(axis=1)


def instance(
    problem: VRP, usual: Instance, kinds: list[Vehicle], serves: Array, share: float
) -> RuledInstance:
    """:param share: Of a limit, by which rounding may exceed it."""
    given = problem._rules
    deliveries = problem._deliveries
    pickups = np.zeros_like(deliveries) if given.pickups is None else given.pickups
    is_backhaul = pickups.any(axis=1) & ~deliveries.any(axis=1)
    rules = np.zeros(problem.size, RULE)
    rules["collects"] = pickups.any(axis=1) & given.backhauls
    rules["follows"] = is_backhaul | ~problem._is_stop
    rules["leads"] = ~(is_backhaul & given.led)
    rules["release"] = -np.inf if given.release is None else given.release
    rules["windows"] = 1
    spans = np.empty((0, 1, 2))
    if given.spans is not None:
        rules["windows"] += (np.diff(given.spans[..., 0]) > 0).sum(axis=1, dtype=np.int32)
        spans = given.spans + [0, allowed(0.0, problem._horizon, share)]
    loads = deliveries.shape[1]
    rooms = [[allowed(room, 0, share) for room in capacities(one, loads)] for one in kinds]
    tables = RuleTables(
        places=rules,
        amounts=np.ascontiguousarray(np.stack((deliveries, pickups), axis=2)),
        rooms=np.array(rooms),
        weights=load_weights(problem)[0],
        serves=serves,
        spans=np.ascontiguousarray(spans),
        summed=(given.pickups is None or given.backhauls) and not any(k.reloads for k in kinds),
        nudge=NUDGE * max(1.0, problem._horizon),
    )
    return RuledInstance(*usual._replace(rules=tables))
