"""Pictures of several objectives."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..core import pareto
from ..core.checks import Array
from ..core.errors import InputError
from ..front import Front
from ..problems.output.canvas import literal
from .axes import axes
from .runs import chosen_problem

_CHOSEN = "C3"


def front(
    found: Any, ax: Axes | None = None, *, label: str | None = None, problem: str | None = None
) -> Axes:
    """Draw a front: as points for two objectives, and in parallel coordinates for more.

    :param found: A result, whose balanced member is marked; its ``front``; or DEAP individuals,
        such as a ``ParetoFront``. Of a :class:`~deaco_deap.Comparison`, each algorithm's run with
        the median hypervolume is drawn.
    :param problem: Which of a comparison's problems to draw. By default, the first.
    """
    title = None
    if hasattr(found, "runs"):
        title = chosen_problem(found, problem)
        objectives, fronts = _of_comparison(found, title)
    else:
        objectives, points = _of_run(found)
        fronts = {label: points}
    chosen = np.array(found.cost) if isinstance(getattr(found, "cost", None), tuple) else None
    ax = axes(ax)
    draw = _scatter if len(objectives) == 2 else _parallel
    draw(ax, objectives, fronts, chosen)
    if title:
        ax.set_title(literal(title))
    if ax.get_legend_handles_labels()[1] and len(objectives) == 2:
        ax.legend()
    elif ax.get_legend_handles_labels()[1]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=4, frameon=False)
    return ax


def _of_run(found: Any) -> tuple[Mapping[str, float], Array]:
    members = getattr(found, "front", found)
    if isinstance(members, Front):
        objectives = dict(zip(members.objectives, members.weights, strict=True))
        return objectives, np.array([costs for _, costs in members])
    try:
        weights = members[0].fitness.weights
        points = np.array([one.fitness.values for one in members], float)
    except (AttributeError, IndexError, KeyError, TypeError, ValueError):
        weights = ()
    if len(weights) < 2:
        raise InputError("plot.front needs a result, or individuals, with several objectives")
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        raise InputError("there is no allowed solution to draw")
    return {f"cost_{i}": weight for i, weight in enumerate(weights, 1)}, points


def _of_comparison(comparison: Any, problem: str) -> tuple[Mapping[str, float], dict[Any, Array]]:
    runs = [run for run in comparison.runs if run.problem == problem and run.front]
    if not runs:
        raise InputError(f"no run on {problem} has a front")
    fronts = {}
    for name in dict.fromkeys(run.algorithm for run in runs):
        own = sorted((run for run in runs if run.algorithm == name), key=lambda run: run.cost)
        fronts[name] = np.array(own[len(own) // 2].front)
    return runs[0].objectives, fronts


def _scatter(
    ax: Axes, objectives: Mapping[str, float], fronts: dict[Any, Array], chosen: Array | None
) -> None:
    for name, points in fronts.items():
        ax.plot(*points.T, "o", markersize=3.5, label=name and literal(name))
    if chosen is not None:
        is_named = "balanced" in ax.get_legend_handles_labels()[1]
        ring = {"markersize": 11, "fillstyle": "none", "markeredgewidth": 1.5, "color": _CHOSEN}
        ax.plot(*chosen, "o", label=None if is_named else "balanced", **ring)  # type: ignore[arg-type]
    xlabel, ylabel = (
        f"{literal(name)} ({_better(one)} is better)" for name, one in objectives.items()
    )
    ax.set(xlabel=xlabel, ylabel=ylabel)


def _parallel(
    ax: Axes, objectives: Mapping[str, float], fronts: dict[Any, Array], chosen: Array | None
) -> None:
    """Each objective's axis runs from its best at the bottom to its worst at the top."""
    if ax.collections:
        raise InputError("parallel coordinates have their own scales: draw on new axes")
    signs = -np.sign(list(objectives.values()))
    bounds = np.concatenate(list(fronts.values())) * signs
    places = range(len(signs))
    for i, (name, points) in enumerate(fronts.items()):
        lines = [np.column_stack((places, row)) for row in pareto.scaled(points * signs, bounds)]
        alpha = min(0.8, max(0.25, 20 / len(lines)))
        ax.add_collection(LineCollection(lines, color=f"C{i}", linewidth=0.8, alpha=alpha))
        ax.plot([], [], color=f"C{i}", label=name and literal(name))
    if chosen is not None:
        heights = pareto.scaled(chosen * signs, bounds)
        ax.plot(places, heights, color=_CHOSEN, linewidth=2.5, label="balanced")
    ax.vlines(places, 0, 1, color="0.2", linewidth=1)
    for place, best, worst in zip(
        places, bounds.min(axis=0) * signs, bounds.max(axis=0) * signs, strict=True
    ):
        ax.text(place, -0.02, f"{best + 0:.5g}", ha="center", va="top", fontsize="small")
        ax.text(place, 1.02, f"{worst + 0:.5g}", ha="center", va="bottom", fontsize="small")
    ax.set_xticks(places, list(map(literal, objectives)))
    ax.set_yticks([0, 1], ["best", "worst"])
    ax.set(xlim=(-0.25, places[-1] + 0.25), ylim=(-0.08, 1.08))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def _better(weight: float) -> str:
    return "higher" if weight > 0 else "lower"
