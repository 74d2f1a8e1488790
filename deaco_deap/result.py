"""What a run returns."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from deap import tools

from .core.wording import html_table, rounded


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of :func:`solve`."""

    cost: float
    """The solution's cost. For a cost function, in that function's own sign."""
    solution: Any = field(repr=False)
    """The best solution found. For a TSP, the cities' 0-based positions in visiting order."""
    labels: Any = field(repr=False)
    """The same solution in the input's own names."""
    generations: int
    """Generations run."""
    tours: int
    """Solutions that ants built. For a cost function, these are its calls."""
    runtime: float
    """Seconds of set-up and search, without compilation."""
    seed: int
    """The seed, which repeats the run if no clock stopped it."""
    stopped_by: str
    """``"generations"``, ``"time_limit"``, ``"target"``, ``"stagnation"``, ``"callback"``,
    ``"evaluations"``, ``"convergence"``, ``"interrupt"``, or ``"exact"`` if the solution is proved
    optimal. An :class:`Optimizer` that has not ended says ``"running"``."""
    parameters: dict[str, Any] = field(repr=False)
    """The preset and its parameters, those that were chosen automatically included."""
    logbook: tools.Logbook = field(repr=False)
    """One record for each generation."""
    halloffame: tools.HallOfFame = field(repr=False)
    """Holds the team that found the solution."""
    walk: list[Any] | None = field(default=None, repr=False)
    """For a TSP, the labels of all cities passed; see :meth:`TSP.path`."""
    violation: float = field(default=0.0, repr=False)
    """The sum of the constraints above 0. It is 0, except in :attr:`InfeasibleError.nearest`."""
    standard_error: float = field(default=0.0, repr=False)
    """Of the cost of a :ref:`noisy <noise>` function. NaN if the run ended before its estimate."""
    history: Sequence[dict[str, Any]] | None = field(default=None, repr=False, compare=False)
    """For a cost function, :ref:`a row for each call <history>`, which opens in pandas."""

    @property
    def feasible(self) -> bool:
        """Whether the solution is allowed."""
        return not self.violation

    def _repr_html_(self) -> str:
        rows = {
            "cost": rounded(self.cost),
            "solution": textwrap.shorten(str(self.labels)[:1000], 200, placeholder=" ..."),
            "generations": f"{self.generations:,}",
            "solutions built": f"{self.tours:,}",
            "runtime": f"{self.runtime:.2f} s",
            "seed": self.seed,
            "stopped by": self.stopped_by,
        }
        if self.standard_error:
            rows["cost"] = f"{rounded(self.cost)} ± {self.standard_error:.2g}"
        if not self.feasible:
            rows["not allowed, by"] = rounded(self.violation)
        return html_table(rows.items(), headed=False)
