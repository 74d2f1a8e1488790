"""Pictures of runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from deap.tools import Logbook
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..core import pareto
from ..core.checks import choice
from ..core.errors import InputError
from ..problems.output.canvas import literal
from .axes import axes

_NAMES = {
    "gen": "generation",
    "tours": "solutions built",
    "evaluations": "evaluations",
    "time": "seconds",
    "best_so_far": "best cost so far",
    "ant_best": "the generation's best cost",
    "ant_mean": "the generation's mean cost",
    "front": "solutions on the front",
    "added": "solutions new on the front",
    "accepted": "share of trials accepted",
    "f_mean": "mean F",
    "cr_mean": "mean CR",
    "branching": "branching factor",
    "entropy": "pheromone entropy, bits",
    "distance": "distance between teams",
}
_DIVERSITY = ("branching", "entropy", "distance")
_FORBIDDEN = 1e300  # stands in for infinity, of which percentiles would be NaN


def convergence(
    runs: Any,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    y: str = "best_so_far",
    label: str | None = None,
    problem: str | None = None,
) -> Axes:
    """Draw one logbook field against another.

    :param runs: A logbook or a result. A list of them is drawn as their median, with a band from
        the 10th to the 90th percentile. A :class:`~deaco_deap.Comparison` gets such a line for each
        algorithm. Nothing is drawn where solutions are still forbidden.
    :param x: ``"gen"``, ``"evaluations"``, ``"tours"`` or ``"time"``. For a run without a limit on
        evaluations, those are the solutions built. By default it is ``"gen"``.
    :param y: For results with several objectives, the default is drawn as the
        :ref:`hypervolume <hypervolume>` of the front so far, by default against the calls.
    :param problem: Which of a comparison's problems to draw. By default, the first.
    """
    if hasattr(runs, "runs"):
        return _compared(runs, axes(ax), x or "gen", y, problem)
    runs = _listed(runs)
    if y == "best_so_far" and all(getattr(run, "front", None) and run.history for run in runs):
        runs, x, y = _with_hypervolumes(runs), x or "evaluations", "hypervolume"
    _draw(runs, ax := axes(ax), x or "gen", y, label=label)
    if label:
        ax.legend()
    return ax


def _with_hypervolumes(results: Sequence[Any]) -> list[Logbook]:
    """Up to 200 rows of each logbook, in a box that holds all the fronts."""
    signs = -np.sign(results[0].front.weights)
    bounds = signs * [costs for result in results for _, costs in result.front]
    logbooks = []
    for result in results:
        log = result.history._log
        costs, feasible = signs * log.costs(), log.feasible()
        logbook = Logbook()
        for row in result.logbook[:: -1 - len(result.logbook) // 200][::-1]:
            points = costs[feasible[feasible < log.earlier + row["tours"]]]
            front = points[pareto.front(points)]
            logbook.append(
                row | {"hypervolume": pareto.hypervolume(front, bounds) if len(front) else 0}
            )
        logbooks.append(logbook)
    return logbooks


def _draw(runs: Sequence[Any], ax: Axes, x: str, y: str, **style: Any) -> None:
    logbooks = [logbook for run in runs if (logbook := getattr(run, "logbook", run))]
    counted = x != "evaluations" or all(x in logbook[0] for logbook in logbooks)
    across = x if counted else "tours"
    for name in (across, y):
        if logbooks and name not in logbooks[0][0]:
            raise InputError(f"the logbook has no {name!r}, but has {', '.join(logbooks[0][0])}")
    if logbooks and isinstance(logbooks[0][0][y], tuple):
        raise InputError(f"{y} has several objectives: give the result, or y='front' for its size")
    word = "value" if any(map(_maximised, runs)) else "cost"
    xlabel, ylabel = (_NAMES[n].replace("cost", word) if n in _NAMES else n for n in (x, y))
    if x == "tours" and any(getattr(run, "history", None) is not None for run in runs):
        xlabel = "calls"
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if not logbooks:
        ax.text(0.5, 0.5, "no generation was run", ha="center", transform=ax.transAxes)
        return
    steps = [np.array(logbook.select(across)) for logbook in logbooks]
    grid = np.unique(np.concatenate(steps))
    grid = grid[grid >= max(step[0] for step in steps)]
    if len(grid) > 2000:
        grid = grid[np.linspace(0, len(grid) - 1, 2000).astype(int)]
    values = [
        np.array(logbook.select(y))[np.searchsorted(step, grid, side="right") - 1]
        for logbook, step in zip(logbooks, steps, strict=True)
    ]
    bounded = np.clip(np.array(values, float), -_FORBIDDEN, _FORBIDDEN)
    levels = np.percentile(bounded, (10, 50, 90), axis=0)
    low, middle, high = np.where(abs(levels) < _FORBIDDEN / 1e20, levels, np.nan)
    drawn = np.isfinite(middle).sum()
    (line,) = ax.plot(grid, middle, marker="o" if drawn == 1 else None, **style)
    ax.update_datalim([(grid[0], 0), (grid[-1], 0)], updatey=False)  # the wait is part of the run
    if not drawn:
        ax.text(0.5, 0.5, "no allowed solution", ha="center", transform=ax.transAxes)
    if len(logbooks) > 1:
        ax.fill_between(grid, low, high, color=line.get_color(), alpha=0.2, linewidth=0)
    if x == "gen":
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(axis="y", useOffset=False) if ax.get_yscale() == "linear" else None


def diversity(runs: Any, axs: Sequence[Axes] | None = None, *, label: str | None = None) -> Any:
    """Draw the branching factor, the entropy and the distance between teams, by generation.

    :param runs: A logbook, a result or a list of them, from runs with
        ``stats=diversity_statistics()``.
    :param axs: Three axes. Pass those that an earlier call returned to add another line.
    :returns: The three axes.
    """
    for logbook in (getattr(run, "logbook", run) for run in _listed(runs)):
        if logbook and not all(name in logbook[0] for name in _DIVERSITY):
            raise InputError("this run did not log diversity: give it stats=diversity_statistics()")
    if axs is None:
        from matplotlib import pyplot

        axs = pyplot.subplots(1, 3, figsize=(11, 3.5), layout="constrained")[1]
    if np.shape(axs) != (3,):  # type: ignore[arg-type]
        raise InputError("diversity draws on three axes, such as pyplot.subplots(1, 3) makes")
    for ax, name in zip(axs, _DIVERSITY, strict=True):
        convergence(runs, ax, y=name, label=label if name == _DIVERSITY[0] else None)
    return axs


def chosen_problem(comparison: Any, problem: str | None) -> str:
    """The name of one of a comparison's problems, by default the first."""
    names = list(dict.fromkeys(run.problem for run in comparison.runs))
    if not names:
        raise InputError("the comparison has no finished run to draw")
    return choice("problem", names[0] if problem is None else problem, names)


def _compared(comparison: Any, ax: Axes, x: str, y: str, problem: str | None) -> Axes:
    problem = chosen_problem(comparison, problem)
    if fields := {name for run in comparison.runs for row in run.logbook[:1] for name in row}:
        choice("y", y, sorted(fields))
    for i, name in enumerate(dict.fromkeys(run.algorithm for run in comparison.runs)):
        runs = [run for run in comparison.runs if (run.problem, run.algorithm) == (problem, name)]
        runs = [run for run in runs if run.cost is not None]
        style: dict[str, Any] = {"color": f"C{i}", "label": literal(name)}
        if logged := [run for run in runs if run.logbook and y in run.logbook[0]]:
            _draw(logged, ax, x, y, linestyle=("-", "--", ":")[i // 10 % 3], **style)
        elif runs and (x, y) == ("time", "best_so_far"):  # a user's function may only return
            ax.plot(*np.median([(run.runtime, run.cost) for run in runs], axis=0), "o", **style)
        else:
            ax.plot([], [], " ", label=f"{literal(name)} ({'not logged' if runs else 'failed'})")
    ax.set_title(literal(problem))
    ax.legend(fontsize="small", ncols=1 + len(ax.lines) // 7)
    return ax


def _listed(runs: Any) -> Any:
    return runs if isinstance(runs, list | tuple) and not hasattr(runs, "select") else [runs]


def _maximised(run: Any) -> bool:
    """What a run or a result says. A bare logbook shows it only by a rising best."""
    if best := getattr(run, "halloffame", None):
        return bool(best[0].fitness.weights[0] > 0)
    if isinstance(run, list) and run and "best_so_far" in run[0]:
        return bool(run[-1]["best_so_far"] > run[0]["best_so_far"])
    return getattr(run, "maximize", False)
