"""Vehicle routing beside PyVRP and HGS: 10 s, one core, 3 seeds. Figures are gaps in percent."""

import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import fleet_instances
import numpy as np
from common import gap, load, main, paired, peak_megabytes, show, verdict

import deaco_deap as deaco
from deaco_deap.problems.geometry import metrics
from deaco_deap.problems.loading import locate
from deaco_deap.problems.routing.plans import write_sol

SECONDS, SEEDS = 10, (1, 2, 3)
FAMILIES = {
    "time windows": ["C1_10_1", "R1_10_1", "RC2_10_1"],
    "prizes": ["PC-R1_10_1"],
    "depots": ["PR11A", "PR17A"],
    "mixed fleet": ["X101-FSMFD", "X110-HD", "X115-HVRP"],
}
NINE = [name for names in FAMILIES.values() for name in names]
CAPACITATED = ["A-n80-k10", "X-n101-k25", "X-n148-k46", "X-n200-k36", "X-n303-k21", "X-n502-k39"]
# For each of our metrics, PyVRP's rounding and the factor by which that scales its costs.
ROUNDINGS = {
    metrics.EUC: ("round", 1),
    metrics.TENTHS: ("dimacs", 10),
    metrics.EXACT: ("exact", 1000),
}


def peer_data(path: Path, problem: Any) -> Any:
    import pyvrp

    return pyvrp.read(path, round_func=ROUNDINGS[problem._costs.kind][0])


def ours(path: Path, seed: int, checked: bool = False) -> float:
    """:param checked: Whether PyVRP reads the solution's file, and must agree with it."""
    problem = deaco.load(path)
    result = deaco.solve(problem, time_limit=SECONDS, seed=seed, workers=1, progress=False)
    if checked:
        import pyvrp

        with tempfile.TemporaryDirectory() as folder:
            (plan := Path(folder, "plan.sol")).write_text(write_sol(problem, result.solution))
            theirs = pyvrp.read_solution(plan, peer_data(path, problem))
        assert theirs.is_feasible() and abs(gap(their_cost(problem, theirs), result.cost)) < 1e-3
    return result.cost


def their_cost(problem: Any, solution: Any) -> float:
    cost = solution.distance_cost() + solution.fixed_vehicle_cost() + solution.uncollected_prizes()
    return cost / ROUNDINGS[problem._costs.kind][1] if solution.is_feasible() else np.inf


def py_vrp(path: Path, seed: int) -> float:
    import pyvrp

    problem, stop = deaco.load(path), pyvrp.stop.MaxRuntime(SECONDS)
    best = pyvrp.solve(peer_data(path, problem), stop, seed=seed, display=False).best
    return their_cost(problem, best)


def hgs(path: Path, seed: int) -> float:
    import hygese

    problem = deaco.load(path)
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=SECONDS, seed=seed), verbose=False)
    x, y = problem.coordinates.T
    data = {"x_coordinates": x, "y_coordinates": y, "demands": problem.demands, "depot": 0}
    return problem.cost(solver.solve_cvrp(data | {"vehicle_capacity": problem.capacity}).routes)


def gaps(title: str, names: list[str], solver: Any) -> dict[str, float]:
    found = {}
    for name in names:
        best = load(name).best_known
        found[name] = gap(float(np.mean([solver(locate(name), seed) for seed in SEEDS])), best)
    show(title, found)
    return found


def fleets() -> None:
    """the nine instances with windows, prizes, depots or a mixed fleet"""
    we, they = gaps("deaco", NINE, partial(ours, checked=True)), gaps("PyVRP", NINE, py_vrp)
    _test(we, they)
    ratio = sum(we.values()) / sum(they.values())
    verdict(f"at most 0.75 of PyVRP's gap ({ratio:.2f})", ratio <= 0.75)
    for family, names in FAMILIES.items():
        behind = np.mean([we[name] - they[name] for name in names])
        verdict(f"{family}: at most half a point behind ({behind:+.2f})", behind <= 0.5)


def solomon() -> None:
    """three of Solomon's instances"""
    verdict(
        "each at most 0.1%", max(gaps("deaco", ["R101", "RC105", "R207"], ours).values()) <= 0.1
    )


def generated() -> None:
    """instances that were not tuned on; the excess over the best of all these runs"""
    found: dict[str, dict[str, float]] = {"deaco": {}, "PyVRP": {}}
    with tempfile.TemporaryDirectory() as folder:
        for name in fleet_instances.NAMES:
            path = fleet_instances.write(name, Path(folder))
            solvers = partial(ours, checked=True), py_vrp
            costs = np.array([[solver(path, seed) for seed in SEEDS] for solver in solvers])
            for title, row in zip(found, costs, strict=True):
                found[title][name] = gap(row.mean(), costs.min())
    for title, excess in found.items():
        show(title, excess)
    _test(*found.values())


def _test(we: dict[str, float], they: dict[str, float]) -> None:
    print(f"  two-sided Wilcoxon test: p = {paired([*we.values()], [*they.values()]):.2g}")


def capacitated() -> None:
    """CVRP"""
    for title, solver in (("deaco", ours), ("PyVRP", py_vrp), ("HGS", hgs)):
        gaps(title, CAPACITATED, solver)


def large() -> None:
    """10,000 random stops with windows, 60 s; run it alone for its memory"""
    rng, size = np.random.default_rng(1), 10_001
    places, opens = (
        np.vstack(([500, 500], rng.random((size - 1, 2)) * 1000)),
        rng.uniform(750, 3000, size),
    )
    windows = np.vstack(([0, 4000], np.column_stack((opens, opens + 120))[1:]))
    demands, vans = np.append(0, rng.integers(1, 30, size - 1)), deaco.Vehicle(1000, 200)
    problem = deaco.VRP.from_coordinates(places, demands, vans, windows=windows, service=10)
    deaco.solve(deaco.VRP.from_coordinates(places[:9], None, vans), generations=2)
    started = time.perf_counter()
    result = deaco.solve(problem, time_limit=60, seed=1, workers=1, progress=False)
    seconds, gigabytes = time.perf_counter() - started, peak_megabytes() / 1024
    print(f"{len(result.solution)} routes, cost {problem.cost(result.solution):.0f}")
    verdict(f"valid after {seconds:.1f} s, within 1 GB ({gigabytes:.2f})", gigabytes <= 1)


if __name__ == "__main__":
    main(__doc__, large, fleets, generated, solomon, capacitated)
