"""How ants work on a graph's colouring."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....compiler.kernels import stream
from ....core.checks import Array
from ....core.deadline import Deadline, Late
from ....core.state import State
from ....core.walk import Walk
from ....search import LEAST_TEAMS, Defaults, Shortcuts, Task, TrailLayout, WarmUp, new_search
from ....search.memo import PORTABLE
from ...search import CompiledSearch
from ..model import GraphColoring, renumbered
from .ants import blend, build_classes
from .graph import NONE, Graph, Peeled
from .starts import first_colouring, hurried_colouring
from .tabu import tabucol

_MARKED = 0.5
_PATIENCE, _PATIENCE_UNHURRIED = 2000, 40  # long, as the number of colours falls seldom
_MOVES_A_VERTEX, _MOVES_A_NEIGHBOUR = 3, 30  # of tabu search in one ant's turn, whichever is more
# Some graphs need one unbroken search, so a team's first turn is longer, within this many moves.
_FIRST_MOVES_A_VERTEX, _MOST_FIRST_MOVES = 200, 100_000
# A long tenure leaves the deep traps of structured graphs, so some turns have it.
_TENURE, _LONG_TENURE, _LONG_TURNS = 10, 100, 0.02
_TO_END_A_VERTEX, _TO_END_AN_EDGE = 3e-7, 5e-8  # seconds to finish a colouring, check and report it
_ALIKE = 0.004  # teams have converged when their blend leaves less than this share of the vertices


@dataclass(eq=False)
class ColoringState(State):
    attempt: Array  # each vertex's colour in the latest try for one colour less, with conflicts


@new_search.register(GraphColoring)
class ColoringSearch(CompiledSearch[GraphColoring]):
    """The default preset's pheromone has each vertex's colour in binary, a digit in each column."""

    state = ColoringState

    def trail(self) -> TrailLayout:
        return self.memo.once("trail", self._binary_layout)

    def _binary_layout(self) -> TrailLayout:
        size = self.problem.size
        degrees = np.bincount(self.problem.edges.ravel())
        digits = int(degrees.max(initial=1)).bit_length()
        return TrailLayout((size, digits + (digits == size)))  # stored teams are never square

    def shortcuts(self) -> Shortcuts:
        ending = _TO_END_A_VERTEX * self.problem.size + _TO_END_AN_EDGE * len(self.problem.edges)
        return Shortcuts(bound=self._clique, hurried=self._hurried, ending=ending)

    def _clique(self, deadline: Deadline) -> float:
        peeled = self._peeled(deadline)
        return peeled.clique if peeled else 1

    def _peeled(self, deadline: Deadline) -> Peeled | None:
        try:
            return self.memo.once(
                PORTABLE, Peeled.of, self.problem.size, self.problem.edges, deadline
            )
        except Late:
            return None

    def _hurried(self) -> Walk:
        colours = hurried_colouring(self.problem.size, self.problem.edges)
        return Walk(cost := float(colours.max() + 1), colours, [cost], kept=True)

    def ant(self, task: Task) -> Array:
        colours = np.full(self.problem.size, NONE)
        work = np.empty((4, self.problem.size))
        guide = (task.matrix, task.alpha, task.beta, task.q0)
        graph = self.memo.once("graph", Graph.of, self.problem.size, self.problem.edges)
        build_classes(graph, *guide, stream(task.seed), work, colours)
        return colours

    def improved(self, solution: Any, task: Task) -> Any:
        """One turn of tabu search, which inherits nothing."""
        blank = np.zeros((self.problem.size, 1), np.float32)
        own = task._replace(matrix=blank, ants=0, solution=solution, state=ColoringState(solution))
        return self.explore(own).solution

    def explore(self, task: Task) -> Walk:
        """Try for one colour less than the team has, from its attempt blended with the trial.

        The team marks that attempt, as the number of colours changes too seldom to guide a search.
        """
        rng = stream(task.seed)
        peeled = self._peeled(task.deadline)
        if peeled is None:
            return self._unsearched(task)
        costs = []
        if task.solution is None:
            best = first_colouring(peeled, task.seed, task.deadline)
        else:
            best = self.problem._colours(task.solution)[peeled.vertices]
        attempt = best if task.state is None else renumbered(task.state.attempt)[peeled.vertices]
        trial = ((task.matrix > _MARKED) @ _digits(task))[peeled.vertices]
        draws = np.random.default_rng(task.seed)
        size = self.problem.size
        for _ in task.deadline.during(range(max(1, task.ants))):
            moves = max(_MOVES_A_VERTEX * size, _MOVES_A_NEIGHBOUR * len(peeled.graph.ends) // size)
            if task.state is None:
                moves = max(moves, min(_FIRST_MOVES_A_VERTEX * size, _MOST_FIRST_MOVES))
            inherits = task.state is not None and task.ants > 0
            while best.max() >= peeled.clique and moves > 0 and not task.deadline.expired():
                count = int(best.max())
                start = attempt[: peeled.core(count)]
                if inherits and trial.any() and len(start):
                    start = _blended(start, trial[: len(start)], count, rng)
                    inherits = False
                tenure = _LONG_TENURE if draws.random() < _LONG_TURNS else _TENURE
                start, conflicts, made = tabucol(
                    peeled.graph,
                    _limited_to(start, count),
                    count,
                    moves,
                    tenure,
                    rng,
                    task.deadline,
                )
                attempt = peeled.completed(start, count)
                if conflicts:
                    break
                best = attempt = renumbered(attempt)
                moves = moves - made
                inherits = False
            costs.append(float(best.max() + 1))
        solution, latest = np.empty((2, self.problem.size), np.int64)
        solution[peeled.vertices] = best
        latest[peeled.vertices] = attempt
        return _walk(task, solution, costs, latest)

    def _unsearched(self, task: Task) -> Walk:
        """The turn of a team that has no time to set a large graph up."""
        if task.solution is None:
            solution = hurried_colouring(self.problem.size, self.problem.edges)
        else:
            solution = self.problem._colours(task.solution)
        attempt = solution if task.state is None else task.state.attempt
        return _walk(task, solution, [float(solution.max() + 1)], attempt)

    def warm_up(self) -> WarmUp:
        ring = GraphColoring(5, [(v, (v + 1) % 5) for v in range(5)])
        return WarmUp(ring, own=lambda: hurried_colouring(ring.size, ring.edges))

    def defaults(self, seconds: float | None, evaluations: int | None) -> Defaults:
        patience = _PATIENCE if seconds else _PATIENCE_UNHURRIED
        return Defaults(LEAST_TEAMS, ants=1, patience=patience, f=0.0, cr=1.0)


def _digits(task: Task) -> Array:
    return 1 << np.arange(task.matrix.shape[1])


def _walk(task: Task, solution: Array, costs: list[float], attempt: Array) -> Walk:
    marks = np.flatnonzero(attempt[:, None] & _digits(task))
    return Walk(costs[-1], solution, costs, [marks], kept=True, memory=ColoringState(attempt))


def _blended(own: Array, other: Array, count: int, rng: Array) -> Array:
    parents = np.stack((own, renumbered(other)))
    colours = np.empty_like(own)
    left = blend(parents, count, rng, np.zeros((2, parents.max() + 1), np.int64), colours)
    if left < _ALIKE * len(own):  # so start afresh
        return np.random.default_rng(rng).integers(count, size=len(own))
    return colours


def _limited_to(colours: Array, count: int) -> Array:
    """The colouring with its ``count`` largest classes kept, and the others dealt out over them."""
    rank = np.argsort(np.argsort(-np.bincount(colours), kind="stable"))[colours]
    return np.where(rank < count, rank, np.arange(len(colours)) % count)
