"""One run of one algorithm on one problem: the unit that is recorded, and sent to workers."""

import contextlib
import functools
import inspect
import math
import numbers
import platform
import random
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any, TypeAlias

import numpy as np
from deap import base, tools

from .. import __version__
from ..algorithms import eaAntSystem, eaDEACO
from ..core.errors import InputError
from ..core.problem import Problem, fault
from ..evaluation.evaluator import Evaluator
from ..evaluation.violation import Violation, mean_of
from ..operators.evaluation import evalColonySystem, evalDetour, evalTeam
from ..presets.parameters import PRESETS
from ..problems.generic.function import Function
from ..problems.model import Model, exported, infeasible
from ..running.checkpoint import describe
from ..search import search_of, unprepared
from ..solver import solve
from ..warmup import compile_kernels
from . import genetic, hypervolumes
from .budget import Budget
from .nsga2 import NSGA2

BUILT_IN = (*PRESETS, "ga", "ga-ls")  # for one objective
NAMES = (*BUILT_IN, "nsga2")

# One of the NAMES; keywords for `solve`; a toolbox; a function from a problem to a toolbox;
# or a function of (problem, seed, budget) that returns a solution or a result.
Algorithm: TypeAlias = str | dict[str, Any] | base.Toolbox | Callable[..., Any]
Key = tuple[str, str, int]  # a run's problem, algorithm and seed

_GLOBAL_GENERATORS = threading.RLock()

_MEASUREMENTS = 100  # of the solution of a run on a noisy function, outside its budget


@dataclass(kw_only=True)
class Run:
    """One run of a comparison."""

    problem: str
    algorithm: str
    seed: int
    cost: float | None = None
    """``None`` if the run failed. With several objectives, the hypervolume of its front."""
    error: str | None = None
    """Why it failed."""
    best_known: float | None = None
    runtime: float | None = None
    tours: int | None = None
    generations: int | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    solution: Any = field(default=None, repr=False)
    logbook: tools.Logbook = field(default_factory=tools.Logbook, repr=False)
    """The same fields for every algorithm, with the population's ``min`` and ``avg`` fitness, and
    its ``max`` if that is the best."""
    maximize: bool = False
    """Whether a higher cost is better."""
    objectives: dict[str, float] | None = field(default=None, repr=False)
    """If there are several, their weights by name."""
    front: list[list[float]] | None = field(default=None, repr=False)
    """Then the costs of each solution on the front. ``solution`` lists those solutions."""


def execute(problem: Problem[Any], algorithm: Algorithm, budget: Budget, key: Key) -> Run:
    """Do one run. A failure is recorded in it, and not raised."""
    run = Run(problem=key[0], algorithm=key[1], seed=key[2], versions=dict(_versions()))
    run.best_known, run.maximize = problem.best_known, maximised(problem)
    if isinstance(problem, Function) and (objective := search_of(problem).objective).weights:
        run.objectives = dict(zip(objective.names, objective.weights, strict=True))
        run.maximize = True
    try:
        with _seeded(run.seed):  # an unprepared problem, so that the run pays for its set-up
            solution, cost = _dispatch(unprepared(problem), algorithm, budget, run)
        if run.objectives:
            pairs = hypervolumes.bounded_front(solution, list(run.objectives.values()))
            run.solution = [solution for solution, _ in pairs]
            run.front = [list(costs) for _, costs in pairs]
        else:
            cost = _checked_cost(problem, solution, cost)
            run.solution = exported(problem, solution)
            run.cost = np.asarray(cost).item()
    except Exception as error:
        run.error = f"{type(error).__name__}: {error}"
    if run.logbook:
        run.tours, run.generations = run.logbook[-1].get("tours"), run.logbook[-1].get("gen")
    return run


def maximised(problem: Problem[Any]) -> bool:
    return isinstance(problem, Function) and problem.maximize


def _checked_cost(problem: Problem[Any], solution: Any, known: float | None) -> float:
    """The cost of a run's solution. A user's function is called only if the run cannot tell."""
    objective = search_of(problem).objective
    if objective.noisy:  # a run's own figure may be its luckiest draw
        cost = mean_of([objective.stated(solution) for _ in range(_MEASUREMENTS)])
    elif known is None or not objective.metered:
        cost = Evaluator().stated(objective, solution)
    else:
        cost = known
    if isinstance(cost, numbers.Real) and math.isfinite(cost):
        return cost
    if isinstance(cost, Violation):
        raise cost.error()
    if isinstance(problem, Function):
        raise infeasible(problem, solution)
    raise fault(problem, "cost", f"returned {cost!r} in place of a finite number")


def _dispatch(
    problem: Problem[Any], algorithm: Any, given: Budget, run: Run
) -> tuple[Any, float | None]:
    """Fill in the run's parameters, logbook and time. Returns its solution and, if sure, cost.

    With several objectives, the solution is pairs of a solution and its costs.
    """
    stats = _statistics(run)
    budget = given
    if isinstance(problem, Function):
        budget = Budget(evaluations=given.solutions) if given.solutions else given
        search_of(problem).warm_up().own()  # and so a numba function, whoever calls it
    if algorithm in ("ga", "ga-ls", "nsga2") and run.objectives:
        assert isinstance(problem, Function)
        with _timed(run):
            nsga2 = NSGA2(problem, budget, algorithm == "ga-ls", run.seed)
            run.logbook, run.parameters = nsga2.logbook, nsga2.settings
            return nsga2.run(), None
    if algorithm == "nsga2":
        raise InputError("nsga2 is for several objectives: for one, use ga")
    if algorithm in ("ga", "ga-ls"):
        polished = algorithm == "ga-ls"
        if not isinstance(problem, Function):
            compile_kernels(problem, "default" if polished else "ant-system")
        with _timed(run):
            run.logbook, best, run.parameters = genetic.run_genetic(
                problem, budget, stats, polished, run.seed
            )
        return best.solution, best.fitness.values[0]
    if isinstance(algorithm, base.Toolbox):
        return _run_toolbox(problem, algorithm, budget, stats, run)
    if isinstance(algorithm, str | dict):
        keywords = {"preset": algorithm} if isinstance(algorithm, str) else algorithm
        keywords = {"workers": 1, "progress": False, **keywords, **budget._keywords()}
        outcome = solve(problem, seed=run.seed, stats=stats, **keywords)
        run.parameters, run.runtime, cost = outcome.parameters, outcome.runtime, outcome.cost
    elif _makes_toolbox(algorithm):
        return _run_toolbox(problem, algorithm(problem), budget, stats, run)
    else:
        run.parameters, cost = describe("function", algorithm), None
        for preset in PRESETS if isinstance(problem, Model) else ():
            compile_kernels(problem, preset)
            compile_kernels(problem, preset, local_search=True)
        with _timed(run):
            outcome = algorithm(problem, run.seed, given)
    if getattr(outcome, "stopped_by", None) == "interrupt":
        raise KeyboardInterrupt
    run.logbook = getattr(outcome, "logbook", run.logbook)
    if run.objectives and isinstance(problem, Function):
        return hypervolumes.pairs_of(problem, outcome, is_ours=cost is not None), None
    return getattr(outcome, "solution", outcome), cost


def _statistics(run: Run) -> tools.Statistics:
    stats = tools.Statistics(lambda individual: individual.fitness.values[0])
    if not run.objectives:
        stats.register("min", min)
        stats.register("avg", genetic.mean_allowed)
        if run.maximize:
            stats.register("max", max)
    return stats


def _run_toolbox(
    problem: Problem[Any], toolbox: base.Toolbox, budget: Budget, stats: tools.Statistics, run: Run
) -> tuple[Any, float | None]:
    if not hasattr(toolbox, "population"):
        raise InputError("a toolbox in a comparison needs the alias `population`")
    loop = eaDEACO if hasattr(toolbox, "mutate") else eaAntSystem
    for alias in ("population", "mutate", "mate", "evaluate", "select", "deposit", "adapt"):
        run.parameters |= describe(alias, getattr(toolbox, alias, None))
    if run.parameters.pop("problem", None) not in (None, problem.fingerprint()):
        raise InputError("the toolbox is for another problem: give a function that makes one")
    teams = toolbox.population
    if "n" in _required(teams):
        teams = functools.partial(teams, n=5 if loop is eaDEACO else 1)  # as in the paper
    # A user's own evaluate may give a fitness that is not the cost, so one call is kept for that.
    evaluate: Any = getattr(toolbox, "evaluate", None)
    ours = getattr(evaluate, "func", None) in (evalTeam, evalColonySystem, evalDetour)
    sure = ours and isinstance(problem, Function)
    if budget.evaluations and search_of(problem).objective.metered and not sure:
        if budget.evaluations == 1:
            raise InputError("evaluations must be more than the 1 that checks the result")
        budget = Budget(evaluations=budget.evaluations - 1)
    if isinstance(problem, Function):  # a rehearsal would call the function
        for preset in PRESETS:
            compile_kernels(getattr(evaluate, "keywords", {}).get("problem", problem), preset)
    elif isinstance(problem, Model):  # a short rehearsal compiles whatever the toolbox calls
        with _seeded(0):
            loop(teams()[:4], toolbox, 2, seed=0)
    halloffame = tools.ParetoFront() if run.objectives else tools.HallOfFame(1)
    with _timed(run):
        _, run.logbook = loop(
            teams(),
            toolbox,
            stats=stats,
            halloffame=halloffame,
            seed=run.seed,
            **budget._keywords(loop=True),
        )
    if run.objectives and isinstance(problem, Function):
        return hypervolumes.pairs_in(problem, halloffame), None
    return halloffame[0].solution, halloffame[0].fitness.values[0] if sure else None


def _makes_toolbox(function: Callable[..., Any]) -> bool:
    return len(_required(function)) == 1


def _required(function: Callable[..., Any]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    named = (p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL))
    return [p.name for p in named if p.default is p.empty]


@contextlib.contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Seed the global generators, which users' operators may draw from, and put them back after."""
    with _GLOBAL_GENERATORS:
        before = random.getstate(), np.random.get_state()
        random.seed(seed)
        np.random.seed(seed % 2**32)
        try:
            yield
        finally:
            random.setstate(before[0])
            np.random.set_state(before[1])


@contextlib.contextmanager
def _timed(run: Run) -> Iterator[None]:
    started = time.monotonic()
    yield
    run.runtime = time.monotonic() - started


@functools.cache
def _versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in ("deap", "numpy", "numba", "scipy")}
    return {"deaco-deap": __version__, "python": platform.python_version(), **packages}
