"""One of the processes of ``jobs=``. It imports little, so that it starts quickly."""

import contextlib
import functools
import os
import pickle
import signal
import sys
import threading
import time
from typing import Any

from .remote import Request, attempt

_PAUSE = 0.2  # seconds between looks at the parent
_GRACE = 2.0  # seconds for the parent to end this process, or for that to end by itself

_pickled: list[bytes] = []
_interrupts: list[None] = []  # during the call under way


def start(parent: int, function: bytes, leads: bool) -> None:
    """:param leads: Whether all that it starts is to be a group, which one signal can end."""
    if leads:
        os.setsid()
    # The parent gets Ctrl-C too, and decides. A subprocess would inherit SIG_IGN, but no handler.
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda *details: _interrupts.append(None))
    threading.Thread(target=_follow, args=(parent, leads), daemon=True).start()
    _pickled.append(function)


def ready() -> int:
    """Open the function, as the time for that is no call's. Returns the id of this process."""
    _function()
    return os.getpid()


def work(request: Request) -> tuple[int, Any]:
    while True:
        _interrupts.clear()
        reply = attempt(_function(), request)
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with contextlib.suppress(OSError, ValueError):
                stream.flush()
        if not _interrupts:
            return reply
        time.sleep(_GRACE)  # Ctrl-C may have ended a subprocess, so the reply is not to be trusted


def leave() -> None:
    """End soon, even if the function has left a thread running."""
    timer = threading.Timer(_GRACE, os._exit, (0,))
    timer.daemon = True
    timer.start()


@functools.cache
def _function() -> Any:
    """Opened with the first request, whose future can tell the user if that fails."""
    return pickle.loads(_pickled[0])


def _follow(parent: int, leads: bool) -> None:
    """End with the parent, even if that is killed."""
    import psutil

    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_PAUSE)
    except psutil.NoSuchProcess:
        pass
    if leads:
        os.killpg(0, signal.SIGKILL)
    os._exit(1)
