"""Compiling, or loading, a run's kernels before its clock starts, by solving a tiny instance."""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import joblib
import numpy as np

from .algorithms import eaAntSystem, eaDEACO
from .compiler import backend, cache
from .core.checks import Array
from .core.deadline import NEVER, Deadline
from .core.problem import Problem
from .operators import directions
from .pheromone import context
from .presets import fill
from .presets.parameters import Parameters
from .search import search_of

_TINY = {"teams": 4, "ants": 8}
_done: set[tuple[type, str, str, bool]] = set()


def compile_kernels(problem: Problem[Any], preset: str, local_search: bool = False) -> None:
    """Compile or load what ``preset`` needs for ``problem``, so that no clock counts that."""
    search = search_of(problem)
    warm_up = search.warm_up()
    if preset == "default":
        warm_up.own()
    if search.objective.weights:
        directions.compile_kernels()
    small = warm_up.miniature or _Sample()
    local_search &= not search.objective.metered  # a user's own needs no kernel of ours
    key = (type(small), small.fingerprint(), preset, local_search)
    if key in _done:
        return
    if preset == "default" and warm_up.slowest is not None:
        with _second_process(small):
            warm_up.slowest()
    toolbox = fill(small, Parameters.of(preset, {**_TINY, "local_search": local_search or None}))
    loop = eaDEACO if hasattr(toolbox, "mutate") else eaAntSystem
    small.cost(loop(toolbox.population(), toolbox, 2, seed=0)[0][0].solution)
    search_of(small).shortcuts().bound(NEVER)
    _done.add(key)


@contextlib.contextmanager
def _second_process(small: Problem[Any]) -> Iterator[None]:
    """Meanwhile, fill the cache with the other kernels. Whatever that fails to do is done later."""
    shared = os.access(backend.cache_folder(), os.W_OK)
    child = None
    if shared and joblib.cpu_count() > 1 and sys.executable and not getattr(sys, "frozen", False):
        path = [str(cache.PACKAGE.parent), *sys.path]
        code = f"import sys; sys.path = {path!r}; from {__name__} import _others; _others()"
        with contextlib.suppress(OSError):
            quiet = subprocess.DEVNULL
            child = subprocess.Popen([sys.executable, "-c", code], -1, None, -1, quiet, quiet)
            assert child.stdin is not None
            with child.stdin:
                pickle.dump(small, child.stdin)
    try:
        yield
        if child is not None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(10)
    finally:
        if child is not None:
            child.kill()
            child.wait()


def _others() -> None:
    """Call all kernels but the main one, which a team that is out of time does not reach."""
    small = pickle.load(sys.stdin.buffer)
    toolbox = fill(small, Parameters.of("default", _TINY))
    teams = toolbox.population()
    for team in teams:
        context(team).deadline = Deadline(0)
        team.adopt(toolbox.evaluate(team))
    toolbox.survey(teams)
    toolbox.deposit(teams[0])
    toolbox.mate(*toolbox.mutate(teams[0], teams[1:]), teams[1])
    small.cost(teams[0].solution)
    search_of(small).warm_up().others()


class _Sample(Problem[int]):
    """Stands in for a user's problem, whose own methods need no compiling."""

    shape = (2, 2)

    def build(self, pheromone: Array, rng: np.random.Generator, alpha: float, beta: float) -> int:
        return int(rng.integers(2))

    def cost(self, solution: int) -> float:
        return 1.0 + solution

    def marks(self, solution: int) -> tuple[list[int], list[int]]:
        return [0], [solution]
