"""The commands for many runs: ``compare`` and ``paper``."""

import contextlib
from pathlib import Path
from typing import Any

import click

from . import options
from .console import announcing_compilation

_jobs = click.option("--jobs", type=int, default=1, help="Local processes (needs the dask extra).")


@click.command()
@click.argument("instances", nargs=-1, required=True)
@click.option(
    "--algorithms",
    "--algorithm",
    "-a",
    multiple=True,
    metavar="NAMES",
    help="From default, paper, ant-system, elitist, rank, mmas, acs, ga and ga-ls, with commas "
    "between. By default, all that fit.",
)
@click.option(
    "--seeds", type=int, default=10, show_default=True, help="Runs of each, with seeds from 1."
)
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="Equal time. By default, one second."
)
@click.option("--solutions", type=int, help="Equal numbers of solutions built.")
@click.option(
    "--evaluations", type=int, help="Equal evaluations. For a file, these are solutions built."
)
@click.option("--generations", type=int, help="Equal generations, which is unequal work.")
@click.option(
    "--output",
    "-o",
    type=options.FILE,
    help="A folder for the runs, CSV, JSON and LaTeX. Runs that it holds are not done again.",
)
@click.option(
    "--plot", type=options.FILE, help="Draw the results, their progress and the mean ranks."
)
@_jobs
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to send the runs to.")
@options.as_json
@options.reading
def compare(
    instances: tuple[str, ...],
    algorithms: tuple[str, ...],
    seeds: int,
    output: Path | None,
    plot: Path | None,
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    **settings: Any,
) -> int:
    """Compare algorithms on INSTANCES, with the same seeds and budget.

    The exit status is 1 if a run failed.
    """
    from ..experiments import study
    from ..experiments.budget import Budget
    from ..experiments.runs import BUILT_IN
    from ..io.files.atomic import check_writable
    from ..problems.tsp.genome import has_genome

    kinds = ("time_limit", "solutions", "generations", "evaluations")
    limits = {name: settings.pop(name) for name in kinds}
    budget = Budget(**limits) if set(limits.values()) != {None} else Budget(time_limit=1)
    problems, files = zip(
        *(options.load_problem(name, dict(settings)) for name in instances), strict=True
    )
    paths = [path for own in files for path in own]
    names = [name.strip() for listed in algorithms for name in listed.split(",")]
    tours = all(map(has_genome, problems))
    names = names or [name for name in BUILT_IN if tours or not name.startswith("ga")]
    if output and output.is_dir():
        for name in study.EXPORTS:
            check_writable(output / name, paths)
    if plot:
        from ..plot import figures

        figures.check_format(plot)
        if plot.parent != output or output.is_dir():
            check_writable(plot, paths)
    with contextlib.ExitStack() as stack:
        client = None
        if scheduler:
            from ..experiments.cluster import connect

            client = stack.enter_context(connect(scheduler))
        stack.enter_context(announcing_compilation())
        results = study.compare(
            problems, names, seeds, budget, output=output, jobs=jobs, client=client
        )
    click.echo(results.to_json() if as_json else results)
    if plot and results.runs:
        figures.save(figures.comparison(results), plot)
    return int(any(run.error for run in results.runs))


@click.command()
@click.option("--output", "-o", type=options.FILE, required=True, help="A folder for the results.")
@click.option("--seeds", type=int, default=50, show_default=True, help="Runs of each algorithm.")
@_jobs
def paper(output: Path, seeds: int, jobs: int) -> None:
    """Rerun the paper's experiment, and test its claims.

    This also draws its figures 6-13.
    """
    from ..experiments.paper import reproduce

    with announcing_compilation():
        click.echo(reproduce(output, seeds, jobs=jobs))
