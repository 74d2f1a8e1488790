"""The visibility on numbers: a Gaussian process (Rasmussen and Williams, 2006) of nearby calls."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.checks import Array

_CALLS_A_VARIABLE, _MOST_CALLS = 8, 150  # nearest to the best, that are modelled
_STEPS, _LONGEST_STEP = 2, 0.5  # up the likelihood, for each fit
_TURNING = 0.5  # the rate at which the metric's axes turn, beside that of its lengths
_LIKENESS = 1.0  # the weight of a prior that the lengths are alike
_CLIFF = 1e4  # the ratio of a cost to the next lower one
_REACH = 0.03, 4.0  # of the calls from the best one, in lengths of the kernel
_NUGGETS = -27.0, -1.0  # logarithms of the share of the variance that is roughness
_WARPS = -4.0, 4.0  # logarithms of the offset in log(cost + offset). The last is no warp.


def fitGaussianProcess(
    places: Array, costs: Array, notes: dict[str, Any], turning: bool = True
) -> Callable[[Array], tuple[Array, Array]]:
    """A model of the costs near the best call. Register as ``visibility``.

    Its kernel is Matérn 5/2. Each fit goes a little further up the likelihood with the kernel's
    metric, the roughness, and a logarithmic warp that keeps huge costs from swamping the others.

    :param places: A row for each call. The ants will be near the first. A number has its place from
        0 to 1, and a choice has a column for each option.
    :param costs: Theirs, which are finite and to be minimised.
    :param notes: Plain data that it keeps between fits. If it leaves a matrix as ``"metric"``, the
        ants spread evenly in ``places @ metric``. Each constraint and each of several objectives
        has its own fit and notes. For those ``"plain"`` is true, and the model must keep the costs'
        unit. ``"wide"`` asks it to learn from more calls, for a noisy function or a front.
    :param turning: Whether the metric may have other axes than the variables.
    :returns: A function from rows of places to their expected costs and the deviations of those,
        on any scale that keeps their order.
    """
    best, size = places[0], places.shape[1]
    if "metric" not in notes:
        notes.update(metric=2 * np.eye(size), nugget=-10.0, warp=1.0, rate=0.1)
    distances = (((places - best) @ notes["metric"]) ** 2).sum(axis=1)
    count = _MOST_CALLS if notes.get("wide") else _CALLS_A_VARIABLE * size + 10
    near = distances.argsort(kind="stable")[: min(count, _MOST_CALLS)]
    offsets, excess = places[near] - best, costs[near]
    while not (process := _Process(offsets @ notes["metric"], notes["nugget"])).is_sound:
        notes["nugget"] += 2
    if notes.get("plain"):
        notes["warp"] = _WARPS[1]
    else:
        excess = _tamed(excess / 2 - excess.min() / 2)
        warps = np.clip(notes["warp"] + np.array([0, -1, 1]), *_WARPS).tolist()
        notes["warp"] = max(warps, key=lambda warp: process.fit(excess, warp))
    process.fit(excess, notes["warp"])
    turning = turning and not notes.get("plain")  # an overfit there would mislead every ant
    for _ in range(_STEPS):
        process = _climbed(process, offsets, excess, notes, _TURNING * turning)
    metric = notes["metric"]
    return lambda ants: process.predict((ants - best) @ metric)


def _tamed(excess: Array) -> Array:
    """In units of the median. Costs beyond a cliff, as of a penalty, are cut down to its foot."""
    rising = np.sort(excess)[len(excess) // 4 :]
    feet = rising[:-1][(rising[:-1] > 0) & (rising[1:] / _CLIFF > rising[:-1])]
    excess = np.minimum(excess, 2 * feet[0]) if len(feet) else excess
    tamed: Array = np.minimum(excess / (np.median(excess) or excess.max() or 1), 1e12)
    return tamed


class _Process:
    """On points whose metric is the identity, with a constant mean."""

    def __init__(self, points: Array, nugget: float) -> None:
        from scipy.linalg import lapack

        self.points = points
        self.nugget = nugget
        kernel, self._slopes = _matern(points, points)
        kernel.flat[:: len(points) + 1] += math.exp(nugget)
        factor, fault = lapack.dpotrf(kernel, lower=True)
        self.is_sound = not fault
        if self.is_sound:
            self._half_log_determinant = np.log(factor.diagonal()).sum()
            self._whitening = lapack.dtrtri(factor, lower=True)[0]

    def fit(self, excess: Array, warp: float) -> float:
        """Returns the logarithm of the likelihood, but for a constant."""
        is_warped = warp < _WARPS[1]
        values = np.log(excess + math.exp(warp)) if is_warped else excess
        ones, white = self._whitening.sum(axis=1), self._whitening @ values
        self._mean = ones @ white / (ones @ ones)
        white -= self._mean * ones
        self._variance = max(white @ white / len(white), 1e-100)
        self._weights = white @ self._whitening
        fit = -len(white) / 2 * math.log(self._variance) - self._half_log_determinant
        self.likelihood = float(fit - is_warped * values.sum())
        return self.likelihood

    def gradients(self) -> tuple[Array, float]:
        """Of the likelihood, by a linear map of the points and by the nugget."""
        pairs = np.outer(self._weights, self._weights / self._variance)
        pairs -= self._whitening.T @ self._whitening
        by_nugget = 0.5 * math.exp(self.nugget) * pairs.trace()
        pairs *= self._slopes
        points = self.points
        return points.T @ pairs @ points - (points.T * pairs.sum(axis=1)) @ points, by_nugget

    def predict(self, points: Array) -> tuple[Array, Array]:
        kernel = _matern(points, self.points)[0]
        explained = ((kernel @ self._whitening.T) ** 2).sum(axis=1)
        deviations = np.sqrt(self._variance * np.maximum(1 - explained, 0))
        return self._mean + kernel @ self._weights, deviations


def _matern(points: Array, others: Array) -> tuple[Array, Array]:
    """The kernel, and how fast it falls with half the squared distance."""
    from scipy.spatial.distance import cdist

    distances = math.sqrt(5) * cdist(points, others)
    decay = np.exp(-distances)
    linear = (1 + distances) * decay
    return linear + distances**2 / 3 * decay, 5 / 3 * linear


def _climbed(
    process: _Process, offsets: Array, excess: Array, notes: dict[str, Any], turning: float
) -> _Process:
    """After one step along the gradient, unless that is less likely."""
    metric, rate = notes["metric"], notes["rate"]
    calls, size = offsets.shape
    by_map, by_nugget = process.gradients()
    stretch = rate * (metric @ by_map * np.linalg.pinv(metric).T).sum(axis=1)
    if not turning:  # or a variable that has seldom changed might seem not to matter
        lengths = np.log(metric.diagonal())
        stretch -= rate * _LIKENESS * (lengths - lengths.mean())
    turn = (
        rate * turning * min(1, calls / size**2) * (by_map - np.eye(size) * by_map.trace() / size)
    )
    logarithms, axes = np.linalg.eigh(turn)
    share = _LONGEST_STEP / max(abs(stretch).max(), abs(logarithms).max(), _LONGEST_STEP)
    metric = (
        np.exp(share * stretch)[:, None] * metric @ (axes * np.exp(share * logarithms)) @ axes.T
    )
    reach = _reach(offsets @ metric)
    metric *= np.clip(reach, *_REACH) / reach
    nugget = float(np.clip(notes["nugget"] + np.clip(10 * rate * by_nugget, -1.5, 1.5), *_NUGGETS))
    other = _Process(offsets @ metric, nugget)
    is_off_scale = not 0.9 * _REACH[0] < _reach(process.points) < 1.1 * _REACH[1]
    if other.is_sound and (other.fit(excess, notes["warp"]) > process.likelihood or is_off_scale):
        notes.update(metric=metric, nugget=nugget, rate=min(0.5, 1.3 * rate))
        return other
    notes["rate"] = max(1e-3, 0.4 * share * rate)
    return process


def _reach(points: Array) -> float:
    return math.sqrt((points**2).sum() / len(points)) or 1.0
