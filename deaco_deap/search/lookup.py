"""Finding a problem's search."""

import copy
import functools
import pickle
from typing import Any

from ..compiler.cache import source_key
from ..core.problem import Problem, checked
from .memo import PORTABLE
from .neighbours import NeighbourSearch, has_neighbour
from .plain import PlainSearch
from .protocol import M, Search

_KEPT = "_deaco_search"


class _Kept:
    """A search that stays with its problem."""

    def __init__(self, search: Search[Any]) -> None:
        self.search = search

    def __reduce__(self) -> tuple[Any, ...]:
        """Only the neighbour lists travel, sealed so that no other release reads them."""
        return tuple, ((source_key(), pickle.dumps(self.search.memo.shared.get(PORTABLE))),)


@functools.singledispatch
def new_search(problem: Problem[Any]) -> Search[Any]:
    """Register a built-in problem's search with this."""
    return NeighbourSearch(problem) if has_neighbour(problem) else PlainSearch(problem)


def search_of(problem: Problem[Any]) -> Search[Any]:
    """A problem's search. A registered one is made once, and kept with the problem."""
    kept = getattr(problem, _KEPT, None)
    if isinstance(kept, _Kept) and kept.search.problem is problem:
        return kept.search
    search = new_search(checked(problem))
    if isinstance(search, PlainSearch):  # the user's own object is left as it is
        return search
    if isinstance(kept, tuple) and kept[0] == source_key():
        search.memo.shared[PORTABLE] = pickle.loads(kept[1])
    vars(problem)[_KEPT] = _Kept(search)
    return search


def unprepared(problem: M) -> M:
    """The problem without its search's set-up."""
    if _KEPT in vars(problem):
        problem = copy.copy(problem)
        del vars(problem)[_KEPT]
    return problem
