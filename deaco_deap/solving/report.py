"""The result of a job, however it ended."""

import math
import warnings
from typing import Any

from deap import tools

from ..core import seeds
from ..core.errors import InfeasibleError
from ..core.walk import Walk
from ..evaluation.constraints import active_and_broken, as_given, has_name, title, usual_sizes
from ..evaluation.costs import from_fitness, values_of
from ..evaluation.failures import FAILURE, OWN_FAILURE
from ..evaluation.history import History
from ..evaluation.run_history import Costed
from ..evaluation.steps import drive
from ..evaluation.violation import SUM, Violation, amount_of, bare_cost
from ..pheromone import Pheromone
from ..problems.model import infeasible, reported
from ..result import Result
from . import racing
from .fronts import front_of
from .job import Job

_WHOLE_FLOATS = 2**53
_FIRST_CALLS = 10  # which are at random, and so tell each constraint's usual size


def recover(job: Job, interrupt: KeyboardInterrupt) -> None:
    """After Ctrl-C, give the hall of fame all that was found, and the user's start."""
    job.logbook.stopped_by = "interrupt"
    for walk in job.evaluator.salvage():
        job.honour(walk)
    history = job.evaluator.history
    if history is not None and history.best is None and not len(job.halloffame):
        raise interrupt  # such a function gets no further call, not even for the result
    if history is not None and (not job.initial or job.logbook or history.objective.noisy):
        return
    unseen = job.initial and not job.logbook
    if (unseen or not len(job.halloffame)) and job.can_offer():
        drive(job.offer(job.initial[0] if job.initial else None))


def report(job: Job) -> Result:
    problem = job.search.problem
    history = job.evaluator.history
    if history is not None:
        history.check()
        if not job.evaluator.is_outside:
            history.failures.conclude(history.calls)
    front, balanced = front_of(job.evaluator) or (None, None)
    halloffame, error_of_mean = _winner(job, balanced)
    cost = _confirmed_cost(job, halloffame[0], balanced)
    solution = job.search.settled(halloffame[0].solution)
    if solution is not halloffame[0].solution:
        halloffame[0].solution, cost = solution, problem.cost(solution)
    _warn_of_rounding(job, cost)
    outputs = _outputs(job, solution)
    solution, labels, walk = reported(problem, solution)
    last = job.logbook[-1] if job.logbook else {}
    result = Result(
        cost=values_of(cost) or bare_cost(cost),
        front=front,
        violation=amount_of(cost),
        **outputs,
        solution=solution,
        labels=labels,
        walk=walk,
        parameters=job.toolbox.parameters,
        logbook=job.logbook,
        halloffame=halloffame,
        standard_error=error_of_mean,
        history=None if history is None else History(history.log),
        generations=last.get("gen", 0),
        tours=last.get("tours", 0) if history is None else history.calls,
        runtime=job.deadline.elapsed(),
        seed=seeds.resolve(job.logbook.seed),
        stopped_by=job.logbook.stopped_by,
    )
    if history is None:
        vars(result)["_problem"] = problem  # whose times a later plan can start from
    if type(cost) is Violation:
        error = cost.error()
        error.nearest = result
        error.add_note("error.nearest is the result for that solution")
        raise error
    return result


def _winner(job: Job, balanced: Costed | None) -> tuple[tools.HallOfFame, float]:
    """A hall of fame with the result's solution, and the standard error of its cost."""
    objective = job.search.objective
    history = job.evaluator.history
    if history is None or not (history.log.rows or balanced):
        return job.halloffame, 0.0
    halloffame = tools.HallOfFame(1)
    if objective.noisy:
        solution, value, error = racing.estimated(job)
    elif balanced is not None:
        solution, value = balanced
        error = 0.0
    else:
        halloffame.update(job.halloffame if history.is_literal else [])
        forbidden = job.search.shortcuts().numbered(0), objective.sign * math.inf
        solution, value = history.best or forbidden  # it may have come too late for any team
        error = 0.0
    walk = Walk(objective.fitness(value), objective.decoded(solution), [value])
    halloffame.update([job.team_of(walk)])
    return halloffame, error


def _outputs(job: Job, solution: Any) -> dict[str, Any]:
    """The result's fields for what else the solution's own call gave."""
    history = job.evaluator.history
    if history is None or not (history.log.constraints or history.log.extras):
        return {}
    log, call = history.log, history.recorded(history.objective.encoded(solution))
    if call is None:  # the history is full
        return {}
    _, constraints, extras = call.measured
    constraints = {name: value for name, value in constraints.items() if name != SUM}
    extras = {name: value for name, value in extras.items() if name != FAILURE}
    if OWN_FAILURE in extras:
        extras[FAILURE] = extras.pop(OWN_FAILURE)
    outputs: dict[str, Any] = {"extras": extras or None}
    unknown = [
        title(name) for name in log.constraints if has_name(name) and name not in constraints
    ]
    if call.number < 0 and unknown:
        cause = (
            f"the result is a row of history=, which has no value for the constraint {unknown[0]!r}"
        )
        warnings.warn(f"{cause}: check that it is kept", stacklevel=4)
    if log.constraints and not history.objective.noisy:
        sizes = usual_sizes(log.table(range(min(log.rows, _FIRST_CALLS))).constraints)
        outputs["active"], outputs["broken"] = active_and_broken(constraints, sizes)
    return outputs | {"constraints": as_given(constraints) or None}


def _warn_of_rounding(job: Job, cost: float) -> None:
    """Past 2**53 a float skips whole numbers, so costs that differ may have become a tie."""
    history = job.evaluator.history
    values = values_of(cost) or (cost,)
    huge = [at for at, value in enumerate(values) if _WHOLE_FLOATS <= abs(value) < math.inf]
    if not huge or history is None or history.objective.noisy:
        return
    log, rows = history.log, history.log.feasible()
    ties = (log.costs()[rows][:, huge] == [values[at] for at in huge]).any(axis=1)
    tied = set(map(log.genotype, rows[ties]))
    if len(tied) > 1:
        warnings.warn(
            f"{len(tied):,} solutions have the cost {values[huge[0]]:.17g}. Costs are compared as "
            "floats, which keep 16 digits, so a better one may be hidden: subtract the large part",
            stacklevel=4,
        )
        if job.logbook.stopped_by == "exact":
            job.logbook.stopped_by = "convergence"


def _needs_check(job: Job) -> bool:
    """Whether to cost the result again. A cost function is spared where it can be."""
    evaluator = job.evaluator
    if evaluator.history is None:
        return True
    hurried = job.logbook.stopped_by in ("interrupt", "time_limit")
    return not hurried and evaluator.checks.is_due_at_the_end(evaluator)


def _confirmed_cost(job: Job, best: Pheromone, balanced: Costed | None) -> float:
    """The best team's cost, found again without the search's bookkeeping."""
    objective = job.search.objective
    values = best.fitness.values
    cost = expected = from_fitness(values) if objective.weights else values[0]
    if balanced is not None:  # weights may have rounded the fitness
        cost = expected = balanced.value
    if _needs_check(job):
        try:
            cost = job.evaluator.stated(objective, best.solution)
        except InfeasibleError:
            cost = math.inf
        if math.isnan(cost) and job.evaluator.history is not None:  # that call has failed
            cost = expected
    if math.isinf(cost) and job.logbook.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if math.isinf(cost) and type(cost) is not Violation:
        raise infeasible(objective.problem, best.solution)
    surcharge = job.search.surcharge(best.solution)
    objective.confirm(expected, cost + surcharge if surcharge else cost)
    return cost
