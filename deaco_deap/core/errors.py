"""The package's exceptions."""

from typing import Any


class InputError(ValueError):
    """A file, problem, solution or parameter cannot be used. The message names the cause."""


class InfeasibleError(InputError):
    """No solution is feasible, or the search found none that is."""

    nearest: Any = None
    """If a cost function's constraints were broken: a :class:`Result` for the solution that broke
    them least. Otherwise ``None``."""


class CheckpointError(InputError):
    """A checkpoint cannot be read, written or resumed. The file is left as it was."""


class MissingExtra(InputError, ImportError):
    """An optional dependency is not installed."""

    def __init__(self, need: str, extra: str) -> None:
        super().__init__(
            f"{need}: install the {extra} extra, deaco-deap[{extra}], with "
            f"""pip install ".[{extra}]" in the project's folder"""
        )
