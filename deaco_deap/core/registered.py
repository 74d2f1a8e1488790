"""What was registered in a toolbox, beneath DEAP's partials and decorators."""

import functools
from collections.abc import Iterator
from typing import Any


def bare(operator: Any) -> Any:
    """What was registered, without the arguments bound to it."""
    while isinstance(operator, functools.partial):
        operator = operator.func
    return operator


def layers(operator: Any) -> Iterator[Any]:
    """An operator's partials and decorators, and then the function itself."""
    while operator is not None:
        yield operator
        partial = isinstance(operator, functools.partial)
        operator = operator.func if partial else getattr(operator, "__wrapped__", None)


def bound(operator: Any, keyword: str, default: Any = None) -> Any:
    """The value of a keyword that was registered with an operator."""
    for layer in layers(operator):
        if isinstance(layer, functools.partial) and keyword in layer.keywords:
            return layer.keywords[keyword]
    return default
