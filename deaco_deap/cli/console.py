"""Messages on standard error, and signals."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

import click


def note(message: str) -> None:
    click.echo(f"deaco: {message}", err=True)


class Signals:
    """While entered, SIGTERM interrupts as Ctrl-C does, and the signal's number is kept."""

    received = 0

    def __enter__(self) -> "Signals":
        self._before = {}
        if threading.current_thread() is threading.main_thread():
            self._before = {
                n: signal.signal(n, self._handle) for n in (signal.SIGINT, signal.SIGTERM)
            }
        return self

    def __exit__(self, *details: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def _handle(self, number: int, frame: object) -> None:
        self.received = self.received or number
        raise KeyboardInterrupt


@contextlib.contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say so, once, if kernels are compiled and not loaded from the cache."""
    from numba.core import event

    class Announcer(event.Listener):
        said = False

        def on_start(self, details: Any) -> None:
            if not self.said and details.data["dispatcher"].py_func.__module__.startswith("deaco"):
                self.said = True
                note("compiling kernels, which takes up to half a minute; later runs reuse them")

        def on_end(self, details: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
