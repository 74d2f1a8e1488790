"""One team's turn: ants that inherit routes from the trial, and then scouts that anneal."""

import math
from typing import NamedTuple

import numpy as np

from ....compiler.kernels import below, i64, inline, inner, kernel, uniform
from ....core.checks import Array
from ....search.rows import WIDTH
from .chains import Chains, difference, follow, gather, lay, queue_all, successor, untangle
from .descent import Pending, descend
from .insertion import prune, reinsert, suit_vehicles
from .plan import (
    DISTANCE,
    LOAD,
    NONE,
    TIME,
    Instance,
    Plan,
    change,
    clear,
    detach,
    is_broken,
    keep,
    priced,
    refresh,
    touch,
    undo,
)
from .strings import cut_strings

_THAW = 2.0  # of a broken route's fine, shared among all routes
_FEW_ROUTES = 5  # that an ant inherits at most, unless it takes a closed set
# A price settles where the plan breaks that kind of limit after this share of the steps.
_BROKEN, _PRICE_STEP = 0.2, 0.002
_LEAST_PRICE, _MOST_PRICE = 0.01, 1e6  # in scales


class PlanWorkspace(NamedTuple):
    plan: Plan
    chains: Chains
    best: Array  # each stop's successor in the best plan
    changed: Array  # the routes that differ from the best plan's
    loose: Array
    pending: Pending
    running: Array

    @classmethod
    def of(cls, instance: Instance, node: np.dtype[np.void]) -> "PlanWorkspace":
        plan = Plan.of(instance, node)
        size = len(instance.places)
        best, changed, loose = np.zeros((3, size + 1), np.int64)
        return cls(plan, Chains.of(size), best, changed, loose, Pending.of(size), np.zeros(WIDTH))


class Guide(NamedTuple):
    trial: Array
    edges: Array
    alpha: float
    ants: int
    closure: int  # the most routes in a closed set
    heat: float  # the loss that a scout readily accepts, in typical legs


@kernel
def load(instance: Instance, work: PlanWorkspace, rng: Array) -> None:
    """Make the plan follow ``chains.after``. Stops that it leaves loose are put where they fit."""
    plan = work.plan
    state = work.plan.state[0]
    clear(instance, plan)
    untangle(instance, work.chains)
    count = lay(instance, plan, work.chains, queue_all(instance, work.chains), work.loose, False)
    reinsert(instance, plan, work.loose, count, rng)
    keep(instance, plan, work.changed)
    _record(instance, work)
    legs = 0
    total = 0.0
    for route in plan.pool[: state.used]:
        if plan.routes[route].length < instance.forbidden:
            legs += plan.routes[route].stops + 1
            total += plan.routes[route].length * instance.kinds[plan.routes[route].kind].rate
    state.unit = total / legs if total else state.unit


@kernel
def trim(instance: Instance, work: PlanWorkspace) -> None:
    """Leave out the optional stops that are not worth their detour."""
    plan = work.plan
    for route in plan.pool[: plan.state[0].used]:
        touch(instance, plan, route)
    prune(instance, plan)


@kernel
def mend(instance: Instance, work: PlanWorkspace, rng: Array) -> None:
    """Take the last stops off each route that breaks a limit, and put them where they fit."""
    plan = work.plan
    count = 0
    for route in range(len(plan.routes)):
        while plan.routes[route].stops and is_broken(plan.routes[route]):
            work.loose[count] = plan.nodes[len(instance.places) + route].previous
            touch(instance, plan, route)
            detach(instance, plan, work.loose[count])
            refresh(instance, plan, route)
            count += 1
    reinsert(instance, plan, work.loose, count, rng)
    keep(instance, plan, work.changed)


@kernel
def descend_all(instance: Instance, work: PlanWorkspace) -> None:
    """Take a plain plan to a local optimum, without overloading a vehicle."""
    work.plan.state[0].prices[LOAD] *= _MOST_PRICE
    descend(instance, work.plan, work.pending, instance.stops)
    keep(instance, work.plan, work.changed)
    _record(instance, work)


@kernel
def write(instance: Instance, plan: Plan, successors: Array) -> None:
    for stop in instance.stops:
        successors[stop] = successor(instance, plan, stop)


@kernel
def search(
    instance: Instance,
    work: PlanWorkspace,
    guide: Guide,
    first: int,
    last: int,
    costs: Array,
    rng: Array,
) -> None:
    """Send out the team's numbers ``first`` to ``last``: its ants, and then its scouts."""
    plan = work.plan
    state = work.plan.state[0]
    chains = work.chains
    if not first and guide.ants:
        follow(instance, chains, guide.trial, guide.edges, guide.alpha, work.running, rng)
    for turn in range(first, last):
        start = difference(instance, plan, chains, rng) if turn < guide.ants else NONE
        heat = guide.heat * state.unit
        if state.shortfall:  # prices that keep rising must not freeze a plan that breaks limits
            heat += _THAW * _fines(plan) / max(1, state.used * state.broken)
        bearable = -heat * math.log(1 - uniform(rng))
        if start == NONE:
            count = cut_strings(instance, plan, work.loose, rng)
        else:
            closed = turn % 2 == 0
            most = guide.closure if closed else 1 + below(rng, _FEW_ROUTES)
            count = lay(
                instance,
                plan,
                chains,
                gather(instance, plan, chains, start, most),
                work.loose,
                True,
            )
            bearable = 0.0
        reinsert(instance, plan, work.loose, count, rng)
        descend(instance, plan, work.pending, work.loose[:count])
        suit_vehicles(instance, plan)
        # Not always, as a stop that does not pay may be the quick way to another.
        if len(instance.stops) > state.required and uniform(rng) < 0.8:
            prune(instance, plan)
        loss = change(plan)
        costs[turn] = state.cost + loss
        if loss <= bearable:
            keep(instance, plan, work.changed)
            _record(instance, work)
        else:
            undo(instance, plan)
        _steer(state)


@inline
def _fines(plan: Plan) -> float:
    state = plan.state[0]
    total = 0.0
    for at in plan.pool[: state.used]:
        total += priced(state, plan.routes[at]) - plan.routes[at].cost
    return total


@inline
def _steer(state: np.record) -> None:
    share = 0.0 if state.shortfall else _BROKEN
    for kind in (LOAD, TIME, DISTANCE):
        price = state.prices[kind] * (1 + _PRICE_STEP * ((state.breaches[kind] > 0) - share))
        scale = state.scales[kind] * state.unit
        state.prices[kind] = min(max(price, _LEAST_PRICE * scale), _MOST_PRICE * scale)


@inner
def _record(instance: Instance, work: PlanWorkspace) -> None:
    """Keep the plan if it is the best: within its limits, or else closest to them."""
    plan = work.plan
    state = work.plan.state[0]
    size = len(instance.places)
    shortfall = 0.0
    for at in plan.pool[: state.used if state.broken and state.shortfall else 0]:
        route = plan.routes[at]
        scales = state.scales
        shortfall += route.overload * scales[LOAD] + route.overtime * scales[TIME]
        shortfall += route.overrun * scales[DISTANCE]
    if state.broken:
        better = shortfall < state.shortfall
    else:
        better = state.shortfall > 0 or state.cost < state.best
    if not better:
        return
    state.best = state.cost
    state.shortfall = shortfall
    state.improved = 1
    for stop in instance.stops[: len(instance.stops) * (len(instance.stops) > state.required)]:
        if plan.nodes[stop].route == NONE:
            work.best[stop] = stop
    for route in work.changed[: state.changes]:
        plan.slots[route].changed = 0
        stop = i64(plan.nodes[size + route].next)
        while stop < size:
            work.best[stop] = successor(instance, plan, stop)
            stop = i64(plan.nodes[stop].next)
    state.changes = 0
