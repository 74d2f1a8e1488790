"""The commands for one problem: ``solve``, ``demo`` and ``check``."""

import json
import math
import re
import textwrap
import warnings
from pathlib import Path
from typing import Any

import click

from . import options
from .console import announcing_compilation

_SHOWN = 1000  # characters of a solution that the summary prints
_LINES = 20  # and of one in the user's names
_WIDTH = 200


@click.command()
@click.argument("instance")
@options.searching
@click.option("--initial", type=options.FILE, help="A solution to start from, or to repair.")
@options.replanning
@click.option("--checkpoint", type=options.FILE, help="Save the run here; resume if it exists.")
@click.option("--bound", is_flag=True, help="Also prove how close to the optimum a tour is.")
@options.reading
@options.tuning
def solve(instance: str, initial: Path | None, **settings: Any) -> None:
    """Solve INSTANCE: a file, or a name such as berlin52.

    Without a limit, the search stops by itself. Ctrl-C stops it and keeps the best solution.
    """
    with announcing_compilation():
        problem, paths = options.load_problem(instance, settings)
        plans = list(filter(None, (settings["after"], initial)))
        problem, start = _started(options.replanned(problem, settings), initial)
        _search(problem, paths, plans, initial=start, **settings)


def _started(problem: Any, initial: Path | None) -> tuple[Any, Any]:
    """The problem and the solution in a file. If that no longer fits, one that repairs it."""
    from ..core.errors import InputError
    from ..problems.output.solutions import read_solution
    from ..problems.registry import entry_of

    try:
        return problem, initial and read_solution(initial, problem)
    except InputError as error:
        entry = entry_of(problem)
        if entry is None or entry.replan is None or getattr(problem, "_past", None):
            raise
        try:
            repairing = entry.replan(problem, initial, None)
        except InputError:
            raise error from None
        warnings.warn(f"{error}. So the plan is repaired", stacklevel=2)
        return repairing, None


@click.command()
@click.option(
    "--cities", type=click.IntRange(1, 10**7), default=500, show_default=True, help="How many."
)
@options.searching
def demo(cities: int, **settings: Any) -> None:
    """Solve a tour of random cities. It needs no file and no network."""
    import numpy as np

    from ..problems.tsp import TSP

    points = np.random.default_rng(0).random((cities, 2)) * 1000
    with announcing_compilation():
        _search(TSP.from_coordinates(points, name=f"random{cities}"), [], [], **settings)


@click.command()
@click.argument("instance")
@click.argument("solution", type=options.FILE)
@options.replanning
@options.reading
@options.as_json
def check(instance: str, solution: Path, as_json: bool, **settings: Any) -> None:
    """Check that SOLUTION is valid for INSTANCE, and print its cost."""
    from ..problems.output.solutions import figures, gap, read_solution

    problem, _ = options.load_problem(instance, settings)
    problem = options.replanned(problem, settings)
    plan = read_solution(solution, problem)
    cost = problem.cost(plan)
    if as_json:
        known = {"best_known": problem.best_known, "gap": gap(problem, cost)}
        report = {"valid": True, "cost": cost, **(known if problem.best_known else {})}
        click.echo(json.dumps(report | figures(problem, plan)))
    else:
        click.echo(f"valid; cost {_cost(problem, cost)}\n{_findings(problem, plan)}", nl=False)


def _search(
    problem: Any,
    inputs: list[Path],
    plans: list[Path],
    output: Path | None,
    plot: Path | None,
    as_json: bool,
    tiles: str | None,
    bound: bool = False,
    **keywords: Any,
) -> None:
    from .. import solver
    from ..io.files.atomic import check_writable
    from ..problems.output import solutions

    if output:
        solutions.check_format(problem, output)
    if plot:
        from ..plot import figures

        figures.check_answer(problem, plot, tiles)
    elif tiles is not None:
        raise click.UsageError("--tiles is for a map: add --plot map.html")
    checkpoint = keywords.get("checkpoint")
    for path in filter(None, (output, plot, checkpoint)):
        check_writable(path, inputs + plans * (path is not output), allow_locked=path is checkpoint)
        inputs.append(path)
    if bound and not hasattr(problem, "lower_bound"):
        raise click.UsageError("--bound is for the travelling salesman problem only")
    extra = {"lower_bound": problem.lower_bound()} if bound else {}
    result = solver.solve(problem, **keywords)
    try:
        if output:
            solutions.write_result(output, problem, result, **extra)
    finally:  # a full disk must not lose the result
        report = solutions.report(problem, result) | extra
        click.echo(json.dumps(report) if as_json else _summary(problem, report, result.solution))
    if plot:
        figures.save_answer(problem, result, plot, tiles)


def _summary(problem: Any, report: dict[str, Any], solution: Any) -> str:
    from ..problems.output.solutions import describe

    work = "{generations:,} generations, {tours:,} solutions built, {runtime:.2f} s".format(
        **report
    )
    reading = f"read as   {problem.reading}\n" * bool(problem.reading)
    return (
        f"problem   {problem.name} ({describe(problem)})\n"
        f"{reading}"
        f"cost      {_cost(problem, report['cost'])}\n"
        f"{_bound(problem, report)}"
        f"{_findings(problem, solution)}"
        f"search    {work}; seed {report['seed']}; stopped by {report['stopped_by']}\n"
        f"solution  {_solution(problem, report, solution)}"
    )


def _findings(problem: Any, solution: Any) -> str:
    from ..problems.output.solutions import findings

    return "".join(
        f"{word.strip():<9} {_printable(text)}\n"
        for word, text in findings(problem, solution).items()
    )


def _solution(problem: Any, report: dict[str, Any], solution: Any) -> str:
    from ..problems.output.solutions import summarise

    lines = summarise(problem, solution)
    if not lines:
        text = json.dumps(report["solution"], ensure_ascii=False)
        if len(text) <= _SHOWN:
            return text
        return text[:60].rpartition(",")[0] + ", ...  (--output or --json gives it all)"
    shown = [
        textwrap.shorten(line, _WIDTH, placeholder=" ...")
        for line in map(_printable, lines[:_LINES])
    ]
    if len(lines) > _LINES or max(map(len, lines)) > _WIDTH:
        shown.append("...  (--output gives it all)")
    return "\n          ".join(shown)


def _printable(text: str) -> str:
    """A name must not move the cursor, or colour the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _bound(problem: Any, report: dict[str, Any]) -> str:
    from ..problems.model import shown

    if (bound := report.get("lower_bound")) is None:
        return ""
    excess, start = report["cost"] - bound, f"bound     {shown(problem, bound, down=True)}"
    if excess <= 1e-9 * abs(bound):
        return f"bound     {shown(problem, report['cost'])}, so the route is optimal\n"
    # Rounded up, so that the claim stays true.
    most = f"{math.ceil(1e4 * excess / bound) / 100:g}%" if bound > 0 else f"{excess:.12g}"
    return f"{start}, so the route is at most {most} above the optimum\n"


def _cost(problem: Any, cost: float) -> str:
    from ..problems.model import shown
    from ..problems.output.solutions import gap

    if not problem.best_known:
        return shown(problem, cost)
    known = f"best known {problem.best_known}, gap {gap(problem, cost):.3f}%"
    return f"{shown(problem, cost)} ({known})"
