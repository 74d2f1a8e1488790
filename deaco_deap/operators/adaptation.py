"""Rules by which DE adapts F and CR during a run. Their state is kept with the teams."""

import math
from collections.abc import Sequence

import numpy as np

from ..core.checks import real, whole
from ..pheromone import Pheromone, note, notes

Success = tuple[float, float, float] | None  # a surviving trial's F, CR and gain

F_MAX = 4.0  # twice the paper's F, so that the ceiling does not decide
_F_MIN, _SPREAD = 0.1, 0.1  # of jDE's draws; of SHADE's around a remembered value


def adaptJDE(
    teams: Sequence[Pheromone],
    successes: Sequence[Success],
    f: float = 2.0,
    cr: float = 0.5,
    f_max: float = F_MAX,
    chance: float = 0.1,
) -> list[tuple[float, float]]:
    """The rule of jDE (Brest et al., 2006). Register as ``adapt``.

    Each team has its own F and CR. A trial now and then gets a new one, drawn uniformly, and the
    team takes over the values of a trial that survives.

    :param successes: For each team, ``(f, cr, gain)`` if its latest trial survived, or ``None``.
    :param f: A new team's F.
    :param cr: A new team's CR.
    :param f_max: A new F is between 0.1 and this. jDE's own limit of 1 is too low for pheromone.
    :param chance: The probability of a new F, and that of a new CR.
    :returns: Each team's ``(f, cr)`` for its next trial.
    """
    first, f_max = (real("f", f, "any f"), real("cr", cr)), real("f_max", f_max)
    chance, f_min, chosen = real("chance", chance), min(_F_MIN, f_max), []
    for team, success in zip(teams, successes, strict=True):
        f, cr = success[:2] if success else notes(team).get("jde", first)
        note(team, jde=(f, cr))
        new_f, new_cr, for_f, for_cr = team.rng().random(4).tolist()
        f = f_min + new_f * (f_max - f_min) if for_f < chance else f
        chosen.append((f, new_cr if for_cr < chance else cr))
    return chosen


def adaptSHADE(
    teams: Sequence[Pheromone],
    successes: Sequence[Success],
    f: float = 2.0,
    cr: float = 0.5,
    f_max: float = F_MAX,
    size: int = 100,
) -> list[tuple[float, float]]:
    """The success history of SHADE (Tanabe and Fukunaga, 2013). Register as ``adapt``.

    The teams share a memory of pairs of F and CR. After a generation with gains, the oldest pair
    becomes the Lehmer mean of the successful F and the mean of the successful CR, both weighted by
    the gains. A trial's F is Cauchy and its CR is normal around a random pair, with the scale 0.1.
    SHADE's own mutation and archive are not part of this.

    :param successes: For each team, ``(f, cr, gain)`` if its latest trial survived, or ``None``.
    :param f: The F that the memory starts with.
    :param cr: The CR that the memory starts with.
    :param f_max: The largest F. SHADE's own limit of 1 is too low for pheromone.
    :param size: The pairs in the memory.
    :returns: Each team's ``(f, cr)`` for its next trial.
    """
    f_max, size = real("f_max", f_max), whole("size", size, most=10**6)
    memory = next((notes(team)["shade"] for team in teams if "shade" in notes(team)), None)
    if memory is None or len(memory) != size:
        memory = np.tile((real("f", f, "any f"), real("cr", cr)), (size, 1))
    if gains := [success for success in successes if success and 0 < success[2] < math.inf]:
        fs, crs, weights = np.array(gains).T
        weights /= weights.max()
        means = weights @ fs**2 / max(weights @ fs, 1e-300), weights @ crs / weights.sum()
        memory = np.concatenate((memory[1:], [means]))
    for team in teams:
        note(team, shade=memory)
    rng = teams[0].rng()
    f_means, cr_means = memory[rng.integers(size, size=len(teams))].T
    # Cauchy's distribution above 0, by its inverse.
    least = np.arctan(-f_means / _SPREAD)
    new_f = f_means + _SPREAD * np.tan(least + (np.pi / 2 - least) * rng.random(len(teams)))
    new_cr = cr_means + _SPREAD * rng.standard_normal(len(teams))
    pairs = zip(new_f.tolist(), new_cr.tolist(), strict=True)
    return [(min(max(f, 1e-12), f_max), min(max(cr, 0.0), 1.0)) for f, cr in pairs]
