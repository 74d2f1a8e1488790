"""Which part of the search on numbers gets the next calls.

A part keeps them while it gains. A descent follows each new best solution. Otherwise they go to
the part that is furthest behind its share, which grows with its recent gains.
"""

import copy
import math

from deap import base

from ..core.portfolio import DE, DESCENT, GAUSSIAN, MODEL, PARTS, SCOUTS, Makeup, Portfolio
from ..core.registered import bound

# In calls for each variable:
_PATIENCE = {DE: 20, MODEL: 4, GAUSSIAN: 20, SCOUTS: 15}  # without a gain, before a part gives way
_COARSE_PATIENCE = _PATIENCE | {MODEL: 3, SCOUTS: 3}
_LONGEST, _SHORTEST_GAUSSIAN = {MODEL: 30, SCOUTS: 20}, 60  # stints
_LONG = 400  # a budget in which the Gaussian can find a basin. In less, scouts go early on reals,
_PROBATION = 3  # but only for this long unless they gain
_FADING = 20  # in which a merit halves
_AMPLE, _CLOSING = 80, 15  # a budget that DE leads among few values, and what it leaves the others

_WORTH = 10  # a part that always gains has this many times its share more
_MOST = {DESCENT: 1000, MODEL: 20, GAUSSIAN: 100}  # variables, as their time grows with the cube
_MOST_CONSTRAINED = 100  # reals of a descent under constraints
_ENDING = 5  # iterations of the last descent


def allotted(
    last: Portfolio, makeup: Makeup, least: float, spent: int, planned: int, toolbox: base.Toolbox
) -> Portfolio:
    """The portfolio for the next generation.

    :param least: The run's best cost, after ``spent`` of its ``planned`` calls.
    """
    portfolio = copy.copy(last)
    _credit(portfolio, least, spent)
    portfolio.is_finished |= last.part == DE and last.planned != planned  # it may be a stopgap
    portfolio.planned = planned
    left = planned - spent
    if left > _left_by_de(makeup, planned):
        portfolio.part, portfolio.is_finished = DE, True
        return portfolio
    descends = can_descend(makeup, left, toolbox)
    is_due = descends and last.part != DESCENT and last.is_unsettled(least)
    if last.least == math.inf:  # in the first generation
        is_due &= makeup.has_constraints or makeup.coarse == 0 or makeup.size > _MOST[MODEL]
    elif is_due and makeup.coarse and not last.is_ending and left < _ENDING * (makeup.reals + 2):
        portfolio.is_ending = True
    elif _goes_on(portfolio, makeup, planned):
        return portfolio
    shares = _shares(portfolio, makeup, spent, planned)
    shares[DESCENT] *= descends
    shares[MODEL] *= can_model(makeup, toolbox)
    shares[GAUSSIAN] *= _can_draw(makeup, toolbox)
    shares[SCOUTS] *= bound(toolbox.evaluate, "scouts") != 0
    portfolio.part = DESCENT if is_due else _most_behind(portfolio, shares)
    portfolio.stint = portfolio.quiet = 0
    portfolio.is_finished = False
    return portfolio


def can_descend(makeup: Makeup, left: int, toolbox: base.Toolbox) -> bool:
    most = _MOST_CONSTRAINED if makeup.has_constraints else _MOST[DESCENT]
    return hasattr(toolbox, "descend") and 0 < makeup.reals <= min(most, left - 3)


def can_model(makeup: Makeup, toolbox: base.Toolbox) -> bool:
    return hasattr(toolbox, "visibility") and makeup.size <= _MOST[MODEL]


def _can_draw(makeup: Makeup, toolbox: base.Toolbox) -> bool:
    return bool(bound(toolbox.deposit, "covariance", True)) and makeup.size <= _MOST[GAUSSIAN]


def _left_by_de(makeup: Makeup, planned: int) -> float:
    """The last calls, for the other parts. Among discrete values DE does best if undisturbed."""
    is_discrete = makeup.coarse >= max(3, makeup.size / 2) and planned >= _AMPLE * makeup.size
    if not is_discrete and not makeup.has_others:
        return planned
    return min(max(_CLOSING * makeup.size, 0.03 * planned), 0.25 * planned)


def _credit(portfolio: Portfolio, least: float, spent: int) -> None:
    part, size = portfolio.part, portfolio.size
    calls = max(1, spent - portfolio.since)
    beaten = least if math.isinf(least) else least + 1e-10 * abs(least)  # a violation is infinite
    has_gained = math.inf > portfolio.least > beaten
    kept = 0.5 ** (calls / (_FADING * size))
    portfolio.spent, portfolio.merits = list(portfolio.spent), list(portfolio.merits)
    # A part that can do nothing must soon fall behind the others.
    portfolio.spent[part] += calls if spent > portfolio.since else size + portfolio.spent[part]
    portfolio.merits[part] = kept * portfolio.merits[part] + (1 - kept) * has_gained
    portfolio.stint += calls
    portfolio.quiet = 0 if has_gained else portfolio.quiet + calls
    portfolio.since, portfolio.least = spent, least


def _goes_on(portfolio: Portfolio, makeup: Makeup, planned: int) -> bool:
    part = portfolio.part
    stint, quiet = portfolio.stint / makeup.size, portfolio.quiet / makeup.size
    if portfolio.is_finished or part == DESCENT:
        return not portfolio.is_finished
    is_gaining = quiet < (_COARSE_PATIENCE if makeup.coarse else _PATIENCE)[part]
    if part == SCOUTS and makeup.reals == makeup.size and planned < _LONG * makeup.size:
        return is_gaining and (portfolio.merits[SCOUTS] > 0 or stint < _PROBATION)
    if part == GAUSSIAN:
        return is_gaining or stint < _SHORTEST_GAUSSIAN
    return is_gaining and stint < _LONGEST.get(part, math.inf)


def _shares(portfolio: Portfolio, makeup: Makeup, spent: int, planned: int) -> list[float]:
    """Few calls for each variable favour the model, more the Gaussian, and many DE."""
    past, whole = max(1, spent) / makeup.size, planned / makeup.size
    early = min(1, 30 / past) ** 1.5
    shares = [0.0] * len(PARTS)
    if makeup.has_constraints:  # Where the descent can follow them, it does best by itself.
        is_descents = portfolio.is_smooth and makeup.reals == makeup.size
        shares[DESCENT] = 1 if portfolio.is_smooth else 0.05
        shares[DE] = min(1, whole / (1000 if is_descents else 50)) ** 2
        shares[MODEL] = early * (not is_descents)
        return shares
    shares[MODEL] = early * (3 if makeup.coarse else 1)
    if makeup.reals == makeup.size:
        shares[DE] = 0.1 * min(1, whole / 1000) ** 2
        shares[GAUSSIAN] = whole > 80
        shares[DESCENT] = 0.4 * min(1, past / 100) * portfolio.is_smooth  # from other places
        shares[SCOUTS] = max(10 * early * (whole < _LONG), 0.15) * (whole > 60)
    else:
        shares[DE] = min(1, whole / 500) ** 2
        shares[GAUSSIAN] = whole > 40
        shares[SCOUTS] = max(3 * early * makeup.coarse / makeup.size, 0.3)
        # Among quantities, the scouts' transfers gain seldom, but for long after the others stop.
        if portfolio.merits[SCOUTS] > 0.3 * max(portfolio.merits[DE], portfolio.merits[GAUSSIAN]):
            shares[SCOUTS] += 20 * (1 - (makeup.coarse + makeup.reals) / makeup.size)
    return shares


def _most_behind(portfolio: Portfolio, shares: list[float]) -> int:
    def lead(part: int) -> float:
        merit = portfolio.merits[part] * (part != DESCENT)  # whose gains are of others' finds
        return (portfolio.spent[part] + portfolio.size) / (shares[part] * (1 + _WORTH * merit))

    return min((part for part in PARTS if shares[part]), key=lead)
