"""The short way: a problem in, a result out."""

import contextlib
import os
from collections.abc import Callable, Iterable
from typing import Any

import joblib
from deap import base, tools

from .core.checks import whole
from .core.errors import InputError
from .core.problem import Problem
from .evaluation.objective import NO_COST
from .evaluation.steps import drive
from .presets.parameters import Parameters
from .problems.generic.tables.earlier import read_earlier
from .result import Result
from .running.progress import is_watched
from .running.stop import Limits, Progress
from .search import search_of
from .solving import planning, searching, toolboxes
from .solving.report import recover, report


def solve(
    problem: Problem[Any],
    preset: str = "default",
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    target: float | None = None,
    stagnation: int | None = None,
    evaluations: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    seed: int | None = None,
    initial: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    stats: tools.Statistics | None = None,
    jobs: int | None = None,
    map: Callable[..., Iterable[Any]] | None = None,
    toolbox: base.Toolbox | None = None,
    history: Any = None,
    **parameters: Any,
) -> Result:
    """Solve a problem with a preset, and return the best solution found. Ctrl-C returns it too.

    The first stop criterion that is met ends the run. Without ``time_limit``, ``generations``,
    ``evaluations`` or ``stagnation``, the run has :ref:`the preset's own end <preset-ends>`.

    :param preset: ``"default"``, ``"paper"``, ``"hybrid"``, ``"ant-system"``, ``"elitist"``,
        ``"rank"``, ``"mmas"`` or ``"acs"``.
    :param time_limit: Seconds for this call's set-up and search. Compilation does not count.
    :param generations: Generations in all, those before a checkpoint included.
    :param target: Stop at a cost this good.
    :param stagnation: Stop after this many generations without a new best.
    :param evaluations: The most calls of your cost function, which are never exceeded. For a
        built-in problem, stop after the generation that reaches this many solutions.
    :param callback: Called with a :class:`Progress` after each generation; true stops the run.
    :param seed: Fixes the run, unless a clock stops it. By default, drawn from :mod:`random`.
    :param initial: A solution to start from, or a list of several. The result is never worse.
    :param workers: Threads. By default, the usable cores; one for a problem in plain Python.
    :param progress: Whether to draw a progress bar. By default, on a terminal or in a notebook.
    :param checkpoint: A file to save the run in, and to resume from if it exists.
    :param stats: DEAP ``Statistics`` of the teams, to add to the logbook.
    :param jobs: Processes that call your cost function :ref:`side by side <jobs>`; -1 is one for
        each core. With ``map``, the number of its workers.
    :param map: Any ``map`` that makes the calls instead, such as that of an executor.
    :param toolbox: :doc:`Your own operators </reference/toolbox>`, in place of a preset and its
        parameters. It needs ``population`` and ``individual`` too, as :func:`make_toolbox` gives.
    :param history: :ref:`Earlier calls <earlier>` of your cost function: a result's history, a data
        frame, or the path of a table. They are not repeated, and ``evaluations`` are further ones.
    :param parameters: :doc:`The preset's own </reference/presets>`. All have ``ants`` (the colony's
        total), ``teams``, ``alpha``, ``beta`` and ``rho``. ``local_search=True`` improves each
        ant's solution. The three with DE have ``f`` and ``cr``, which ``adapt="jde"`` or
        ``"shade"`` adapts during the run.
    """
    # Check the arguments.
    chosen = Parameters.of(preset, parameters)
    limits = Limits(generations, time_limit, target, stagnation, callback, evaluations)
    search = search_of(problem)
    if workers is None:
        workers = joblib.cpu_count() if search.threaded else 1
    workers = whole("workers", workers, most=1024)
    if progress is None:
        progress = is_watched()
    if search.objective.metered and search.objective.function is None:
        raise InputError(NO_COST)
    if toolbox is not None:
        if preset != "default" or parameters:
            raise InputError("toolbox= has its own parameters: give them to make_toolbox")
        toolbox, chosen = toolboxes.adopted(toolbox, search)
        map = map or toolboxes.map_of_calls(toolbox, search)
    earlier = read_earlier(history, search.objective)
    executor = planning.executor_for(search, jobs, map)

    # Fill a toolbox, run, and report.
    job = planning.new_job(
        search,
        chosen,
        limits,
        seed,
        initial,
        checkpoint,
        earlier,
        executor,
        workers,
        stats,
        toolbox,
    )
    with executor or contextlib.nullcontext(), job.working():
        try:
            drive(searching.run(job, workers, progress))
        except KeyboardInterrupt as interrupt:
            recover(job, interrupt)
        return report(job)
