"""The hybrid preset against the classic colonies, at 20,000 tours without local search."""

from functools import partial
from typing import Any

import numpy as np
from common import gap, main, paired, shuffled, verdict
from tuning import Range, Settings, tune

import deaco_deap as deaco

TOURS, SEEDS = 20_000, 10
# All of TSPLIB from 70 to 130 cities. None of them is tuned on.
SYMMETRIC = ["st70", "eil76", "pr76", "gr96", "rat99", *(f"kro{letter}100" for letter in "ABCDE")]
SYMMETRIC += ["rd100", "eil101", "lin105", "pr107", "gr120", "pr124", "bier127", "ch130"]
DIRECTED = ["ft70", "ftv70", "kro124p"]

# The colonies start from the book's values for 100 cities. All keep alpha = 1.
_BETA, _ANTS = Range(1.0, 5.0, 12.0), Range(6, 100, 400, log=True)
RANGES = {
    "elitist": {
        "ants": _ANTS,
        "beta": _BETA,
        "evaporation": Range(0.01, 0.5, 0.9, log=True),
        "elite": Range(1.0, 100.0, 1000.0, log=True),
    },
    "rank": {
        "ants": _ANTS,
        "beta": _BETA,
        "evaporation": Range(0.01, 0.1, 0.9, log=True),
        "ranks": Range(2, 6, 30, log=True),
    },
    "mmas": {
        "ants": Range(3, 100, 200, log=True),
        "beta": _BETA,
        "evaporation": Range(0.005, 0.02, 0.9, log=True),
        "floor": Range(1e-5, 6e-4, 3e-2, log=True),
    },
    "acs": {
        "ants": Range(3, 10, 200, log=True),
        "beta": Range(1.0, 2.0, 12.0),
        "evaporation": Range(0.01, 0.1, 0.9, log=True),
        "q0": Range(0.0, 0.9, 0.99),
        "xi": Range(0.005, 0.1, 0.9, log=True),
    },
    "hybrid": {
        "beta": _BETA,
        "teams": Range(4, 7, 40, log=True),
        "ants a team": Range(3, 16, 60, log=True),
        "ranks": Range(2, 3, 12, log=True),
        "evaporation": Range(0.03, 0.28, 0.95, log=True),
        "f": Range(0.0, 1.0, 2.0),
        "cr": Range(0.02, 0.3, 1.0, log=True),
    },
}
# What `tuning` prints. The hybrid's values are those of its preset.
TUNED: dict[str, Settings] = {
    "elitist": {"ants": 16, "beta": 3.94, "evaporation": 0.0173, "elite": 29.7},
    "rank": {"ants": 86, "beta": 4.09, "evaporation": 0.0771, "ranks": 5},
    "mmas": {"ants": 82, "beta": 6.33, "evaporation": 0.611, "floor": 0.00181},
    "acs": {"ants": 25, "beta": 5.03, "evaporation": 0.448, "q0": 0.373, "xi": 0.0333},
}


def generated(seed: int) -> deaco.TSP:
    """60 to 130 cities: scattered, in clusters, or on a grid."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(60, 131))
    points = rng.random((size, 2))
    if seed % 4 == 1:
        points = points[rng.integers(size // 10, size=size)] + rng.normal(0, 0.05, (size, 2))
    if seed % 4 == 3:
        cells = rng.choice(20 * 30, size, replace=False)
        points = np.column_stack(np.divmod(cells, 30)) / 30
    return deaco.TSP.from_coordinates(1000 * points)


def cost(preset: str, problem: Any, settings: Settings, seed: int) -> float:
    given = dict(settings)
    floor = given.pop("floor", None)
    if "evaporation" in given:
        given["rho"] = 1 - given.pop("evaporation")
    if "ants a team" in given:
        given["ants"] = given.pop("ants a team") * given["teams"]
    toolbox = deaco.make_toolbox(problem, preset, **given)
    if floor:
        toolbox.register("deposit", toolbox.deposit, floor=floor)
    loop = deaco.eaDEACO if hasattr(toolbox, "mutate") else deaco.eaAntSystem
    return loop(toolbox.population(), toolbox, evaluations=TOURS, seed=seed)[1][-1]["best_so_far"]


def tuning() -> None:
    """960 runs for each algorithm, on 40 generated instances"""
    for preset, ranges in RANGES.items():
        print(preset, tune(ranges, generated, partial(cost, preset)), flush=True)


def _gaps(preset: str, settings: Settings, names: list[str]) -> Any:
    """A row for each instance. A seed also fixes the order of the cities."""
    found = np.empty((len(names), SEEDS))
    for row, seed in np.ndindex(found.shape):
        problem, best = shuffled(names[row], seed + 1)
        found[row, seed] = gap(cost(preset, problem, settings, seed + 1), best)
    return found


def _compare(names: list[str]) -> None:
    algorithms = {"hybrid": ("hybrid", {}), "hybrid, F = 0": ("hybrid", {"f": 0.0})}
    for preset, settings in TUNED.items():
        algorithms |= {preset: (preset, {}), f"{preset}, tuned": (preset, settings)}
    print(f"{'':16}{''.join(f'{name:>9}' for name in names)}   mean median  p: runs, instances")
    gaps, tests = {}, {}
    for name, algorithm in algorithms.items():
        runs = gaps[name] = _gaps(*algorithm, names)
        tests[name] = paired(runs.ravel(), gaps["hybrid"].ravel())
        by_instance = paired(runs.mean(axis=1), gaps["hybrid"].mean(axis=1))
        row = "".join(f"{mean:9.2f}" for mean in runs.mean(axis=1))
        row += f"{runs.mean():7.2f}{np.median(runs):7.2f}  {tests[name]:.2g}, {by_instance:.2g}"
        print(f"{name:16}{row}", flush=True)
    best = min(list(algorithms)[2:], key=lambda name: gaps[name].mean())
    for rival, most in ((best, 0.85), ("hybrid, F = 0", 1.0)):
        ratio = gaps["hybrid"].mean() / gaps[rival].mean()
        met = ratio <= most and tests[rival] < 0.05
        verdict(f"at most {most} of the gap of {rival} ({ratio:.2f}), with p < 0.05", met)


def symmetric() -> None:
    """gaps in percent, 10 seeds; two-sided Wilcoxon tests against the hybrid"""
    _compare(SYMMETRIC)


def directed() -> None:
    """the same on directed costs, of which the tuning saw none"""
    _compare(DIRECTED)


if __name__ == "__main__":
    main(__doc__, symmetric, directed, tuning)
