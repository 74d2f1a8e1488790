"""A pymoo problem's variables as ours. Only the ``pymoo`` adapter imports this."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core import variable as theirs
from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling
from pymoo.problems.single.traveling_salesman import TravelingSalesman

from ..core.checks import Array
from ..core.errors import InputError
from ..problems.generic import Assignment, Choice, Function, Integer, Permutation, Real

KINDS = ("permutation", "binary", "integer", "real")

_MOST_OPTIONS = 1000  # of an integer that may stand for unordered things


class Variables:
    """Translates between pymoo's ``X`` and the solutions of :meth:`model`."""

    def __init__(self, problem: Any, kind: str | None) -> None:
        self.problem = problem
        self.kind = _kind_of(problem, kind)
        self._lowest: Any = 0
        if self.kind not in ("mixed", "real"):
            self._lowest, self._choices = _ranges(problem, self.kind)
        elif self.kind == "real" and (problem.xl is None or problem.xu is None):
            raise InputError("each variable needs finite bounds xl and xu")

    def model(self, cost: Callable[[Any], Any]) -> Function:
        problem = self.problem
        weights = [-1] * problem.n_obj
        if self.kind == "mixed":
            variables = {name: _ours(name, one) for name, one in problem.vars.items()}
            return Function(variables, cost, weights=weights)
        if self.kind == "real":
            return Function(Real(problem.xl, problem.xu, size=problem.n_var), cost, weights=weights)
        if self.kind == "permutation":
            return Permutation(problem.n_var, cost, weights=weights)
        if self._choices.max() > _MOST_OPTIONS:
            return Function(Integer(0, self._choices - 1), cost, weights=weights)
        return Assignment(self._choices, cost, weights=weights)

    def x(self, solution: Any) -> Any:
        if self.kind == "mixed":
            return solution
        return (solution + self._lowest).astype({"binary": bool, "real": float}.get(self.kind, int))

    def solution(self, x: Any) -> Any:
        return x if self.kind in ("mixed", "real") else x.astype(int) - self._lowest


def _ours(name: str, variable: Any) -> Choice | Integer | Real:
    if isinstance(variable, theirs.Binary):
        return Choice([np.False_, np.True_])  # on which ~ is "not", as in pymoo's algorithms
    if isinstance(variable, theirs.Choice):
        return Choice(variable.options)
    if isinstance(variable, theirs.Integer):
        return Integer(*variable.bounds)
    if isinstance(variable, theirs.Real):
        return Real(*variable.bounds)
    raise InputError(f"the variable {name!r} is none of pymoo's Real, Integer, Binary and Choice")


def _kind_of(problem: Any, given: str | None) -> str:
    if getattr(problem, "vars", None) is not None:
        if given is not None:
            raise InputError("the problem's vars= say what its variables are: leave out kind=")
        return "mixed"
    if problem.n_var < 1:
        raise InputError("the problem needs n_var or vars=")
    letter = None if problem.vtype is None else np.dtype(problem.vtype).kind
    if given is not None:
        return given
    if isinstance(problem, TravelingSalesman | FlowshopScheduling):  # their bounds mean nothing
        return "permutation"
    if letter == "b":
        return "binary"
    if letter not in ("i", "u"):
        return "real"  # as pymoo's own algorithms take it
    lowest, choices = _ranges(problem, "integer")
    if not np.ptp(lowest) and not np.ptp(choices) and 0 <= choices[0] - problem.n_var <= 1:
        raise InputError('these bounds fit both: give kind="permutation" or kind="integer"')
    return "integer"


def _ranges(problem: Any, kind: str) -> tuple[Array, Array]:
    """Each variable's lowest value, and its number of values."""
    n = problem.n_var
    least, most = (0, 1) if kind == "binary" else (-np.inf, np.inf)
    low = np.ceil(np.maximum(np.full(n, least if problem.xl is None else problem.xl), least))
    high = np.floor(np.minimum(np.full(n, most if problem.xu is None else problem.xu), most))
    if kind == "permutation":  # from 0, as pymoo's own are, unless the bounds say otherwise
        first = low[0] if np.isfinite(low[0]) and (low == low[0]).all() else 0
        return np.full(n, int(first)), np.full(n, n)
    if not (np.abs([low, high]) <= 2**53).all() or (low > high).any():
        raise InputError("each variable needs finite bounds xl and xu, with an integer in them")
    return low.astype(np.int64), (high - low + 1).astype(np.int64)
