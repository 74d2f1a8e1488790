"""
A tsplib95 problem
==================

A problem object from tsplib95 keeps its node numbers and its own weight function. Here a move north
or south costs three times as much as one east or west. This needs the ``tsplib95`` extra.
"""

import matplotlib.pyplot as plt
import numpy as np
import tsplib95

import deaco_deap as deaco

points = np.random.default_rng(5).integers(1000, size=(80, 2))
lines = ["NAME: shelves", "TYPE: TSP", "DIMENSION: 80", "EDGE_WEIGHT_TYPE: SPECIAL"]
lines += ["NODE_COORD_SECTION", *(f"{i} {x} {y}" for i, (x, y) in enumerate(points, 1))]


def effort(a, b):
    return abs(a[0] - b[0]) + 3 * abs(a[1] - b[1])


theirs = tsplib95.parse("\n".join(lines), special=effort)
problem = deaco.TSP.from_tsplib95(theirs)
result = deaco.solve(problem, seed=1)
print("our cost:", result.cost, " tsplib95's:", theirs.trace_tours([result.labels])[0])

deaco.plot.tour(problem, result)
plt.show()
