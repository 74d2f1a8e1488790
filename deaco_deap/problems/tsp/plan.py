"""How the default preset chooses its teams and ants for a TSP."""

from ...walk import Plan

_UNHURRIED = 20.0  # seconds that a run without a time limit is planned for


def plan(size: int, seconds: float | None) -> Plan:
    """More teams end closer to the optimum, so take about as many as can converge in time.

    Only the size and the budget count, never a clock, so that a seed repeats the run.
    """
    seconds_a_team = 0.01 + 0.12 * (size / 3000) ** 1.3 + (size / 25_000) ** 3
    affordable = 2.5 * ((seconds or _UNHURRIED) / seconds_a_team) ** 0.75
    useful = min(max(12, size // 8), 300 if seconds else 50)  # restarts bring more
    return Plan(
        teams=max(4, int(min(affordable, useful))),
        ants=max(30, min(size // 10, int(10 * size**0.5))),
        scouts=max(5, size // 500, (size - 20_000) // 150),
        patience=15,
        # Near-clean marks and a small difference let an ant follow one donor for a whole cycle.
        rho=0.05,
        f=0.25,
        cr=0.9,
    )
