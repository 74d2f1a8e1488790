"""Running a job."""

import contextlib
from dataclasses import replace

from ..algorithms import ant_system, deaco
from ..compiler.backend import announcing
from ..core.deadline import Deadline
from ..core.registered import bare
from ..evaluation.steps import Steps
from ..running.progress import Bar
from ..running.run import check_loop
from ..running.stop import Limits
from ..running.threads import ThreadMap
from ..warmup import compile_kernels
from . import planning, racing, shortcuts, starts
from .job import Job
from .toolboxes import aliases_of


def run(job: Job, workers: int, progress: bool) -> Steps[None]:
    """Fill the job's hall of fame and logbook, in the quickest way that its problem allows."""
    optimum = job.search.shortcuts().exact()
    if optimum is not None:
        yield from job.offer(optimum)
        return
    with announcing(progress):
        compile_kernels(job.search.problem, job.chosen.preset, bool(job.chosen.local_search))
    job.deadline = Deadline(planning.seconds_to_search(job))
    if shortcuts.is_too_hurried(job):
        yield from shortcuts.walk_once(job)
        return
    exhaustive = shortcuts.can_try_all(job)
    limits = job.limits if exhaustive else planning.limits_to_search(job)
    with contextlib.ExitStack() as stack:
        if workers > 1 and job.evaluator.is_serial and bare(job.toolbox.map) is map:
            job.toolbox.register("map", stack.enter_context(ThreadMap(workers, job.deadline)))
        if progress:
            calls = int(job.search.shortcuts().solutions) if exhaustive else limits.evaluations
            bar = stack.enter_context(Bar(replace(limits, evaluations=calls)))
            job.evaluator.notify = bar.count
            limits = replace(limits, callback=bar)
        if exhaustive:
            yield from shortcuts.try_all(job, limits)
        else:
            yield from _search(job, limits)
        if job.search.objective.noisy:
            yield from racing.finish(job)


def _search(job: Job, limits: Limits) -> Steps[None]:
    """Run the preset's loop."""
    toolbox = job.toolbox
    population = toolbox.population()
    check_loop(population, toolbox, aliases_of(toolbox))
    if job.chosen.preset == "default" or job.chosen.local_search:
        job.search.prepare(job.deadline)
    run = yield from job.start(population, toolbox, limits)
    if not run.logbook:
        solutions = yield from starts.chosen(job.evaluator, job.initial, len(population))
        for team, solution in zip(population, solutions, strict=False):
            team.solution = team.solution if solution is None else solution
    loop = deaco if hasattr(toolbox, "mutate") else ant_system
    yield from loop(run, toolbox)
    reached_bound = limits.target != job.limits.target
    if job.logbook.stopped_by == "target" and reached_bound:
        job.logbook.stopped_by = "exact"
