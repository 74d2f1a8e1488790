"""A user's cost function, as the evaluator calls it."""

import functools
import math
from typing import Any

import numba
import numpy as np

from ...core.checks import Array
from ...core.errors import InputError
from ...core.evaluator import Objective
from ...core.violation import Violation, amount_of
from .callables import name_of
from .function import Function


class FunctionObjective(Objective):
    problem: Function
    repeatable = True

    def __init__(self, problem: Function) -> None:
        super().__init__(problem)
        self.sign = -1 if problem.maximize else 1
        gets_codes = problem._container is None and problem._space.bare
        self.is_compiled = gets_codes and hasattr(problem._function, "py_func")
        self.encodes = problem._encodes
        items = [part.variable.items for part in problem._space.parts]
        self.constants = tuple(item for own in items if own for item in own.constants)

    def encoded(self, solution: Any) -> Array:
        return self.problem._codes(solution)

    def decoded(self, proposal: Array) -> Any:
        return self.problem._solution(proposal)

    def value(self, solution: Array) -> float:
        value = self.problem._call(solution)
        return value if type(value) is Violation else float(value)

    def stated(self, solution: Any) -> float:
        value = self.problem.cost(solution)
        return value if type(value) is Violation else float(value)

    def address(self) -> int | None:
        return None if self._wrapper is None else int(self._wrapper.address)

    @functools.cached_property
    def _wrapper(self) -> Any:
        function = self.problem._function
        jitted = self.is_compiled and numba.extending.is_jitted(function)
        return _wrapped(function, float(self.sign)) if jitted else None

    def kept(self, solution: Array) -> Array:
        return solution.copy()

    def confirm(self, value: float, again: float) -> None:
        name = name_of(self.problem._function)
        if math.isnan(value):
            raise InputError(f"{name} failed once, but not again")
        pairs = (value, again), (amount_of(value), amount_of(again))
        if not all(math.isclose(*pair, rel_tol=1e-9) for pair in pairs):
            raise InputError(
                f"{name} gave {_told(value)} and then {_told(again)} for one solution. It must not "
                "be noisy, nor change during a run or after a checkpoint: give it fixed random "
                "numbers, or a fixed sample"
            )


def _told(value: float) -> str:
    return f"a violation of {value.amount}" if type(value) is Violation else str(value)


@functools.lru_cache(8)  # a pool's worker gets a new copy of the problem with every task
def _wrapped(function: Any, sign: float) -> Any:
    """A numba function behind a C signature, or ``None`` if Python has to call it.

    It gives the cost to minimise, and NaN where the function raises.
    """

    def bare(values: Any) -> Any:
        return function(values)

    def first(values: Any) -> Any:
        (value,) = function(values)
        return value

    for unwrap in (bare, first):
        try:
            value_of = numba.njit("float64(int64[::1])")(unwrap)
            break
        except numba.core.errors.NumbaError:
            continue
    else:
        return None

    def cost(data: Any, length: int) -> Any:
        try:
            value = value_of(numba.carray(data, length))
        except Exception:
            return np.nan
        if value == np.inf or (value == -np.inf and sign < 0):
            return np.inf
        return sign * value if value > -np.inf else np.nan

    return numba.cfunc("float64(CPointer(int64), int64)")(cost)
