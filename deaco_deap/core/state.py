"""What a search keeps with a team from one turn to the next."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .checks import Array
from .errors import InputError

NO_LINK = np.iinfo(np.uint32).max
ORIGIN = 2.0  # the pheromone at a number's place 0, so that a mutant beyond that is still positive

_CLASSES: dict[str, type["State"]] = {}


@dataclass(eq=False)
class State:
    """Each search has a subclass. Clones of a team share its state, so change only a copy.

    Pickles and checkpoints store the class's name, its version and its fields, which must be plain
    data or arrays. Give a new field a default. For any other change, write a new class, and
    keep the old name in ``migrations/teams.py`` as a class that converts.
    """

    version: ClassVar[int] = 1
    stored_name: ClassVar[str]  # in checkpoints; a renamed class keeps its first

    def __init_subclass__(cls, stored_name: str = "") -> None:
        cls.stored_name = stored_name or cls.__name__
        _CLASSES[cls.stored_name] = cls

    def __reduce__(self) -> tuple[Any, ...]:
        return restored, (type(self), self.version, vars(self))


@dataclass(eq=False)
class LinkedState(State):
    """The state of a team whose pheromone is sparse."""

    links: Array  # for each row, the far ends of two edges that the team uses, or NO_LINK


@dataclass(eq=False)
class ArchiveState(State):
    """The state of a team whose pheromone has the places of numbers, in a column for each ant."""

    trail: Array  # the pheromone that stands for the ants' solutions
    earlier: Array  # and for the solutions that they replaced, as DE's archive
    progress: float | None  # of the run's budget when the team walked
    numbers: Array  # the rows of all numbers,
    reals: Array  # and of the real ones that can change
    has_whole: bool  # whether there are whole numbers that can
    codes: Array  # a row for each ant
    costs: list[float]
    best: Array  # the codes of the team's best solution,
    least: float  # and its cost
    gain: float  # of several ants in the last turn,
    won: float  # and the share of them that had one
    discrete: Any = None  # what further ants have learnt of the other variables
    # After the best team has walked alone:
    portfolio: Any = None
    draws: Any = None  # of its Gaussian


def restored(kind: type[State] | str, version: int, fields: dict[str, Any]) -> State:
    """A stored state, by its class or that class's name."""
    cls = _CLASSES.get(kind) if isinstance(kind, str) else kind
    if cls is None or version != cls.version:
        name = getattr(kind, "__name__", kind)
        raise InputError(f"a team has version {version} of {name}, from a newer deaco-deap")
    return cls(**fields)


def places_in(matrix: Array, memory: Any) -> tuple[Array, Array]:
    """The rows of a team's pheromone that are numbers, and their places from 0 to 1."""
    centred = isinstance(memory, ArchiveState) and memory.trail.shape == matrix.shape
    rows = memory.numbers if centred else np.empty(0, np.int64)
    return rows, np.clip(matrix[rows, 0] - ORIGIN, 0, 1)


def links_of(memory: Any) -> Array | None:
    """The links in a team's memory. A user's own ``evaluate`` may put the bare array there."""
    if isinstance(memory, LinkedState):
        return memory.links
    return memory if isinstance(memory, np.ndarray) else None
