"""
Islands
=======

Three colonies evolve apart. After every ten generations, DEAP's ``migRing`` sends each colony's
best team to the next, in the place of its worst.
"""

import matplotlib.pyplot as plt
import numpy as np
from deap import tools

import deaco_deap as deaco

problem = deaco.TSP.from_coordinates(np.random.default_rng(2).random((60, 2)) * 1000)
toolbox = deaco.make_toolbox(problem, "paper")
islands = [toolbox.population() for _ in range(3)]
hof, history = tools.HallOfFame(1), [[] for _ in islands]

for epoch in range(10):
    for number, island in enumerate(islands):
        _, logbook = deaco.eaDEACO(island, toolbox, 10, halloffame=hof, seed=100 * number + epoch)
        history[number] += logbook.select("ant_best")
    tools.migRing(islands, 1, tools.selBest, tools.selWorst)

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for number, costs in enumerate(history, 1):
    left.plot(range(1, len(costs) + 1), costs, label=f"island {number}")
left.set(xlabel="generation", ylabel="the generation's best cost")
left.legend()
deaco.plot.tour(problem, hof[0].solution, right)
plt.show()
