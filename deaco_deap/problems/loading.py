"""``load``: finds a file, tells what kind it is, and hands it to that reader."""

import contextlib
import os
from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.checks import bit, choice
from ..core.errors import InputError
from ..core.garbage import collector_paused
from ..io.files.text import read_bytes
from ..io.formats.workbooks import is_workbook
from ..io.source import Source
from ..io.tables import frames, limits
from ..io.tables.choices import ROLES, UNUSED, Choices
from . import catalogue
from .registry import KINDS, LAYOUTS, Entry, entries


def load(
    source: Any,
    kind: str | None = None,
    *,
    start: Hashable = None,
    end: Hashable = None,
    closed: bool | None = None,
    columns: Mapping[str, Any] | Sequence[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    rounding: str | None = None,
    capacity: float | Sequence[float] | None = None,
    vehicles: int | None = None,
    depot: Hashable = None,
    speed: float | None = None,
    hidden: str | None = None,
    fleet: Any = None,
    travel: Any = None,
    backhauls: bool | None = None,
    due: Any = None,
    weights: Any = None,
    objective: str | None = None,
    setups: Any = None,
    families: Any = None,
    downtime: Any = None,
    hours: Any = None,
    pause: Any = None,
    leave_out: bool | None = None,
) -> Any:
    """Read a problem from a file or a data frame, or by the name of a public instance.

    A file may be gzipped. A name such as ``"berlin52"`` is looked for under the folder in
    ``DEACO_DATA``, then in the user's cache, and is otherwise downloaded. The problem's ``reading``
    says how a table was read, and a warning names each unused column that may matter.

    :param kind: What the file holds, if it does not say: ``"coordinates"``, ``"matrix"`` or
        ``"pairs"`` for a table, ``"tsp"``, ``"cvrp"``, ``"vrp"``, ``"jobshop"``,
        ``"flexible"`` or ``"coloring"``.
    :param start: With ``end`` and ``closed``, as for :class:`TSP`, in the file's own labels. For a
        shop, the date or time at which the plan starts.
    :param columns: A table's headings by role, such as ``{"opens": "From", "unused": ["Floor"]}``;
        see :ref:`roles`. Or a list: the coordinate columns; the costs in a list of pairs, or its
        three columns; or ``["distances"]`` for a routing service's table.
    :param decimal: A table's decimal mark, ``"."`` or ``","``, if its numbers leave that open.
    :param encoding: The file's encoding, if it is not Unicode and the guess is wrong.
    :param sheet: The name of a workbook's sheet, if several hold a table.
    :param hidden: Whether to ``"read"`` or ``"skip"`` a workbook's hidden rows, if it has any.
    :param rounding: Of distances, for vehicle routing: ``"nearest"``, ``"dimacs"`` (cut off after
        one decimal) or ``"none"``. By default, as in the published costs of that type of file.
    :param capacity: With ``vehicles``, ``depot`` and ``speed``, the fleet for a table of orders.
        Any of the four makes the table a :class:`VRP`; see :ref:`orders`. Give a capacity for each
        kind of load.
    :param fleet: In place of the first two, :ref:`a table of the vehicles <fleet-table>`.
    :param travel: For a table of orders, :ref:`a table of distances and times <travel-table>`.
    :param backhauls: Whether a trip's deliveries must come before its pickups.
    :param leave_out: Whether to :ref:`serve as many orders as fit <leave-out>`, if not all do.
    :param objective: With ``due``, ``weights``, ``setups``, ``families``, ``downtime``, ``hours``
        and ``pause``, for a shop, as for :meth:`JobShop.from_operations`.
    :raises InputError: With the file, the line and the cause.
    """
    if kind is not None:
        choice("kind", kind, KINDS)
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    if hidden is not None:
        choice("hidden", hidden, ("read", "skip"))
    if closed is not None:
        closed = bit("closed", closed)
    named = {"start": start, "end": end, "closed": closed, "rounding": rounding}
    named |= {"capacity": capacity, "vehicles": vehicles, "depot": depot, "speed": speed}
    named |= {"fleet": fleet, "travel": travel, "backhauls": backhauls, "leave_out": leave_out}
    named |= {"due": due, "weights": weights, "objective": objective, "setups": setups}
    named |= {"families": families, "downtime": downtime, "hours": hours, "pause": pause}
    choices = Choices.of(columns)
    frame = source if frames.is_frame(source) else None
    path = locate(source) if frame is None else frames.SOURCE
    with _naming(path), collector_paused():
        file = Source(
            path=path,
            data=read_bytes(path) if frame is None else b"",
            frame=frame,
            kind=kind,
            choices=choices,
            decimal=decimal,
            encoding=encoding,
            sheet_name=sheet,
            hidden=hidden,
            options={name: value for name, value in named.items() if value is not None},
        )
        if sheet is not None and not (isinstance(sheet, str) and is_workbook(file.data)):
            raise InputError(f"sheet= takes the name of a sheet in a workbook, not {sheet!r}")
        entry = _entry_for(file)
        problem = entry.read(file)
        # A routing service's table has a cost, but no columns.
        if not problem.columns and choices.gives(*set(ROLES) - {"cost", UNUSED}):
            raise InputError("columns= (--column) is for a table with columns, and this is none")
    if frame is None:
        problem.name = Path(path.name.removesuffix(".gz")).stem
        content = entry.content(problem) if entry.content else problem.fingerprint()
        problem.best_known = None if content is None else catalogue.best_known(content, file.data)
    return problem


def _entry_for(file: Source) -> Entry[Any]:
    """That of the problem in a file, if the user's kind and keywords fit it."""
    asked = file.kind and LAYOUTS.get(file.kind, file.kind)
    kind = _recognise(file, asked)
    entry = entries()[kind]
    holds = entry.model.__name__
    if asked not in (None, kind):
        raise InputError(f"the file holds a {holds}, not the kind {file.kind}")
    for name in sorted(file.options.keys() - entry.options):
        takers = " or a ".join(e.model.__name__ for e in entries().values() if name in e.options)
        raise InputError(f"{name} is for a {takers}, not a {holds}")
    return entry


def locate(source: str | os.PathLike[str]) -> Path:
    """The file that a path or an instance's name stands for."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or an instance's name, not {type(source).__name__}")
    found = os.path.exists(source) and not (
        os.path.isdir(source) and str(source).lower() in catalogue.entries()
    )
    return Path(source) if found else catalogue.locate(os.fspath(source))


def _recognise(file: Source, asked: str | None) -> str:
    """The kind of the problem in a file: by its TYPE, the user's word, its suffix or content."""
    known = entries()
    for kind, entry in known.items():
        if entry.claims(file):
            return kind
    if not file.is_plain:
        return asked or "tsp"
    if keywords := file.keywords:
        implied = "CVRP" if "DEMAND_SECTION" in keywords.sections else "TSP"
        stated = keywords.word("TYPE") or implied
        types = {name: kind for kind in reversed(known) for name in known[kind].types}
        if stated not in types:
            cause = f"the type {stated} is not supported: only {', '.join(types)} are"
            cause += ". None has shipments from one customer to another" * stated.startswith("PDP")
            raise keywords.error(keywords.line("TYPE"), cause)
        return types[stated]
    if asked:
        return asked
    suffix = Path(file.path.name.lower().removesuffix(".gz")).suffix
    for kind, entry in known.items():
        if suffix in entry.suffixes:
            return kind
    return next(kind for kind, entry in known.items() if entry.recognises(file.text))


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Put the file's name on the errors of code that knows no file."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise type(error)(f"{path}: {error}") from None
    except MemoryError:
        raise InputError(
            f"{path}: too large for this machine's memory; a table takes {limits.SIZES}"
        ) from None
