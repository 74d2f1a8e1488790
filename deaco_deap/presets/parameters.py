"""Each preset's parameters, and the checks of those that a user gives."""

from dataclasses import dataclass, fields
from typing import Any

from ..core.checks import choice, flag, real, whole
from ..core.errors import InputError
from ..operators.evaluation import MOST_ANTS
from ..search import LEAST_TEAMS

ADAPTATIONS = ("jde", "shade")
PAPER_GENERATIONS = 100

_PAPER = {"ants": 30, "alpha": 2.0, "beta": 4.0, "rho": 0.3, "q": 10.0, "tau0": 1.0}
# Boxes 3.1 and 3.2 of Dorigo and Stützle (2004), whose rho is the share that evaporates. Without
# local search they advise a beta from 2 to 5. With one ant a city, 2 converges too slowly.
_BOOK = {"ants": None, "teams": 1, "alpha": 1.0, "beta": 5.0, "q": None, "tau0": None}
_BOOK |= {"local_search": None}
_WITH_LOCAL_SEARCH: dict[str, dict[str, Any]] = {
    "elitist": {"ants": 25, "beta": 2.0},
    "rank": {"ants": 25, "beta": 2.0},
    "mmas": {"ants": 25, "beta": 2.0, "rho": 0.8},
    "acs": {"q0": 0.98},
}
BOOK = tuple(_WITH_LOCAL_SEARCH)
# From benchmarks/hybrid.py.
_HYBRID = {"ants": 104, "teams": 13, "beta": 8.4, "rho": 0.52, "ranks": 2, "f": 0.76, "cr": 0.09}
_TUNED = ("ants", "teams", "scouts", "alpha", "beta", "rho", "f", "cr")

# None is off, or left to the problem.
PRESETS: dict[str, dict[str, Any]] = {
    "default": dict.fromkeys((*_TUNED, "adapt")),
    "paper": {**_PAPER, "teams": 5, "f": 2.0, "cr": 0.5, "adapt": None, "local_search": None},
    "hybrid": {**_BOOK, **_HYBRID, "adapt": None},
    "ant-system": {**_PAPER, "teams": 1, "local_search": None},
    "elitist": {**_BOOK, "rho": 0.5, "elite": None},
    "rank": {**_BOOK, "rho": 0.9, "ranks": 6},
    "mmas": {**_BOOK, "rho": 0.98},
    "acs": {**_BOOK, "ants": 10, "beta": 2.0, "rho": 0.9, "q0": 0.9, "xi": 0.1},
}
_LEAST = {"ants": 1, "teams": 1, "scouts": 0, "ranks": 2}  # of those that are counts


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
    adapt: str | None = None
    elite: float | None = None
    ranks: int | None = None
    q0: float | None = None
    xi: float | None = None
    local_search: bool | None = (
        None  # never False, which checkpoints from before it would not match
    )

    @classmethod
    def of(cls, preset: str, given: dict[str, Any]) -> "Parameters":
        values, own = dict(PRESETS[choice("preset", preset, PRESETS)]), {}
        for name, value in given.items():
            if name not in {field.name for field in fields(cls)}:
                raise UnknownKeyword(
                    f"unknown keyword {name!r}: the {preset} preset takes {', '.join(values)}"
                )
            if value is None:
                continue
            if (preset, name) == ("default", "local_search"):
                if not flag(name, value):
                    raise InputError("the default preset cannot do without its local search")
            elif name not in values:
                raise InputError(f"the {preset} preset has no {name}: it takes {', '.join(values)}")
            else:
                own[name] = _checked(name, value)
        if own.get("local_search"):
            values |= _WITH_LOCAL_SEARCH.get(preset, {})
        if preset in (*BOOK, "hybrid") and values["ants"] and "teams" in own:
            a_team = values["ants"] // values["teams"]
            values["ants"] = a_team * own["teams"]
        values |= own
        teams = values["teams"] or LEAST_TEAMS
        if "f" in values and teams < LEAST_TEAMS:
            raise InputError(f"DEACO needs at least {LEAST_TEAMS} teams to mutate, not {teams}")
        if (values["ants"] or teams) < teams:
            raise InputError(f"{teams} teams need at least {teams} ants, not {values['ants']}")
        return cls(preset, **values)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


class UnknownKeyword(InputError, TypeError):
    """Bad input, and also what Python raises for a keyword that a function does not take."""


def _checked(name: str, value: Any) -> Any:
    if name == "adapt":
        return choice(name, value, ADAPTATIONS)
    if name == "local_search":
        return flag(name, value) or None
    return whole(name, value, _LEAST[name], MOST_ANTS) if name in _LEAST else real(name, value)
