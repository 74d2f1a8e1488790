"""Choosing a run's toolbox, its end, its time and where its calls are made."""

import math
import os
from dataclasses import replace
from typing import Any

import joblib
from deap import base, tools

from ..core import seeds
from ..core.checks import whole
from ..core.errors import InputError
from ..core.registered import layers
from ..evaluation.executors.base import Executor, executor_of
from ..evaluation.executors.processes import Processes
from ..operators.population import restartConverged
from ..presets import fill
from ..presets.parameters import BOOK, PAPER_GENERATIONS, Parameters
from ..problems.generic.tables.earlier import Earlier
from ..running.checkpoint import Checkpoint
from ..running.scores import check_target
from ..running.stop import Limits
from ..search import Search, TrailLayout
from . import racing, starts
from .job import Job
from .toolboxes import aliases_of

_BOOK_SOLUTIONS = 20_000  # their generations are too unequal to end a run by
_GROWTH = 8  # restarts may multiply the teams by this much
_FURTHER_CORE = 0.7  # of the first core's worth, as threads share Python and memory

_TOLERATED_DELAY = 0.15  # seconds by which a run may miss its time limit
# Seconds for a row of sparse pheromone, and for an entry of dense pheromone:
_TO_DEPOSIT = (1e-6, 2e-8)
_TO_MAKE_AND_WALK = (5e-7, 1.3e-7)


def executor_for(search: Search[Any], jobs: Any, mapper: Any) -> Executor | None:
    """Where the user wants the calls to be made, if not by the walks themselves."""
    objective = search.objective
    if jobs is not None:
        jobs = joblib.cpu_count() if jobs == -1 else whole("jobs", jobs, most=1024)
    if mapper is None and jobs in (None, 1) and objective.timeout is None:
        return None
    if not objective.metered:
        kind = type(search.problem).__name__
        raise InputError(
            f"jobs= and map= are for a cost function of your own; a {kind} takes workers="
        )
    if mapper is None:
        return Processes(objective, jobs or 1)
    if not callable(mapper):
        raise InputError(f"map must be a function, such as executor.map, not {mapper!r}")
    return executor_of(objective, mapper, jobs)


def new_job(
    search: Search[Any],
    chosen: Parameters,
    limits: Limits,
    seed: int | None,
    initial: Any,
    checkpoint: str | os.PathLike[str] | None,
    earlier: Earlier | None,
    executor: Executor | None,
    workers: int = 1,
    stats: tools.Statistics | None = None,
    own: base.Toolbox | None = None,
) -> Job:
    """:param own: The user's toolbox, in place of the preset's."""
    if seed is not None:
        seeds.resolve(seed)
    check_target(limits.target, search.objective.weights)
    initial = starts.given(search, initial, limits.evaluations)
    if search.objective.noisy:
        racing.calls_to_search(limits.evaluations)
    store = None
    if checkpoint is not None and own is not None:
        store = Checkpoint.of(checkpoint, own, aliases_of(own), len(own.population()), search)
    elif checkpoint is not None:
        given = {"problem": search.problem.fingerprint(), **chosen.given()}
        store = Checkpoint(checkpoint, given, search)
    if store is not None and earlier is not None:
        store.require("history", earlier.fingerprint())
    toolbox = own or _toolbox(search, chosen, limits, workers, executor.width if executor else 1)
    may_grow = not (own or chosen.teams or chosen.ants)
    _plan_restarts(toolbox, _with_ending(limits, search, chosen), may_grow)
    settings = search, chosen, toolbox, limits, seed, stats, initial, store, executor
    return Job(*settings, bool(own), earlier)


def _toolbox(
    search: Search[Any], chosen: Parameters, limits: Limits, workers: int, width: int
) -> base.Toolbox:
    limits = _with_ending(limits, search, chosen)
    # With `generations`, the result must not depend on the workers.
    cores = 1 if limits.generations else min(workers, joblib.cpu_count())
    seconds = limits.time_limit and limits.time_limit * (1 + _FURTHER_CORE * (cores - 1))
    return fill(search.problem, chosen, seconds, limits.evaluations, width)


def _converges(toolbox: base.Toolbox) -> bool:
    return restartConverged in list(layers(getattr(toolbox, "restart", None)))


def _plan_restarts(toolbox: base.Toolbox, limits: Limits, may_grow: bool) -> None:
    """Without a limit, convergence ends the run."""
    if not _converges(toolbox):
        return
    if not limits.bounded:
        toolbox.register("restart", toolbox.restart, individual=None)
    elif may_grow:
        most = _GROWTH * toolbox.population.keywords["n"]
        toolbox.register("restart", toolbox.restart, most=most)


def limits_to_search(job: Job) -> Limits:
    """The user's limits, with the preset's end, the problem's bound, and a call for the result."""
    limits = _with_ending(job.limits, job.search, job.chosen)
    if job.is_users and not limits.bounded and not _converges(job.toolbox):
        limits = replace(limits, generations=PAPER_GENERATIONS)
    bound = job.search.shortcuts().bound(job.deadline)
    if bound > (-math.inf if limits.target is None else limits.target):
        limits = replace(limits, target=bound)
    objective = job.search.objective
    if objective.noisy:
        return replace(limits, evaluations=racing.calls_to_search(limits.evaluations))
    if limits.evaluations and objective.metered and not objective.repeatable:
        if limits.evaluations == 1:
            raise InputError("evaluations must be more than the 1 that checks the result")
        limits = replace(limits, evaluations=limits.evaluations - 1)
    return limits


def seconds_to_search(job: Job) -> float | None:
    """Less than the time limit on a huge instance, where ending a generation takes a while."""
    if job.limits.time_limit is None:
        return None
    if job.search.objective.noisy:
        return job.limits.time_limit * (1 - racing.SHARE)
    ending = _seconds(job, *_TO_DEPOSIT) + job.search.shortcuts().ending
    return job.limits.time_limit - max(0.0, ending - _TOLERATED_DELAY)


def first_generation_is_late(job: Job) -> bool:
    return (
        _seconds(job, *_TO_MAKE_AND_WALK) > (job.limits.time_limit or math.inf) + _TOLERATED_DELAY
    )


def _seconds(job: Job, a_row: float, an_entry: float) -> float:
    default = job.chosen.preset == "default"
    layout = job.search.trail() if default else TrailLayout(job.search.problem.shape)
    rows, columns = layout.shape
    return a_row * rows if layout.sparse else an_entry * rows * columns


def _with_ending(limits: Limits, search: Search[Any], chosen: Parameters) -> Limits:
    """The limits, with the preset's own end if none of them is sure to be met."""
    # A front of reals may gain a little in every generation.
    sure = replace(limits, stagnation=None) if search.objective.weights else limits
    if sure.bounded:
        return limits
    if chosen.preset == "default":
        return replace(limits, evaluations=search.defaults(None, None).evaluations)
    if chosen.preset in (*BOOK, "hybrid") and not chosen.local_search:
        return replace(limits, evaluations=_BOOK_SOLUTIONS)
    return replace(limits, generations=PAPER_GENERATIONS)
