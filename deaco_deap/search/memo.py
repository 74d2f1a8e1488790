"""What a search works out once: its set-up, and each thread's working memory."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")

PORTABLE = "near"  # the key of the one value that travels with a problem to a process pool


class Memo:
    def __init__(self) -> None:
        self.shared: dict[Hashable, Any] = {}
        self._lock = threading.RLock()
        self._local = threading.local()

    def once(self, key: Hashable, make: Callable[..., T], *arguments: Any) -> T:
        """A value that is made once for all threads. ``None`` is not kept."""
        if self.shared.get(key) is None:
            with self._lock:
                if self.shared.get(key) is None:
                    self.shared[key] = make(*arguments)
        value: T = self.shared[key]
        return value

    def per_thread(self, key: Hashable, make: Callable[..., T], *arguments: Any) -> T:
        """A value that is made once for each thread."""
        own: dict[Any, T] = vars(self._local)
        if key not in own:
            own[key] = make(*arguments)
        return own[key]

    def forget(self, key: Any) -> None:
        """Drop a value of this thread."""
        del vars(self._local)[key]
