"""Pictures of pheromone."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator

from ..core.checks import Array
from ..core.errors import InputError
from ..core.state import ORIGIN, places_in
from ..pheromone import Pheromone, archive_of
from ..problems.model import Model
from ..problems.output.canvas import title
from ..problems.registry import entry_of
from ..search import search_of
from .axes import axes


def pheromone_edges(problem: Model[Any], individual: Pheromone, ax: Axes | None = None) -> Axes:
    """Draw a routing problem's strongest edges, wider and darker where there is more pheromone."""
    if (entry := entry_of(problem)) is None or entry.chart is None:
        raise InputError(f"a {type(problem).__name__} has no map: use pheromone_heatmap")
    matrix, size = np.asarray(individual), problem.size
    candidates = getattr(individual, "census", None)
    if candidates is None and matrix.shape != problem.shape:
        raise InputError("this pheromone is another problem's, or its team has not run yet")
    strongest = np.argsort(matrix, axis=None)[-10 * size :]
    a, b = np.unravel_index(strongest, matrix.shape)
    if candidates is not None:
        a, b = map(search_of(problem).trail().places, (a, candidates.edges[a, b]))
    real = (a != b) & (a < size) & (b < size)
    a, b, amounts = a[real], b[real], matrix.flat[strongest[real]]
    ax, most = axes(ax), amounts.max(initial=1e-300)
    chart, fine = entry.chart(problem, ax), min(1.0, 15 / size**0.5)
    seen = amounts > most / 100
    segments = list(map(chart.line, np.column_stack((a[seen], b[seen]))))
    widths = fine * (0.4 + 2.6 * amounts[seen] / most)
    lines = LineCollection(segments, array=amounts[seen], linewidths=widths, cmap="viridis_r")
    lines.set_clim(0, most)
    ax.add_collection(lines)
    ax.scatter(
        chart.points[:, 0], chart.points[:, 1], s=12 * fine**2, color="0.15", linewidths=0, zorder=3
    )
    ax.figure.colorbar(lines, ax=ax, label="pheromone")
    ax.set_title(title(problem, "pheromone"))
    return ax


def pheromone_heatmap(individual: Pheromone, ax: Axes | None = None) -> Axes:
    """Draw a team's matrix as it is stored, on a logarithmic scale.

    In the default preset, a number's row has a dot at the number's place in its range, or one for
    each ant that has a column.
    """
    matrix, ax = np.asarray(individual), axes(ax)
    rows, places = places_in(matrix, getattr(individual, "memory", None))
    if len(rows) < len(matrix):
        entries = np.ma.array(matrix)
        entries[rows] = np.ma.masked
        _draw_entries(entries, ax)
        sparse = getattr(individual, "census", None) is not None
        ax.set_xlabel("candidate edge" if sparse else "column")
    if len(rows):
        scale = ax.twiny() if len(rows) < len(matrix) else ax
        scale.hlines(rows, 0, 1, color="0.85", linewidth=min(1, 50 / len(matrix)), zorder=1)
        if archive_of(individual):
            places = np.clip(matrix[rows] - ORIGIN, 0, 1).ravel()
            rows = rows.repeat(matrix.shape[1])
        scale.scatter(places, rows, s=min(36, 1500 / len(matrix)), clip_on=False, zorder=3)
        scale.set(
            xlim=(0, 1), ylim=(len(matrix) - 0.5, -0.5), xlabel="a number's place in its range"
        )
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    ax.set(ylabel="row", title="pheromone matrix")
    return ax


def _draw_entries(matrix: Array, ax: Axes) -> None:
    most = max(float(matrix.max()), 1e-300)
    least = min(max(float(matrix.min()), most * 1e-6), most / 10)
    scale = LogNorm(least, most, clip=True)
    image = ax.imshow(matrix, norm=scale, aspect="auto", interpolation="nearest", cmap="magma")
    ax.figure.colorbar(image, ax=ax, label="pheromone")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
