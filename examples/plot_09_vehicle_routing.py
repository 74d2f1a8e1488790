"""
Vehicle routing
===============

Eighty customers, a depot in the middle, and vehicles that carry 60 units each.
"""

import matplotlib.pyplot as plt
import numpy as np

import deaco_deap as deaco

rng = np.random.default_rng(1)
points = np.vstack(([50, 50], rng.random((80, 2)) * 100))
demands = np.append(0, rng.integers(1, 10, 80))

problem = deaco.CVRP.from_coordinates(points, demands, capacity=60)
result = deaco.solve(problem, time_limit=1, seed=1)
for route in result.solution:
    print(f"load {demands[route].sum()}: {route}")

deaco.plot.solution(problem, result)
plt.show()
