"""TabuCol (Hertz and de Werra, 1987), with the tenure of Galinier and Hao (1999)."""

from typing import NamedTuple

import numpy as np

from ....compiler.kernels import below, i64, inline, kernel
from ....core.checks import Array
from ....core.deadline import Deadline
from .graph import Graph, arcs

_WORK_A_CALL = 20_000_000  # moves looked at, between looks at the deadline
_MOST_LOOKED_AT = (200, 6)  # vertices in a conflict for one move, on a small graph and a large one
_MOST_COPIED = 5000  # vertices, above which keeping the best colouring would take most of the time
_STATE = np.dtype([(name, "i8") for name in ("move", "conflicts", "fewest", "conflicting")])


class TabuState(NamedTuple):
    colours: Array
    best: Array
    adjacent: Array  # by vertex and colour: its neighbours of that colour
    tabu: Array  # by vertex and colour: the move until which it may not take that colour
    conflicting: Array  # the vertices in a conflict
    place: Array  # of each in `conflicting`
    state: Array


def tabucol(
    graph: Graph,
    colours: Array,
    count: int,
    moves: int,
    tenure: int,
    rng: Array,
    deadline: Deadline,
) -> tuple[Array, int, int]:
    """Give the first ``len(colours)`` vertices ``count`` colours.

    Returns the best colouring (of many vertices, the last), the fewest conflicts and the moves.
    """
    size = len(colours)
    adjacent, tabu = np.zeros((2, size, count), np.int32)
    conflicting, place = np.zeros((2, size), np.int64)
    search = TabuState(
        colours.copy(), colours.copy(), adjacent, tabu, conflicting, place, np.zeros(1, _STATE)
    )
    _start(graph, search)
    state = search.state[0]
    while state["fewest"] and state["move"] < moves and count > 1 and not deadline.expired():
        _search(graph, search, moves, tenure, rng)
    return (
        search.best if size <= _MOST_COPIED else search.colours,
        int(state["fewest"]),
        int(state["move"]),
    )


@kernel
def _start(graph: Graph, s: TabuState) -> None:
    for v in range(len(s.colours)):
        for w in graph.ends[arcs(graph, v)]:
            if w >= len(s.colours):
                break
            s.adjacent[v, s.colours[w]] += 1
            s.state[0].conflicts += w < v and s.colours[w] == s.colours[v]
        if s.adjacent[v, s.colours[v]]:
            _enter(s, v)
    s.state[0].fewest = s.state[0].conflicts


@kernel
def _search(graph: Graph, s: TabuState, moves: int, tenure: int, rng: Array) -> None:
    state, count, work = s.state[0], s.adjacent.shape[1], 0
    adjacent, tabu, colours = s.adjacent.flat, s.tabu.flat, s.colours.flat
    while state.conflicts and state.move < moves and work < _WORK_A_CALL:
        looked = min(state.conflicting, _MOST_LOOKED_AT[int(len(s.colours) > _MOST_COPIED)])
        first = below(rng, state.conflicting - looked + 1)
        state.move, work = state.move + 1, work + looked * count + 100
        v, new, least, ties = -1, 0, 2**30, 0
        for u in s.conflicting[first : first + looked]:
            row = u * count
            now, lowest = adjacent[row + colours[u]], 2**30
            for colour in range(count):  # without branches, as most vertices have no good move
                barred = (tabu[row + colour] >= state.move) | (colour == colours[u])
                lowest = min(lowest, adjacent[row + colour] + (i64(barred) << 24))
            if lowest - now > least and state.conflicts - now >= state.fewest:
                continue
            for colour in range(count):
                change = i64(adjacent[row + colour]) - now
                if change > least or colour == colours[u]:
                    continue
                if tabu[row + colour] < state.move or state.conflicts + change < state.fewest:
                    ties = 1 if change < least else ties + 1
                    if ties == 1 or not below(rng, ties):
                        v, new, least = u, colour, change
        if v < 0:
            continue
        if least > 0:
            _note_best(s)
        old, colours[v] = colours[v], new
        state.conflicts += least
        for end in graph.ends[arcs(graph, v)]:
            w = i64(end)
            if w >= len(s.colours):
                break
            adjacent[w * count + old] -= 1
            adjacent[w * count + new] += 1
            if colours[w] == old and not adjacent[w * count + old]:
                _leave(s, w)
            elif colours[w] == new and adjacent[w * count + new] == 1:
                _enter(s, w)
        if not adjacent[v * count + new]:
            _leave(s, v)
        tabu[v * count + old] = state.move + below(rng, tenure) + int(0.6 * state.conflicting)
        state.fewest = min(state.fewest, state.conflicts)
    _note_best(s)


@inline
def _note_best(s: TabuState) -> None:
    if s.state[0].conflicts == s.state[0].fewest and len(s.best) <= _MOST_COPIED:
        best, colours = s.best.flat, s.colours.flat
        for u in range(len(s.best)):
            best[u] = colours[u]


@inline
def _enter(s: TabuState, v: int) -> None:
    s.conflicting[s.state[0].conflicting], s.place[v] = v, s.state[0].conflicting
    s.state[0].conflicting += 1


@inline
def _leave(s: TabuState, v: int) -> None:
    s.state[0].conflicting -= 1
    last = s.conflicting[s.state[0].conflicting]
    s.conflicting[s.place[v]], s.place[last] = last, s.place[v]
