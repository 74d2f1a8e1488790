"""pandas frames and series, read by their labels. Any other input passes through unchanged."""

import contextlib
import numbers
import sys
import warnings
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import Array, floats
from ..core.errors import InputError
from .alignment import best_order, is_default, key_of, matched, mismatch, order_of
from .angles import halves, is_angle
from .cells import Row, is_number, number
from .headers import (
    are_units,
    choose_columns,
    constraint,
    names_coordinates,
    names_pairs,
    role,
    warn_of_constraints,
)
from .margins import is_total, without_total
from .matrices import completed
from .sheets import Reading, Sheet, as_cell, of_values
from .tables import read_table
from .text import Text

_SOURCE = "the data frame"
_ENDS = (("source", "target"), ("from", "to"), ("u", "v"))


class Places(NamedTuple):
    """Coordinates or a matrix, with labels and demands in the order of its rows."""

    values: Any
    labels: Any
    demands: Any
    geographic: bool = False
    unit: str = ""
    aliases: Mapping[Any, Any] = {}  # labels by name, where ids are the labels
    origin: str | None = None  # of labels that the frame brought: "index" or "column"

    def metric(self, given: str | None) -> str:
        if given is not None:
            return given
        return "great-circle" if self.geographic else "euclidean"

    def ends(self, *ends: Any) -> list[Hashable]:
        """The labels of a route's start and end, which may be given as positions."""
        if self.origin is None:
            return list(ends)
        given = [end for end in ends if end is not None]
        known = [end for end in given if end in self.labels]
        fit = all(isinstance(e, int | np.integer) and 0 <= e < len(self.labels) for e in given)
        if not fit or (known and self.origin == "column"):
            return [self.aliases.get(e, e) if isinstance(e, str) else e for e in ends]
        for end in known:
            if self.labels[end] != end:
                _warn(
                    f"{end} is read as a position, so as the city {self.labels[end]!r}; "
                    f"pass labels=frame.index if you mean the label {end}"
                )
        return [None if end is None else self.labels[end] for end in ends]


def read_points(
    data: Any, labels: Any, metric: str | None, demands: Any = None, modelled: Sequence[str] = ()
) -> Places:
    """Coordinates, from the columns that a file's reader would choose.

    :param modelled: The kinds of constraint that the caller was given besides the demands.
    """
    if not _is(data, "DataFrame"):
        return _places(data, [], None, labels, demands)
    frame = _without_total(data)
    if metric in (None, "great-circle") and _needs_reading(frame):
        return _read(
            read_table(_sheet(frame), "coordinates", [], [*_given(demands), *modelled]),
            frame,
            labels,
            demands,
        )
    indexed = frame.index.name is not None or frame.index.dtype.kind not in "iu"
    kept = [c for c, name in enumerate(frame.columns) if not _is_saved_index(name, frame, c)]
    names = [str(frame.index.name or "")] * indexed + [str(frame.columns[c]) for c in kept]
    columns = [frame.index] * indexed + [frame.iloc[:, c] for c in kept]
    if indexed and role(names[0]) not in ("id", "name"):
        names[0] = ""
    axes, named, is_id, geographic = choose_columns(
        names,
        lambda c: c < indexed or _is_text(columns[c]),
        "pass only those columns, as an array if they are more than three",
    )
    spherical = geographic and metric in (None, "great-circle", "GEO")
    unused = [c for c in range(indexed, len(names)) if c not in axes + named]
    if len(kept) == 3 and len(unused) == 1 and not spherical:
        (third,) = unused
        if str(metric).endswith(("3D", "XRAY1", "XRAY2")):
            axes.append(unused.pop())
        elif not (constraint(names[third]) or role(names[third]) or _is_text(columns[third])):
            _warn(f"the column {names[third]!r} is left out; call it z if it is a coordinate")
    if metric is None and not geographic:
        words = " ".join(names[c].lower() for c in axes)
        if "lat" in words and ("lon" in words or "lng" in words):
            _warn("the coordinates are read as a plane; call the columns lat and lon if they are")
    if metric is not None and not spherical:
        axes.sort()  # a metric may tell its axes apart, so the user's order stands
    own, aliases = None, {}
    if named and labels is None:
        own = _own_labels(columns[named[0]], is_id)
    if own and len(named) == 2 and columns[named[1]].is_unique:
        ids = set(map(str, own))
        pairs = zip(columns[named[1]].tolist(), own, strict=True)
        aliases = {
            name: label for name, label in pairs if isinstance(name, str) and name not in ids
        }
    values = _numbers(frame.iloc[:, [kept[c - indexed] for c in axes]], "coordinate", own)
    keys = [frame.index, *(columns[c] for c in named)]
    places = _places(values, keys, own, labels, demands)
    unused = [c for c in unused if constraint(names[c]) not in modelled]
    _warn_of_constraints({names[c]: columns[c] for c in unused}, places.demands)
    origin = None if own is None else "index" if named[0] < indexed else "column"
    return places._replace(geographic=geographic, aliases=aliases, origin=origin)


def read_matrix(data: Any, labels: Any, demands: Any = None) -> Places:
    """A matrix, with its columns in the order of its rows."""
    if not _is(data, "DataFrame"):
        return _places(completed(data), [], None, labels, demands)
    if names_pairs(names := list(map(str, data.columns))) and not set(names) <= set(
        map(str, data.index)
    ):
        return _read(read_table(_sheet(data, False), "pairs", []), None, labels, demands)
    whole = frame = _without_total(data) if data.shape[0] != data.shape[1] else data
    origin, unused = "index", {}
    if frame.shape[1] > len(frame) > 0:
        across = set(map(key_of, frame.columns))
        for c in range(frame.shape[1]):
            if all(key_of(name) in across for name in frame.iloc[:, c]) and (
                frame.iloc[:, c].is_unique
                and key_of(frame.columns[c]) not in map(key_of, frame.index)
            ):
                frame, origin = _indexed_by(frame, c), "column"
                break
        else:
            if is_default(frame.index) and _is_text(frame.iloc[:, 0]):
                frame, origin = _indexed_by(frame, 0), "column"
    if frame.shape[1] > len(frame):
        # Any other surplus column stays, as it may be all that shows a missing row.
        down = set(map(key_of, frame.index))
        unused = {
            c: str(name)
            for c, name in enumerate(frame.columns)
            if key_of(name) not in down
            and (is_total(str(name)) or constraint(str(name)) or _is_text(frame.iloc[:, c]))
        }
    spare = {name: frame.iloc[:, c] for c, name in unused.items()}
    frame = frame.iloc[:, [c for c in range(frame.shape[1]) if c not in unused]]
    if frame.shape[1] != len(frame):
        shape = f"{len(frame)} rows of {frame.shape[1]} costs"
        raise InputError(f"the matrix is not square: it has {shape}")
    order = matched(frame.index, frame.columns, "the matrix's rows and columns")
    axis = frame.columns if order is None and is_default(frame.index) else frame.index
    if order is not None:
        frame = frame.iloc[:, order]
    elif not is_default(frame.index) and not is_default(frame.columns):
        _warn("no column has the label of a row, so they are taken to be in the same order")
    own = None if labels is not None or is_default(axis) else _own_labels(axis, True)
    keys = [whole.index] if is_default(axis) else [whole.index, axis]
    places = _places(_numbers(frame, "cost", own, diagonal=False), keys, own, labels, demands)
    _warn_of_constraints(spare, places.demands)
    return places._replace(origin=None if own is None else origin)


def _needs_reading(frame: Any) -> bool:
    """Whether the places are typed text, or under a row of units, as only a file's reader takes."""
    if not len(frame):
        return False
    names, first = list(map(str, frame.columns)), [as_cell(cell) for cell in frame.iloc[0]]
    axes = [c for c, name in enumerate(names) if role(name) in ("x", "y", "z", "lat", "lon")]
    if not names_coordinates(names):
        return any(halves(cell) or is_angle(cell) for cell in map(as_cell, frame.iloc[-1]))
    texts = (
        str(cell) for c in axes if frame.dtypes.iloc[c].kind == "O" for cell in frame.iloc[:, c]
    )
    return are_units(first, axes) or any(map(is_angle, texts))


def as_sheet(data: Any) -> Sheet | None:
    """A frame's rows of cells, for the readers of files."""
    return _sheet(data) if _is(data, "DataFrame") else None


def _sheet(frame: Any, index: bool = True) -> Sheet:
    if index and (frame.index.name is not None or frame.index.dtype.kind not in "iu"):
        frame = frame.reset_index(names=frame.index.name or "name", allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    sheet = of_values(Text(Path(_SOURCE), "", unit="row"), [list(frame.columns), *cells])
    return sheet._replace(rows=[row._replace(line=row.line - 1) for row in sheet.rows])


def _given(demands: Any) -> list[str]:
    return [] if demands is None else ["demand"]


def _read(reading: Reading, frame: Any, labels: Any, demands: Any) -> Places:
    """What the file's reader made of a frame."""
    keys = [] if frame is None else [frame.index[len(frame) - len(reading.values) :]]
    places = _places(reading.values, keys, reading.labels, labels, demands)
    origin = "column" if reading.labels and labels is None else None
    return places._replace(
        geographic=reading.geographic,
        unit=reading.unit,
        aliases=reading.aliases or {},
        origin=origin,
    )


def by_node(data: Any, places: Places, **columns: Any) -> dict[str, Any]:
    """Each column in the order of the nodes. A Series, a frame or a dict is matched by label."""
    size = len(places.values)
    keys = [data.index] if _is(data, "DataFrame") and len(data) == size else []
    keys += [] if places.labels is None else [list(places.labels)]
    for what, values in columns.items():
        if isinstance(values, Mapping):
            names = keys[-1] if keys else range(size)
            if strays := values.keys() - set(names):
                raise InputError(f"{what} has {strays.pop()!r}, which is not one of the nodes")
            columns[what] = [values.get(name) for name in names]
        elif _is(values, "Series", "DataFrame"):
            order = best_order(keys, values.index)
            if order is None and keys and not is_default(values.index):
                raise mismatch(keys[-1], values.index, f"the nodes and the {what}")
            values = values if order is None else values.iloc[order]
            columns[what] = values.astype(object).where(values.notna(), None).to_numpy()
    return columns


def read_alike(data: Any, model: Any, places: Places) -> Any:
    """A second matrix, in the order of the first."""
    other = read_matrix(data, None)
    if other.labels is None or places.labels is None:
        return other.values
    own = model.index if _is(model, "DataFrame") and places.origin is None else places.labels
    if (order := matched(own, other.labels, "the labels of the two matrices", True)) is None:
        return other.values
    return np.asarray(other.values)[np.ix_(order, order)]


def read_jobs(machines: Any, durations: Any) -> tuple[Any, Any]:
    """A job shop's two tables, with the durations in the order of the machines."""
    machines, durations = _by_job(machines), _by_job(durations)
    if _is(machines, "DataFrame") and _is(durations, "DataFrame"):
        for axis, what in enumerate(("rows", "columns")):
            pair = machines.axes[axis], durations.axes[axis]
            if (order := matched(*pair, f"the {what} of machines and durations")) is not None:
                durations = durations.take(order, axis=axis)
    return (
        _numbers(machines, "machine") if _is(machines, "DataFrame") else machines,
        _numbers(durations, "duration") if _is(durations, "DataFrame") else durations,
    )


def read_edges(edges: Any, labels: Any, size: int) -> tuple[Any, Any]:
    """Pairs of vertex positions, and the vertices' labels."""
    if not _is(edges, "DataFrame"):
        return edges, labels
    names = [str(name).strip().lower() for name in edges.columns]
    ends = next(([*map(names.index, pair)] for pair in _ENDS if set(pair) <= set(names)), None)
    if ends is None and len(names) != 2:
        raise InputError("a frame of edges needs two columns, or the columns source and target")
    frame = edges.iloc[:, ends or [0, 1]]
    vertices = frame.to_numpy(object).ravel().tolist()
    if frame.isna().to_numpy().any():
        row = frame.index.tolist()[frame.isna().to_numpy().any(axis=1).argmax()]
        raise InputError(f"the edge in row {row!r} has a missing end (NaN)")
    if all(isinstance(vertex, numbers.Real) for vertex in vertices):
        return _numbers(frame, "vertex"), labels
    named = dict.fromkeys(vertices)
    if labels is None and len(named) != size:
        raise InputError(f"the edges name {len(named)} vertices, not {size}: list all in labels=")
    labels = list(named if labels is None else read_labels(labels))
    position = {label: i for i, label in enumerate(labels)}
    if strays := [vertex for vertex in vertices if vertex not in position]:
        raise InputError(f"the vertex {strays[0]!r} is not one of the labels")
    return np.reshape([position[vertex] for vertex in vertices], (-1, 2)), labels


def read_labels(labels: Any) -> Any:
    """A Series or an Index as a list of plain values."""
    if _is(labels, "DataFrame"):
        raise InputError("labels must be one column, not a data frame")
    if not _is(labels, "Series", "Index"):
        return labels
    if (missing := _missing(labels)).any():
        raise InputError(f"the label in row {missing.argmax()} is missing (NaN)")
    return labels.tolist()


def _is(value: Any, *classes: str) -> bool:
    pandas = sys.modules.get("pandas")  # whoever has a frame has imported it
    return any(isinstance(value, getattr(pandas, name, ())) for name in classes)


def _warn(message: str) -> None:
    warnings.warn(f"{_SOURCE}: {message}", stacklevel=2)


def _warn_of_constraints(unused: dict[str, Any], demands: Any) -> None:
    """One column of demands is modelled where demands are given. Of several, the equal ones."""
    loads = [name for name in unused if demands is not None and constraint(name) == "demand"]
    if len(loads) > 1:
        given = floats("demands", demands).tolist()
        loads = [name for name in loads if list(map(_float, unused[name])) == given]
    warn_of_constraints(_SOURCE, (name for name in unused if name not in loads))


def _places(values: Any, keys: list[Any], own: Any, labels: Any, demands: Any) -> Places:
    """Put the labels and the demands in the order of the rows.

    :param keys: What the rows are known by: a frame's index, and then its columns of labels.
    """
    if _is(labels, "Series"):
        keys = keys or [labels.index]
        if (order := best_order(keys, labels.index)) is not None:
            labels = labels.iloc[order]
    labels = own if labels is None else read_labels(labels)
    if not isinstance(demands, Mapping) and not _is(demands, "Series"):
        return Places(values, labels, demands)
    labels = None if labels is None else list(labels)
    names = [] if labels is None else [labels]
    what = "the nodes and the demands"
    if isinstance(demands, Mapping):
        choices = [*names, *keys[::-1]] or [range(len(demands))]
        found = (order_of(rows, demands) for rows in choices)
        if (order := next((order for order in found if order is not None), None)) is None:
            raise mismatch(choices[0], demands, what)
        amounts = list(demands.values())
        return Places(values, labels, [amounts[i] for i in order])
    index = demands.index
    # A default index says only that the Series is in the order of the frame that it came from.
    plain = index.name is None and is_default(index)
    order = best_order(keys[:1] if plain else keys + names, index)
    if order is None and not is_default(index):
        if own or len(keys) > 1:
            raise mismatch(own or keys[1], index, what)
        for rows in names + [key for key in keys if not is_default(key)]:
            if set(map(key_of, rows)) & set(map(key_of, index)):
                raise mismatch(rows, index, what)
    column = _numbers(demands.to_frame("demand"), "demand")[:, 0]
    return Places(values, labels, column if order is None else column[order])


def _is_text(column: Any) -> bool:
    return column.dtype.kind not in "iufbc" and not any(is_number(str(c).strip()) for c in column)


def _is_saved_index(name: Any, frame: Any, c: int) -> bool:
    """Whether a column is the row numbers that ``to_csv`` wrote and ``read_csv`` read back."""
    return str(name) == "Unnamed: 0" and frame.iloc[:, c].dtype.kind in "iu"


def _missing(column: Any) -> Array:
    return np.asarray(sys.modules["pandas"].isna(column.to_numpy()))


def _indexed_by(frame: Any, column: int) -> Any:
    rest = frame.iloc[:, [c for c in range(frame.shape[1]) if c != column]]
    return rest.set_axis(frame.iloc[:, column].tolist(), axis=0)


def _by_job(table: Any) -> Any:
    for c, name in enumerate(map(str, table.columns) if _is(table, "DataFrame") else ()):
        if name.strip().lower() in ("job", "job_id", "job id", "id", "name", "unnamed: 0"):
            return _indexed_by(table, c)
    return table


def _without_total(frame: Any) -> Any:
    if len(frame) < 2 or not any(is_total(str(c)) for c in (frame.index[-1], *frame.iloc[-1])):
        return frame
    cells = frame.itertuples(frame.index.dtype.kind not in "iu", None)
    rows = [Row(0, []), *(Row(i, list(map(str, row))) for i, row in enumerate(cells))]
    return frame.iloc[: len(without_total(f"{_SOURCE}, row", rows)) - 1]


def _own_labels(column: Any, is_id: bool) -> list[Any] | None:
    """Ids must be complete and distinct, which the problem checks. Names need not be."""
    if not is_id and (_missing(column).any() or not column.is_unique):
        _warn("names repeat or are missing, so the labels are row numbers from 0")
        return None
    labels = read_labels(column)
    whole = all(isinstance(label, float) and label.is_integer() for label in labels)
    return list(map(int, labels)) if whole else labels


def _float(cell: Any) -> float:
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        return float(cell)
    negative = isinstance(cell, str) and "," not in cell and cell.strip().endswith((")", "-"))
    return number(cell.strip(), ".") if negative else np.nan


def _numbers(frame: Any, what: str, labels: Any = None, diagonal: bool = True) -> Array:
    """The cells as floats. Refuses one that is missing or no number, by its row and column."""
    if all(dtype.kind in "iufb" for dtype in frame.dtypes):
        values: Array = frame.astype(np.float64).to_numpy()
    else:
        cells = frame.to_numpy(object).ravel()
        values = np.fromiter(map(_float, cells), np.float64).reshape(frame.shape)
    if not diagonal:  # a triangle, unless its other half has words
        words = np.isnan(values) & frame.notna().to_numpy()
        values = values if words.sum() > words.trace() else completed(values)
    faulty = np.isnan(values)
    if not diagonal:
        np.fill_diagonal(faulty, False)
    if faulty.any():
        i, j = divmod(int(faulty.argmax()), values.shape[1])
        row, column = (labels or frame.index.tolist())[i], frame.columns.tolist()[j]
        cell = frame.iloc[i, j]
        fault = "missing (NaN)" if _missing(frame.iloc[:, j])[i] else f"not a number: {cell!r}"
        raise InputError(f"the {what} in row {row!r}, column {column!r} is {fault}")
    return values
