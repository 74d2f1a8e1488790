"""The local search on reals: a quasi-Newton descent within bounds (Nocedal and Wright, 2006)."""

import math
from typing import Any

import numpy as np

from ..core.checks import Array
from . import sqp
from .sqp import CLEAN, PROBES, Probing, updated

_ROUNDING = 3e-13  # the error of a cost that is computed in double precision
_FIRST_STEP, _LONGEST_STEP = 0.2, 0.2  # for each real, on average
# BFGS soon corrects a curvature that is too low, but takes long over one that is too high.
_FIRST_CURVATURE = 1e-7  # of that along the first step, times a power of the number of reals
_TRIES = 7  # of the line search,
_SHORT_OF_HALF, _FURTHER = 0.2, 0.6  # and its slack in the gain and in the length
_LENGTHS = (1, 0.4, 2.5, 0.16, 0.06, 6, 0.02, 0.005)  # that its workers try, beside the first one
_FAILURES = 2  # iterations without a gain, which end a descent
_CLIFFS = 3  # in a row do so too, as it cannot follow the edge of a forbidden region


def descendBFGS(start: Array, cost: Any, notes: dict[str, Any], width: int = 1) -> Probing[bool]:
    """One iteration of BFGS, with gradients from finite differences. Register as ``descend``.

    It first measures how rough the function is, and gives up after four calls if differences
    would be useless. Later differences follow the axes of the curvature, with a step to suit each.
    Under constraints it is sequential quadratic programming, which follows those that are active.

    :param start: The places of the reals, each from 0 to 1, from which the descent began.
    :param cost: The cost there, to be minimised. Under constraints, it is an array of that and then
        of each constraint, and so is every cost that the generator is sent. NaN is a failure.
    :param notes: Plain data that it keeps between iterations. Empty in the first. Under
        constraints, a true ``"rough"`` leaves the next calls to the other parts.
    :param width: The calls that can be made at once.
    :returns: A generator. It yields arrays with a row of places for each call, is sent their
        costs, and returns whether the descent can go on.
    """
    # In a unit near the first cost, no product underflows or overflows.
    exponent = np.frexp(cost)[1]
    if np.ndim(cost):
        steps = sqp.iteration(start, np.ldexp(cost, -exponent), notes)
    else:
        steps = _iteration(start, math.ldexp(cost, -int(exponent)), notes, width)
    try:
        places = next(steps)
        while True:
            places = steps.send(np.ldexp((yield places), -exponent))
    except StopIteration as end:
        return bool(end.value)
    except np.linalg.LinAlgError:
        return False


def _iteration(start: Array, cost: float, notes: dict[str, Any], width: int) -> Probing[bool]:
    if not notes:
        probe, noise = yield from _roughness(start, cost, width)
        notes.update(
            place=start, cost=cost, probe=probe, noise=noise, failures=0, steps=0, cliffs=0
        )
    if not notes["probe"]:
        return False
    place, cost = notes["place"], notes["cost"]
    gradient = yield from _gradient(notes, width)
    if not 0 < abs(gradient).max() < 1e100:
        return False
    step = _bounded_step(_curvature(notes, gradient), gradient, place)
    slope = float(gradient @ step)
    if not math.isfinite(slope):
        return False
    if slope < -1e-15 * abs(cost):
        found = yield from _line_search(place, cost, step, slope, width)
        notes.update(place=found[0], cost=found[1], cliffs=(notes["cliffs"] + 1) * found[2])
    notes.update(gradient=gradient, step=notes["place"] - place)
    has_gained = notes["cost"] < cost - 1e-13 * abs(cost) and abs(notes["step"]).max() > 1e-11
    notes["steps"] += bool(notes["step"].any())
    notes["failures"] += not has_gained
    return bool(step.any() and notes["failures"] < _FAILURES and notes["cliffs"] < _CLIFFS)


def _roughness(place: Array, cost: float, width: int) -> Probing[tuple[float, float]]:
    """A step for differences, or 0 if none will do, and the relative error of a cost."""
    inward = np.where(place > 0.5, -1.0, 1.0)
    errors = []
    for probe in PROBES:
        line = place + np.outer([1, 2], probe * inward)
        ahead = place + np.diag(probe * inward)[: max(0, width - 2)]  # the gradient's first calls
        near, far = (yield np.vstack((line, ahead)))[:2] - cost
        errors.append(abs(far - 2 * near))
        if errors[-1] < CLEAN * abs(near):
            return probe, _ROUNDING if probe == PROBES[0] else 1e-7
    # On the floor of a valley the error is curvature, which grows with the step. Noise does not.
    return PROBES[0] * (0 < 1e4 * errors[0] < errors[1]), _ROUNDING


def _gradient(notes: dict[str, Any], width: int) -> Probing[Array]:
    """By forward differences, or by central ones after a failure or if workers would idle."""
    place, cost, probe = notes["place"], notes["cost"], notes["probe"]
    size = len(place)
    axes, curvatures, steps = np.eye(size), np.zeros(size), np.full(size, probe)
    inner = np.flatnonzero(abs(place - 0.5) < 0.5 - 300 * probe)  # the others keep to their axes
    if "curvature" in notes:
        block = np.ix_(inner, inner)
        curvatures = notes["curvature"].diagonal().copy()
        curvatures[inner], axes[block] = np.linalg.eigh(notes["curvature"][block])
        steps = np.sqrt(notes["noise"] * abs(cost) / np.maximum(curvatures, 1e-300))
        steps = np.clip(steps, probe / 1000, probe * 10) * (30 if notes["failures"] else 1)
    steps = np.where(place > 0.5, -steps, steps)
    both = inner if notes["failures"] else inner[: -size % width * ("curvature" in notes)]
    offsets = (axes * steps).T
    costs = yield np.vstack((place + offsets, place - offsets[both]))
    slopes = (costs[:size] - cost) / steps - curvatures * steps / 2
    slopes[both] = (costs[both] - costs[size:]) / (2 * steps[both])
    gradient: Array = axes @ slopes * (costs != cost).any()
    return gradient


def _curvature(notes: dict[str, Any], gradient: Array) -> Array:
    """Update the estimate of the Hessian, with Powell's damping."""
    identity = np.eye(len(gradient))
    if "curvature" not in notes:
        notes["curvature"] = identity * math.sqrt((gradient**2).mean()) / _FIRST_STEP
    matrix: Array = notes["curvature"]
    step = notes.get("step")
    if step is None or not step.any():
        return matrix
    change = gradient - notes["gradient"]
    seen = step @ change
    if notes["steps"] == 1 and seen > 1e-4 * abs(step @ gradient):
        matrix = identity * _FIRST_CURVATURE * max(5, len(step)) ** 1.5 * seen / (step @ step)
    matrix = updated(matrix, step, change, 1e-3)
    if 0 < matrix.trace() < math.inf:
        notes["curvature"] = matrix + 1e-14 * matrix.trace() * identity
    curvature: Array = notes["curvature"]
    return curvature


def _bounded_step(curvature: Array, gradient: Array, place: Array) -> Array:
    """Newton's step, shortened. Each real that meets a bound stays there, and the others go on."""
    free = ~((place <= 0) & (gradient > 0) | (place >= 1) & (gradient < 0))
    step = np.zeros(len(place))
    for _ in range(min(len(place), 20)):
        onward = np.zeros(len(place))
        pull = -(gradient + curvature @ step)
        onward[free] = np.linalg.solve(curvature[np.ix_(free, free)], pull[free])
        room = _LONGEST_STEP * math.sqrt(len(place)) - np.linalg.norm(step)
        onward *= min(1.0, room / (np.linalg.norm(onward) or 1))
        gaps = (onward > 0) - place - step
        rooms = np.divide(gaps, onward, out=np.full(len(place), np.inf), where=onward != 0)
        first = rooms.argmin()
        if not rooms[first] < 1:
            return step + onward
        step += rooms[first] * onward
        step[first] = (onward[first] > 0) - place[first]
        free[first] = False
    return step


def _line_search(
    place: Array, cost: float, step: Array, slope: float, width: int
) -> Probing[tuple[Array, float, bool]]:
    """The best place along a step, its cost, and whether a cliff cut it short.

    It goes by parabolas. Further workers try other lengths meanwhile.
    """
    spread = np.sort(_LENGTHS[:width])
    best, least, length = place, cost, 1.0
    slack = min(1, 5 / len(place))  # beside a long gradient, further calls are cheap
    is_cliff = False
    for _ in range(1 + math.ceil(_TRIES / len(spread))):
        places = np.clip(place + np.outer(length * spread, step), 0, 1)
        costs = yield places
        at = costs.argmin()
        length *= spread[at]
        excess = costs[at] - cost - slope * length
        ideal = -slope * length**2 / (2 * excess) if excess > 0 else math.inf
        beyond = at + (costs[at] < least)  # the shortest step that is too long
        if beyond < len(costs) and length * spread[beyond] <= spread[at]:  # and not bent by bounds
            is_cliff = bool(costs[beyond] - cost > -500 * slope * length)
        if costs[at] < least:
            best, least = places[at], float(costs[at])
            can_extend = (np.clip(place + 1.5 * length * step, 0, 1) != best).any()
            if ideal > (1 + _FURTHER * slack) * length and can_extend:
                length = min(ideal, 4 * length)
                continue
            if least < cost + (0.5 - _SHORT_OF_HALF * slack) * slope * length:
                break
        elif least < cost:
            break
        length = min(max(ideal, 0.02 * length), 0.6 * length)
    return best, least, is_cliff
