"""Pictures of a cost function's calls."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..core.checks import whole
from ..core.errors import InputError
from ..problems.output.canvas import literal
from .axes import axes
from .costs import CallCosts
from .factors import Factor, factors_of, shares

_ACROSS = 3  # panels in a row
_MOST_NAMES = 20  # of options, on one axis


def calls(result: Any, ax: Axes | None = None, *, objective: str | None = None) -> Axes:
    """Draw each call's cost, and the best so far. Calls that failed are marked along the top.

    :param objective: Which of several to draw. By default, the first.
    """
    costs, ax = CallCosts(result, objective), axes(ax)
    numbers = np.arange(1.0, len(costs.values) + 1)
    costs.draw(ax, numbers, color="C0", alpha=0.6, linewidths=0)
    ax.step(numbers, costs.best_so_far(), "C1", where="post", label="best so far")
    if costs.log.earlier:
        ax.axvspan(0.5, costs.log.earlier + 0.5, color="0.93", zorder=0, label="earlier calls")
    ax.set_xlabel("call")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    _legend(ax, [ax])
    return ax


def effects(
    result: Any, axs: Sequence[Axes] | None = None, *, objective: str | None = None, most: int = 9
) -> list[Axes]:
    """Draw the cost against each number and choice, the most important first.

    A title has that variable's share in an additive model of the costs. The share is rough,
    and leaves out what variables do only together. Orders and selections are not drawn.

    :param axs: Axes to draw on, a variable on each. By default, those of a new figure.
    :param objective: Which of several to draw. By default, the first.
    :param most: The most variables to draw.
    :returns: The axes that were drawn on.
    """
    costs = CallCosts(result, objective)
    factors = factors_of(costs)
    if not factors:
        raise InputError("effects needs calls that differ in a Real, an Integer or a Choice")
    ranked = sorted(zip(shares(factors, costs), factors, strict=True), key=lambda pair: -pair[0])
    count = min(len(ranked), whole("most", most))
    panels = _panels(count) if axs is None else list(np.ravel(np.array(axs, object)))[:count]
    best = np.where(costs.is_feasible, costs.sign * costs.values, np.inf).argmin()
    for ax, (share, factor) in zip(panels, ranked, strict=False):
        _scale(ax, factor)
        spread = np.random.default_rng(0).uniform(-0.2, 0.2, len(factor.values))
        across = factor.values + spread * bool(factor.options)
        costs.draw(ax, across, color="C0", alpha=0.6, linewidths=0)
        if costs.is_feasible[best]:
            ax.plot(across[best], costs.values[best], "*C1", markersize=12, label="best")
        ax.set_title(literal(f"{factor.name}: {share:.0%}"), fontsize="medium")
    for ax in panels if axs is None else ():
        ax.set_ylabel(ax.get_ylabel() * (panels.index(ax) % _ACROSS == 0))
    _legend(panels[0], panels, beside=axs is None)
    return panels


def _panels(count: int) -> list[Axes]:
    from matplotlib import pyplot

    across = min(count, _ACROSS)
    down = math.ceil(count / across)
    size = max(6.4, 3.4 * across), 2.7 * down + 0.6
    grid = pyplot.subplots(down, across, figsize=size, sharey=True, layout="constrained")[1]
    panels = list(np.ravel(grid))
    for ax in panels[count:]:
        ax.remove()
    return panels[:count]


def _scale(ax: Axes, factor: Factor) -> None:
    if factor.options:
        ticks = range(0, len(factor.options), math.ceil(len(factor.options) / _MOST_NAMES))
        names = [literal(factor.options[at]) for at in ticks]
        slant: dict[str, Any] = {"rotation": 35, "ha": "right"}
        ax.set_xticks(ticks, names, **(slant if len("".join(names)) > 28 else {}))
        ax.set_xlim(-0.5, len(factor.options) - 0.5)
    elif factor.is_log:
        ax.set_xscale("log")
    elif factor.is_whole:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _legend(ax: Axes, drawn: list[Axes], beside: bool = False) -> None:
    """Above the axes, as the marks may be anywhere within them."""
    marks: dict[str, Any] = {}
    for one in drawn:
        marks |= dict(zip(*one.get_legend_handles_labels()[::-1], strict=True))
    style: dict[str, Any] = {"frameon": False, "fontsize": "small", "ncols": 4}
    if beside:
        ax.figure.legend([*marks.values()], [*marks], loc="outside upper center", **style)
    else:
        style["bbox_to_anchor"] = 0.5, 1.08 if ax.get_title() else 1
        ax.legend([*marks.values()], [*marks], loc="lower center", **style)
