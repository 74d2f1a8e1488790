"""Pictures of a comparison's final results."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..problems.output.canvas import literal
from .axes import axes
from .runs import chosen_problem

_LETTERS_ACROSS = 30  # of algorithms' names, that fit side by side


def distribution(costs: Any, ax: Axes | None = None, *, problem: str | None = None) -> Axes:
    """Draw each algorithm's final costs as a box, with a dot for each run.

    :param costs: A :class:`~deaco_deap.Comparison`, or lists of costs by the algorithms' names.
    :param problem: Which of a comparison's problems to draw. By default, the first.
    """
    ax = axes(ax)
    measure = "cost"
    if not isinstance(costs, Mapping):
        problem = chosen_problem(costs, problem)
        first = next(run for run in costs.runs if run.problem == problem)
        if first.maximize:
            measure = f"{'hypervolume' if first.objectives else 'value'} (higher is better)"
        costs = costs.costs(problem)
        ax.set_title(literal(problem))
    samples = [[cost for cost in sample if np.isfinite(cost)] for sample in costs.values()]
    ax.boxplot(samples, showfliers=False, medianprops={"color": "C3"})
    for place, sample in enumerate(samples, 1):
        spread = np.linspace(-0.15, 0.15, len(sample) + 2)[1:-1]
        ax.scatter(place + spread, sample, s=10, color="C0", alpha=0.6, zorder=3)
    names = [
        literal(name)
        + (f"\n({left} forbidden)" if (left := len(costs[name]) - len(sample)) else "")
        for name, sample in zip(costs, samples, strict=True)
    ]
    crowded = sum(map(len, costs)) > _LETTERS_ACROSS
    slant: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(range(1, len(samples) + 1), names, **(slant if crowded else {}))
    ax.set_ylabel(measure)
    return ax


def ranks(comparison: Any, ax: Axes | None = None) -> Axes:
    """Draw each algorithm's mean rank over a comparison's problems, with Friedman's test.

    Each bar is as long as Nemenyi's critical difference. So two algorithms differ at the 5% level
    if their bars do not overlap.
    """
    found, ax = comparison.ranks(), axes(ax)
    names = sorted(found["ranks"], key=found["ranks"].get)
    means, places = [found["ranks"][name] for name in names], range(len(names))
    ax.errorbar(means, places, xerr=found["critical_difference"] / 2, fmt="o", capsize=3)
    ax.set_yticks(places, list(map(literal, names)))
    ax.set(ylim=(len(names) - 0.5, -0.5), xticks=range(1, len(names) + 1))
    ax.set_xlabel("mean rank (1 is best); bars that do not overlap differ at 5%")
    ax.set_title(f"{found['problems']} problems; Friedman's test: p = {found['p']:.2g}")
    return ax
