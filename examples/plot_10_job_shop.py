"""
A job shop
==========

Ten jobs each pass six machines, in an order of their own.
"""

import matplotlib.pyplot as plt
import numpy as np

import deaco_deap as deaco

rng = np.random.default_rng(1)
machines = [rng.permutation(6) for _ in range(10)]
durations = rng.integers(5, 50, (10, 6))

problem = deaco.JobShop(machines, durations)
result = deaco.solve(problem, time_limit=1, seed=1)
print(f"makespan {result.cost}; job 0 starts its operations at {result.solution[0]}")

deaco.plot.solution(problem, result, plt.figure(figsize=(9, 4), layout="constrained").gca())
plt.show()
