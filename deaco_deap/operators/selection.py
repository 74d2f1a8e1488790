"""Selection between a target and its trial (equation 7)."""

from collections.abc import Sequence

from ..pheromone import P, standing


def selGreedy(individuals: Sequence[P], k: int = 1, ties: bool = False) -> list[P]:
    """Keep the target unless its trial is better. Register as ``select``.

    The loop calls ``select([target, trial], 1)``, so most of DEAP's own selections fit too.
    After :func:`surveyNumbers`, it overlooks small violations early in a run.

    :param ties: Whether the trial also wins when it is only as good as the target.
    :returns: A list of the ``k`` best.
    """
    return sorted(individuals[::-1] if ties else individuals, key=standing, reverse=True)[:k]


def selTrial(individuals: Sequence[P], k: int = 1) -> list[P]:
    """Always the trial. Under noise it has the newer measurement of what its ants went on from."""
    return list(individuals[::-1][:k])
