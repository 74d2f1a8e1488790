"""The parts of the search on numbers besides DE. For each of them, the best team walks alone."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ....core.portfolio import DESCENT, GAUSSIAN, MODEL, SCOUTS
from ....evaluation.budget import Proposals
from .averaging import follow_means
from .descending import descend
from .drawing import draw
from .leader import Leader
from .modelling import follow_model
from .scouting import scout

# Each takes one turn, and returns whether it can go on.
_PARTS: dict[int, Callable[[Leader], Proposals[bool]]] = {
    DESCENT: descend,
    MODEL: follow_model,
    GAUSSIAN: draw,
    SCOUTS: scout,
}


def take_part(leader: Leader) -> Proposals[None]:
    """One turn of the part that the survey has chosen."""
    steps = (follow_means if leader.is_noisy else _PARTS[leader.portfolio.part])(leader)
    costs = None
    while True:
        try:
            # Huge costs may overflow, and threads only slow small matrices down.
            # The user's function is called outside of both settings.
            with np.errstate(all="ignore"), _libraries().limit(limits=1, user_api="blas"):
                proposal = steps.send(costs)
        except StopIteration as end:
            leader.portfolio.is_finished = not end.value or not leader.budget.made
            return
        costs = yield proposal


@functools.cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  # it has a BLAS of its own
    import threadpoolctl

    return threadpoolctl.ThreadpoolController()
