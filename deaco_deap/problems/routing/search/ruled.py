"""The further rules of a VRP, as the kernels see them."""

import numpy as np

from ....core.checks import Array
from ..timetable import NUDGE, allowed
from ..vehicles import Vehicle, capacities
from ..vrp import VRP
from . import crossings as crossings  # these register their replacements, and those of trips.py
from . import trip_insertion as trip_insertion
from .plan import Instance
from .segments import (
    AT_A_DEPOT,
    COLLECTING,
    FIRST_TRIP,
    LATER_TRIPS,
    RULE,
    SERVING,
    RuledInstance,
    RuleTables,
)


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
    problem: VRP,
    usual: Instance,
    kinds: list[Vehicle],
    serves: Array,
    kind_of: list[int],
    share: float,
) -> RuledInstance:
    """:param kind_of: For each entry of the fleet.
    :param share: Of a limit, by which rounding may exceed it.
    """
    given = problem._rules
    deliveries = problem._deliveries
    pickups = np.zeros_like(deliveries) if given.pickups is None else given.pickups
    is_backhaul = pickups.any(axis=1) & ~deliveries.any(axis=1)
    rules = np.zeros(problem.size, RULE)
    rules["stage"] = problem._is_stop * np.where(
        pickups.any(axis=1) & given.backhauls, COLLECTING, SERVING
    )
    rules["least"] = np.where(is_backhaul & given.led, SERVING, AT_A_DEPOT)
    rules["most"] = np.where(is_backhaul | ~problem._is_stop, COLLECTING, SERVING)
    trips = serves * np.uint8(FIRST_TRIP | LATER_TRIPS)
    aboard = np.zeros((len(kinds), deliveries.shape[1]))
    for entry, anchor in given.underway.anchors.items() if given.underway else ():
        assert given.underway is not None
        rules["least"][anchor] = rules["most"][anchor] = AT_A_DEPOT
        trips[kind_of[entry], given.underway.fresh] &= LATER_TRIPS
        trips[kind_of[entry], anchor] = FIRST_TRIP
        aboard[kind_of[entry]] = given.underway.aboard[entry]
    is_summed = given.pickups is None or (given.backhauls and not aboard.any())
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
        serves=trips,
        aboard=aboard,
        spans=np.ascontiguousarray(spans),
        summed=is_summed and not any(k.reloads for k in kinds),
        nudge=NUDGE * max(1.0, problem._horizon),
    )
    return RuledInstance(*usual._replace(rules=tables))
