"""The solver as an algorithm for ``pymoo.optimize.minimize``. It needs the ``pymoo`` extra."""

import inspect
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core import pareto
from ..core.checks import choice
from ..core.errors import InfeasibleError, InputError, MissingExtra
from ..evaluation.costs import MOST_OBJECTIVES
from ..presets.parameters import Parameters
from ..problems.generic import Outcome
from ..running.stop import Progress
from ..search import search_of
from ..solver import solve
from ..warmup import compile_kernels

try:
    from pymoo.core.algorithm import Algorithm
    from pymoo.core.individual import Individual
    from pymoo.core.population import Population
    from pymoo.core.termination import TerminateIfAny
    from pymoo.termination.collection import TerminationCollection
    from pymoo.termination.default import DefaultTermination
    from pymoo.termination.robust import RobustTermination
    from pymoo.util.display.multi import MultiObjectiveOutput
    from pymoo.util.display.single import SingleObjectiveOutput

    from .pymoo_variables import KINDS, Variables
except ImportError as error:
    raise MissingExtra("this adapter needs pymoo", "pymoo") from error

__all__ = ["DEACO"]

_SHOWN = 20  # the best solutions so far, which pymoo sees as the population
_GENERATION = 100  # calls, as in pymoo's own algorithms
_PERIOD = 30  # generations without a gain, which end its default termination


class DEACO(Algorithm):  # type: ignore[misc]
    """The default preset, for reals, integers, bits, a permutation or ``vars=``.

    With two to five objectives, the result has a front of at most 200 solutions.

    :param kind: ``"permutation"``, ``"binary"``, ``"integer"`` or ``"real"``. By default it follows
        the problem's ``vtype``, and is ``"real"`` without one. It is needed for integer bounds that
        could also be those of a permutation.
    :param options: Those of any pymoo algorithm, such as ``return_least_infeasible``, and the
        default preset's parameters, such as ``teams``.
    """

    pop: Any
    output: Any

    def __init__(self, kind: str | None = None, **options: Any) -> None:
        known = inspect.signature(Algorithm.__init__).parameters
        self.parameters = {name: options.pop(name) for name in list(options) if name not in known}
        Parameters.of("default", self.parameters)
        self.kind = None if kind is None else choice("kind", kind, KINDS)
        super().__init__(**{"output": SingleObjectiveOutput(), **options})

    def _setup(self, problem: Any, **options: Any) -> None:
        if not 1 <= problem.n_obj <= MOST_OBJECTIVES:
            raise InputError(f"DEACO takes 1 to 5 objectives, but the problem has {problem.n_obj}")
        if problem.n_obj > 1 and type(self.output) is SingleObjectiveOutput:
            self.output = self.display.output = MultiObjectiveOutput()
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
        seen: list[Any] = []
        advancing = False

        def objective(values: Any) -> Any:
            one = Individual(X=self._variables.x(values), n_gen=self.n_iter, n_iter=self.n_iter)
            seen.append(self.evaluator.eval(self.problem, one, algorithm=self))
            return _outcome(one)

        def advance() -> None:
            nonlocal advancing
            advancing = True
            self.advance(infills=Population.create(*seen))
            advancing = False
            seen.clear()

        def report(progress: Progress) -> bool:
            if len(seen) >= stride:
                advance()
            return not self.has_next()

        model = self._variables.model(objective)
        limits, stride = self._plan(model)
        exhaustive = search_of(model).shortcuts().solutions <= limits.get("evaluations", 0)
        try:
            stopped_by = solve(
                model,
                callback=report,
                initial=None if best is None else self._variables.solution(best.X),
                seed=int(self.random_state.integers(2**63)),
                workers=1,
                progress=False,
                **limits,
                **self.parameters,
            ).stopped_by
        except InfeasibleError as error:
            if advancing or hasattr(error, "solution"):  # raised by the callback or the problem
                raise
            # Nothing was feasible or finite. pymoo's algorithms do not raise for that.
            stopped_by = "exact" if exhaustive else "infinite"
        if stopped_by == "interrupt":
            raise KeyboardInterrupt
        if seen and stride and self.has_next():
            advance()
        return stopped_by

    def _plan(self, model: Any) -> tuple[dict[str, Any], int]:
        """The limits of one search, and the least calls that pymoo sees as a generation.

        pymoo's tolerances end a run after some generations without a gain. Ours are smaller than
        its own, and under constraints a search gains in its second half. So that search gets a
        budget of its own, which the tolerances wait out.
        """
        limits = self._limits()
        if not any(isinstance(one, RobustTermination) for one in _sufficient(self.termination)):
            return limits, 0
        limits.pop("generations", None)
        if not self.problem.has_constraints():
            return limits, _GENERATION
        budget = search_of(model).defaults(None, None).evaluations or _GENERATION
        budget = min(max(budget, self.evaluator.n_eval), limits.get("evaluations", math.inf))
        return limits | {"evaluations": budget}, max(_GENERATION, budget // _PERIOD)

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
        """pymoo's own choice is by argmin, which prefers NaN."""
        is_front = self.problem.n_obj > 1 and _is_feasible(self.pop[0])
        self.opt = self.pop if is_front else self.pop[:1]

    def _initialize_advance(self, infills: Any = None, **options: Any) -> None:
        self._advance(infills)

    def _advance(self, infills: Any = None, **options: Any) -> None:
        distinct = {_identity(one.X): one for one in (*infills, *self.pop)}
        # NaN is worse than any number, so it is kept only while there is nothing else.
        defined = [one for one in distinct.values() if not np.isnan([*one.F, one.cv]).any()]
        ranked = sorted(defined or distinct.values(), key=_rank)
        front = _front(ranked) if self.problem.n_obj > 1 else []
        self.pop = Population.create(*(front or ranked[:_SHOWN]))
        self.off = None  # or the history would copy every solution


def _is_feasible(one: Any) -> bool:
    return bool(one.feas and np.isfinite(one.F).all())


def _front(individuals: list[Any]) -> list[Any]:
    feasible = list(filter(_is_feasible, individuals))
    points = np.array([one.F for one in feasible])
    return [feasible[row] for row in pareto.front(points).tolist()]


def _outcome(one: Any) -> Any:
    """The ants keep away from NaN, and pymoo's own ranking keeps minus infinity."""
    costs = tuple(cost if math.isfinite(cost) else math.inf for cost in one.F.tolist())
    if not len(one.G) and not len(one.H):
        return costs
    tolerance = one.config["cv_eq"]["eps"]
    return math.inf if math.isnan(one.cv) else Outcome(costs, one.G, None, one.H, tolerance)


def _identity(x: Any) -> Any:
    """A choice's options need no hash, and are never copied."""
    if isinstance(x, dict):
        return tuple(value if isinstance(value, int | float) else id(value) for value in x.values())
    return x.tobytes()


def _rank(one: Any) -> tuple[bool, float]:
    """Feasible solutions by their objective, and then the others by their violation."""
    value = one.F[0] if one.feas else one.cv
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
