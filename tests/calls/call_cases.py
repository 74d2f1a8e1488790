"""Every kind of variable, with one cost for them all."""

import json
import zlib

import numpy as np
import pytest

from deaco_deap import Choice, Function, Integer, Order, Real, Selection

VARIABLES = {
    "bits": Choice([0, 1], size=12),
    "order": Order(7),
    "repeats": Order(list("aabbccde")),
    "selection": Selection(14, least=2, most=5),
    "integers": Integer(-3, 6, size=4),
    "total": Integer(0, 20, size=5, total=20),
    "reals": Real(-1, 1, size=3),
    "mixed": {"rate": Real(0.1, 9, log=True), "kind": Choice(["a", "b"]), "route": Order(4)},
}
every_kind = pytest.mark.parametrize("kind", VARIABLES)


def text(solution):
    return json.dumps(solution, default=lambda value: value.tolist())


def bumpy(solution):
    """Near solutions have near costs, and hardly any two the same."""
    written = text(solution).encode()
    return sum(i % 7 * byte for i, byte in enumerate(written[:40])) + zlib.crc32(written) / 2**32


class Recorded:
    def __init__(self, function=bumpy):
        self.function, self.seen = function, []

    def __call__(self, solution):
        self.seen.append(text(solution))
        return self.function(solution)

    def repeats(self):
        return len(self.seen) - len(set(self.seen))


def problem_of(kind, cost=bumpy, **keywords):
    return Function(VARIABLES[kind], cost, **keywords)


def course(result):
    """All that a seed fixes."""
    rows = [{k: v for k, v in row.items() if k != "time"} for row in result.logbook]
    calls = sorted(text({**row, "call": 0}) for row in result.history)
    return result.cost, result.solution, result.stopped_by, result.tours, rows, calls


def sphere(x):
    return float(((np.asarray(x) - 0.3) ** 2).sum())
