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
    from . import plot as plot
    from .algorithms import eaAntSystem as eaAntSystem
    from .algorithms import eaDEACO as eaDEACO
    from .errors import CheckpointError as CheckpointError
    from .errors import InfeasibleError as InfeasibleError
    from .errors import InputError as InputError
    from .experiments.budget import Budget as Budget
    from .experiments.cluster import dask_map as dask_map
    from .experiments.comparison import Comparison as Comparison
    from .experiments.study import compare as compare
    from .graphs import networkx_tsp as networkx_tsp
    from .io.loading import load as load
    from .operators.crossover import cxBinomial as cxBinomial
    from .operators.crossover import cxExponential as cxExponential
    from .operators.crossover import cxRegion as cxRegion
    from .operators.deposit import depAntCycle as depAntCycle
    from .operators.deposit import depBest as depBest
    from .operators.evaluation import evalDetour as evalDetour
    from .operators.evaluation import evalTeam as evalTeam
    from .operators.initialisation import initPheromone as initPheromone
    from .operators.initialisation import initTrail as initTrail
    from .operators.mutation import mutDifferential as mutDifferential
    from .operators.population import restartConverged as restartConverged
    from .operators.population import surveyEdges as surveyEdges
    from .operators.selection import selGreedy as selGreedy
    from .pheromone import Pheromone as Pheromone
    from .presets import make_toolbox as make_toolbox
    from .problems.base import Problem as Problem
    from .problems.coloring import GraphColoring as GraphColoring
    from .problems.cvrp import CVRP as CVRP
    from .problems.jobshop import JobShop as JobShop
    from .problems.tsp import TSP as TSP
    from .result import Result as Result
    from .solver import solve as solve
    from .stop import Progress as Progress
    from .walk import Walk as Walk


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module(".plot", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__", "plot"]
