"""One of the processes of ``jobs=``. It imports little, so that it starts quickly."""

import functools
import os
import pickle
import signal
import threading
import time
from typing import Any

from ..core.remote import Order, attempt

_PAUSE = 0.2  # seconds between looks at the parent

_pickled: list[bytes] = []


def start(parent: int, function: bytes) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal sends it to the parent too
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()
    _pickled.append(function)


def work(order: Order) -> tuple[int, Any]:
    return attempt(_function(), order)


@functools.cache
def _function() -> Any:
    """Opened with the first order, whose future can tell the user if that fails."""
    return pickle.loads(_pickled[0])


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
