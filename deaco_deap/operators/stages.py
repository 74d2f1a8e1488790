"""Runs on numbers in which the budget alone gives out the calls, and not the parts' gains."""

import copy

from deap import base

from ..core.portfolio import DE, DESCENT, MODEL, Makeup, Portfolio
from .portfolio import can_descend, can_model

# In calls for each variable:
_SHORT = 200  # a budget in which the model has a stage, under noise or for a front
_AVERAGING, _SKETCHING, _POLISHING = 50, 50, 300  # the longest stages

_AVERAGING_SHARE, _POLISHING_SHARE = 0.8, 0.25  # of the budget, at most


def allotted_under_noise(
    last: Portfolio, makeup: Makeup, spent: int, planned: int, toolbox: base.Toolbox
) -> Portfolio:
    """No gain can be told from luck, so the budget decides: the model ends a short run."""
    portfolio = copy.copy(last)
    is_short = _is_short(makeup, planned, toolbox) and not makeup.has_constraints
    is_late = planned - spent <= min(_AVERAGING_SHARE * planned, _AVERAGING * makeup.size)
    portfolio.part = MODEL if is_short and is_late else DE
    return portfolio


def allotted_to_front(
    last: Portfolio, makeup: Makeup, spent: int, planned: int, toolbox: base.Toolbox
) -> Portfolio:
    """The model begins a short run. DE follows, and steps in if the model finds no new place."""
    portfolio = copy.copy(last)
    is_early = spent < _SKETCHING * makeup.size and not (last.part == MODEL and last.is_finished)
    portfolio.part = MODEL if is_early and _is_short(makeup, planned, toolbox) else DE
    return portfolio


def _is_short(makeup: Makeup, planned: int, toolbox: base.Toolbox) -> bool:
    """Whether the model suits a run in which no one cost tells the parts' gains."""
    return can_model(makeup, toolbox) and planned <= _SHORT * makeup.size and not makeup.has_others


def allotted_beside_archives(
    last: Portfolio, makeup: Makeup, least: float, spent: int, planned: int, toolbox: base.Toolbox
) -> Portfolio:
    """DE's many ants take the least time for a call. Only a descent follows them, near the end."""
    portfolio = copy.copy(last)
    left = planned - spent
    is_late = left <= min(_POLISHING_SHARE * planned, _POLISHING * makeup.size)
    if last.part == DESCENT:
        portfolio.part, portfolio.stint = DE if last.is_finished else DESCENT, last.stint + 1
    else:
        is_due = is_late and last.is_unsettled(least) and can_descend(makeup, left, toolbox)
        portfolio.part, portfolio.stint = DESCENT if is_due else DE, 0
    return portfolio
