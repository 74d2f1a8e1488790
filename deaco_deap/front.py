"""What a run on several objectives finds."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .core.wording import columns_of


class Member(NamedTuple):
    solution: Any
    costs: tuple[float, ...]


class Front(Sequence[Member]):
    """Pairs of a solution and its costs, of which none is better than another in all objectives.

    The costs are in the function's own signs, and the best in the first objective comes first.
    There are at most 200 pairs. Of a larger front, they are a well-spread part with its ends.
    """

    objectives: tuple[str, ...]
    """The objectives' names: the keys of ``weights=``, or ``cost_1``, ``cost_2`` and so on."""
    weights: tuple[float, ...]
    """Negative for an objective that is minimised."""

    def __init__(
        self, members: Iterable[Member], objectives: tuple[str, ...], weights: tuple[float, ...]
    ) -> None:
        self._members = list(members)
        self.objectives = objectives
        self.weights = weights

    def __len__(self) -> int:
        return len(self._members)

    def __getitem__(self, index: Any) -> Any:
        members = self._members[index]
        return (
            Front(members, self.objectives, self.weights) if isinstance(index, slice) else members
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._members == list(other)

    def __repr__(self) -> str:
        return f"<Front of {len(self):,} solutions in {len(self.objectives)} objectives>"

    def to_frame(self) -> Any:
        """A pandas data frame, with a column for each objective and each variable."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("a data frame needs pandas: pip install pandas") from error
        rows = []
        for solution, costs in self._members:
            variables = solution if isinstance(solution, Mapping) else {"solution": solution}
            rows.append(columns_of(dict(zip(self.objectives, costs, strict=True)), variables))
        return pandas.DataFrame(rows)
