"""The presets whose ants build whole solutions on dense pheromone: all but the default."""

from dataclasses import replace
from typing import Any

from deap import base

from ..core.checks import fits_in_memory
from ..core.problem import Problem
from ..operators.crossover import cxBinomial
from ..operators.deposit import depAntCycle
from ..operators.elitism import depColonySystem, depElitist, depMaxMin, depRank
from ..operators.evaluation import evalColonySystem, evalTeam
from ..operators.initialisation import initPheromone
from ..operators.mutation import mutDifferential
from ..operators.selection import selGreedy
from ..problems.model import Model
from ..search import search_of
from .common import spread, team_class
from .parameters import Parameters

# Up to this size and without local search, the book lets only each generation's best ant deposit.
_SMALL, _BEST_EVERY = 200, 25


def register(toolbox: base.Toolbox, problem: Problem[Any], chosen: Parameters) -> int:
    """Fill the toolbox, and return the number of teams."""
    rows, columns = problem.shape
    size, teams = problem.size if isinstance(problem, Model) else rows, chosen.teams or 1
    colony = chosen.ants or teams * size
    if chosen.tau0 and not chosen.q:  # a q that suits tau0 would cancel it
        chosen = replace(chosen, q=1.0)
    copies = teams * (3 if chosen.preset in ("paper", "hybrid", "acs") else 2) + 5
    fits_in_memory(
        f"the {chosen.preset} preset's dense {rows:,} x {columns:,} matrices",
        8.0 * rows * (copies * columns + 4 * colony),
        "use the default preset",
    )
    tau0 = chosen.tau0 or 1.0
    toolbox.parameters = replace(chosen, ants=colony).given()
    toolbox.register("individual", initPheromone, team_class(problem), problem, tau0=tau0)
    ants = {"ants": spread(colony, teams), "alpha": chosen.alpha, "beta": chosen.beta}
    if chosen.local_search:
        search_of(problem).check_local_search()
        ants["local_search"] = True
    if chosen.preset == "hybrid":  # under noise, a kept walk would mostly be a lucky one
        ants["keep"] = not search_of(problem).objective.noisy
    if chosen.preset == "acs":
        rule = {"q0": chosen.q0, "xi": chosen.xi, "tau0": tau0}
        toolbox.register("evaluate", evalColonySystem, problem=problem, **ants, **rule)
    else:
        toolbox.register("evaluate", evalTeam, problem=problem, **ants)
    deposit, keywords = _deposit(chosen, size)
    toolbox.register("deposit", deposit, rho=chosen.rho, q=chosen.q, **keywords)
    if chosen.f is not None:
        strategy = {"strategy": "best/1"} if chosen.preset == "hybrid" else {}
        toolbox.register("mutate", mutDifferential, f=chosen.f, **strategy)
        toolbox.register("mate", cxBinomial, cr=chosen.cr)
        toolbox.register("select", selGreedy)
    return teams


def _deposit(chosen: Parameters, size: int) -> tuple[Any, dict[str, Any]]:
    """The preset's deposit rule, and the keywords that only it has."""
    match chosen.preset:
        case "elitist":
            return depElitist, {"elite": chosen.elite}
        case "rank" | "hybrid":
            return depRank, {"ranks": chosen.ranks}
        case "mmas" if chosen.local_search:
            return depMaxMin, {"every": _BEST_EVERY, "floor": 1 / (2 * size)}
        case "mmas":
            return depMaxMin, {"every": _BEST_EVERY if size > _SMALL else None}
        case "acs":
            return depColonySystem, {}
    return depAntCycle, {}
