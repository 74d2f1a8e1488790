"""A turn by visibility among options that hold variables, each with a model of its own.

The first calls of an option say little about its best. So each option gets a share of the calls,
and that of the better ones grows as the budget is spent.
"""

import math

import numpy as np

from ....core.checks import Array
from ....evaluation.budget import Proposals
from .cube import Branch, Cube
from .leader import Leader
from .modelling import follow_model, picked, rounds
from .sample import Sample
from .screening import Predict, Screening

_LATE = 0.7  # the part of the budget after which the model stays near the best solution
_JOINT = 0.3  # the share of the picks among all options, by one model of all calls
_GREED = 0.5  # at first, an option's share falls with this power of its rank
_FIRST = 5  # calls of an option that are only spread out,
_MARGIN = 0.2  # and keep this far from the bounds
_BEST, _COPIES, _RANDOM = 3, 7, 20  # the places around which ants spread
_RADIUS, _GAP, _CELL = 0.3, 0.05, 0.02  # see `Screening` and `Sample.apart`
_OPTIMISMS = 0, 1, 2


def follow_options(leader: Leader) -> Proposals[bool]:
    budget, cube = leader.budget, leader.cube
    progress = budget.progress or 0.0
    if progress > _LATE:
        return (yield from follow_model(leader))
    sample = Sample(leader)
    for _ in range(rounds(leader)):
        rows = sample.apart(np.where(sample.are_feasible(), sample.costs[:, 0], math.inf), _CELL)
        branches = _most_behind(cube, sample.places[rows], _GREED / (1 - progress))
        if leader.rng.random() < _JOINT:
            branches.insert(0, {})
        picks = (_picked_in(branch, sample, rows) for branch in branches)
        new = next((places for places in picks if len(places)), None)
        if new is None or budget.left() <= 0:
            return False
        yield from sample.call(new, budget.best)
    return True


def _most_behind(cube: Cube, places: Array, greed: float) -> list[Branch]:
    """All branches, by their calls over their shares. The places have the best call first."""
    leads: list[float] = []
    for options in cube.branches:
        calls = [np.flatnonzero(_take(branch, places)) for branch in options]
        ranks = np.array([min(rows, default=-1) for rows in calls]).argsort(kind="stable").argsort()
        shares = (1.0 + ranks) ** -greed
        leads += (list(map(len, calls)) / shares * shares.sum()).tolist()
    branches = [branch for options in cube.branches for branch in options]
    return [branches[at] for at in np.argsort(leads, kind="stable")]


def _take(branch: Branch, places: Array) -> Array:
    return np.asarray(np.isclose(places[:, list(branch)], list(branch.values())).all(axis=1))


def _picked_in(branch: Branch, sample: Sample, rows: Array) -> Array:
    leader = sample.leader
    own = rows[_take(branch, sample.places[rows])]
    best = sample.places[own[:_BEST]].repeat(_COPIES, axis=0)
    starts = np.vstack((best, leader.rng.random((_RANDOM, leader.cube.size))))
    predict, excess = _model(branch, sample, own), sample.excess(own) if len(own) else None
    region = None, _RADIUS, leader.rng, starts, branch
    screening = Screening(leader.cube, leader.budget.best, predict, excess, *region)
    return picked(leader, screening, sample.places[rows], _OPTIMISMS, _GAP, _GAP)


def _model(branch: Branch, sample: Sample, rows: Array) -> Predict:
    """While the calls are few or all alike, it favours the places that are far from them."""
    from scipy.spatial.distance import cdist

    cube = sample.leader.cube
    notes = sample.notes(repr(branch), wide=True)
    if len(rows) >= _FIRST:
        model = sample.model(sample.places[rows], sample.costs[rows, 0], notes)
        if model is not None:
            return model
    called = cube.features(sample.places[rows])

    def crowding(ants: Array) -> tuple[Array, Array]:
        edges = np.maximum(abs(ants[:, : cube.numbers] - 0.5) - (0.5 - _MARGIN), 0).sum(axis=1)
        return 2 * edges - cdist(ants, called).min(axis=1, initial=cube.size), np.zeros(len(ants))

    return crowding
