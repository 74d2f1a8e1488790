"""A plan on a map, with a colour for each vehicle."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..model import shown
from ..output.canvas import Chart, place_names, title
from .cvrp import CVRP
from .plans import journeys
from .vrp import VRP

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def chart(problem: VRP | CVRP, ax: Axes) -> Chart:
    return Chart.of(ax, problem.coordinates, problem._costs, problem.geographic)


def draw(problem: VRP | CVRP, solution: Any, ax: Axes) -> None:
    cost = shown(problem, problem.cost(solution))
    paths = journeys(problem, solution)
    depots = [problem.depot] if isinstance(problem, CVRP) else np.unique(problem._depots).tolist()
    visited = np.zeros(problem.size, bool)
    for nodes in (depots, *paths.values()):
        visited[nodes] = True
    map_ = chart(problem, ax)
    map_.dots(place_names(problem), 12, np.where(visited, "0.15", "0.75").tolist())
    map_.routes(paths, depots)
    used = f"{len(paths)} vehicle{'s' * (len(paths) != 1)}"
    left_out = "" if visited.all() else f", {np.count_nonzero(~visited)} left out"
    ax.set_title(title(problem, f"{used}{left_out}, cost {cost}"))
