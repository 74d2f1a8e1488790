"""
Graph colouring
===============

Transmitters that are within range of each other need different channels.
"""

import matplotlib.pyplot as plt
import networkx as nx

import deaco_deap as deaco

graph = nx.random_geometric_graph(90, 0.2, seed=1)
problem = deaco.GraphColoring.from_networkx(graph)
result = deaco.solve(problem, seed=1)

greedy = problem.cost(nx.greedy_color(graph))
clique = max(map(len, nx.find_cliques(graph)))
print(f"{result.cost} channels; greedy colouring takes {greedy}, and a clique needs {clique}")

deaco.plot.solution(problem, result)
plt.show()
