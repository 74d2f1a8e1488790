"""``load``: finds a file, tells what kind it is, and hands it to that reader."""

import contextlib
import io
import os
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..problems import metrics
from ..problems.tsp import TSP
from ..validation import choice
from . import catalogue, tsplib
from .keywords import KeywordFile, has_keywords
from .tables import Reading, read_table
from .text import Text, decode, read_bytes

KINDS = ("tsp", "coordinates", "matrix")


def load(
    source: str | os.PathLike[str],
    kind: str | None = None,
    *,
    start: Hashable = None,
    end: Hashable = None,
    closed: bool | None = None,
    columns: Sequence[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Any:
    """Read a problem from a file, which may be gzipped, or by the name of a public instance.

    A name such as ``"berlin52"`` is looked for under the folder in ``DEACO_DATA``, then in the
    user's cache, and is otherwise downloaded.

    :param kind: What the file holds, if it does not say: ``"coordinates"`` or ``"matrix"`` for a
        table, ``"tsp"``, ``"cvrp"``, ``"jobshop"`` or ``"coloring"``.
    :param start: With ``end`` and ``closed``, as for :class:`TSP`, in the file's own labels.
    :param columns: The names of a table's two or three coordinate columns.
    :param decimal: A table's decimal mark, ``"."`` or ``","``, if its numbers leave that open.
    :param encoding: The file's encoding, if it is not Unicode and the guess is wrong.
    :raises InputError: With the file, the line and the cause.
    """
    if kind is not None:
        choice("kind", kind, KINDS)
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    if columns is not None and (isinstance(columns, str) or len(columns) not in (2, 3)):
        raise InputError(f"columns must be a list of two or three names, not {columns!r}")
    path = locate(source)
    data = read_bytes(path)
    route = {"start": start, "end": end, "closed": closed}
    if data.startswith(b"\x93NUMPY"):
        with _naming(path):
            problem = _from_table(_read_array(data, kind), route)
    else:
        problem = _from_text(decode(path, data, encoding), kind, route, columns, decimal)
    problem.name = Path(path.name.removesuffix(".gz")).stem
    problem.best_known = catalogue.best_known(problem, data)
    return problem


def locate(source: str | os.PathLike[str]) -> Path:
    """The file that a path or an instance's name stands for."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or an instance's name, not {type(source).__name__}")
    found = os.path.exists(source) and not (
        os.path.isdir(source) and str(source).lower() in catalogue.entries()
    )
    return Path(source) if found else catalogue.locate(os.fspath(source))


def _from_text(
    text: Text, kind: str | None, route: dict[str, Any], columns: Any, decimal: str | None
) -> Any:
    if not has_keywords(text):
        with _naming(text.path):
            return _from_table(
                read_table(text, None if kind == "tsp" else kind, columns, decimal), route
            )
    file = KeywordFile(text)
    stated = file.word("TYPE") or "TSP"
    if stated not in ("TSP", "ATSP"):
        raise file.error(file.line("TYPE"), f"the type {stated} is not supported")
    with _naming(text.path):
        costs, points, details = tsplib.read_tsp(file)
        return TSP(costs, points, **details, **route)


def _from_table(reading: Reading, route: dict[str, Any]) -> TSP:
    known = set(map(str, reading.labels or ()))
    for role in ("start", "end"):
        if reading.aliases and isinstance(route[role], str) and route[role] not in known:
            route[role] = reading.aliases.get(route[role], route[role])
    problem = TSP(reading.costs, reading.coordinates, labels=reading.labels, **route)
    problem._table = reading.table
    return problem


def _read_array(data: bytes, kind: str | None) -> Reading:
    try:
        file = io.BytesIO(data)
        formats = np.lib.format
        read = (
            formats.read_array_header_1_0
            if formats.read_magic(file) == (1, 0)
            else formats.read_array_header_2_0
        )
        shape, by_columns, dtype = read(file)
        if dtype.kind not in "iuf" or len(shape) != 2:
            raise ValueError(f"it holds {dtype} values in the shape {shape}")
        # A view of the bytes, so that a false header allocates nothing.
        array = np.frombuffer(data, dtype, offset=file.tell()).reshape(
            shape, order="F" if by_columns else "C"
        )
    except Exception as error:  # NumPy's header parser raises many kinds
        raise InputError(f"not a whole .npy table of numbers: {error}") from None
    if kind not in ("coordinates", "matrix"):
        if shape in ((2, 2), (3, 3)):
            raise InputError("an ambiguous array: say kind='coordinates' or kind='matrix' (--kind)")
        kind = "coordinates" if shape[1] in (2, 3) else "matrix"
    if kind == "matrix":
        return Reading(metrics.from_matrix(array))
    return Reading(*metrics.from_points(array, "euclidean"))


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Put the file's name on the errors of code that knows no file."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise type(error)(f"{path}: {error}") from None
