"""The default preset's quality on the TSP, against its peers. Figures are mean gaps in percent."""

import multiprocessing
import time
from functools import partial
from typing import Any

import numpy as np
from common import gap, gaps, load, main, paired, peak_megabytes, show, shuffled, verdict
from matrices import HARD, NEARLY_SYMMETRIC, TIED, generate, holes, one_lkh_run, optimum, reordered

import deaco_deap as deaco
from deaco_deap.problems.geometry import metrics

SEVEN = ["rat783", "pr1002", "fl1577", "u2152", "pr2392", "pcb3038", "fnl4461"]  # tuned on
UNSEEN = ["vm1084", "pcb1173", "rl1323", "nrw1379", "d1655", "vm1748", "rl1889"]
HOLES = [("grid", 3000), ("grid", 6000), ("board", 2000), ("board", 4000), ("board", 6000)]
ATSP = ["br17", "ft53", "ft70", "ftv170", "ftv33", "kro124p", "p43", "rbg323"]


def ours(problem: Any, seed: int, seconds: float, workers: int = 1) -> float:
    return deaco.solve(problem, time_limit=seconds, seed=seed, workers=workers, progress=False).cost


def whole_matrix(problem: Any) -> list[list[int]]:
    return metrics.dense(problem._costs).astype(int).tolist()


def fast_tsp(problem: Any, seed: int, seconds: float) -> float:
    import fast_tsp

    return problem.cost(fast_tsp.find_tour(whole_matrix(problem), seconds))


def or_tools(problem: Any, seed: int, seconds: int) -> float:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    model = pywrapcp.RoutingModel(manager := pywrapcp.RoutingIndexManager(problem.size, 1, 0))
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(whole_matrix(problem)))
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    options.time_limit.seconds = seconds
    found, at, route = model.SolveWithParameters(options), model.Start(0), []
    while found and not model.IsEnd(at):
        route.append(manager.IndexToNode(at))
        at = found.Value(model.NextVar(at))
    return problem.cost(route) if found else np.nan


def lkh(name: str) -> tuple[float, float]:
    problem, best = shuffled(name, 1)
    cost, seconds = one_lkh_run(metrics.dense(problem._costs).astype(int))
    return gap(cost, best), seconds


def small() -> None:
    """1 s, 10 seeds"""
    names = ["att48", "berlin52", "kroA100", "gr120", "si175", "brg180"]
    verdict("the optimum every time", show("deaco", gaps(names, 10, partial(ours, seconds=1))) == 0)


def ten_seconds() -> None:
    """10 s, 3 seeds"""
    mean = show("deaco", gaps(SEVEN, 3, partial(ours, seconds=10)))
    peer = show("fast-tsp", gaps(SEVEN, 3, partial(fast_tsp, seconds=10)))
    verdict(f"at most 0.002% (ratio to fast-tsp {mean / peer:.2f})", round(mean, 3) <= 0.002)


def unseen() -> None:
    """instances that were not tuned on: 1 s and 10 s, 3 seeds"""
    for seconds in (1, 10):
        found = [gaps(UNSEEN, 3, partial(solver, seconds=seconds)) for solver in (ours, fast_tsp)]
        show(f"deaco, {seconds} s", found[0])
        show(f"fast-tsp, {seconds} s", found[1])
        print(f"  two-sided Wilcoxon test: p = {paired(*([*f.values()] for f in found)):.2g}")


def one_second() -> None:
    """1 s, 3 seeds"""
    mean = show("deaco", gaps(SEVEN, 3, partial(ours, seconds=1)))
    peer = show("fast-tsp", gaps(SEVEN, 3, partial(fast_tsp, seconds=1)))
    verdict(f"at most 0.04% (ratio to fast-tsp {mean / peer:.2f})", mean <= 0.04)


def ties() -> None:
    """u2319, and full grids, whose optimum is a step for each city; 10 s, 3 seeds"""
    found = gaps(["u2319"], 3, partial(ours, seconds=10))
    for rows, columns in ((54, 60), (70, 84)):
        points = 100 * np.argwhere(np.ones((rows, columns)))
        runs = [ours(_of_points(points, seed), seed, 10) for seed in (1, 2, 3)]
        found[f"{rows}x{columns}"] = gap(float(np.mean(runs)), 100 * len(points))
    verdict("at most 0.01%", show("deaco", found) <= 0.01)


def drilling() -> None:
    """generated, 10 s, 3 seeds (fast-tsp 1); the excess over the best run, of which one has 30 s"""
    found: dict[str, dict[str, float]] = {"deaco": {}, "fast-tsp": {}}
    for kind, size in HOLES:
        problems = {seed: _of_points(holes(kind, size, seed=1), seed) for seed in (1, 2, 3, 4)}
        runs = [ours(problems[seed], seed, 10) for seed in (1, 2, 3)]
        peer = fast_tsp(problems[1], 1, 10)
        best = min(*runs, peer, ours(problems[4], 4, 30))
        found["deaco"][f"{kind}{size}"] = gap(float(np.mean(runs)), best)
        found["fast-tsp"][f"{kind}{size}"] = gap(peer, best)
    verdict("at most 0.01%", show("deaco", found["deaco"]) <= 0.01)
    show("fast-tsp", found["fast-tsp"])


def _of_points(points: Any, seed: int) -> deaco.TSP:
    return deaco.TSP.from_coordinates(
        np.random.default_rng(seed).permutation(points), metric="EUC_2D"
    )


def asymmetric() -> None:
    """5 s, 3 seeds"""
    verdict("optimal", show("deaco", gaps(ATSP, 3, partial(ours, seconds=5))) == 0)


def _against(matrix: Any, cost: float, seconds: float) -> float:
    runs = [ours(deaco.TSP.from_matrix(reordered(matrix, s)), s, seconds) for s in (1, 2, 3)]
    return gap(float(np.mean(runs)), cost)


def matrices() -> None:
    """1,000 nodes, 10 s, 3 seeds; the excess over one run of LKH"""
    _beside_lkh(HARD)


def nearly_symmetric() -> None:
    """the same on directed costs that differ little between the two ways"""
    _beside_lkh(NEARLY_SYMMETRIC)


def _beside_lkh(kinds: list[str]) -> None:
    for kind in kinds:
        cost, seconds = one_lkh_run(matrix := generate(kind, 1000, seed=1))
        excess = _against(matrix, cost, 10)
        verdict(f"{kind}: {excess:.3f}, at most 0.02 (LKH took {seconds:.0f} s)", excess <= 0.02)


def directed_ties() -> None:
    """150 nodes with many equal and zero costs, 5 s, 3 seeds; the optimum is CP-SAT's"""
    for kind in TIED:
        cost = optimum(matrix := generate(kind, 150, seed=1))
        verdict(f"{kind}: optimal ({cost})", _against(matrix, cost, 5) == 0)


def bound() -> None:
    """how far the lower bound is below the optimum, on Euclidean instances"""
    found, seconds = {}, []
    for name in ["eil51", "berlin52", "kroA100", "pcb442", "dsj1000", "u2319", *SEVEN]:
        problem, started = load(name), time.perf_counter()
        found[name] = -gap(problem.lower_bound(), problem.best_known)
        seconds.append(time.perf_counter() - started)
    verdict(f"within 1.5%, in at most {max(seconds):.1f} s", show("bound", found) <= 1.5)


def large() -> None:
    """60 s, 3 seeds"""
    verdict(
        "at most 0.025%", show("deaco", gaps(["d15112"], 3, partial(ours, seconds=60))) <= 0.025
    )


def huge() -> None:
    """120 s on two cores, 1 seed; run it alone for its memory"""
    mean = show("deaco", gaps(["pla85900"], 1, partial(ours, seconds=120, workers=2)))
    gigabytes = peak_megabytes() / 1024
    verdict(
        f"at most 0.3%, within 0.5 GB (peak {gigabytes:.2f} GB)", mean <= 0.3 and gigabytes <= 0.5
    )


def other_peers() -> None:
    """1 seed; OR-Tools for 10 s; elkai (LKH), which has no time limit, cut off at 30 s"""
    show("OR-Tools", gaps(SEVEN, 1, partial(or_tools, seconds=10)))
    for name in SEVEN:
        with multiprocessing.Pool(1) as pool:
            try:
                print(
                    "elkai {} {:.3f} in {:.1f} s".format(
                        name, *pool.apply_async(lkh, (name,)).get(30)
                    )
                )
            except multiprocessing.TimeoutError:
                print(f"elkai {name} did not finish")


if __name__ == "__main__":
    sized = (huge, small, ten_seconds, one_second, unseen, large)
    of_matrices = (asymmetric, matrices, nearly_symmetric, directed_ties)
    main(__doc__, *sized, ties, drilling, *of_matrices, bound, other_peers)
