"""What a run returns."""

import json
import os
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from deap import tools

from .core.wording import columns_of, html_table, rounded
from .front import Front
from .io.files.atomic import write_text

FORMAT_VERSION = 1  # of its JSON

_MOST_ROWS = 30


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of :func:`solve`."""

    cost: Any
    """The solution's cost. For a cost function, in that function's own sign, and a tuple if it has
    several objectives."""
    solution: Any = field(repr=False)
    """The best solution found. For a TSP, the cities' 0-based positions in visiting order. With
    several objectives, the member of the front whose worst objective is nearest to its best."""
    labels: Any = field(repr=False)
    """The same solution in the input's own names."""
    generations: int
    """Generations run."""
    tours: int
    """Solutions that ants built. For a cost function, see :attr:`calls`."""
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
    active: dict[str, float] | None = field(default=None, repr=False)
    """The values of the :ref:`constraints <constraints>` that are at their limits, by name.
    ``None`` if the function gave no constraints, or is noisy."""
    broken: dict[str, float] | None = field(default=None, repr=False)
    """Likewise, those that are not kept."""
    constraints: dict[str, float] | None = field(default=None, repr=False)
    """Likewise, all of them. For a noisy function, these are from the solution's last call."""
    extras: dict[str, Any] | None = field(default=None, repr=False)
    """The further outputs of that call, if its :class:`Outcome` had any."""
    standard_error: float = field(default=0.0, repr=False)
    """Of the cost of a :ref:`noisy <noise>` function. NaN if the run ended before its estimate."""
    history: Sequence[dict[str, Any]] | None = field(default=None, repr=False, compare=False)
    """For a cost function, :ref:`a row for each call <history>`, which opens in pandas."""
    front: Front | None = field(default=None, repr=False)
    """With :doc:`several objectives </tutorials/objectives>`, the best trade-offs found."""

    @property
    def feasible(self) -> bool:
        """Whether the solution is feasible."""
        return not self.violation

    @property
    def calls(self) -> int:
        """The run's calls of a cost function, without those given as ``history=``."""
        return self.tours

    def __repr__(self) -> str:
        names = [one.name for one in fields(self) if one.repr]
        if self.history is not None:
            names[names.index("tours")] = "calls"
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_problem"}

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """The result :ref:`as JSON <result-json>`, which is also written to any ``path``.

        It has no logbook or history. An option that JSON cannot hold is written as its ``repr``.
        """
        data = summary(self) | {"solution": self.solution}
        if self.active is not None:
            data |= {"active": self.active, "broken": self.broken}
        data |= {name: own for name in ("constraints", "extras") if (own := getattr(self, name))}
        if self.front is not None:
            data["objectives"] = dict(zip(self.front.objectives, self.front.weights, strict=True))
            data["front"] = [member._asdict() for member in self.front]
        text = json.dumps(data, ensure_ascii=False, default=_plain) + "\n"
        if path is not None:
            write_text(Path(path), text)
        return text

    def _repr_html_(self) -> str:
        costs = self.cost if isinstance(self.cost, tuple) else [self.cost]
        rows: dict[str, Any] = {
            "cost": "; ".join(map(rounded, costs)),
            **self._shown_solution(),
            "generations": f"{self.generations:,}",
            "solutions built" if self.history is None else "calls": f"{self.tours:,}",
            "runtime": f"{self.runtime:.2f} s",
            "seed": self.seed,
            "stopped by": self.stopped_by,
        }
        if self.standard_error:
            rows["cost"] = f"{rounded(self.cost)} ± {self.standard_error:.2g}"
        if self.front is not None:
            rows["solutions on the front"] = len(self.front)
        if not self.feasible:
            rows["not allowed, by"] = rounded(self.violation)
        for kind, constraints in (("active", self.active), ("broken", self.broken)):
            if constraints:
                listed = ", ".join(f"{name} ({value:.3g})" for name, value in constraints.items())
                rows[f"{kind} constraints"] = _brief(listed)
        rows = columns_of(rows, {k: _brief(v) for k, v in (self.extras or {}).items()}, "extra")
        return html_table(rows.items(), headed=False)

    def _shown_solution(self) -> dict[str, str]:
        """A few named variables have a row each."""
        is_named = self.history is not None and isinstance(self.solution, dict)
        if not is_named or len(self.solution) > _MOST_ROWS:
            return {"solution": _brief(self.labels)}
        return {f"solution[{name!r}]": _brief(value) for name, value in self.solution.items()}


def _brief(value: Any) -> str:
    text = f"{value:.6g}" if isinstance(value, float) else str(value)[:1000]
    return textwrap.shorten(text, 200, placeholder=" ...")


def summary(result: Result) -> dict[str, Any]:
    """What every result's JSON has, besides its solution."""
    names = ("cost", "generations", "tours", "runtime", "seed", "stopped_by")
    return {"format_version": FORMAT_VERSION} | {name: getattr(result, name) for name in names}


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)
