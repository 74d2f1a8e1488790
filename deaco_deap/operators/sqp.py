"""The descent under constraints: sequential quadratic programming (SQP) in a trust region.

See chapter 18 of Nocedal and Wright (2006). An *outcome* is a row of a cost and its constraints.
Each constraint is priced by its own multiplier, so no unit of the user's matters.
"""

import math
from collections.abc import Generator
from typing import Any, TypeVar

import numpy as np

from ..core.checks import Array
from .subproblem import Subproblem

T = TypeVar("T")
Probing = Generator[Array, Array, T]

PROBES = (1e-8, 1e-5)  # steps for differences; the second is for single precision and the like
CLEAN = 0.02  # the most error in a difference, as a share of it

_FIRST_RADIUS, _LEAST_RADIUS = 0.3, 1e-10  # of the trust region
_FIRST_CURVATURE = 0.3  # of the first slope
_TRIES, _CORRECTIONS = 6, 3  # of a step, and of each try; more beside a long gradient
_OVERSHOOT = 0.05  # of a correction, at least, so that it ends on the feasible side
_PRICE = 1.5  # of a violation, in multipliers
_STALLS = 3  # iterations in a row that come no nearer to being feasible, which end a descent


def iteration(start: Array, outcome: Array, notes: dict[str, Any]) -> Probing[bool]:
    if not notes:
        probe = yield from _roughness(start, outcome)
        notes.update(place=start, outcome=outcome, probe=probe, rough=not probe)
        notes.update(radius=_FIRST_RADIUS, prices=0.0, steps=0, stalls=0)
    if notes["rough"]:
        return False
    place, outcome = notes["place"], notes["outcome"]
    offsets = np.where(place > 0.5, -notes["probe"], notes["probe"])
    slopes = ((yield place + np.diag(offsets)) - outcome).T / offsets
    notes["rough"] = bool(((outcome[1:] > 0) & ~slopes[1:].any(axis=1)).any())  # as if yes or no
    if notes["rough"] or not abs(slopes).max() < 1e100:
        return False
    model = Subproblem(place, outcome, slopes, _curvature(notes, slopes))
    if not (yield from _advance(model, notes)):
        return False
    found = notes["outcome"]
    notes.update(slopes=slopes, step=notes["place"] - place, steps=notes["steps"] + 1)
    has_settled = abs(found[0] - outcome[0]) <= 1e-9 * abs(found[0])
    if found[1:].max() <= 0 and (has_settled or abs(notes["step"]).max() < 1e-7):
        return False
    return bool(notes["stalls"] < _STALLS and notes["steps"] < 30 + 8 * len(place))


def _roughness(place: Array, outcome: Array) -> Probing[float]:
    """A step for differences that suits the cost and all constraints, or 0 if none does."""
    # Along the diagonal, the slopes of x - y would cancel.
    inward = np.where(place > 0.5, -1.0, 1.0) / np.sqrt(np.linspace(1, 3, len(place)))
    for probe in PROBES:
        near, far = (yield place + np.outer([1, 2], probe * inward)) - outcome
        if (abs(far - 2 * near) <= CLEAN * abs(near) + 1e-14 * abs(outcome)).all():
            return probe
    return 0.0


def _curvature(notes: dict[str, Any], slopes: Array) -> Array:
    """Update the estimate of the Lagrangian's Hessian by BFGS, with Powell's damping."""
    identity = np.eye(slopes.shape[1])
    if "curvature" not in notes:
        notes["curvature"] = identity * _FIRST_CURVATURE * (np.linalg.norm(slopes[0]) or 1)
    else:
        matrix, step = notes["curvature"], notes["step"]
        change = np.append(1, notes["multipliers"]) @ (slopes - notes["slopes"])
        # One that is too high along the step is likely too high in all directions.
        matrix = matrix * np.clip(step @ change / (step @ matrix @ step), 0.5, 1)
        matrix = updated(matrix, step, change, 0.2)
        if 0 < matrix.trace() < math.inf:
            notes["curvature"] = matrix + 1e-12 * matrix.trace() * identity
    curvature: Array = notes["curvature"]
    return curvature


def updated(curvature: Array, step: Array, change: Array, least: float) -> Array:
    """By BFGS. A change of slope below the ``least`` share of the expected one is damped."""
    image = curvature @ step
    seen, expected = step @ change, step @ image
    if seen < least * expected:
        change = image + 0.8 * expected / (expected - seen) * (change - image)
    new: Array = (
        curvature + np.outer(change, change / (step @ change)) - np.outer(image, image / expected)
    )
    return new


def _advance(model: Subproblem, notes: dict[str, Any]) -> Probing[bool]:
    """Shrink the trust region until a step lowers the merit. Returns whether one has."""
    outcome = model.outcome
    for _ in range(_TRIES):
        step, multipliers = model.solved(notes["radius"])
        length = abs(step).max()
        if not length >= _LEAST_RADIUS:
            return False
        prices = np.maximum(_PRICE * multipliers, (notes["prices"] + _PRICE * multipliers) / 2)
        place, found = yield from _corrected(model, step, notes["radius"], prices)
        expected = outcome + model.slopes @ step
        hope, gain = (_merit(outcome, prices) - _merit(one, prices) for one in (expected, found))
        is_restored = outcome[1:].max() > 0 >= found[1:].max() and length < 1e-6
        if gain > max(0, 0.05 * hope) or is_restored:
            break
        notes["radius"] = 0.3 * length
    else:
        return False
    if gain > 0.5 * hope:
        notes["radius"] = min(1, max(notes["radius"], 2 * length))
    before = model.distance(outcome)
    is_stalled = model.distance(found) > 0.9 * before > 0 and model.distance(expected) > before / 2
    notes.update(place=place, outcome=found, prices=prices, multipliers=multipliers)
    notes["stalls"] = (notes["stalls"] + 1) * is_stalled
    return True


def _corrected(
    model: Subproblem, step: Array, radius: float, prices: Array
) -> Probing[tuple[Array, Array]]:
    """The best place and outcome of a step and its second-order corrections.

    Each takes one call and no new slopes, and leads back to a curved constraint.
    """
    tried = []
    can_keep = model.distance(model.outcome + model.slopes @ step) < 1e-6
    last = math.inf
    for _ in range(1 + max(_CORRECTIONS, len(step) // 4) * can_keep):
        place = np.clip(model.place + step, 0, 1)
        (found,) = yield place[None]
        tried.append((place, found))
        distance = model.distance(found)
        if not (np.isfinite(found).all() and 0 < distance < 0.7 * last):
            break
        margins = max(_OVERSHOOT, 3 * (distance / last)) * np.maximum(found[1:], 0)
        last = distance
        step = step + model.restoring(place, found).solved(radius, margins)[0]
    return min(tried, key=lambda one: _merit(one[1], prices))


def _merit(outcome: Array, prices: Array) -> float:
    merit = float(outcome[0] + prices @ np.maximum(outcome[1:], 0))
    return merit if math.isfinite(merit) else math.inf
