"""The loops. They know nothing of any problem, and call only what the toolbox holds."""

import contextlib
import functools
import os
from collections.abc import Callable
from typing import Any

from deap import base, tools

from .core.deadline import Deadline
from .core.errors import InputError
from .core.registered import bare
from .evaluation.evaluator import Evaluator
from .evaluation.executors.base import executor_of
from .evaluation.executors.processes import Processes
from .evaluation.objective import NO_COST
from .evaluation.steps import Steps, drive, is_deferrable
from .operators.selection import selGreedy
from .pheromone import P, Pheromone
from .running.checkpoint import Checkpoint
from .running.deap_tools import checked_selection, search_in
from .running.run import Runner, Settings, check_loop
from .running.scores import check_target
from .running.standing import selected
from .running.stop import Limits, Progress

DEACO_ALIASES = ("mutate", "mate", "evaluate", "select", "deposit")
ANT_ALIASES = ("evaluate", "deposit")


def eaDEACO(
    population: list[P],
    toolbox: base.Toolbox,
    ngen: int | None = None,
    stats: tools.Statistics | None = None,
    halloffame: tools.HallOfFame | None = None,
    verbose: bool = False,
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    stagnation: int | None = None,
    evaluations: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> tuple[list[P], tools.Logbook]:
    """Evolve the teams' pheromone by DE: steps 3 to 12 of Zhang, Duan and Jin's DEACO.

    The toolbox needs ``mutate``, ``mate``, ``evaluate``, ``select`` and ``deposit``, and may hold
    ``adapt``, ``survey`` and ``restart``. Evaluation goes through ``toolbox.map``. Generations
    count from 1, as in the paper; in the first, new teams only build and deposit.

    :param population: At least four teams. The list is updated in place.
    :param ngen: Stop after this many generations.
    :param stats: A ``Statistics`` or ``MultiStatistics``, compiled after each generation.
    :param halloffame: A ``HallOfFame`` or, for several objectives, a ``ParetoFront``. Its entries
        carry their ``solution``.
    :param verbose: Whether to print the logbook as it grows.
    :param seed: Fixes the run, whatever ``toolbox.map`` is. By default, drawn from :mod:`random`.
    :param time_limit: Stop after this many seconds.
    :param target: Stop at a cost this good.
    :param stagnation: Stop after this many generations without a new best.
    :param evaluations: The most calls of your cost function, which are never exceeded. For a
        built-in problem, stop after the generation that reaches this many solutions.
    :param callback: Called with a :class:`Progress` after each generation; true stops the run.
    :param checkpoint: A file to save the run in, and to resume from if it exists.
    :returns: The population and a logbook, which also has ``seed`` and ``stopped_by``.
    """
    limits = Limits(ngen, time_limit, target, stagnation, callback, evaluations)
    settings = Settings(limits, seed, stats, halloffame, verbose)
    return population, _run(deaco, population, toolbox, DEACO_ALIASES, settings, checkpoint)


def deaco(run: Runner, toolbox: base.Toolbox) -> Steps[tools.Logbook]:
    """The paper's steps. It yields wherever ants wait for the costs of their solutions."""
    select = checked_selection(toolbox.select)
    if bare(select) is not selGreedy:  # which goes by the teams' standing itself
        select = functools.partial(selected, select)
    with run:
        for teams in run.generations():
            if new := [i for i, team in enumerate(teams) if not team.fitness.valid]:
                winners = yield from run.walk(new)  # step 3: new teams only walk and deposit
            elif leaders := run.leaders():  # on numbers, the survey may choose a local search
                winners = yield from run.walk(leaders, alone=True)
            else:
                trials = []
                for target, clone, others in run.donors():  # step 4: mutation and crossover
                    f, cr = run.adaptation.keywords(target) if run.adaptation else ({}, {})
                    mutant = _first(toolbox.mutate(clone, others, **f))
                    trials.append(_first(toolbox.mate(mutant, target, **cr)))
                pairs = yield from run.walk_pairs(trials)  # steps 6 and 7: ants build on both
                winners = [_first(select(pair, 1)) for pair in pairs]  # step 8
            for team in run.surviving(winners):  # step 9
                _deposit(toolbox, team)
    return run.logbook


def eaAntSystem(
    population: list[P],
    toolbox: base.Toolbox,
    ngen: int | None = None,
    stats: tools.Statistics | None = None,
    halloffame: tools.HallOfFame | None = None,
    verbose: bool = False,
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    stagnation: int | None = None,
    evaluations: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> tuple[list[P], tools.Logbook]:
    """Ant System (Dorigo, Maniezzo and Colorni, 1996; equations 1-4): build, deposit, repeat.

    The toolbox needs ``evaluate`` and ``deposit``. One individual is the classic algorithm; several
    are independent colonies. Other deposit rules make it the elitist, rank-based or MAX-MIN Ant
    System, or Ant Colony System. Arguments and result are those of :func:`eaDEACO`.
    """
    limits = Limits(ngen, time_limit, target, stagnation, callback, evaluations)
    settings = Settings(limits, seed, stats, halloffame, verbose)
    return population, _run(ant_system, population, toolbox, ANT_ALIASES, settings, checkpoint)


def ant_system(run: Runner, toolbox: base.Toolbox) -> Steps[tools.Logbook]:
    with run:
        for teams in run.generations():
            walked = yield from run.walk(range(len(teams)))
            for team in run.surviving(walked):
                _deposit(toolbox, team)
    return run.logbook


def _deposit(toolbox: base.Toolbox, team: Pheromone) -> None:
    """A deposit changes the team in place, or returns another with the new matrix."""
    result = toolbox.deposit(team)
    result = result[0] if isinstance(result, tuple) else result
    if isinstance(result, Pheromone) and result is not team:
        team.matrix = result.matrix


def _first(result: P | tuple[P, ...] | list[P] | None) -> P:
    """The individual that an operator returned, bare or in DEAP's tuple."""
    if result is None:
        raise InputError("an operator returned None: mutate, mate and select return individuals")
    return result[0] if isinstance(result, (tuple, list)) else result


def _run(
    loop: Callable[[Runner, base.Toolbox], Steps[tools.Logbook]],
    population: list[Any],
    toolbox: base.Toolbox,
    aliases: tuple[str, ...],
    settings: Settings,
    path: str | os.PathLike[str] | None,
) -> tools.Logbook:
    if settings.limits == Limits() and not hasattr(toolbox, "restart"):
        raise InputError(
            "give ngen, time_limit, evaluations, target, stagnation or callback to end the run"
        )
    check_loop(population, toolbox, aliases)
    checkpoint = None if path is None else Checkpoint.of(path, toolbox, aliases, len(population))
    evaluator = _evaluator(toolbox)
    check_target(settings.limits.target, evaluator.objective.weights if evaluator.objective else ())
    deadline = Deadline(settings.limits.time_limit)
    with contextlib.ExitStack() as stack:
        if evaluator.dispatcher is not None:
            stack.enter_context(evaluator.dispatcher.executor)
        if checkpoint is not None:
            stack.enter_context(checkpoint.in_use())
        run = Runner(population, toolbox, settings, deadline, evaluator, checkpoint)
        logbook = drive(loop(run, toolbox))
    if evaluator.history is not None:
        evaluator.history.failures.conclude(evaluator.history.calls)
    return logbook


def _evaluator(toolbox: base.Toolbox) -> Evaluator:
    """With a cost function, the teams stay here, and a pool's ``map`` gets the function's calls."""
    search = search_in(toolbox)
    if search is None or search.objective.call_log() is None:
        return Evaluator()
    objective = search.objective
    if objective.function is None:
        raise InputError(NO_COST)
    if bare(toolbox.map) is map and objective.timeout is not None:
        return Evaluator(None, objective, Processes(objective, 1))
    if bare(toolbox.map) is map or not is_deferrable(bare(toolbox.evaluate)):
        return Evaluator(objective=objective)
    return Evaluator(None, objective, executor_of(objective, toolbox.map))
