"""Vehicle routing: with a capacity alone, or with windows, a mixed fleet and optional stops."""

from typing import Any

import numpy as np

from ...io.files.text import Text
from ..model import positions_of
from ..registry import Entry
from . import picture, plans, readers, replanning
from . import search as search  # registers itself
from .cvrp import CVRP as CVRP
from .readers import orders, vrplib
from .vehicles import Vehicle as Vehicle
from .vrp import VRP as VRP


def _capacitated_example() -> CVRP:
    return CVRP.from_coordinates(np.random.default_rng(0).random((15, 2)), range(15), 30)


def _example() -> VRP:
    rng = np.random.default_rng(0)
    opens = rng.random(15) * 3
    windows = np.column_stack((opens, opens + 3))
    windows[:2] = 0, 12
    fleet = [Vehicle(3, 40, fixed_cost=0.5), Vehicle(None, 20, depot=1, closed=False)]
    prizes = [None] * 12 + [0.01, 0.3, 2]
    demands = [0, *range(14)]
    return VRP.from_coordinates(
        rng.random((15, 2)), demands, fleet, windows=windows, service=0.1, prizes=prizes
    )


def _describe(problem: VRP) -> str:
    counts = [vehicle.count for vehicle in problem.vehicles]
    fleet = "any number of" if None in counts else f"up to {sum(filter(None, counts)):,}"
    return f"{problem._is_stop.sum():,} stops, {fleet} vehicles"


def _from_labels(problem: VRP | CVRP, routes: Any, text: Text) -> list[list[int]]:
    return [positions_of(problem, route, text) for route in routes]


ENTRIES: dict[str, Entry[Any]] = {
    "vrp": Entry(
        model=VRP,
        example=_example,
        describe=_describe,
        summarise=plans.summarise,
        findings=plans.findings,
        figures=plans.figures,
        read=readers.read_vrp,
        types=tuple(vrplib.TYPES),
        claims=readers.holds_vrp,
        options=("closed", "rounding", *orders.FLAGS),
        writers={".sol": plans.write_sol},
        tabulate=plans.tabulate,
        sheets=plans.sheets,
        replan=replanning.after,
        journeys=plans.journeys,
        from_journeys=plans.from_journeys,
        read_solution=plans.read_plan,
        from_labels=_from_labels,
        draw=picture.draw,
    ),
    "cvrp": Entry(
        model=CVRP,
        example=_capacitated_example,
        describe=lambda problem: f"{problem.size - 1:,} customers, capacity {problem.capacity:g}",
        read=readers.read_cvrp,
        types=vrplib.CAPACITATED_TYPES,
        options=("rounding",),
        writers={".sol": plans.write_cvrp_sol},
        journeys=plans.journeys,
        from_journeys=lambda problem, found: [nodes[1:-1] for nodes in found.values()],
        read_solution=plans.read_cvrp_sol,
        from_labels=_from_labels,
        draw=picture.draw,
        chart=picture.chart,
    ),
}
