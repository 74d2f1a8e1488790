"""A ``toolbox.map`` over threads, for kernels that release the GIL."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile
from typing import Any

from ..core.deadline import Deadline, first_done

_WORTH_A_THREAD = 120e-6  # seconds an item; below this, handing the GIL around costs more


class ThreadMap:
    """Maps in order, with the calling thread as one of the workers. Use it in a ``with``.

    Past the deadline it starts no further item, and returns the results so far.
    """

    def __init__(self, workers: int, deadline: Deadline) -> None:
        self._helpers, self._deadline = workers - 1, deadline
        self._pool = ThreadPoolExecutor(max(1, self._helpers), thread_name_prefix="deaco")
        self._worthwhile = True
        self._slowest = 0

    def __enter__(self) -> "ThreadMap":
        return self

    def __exit__(self, *details: object) -> None:
        self._pool.shutdown()

    def __call__(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        items = list(items)
        # Last time's slowest item tends to be so again, and would hold up the end if it came late.
        order = sorted(range(len(items)), key=lambda index: index not in (0, self._slowest))
        pending, results, spent = iter(order), {}, {}

        def drain() -> None:
            for index in pending:
                begun = time.perf_counter()
                results[index] = function(items[index])
                spent[index] = time.perf_counter() - begun
                if self._deadline.expired():
                    return

        helpers = min(self._helpers, len(items) - 1) if self._worthwhile else 0
        started = time.perf_counter()
        futures = [self._pool.submit(drain) for _ in range(helpers)]
        drain()
        for future in futures:
            first_done([future]).pop().result()
        self._worthwhile = time.perf_counter() - started > _WORTH_A_THREAD * len(items)
        self._slowest = max(spent, key=spent.__getitem__, default=0)
        return [results[index] for index in takewhile(results.__contains__, range(len(items)))]
