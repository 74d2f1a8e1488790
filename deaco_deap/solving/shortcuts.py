"""Runs without pheromone: one walk for want of time, and all solutions of a small problem.

Each is a toolbox for the loop of Ant System, which gives it a logbook, limits and Ctrl-C.
"""

import itertools
from collections.abc import Iterator
from typing import Any

from deap import base

from ..algorithms import ant_system
from ..core.walk import Walk
from ..evaluation.cache import MOST
from ..evaluation.evaluator import each_of
from ..evaluation.steps import Steps, deferrable
from ..operators.evaluation import UNAFFORDABLE
from ..pheromone import Pheromone, Team, context
from ..running.stop import Limits
from .job import Job
from .planning import first_generation_is_late

_SOLUTIONS_A_WALK = 250


def is_too_hurried(job: Job) -> bool:
    if job.checkpoint is not None or job.initial or job.is_users:
        return False
    return job.search.shortcuts().hurried is not None and first_generation_is_late(job)


def walk_once(job: Job) -> Steps[None]:
    hurried = job.search.shortcuts().hurried
    assert hurried is not None
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda team: hurried())
    toolbox.register("deposit", lambda team: job.deadline.cancel())
    run = yield from job.start([Team([[1.0]])], toolbox, job.limits)
    yield from ant_system(run, toolbox)


def can_try_all(job: Job) -> bool:
    """Whether the run is sure to have enough calls. To try only some in turn is a poor search."""
    if job.is_users or job.search.objective.noisy or (job.resumed and not _can_go_on_trying(job)):
        return False
    limits = job.limits
    calls = limits.evaluations or 0
    if not calls and not limits.generations:
        calls = job.search.defaults(None, None).evaluations or 0
    if limits.generations or limits.stagnation:
        calls = min(calls, _SOLUTIONS_A_WALK)  # only the first generation is certain
    return job.search.shortcuts().solutions <= calls


def _can_go_on_trying(job: Job) -> bool:
    """Whether the saved run was trying all solutions, and remembers which."""
    began = job.checkpoint is not None and job.checkpoint.stored_notes().get("tries_all", False)
    return began and job.search.objective.solutions <= MOST


def try_all(job: Job, limits: Limits) -> Steps[None]:
    """Cost each solution that is not known, the user's own first."""
    population = job.toolbox.population()
    cache, history = job.evaluator.cache, job.evaluator.history
    assert cache is not None
    unknown = itertools.filterfalse(cache.knows, _all_solutions(job))
    dealt: list[Any] = []

    def deal(teams: list[Pheromone]) -> list[Pheromone] | None:
        nonlocal unknown
        dealt[:] = itertools.islice(unknown, _SOLUTIONS_A_WALK * len(teams))
        if not dealt and history is not None and not history.is_literal:  # some were passed over
            unknown = itertools.filterfalse(cache.knows, _all_solutions(job))
            dealt[:] = itertools.islice(unknown, _SOLUTIONS_A_WALK * len(teams))
        return teams if dealt else None

    @deferrable
    def evaluate(team: Pheromone) -> Walk:
        given = context(team)
        assert given.budget is not None
        own = dealt[given.position :: len(population)]
        if not own or not given.budget.calls:
            return UNAFFORDABLE
        return given.budget.run(job.search.objective, each_of(own, given.budget), job.deadline)

    toolbox = base.Toolbox()
    toolbox.register("map", job.toolbox.map)
    toolbox.register("clone", job.toolbox.clone)
    toolbox.register("evaluate", evaluate)
    toolbox.register("deposit", lambda team: None)
    toolbox.register("restart", deal)
    job.evaluator.checks.early = False
    if job.checkpoint is not None:
        job.checkpoint.notes["tries_all"] = True
    run = yield from job.start(population, toolbox, limits)
    if not run.logbook:  # only later generations begin with `restart`
        deal(population)
    yield from ant_system(run, toolbox)
    forgetful = MOST < job.search.objective.solutions <= job.evaluator.spent  # and yet it is done
    if job.logbook.stopped_by == "convergence" or forgetful:
        job.logbook.stopped_by = "exact"


def _all_solutions(job: Job) -> Iterator[Any]:
    shortcuts = job.search.shortcuts()
    own = {codes.tobytes(): codes for codes in map(job.search.objective.encoded, job.initial)}
    yield from own.values()
    others = map(shortcuts.numbered, range(int(shortcuts.solutions)))
    yield from (codes for codes in others if not own or codes.tobytes() not in own)
