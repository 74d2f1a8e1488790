"""Whole figures for the commands. They never touch pyplot, so they need no display."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..core.errors import InputError
from ..core.problem import Problem
from ..io.files.atomic import replacing, write_text
from ..result import Result
from . import maps
from .runs import convergence
from .solutions import solution
from .studies import distribution, ranks

_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")


def check_format(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"cannot draw to {path}: its name must end in {', '.join(_FORMATS)}")


def blank(width: float = 6.4, height: float = 4.8) -> Figure:
    return Figure((width, height), layout="constrained")


def overview(problem: Problem[Any], result: Result) -> Figure:
    if len(set(result.logbook.select("best_so_far"))) < 2:  # a flat line says nothing
        solution(problem, result, (figure := blank(7.5, 5.5)).subplots())
        return figure
    figure = blank(11, 5.5)
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    solution(problem, result, left)
    convergence(result, right).set_title("convergence")
    return figure


def comparison(results: Any) -> Figure:
    """A row for each problem, and below them the mean ranks if there are any."""
    problems = list(dict.fromkeys(run.problem for run in results.runs))
    rows = len(problems) + (results._ranks() is not None)
    figure = blank(14, 3.8 * rows)
    grid = figure.add_gridspec(rows, 3)
    for row, problem in enumerate(problems):
        distribution(results, figure.add_subplot(grid[row, 0]), problem=problem)
        for column, x in ((1, "time"), (2, "evaluations")):
            convergence(results, figure.add_subplot(grid[row, column]), x=x, problem=problem)
    if rows > len(problems):
        ranks(results, figure.add_subplot(grid[-1, 1]))
    return figure


def save(figure: Figure, path: Path) -> None:
    try:
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix.lower()[1:], dpi=130)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def check_answer(problem: Problem[Any], path: Path, tiles: str | None = None) -> None:
    """Refuse, ahead of the search, a picture that cannot be made."""
    if path.suffix.lower() == ".html":
        maps.check(problem, tiles)
    elif tiles is not None:
        raise InputError(f"tiles are for a map, whose name ends in .html, and not for {path}")
    else:
        check_format(path)


def save_answer(
    problem: Problem[Any], result: Result, path: Path, tiles: str | None = None
) -> None:
    check_answer(problem, path, tiles)
    if path.suffix.lower() == ".html":
        write_text(path, maps.map(problem, result, tiles=tiles).get_root().render())
    else:
        save(overview(problem, result), path)
