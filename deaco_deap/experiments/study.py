"""``compare``: every algorithm on every problem with every seed."""

import contextlib
import itertools
import os
import sys
import warnings
from collections.abc import Generator, Iterable, Mapping
from pathlib import Path
from typing import Any

from deap import base

from ..core.checks import choice, whole
from ..core.errors import InputError
from ..core.problem import Problem, checked
from ..core.seeds import resolve
from ..presets.parameters import Parameters
from ..problems.loading import load
from . import hypervolumes
from .budget import Budget
from .comparison import Comparison
from .first_mmas import first_mmas
from .records import Records
from .runs import NAMES, Algorithm, Key, Run, execute

EXPORTS = {
    "runs.csv": Comparison.to_csv,
    "comparison.json": Comparison.to_json,
    "table.tex": Comparison.to_latex,
}


def compare(
    problems: Any,
    algorithms: Iterable[Algorithm] | Mapping[str, Algorithm],
    seeds: int | Iterable[int],
    budget: Budget | Mapping[str, float],
    *,
    output: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    client: Any = None,
    progress: bool | None = None,
) -> Comparison:
    """Run each algorithm on each problem with each seed, on one core and the same budget.

    A run that fails is reported, and the others go on. Ctrl-C returns the finished runs.

    :param problems: Problems, paths or instance names; or a dict of them by name.
    :param algorithms: A list, or a dict by name. The first is the reference for the tests. Each is

        - a preset's name, such as ``"paper"`` or ``"mmas"``, or ``"ga"`` or ``"ga-ls"``;
        - for several objectives, ``"nsga2"``, which the last two then stand for;
        - a dict of keywords for :func:`solve`;
        - a toolbox with a ``population``, or a function that makes one from a problem; or
        - a function of ``(problem, seed, budget)`` that returns a solution or a :class:`Result`;
          for several objectives, a list of solutions.
    :param seeds: The seeds, or how many to take from 1 on.
    :param budget: A :class:`Budget`, or its one keyword as a dict.
    :param output: A folder that records each run as it finishes. Runs that it already holds are
        not done again. It also gets ``runs.csv``, ``comparison.json`` and ``table.tex``.
    :param jobs: Local processes to spread the runs over. More than one needs the ``dask`` extra,
        and a script must then make the call under ``if __name__ == "__main__":``.
    :param client: A ``dask.distributed.Client`` to spread them over a cluster.
    :param progress: Whether to draw a progress bar. By default, only on a terminal.
    """
    from tqdm import tqdm

    budget = _budget(budget)
    instances, methods = _named(problems, _problem), _named(algorithms, _algorithm)
    keys = list(itertools.product(instances, methods, _seeds(seeds)))
    if whole("jobs", jobs, most=1024) > 1 and client is not None:
        raise InputError("give jobs or a client, not both")
    records = None if output is None else Records(Path(output), instances, methods, budget)
    for name in [name for name, algorithm in methods.items() if algorithm == "mmas"]:
        if records and records.continues_first_mmas(name, keys):
            methods[name] = first_mmas
    done = {key: run for key in keys if records and (run := records.read(key))}
    missing = [key for key in keys if key not in done]
    if any(methods[key[1]] is first_mmas for key in missing):
        warnings.warn(
            "this study has runs of 0.1.0's mmas (25 ants, beta = 2), so its new runs use that "
            "too; for the mmas preset, use a new folder",
            stacklevel=2,
        )
    if progress is None:
        progress = sys.stderr is not None and sys.stderr.isatty()
    with (
        contextlib.suppress(KeyboardInterrupt),
        tqdm(
            total=len(keys), initial=len(done), unit="run", disable=not progress, leave=False
        ) as bar,
        contextlib.closing(_runs(missing, instances, methods, budget, jobs, client)) as runs,
    ):
        for run in runs:
            done[run.problem, run.algorithm, run.seed] = run
            if records:
                records.write(run)
            bar.update()
    hypervolumes.score(done.values())
    comparison = Comparison(
        [done[key] for key in keys if key in done], budget, len(done) < len(keys)
    )
    if output is not None and done:
        for name, export in EXPORTS.items():
            export(comparison, Path(output, name))
    return comparison


def _runs(
    keys: list[Key],
    problems: dict[str, Problem[Any]],
    algorithms: dict[str, Algorithm],
    budget: Budget,
    jobs: int,
    client: Any,
) -> Generator[Run, None, None]:
    if keys and (jobs > 1 or client is not None):
        from . import cluster

        with (
            contextlib.nullcontext(client)
            if client
            else cluster.local(min(jobs, len(keys))) as client
        ):
            yield from cluster.spread(client, keys, problems, algorithms, budget)
    else:
        yield from (execute(problems[key[0]], algorithms[key[1]], budget, key) for key in keys)


def _named(items: Any, prepare: Any) -> dict[str, Any]:
    what = prepare.__name__.lstrip("_")
    if isinstance(items, Mapping):
        named = {str(name): prepare(item)[1] for name, item in items.items()}
    else:
        named = {}
        for item in [items] if isinstance(items, str) or not isinstance(items, Iterable) else items:
            name, value = prepare(item)
            name = name or f"{what} {len(named) + 1}"
            if name in named:
                raise InputError(f"two {what}s are called {name!r}: give a dict to name them")
            named[name] = value
    if not named:
        raise InputError(f"a comparison needs at least one {what}")
    return named


def _problem(item: Any) -> tuple[str, Problem[Any]]:
    problem = load(item) if isinstance(item, str | os.PathLike) else checked(item)
    return problem.name, problem


def _algorithm(item: Any) -> tuple[str, Algorithm]:
    if isinstance(item, str):
        return choice("an algorithm", item, NAMES), item
    if isinstance(item, dict):
        parameters = {key: value for key, value in item.items() if key not in ("preset", "workers")}
        Parameters.of(item.get("preset", "default"), parameters)
        return " ".join(
            [item.get("preset", "default"), *(f"{k}={v}" for k, v in parameters.items())]
        ), item
    if not (callable(item) or isinstance(item, base.Toolbox)):
        raise InputError(f"an algorithm is a name, a dict, a toolbox or a function, not {item!r}")
    return getattr(item, "__name__", "").replace("<lambda>", ""), item


def _seeds(seeds: Any) -> list[int]:
    if not isinstance(seeds, Iterable):
        return list(range(1, whole("seeds", seeds, most=10**6) + 1))
    listed = [resolve(whole("a seed", seed, 0, 2**64)) for seed in seeds]
    if not listed or len(set(listed)) < len(listed):
        raise InputError("give at least one seed, and none twice")
    return listed


def _budget(budget: Any) -> Budget:
    if isinstance(budget, Mapping) and budget.keys() <= vars(Budget(generations=1)).keys():
        return Budget(**budget)
    if not isinstance(budget, Budget):
        examples = "Budget(time_limit=1), Budget(solutions=6000) or Budget(generations=100)"
        raise InputError(f"budget must be like {examples}, not {budget!r}")
    return budget
