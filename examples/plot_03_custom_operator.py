"""
A DE operator of your own
=========================

Pheromone spans orders of magnitude, so this mutation takes the difference of logarithms. It never
gives a negative entry, and so needs no repair.
"""

import matplotlib.pyplot as plt
import numpy as np

import deaco_deap as deaco


def mutGeometric(individual, donors, f):
    """Overwrite a clone of the target. Its own generator keeps the run repeatable."""
    r1, r2, r3 = (donors[i] for i in individual.rng().choice(len(donors), 3, replace=False))
    individual[:] = np.clip(r1 * (r2 / r3) ** f, 1e-100, 1e100)
    return (individual,)


def geometric(problem):
    toolbox = deaco.make_toolbox(problem, "paper")
    toolbox.register("mutate", mutGeometric, f=0.5)
    return toolbox


def best_1(problem):
    toolbox = deaco.make_toolbox(problem, "paper")
    toolbox.register("mutate", deaco.mutDifferential, f=2.0, strategy="best/1")
    return toolbox


points = np.random.default_rng(1).random((50, 2)) * 1000
problem = deaco.TSP.from_coordinates(points, name="random50")
results = deaco.compare(problem, ["paper", geometric, best_1], 15, deaco.Budget(solutions=6000))
print(results)

deaco.plot.distribution(results)
plt.show()
