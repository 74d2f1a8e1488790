"""Presets: functions that fill a toolbox."""

from dataclasses import dataclass, fields
from typing import Any

from deap import base, tools

from .core.checks import choice, fits_in_memory, real, whole
from .core.deadline import NEVER
from .core.errors import InputError
from .core.problem import Problem, checked
from .core.search import LEAST_TEAMS, Defaults, search_of
from .operators.crossover import cxBinomial, cxRegion
from .operators.deposit import depAntCycle, depBest
from .operators.evaluation import MOST_ANTS, evalDetour, evalTeam
from .operators.initialisation import initPheromone, initTrail
from .operators.mutation import mutDifferential
from .operators.population import restartConverged, surveyEdges
from .operators.selection import selGreedy
from .pheromone import MaximizingTeam, Pheromone, Team, clone

_PAPER = {"ants": 30, "alpha": 2.0, "beta": 4.0, "rho": 0.3, "q": 10.0, "tau0": 1.0}

# Each preset's parameters. The problem chooses those that are None.
PRESETS: dict[str, dict[str, Any]] = {
    "default": dict.fromkeys(("ants", "teams", "scouts", "alpha", "beta", "rho", "f", "cr")),
    "paper": {**_PAPER, "teams": 5, "f": 2.0, "cr": 0.5},
    "ant-system": {**_PAPER, "teams": 1},
}
PAPER_GENERATIONS = 100


@dataclass(frozen=True)
class Parameters:
    """A preset's parameters, checked. ``None`` is unused, or left to the problem."""

    preset: str
    ants: int | None = None
    teams: int | None = None
    scouts: int | None = None
    alpha: float | None = None
    beta: float | None = None
    rho: float | None = None
    q: float | None = None
    tau0: float | None = None
    f: float | None = None
    cr: float | None = None

    @classmethod
    def of(cls, preset: str, given: dict[str, Any]) -> "Parameters":
        values = dict(PRESETS[choice("preset", preset, PRESETS)])
        for name, value in given.items():
            if name not in {field.name for field in fields(cls)}:
                raise UnknownKeyword(
                    f"unknown keyword {name!r}: the {preset} preset takes {', '.join(values)}"
                )
            if value is None:
                continue
            if name not in values:
                raise InputError(f"the {preset} preset has no {name}: it takes {', '.join(values)}")
            counted = name in ("ants", "teams", "scouts")
            values[name] = (
                whole(name, value, name != "scouts", MOST_ANTS) if counted else real(name, value)
            )
        teams = values["teams"] or LEAST_TEAMS
        if preset != "ant-system" and teams < LEAST_TEAMS:
            raise InputError(f"DEACO needs at least {LEAST_TEAMS} teams to mutate, not {teams}")
        if (values["ants"] or teams) < teams:
            raise InputError(f"{teams} teams need at least {teams} ants, not {values['ants']}")
        return cls(preset, **values)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


class UnknownKeyword(InputError, TypeError):
    """Bad input, and also what Python raises for a keyword that a function does not take."""


def make_toolbox(problem: Problem[Any], preset: str = "default", **parameters: Any) -> base.Toolbox:
    """A toolbox filled with a preset. Register any alias again to change that part.

    ``toolbox.population()`` makes the preset's number of teams. Run ``"default"`` and ``"paper"``
    with :func:`eaDEACO`, and ``"ant-system"`` with :func:`eaAntSystem`.

    :param parameters: As for :func:`solve`.
    """
    toolbox = fill(problem, Parameters.of(preset, parameters))
    if preset == "default":
        search_of(problem).prepare(NEVER)  # so that a process pool does not repeat it for each task
    return toolbox


def fill(
    problem: Problem[Any],
    chosen: Parameters,
    seconds: float | None = None,
    evaluations: int | None = None,
) -> base.Toolbox:
    """The toolbox for checked parameters and, for the default preset, a processor-time budget."""
    toolbox = base.Toolbox()
    toolbox.register("clone", clone)
    if chosen.preset == "default":
        teams = _default(
            toolbox, checked(problem), chosen, search_of(problem).defaults(seconds, evaluations)
        )
    else:
        teams = _paper(toolbox, checked(problem), chosen)
        toolbox.parameters = chosen.given()
    toolbox.register("population", tools.initRepeat, list, toolbox.individual, n=teams)
    return toolbox


def _paper(toolbox: base.Toolbox, problem: Problem[Any], chosen: Parameters) -> int:
    assert chosen.teams and chosen.ants  # these presets leave nothing to the problem
    rows, columns = problem.shape
    copies = chosen.teams * (3 if chosen.preset == "paper" else 2) + 5
    fits_in_memory(
        f"the {chosen.preset} preset's dense {rows:,} x {columns:,} matrices",
        8.0 * rows * (copies * columns + 4 * chosen.ants),
        "use the default preset",
    )
    ants = _spread(chosen.ants, chosen.teams)
    toolbox.register("individual", initPheromone, _team_class(problem), problem, tau0=chosen.tau0)
    toolbox.register(
        "evaluate", evalTeam, problem=problem, ants=ants, alpha=chosen.alpha, beta=chosen.beta
    )
    toolbox.register("deposit", depAntCycle, rho=chosen.rho, q=chosen.q)
    if chosen.preset == "paper":
        toolbox.register("mutate", mutDifferential, f=chosen.f)
        toolbox.register("mate", cxBinomial, cr=chosen.cr)
        toolbox.register("select", selGreedy)
    return chosen.teams


def _default(
    toolbox: base.Toolbox, problem: Problem[Any], chosen: Parameters, defaults: Defaults
) -> int:
    given, search = chosen.given(), search_of(problem)
    del given["preset"]
    defaults = defaults._replace(**given)
    teams = min(defaults.teams, chosen.ants or defaults.teams)
    ants = _spread(chosen.ants, teams) if chosen.ants else defaults.ants
    toolbox.parameters = {
        "preset": "default",
        **{name: getattr(defaults, name) for name in PRESETS["default"]},
        "teams": teams,
        "ants": chosen.ants or teams * defaults.ants,
    }
    toolbox.tuned = {name: value for name, value in defaults._asdict().items() if name not in given}
    rows, columns = search.trail_shape()
    team_bytes = 4.0 * rows * columns + 16 * search.sparse_rows  # the matrix, a route and its links
    fits_in_memory(f"{teams:,} teams and their trials", 2.5 * teams * (team_bytes + 2000))
    toolbox.register("individual", initTrail, _team_class(problem), problem)
    toolbox.register("mutate", mutDifferential, f=defaults.f, repair="clip")
    toolbox.register("mate", cxRegion, cr=defaults.cr)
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
    if search.sparse_rows:
        toolbox.register("survey", surveyEdges)
    if defaults.patience is not None:
        toolbox.register(
            "restart", restartConverged, individual=toolbox.individual, patience=defaults.patience
        )
    return teams


def _spread(ants: int, teams: int) -> int | tuple[int, ...]:
    """Each team's ants (step 2). If they do not divide evenly, the first teams get one more."""
    each, extra = divmod(ants, teams)
    return tuple(each + (team < extra) for team in range(teams)) if extra else each


def _team_class(problem: Problem[Any]) -> type[Pheromone]:
    return MaximizingTeam if search_of(problem).maximize else Team
