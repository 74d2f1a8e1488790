"""Solutions on which many calls of a noisy function agree, though none of them tried one."""

import numpy as np

from ...core.checks import Array
from ...space.number import NumberVariable
from ...space.space import Part, Space
from ...space.variable import Discrete

_LATE = (0.15, 0.5)  # shares of the calls, from the end, over which numbers are averaged
_MOST_MARKS = 2_000_000  # in a regression
_RIDGE = 1.0


def consensus(space: Space, best: Array, solutions: Array, costs: Array) -> list[Array]:
    """Variants of the best solution, from feasible ones and their costs, the oldest first."""
    variants = [best]
    costs = np.ldexp(costs, -np.frexp(np.abs(costs).max())[1])  # so that no sum overflows
    numbers = [part for part in space.parts if isinstance(part.variable, NumberVariable)]
    for share in _LATE if numbers else ():
        late = slice(int((1 - share) * len(costs)), None)
        better = solutions[late][costs[late] <= np.median(costs[late])]
        variants.append(_centred(best, numbers, better))
    if len(numbers) < len(space.parts):
        worth = _worth_of_marks(space, solutions, costs)
        variants.append(_strongest(variants[-1], space, worth))
    return variants[1:]


def _centred(solution: Array, numbers: list[Part], others: Array) -> Array:
    """The solution with the others' mean numbers."""
    solution = solution.copy()
    for variable, span, _, _ in numbers:
        assert isinstance(variable, NumberVariable)
        solution[span] = variable.value_at(variable.places(others[:, span].copy()).mean(axis=0))
    return solution


def _worth_of_marks(space: Space, solutions: Array, costs: Array) -> Array:
    """By how much each entry of the pheromone lowers the cost, by ridge regression."""
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import lsqr

    count = min(len(costs), _MOST_MARKS // len(space.marks(solutions[0], trail=True)) + 1)
    marks = [space.marks(solution, trail=True) for solution in solutions[-count:]]
    starts = np.cumsum([0, *map(len, marks)])
    shape = (count, space.trail_shape[0] * space.trail_shape[1])
    uses = csr_array((np.ones(starts[-1]), np.concatenate(marks), starts), shape)
    gains = costs[-count:].mean() - costs[-count:]
    worth: Array = lsqr(uses, gains / (abs(gains).max() or 1), _RIDGE, iter_lim=200)[0]
    return worth.reshape(space.trail_shape)


def _strongest(solution: Array, space: Space, worth: Array) -> Array:
    solution = solution.copy()
    pheromone = (1 + worth - worth.min()).astype(np.float32)
    for part in space.parts:
        if isinstance(part.variable, Discrete):
            solution[part.span] = part.variable.strongest(pheromone[part.trail])
    return solution
