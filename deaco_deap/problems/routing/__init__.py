"""The capacitated vehicle routing problem."""

import numpy as np

from ..model import positions_of
from ..registry import Entry
from . import files, picture
from . import search as search  # registers itself
from .model import CVRP as CVRP

ENTRY = Entry(
    model=CVRP,
    example=lambda: CVRP.from_coordinates(np.random.default_rng(0).random((15, 2)), range(15), 30),
    describe=lambda problem: f"{problem.size - 1:,} customers, capacity {problem.capacity:g}",
    read=files.read,
    types=("CVRP", "ACVRP", "VRP"),
    options=("rounding",),
    writers={".sol": files.write_sol},
    journeys=files.journeys,
    from_journeys=lambda problem, found: [nodes[1:-1] for nodes in found.values()],
    read_solution=files.read_sol,
    from_labels=lambda problem, routes, text: [positions_of(problem, r, text) for r in routes],
    draw=picture.draw,
    chart=picture.chart,
)
