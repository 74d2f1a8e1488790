"""Sparse pheromone, whose columns are a candidate list of edges for each row."""

from typing import NamedTuple

import numpy as np

from ..compiler.intrinsics import trailing_zeros
from ..compiler.kernels import evaporate, kernel
from ..core.checks import Array
from .rows import WIDTH, column_of, equal

STRONG = 0.3  # in the default preset, pheromone above this says that some team uses the entry

_STALLED = 2  # generations without gain after which a team has stalled


class Candidates(NamedTuple):
    """A population's candidate edges, and how many teams use each, frozen for one generation."""

    edges: Array  # rows x WIDTH: the far end of each entry's edge; the row itself where unused
    counts: Array  # rows x WIDTH
    teams: int
    leader: int = 0  # the best team
    stalled: int = 0  # teams that have stopped improving

    @classmethod
    def blank(cls, rows: int) -> "Candidates":
        unused = np.repeat(np.arange(rows, dtype=np.uint32), WIDTH).reshape(rows, WIDTH)
        return cls(unused, np.zeros((rows, WIDTH), np.int32), 0)

    def recounted(self, links: list[Array], leader: int, stale: list[int]) -> "Candidates":
        """For teams with these two ``links`` a row. A new edge takes a column that none uses."""
        edges, counts = self.edges.copy(), np.zeros_like(self.counts)
        for own in links:
            _count(edges, counts, self.counts, own)
        return Candidates(edges, counts, len(links), leader, sum(n >= _STALLED for n in stale))

    def is_valid(self, rows: int) -> bool:
        """Whether kernels can index by these."""
        edges, counts = self.edges, self.counts
        shapes = edges.shape == counts.shape == (rows, WIDTH)
        return shapes and edges.dtype == "u4" and counts.dtype == "i4" and edges.max() < rows

    def translate(self, matrix: Array, origin: "Candidates", floor: float) -> Array:
        """A matrix on the edges of ``origin``, in these columns. A new edge gets the floor."""
        result, used = np.full_like(matrix, floor), self.edges != np.arange(len(matrix))[:, None]
        for k in range(WIDTH):
            same = used & (self.edges == origin.edges[:, k, None])
            np.copyto(result, matrix[:, k, None], where=same)
        return result

    def keep_region(self, mutant: Array, target: Array, centre: int, size: int) -> None:
        """Copy the target's rows into the mutant, but for a connected region of ``size``."""
        inside, queue = np.zeros(len(mutant), np.uint8), np.empty(len(mutant) + 1, np.uint32)
        _region(mutant, target, self.edges, centre, size, inside, queue)

    def deposit(self, matrix: Array, links: Array, rho: float, floor: float) -> None:
        _lay(matrix, self.edges, links, rho, floor)

    def scouts(self, position: int, usual: int) -> int:
        """The scouts of the team at ``position``.

        When exchange has stopped paying, as on plateaus of ties, scouts gain most on the best team.
        Over four times those of all stalled teams would leave a second thread idle.
        """
        if position != self.leader or 2 * self.stalled < self.teams:
            return usual
        return max(usual, min(4 * usual * self.stalled, len(self.edges)))


@kernel
def _count(edges: Array, counts: Array, before: Array, links: Array) -> None:
    tally = counts.flat
    for row in range(len(edges)):
        for side in range(2):
            end = links[row, side]
            column = column_of(edges, row, end)
            if column == WIDTH:
                column = trailing_zeros(equal(counts, row, 0) & equal(before, row, 0) | 1 << WIDTH)
                if column == WIDTH or end >= len(edges):
                    continue
                edges[row, column] = end
            tally[row * WIDTH + column] += 1


@kernel
def _region(
    mutant: Array, target: Array, edges: Array, centre: int, size: int, inside: Array, queue: Array
) -> None:
    """Grow a ball by breadth-first search: the region or, if that is the larger part, the rest."""
    rows = len(mutant)
    ball = min(size, rows - size)
    queue[0], inside[centre] = centre, 1
    head, tail = 0, 1
    while head < tail < ball:
        row = queue[head]
        head += 1
        for k in range(WIDTH):
            other = edges[row, k]
            queue[tail] = other
            tail += 1 - inside[other]
            inside[other] = 1
    for row in range(rows):
        if inside[row] == (ball != size):
            for k in range(WIDTH):
                mutant[row, k] = target[row, k]


@kernel
def _lay(matrix: Array, edges: Array, links: Array, rho: float, low: float) -> None:
    evaporate(matrix, rho, low)
    entries, fresh = matrix.flat, matrix.dtype.type(1 - rho)
    for row in range(min(len(matrix), len(links))):
        for side in range(2):
            column = column_of(edges, row, links[row, side])
            if column < WIDTH:
                entries[row * WIDTH + column] += fresh
