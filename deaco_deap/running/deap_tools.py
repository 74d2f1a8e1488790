"""Recognising the tools of DEAP that do not do here what they do in a genetic algorithm."""

import functools
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from deap import base

from ..core.errors import InputError
from ..core.problem import Problem
from ..core.search import Search, search_of

_PROPORTIONAL = "favours the worse team, as it draws in proportion to the cost, which must be > 0"
_SELECTIONS = {
    "selRoulette": _PROPORTIONAL,
    "selStochasticUniversalSampling": _PROPORTIONAL,
    "selWorst": "keeps the worse team",
    "selTournamentDCD": "cannot choose one of two teams: it needs four, and crowding distances",
}


def is_penalised(evaluate: object) -> bool:
    """Whether ``DeltaPenalty`` or ``ClosestValidPenalty`` decorates ``evaluate``."""
    return any("Penalty." in name for name in _deap_names(evaluate))


def is_own(evaluate: Any) -> bool:
    """Whether it is one of the package's evaluations, with nothing of the user's around it."""
    # A decorator borrows the module's name of what it wraps, but not its globals.
    module = getattr(bare(evaluate), "__globals__", {}).get("__name__")
    return str(module).startswith("deaco_deap.")


def bare(operator: Any) -> Any:
    """What was registered, without the arguments bound to it."""
    while isinstance(operator, functools.partial):
        operator = operator.func
    return operator


def checked_selection(select: Callable[..., Any]) -> Callable[..., Any]:
    """Warn of a selection that does not fit, and give its failure the same cause."""
    name = next((name for name in _deap_names(select) if name in _SELECTIONS), None)
    if name is None or getattr(select, "keywords", {}).get("fit_attr", "fitness") != "fitness":
        return select
    message = f"{name} {_SELECTIONS[name]}; register selGreedy or selTournament as select"
    warnings.warn(message, stacklevel=4)

    def explained(*arguments: Any) -> Any:
        try:
            return select(*arguments)
        except (IndexError, AttributeError, ValueError) as error:
            raise InputError(message) from error

    return explained


def _deap_names(operator: Any) -> Iterator[str]:
    """DEAP's functions among an operator's partials and decorators."""
    while operator is not None:
        # A decorator borrows the name and module of what it wraps, but not its code or globals.
        if str(getattr(operator, "__globals__", {}).get("__name__")).startswith("deap."):
            yield operator.__code__.co_qualname
        partial = isinstance(operator, functools.partial)
        operator = operator.func if partial else getattr(operator, "__wrapped__", None)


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
