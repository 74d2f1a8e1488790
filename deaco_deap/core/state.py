"""What a search keeps with a team from one turn to the next."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .checks import Array
from .errors import InputError

NO_LINK = np.iinfo(np.uint32).max

_CLASSES: dict[str, type["State"]] = {}


@dataclass(eq=False)
class State:
    """Each search has a subclass. Clones of a team share its state, so change only a copy.

    Pickles and checkpoints store the class's name, its version and its fields, which must be plain
    data or arrays. When the fields change, raise the version and add a step to ``migrations``.
    """

    version: ClassVar[int] = 1

    def __init_subclass__(cls) -> None:
        _CLASSES[cls.__name__] = cls

    def __reduce__(self) -> tuple[Any, ...]:
        return restored, (type(self), self.version, vars(self))


@dataclass(eq=False)
class LinkedState(State):
    """The state of a team whose pheromone is sparse."""

    links: Array  # for each row, the far ends of two edges that the team uses, or NO_LINK


@dataclass(eq=False)
class CentredState(State):
    """The state of a team whose pheromone has the places of numbers."""

    trail: Array  # the pheromone that stands for the team's solution
    earlier: Array  # and for the solution that it replaced, as DE's archive
    progress: float | None  # of the run's budget when the team walked
    reals: Array  # the rows of the real numbers that can change
    has_whole: bool  # whether there are whole numbers too


def restored(kind: type[State] | str, version: int, fields: dict[str, Any]) -> State:
    """A stored state, by its class or that class's name."""
    cls = _CLASSES.get(kind) if isinstance(kind, str) else kind
    if cls is None or version != cls.version:
        name = getattr(kind, "__name__", kind)
        raise InputError(f"a team has version {version} of {name}, from a newer deaco-deap")
    return cls(**fields)


def links_of(memory: Any) -> Array | None:
    """The links in a team's memory. A user's own ``evaluate`` may put the bare array there."""
    if isinstance(memory, LinkedState):
        return memory.links
    return memory if isinstance(memory, np.ndarray) else None
