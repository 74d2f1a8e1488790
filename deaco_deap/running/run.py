"""One run of a loop. It does all that is not a step of the algorithm."""

import copy
import functools
import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from deap import base, tools

from ..core import seeds
from ..core.deadline import Deadline
from ..core.errors import InputError
from ..core.registered import bare
from ..core.walk import Walk, same
from ..evaluation.evaluator import Evaluator
from ..evaluation.steps import Steps, is_deferrable
from ..migrations.teams import upgrade_population
from ..pheromone import (
    Pheromone,
    context,
    gain_over,
    has_gained,
    notes,
    translated,
    usual_candidates,
    weight_vector_of,
)
from ..search import LEAST_TEAMS
from .adaptation import MEANS, Adaptation
from .checkpoint import Checkpoint
from .deap_tools import is_penalised, search_in
from .scores import FrontScore, Score, check_weights
from .signals import SignalGuard
from .stop import Limits, Progress

_TARGET, _TRIAL = 0, 1
_NO_DIRECTIONS = "several objectives need directions: register surveyFront as survey"


@dataclass(frozen=True)
class Settings:
    """What ``solve`` and the loops are told about a run."""

    limits: Limits
    seed: int | None
    stats: tools.Statistics | None
    halloffame: tools.HallOfFame | None
    verbose: bool = False


class Runner:
    """A generation works on clones, and changes the population only in :meth:`surviving`.

    So an interruption always finds a whole generation, from which a checkpoint resumes exactly.
    """

    def __init__(
        self,
        population: list[Pheromone],
        toolbox: base.Toolbox,
        settings: Settings,
        deadline: Deadline,
        evaluator: Evaluator,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self.population = population
        self.toolbox = toolbox
        self.settings = settings
        self.deadline = deadline
        self.evaluator = evaluator
        self.checkpoint = checkpoint
        self.halloffame = settings.halloffame
        stats = settings.stats
        self.logbook = tools.Logbook()
        self.adaptation = Adaptation.of(toolbox)
        self._score = Score(population[0].fitness.weights)
        if evaluator.archive is not None:
            self._score = FrontScore(evaluator, toolbox.clone)
        self._fields = ("gen", "nevals", *self._score.fields, "tours", "accepted", "time")
        self._fields += MEANS if self.adaptation else ()
        self.logbook.header = [*self._fields, *(stats.fields if stats is not None else ())]
        self.logbook.stopped_by = None
        self.logbook.seed = seeds.resolve(settings.seed)
        if checkpoint is not None:
            any_seed = settings.seed is None
            checkpoint.restore(population, self.halloffame, self.logbook, evaluator, any_seed)
        upgrade_population(population, search_in(toolbox))
        if isinstance(self._score, FrontScore) and not self.logbook:
            self._score.take_in(population)
        self._stale = 0
        for last, row in itertools.pairwise(self.logbook):
            self._stale = self._stale + 1 if self._score.is_stale(row, last) else 0
        blank = {"gen": 0, "best_so_far": self._score.worst}
        self._last: Any = self.logbook[-1] if self.logbook else blank
        spent = self._last.get("evaluations", self._last.get("tours", 0))
        self._same_budget = evaluator.planned == settings.limits.evaluations
        if checkpoint is not None:
            checkpoint.open_journal(self.logbook, evaluator, spent)
        evaluator.begin(settings.limits.evaluations, spent)
        self._defers = not evaluator.is_serial and is_deferrable(bare(toolbox.evaluate))
        self._earlier = self._last.get("time", 0.0)
        self.teams = population  # those of the generation under way
        self._evaluated: list[Pheromone] = []
        self._targets: dict[int, Pheromone] = {}  # by the `id` of their trials
        self._leading: tuple[tuple[float, ...], Any] = (), None  # the best fitness and solution
        self._whole = True
        self._warned = False
        self._guard = SignalGuard(deadline)

    def __enter__(self) -> "Runner":
        if self.checkpoint is not None and self.checkpoint.resumed:
            self.evaluator.checks.after_resuming(self.evaluator, self._same_budget)
        if not self.evaluator.is_outside:  # or it would outlast a step
            self._guard.__enter__()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._guard.__exit__()
        if error is not None:
            self.deadline.cancel()  # other threads may still be walking
        if isinstance(error, KeyboardInterrupt):
            self.logbook.stopped_by = "interrupt"
            error.logbook = self.logbook  # type: ignore[attr-defined]
            if self.halloffame is not None and not self.logbook:
                self.halloffame.update(_salvage(self._evaluated))
        if self._whole and not isinstance(error, GeneratorExit):  # as an Optimizer is dropped
            self._save()
        if self.checkpoint is not None:
            self.checkpoint.close()

    def generations(self) -> Iterator[list[Pheromone]]:
        """The teams that start each generation, until the run is over."""
        while True:
            teams = self.population
            reason = self._reason_to_stop()
            if not reason and self.logbook and hasattr(self.toolbox, "restart"):
                teams = self.toolbox.restart(self.population)
            self._guard.check()
            if reason or not teams:
                self.logbook.stopped_by = reason or "convergence"
                return
            self._stream = seeds.derive(self.logbook.seed, self._last["gen"] + 1)
            self.teams = self._settled(teams)
            self._targets = {}
            self._evaluated = []
            yield self.teams

    def _reason_to_stop(self) -> str | None:
        if self.logbook.stopped_by:
            return str(self.logbook.stopped_by)
        generation = self._last["gen"]
        best = self._last["best_so_far"]
        sign = self._score.sign
        met = self.settings.limits.reason(generation, best, self._stale, self.deadline, sign)
        return met or self.evaluator.reason_to_stop()

    def clone(self, position: int, role: int = _TARGET) -> Pheromone:
        """A clone of a team, with the random stream of this generation, team and role."""
        clone: Pheromone = self.toolbox.clone(self.teams[position])
        clone.walk = None
        given = context(clone)
        given.position = position
        given.deadline = self.deadline
        given.stream = seeds.derive(self._stream, 2 * position + role)
        return clone

    def donors(self) -> Iterator[tuple[Pheromone, Pheromone, list[Pheromone]]]:
        """While there is time: each team, a clone of it to mutate, and the other teams."""
        teams = self.teams
        for i in self.deadline.during(range(len(teams))):
            context(teams[i]).position = i
            yield teams[i], self.clone(i, _TRIAL), teams[:i] + teams[i + 1 :]

    def leaders(self) -> list[int]:
        """The teams that the survey has chosen to walk alone, in the place of all trials."""
        surveyed = self.teams if hasattr(self.toolbox, "survey") else ()
        return [i for i, team in enumerate(surveyed) if "leads" in notes(team)]

    def walk(self, positions: Iterable[int], alone: bool = False) -> Steps[list[Pheromone]]:
        """Let these teams walk, as far as there is time."""
        clones = [self.clone(i) for i in self.deadline.during(positions)]
        for clone in clones if alone else ():
            context(clone).toolbox = self.toolbox
        return self._evaluate(clones)

    def walk_pairs(self, trials: list[Pheromone]) -> Steps[list[list[Pheromone]]]:
        """Let the trials and their targets walk. Returns the pairs that did so in time."""
        pairs = []
        walkers = []
        for position, trial in enumerate(trials):
            del trial.fitness.values
            team = self.teams[position]
            # A team that keeps its solution has no need to walk for it again.
            pairs.append([team if team.kept else self.clone(position), trial])
            walkers += [trial] if team.kept else pairs[-1]
        self._targets = {id(trial): target for target, trial in pairs}
        yield from self._evaluate(walkers)
        return [pair for pair in pairs if pair[1].fitness.wvalues]

    def surviving(self, winners: list[Pheromone]) -> Iterator[Pheromone]:
        """End a generation: the winners take their places, are given out to deposit, and all is
        recorded. Signals wait meanwhile."""
        self._guard.hold()
        self._whole = False
        teams = self.teams
        walked = self._evaluated
        for winner in winners:
            position = context(winner).position
            before = teams[position]
            is_new = winner is not before and has_gained(before, winner)
            winner.stale = 0 if is_new else before.stale + 1
            teams[position] = winner
        self.population[:] = teams
        teams = [team for team in teams if team.fitness.wvalues]  # all, unless time ran out early
        accepted = [winner for winner in winners if id(winner) in self._targets]
        gains = self._gains(accepted) if self.adaptation else {}
        self.evaluator.collect([one.walk for one in walked])
        if hasattr(self.toolbox, "survey"):
            self._survey(teams)
        yield from winners
        for given in map(context, walked):
            given.end_turn()
        means = self.adaptation.choose(teams, gains, self._stream) if self.adaptation else {}
        if self.halloffame is not None:
            self._score.honour(self.halloffame, teams, walked)
        self._record(teams, walked, len(accepted) / max(1, len(winners)), means)
        self._whole = True
        self._guard.release()
        self._report()

    def _survey(self, teams: list[Pheromone]) -> None:
        given = context(teams[0])
        given.stream = seeds.derive(self._stream, -1)
        given.evaluator = self.evaluator
        given.toolbox = self.toolbox
        try:
            self.toolbox.survey(teams)
        finally:
            given.stream = given.evaluator = given.toolbox = None
        if self.evaluator.archive is not None and weight_vector_of(teams[0]) is None:
            raise InputError(_NO_DIRECTIONS)

    def _gains(self, accepted: list[Pheromone]) -> dict[int, float]:
        """Of each trial over its target, by the trial's ``id``."""
        return {id(trial): gain_over(self._targets[id(trial)], trial) for trial in accepted}

    def _settled(self, teams: Sequence[Pheromone]) -> list[Pheromone]:
        """The teams, with those from another population translated to this one's columns."""
        home = usual_candidates(teams)
        settled = list(teams)
        for i, team in enumerate(teams if home else ()):
            matrix = translated(team, home)
            if matrix is not team.matrix:
                settled[i] = self.toolbox.clone(team)  # migRing may leave it on its old island too
                settled[i].matrix = matrix
                context(settled[i]).candidates = home
        return settled

    def _evaluate(self, teams: list[Pheromone]) -> Steps[list[Pheromone]]:
        """Returns those that were evaluated in time."""
        self._evaluated = teams
        done = []
        inherited = [team.solution for team in teams]
        budgets = self.evaluator.budgets(len(teams), self._last["gen"] + 1, self.deadline)
        for team, budget in zip(teams, budgets, strict=True):
            context(team).budget = budget
        outcomes = yield from self._outcomes(teams)
        for team, solution, outcome in zip(teams, inherited, outcomes, strict=False):
            if type(outcome) is Walk and outcome.solution is None and not outcome.costs:
                break  # the budget ran out
            self._score.check(outcome)
            team.adopt(outcome)
            if team.walk is None and solution is not None and team.solution is solution:
                self._disinherit(team)
            done.append(team)
        self._evaluated = done
        return done

    def _outcomes(self, teams: list[Pheromone]) -> Steps[Iterable[Any]]:
        if not self._defers:
            return self.deadline.during(self.toolbox.map(self.toolbox.evaluate, teams))
        begun = map(self.toolbox.evaluate, teams)
        return (yield from self.evaluator.side_by_side(begun, self.deadline))

    def _disinherit(self, team: Pheromone) -> None:
        """A team got a fitness without a walk: drop its parent's solution, unless that earns it."""
        parent = self.teams[context(team).position]
        if team.kept is None and not is_penalised(self.toolbox.evaluate):
            return  # no ants are involved, so the solution is the user's own affair
        if team.fitness.wvalues == parent.fitness.wvalues or not same(
            team.solution, parent.solution
        ):
            return
        team.solution = team.memory = team.kept = None
        if not self._warned:
            self._warned = True
            warnings.warn(
                "evaluate returned a fitness but no Walk, so that team has no solution. DEAP's "
                "penalties judge a team before its ants walk, and do not constrain what they "
                "build: for that, add the penalty in Problem.cost",
                stacklevel=4,
            )

    def _record(
        self,
        teams: list[Pheromone],
        walked: list[Pheromone],
        accepted: float,
        means: dict[str, Any],
    ) -> None:
        tours = self.evaluator.spent
        if self.evaluator.history is None:
            built = sum([len(one.walk.costs) for one in walked if one.walk is not None])
            tours = self._last.get("tours", 0) + built
        scores = self._score.row(walked, self._last)
        is_stale = self.logbook and self._score.is_stale(scores, self._last)
        self._stale = self._stale + 1 if is_stale else 0
        self._last = {
            "gen": self._last["gen"] + 1,
            "nevals": len(walked),
            **scores,
            "tours": tours,
            "accepted": accepted,
            "time": self._earlier + self.deadline.elapsed(),
            **means,
        }
        if self.settings.limits.evaluations is not None:
            self._last["evaluations"] = self.evaluator.spent
        if self.settings.stats is None:
            self.logbook.append(self._last.copy())  # `record` would first look for chapters
            return
        record = self.settings.stats.compile(teams)
        if clash := record.keys() & self._fields:
            raise InputError(f"the statistic {clash.pop()!r} has the name of a logbook field")
        self.logbook.record(**self._last, **record)

    def _report(self) -> None:
        if self.settings.verbose:
            print(self.logbook.stream)
        if self.checkpoint is not None and self.checkpoint.due():
            self._save()
        if self.settings.limits.callback is not None:
            gen, cost, tours, time = map(self._last.get, ("gen", "best_so_far", "tours", "time"))
            rest = self.population, self._last.get("front"), self._best_solution()
            progress = Progress(gen, cost, tours, time, *rest)
            if self.settings.limits.callback(progress):
                self.logbook.stopped_by = "callback"

    def _best_solution(self) -> Callable[[], Any] | None:
        """Its form for the user takes time, which most callbacks would waste."""
        history, search = self.evaluator.history, search_in(self.toolbox)
        if self.evaluator.archive is not None:
            return None
        if history is not None:
            best = history.best
            return best and functools.partial(history.objective.exported, best.solution)
        teams = [*(self.halloffame or ())[:1], *self._evaluated, *self.population]
        team = max(teams, key=lambda team: team.fitness.wvalues)
        if team.fitness.wvalues > self._leading[0]:
            self._leading = team.fitness.wvalues, team.solution
        export = copy.copy if search is None else search.objective.exported
        return functools.partial(export, self._leading[1])

    def _save(self) -> None:
        if self.checkpoint is not None:
            self.checkpoint.save(self.population, self.halloffame, self.logbook, self.evaluator)


def _salvage(individuals: Sequence[Pheromone]) -> list[Pheromone]:
    """Those of an interrupted first generation that had finished their walk."""
    for individual in individuals:
        context(individual).end_turn()
        if individual.walk is not None and not individual.fitness.valid:
            individual.adopt(individual.walk)
    return [individual for individual in individuals if individual.fitness.valid]


def check_aliases(toolbox: base.Toolbox, aliases: Sequence[str]) -> None:
    if missing := [alias for alias in aliases if not hasattr(toolbox, alias)]:
        raise InputError(f"the toolbox lacks {', '.join(missing)}: register them first")


def check_loop(population: list[Pheromone], toolbox: base.Toolbox, aliases: Sequence[str]) -> None:
    check_aliases(toolbox, aliases)
    if "mutate" in aliases and isinstance(population, list) and len(population) < LEAST_TEAMS:
        raise InputError(
            f"DEACO needs at least {LEAST_TEAMS} teams to mutate, not {len(population)}"
        )
    search = search_in(toolbox)
    weights = () if search is None else search.objective.weights
    if weights and not hasattr(toolbox, "survey"):
        raise InputError(_NO_DIRECTIONS)
    if not isinstance(population, list) or not population:
        raise InputError("the population must be a list of at least one team")
    for team in population:
        if not isinstance(team, Pheromone) or not hasattr(team, "fitness"):
            raise InputError(
                "individuals must be made from creator.create(name, Pheromone, fitness=...), "
                f"not {type(team).__name__}"
            )
        check_weights(team.fitness.weights, weights)
