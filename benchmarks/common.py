"""What the benchmark scripts share."""

import argparse
import contextlib
import os
import re
import sys
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import wilcoxon

import deaco_deap as deaco
from deaco_deap.problems.geometry import metrics


def load(name: str) -> Any:
    if not Path(os.environ.get("DEACO_DATA", "missing")).is_dir():
        print("skipped: set DEACO_DATA to the folder of public instances")
        sys.exit(0)
    return deaco.load(name)


def shuffled(name: str, seed: int) -> tuple[deaco.TSP, int]:
    """An instance in random order (pr2392's own is optimal), and its best known cost."""
    problem = load(name)
    costs, order = problem._costs, np.random.default_rng(seed).permutation(problem.size)
    if costs.kind == metrics.MATRIX:
        return deaco.TSP.from_matrix(costs.matrix[np.ix_(order, order)]), problem.best_known
    moved = costs._replace(points=costs.points[order])
    return deaco.TSP(moved, problem.coordinates[order]), problem.best_known


def gap(cost: float, best: float) -> float:
    return 100 * (cost / best - 1)


def gaps(names: Iterable[str], seeds: int, solver: Callable[[Any, int], float]) -> dict[str, float]:
    """Each instance's mean gap under ``solver(problem, seed)``."""
    found = {}
    for name in names:
        pairs = (shuffled(name, seed) for seed in range(1, seeds + 1))
        runs = [gap(solver(problem, seed), best) for seed, (problem, best) in enumerate(pairs, 1)]
        found[name] = float(np.mean(runs))
    return found


def peak_megabytes() -> float:
    """This process's own peak memory, on Linux. ``getrusage`` would count its parent's too."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


def show(title: str, values: dict[str, float]) -> float:
    mean = float(np.mean(list(values.values())))
    details = "  ".join(f"{name} {value:.3f}" for name, value in values.items())
    median = np.median(list(values.values()))
    print(f"{title:<24} mean {mean:.3f}  median {median:.3f}   {details}", flush=True)
    return mean


def paired(ours: Any, theirs: Any) -> float:
    """The p-value of a two-sided Wilcoxon signed-rank test, or 1 if no pair differs."""
    differences = np.subtract(ours, theirs)
    return float(wilcoxon(differences).pvalue) if differences.any() else 1.0


def verdict(target: str, met: bool) -> None:
    print(f"  -> {target}: {'met' if met else 'MISSED'}", flush=True)


def main(description: str | None, *parts: Callable[[], None]) -> None:
    """Run the parts that the command line names, or all."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(named))
    chosen = parser.parse_args().parts or named
    print(_versions())
    for name in chosen:
        if name not in named:
            parser.error(f"no part {name!r}")
        print(f"\n== {name}: {named[name].__doc__}", flush=True)
        before = _ticks()
        named[name]()
        busy, stolen = _ticks() - before
        if stolen > 0.03 * busy:
            print(f"  (the machine's host withheld {stolen / (busy + stolen):.0%} of the time)")


def _versions() -> str:
    """Of the package, its compiler, its hypervolume, and those peers that are installed."""
    listed = Path(__file__).with_name("requirements.txt").read_text()
    found = []
    for name in ("deaco-deap", "numba", "moocore", *re.findall(r"(?m)^[\w-]+", listed)):
        with contextlib.suppress(metadata.PackageNotFoundError):
            found.append(f"{name} {metadata.version(name)}")
    return ", ".join(found)


def _ticks() -> Any:
    """The processor time that was used, and that a virtual machine had to wait for."""
    if not (stat := Path("/proc/stat")).exists():
        return np.zeros(2)
    user, nice, system, _, _, _, _, steal = map(int, stat.read_text().split()[1:9])
    return np.array([user + nice + system, steal])
