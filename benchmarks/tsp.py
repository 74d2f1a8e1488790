"""The default preset's quality on the TSP, against its peers. Figures are mean gaps in percent."""

import multiprocessing
import time
from functools import partial
from typing import Any

import numpy as np
from common import SEVEN, gap, gaps, main, peak_megabytes, show, shuffled, verdict

import deaco_deap as deaco
from deaco_deap.problems import metrics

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
    import elkai

    problem, best = shuffled(name, 1)
    matrix, started = elkai.DistanceMatrix(whole_matrix(problem)), time.perf_counter()
    return gap(problem.cost(matrix.solve_tsp(runs=1)[:-1]), best), time.perf_counter() - started


def small() -> None:
    """1 s, 10 seeds"""
    names = ["att48", "berlin52", "kroA100", "gr120", "si175", "brg180"]
    verdict("the optimum every time", show("deaco", gaps(names, 10, partial(ours, seconds=1))) == 0)


def ten_seconds() -> None:
    """10 s, 3 seeds"""
    mean = show("deaco", gaps(SEVEN, 3, partial(ours, seconds=10)))
    peer = show("fast-tsp", gaps(SEVEN, 3, partial(fast_tsp, seconds=10)))
    verdict(
        f"at most 0.025%, and half of fast-tsp's (ratio {mean / peer:.2f})",
        mean <= min(0.025, peer / 2),
    )


def one_second() -> None:
    """1 s, 3 seeds"""
    mean = show("deaco", gaps(SEVEN, 3, partial(ours, seconds=1)))
    peer = show("fast-tsp", gaps(SEVEN, 3, partial(fast_tsp, seconds=1)))
    verdict(f"no worse than fast-tsp (ratio {mean / peer:.2f})", mean <= peer)


def ties() -> None:
    """10 s, 3 seeds"""
    verdict("at most 0.1%", show("deaco", gaps(["u2319"], 3, partial(ours, seconds=10))) <= 0.1)
    show("fast-tsp", gaps(["u2319"], 3, partial(fast_tsp, seconds=10)))


def asymmetric() -> None:
    """5 s, 3 seeds"""
    verdict("at most 0.05%", show("deaco", gaps(ATSP, 3, partial(ours, seconds=5))) <= 0.05)


def large() -> None:
    """60 s, 1 seed"""
    verdict("at most 0.15%", show("deaco", gaps(["d15112"], 1, partial(ours, seconds=60))) <= 0.15)


def huge() -> None:
    """120 s on two cores, 1 seed; run it alone for its memory"""
    mean = show("deaco", gaps(["pla85900"], 1, partial(ours, seconds=120, workers=2)))
    gigabytes = peak_megabytes() / 1024
    verdict(f"at most 1%, under 2 GB (peak {gigabytes:.2f} GB)", mean <= 1 and gigabytes < 2)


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
    main(__doc__, huge, small, ten_seconds, one_second, ties, asymmetric, large, other_peers)
