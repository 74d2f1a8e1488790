"""Functions with several objectives, and dominance in plain Python."""

import zlib

from deaco_deap import Choice, Function, Integer, Order, Real, Selection

VARIABLES = {
    "bits": Choice([0, 1], size=14),
    "order": Order(8),
    "selection": Selection(16, least=2, most=5),
    "integers": Integer(-3, 9, size=4),
    "total": Integer(0, 20, size=5, total=20),
    "reals": Real(-1, 1, size=3),
    "mixed": {"rate": Real(0.1, 9, log=True), "kind": Choice([3, 5]), "route": Order(4)},
}
WEIGHTS = (-1, 1)


def flat(solution):
    if isinstance(solution, dict):
        return [solution["rate"], solution["kind"], *solution["route"]]
    return list(solution)


def rivals(solution):
    """The first is to be minimised and the second maximised, which conflict."""
    values = [float(value) for value in flat(solution)]
    grain = zlib.crc32(repr(values).encode()) / 2**40
    first = sum((i + 1) * value for i, value in enumerate(values))
    return first + grain, sum((1 + i * 5 % 7) * value for i, value in enumerate(values))


def problem_of(kind, cost=rivals, **keywords):
    return Function(VARIABLES[kind], cost, **{"weights": WEIGHTS, **keywords})


def dominates(a, b, weights):
    return a != b and all(w * x >= w * y for x, y, w in zip(a, b, weights, strict=True))


def best_of(points, weights):
    """The distinct points that none dominates."""
    front = []
    for point in sorted(
        set(points), key=lambda p: [-w * x for x, w in zip(p, weights, strict=True)]
    ):
        if not any(dominates(other, point, weights) for other in front):
            front.append(point)
    return front


def costs_of(result):
    return [costs for _, costs in result.front]


def course(result):
    """All that a seed fixes."""
    rows = [{k: v for k, v in row.items() if k != "time"} for row in result.logbook]
    return list(result.front), result.solution, result.cost, result.tours, rows
