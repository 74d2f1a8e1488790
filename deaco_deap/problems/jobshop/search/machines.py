"""Moves that take a critical operation to another machine (Mastrolilli and Gambardella, 2000)."""

from ....compiler.kernels import below, i64, inline
from ....core.checks import Array
from ..shop import AFTER, BEFORE, Shop
from .schedule import Schedule, job_reach

SLOTS = 128  # that the tabu list tells apart; a power of two
TABU = 2**61  # in place of an estimate
_WORK_A_CHARGE = 4


@inline
def choose_machine(
    shop: Shop, s: Schedule, tabu: Array, length: int, move: int, rival: int, rng: Array
) -> tuple[int, int, int]:
    """The best option and its new neighbours, if its estimate beats the ``rival``; else -1.

    A move is also charged for the work that it adds, as full machines leave no room to gain.
    """
    null, heads, tails = len(s.order), s.reach[BEFORE], s.reach[AFTER]
    chosen, least, ties = (-1, null, null), rival, 1
    for machine in range(len(s.some)):
        while s.some[machine] != null and s.machine[BEFORE, s.some[machine]] != null:
            s.some[machine] = s.machine[BEFORE, s.some[machine]]
    for u in s.path[:length]:
        earlier, later = shop.job[BEFORE, u], shop.job[AFTER, u]
        ready = job_reach(shop, s, BEFORE, u)
        for at in range(shop.offers[u], shop.offers[u + 1]):
            option = shop.options[at]
            charge = (option.time - shop.time[u]) // _WORK_A_CHARGE
            barred = tabu[at, option.slot & (SLOTS - 1)] > move
            if at == shop.chosen[u] or ready + option.time + tails[later] + charge > least:
                continue
            a, b = null, i64(s.some[option.machine])
            while a == null or _unreached(shop, s, later, a):
                if b == null or _unreached(shop, s, b, earlier):
                    path = max(heads[a], ready) + option.time + max(tails[b], tails[later])
                    estimate = (
                        TABU
                        if barred and path + max(0, charge) >= s.best[null] - 1
                        else path + charge
                    )
                    ties = 1 if estimate < least else ties + (estimate == least)
                    if estimate <= least and not below(rng, ties):
                        chosen, least = (at, a, b), estimate
                if b == null:
                    break
                a, b = b, i64(s.machine[AFTER, b])
    return chosen


@inline
def _unreached(shop: Shop, s: Schedule, a: int, b: int) -> bool:
    """Whether there is surely no path from ``a`` to ``b``."""
    if a == len(s.order) or b == len(s.order) or s.place[b] < s.place[a]:
        return True
    early = s.reach[BEFORE, b] - shop.time[b] < s.reach[BEFORE, a]
    return a != b and bool(early or s.reach[AFTER, a] - shop.time[a] < s.reach[AFTER, b])
