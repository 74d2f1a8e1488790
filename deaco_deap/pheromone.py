"""The DEAP individual: one team's pheromone matrix."""

import copy
import functools
import math
import random
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter, mul, truediv
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np
from deap import base
from numpy.lib.mixins import NDArrayOperatorsMixin

from .core.checks import Array, floats
from .core.deadline import NEVER, Deadline
from .core.errors import InputError
from .core.state import ArchiveState
from .core.survey import Survey
from .core.walk import Walk, same
from .evaluation.budget import WalkBudget
from .evaluation.costs import from_fitness
from .evaluation.evaluator import Evaluator
from .evaluation.violation import Violation, gain, relaxed
from .evaluation.weight_vector import WeightVector
from .search.candidates import Candidates

P = TypeVar("P", bound="Pheromone")

# Any other attribute is the user's. Past the first four, none is ever changed in place.
OWN_ATTRIBUTES = frozenset(
    ("_matrix", "fitness", "solution", "_context")
    + ("walk", "memory", "symmetric", "stale", "kept", "_constants")
)

_UNCOPIED = OWN_ATTRIBUTES | {"_notes"}  # a checkpoint stores the notes like the user's attributes

_BUDGET = "_allowance"  # its key in a pickle
_ATOMS = frozenset((int, float, str))
_64_BITS = 2**64 - 1
_PICKLED: dict[str, Any] = {"team": 0, "census": None, "deadline": NEVER, "_stream": None}

# Evaporation would reach zero, and DE could reach infinity. The double-precision bounds are too
# wide to change a choice. The single-precision floor keeps every entry open to the default preset.
_BOUNDS = {8: (1e-140, 1e140), 4: (1e-3, 1e6)}


@dataclass(slots=True)
class Context:
    """What a run gives a team for one generation."""

    position: int = 0  # in the population
    candidates: Candidates | None = None  # what the columns mean, if the matrix is sparse
    deadline: Deadline = NEVER
    stream: int | None = None  # of random numbers; outside a run, `random` stands in
    budget: WalkBudget | None = None
    evaluator: Evaluator | None = None  # the run's, which the first team has during a survey
    toolbox: Any = None  # likewise, and for a team that walks alone

    def seed(self) -> int:
        if (seed := self.stream) is None:
            return random.getrandbits(64)
        self.stream = (seed * 6364136223846793005 + 1442695040888963407) & _64_BITS
        return seed

    def end_turn(self) -> None:
        self.deadline = NEVER
        self.stream = self.budget = self.toolbox = None


def _of_context(name: str) -> Any:
    return property(attrgetter(f"_context.{name}"), lambda t, v: setattr(t._context, name, v))


class Pheromone(NDArrayOperatorsMixin):
    """One team's pheromone matrix, to be the base class in ``creator.create``.

    It indexes and does arithmetic like its matrix, and ``numpy.asarray`` gives that matrix without
    a copy. ``==`` is one bool, as ``HallOfFame`` and ``migRing`` need: same matrix, same solution.

    :param matrix: The pheromone, which is copied.
    :param symmetric: Whether operators must keep entries (i, j) and (j, i) equal.
    """

    fitness: Any
    solution: Any = None
    """The solution that earned the fitness. Set it on a new team to give that team a warm start."""
    walk: Walk | None = None
    """What the team's latest evaluation returned."""

    stale = 0  # generations since this position's fitness improved
    kept: bool | None = None  # Walk.kept, or None before the first walk
    memory: Any = None
    _constants: tuple[Any, ...] = ()  # the user's objects, which a clone's solution shares
    _notes: Mapping[str, Any] = MappingProxyType({})  # see `note`
    # Programs and pickles know parts of the context by these names.
    team, census, deadline, _stream = map(_of_context, Context.__match_args__[:4])

    def __init__(self, matrix: Any, symmetric: bool = False) -> None:
        self.matrix = matrix.copy() if isinstance(matrix, np.ndarray) else matrix
        self.symmetric = symmetric

    @functools.cached_property
    def _context(self) -> Context:
        return Context()

    def _set_matrix(self, value: Any) -> None:
        ready = type(value) is np.ndarray and value.dtype.char in "fd" and value.flags.carray
        value = value if ready else floats("pheromone", value)
        if value.ndim != 2 or not value.size:
            raise InputError(f"pheromone must be a matrix, not an array of shape {value.shape}")
        self._matrix: Array = value

    matrix: Any = property(attrgetter("_matrix"), _set_matrix)
    """The pheromone, as a two-dimensional float array."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The matrix's shape."""
        return self._matrix.shape

    def rng(self) -> np.random.Generator:
        """A fresh generator for an operator to draw from.

        Inside a loop it derives from the run's seed, the generation and the team. Outside, it is
        seeded from :mod:`random`.
        """
        return np.random.default_rng(self._context.seed())

    def adopt(self, outcome: tuple[float, ...]) -> None:
        """Take on what ``evaluate`` returned: the fitness and, from a :class:`Walk`, the rest."""
        fitness = self.fitness
        fitness.wvalues = tuple(map(mul, outcome, fitness.weights))  # its setter is slower
        if isinstance(outcome, Walk) and outcome is not self.walk:
            remember(self, outcome)

    def __deepcopy__(self: P, memo: dict[int, Any]) -> P:
        clone = memo[id(self)] = object.__new__(type(self))
        c, state = self._context, self.__dict__.copy()
        state["_context"] = Context(c.position, c.candidates, c.deadline, c.stream, c.budget)
        state["_matrix"], clone.__dict__ = state["_matrix"].copy(), state
        if "fitness" in state:
            state["fitness"] = state["fitness"].__deepcopy__(memo)
        if type(solution := state.get("solution")) is np.ndarray:
            state["solution"] = solution.copy()
        elif solution is not None:
            for constant in self._constants:
                memo[id(constant)] = constant
            state["solution"] = _copied(solution, memo)
        if not _UNCOPIED.issuperset(state):
            for name in state.keys() - _UNCOPIED:
                state[name] = copy.deepcopy(state[name], memo)
        return clone

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self) | {name: getattr(self, name) for name in _PICKLED}
        state.pop("_context", None)
        if self._context.budget is not None:  # on its way to a worker
            state[_BUDGET] = self._context.budget
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        given = {name: state.get(name, blank) for name, blank in _PICKLED.items()}
        vars(self).update({k: v for k, v in state.items() if k not in given})
        self._context = Context(*given.values())
        self._context.budget = vars(self).pop(_BUDGET, None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pheromone):
            return False
        return self is other or (
            same(self.solution, other.solution) and np.array_equal(self._matrix, other._matrix)
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self._matrix, dtype) if copy else np.asarray(self._matrix, dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any:
        def bare(values: tuple[Any, ...]) -> tuple[Any, ...]:
            return tuple(v.matrix if isinstance(v, Pheromone) else v for v in values)

        out = options.get("out", ())
        if out:
            options["out"] = bare(out)
        result = getattr(ufunc, method)(*bare(inputs), **options)
        return out[0] if len(out) == 1 else result

    def __len__(self) -> int:
        return len(self._matrix)

    def __iter__(self) -> Iterator[Array]:
        return iter(self._matrix)

    def __getitem__(self, key: Any) -> Any:
        return self._matrix[key]

    def __setitem__(self, key: Any, value: Any) -> None:
        self._matrix[key] = value

    def __repr__(self) -> str:
        values = getattr(getattr(self, "fitness", None), "values", ())
        return f"<{type(self).__name__} {self.shape[0]} x {self.shape[1]}, fitness {values}>"


def _copied(value: Any, memo: dict[int, Any]) -> Any:
    """``deepcopy``, in a twentieth of its time for numbers, and lists, tuples and dicts of them."""
    if type(value) in _ATOMS or id(value) in memo:
        return memo.get(id(value), value)
    if type(value) is list and _ATOMS.issuperset(map(type, value)):
        return memo.setdefault(id(value), value.copy())
    if type(value) is tuple and _ATOMS.issuperset(map(type, value)):
        return value
    if type(value) is list:
        listed = memo[id(value)] = []
        listed.extend([_copied(item, memo) for item in value])
        return listed
    if type(value) is dict and _ATOMS.issuperset(map(type, value)):
        twin = memo[id(value)] = {}
        twin.update({key: _copied(item, memo) for key, item in value.items()})
        return twin
    return copy.deepcopy(value, memo)


class Cost(base.Fitness):  # type: ignore[misc]  # DEAP has no annotations
    """The presets' fitness."""

    weights = (-1.0,)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Cost":
        twin = object.__new__(type(self))
        twin.wvalues = self.wvalues
        return twin


class Gain(Cost):
    """The presets' fitness for a function that is maximised."""

    weights = (1.0,)


class TradeOff(Cost):
    """The presets' fitness for several objectives."""

    def __init__(self, weights: tuple[float, ...]) -> None:
        self.weights = weights  # type: ignore[assignment]

    def __deepcopy__(self, memo: dict[int, Any]) -> "TradeOff":
        twin = TradeOff(self.weights)
        twin.wvalues = self.wvalues
        return twin


class Team(Pheromone):
    """The presets' individual. It is a plain class so that ``deap.creator`` stays the user's."""

    def __init__(self, matrix: Any, symmetric: bool = False) -> None:
        super().__init__(matrix, symmetric)
        self.fitness = Cost()


class MaximizingTeam(Pheromone):
    def __init__(self, matrix: Any, symmetric: bool = False) -> None:
        super().__init__(matrix, symmetric)
        self.fitness = Gain()


class MultiObjectiveTeam(Pheromone):
    def __init__(self, weights: tuple[float, ...], matrix: Any, symmetric: bool = False) -> None:
        super().__init__(matrix, symmetric)
        self.fitness = TradeOff(weights)


def clone(individual: P) -> P:
    """``copy.deepcopy`` for a team, without its overhead."""
    return individual.__deepcopy__({})


context: Callable[[Pheromone], Context] = attrgetter("_context")


def notes(team: Pheromone) -> Mapping[str, Any]:
    return team._notes


def note(team: Pheromone, **values: Any) -> None:
    """Keep an operator's state with a team. Clones share the values, so never change one."""
    team._notes = {**team._notes, **values}


def survey_of(team: Pheromone) -> Survey | None:
    survey: Survey | None = team._notes.get("survey")
    return survey


def weight_vector_of(team: Pheromone) -> WeightVector | None:
    weight_vector: WeightVector | None = team._notes.get("aim")
    return weight_vector


def archive_of(team: Pheromone) -> ArchiveState | None:
    """The team's state, if several ants have a column each."""
    state = team.memory
    return state if type(state) is ArchiveState and len(state.costs) > 1 else None


def standing(team: Pheromone) -> tuple[float, ...]:
    """The weighted fitness by which teams are selected, as the surveys would have it."""
    weighted: tuple[float, ...] = team.fitness.wvalues
    has_several = len(weighted) > 1 and isinstance(team, Pheromone)
    weight_vector = weight_vector_of(team) if has_several else None
    if weight_vector is not None:
        values = map(truediv, weighted, team.fitness.weights)
        if math.isfinite(weighted[0]):
            return (-weight_vector.distance(values),)
        weighted = (-weight_vector.judged(from_fitness(tuple(values))),)
    if len(weighted) == 1 and type(weighted[0]) is Violation and isinstance(team, Pheromone):
        return (relaxed(weighted[0], team._notes.get("level", 0.0), team._notes.get("sizes")),)
    return weighted


def has_gained(before: Pheromone, after: Pheromone) -> bool:
    """Whether a team is better than what it replaces, be it only in one ant's column."""
    if archive := archive_of(after):
        return archive.won > 0
    return not standing(after) <= standing(before)


def gain_over(target: Pheromone, trial: Pheromone) -> float:
    if archive := archive_of(trial):
        return archive.gain
    return gain(-standing(target)[0], -standing(trial)[0])


def forget(team: Pheromone, *names: str) -> None:
    team._notes = {name: value for name, value in team._notes.items() if name not in names}


def bounds(matrix: Array) -> tuple[float, float]:
    """The lowest and highest pheromone for a matrix of this precision."""
    return _BOUNDS[matrix.itemsize]


def blank_trail(shape: tuple[int, ...], precision: Any = np.float32) -> Array:
    """The default preset's pheromone before any deposit."""
    return np.full(shape, _BOUNDS[4][0], precision)


def alike(individual: Pheromone, other: Pheromone) -> Array:
    """The matrix of ``other``, in the columns of ``individual``. Their shapes must agree."""
    mine, theirs = individual._matrix, other._matrix
    if mine.shape != theirs.shape:
        if len(mine) != len(theirs) or not any(map(archive_of, (individual, other))):
            raise InputError(f"teams have matrices of shapes {mine.shape} and {theirs.shape}")
        theirs = theirs.take(range(mine.shape[1]), axis=1, mode="wrap")  # it has other ants
    if (home := individual._context.candidates) is not other._context.candidates:
        theirs = translated(other, home)
    return theirs if mine.dtype is theirs.dtype else theirs.astype(mine.dtype, copy=False)


def candidates_of(team: Pheromone) -> Candidates | None:
    """What the team's columns mean, if its matrix is sparse."""
    own = team._context.candidates
    return own if own is not None and own.edges.shape == team.shape else None


def translated(team: Pheromone, home: Candidates | None) -> Array:
    """The team's matrix in the columns of ``home``: the matrix itself, unless it is a migrant."""
    if home is team._context.candidates or home is None or (own := candidates_of(team)) is None:
        return team._matrix
    if home.edges.shape != team.shape or np.array_equal(own.edges, home.edges):
        return team._matrix
    return home.translate(team._matrix, own, bounds(team._matrix)[0])


def usual_candidates(teams: Sequence[Pheromone]) -> Candidates | None:
    """The candidate edges that most teams have."""
    known = [own for team in teams if (own := team._context.candidates) is not None]
    if len(set(map(id, known))) <= 1:
        return known[0] if known else None
    keys = [hash(own.edges.tobytes()) for own in known]  # unpickled copies are still equal
    return known[keys.index(Counter(keys).most_common(1)[0][0])]


def remember(team: Pheromone, walk: Walk) -> Walk:
    team.walk, team.solution, team.kept, team.memory = walk, walk.solution, walk.kept, walk.memory
    if walk.pheromone is not None:
        team.matrix = walk.pheromone.copy()
    return walk
