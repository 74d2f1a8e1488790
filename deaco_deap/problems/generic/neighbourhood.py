"""Equipping a team's ants for one variable, from the team's state and its trial."""

import numpy as np

from ...compiler.backend import direct
from ...compiler.kernels import stream
from ...core.checks import Array
from ...evaluation.known_costs import NOTHING, KernelBatch, KnownCosts
from ...search import Task
from ...search.memo import Memo
from ...space.ants import RULE, STATE, VISIBILITY, Ants, Kernels
from ...space.space import Part
from ...space.variable import Discrete

_SUGGESTED = 0.15  # pheromone above this is a donor's mark, or F times one
# Of a rule beside the best one, so that it can come back.
_LEAST_WEIGHT, _LEAST_DOUBTED_WEIGHT = 0.01, 0.002
_DOUBT = 30  # failures with which a doubted kind of move starts
# An ant that follows the estimates weighs so many moves. With more, it would repeat the few best.
_LOOKS_A_ROW, _MOST_LOOKS = 0.3, 100


class Neighbourhood:
    """All that is the same for every team's ants on one variable."""

    def __init__(self, part: Part, variable: Discrete) -> None:
        self.part = part
        self.variable = variable
        guides = range(VISIBILITY + (variable.visibility is not None))
        pairs = [(kind, guide, 0, 0, 0, 0, 0) for kind in variable.moves for guide in guides]
        self.rules = np.array(pairs, RULE)
        doubted = np.isin(self.rules["kind"], variable.doubted)
        self.rules["tried"] = _DOUBT * doubted
        self.rules["least_weight"] = np.where(doubted, _LEAST_DOUBTED_WEIGHT, _LEAST_WEIGHT)
        self.cells = variable.tables * variable.shape[0] * variable.shape[1]
        self._blocks = np.array([variable.moves[pair[0]] for pair in pairs])
        self._memo = Memo()

    def kernels(self, compiled_function: bool) -> Kernels:
        """The variable's kernels, compiled for arguments that they then need not inspect."""
        return self._memo.once(("kernels", compiled_function), self._compile, compiled_function)

    def _compile(self, compiled_function: bool) -> Kernels:
        step, drive = self.variable.kernels
        form = self.variable.form(self.variable.at(0))
        marks = np.empty((0, 2), np.int64)
        estimates = np.empty(0, np.float32)
        ants = self._ants(self.rules, marks, estimates, NOTHING, np.zeros(1, np.int64), 0)
        if compiled_function:
            drive = direct(drive, form, ants, 0, KernelBatch.empty(1, 1))
        return Kernels(direct(step, form, ants, 0.0, True, True), drive)

    def equip(
        self,
        task: Task,
        solution: Array,
        records: Array,
        estimates: Array,
        rng: np.random.Generator,
    ) -> Ants:
        """``task.ants`` ants that start from ``solution``. They change nothing that they get."""
        rules = self.rules.copy()
        known = rules[: len(records)]  # a new team has none, and a stored one may lack the last
        known["tried"] = records[:, 0]
        known["won"] = records[:, 1]
        marks, starts = self._suggested(task, solution[self.part.span], rng)
        rules["next"] = starts[self._blocks]
        rules["stop"] = starts[self._blocks + 1]
        if self.variable.visibility is not None:
            sighted = rules["guide"] == VISIBILITY
            rules["next"][sighted] = len(marks)
            rules["stop"][sighted] = len(marks) + task.ants
            marks = np.append(marks, self._sighted(task, rng))
        rows, columns = self.variable.shape
        pairs = np.empty((len(marks), 2), np.int64)
        pairs[:, 0], pairs[:, 1] = np.divmod(marks % (rows * columns), columns)
        seed = int(rng.bit_generator.random_raw())
        return self._ants(rules, pairs, estimates.copy(), task.budget.known_costs(), solution, seed)

    def _ants(
        self,
        rules: Array,
        marks: Array,
        estimates: Array,
        known: KnownCosts,
        solution: Array,
        seed: int,
    ) -> Ants:
        rows = self.variable.shape[0]
        proposal = solution.copy()
        return Ants(
            state=np.zeros(1, STATE),
            rules=rules,
            marks=marks,
            estimates=estimates,
            looks=min(int(_LOOKS_A_ROW * rows), _MOST_LOOKS) + 2,
            known=known,
            best=solution.copy(),
            proposal=proposal,
            part=proposal[self.part.span],
            cells=np.empty(2 * rows + 12, np.int64),
            running=np.empty(len(rules)),
            rng=stream(seed),
        )

    def _suggested(self, task: Task, value: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The trial's strong marks that the value lacks, and where each block's marks start.

        Within a block, their order is drawn by pheromone.
        """
        rows, columns = self.variable.shape
        trial = task.matrix[self.part.trail]
        strong = trial > _SUGGESTED
        strong[self.variable.trail_marks(value)] = False
        marks = np.flatnonzero(strong)
        keys = task.alpha * np.log(trial.take(marks)) + rng.gumbel(size=len(marks))
        blocks = marks // (rows * columns)
        starts = np.searchsorted(blocks, np.arange(self.variable.blocks + 1))
        return marks[np.lexsort((-keys, blocks))], starts

    def _sighted(self, task: Task, rng: np.random.Generator) -> Array:
        """A mark for each ant, drawn by the user's visibility."""
        running = self._memo.once(task.beta, self._running_attraction, task.beta)
        drawn = np.searchsorted(running, rng.random(task.ants) * running[-1], "right")
        marks: Array = np.minimum(drawn, len(running) - 1)
        return marks

    def _running_attraction(self, beta: float) -> Array:
        assert self.variable.visibility is not None
        return np.cumsum(self.variable.attraction(self.variable.visibility, beta))
