"""
A problem of your own: quadratic assignment
===========================================

Give each facility a site, so that flow times distance is least. The class is plain Python, and runs
through ``solve``, checkpoints, a toolbox filled by hand, and ``compare``.
"""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from deap import base, creator, tools

import deaco_deap as deaco


class QuadraticAssignment(deaco.Problem):
    """Pheromone entry (f, s) speaks for putting facility f on site s."""

    name = "factory"

    def __init__(self, flow, distance):
        self.flow, self.distance = flow, distance
        self.shape = flow.shape

    def build(self, pheromone, rng, alpha, beta):
        sites, free = np.empty(len(pheromone), int), list(range(len(pheromone)))
        for facility in rng.permutation(len(pheromone)):
            trail = pheromone[facility, free]
            weights = (trail / trail.max()) ** alpha
            sites[facility] = free.pop(rng.choice(len(free), p=weights / weights.sum()))
        return sites

    def cost(self, solution):
        if sorted(solution) != list(range(len(self.flow))):
            raise ValueError("each site must be used once")
        return int((self.flow * self.distance[np.ix_(solution, solution)]).sum())

    def marks(self, solution):
        return np.arange(len(solution)), solution

    def improve(self, solution, rng):
        """Optional: try some swaps."""
        best = self.cost(solution)
        for a, b in rng.integers(len(solution), size=(20, 2)):
            swapped = solution.copy()
            swapped[[a, b]] = solution[[b, a]]
            if (cost := self.cost(swapped)) < best:
                solution, best = swapped, cost
        return solution


grid = np.indices((3, 4)).reshape(2, -1).T
distance = np.abs(grid[:, None] - grid).sum(axis=2)
problem = QuadraticAssignment(np.random.default_rng(0).integers(4, size=(12, 12)) ** 3, distance)

# %%
# The second call resumes from the first one's checkpoint.

with tempfile.TemporaryDirectory() as folder:
    for generations in (10, 30):
        result = deaco.solve(problem, generations=generations, seed=1, checkpoint=Path(folder, "q"))
        print(f"after {result.generations} generations: {result.cost}")

# %%
# The operators are those of the TSP.

creator.create("Effort", base.Fitness, weights=(-1.0,))
creator.create("Layout", deaco.Pheromone, fitness=creator.Effort)

toolbox = base.Toolbox()
toolbox.register("individual", deaco.initPheromone, creator.Layout, problem)
toolbox.register("population", tools.initRepeat, list, toolbox.individual, n=5)
toolbox.register("mutate", deaco.mutDifferential, f=0.5)
toolbox.register("mate", deaco.cxBinomial, cr=0.5)
toolbox.register("evaluate", deaco.evalTeam, problem=problem, ants=4, alpha=1)
toolbox.register("select", deaco.selGreedy)
toolbox.register("deposit", deaco.depAntCycle, rho=0.7, q=1000)

algorithms = {"default": "default", "by hand": toolbox, "ant-system": "ant-system"}
results = deaco.compare(problem, algorithms, seeds=5, budget=deaco.Budget(time_limit=0.3))
print(results)

deaco.plot.distribution(results)
plt.show()
