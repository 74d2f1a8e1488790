"""A route on a map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..model import shown
from ..output.canvas import Chart, place_names, title
from .model import TSP

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DOTS = 5000  # more would hide the route


def chart(problem: TSP, ax: Axes) -> Chart:
    return Chart.of(ax, problem.coordinates, problem._costs, problem.geographic)


def draw(problem: TSP, solution: Any, ax: Axes) -> None:
    cost, route = problem.cost(solution), np.asarray(solution, int)
    map_ = chart(problem, ax)
    line = map_.line(np.append(route, route[0]) if problem.closed else route)
    ax.plot(*line.T, color="C0", linewidth=max(0.2, 1.3 * map_.fineness), zorder=1)
    map_.arrows(line, "C0" if map_.fineness == 1 else "C3")  # among many legs, they must stand out
    if problem.size <= _MOST_DOTS:
        map_.dots(place_names(problem), 14, "0.15")
    ax.plot(*map_.points[route[0]], "o", color="C2", label="start", zorder=3)
    if not problem.closed:
        ax.plot(*map_.points[route[-1]], "s", color="C3", label="end", zorder=3)
        ax.legend()
    ax.set_title(title(problem, f"length {shown(problem, cost)}"))
