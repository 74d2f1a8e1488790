"""Messages on standard error, and signals."""

import contextlib
import signal
import threading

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


def announcing_compilation() -> contextlib.AbstractContextManager[None]:
    from ..compiler.backend import announcing

    return announcing()
