"""What the built-in problems' searches have in common."""

from typing import Any

import numpy as np

from ..core.checks import Array
from ..core.walk import Walk
from ..evaluation.objective import Objective
from ..search import Search, Task
from ..search.plain import flat_marks
from ..search.protocol import M


class CompiledSearch(Search[M]):
    """A search whose ants are kernels, and cost their solutions themselves."""

    threaded = True

    def __init__(self, problem: M) -> None:
        super().__init__(problem, Objective(problem, metered=False))

    def ant(self, task: Task) -> Any:
        """One plain ant's solution, from dense pheromone (equation 1)."""
        raise NotImplementedError

    def improved(self, solution: Any, task: Task) -> Any:
        """A plain ant's solution after local search."""
        raise NotImplementedError

    def cost(self, solution: Any) -> float:
        return self.objective.value(solution)

    def marks(self, solution: Any) -> Array:
        return flat_marks(self.problem, solution)

    def construct(self, task: Task) -> Walk:
        seeds = np.random.default_rng(task.seed).integers(2**63, size=task.ants).tolist()
        solutions = []
        for seed in task.deadline.during(seeds):
            solution = self.ant(task._replace(seed=seed))
            if task.local_update:
                task.local_update.apply(task.matrix, self.marks(solution))
            if task.local_search:
                solution = self.improved(solution, task._replace(seed=seed + 1))
            solutions.append(solution)
        if task.solution is not None:
            solutions.append(task.solution)
        costs = list(map(self.cost, solutions))
        best = costs.index(min(costs))
        return Walk(costs[best], solutions[best], costs, list(map(self.marks, solutions)))
