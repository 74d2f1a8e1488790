"""A toolbox that the user gives to ``solve``."""

import copy
import inspect
from collections.abc import Callable
from typing import Any

from deap import base

from ..algorithms import ANT_ALIASES, DEACO_ALIASES
from ..core.errors import InputError
from ..core.registered import bare, layers
from ..evaluation.steps import is_deferrable
from ..operators.evaluation import evalDetour
from ..presets.parameters import Parameters
from ..running.deap_tools import search_in
from ..running.run import check_aliases
from ..search import Search


def adopted(given: Any, search: Search[Any]) -> tuple[base.Toolbox, Parameters]:
    """A copy that a run may change, and the preset that tells what to compile and when to stop."""
    if not isinstance(given, base.Toolbox):
        raise InputError(f"toolbox must be a DEAP Toolbox, not {given!r}")
    check_aliases(given, (*aliases_of(given), "population", "individual"))
    if search_in(given) not in (None, search):
        raise InputError("the toolbox's operators were registered with another problem")
    try:
        inspect.signature(given.population).bind()
    except TypeError:
        raise InputError("toolbox.population() needs its number of teams: register n=") from None
    toolbox = copy.copy(given)
    toolbox.parameters = dict(getattr(given, "parameters", {}))
    likely = "default" if evalDetour in list(layers(given.evaluate)) else "paper"
    local_search = toolbox.parameters.get("local_search")
    return toolbox, Parameters(toolbox.parameters.get("preset", likely), local_search=local_search)


def aliases_of(toolbox: base.Toolbox) -> tuple[str, ...]:
    """Those that its loop calls."""
    return DEACO_ALIASES if hasattr(toolbox, "mutate") else ANT_ALIASES


def map_of_calls(toolbox: base.Toolbox, search: Search[Any]) -> Callable[..., Any] | None:
    """Its ``map``, if that gets a cost function's calls and not the teams, as in the loops."""
    gets_calls = search.objective.call_log() is not None and is_deferrable(bare(toolbox.evaluate))
    return toolbox.map if gets_calls and bare(toolbox.map) is not map else None
