"""The module paths that pickles from earlier releases name, and what they are today."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_VARIABLES = [
    "amounts",
    "ants",
    "choice",
    "integer",
    "items",
    "number",
    "order",
    "real",
    "selection",
    "sums",
    "variable",
]

# Old path: today's module, or None for one of which only set-up that is now redone was pickled.
_MOVED = {
    "core.allowance": None,
    "core.aim": "evaluation.weight_vector",
    "core.candidates": "search.candidates",
    "core.costs": "evaluation.costs",
    "core.evaluator": None,
    "core.evaluator.archive": "evaluation.archive",
    "core.evaluator.share": "evaluation.budget",
    "core.history": "evaluation.history",
    "core.search": "search",
    "core.search.annealing": "search.annealing",
    "core.violation": "evaluation.violation",
    "errors": "core.errors",
    "graphs": "adapters.networkx",
    "io.clocks": "io.values.clocks",
    "io.loading": "problems.loading",
    **{f"io.{name}": f"io.tables.{name}" for name in ("reading", "roles", "sheets")},
    "problems.base": "core.problem",
    "problems.cvrp": "problems.routing",
    "problems.cvrp.model": "problems.routing.cvrp",
    "problems.generic.number_turn": "migrations.teams",
    "problems.generic.space": "space.space",
    "problems.generic.variables": "space",
    **{f"problems.generic.variables.{name}": f"space.{name}" for name in _VARIABLES},
    "problems.routing.rules": "problems.routing.stop_rules",
    "problems.routing.model": "problems.routing.cvrp",
    "problems.vrp": "problems.routing",
    "problems.vrp.model": "problems.routing.vrp",
    "problems.vrp.timetable": "problems.routing.timetable",
    "problems.vrp.vehicles": "problems.routing.vehicles",
    "problems.metrics": "problems.geometry.metrics",
    "stop": "running.stop",
    "walk": "core.walk",
    **dict.fromkeys(("problems.coloring.ants", "problems.cvrp.fleet"), None),
    **dict.fromkeys(("problems.tsp.layout", "problems.tsp.neighbours"), None),
}
# Classes that have left those modules, and those that have another name in today's.
_ELSEWHERE = {
    "Census": ("search.candidates", "Candidates"),
    "Deadline": ("core.deadline", "Deadline"),
}
_RENAMED = {
    ("core.aim", "Aim"): "WeightVector",
    ("core.costs", "Costs"): "ObjectiveValues",
    ("core.evaluator.share", "Share"): "WalkBudget",
    ("problems.routing.rules", "Rules"): "StopRules",
}


class _Discarded(tuple[Any, ...]):
    def __new__(cls, *fields: Any) -> Any:
        return None


class _Finder:
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        old = name.startswith("deaco_deap.") and name.partition(".")[2] in _MOVED
        return ModuleSpec(name, self, is_package=True) if old else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def find(name: str) -> Any:
            if name.startswith("__"):
                raise AttributeError(name)
            old = module.__name__.partition(".")[2]
            home, name = _ELSEWHERE.get(name) or (_MOVED[old], _RENAMED.get((old, name), name))
            return getattr(import_module(f"deaco_deap.{home}"), name) if home else _Discarded

        vars(module)["__getattr__"] = find


def install() -> None:
    sys.meta_path.append(_Finder())
