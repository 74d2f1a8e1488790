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

# %%
# The same shop as a planner has it: each job is due at some time, machine 0 is set up for each
# job, and machine 1 is down for a while. A red line shows by how much a job is late.

problem = deaco.JobShop(
    machines,
    durations,
    due=rng.integers(200, 450, 10),
    objective="tardiness",
    setups={0: 8},
    downtime={1: [(120, 170)]},
)
result = deaco.solve(problem, time_limit=1, seed=1)
print("late jobs:", problem.lateness(result.solution))

deaco.plot.solution(problem, result, plt.figure(figsize=(9, 4), layout="constrained").gca())
plt.show()
