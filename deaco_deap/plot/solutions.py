"""Pictures of solutions."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..errors import InputError
from ..problems.tsp import TSP
from .canvas import axes, literal, places, title

_NAMED = 30  # cities are named up to this many


def solution(problem: Any, solution: Any, ax: Axes | None = None) -> Axes:
    """Draw a solution, or a :class:`~deaco_deap.Result`, as suits its problem."""
    for kind, draw in _PICTURES.items():
        if isinstance(problem, kind):
            return draw(problem, solution, ax)
    raise InputError(f"there is no picture for a solution of {type(problem).__name__}")


def tour(problem: TSP, solution: Any, ax: Axes | None = None) -> Axes:
    """Draw a route. Without coordinates, the cities are placed to resemble the costs."""
    route = np.asarray(getattr(solution, "solution", solution))
    cost, ax = problem.cost(route), axes(ax)
    points, fine = places(problem, ax), min(1.0, 20 / problem.size**0.5)
    line = points[np.append(route, route[0]) if problem.closed else route]
    ax.plot(*line.T, color="C0", linewidth=max(0.2, 1.3 * fine), zorder=1)
    if problem.size <= 5000:
        ax.scatter(*points.T, s=14 * fine**2, color="0.15", linewidths=0, zorder=2)
    ax.plot(*points[route[0]], "o", color="C2", label="start", zorder=3)
    if not problem.closed:
        ax.plot(*points[route[-1]], "s", color="C3", label="end", zorder=3)
        ax.legend()
    if problem.size <= _NAMED:
        for label, point in zip(problem.labels, points, strict=True):
            ax.annotate(literal(label), point, (4, 4), textcoords="offset points", fontsize=8)
    ax.set_title(title(problem, f"length {cost:,.8g}"))
    return ax


_PICTURES: dict[type, Any] = {TSP: tour}
