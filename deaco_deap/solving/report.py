"""The result of a job, however it ended."""

import math

from ..core import seeds
from ..core.errors import InfeasibleError
from ..core.violation import Violation, amount_of
from ..problems.model import Model, infeasible
from ..result import Result
from .job import Job


def recover(job: Job, interrupt: KeyboardInterrupt) -> None:
    """After Ctrl-C, give the hall of fame all that was found, and the user's start."""
    job.logbook.stopped_by = "interrupt"
    for walk in job.evaluator.salvage():
        job.honour(walk)
    if not len(job.halloffame) and job.search.objective.repeatable:
        raise interrupt  # such a function gets no further call, not even for the result
    unseen = job.initial is not None and not job.logbook
    if (unseen or not len(job.halloffame)) and job.can_offer():
        job.offer(job.initial)


def report(job: Job) -> Result:
    problem = job.search.problem
    solution = job.halloffame[0].solution
    cost = _confirmed_cost(job)
    if isinstance(problem, Model):
        solution, labels, walk = problem._report(solution)
    else:
        labels = problem.label(solution)
        walk = None
    last = job.logbook[-1] if job.logbook else {}
    result = Result(
        cost=cost.cost if type(cost) is Violation else cost,
        violation=amount_of(cost),
        solution=solution,
        labels=labels,
        walk=walk,
        parameters=job.toolbox.parameters,
        logbook=job.logbook,
        halloffame=job.halloffame,
        generations=last.get("gen", 0),
        tours=last.get("tours", 0),
        runtime=job.deadline.elapsed(),
        seed=seeds.resolve(job.logbook.seed),
        stopped_by=job.logbook.stopped_by,
    )
    if type(cost) is Violation:
        error = cost.error()
        error.nearest = result
        error.add_note("error.nearest is the result for that solution")
        raise error
    return result


def _confirmed_cost(job: Job) -> float:
    """The best team's cost, found again without the search's bookkeeping."""
    objective = job.search.objective
    best = job.halloffame[0]
    cost: float = best.fitness.values[0]
    hurried = job.logbook.stopped_by in ("interrupt", "time_limit")
    if job.evaluator.needs_check(objective, hurried):
        try:
            cost = job.evaluator.stated(objective, best.solution)
        except InfeasibleError:
            cost = math.inf
    if math.isinf(cost) and job.logbook.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if math.isinf(cost) and type(cost) is not Violation:
        raise infeasible(objective.problem, best.solution)
    objective.confirm(best.fitness.values[0], cost)
    return cost
