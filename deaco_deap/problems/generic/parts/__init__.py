"""The parts of the search on numbers besides DE. For each of them, the best team walks alone."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ....core.portfolio import DESCENT, GAUSSIAN, MODEL, SCOUTS
from ....evaluation.budget import Proposals
from .averaging import follow_means
from .branching import follow_options
from .descending import descend
from .drawing import draw
from .fronts import follow_front
from .leader import Leader
from .modelling import follow_model
from .scouting import scout


def _by_visibility(leader: Leader) -> Proposals[bool]:
    if leader.has_front:
        return follow_front(leader)
    if leader.is_noisy:
        return follow_means(leader)
    return follow_options(leader) if leader.cube.branches else follow_model(leader)


_ALIASES = {DESCENT: "descend", MODEL: "visibility"}
# Each takes one turn, and returns whether it can go on.
_PARTS: dict[int, Callable[[Leader], Proposals[bool]]] = {
    DESCENT: descend,
    MODEL: _by_visibility,
    GAUSSIAN: draw,
    SCOUTS: scout,
}


def take_part(leader: Leader) -> Proposals[None]:
    """One turn of the part that the survey has chosen."""
    part = leader.portfolio.part
    if part in _ALIASES and not hasattr(leader.task.toolbox, _ALIASES[part]):
        leader.portfolio.is_finished = True  # a resumed run may lack it
        return
    steps = _PARTS[part](leader)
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
