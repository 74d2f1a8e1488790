"""One call of ``solve``, once its arguments are checked."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from deap import base, tools

from ..core.deadline import NEVER, Deadline
from ..core.digest import digest
from ..core.errors import InputError
from ..core.registered import bare
from ..core.walk import Walk
from ..evaluation.evaluator import Evaluator
from ..evaluation.executors.base import Batch, Executor
from ..evaluation.history import History
from ..evaluation.steps import Steps, is_deferrable
from ..pheromone import Pheromone, context
from ..presets.parameters import Parameters
from ..problems.generic.tables.earlier import Earlier
from ..problems.model import exported
from ..running.checkpoint import Checkpoint
from ..running.run import Runner, Settings
from ..running.stop import Limits
from ..search import Search


@dataclass
class Job:
    search: Search[Any]
    chosen: Parameters
    toolbox: base.Toolbox
    limits: Limits  # the user's own
    seed: int | None
    stats: tools.Statistics | None
    initial: list[Any]  # the user's solutions
    checkpoint: Checkpoint | None
    executor: Executor | None
    is_users: bool = False  # whether the toolbox is, so that no shortcut may pass it by
    earlier: Earlier | None = None

    def __post_init__(self) -> None:
        self.resumed = self.checkpoint is not None and self.checkpoint.path.exists()
        self.evaluator = Evaluator(self.limits.evaluations, self.search.objective, self.executor)
        if self.earlier is not None:
            self.evaluator.take_in(*self.earlier)
        self.raced_after: int | None = None  # calls, once a noisy function's race has a winner
        self.deadline = Deadline()
        self.halloffame = tools.HallOfFame(1)
        self.untold: dict[Batch, int] = {}  # what an Optimizer had given out, with its labels
        self.population: list[Pheromone] = []
        self.logbook = tools.Logbook()
        self.logbook.seed = self.seed
        self.logbook.stopped_by = "exact"  # unless a run replaces it

    def start(
        self, population: list[Pheromone], toolbox: base.Toolbox, limits: Limits
    ) -> Steps[Runner]:
        """A run that fills this job's hall of fame and logbook."""
        hall = self.halloffame if self.evaluator.archive is None else None
        settings = Settings(limits, self.seed, self.stats, hall)
        run = Runner(population, toolbox, settings, self.deadline, self.evaluator, self.checkpoint)
        self.logbook = run.logbook
        self.population = population
        self._reopen_untold()
        if self.checkpoint is not None and self.initial:
            start = self._digest_of_initial()
            if self.resumed and start != self.checkpoint.start:
                yield from self._offer_new_initial()
            self.checkpoint.start = start
        return run

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        """Have the checkpoint to itself. An error gets the history, so that no call is lost."""
        history = self.evaluator.history
        try:
            with self.checkpoint.in_use() if self.checkpoint else contextlib.nullcontext():
                yield
        except (Exception, KeyboardInterrupt) as error:
            if history is not None:
                vars(error).setdefault("history", History(history.log))
            raise

    def can_offer(self) -> bool:
        return self.evaluator.left() > 0 or not self.search.objective.metered

    def offer(self, solution: Any) -> Steps[None]:
        """Give the hall of fame this solution or a better one; with ``None``, any that is quick."""
        team: Pheromone = self.toolbox.individual()
        team.solution = solution
        given = context(team)
        given.deadline = Deadline(0)
        given.stream = 0
        given.budget = self.evaluator.lone_budget()
        if is_deferrable(bare(self.toolbox.evaluate)):
            (walk,) = yield from self.evaluator.side_by_side(
                map(self.toolbox.evaluate, [team]), NEVER
            )
        else:
            walk = self.toolbox.evaluate(team)
        self.evaluator.collect([walk])
        self.honour(walk)

    def honour(self, walk: Walk) -> None:
        self.halloffame.update([self.team_of(walk)])

    def team_of(self, walk: Walk) -> Pheromone:
        team: Pheromone = self.toolbox.individual()
        team.adopt(walk)
        return team

    def _reopen_untold(self) -> None:
        history, dispatcher = self.evaluator.history, self.evaluator.dispatcher
        if not (self.checkpoint and history and dispatcher and self.evaluator.is_outside):
            return
        for record in self.checkpoint.untold:
            solution = history.log.unpacked(record.genotype)
            self.untold[dispatcher.reopen(solution, record.walk)] = record.label

    def _digest_of_initial(self) -> str:
        objective = self.search.objective
        if objective.encodes:  # a digest cannot tell the user's objects apart
            return digest(*map(objective.encoded, self.initial))
        return digest(*(exported(self.search.problem, one) for one in self.initial))

    def _offer_new_initial(self) -> Steps[None]:
        """A resumed run goes on from its own teams, but the result must be no worse."""
        for solution in self.initial:
            if not self.can_offer():
                raise InputError(
                    f"the checkpoint has used all {self.limits.evaluations:,} evaluations, and "
                    "a new initial= takes one more: raise evaluations, or leave out initial"
                )
            yield from self.offer(solution)
