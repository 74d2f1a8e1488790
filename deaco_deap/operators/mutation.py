"""Differential mutation of pheromone (equation 5)."""

from collections.abc import Sequence

from ..compiler.kernels import kernel
from ..core.checks import Array, choice, real
from ..core.errors import InputError
from ..core.state import ArchiveState
from ..evaluation.costs import from_fitness
from ..evaluation.weight_vector import WeightVector
from ..pheromone import P, Pheromone, alike, bounds, context, survey_of, weight_vector_of
from .selection import selGreedy

STRATEGIES = ("rand/1", "best/1", "current-to-best/1", "current-to-pbest/1")
REPAIRS = ("half", "reflect", "clip")

_ELITE = 0.11  # the share of the teams that count as the p-best (Tanabe and Fukunaga, 2014)


def mutDifferential(
    individual: P,
    donors: Sequence[Pheromone],
    f: float = 2.0,
    strategy: str = "rand/1",
    repair: str = "half",
) -> tuple[P]:
    """Overwrite ``individual`` with a DE mutant (Storn and Price, 1997). Register as ``mutate``.

    :param individual: A clone of the target.
    :param donors: The other teams; at least three. Distinct r1, r2 and r3 are drawn from them.
        After :func:`surveyFront` they are mostly neighbours, and the best is that for the team's
        direction.
    :param f: The factor on the difference, from 0 to 20. The paper's range ends at 2.
    :param strategy: ``"rand/1"`` is equation 5, ``r1 + f (r2 - r3)``. ``"best/1"`` puts the best
        team in the place of r1, and ``"current-to-best/1"`` puts ``target + f (best - target)``.
        ``"current-to-pbest/1"``, as in L-SHADE, draws that best from the top 11%. If
        the problem has numbers, its r3 is half of the time what a team was before its last change.
    :param repair: What replaces an entry that is not positive: ``"half"`` of the target's entry,
        its absolute value (``"reflect"``), or the smallest allowed pheromone (``"clip"``).
    :returns: A tuple of the one individual.
    """
    f = real("f", f, "any f")
    if strategy not in STRATEGIES or repair not in REPAIRS:
        choice("strategy", strategy, STRATEGIES)
        choice("repair", repair, REPAIRS)
    mode = REPAIRS.index(repair)
    weight_vector = weight_vector_of(individual)
    neighbours = [] if weight_vector is None else weight_vector.neighbours
    if neighbours and max(neighbours) < len(donors):
        donors = [donors[i] for i in neighbours]
    r1, r2, r3 = _three_of(donors, context(individual).seed())
    minus = alike(individual, r3)
    matrix = individual.matrix
    if strategy == "current-to-pbest/1":
        seed, archived = divmod(context(individual).seed() >> 16, 2)
        base = _one_of_elite(individual, donors, seed)
        if archived and isinstance(r3.memory, ArchiveState):
            minus = r3.memory.earlier if r3.memory.earlier.shape == minus.shape else minus
    elif strategy == "rand/1":
        base = alike(individual, r1)
    else:
        teams: list[Pheromone] = [individual, *donors]
        base = alike(individual, _best_of(teams, weight_vector))
    pull = strategy.startswith("current")
    low, high = bounds(matrix)
    _mutate(matrix, base, alike(individual, r2), minus, f, pull, mode, low, high)
    return (individual,)


def elite_size(teams: int) -> int:
    return max(2, round(_ELITE * teams))


def _best_of(teams: Sequence[Pheromone], weight_vector: WeightVector | None) -> Pheromone:
    if weight_vector is None:
        return max(teams, key=lambda team: team.fitness)
    valid = [team for team in teams if team.fitness.valid]
    return min(valid, key=lambda team: weight_vector.judged(from_fitness(team.fitness.values)))


def _one_of_elite(individual: Pheromone, donors: Sequence[Pheromone], seed: int) -> Array:
    if (weight_vector := weight_vector_of(individual)) is not None:
        if weight_vector.trail is not None and weight_vector.trail.shape == individual.shape:
            return weight_vector.trail
        return alike(individual, _best_of([individual, *donors], weight_vector))
    if (survey := survey_of(individual)) and survey.elite:  # it has ranked the teams once for all
        best = survey.elite[seed % len(survey.elite)]
        if best.shape == individual.shape and best.dtype == individual.matrix.dtype:
            return best
    elite = selGreedy([individual, *donors], elite_size(len(donors) + 1))
    return alike(individual, elite[seed % len(elite)])


def _three_of(donors: Sequence[Pheromone], seed: int) -> tuple[Pheromone, Pheromone, Pheromone]:
    if len(donors) < 3:
        raise InputError(f"differential mutation needs at least 4 teams, not {len(donors) + 1}")
    pool, count = list(donors), len(donors)
    seed, first = divmod(seed, count)
    seed, second = divmod(seed, count - 1)
    return pool.pop(first), pool.pop(second), pool[seed % (count - 2)]


@kernel
def _mutate(
    target: Array,
    r1: Array,
    r2: Array,
    r3: Array,
    f: float,
    pull: bool,
    repair: int,
    low: float,
    high: float,
) -> None:
    number = target.dtype.type  # single precision stays single, for twice the vector width
    factor, half, floor, ceiling = number(f), number(0.5), number(low), number(high)
    out, base, plus, minus = target.flat, r1.flat, r2.flat, r3.flat
    for i in range(target.size):
        start = out[i] + factor * (base[i] - out[i]) if pull else base[i]
        value = start + factor * (plus[i] - minus[i])
        mended = half * out[i] if repair == 0 else (-value if repair == 1 else floor)
        value = value if value > 0 else mended
        value = value if value > floor else floor
        out[i] = value if value < ceiling else ceiling
