"""One of the processes of ``jobs=``. It imports little, so that it starts quickly."""

import os
import pickle
import signal
import threading
import time
from typing import Any

from ..core.remote import Order, attempt

_PAUSE = 0.2  # seconds between looks at the parent

_function: list[Any] = []


def start(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal sends it to the parent too
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def work(payload: bytes | None, order: Order) -> tuple[int, Any]:
    """The first order comes with the pickled function."""
    if payload is not None:
        _function[:] = [pickle.loads(payload)]
    return attempt(_function[0], order)


def _follow(parent: int) -> None:
    """End with the parent, even if that is killed."""
    import psutil

    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_PAUSE)
    except psutil.NoSuchProcess:
        pass
    os._exit(1)
