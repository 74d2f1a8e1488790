"""The rule that adapts a toolbox's F and CR."""

from deap import base

from ..operators.adaptation import adaptJDE, adaptSHADE


def register_rule(toolbox: base.Toolbox, rule: str | None, **options: float) -> None:
    """Register the rule, if there is one. It starts from the toolbox's own F and CR."""
    if rule:
        used = toolbox.parameters
        operator = adaptJDE if rule == "jde" else adaptSHADE
        toolbox.register("adapt", operator, **{"f": used["f"], "cr": used["cr"], **options})
        used["adapt"] = rule
