"""Generated instances of the TSP, mostly as matrices, and the peers that solve those."""

import time
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

HARD = ["directed", "symmetric", "dimensions"]
NEARLY_SYMMETRIC = ["slope", "clusters", "roads"]
TIED = ["few values", "crane", "changeover", "shop"]


def generate(kind: str, size: int, seed: int = 0) -> Any:
    """Whole costs, as the peers need them."""
    rng = np.random.default_rng(seed)
    uniform, plane = rng.random((size, size)), rng.random((size, 2))
    if kind == "directed":
        costs = 1e5 * uniform
    elif kind == "symmetric":
        costs = 1e5 * (np.triu(uniform) + np.triu(uniform).T)
    elif kind == "dimensions":
        costs = 1e4 * cdist(*[rng.random((size, 64))] * 2)
    elif kind == "slope":
        costs = 1e5 * cdist(plane, plane) * (1 + 0.3 * uniform)
    elif kind == "clusters":
        plane = plane[rng.integers(size // 50, size=size)] + rng.normal(0, 0.01, (size, 2))
        costs = 1e5 * cdist(plane, plane) * (1 + 0.1 * uniform)
    elif kind == "roads":
        costs = _road_times(size, rng)
    elif kind == "few values":
        costs = size // 2 * uniform
    elif kind == "crane":  # from where one load is put down to where the next is picked up
        starts, ends = rng.integers(7, size=(2, size, 2))
        costs = cdist(ends, starts, "chebyshev")
    elif kind == "changeover":  # between products of a family it is free
        family = rng.integers(size // 6, size=size)
        costs = (30 * uniform * (1 - np.eye(size)))[np.ix_(family, family)]
    else:  # the delay between jobs in a flow shop without waiting
        ends = rng.integers(10, size=(size, 6)).cumsum(axis=1)
        costs = (ends[:, None] - np.pad(ends[:, :-1], ((0, 0), (1, 0)))).max(axis=2)
    return (costs * (1 - np.eye(size))).astype(np.int64)


def _road_times(size: int, rng: np.random.Generator) -> Any:
    """Shortest paths between random corners of a town. A fifth of its streets are one-way."""
    side = int(3 * size**0.5)
    corners = np.arange(side**2).reshape(side, side)
    a = np.append(corners[:-1], corners[:, :-1])
    b = np.append(corners[1:], corners[:, 1:])
    there = rng.uniform(500, 1500, len(a))
    back = there * rng.uniform(0.95, 1.05, len(a))
    barred = rng.random(len(a))
    there[barred < 0.1] *= 20  # which keeps every corner within reach
    back[barred > 0.9] *= 20
    streets = coo_array((np.append(there, back), (np.append(a, b), np.append(b, a))))
    stops = rng.choice(side**2, size, replace=False)
    return dijkstra(streets, indices=stops)[:, stops]


def holes(kind: str, size: int, seed: int) -> Any:
    """Whole coordinates with many equal distances: part of a grid, or a board to drill."""
    rng = np.random.default_rng(seed)
    if kind == "grid":
        side = int((size / rng.uniform(0.6, 0.9)) ** 0.5) + 1
        return 100 * np.column_stack(np.divmod(rng.choice(side**2, size, replace=False), side))
    side, points = int(3.5 * size**0.5), {}
    while len(points) < size:  # chips with two rows of pins, strips, blocks and single holes
        rows, pins, apart = [(2, 8, 3), (2, 20, 6), (1, 25, 1), (6, 6, 1), (1, 1, 1)][
            rng.integers(5)
        ]
        part = np.array([(row * apart, pin) for row in range(rows) for pin in range(pins)])
        placed = rng.integers(side, size=2) + part[:, rng.permutation(2)]
        points |= dict.fromkeys(map(tuple, placed.tolist()))
    return 100 * np.array(list(points)[:size])


def reordered(matrix: Any, seed: int) -> Any:
    order = np.random.default_rng(seed).permutation(len(matrix))
    return matrix[np.ix_(order, order)]


def one_lkh_run(matrix: Any) -> tuple[int, float]:
    """Its cost and its seconds."""
    import elkai

    problem, started = elkai.DistanceMatrix(matrix.tolist()), time.perf_counter()
    tour = problem.solve_tsp(runs=1)
    return int(matrix[tour[:-1], tour[1:]].sum()), time.perf_counter() - started


def optimum(matrix: Any) -> int:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    arcs = [(a, b, model.new_bool_var("")) for a, b in np.ndindex(matrix.shape) if a != b]
    model.add_circuit(arcs)
    model.minimize(sum(int(matrix[a, b]) * used for a, b, used in arcs))
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    if solver.solve(model) != cp_model.OPTIMAL:
        raise RuntimeError("CP-SAT proved no optimum")
    return round(solver.objective_value)
