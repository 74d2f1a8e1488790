"""Options that several commands share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..problems.registry import KINDS

Decorator = Callable[[Any], Any]

FILE = click.Path(path_type=Path)


def _all(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _numbers(context: click.Context, option: click.Parameter, text: Any) -> Any:
    if text is None:
        return None
    numbers = [click.FLOAT.convert(part, option, context) for part in text.split(",")]
    return numbers if len(numbers) > 1 else numbers[0]


def _periods(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> Any:
    """Several texts add up."""
    if len(given) < 2:
        return given[0] if given else None
    if any(map(os.path.isfile, given)):
        raise click.BadParameter("give one table with all the periods, or only texts")
    return list(given)


as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."
)

reading = _all(
    click.option(
        "--kind", type=click.Choice(KINDS), help="What the file holds, if it does not say."
    ),
    click.option("--start", metavar="LABEL", help="The first city, or when a shop's plan starts."),
    click.option("--end", metavar="LABEL", help="The last city of an open route."),
    click.option("--open", "is_open", is_flag=True, help="Do not return to the start."),
    click.option(
        "--capacity",
        callback=_numbers,
        metavar="FLOAT[,...]",
        help="What a vehicle carries of each kind of load, for a table of orders.",
    ),
    click.option("--vehicles", type=int, help="How many there are. By default, any number."),
    click.option(
        "--depot", metavar="LABEL", help="Where they start. By default, Depot or the first row."
    ),
    click.option(
        "--speed", type=float, help="Distance an hour, or in a unit of the table's times."
    ),
    click.option("--fleet", type=FILE, help="A table with a row for each kind of vehicle."),
    click.option(
        "--travel",
        type=FILE,
        multiple=True,
        help="A table of distances and times between the orders. Give it twice for one of each.",
    ),
    click.option(
        "--leave-out",
        is_flag=True,
        default=None,
        help="Serve as many orders as fit, and list the rest.",
    ),
    click.option("--backhauls", is_flag=True, default=None, help="Deliver before any pickup."),
    click.option(
        "--objective",
        metavar="NAME",
        help="For a shop: makespan (the default), tardiness, late-jobs or flow-time.",
    ),
    click.option("--setups", type=FILE, help="A table of a shop's changeover times."),
    click.option(
        "--hours",
        metavar="TABLE|TEXT",
        multiple=True,
        callback=_periods,
        help="When machines work: a table, or for all such as 'Mon-Fri 08:00-16:00'.",
    ),
    click.option(
        "--downtime",
        metavar="TABLE|TEXT",
        multiple=True,
        callback=_periods,
        help="When they do not, in the same forms.",
    ),
    click.option(
        "--pause", is_flag=True, default=None, help="An operation may stop when its machine does."
    ),
    click.option(
        "--rounding",
        type=click.Choice(["nearest", "dimacs", "none"]),
        help="Of distances in routing.",
    ),
    click.option("--columns", metavar="X,Y", help="The columns with the coordinates or costs."),
    click.option(
        "--column",
        metavar="ROLE=HEADING",
        multiple=True,
        help="A column's role, such as opens=From or unused=Floor. May be repeated.",
    ),
    click.option(
        "--hidden", type=click.Choice(["read", "skip"]), help="What to do with hidden rows."
    ),
    click.option("--sheet", metavar="NAME", help="A workbook's sheet, if several hold a table."),
    click.option("--decimal", type=click.Choice([".", ","]), help="A table's decimal mark."),
    click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250."),
)

replanning = _all(
    click.option("--after", type=FILE, help="An old plan, whose past is to stay. It needs --now."),
    click.option("--now", metavar="TIME", help="The moment from which to plan again."),
)

searching = _all(
    click.option(
        "--preset",
        type=click.Choice(
            ["default", "paper", "hybrid", "ant-system", "elitist", "rank", "mmas", "acs"]
        ),
        default="default",
        help="The algorithm.",
    ),
    click.option("--time-limit", type=float, metavar="SECONDS", help="Stop after this long."),
    click.option("--generations", type=int, help="Stop after this many generations."),
    click.option("--evaluations", type=int, help="Stop once this many solutions are built."),
    click.option("--target", type=float, metavar="COST", help="Stop at a cost this low."),
    click.option(
        "--stagnation", type=int, help="Stop after this many generations without a new best."
    ),
    click.option("--seed", type=int, help="Repeat a run. By default, random."),
    click.option("--workers", type=int, help="Threads. By default, one for each usable core."),
    click.option(
        "--progress/--no-progress", default=None, help="Draw a bar. By default, on a terminal."
    ),
    click.option(
        "--output",
        "-o",
        type=FILE,
        help="Write the solution: .json, .tour, .csv, .xlsx, .geojson, .gpx or .sol.",
    ),
    click.option(
        "--plot", type=FILE, help="Draw the solution: .png, .svg or .pdf, or .html for a map."
    ),
    click.option("--tiles", metavar="NAME", help="A map's background: a provider's name or a URL."),
    as_json,
)

tuning = _all(
    click.option("--ants", type=int, help="Ants in the whole colony."),
    click.option("--teams", type=int, help="Teams, each with its own pheromone."),
    click.option("--scouts", type=int, help="Scout ants in each team (default preset)."),
    click.option("--alpha", type=float, help="The exponent of pheromone."),
    click.option("--beta", type=float, help="The exponent of visibility."),
    click.option("--rho", type=float, help="The share of pheromone that is kept."),
    click.option("--q", type=float, help="The deposit constant (not the default preset)."),
    click.option("--tau0", type=float, help="The initial pheromone (not the default preset)."),
    click.option("--f", type=float, help="DE's mutation factor."),
    click.option("--cr", type=float, help="DE's crossover rate."),
    click.option("--adapt", type=click.Choice(["jde", "shade"]), help="Adapt F and CR in the run."),
    click.option("--local-search", is_flag=True, default=None, help="Improve each ant's solution."),
    click.option("--elite", type=float, help="The weight of the best solution (elitist)."),
    click.option("--ranks", type=int, help="The solutions that deposit (rank)."),
    click.option("--q0", type=float, help="The chance of taking the best step outright (acs)."),
    click.option("--xi", type=float, help="The rate of the local update (acs)."),
)


def load_problem(instance: str, options: dict[str, Any]) -> tuple[Any, list[Path]]:
    """Take the reading options out of ``options``. Returns the problem and its files."""
    from ..problems.loading import load, locate

    path = locate(instance)
    columns = _columns(options.pop("columns"), options.pop("column"))
    names = "kind start end decimal encoding sheet hidden rounding capacity vehicles depot speed"
    names += " fleet backhauls objective setups hours downtime pause leave_out"
    keywords = {key: options.pop(key) for key in names.split()}
    travel = options.pop("travel")
    closed = False if options.pop("is_open") else None
    problem = load(path, closed=closed, columns=columns, travel=travel or None, **keywords)
    tables = [keywords[key] for key in ("fleet", "setups", "hours", "downtime")]
    files = [Path(one) for one in tables if isinstance(one, str | Path) and os.path.exists(one)]
    return problem, [path, *travel, *files]


def replanned(problem: Any, options: dict[str, Any]) -> Any:
    """Take --after and --now out of ``options``. Returns the problem from that moment on."""
    plan, now = options.pop("after"), options.pop("now")
    if (plan is None) != (now is None):
        raise click.UsageError("--after and --now go together, as in --after plan.csv --now 10:00")
    if plan is not None and not hasattr(problem, "after"):
        raise click.UsageError("--after is for a shop, or for orders with a fleet")
    return problem if plan is None else problem.after(plan, now=now)


def _columns(listed: str | None, pairs: tuple[str, ...]) -> Any:
    from ..io.tables.choices import Choices

    by_role: dict[str, list[str]] = {}
    for pair in pairs:
        role, equals, heading = pair.partition("=")
        if not equals:
            raise click.UsageError(f"--column takes ROLE=HEADING, such as opens=From, not {pair!r}")
        by_role.setdefault(role.strip().lower(), []).append(heading)
    return Choices(
        Choices.of(listed.split(",") if listed else None).listed, Choices.of(by_role).headings
    )
