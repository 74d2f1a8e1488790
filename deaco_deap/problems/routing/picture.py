"""Vehicles' routes on a map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..canvas import Chart, palette, title
from ..model import shown
from .model import CVRP

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def chart(problem: CVRP, ax: Axes) -> Chart:
    return Chart.of(ax, problem.coordinates, problem._costs, problem.geographic)


def draw(problem: CVRP, solution: Any, ax: Axes) -> None:
    cost, routes = problem.cost(solution), problem._routes(problem._trip(solution))
    map_ = chart(problem, ax)
    for route, colour in zip(routes, palette(len(routes)), strict=True):
        line = map_.line(route)
        ax.plot(*line.T, color=colour, linewidth=1.6 * map_.fineness, zorder=1)
        home = map_.line([route[0], problem.depot, route[-1]])
        ax.plot(*home.T, color=colour, linewidth=0.6, linestyle="--", zorder=0)
    map_.dots(problem.labels, 12, "0.15")
    ax.plot(*map_.points[problem.depot], "s", color="black", markersize=8, label="depot", zorder=3)
    ax.legend()
    ax.set_title(title(problem, f"{len(routes)} routes, length {shown(problem, cost)}"))
