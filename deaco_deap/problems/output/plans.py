"""A solution as the user's own rows with more columns, and such a table read back."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from ...io.files.text import Text
from ...io.formats.spreadsheets import as_text, figure, key_of
from ...io.tables.choices import unhinted
from ...io.tables.sheets import Table


def own_rows(problem: Any) -> Table:
    """The user's rows, or else rows of labels and coordinates."""
    table: Table | None = getattr(problem, "_table", None)
    if table is not None:
        return table._replace(delimiter=";" if table.delimiter == ";" else ",")
    if problem.coordinates is None:
        return Table(["id"], [[label] for label in problem.labels], ",")
    width = problem.coordinates.shape[1]
    axes = list("xyz"[:width]) if width <= 3 else [f"x{axis + 1}" for axis in range(width)]
    rows = zip(problem.labels, problem.coordinates.tolist(), strict=True)
    header = ["id", *(["lat", "lon"] if problem.geographic else axes)]
    return Table(header, [[label, *place] for label, place in rows], ",")


def headed_rows(problem: Any) -> tuple[list[str], list[Any]]:
    """:func:`own_rows`, with a heading for each column, though it may be blank."""
    header, rows, _ = own_rows(problem)
    return [""] * (len(rows[0]) - len(header or ())) + (header or []), rows


def role_columns(problem: Any, header: list[str]) -> dict[str, list[int]]:
    """Where the user's table has each role that was read."""
    found = {}
    for role, given in problem.columns.items():
        names = [given] if isinstance(given, str) else given
        own = [name if name in header else unhinted(name)[0] for name in names]
        found[role] = [
            header.index(name) if name in header else int(name) - 1
            for name in own
            if name in header or name.isdecimal()
        ]
    return found


def extended(
    table: Table, nodes: Iterable[int], names: list[str], values: Iterable[Sequence[Any]]
) -> Table:
    """The rows of these nodes, each followed by its values."""
    taken = {name.lower() for name in table.header or ()}
    while taken.intersection(names):
        names = [f"new {name}" if name in taken else name for name in names]
    commas = table.delimiter == ";" and not any(
        "." in cell and cell.replace(".", "").lstrip("-").isdigit()
        for row in table.rows[:50]
        for cell in row
    )
    rows = [
        [*table.rows[node], *(v if isinstance(v, str) else figure(v, commas) for v in more)]
        for node, more in zip(nodes, values, strict=True)
    ]
    # A header may lack the name of the labels' column.
    header = table.header and [""] * (len(table.rows[0]) - len(table.header)) + table.header + names
    return Table(header, rows, table.delimiter)


def is_table(text: Text) -> bool:
    return ".csv" in text.path.name.lower() or text.unit != "line"


def match_rows(problem: Any, text: Text) -> list[tuple[int, list[str]]]:
    """The node of each row in a written table, and that row's further cells."""
    header, rows, delimiter = own_rows(problem)
    nodes, width = defaultdict(list), len(rows[0])
    for node in reversed(range(problem.size)):
        nodes[tuple(map(key_of, rows[node]))].append(node)
    delimiter = delimiter if text.unit == "line" else ","
    matched: list[tuple[int, list[str]]] = []
    reader = csv.reader(io.StringIO(text.content), delimiter=delimiter)
    try:
        for cells in filter(any, reader):
            if same := nodes.get(tuple(map(key_of, cells[:width]))):
                matched.append((same.pop(), cells[width:]))
            elif matched or (len(cells) > 1 and not (header and as_text(header[-1]) in cells)):
                raise text.error(
                    reader.line_num, "this row is repeated, or not one of the instance's"
                )
    except csv.Error as error:
        raise text.error(reader.line_num, error) from None
    return matched
