"""Teams from earlier releases. Until 0.3.0, their memory was a bare array, tuple or dict."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.state import NO_LINK, ArchiveState, State
from ..core.walk import Walk
from ..pheromone import Pheromone, blank_trail, clone
from ..search import Search

Fields = dict[str, Any]

_FLOAT_BITS = 2**24  # numbers from here up were no edges, but the bits of floats
_RESHAPED = ("ColoringState", "ShopState")  # the searches whose pheromone had another layout


class NumberState(State):
    """That of a team with one ant for its numbers, which opens as an archive of one."""

    def __new__(cls, codes: Any, cost: float, **fields: Any) -> Any:
        one = {"codes": codes[None], "costs": [cost], "best": codes, "least": cost}
        return ArchiveState(**fields, **one, gain=0.0, won=0.0)


def upgrade_population(population: list[Pheromone], search: Search[Any] | None) -> None:
    """Replace the teams that DE could not mix with new ones.

    The others wait for ``evalDetour``, as under another ``evaluate`` their memory is the user's.
    """
    if search is None or search.state.__name__ not in _RESHAPED:
        return
    shape = search.trail().shape
    for i, team in enumerate(population):
        if _has_old_layout(team, shape):
            population[i] = clone(team)
            upgrade(population[i], search)


def upgrade(team: Pheromone, search: Search[Any]) -> None:
    """Give a team the search's own kind of state. Memory of any other search is dropped."""
    if team.memory is None or isinstance(team.memory, search.state):
        return
    name = search.state.__name__
    if name in _RESHAPED:
        reshape(team, search.trail().shape)
    read = None if isinstance(team.memory, State) else _READERS.get(name)
    fields = None if read is None else read(team.memory)
    team.memory = None if fields is None else search.state(**fields)


def reshape(team: Pheromone, shape: tuple[int, ...]) -> None:
    """Blank pheromone that has a column for each vertex or operation. The next deposit fills it."""
    if not _has_old_layout(team, shape):
        return
    team.matrix = blank_trail(shape)
    team.symmetric = False
    if (walk := team.walk) is not None:
        no_marks = [np.empty(0, np.int64)]
        team.walk = Walk(walk[0], walk.solution, walk.costs, no_marks, walk.kept, walk.memory)


def _has_old_layout(team: Pheromone, shape: tuple[int, ...]) -> bool:
    """Only a shop's memory was an empty array, and only a colouring's one number for each row."""
    size = shape[0]
    if not (isinstance(team.memory, np.ndarray) and team.kept and len(team) == size):
        return False
    square = team.shape == (size, size) != shape
    return team.memory.shape == (0,) or (team.memory.shape == (size,) and square)


def _has_links(memory: Any) -> bool:
    return isinstance(memory, np.ndarray) and memory.ndim == 2 and memory.shape[1] == 2


def _tour(memory: Any) -> Fields | None:
    return {"links": memory} if _has_links(memory) else None


def _fleet(memory: Any) -> Fields | None:
    """A CVRP had each stop's two neighbours. A VRP had its successor, and floats beside that."""
    if not _has_links(memory):
        return None
    links = np.full_like(memory, NO_LINK)
    if memory[0, 1] < _FLOAT_BITS:
        links[:, 0] = memory[:, 1]
        return {"links": links, "turns": 0, "prices": None}
    links[:, 0] = np.where(memory[:, 0] < _FLOAT_BITS, memory[:, 0], NO_LINK)
    turns, *prices = memory[:4, 1].astype(np.uint32).view(np.float32).tolist()
    return {"links": links, "turns": int(turns), "prices": prices}


def _coloring(memory: Any) -> Fields | None:
    return {"attempt": memory} if np.ndim(memory) == 1 else None


def _annealing(memory: Any) -> Fields | None:
    if not isinstance(memory, dict) or "share" not in memory:
        return None
    return {"acceptance" if name == "share" else name: value for name, value in memory.items()}


def _function(memory: Any) -> Fields | None:
    """Its records were bytes. Its table of known costs is now the run's, and starts empty."""
    if not isinstance(memory, tuple) or len(memory) != 7:
        return None
    turns, state, rules, current, best, estimates, _ = memory
    names = ("temperature", "acceptance", "losses", "largest", "cost", "least")
    fields: Fields = dict(zip(names, state.view(np.float64).tolist(), strict=False))
    tried_and_won = rules.view(np.float64).reshape(-1, 6)[:, 4:].copy()
    fields |= {"turns": turns, "current": current, "best": best}
    return fields | {"records": [tried_and_won], "estimates": [estimates]}


# By the name of today's class.
_READERS: dict[str, Callable[[Any], Fields | None]] = {
    "TourState": _tour,
    "FleetState": _fleet,
    "ShopState": lambda memory: {},
    "ColoringState": _coloring,
    "AnnealingState": _annealing,
    "FunctionState": _function,
}
