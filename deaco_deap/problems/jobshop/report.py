"""What the command says about a schedule besides its cost."""

from typing import Any

from ..output.old_plans import change_lines
from .base import ShopModel
from .rules.goal import FLOW_TIME, LATE_JOBS, MAKESPAN, TARDINESS, Goal
from .timeline import Timeline, tidied

_LISTED = 10  # late jobs in the summary


def figures(problem: ShopModel, solution: Any) -> dict[str, Any]:
    """For JSON."""
    is_replanned = getattr(problem, "_past", None) is not None
    changes = {"changes": problem.changes(solution)} if is_replanned else {}
    return _of_goal(problem, solution) | changes


def findings(problem: ShopModel, solution: Any) -> dict[str, str]:
    """The same for the summary, by the word that starts each line."""
    found = figures(problem, solution)
    changes = found.pop("changes", None)
    lines = _goal_lines(problem, found)
    if changes is None:
        return lines
    for word in ("moved", "restarted"):
        changes[word] = [f"{job} {operation}" for job, operation in changes[word]]
    return lines | change_lines(changes, "operation", "machine")


def _of_goal(problem: ShopModel, solution: Any) -> dict[str, Any]:
    """A shop that is judged by its makespan alone has none."""
    goal = problem._rules.goal
    if not goal.due and goal.objective == MAKESPAN:
        return {}
    shop = problem._flexible()
    ends = shop._ends(problem._paired(solution))
    found: dict[str, Any] = {"objective": goal.objective, "makespan": tidied(max(ends))}
    if goal.due:
        found["tardiness"] = goal._replace(objective=TARDINESS).cost(ends, shop._release)
        found["late"] = [{"job": job, "by": by} for job, by in problem.lateness(solution).items()]
    return found


def _goal_lines(problem: ShopModel, found: dict[str, Any]) -> dict[str, str]:
    if not found:
        return {}
    shop = problem._flexible()
    goal = shop._rules.goal
    lines = {}
    if goal.objective != MAKESPAN:
        end = shop._timeline.shown(found["makespan"])
        lines["objective"] = f"{objective_name(goal)}; the last job ends at {end}"
    if goal.due:
        lines["late"] = _late(found["late"], len(shop.jobs), shop._timeline)
    if goal.due and goal.objective in (MAKESPAN, FLOW_TIME):
        tardiness = shop._timeline.shown_length(found["tardiness"])
        lines["tardiness"] = (
            f"{tardiness}; the objective is the {goal.objective}. "
            "To minimise lateness, say --objective tardiness"
        )
    return lines


def objective_name(goal: Goal) -> str:
    weighted = goal.objective != MAKESPAN and any(weight != 1 for weight in goal.weights)
    name = "number of late jobs" if goal.objective == LATE_JOBS else goal.objective
    return f"weighted {name}" if weighted else name


def _late(late: list[dict[str, Any]], jobs: int, timeline: Timeline) -> str:
    if not late:
        return "no job"
    listed = [f"{one['job']} by {timeline.shown_length(one['by'])}" for one in late[:_LISTED]]
    more = ", ...  (--output gives them all)" * (len(late) > _LISTED)
    return f"{len(late):,} of {jobs:,} jobs: {', '.join(listed)}{more}"
