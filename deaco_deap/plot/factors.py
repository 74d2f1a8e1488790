"""Each number and choice of a history, and how much it matters to the cost."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import Array
from ..evaluation.call_log import UNUSABLE
from ..space.choice import ItemChoice
from ..space.conditional import holds_variable
from ..space.number import NumberVariable
from ..space.space import Space
from ..space.variable import Declaration
from .costs import CallCosts

_CELLS, _MOST_CALLS = 5, 400  # of each range, with one call from each cell; see `shares`
_LENGTH, _RIDGE = 0.3, 0.1  # of the model's kernel


class Factor(NamedTuple):
    name: str
    values: Array  # for each call; NaN where it was not used
    places: Array  # likewise, from 0 to 1, or the option's number
    options: list[str]  # none for a number
    is_log: bool = False
    is_whole: bool = False


def factors_of(costs: CallCosts) -> list[Factor]:
    columns: Any = costs.log.show
    if columns._variables is None:
        return []
    space, genotypes = columns._space, costs.table.genotypes
    is_usable = np.array(costs.log.walks[: len(genotypes)]) != UNUSABLE
    blanks = np.where(space.used(genotypes) & is_usable[:, None], 0, np.nan)
    factors = []
    for name, (variable, span, _, _) in zip(_names(space), space.parts, strict=True):
        codes = genotypes[:, span].copy()
        kind: tuple[list[str], bool, bool]
        if isinstance(variable, NumberVariable):
            values = variable.stacked(codes).reshape(codes.shape)
            places, kind = variable.places(codes), ([], variable.log, values.dtype.kind == "i")
        elif isinstance(variable, ItemChoice):
            values = places = codes
            kind = list(map(_title, variable.items.objects)), False, False
        else:
            continue
        for at, blank in enumerate(blanks[:, span].T):
            title = name if variable.single else f"{name}[{at}]"
            if len(np.unique(codes[blank == 0, at])) > 1:
                factors.append(Factor(title, values[:, at] + blank, places[:, at] + blank, *kind))
    return factors


def shares(factors: list[Factor], costs: CallCosts) -> Array:
    """By kernel ridge regression, as a search moves all variables together.

    Most calls may be near the best one, so each cell of a grid gives only its first.
    """
    cells = np.nan_to_num(np.floor(_CELLS * np.array([one.places for one in factors]).T), nan=-1)
    rows = np.flatnonzero(costs.has_cost)
    rows = rows[np.sort(np.unique(cells[rows], axis=0, return_index=True)[1])][:_MOST_CALLS]
    if len(rows) < 2:
        return np.zeros(len(factors))
    halves = costs.sign * costs.values[rows] / 2  # whose differences cannot overflow
    excess = halves - halves.min()
    logs = np.log(excess + (np.median(excess) or excess.max() or 1))  # so that no outlier rules
    kernel = sum(_kernel(one, rows) for one in factors) + _RIDGE * np.eye(len(rows))
    weights = np.linalg.solve(kernel, logs - logs.mean())
    variances = np.array([(_kernel(one, rows) @ weights).var() for one in factors])
    return np.asarray(variances / (variances.sum() or 1))


def _kernel(factor: Factor, rows: Array) -> Array:
    """Centred on the calls that use the factor, and 0 for the others."""
    used = np.flatnonzero(~np.isnan(factor.places[rows]))
    gaps = np.subtract.outer(*[factor.places[rows[used]]] * 2)
    own = 1.0 * (gaps == 0) if factor.options else np.exp(-((gaps / _LENGTH) ** 2))
    kernel = np.zeros((len(rows), len(rows)))
    if len(used):
        own -= own.mean(axis=0)
        kernel[np.ix_(used, used)] = own - own.mean(axis=1, keepdims=True)
    return kernel


def _names(space: Space) -> list[str]:
    """A variable within an option has its own name, and the option's."""
    names = list(map(str, space.names or ["solution"]))
    for position, option, keys in space.conditions.values():
        at = next(at for at, part in enumerate(space.parts) if position < part.span.stop)
        variable, span, _, _ = space.parts[at]
        assert variable.items is not None
        owner = names[at] if variable.single else f"{names[at]}[{position - span.start}]"
        own = next((key for key in reversed(keys) if isinstance(key, str)), None)
        where = _title(variable.items.objects[option]) if keys else "its value"
        own = own or owner + "".join(f"[{key}]" for key in keys)
        names.append(f"{own} ({where if variable.single or not keys else f'{owner}, {where}'})")
    return names


def _title(option: Any) -> str:
    """Of an option that holds variables, what is fixed in it, or else their names."""
    if holds_variable(option) and not isinstance(option, Declaration):
        pieces = list(_fixed(option)) or (list(option) if isinstance(option, dict) else ["..."])
        text = ", ".join(map(_title, pieces))
    else:
        is_variable = isinstance(option, Declaration)
        text = type(option).__name__ if is_variable else str(getattr(option, "__name__", option))
    return text if len(text) <= 24 else f"{text[:21]}..."


def _fixed(option: Any) -> Iterator[Any]:
    pieces = option.values() if isinstance(option, dict) else option
    return (piece for piece in pieces if not holds_variable(piece))
