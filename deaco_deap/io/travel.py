"""A table of distances and travel times that goes with a table of places."""

import re
import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import Array
from ..core.errors import InputError
from .alignment import key_of
from .choices import Choices, folded
from .clocks import unit_of_time
from .headers import names_pairs, plain, time_unit
from .reading import Reading
from .services import is_json, parse
from .source import Source
from .units import LENGTHS, size_in
from .workbooks import is_workbook

_TIME = re.compile(r"time|duration|zeit|dauer|durée")
_DISTANCE = re.compile(r"dist|length|entfernung|km|miles?|met(?:re|er)s?|cost")
_USUAL = ".*(?:names repeat or are missing|only in its own direction)"  # warnings, for such a table
_ASTRAY = 0.02  # degrees between a place and the service's point on a road, which is about 2 km


class Travel(NamedTuple):
    """Its matrices are in the order of the places. At least one is there."""

    distances: Array | None = None
    unit: str = ""  # "km", if the table says what they are in
    durations: Array | None = None
    time_unit: str = ""
    places: Array | None = None  # latitudes and longitudes
    matched: str = ""  # how, in words


def read_travel(sources: list[Source], names: list[list[Any]], places: Array | None) -> Travel:
    """From one table, or from one of distances and one of times.

    :param names: The places' labels, and any other names that they have.
    :param places: Their latitudes and longitudes, if those are known.
    """
    travel = Travel()
    for at, source in enumerate(sources):
        try:
            found = _readings(source, second=at > 0 and travel.durations is None)
            order, how = _order(source, next(iter(found.values())), names, places)
        except InputError as error:
            named = str(error).startswith(str(source.path))
            raise type(error)(error if named else f"{source.path}: {error}") from None
        for what, reading in found.items():
            if getattr(travel, what) is not None:
                raise InputError(f"{source.path}: an earlier table of travel has the {what} too")
            travel = _with(travel, what, reading, order)._replace(matched=how)
        _warn_of_gaps(source, getattr(travel, next(iter(found))), names[0])
    return travel


def _warn_of_gaps(source: Source, matrix: Array, labels: list[Any]) -> None:
    gaps = np.isinf(matrix) & ~np.eye(len(matrix), dtype=bool)
    if gaps.any():
        origin, end = divmod(int(gaps.argmax()), len(matrix))
        warnings.warn(
            f"{source.path}: it has no way from {labels[origin]!r} to {labels[end]!r}. Such legs, "
            f"{gaps.sum():,} in all, are forbidden",
            stacklevel=2,
        )


def _with(travel: Travel, what: str, reading: Reading, order: list[int]) -> Travel:
    matrix = np.array(reading.values, float)[np.ix_(order, order)]
    if reading.places is not None:
        travel = travel._replace(places=reading.places[order])
    if what == "durations":
        return travel._replace(durations=matrix, time_unit=unit_of_time(reading.unit))
    kilometres = size_in(reading.unit, LENGTHS)
    return travel._replace(distances=matrix * (kilometres or 1), unit="km" if kilometres else "")


def _readings(source: Source, second: bool) -> dict[str, Reading]:
    """Its distances, its durations, or both."""
    if _is_service(source):
        data = parse(source.text)
        keys = [key for key in ("distances", "durations") if data.get(key) is not None]
        return _each(source, {key: Choices([key]) for key in keys or ["durations"]})
    header = next((cells for cells in source.head(names_pairs) if names_pairs(cells)), [])
    lengths = [cell for cell in header if _is_length(cell)]
    times = [cell for cell in header if not _is_length(cell) and _is_time(cell)]
    if len(times) > 1 or len(lengths) > 1:
        raise InputError(
            f"it takes one column of distances and one of times, not {times + lengths}"
        )
    if times or lengths:
        columns = dict(
            zip(["distances"] * len(lengths) + ["durations"], lengths + times, strict=False)
        )
        found = _each(source, {key: Choices([], {"cost": [cell]}) for key, cell in columns.items()})
        if times:
            found["durations"] = found["durations"]._replace(unit=time_unit(times[0]))
        return found
    reading = replace(source, kind=None if header else "matrix").places()
    if not reading.is_matrix:
        raise InputError("it is no matrix, and no list of pairs")
    corner = next(iter(source.head(names_pairs)), [""])[0]
    is_label = key_of(corner) in map(key_of, reading.labels or ())  # the corner is empty
    heading = reading.unit or ("" if is_label else corner)
    if not size_in(heading, LENGTHS) and (second or _is_time(heading)):
        return {"durations": reading._replace(unit=time_unit(heading))}
    return {"distances": reading._replace(unit=heading)}


def _is_length(heading: str) -> bool:
    return bool(_DISTANCE.search(folded(heading))) and not _TIME.search(plain(heading))


def _is_time(heading: str) -> bool:
    return bool(time_unit(heading) or _TIME.search(plain(heading)))


def _each(source: Source, choices: dict[str, Choices]) -> dict[str, Reading]:
    found: dict[str, Reading] = {}
    for key, own in choices.items():
        with warnings.catch_warnings(action="ignore" if found else None):  # each is given once
            warnings.filterwarnings("ignore", _USUAL)
            found[key] = replace(source, choices=own).places()
    return found


def _is_service(source: Source) -> bool:
    is_text = source.frame is None and not source.is_array and not is_workbook(source.data)
    return is_text and is_json(source.text) and isinstance(parse(source.text), dict)


def _order(
    source: Source, reading: Reading, names: list[list[Any]], places: Array | None
) -> tuple[list[int], str]:
    """Each place's row in the table, and how that was found."""
    size = len(names[0])
    rows = len(reading.values)
    if np.shape(reading.values) != (rows, rows):
        raise InputError(f"its matrix has the shape {np.shape(reading.values)}, and is not square")
    labels = reading.labels or []
    for key in (key_of, lambda label: folded(key_of(label))):
        row_of = {key(label): row for row, label in enumerate(labels)}
        for own in names if len(row_of) == rows else ():
            if all(key(name) in row_of for name in own):
                return [row_of[key(name)] for name in own], "by name"
    known = {folded(key_of(label)) for label in labels}
    shared = max(names, key=lambda own: sum(folded(key_of(name)) in known for name in own))
    missing = [name for name in shared if folded(key_of(name)) not in known]
    is_numbered = all(key_of(label).isdecimal() for label in labels)
    # A service's names are those of streets.
    if not _is_service(source) and (len(missing) < size or not is_numbered) and missing:
        raise InputError(f"it has no place {missing[0]!r}, but has {labels[:3]} and so on")
    if rows != size:
        raise InputError(f"it has {rows} places for {size} rows of orders, and not their names")
    if not _is_service(source) and labels:  # their numbers count the rows
        return sorted(range(size), key=lambda row: int(key_of(labels[row]))), "by position"
    if places is not None and reading.places is not None:
        _check_positions(places, reading.places, names[0])
    return list(range(size)), "by position"


def _check_positions(places: Array, points: Array, labels: list[Any]) -> None:
    apart = np.abs((places - points + 180) % 360 - 180).max(axis=1)
    for row in np.flatnonzero(apart > _ASTRAY / 100).tolist():
        others = np.abs((places[row] - points + 180) % 360 - 180).max(axis=1)
        if apart[row] > min(_ASTRAY, 1e-3 + 10 * others.min()) and 2 * others.min() < apart[row]:
            raise InputError(
                f"its places are in another order than the orders: {labels[row]!r} is row "
                f"{row + 1} of those, but lies at its place {others.argmin() + 1}"
            )
