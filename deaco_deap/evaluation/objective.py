"""What one call of a problem's cost is. The evaluator decides when to make one."""

import math
import numbers
from collections.abc import Callable, Iterable
from typing import Any

from ..core.problem import Problem, fault
from .call_log import CallLog
from .costs import as_fitness
from .record import Reply, value_of
from .violation import floated

NO_COST = "this problem has no cost function: give it one, or tell an Optimizer the costs"


class Objective:
    """The ``cost`` method of a problem."""

    sign = 1  # a value times this is a cost to minimise
    weights: tuple[float, ...] = ()  # of several objectives, whose values are `ObjectiveValues`
    names: tuple[str, ...] = ()  # of those
    repeatable = False  # whether the user promises one value for each solution, as a run checks
    noisy = False
    is_compiled = False  # whether kernels may call it
    vectorized = False  # whether one call of the user's code takes many solutions
    solutions: float = math.inf  # how many there are
    encodes = False  # whether a team's solution differs from what the search proposed
    constants: tuple[Any, ...] = ()  # the user's objects in solutions, which are never copied
    catch: tuple[type[Exception], ...] = ()  # what the function raises if a call fails
    timeout: float | None = None  # seconds, after which it has failed too
    batch = 1  # compiled calls that take about as long as a deadline can wait

    def __init__(self, problem: Problem[Any], metered: bool = True) -> None:
        self.problem = problem
        self.metered = metered  # whether this is the user's code, whose calls `evaluations` caps

    def call(self, solutions: Any) -> Iterable[Reply]:
        """One call, made here. Unless it is vectorised, it is for the first solution."""
        return self.replies(solutions, self.problem.cost(solutions[0]))

    def value(self, solution: Any) -> float:
        """One call, outside any history."""
        (reply,) = self.call([solution])
        return floated(value_of(reply, self.sign))

    def costs(self, replies: list[Reply]) -> list[float]:
        """Replies as costs to minimise. That of a failed call is infinite."""
        sign = self.sign
        costs = []
        for reply in replies:
            value = reply if type(reply) is float else floated(value_of(reply, sign))
            costs.append(math.inf if value != value else value if sign > 0 else -value)
        return costs

    def fitness(self, value: float) -> float | tuple[float, ...]:
        """A value as a :class:`Walk` takes it."""
        return as_fitness(value, self.weights) if self.weights else value

    def described(self) -> dict[str, Any]:
        """All that tells its problem from another, as plain data by what a user would call it."""
        problem = self.problem
        return {
            "kind": type(problem).__name__,
            "size": problem.shape[0],
            "data": problem.fingerprint(),
        }

    def call_log(self) -> CallLog | None:
        """An empty log, if its solutions are integer arrays, which a run can remember."""
        return None

    # The parts of a call that is made elsewhere:

    @property
    def function(self) -> Callable[[Any], Any]:
        return self.problem.cost

    def argument(self, solutions: Any) -> Any:
        return solutions[0]

    def replies(self, solutions: Any, returned: Any) -> Iterable[Reply]:
        """What the function returned for each of the solutions, checked."""
        if not isinstance(returned, numbers.Real) or not math.isfinite(returned):
            raise fault(self.problem, "cost", f"returned {returned!r} in place of a finite number")
        return [float(returned)]

    def blame(self, error: Exception, solutions: Any) -> None:
        """Name in an error the solutions that caused it."""
        error.add_note(f"{type(self.problem).__name__}.cost raised this on {solutions[0]}")
        vars(error).setdefault("solution", solutions[0])

    def failures(self, error: Exception, solutions: Any) -> list[Reply]:
        """The replies of a call that has failed with this error."""
        raise error

    def are_near(self, asked: Any, used: Any) -> bool:
        """Whether one solution is only a rounding of another."""
        return False

    def stated(self, solution: Any) -> float:
        """One call, for a result. It validates the solution, and keeps a whole cost whole."""
        return self.problem.cost(solution)

    def encoded(self, solution: Any) -> Any:
        """A team's solution as a search would propose it."""
        return solution

    def canonical(self, solutions: Any) -> Any:
        """One form for all proposals that are the same solution. It takes one, or rows of them."""
        return solutions

    def decoded(self, proposal: Any) -> Any:
        """The reverse of :meth:`encoded`."""
        return proposal

    def exported(self, proposal: Any) -> Any:
        """A proposal as a result has it."""
        export = getattr(self.problem, "_export", None)  # that of a built-in problem
        return proposal if export is None else export(proposal)

    def consensus(self, best: Any, solutions: Any, costs: Any) -> Iterable[Any]:
        """Variants of the best solution of a noisy function, by what the good ones agree on."""
        return ()

    def address(self) -> int | None:
        """Where compiled code can call it, if anywhere. See ``call_address``."""
        return None

    def kept(self, solution: Any) -> Any:
        """A solution in a form that the search's next proposal will not overwrite."""
        return solution

    def confirm(self, value: float, again: float, resumed: bool = False) -> None:
        """Refuse two values of one solution that differ."""
        if value != float(again):
            raise fault(self.problem, "cost", f"gave {value} and then {again} for one solution")
