import zlib

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from deaco_deap import descendBFGS


def descended(cost, start, width=1, iterations=80):
    """Every place that it tries, and the sizes of its batches."""
    notes, tried, sizes = {}, [], []
    for _ in range(iterations):
        steps, costs = descendBFGS(start, cost(start), notes, width), None
        try:
            while True:
                places = steps.send(costs)
                tried += list(places)
                sizes.append(len(places))
                costs = np.array([cost(place) for place in places])
        except StopIteration as end:
            if not end.value:
                break
    return tried, sizes


@pytest.mark.parametrize("width", [1, 4])
@pytest.mark.parametrize("unit", [1e-250, 1, 1e250])
@pytest.mark.parametrize("seed", range(4))
def test_least_squares_within_bounds_in_any_unit(seed, unit, width):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(9, 6)) * np.logspace(0, 2, 6)
    wanted = matrix @ rng.uniform(-0.3, 1.3, 6)

    def cost(x):
        return unit * ((matrix @ x - wanted) ** 2).sum()

    tried, sizes = descended(cost, rng.random(6), width)
    optimum = lsq_linear(matrix, wanted, (0, 1), method="bvls").x
    assert min(tried, key=cost) == pytest.approx(optimum, abs=1e-5)
    assert np.min(tried) >= 0 and np.max(tried) <= 1 and min(sizes) >= width


def bowl(x):
    return 1 + ((x - 0.3) ** 2).sum()


@pytest.mark.parametrize(
    "cost",
    [
        lambda x: bowl(x) + 1e-3 * zlib.crc32(x.tobytes()) / 2**32,
        lambda x: bowl(x.round(2)),
        lambda x: 1.0,
    ],
)
def test_it_gives_up_at_once_where_differences_are_useless(cost):
    assert len(descended(cost, np.full(8, 0.71))[0]) == 4


def test_single_precision_gets_longer_differences():
    tried, _ = descended(lambda x: float(np.float32(bowl(x))), np.full(4, 0.9))
    assert min(map(bowl, tried)) < 1.001


def test_it_does_not_creep_along_a_cliff():
    tried, _ = descended(lambda x: bowl(x) if x[0] > 0.6 else 1e12, np.array([0.7, 0.9, 0.9]))
    assert len(tried) < 60
