# The public names. `__init__.py` reads this list, and imports each on first use.

from . import plot as plot
from .adapters.networkx import networkx_tsp as networkx_tsp
from .algorithms import eaAntSystem as eaAntSystem
from .algorithms import eaDEACO as eaDEACO
from .core.errors import CheckpointError as CheckpointError
from .core.errors import InfeasibleError as InfeasibleError
from .core.errors import InputError as InputError
from .core.problem import Problem as Problem
from .core.walk import Walk as Walk
from .experiments.budget import Budget as Budget
from .experiments.cluster import dask_map as dask_map
from .experiments.comparison import Comparison as Comparison
from .experiments.study import compare as compare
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
from .problems.coloring import GraphColoring as GraphColoring
from .problems.generic import Assignment as Assignment
from .problems.generic import Permutation as Permutation
from .problems.generic import Subset as Subset
from .problems.jobshop import JobShop as JobShop
from .problems.loading import load as load
from .problems.routing import CVRP as CVRP
from .problems.tsp import TSP as TSP
from .problems.vrp import VRP as VRP
from .problems.vrp import Vehicle as Vehicle
from .result import Result as Result
from .running.stop import Progress as Progress
from .solver import solve as solve

__version__: str
