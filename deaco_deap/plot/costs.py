"""The costs of a result's calls, as the vertical axis of a picture."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..core.checks import Array, choice
from ..core.errors import InputError
from ..evaluation.call_log import CallLog
from ..problems.output.canvas import literal

_WIDE = 100  # the ratio of costs from which their axis is logarithmic
_TOP = 0.975  # of the axes, where calls without a cost are marked


class CallCosts:
    def __init__(self, result: Any, objective: str | None) -> None:
        history = getattr(result, "history", None)
        if not history or not hasattr(result, "halloffame"):
            raise InputError("this picture takes the result of a cost function, with its history")
        self.log: CallLog = history._log
        names = self.log.names or ("cost",)
        column = names.index(choice("objective", objective or names[0], names))
        self.table = self.log.table(range(len(history)))
        self.sign = -np.sign(result.halloffame[0].fitness.weights[column])
        self.name = "value" if self.sign < 0 and not self.log.names else names[column]
        self.values = self.table.objectives[:, column]
        self.has_cost = np.isfinite(self.values)
        self.is_feasible = self.has_cost & (self.table.violations == 0) & ~self.table.outside

    def best_so_far(self) -> Array:
        """NaN until a call is feasible."""
        costs = np.where(self.is_feasible, self.sign * self.values, np.nan)
        return np.asarray(self.sign * np.fmin.accumulate(costs))

    def draw(self, ax: Axes, across: Array, **style: Any) -> None:
        """A mark for each call whose place across is not NaN."""
        is_broken, is_shown = self.table.violations > 0, ~np.isnan(across)
        has_failed = np.isnan(self.values) & ~is_broken
        hollow: dict[str, Any] = {"facecolors": "none", "edgecolors": "0.55"}
        top: dict[str, Any] = {"transform": ax.get_xaxis_transform()}
        kinds = [
            ("call", self.is_feasible, style),
            ("breaks a constraint", self.has_cost & is_broken, hollow),
            ("out of bounds", self.has_cost & ~is_broken & self.table.outside, {"color": "0.75"}),
            ("failed", has_failed, {"color": "C3", "marker": "x", **top}),
            ("forbidden", ~self.has_cost & ~has_failed, {"color": "0.4", "marker": "^", **top}),
        ]
        values = self.values[self.has_cost]
        if len(values) and 0 < _WIDE * values.min() < values.max():
            ax.set_yscale("log")
        heights = np.where(self.has_cost, self.values, _TOP)
        for label, chosen, look in kinds:
            if (rows := chosen & is_shown).any():
                ax.scatter(across[rows], heights[rows], 18, label=label, **look)
                ax.update_datalim(np.column_stack((across, heights))[rows], updatey=False)
        ax.margins(y=0.08)  # room for the marks at the top
        ax.autoscale_view()
        ax.set_ylabel(literal(self.name))
