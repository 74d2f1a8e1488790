"""The default preset, whose teams keep their solutions."""

import math
from typing import Any

from deap import base

from ..core.checks import fits_in_memory
from ..core.problem import Problem
from ..core.tuned import Tuned
from ..operators.crossover import cxRegion, cxRows
from ..operators.deposit import depBest
from ..operators.descent import descendBFGS
from ..operators.evaluation import evalDetour
from ..operators.initialisation import initTrail
from ..operators.mutation import mutDifferential
from ..operators.population import restartConverged, restartShrinking, surveyEdges
from ..operators.selection import selGreedy, selTrial
from ..operators.survey import surveyNumbers
from ..operators.visibility import fitGaussianProcess
from ..search import LEAST_TEAMS, Defaults, search_of
from .common import register_rule, spread, team_class
from .parameters import PRESETS, Parameters

_SHADE_MEMORY = 6


def register(
    toolbox: base.Toolbox, problem: Problem[Any], chosen: Parameters, defaults: Defaults, width: int
) -> int:
    """Fill the toolbox, and return the number of teams."""
    trail = search_of(problem).trail()
    if defaults.archives and width == 1 and not (chosen.teams or chosen.ants):
        defaults = defaults._replace(teams=defaults.archives.teams, ants=defaults.archives.ants)
    else:
        defaults = defaults._replace(archives=None)
    defaults = defaults._replace(teams=_in_whole_rounds(defaults.teams, width))
    given = {name: value for name, value in chosen.given().items() if name in defaults._fields}
    defaults = defaults._replace(**given)
    teams = min(defaults.teams, chosen.ants or defaults.teams)
    ants = spread(chosen.ants, teams) if chosen.ants else defaults.ants
    toolbox.parameters = {
        "preset": "default",
        **{name: getattr(defaults, name) for name in PRESETS["default"] if name != "adapt"},
        "teams": teams,
        "ants": chosen.ants or teams * defaults.ants,
    }
    toolbox.tuned = {name: value for name, value in defaults._asdict().items() if name not in given}
    rows, columns = trail.shape
    # The matrix, a route and its links.
    team_bytes = rows * (trail.precision.itemsize * columns + 16 * trail.sparse)
    fits_in_memory(f"{teams:,} teams and their trials", 2.5 * teams * (team_bytes + 2000))
    toolbox.register("individual", initTrail, team_class(problem), problem)
    toolbox.register(
        "evaluate",
        evalDetour,
        problem=problem,
        ants=ants,
        scouts=defaults.scouts,
        alpha=defaults.alpha,
        beta=defaults.beta,
    )
    toolbox.register("select", selGreedy, ties=True)
    toolbox.register("deposit", depBest, rho=defaults.rho)
    if trail.sparse:
        toolbox.register("survey", surveyEdges)
    if trail.makeup is not None:
        toolbox.register("descend", descendBFGS)
        toolbox.register("visibility", fitGaussianProcess, turning=not trail.makeup.coarse)
    if trail.centred:
        _register_for_numbers(toolbox, chosen, defaults._replace(teams=teams), width)
    else:
        _register_for_marks(toolbox, chosen, defaults)
        if search_of(problem).objective.noisy:
            toolbox.register("select", selTrial)
    return teams


def _in_whole_rounds(teams: int, width: int) -> int:
    """About so many teams, such that no worker idles while the last of them are costed."""
    return width * max(round(teams / width), math.ceil(LEAST_TEAMS / width))


def _register_for_marks(toolbox: base.Toolbox, chosen: Parameters, defaults: Defaults) -> None:
    # Checkpoints compare the bound keywords, so those that are not needed stay unbound.
    strategy = {"strategy": defaults.strategy} if defaults.strategy else {}
    crowding = {"crowding": defaults.crowding} if defaults.crowding else {}
    toolbox.register("mutate", mutDifferential, f=defaults.f, repair="clip", **strategy)
    toolbox.register("mate", cxRegion, cr=defaults.cr)
    if defaults.patience is not None:
        converging = {"individual": toolbox.individual, "patience": defaults.patience}
        toolbox.register("restart", restartConverged, **converging, **crowding)
    register_rule(toolbox, chosen.adapt)


def _register_for_numbers(
    toolbox: base.Toolbox, chosen: Parameters, defaults: Defaults, width: int
) -> None:
    """The operators of L-SHADE. F and CR adapt, unless the user sets one and no rule."""
    strategy = "current-to-pbest/1"
    toolbox.register(
        "mutate", mutDifferential, f=Tuned(defaults.f), strategy=strategy, repair="clip"
    )
    toolbox.register("mate", cxRows, cr=Tuned(defaults.cr))
    toolbox.register("survey", surveyNumbers)
    shrinking = {"individual": toolbox.individual, "teams": defaults.teams}
    shrinking |= {"least": _in_whole_rounds(LEAST_TEAMS, width), "step": max(2, width)}
    if defaults.archives:
        teams, ants, least = defaults.archives
        shrinking |= {"ants": teams * ants, "least": teams * least}
    if defaults.patience is not None:
        toolbox.register("restart", restartShrinking, **shrinking, patience=defaults.patience)
    rule = chosen.adapt or ("shade" if chosen.f is None and chosen.cr is None else None)
    options: dict[str, float] = {"size": _SHADE_MEMORY} if rule == "shade" else {}
    options |= {} if chosen.adapt else {"f": Tuned(defaults.f)}
    register_rule(toolbox, rule, f_max=1.0, **options)
