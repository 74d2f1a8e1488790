"""DEACO for DEAP: ant colony optimisation in which differential evolution evolves the pheromone."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Names are imported on first use, so that `deaco --help` does not wait for numba.
_MODULES = {
    "algorithms": ("eaAntSystem", "eaDEACO"),
    "errors": ("CheckpointError", "InfeasibleError", "InputError"),
    "experiments.budget": ("Budget",),
    "experiments.cluster": ("dask_map",),
    "experiments.comparison": ("Comparison",),
    "experiments.study": ("compare",),
    "graphs": ("networkx_tsp",),
    "io.loading": ("load",),
    "operators.crossover": ("cxBinomial", "cxExponential", "cxRegion"),
    "operators.deposit": ("depAntCycle", "depBest"),
    "operators.evaluation": ("evalDetour", "evalTeam"),
    "operators.initialisation": ("initPheromone", "initTrail"),
    "operators.mutation": ("mutDifferential",),
    "operators.population": ("restartConverged", "surveyEdges"),
    "operators.selection": ("selGreedy",),
    "pheromone": ("Pheromone",),
    "presets": ("make_toolbox",),
    "problems.base": ("Problem",),
    "problems.coloring": ("GraphColoring",),
    "problems.cvrp": ("CVRP",),
    "problems.jobshop": ("JobShop",),
    "problems.tsp": ("TSP",),
    "result": ("Result",),
    "solver": ("solve",),
    "stop": ("Progress",),
    "walk": ("Walk",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

__all__ = sorted(_HOMES)

if TYPE_CHECKING:
    pass


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module(".plot", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__", "plot"]
