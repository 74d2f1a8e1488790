import itertools

import numpy as np
import pytest
from front_cases import best_of
from hypothesis import given
from hypothesis import strategies as st

from deaco_deap.core import pareto
from deaco_deap.evaluation.archive import Find, ParetoArchive

clouds = st.integers(2, 5).flatmap(
    lambda m: st.lists(st.tuples(*[st.integers(0, 4).map(float)] * m), min_size=1, max_size=40)
)


@given(clouds, st.integers(1, 9))
def test_the_archive_keeps_what_nothing_dominates(points, step):
    weights = [-1, 2, -3, 1, 1][: len(points[0])]
    archive = ParetoArchive(weights)
    for start in range(0, len(points), step):
        part = list(enumerate(points))[start : start + step]
        archive.update([Find(np.array([i]), point, 0) for i, point in part])
        new = set(best_of(points[: start + step], weights)) - set(points[:start])
        assert sorted(find.values for find in archive.newcomers) == sorted(new)
    kept = [points[codes[0]] for codes in archive.codes]
    assert sorted(kept) == sorted(best_of(points, weights))
    assert (archive.points * archive.signs).tolist() == list(map(list, kept))


@given(clouds)
def test_hypervolume_counts_the_dominated_cells(points):
    size = len(points[0])
    bounds = np.array([[0.0] * size, [10.0] * size])
    corners = itertools.product(range(5), repeat=size)
    covered = (c for c in corners if any(all(map(float.__le__, p, c)) for p in points))
    volume = sum(7 ** corner.count(4) for corner in covered)  # the last cell reaches to 11
    assert pareto.hypervolume(np.array(points), bounds) == pytest.approx(volume / 11**size)


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize("count", [201, 3000])
def test_thinning_keeps_the_ends_and_no_gap(objectives, count):
    points = np.random.default_rng(1).dirichlet([1] * objectives, count)
    kept = pareto.thinned(points * 1e3 ** np.arange(objectives))
    assert len(set(kept.tolist())) == 200
    assert points[kept].min(axis=0).tolist() == points.min(axis=0).tolist()
    lacking = (points[kept] - points[:, None]).max(axis=2).min(axis=1).max()
    assert lacking < 1.5 * 200 ** (-1 / (objectives - 1))


def test_the_balanced_point_ignores_scales():
    points = np.array([[0, 1e300], [3, 4e299], [6, 2e299], [10, -1e299]])
    assert pareto.balanced(points) == 1
