"""The progress bar."""

import sys
import time
from types import TracebackType

from .stop import Limits, Progress


def is_watched() -> bool:
    """Whether standard error is a terminal, or a notebook's."""
    stream = sys.stderr
    return stream is not None and (
        type(stream).__module__.startswith("ipykernel") or stream.isatty()
    )


class Bar:
    """A callback that draws on standard error, and then calls the user's own."""

    def __init__(self, limits: Limits) -> None:
        from tqdm import tqdm

        self._limits, self._calls, self._share, self._best = limits, 0, 0.0, ""
        self._started, self._counting = time.monotonic(), False
        measured = limits.generations or limits.time_limit or limits.evaluations
        layout = "{percentage:3.0f}%|{bar:24}| " if measured else ""
        layout += "{elapsed}{postfix}"
        self._bar = tqdm(total=1.0, bar_format=layout, leave=False, file=sys.stderr, miniters=0)

    def __enter__(self) -> "Bar":
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self._bar.close()

    def __call__(self, progress: Progress) -> object:
        limits = self._limits
        self._share = progress.generation / limits.generations if limits.generations else 0.0
        best = (
            f"best {progress.cost:.10g}" if progress.front is None else f"front of {progress.front}"
        )
        self._best = f"generation {progress.generation}, {best}"
        self._calls = progress.tours
        self._draw()
        return limits.callback and limits.callback(progress)

    def count(self, calls: int) -> None:
        """Count calls of the cost function as they happen, as a generation of them may be slow."""
        self._calls, self._counting = self._calls + calls, True
        self._draw()

    def _draw(self) -> None:
        limits, bar, share, parts = self._limits, self._bar, self._share, [self._best]
        if limits.time_limit:
            share = max(share, (time.monotonic() - self._started) / limits.time_limit)
        if limits.evaluations:
            share = max(share, self._calls / limits.evaluations)
        if limits.evaluations or self._counting:
            parts.insert(0, f"{self._calls:,} evaluations")
        bar.postfix, bar.n = ", ".join(filter(None, parts)), min(1.0, share)
        bar.update(0)
