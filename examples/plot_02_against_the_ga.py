"""
DEACO against a genetic algorithm
=================================

Every algorithm gets the same seeds and the same time. ``ga`` is DEAP's ``eaSimple``, and ``ga-ls``
adds the local search of the default preset. The instance is kroA100 if ``DEACO_DATA`` has it.
"""

import os
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import deaco_deap as deaco

data = os.environ.get("DEACO_DATA")
if data and (path := next(Path(data).rglob("kroA100.tsp"), None)):
    problem = deaco.load(path)
else:
    points = np.random.default_rng(0).random((100, 2)) * 1000
    problem = deaco.TSP.from_coordinates(points, name="random100")

algorithms = ["default", "ga-ls", "paper", "ga"]
results = deaco.compare(problem, algorithms, seeds=5, budget=deaco.Budget(time_limit=0.5))
print(results)

# %%
# All runs have the same kind of logbook.

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
deaco.plot.distribution(results, left)
for name in algorithms:
    runs = [run for run in results.runs if run.algorithm == name]
    deaco.plot.convergence(runs, right, x="time", label=name)
left.set_yscale("log")
right.set_yscale("log")
plt.show()
