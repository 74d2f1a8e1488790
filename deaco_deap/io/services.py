"""JSON from map services: OSRM's table of travel times, and GeoJSON points."""

import json
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.checks import Array
from ..core.errors import InputError
from .cells import Row
from .headers import role
from .matrices import forbidding
from .sheets import Reading, Sheet, of_values
from .text import Text

_TABLES = {"durations": "s", "distances": "m"}
_EXPECTED = (
    "JSON is read if it has durations or distances (OSRM), GeoJSON points, or a list of rows"
)


def is_json(text: Text) -> bool:
    start = _bare(text.content[:1000]).lstrip()
    return start.startswith("{") or start[:1] + start[1:].lstrip()[:1] in ("[[", "[{", "[]")


def _bare(content: str) -> str:
    """Without the comment lines and Markdown fences that surround pasted JSON."""
    return re.sub(r"(?m)^(?:```|//|#).*", "", content)


def parse(text: Text) -> Any:
    try:
        return json.loads(_bare(text.content))
    except (ValueError, RecursionError) as error:
        raise text.error(getattr(error, "lineno", None), f"not valid JSON ({error})") from None


def read_json(text: Text, wanted: list[str]) -> Reading | Sheet:
    """A service's table, or else rows for the table reader."""
    data = parse(text)
    if isinstance(data, list) and data and all(isinstance(row, list) for row in data):
        return of_values(replace(text, unit="item"), data)
    if isinstance(data, list) and data and all(isinstance(row, dict) for row in data):
        return _records(replace(text, unit="item"), data)
    if not isinstance(data, dict):
        raise text.error(None, f"the list's items are not rows of one kind; {_EXPECTED}")
    if any(data.get(key) is not None for key in _TABLES):
        return _travel_table(text, data, wanted)
    if data.get("type") in ("FeatureCollection", "Feature", "MultiPoint"):
        return _points(replace(text, unit="point"), data)
    if data.get("code", "Ok") != "Ok":
        raise text.error(None, f"the service gave an error: {data.get('message', data['code'])}")
    keys = ", ".join(list(data)[:8]) or "none"
    raise text.error(None, f"a JSON object with the keys {keys}; {_EXPECTED}")


def _records(text: Text, records: list[dict[str, Any]]) -> Sheet:
    names = list(dict.fromkeys(name for record in records for name in record))
    if len(names) * len(records) > 1e6 + 100 * sum(map(len, records)):
        raise text.error(None, "the items have hardly a key in common, so they are no table")
    sheet = of_values(text, [names, *([record.get(name) for name in names] for record in records)])
    return sheet._replace(rows=[row._replace(line=row.line - 1) for row in sheet.rows])


def _points(text: Text, data: dict[str, Any]) -> Sheet:
    system = str(data.get("crs") or "CRS84")
    degrees = any(name in system for name in ("CRS84", "4326", "4258", "4269"))
    records: list[dict[str, Any]] = []
    others = 0
    try:
        for feature in data.get("features", [data]):
            geometry = feature.get("geometry", feature)
            if geometry is None:
                raise text.error(len(records) + 1, "a feature has no geometry, so it has no place")
            if geometry["type"] not in ("Point", "MultiPoint"):
                others += 1
                continue
            own = {"id": feature["id"]} if "id" in feature else {}
            # The geometry is the place, whatever other coordinates the properties have.
            for name, value in (feature.get("properties") or {}).items():
                own[f"{name} property" if role(name) in ("x", "y", "z", "lat", "lon") else name] = (
                    value
                )
            places = geometry["coordinates"]
            for x, y, *_ in places if geometry["type"] == "MultiPoint" else [places]:
                records.append(own | ({"lat": y, "lon": x} if degrees else {"x": x, "y": y}))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise text.error(len(records) + 1, "not a GeoJSON point with two coordinates") from None
    if not records:
        raise text.error(None, "the GeoJSON has no points; lines and areas are not stops")
    if others:
        warnings.warn(
            f"{text.path}: features that are no points are left out: {others}", stacklevel=2
        )
    return _records(text, records)


def _travel_table(text: Text, data: dict[str, Any], wanted: list[str]) -> Reading:
    present = [key for key in _TABLES if data.get(key) is not None]
    if wanted and (len(wanted) > 1 or wanted[0] not in present):
        raise text.error(None, f"columns= (--columns) must be one of {', '.join(present)}")
    key, sheet = (wanted or present)[0], Sheet(text, [])
    matrix = _matrix(text, key, data[key])
    if len(present) > 1 and not wanted:
        sheet.warn("uses the durations; for the distances, say columns=['distances'] (--columns)")
    (names, places), (_, ends) = (
        _waypoints(text, data, side, len(matrix)) for side in ("sources", "destinations")
    )
    if places is not None and ends is not None and not np.array_equal(places, ends):
        raise text.error(None, "the sources and the destinations must be the same places, in order")
    if any(names) and len(set(names) - {""}) < len(matrix):
        sheet.warn("names repeat or are missing, so the labels are row numbers from 0")
    named = len(set(names) - {""}) == len(matrix)
    labels = sheet.labels([Row(0, [])] * len(names), names) if named else None
    return Reading(matrix, True, labels=labels, unit=_TABLES[key], places=places)


def _matrix(text: Text, key: str, rows: Any) -> Array:
    if not isinstance(rows, list) or not rows:
        raise text.error(None, f"{key} must be a list with a row for each place")
    for i, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(rows):
            raise text.error(
                None,
                f"{key}[{i}] must list {len(rows)} values, one for each source: ask the service "
                "for a table from all places to all places",
            )
    matrix = forbidding(len(rows))
    for i, row in enumerate(rows):
        try:
            if not set(map(type, row)) <= {int, float, type(None)}:
                raise ValueError
            matrix[i] = [np.inf if value is None else value for value in row]
        except (ValueError, OverflowError):
            raise text.error(None, f"{key}[{i}] has a value that is no number or null") from None
    return matrix


def _waypoints(text: Text, data: dict[str, Any], side: str, size: int) -> tuple[list[str], Any]:
    """The names, and the latitudes and longitudes if all have them."""
    points = data.get(side) or []
    try:
        names = [str(point.get("name") or "") for point in points]
        if points and len(points) != size:
            raise ValueError
        if not points or not all("location" in point for point in points):
            return names, None
        places = np.array([point["location"] for point in points], float)[:, [1, 0]]
        if not (np.abs(places) <= (90, 360)).all():
            raise ValueError
    except (AttributeError, TypeError, ValueError, IndexError, OverflowError):
        cause = f"{side} must list {size} places, each with a location as [longitude, latitude]"
        raise text.error(None, cause) from None
    return names, places
