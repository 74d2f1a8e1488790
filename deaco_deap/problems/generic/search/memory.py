"""What a team keeps between its turns, and how that and a trial equip its ants."""

from typing import NamedTuple

import numpy as np

from ....core.checks import Array
from ....core.kernels import stream
from ....core.search import Task
from .ants import KNOWN, RULE, STATE, VISIBILITY, Team
from .layout import Layout
from .moves import SUBSET, Solution

_SUGGESTED = 0.15  # pheromone above this is a donor's mark, or F times one
_REMEMBERED = 2048  # solutions whose costs a team keeps


class Memory(NamedTuple):
    """It is stored as a plain tuple of plain arrays."""

    turns: int
    state: Array
    rules: Array
    current: Array  # the solution that the ants change, which may be worse than the best
    best: Array
    estimates: Array
    known: Array


class Teams:
    """Makes the memories and the kernels' arguments for one problem."""

    def __init__(self, layout: Layout, visibility: Array | None) -> None:
        self.layout, self.visibility = layout, visibility
        guides = range(VISIBILITY + (visibility is not None))
        pairs = [(move, guide, 0, 0, 0.0, 0.0) for move in layout.moves for guide in guides]
        self.cells = layout.tables * layout.size * layout.width
        self._rules = np.array(pairs, RULE)
        self._blocks = np.array([layout.moves[pair[0]] for pair in pairs])
        self._sights: dict[float, Array] = {}

    def blank(self, start: Array) -> Memory:
        state, rules = np.zeros(1, STATE).view(np.uint8), self._rules.view(np.uint8)
        known = np.zeros(_REMEMBERED, KNOWN).view(np.uint8)
        return Memory(0, state, rules, start, start, np.zeros(self.cells, np.float32), known)

    def fits(self, memory: Memory) -> bool:
        sizes = memory.rules.size, memory.estimates.size, memory.known.size
        return sizes == (self._rules.nbytes, self.cells, _REMEMBERED * KNOWN.itemsize)

    def equip(
        self, task: Task, memory: Memory, state: Array, s: Solution, rng: np.random.Generator
    ) -> Team:
        size, width = self.layout.size, self.layout.width
        rules, trial = memory.rules.copy().view(RULE), task.matrix.ravel()
        rules["move"], rules["guide"] = self._rules["move"], self._rules["guide"]
        strong = trial > _SUGGESTED
        strong[self.layout.marks(s.values)] = False
        marks = np.flatnonzero(strong)
        keys = task.alpha * np.log(trial[marks]) + rng.gumbel(size=len(marks))
        blocks = marks // (size * width)
        marks = marks[np.lexsort((-keys, blocks))]  # each block in an order drawn by pheromone
        starts = np.searchsorted(blocks, np.arange(self.layout.blocks + 1))
        rules["next"], rules["stop"] = starts[self._blocks], starts[self._blocks + 1]
        if self.visibility is not None:
            running, sighted = self._sight(self.visibility, task.beta), rules["guide"] == VISIBILITY
            drawn = np.searchsorted(running, rng.random(task.ants) * running[-1], "right")
            rules["next"][sighted], rules["stop"][sighted] = len(marks), len(marks) + task.ants
            marks = np.append(marks, np.minimum(drawn, len(running) - 1))
        return Team(
            state,
            rules,
            np.column_stack((marks // width % size, marks % width)),
            memory.estimates.copy(),
            memory.known.copy().view(KNOWN),
            width,
            np.empty(size, np.int64),
            np.empty(size, np.int64),
            np.empty(self.layout.chosen, np.int64),
            np.empty(2 * size + 12, np.int64),
            np.empty(len(rules)),
            stream(task.seed),
        )

    def _sight(self, sight: Array, beta: float) -> Array:
        """Running totals of the visibility. A subset has one distribution; others, one a row."""
        if beta not in self._sights:
            axis = None if self.layout.kind == SUBSET else 1
            weights = (sight / sight.max(axis, keepdims=True)) ** beta * (sight > 0)
            self._sights[beta] = np.cumsum(weights / weights.sum(axis, keepdims=True))
        return self._sights[beta]
