"""Bits on the 25 functions of ioh's PBO suite, beside a heavy-tailed (1+1) EA."""

import functools
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import ioh
import numpy as np
from common import main, paired, verdict

import deaco_deap as deaco

BITS, CALLS = 100, 20_000
SEEDS = range(11, 23)  # the defaults were tuned on 1 to 6
FORMS = ("plain", "masked", "shuffled")


def function(number: int, form: str, seed: int) -> Callable[[Any], float]:
    """ioh's own instances also rescale the values, which would change the percentages."""
    problem = ioh.get_problem(number, 1, BITS, ioh.ProblemClass.PBO)
    rng = np.random.default_rng([number, seed])
    mask = rng.integers(2, size=BITS) * (form == "masked")
    order = rng.permutation(BITS) if form == "shuffled" else np.arange(BITS)
    return lambda bits: problem((bits[order] ^ mask).tolist())


def default(value: Callable[[Any], float], seed: int) -> float:
    problem = deaco.Assignment([2] * BITS, value, maximize=True)
    return deaco.solve(problem, evaluations=CALLS, seed=seed).cost


def fast_ea(value: Callable[[Any], float], seed: int) -> float:
    """Doerr et al. (2017), with their exponent of 1.5. Every child differs from its parent."""
    rng = np.random.default_rng(seed)
    rates = np.arange(1, BITS // 2 + 1)
    parent = rng.integers(2, size=BITS)
    best = value(parent)
    for rate in rng.choice(rates, CALLS - 1, p=rates**-1.5 / (rates**-1.5).sum()):
        while not (flips := rng.random(BITS) < rate / BITS).any():
            pass
        if (found := value(parent ^ flips)) >= best:
            parent, best = parent ^ flips, found
    return best


def _values(form: str, number: int) -> list[list[float]]:
    solvers = default, fast_ea
    return [[solver(function(number, form, s), s) for s in SEEDS] for solver in solvers]


def suite() -> None:
    """100 bits, 20,000 calls, 12 seeds: the default's lead in percent, where it is over 5"""
    behind = set()
    with ProcessPoolExecutor() as pool:
        for form in FORMS:
            values = np.array(list(pool.map(functools.partial(_values, form), range(1, 26))))
            ours, theirs = values.mean(axis=2).T
            leads = 100 * (ours - theirs) / abs(theirs)
            figures = f"mean {leads.mean():+.1f}  median {np.median(leads):+.1f}"
            large = "  ".join(f"f{i + 1} {leads[i]:+.0f}" for i in np.flatnonzero(abs(leads) > 5))
            print(f"  {form:<9} {figures}  p = {paired(leads, 0):.2g}   {large}", flush=True)
            behind |= set(np.flatnonzero(leads < -5))
    verdict("more than 5% behind on at most one function", len(behind) <= 1)


if __name__ == "__main__":
    main(__doc__, suite)
