"""A table of distances and travel times that goes with a table of places."""

import re
import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import Array
from ..core.errors import InputError
from .formats.services import is_json, parse
from .formats.workbooks import is_workbook
from .source import Source
from .tables.alignment import key_of
from .tables.choices import Choices, folded
from .tables.headers import names_pairs, plain
from .tables.matrices import has_zero_half
from .tables.reading import Reading
from .values.units import LENGTH, TIME, factor, unit_in, unknown_unit_in

_TIME = re.compile(r"time|duration|zeit|dauer|durée")
_DISTANCE = re.compile(r"dist|length|entfernung|km|miles?|met(?:re|er)s?|cost")
# Warnings that do not hold for such a table.
_USUAL = ".*(?:names repeat or are missing|only in its own direction|one side of the diagonal)"
_ASTRAY = 0.02  # degrees between a place and the service's point on a road, which is about 2 km
_LOST = 0.25  # the same, where no road is that far


class Travel(NamedTuple):
    """Its matrices are in the order of the places. At least one is there."""

    distances: Array | None = None
    unit: str = ""  # "km", if the table says what they are in and we know that unit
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
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", _USUAL)
                found = _readings(source, second=at > 0 and travel.durations is None)
            first = next(iter(found.values()))
            order, how = _order(source, first, names)
            if places is not None and first.places is not None:
                _check_positions(source, places, first.places[order], names[0])
        except InputError as error:
            named = str(error).startswith(str(source.path))
            raise type(error)(error if named else f"{source.path}: {error}") from None
        for what, reading in found.items():
            if getattr(travel, what) is not None:
                raise InputError(f"{source.path}: an earlier table of travel has the {what} too")
            travel = _with(travel, what, _whole(source, reading), order)._replace(matched=how)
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


def _whole(source: Source, reading: Reading) -> Reading:
    """No way is free, so a half of zeros was left unfilled."""
    matrix = np.asarray(reading.values)
    if len(matrix) < 3 or not (has_zero_half(matrix) or has_zero_half(matrix.T)):
        return reading
    warnings.warn(
        f"{source.path}: one half of the table is all zeros, so the other holds in both directions",
        stacklevel=2,
    )
    return reading._replace(values=matrix + matrix.T)


def _with(travel: Travel, what: str, reading: Reading, order: list[int]) -> Travel:
    matrix = np.array(reading.values, float)[np.ix_(order, order)]
    if reading.places is not None:
        travel = travel._replace(places=reading.places[order])
    if what == "durations":
        return travel._replace(durations=matrix, time_unit=_time_unit(reading.unit))
    unit = unit_in(reading.unit, (LENGTH,))
    if not unit:
        return travel._replace(distances=matrix, unit=unknown_unit_in(reading.unit))
    return travel._replace(distances=matrix * (factor(unit, "km") or 1), unit="km")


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
        return {key: one._replace(unit=one.unit or columns[key]) for key, one in found.items()}
    reading = replace(source, kind=None if header else "matrix").places()
    if not reading.is_matrix:
        raise InputError("it is no matrix, and no list of pairs")
    corner = next(iter(source.head(names_pairs)), [""])[0]
    is_label = key_of(corner) in map(key_of, reading.labels or ())  # the corner is empty
    heading = reading.unit or ("" if is_label else corner)
    is_time = not unit_in(heading, (LENGTH,)) and (second or _is_time(heading))
    return {"durations" if is_time else "distances": reading._replace(unit=heading)}


def _time_unit(heading: str) -> str:
    return unit_in(heading, (TIME,))


def _is_length(heading: str) -> bool:
    return bool(_DISTANCE.search(folded(heading))) and not _TIME.search(plain(heading))


def _is_time(heading: str) -> bool:
    return bool(_time_unit(heading) or _TIME.search(plain(heading)))


def _each(source: Source, choices: dict[str, Choices]) -> dict[str, Reading]:
    found: dict[str, Reading] = {}
    for key, own in choices.items():
        with warnings.catch_warnings(action="ignore" if found else None):  # each is given once
            found[key] = replace(source, choices=own).places()
    return found


def _is_service(source: Source) -> bool:
    is_text = source.frame is None and not source.is_array and not is_workbook(source.data)
    return is_text and is_json(source.text) and isinstance(parse(source.text), dict)


def _order(source: Source, reading: Reading, names: list[list[Any]]) -> tuple[list[int], str]:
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
    return list(range(size)), "by position"


def _check_positions(source: Source, places: Array, points: Array, labels: list[Any]) -> None:
    """A service moves each place to the nearest road, and no further."""
    apart = _apart(places, points)
    is_far = np.median(apart) > _ASTRAY or apart.max() > _LOST
    if is_far and np.median(_apart(places, points[:, ::-1])) < min(_ASTRAY, np.median(apart) / 2):
        raise InputError(
            "latitude and longitude are swapped in its points, or else in the orders. A routing "
            "service takes the longitude first: ask it again in that order"
        )
    for row in np.flatnonzero(apart > _ASTRAY / 100).tolist():
        others = _apart(places[row], points)
        is_near = others.min() < min(_ASTRAY, apart[row] / 2)
        if is_near and apart[row] > min(_ASTRAY, 1e-3 + 10 * others.min()):
            raise InputError(
                f"its places are in another order than the orders: {labels[row]!r} is row "
                f"{row + 1} of those, but lies at its place {others.argmin() + 1}"
            )
    worst = f"that of {labels[apart.argmax()]!r} is about {111 * apart.max():,.0f} km away"
    if is_far:
        raise InputError(f"its points are far from the orders: {worst}. Is it for other places?")
    if apart.max() > _ASTRAY:
        warnings.warn(f"{source.path}: a point is far from its order: {worst}", stacklevel=2)


def _apart(places: Array, points: Array) -> Array:
    """Roughly, in degrees of latitude."""
    north, east = ((places - points + 180) % 360 - 180).T
    return np.asarray(np.hypot(north, east * np.cos(np.radians(places[..., 0]))))
