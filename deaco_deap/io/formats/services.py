"""JSON from map services: the tables of OSRM and OpenRouteService, and GeoJSON points."""

import json
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.checks import Array
from ...core.errors import InfeasibleError, InputError
from ..files.text import Text
from ..tables.cells import Row
from ..tables.headers import role
from ..tables.matrices import forbidding
from ..tables.reading import Reading
from ..tables.sheets import Sheet, of_values

_TABLES = ("durations", "distances")
_LENGTHS = ("m", "km", "mi")  # that OpenRouteService can be asked for
_ROUNDING = 10  # metres or seconds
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
    if data.get("error"):  # OpenRouteService's
        message = _inside(data, "error", "message") or data["error"]
        raise text.error(None, f"the service gave an error: {message}")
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
    names, places = _waypoints(text, data, "sources", len(matrix))
    ends = _waypoints(text, data, "destinations", len(matrix))[1]
    located = ~np.isnan(places + ends)
    if not np.array_equal(places[located], ends[located]):
        raise text.error(None, "the sources and the destinations must be the same places, in order")
    _refuse_lost_places(text, data, matrix)
    _warn_of_estimates(sheet, data, key)
    places = np.where(np.isnan(places), ends, places)
    if any(names) and len(set(names) - {""}) < len(matrix):
        sheet.warn("names repeat or are missing, so the labels are row numbers from 0")
    named = len(set(names) - {""}) == len(matrix)
    labels = sheet.labels([Row(0, [])] * len(names), names) if named else None
    unit = "s" if key == "durations" else _unit_of_length(text, data)
    _clear_rounding(text, key, matrix, _ROUNDING / 1000 if unit in ("km", "mi") else _ROUNDING)
    drawn = None if np.isnan(places).any() else places
    return Reading(matrix, True, labels=labels, unit=unit, places=drawn)


def _clear_rounding(text: Text, key: str, matrix: Array, tolerance: float) -> None:
    """Between two places on one stretch of road, OSRM may give a little less than 0."""
    for row, column in np.argwhere(matrix < -tolerance).tolist():
        raise text.error(None, f"{key}[{row}][{column}] is negative: {matrix[row, column]:g}")
    matrix[matrix < 0] = 0


def _inside(data: Any, *keys: str) -> Any:
    """The value in nested objects, or ``None``."""
    for key in keys:
        data = data.get(key) if isinstance(data, dict) else None
    return data


def _unit_of_length(text: Text, data: dict[str, Any]) -> str:
    """OSRM gives metres. OpenRouteService gives what the query asked for, and repeats the query."""
    query = _inside(data, "metadata", "query") or _inside(data, "info", "query")
    if query is None:
        points = [*(data.get("sources") or ()), *(data.get("destinations") or ())]
        from_ors = any(point is None or "snapped_distance" in point for point in points)
        return "" if from_ors else "m"
    unit = _inside(query, "units") or "m"
    if unit not in _LENGTHS:
        raise text.error(None, f"the query's units are {unit!r}, not one of {', '.join(_LENGTHS)}")
    return str(unit)


def _refuse_lost_places(text: Text, data: dict[str, Any], matrix: Array) -> None:
    """OpenRouteService has null for a place that it cannot put on a road, and for its legs."""
    for side in ("sources", "destinations"):
        for i, point in enumerate(data.get(side) or ()):
            if point is not None or len(matrix) == 1:
                continue
            legs = np.delete([matrix[i], matrix[:, i]], i, axis=1)
            if np.isinf(legs).all():
                raise InfeasibleError(
                    f"{text.path}: {side}[{i}] is null: the service found no road near that "
                    "place, so no route reaches it. Move it or leave it out, and ask again"
                )


def _warn_of_estimates(sheet: Sheet, data: dict[str, Any], key: str) -> None:
    cells = data.get("fallback_speed_cells") or []
    if not isinstance(cells, list) or not all(isinstance(c, list) and len(c) == 2 for c in cells):
        raise sheet.text.error(None, "fallback_speed_cells must list pairs of a row and a column")
    legs = [(row, column) for row, column in cells if row != column]
    if legs:
        row, column = legs[0]
        sheet.warn(
            f"OSRM found no road for {len(legs):,} of the {key}, such as {key}[{row}][{column}]: "
            "they are estimates from the straight line (fallback_speed_cells)"
        )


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


def _waypoints(text: Text, data: dict[str, Any], side: str, size: int) -> tuple[list[str], Array]:
    """The names, and the latitudes and longitudes, with NaN for a place that has none."""
    points = data.get(side) or [None] * size
    names = []
    places = np.full((size, 2), np.nan)
    try:
        if not isinstance(points, list) or len(points) != size:
            raise ValueError
        for i, point in enumerate(points):
            known = {} if point is None else point
            names.append(str(known.get("name") or ""))
            if known.get("location") is not None:
                places[i] = np.array(known["location"], float)[[1, 0]]
                if not (np.abs(places[i]) <= (90, 360)).all():
                    raise ValueError
    except (AttributeError, TypeError, ValueError, IndexError, OverflowError):
        cause = f"{side} must list {size} places, each with a location as [longitude, latitude]"
        raise text.error(None, cause) from None
    return names, places
