"""The search for a user's class, through the public methods of :class:`Problem` alone."""

import copy
import inspect
from typing import Any

import numpy as np

from ..core.checks import Array
from ..core.problem import Problem, fault
from ..core.walk import Walk
from ..evaluation.budget import Proposals, Several
from ..evaluation.objective import Objective
from .parts import Defaults, Task
from .protocol import Search

_SHARPNESS = 16  # a power of pheromone under which a row's strongest entry all but always wins


class PlainSearch(Search[Problem[Any]]):
    def __init__(self, problem: Problem[Any]) -> None:
        super().__init__(problem, Objective(problem))

    def construct(self, task: Task) -> Proposals[Walk]:
        solutions = [] if task.solution is None else [task.solution]
        solutions += self._ants(task)
        costs = yield Several(solutions)
        return task.budget.walk([flat_marks(self.problem, one) for one in solutions[: len(costs)]])

    def explore(self, task: Task) -> Proposals[Walk]:
        budget = task.budget
        if task.solution is not None:
            yield task.solution
        found = self._ants(task._replace(ants=max(task.ants, 1), local_search=True))
        for solution in found:
            budget.recall(solution, (yield solution))  # a tie moves the team on
        walk = budget.walk([flat_marks(self.problem, budget.best)], kept=True)
        walk.costs = walk.costs[task.solution is not None :]  # those of the ants
        return walk

    def defaults(self, seconds: float | None, evaluations: int | None) -> Defaults:
        return Defaults(teams=8, ants=3, alpha=1.0, beta=2.0, rho=0.5, f=0.5, cr=0.7)

    def check_local_search(self) -> None:
        if not self._improves():
            raise fault(self.problem, "improve", "is missing, and local_search=True needs it")

    def _improves(self) -> bool:
        return type(self.problem).improve is not Problem.improve

    def _ants(self, task: Task) -> list[Any]:
        rng = np.random.default_rng(task.seed)
        solutions = []
        pheromone = None
        ants = min(task.ants, task.budget.calls - (task.solution is not None))
        for _ in task.deadline.during(range(ants)):
            if pheromone is None or task.local_update:
                pheromone = task.matrix.astype(np.float64)
                pheromone.flags.writeable = False
            solution = self._built(pheromone, rng, task)
            if task.local_update:
                task.local_update.apply(task.matrix, flat_marks(self.problem, solution))
            if task.local_search:
                solution = self._returned("improve", solution, rng)
            solutions.append(solution)
        return solutions

    def _built(self, pheromone: Array, rng: np.random.Generator, task: Task) -> Any:
        """The user's ant. If it cannot take ``q0``, that share of the rows leave it no choice."""
        if task.q0 and "q0" in inspect.signature(self.problem.build).parameters:
            return self._returned("build", pheromone, rng, task.alpha, task.beta, q0=task.q0)
        if task.q0:
            budgets = pheromone / np.maximum(pheromone.max(axis=1, keepdims=True), 1e-300)
            sharp = np.maximum(budgets**_SHARPNESS, 1e-30)
            pheromone = np.where(rng.random((len(budgets), 1)) < task.q0, sharp, pheromone)
            pheromone.flags.writeable = False
        return self._returned("build", pheromone, rng, task.alpha, task.beta)

    def _returned(self, method: str, *arguments: Any, **keywords: Any) -> Any:
        solution = getattr(self.problem, method)(*arguments, **keywords)
        if solution is None:
            raise fault(self.problem, method, "returned None in place of a solution")
        return copy.deepcopy(solution)  # the problem may reuse its buffer for the next ant


def flat_marks(problem: Problem[Any], solution: Any) -> Array:
    """The marks of ``solution`` as indices into the flattened matrix."""
    marks = problem.marks(solution)
    shape = problem.shape
    try:
        rows, columns = (np.asarray(part) for part in marks)
        if rows.shape != columns.shape or rows.ndim != 1:
            raise ValueError(f"their shapes are {rows.shape} and {columns.shape}")
        if not rows.size:
            return np.empty(0, np.int64)
        return np.ravel_multi_index((rows, columns), shape).astype(np.int64, copy=False)
    except (TypeError, ValueError) as error:
        wanted = f"(rows, columns), equally many integers within the shape {shape}"
        raise fault(problem, "marks", f"must return {wanted}: {error}") from None
