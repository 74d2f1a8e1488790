"""A list of variables as one solution and one pheromone matrix."""

import contextlib
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import Array
from ..core.deadline import Deadline
from ..core.errors import InputError
from ..search import Task
from .variable import COUNTLESS, Variable

_DRAWS = 10  # at a solution that is not known, before all are gone through
_MOST_LOOKS = 2_000_000  # more than a run remembers


class Part(NamedTuple):
    """Where a variable is."""

    variable: Variable
    span: slice  # of a solution
    dense: tuple[slice, slice]  # of the other presets' pheromone
    trail: tuple[slice, slice]  # of the default preset's


class Space:
    """The search knows a solution by its *codes*: the variables' values end to end.

    Their pheromone is stacked. With ``names``, the user's solution is a dict.
    """

    conditions: Mapping[int, Any] = {}  # see `ConditionalSpace`

    def __init__(self, variables: Sequence[Variable], names: list[Any] | None = None) -> None:
        self.names = names
        self.bare = names is None and variables[0].bare  # whether the user gets the codes
        self.parts: list[Part] = []
        self.length = rows = trail_rows = 0
        for variable in variables:
            own_rows, own_columns = variable.shape
            span = slice(self.length, self.length + variable.length)
            dense = slice(rows, rows + own_rows)
            height, width = variable.trail_shape()
            trail = slice(trail_rows, trail_rows + height)
            self.parts.append(
                Part(variable, span, (dense, slice(own_columns)), (trail, slice(width)))
            )
            self.length = span.stop
            rows = dense.stop
            trail_rows = trail.stop
        self.shape = (rows, max(variable.shape[1] for variable in variables))
        self.trail_shape = (trail_rows, max(variable.trail_shape()[1] for variable in variables))
        self.count = min(COUNTLESS, math.prod(variable.count for variable in variables))
        self.neighbours = sum(variable.neighbours for variable in variables)

    def code_type(self) -> str:
        """The narrowest integer that holds any code."""
        most = max(part.variable.largest_code() for part in self.parts)
        return next((f"<i{size}" for size in (1, 2, 4) if most < 2 ** (8 * size - 1)), "<i8")

    def joined(self, value_of: Callable[[Part], Array]) -> Array:
        """A solution from each variable's value."""
        return np.concatenate([value_of(part) for part in self.parts])

    def checked(self, codes: Any) -> Array:
        """Valid codes as a new array."""
        if np.shape(codes) != (self.length,):
            raise InputError(f"a stored solution has the shape {np.shape(codes)}")
        return self.joined(lambda part: part.variable.checked(codes[part.span]))

    def shown(self, codes: Array, as_lists: bool = False) -> Any:
        """The user's solution. Its arrays are views of the codes, unless they are to be lists."""
        if self.names is None:
            return self._value(0, codes, as_lists)
        return {name: self._value(at, codes, as_lists) for at, name in enumerate(self.names)}

    def stacked(self, rows: Array) -> Any:
        """For a vectorised function: one bare variable's values, or a dict of each variable's."""
        if self.names is None:
            return self._stacked(0, rows)
        return {name: self._stacked(at, rows) for at, name in enumerate(self.names)}

    def read(self, solution: Any, strict: bool = True) -> Array:
        """The codes of the user's solution, if it is valid.

        :param strict: If not, see :meth:`Variable.nearest`.
        """
        codes = self._unset()
        if self.names is None:
            self._take(0, solution, codes, strict)
            return codes
        if not isinstance(solution, Mapping):
            raise InputError(f"a solution is a dict with the keys {self.names}, not {solution!r}")
        for name in solution.keys() ^ self.names:
            fault = "has no such variable as" if name in solution else "needs a value for"
            raise InputError(f"the problem {fault} {name!r}")
        for at, name in enumerate(self.names):
            with naming(name):
                self._take(at, solution[name], codes, strict)
        return codes

    def takes(self, at: int, given: Any) -> bool:
        """Whether the variable at this position could have that value, whatever its bounds."""
        try:
            self._take(at, given, self._unset(), strict=False)
        except InputError:
            return False
        return True

    def used(self, codes: Array) -> Array:
        """Which of these codes, or rows of them, the user's solution shows."""
        return np.ones(codes.shape, bool)

    def canonical(self, codes: Array) -> Array:
        """The same codes for all that stand for one solution."""
        return codes

    def constants(self) -> list[Any]:
        """The user's objects in solutions."""
        items = (part.variable.items for part in self.parts)
        return [item for own in items if own for item in own.constants]

    def holds(self, solution: Any, codes: Array) -> bool:
        """Whether the user's solution has these codes."""
        if solution is None:
            return False
        try:
            equal = solution == self.shown(codes, as_lists=True)
        except ValueError:  # the user's objects may compare as arrays
            equal = False
        return equal is True or np.array_equal(self.read(solution), self.canonical(codes))

    def at(self, number: int) -> Array:
        """The solution with this number."""
        values = []
        for part in self.parts:
            number, own = divmod(number, part.variable.count)
            values.append(part.variable.at(own))
        return np.concatenate(values)

    def random(self, rng: np.random.Generator) -> Array:
        return self.joined(lambda part: part.variable.random(rng))

    def unknown(
        self, knows: Callable[[Array], bool], rng: np.random.Generator, deadline: Deadline
    ) -> Array:
        """A random solution that is not known, if one can be found."""
        for _ in range(_DRAWS):
            solution = self.random(rng)
            if not knows(solution):
                return solution
        if self.count == COUNTLESS:
            return solution
        # A stride without a common factor meets every number once.
        first, stride = rng.integers(self.count, size=2).tolist()
        while math.gcd(stride, self.count) > 1:
            stride += 1
        for step in deadline.during(range(min(self.count, _MOST_LOOKS))):
            solution = self.at((first + step * stride) % self.count)
            if not knows(solution):
                break
        return solution

    def marks(self, solution: Array, trail: bool = False) -> Array:
        """A solution's marks, as indices into the flattened dense pheromone, or the trail."""
        marks = []
        width = (self.trail_shape if trail else self.shape)[1]
        for part in self.parts:
            marks_of = part.variable.trail_marks if trail else part.variable.marks
            rows, columns = marks_of(solution[part.span])
            first_row = (part.trail if trail else part.dense)[0].start
            marks.append((first_row + rows) * width + columns)
        return marks[0] if len(marks) == 1 else np.concatenate(marks)

    def weights(self, task: Task) -> Array:
        """The logarithms of the numerators of equation 1."""
        weights: Array = task.alpha * np.log(np.maximum(task.matrix, 1e-300))
        for part in self.parts:
            sight = part.variable.visibility
            if sight is not None:
                weights[part.dense] += task.beta * np.log(np.where(sight > 0, sight, 1.0))
        return weights

    def build(self, weights: Array, rng: np.random.Generator, q0: float = 0.0) -> Array:
        """A plain ant's solution."""
        return self.joined(lambda part: part.variable.build(weights[part.dense], rng, q0))

    def _value(self, at: int, codes: Array, as_lists: bool) -> Any:
        variable, span, _, _ = self.parts[at]
        shown = variable.shown(codes[span])
        is_array = type(shown) is np.ndarray and variable.items is None
        return shown.tolist() if as_lists and is_array else shown

    def _stacked(self, at: int, rows: Array) -> Any:
        variable, span, _, _ = self.parts[at]
        return variable.stacked(rows[:, span].copy())

    def _unset(self) -> Array:
        return np.empty(self.length, np.int64)

    def _take(self, at: int, given: Any, codes: Array, strict: bool) -> None:
        variable, span, _, _ = self.parts[at]
        codes[span] = variable.read(given) if strict else variable.nearest(given)


@contextlib.contextmanager
def naming(name: Hashable) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"the variable {name!r}: {error}") from None
