"""The first run's time, with an empty cache, beside that of another checkout.

Name that checkout in DEACO_BASELINE, for example a ``git worktree`` of release 0.1.0.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import load, main, verdict

ROUNDS = 3


def seconds(checkout: str) -> tuple[float, float]:
    """The whole command, the first time and the second."""
    command, times = [sys.executable, "-m", "deaco_deap", "solve", "berlin52", "--seed", "1"], []
    with tempfile.TemporaryDirectory() as cache:
        settings = {**os.environ, "NUMBA_CACHE_DIR": cache}
        for _ in range(2):
            started = time.perf_counter()
            subprocess.run(command, cwd=checkout, env=settings, check=True, capture_output=True)
            times.append(time.perf_counter() - started)
    return times[0], times[1]


def first_run() -> None:
    """deaco solve berlin52, the median of rounds that take turns"""
    load("berlin52")
    checkouts = [str(Path(__file__).parent.parent), *filter(None, [os.getenv("DEACO_BASELINE")])]
    rounds = [[seconds(checkout) for checkout in checkouts] for _ in range(ROUNDS)]
    firsts = []
    for name, runs in zip(("this", "baseline"), zip(*rounds, strict=True), strict=False):
        first, second = map(statistics.median, zip(*runs, strict=True))
        print(f"{name:<10} first {first:.1f} s, then {second:.1f} s")
        firsts.append(first)
    if len(firsts) == 2:
        verdict(f"at most half (ratio {firsts[0] / firsts[1]:.2f})", firsts[0] <= firsts[1] / 2)


if __name__ == "__main__":
    main(__doc__, first_run)
