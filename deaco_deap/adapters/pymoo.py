"""The solver as an algorithm for ``pymoo.optimize.minimize``. It needs the ``pymoo`` extra."""

import inspect
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.checks import choice
from ..core.errors import InfeasibleError, InputError, MissingExtra
from ..core.search import search_of
from ..presets.parameters import Parameters
from ..problems.generic import Outcome
from ..running.stop import Progress
from ..solver import solve
from ..warmup import compile_kernels

try:
    from pymoo.core.algorithm import Algorithm
    from pymoo.core.individual import Individual
    from pymoo.core.population import Population
    from pymoo.core.termination import TerminateIfAny
    from pymoo.termination.collection import TerminationCollection
    from pymoo.termination.default import DefaultTermination
    from pymoo.util.display.single import SingleObjectiveOutput

    from .pymoo_variables import KINDS, Variables
except ImportError as error:
    raise MissingExtra("this adapter needs pymoo", "pymoo") from error

__all__ = ["DEACO"]

_SHOWN = 20  # the best solutions so far, which pymoo sees as the population


class DEACO(Algorithm):  # type: ignore[misc]
    """The default preset, for one objective of reals, integers, bits, a permutation or ``vars=``.

    :param kind: ``"permutation"``, ``"binary"``, ``"integer"`` or ``"real"``. By default it follows
        the problem's ``vtype``, and is ``"real"`` without one. It is needed for integer bounds that
        could also be those of a permutation.
    :param options: Those of any pymoo algorithm, such as ``return_least_infeasible``, and the
        default preset's parameters, such as ``teams``.
    """

    pop: Any

    def __init__(self, kind: str | None = None, **options: Any) -> None:
        known = inspect.signature(Algorithm.__init__).parameters
        self.parameters = {name: options.pop(name) for name in list(options) if name not in known}
        Parameters.of("default", self.parameters)
        self.kind = None if kind is None else choice("kind", kind, KINDS)
        super().__init__(**{"output": SingleObjectiveOutput(), **options})

    def _setup(self, problem: Any, **options: Any) -> None:
        if problem.n_obj != 1:
            raise InputError(f"DEACO has one objective, but the problem has {problem.n_obj}")
        self._variables = Variables(problem, self.kind)

    def infill(self) -> Any:
        raise InputError("DEACO cannot be stepped by next() or ask(): use minimize and a callback")

    def run(self) -> Any:
        if self.problem is None:
            raise InputError("call setup(problem) before run(), or use minimize")
        if not self.is_initialized:
            model = self._variables.model(lambda values: 0.0)
            compile_kernels(model, "default")  # before the clock starts
            self._initialize()
        while self.has_next():
            if self._search() == "exact" and self.has_next():
                self.termination.terminate()
                self.termination.update(self)
                self.finalize()
        return self.result()

    def _search(self) -> str:
        """One call of ``solve``, from the best so far. Returns what stopped it."""
        best = None if self.opt is None else self.opt[0]
        limits, seen = self._limits(), []
        advancing = False

        def objective(values: Any) -> Outcome | float:
            one = Individual(X=self._variables.x(values), n_gen=self.n_iter, n_iter=self.n_iter)
            seen.append(self.evaluator.eval(self.problem, one, algorithm=self))
            return _outcome(one)

        def report(progress: Progress) -> bool:
            nonlocal advancing
            advancing = True
            self.advance(infills=Population.create(*seen))
            advancing = False
            seen.clear()
            return not self.has_next()

        model = self._variables.model(objective)
        exhaustive = search_of(model).shortcuts().solutions <= limits.get("evaluations", 0)
        try:
            result = solve(
                model,
                callback=report,
                initial=None if best is None else self._variables.solution(best.X),
                seed=int(self.random_state.integers(2**63)),
                workers=1,
                progress=False,
                **limits,
                **self.parameters,
            )
        except InfeasibleError as error:
            if advancing or hasattr(error, "solution"):  # raised by the callback or the problem
                raise
            # Nothing was allowed or finite. pymoo's algorithms do not raise for that.
            return "exact" if exhaustive else "infinite"
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        return result.stopped_by

    def _limits(self) -> dict[str, Any]:
        """What is left of the termination's hard limits, so that the cooling can be planned."""
        criteria, limits = list(_sufficient(self.termination)), {}
        for keyword, name, used in (
            ("evaluations", "n_max_evals", self.evaluator.n_eval),
            ("generations", "n_max_gen", self.n_iter - 1),
            ("time_limit", "max_time", time.time() - self.start_time),
        ):
            given = [getattr(one, name, None) for one in criteria]
            left = min((most for most in given if most is not None), default=math.inf) - used
            if left < math.inf:
                limits[keyword] = max(left, 1e-3) if name == "max_time" else max(int(left), 1)
        return limits

    def _set_optimum(self) -> None:
        self.opt = self.pop[:1]  # pymoo's own choice is by argmin, which prefers NaN

    def _initialize_advance(self, infills: Any = None, **options: Any) -> None:
        self._advance(infills)

    def _advance(self, infills: Any = None, **options: Any) -> None:
        distinct = {_identity(one.X): one for one in (*infills, *self.pop)}
        # NaN is worse than any number, so it is kept only while there is nothing else.
        defined = [one for one in distinct.values() if not np.isnan([one.f, one.cv]).any()]
        ranked = sorted(defined or distinct.values(), key=_rank)
        self.pop = Population.create(*ranked[:_SHOWN])
        self.off = None  # or the history would copy every solution


def _outcome(one: Any) -> Outcome | float:
    """The ants keep away from NaN, and pymoo's own ranking keeps minus infinity."""
    cost = float(one.f) if math.isfinite(one.f) else math.inf
    if one.feas:
        return cost
    return Outcome(cost, float(one.cv)) if one.cv > 0 else math.inf


def _identity(x: Any) -> Any:
    """A choice's options need no hash, and are never copied."""
    if isinstance(x, dict):
        return tuple(value if isinstance(value, int | float) else id(value) for value in x.values())
    return x.tobytes()


def _rank(one: Any) -> tuple[bool, float]:
    """Feasible solutions by their objective, and then the others by their violation."""
    value = one.f if one.feas else one.cv
    return not one.feas, math.inf if math.isnan(value) else value


def _sufficient(termination: Any) -> Iterator[Any]:
    """The criteria of which each ends the run by itself."""
    if isinstance(termination, TerminationCollection):
        parts = termination.terminations
    elif isinstance(termination, TerminateIfAny | DefaultTermination):
        parts = termination.criteria
    else:
        parts = ()
        yield termination
    for part in parts:
        yield from _sufficient(part)
