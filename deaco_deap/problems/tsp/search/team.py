"""One team's turn in the default preset: a start tour, or else detour ants and scouts."""

import functools
from typing import NamedTuple

import numpy as np

from ....compiler.kernels import i64, inline, kernel, stream
from ....core.checks import Array
from ....core.deadline import Deadline
from ....core.state import LinkedState
from ....core.walk import Walk
from ....search import Task
from ....search.rows import WIDTH
from ...geometry.metrics import MATRIX, from_matrix
from ..constraints import make_network
from ..network import NONE, Network, write_route
from .detours import (
    ON_A_MATRIX,
    ON_POINTS,
    Ant,
    Trail,
    apply_detour,
    entropies,
    find_starts,
    merit,
    new_ant,
    try_detour,
)
from .lin_kernighan import Queue, activate, new_queue, optimise
from .neighbours import NEAR, Neighbours
from .scouts import scout
from .subtours import PendingMove, discard, new_pending_move
from .tour import Tour, load, new_tour, read_cycle

GROUP = 10  # ants that compete for one detour
FAILURES = 8  # groups in a row that find nothing, after which the rest are skipped
_BATCH = 2000  # ants, scouts or cities' chains in one kernel call, between looks at the deadline
_PLENTY = 100_000
_CITIES_A_FIRST_SCOUT = 5

_UNLOADED, _BUSY, _DONE = range(3)
_TALLY = np.dtype(
    [(name, "i8") for name in ("stage", "first", "ants", "scouts", "built")]
    + [(name, "f8") for name in ("gained", "cost")]
)

_entropies = functools.lru_cache(16)(entropies)


class TourState(LinkedState):
    """Its links are each city's two neighbours in the team's route."""


class Workspace(NamedTuple):
    """A thread's working memory. Between turns it holds nothing that matters."""

    tour: Tour
    queue: Queue
    pending: PendingMove
    ant: Ant
    scratch: Array
    tally: Array  # the turn's stage; its work to do; the ants so far, their gain; the final cost


class TurnTours(NamedTuple):
    given: Array  # the route before
    route: Array  # and after
    links: Array  # each city's two neighbours, after
    gains: Array  # each ant's, over the given route


def new_workspace(network: Network) -> Workspace:
    tour = new_tour(network)
    size, scratch = len(tour.spots), np.zeros((4, network.size), np.int64)
    tally = np.zeros(1, _TALLY)
    return Workspace(tour, new_queue(size), new_pending_move(), new_ant(size), scratch, tally)


def explore(
    network: Network, near: Neighbours, work: Workspace, task: Task, given: Array
) -> Walk | None:
    """Improve a route. Returns ``None`` if it is not a valid one."""
    rng, links = stream(task.seed), np.empty((len(work.tour.spots), 2), np.uint32)
    edges, counts, teams = (task.candidates or _NO_CANDIDATES)[:3]
    table = _entropies(teams) if task.entropy and teams else np.empty(0)
    effort = ON_A_MATRIX if network.costs.kind == MATRIX else ON_POINTS
    trail = Trail(task.matrix, edges, counts, table, task.alpha, task.beta, effort)
    first = task.state is None
    ants = task.ants if teams and not first else 0
    scouts = 0 if first else task.scouts
    if task.candidates and not first:
        scouts = task.candidates.scouts(task.position, scouts)
    turn = TurnTours(given, np.empty_like(given), links, np.empty(ants + scouts))
    work.tally[0] = (_UNLOADED, first, ants, scouts, 0, 0.0, 0.0)
    stage = advance(network, near, trail, work, turn, rng, task.deadline.expired())
    while stage == _BUSY:
        stage = advance(network, near, trail, work, turn, rng, task.deadline.expired())
    if stage == _UNLOADED:
        return None
    *_, built, gained, cost = work.tally[0].item()
    costs = [cost] if first else (cost + gained - turn.gains[:built]).tolist()
    walk = Walk(cost, turn.route, costs, kept=True, memory=TourState(links))
    return _scouted(network, near, work, task, walk) if first and near.slack else walk


def _scouted(network: Network, near: Neighbours, work: Workspace, task: Task, start: Walk) -> Walk:
    """A start tour in which scouts have turned the stretches that ran the wrong way."""
    if not task.scouts or task.deadline.expired():
        return start
    scouts = network.size // _CITIES_A_FIRST_SCOUT
    task = task._replace(seed=task.seed ^ 2, state=start.memory, candidates=None, scouts=scouts)
    walk = explore(network, near, work, task, start.solution)
    assert walk is not None
    walk.costs = [*start.costs, *walk.costs]
    return walk


def unsearched(network: Network, order: Array) -> Walk:
    """The walk of a team that has no time: the cities in ``order``, between the route's ends."""
    ends = [city for city in (network.end, network.dummy, network.start) if city != NONE]
    cycle = np.append(order[~np.isin(order, ends)], ends) if ends else order
    route, links = np.empty(network.costs.size, np.int64), np.empty((network.size, 2), np.uint32)
    links[cycle, 0], links[cycle, 1] = np.roll(cycle, 1), np.roll(cycle, -1)
    cost = write_route(network, cycle, route)
    return Walk(cost, route, [cost], kept=True, memory=TourState(links))


def rehearse() -> None:
    """Call :func:`advance`, and no other kernel."""
    network = make_network(from_matrix(np.ones((4, 4))), range(4), NONE, NONE, True, np.empty(0))
    near = Neighbours(np.empty((0, NEAR), np.uint32), np.empty((0, NEAR)), np.arange(4))
    task = Task(np.empty((0, WIDTH), np.float32), 0, Deadline(0), 0, 1.0, 0.0)
    explore(network, near, new_workspace(network), task, near.order)


_NO_CANDIDATES = np.empty((0, WIDTH), np.uint32), np.empty((0, WIDTH), np.int32), 0


@kernel
def advance(
    network: Network,
    near: Neighbours,
    trail: Trail,
    work: Workspace,
    turn: TurnTours,
    rng: Array,
    late: bool,
) -> int:
    """Do the next batch of a turn's work, and return its stage.

    Most turns are one call, as threads lose time whenever they ask for the GIL again.
    """
    tally, tour = work.tally[0], work.tour
    if tally.stage == _UNLOADED:
        if not load(network, tour, turn.given):
            return _UNLOADED
        _settle(work)
        if tally.first:
            _activate_all(work)
        tally.stage = _BUSY
    if not late and tally.first:
        optimise(network, near, tour, work.queue, _BATCH)
    elif not late:
        ants = min(tally.ants, _BATCH)
        scouts = min(tally.scouts, _BATCH) if ants == tally.ants else 0
        tally.ants, tally.scouts = tally.ants - ants, tally.scouts - scouts
        tally.built, tally.gained = _search(
            network, near, trail, work, ants, scouts, rng, turn.gains, tally.built, tally.gained
        )
    if late or not (tally.ants or tally.scouts or (tally.first and tour.counts[0].queued)):
        tally.stage, tally.cost = _DONE, _finish(network, work, turn.route, turn.links)
    return tally.stage


@inline
def _search(
    network: Network,
    near: Neighbours,
    trail: Trail,
    work: Workspace,
    ants: int,
    scouts: int,
    rng: Array,
    gains: Array,
    built: int,
    gained: float,
) -> tuple[int, float]:
    """Send out the ants, group by group, and then the scouts.

    ``gained`` is the team's gain in this turn so far, and ``gains[:built]`` each ant's.
    """
    tour, ant, pending = work.tour, work.ant, work.pending
    starts = find_starts(trail, tour, ant, rng) if ants else 0
    detours = failures = 0
    ties = trail.effort.ties * ants
    while ants and starts and failures < FAILURES:
        group, best, best_gain, changes = min(ants, GROUP), 0.0, 0.0, 0
        while group and starts:
            starts -= 1
            start = i64(ant.starts[starts])
            if ant.touched[start]:
                continue
            cycles = trail.effort.cycles if failures else 1
            gain = try_detour(network, near, trail, tour, ant, pending, start, rng, cycles)
            if gain == 0 and ties:
                ties -= 1
                discard(tour, pending, 0)
                continue
            group, ants = group - 1, ants - 1
            gains[built], built = gained + max(gain, 0.0), built + 1
            score = merit(trail, pending, gain) if gain > 0 else 0.0
            if score > best:
                best, best_gain, changes = score, gain, _copy_changes(pending, ant.best)
            discard(tour, pending, 0)
        failures = 0 if changes else failures + 1
        if changes:
            apply_detour(network, tour, work.queue, pending, ant.best, changes)
            gained += best_gain + optimise(network, near, tour, work.queue, _PLENTY)
            detours += 1
    for _ in range(0 if detours else scouts):
        gain = scout(network, near, tour, work.queue, pending.visits, rng)
        gains[built], built = gained + gain, built + 1
        gained += max(gain, 0.0)
    return built, gained


@inline
def _copy_changes(pending: PendingMove, into: Array) -> int:
    for i in range(pending.counts[0].changes):
        into[i] = pending.changes[i]
    return pending.counts[0].changes


@inline
def _settle(work: Workspace) -> None:
    """Local search has tried the tour's edges, unless this is the team's first turn."""
    settled, link, first = work.queue.settled, work.tour.link, work.tally[0].first
    for port in range(len(link)):
        settled[port] = port >> 1 if first else i64(link[port])


@inline
def _activate_all(work: Workspace) -> None:
    size = len(work.tour.spots)
    for i in range(size):
        work.queue.waiting[i] = 0
    for i in range(size):
        activate(work.tour, work.queue, i64(work.tour.order[i]))


@inline
def _finish(network: Network, work: Workspace, route: Array, links: Array) -> float:
    """Write out the route and each city's two neighbours, and recompute the cost."""
    flat = links.flat
    for port in range(links.size):
        flat[port] = work.tour.link[port]
    for city in range(len(links)):
        work.queue.waiting[city] = 0
    read_cycle(network, work.tour, work.scratch[0])
    return write_route(network, work.scratch[0], route)
