"""Graphs in the DIMACS ``.col`` format or as lists of edges, and their colourings."""

import re
from typing import Any

from ...io.files.text import Text
from ...io.formats.spreadsheets import key_of
from ...io.source import Source
from ...io.tables.cells import cells_of
from ...io.tables.sheets import Table
from .edge_lists import read_edge_list
from .model import MOST_VERTICES, GraphColoring

_DIMACS = re.compile(
    r"(?i)\s*(?:c(?: .*)?\n\s*)*(?:p edge|e [0-9]+ [0-9]|$)"
)  # without a sound p line


def looks_like_graph(text: Text) -> bool:
    return bool(
        re.search(r"(?im)^[^\S\n]*p[^\S\n]+(edges?|col)[^\S\n]+[0-9]", text.content[:100_000])
    )


def read(source: Source) -> GraphColoring:
    if not source.is_plain or not (
        looks_like_graph(source.text) or _DIMACS.match(source.text.content)
    ):
        return read_edge_list(source)
    text = source.text
    size, stated, edges, line = 0, 0, [], 1
    for line, words in text.lines():
        kind = words[0].lower()
        if kind == "p" and not size and len(words) == 4:
            size, stated = text.integers(line, words[2:])
            if not 0 < size <= MOST_VERTICES:
                raise text.error(
                    line, f"{size} vertices, where 1 to {MOST_VERTICES:,} are supported"
                )
        elif kind == "e" and size and len(words) == 3:
            u, v = text.integers(line, words[1:])
            if not (0 < u <= size and 0 < v <= size):
                raise text.error(line, f"the edge {u} {v} is outside the vertices 1 to {size}")
            if u == v:
                raise text.error(line, f"the vertex {u} has a self-loop, so no colouring exists")
            edges.append((u - 1, v - 1))
        elif kind in ("p", "e") or (size and not kind.startswith("c") and kind != "eof"):
            raise text.error(line, "expected one 'p edge VERTICES EDGES' and then 'e U V' lines")
    if not size:
        raise text.error(None, "there is no line 'p edge VERTICES EDGES'")
    problem = GraphColoring(size, edges, labels=range(1, size + 1))
    if stated not in (len(edges), len(problem.edges)):  # some files list each edge both ways
        why = ": is it truncated?" * (len(edges) < stated)
        raise text.error(line, f"the file states {stated} edges, but lists {len(edges)}{why}")
    return problem


def write_colours(problem: GraphColoring, colours: list[int]) -> str:
    return "".join(f"{colour}\n" for colour in colours)


def tabulate(problem: GraphColoring, colours: list[int]) -> Table:
    rows: Any = list(zip(problem.labels, colours, strict=True))
    return Table(["vertex", "colour"], rows, ",")


def summarise(problem: GraphColoring, colours: list[int]) -> list[str]:
    """The vertices of each colour, if they have the user's names."""
    if isinstance(problem.labels, range):
        return []
    classes: dict[int, list[str]] = {}
    for label, colour in zip(problem.labels, colours, strict=True):
        classes.setdefault(colour, []).append(str(label))
    return [f"colour {colour}: {', '.join(classes[colour])}" for colour in sorted(classes)]


def read_colours(problem: GraphColoring, text: Text) -> list[int] | dict[Any, int]:
    """Each vertex's colour in turn, or one line of vertex and colour for each."""
    if text.content.startswith("vertex,colour"):
        labels = {key_of(label): label for label in problem.labels}
        return {
            labels.get(key_of(row.cells[0])): text.integers(row.line, row.cells[1:2] or [""])[0]
            for row in cells_of(text, ",")[1:]
        }
    lines = Text(text.path, text.content.replace(",", " ")).lines()
    rows = [text.integers(line, words) for line, words in lines if words[0] not in ("c", "vertex")]
    if len(rows) == problem.size and all(len(row) == 2 for row in rows):
        return {row[0]: row[1] for row in rows}
    return [colour for row in rows for colour in row]
