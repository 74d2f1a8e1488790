"""
A toolbox filled by hand
========================

The paper's algorithm, operator by operator. ``make_toolbox(problem, "paper")`` does the same.
"""

import matplotlib.pyplot as plt
import numpy as np
from deap import base, creator, tools

import deaco_deap as deaco

problem = deaco.TSP.from_coordinates(np.random.default_rng(3).random((40, 2)) * 1000)

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", deaco.Pheromone, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("individual", deaco.initPheromone, creator.Individual, problem, tau0=1.0)
toolbox.register("population", tools.initRepeat, list, toolbox.individual)
toolbox.register("mutate", deaco.mutDifferential, f=2.0)
toolbox.register("mate", deaco.cxBinomial, cr=0.5)
toolbox.register("evaluate", deaco.evalTeam, problem=problem, ants=6, alpha=2, beta=4)
toolbox.register("select", deaco.selGreedy)
toolbox.register("deposit", deaco.depAntCycle, rho=0.3, q=10)

stats = tools.Statistics(lambda team: team.fitness.values)
stats.register("min", np.min)
hof = tools.HallOfFame(3)

population, logbook = deaco.eaDEACO(
    toolbox.population(n=5), toolbox, ngen=100, stats=stats, halloffame=hof, seed=1
)
print("the three best costs:", [round(team.fitness.values[0], 1) for team in hof])

# %%
# An entry in the hall of fame carries its tour, and is itself a pheromone matrix.

figure, ax = plt.subplots(2, 2, figsize=(10, 8), layout="constrained")
deaco.plot.tour(problem, hof[0].solution, ax[0, 0])
deaco.plot.convergence(logbook, ax[0, 1])
deaco.plot.pheromone_edges(problem, hof[0], ax[1, 0])
deaco.plot.pheromone_heatmap(hof[0], ax[1, 1])
plt.show()
