"""What the constructors are given: arrays, or frames, series and dicts that have labels."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import InputError
from .tables.alignment import best_order, is_default, key_of, matched, mismatch, order_of
from .tables.choices import ORDER_ROLES, Choices
from .tables.cost_tables import cost_columns, label_column, labelled_matrix, ordered_matrix
from .tables.frames import FrameGrid, is_frame, is_pandas, missing, without_total_rows
from .tables.matrices import check_limit, completed
from .tables.pairs import holds_pairs, read_pairs
from .tables.places import label_of, read_places
from .tables.reading import Reading
from .tables.roles import Roles


class Places(NamedTuple):
    """Coordinates or a matrix, with labels and demands in the order of its rows."""

    values: Any
    labels: Any
    demands: Any
    reading: Reading | None = None  # of a frame
    origin: str | None = None  # of labels that the frame brought: "index" or "column"

    @property
    def unit(self) -> str:
        return self.reading.unit if self.reading else ""

    def metric(self, given: str | None) -> str:
        if given is not None:
            return given
        return "great-circle" if self.reading and self.reading.geographic else "euclidean"

    def label_of(self, name: Any, what: str) -> Any:
        """The label of a place, which may be given by the frame's name for it."""
        if self.reading is None:
            return name
        labels = None if self.labels is None else list(self.labels)
        return label_of(self.reading._replace(labels=labels), name, what)

    def ends(self, start: Any, end: Any) -> list[Hashable]:
        """The labels of a route's start and end, which may be given as positions."""
        given = [one for one in (start, end) if one is not None]
        fit = all(isinstance(e, int | np.integer) and 0 <= e < len(self.values) for e in given)
        known = [one for one in given if self.origin and one in self.labels]
        if not fit or self.origin is None or (known and self.origin == "column"):
            return [self.label_of(start, "start"), self.label_of(end, "end")]
        assert self.reading is not None and self.reading.roles is not None
        for one in known:
            if self.labels[one] != one:
                self.reading.roles.grid.warn(
                    f"{one} is read as a position, so as the city {self.labels[one]!r}; "
                    f"pass labels=frame.index if you mean the label {one}"
                )
        return [None if one is None else self.labels[one] for one in (start, end)]


def read_points(
    data: Any, labels: Any, metric: str | None, columns: Any, demands: Any = None
) -> Places:
    if not is_frame(data):
        refuse_columns(columns)
        return _places(data, [], None, labels, demands)
    roles = Roles(FrameGrid(without_total_rows(data)), _choices(columns), labels is not None)
    reading = read_places(roles, True, None if metric is None else str(metric))
    return of_reading(reading, labels, demands)


def read_matrix(data: Any, labels: Any, columns: Any, demands: Any = None) -> Places:
    """A matrix, with its columns in the order of its rows."""
    if not is_frame(data):
        refuse_columns(columns)
        return _places(completed(data), [], None, labels, demands)
    return of_reading(frame_costs(data, _choices(columns)), labels, demands)


def frame_costs(frame: Any, choices: Choices, decimal: str | None = None) -> Reading:
    """A frame that holds a matrix or a list of pairs."""
    check_limit(min(frame.shape))
    frame = without_total_rows(frame) if frame.shape[0] != frame.shape[1] else frame
    roles = Roles(FrameGrid(frame, True, decimal), choices)
    column = None if choices.listed else label_column(roles)
    plain_axis = is_default(frame.index) or is_default(frame.columns)
    if column == 0 and plain_axis:  # its numbers are labels only if the other side has them all
        keys = set(map(key_of, frame.columns))
        column = 0 if keys.issuperset(map(key_of, frame.index)) else None
    if column is not None:
        reading = labelled_matrix(roles, column)
        return reading._replace(labels=None) if column == 0 and is_default(frame.index) else reading
    if holds_pairs(roles):
        return read_pairs(roles)
    if not is_default(frame.index):
        column = 0
    elif frame.shape[1] > len(frame) > 0 and roles.grid.is_text(1):
        column = 1
    if column is not None:
        roles.take("name", column)
    across = frame.columns[[at - 1 for at in cost_columns(roles)]]
    if column is None:
        return ordered_matrix(roles, None if is_default(across) else across.tolist())
    reading = ordered_matrix(roles, roles.grid.ids(column))
    if not is_default(across):
        matched(reading.labels, across, "the matrix's rows and columns", True)
        roles.grid.warn("no column has the label of a row, so they are taken to be in one order")
    return reading


def of_reading(reading: Reading, labels: Any, demands: Any) -> Places:
    """What the table reader made of a frame, with the labels and demands that go with it."""
    roles = reading.roles
    assert roles is not None and isinstance(roles.grid, FrameGrid)
    named = roles.taken("id") + roles.taken("name")
    keys = [roles.grid.frame.index, *map(roles.grid.series, named)] if reading.has_rows else []
    if reading.is_matrix and reading.labels and not named:
        keys.append(reading.labels)
    own = reading.labels if labels is None else None
    places = _places(reading.values, keys, own, labels, demands)
    in_column = not reading.has_rows or (named and named[0] != roles.grid.index)
    origin = None if own is None else "column" if in_column else "index"
    return places._replace(reading=reading, origin=origin)


def refuse_columns(columns: Any) -> None:
    if columns is not None:
        raise InputError("columns= is for a data frame, whose columns have headings")


def by_node(data: Any, places: Places, **columns: Any) -> dict[str, Any]:
    """Each column in the order of the nodes. A Series, a frame or a dict is matched by label."""
    size = len(places.values)
    keys = [data.index] if is_frame(data) and len(data) == size else []
    keys += [] if places.labels is None else [list(places.labels)]
    for what, values in columns.items():
        if isinstance(values, Mapping):
            names = keys[-1] if keys else range(size)
            strays = values.keys() - set(names)
            if strays:
                raise InputError(f"{what} has {strays.pop()!r}, which is not one of the nodes")
            columns[what] = [values.get(name) for name in names]
        elif is_pandas(values, "Series", "DataFrame"):
            order = best_order(keys, values.index)
            if order is None and keys and not is_default(values.index):
                raise mismatch(keys[-1], values.index, f"the nodes and the {what}")
            values = values if order is None else values.iloc[order]
            columns[what] = values.astype(object).where(values.notna(), None).to_numpy()
    return columns


def read_alike(data: Any, model: Any, places: Places) -> Places:
    """A second matrix, in the order of the first."""
    other = read_matrix(data, None, None)
    if other.labels is None or places.labels is None:
        return other
    own = model.index if is_frame(model) and places.origin is None else places.labels
    order = matched(own, other.labels, "the labels of the two matrices", True)
    if order is None:
        return other
    return other._replace(values=np.asarray(other.values)[np.ix_(order, order)])


def read_jobs(machines: Any, durations: Any) -> tuple[Any, Any]:
    """A job shop's two tables, with the durations in the order of the machines."""
    machines = _by_job(machines)
    durations = _by_job(durations)
    if is_frame(machines) and is_frame(durations):
        for axis, what in enumerate(("rows", "columns")):
            pair = machines.axes[axis], durations.axes[axis]
            order = matched(*pair, f"the {what} of machines and durations")
            if order is not None:
                durations = durations.take(order, axis=axis)
    return _numbers(machines, "machine"), _numbers(durations, "duration")


def read_labels(labels: Any) -> Any:
    """A Series or an Index as a list of plain values."""
    if is_frame(labels):
        raise InputError("labels must be one column, not a data frame")
    if not is_pandas(labels, "Series", "Index"):
        return labels
    if missing(labels).any():
        raise InputError(f"the label in row {missing(labels).argmax()} is missing (NaN)")
    return labels.tolist()


def _choices(columns: Any) -> Choices:
    choices = Choices.of(columns)
    if choices.gives(*ORDER_ROLES):
        raise InputError(
            "here, demands, windows, service and prizes are arguments; to read them from the "
            "frame's columns, use load(frame, columns=...)"
        )
    return choices


def _places(values: Any, keys: list[Any], own: Any, labels: Any, demands: Any) -> Places:
    """Put the labels and the demands in the order of the rows.

    :param keys: What the rows are known by: a frame's index, and then its columns of labels.
    """
    if is_pandas(labels, "Series"):
        keys = keys or [labels.index]
        order = best_order(keys, labels.index)
        labels = labels if order is None else labels.iloc[order]
    labels = own if labels is None else read_labels(labels)
    if keys and labels is not None and not isinstance(labels, Sequence | np.ndarray):
        labels = list(labels)
    if isinstance(demands, Mapping):
        labels = None if labels is None else list(labels)
        return Places(values, labels, _demands_by_key(demands, keys, labels))
    if is_pandas(demands, "Series"):
        labels = None if labels is None else list(labels)
        return Places(values, labels, _demands_by_index(demands, keys, labels, own))
    return Places(values, labels, demands)


def _demands_by_key(demands: Mapping[Any, Any], keys: list[Any], labels: Any) -> list[Any]:
    choices = [labels] * (labels is not None) + keys[::-1] or [range(len(demands))]
    amounts = list(demands.values())
    for rows in choices:
        order = order_of(rows, demands)
        if order is not None:
            return [amounts[i] for i in order]
    raise mismatch(choices[0], demands, "the nodes and the demands")


def _demands_by_index(demands: Any, keys: list[Any], labels: Any, own: Any) -> Any:
    index = demands.index
    names = [] if labels is None else [labels]
    what = "the nodes and the demands"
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
    return column if order is None else column[order]


def _by_job(table: Any) -> Any:
    headings = [str(name).strip().lower() for name in table.columns] if is_frame(table) else []
    for at, heading in enumerate(headings):
        if heading in ("job", "job_id", "job id", "id", "name", "unnamed: 0"):
            rest = table.iloc[:, [c for c in range(len(headings)) if c != at]]
            return rest.set_axis(table.iloc[:, at].tolist(), axis=0)
    return table


def _numbers(table: Any, what: str) -> Any:
    if not is_frame(table):
        return table
    return FrameGrid(table, indexed=True).numbers(range(1, table.shape[1] + 1), what)
