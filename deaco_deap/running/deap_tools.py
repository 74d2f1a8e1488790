"""Recognising the tools of DEAP that do not do here what they do in a genetic algorithm."""

import functools
import re
import warnings
from collections.abc import Callable
from typing import Any

from deap import base, tools

from ..core.errors import InputError
from ..core.problem import Problem
from ..core.registered import layers
from ..search import Search, search_of

_PROPORTIONAL = "favours the worse team, as it draws in proportion to the cost, which must be > 0"
_SELECTIONS = {
    tools.selRoulette: _PROPORTIONAL,
    tools.selStochasticUniversalSampling: _PROPORTIONAL,
    tools.selWorst: "keeps the worse team",
    tools.selTournamentDCD: "cannot choose one of two teams: it needs four, and crowding distances",
}


def is_penalised(evaluate: object) -> bool:
    """Whether ``DeltaPenalty`` or ``ClosestValidPenalty`` decorates ``evaluate``."""
    # A decorator borrows the name of what it wraps, but not its code.
    codes = [layer.__code__ for layer in layers(evaluate) if hasattr(layer, "__code__")]
    return any(re.match(r"(Delta|ClosestValid)Penalty\.", code.co_qualname) for code in codes)


def checked_selection(select: Callable[..., Any]) -> Callable[..., Any]:
    """Warn of a selection that does not fit, and give its failure the same cause."""
    unfit = next((one for one in _SELECTIONS if one in list(layers(select))), None)
    if unfit is None or getattr(select, "keywords", {}).get("fit_attr", "fitness") != "fitness":
        return select
    advice = "register selGreedy or selTournament as select"
    message = f"{unfit.__name__} {_SELECTIONS[unfit]}; {advice}"
    warnings.warn(message, stacklevel=4)

    def explained(*arguments: Any) -> Any:
        try:
            return select(*arguments)
        except (IndexError, AttributeError, ValueError) as error:
            raise InputError(message) from error

    return explained


def search_in(toolbox: base.Toolbox) -> Search[Any] | None:
    """The search of the problem that a toolbox's operators were registered with, if any."""
    for alias in ("evaluate", "individual"):
        operator = getattr(toolbox, alias, None)
        while isinstance(operator, functools.partial):
            for argument in (*operator.args, *operator.keywords.values()):
                if isinstance(argument, Problem):
                    return search_of(argument)
            operator = operator.func
    return None
