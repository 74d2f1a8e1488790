"""Waits that Ctrl-C can end. On Windows, it does not get through one without a timeout."""

from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

PAUSE = 0.1  # seconds


def first_done(futures: Collection[Future[Any]]) -> set[Future[Any]]:
    """Those that are done, once any is."""
    done: set[Future[Any]] = set()
    while futures and not done:
        done = wait(futures, PAUSE, FIRST_COMPLETED).done
    return done
