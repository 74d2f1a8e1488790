"""Graph colouring as users see it."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from ...core.checks import Array, integers, whole
from ...core.digest import digest
from ...core.errors import InputError
from ..geometry.graphs import nodes_of, positions
from ..model import Model
from .edge_frames import read_edges

MOST_VERTICES = 10_000_000


class GraphColoring(Model[Any]):
    """Colour the vertices with as few colours as possible, so that no edge joins two alike.

    A solution has one colour, a whole number, for each vertex. Its cost is the number of colours.

    :param size: The number of vertices.
    :param edges: Pairs of 0-based vertex positions. Repeats and direction do not count. A data
        frame has an edge in each row, and may name the vertices by text labels.
    :param columns: For a data frame, the roles of its columns, as for :func:`load`.
    """

    size: int
    """The number of vertices."""
    labels: Any
    """Each vertex's name in the input."""
    edges: Array
    """Each edge once, as a row of two positions."""

    symmetric = True

    def __init__(
        self,
        size: int,
        edges: Any,
        *,
        labels: Iterable[Hashable] | None = None,
        name: str = "",
        columns: Any = None,
    ) -> None:
        edges, labels, account = read_edges(edges, labels, size, columns)
        super().__init__(whole("the number of vertices", size, most=MOST_VERTICES), labels, name)
        pairs = integers("edges", edges if isinstance(edges, np.ndarray) else list(edges))
        pairs = pairs if pairs.size else pairs.reshape(0, 2)
        if pairs.ndim != 2 or pairs.shape[1] != 2 or ((pairs < 0) | (pairs >= size)).any():
            raise InputError(f"edges must be pairs of vertex positions from 0 to {size - 1}")
        if (loops := pairs[pairs[:, 0] == pairs[:, 1]]).size:
            vertex = self.labels[loops[0, 0]]
            raise InputError(f"the vertex {vertex!r} has a self-loop, so no colouring exists")
        keys = np.sort(np.sort(pairs) @ (size, 1))
        self.edges = np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) != 0], size))
        self.shape = (self.size, self.size)
        self.coordinates: Array | None = None
        self._record(account)

    @classmethod
    def from_networkx(cls, graph: Any) -> "GraphColoring":
        """From a networkx graph of any kind. Its nodes are the labels."""
        position = nodes_of(graph)
        edges = [(position[u], position[v]) for u, v in graph.edges()]
        problem = cls(len(position), edges, labels=position, name=str(graph.name))
        problem.coordinates = positions(graph)
        return problem

    def cost(self, solution: Any) -> int:
        """The number of colours. Refuses a colouring in which an edge joins two alike."""
        return int(self._colours(solution).max()) + 1

    def marks(self, solution: Any) -> tuple[Array, Array]:
        """The pairs of vertices that share a colour."""
        return np.divmod(same_colour(self._colours(solution)), self.size)

    def label(self, solution: Any) -> dict[Any, int]:
        """Each vertex's colour by its label."""
        return dict(zip(self.labels, self._colours(solution).tolist(), strict=True))

    def _colours(self, solution: Any) -> Array:
        """A valid colouring, with its colours numbered from 0."""
        if isinstance(solution, Mapping):
            solution = [solution[label] for label in self.labels if label in solution]
        colours = integers("colours", solution)
        if colours.shape != (self.size,):
            raise InputError(
                f"a colouring needs {self.size} colours, but has shape {colours.shape}"
            )
        if (alike := colours[self.edges[:, 0]] == colours[self.edges[:, 1]]).any():
            u, v = (self.labels[end] for end in self.edges[alike.argmax()])
            raise InputError(f"the neighbours {u!r} and {v!r} have the same colour")
        return renumbered(colours)

    def _export(self, solution: Any) -> list[int]:
        return list(self._colours(solution).tolist())

    def _report(self, solution: Any) -> tuple[list[int], dict[Any, int], None]:
        colours = self._export(solution)  # checked once, as a large graph's edges take a while
        return colours, dict(zip(self.labels, colours, strict=True)), None

    def fingerprint(self) -> str:
        return digest("GraphColoring", self.size, self.edges)


def renumbered(colours: Array) -> Array:
    if colours.min(initial=0) >= 0 and colours.max(initial=0) <= len(colours):  # without sorting
        return np.asarray(np.cumsum(np.bincount(colours) > 0, dtype=np.int64)[colours] - 1)
    return np.unique(colours, return_inverse=True)[1].astype(np.int64)


def same_colour(colours: Array) -> Array:
    """The flat indices of the pairs that share a colour, each once."""
    order = np.argsort(colours, kind="stable")
    ends = np.searchsorted(colours[order], colours[order], side="right")
    later = ends - np.arange(1, len(order) + 1)
    first = np.repeat(np.arange(len(order)), later)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)
    return np.asarray(order[first] * len(order) + order[second])
