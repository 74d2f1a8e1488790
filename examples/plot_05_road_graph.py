"""
A networkx road graph
=====================

Roads have dead ends, so no tour passes every junction exactly once. With ``revisit=True`` the route
goes by shortest paths, and ``result.walk`` lists all that it passes.
"""

import itertools
import math

import matplotlib.pyplot as plt
import networkx as nx

import deaco_deap as deaco

roads = nx.random_geometric_graph(70, 0.17, seed=4)
roads = roads.subgraph(max(nx.connected_components(roads), key=len)).copy()
place = nx.get_node_attributes(roads, "pos")
for a, b in roads.edges:
    roads[a][b]["km"] = 10 * math.dist(place[a], place[b])

problem = deaco.TSP.from_networkx(roads, weight="km", revisit=True)
result = deaco.solve(problem, seed=1)
print(f"{result.cost:.1f} km, with {len(result.walk) - 1} stretches for {len(roads)} junctions")

nx.draw(roads, place, node_size=20, node_color="0.2", edge_color="0.8")
driven = list(itertools.pairwise(result.walk))
nx.draw_networkx_edges(roads, place, driven, edge_color="C0", width=2)
plt.show()

# %%
# networkx can also call the solver itself.

walk = nx.approximation.traveling_salesman_problem(roads, weight="km", method=deaco.networkx_tsp)
print(f"{nx.path_weight(roads, walk, 'km'):.1f} km")
