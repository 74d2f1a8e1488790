"""The end of a run on a noisy function: a race of the finalists, and a fresh estimate.

The race is successive halving. Calls that helped to choose the winner would flatter it, so its
cost comes from further ones.
"""

import math
import statistics
from collections.abc import Iterable

import numpy as np

from ..core.checks import Array
from ..core.deadline import Deadline
from ..core.errors import InputError
from ..evaluation.call_log import OUTSIDE
from ..evaluation.record import CallState, Record
from ..evaluation.run_history import RunHistory
from ..evaluation.steps import Steps
from ..evaluation.violation import bare_cost, mean_of
from ..pheromone import notes
from .job import Job

SHARE = 0.15  # of the calls, or of the time

_LEAST_BUDGET = 4
_ESTIMATING = 1 / 3  # of that share
_MOST_FINALISTS = 16
_RECALLED = 20_000  # calls from which the finalists come
_DOUBT = 3  # standard errors that count against a solution's mean
_ESTIMATE, _FIRST_HEAT = -2, -3  # as the walks of these calls; later heats count down


def calls_to_search(budget: int | None) -> int | None:
    if budget is None:
        return None
    if budget < _LEAST_BUDGET:
        raise InputError(f"a noisy function needs at least {_LEAST_BUDGET} evaluations")
    return budget - max(2, round(SHARE * budget))


def finish(job: Job) -> Steps[None]:
    evaluator = job.evaluator
    history = evaluator.history
    assert history is not None
    history.generation = OUTSIDE
    since = evaluator.spent
    calls, seconds = _allowance(job)
    estimating = min(calls, max(2, round(_ESTIMATING * calls)))
    deadline = Deadline(seconds)
    estimates = _after(history, since, [_ESTIMATE])
    if estimates:  # the race was run before a restart, perhaps without waiting for every outcome
        winner = history.log.unpacked(estimates[0].genotype)
        calls -= len(_after(history, since, range(_FIRST_HEAT - _MOST_FINALISTS, _ESTIMATE)))
    else:
        winner, raced = yield from _race(job, history, calls - estimating, deadline)
        calls -= raced
    job.raced_after = since
    if calls < 1:
        return
    measured = yield from evaluator.measure([winner] * calls, _ESTIMATE, deadline)
    if len(measured) < min(2, calls):  # a standard error takes two, however late it is
        yield from evaluator.measure([winner], _ESTIMATE)


def _race(
    job: Job, history: RunHistory, calls: int, deadline: Deadline
) -> Steps[tuple[Array, int]]:
    """The winner, and the calls that it took."""
    since = job.evaluator.spent
    finalists = _finalists(job, history, since, calls)
    heats = math.ceil(math.log2(len(finalists)))
    spent = 0
    for heat in range(heats):
        each = (calls - spent) // (heats - heat) // len(finalists)
        if each and not deadline.expired():
            solutions = list(map(history.log.unpacked, finalists))
            measured = yield from job.evaluator.measure(
                solutions * each, _FIRST_HEAT - heat, deadline
            )
            spent += len(measured)
        costs = _costs(history, _after(history, since, range(_FIRST_HEAT - heat, _ESTIMATE)))
        finalists.sort(key=lambda one: mean_of(costs.get(one) or [math.inf]))
        del finalists[math.ceil(len(finalists) / 2) :]
    return history.log.unpacked(finalists[0]), spent


def estimated(job: Job) -> tuple[Array, float, float]:
    """The result's solution, its value and the standard error, which is NaN without fresh calls."""
    history = job.evaluator.history
    assert history is not None
    sign = history.objective.sign
    fresh = [] if job.raced_after is None else _after(history, job.raced_after, [_ESTIMATE])
    for packed, costs in _costs(history, fresh).items():
        own = list(map(bare_cost, costs))
        is_defined = len(own) > 1 and all(map(math.isfinite, own))
        error = statistics.stdev(own) / math.sqrt(len(own)) if is_defined else math.nan
        return history.log.unpacked(packed), sign * mean_of(costs), error
    entries = list(history.log.records(after=-history.log.earlier - 1))
    costs_of = _costs(history, entries) or {entries[0].genotype: [math.inf]}
    packed = _ranked(costs_of)[0]
    return history.log.unpacked(packed), sign * mean_of(costs_of[packed]), math.nan


def _allowance(job: Job) -> tuple[int, float | None]:
    """The calls and the time that the search has left over."""
    evaluator = job.evaluator
    limit = job.limits.time_limit
    seconds = None if limit is None else limit - job.deadline.elapsed()
    if job.logbook.stopped_by == "evaluations" and job.limits.evaluations:
        return evaluator.unspent(), seconds
    searched = evaluator.spent - evaluator.before_resuming * (limit is not None)
    return min(evaluator.unspent(), max(2, round(searched * SHARE / (1 - SHARE)))), seconds


def _finalists(job: Job, history: RunHistory, since: int, calls: int) -> list[bytes]:
    """As many as the race can tell apart, the likeliest first."""
    log = history.log
    objective = history.objective
    teams = [team for team in job.population if team.fitness.valid]
    teams.sort(key=lambda team: team.fitness, reverse=True)
    held = [log.packed(objective.encoded(team.solution)) for team in teams]
    ranked = _ranked(_costs(history, map(log.record, log.latest(_RECALLED, since)))) or held
    led = [one for one, team in zip(held, teams, strict=True) if "leads" in notes(team)]
    first = (led or ranked)[0]  # a leader holds what the model of all calls expects most of
    agreed = _agreed(history, first, since)
    start = [log.packed(objective.encoded(one)) for one in job.initial]
    half = _MOST_FINALISTS // 2
    finalists = list(dict.fromkeys([first, *agreed, *start, *held[:half], *ranked[:half]]))
    count = min(len(finalists), _MOST_FINALISTS)
    while count > 1 and count * math.ceil(math.log2(count)) > calls / 2:
        count -= 1
    return finalists[:count]


def _agreed(history: RunHistory, best: bytes, since: int) -> list[bytes]:
    log = history.log
    table = history.table(_RECALLED, since)
    costs = history.objective.sign * table.objectives[:, 0]
    feasible = np.isfinite(costs) & (table.violations == 0) & ~table.outside
    if not feasible.any():
        return []
    known = table.genotypes[feasible], costs[feasible]
    return list(map(log.packed, history.objective.consensus(log.unpacked(best), *known)))


def _after(history: RunHistory, since: int, walks: Iterable[int]) -> list[Record]:
    return [one for one in history.log.records(after=since) if one.walk in walks]


def _costs(history: RunHistory, records: Iterable[Record]) -> dict[bytes, list[float]]:
    """Each solution's costs to minimise, without the failed calls."""
    costs: dict[bytes, list[float]] = {}
    for record in records:
        if record.state is CallState.DONE and record.outside is None:
            costs.setdefault(record.genotype, []).extend(history.objective.costs([record.measured]))
    return costs


def _ranked(costs: dict[bytes, list[float]]) -> list[bytes]:
    """By a cautious guess at the mean, which favours those that were measured often."""
    means = {packed: mean_of(own) for packed, own in costs.items()}
    finite = [packed for packed in costs if math.isfinite(means[packed])]
    spread = math.hypot(*(cost - means[one] for one in finite for cost in costs[one]))
    freedom = sum(len(costs[one]) - 1 for one in finite)
    doubt = _DOUBT * (spread / math.sqrt(max(1, freedom)))
    for packed in finite:
        means[packed] += doubt / math.sqrt(len(costs[packed]))
    return sorted(costs, key=means.__getitem__)
