"""The edges in a data frame, for a graph whose number of vertices is given."""

from typing import Any

import numpy as np

from ...core.errors import InputError
from ...io.arguments import read_labels, refuse_columns
from ...io.tables.choices import Choices
from ...io.tables.frames import FrameGrid, is_frame, missing
from ...io.tables.roles import Account, Roles
from . import headings
from .clash_columns import take_columns
from .clashes import advice, clashing_rows, read_clashes


def read_edges(edges: Any, labels: Any, size: int, columns: Any) -> tuple[Any, Any, Account]:
    """Pairs of vertex positions, the vertices' labels, and how a frame was read."""
    if not is_frame(edges):
        refuse_columns(columns)
        return edges, labels, Account({}, "")
    grid = FrameGrid(edges)
    roles = Roles(grid, Choices.of(columns))
    own = grid.headings[grid.index is not None :]
    if columns is None and len(own) != 2 and not headings.is_header(own):
        raise InputError("a frame of edges needs two columns, or the columns source and target")
    take_columns(roles, sure=True)
    ends = roles.taken("from") + roles.taken("to")
    if len(ends) == 2:
        gaps = missing(grid.series(ends[0])) | missing(grid.series(ends[1]))
        for row in np.flatnonzero(gaps).tolist():
            raise InputError(f"the edge in {grid.place(row)} has a missing end (NaN)")
        if all(grid.series(end).infer_objects().dtype.kind in "iuf" for end in ends):
            pairs = grid.numbers(ends, "vertex")[clashing_rows(roles)]
            return pairs, labels, roles.close(advice)
    named, pairs = read_clashes(roles)
    if labels is None and len(named) != size:
        raise InputError(f"the edges name {len(named)} vertices, not {size}: list all in labels=")
    labels = list(named if labels is None else read_labels(labels))
    position = {str(label): i for i, label in enumerate(labels)}
    for vertex in named:
        if str(vertex) not in position:
            raise InputError(f"the vertex {vertex!r} is not one of the labels")
    order = np.array([position[str(vertex)] for vertex in named], np.int64)
    return order[pairs], labels, roles.close(advice)
