"""Section IV of the paper, run again over many seeds, with two controls."""

import statistics
from pathlib import Path
from typing import Any

from deap import base

from ..core.problem import Problem
from ..io.files.atomic import write_text
from ..pheromone import Pheromone
from ..presets import make_toolbox
from ..presets.parameters import PAPER_GENERATIONS
from ..problems.loading import load
from ..problems.tsp import TSP
from .budget import Budget
from .comparison import Comparison
from .runs import Run
from .study import compare


def _unchanged(individual: Pheromone, donors: list[Pheromone]) -> tuple[Pheromone]:
    return (individual,)


def without_de(problem: Problem[Any]) -> base.Toolbox:
    """DEACO whose trials are copies of their targets. The walks and the selection stay."""
    toolbox = make_toolbox(problem, "paper")
    toolbox.register("mutate", _unchanged)
    return toolbox


DEACO, BASIC, EQUAL, NO_DE = "DEACO", "Ant System", "Ant System, 60 ants", "five teams, no DE"
ALGORITHMS: dict[str, Any] = {
    DEACO: "paper",
    BASIC: "ant-system",
    EQUAL: {"preset": "ant-system", "ants": 60},
    NO_DE: without_de,
}
FIRST_FIGURE = {"att48": 6, "berlin52": 10}
SIGNIFICANT = 0.05


def reproduce(folder: Path, seeds: int, **options: Any) -> str:
    """Run the experiment, write its figures and tables into ``folder``, and return the report."""
    from .. import plot  # noqa: F401  (a missing extra is reported before the runs)

    problems = {name: load(name) for name in FIRST_FIGURE}
    budget = Budget(generations=PAPER_GENERATIONS)
    results = compare(problems, ALGORITHMS, seeds, budget, output=folder, **options)
    if results.interrupted or any(run.error for run in results.runs):
        return str(results)
    lines = [str(results), "", "The paper's claims:"]
    for name, problem in problems.items():
        runs = {
            a: [r for r in results.runs if (r.problem, r.algorithm) == (name, a)]
            for a in ALGORITHMS
        }
        _draw(folder, problem, runs)
        lines += ["", name, *(f"  {claim}" for claim in claims(results, name, runs))]
    report = "\n".join(lines)
    write_text(folder / "report.txt", report + "\n")
    return report


def claims(results: Comparison, problem: str, runs: dict[str, list[Run]]) -> list[str]:
    """A verdict on each claim, with its evidence."""
    rows = {row["algorithm"]: row for row in results.summary() if row["problem"] == problem}
    lines = []
    for rival, note in ((BASIC, ""), (EQUAL, " (equal tours)"), (NO_DE, " (control)")):
        row = rows[rival]
        holds = row["p_holm"] < SIGNIFICANT and row["a12"] > 0.5
        evidence = (
            f"mean {rows[DEACO]['mean']:.0f} against {row['mean']:.0f}, p = {row['p_holm']:.2g}"
        )
        lines.append(f"better than {rival}{note}: {_verdict(holds)}; {evidence}")
    # Convergence is timed to a common goal, as settling early on a poor tour is no merit.
    goal = statistics.median(results.costs(problem)[BASIC])
    for field, unit in (("gen", "generations"), ("tours", "tours")):
        ours, theirs = (_median_wait(runs[name], goal, field) for name in (DEACO, BASIC))
        evidence = (
            f"a median of {ours:g} against {theirs:g} to reach {goal:g}, {BASIC}'s median result"
        )
        lines.append(f"converges sooner, in {unit}: {_verdict(ours < theirs)}; {evidence}")
    ours, theirs = (statistics.median(map(_last_gain, runs[name])) for name in (DEACO, BASIC))
    lines.append(f"  (the median run's last gain is in generation {ours:g} against {theirs:g})")
    hits, count = rows[DEACO]["hits"], rows[DEACO]["runs"]
    if hits is None:
        return [*lines, "reaches the optimum: unknown, as this file is not the published instance"]
    verdict = "holds in some runs only" if 0 < 2 * hits <= count else _verdict(hits > 0)
    return [
        *lines,
        f"reaches the optimum: {verdict}; {hits} of {count} runs ({BASIC}: {rows[BASIC]['hits']})",
    ]


def _verdict(holds: bool) -> str:
    return "holds" if holds else "does not hold"


def _median_wait(runs: list[Run], goal: float, field: str) -> float:
    waits = [
        next((r[field] for r in run.logbook if r["best_so_far"] <= goal), float("inf"))
        for run in runs
    ]
    return statistics.median_low(waits)


def _last_gain(run: Run) -> int:
    return next(int(row["gen"]) for row in run.logbook if row["best_so_far"] == run.cost)


def _draw(folder: Path, problem: TSP, runs: dict[str, list[Run]]) -> None:
    from .. import plot
    from ..plot import figures

    name, number = problem.name, FIRST_FIGURE[problem.name]
    for offset, algorithm in enumerate((BASIC, DEACO)):
        best, figure = min(runs[algorithm], key=lambda run: run.cost or 0), figures.blank()
        ax = plot.tour(problem, best.solution, figure.subplots())
        ax.set_title(
            f"Fig. {number + offset}. {name}: {algorithm}'s best of {len(runs[algorithm])} runs, "
            f"{best.cost}"
        )
        slug = algorithm.lower().replace(" ", "-")
        figures.save(figure, folder / f"fig{number + offset:02}-{name}-{slug}-tour.png")
    for offset, field, word in ((2, "ant_best", "shortest"), (3, "ant_mean", "average")):
        figure = figures.blank()
        ax = figure.subplots()
        if problem.best_known:
            ax.axhline(problem.best_known, color="0.3", linestyle=":", label="optimum")
        for algorithm in ALGORITHMS:
            plot.convergence(runs[algorithm], ax, y=field, label=algorithm)
        ax.set_title(f"Fig. {number + offset}. {name}: median, and 10th to 90th percentile")
        ax.set_ylabel(f"{word} length in the generation")
        figures.save(figure, folder / f"fig{number + offset:02}-{name}-{word}.png")
