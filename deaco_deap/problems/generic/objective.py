"""A user's cost function, as the evaluator calls it."""

import functools
import math
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numba
import numpy as np

from ...core.checks import Array
from ...core.digest import digest
from ...core.errors import CheckpointError, InputError
from ...evaluation.call_log import CallLog
from ...evaluation.constraints import title
from ...evaluation.costs import ObjectiveValues, values_of
from ...evaluation.failures import failed
from ...evaluation.objective import NO_COST, Objective
from ...evaluation.record import Measurement, Reply, has_failed
from ...evaluation.violation import Violation, amount_of
from ...space.declared import declared
from ...space.real import RealVariable
from ...space.space import Space
from .batches import are_plain, one_by_one
from .callables import arrays_of, code_of, name_of
from .consensus import consensus
from .function import Function
from .outcome import reply_of

_UNTIMED = "timeout= cannot end this call: only solve and the loops make theirs in another process"
_ROUNDING = 0.05  # of a real's range


class FunctionObjective(Objective):
    problem: Function

    def __init__(self, problem: Function) -> None:
        super().__init__(problem)
        self.sign = -1 if problem.maximize else 1
        gets_codes = problem._container is None and problem._space.bare
        self.weights, self.names = problem._objectives or ((), ())
        self.catch, self.timeout = problem.catch, problem.timeout
        plain = not any((problem.noisy, problem.vectorized, self.weights, self.catch, self.timeout))
        self.is_compiled = plain and gets_codes and hasattr(problem._function, "py_func")
        self.noisy = problem.noisy
        self.repeatable = not problem.noisy
        self.vectorized = problem.vectorized
        self.solutions = problem._space.count
        self.encodes = problem._encodes
        self.constants = tuple(problem._space.constants())

    def canonical(self, solutions: Array) -> Array:
        return self.problem._space.canonical(solutions)

    def encoded(self, solution: Any) -> Array:
        return self.problem._codes(solution)

    def decoded(self, proposal: Array) -> Any:
        return self.problem._solution(proposal)

    def exported(self, proposal: Array) -> Any:
        return self.problem._space.shown(proposal, as_lists=True)

    def consensus(self, best: Array, solutions: Array, costs: Array) -> Iterable[Array]:
        return consensus(self.problem._space, best, solutions, costs)

    def described(self) -> dict[str, Any]:
        problem = self.problem
        function = problem._function
        names = problem._space.names or [None]
        variables = {
            "variable" if name is None else f"variable {name!r}": digest(part.variable.described())
            for name, part in zip(names, problem._space.parts, strict=False)
        }
        return {
            "kind": type(problem).__name__,
            "name": problem.name,
            **variables,
            "list of variables": digest(*problem._details(), *problem._meaning()),
            "setting of maximize": problem.maximize,
            "setting of noisy": problem.noisy,
            "list of weights": [weight > 0 for weight in self.weights],
            "setting of improve": problem._improve is not None,
            "data in its function's arrays": digest(arrays_of(function)),
            "function": {"name": name_of(function), "code": digest(code_of(function))},
        }

    def stated(self, solution: Any) -> float:
        return self.value(self.encoded(solution))

    def call_log(self) -> CallLog:
        problem = self.problem
        columns = Columns(problem._variables if self.encodes else None)
        return CallLog(columns, problem._space.code_type(), problem._space.length, self.names)

    def call(self, solutions: Any) -> Iterable[Reply]:
        function = self.problem._function
        if function is None:
            raise InputError(NO_COST)
        if self.timeout is not None:
            warnings.warn(_UNTIMED, stacklevel=2)
        given = self.argument(solutions)
        try:
            returned = function(given)
        except self.catch as error:
            return self.failures(error, solutions if self.vectorized else solutions[:1])
        except Exception as error:
            self.blame(error, solutions)
            raise
        return self.replies(solutions, returned)

    @property
    def function(self) -> Any:
        return self.problem._function

    def argument(self, solutions: Any) -> Any:
        problem = self.problem
        if not self.vectorized:
            # Numba's signatures refuse a read-only array.
            return problem._argument(solutions[0], hasattr(problem._function, "py_func"))
        if problem._container is not None:
            return [problem._argument(codes, writeable=True) for codes in solutions]
        return problem._space.stacked(np.asarray(solutions))

    def replies(self, solutions: Any, returned: Any) -> Iterable[Reply]:
        if not self.vectorized:
            return [self.read(returned, solutions[0])]
        if not self.weights and are_plain(returned, len(solutions)):
            return list(returned.tolist())
        each = one_by_one(
            returned, len(solutions), name_of(self.function), self.problem._objectives
        )
        return map(self.read, each, solutions)

    def read(self, returned: Any, codes: Array | None = None) -> Reply:
        """One solution's outcome, checked. With ``codes``, an error names that solution."""
        try:
            if self.problem._objectives is None:
                reply = reply_of(returned, self.sign < 0)
            else:
                reply = self.problem._objectives.reply_of(returned)
        except InputError as error:
            if codes is None:
                raise
            raise self._fault(returned, codes, error) from None
        if not isinstance(reply, Measurement):
            return reply if reply == reply else self._failed(returned, codes, {})
        undefined = [name for name, value in reply.constraints.items() if value != value]
        if undefined or has_failed(reply):
            return self._failed(returned, codes, reply.extras, *map(title, undefined[:1]))
        return reply

    def _failed(
        self, returned: Any, codes: Array | None, extras: Mapping[str, Any], what: str = "the cost"
    ) -> Reply:
        cause = f"{what} is {'None' if returned is None else 'NaN'}"
        reply = failed(cause, len(self.weights), extras)
        if codes is not None:
            reply.error = self._fault(returned, codes, f"{cause}, where it must be a number")
        return reply

    def _fault(self, returned: Any, codes: Array, cause: object) -> InputError:
        name = name_of(self.function)
        return InputError(f"{name} returned {returned!r} for {self.exported(codes)}: {cause}")

    def failures(self, error: Exception, solutions: Any) -> list[Reply]:
        self._name_solutions(error, solutions)
        return [failed(error, len(self.weights))] * len(solutions)

    def are_near(self, asked: Array, used: Array) -> bool:
        for variable, span, _, _ in self.problem._space.parts:
            if isinstance(variable, RealVariable):
                if (
                    abs(variable.places(asked[span]) - variable.places(used[span])).max()
                    > _ROUNDING
                ):
                    return False
            elif not np.array_equal(asked[span], used[span]):
                return False
        return True

    def blame(self, error: Exception, solutions: Any) -> None:
        advice = (
            f"\nTo go on past such a call, give the problem catch={type(error).__name__}. Then "
            "resume from your checkpoint, or give error.history to solve as history="
        )
        self._name_solutions(error, solutions, advice)

    def _name_solutions(self, error: Exception, solutions: Any, advice: str = "") -> None:
        shown = list(map(self.exported, solutions))
        name = name_of(self.function)
        if self.vectorized:
            where = f"a batch of {len(shown)}: see error.solutions"
            vars(error).setdefault("solutions", shown)
        else:
            where = str(shown[0])
            vars(error).setdefault("solution", shown[0])
        error.add_note(f"{name} raised this on {where}{advice}")

    def address(self) -> int | None:
        return None if self._wrapper is None else int(self._wrapper.address)

    @functools.cached_property
    def _wrapper(self) -> Any:
        function = self.problem._function
        jitted = self.is_compiled and numba.extending.is_jitted(function)
        return _wrapped(function, float(self.sign)) if jitted else None

    def kept(self, solution: Array) -> Array:
        return solution.copy()

    def confirm(self, value: float, again: float, resumed: bool = False) -> None:
        name = name_of(self.problem._function)
        if math.isnan(value):
            raise InputError(f"{name} failed once, but not again")
        if math.isnan(again):  # a failure says nothing of the cost
            return
        pairs = [(value, again), (amount_of(value), amount_of(again))]
        if type(value) is ObjectiveValues and type(again) is ObjectiveValues:
            pairs = list(zip(value.values, again.values, strict=True))
        if all(math.isclose(*pair, rel_tol=self._tolerance()) for pair in pairs):
            return
        gave = f"{name} gave {_told(value)} and then {_told(again)} for one solution"
        if resumed:
            raise CheckpointError(
                f"{gave}. It must not change after a checkpoint: use a new file. If it is noisy, "
                "say noisy=True"
            )
        raise InputError(f"{gave}. If it is noisy, say noisy=True or give it fixed random numbers")

    def _tolerance(self) -> float:
        """A batch may be in single precision, whose rounding varies with the batch's size."""
        return 1e-5 if self.vectorized else 1e-9


class Columns:
    """Shows codes as a row of a history. A pickle of it has the variables, but no function."""

    def __init__(self, variables: Any) -> None:
        self._variables = variables  # or None, if the codes are the solution

    @functools.cached_property
    def _space(self) -> Space:
        return declared(self._variables)

    def __call__(self, codes: Array) -> dict[Any, Any]:
        if self._variables is None:
            return {"solution": codes.tolist()}
        shown = self._space.shown(codes, as_lists=True)
        return {"solution": shown} if self._space.names is None else dict(shown)

    def __reduce__(self) -> tuple[Any, ...]:
        return Columns, (self._variables,)


def _told(value: float) -> str:
    if type(value) is Violation:
        return f"a violation of {value.amount}"
    return str(values_of(value) or value)


@functools.lru_cache(8)  # a pool's worker gets a new copy of the problem with every task
def _wrapped(function: Any, sign: float) -> Any:
    """A numba function behind a C signature, or ``None`` if Python has to call it.

    It gives the cost to minimise, and minus infinity where the function raises or is at fault.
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
            return -np.inf
        return np.inf if value == np.inf else sign * value

    return numba.cfunc("float64(CPointer(int64), int64)")(cost)
