"""The run's part in adapting F and CR: it tells ``toolbox.adapt`` which trials survived."""

import inspect
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from deap import base

from ..core import seeds
from ..core.checks import real
from ..core.errors import InputError
from ..core.registered import bound, layers
from ..core.tuned import Tuned
from ..pheromone import Pheromone, context, note, notes

MEANS = ("f_mean", "cr_mean")


def adapts(toolbox: base.Toolbox) -> bool:
    """Whether the toolbox has our ``adapt``. A program may have its own alias of that name."""
    if not hasattr(toolbox, "adapt") or not hasattr(toolbox, "mutate"):
        return False
    try:
        if "successes" in inspect.signature(toolbox.adapt).parameters:
            return True
    except (TypeError, ValueError):
        pass
    cause = "toolbox.adapt has no parameter `successes`, so it is not called"
    warnings.warn(f"{cause}. A decorator keeps that by functools.wraps", stacklevel=2)
    return False


@dataclass(frozen=True)
class Adaptation:
    rule: Callable[..., Any]
    passed: tuple[bool, bool]  # whether ``mutate`` gets the rule's F, and ``mate`` its CR
    held: tuple[float | None, float | None]  # the user's own, in their place

    @classmethod
    def of(cls, toolbox: base.Toolbox) -> "Adaptation | None":
        """A rule that the user asked for sets F and CR. The preset's gives way to the user's."""
        if not adapts(toolbox):
            return None
        is_presets = type(bound(toolbox.adapt, "f")) is Tuned
        passed, held = [], []
        for alias, keyword in (("mutate", "f"), ("mate", "cr")):
            operator = getattr(toolbox, alias)
            own = bound(operator, keyword)
            holds = is_presets and own is not None and type(own) is not Tuned
            takes = _takes(operator, keyword)
            if not takes and not is_presets:
                warnings.warn(f"{alias} takes no {keyword}=, so that does not adapt", stacklevel=2)
            passed.append(takes and not holds)
            held.append(own if holds and isinstance(own, int | float) else None)
        return cls(toolbox.adapt, (passed[0], passed[1]), (held[0], held[1]))

    def keywords(self, team: Pheromone) -> tuple[dict[str, float], dict[str, float]]:
        """Those of the team's next mutation and crossover, once it has any."""
        pair = notes(team).get("next")
        if pair is None:
            return {}, {}
        return {"f": pair[0]} if self.passed[0] else {}, {"cr": pair[1]} if self.passed[1] else {}

    def choose(
        self, teams: Sequence[Pheromone], gains: dict[int, float], stream: int
    ) -> dict[str, Any]:
        """Choose each team's next F and CR, and return their means.

        :param gains: Of each surviving trial over its target, by the trial's ``id``.
        """
        successes = []
        for i, team in enumerate(teams):
            tried = notes(team).get("next")
            successes.append((*tried, gains[id(team)]) if tried and id(team) in gains else None)
            context(team).stream = seeds.derive(stream, -2 - i)  # the walks have the keys from 0 up
        reply = self.rule(teams, successes=successes)
        try:
            pairs = [(f, cr) for _, (f, cr) in zip(teams, reply, strict=True)]
        except (TypeError, ValueError):
            cause = f"adapt must return one (f, cr) for each team, not {reply!r}"
            raise InputError(cause) from None
        own_f, own_cr = self.held
        pairs = [
            (f if own_f is None else own_f, cr if own_cr is None else own_cr) for f, cr in pairs
        ]
        for team, (f, cr) in zip(teams, pairs, strict=True):
            context(team).stream = None
            note(team, next=(real("f", f, "any f"), real("cr", cr)))
        columns = zip(*pairs, strict=True)
        return {name: float(sum(v) / len(v)) for name, v in zip(MEANS, columns, strict=True)}


def _takes(operator: Any, keyword: str) -> bool:
    """Each decorator around an operator has to pass it on."""
    for layer in layers(operator):
        try:
            parameters = inspect.signature(layer, follow_wrapped=False).parameters
        except (TypeError, ValueError):
            continue
        if not any(one.kind is one.VAR_KEYWORD for one in parameters.values()):
            return keyword in parameters
    return True
