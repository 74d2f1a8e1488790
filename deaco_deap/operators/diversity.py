"""Statistics of how far the pheromone has converged."""

from collections.abc import Iterator, Sequence

import numpy as np
from deap import tools
from scipy.special import entr

from ..core.checks import Array, real
from ..core.errors import InputError
from ..core.state import places_in
from ..pheromone import Pheromone, alike, candidates_of

Teams = Pheromone | Sequence[Pheromone]

_BINS = 32


def statBranching(teams: Teams, cutoff: float = 0.05) -> float:
    """The λ-branching factor (Gambardella and Dorigo, 1995): the mean strong entries in a row.

    It falls to 2 when a colony has converged on one tour of a symmetric TSP.

    :param teams: One team, or several to take the mean of.
    :param cutoff: λ. An entry is strong if it is at least this share of the way from its row's
        least entry to its greatest.
    """
    cutoff, means = real("cutoff", cutoff), []
    for matrix, used in _tables(_listed(teams)):
        most = np.where(used, matrix, 0).max(axis=1, keepdims=True)
        least = np.where(used, matrix, most).min(axis=1, keepdims=True)
        strong = used & (matrix - least >= cutoff * (most - least))
        means.append(strong.sum() / max(1, used.any(axis=1).sum()))
    return float(np.mean(means))


def statEntropy(teams: Teams) -> float:
    """The mean entropy of a row's shares of pheromone, in bits.

    A row of k equal entries has log₂ k, so one tour of a symmetric TSP has 1.

    :param teams: One team, or several to take the mean of.
    """
    means = []
    for matrix, used in _tables(_listed(teams)):
        means.append(entr(_shares(matrix, used)).sum() / max(1, used.any(axis=1).sum()))
    return float(np.mean(means) / np.log(2))


def statDistance(teams: Teams) -> float:
    """The mean distance between two teams: the share of a row's pheromone that lies elsewhere.

    This is the total variation distance. It is 0 for equal teams and for a single one, and 1 for
    teams that have nothing in common. For a number, it is the share of its range between them.
    """
    teams = _listed(teams)
    used, count = _used(teams[0]), len(teams)
    shares = np.array([_shares(alike(teams[0], team), used) for team in teams])
    rows, places = _places(teams)
    shares[:, rows] = 0
    shares[:, rows, 0] = 2 * places  # as a share that moves is counted where it leaves and arrives
    shares.sort(axis=0)
    # In sorted order, the sum of all pairs' differences is a weighted sum.
    differences = (2 * np.arange(count) - count + 1) @ shares.sum(axis=(1, 2))
    return max(0.0, float(differences / max(1, count * (count - 1) * used.any(axis=1).sum())))


def diversity_statistics() -> tools.Statistics:
    """DEAP statistics for ``stats=``, which log ``branching``, ``entropy`` and ``distance``.

    They are :func:`statBranching`, :func:`statEntropy` and :func:`statDistance` of all teams, after
    each generation's deposit. :func:`plot.diversity <deaco_deap.plot.diversity>` draws them.

    A team has one place for a number, that of its first ant. So for its branching and entropy, a
    number's row counts the teams in each of 32 equal parts of its range.
    """
    stats = tools.Statistics()
    stats.register("branching", statBranching)
    stats.register("entropy", statEntropy)
    stats.register("distance", statDistance)
    return stats


def _listed(teams: Teams) -> list[Pheromone]:
    listed = list(teams) if isinstance(teams, Sequence) else [teams]
    if not listed or not all(isinstance(team, Pheromone) for team in listed):
        raise InputError("this statistic is of teams: register it in Statistics() without a key")
    return listed


def _places(teams: list[Pheromone]) -> tuple[Array, Array]:
    """The rows that are numbers, and each team's places."""
    memory = teams[0].memory
    rows = places_in(teams[0].matrix, memory)[0]
    if not len(rows):
        return rows, np.empty((len(teams), 0))
    return rows, np.array([places_in(alike(teams[0], team), memory)[1] for team in teams])


def _tables(teams: list[Pheromone]) -> Iterator[tuple[Array, Array]]:
    """Each team's matrix, with a histogram of all teams for each number, and its used entries."""
    rows, places = _places(teams)
    bins = np.minimum(places * _BINS, _BINS - 1).astype(int)
    counts = (bins[..., None] == np.arange(_BINS)).sum(axis=0)
    for team in teams:
        matrix, used = team.matrix.astype(float), _used(team)
        if len(rows):
            more = (0, 0), (0, max(0, _BINS - matrix.shape[1]))
            matrix, used = np.pad(matrix, more), np.pad(used, more)
            matrix[rows, :_BINS] = counts
            used[rows] = np.arange(used.shape[1]) < _BINS
        yield matrix, used


def _used(team: Pheromone) -> Array:
    """The entries that stand for a choice: no empty column, and no diagonal if symmetric."""
    if (candidates := candidates_of(team)) is not None:
        return np.not_equal(candidates.edges, np.arange(len(team))[:, None])
    return ~np.eye(len(team), dtype=bool) if team.symmetric else np.ones(team.shape, bool)


def _shares(matrix: Array, used: Array) -> Array:
    amounts = np.where(used, matrix.astype(float), 0)
    shares: Array = amounts / np.maximum(amounts.sum(axis=1, keepdims=True), 1e-300)
    return shares
