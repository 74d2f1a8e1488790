"""The built-in problems. Loading, output, plots, the command and the shared tests start here."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..io.files.text import Text
    from ..io.source import Source
    from ..io.tables.sheets import Table

# Each problem's kind, and the folder whose ENTRIES have it. The folders are imported on first use,
# so that `deaco --help` is quick. A file goes to the first problem that recognises it.
FOLDERS = {
    "vrp": "routing",
    "cvrp": "routing",
    "coloring": "coloring",
    "jobshop": "jobshop",
    "tsp": "tsp",  # last, as it takes any file
}
# The values of `kind` that name a layout of a problem's files.
LAYOUTS = {"coordinates": "tsp", "matrix": "tsp", "pairs": "tsp", "flexible": "jobshop"}
KINDS = (*reversed(FOLDERS), *LAYOUTS)

M = TypeVar("M")


@dataclass(frozen=True, kw_only=True)
class Entry(Generic[M]):
    """What shared code knows of a built-in problem, besides its search."""

    model: type[M]
    example: Callable[[], M]  # a small instance, for the tests that every problem must pass
    describe: Callable[[M], str]  # its size in words, for the command's summary
    # A solution in the user's names for that summary, if lines say more than its JSON.
    summarise: Callable[[M, Any], list[str]] = lambda problem, solution: []
    # What else a user asks of a solution: lines for that summary by their first word, and for JSON.
    findings: Callable[[M, Any], dict[str, str]] = lambda problem, solution: {}
    figures: Callable[[M, Any], dict[str, Any]] = lambda problem, solution: {}

    read: Callable[[Source], M]
    claims: Callable[[Source], bool] = lambda source: False  # ahead of all that follows
    types: tuple[str, ...] = ()  # the TYPE lines of its files, if they are in TSPLIB's layout
    suffixes: tuple[str, ...] = ()  # that settle what any other file is
    recognises: Callable[[Text], bool] = lambda text: False  # and failing those, by content
    options: tuple[str, ...] = ()  # the keywords of `load` that only it takes
    content: Callable[[M], str | None] | None = None  # for the catalogue, if not the fingerprint

    writers: Mapping[str, Callable[[M, Any], str]]  # by suffix; .json needs none
    tabulate: Callable[[M, Any], Table] | None = None  # for .csv and .xlsx
    sheets: Callable[[M, Any], dict[str, list[int]]] | None = None  # those rows, to hand out
    # The problem after an old plan and a moment. Without that, the plan is only a start.
    replan: Callable[[M, Any, Any], Any] | None = None
    # Each vehicle's places from its start to its end, by its name: for maps and .gpx.
    journeys: Callable[[M, Any], dict[str, list[int]]] | None = None
    from_journeys: Callable[[M, dict[str, list[int]]], Any] | None = None
    read_solution: Callable[[M, Text], Any]  # whichever of those formats a file has
    check_output: Callable[[M, Path], None] = lambda problem, path: None  # before the search
    from_labels: Callable[[M, Any, Text], Any] | None = None  # if JSON holds a solution's labels

    draw: Callable[[M, Any, Axes], None]
    chart: Callable[[M, Axes], Any] | None = None  # a `Chart` of its places, if it has any

    @property
    def formats(self) -> list[str]:
        tables = [".csv", ".xlsx"] if self.tabulate else []
        return [".json", *self.writers, *tables, *[".gpx"] * bool(self.journeys)]


def entries() -> dict[str, Entry[Any]]:
    return {
        kind: import_module(f".{folder}", __package__).ENTRIES[kind]
        for kind, folder in FOLDERS.items()
    }


def planned_again(problem: object, plan: Any, now: Any) -> Any:
    """For a model's ``after``. Its own file cannot import what makes another of it."""
    entry = entry_of(problem)
    assert entry is not None and entry.replan is not None
    return entry.replan(problem, plan, "" if now is None else now)  # which is then refused


def entry_of(problem: object) -> Entry[Any] | None:
    return next((entry for entry in entries().values() if isinstance(problem, entry.model)), None)
